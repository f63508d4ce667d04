//! The language of the e-graph.

use egg::{Id, Language};
use expr::{Call, Callee};
use num_traits::{Pow, Zero};

use crate::{Binary, Constant, Node, NodeId, Unary, VarId};

/// Constants are left unfolded rather than grow beyond this.
const MAX_BITS: u64 = 2400;

/// A [`Node`] whose operands are e-classes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Term {
    Const(Constant),
    Pi,
    Var(VarId),
    Unary(Unary, Id),
    Binary(Binary, [Id; 2]),
    If([Id; 3]),
    Call(Box<(Callee, Vec<Id>)>),
    Undefined,
}

impl Term {
    pub fn from_node(node: &Node, class: impl Fn(NodeId) -> Id) -> Self {
        match *node {
            Node::Const(ref constant) => Self::Const(constant.clone()),
            Node::Pi => Self::Pi,
            Node::Var(var) => Self::Var(var),
            Node::Unary(op, a) => Self::Unary(op, class(a)),
            Node::Binary(op, a, b) => Self::Binary(op, [a, b].map(class)),
            Node::If(a, b, c) => Self::If([a, b, c].map(class)),
            Node::Call(ref call) => Self::Call(Box::new((call.callee.clone(), node.operands().map(class).collect()))),
            Node::Undefined => Self::Undefined,
        }
    }

    pub fn to_node(&self, node: impl Fn(Id) -> NodeId) -> Node {
        match *self {
            Self::Const(ref constant) => Node::Const(constant.clone()),
            Self::Pi => Node::Pi,
            Self::Var(var) => Node::Var(var),
            Self::Unary(op, a) => Node::Unary(op, node(a)),
            Self::Binary(op, [a, b]) => Node::Binary(op, node(a), node(b)),
            Self::If([a, b, c]) => Node::If(node(a), node(b), node(c)),
            Self::Call(ref call) => Node::Call(Box::new(Call {
                callee: call.0.clone(),
                operands: call.1.iter().copied().map(node).collect(),
            })),
            Self::Undefined => Node::Undefined,
        }
    }

    /// The exact value, if the operands are constant and it is a rational that reads no worse than they do.
    pub fn fold<'a>(&self, constant: impl Fn(Id) -> Option<&'a Constant>) -> Option<Constant> {
        match *self {
            Self::Const(ref value) => Some(value.clone()),
            Self::Unary(op, a) => fold_unary(op, constant(a)?),
            Self::Binary(op, [a, b]) => fold_binary(op, constant(a)?, constant(b)?),
            _ => None,
        }
    }
}

fn fold_unary(op: Unary, a: &Constant) -> Option<Constant> {
    let whole = |value: f64| Constant::from_f64(value).filter(|value| value.as_integer().is_some());
    match (op, a.as_integer()) {
        (Unary::Neg, _) => Some(a.negated()),
        (Unary::Abs, _) => Some(if a.value() < 0.0 { a.negated() } else { a.clone() }),
        (Unary::Sign, _) | (Unary::Sqrt | Unary::Cbrt, Some(_)) | (_, Some(0 | 1)) => whole(op.apply(a.value())),
        _ => None,
    }
}

pub(super) fn fold_binary(op: Binary, a: &Constant, b: &Constant) -> Option<Constant> {
    let whole = a.as_integer().zip(b.as_integer());
    let small = whole.and_then(|(a, b)| match op {
        Binary::Add => a.checked_add(b),
        Binary::Sub => a.checked_sub(b),
        Binary::Mul => a.checked_mul(b),
        Binary::Div if a.checked_rem(b) == Some(0) => a.checked_div(b),
        _ => None,
    });
    if let Some(small) = small {
        return Some(small.into());
    }
    let exact = match op {
        Binary::Add => a.exact() + b.exact(),
        Binary::Sub => a.exact() - b.exact(),
        Binary::Mul => a.exact() * b.exact(),
        Binary::Div if b.value() != 0.0 => a.exact() / b.exact(),
        Binary::Pow if a.value() != 0.0 => Pow::pow(a.exact(), b.as_integer().filter(|n| n.unsigned_abs() <= 16)?),
        _ => return None,
    };
    let (bits, is_zero) = (exact.numer().bits() + exact.denom().bits(), exact.is_zero());
    let folded = (bits <= MAX_BITS).then(|| Constant::from_ratio(exact))?;
    ((folded.value().is_normal() || is_zero) && (folded.is_decimal() || bits <= 16)).then_some(folded)
}

impl Language for Term {
    type Discriminant = std::mem::Discriminant<Self>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unary(a, _), Self::Unary(b, _)) => a == b,
            (Self::Binary(a, _), Self::Binary(b, _)) => a == b,
            (Self::If(_), Self::If(_)) => true,
            (Self::Call(a), Self::Call(b)) => a.0 == b.0,
            _ => self == other,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Self::Unary(_, a) => std::slice::from_ref(a),
            Self::Binary(_, operands) => operands,
            Self::If(operands) => operands,
            Self::Call(call) => &call.1,
            _ => &[],
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Self::Unary(_, a) => std::slice::from_mut(a),
            Self::Binary(_, operands) => operands,
            Self::If(operands) => operands,
            Self::Call(call) => &mut call.1,
            _ => &mut [],
        }
    }
}
