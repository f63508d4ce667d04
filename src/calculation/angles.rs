//! Which plain numbers are angles: an inference by union-find, in which terms that are added or compared are alike.

use classes::SlotId;
use hashbrown::HashSet;
use runtime::{Layout, Meaning};
use solver::{Binary, Equation, Node, Unary};

/// A factor beyond this, or one that is not whole, may be a conversion from degrees.
const LARGEST_MULTIPLE: f64 = 12.0;

/// The slots come first, then one member that stands for all angles, then the terms.
struct Kinds {
    links: Vec<usize>,
    angle: usize,
}

impl Kinds {
    fn root(&mut self, mut at: usize) -> usize {
        while self.links[at] != at {
            self.links[at] = self.links[self.links[at]];
            at = self.links[at];
        }
        at
    }

    fn unite(&mut self, a: usize, b: usize) -> usize {
        let (a, b) = (self.root(a), self.root(b));
        self.links[a] = b;
        b
    }

    fn fresh(&mut self) -> usize {
        self.links.push(self.links.len());
        self.links.len() - 1
    }

    fn of_side(&mut self, nodes: &[Node], slots: &[SlotId]) -> Option<usize> {
        let is_small = |at: usize| matches!(&nodes[at], Node::Const(factor) if factor.value().fract() == 0.0 && factor.value() <= LARGEST_MULTIPLE);
        let mut kinds: Vec<usize> = Vec::with_capacity(nodes.len());
        for node in nodes {
            // A constant is shared by all its uses, which have nothing else in common.
            let mut of = |at: usize| if matches!(nodes[at], Node::Const(_)) { self.fresh() } else { kinds[at] };
            let kind = match *node {
                Node::Pi
                | Node::Unary(Unary::Asin | Unary::Acos | Unary::Atan, _)
                | Node::Binary(Binary::Atan2, ..) => self.angle,
                Node::Var(variable) => slots.get(variable.index())?.0 as usize,
                Node::Unary(Unary::Sin | Unary::Cos | Unary::Tan, a) => {
                    let operand = of(a.index());
                    self.unite(operand, self.angle);
                    self.fresh()
                }
                Node::Unary(Unary::Neg | Unary::Abs, a) => of(a.index()),
                Node::Binary(Binary::Add | Binary::Sub | Binary::Min | Binary::Max, a, b) | Node::If(_, a, b) => {
                    let (a, b) = (of(a.index()), of(b.index()));
                    self.unite(a, b)
                }
                Node::Binary(Binary::Mul | Binary::Div, a, b) if is_small(b.index()) => of(a.index()),
                Node::Binary(Binary::Mul, a, b) if is_small(a.index()) => of(b.index()),
                _ => self.fresh(),
            };
            kinds.push(kind);
        }
        kinds.pop()
    }

    fn add(&mut self, law: &Equation, slots: &[SlotId]) {
        if let [Some(left), Some(right)] = [law.lhs(), law.rhs()].map(|side| self.of_side(side.nodes(), slots)) {
            self.unite(left, right);
        }
    }
}

/// What a sine is taken of, what an arc sine gives, what is set against π, and all that is added to such.
pub(super) fn angles(layout: &Layout) -> HashSet<SlotId> {
    let count = layout.model.slot_count();
    let mut kinds = Kinds { links: (0..=count).collect(), angle: count };
    for (axiom, _) in layout.theory().axioms() {
        match layout.meaning(axiom) {
            Meaning::Equation { equation, .. } => kinds.add(&equation.shape, &equation.slots),
            Meaning::Constraint { constraint, .. } => kinds.add(constraint.shape.boundary(), &constraint.slots),
            _ => {}
        }
    }
    let angle = kinds.root(count);
    let is_real = |slot: &SlotId| *layout.model.slot_type(*slot) == classes::Type::Num;
    (0..count as u32).map(SlotId).filter(is_real).filter(|slot| kinds.root(slot.0 as usize) == angle).collect()
}
