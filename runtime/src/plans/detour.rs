//! Another route, where the planned one gives no result for the values at hand.

use super::search::{Role, Snag, lost};
use super::{BodyCode, Work, explain};
use crate::code::Reg;
use crate::fault::{Fault, Result};
use crate::logic::{self, atom};
use crate::machine::Machine;
use solver::system::Points;
use synth::{Checks, Failure, Goals, Query};

impl Machine {
    /// Plans the rest of the running body anew, without a step that gave no result for these values.
    /// `fixed` are those of its registers that it did determine, and `freedom` tells of the others. If
    /// it gave up with `doubt`, that is the failure where there is no other way.
    pub(super) fn detour(
        &mut self,
        position: usize,
        fixed: &[Reg],
        doubt: Option<Snag>,
        freedom: Option<Points>,
    ) -> Result<()> {
        let top = self.frames.len().checked_sub(1).ok_or_else(lost)?;
        let (routine, base) = (self.frames[top].routine.clone(), self.frames[top].base);
        let (body, plan) = (routine.code.steps()?, routine.plan.as_ref().ok_or_else(lost)?);
        let step = &body.steps[position];
        // A root whose consequences cannot be checked must not win over one whose can.
        let decides = !step.needed && step.uncertain && self.search_at(top)?.branched;
        let doubt = match doubt {
            Some(snag) if decides => return self.fail_step(snag),
            doubt => doubt.filter(|_| step.needed),
        };
        let bound: Vec<Reg> = (1..step.writes.start).chain(fixed.iter().copied()).collect();
        let atoms = |registers: &[Reg]| registers.iter().map(|&at| atom(body.slot(at))).collect::<Vec<_>>();
        let mut query = if body.is_root { plan.query.clone() } else { Query::new([], atoms(&body.outputs)) };
        (query.known, query.checks) = (atoms(&bound), Checks::New);
        if doubt.is_some() || matches!(query.goals, Goals::Toward(_)) {
            let sure = if matches!(query.goals, Goals::Any(_)) { plan.sure_outputs() } else { atoms(&body.outputs) };
            query.goals = Goals::All(sure);
        }
        if body.layout.logic().has_subtasks {
            for earlier in &body.steps[..=position] {
                let written = earlier.writes.clone().filter(|at| *at < step.writes.start || fixed.contains(at));
                query.derived.extend(written.map(|at| (atom(body.slot(at)), atoms(&earlier.reads))));
            }
        }
        let stuck = step.stuck_set();
        let repeats = fixed.is_empty() && query.stuck.contains(&stuck);
        query.stuck.push(stuck);
        let planning = match repeats {
            true => Err(Failure::NoPlan(explain::advise(&self.engine, &body.layout, &query)?)),
            false => self.engine.plan(&body.layout, query)?,
        };
        let other = match (planning, doubt) {
            (Ok(other), Some(snag)) if other.is_open() => return self.fail_step(snag),
            (Err(Failure::NoPlan(_)), Some(snag)) => return self.fail_step(snag),
            (Ok(other), doubt) => {
                self.search_at(top)?.doubt = doubt;
                other
            }
            (Err(mut failure), _) => {
                if let (Failure::NoPlan(no_plan), Some(freedom)) = (&mut failure, freedom) {
                    explain::sharpen(no_plan, body, step, &freedom);
                }
                let fault = self.dead_end(&failure)?;
                return self.give_up(fault);
            }
        };
        let top = self.top();
        self.start_body(other.routine(), Role::Detour)?;
        for (to, from) in (top..).zip([0].iter().chain(&bound)) {
            self.stack[to] = self.stack[base + *from as usize].clone();
        }
        Ok(())
    }

    /// Why the running body, with all its detours, has not reached its goals.
    fn dead_end(&self, failure: &Failure) -> Result<Fault> {
        let frames = &self.frames[self.entry_frame()..];
        let first: &BodyCode = frames[0].routine.code.steps()?;
        let given = &first.slots[..first.first_written as usize - 1];
        let mut fault = explain::no_plan(&self.engine, &first.layout, given, failure);
        let Failure::NoPlan(no_plan) = failure else { return Ok(fault) };
        let mut has_reason = false;
        for (depth, frame) in frames.iter().enumerate() {
            let (body, registers) = (frame.routine.code.steps()?, &self.stack[frame.base..]);
            let doubt = frame.search.as_ref().and_then(|search| search.doubt.clone());
            if let Some(snag) = doubt.filter(|_| depth + 1 < frames.len()) {
                return Ok(explain::failure(body, registers, snag, false));
            }
            let step = &body.steps[body.running(frame.pc).ok_or_else(lost)?];
            if step.needed && !has_reason && !step.is_block(synth::BlockKind::Open) {
                has_reason = true;
                fault = match &step.work {
                    Work::Block(block) if block.objective.is_some() => {
                        let goals = explain::names(&body.layout, no_plan.goals.iter().copied().map(logic::slot));
                        fault.with_note(format!("the best value is reached at many values of {goals}"))
                    }
                    _ => explain::degenerate(fault, body, registers, step),
                };
            }
        }
        Ok(fault)
    }
}
