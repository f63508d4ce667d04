//! The instruction loop, and every instruction in its general form.

use super::Machine;
use super::objects::is_indexed_next;
use super::plain::{next_round, start_rounds};
use crate::code::{ActorOp, Code, Op, Pc, Reg, Routine, THIS};
use crate::drawing::Link;
use crate::fault::{Fault, Result};
use crate::heap::Operated;
use crate::value::{List, Value};
use classes::Type;
use classes::ast::{BinaryOp, Comparison};
use std::rc::Rc;
use std::sync::Arc;

impl Machine {
    /// Runs until only `floor` frames are left. After a fault, too, only those are.
    pub(crate) fn run_frames(&mut self, floor: usize) -> Result<()> {
        while self.frames.len() > floor {
            let Some(routine) = self.run_fast_path(floor) else { break };
            let Some(frame) = self.frames.last() else { break };
            let (op, base) = (&routine.code.ops[frame.pc as usize - 1], frame.base);
            if let Err(fault) = self.execute(op, &routine.code, base) {
                return Err(self.unwind(fault, floor));
            }
        }
        Ok(())
    }

    pub(crate) fn jump(&mut self, to: Pc) {
        if let Some(frame) = self.frames.last_mut() {
            frame.pc = to;
        }
    }

    fn jump_if(&mut self, taken: bool, to: Pc) {
        if taken {
            self.jump(to);
        }
    }

    /// The instructions are in three tiers, since a function with more of them takes longer to enter.
    #[inline(always)]
    pub(super) fn execute(&mut self, op: &Op, code: &Code, base: usize) -> Result<()> {
        let at = |register: Reg| base + register as usize;
        match *op {
            Op::Return => self.leave(),
            Op::Act(ActorOp::Wait { time }) => self.wait(at(time)),
            Op::Act(ActorOp::Send { receiver, site }) => self.send(at(receiver), &code.sends[site as usize]),
            _ => self.execute_common(op, code, base),
        }
    }

    #[inline(never)]
    fn execute_common(&mut self, op: &Op, code: &Code, base: usize) -> Result<()> {
        let at = |register: Reg| base + register as usize;
        match *op {
            Op::Call { base: callee, count, call } => self.call(at(callee), count, &code.calls[call as usize], base),
            Op::CallGlobal { base: callee, count, call, global } => {
                self.stack[at(callee)] = self.globals().require(global);
                self.call(at(callee), count.into(), &code.calls[call as usize], base)
            }
            Op::Builtin { function, dst, first, count } => {
                self.builtin(function, at(first)..at(first + count)).map(|value| self.stack[at(dst)].set(value))
            }
            Op::StartPlan => self.run_plan(),
            Op::FinishStep => self.finish_step(),
            Op::Act(op) => self.act(op, code, base),
            Op::Live(op) => self.perform(op, code, base),
            _ => self.execute_rare(*op, code, base).map_err(|error| self.quote(error)),
        }
    }

    #[inline(never)]
    fn execute_rare(&mut self, op: Op, code: &Code, base: usize) -> Operated<()> {
        let at = |register: Reg| base + register as usize;
        let (dst, value) = match op {
            Op::Copy { dst, src } => (dst, self.heap.copy(&self.stack[at(src)])?),
            Op::Take { dst, src } => {
                let value = std::mem::take(&mut self.stack[at(src)]);
                (dst, self.heap.take(value)?)
            }
            Op::Quantity { dst, quantity } => {
                let (si, unit) = &code.quantities[quantity as usize];
                (dst, Value::quantity(*si, unit.clone()))
            }
            Op::Global { dst, global } => (dst, self.globals().require(global)),
            Op::Add { dst, a, b } => (dst, self.heap.binary(BinaryOp::Add, &self.stack[at(a)], &self.stack[at(b)])?),
            Op::Sub { dst, a, b } => (dst, self.heap.binary(BinaryOp::Sub, &self.stack[at(a)], &self.stack[at(b)])?),
            Op::Mul { dst, a, b } => (dst, self.heap.binary(BinaryOp::Mul, &self.stack[at(a)], &self.stack[at(b)])?),
            Op::Div { dst, a, b } => (dst, self.heap.binary(BinaryOp::Div, &self.stack[at(a)], &self.stack[at(b)])?),
            Op::AddK { dst, a, k } => {
                (dst, self.heap.binary(BinaryOp::Add, &self.stack[at(a)], &Value::Num(k.into()))?)
            }
            Op::SubK { dst, a, k } => {
                (dst, self.heap.binary(BinaryOp::Sub, &self.stack[at(a)], &Value::Num(k.into()))?)
            }
            Op::MulK { dst, a, k } => {
                (dst, self.heap.binary(BinaryOp::Mul, &self.stack[at(a)], &Value::Num(k.into()))?)
            }
            Op::DivK { dst, a, k } => {
                (dst, self.heap.binary(BinaryOp::Div, &self.stack[at(a)], &Value::Num(k.into()))?)
            }
            Op::Binary { op, dst, a, b } => (dst, self.heap.binary(op, &self.stack[at(a)], &self.stack[at(b)])?),
            Op::Neg { dst, a } => (dst, self.heap.negate(&self.stack[at(a)])?),
            Op::Field { access, dst, object, field } => {
                let (site, next) = (&code.fields[field as usize], || is_indexed_next(&self.frames));
                (dst, self.supplied(self.heap.field(&self.stack[at(object)], site, access, &next)?)?)
            }
            Op::Index { access, dst, object, index, .. } => {
                let (index, next) = (&self.stack[at(index)], || is_indexed_next(&self.frames));
                (dst, self.supplied(self.heap.index(&self.stack[at(object)], index, access, &next)?)?)
            }
            Op::Structure { dst, first, count } => (
                dst,
                Value::structure(self.stack[at(first)..at(first + count)].iter_mut().map(std::mem::take).collect()),
            ),
            Op::NewArray { dst, length, element } => {
                (dst, self.heap.new_array(&self.stack[at(length)], &code.types[element as usize])?)
            }
            Op::NewObject { dst, class } => (dst, self.instantiate(class)?.into_value()),
            Op::Column { dst, column } => (dst, self.column(&code.columns[column as usize])?),
            Op::NewProg { dst, code: prog, first } => {
                (dst, Value::Prog(self.close_over(&code.codes[prog as usize], at(first))))
            }
            Op::Elements { dst, list } => {
                let elements = self.heap.elements(&self.stack[at(list)])?;
                self.stack[at(dst + 1)].set_num(elements.len() as f64);
                (dst, Value::structure(elements))
            }
            Op::Isa { dst, value, class } => {
                (dst, Value::Bool(self.stack[at(value)].is_a(&code.types[class as usize])))
            }
            Op::Independent { dst, subtask } => {
                let (class, subtask) = &code.independents[subtask as usize];
                (dst, self.independent(*class, subtask)?)
            }
            Op::Receiver { dst, call } => (dst, self.receiver(&code.calls[call as usize], base)?),
            Op::Why { dst, object } => (dst, self.why(&self.stack[at(object)])?),
            _ => return self.execute_effect(op, code, base),
        };
        self.stack[at(dst)].set(value);
        Ok(())
    }

    /// The instructions that set no register of their own.
    fn execute_effect(&mut self, op: Op, code: &Code, base: usize) -> Operated<()> {
        let at = |register: Reg| base + register as usize;
        match op {
            Op::Own { parameter } => self.own(parameter)?,
            Op::Loop { to } => self.spend().map(|()| self.jump(to))?,
            Op::JumpIf { when, test, to } => self.jump_if(self.heap.truth(&self.stack[at(test)], 0)? == when, to),
            Op::JumpIfCompare { when, how, a, b, to } => {
                self.jump_if(self.heap.compare(how, &self.stack[at(a)], &self.stack[at(b)])? == when, to);
            }
            Op::JumpIfCompareK { when, how, a, k, to } => {
                self.jump_if(self.heap.compare(how, &self.stack[at(a)], &Value::Num(k.into()))? == when, to);
            }
            Op::JumpUnlessSame { a, b, to } => {
                let same = self.heap.compare(Comparison::Equal, &self.stack[at(a)], &self.stack[at(b)]);
                self.jump_if(!same.unwrap_or(false), to);
            }
            Op::Unpack { list, first, count, to } => match self.heap.unpack(&self.stack[at(list)], count.into()) {
                Some(parts) => {
                    self.stack[at(first)..].iter_mut().zip(parts).for_each(|(register, part)| register.set(part))
                }
                None => self.jump(to),
            },
            Op::Satisfies { base: value, class } => self.satisfies(at(value), class)?,
            Op::PassFormula { position, function } => {
                let receiver = if code.title.is_some() { self.stack[at(THIS)].clone() } else { Value::Nil };
                self.names
                    .push((position as usize, Link::formula(std::mem::take(&mut self.stack[at(function)]), receiver)));
            }
            Op::JumpIfNil { when, test, to } => self.jump_if(self.stack[at(test)].is_nothing() == when, to),
            Op::JumpUnlessOutput { position, to } => {
                let parameter = self.returned.as_ref().and_then(|routine| routine.code.signature.at(position));
                self.jump_if(!parameter.is_some_and(|parameter| parameter.output || parameter.weak), to);
            }
            Op::JumpIfRelation { object, call, to } => {
                let name = &code.calls[call as usize].name;
                let view = self.stack[at(object)].view();
                self.jump_if(view.is_some_and(|view| view.class().is_some_and(|class| class.law(name).is_some())), to);
            }
            Op::ForStart { state, variable, end } => {
                let runs = self.start_loop(at(state), at(variable))?;
                self.jump_if(!runs, end);
            }
            Op::ForNext { state, variable, body } => {
                self.spend()?;
                let goes_on = next_round(&mut self.stack, at(state), at(variable))
                    .unwrap_or_else(|| self.next_quantity(at(state), at(variable)));
                self.jump_if(goes_on, body);
            }
            Op::NoAlternative => return Err(Fault::failed("no guard of this `if` is true, so it has no value").into()),
            Op::SetField { how, object, field, src } => {
                let (object, value) = (&self.stack[at(object)], self.stack[at(src)].clone());
                self.heap.set_field(object, &code.fields[field as usize], value, how)?;
                if self.movers.has_objects() {
                    self.heed_assignment(&object.clone())?;
                }
            }
            Op::SetIndex { how, object, index, src } => {
                let (object, value) = (&self.stack[at(object)], self.stack[at(src)].clone());
                self.heap.set_index(object, &self.stack[at(index)], value, how)?;
            }
            Op::WarnIfStale { object, field } => self.warn_if_stale(at(object), &code.fields[field as usize]),
            Op::Concretize { variable } => {
                self.stack[at(variable)] = Value::List(List::new(Vec::new(), Some(Type::Any)))
            }
            Op::PassName { name } => {
                let site = &code.names[name as usize];
                self.names.push((site.position, Link::named(site, &self.stack[base..])));
            }
            Op::Foreign { name } => self.foreign(&code.texts[name as usize], &code.signature, base)?,
            Op::Subtask { subtask, base: first, holes, is_trial } => {
                self.call_subtask(at(subtask), at(first + 1), holes, is_trial)?
            }
            Op::Compute { base: object, goal } => self.compute(at(object), &code.goals[goal as usize])?,
            Op::Synthesize { base: dst } => self.synthesize(at(THIS), at(dst), code)?,
            Op::Rearrange { base: dst } => self.rearrange(at(THIS), at(dst), code)?,
            Op::Record { synthesized } => self.record(at(THIS), code, synthesized)?,
            _ => return Err(Fault::failed(format!("internal error: {op:?} is out of place")).into()),
        }
        Ok(())
    }

    /// Code with the values that it captures, which are moved out of the stack from `first` on.
    pub(super) fn close_over(&mut self, code: &Arc<Code>, first: usize) -> Rc<Routine> {
        Routine::closure(
            code.clone(),
            self.stack[first..][..code.captures.len()].iter_mut().map(std::mem::take).collect(),
        )
    }

    /// [`start_rounds`] for values of any kind.
    fn start_loop(&mut self, state: usize, variable: usize) -> Result<bool> {
        let mut unit = None;
        if self.stack[state..state + 3].iter().any(|part| matches!(part, Value::Quantity(_))) {
            let numbers;
            (numbers, unit) = self.heap.commensurate(&self.stack[state..state + 3]).map_err(|error| {
                self.quote(error)
                    .with_help("a loop over quantities needs its start, its step and its bound in units".to_owned())
            })?;
            if matches!(&self.stack[state + 1], Value::Quantity(step) if step.unit.offset() != 0.0) {
                return Err(Fault::failed("the step of a loop over temperatures must be in K"));
            }
            self.stack[state..state + 3].iter_mut().zip(numbers).for_each(|(part, number)| part.set_num(number));
        }
        let part = |offset: usize, name: &str| match self.stack[state + offset].number() {
            Some(number) => Ok(number),
            None => Err(Fault::failed(format!(
                "the {name} of this loop is {}, not a number",
                self.stack[state + offset].kind()
            ))),
        };
        let (start, step, bound) = (part(0, "start")?, part(1, "step")?, part(2, "bound")?);
        self.stack[state..state + 3].clone_from_slice(&[start, step, bound].map(Value::Num));
        let runs = start_rounds(&mut self.stack, state, variable)
            .ok_or_else(|| Fault::failed("the step of this loop is 0"))?;
        self.stack[state] = Value::Num(start).seen_in(unit.as_ref());
        self.stack[variable] = self.stack[state].clone();
        Ok(runs)
    }

    /// [`next_round`] for a loop whose start has a unit.
    fn next_quantity(&mut self, state: usize, variable: usize) -> bool {
        let [Value::Quantity(start), Value::Num(step), Value::Num(rounds), Value::Num(round)] =
            &mut self.stack[state..][..4]
        else {
            return false;
        };
        *round += 1.0;
        let value = (*round <= *rounds).then(|| Value::quantity(start.si + *round * *step, start.unit.clone()));
        value.map(|value| self.stack[variable] = value).is_some()
    }
}
