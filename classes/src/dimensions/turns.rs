//! Laws that take turns for radians.
//!
//! `rpm` is held in radians a second and `Hz` in cycles a second, so a law that ties the two with no turn and no π in
//! it is wrong by 2π, whatever other factors it has.

use super::{Fault, Inference};
use crate::{LawKind, NodeId, Shape, SlotId, Unit};
use expr::{Binary, Dimensions, Node, Unary};
use hashbrown::HashMap;
use std::f64::consts::{PI, TAU};

/// The numbers by which people convert turns, and how nearly they write them.
const CONVERSIONS: [f64; 3] = [PI, TAU, 30.0 / PI];
const NEARLY: f64 = 0.01;

/// The powers to which a term has speeds of turning and frequencies. `None` fits anything.
type Powers = Option<[f64; 2]>;

const NEITHER: Powers = Some([0.0; 2]);

fn of_unit(unit: &Unit) -> Powers {
    match unit.dimension().is_frequency() {
        true if unit.hides_pi() => Some([1.0, 0.0]),
        _ if unit.has_angle() => None,
        true if unit.counts_cycles() => Some([0.0, 1.0]),
        _ => NEITHER,
    }
}

/// The powers of two terms that are set against each other.
fn alike(a: Powers, b: Powers) -> Result<Powers, Fault> {
    match a.zip(b) {
        Some((a, b)) if (a[0] - b[0]) * (a[1] - b[1]) < 0.0 => Err(Fault::new(
            "ties a speed of turning to a frequency, with no turn between them",
            "a law reads 60 rpm as 2 * pi a second: divide the speed by `1 [rev]`, or by `1 [rad]` if that is meant",
        )),
        _ => Ok(if a.is_none() || a == NEITHER && b.is_some() { b } else { a }),
    }
}

fn of_term(term: &Node, nodes: &[Node], earlier: &[Powers]) -> Result<Powers, Fault> {
    let at = |id: &expr::NodeId| earlier[id.index()];
    let raised = |base, power: f64| at(base).map(|powers| powers.map(|own| own * power));
    let times = |a: Powers, b: Powers| a.zip(b).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]);
    Ok(match term {
        Node::Const(constant) => {
            let is_near =
                |factor: f64| [factor, factor.recip()].iter().any(|own| (constant.value() / own - 1.0).abs() < NEARLY);
            NEITHER.filter(|_| constant.value() != 0.0 && !CONVERSIONS.into_iter().any(is_near))
        }
        Node::Binary(Binary::Mul, a, b) => times(at(a), at(b)),
        Node::Binary(Binary::Div, a, b) => times(at(a), raised(b, -1.0)),
        Node::Binary(Binary::Pow, a, b) if let Node::Const(power) = &nodes[b.index()] => raised(a, power.value()),
        Node::Binary(Binary::Compare(_), a, b) => alike(at(a), at(b)).map(|_| NEITHER)?,
        Node::Binary(Binary::Add | Binary::Sub | Binary::Min | Binary::Max, a, b) | Node::If(_, a, b) => {
            alike(at(a), at(b))?
        }
        Node::Unary(Unary::Neg, a) => at(a),
        Node::Unary(op, a) => match op.function().map(|function| function.dimensions) {
            Some(Dimensions::Same) => at(a),
            Some(Dimensions::Root(degree)) => raised(a, 1.0 / f64::from(degree)),
            _ => NEITHER,
        },
        _ => None,
    })
}

impl Inference<'_> {
    /// The position of a law that is wrong by a turn.
    pub(super) fn check_turns(&mut self) -> Result<(), (usize, Fault)> {
        let mut known = HashMap::new();
        for node in (0..self.model.node_count() as u32).map(NodeId) {
            if let (Some(unit), Shape::Slot(slot)) = (self.model.declared_unit(node), self.model.shape(node)) {
                known.extend(Some((slot, of_unit(unit))).filter(|(_, powers)| *powers != NEITHER));
            }
        }
        // The second round knows the plain components that a law equates to a speed of turning.
        for at in (0..if known.is_empty() { 0 } else { 2 }).flat_map(|_| 0..self.model.relation_count()) {
            self.check_law(at, &mut known).map_err(|fault| (at, fault))?;
        }
        Ok(())
    }

    fn check_law(&mut self, at: usize, known: &mut HashMap<SlotId, Powers>) -> Result<(), Fault> {
        let (model, relation) = (self.model, self.model.relation(at));
        let (LawKind::Equation(left, right) | LawKind::Constraint(left, _, right)) = &relation.law.kind else {
            return Ok(());
        };
        let slot = |node| if let Shape::Slot(slot) = model.shape(node) { Some(slot) } else { None };
        let (mut marks, mut number, mut sides) = (relation.law.marks.iter().peekable(), 0, [NEITHER; 2]);
        for (side, result) in [left, right].into_iter().zip(&mut sides) {
            let mut powers = Vec::with_capacity(side.nodes().len());
            for term in side.nodes() {
                powers.push(match (marks.next_if(|mark| mark.term == number), term) {
                    (Some(mark), _) => mark.unit.as_deref().and_then(of_unit),
                    (_, Node::Var(var)) => {
                        *slot(relation.operands[var.index()]).and_then(|slot| known.get(&slot)).unwrap_or(&NEITHER)
                    }
                    _ => of_term(term, side.nodes(), &powers)?,
                });
                number += 1;
            }
            *result = powers.pop().flatten();
        }
        alike(sides[0], sides[1])?;
        for (side, other) in [(left, sides[1]), (right, sides[0])] {
            if let ([Node::Var(var)], LawKind::Equation(..), Some([1.0, 0.0])) =
                (side.nodes(), &relation.law.kind, other)
                && let node = relation.operands[var.index()]
                && let Some(slot) = slot(node)
                && self.inferred(node).is_some_and(|dimension| dimension.is_frequency())
            {
                known.entry(slot).or_insert(other);
            }
        }
        Ok(())
    }
}
