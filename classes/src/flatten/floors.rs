//! The constraint that a temperature on a scale is not below absolute zero. One in `K` may be a difference.

use crate::ast::{Comparison, Path};
use crate::model::{Edge, Instance};
use crate::{Law, LawKind, Model, NodeId, Shape, Type};
use expr::{Binary, Node, VarId};
use hashbrown::{HashMap, HashSet};
use std::sync::Arc;

/// No user's law can have this name.
const NAME: &str = "absolute zero";

impl Law {
    /// Whether it is implied by the unit of a component. Its place is then that of the component's name.
    pub fn is_absolute_zero(&self) -> bool {
        self.name.as_deref() == Some(NAME)
    }
}

impl Model {
    /// Bounds each such temperature that a law speaks of. An array may have millions, so its elements are bounded only
    /// where a law takes a power of them, which is what gives a second root.
    pub(crate) fn add_floors(&mut self) {
        let is_on_scale = |&node: &NodeId| {
            self.node_unit(node).is_some_and(|unit| unit.offset() != 0.0 && unit.dimension().is_temperature())
        };
        let number = |node| match self.shape(node) {
            Shape::Slot(slot) if *self.slot_type(slot) == Type::Num => Some(slot),
            _ => None,
        };
        let nodes = (0..self.units.len() as u32).map(NodeId).filter(is_on_scale);
        let mut open: HashMap<_, _> = nodes.rev().filter_map(|node| Some((number(node)?, node))).collect();
        let mut bounded = Vec::new();
        for relation in (0..if open.is_empty() { 0 } else { self.relation_count() }).map(|at| self.relation(at)) {
            let raised = raised(relation.law);
            for (position, slot) in
                relation.operands.iter().enumerate().filter_map(|(at, &node)| Some((at, number(node)?)))
            {
                if open.get(&slot).is_some_and(|&node| raised.contains(&position) || !self.is_in_array(node)) {
                    bounded.extend(open.remove(&slot));
                }
            }
        }
        let mut laws = HashMap::new();
        for node in bounded {
            let Some((owner, law)) = self.floor(node, &mut laws) else { continue };
            let start = self.operands.len() as u32;
            self.operands.push(node);
            self.instances.push(Instance { law, owner, start, end: start + 1, indices: 0 });
        }
    }

    fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| Some(self.tree.node(node).parent))
            .take_while(|&node| node != NodeId::ROOT)
    }

    fn is_in_array(&self, node: NodeId) -> bool {
        self.ancestors(node).any(|node| matches!(self.tree.node(node).step, Edge::Element(_)))
    }

    /// The object that declares a node, and the law for that declaration.
    fn floor(&self, node: NodeId, laws: &mut HashMap<crate::Span, Arc<Law>>) -> Option<(NodeId, Arc<Law>)> {
        let declared =
            self.ancestors(node).map(|node| self.tree.node(node)).find(|own| !matches!(own.step, Edge::Element(_)))?;
        let (Edge::Part(at), Shape::Object(class, _)) = (declared.step, self.shape(declared.parent)) else {
            return None;
        };
        let class = self.tree.registry.class(class);
        let span = class.members.get(at as usize).map_or(class.span, |member| member.span);
        let law = laws.entry(span).or_insert_with(|| {
            let (temperature, zero) = (Node::Var(VarId(0)).into(), Node::Const(0.into()).into());
            let kind = LawKind::Constraint(temperature, Comparison::GreaterEqual, zero);
            let operands = [Path::single(class.segment_at(at as usize), span)].into();
            Arc::new(Law { name: Some(NAME.into()), ..Law::generated(kind, operands, span, class.scope()) })
        });
        Some((declared.parent, law.clone()))
    }
}

/// The positions of the operands that an equation raises to a power.
fn raised(law: &Law) -> HashSet<usize> {
    let LawKind::Equation(left, right) = &law.kind else { return HashSet::new() };
    let bases = [left, right].into_iter().flat_map(|side| {
        side.nodes().iter().filter_map(|node| match node {
            Node::Binary(Binary::Pow, base, _) if let Node::Var(var) = side.nodes()[base.index()] => Some(var.index()),
            _ => None,
        })
    });
    bases.collect()
}
