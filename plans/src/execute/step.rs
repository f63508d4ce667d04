//! The steps that solve one equation, or check one.

use super::backjump::{Backjumping, Cause, Conflict, Evidence};
use super::replan::Impasse;
use super::replay::{History, Precision};
use super::{Findings, Opaque, RegisterFile, StepBuffers, Transfer, Workplace};
use crate::Result;
use crate::number::nearly_whole;
use crate::program::{Check, Instruction, Register, Solve, StartingValue, Subprogram, Technique, Test};
use solver::{Ball, Bounds, Difficulty, Equation, Knowns, Method, Outcome, Remarks, Scratch, VarId};

/// A step, and the parts of its execution that it may change.
pub(super) struct RunningStep<'s, V> {
    pub body: &'s Subprogram,
    pub step: &'s Instruction,
    pub position: usize,
    pub registers: &'s mut RegisterFile<V>,
    pub history: History<'s, V>,
    pub search: &'s mut Backjumping<V>,
    pub findings: &'s mut Findings<V>,
}

impl<V: Opaque> RunningStep<'_, V> {
    /// Does some work with the values of the `operands`, whose balls are in the buffers.
    #[inline(always)]
    pub fn with_knowns<T>(
        &self,
        operands: &[Register],
        work: &mut Workplace<V>,
        task: impl FnOnce(&mut Knowns, &mut Scratch) -> T,
    ) -> (T, Remarks) {
        let (state, wanted, caller) =
            ((self.body, &*self.registers), (operands, self.step.writes.start), &*work.caller);
        let longs = &mut |longs| self.history.replay(state, wanted, Precision::exact(longs), caller);
        let knowns = &mut Knowns::new(&work.buffers.balls, longs);
        (task(knowns, work.scratch), knowns.remarks)
    }

    #[inline]
    pub fn check(&mut self, check: &Check, work: &mut Workplace<V>) -> Result<Transfer> {
        self.registers.gather_balls(self.body, &check.operands, self.step.writes.start, &mut work.buffers.balls)?;
        let tolerance = work.planner.tolerance;
        let test = |knowns: &mut Knowns, scratch: &mut Scratch| check.test.check(knowns, tolerance, scratch);
        let (verdict, remarks) = self.with_knowns(&check.operands, work, test);
        if verdict == Some(true) || self.holds_within_rounding(check, work) {
            self.search.remark(self.position, remarks);
            return Ok(Transfer::Advance);
        }
        let evidence = self.evidence(check.test.boundary(), None, &check.operands, work);
        let find = |knowns: &mut Knowns, scratch: &mut Scratch| check.test.boundary().accurate_sides(knowns, scratch);
        let (sides, _) = self.with_knowns(&check.operands, work, find);
        let is_constraint = matches!(check.test, Test::Constraint(_));
        let cause = if verdict.is_some() {
            Cause::Broken { is_constraint, sides, evidence }
        } else {
            Cause::Undecided { evidence }
        };
        Ok(self.fail(cause, work.buffers))
    }

    /// What the message of a failure needs.
    fn evidence(
        &self,
        law: &Equation,
        unknown: Option<VarId>,
        operands: &[Register],
        work: &mut Workplace<V>,
    ) -> Evidence {
        let find = |knowns: &mut Knowns, scratch: &mut Scratch| law.division_by_zero(unknown, knowns, scratch);
        let (division, _) = self.with_knowns(operands, work, find);
        Evidence {
            values: work.buffers.balls.iter().map(|ball| ball.value).collect(),
            division: division.map(Box::new),
        }
    }

    #[inline]
    pub fn solve(&mut self, solve: &Solve, work: &mut Workplace<V>) -> Result<Transfer> {
        let (outcome, remarks) =
            work.find_roots((self.body, self.registers), self.step, solve, &self.history, false)?;
        self.search.remark(self.position, remarks);
        if self.is_free_within_rounding(solve, &outcome, work) {
            return Ok(Impasse::default().into());
        }
        if let (Outcome::Roots { method: Method::Formula, complete: true }, [root]) =
            (&outcome, &work.buffers.roots[..])
            && solve.difficulty < Difficulty::SeveralRoots
            && !solve.integer
        {
            self.registers.set_ball(self.step.writes.start, *root);
            return Ok(Transfer::Advance);
        }
        let first = work.buffers.roots.first().map_or(0.0, |root| root.value);
        if solve.integer {
            work.keep_whole();
        }
        if let (Outcome::Roots { method, complete }, [_, ..]) = (outcome, &work.buffers.roots[..]) {
            let technique = if method == Method::Formula { Technique::Formula } else { Technique::Iteration };
            return Ok(self.choose(technique, complete, solve.inversion.is_periodic(), work.buffers));
        }
        let evidence =
            self.evidence(solve.inversion.equation(), Some(solve.inversion.unknown()), &solve.operands, work);
        Ok(match outcome {
            Outcome::Roots { .. } => self.fail(Cause::NotWhole { root: first, evidence }, work.buffers),
            Outcome::NoRoot => self.fail(Cause::NoRoot { evidence }, work.buffers),
            Outcome::AnyValue => Impasse::default().into(),
            Outcome::NotConverged => Impasse::in_doubt(Cause::NotConverged { remarks, evidence }).into(),
        })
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
        (body, registers): (&Subprogram, &RegisterFile<V>),
        step: &Instruction,
        solve: &Solve,
        history: &History<V>,
        more_periods: bool,
    ) -> Result<(Outcome, Remarks)> {
        let (unbound, tolerance) = (step.writes.start, self.planner.tolerance);
        let mut search = solver::Search { bounds: Bounds::ALL, guess: None, tolerance, more_periods };
        if solve.difficulty >= Difficulty::SeveralRoots {
            for bound in &solve.bounds {
                registers.gather(body, &bound.operands, unbound, &mut self.buffers.values)?;
                bound.constraint.narrow(bound.unknown, &mut self.buffers.values, &mut search.bounds, self.scratch);
            }
            search.guess = self.guess(body, unbound, solve.guess.as_deref(), registers)?;
        }
        let StepBuffers { balls, roots, .. } = &mut *self.buffers;
        registers.gather_balls(body, &solve.operands, unbound, balls)?;
        let wanted = (&solve.operands[..], unbound);
        let longs = &mut |longs| history.replay((body, registers), wanted, Precision::exact(longs), self.caller);
        let knowns = &mut Knowns::new(balls, longs);
        if !body.layout.logic().states.is_empty() {
            knowns.accuracy = super::bounds::STATE_ERROR;
        }
        let mut outcome = solve.inversion.solve(knowns, &search, self.scratch, roots);
        if matches!(outcome, Outcome::NoRoot) && search.bounds != Bounds::ALL {
            // A root outside the bounds fails the check of its constraint, which can then be named.
            search.bounds = Bounds::ALL;
            if matches!(solve.inversion.solve(knowns, &search, self.scratch, roots), Outcome::Roots { .. }) {
                roots.truncate(2);
                outcome = Outcome::Roots { method: Method::Formula, complete: true };
            }
        }
        Ok((outcome, knowns.remarks))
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
        self.buffers
            .roots
            .retain_mut(|root| nearly_whole(root.value, tolerance).map(|whole| *root = Ball::exact(whole)).is_some());
    }
}
