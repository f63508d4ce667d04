//! Replanning: another route, where the planned one gives no result for the values at hand.

use super::backjump::{Cause, Conflict};
use super::{Activation, Execution, Opaque, Transfer, Workplace, not_running};
use crate::logic::{self, atom};
use crate::program::{Operation, Register, RegisterRange};
use crate::{Fault, Planner, Result, explain};
use solver::system::Points;
use synth::{BlockKind, BodyId, Checks, Failure, Goals, Query};

/// The running step gave no result for these values, and did not refute them.
#[derive(Default)]
pub(super) struct Impasse {
    /// Those of its registers that it did determine.
    pub fixed: Vec<Register>,
    /// If it gave up: the failure, where there is no other way.
    pub doubt: Option<Cause>,
    /// Tells of the registers that it left free.
    pub freedom: Option<Points>,
}

impl Impasse {
    pub fn in_doubt(cause: Cause) -> Self {
        Self { doubt: Some(cause), ..Self::default() }
    }
}

impl From<Impasse> for Transfer {
    fn from(impasse: Impasse) -> Self {
        Self::Replan(Box::new(impasse))
    }
}

impl<V: Opaque> Execution<V> {
    /// Plans the rest of the running body anew, without its running step.
    pub(super) fn replan(&mut self, impasse: Impasse, work: &mut Workplace<V>) -> Result<Transfer> {
        let Impasse { fixed, doubt, freedom } = impasse;
        let Activation { program, body, registers, next, search } = &mut self.current;
        let (body, position) = (program.body(*body), next.checked_sub(1).ok_or_else(not_running)?);
        let step = &body.steps[position];
        // A root whose consequences cannot be checked must not win over one whose can.
        let decides = !step.needed && step.uncertain && search.branched;
        let doubt = match doubt.map(|cause| Conflict { step: position, cause }) {
            Some(conflict) if decides => return Ok(search.fail(body, conflict, work.buffers)),
            doubt => doubt.filter(|_| step.needed),
        };
        let is_absent = |at: Register| {
            registers[at].is_empty() && body.writer(at).is_some_and(|own| body.steps[own].flash.is_some())
        };
        let earlier = RegisterRange::below(step.writes.start).iter().filter(|&at| !is_absent(at));
        let bound: Vec<_> = earlier.chain(fixed.iter().copied()).collect();
        let atoms = |registers: &[Register]| registers.iter().map(|&at| atom(body.slot(at))).collect::<Vec<_>>();
        let mut query = if body.is_root { program.query.clone() } else { Query::new([], atoms(&body.outputs)) };
        (query.known, query.checks) = (atoms(&bound), Checks::New);
        if doubt.is_some() || matches!(query.goals, Goals::Toward(_)) {
            let sure = if matches!(query.goals, Goals::Any(_)) { program.sure_outputs() } else { atoms(&body.outputs) };
            query.goals = Goals::All(sure);
        }
        if body.layout.logic().has_subtasks {
            for earlier in &body.steps[..=position] {
                let written =
                    earlier.writes.iter().filter(|&at| at < step.writes.start && !is_absent(at) || fixed.contains(&at));
                query.derived.extend(written.map(|at| (atom(body.slot(at)), atoms(&earlier.reads))));
            }
        }
        let laws = step.laws();
        let repeats = fixed.is_empty() && query.stuck.contains(&laws);
        query.stuck.push(laws);
        let planning = match repeats {
            true => Err(Failure::NoPlan(work.planner.advise(&body.layout, &query)?)),
            false => work.planner.plan(&body.layout, query)?,
        };
        let other = match (planning, doubt) {
            (Ok(other), Some(conflict)) if other.is_open() => return Ok(search.fail(body, conflict, work.buffers)),
            (Err(Failure::NoPlan(_)), Some(conflict)) => return Ok(search.fail(body, conflict, work.buffers)),
            (Ok(other), doubt) => {
                search.doubt = doubt;
                other
            }
            (Err(mut failure), _) => {
                if let (Failure::NoPlan(no_plan), Some(freedom)) = (&mut failure, freedom) {
                    explain::sharpen(no_plan, body, step, &freedom);
                }
                return Ok(Transfer::Abandon(self.dead_end(&failure, work.planner)));
            }
        };
        work.caller.count_round()?;
        let mut successor = Activation::new(other, BodyId(0));
        for (to, &from) in (0..).map(Register).zip(&bound) {
            successor.registers[to] = registers[from].clone();
        }
        successor.registers.inherited = bound;
        self.superseded.push(std::mem::replace(&mut self.current, successor));
        Ok(Transfer::Advance)
    }

    /// Why no plan, first or later, has reached the goals.
    fn dead_end(&self, failure: &Failure, planner: &Planner) -> Fault {
        let started = self.started().body();
        let mut fault = explain::no_plan(planner, &started.layout, started.given(), failure);
        let Failure::NoPlan(no_plan) = failure else { return fault };
        if let Some((doubter, doubt)) = self.superseded.iter().find_map(|own| Some((own, own.search.doubt.clone()?))) {
            return explain::failure(doubter.body(), &doubter.registers, doubt, false);
        }
        let mut stopped = self.activations().filter_map(|activation| Some((activation, activation.running()?)));
        if let Some((activation, step)) = stopped.find(|(_, step)| step.needed && !step.is_block(BlockKind::Open)) {
            let body = activation.body();
            fault = match &step.operation {
                Operation::Block(block) if block.objective.is_some() => {
                    let goals = explain::names(&body.layout, no_plan.goals.iter().copied().map(logic::slot));
                    fault.with_note(format!("the best value is reached at many values of {goals}"))
                }
                _ => explain::degenerate(fault, body, &activation.registers, step),
            };
        }
        fault
    }
}
