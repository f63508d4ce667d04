//! Inequalities, and the bounds that they put on an unknown.

use expr::{Ball, Interval, Intervals};

use crate::equation::is_loose;
use crate::numeric::split;
use crate::tolerances::NOISE;
use crate::{Bounds, Comparison, Equation, Expr, Knowns, Scratch, Sides, VarId};

/// Where an infinite bound is taken to lie.
const FARTHEST: f64 = f64::MAX;

/// A comparison of two expressions that must be true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    boundary: Equation,
    comparison: Comparison,
}

impl Constraint {
    /// An empty side is undefined.
    pub fn new(lhs: Expr, comparison: Comparison, rhs: Expr) -> Self {
        Self { boundary: Equation::new(lhs, rhs), comparison }
    }

    /// The left side.
    pub fn lhs(&self) -> &Expr {
        self.boundary.lhs()
    }

    /// The right side.
    pub fn rhs(&self) -> &Expr {
        self.boundary.rhs()
    }

    /// How the left side must compare with the right.
    pub fn comparison(&self) -> Comparison {
        self.comparison
    }

    /// The equation of the two sides.
    pub fn boundary(&self) -> &Equation {
        &self.boundary
    }

    /// Evaluates both sides.
    pub fn sides(&self, values: &[f64], scratch: &mut Scratch) -> Sides {
        self.boundary.sides(values, scratch)
    }

    /// Whether the sides are finite and compare as they should.
    ///
    /// `<=`, `>=` and `=` allow the tolerance. `<`, `>` and `/=` hold only where the sides differ by more than their
    /// bounds, for values that may be off in their last place.
    pub fn holds(&self, values: &[f64], tolerance: f64, scratch: &mut Scratch) -> bool {
        let sides = self.sides(values, scratch);
        let exactly = self.comparison.test(sides.left, sides.right);
        if is_loose(self.comparison) {
            return sides.are_finite() && (exactly || self.boundary.agree(sides, values, tolerance, scratch));
        }
        let ball = |var: VarId| Ball { radius: 2.0 * Ball::typed(var.read(values)).radius, value: var.read(values) };
        let mut are_apart = || {
            let [left, right] = self.boundary.balls(ball, scratch);
            !left.overlaps(right)
        };
        sides.are_finite() && exactly && are_apart()
    }

    /// The same beyond any doubt from rounding. `None` if no precision can tell.
    #[inline]
    pub fn check(&self, knowns: &mut Knowns, tolerance: f64, scratch: &mut Scratch) -> Option<bool> {
        self.boundary.compare(self.comparison, knowns, tolerance, scratch)
    }

    /// Whether the tolerance counts for it, as it does unless it is strict.
    pub fn is_loose(&self) -> bool {
        is_loose(self.comparison)
    }

    /// Tightens `bounds` on `unknown`, given the other `values`. Whatever satisfies the constraint stays inside.
    ///
    /// The bounds are closed, also for a strict comparison. `values[unknown]` is ignored and overwritten.
    pub fn narrow(&self, unknown: VarId, values: &mut [f64], bounds: &mut Bounds, scratch: &mut Scratch) {
        if self.comparison == Comparison::NotEqual || unknown.index() >= values.len() {
            return;
        }
        if self.boundary.is_linear_in(|var| var == unknown) {
            self.narrow_linear(unknown, values, bounds, scratch);
        } else {
            self.narrow_by_intervals(unknown, values, bounds, scratch);
        }
    }

    /// Shaves off each end what intervals show to be undefined or clearly on the wrong side.
    fn narrow_by_intervals(&self, unknown: VarId, values: &[f64], bounds: &mut Bounds, scratch: &mut Scratch) {
        let others = || self.lhs().variables().chain(self.rhs().variables()).filter(|&var| var != unknown);
        if bounds.is_empty() || others().any(|var| var.read(values).is_nan()) {
            return;
        }
        let mut is_excluded = |a: f64, b: f64| {
            let [left, right] = [self.lhs(), self.rhs()].map(|side| {
                let range = |var: VarId| {
                    if var == unknown { Interval::between(a, b) } else { Interval::point(var.read(values)) }
                };
                side.evaluate_in(&mut Intervals, |var| range(var).into(), &mut scratch.enclosures).range
            });
            let may_hold = |sign: f64| self.comparison.test(sign, 0.0);
            left.is_empty()
                || right.is_empty()
                || (left.low > right.high && !may_hold(1.0))
                || (left.high < right.low && !may_hold(-1.0))
        };
        let (low, high) = (bounds.nearest(-FARTHEST), bounds.nearest(FARTHEST));
        let new_low = shave(low, high, &mut is_excluded);
        let new_high = shave(high, new_low, &mut is_excluded);
        if new_low > low {
            bounds.low = new_low;
        }
        if new_high < high {
            bounds.high = new_high;
        }
    }

    fn narrow_linear(&self, unknown: VarId, values: &mut [f64], bounds: &mut Bounds, scratch: &mut Scratch) {
        values[unknown.index()] = 0.0;
        let (mut derivative, mut derivative_size) = (0.0, 0.0);
        let mut side = |expr: &Expr, sign: f64| {
            expr.gradient(values, scratch, |var, part| {
                if var == unknown {
                    derivative += sign * part;
                    derivative_size += part.abs();
                }
            })
        };
        let (left, right) = (side(self.lhs(), 1.0), side(self.rhs(), -1.0));
        let edge = (right - left) / derivative + 0.0;
        if !edge.is_finite() || derivative.abs() <= NOISE * derivative_size {
            return;
        }
        // Whether the comparison is true just below the edge, and just above it.
        let (below, above) = (self.comparison.test(-derivative, 0.0), self.comparison.test(derivative, 0.0));
        if !below {
            bounds.low = bounds.low.max(edge);
        }
        if !above {
            bounds.high = bounds.high.min(edge);
        }
    }
}

/// The farthest point from `start` towards `end` up to which all is excluded, by bisection.
fn shave(start: f64, end: f64, is_excluded: &mut impl FnMut(f64, f64) -> bool) -> f64 {
    let (mut reached, mut limit) = (start, end);
    if !is_excluded(start, start) {
        return start;
    }
    loop {
        let middle = split(reached, limit, 0.5);
        if middle == reached || middle == limit {
            return reached;
        }
        *(if is_excluded(reached, middle) { &mut reached } else { &mut limit }) = middle;
    }
}
