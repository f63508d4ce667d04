//! Equations that say nothing of an unknown, as far as the bounds of their other values can tell.

use expr::{Arithmetic, Ball, Balls, Long, Longs};

use crate::{Binary, Equation, VarId};

/// Values at which no law is likely to hold by chance. The last is beyond the error of any term that is merely added.
const PROBES: [f64; 3] = [0.618, 7.39, 1e300];
/// A residual whose bound is a smaller part of it does not come from the last digits of the givens.
const PLAIN: f64 = 1e-3;

impl Equation {
    /// Whether floats show that it fails for some value of the unknown.
    pub fn plainly_needs(&self, unknown: VarId, values: &[Ball]) -> bool {
        let residual = self.residual_at(&mut Balls, values, (unknown, Ball::exact(PROBES[0])));
        residual.value != 0.0 && residual.is_within(PLAIN)
    }

    /// Whether the bounds of the other values leave it open, wherever the unknown is, that the sides are equal.
    pub fn may_hold_for_any(&self, unknown: VarId, values: &[Long]) -> bool {
        PROBES.into_iter().all(|probe| {
            let longs = &mut Longs::new(Longs::PRECISIONS[0]);
            let residual = self.residual_at(longs, values, (unknown, Long::decimal(probe))).ball();
            residual.radius > 0.0 && residual.overlaps(Ball::exact(0.0))
        })
    }

    fn residual_at<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        values: &[A::Number],
        at: (VarId, A::Number),
    ) -> A::Number {
        let read = |var: VarId| values.get(var.index()).filter(|_| var != at.0).unwrap_or(&at.1).clone();
        let [left, right] = [self.lhs(), self.rhs()].map(|side| side.evaluate_in(arithmetic, read, &mut Vec::new()));
        arithmetic.binary(Binary::Sub, &left, &right)
    }
}
