//! Operators and functions. Each [`Arithmetic`](crate::Arithmetic) defines the operators; the table, the functions.

mod bessel;
mod gamma;
mod row;
mod special;
mod table;

use row::Pieces;
pub use row::{Dimensions, Function, Inverse, Language, formula};
pub(crate) use row::{LIBRARY_ERROR, LongForm};
pub use table::{Binary, Unary};

use crate::{Interval, Node, NodeId};

/// A relation between two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Comparison {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
}

impl Comparison {
    /// The same relation with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    /// Compares exactly.
    #[inline]
    pub fn test(self, a: f64, b: f64) -> bool {
        match self {
            Self::Less => a < b,
            Self::LessEqual => a <= b,
            Self::Greater => a > b,
            Self::GreaterEqual => a >= b,
            Self::Equal => a == b,
            Self::NotEqual => a != b,
        }
    }
}

impl Unary {
    /// The function of the language that has this name and one operand.
    pub fn named(name: &str) -> Option<Self> {
        if let Named::Unary(op, _) = Named::find(name)? { Some(op) } else { None }
    }

    /// Whether it grows without bound within `distance` of `x`.
    pub fn has_pole_near(self, x: f64, distance: f64) -> bool {
        let near = Interval::point(x).widened_by(distance);
        near.magnitude().is_finite() && self.function().is_some_and(|function| function.has_pole_in(near))
    }

    /// Whether it is constant between its jumps.
    pub fn is_step(self) -> bool {
        self.function().map_or(self == Self::Not, |function| function.pieces == Pieces::Steps)
    }

    /// Whether it has no jump and no kink.
    pub fn is_smooth(self) -> bool {
        self.function().map_or(self == Self::Neg, Function::is_smooth)
    }
}

impl Binary {
    /// Whether it is constant between its jumps.
    pub fn is_step(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Compare(_))
    }

    /// Whether it has no jump and no kink. The angle of a point jumps by a turn.
    pub fn is_smooth(self) -> bool {
        matches!(self, Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Pow)
            || (self != Self::Atan2 && self.function().is_some_and(Function::is_smooth))
    }
}

/// A function of the table, whatever the number of its operands.
#[derive(Clone, Copy, Debug)]
pub enum Named {
    Unary(Unary, &'static Function<1>),
    Binary(Binary, &'static Function<2>),
}

impl Named {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let unary = Unary::FUNCTIONS.iter().filter_map(|&op| Some(Self::Unary(op, op.function()?)));
        unary.chain(Binary::FUNCTIONS.iter().filter_map(|&op| Some(Self::Binary(op, op.function()?))))
    }

    /// The functions that programs and laws can call.
    pub fn in_language() -> impl Iterator<Item = Self> {
        Self::all().filter(|named| match named {
            Self::Unary(_, function) => function.is_in_language(),
            Self::Binary(_, function) => function.is_in_language(),
        })
    }

    /// The function of the language that has this name.
    pub fn find(name: &str) -> Option<Self> {
        Self::in_language().find(|function| function.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unary(_, function) => function.name,
            Self::Binary(_, function) => function.name,
        }
    }

    pub fn arity(self) -> usize {
        if let Self::Unary(..) = self { 1 } else { 2 }
    }

    /// A call, if these are as many operands as it takes.
    pub fn node(self, operands: &[NodeId]) -> Option<Node> {
        match (self, operands) {
            (Self::Unary(op, _), &[a]) => Some(Node::Unary(op, a)),
            (Self::Binary(op, _), &[a, b]) => Some(Node::Binary(op, a, b)),
            _ => None,
        }
    }
}
