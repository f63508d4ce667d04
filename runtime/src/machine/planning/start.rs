//! Questions about classes with rates: steady states, and the values that a run starts with.

use super::no_plan;
use super::question::{Posed, open_names};
use crate::fault::{Fault, Result, Status};
use crate::frame::Role;
use crate::layout::Layout;
use crate::machine::Machine;
use crate::question::{Prepared, Question};
use crate::trajectory::Timing;
use crate::value::{Datum, Value};
use classes::SlotId;
use hashbrown::HashSet;
use plans::execute::{Assignments, Others};
use plans::logic::{atom, slot};
use plans::time::{Motion, Outset};
use plans::{Planning, Program, explain};
use std::sync::Arc;
use synth::{BodyId, Checks, Goals, Query};

/// Tells of the states among those of the `needed` slots that are not known.
fn without_start(fault: Fault, layout: &Layout, needed: impl Iterator<Item = SlotId>) -> Fault {
    match explain::names(layout, needed.filter(|&slot| layout.is_state(slot))) {
        states if states.is_empty() || fault.status() != Status::Underdetermined => fault,
        states => fault.with_note(format!("a run needs a starting value for {states}, given or fixed by the laws")),
    }
}

impl Machine {
    /// All rates that are not given are 0, and the initial values of states are left out.
    pub(super) fn plan_steady(
        &mut self,
        question: &Question,
        layout: &Arc<Layout>,
        holes: &[SlotId],
    ) -> Result<(Planning, Posed)> {
        let (mut query, mut posed) = self.pose(question, layout, holes)?;
        let given = posed.known.len() - posed.initial.len();
        let initial = posed.known.split_off(given).into_iter().zip(std::mem::take(&mut posed.initial));
        let givens: HashSet<_> = posed.known.iter().copied().collect();
        let rates = layout.model.rates().into_iter().filter(|(_, rate)| !givens.contains(rate));
        let kept = initial.filter(|&(slot, _)| !layout.is_state(slot));
        for (slot, value) in kept.chain(rates.map(|(_, rate)| (rate, Value::Num(0.0)))) {
            posed.known.push(slot);
            posed.initial.push(value);
        }
        query.known = posed.known.iter().copied().map(atom).collect();
        Ok((self.engine.planner.plan(&self.engine.planner.timeless(layout), query)?, posed))
    }

    /// The goals are the columns of a run. The plan gives what that starts with.
    pub(super) fn plan_course(
        &mut self,
        question: &Question,
        layout: &Arc<Layout>,
        holes: &[SlotId],
    ) -> Result<(Planning, Posed)> {
        let (query, mut posed) = self.pose(question, layout, holes)?;
        let named = if let Goals::All(goals) = &query.goals { &goals[..] } else { &[] };
        let sought: Vec<_> = named.iter().chain(&query.guessed).copied().map(slot).collect();
        let outset = self.engine.planner.outset(layout, &posed.known, &sought)?;
        if question.timing == Timing::Rates {
            posed.motion = Some(outset.motion);
            let idle = Query { goals: Goals::All(Vec::new()), checks: Checks::None, ..query };
            return Ok((self.engine.planner.plan(&self.engine.planner.timeless(layout), idle)?, posed));
        }
        if question.goals.is_none() {
            let (motion, assigned) = (&outset.motion, HashSet::<_>::from_iter(outset.motion.handled()[0].clone()));
            let is_shown = |slot| motion.moves(slot) && (layout.is_state(slot) || !layout.is_rate(slot));
            posed.goals = open_names(layout, &[], &|slot| is_shown(slot) || assigned.contains(&slot));
        }
        let shown = layout.atoms(&posed.goals.iter().map(|goal| goal.node).collect::<Vec<_>>()).into_iter().map(slot);
        let program = self.plan_start(&outset, query.clone(), named.iter().copied().map(slot), shown)?;
        posed.motion = Some(outset.motion);
        Ok((Ok(program), posed))
    }

    /// The plan for all that the known slots of a query give a run to start with. It must be enough for the `required`
    /// values; those that are `shown` are had if they can be.
    pub(in crate::machine) fn plan_start(
        &self,
        Outset { motion, layout }: &Outset,
        query: Query,
        required: impl Iterator<Item = SlotId>,
        shown: impl Iterator<Item = SlotId>,
    ) -> Result<Arc<Program>> {
        let plan = |goals: Goals| {
            self.engine.planner.plan(layout, Query { goals, ..query.clone() })?.map_err(|failure| {
                let fault = explain::no_plan(&self.engine.planner, layout, &motion.known, &failure);
                let missing = if let synth::Failure::NoPlan(no_plan) = &failure { &no_plan.goals[..] } else { &[] };
                without_start(fault, layout, missing.iter().copied().map(slot))
            })
        };
        let objective = query.objective.map(slot);
        let with_known = |slots: Vec<SlotId>| {
            let all =
                slots.into_iter().chain(motion.known.iter().copied()).chain(layout.model.clock()).chain(objective);
            let mut atoms: Vec<_> = all.map(atom).collect();
            atoms.sort_unstable();
            atoms.dedup();
            atoms
        };
        let required: Vec<_> = required.collect();
        let needed = with_known(motion.inputs(required.iter().copied()));
        let conditions = motion.dynamics.description().conditions.iter().flat_map(|(_, row)| &row.operands);
        let others = conditions.map(|id| SlotId(id.0)).chain(motion.handled()[1].clone()).chain(shown).chain(required);
        let (all, program) = (with_known(motion.inputs(others)), plan(Goals::All(needed.clone()))?);
        if all == needed { Ok(program) } else { plan(Goals::Any(all)) }
    }

    /// The values that a run starts with, and what there is to say of them.
    pub(in crate::machine) fn solve_start(
        &mut self,
        prepared: &Prepared,
        givens: &[Datum],
    ) -> Result<(Assignments<Value>, Vec<String>)> {
        prepared.admit(givens)?;
        let Query { goals: Goals::All(goals) | Goals::Any(goals) | Goals::Toward(goals), known, .. } =
            &prepared.program.query;
        let unknown = |fault| {
            let known: HashSet<_> = known.iter().collect();
            without_start(fault, &prepared.layout, goals.iter().filter(|goal| !known.contains(goal)).copied().map(slot))
        };
        self.run_question(prepared, givens, Others::One, false).map_err(unknown)?;
        let mut plan = self.plans.answered.take().ok_or_else(no_plan)?;
        let (layout, findings) = (&prepared.program.root().layout, &mut plan.execution.findings);
        let other = explain::other_roots(layout, findings);
        let fault = explain::without_objective(layout, findings);
        let start = (std::mem::take(&mut findings.first), findings.notes.iter().cloned().chain(other).collect());
        self.plans.recycle(plan);
        fault.map_or(Ok(start), Err)
    }

    /// Runs a program whose inputs are to be had from `input`, and returns its outputs.
    pub(in crate::machine) fn run_program(
        &mut self,
        program: &Arc<Program>,
        receiver: Value,
        input: impl Fn(SlotId) -> Value,
    ) -> Result<Assignments<Value>> {
        self.run_nested(|machine| {
            machine.push_plan(program, BodyId(0), receiver, Role::Question)?;
            machine.with_execution(|_, execution| {
                execution.findings.seek(Others::Ignore, false, None);
                let (body, registers) = execution.state();
                body.inputs.iter().for_each(|at| registers[at] = input(body.slot(at)).into());
                Ok(())
            })
        })?;
        let plan = self.plans.answered.take().ok_or_else(no_plan)?;
        let outputs = plan.execution.findings.first.clone();
        self.plans.recycle(plan);
        Ok(outputs)
    }
}

/// Refuses a start that lacks one of the values that a run needs for the sake of the `required` ones.
pub(in crate::machine) fn check_start(motion: &Motion, values: &[f64], required: &[SlotId]) -> Result<()> {
    let mut missing = motion.inputs(required.iter().copied());
    missing.retain(|slot| values[slot.0 as usize].is_nan());
    if missing.is_empty() {
        return Ok(());
    }
    let message = format!("these values leave {} open", explain::names(&motion.layout, missing.iter().copied()));
    Err(without_start(Fault::new(Status::Underdetermined, message), &motion.layout, missing.into_iter()))
}
