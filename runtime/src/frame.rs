//! Calls in progress: on the machine's stack, or put aside while their actor waits.

use crate::code::{Pc, Routine};
use crate::provenance::Binding;
use crate::question::StartingValues;
use crate::value::Value;
use classes::{SlotId, Span};
use plans::execute::Execution;
use plans::program::SubtaskSite;
use solver::optimize::Sense;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Frame {
    pub routine: Rc<Routine>,
    /// The next instruction.
    pub pc: Pc,
    /// The number of arguments, or `AS_STEP`.
    pub count: u32,
    /// Where its registers start on the stack.
    pub base: usize,
    /// A bit for each register whose argument is still the caller's.
    pub lent: u64,
    /// A bit for each register of a weak parameter that had an argument.
    pub given: u64,
    pub plan: Option<Box<RunningPlan>>,
}

impl Frame {
    #[inline(always)]
    pub fn new(routine: Rc<Routine>, base: usize, count: u32) -> Self {
        Self { routine, pc: 0, count, base, lent: u64::MAX, given: 0, plan: None }
    }

    /// The first register past its own.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.base + self.routine.code.registers as usize
    }

    /// The place of the running instruction.
    pub fn span(&self) -> Option<Span> {
        match &self.plan {
            Some(plan) => plan.execution.span(),
            None => self.routine.code.spans.get(self.pc.checked_sub(1)? as usize).copied(),
        }
    }

    /// What a trace calls it; `None` for a main program.
    pub fn title(&self) -> Option<String> {
        self.plan.as_ref().map(|plan| plan.execution.title()).or_else(|| self.routine.code.title.clone())
    }
}

pub(crate) struct RunningPlan {
    pub execution: Execution<Value>,
    pub role: Role,
}

/// Who started a plan, and so what becomes of its outcome.
pub(crate) enum Role {
    Question,
    Attempt(Box<Attempt>),
    /// With the register of the first argument in the calling frame.
    Subtask {
        site: Arc<SubtaskSite>,
        arguments: usize,
        is_trial: bool,
    },
}

pub(crate) enum Purpose {
    /// Store what was computed, and answer true or false.
    Compute { warns: bool, everything: bool, objective: Option<(SlotId, Sense)>, keeps: bool },
    /// Store it; a failure is an error.
    Rearrange,
    /// Put the subtasks of the running relation in its registers, or that of `{spec}` in the result.
    Synthesize { subtasks: usize },
}

/// A plan that is running on an object, which changes only if it succeeds.
pub(crate) struct Attempt {
    pub binding: Binding,
    /// The register of the result in the calling frame.
    pub result: usize,
    pub purpose: Purpose,
    /// The time at which it started.
    pub started: Value,
    pub guesses: Option<Rc<StartingValues>>,
    /// The plan, if some of its inputs have uncertainties.
    pub uncertain: Option<Arc<plans::Program>>,
}

/// The calls of a suspended handler. Without any, its registers hold nothing alive.
#[derive(Default)]
pub(crate) struct Coroutine {
    /// Innermost first; their bases count from the first register.
    frames: Vec<Frame>,
    registers: Vec<Value>,
}

impl Coroutine {
    #[inline]
    pub fn is_suspended(&self) -> bool {
        !self.frames.is_empty()
    }

    /// Whether one of its calls is in a loop with no way out.
    pub fn is_endless(&self) -> bool {
        self.frames.iter().any(|frame| !frame.routine.code.may_return(frame.pc))
    }

    pub fn registers(&self) -> &[Value] {
        &self.registers
    }

    pub fn into_registers(self) -> Vec<Value> {
        self.registers
    }

    /// Takes the frames above `floor` and their `registers`, which start at `base`. It keeps no room to spare, since
    /// millions of actors may be waiting.
    #[inline]
    pub fn save(&mut self, frames: &mut Vec<Frame>, floor: usize, base: usize, registers: &mut [Value]) {
        self.frames.reserve_exact(frames.len() - floor);
        while frames.len() > floor
            && let Some(frame) = frames.pop()
        {
            self.frames.push(Frame { base: frame.base - base, ..frame });
        }
        if self.registers.len() != registers.len() {
            self.registers.reserve_exact(registers.len().saturating_sub(self.registers.len()));
            self.registers.resize_with(registers.len(), Value::default);
        }
        self.registers.iter_mut().zip(registers).for_each(|(to, from)| to.take_from(from));
    }

    /// Puts the frames back with their registers from `base` on, and returns the first register past them.
    #[inline]
    pub fn restore_frames(&mut self, frames: &mut Vec<Frame>, base: usize) -> usize {
        let mut end = base;
        while let Some(frame) = self.frames.pop() {
            end = end.max(base + frame.end());
            frames.push(Frame { base: base + frame.base, ..frame });
        }
        end
    }

    #[inline]
    pub fn restore_registers(&mut self, registers: &mut [Value]) {
        registers.iter_mut().zip(&mut self.registers).for_each(|(to, from)| to.take_from(from));
    }
}
