//! Equations, and what it means for one to hold.

use expr::{Arithmetic, Ball, Balls, Long, Longs};
use smallvec::SmallVec;

use crate::knowns::{FLOAT_BITS, SIGN_BITS, long_nodes, settle};
use crate::size::{Measured, Sizes};
use crate::tolerances::{ACCURATE, GENERIC, LEAST_SIZE};
use crate::{Binary, Comparison, Expr, Knowns, Node, NodeId, Remarks, Scratch, VarId};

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

/// Whether the tolerance counts for it.
pub(crate) fn is_loose(comparison: Comparison) -> bool {
    comparison.test(0.0, 0.0)
}

/// How two sides compare, if their bounds and their own sizes are enough to tell.
#[inline]
pub(crate) fn plain_verdict([left, right]: [Ball; 2], comparison: Comparison, tolerance: f64) -> Option<bool> {
    let (gap, reach) = ((left.value - right.value).abs(), left.radius + right.radius);
    let is_clear = gap > 2.0 * reach || reach == 0.0;
    match is_clear && comparison.test(left.value, right.value) {
        _ if !(gap + reach).is_finite() => None,
        true => Some(true),
        false if is_loose(comparison) => {
            (gap + reach <= tolerance * left.value.abs().max(right.value.abs())).then_some(true)
        }
        false => is_clear.then_some(false),
    }
}

/// A division by zero that leaves a side of an equation undefined.
#[derive(Clone, Debug)]
pub struct ZeroDivision {
    /// Over the equation's variables.
    pub divisor: Expr,
    /// Whether the dividend is zero too.
    pub is_indeterminate: bool,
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

    /// Whether a side calls a function that [is slow](expr::Supplied::is_slow).
    pub fn is_slow(&self) -> bool {
        self.lhs.nodes().iter().chain(self.rhs.nodes()).any(Node::is_slow)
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
        let term = |var: VarId| Measured::term(var.read(values));
        let mut size = |side: &Expr| side.evaluate_in(&mut Sizes::new(tolerance), term, &mut scratch.measures).size;
        size(&self.lhs).max(size(&self.rhs)).max(LEAST_SIZE)
    }

    /// Whether both sides are affine in the chosen variables, whatever the others are.
    pub fn is_linear_in(&self, unknowns: impl Fn(VarId) -> bool) -> bool {
        self.lhs.is_linear_in(&unknowns) && self.rhs.is_linear_in(&unknowns)
    }

    /// [`holds`](Self::holds), for sides that are already evaluated.
    pub(crate) fn agree(&self, sides: Sides, values: &[f64], tolerance: f64, scratch: &mut Scratch) -> bool {
        let mut is_within_terms = || {
            let size = self.size(values, tolerance, scratch);
            size.is_finite() && (sides.left - sides.right).abs() <= tolerance * size
        };
        sides.plainly_agree(tolerance) || (sides.are_finite() && is_within_terms())
    }

    /// Both sides with their bounds.
    #[inline]
    pub(crate) fn balls(&self, value: impl Fn(VarId) -> Ball, scratch: &mut Scratch) -> [Ball; 2] {
        [&self.lhs, &self.rhs].map(|side| side.evaluate_in(&mut Balls, &value, &mut scratch.balls))
    }

    /// Both sides, or the limit of one that is 0/0.
    pub(crate) fn long_sides(&self, values: &[Long], longs: Longs, remarks: &mut Remarks) -> [Long; 2] {
        [&self.lhs, &self.rhs].map(|side| match side.root() {
            Some(root) => remarks.value_or_limit(side, root, values, &long_nodes(side, values, longs), longs),
            None => Long::UNDEFINED,
        })
    }

    /// [`holds`](Self::holds), beyond any doubt from rounding. `None` if no precision can tell.
    #[inline]
    pub fn check(&self, knowns: &mut Knowns, tolerance: f64, scratch: &mut Scratch) -> Option<bool> {
        self.compare(Comparison::Equal, knowns, tolerance, scratch)
    }

    #[inline]
    pub(crate) fn compare(
        &self,
        how: Comparison,
        knowns: &mut Knowns,
        tolerance: f64,
        scratch: &mut Scratch,
    ) -> Option<bool> {
        let sides = self.balls(|var| knowns.ball(var), scratch);
        plain_verdict(sides, how, tolerance).or_else(|| self.compare_with_care(sides, how, knowns, tolerance, scratch))
    }

    fn compare_with_care(
        &self,
        [left, right]: [Ball; 2],
        how: Comparison,
        knowns: &mut Knowns,
        tolerance: f64,
        scratch: &mut Scratch,
    ) -> Option<bool> {
        let values: SmallVec<[f64; 16]> = knowns.balls.iter().map(|ball| ball.value).collect();
        let size = Some(self.size(&values, tolerance, scratch)).filter(|size| size.is_finite()).unwrap_or(0.0);
        let (gap, reach) = ((left.value - right.value).abs(), left.radius + right.radius);
        if is_loose(how) && (gap + reach).is_finite() && (gap - tolerance * size).abs() > 2.0 * reach {
            return Some(gap < tolerance * size || how.test(left.value, right.value));
        }
        let gap = settle(SIGN_BITS, |mut longs| {
            let [left, right] = self.long_sides(&(knowns.longs)(longs), longs, &mut knowns.remarks);
            let (gap, size) =
                (longs.binary(Binary::Sub, &left, &right), size.log2().max(left.log_size()).max(right.log_size()));
            if is_loose(how) && gap.log_bound() <= size + tolerance.log2() { Long::ZERO } else { gap }
        });
        match gap.sign() {
            _ if gap.is_undefined() => Some(false),
            Some(sign) => Some(how.test(f64::from(sign as i8), 0.0)),
            None => (is_loose(how) && gap.is_bounded()).then_some(true),
        }
    }

    /// Both sides with all their digits, or their limits.
    pub fn accurate_sides(&self, knowns: &mut Knowns, scratch: &mut Scratch) -> Sides {
        let balls = self.balls(|var| knowns.ball(var), scratch);
        let [left, right] = [0, 1].map(|side| match balls[side] {
            ball if ball.is_within(ACCURATE) => ball.value,
            _ => settle(FLOAT_BITS, |longs| {
                self.long_sides(&(knowns.longs)(longs), longs, &mut knowns.remarks)[side].clone()
            })
            .nearest(),
        });
        Sides { left, right }
    }

    /// A division by zero that leaves a side without a value or a limit, whatever the `unknown` is.
    pub fn division_by_zero(
        &self,
        unknown: Option<VarId>,
        knowns: &mut Knowns,
        scratch: &mut Scratch,
    ) -> Option<ZeroDivision> {
        [&self.lhs, &self.rhs].into_iter().find_map(|side| {
            let ball = |var| if Some(var) == unknown { Ball::exact(GENERIC) } else { knowns.ball(var) };
            side.evaluate_in(&mut Balls, ball, &mut scratch.balls);
            let divisor =
                |node: &Node| if let Node::Binary(Binary::Div, _, divisor) = *node { Some(divisor) } else { None };
            let may_vanish = |divisor: NodeId| scratch.balls[divisor.index()].overlaps(Ball::exact(0.0));
            side.nodes().iter().filter_map(divisor).any(may_vanish).then_some(())?;
            let nodes_at = |longs| {
                let mut values = (knowns.longs)(longs);
                unknown.and_then(|var| values.get_mut(var.index())).into_iter().for_each(|x| *x = Long::float(GENERIC));
                (long_nodes(side, &values, longs), values, longs)
            };
            let is_decided = |root: &Long| root.is_bounded() || root.is_undefined();
            let (nodes, values, longs) =
                Longs::rising().map(nodes_at).find(|(nodes, ..)| nodes.last().is_some_and(is_decided))?;
            Remarks::default()
                .value_or_limit(side, side.root()?, &values, &nodes, longs)
                .is_undefined()
                .then_some(())?;
            let (division, dividend) = side.divisions_by_zero(side.root()?, &nodes).pop()?;
            let mut builder = expr::Builder::default();
            let places = builder.import(side, expr::Builder::variable);
            let divisor = builder.expr(places[divisor(&side.nodes()[division.index()])?.index()]);
            Some(ZeroDivision { divisor, is_indeterminate: nodes[dividend.index()].is_zero() })
        })
    }
}
