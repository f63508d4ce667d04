//! One equation or constraint over the unknowns alone.

use crate::exact::evaluate_exactly;
use crate::linear::Extended;
use crate::system::ValueId;
use crate::tolerances::{NOISE, ROUNDING};
use crate::{Binary, Comparison, Constant, Equation, Expr, Node, Scratch, Unary, VarId};

/// Every whole number up to this is an `f64`.
pub(super) const LARGEST_WHOLE: f64 = 9_007_199_254_740_992.0;
/// In terms beyond this size, rounding could hide a difference of one.
pub(super) const COARSE: f64 = 1e13;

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
    /// The constants of each side, in the order of its nodes.
    pub numerals: [Vec<Extended>; 2],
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
        let mut copies = [shape.lhs(), shape.rhs()].map(|side| {
            let (mut copy, mut numerals) = (Expr::default(), Vec::new());
            for node in side.nodes() {
                let own = if let Node::Var(var) = node { operand(*var) } else { node.clone() };
                match (node, &own) {
                    (Node::Const(numeral), _) => numerals.push(Extended::of(numeral)),
                    (_, Node::Const(known)) => numerals.push(Extended::of_float(known.value())),
                    _ => {}
                }
                copy.push(own);
            }
            (copy, numerals)
        });
        let relation = match comparison {
            Comparison::Equal => Relation::Equal,
            Comparison::NotEqual => Relation::Differs,
            Comparison::LessEqual | Comparison::GreaterEqual => Relation::AtMost,
            Comparison::Less | Comparison::Greater => Relation::Below,
        };
        if matches!(comparison, Comparison::GreaterEqual | Comparison::Greater) {
            copies.reverse();
        }
        let [(left, on_left), (right, on_right)] = copies;
        let (sides, numerals) = (Equation::new(left, right), [on_left, on_right]);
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
        Self { source, relation, sides, unknowns, numerals, has_fractions, keeps_whole }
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
}
