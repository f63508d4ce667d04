//! The step that solves equations together, or finds their best point.

use super::backjump::{Cause, Reentry};
use super::bounds;
use super::findings::are_apart;
use super::replan::Impasse;
use super::step::RunningStep;
use super::{Fractions, Opaque, Others, RegisterFile, Transfer, Workplace};
use crate::program::{BlockSolve, Register, Subprogram};
use crate::{Fault, Program, Result, Status, explain};
use solver::optimize::{self, Enumerated, Optimized, Sense};
use solver::system::{Points, Solved, Start};
use solver::{Ball, Longs, Scratch};
use std::sync::Arc;
use synth::BlockKind;

/// What the solver made of a block.
enum BlockOutcome {
    Found(BlockPoints),
    /// The rows and constraints that conflict, and the unknowns at which to show them.
    Infeasible(Vec<usize>, Vec<usize>, Option<Vec<f64>>),
    NotConverged(Vec<(usize, f64)>),
    Unbounded,
    Receding,
    Limit,
}

#[derive(Default)]
struct BlockPoints {
    points: Vec<Vec<f64>>,
    fixed: Vec<bool>,
    complete: bool,
    freedom: Option<Points>,
    notes: Vec<String>,
    /// Those of an optimum.
    errors: Vec<f64>,
}

impl From<Enumerated> for BlockOutcome {
    fn from(found: Enumerated) -> Self {
        match found {
            Enumerated::Points { points, fixed, complete } => {
                Self::Found(BlockPoints { points, fixed, complete, ..BlockPoints::default() })
            }
            Enumerated::Infeasible { equations, constraints } => Self::Infeasible(equations, constraints, None),
            Enumerated::NotConverged => Self::NotConverged(Vec::new()),
            Enumerated::Limit => Self::Limit,
        }
    }
}

impl From<Solved> for BlockOutcome {
    fn from(solved: Solved) -> Self {
        match solved {
            Solved::Points(found) => Self::Found(BlockPoints {
                points: found.points.clone(),
                fixed: found.fixed.clone(),
                complete: found.complete,
                freedom: Some(found),
                ..BlockPoints::default()
            }),
            Solved::Infeasible { equations, constraints, point } => {
                Self::Infeasible(equations, constraints, Some(point))
            }
            Solved::NotConverged { off, .. } => Self::NotConverged(off),
        }
    }
}

/// Why the laws apart from an objective cannot hold, if this is the `position` at which to ask. Equations alone that nobody asks
/// about may have no solution.
pub(super) fn conflict_apart<V: Opaque>(
    body: &Subprogram,
    position: usize,
    registers: &mut RegisterFile<V>,
    work: &mut Workplace<V>,
) -> Result<Option<Fault>> {
    let Some(apart) = body.apart.as_ref().filter(|apart| apart.before == position) else { return Ok(None) };
    let mut known = Vec::new();
    registers.gather(body, &apart.known, Register(u32::MAX), &mut known)?;
    let values = [vec![f64::NAN; apart.system.unknowns], known].concat();
    let (tolerance, work_limit) = (work.planner.tolerance, work.planner.work_limit);
    let start = Start { values: &values, errors: &[], guesses: &[], tolerance, more: false, work_limit };
    let conflict =
        optimize::refute(&apart.system, &start, work.scratch).filter(|(_, constraints)| !constraints.is_empty());
    Ok(conflict.map(|(rows, constraints)| {
        let laws = rows.iter().map(|&at| apart.rows[at]).chain(constraints.iter().map(|&at| apart.constraints[at]));
        explain::conflict_apart(&body.layout, laws.collect())
    }))
}

/// Whether a procedure, or a subtask of it, merely has no value for some trial values.
fn is_undefined(fault: &Fault) -> bool {
    matches!(fault.status(), Status::Failed | Status::Contradictory | Status::NotConverged)
}

/// The solutions of a block with whole numbers, or with open choices from lists. A choice that the laws leave open is
/// the user's to make, unless all solutions are wanted.
fn listed(
    block: &BlockSolve,
    start: &Start,
    inverter: &solver::Inverter,
    procedures: &mut solver::system::Procedures,
    scratch: &mut Scratch,
) -> Option<Enumerated> {
    let system = block.solver.system();
    let has_integers = !system.integers.is_empty();
    (has_integers || block.kind == BlockKind::Open && optimize::has_choices(system, start)).then_some(())?;
    let found = optimize::enumerate(system, start, inverter, procedures, scratch);
    let is_settled = match &found {
        Enumerated::Points { points, complete, .. } => start.more || (*complete && points.len() == 1),
        other => matches!(other, Enumerated::Infeasible { .. }),
    };
    (has_integers || is_settled).then_some(found)
}

impl<V: Opaque> RunningStep<'_, V> {
    pub fn solve_block(
        &mut self,
        program: &Arc<Program>,
        block: &BlockSolve,
        fractions: Option<&Fractions>,
        work: &mut Workplace<V>,
    ) -> Result<Transfer> {
        let (body, step) = (self.body, self.step);
        let widening = match self.search.reentry.take() {
            Some(Reentry::Partial(fixed)) => return Ok(Impasse { fixed: fixed.to_vec(), ..Impasse::default() }.into()),
            Some(Reentry::Widen { tried, blamed }) => Some((tried, blamed)),
            None => None,
        };
        let more = widening.is_some() || self.findings.wanted == Others::All;
        let mut values = Vec::new();
        self.registers.gather(body, &block.values, step.writes.start, &mut values)?;
        let tolerance = work.planner.tolerance;
        if let Some(fault) = conflict_apart(body, self.position, self.registers, work)? {
            return Ok(Transfer::Abandon(fault));
        }
        let outcome = match fractions.and_then(|exact| exact.point(body, block, &mut values, tolerance, work.scratch)) {
            Some(point) => BlockOutcome::Found(BlockPoints {
                fixed: vec![true; point.len()],
                points: vec![point],
                complete: true,
                ..BlockPoints::default()
            }),
            None => match self.run_solver(program, block, &values, more, work)? {
                BlockOutcome::Infeasible(..) | BlockOutcome::NotConverged(_)
                    if self.zero_within_rounding(&block.values, &mut values, work) =>
                {
                    self.run_solver(program, block, &values, more, work)?
                }
                outcome => outcome,
            },
        };
        let mut found = match (outcome, &widening) {
            (BlockOutcome::Found(found), _) => found,
            (BlockOutcome::Limit, _) => {
                let what = "the work of searching among whole numbers";
                return Err(Fault::limit(what, work.planner.work_limit, "--max-search"));
            }
            (_, Some(_)) => BlockPoints::default(),
            (failure, None) => return Ok(self.fail_block(block, failure, values, work)),
        };
        let (tried, blamed) = widening.unwrap_or_default();
        if !tried.is_empty() {
            found.points.retain(|point| {
                let radii = bounds::radii(found.freedom.as_ref(), point);
                let new = |at: usize| Ball { value: point[at], radius: radii.get(at).copied().unwrap_or(0.0) };
                tried.chunks(point.len()).all(|old| (0..point.len()).any(|at| are_apart(old[at], new(at))))
            });
        }
        if found.points.is_empty() {
            self.search.is_unproved |= block.has_states();
            work.buffers.blame_only(blamed);
            work.buffers.blame_too(&step.reads);
            return Ok(Transfer::Backjump { by_constraint: false });
        }
        let fixed: Vec<Register> =
            step.writes.iter().zip(&found.fixed).filter(|(_, fixed)| **fixed).map(|(at, _)| at).collect();
        if fixed.is_empty() {
            return Ok(Impasse { freedom: found.freedom, ..Impasse::default() }.into());
        }
        if block.kind == BlockKind::Optimum {
            self.findings.remarks = found.notes;
        } else if found.freedom.as_ref().is_some_and(|points| points.has_family) {
            let note = explain::family_apart(body, step);
            self.findings.remarks.retain(|earlier| *earlier != note);
            self.findings.remarks.push(note);
        }
        if let Some(row) = found.freedom.as_ref().and_then(|points| points.limit) {
            let note = explain::limit_taken(&body.layout, block.rows[row]);
            self.findings.remarks.retain(|earlier| *earlier != note);
            self.findings.remarks.push(note);
        }
        self.propose(block, &found.points, found.freedom.as_ref(), work)?;
        bounds::blur(&mut work.buffers.roots, &found.errors, &found.fixed);
        let may_widen = !found.complete && !more && block.kind != BlockKind::Optimum;
        let transfer = self.choose(block.technique(), found.complete, may_widen, work.buffers);
        if !matches!(transfer, Transfer::Advance) {
            return Ok(transfer);
        }
        let is_partial = fixed.len() < step.writes.count();
        self.search.annotate_choice(self.position, &blamed, is_partial.then(|| fixed.as_slice().into()));
        Ok(if is_partial { Impasse { fixed, doubt: None, freedom: found.freedom }.into() } else { transfer })
    }

    fn run_solver(
        &mut self,
        program: &Arc<Program>,
        block: &BlockSolve,
        values: &[f64],
        more: bool,
        work: &mut Workplace<V>,
    ) -> Result<BlockOutcome> {
        let (body, step) = (self.body, self.step);
        let guess =
            |(unknown, declared): (_, &Option<Arc<_>>)| work.guess(body, unknown, declared.as_deref(), self.registers);
        let mut guesses: Vec<_> = step.writes.iter().zip(&block.guesses).map(guess).collect::<Result<_>>()?;
        self.complete_guesses(&mut guesses, work);
        let errors = &self.errors(block, work)?;
        let (tolerance, work_limit) = (work.planner.tolerance, work.planner.work_limit);
        let start = Start { values, errors, guesses: &guesses, tolerance, more, work_limit };
        if block.can_be_refined() {
            let none = &mut |_: usize, _: &[f64], _: &mut [f64]| false;
            if let Some(found) = listed(block, &start, &work.planner.inverter, none, work.scratch) {
                return Ok(found.into());
            }
            let longs = &mut |longs: Longs| self.rough_longs(&block.values, longs, work.caller);
            return Ok(block.solver.solve_with_limits(&start, Some(longs), none, work.scratch).into());
        }
        let Workplace { planner, caller, scratch, .. } = work;
        let sense = self.findings.objective.map_or(Sense::Minimize, |(_, sense)| sense);
        // A program that fails for some inputs is undefined there; one that never gave a value is at fault.
        let (mut failure, mut has_run) = (None::<Fault>, false);
        let mut iterate = |at: usize, inputs: &[f64], outputs: &mut [f64]| {
            if inputs.iter().any(|input| !input.is_finite()) {
                return Err(Fault::failed("an input of an iterated relation is out of range"));
            }
            let call = &block.boxes[at];
            call.trial.iter().zip(inputs).for_each(|(&register, &input)| self.registers.set_number(register, input));
            caller.iterate(program, body, call, self.registers, outputs)
        };
        let procedures = &mut |at: usize, inputs: &[f64], outputs: &mut [f64]| {
            if failure.as_ref().is_some_and(|fault| !is_undefined(fault)) {
                return false;
            }
            let Err(fault) = iterate(at, inputs, outputs) else {
                has_run = true;
                return true;
            };
            if failure.is_none() || !is_undefined(&fault) {
                failure = Some(fault);
            }
            false
        };
        let system = block.solver.system();
        let outcome = if let Some(objective) = block.objective {
            match optimize::optimize(system, objective, sense, &start, &planner.inverter, procedures, scratch) {
                Optimized::Best(best) => BlockOutcome::Found(BlockPoints {
                    notes: explain::of_optimum(body, step, block, &best),
                    points: vec![best.point],
                    fixed: best.fixed,
                    complete: true,
                    freedom: None,
                    errors: best.errors,
                }),
                Optimized::Infeasible { equations, constraints } => {
                    BlockOutcome::Infeasible(equations, constraints, None)
                }
                Optimized::Unbounded => BlockOutcome::Unbounded,
                Optimized::Receding => BlockOutcome::Receding,
                Optimized::NotConverged => BlockOutcome::NotConverged(Vec::new()),
                Optimized::Limit => BlockOutcome::Limit,
            }
        } else if let Some(found) = listed(block, &start, &planner.inverter, procedures, scratch) {
            found.into()
        } else {
            block.solver.solve_with_limits(&start, None, procedures, scratch).into()
        };
        failure.filter(|fault| !has_run || !is_undefined(fault)).map_or(Ok(outcome), Err)
    }

    fn fail_block(
        &mut self,
        block: &BlockSolve,
        outcome: BlockOutcome,
        mut values: Vec<f64>,
        work: &mut Workplace<V>,
    ) -> Transfer {
        let (body, step) = (self.body, self.step);
        let cause = |fault| Cause::Explained(explain::with_origins(fault, body, self.registers, &step.reads, true));
        match outcome {
            BlockOutcome::Infeasible(rows, constraints, point) => {
                let point = point.filter(|point| point.len() == step.writes.count());
                point.iter().for_each(|point| values[..point.len()].copy_from_slice(point));
                let values = point.map(|_| (&values[..], work.planner.tolerance));
                self.fail(cause(explain::infeasible(body, block, &rows, &constraints, values)), work.buffers)
            }
            // Too few equations are a better reason than a search that found no example of them.
            BlockOutcome::NotConverged(_)
                if block.kind == BlockKind::Open && block.rows.len() < step.writes.count() =>
            {
                Impasse::default().into()
            }
            BlockOutcome::NotConverged(off) => {
                let cause = cause(explain::not_converged(body, step, block, &off));
                match block.kind {
                    BlockKind::Optimum => self.fail(cause, work.buffers),
                    _ => Impasse::in_doubt(cause).into(),
                }
            }
            BlockOutcome::Receding => {
                self.fail(cause(explain::receding(&body.layout, self.findings.objective)), work.buffers)
            }
            _ => Transfer::Abandon(explain::unbounded(&body.layout, self.findings.objective)),
        }
    }
}
