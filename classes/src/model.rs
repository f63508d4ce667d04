//! A class laid out flat: a tree of components over numbered slots, and the relations among them.

use crate::ast::{Assignment, Expression, Segment};
use crate::check::Mark;
use crate::registry::Registry;
use crate::{ClassId, Law, OpenSize, ScopeId, Span, Type, Unit};
use hashbrown::HashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A place for one value. Equivalent components share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SlotId(pub u32);

/// A deep component. An alias has no node of its own: it leads to the node that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The object itself.
    pub const ROOT: Self = Self(0);
}

/// What a node is made of.
#[derive(Clone, Copy, Debug)]
pub enum Shape<'m> {
    /// A scalar, an array as one value, an `any`, or a folded component of a recursive class.
    Slot(SlotId),
    /// A node for each member of the class, in order, then one for each element of its row.
    Object(ClassId, &'m [NodeId]),
    /// A group alias, or an array that has a node for each element.
    Group(&'m [NodeId]),
}

/// A law as it holds for one deep component, and for one pair of neighbours in a row.
#[derive(Clone, Copy, Debug)]
pub struct Relation<'m> {
    pub law: &'m Arc<Law>,
    /// The object whose class has the law.
    pub owner: NodeId,
    /// A node for each of the law's operands. Those of equations and constraints are slots.
    pub operands: &'m [NodeId],
    /// The value of the variable of each of the law's loops.
    pub indices: &'m [i32],
}

/// An initialization, from an `init` section or an amendment.
#[derive(Clone, Debug)]
pub struct Init {
    /// The object whose components the names in `target` and `value` mean.
    pub owner: NodeId,
    pub target: Arc<[Segment]>,
    pub how: Assignment,
    pub value: Arc<Expression>,
    pub scope: ScopeId,
}

/// A starting value, in SI. `value` reads no component but those in `operands`.
#[derive(Clone, Debug)]
pub struct Guess {
    /// One, or the elements of an array.
    pub targets: Box<[SlotId]>,
    pub value: Arc<expr::Expr>,
    pub operands: Box<[NodeId]>,
    /// The component as it was named.
    pub(crate) node: NodeId,
    pub(crate) marks: Arc<[Mark]>,
    pub(crate) span: Span,
}

/// What a query adds to a class for its layout.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Unfolding {
    /// The paths of the components of recursive classes that are to be laid out, and not left folded.
    pub parts: BTreeSet<Vec<Segment>>,
    /// The same for components of class `any`, each with the class of what it holds.
    pub held: BTreeMap<Vec<Segment>, ClassId>,
    /// Dimensions for plain numbers. Each counts only if the laws and those before it have left its number open.
    pub dimensions: Vec<(Vec<Segment>, crate::Dimension)>,
}

impl Unfolding {
    pub fn new() -> Self {
        Self::default()
    }
}

/// The flat form of a class.
///
/// A component whose class is that of an object that it lies within is *folded*: one slot, of that
/// class, which holds a whole object or `nil`. An `any` component is one slot too. Where a law or an
/// alias names a part of such a slot, the part gets a node and a slot outside the tree: a *reach*.
/// Rates and the time have such nodes too.
/// A folded or `any` component that is equivalent to an object or a group takes its shape instead.
/// Shapes never form a cycle, and nest no deeper than the nesting limit.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) class: ClassId,
    pub(crate) tree: Tree,
    pub(crate) slots: Vec<(Type, NodeId)>,
    pub(crate) reaches: Vec<(SlotId, SlotId, Vec<Segment>)>,
    pub(crate) reach_index: HashMap<(SlotId, Segment), NodeId>,
    pub(crate) instances: Vec<Instance>,
    pub(crate) operands: Vec<NodeId>,
    pub(crate) indices: Vec<i32>,
    pub(crate) open_sizes: Vec<OpenSize>,
    pub(crate) is_indexed: bool,
    pub(crate) is_timed: bool,
    pub(crate) inits: Vec<Init>,
    pub(crate) guesses: Vec<Guess>,
    /// By node; empty if no class in it has a unit.
    pub(crate) units: Vec<Option<Arc<Unit>>>,
}

/// A [`Relation`], with its operands as a range of `Model::operands`, and its start in `Model::indices`.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub law: Arc<Law>,
    pub owner: NodeId,
    pub start: u32,
    pub end: u32,
    pub indices: u32,
}

/// The nodes of a model.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub registry: Arc<Registry>,
    pub nodes: Vec<Node>,
    /// The parts of all objects and groups, each in one run.
    pub parts: Vec<NodeId>,
    pub reach_names: Vec<Segment>,
    /// That of `now()`, once a law has named it.
    pub clock: Option<NodeId>,
    /// Whether every index leads to the one element of its array.
    pub is_specimen: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub parent: NodeId,
    pub step: Edge,
    pub depth: u32,
    pub form: Form,
}

/// How a node is named within its parent.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Edge {
    /// By its position in the parent's class.
    Part(u32),
    /// By an entry of `Tree::reach_names`.
    Reach(u32),
    /// By its index in an array.
    Element(u32),
    /// It is no component, but this value of the variable of a loop.
    Counter(i32),
}

/// A [`Shape`], with its parts given as a range of `Tree::parts`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    Slot(SlotId),
    Object(ClassId, u32, u32),
    Group(u32, u32),
    Array(u32, u32),
}

impl Tree {
    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.0 as usize]
    }

    pub fn shape(&self, node: NodeId) -> Shape<'_> {
        let parts = |start, end| &self.parts[start as usize..end as usize];
        match self.node(node).form {
            Form::Slot(slot) => Shape::Slot(slot),
            Form::Object(class, start, end) => Shape::Object(class, parts(start, end)),
            Form::Group(start, end) | Form::Array(start, end) => Shape::Group(parts(start, end)),
        }
    }

    pub fn child(&self, node: NodeId, segment: &Segment) -> Option<NodeId> {
        match (self.shape(node), segment) {
            (Shape::Object(..), Segment::Now) => self.clock,
            (Shape::Object(class, parts), _) => Some(parts[self.registry.class(class).position(segment)?]),
            (Shape::Group(parts), &Segment::Index(1..)) if self.is_specimen && self.is_array(node) => {
                parts.first().copied()
            }
            (Shape::Group(parts), &Segment::Element(index) | &Segment::Index(index)) => {
                parts.get((index as usize).checked_sub(1)?).copied()
            }
            _ => None,
        }
    }

    pub fn is_array(&self, node: NodeId) -> bool {
        matches!(self.node(node).form, Form::Array(..))
    }

    pub fn is_in_array(&self, node: NodeId) -> bool {
        let parent = |&node: &NodeId| (node != NodeId::ROOT).then(|| self.node(node).parent);
        std::iter::successors(Some(node), parent).any(|node| self.is_array(node))
    }

    pub fn is_reach(&self, node: NodeId) -> bool {
        matches!(self.node(node).step, Edge::Reach(_))
    }

    /// The name of a reach.
    pub fn reach_name(&self, node: NodeId) -> Option<&Segment> {
        if let Edge::Reach(name) = self.node(node).step { Some(&self.reach_names[name as usize]) } else { None }
    }

    pub fn counter(&self, node: NodeId) -> Option<f64> {
        if let Edge::Counter(value) = self.node(node).step { Some(f64::from(value)) } else { None }
    }

    pub fn path(&self, mut node: NodeId) -> Vec<Segment> {
        let mut path = Vec::with_capacity(self.node(node).depth as usize);
        while node != NodeId::ROOT {
            let Node { parent, step, .. } = *self.node(node);
            path.extend(match (step, self.node(parent).form) {
                (Edge::Reach(name), _) => Some(self.reach_names[name as usize].clone()),
                (Edge::Part(at), Form::Object(class, ..)) => Some(self.registry.class(class).segment_at(at as usize)),
                (Edge::Part(_), _) => None,
                (Edge::Element(index), _) => Some(Segment::Index(index)),
                (Edge::Counter(value), _) => Some(Segment::Name(value.to_string().into())),
            });
            node = parent;
        }
        path.reverse();
        path
    }
}

impl Model {
    pub fn class(&self) -> ClassId {
        self.class
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    /// The most specific class among the components that share the slot.
    pub fn slot_type(&self, slot: SlotId) -> &Type {
        &self.slots[slot.0 as usize].0
    }

    /// The shallowest node of the slot, and of those the first.
    pub fn slot_node(&self, slot: SlotId) -> NodeId {
        self.slots[slot.0 as usize].1
    }

    /// The unit in which a number, or the elements of an array, are given and shown: the declared one,
    /// or else the coherent SI unit of the dimension that the laws imply. Slots and formulas are in SI.
    pub fn node_unit(&self, node: NodeId) -> Option<&Arc<Unit>> {
        self.units.get(node.0 as usize)?.as_ref()
    }

    /// The unit of a node, if it has that from its laws and not from its declaration.
    pub fn inferred_unit(&self, node: NodeId) -> Option<&Arc<Unit>> {
        self.node_unit(node).filter(|_| self.declared_unit(node).is_none())
    }

    /// The unit of [`slot_node`](Self::slot_node). The slot's other nodes may be declared in others.
    pub fn slot_unit(&self, slot: SlotId) -> Option<&Arc<Unit>> {
        self.node_unit(self.slot_node(slot))
    }

    pub fn shape(&self, node: NodeId) -> Shape<'_> {
        self.tree.shape(node)
    }

    pub(crate) fn declared_unit(&self, node: NodeId) -> Option<&Arc<Unit>> {
        let Node { parent, step, .. } = *self.tree.node(node);
        let class = match self.shape(parent) {
            _ if node == NodeId::ROOT => return None,
            Shape::Object(class, _) => class,
            Shape::Slot(slot) => match self.slot_type(slot) {
                &Type::Class(class) => class,
                _ => return None,
            },
            Shape::Group(_) => return self.declared_unit(parent).filter(|_| self.is_array(parent)),
        };
        let class = self.tree.registry.class(class);
        class.unit_at(match step {
            Edge::Part(at) => at as usize,
            Edge::Reach(name) => class.position(&self.tree.reach_names[name as usize])?,
            Edge::Element(_) | Edge::Counter(_) => return None,
        })
    }

    /// Takes the units of the specimen of the same class.
    pub(crate) fn take_units(&mut self, specimen: &Self) {
        let mut twins = vec![Some(NodeId::ROOT)];
        for node in &self.tree.nodes[1..] {
            twins.push(twins[node.parent.0 as usize].and_then(|parent| match (node.step, specimen.shape(parent)) {
                (Edge::Part(at), Shape::Object(_, parts)) => parts.get(at as usize).copied(),
                (Edge::Element(_), Shape::Group(parts)) => parts.first().copied(),
                (Edge::Element(_), Shape::Slot(_)) => Some(parent),
                (Edge::Reach(name), _) => specimen.find(parent, &self.tree.reach_names[name as usize..=name as usize]),
                _ => None,
            }));
        }
        let unit = |(node, twin): (u32, Option<NodeId>)| {
            twin.and_then(|twin| specimen.node_unit(twin)).or_else(|| self.declared_unit(NodeId(node))).cloned()
        };
        self.units = (0..).zip(twins).map(unit).collect();
    }

    /// Whether a node is an array that has a node for each element.
    pub fn is_array(&self, node: NodeId) -> bool {
        self.tree.is_array(node)
    }

    /// Whether `b` is the element after `a` in one array.
    pub fn is_next_element(&self, a: NodeId, b: NodeId) -> bool {
        let (a, b) = (self.tree.node(a), self.tree.node(b));
        a.parent == b.parent && matches!((a.step, b.step), (Edge::Element(i), Edge::Element(j)) if i + 1 == j)
    }

    /// Whether it has laws over the elements of arrays, or arrays whose lengths are formulas.
    pub fn is_indexed(&self) -> bool {
        self.is_indexed
    }

    /// What would let more of its arrays, and of their laws, be laid out.
    pub fn open_sizes(&self) -> &[OpenSize] {
        &self.open_sizes
    }

    /// The value of a slot that stands for the variable of a loop. It belongs to no component, and is always known.
    pub fn counter(&self, slot: SlotId) -> Option<f64> {
        self.tree.counter(self.slots.get(slot.0 as usize)?.1)
    }

    /// The part of an object node with this name or row index, or of a group with this index.
    pub fn child(&self, node: NodeId, segment: &Segment) -> Option<NodeId> {
        self.tree.child(node, segment)
    }

    /// The node at the end of a path from `node`. Unlike [`child`](Self::child), it follows reaches.
    pub fn find(&self, node: NodeId, path: &[Segment]) -> Option<NodeId> {
        path.iter().try_fold(node, |node, segment| match self.shape(node) {
            Shape::Slot(slot) => self.reach_index.get(&(slot, segment.clone())).copied(),
            _ => self.child(node, segment),
        })
    }

    /// The number of nodes, which is one more than the highest id.
    pub fn node_count(&self) -> usize {
        self.tree.nodes.len()
    }

    /// The way from the root to a node, through no alias; a reach has one too.
    pub fn path(&self, node: NodeId) -> Vec<Segment> {
        self.tree.path(node)
    }

    /// Each reach, with the folded or `any` slot that it looks into and the path from there.
    pub fn reaches(&self) -> &[(SlotId, SlotId, Vec<Segment>)] {
        &self.reaches
    }

    pub fn relation_count(&self) -> usize {
        self.instances.len()
    }

    /// Equations, constraints and programmed relations: those over arrays, then an object's own in written order, then those
    /// of its parts. Equivalences and `{spec}` relations are not among them.
    pub fn relation(&self, index: usize) -> Relation<'_> {
        let Instance { law, owner, start, end, indices } = &self.instances[index];
        let indices = &self.indices[*indices as usize..][..law.loops.len()];
        Relation { law, owner: *owner, operands: &self.operands[*start as usize..*end as usize], indices }
    }

    /// In the order in which they are performed: for each declaration in written order, those of
    /// the component's class and then its amendments; a superclass's before the class's own.
    pub fn inits(&self) -> &[Init] {
        &self.inits
    }

    /// A later guess for a slot overrides an earlier one; outer classes come later.
    pub fn guesses(&self) -> &[Guess] {
        &self.guesses
    }
}
