//! Residuals of linear equations to twice the usual precision, so that refinement repairs ill conditioning.

use super::ValueId;
use super::model::{Evaluator, disturb};
use crate::random::Random;
use crate::tolerances::PERTURBATION;
use crate::{Binary, Constant, Expr, Node, Unary};

/// The sum of two numbers, of which the second is within the rounding of the first.
#[derive(Clone, Copy, Debug)]
struct Double(f64, f64);

impl Double {
    /// Knuth's two-sum.
    fn sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        let part = sum - a;
        Self(sum, (a - (sum - part)) + (b - part))
    }

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }

    fn add(self, other: Self) -> Self {
        let Self(high, low) = Self::sum(self.0, other.0);
        Self::sum(high, low + self.1 + other.1)
    }

    fn mul(self, other: Self) -> Self {
        let high = self.0 * other.0;
        Self::sum(high, self.0.mul_add(other.0, -high) + self.0 * other.1 + self.1 * other.0)
    }

    fn div(self, other: Self) -> Self {
        let high = self.0 / other.0;
        Self::sum(high, self.add(other.mul(Self(-high, 0.0))).0 / other.0)
    }
}

/// Evaluates arithmetic in [`Double`]s, with literals as they were written.
#[derive(Debug, Default)]
pub(super) struct Precise {
    nodes: Vec<Double>,
    /// If there is one, all that was rounded before it got here is disturbed by about as much.
    pub jitter: Option<Random>,
}

impl Precise {
    pub fn residuals(&mut self, model: &mut Evaluator, x: &[f64], out: &mut [f64]) {
        let part = model.part;
        for (row, residual) in part.system.equations.iter().zip(out) {
            model.load(&row.operands, x);
            let [left, right] =
                [row.shape.lhs(), row.shape.rhs()].map(|side| self.evaluate(side, &row.operands, model));
            *residual = left.add(right.neg()).0;
        }
    }

    fn evaluate(&mut self, side: &Expr, ids: &[ValueId], model: &mut Evaluator) -> Double {
        side.evaluate(&model.operands, model.scratch);
        self.nodes.clear();
        for (node, &plain) in side.nodes().iter().zip(&model.scratch.values) {
            let of = |id: crate::NodeId| self.nodes[id.index()];
            let mut value = match *node {
                Node::Const(ref constant) => literal(constant),
                Node::Unary(Unary::Neg, a) => of(a).neg(),
                Node::Binary(Binary::Add, a, b) => of(a).add(of(b)),
                Node::Binary(Binary::Sub, a, b) => of(a).add(of(b).neg()),
                Node::Binary(Binary::Mul, a, b) => of(a).mul(of(b)),
                Node::Binary(Binary::Div, a, b) => of(a).div(of(b)),
                Node::Binary(Binary::Pow, a, b) if (1..=32).any(|n| f64::from(n) == of(b).0) => {
                    (1..of(b).0 as u8).fold(of(a), |power, _| power.mul(of(a)))
                }
                Node::If(condition, a, b) => of(if model.scratch.values[condition.index()] != 0.0 { a } else { b }),
                _ => Double(plain, 0.0),
            };
            let is_rounded = match *node {
                Node::Var(var) => ids.get(var.index()).is_some_and(|id| id.index() >= model.part.width()),
                Node::Unary(Unary::Neg, _) | Node::If(..) => false,
                Node::Binary(op, ..) => !matches!(op, Binary::Add | Binary::Sub | Binary::Mul | Binary::Div),
                _ => true,
            };
            if let Some(random) = self.jitter.as_mut().filter(|_| is_rounded) {
                value.0 = disturb(value.0, PERTURBATION, random);
            }
            self.nodes.push(if value.0.is_finite() { value } else { Double(plain, 0.0) });
        }
        self.nodes.last().copied().unwrap_or(Double(f64::NAN, 0.0))
    }
}

/// A decimal of up to 15 digits is the quotient of two numbers that `f64` holds exactly. Others stay rounded.
fn literal(constant: &Constant) -> Double {
    let (value, mut power) = (constant.value(), 1.0);
    while constant.is_decimal() && power <= 1e22 && (value * power).abs() < 1e15 {
        let digits = (value * power).round();
        if digits / power == value {
            return Double(digits, 0.0).div(Double(power, 0.0));
        }
        power *= 10.0;
    }
    Double(value, 0.0)
}
