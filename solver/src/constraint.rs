//! Inequalities, and the bounds that they put on an unknown.

use crate::size::NOISE;
use crate::{Bounds, Comparison, Equation, Expr, Scratch, Sides, VarId};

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
    /// `<=`, `>=` and `=` allow the tolerance. `<`, `>` and `/=` are strict, and take a difference that is only
    /// rounding noise for none.
    pub fn holds(&self, values: &[f64], tolerance: f64, scratch: &mut Scratch) -> bool {
        let sides = self.sides(values, scratch);
        let exactly = self.comparison.test(sides.left, sides.right);
        sides.are_finite()
            && match self.comparison {
                Comparison::LessEqual | Comparison::GreaterEqual | Comparison::Equal => {
                    exactly || self.boundary.agree(sides, values, tolerance, scratch)
                }
                _ if self.lhs().nodes().len() + self.rhs().nodes().len() == 2 => exactly && !sides.plainly_agree(NOISE),
                _ => exactly && !self.boundary.agree(sides, values, NOISE, scratch),
            }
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
        }
    }

    fn narrow_linear(&self, unknown: VarId, values: &mut [f64], bounds: &mut Bounds, scratch: &mut Scratch) {
        values[unknown.index()] = 0.0;
        let (mut slope, mut slope_size) = (0.0, 0.0);
        let mut side = |expr: &Expr, sign: f64| {
            expr.gradient(values, scratch, |var, part| {
                if var == unknown {
                    slope += sign * part;
                    slope_size += part.abs();
                }
            })
        };
        let (left, right) = (side(self.lhs(), 1.0), side(self.rhs(), -1.0));
        let edge = (right - left) / slope + 0.0;
        if !edge.is_finite() || slope.abs() <= NOISE * slope_size {
            return;
        }
        // Whether the comparison is true just below the edge, and just above it.
        let (below, above) = (self.comparison.test(-slope, 0.0), self.comparison.test(slope, 0.0));
        if !below {
            bounds.low = bounds.low.max(edge);
        }
        if !above {
            bounds.high = bounds.high.min(edge);
        }
    }
}
