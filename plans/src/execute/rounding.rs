//! No verdict rests on the last digit of a given that has all the digits of a float, since that is likely to be the
//! rounding of an earlier answer.
//!
//! Only a cancellation lets that digit matter, and then the operands of a step have been replayed. The step is then
//! asked once more, with such givens as wide as their rounding.

use super::replay::Precision;
use super::step::RunningStep;
use super::{Caller, Opaque, Workplace};
use crate::program::{Check, Register, Solve, Test};
use solver::{Knowns, Long, Longs, Outcome};

impl<V: Opaque> RunningStep<'_, V> {
    /// Whether a `claim` about the operands can be true within that rounding, but is not for the givens as they stand.
    #[cold]
    fn rests_on_rounding(
        &self,
        operands: &[Register],
        work: &mut Workplace<V>,
        mut claim: impl FnMut(&[Long], &mut Workplace<V>) -> bool,
    ) -> bool {
        let (state, wanted) = ((self.body, &*self.registers), (operands, self.step.writes.start));
        let mut holds = |precision| claim(&self.history.replay(state, wanted, precision, work.caller), work);
        holds(Precision::rough()) && !holds(Precision::first())
    }

    /// The operands at any precision, except that those which rest on such givens are as wide as that makes them.
    pub(super) fn rough_longs(&self, operands: &[Register], longs: Longs, caller: &dyn Caller<V>) -> Vec<Long> {
        let (state, wanted) = ((self.body, &*self.registers), (operands, self.step.writes.start));
        let [rough, exact, long] = [Precision::rough(), Precision::first(), Precision::exact(longs)]
            .map(|precision| self.history.replay(state, wanted, precision, caller));
        let choose = |((rough, exact), long): ((Long, Long), Long)| {
            if rough.log_radius() > exact.log_radius() { rough } else { long }
        };
        rough.into_iter().zip(exact).zip(long).map(choose).collect()
    }

    /// Whether a check that has failed holds within it. At a bound of 0 the tolerance leaves no such room.
    pub(super) fn holds_within_rounding(&self, check: &Check, work: &mut Workplace<V>) -> bool {
        !self.registers.longs.is_empty()
            && !matches!(&check.test, Test::Constraint(own) if !own.is_loose())
            && self.rests_on_rounding(&check.operands, work, |values, work| {
                let (balls, longs): (Vec<_>, _) = (values.iter().map(Long::ball).collect(), &mut |_| values.to_vec());
                check.test.check(&mut Knowns::new(&balls, longs), work.planner.tolerance, work.scratch) == Some(true)
            })
    }

    /// Whether an equation holds within it for any value of its unknown, so that a root, or none, says nothing.
    #[inline]
    pub(super) fn is_free_within_rounding(&self, solve: &Solve, outcome: &Outcome, work: &mut Workplace<V>) -> bool {
        let (equation, unknown) = (solve.inversion.equation(), solve.inversion.unknown());
        let is_needed =
            || matches!(outcome, Outcome::Roots { .. }) && equation.plainly_needs(unknown, &work.buffers.balls);
        !self.registers.longs.is_empty()
            && !is_needed()
            && self.rests_on_rounding(&solve.operands, work, |values, _| equation.may_hold_for_any(unknown, values))
    }

    /// For a block that has failed: makes those of its `values` zero that are so within it. False if there are none.
    pub(super) fn zero_within_rounding(
        &self,
        operands: &[Register],
        values: &mut [f64],
        work: &mut Workplace<V>,
    ) -> bool {
        let mut has_any = false;
        for (&operand, value) in operands.iter().zip(values).filter(|(operand, _)| **operand < self.step.writes.start) {
            if self.rests_on_rounding(&[operand], work, |own, _| own[0].may_be_zero()) {
                (*value, has_any) = (0.0, true);
            }
        }
        has_any
    }
}
