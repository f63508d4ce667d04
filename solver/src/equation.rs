//! Equations, and what it means for one to hold.

use crate::size::{LEAST_SIZE, Measured};
use crate::{Expr, Scratch, VarId};

/// The values of the two sides of an equation or a constraint. NaN is undefined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sides {
    pub left: f64,
    pub right: f64,
}

impl Sides {
    #[inline]
    pub(crate) fn are_finite(self) -> bool {
        self.left.is_finite() && self.right.is_finite()
    }

    /// Whether the sides are finite and agree without regard to their terms.
    #[inline]
    pub(crate) fn plainly_agree(self, tolerance: f64) -> bool {
        let gap = (self.left - self.right).abs();
        gap.is_finite() && (gap <= tolerance * self.left.abs() || gap <= tolerance * self.right.abs())
    }
}

/// `lhs = rhs` over the reals.
///
/// ```
/// use solver::{Equation, Expr, Node, Scratch, Unary, VarId};
///
/// let (mut sine, mut zero) = (Expr::default(), Expr::default());
/// let x = sine.push(Node::Var(VarId(0)));
/// sine.push(Node::Unary(Unary::Sin, x));
/// zero.push(Node::Const(0.into()));
/// let equation = Equation::new(sine, zero);
///
/// let scratch = &mut Scratch::default();
/// assert!(equation.holds(&[3.1415927], 1e-6, scratch));
/// assert!(!equation.holds(&[1e-15], 1e-6, scratch));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Equation {
    lhs: Expr,
    rhs: Expr,
}

impl Equation {
    /// An empty side is undefined.
    pub fn new(lhs: Expr, rhs: Expr) -> Self {
        Self { lhs: lhs.finished(), rhs: rhs.finished() }
    }

    /// The left side.
    pub fn lhs(&self) -> &Expr {
        &self.lhs
    }

    /// The right side.
    pub fn rhs(&self) -> &Expr {
        &self.rhs
    }

    /// Evaluates both sides.
    #[inline]
    pub fn sides(&self, values: &[f64], scratch: &mut Scratch) -> Sides {
        Sides { left: self.lhs.evaluate(values, scratch), right: self.rhs.evaluate(values, scratch) }
    }

    /// Both sides, with the derivative of `left - right` in each variable written to its place in `gradient`.
    pub fn gradient(&self, values: &[f64], scratch: &mut Scratch, gradient: &mut [f64]) -> Sides {
        gradient.fill(0.0);
        let mut side = |expr: &Expr, sign: f64| {
            expr.gradient(values, scratch, |var, partial| {
                if let Some(sum) = gradient.get_mut(var.index()) {
                    *sum += sign * partial;
                }
            })
        };
        Sides { left: side(self.lhs(), 1.0), right: side(self.rhs(), -1.0) }
    }

    /// Whether the sides are finite and agree within `tolerance` times the size of their terms.
    pub fn holds(&self, values: &[f64], tolerance: f64, scratch: &mut Scratch) -> bool {
        self.agree(self.sides(values, scratch), values, tolerance, scratch)
    }

    /// The size of the terms, against which [`holds`](Self::holds) measures the difference of the sides.
    pub fn size(&self, values: &[f64], tolerance: f64, scratch: &mut Scratch) -> f64 {
        let mut size = |side| scratch.measures.measure(side, values, tolerance).size;
        size(&self.lhs).max(size(&self.rhs)).max(LEAST_SIZE)
    }

    /// Whether both sides are affine in the chosen variables, whatever the others are.
    pub fn is_linear_in(&self, unknowns: impl Fn(VarId) -> bool) -> bool {
        self.lhs.is_linear_in(&unknowns) && self.rhs.is_linear_in(&unknowns)
    }

    /// [`holds`](Self::holds), for sides that are already evaluated.
    pub(crate) fn agree(&self, sides: Sides, values: &[f64], tolerance: f64, scratch: &mut Scratch) -> bool {
        sides.plainly_agree(tolerance)
            || (sides.are_finite()
                && Measured { value: sides.left - sides.right, size: self.size(values, tolerance, scratch) }
                    .vanishes(tolerance))
    }
}
