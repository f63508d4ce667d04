//! The real-valued expressions of equations and constraints, with their names numbered.

use crate::ast::{BinaryOp, Text, UnaryOp};

/// An earlier term of the same [`Formula`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermId(pub u32);

/// A function that may stand in an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sqrt,
    Ln,
    Log10,
    Exp,
    Abs,
    Int,
    Floor,
    Ceil,
    Atan2,
    Min,
    Max,
    Mod,
}

impl Function {
    /// Every function, with the name by which it is written.
    pub const ALL: [(&'static str, Self); 21] = [
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("sqrt", Self::Sqrt),
        ("ln", Self::Ln),
        ("log10", Self::Log10),
        ("exp", Self::Exp),
        ("abs", Self::Abs),
        ("int", Self::Int),
        ("floor", Self::Floor),
        ("ceil", Self::Ceil),
        ("atan2", Self::Atan2),
        ("min", Self::Min),
        ("max", Self::Max),
        ("mod", Self::Mod),
    ];

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|(written, _)| *written == name).map(|&(_, function)| function)
    }

    /// The number of arguments in a [`Term::Call`].
    pub fn arity(self) -> usize {
        if matches!(self, Self::Atan2 | Self::Min | Self::Max | Self::Mod) { 2 } else { 1 }
    }
}

/// Truth values are 1 and 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// Unsigned decimal text, so that its exact value is known.
    Number(Text),
    Pi,
    /// An index into the operands of the [`Relation`](crate::Relation).
    Operand(u32),
    Unary(UnaryOp, TermId),
    Binary(BinaryOp, TermId, TermId),
    Call(Function, TermId, Option<TermId>),
    /// Guard, value, and the value otherwise.
    If(TermId, TermId, TermId),
    /// The value of an `if` whose guards are all false.
    Undefined,
}

/// Terms in post-order; the last is the whole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Formula {
    pub terms: Box<[Term]>,
}
