//! The steps of a plan that run programs, and the calls of subtasks from those programs.

use super::block::Iterated;
use super::port::Port;
use super::search::Role;
use super::{BodyCode, Compiled, Registers, Work};
use crate::code::{Access, Code, Routine, Site, THIS};
use crate::compile::Passing;
use crate::fault::{Fault, Result};
use crate::layout::Layout;
use crate::machine::{AS_STEP, Machine};
use crate::value::Value;
use classes::ast::{Assignment, Segment};
use classes::{ClassId, Law, SlotId};
use std::rc::Rc;
use std::sync::Arc;
use synth::BodyId;

/// How one parameter goes in and comes out.
pub(crate) struct Passage {
    pub into: Option<Port>,
    pub out: Option<Port>,
}

/// A step that runs a programmed relation. Its ports count registers.
pub(crate) struct Call {
    pub law: Arc<Law>,
    pub class: ClassId,
    pub subtasks: Vec<Arc<SubtaskSite>>,
    pub passages: Vec<Passage>,
    /// Set if the program needs a `self`.
    pub receiver: Option<Receiver>,
}

/// A stand-in for the object that has the relation, so that the step changes nothing but its outputs.
pub(crate) struct Receiver {
    pub path: Vec<Segment>,
    pub port: Port,
    /// The weak parameters that the program is to find `nil`.
    pub unset: Vec<Box<[Segment]>>,
}

/// A subtask of one step. Its ports count the inputs, or the outputs, of the body.
pub(crate) struct SubtaskSite {
    pub body: BodyId,
    /// The class of an independent subtask.
    pub fresh: Option<ClassId>,
    /// Registers of the calling body; for an independent subtask, slots of its fresh object.
    pub captures: Registers,
    pub passages: Vec<Passage>,
}

impl Machine {
    pub(crate) fn enter_step(&mut self, code: &Code, base: usize, step: Site) -> Result<()> {
        let body = code.steps()?;
        let step = &body.steps[step as usize];
        let plan = self.frames.last().and_then(|frame| frame.routine.plan.clone());
        let closures = |machine: &mut Self, sites: &[Arc<SubtaskSite>]| {
            sites
                .iter()
                .filter_map(|site| Some(machine.closure(plan.as_ref()?, site, base)))
                .collect::<Result<Vec<_>>>()
        };
        let call = match &step.work {
            Work::Call(call) => call,
            Work::Ready(sites) => {
                self.stack[base + step.writes.start as usize] = Value::structure(closures(self, sites)?);
                return Ok(());
            }
            _ => return Ok(()),
        };
        if self.stop_probing()? {
            return Ok(());
        }
        let subtasks = closures(self, &call.subtasks)?;
        self.enter_call(body, call, subtasks, base)
    }

    fn enter_call(&mut self, body: &BodyCode, call: &Call, subtasks: Vec<Value>, base: usize) -> Result<()> {
        let place = |register: u32| base + register as usize;
        // Making one argument may run initializations on the free part of the stack, so none goes there yet.
        let mut arguments = smallvec::SmallVec::<[Value; 8]>::new();
        arguments.push(match &call.receiver {
            Some(receiver) => self.stand_in(&body.layout, receiver, base)?,
            None => Value::Nil,
        });
        arguments.extend(subtasks);
        for passage in &call.passages {
            arguments.push(passage.into.as_ref().map_or(Ok(Value::Nil), |port| self.pack(&body.layout, port, &place))?);
        }
        let passing = if call.receiver.is_some() { Passing::StepOnObject } else { Passing::Step };
        let (routine, top) = (self.relation(&call.law, call.class, passing)?, self.top());
        self.reserve(top + arguments.len());
        for (register, argument) in self.stack[top..].iter_mut().zip(arguments) {
            register.set(argument);
        }
        self.enter(routine, top, AS_STEP)
    }

    fn stand_in(&mut self, layout: &Layout, receiver: &Receiver, base: usize) -> Result<Value> {
        let value = self.pack(layout, &receiver.port, &|register| base + register as usize)?;
        let object = self.copy(&value).and_then(|copy| self.object(&copy))?;
        if let Some(this) = self.stack[base + THIS as usize].view()
            && let Some(real) = self.follow(&this, &receiver.path, Access::Read)?
        {
            self.fill(&object, real.read())?;
        }
        for path in &receiver.unset {
            if let Some(part) = self.follow(&object, path, Access::Read)? {
                self.assign(&part, Value::Nil, Assignment::Copy)?;
            }
        }
        Ok(object.into_value())
    }

    pub(crate) fn leave_step(&mut self, code: &Code, base: usize, step: Site) -> Result<()> {
        let body = code.steps()?;
        let Work::Call(call) = &body.steps[step as usize].work else { return Ok(()) };
        self.leave_call(body, call, base)
    }

    /// Takes the outputs of the call that has just returned; their ports count from `base`.
    fn leave_call(&mut self, body: &BodyCode, call: &Call, base: usize) -> Result<()> {
        let first = self.top() + 1 + call.subtasks.len();
        let results: smallvec::SmallVec<[Value; 8]> =
            self.stack[first..first + call.passages.len()].iter_mut().map(std::mem::take).collect();
        for (passage, value) in call.passages.iter().zip(results) {
            if let Some(port) = &passage.out {
                let value = self.take(value)?;
                let missing = |name| Fault::failed(format!("this relation gave {name} no value"));
                self.unpack(&body.layout, port, value, &|register| base + register as usize, &missing)?;
            }
        }
        Ok(())
    }

    /// Runs a procedure of a block, to its end, on trial values of its unknown inputs.
    pub(super) fn run_iterated(
        &mut self,
        body: &BodyCode,
        iterated: &Iterated,
        base: usize,
        inputs: &[f64],
        outputs: &mut [f64],
    ) -> Result<()> {
        if inputs.iter().any(|input| !input.is_finite()) {
            return Err(Fault::failed("an input of an iterated relation is out of range"));
        }
        for (&register, &input) in iterated.inputs.iter().zip(inputs) {
            self.stack[base + register as usize].set_num(input);
        }
        self.run_nested(|machine| machine.enter_call(body, &iterated.call, Vec::new(), base))?;
        let top = self.top();
        self.reserve(top + outputs.len());
        self.leave_call(body, &iterated.call, top)?;
        for (output, value) in outputs.iter_mut().zip(&self.stack[top..]) {
            let wrong = || Fault::failed(format!("a relation that gives {} cannot be iterated", value.kind()));
            *output = value.number().ok_or_else(wrong)?;
        }
        Ok(())
    }

    fn closure(&mut self, plan: &Arc<Compiled>, site: &Arc<SubtaskSite>, base: usize) -> Result<Value> {
        let captured = match site.fresh {
            Some(class) => {
                let fresh = self.instantiate(class)?;
                let values = site.captures.iter().map(|&slot| fresh.object.get(SlotId(slot)));
                [fresh.clone().into_value()].into_iter().chain(values).collect()
            }
            None => [THIS].iter().chain(&site.captures).map(|&at| self.stack[base + at as usize].clone()).collect(),
        };
        let code = plan.bodies[site.body.0 as usize].clone();
        Ok(Value::Prog(Rc::new(Routine {
            code,
            plan: Some(plan.clone()),
            subtask: Some(site.clone()),
            captured,
            texts: Default::default(),
        })))
    }

    /// Runs the subtask in `stack[closure]` on the arguments from `stack[first]` on.
    pub(crate) fn call_subtask(&mut self, closure: usize, first: usize) -> Result<()> {
        let unsolved = || Fault::failed("this subtask has no program");
        let Value::Prog(routine) = self.stack[closure].clone() else { return Err(unsolved()) };
        let (body, site) = (routine.code.steps()?, routine.subtask.as_ref().ok_or_else(unsolved)?);
        let (base, arguments) = (self.top(), self.frames.last().map_or(0, |frame| first - frame.base));
        self.start_body(routine.clone(), Role::Subtask { arguments })?;
        let inputs = body.first_written as usize - routine.captured.len();
        self.stack[base].set(routine.captured[0].clone());
        for (register, value) in self.stack[base + 1 + inputs..].iter_mut().zip(&routine.captured[1..]) {
            register.set(value.clone());
        }
        for (position, passage) in site.passages.iter().enumerate() {
            if let Some(port) = &passage.into {
                let missing = |name| Fault::failed(format!("the input {name} of this subtask has no value"));
                let value = self.stack[first + position].clone();
                self.unpack(&body.layout, port, value, &|input| base + 1 + input as usize, &missing)?;
            }
        }
        Ok(())
    }

    /// Hands the outputs of the running body to the program that called the subtask in frame `entry`.
    pub(super) fn return_from_subtask(&mut self, entry: usize, arguments: usize) -> Result<()> {
        let (Some(last), Some(site)) = (self.frames.last(), self.frames[entry].routine.subtask.clone()) else {
            return Ok(());
        };
        let (routine, base, first) = (last.routine.clone(), last.base, self.frames[entry - 1].base + arguments);
        let body = routine.code.steps()?;
        for (position, passage) in site.passages.iter().enumerate() {
            if let Some(port) = &passage.out {
                let value = self.pack(&body.layout, port, &|output| base + body.outputs[output as usize] as usize)?;
                let value = if matches!(port, Port::Slot(..)) { value } else { self.copy(&value)? };
                self.stack[first + position].set(value);
            }
        }
        self.drop_bodies(entry);
        Ok(())
    }

    pub(crate) fn project(&mut self, code: &Code, base: usize, step: Site) -> Result<()> {
        let body = code.steps()?;
        let step = &body.steps[step as usize];
        let Work::Project(reach) = step.work else { return Ok(()) };
        let (slot, holder, path) = &body.layout.model.reaches()[reach as usize];
        let whole = self.stack[base + step.reads[0] as usize].clone();
        let wrong = || Fault::failed(format!("`{}` is {}, not an object", body.layout.name(*holder), whole.kind()));
        let part = self.follow(&whole.view().ok_or_else(wrong)?, path, Access::Read)?.map(|part| part.read());
        let missing = |name| Fault::failed(format!("{name} has no value"));
        let port = Port::Slot(Some(step.writes.start), *slot, body.layout.model.slot_node(*slot));
        self.unpack(&body.layout, &port, part.unwrap_or_default(), &|register| base + register as usize, &missing)
    }
}
