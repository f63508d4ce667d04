//! Exponents that are no numbers, such as the `k - 1` of `t * v ^ (k - 1)`.

use crate::{Model, NodeId, Shape};
use expr::{Binary, Node, Unary};
use std::hash::{DefaultHasher, Hash, Hasher};

/// A term as `scale * unknown + shift`.
#[derive(Clone, Copy)]
pub struct Affine {
    /// A hash of the structure of the unknown part, so that it is known again elsewhere in the law.
    pub unknown: u64,
    pub scale: f64,
    pub shift: f64,
}

impl Affine {
    fn of(structure: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        structure.hash(&mut hasher);
        Self { unknown: hasher.finish(), scale: 1.0, shift: 0.0 }
    }

    fn times(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, shift: self.shift * factor, ..self }
    }

    fn plus(self, other: Self) -> Option<Self> {
        let unknown = if self.scale == 0.0 { other.unknown } else { self.unknown };
        (other.scale == 0.0 || other.unknown == unknown).then_some(Self {
            unknown,
            scale: self.scale + other.scale,
            shift: self.shift + other.shift,
        })
    }

    fn constant(self) -> Option<f64> {
        (self.scale == 0.0).then_some(self.shift)
    }

    fn key(self) -> [u64; 3] {
        [self.unknown, (self.scale + 0.0).to_bits(), (self.shift + 0.0).to_bits()]
    }
}

/// The form of each node of a side; none if it has no such exponent.
pub fn forms(model: &Model, nodes: &[Node], operands: &[NodeId]) -> Vec<Affine> {
    let is_raised =
        |node: &Node| matches!(node, Node::Binary(Binary::Pow, _, b) if !matches!(nodes[b.index()], Node::Const(_)));
    let mut forms: Vec<Affine> = Vec::new();
    if !nodes.iter().any(is_raised) {
        return forms;
    }
    for node in nodes {
        let at = |id: &expr::NodeId| forms[id.index()];
        let affine = match node {
            Node::Const(constant) => Some(Affine { unknown: 0, scale: 0.0, shift: constant.value() }),
            Node::Var(var) if let Shape::Slot(slot) = model.shape(operands[var.index()]) => Some(Affine::of(slot)),
            Node::Unary(Unary::Neg, a) => Some(at(a).times(-1.0)),
            Node::Binary(Binary::Add, a, b) => at(a).plus(at(b)),
            Node::Binary(Binary::Sub, a, b) => at(a).plus(at(b).times(-1.0)),
            Node::Binary(Binary::Div, a, b) => at(b).constant().map(|divisor| at(a).times(divisor.recip())),
            Node::Binary(Binary::Mul, a, b) => {
                [(a, b), (b, a)].into_iter().find_map(|(a, b)| Some(at(a).times(at(b).constant()?)))
            }
            _ => None,
        };
        forms.push(affine.unwrap_or_else(|| match node {
            Node::Unary(op, a) => Affine::of((op, at(a).key())),
            Node::Binary(op, a, b) => Affine::of((op, at(a).key(), at(b).key())),
            Node::If(guard, a, b) => Affine::of([guard, a, b].map(|id| at(id).key())),
            other => Affine::of(other),
        }));
    }
    forms
}
