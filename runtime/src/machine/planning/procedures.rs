//! The steps of a plan that run procedures, and the calls of subtasks from those.

use super::no_plan;
use crate::code::{Access, Routine, SubtaskClosure};
use crate::compile::Passing;
use crate::fault::{Fault, Result, Status};
use crate::frame::Role;
use crate::layout::Layout;
use crate::machine::{AS_STEP, Machine};
use crate::marshalling::{fill, pack, unpack};
use crate::value::Value;
use classes::ast::{Assignment, SubtaskSpec, Text};
use classes::{ClassId, Type};
use plans::Program;
use plans::execute::{Execution, RegisterFile, RegisterValue, StepRequest};
use plans::program::{Call, Marshalling, Operation, Register, Subprogram, SubtaskSite};
use smallvec::SmallVec;
use std::rc::Rc;
use std::sync::Arc;

/// The address of a law, its class, and whether a weak parameter is compound.
pub(super) type ProcedureKey = (usize, ClassId, bool);

/// The code of a relation as a step.
#[derive(Clone)]
pub(super) struct StepProcedure {
    routine: Rc<Routine>,
    needs_receiver: bool,
}

impl Machine {
    /// Does the step at which an execution has stopped, or calls its procedure; says whether it called one.
    pub(super) fn start_step(&mut self, execution: &mut Execution<Value>) -> Result<bool> {
        let request = execution.request()?;
        let target = request.step.writes.start;
        match &request.step.operation {
            Operation::Call(call) => {
                let subtasks = self.closures(
                    request.program,
                    request.body,
                    &request.step.reads,
                    request.registers,
                    &call.subtasks,
                )?;
                return self.enter_call(request.body, call, subtasks, request.registers).map(|()| true);
            }
            Operation::Subtasks(sites) => {
                request.registers[target] = Value::structure(self.closures(
                    request.program,
                    request.body,
                    &request.step.reads,
                    request.registers,
                    sites,
                )?)
                .into()
            }
            Operation::Project(reach) => request.registers[target] = self.project(&request, *reach)?,
            Operation::Circuit(_) | Operation::Solve(_) | Operation::Check(_) | Operation::Block(_) => {
                return Err(no_plan());
            }
        }
        Ok(false)
    }

    /// Takes the outputs of the procedure that has just returned, and goes on with the plan.
    pub(in crate::machine) fn finish_step(&mut self) -> Result<()> {
        self.with_execution(|machine, execution| {
            let StepRequest { body, step, registers, .. } = execution.request()?;
            let Operation::Call(call) = &step.operation else { return Err(no_plan()) };
            machine.leave_call(body, call, &mut |output, value| registers[call.outputs[output]] = value)
        })?;
        self.run_plan()
    }

    /// Runs a procedure of a block to its end.
    pub(super) fn run_iterated(
        &mut self,
        program: &Arc<Program>,
        body: &Subprogram,
        call: &Call,
        registers: &RegisterFile<Value>,
        outputs: &mut [f64],
    ) -> Result<()> {
        let subtasks = self.closures(program, body, &[], registers, &call.subtasks)?;
        self.run_nested(|machine| machine.enter_call(body, call, subtasks, registers))?;
        let mut values: SmallVec<[Value; 4]> = outputs.iter().map(|_| Value::Nil).collect();
        self.leave_call(body, call, &mut |output, value| values[output] = value.into())?;
        for (output, value) in outputs.iter_mut().zip(&values) {
            let wrong = || Fault::failed(format!("a relation that gives {} cannot be iterated", value.kind()));
            *output = value.number().ok_or_else(wrong)?;
        }
        Ok(())
    }

    /// That of the plan in the top frame.
    fn plan_receiver(&self) -> Value {
        self.frames.last().map(|frame| self.stack[frame.base].clone()).unwrap_or_default()
    }

    fn step_procedure(&mut self, body: &Subprogram, call: &Call) -> Result<StepProcedure> {
        let key = (Arc::as_ptr(&call.law).addr(), call.class, call.has_compound_weak);
        if let Some(procedure) = self.plans.procedures.get(&key) {
            return Ok(procedure.clone());
        }
        let owner = body.layout.catalog.class(call.class);
        let is_own = |name: &Text| &**name == "self" || owner.law(name).is_some() || owner.member(name).is_some();
        let mut routine = self.relation(&call.law, call.class, Passing::Step)?;
        let needs_receiver = call.has_compound_weak || routine.code.free_names.iter().any(is_own);
        if needs_receiver {
            routine = self.relation(&call.law, call.class, Passing::StepOnObject)?;
        }
        Ok(self.plans.procedures.entry(key).or_insert(StepProcedure { routine, needs_receiver }).clone())
    }

    fn enter_call(
        &mut self,
        body: &Subprogram,
        call: &Call,
        subtasks: Vec<Value>,
        registers: &RegisterFile<Value>,
    ) -> Result<()> {
        let StepProcedure { routine, needs_receiver } = self.step_procedure(body, call)?;
        // Making it may run initializations on the free part of the stack, so no argument goes there before.
        let receiver = if needs_receiver { self.stand_in(body, call, registers)? } else { Value::Nil };
        let top = self.top();
        let first = top + 1 + subtasks.len();
        self.reserve(first + call.arguments.len());
        for (register, value) in self.stack[top..].iter_mut().zip([receiver].into_iter().chain(subtasks)) {
            register.set(value);
        }
        for (register, argument) in self.stack[first..].iter_mut().zip(&call.arguments) {
            register.set(match &argument.into {
                Some(marshalling) => pack(&self.heap, &body.layout, marshalling, &|at| registers[at].clone())?,
                None => Value::Nil,
            });
        }
        self.enter(routine, top, AS_STEP)
    }

    /// A copy of the object that has the relation, in which the weak parameters that are to be found are `nil`.
    fn stand_in(&mut self, body: &Subprogram, call: &Call, registers: &RegisterFile<Value>) -> Result<Value> {
        let receiver = call.receiver(body);
        let value = pack(&self.heap, &body.layout, &receiver.marshalling, &|at| registers[at].clone())?;
        let object = self.object(&self.heap.copy(&value)?)?;
        if let Some(this) = self.plan_receiver().view()
            && let Some(real) = self.follow(&this, &receiver.path, Access::Read)?
        {
            fill(&self.heap, &object, real.read())?;
        }
        for argument in call.arguments.iter().filter(|argument| argument.into.is_none()) {
            if let Some(part) = self.follow(&object, &argument.parameter.path, Access::Read)? {
                self.heap.assign(&part, Value::Nil, Assignment::Copy)?;
            }
        }
        Ok(object.into_value())
    }

    /// Gives each output of the call that has just returned to `put`, with its position.
    fn leave_call(
        &mut self,
        body: &Subprogram,
        call: &Call,
        put: &mut dyn FnMut(usize, RegisterValue<Value>),
    ) -> Result<()> {
        let first = self.top() + 1 + call.subtasks.len();
        let results: SmallVec<[Value; 8]> =
            self.stack[first..first + call.arguments.len()].iter_mut().map(std::mem::take).collect();
        for (argument, value) in call.arguments.iter().zip(results) {
            if let Some(marshalling) = &argument.out {
                let missing = |name| Fault::failed(format!("this relation gave {name} no value"));
                unpack(&self.heap, &body.layout, marshalling, self.heap.take(value)?, put, &missing)?;
            }
        }
        Ok(())
    }

    /// The subtasks of a step of `caller` that `reads` these registers.
    fn closures(
        &mut self,
        program: &Arc<Program>,
        caller: &Subprogram,
        reads: &[Register],
        registers: &RegisterFile<Value>,
        sites: &[Arc<SubtaskSite>],
    ) -> Result<Vec<Value>> {
        sites.iter().map(|site| self.closure(program, caller, reads, registers, site)).collect()
    }

    fn closure(
        &mut self,
        program: &Arc<Program>,
        caller: &Subprogram,
        reads: &[Register],
        registers: &RegisterFile<Value>,
        site: &Arc<SubtaskSite>,
    ) -> Result<Value> {
        let (program, body) = (program.clone(), program.body(site.body));
        if let Some(class) = site.fresh {
            return self.independent_closure(class, program, site.clone());
        }
        let captured = site.captures.iter().map(|&at| registers[at].clone()).collect();
        let outside = |at| caller.register(body.slot(at)).filter(|at| reads.contains(at) || *at < caller.captures.end);
        let defaults = body.inputs.iter().map(|at| outside(at).map(|at| registers[at].clone()).unwrap_or_default());
        let (receiver, defaults) = (self.plan_receiver(), defaults.collect());
        Ok(self.subtask_prog(SubtaskClosure { program, site: site.clone(), receiver, captured, defaults }))
    }

    fn independent_closure(&mut self, class: ClassId, program: Arc<Program>, site: Arc<SubtaskSite>) -> Result<Value> {
        let (fresh, body) = (self.instantiate(class)?, program.body(site.body));
        let is_own = Arc::ptr_eq(&body.layout, &fresh.object.layout);
        let mut initial = |at| {
            let path = || body.layout.model.path(body.layout.model.slot_node(body.slot(at)));
            let part = match is_own {
                true => Some(fresh.object.cell(body.slot(at))),
                false => self.follow(&fresh, &path(), Access::Read).ok().flatten().and_then(|part| part.cell()),
            };
            part.map(|cell| cell.get()).unwrap_or_default().into()
        };
        let captured = body.captures.iter().map(&mut initial).collect();
        let defaults = body.inputs.iter().map(initial).collect();
        Ok(self.subtask_prog(SubtaskClosure { program, site, receiver: fresh.into_value(), captured, defaults }))
    }

    /// The function of an independent subtask of a prog.
    pub(in crate::machine) fn independent(&mut self, class: ClassId, subtask: &SubtaskSpec) -> Result<Value> {
        let (program, site) = self.engine.planner.independent(class, subtask)?;
        self.independent_closure(class, program, Arc::new(site))
    }

    fn subtask_prog(&self, closure: SubtaskClosure) -> Value {
        let (code, subtask) = (self.plans.routine.code.clone(), Some(Box::new(closure)));
        Value::Prog(Rc::new(Routine { code, subtask, captured: None, texts: Default::default() }))
    }

    /// Runs the subtask in `stack[closure]` on the arguments from `stack[first]` on. Those that are `holes` keep the
    /// values that they have outside it.
    pub(in crate::machine) fn call_subtask(
        &mut self,
        closure: usize,
        first: usize,
        holes: u16,
        is_trial: bool,
    ) -> Result<()> {
        let unsolved = || Fault::failed("this subtask has no program");
        let Value::Prog(routine) = self.stack[closure].clone() else { return Err(unsolved()) };
        let SubtaskClosure { program, site, receiver, captured, defaults } =
            routine.subtask.as_deref().ok_or_else(unsolved)?;
        let arguments = self.frames.last().map_or(0, |frame| first - frame.base);
        self.push_plan(
            program,
            site.body,
            receiver.clone(),
            Role::Subtask { site: site.clone(), arguments, is_trial },
        )?;
        self.with_execution(|machine, execution| {
            let (body, registers) = execution.state();
            body.captures.iter().zip(captured).for_each(|(at, value)| registers[at] = value.clone());
            if holes != 0 || body.is_root {
                body.inputs.iter().zip(defaults).for_each(|(at, value)| registers[at] = value.clone());
            }
            for ((argument, value), position) in site.arguments.iter().zip(&machine.stack[first..]).zip(0..) {
                if let Some(marshalling) = &argument.into {
                    let mut is_kept = holes.unbounded_shr(position) & 1 == 1;
                    if is_kept {
                        marshalling.each(&mut |at, _| is_kept &= !registers[at].is_empty());
                    }
                    if is_kept {
                        continue;
                    }
                    let missing = |name| Fault::failed(format!("the input {name} of this subtask has no value"));
                    let put = &mut |at, value| registers[at] = value;
                    unpack(
                        &machine.heap,
                        &body.layout,
                        marshalling,
                        as_truths(&body.layout, marshalling, value),
                        put,
                        &missing,
                    )?;
                }
            }
            Ok(())
        })
    }

    /// If the top frame is a subtask that was only tried, drops it and makes its outputs `nil`; says whether it was.
    pub(super) fn forgive_trial(&mut self, fault: &Fault) -> Result<bool> {
        let [.., caller, top] = &self.frames[..] else { return Ok(false) };
        let Some(Role::Subtask { site, arguments, is_trial: true }) = top.plan.as_ref().map(|plan| &plan.role) else {
            return Ok(false);
        };
        if matches!(fault.status(), Status::Limit | Status::Interrupted) {
            return Ok(false);
        }
        let registers = site.arguments.iter().zip(&mut self.stack[caller.base + arguments..]);
        registers.filter(|(argument, _)| argument.out.is_some()).for_each(|(_, register)| register.set(Value::Nil));
        self.pop_plan().map(|plan| self.plans.recycle(plan))?;
        Ok(true)
    }

    /// Hands the outputs of a subtask to the procedure in the top frame, from its register `arguments` on.
    pub(super) fn return_from_subtask(
        &mut self,
        execution: &mut Execution<Value>,
        site: &SubtaskSite,
        arguments: usize,
    ) -> Result<()> {
        let first = self.frames.last().ok_or_else(no_plan)?.base + arguments;
        let (body, registers) = execution.state();
        for (argument, register) in site.arguments.iter().zip(&mut self.stack[first..]) {
            if let Some(marshalling) = &argument.out {
                let value =
                    pack(&self.heap, &body.layout, marshalling, &|output| registers[body.outputs[output]].clone())?;
                register.set(if matches!(marshalling, Marshalling::Slot(..)) {
                    value
                } else {
                    self.heap.copy(&value)?
                });
            }
        }
        Ok(())
    }

    fn project(&mut self, request: &StepRequest<Value>, reach: u32) -> Result<RegisterValue<Value>> {
        let layout = &request.body.layout;
        let (slot, holder, path) = &layout.model.reaches()[reach as usize];
        let whole = Value::from(request.registers[request.step.reads[0]].clone());
        let wrong = || Fault::failed(format!("`{}` is {}, not an object", layout.name(*holder), whole.kind()));
        let part = self.follow(&whole.view().ok_or_else(wrong)?, path, Access::Read)?.map(|part| part.read());
        let missing = |name| Fault::failed(format!("{name} has no value"));
        let (marshalling, mut result) =
            (Marshalling::Slot(Some(()), *slot, layout.model.slot_node(*slot)), RegisterValue::Empty);
        unpack(&self.heap, layout, &marshalling, part.unwrap_or_default(), &mut |(), value| result = value, &missing)?;
        Ok(result)
    }
}

/// In the call of a subtask, 1 and 0 stand for truth values.
#[inline]
fn as_truths(layout: &Layout, marshalling: &Marshalling<Register>, value: &Value) -> Value {
    match (marshalling, value) {
        (&Marshalling::Slot(_, slot, _), &Value::Num(number @ (0.0 | 1.0)))
            if *layout.model.slot_type(slot) == Type::Bool =>
        {
            Value::Bool(number == 1.0)
        }
        (Marshalling::Group(parts), Value::List(list)) if list.len() == parts.len() => Value::structure(
            parts.iter().zip(list.items.borrow().iter()).map(|(part, it)| as_truths(layout, part, it)).collect(),
        ),
        _ => value.clone(),
    }
}
