//! The steps that solve one equation, or check one.

use super::backjump::{Backjumping, Cause, Conflict};
use super::replan::Impasse;
use super::{Findings, Opaque, RegisterFile, StepBuffers, Transfer, Workplace};
use crate::Result;
use crate::number::nearly_whole;
use crate::program::{Check, Instruction, Register, Solve, StartingValue, Subprogram, Technique, Test};
use solver::{Bounds, Difficulty, Method, Outcome};

/// A step, and the parts of its execution that it may change.
pub(super) struct RunningStep<'s, V> {
    pub body: &'s Subprogram,
    pub step: &'s Instruction,
    pub position: usize,
    pub registers: &'s mut RegisterFile<V>,
    pub search: &'s mut Backjumping<V>,
    pub findings: &'s mut Findings<V>,
}

impl<V: Opaque> RunningStep<'_, V> {
    #[inline]
    pub fn check(&mut self, check: &Check, work: &mut Workplace<V>) -> Result<Transfer> {
        let (values, tolerance) = (&mut work.buffers.values, work.planner.tolerance);
        self.registers.gather(self.body, &check.operands, self.step.writes.start, values)?;
        let (holds, is_constraint) = match &check.test {
            Test::Equation(equation) => (equation.holds(values, tolerance, work.scratch), false),
            Test::Constraint(constraint) => (constraint.holds(values, tolerance, work.scratch), true),
        };
        if holds {
            return Ok(Transfer::Advance);
        }
        let cause = Cause::Broken { is_constraint, values: values.as_slice().into() };
        Ok(self.fail(cause, work.buffers))
    }

    #[inline]
    pub fn solve(&mut self, solve: &Solve, work: &mut Workplace<V>) -> Result<Transfer> {
        let outcome = work.find_roots(self.body, self.step, solve, self.registers, false)?;
        if let (Outcome::Roots { method: Method::Formula, complete: true }, [root]) =
            (&outcome, &work.buffers.roots[..])
            && solve.difficulty < Difficulty::SeveralRoots
            && !solve.integer
        {
            self.registers.set_number(self.step.writes.start, *root);
            return Ok(Transfer::Advance);
        }
        let values = work.buffers.values.as_slice().into();
        let cause = match outcome {
            Outcome::Roots { method, complete } => {
                let first = work.buffers.roots.first().copied().unwrap_or_default();
                if solve.integer {
                    work.keep_whole();
                }
                if !work.buffers.roots.is_empty() {
                    let technique = if method == Method::Formula { Technique::Formula } else { Technique::Iteration };
                    return Ok(self.choose(technique, complete, solve.inversion.is_periodic(), work.buffers));
                }
                Cause::NotWhole { root: first, values }
            }
            Outcome::NoRoot => Cause::NoRoot { values },
            Outcome::AnyValue => return Ok(Impasse::default().into()),
            Outcome::NotConverged => return Ok(Impasse::in_doubt(Cause::NotConverged { values }).into()),
        };
        Ok(self.fail(cause, work.buffers))
    }

    pub fn fail(&mut self, cause: Cause, buffers: &mut StepBuffers) -> Transfer {
        self.search.fail(self.body, Conflict { step: self.position, cause }, buffers)
    }
}

impl<V: Opaque> Workplace<'_, V> {
    /// Leaves the roots of a step in the buffers, best first.
    #[inline]
    pub(super) fn find_roots(
        &mut self,
        body: &Subprogram,
        step: &Instruction,
        solve: &Solve,
        registers: &RegisterFile<V>,
        more_periods: bool,
    ) -> Result<Outcome> {
        let (unbound, tolerance) = (step.writes.start, self.planner.tolerance);
        let mut search = solver::Search { bounds: Bounds::ALL, guess: None, tolerance, more_periods };
        if solve.difficulty >= Difficulty::SeveralRoots {
            for bound in &solve.bounds {
                registers.gather(body, &bound.operands, unbound, &mut self.buffers.values)?;
                bound.constraint.narrow(bound.unknown, &mut self.buffers.values, &mut search.bounds, self.scratch);
            }
            search.guess = self.guess(body, unbound, solve.guess.as_deref(), registers)?;
        }
        let StepBuffers { values, roots, .. } = &mut *self.buffers;
        registers.gather(body, &solve.operands, unbound, values)?;
        let mut outcome = solve.inversion.roots(values, &search, self.scratch, roots);
        if matches!(outcome, Outcome::NoRoot) && search.bounds != Bounds::ALL {
            // A root outside the bounds fails the check of its constraint, which can then be named.
            search.bounds = Bounds::ALL;
            if matches!(solve.inversion.roots(values, &search, self.scratch, roots), Outcome::Roots { .. }) {
                roots.truncate(2);
                outcome = Outcome::Roots { method: Method::Formula, complete: true };
            }
        }
        Ok(outcome)
    }

    /// The starting value for `unknown`: the caller's, or else the class's.
    pub(super) fn guess(
        &mut self,
        body: &Subprogram,
        unknown: Register,
        declared: Option<&StartingValue>,
        registers: &RegisterFile<V>,
    ) -> Result<Option<f64>> {
        if let Some(guess) = self.caller.guess(&body.layout, body.slot(unknown)) {
            return Ok(Some(guess));
        }
        let Some(StartingValue { formula, operands }) = declared else { return Ok(None) };
        registers.gather(body, operands, unknown, &mut self.buffers.values)?;
        Ok(Some(formula.evaluate(&self.buffers.values, self.scratch)).filter(|guess| guess.is_finite()))
    }

    /// Keeps the roots that are whole numbers.
    pub(super) fn keep_whole(&mut self) {
        let tolerance = self.planner.tolerance;
        self.buffers.roots.retain_mut(|root| nearly_whole(*root, tolerance).map(|whole| *root = whole).is_some());
    }
}
