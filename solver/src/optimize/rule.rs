//! One equation or constraint over the unknowns alone, and its linear form where it has one.

use crate::exact::evaluate_exactly;
use crate::size::{NOISE, ROUNDING};
use crate::system::ValueId;
use crate::{Binary, Comparison, Constant, Equation, Expr, Node, NodeId, Scratch, Unary, VarId};

/// Every whole number up to this is an `f64`.
pub(super) const LARGEST_WHOLE: f64 = 9_007_199_254_740_992.0;
/// In terms beyond this size, rounding could hide a difference of one.
const COARSE: f64 = 1e13;

/// How the left side must compare with the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    AtMost,
    Below,
    Differs,
}

impl Relation {
    /// Whether it holds of a difference of the sides. A strict one needs more than `noise`; the others allow `slack`.
    pub fn admits(self, gap: f64, slack: f64, noise: f64) -> bool {
        match self {
            Self::Equal => gap.abs() <= slack,
            Self::AtMost => gap <= slack,
            Self::Below => gap < -noise,
            Self::Differs => gap.abs() > noise,
        }
    }

    pub fn is_strict(self) -> bool {
        matches!(self, Self::Below | Self::Differs)
    }
}

/// A position in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Equation(usize),
    Constraint(usize),
}

/// A row whose known operands have become constants, and whose variables are positions among the unknowns.
#[derive(Debug)]
pub(super) struct Rule {
    pub source: Source,
    pub relation: Relation,
    pub sides: Equation,
    pub unknowns: Vec<usize>,
    /// Whether some constant is not whole, and so may have been rounded.
    pub has_fractions: bool,
    /// Whether whole operands give whole results.
    pub keeps_whole: bool,
}

/// An unknown as a variable, and a known value as a constant.
pub(super) fn leaf(id: ValueId, unknowns: usize, values: &[f64]) -> Node {
    if id.index() < unknowns {
        return Node::Var(VarId(id.0));
    }
    values.get(id.index()).and_then(|&value| Constant::from_f64(value)).map_or(Node::Undefined, Node::Const)
}

impl Rule {
    pub fn new(source: Source, shape: &Equation, comparison: Comparison, operand: impl Fn(VarId) -> Node) -> Self {
        let [left, right] = [shape.lhs(), shape.rhs()].map(|side| {
            let mut copy = Expr::default();
            for node in side.nodes() {
                copy.push(if let Node::Var(var) = node { operand(*var) } else { node.clone() });
            }
            copy
        });
        let (relation, sides) = match comparison {
            Comparison::Equal => (Relation::Equal, Equation::new(left, right)),
            Comparison::NotEqual => (Relation::Differs, Equation::new(left, right)),
            Comparison::LessEqual => (Relation::AtMost, Equation::new(left, right)),
            Comparison::Less => (Relation::Below, Equation::new(left, right)),
            Comparison::GreaterEqual => (Relation::AtMost, Equation::new(right, left)),
            Comparison::Greater => (Relation::Below, Equation::new(right, left)),
        };
        let mut unknowns: Vec<_> = sides.lhs().variables().chain(sides.rhs().variables()).map(VarId::index).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        let nodes = || sides.lhs().nodes().iter().chain(sides.rhs().nodes());
        let has_fractions = nodes().any(|node| matches!(node, Node::Const(number) if number.value().fract() != 0.0));
        let keeps_whole = !has_fractions
            && nodes().all(|node| match *node {
                Node::Unary(op, _) => op.is_step() || matches!(op, Unary::Neg | Unary::Abs),
                Node::Binary(op, ..) => op != Binary::Div && !(op.function().is_some_and(|row| row.is_smooth())),
                _ => *node != Node::Pi,
            });
        Self { source, relation, sides, unknowns, has_fractions, keeps_whole }
    }

    /// Whether the rule holds within `tolerance` times the size of its terms, and `give` besides.
    pub fn holds(&self, point: &[f64], tolerance: f64, give: f64, scratch: &mut Scratch) -> bool {
        let sides = self.sides.sides(point, scratch);
        let size = self.sides.size(point, tolerance, scratch);
        if self.keeps_whole
            && size > COARSE
            && tolerance <= ROUNDING
            && let Some(gap) = self.sign_in_whole_numbers(point)
        {
            return self.relation.admits(gap, 0.0, 0.0);
        }
        sides.are_finite() && self.relation.admits(sides.left - sides.right, tolerance * size + give, NOISE * size)
    }

    fn sign_in_whole_numbers(&self, point: &[f64]) -> Option<f64> {
        let mut values = vec![None; point.len()];
        for &unknown in &self.unknowns {
            let value = point[unknown];
            (value.fract() == 0.0 && value.abs() <= LARGEST_WHOLE).then_some(())?;
            values[unknown] = crate::BigRational::from_float(value);
        }
        let [left, right] = [self.sides.lhs(), self.sides.rhs()].map(|side| evaluate_exactly(side, &values));
        Some(f64::from(left?.cmp(&right?) as i8))
    }

    /// The linear form, given the `values` of the pinned unknowns and zeros for the others.
    pub fn line(&self, values: &[f64], pinned: &[bool], give: f64, scratch: &mut Scratch) -> Option<Line> {
        let mut parts: Vec<(usize, f64)> = Vec::new();
        let mut constant = 0.0;
        for (side, sign) in [(self.sides.lhs(), 1.0), (self.sides.rhs(), -1.0)] {
            side.evaluate(values, scratch);
            is_affine(side, pinned, &scratch.values).then_some(())?;
            constant +=
                sign * side.gradient(values, scratch, |var, derivative| parts.push((var.index(), sign * derivative)));
        }
        parts.retain(|&(unknown, _)| !pinned[unknown]);
        (constant.is_finite() && parts.iter().all(|(_, derivative)| derivative.is_finite())).then_some(())?;
        parts.sort_by_key(|&(unknown, _)| unknown);
        let terms = parts.chunk_by(|a, b| a.0 == b.0).filter_map(|same| {
            let (sum, size) = same.iter().fold((0.0, 0.0), |(sum, size), (_, part)| (sum + part, size + part.abs()));
            (f64::abs(sum) > NOISE * size).then_some((same[0].0, sum))
        });
        let size = self.sides.size(values, ROUNDING, scratch);
        let is_noise = size < COARSE && constant.abs() <= NOISE * size;
        let constant = if is_noise { 0.0 } else { constant };
        Some(Line { terms: terms.collect(), constant, size, relation: self.relation, give })
    }
}

/// Unlike [`Expr::is_linear_in`], this knows the values of the nodes that no open unknown reaches.
fn is_affine(expr: &Expr, pinned: &[bool], values: &[f64]) -> bool {
    const CURVED: u8 = 2;
    let mut degrees: Vec<u8> = Vec::with_capacity(expr.nodes().len());
    for node in expr.nodes() {
        let of = |id: NodeId| degrees[id.index()];
        let is = |id: NodeId, number: f64| of(id) == 0 && values[id.index()] == number;
        degrees.push(match *node {
            Node::Var(var) => u8::from(!pinned[var.index()]),
            Node::Unary(Unary::Neg, a) => of(a),
            Node::Binary(Binary::Add | Binary::Sub, a, b) => of(a).max(of(b)),
            Node::Binary(Binary::Mul, a, b) if (is(a, 0.0) || is(b, 0.0)) && of(a) + of(b) < CURVED => 0,
            Node::Binary(Binary::Mul, a, b) => (of(a) + of(b)).min(CURVED),
            Node::Binary(Binary::Div, a, b) if of(b) == 0 => of(a),
            Node::Binary(Binary::Pow, a, b) if is(b, 1.0) => of(a),
            Node::If(condition, a, b) if of(condition) == 0 => of(if is(condition, 0.0) { b } else { a }),
            _ if node.operands().all(|operand| of(operand) == 0) => 0,
            _ => CURVED,
        });
    }
    degrees.last() != Some(&CURVED)
}

/// A sum of terms and a constant, related to zero.
#[derive(Clone, Debug)]
pub(super) struct Line {
    /// Unknowns, none twice, with coefficients that are not zero.
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    /// The size of the terms that make up the constant.
    pub size: f64,
    pub relation: Relation,
    /// By how much it may be off on account of rounded data.
    pub give: f64,
}

impl Line {
    pub fn new(terms: Vec<(usize, f64)>, constant: f64, relation: Relation) -> Self {
        Self { terms, constant, size: constant.abs(), relation, give: 0.0 }
    }

    /// The value, summed with compensation so that it is right to the last digit.
    pub fn at(&self, point: &[f64]) -> f64 {
        let (mut sum, mut error) = (self.constant, 0.0);
        for &(unknown, derivative) in &self.terms {
            let term = derivative * point[unknown];
            let next = sum + term;
            let taken = next - sum;
            error += derivative.mul_add(point[unknown], -term) + (sum - (next - taken)) + (term - taken);
            sum = next;
        }
        sum + error
    }

    /// The change along a direction.
    pub fn along(&self, direction: &[f64]) -> f64 {
        self.terms.iter().map(|&(unknown, derivative)| derivative * direction[unknown]).sum()
    }

    /// The size of the terms but for the constant.
    pub fn reach(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(unknown, derivative)| (derivative * point[unknown]).abs()).sum()
    }

    /// For whole unknowns: the same condition with coprime whole coefficients and the constant rounded, which makes
    /// a strict inequality a weak one. `None` if the coefficients are not in simple proportion.
    pub fn in_whole_numbers(&self) -> Option<Self> {
        let is_whole = |x: f64| x.abs() < COARSE && (x - x.round()).abs() <= NOISE * x.abs();
        let factor = [1.0, 1e3, 1e6, 720_720.0]
            .into_iter()
            .find(|factor| self.terms.iter().all(|(_, derivative)| is_whole(derivative * factor)))?;
        let mut divisor = 0.0;
        for (_, derivative) in &self.terms {
            let mut rest = (derivative * factor).round().abs();
            while rest != 0.0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        let (limit, noise) = (-self.constant * factor / divisor, NOISE * self.size * factor / divisor);
        let slack = noise + self.give * factor / divisor;
        (slack < 0.25).then_some(())?;
        let (limit, relation) = match self.relation {
            Relation::AtMost => ((limit + slack).floor(), Relation::AtMost),
            Relation::Below => ((limit - noise).ceil() - 1.0, Relation::AtMost),
            relation if (limit - limit.round()).abs() <= slack => (limit.round(), relation),
            relation => return Some(Self::new(Vec::new(), 1.0, relation)),
        };
        let terms = self.terms.iter().map(|&(unknown, derivative)| (unknown, (derivative * factor).round() / divisor));
        Some(Self::new(terms.collect(), 0.0 - limit, relation))
    }
}
