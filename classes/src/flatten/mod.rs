//! Checked classes to flat models.
//!
//! The size is counted first. Then the tree of components is built with a cell for each value,
//! equivalences unify cells, arrays get their elements, laws are instantiated, and the cells that remain become the slots.

mod arrays;
mod columns;
mod count;
mod expand;
mod finish;
mod floors;
mod instantiate;
mod junctions;
mod schemas;
mod unify;

use crate::ast::Segment;
use crate::model::{Edge, Form, Instance, Node, Tree};
use crate::registry::Registry;
use crate::{ClassId, Diagnostic, Limits, MemberKind, Model, NodeId, Sizing, SlotId, Span, Type, Unfolding};
use hashbrown::{HashMap, HashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

type Laid<T> = Result<T, Diagnostic>;

/// Two nodes that an equivalence of `owner` has given one slot.
pub(crate) struct Join {
    pub owner: NodeId,
    pub nodes: [NodeId; 2],
    pub span: Span,
}

/// A model that lacks its units, and its joins if it has any unit to find.
pub(crate) fn lay_out(
    registry: &Arc<Registry>,
    class: ClassId,
    unfolding: &Unfolding,
    sizing: &Sizing,
    limits: &Limits,
) -> Laid<(Model, Option<Vec<Join>>)> {
    let mut way = Way { unfolding, classes: Vec::new(), path: Vec::new() };
    let size = count::count(registry, class, &mut way, limits)?;
    let tree = Tree {
        registry: registry.clone(),
        nodes: Vec::with_capacity(size + 1),
        parts: Vec::with_capacity(size),
        reach_names: Vec::new(),
        clock: None,
        is_specimen: matches!(sizing, Sizing::Specimen(_)),
    };
    let mut layout = Layout {
        registry,
        limits,
        unfolding,
        sizing,
        tree,
        cells: Vec::new(),
        reaches: HashMap::new(),
        objects: Vec::new(),
        merged: HashSet::new(),
        joins: None,
        arrays: arrays::Arrays::default(),
        connections: Vec::new(),
        instances: Vec::new(),
        operands: Vec::new(),
        indices: Vec::new(),
        replaced: HashSet::new(),
        rounds: 0,
        is_indexed: false,
        is_timed: false,
        clock_span: None,
    };
    layout.add_object(NodeId::ROOT, Edge::Part(0), class, &mut way)?;
    let has_units = |layout: &Layout| {
        !unfolding.dimensions.is_empty() || layout.objects.iter().any(|&(_, id)| registry.class(id).details.has_units)
    };
    layout.joins = (has_units(&layout) || !layout.arrays.nodes.is_empty()).then(Vec::new);
    layout.merge_equivalents(0)?;
    layout.instantiate_schemas()?;
    let balances = layout.join_ports()?;
    layout.is_timed = layout.objects.iter().any(|&(_, id)| registry.class(id).details.is_timed);
    layout.instantiate_laws()?;
    layout.instantiate_balances(balances)?;
    let open_sizes = layout.finish_arrays();
    let joins = layout.joins.take().filter(|_| has_units(&layout));
    let (mut inits, mut guesses) = (Vec::new(), Vec::new());
    layout.list_inits(NodeId::ROOT, &mut inits);
    layout.list_guesses(NodeId::ROOT, &mut guesses)?;
    Ok((layout.finish(class, open_sizes, inits, guesses)?, joins))
}

/// The way from the root to the component that is being visited.
struct Way<'u> {
    unfolding: &'u Unfolding,
    classes: Vec<ClassId>,
    path: Vec<Segment>,
}

impl Way<'_> {
    fn is_recursive(&self, class: ClassId) -> bool {
        self.classes.contains(&class)
    }

    fn is_folded(&self, class: ClassId) -> bool {
        self.is_recursive(class)
            && !self.unfolding.parts.contains(&self.path)
            && !self.unfolding.held.contains_key(&self.path)
    }

    /// The class of the part at a position of the object that is being visited, or of what it holds.
    fn type_at(&self, class: &crate::Class, at: usize) -> Type {
        match class.type_at(at) {
            Type::Any if !self.unfolding.held.is_empty() => {
                let path = [&self.path[..], &[class.segment_at(at)]].concat();
                self.unfolding.held.get(&path).map_or(Type::Any, |&held| Type::Class(held))
            }
            declared => declared.clone(),
        }
    }
}

/// An element of a union-find forest. Until the slots are numbered, a [`SlotId`] is the index of one.
struct Cell {
    link: SlotId,
    class: Type,
    /// The object or group that has taken the cell's place.
    shape: Option<NodeId>,
}

struct Layout<'l> {
    registry: &'l Registry,
    limits: &'l Limits,
    unfolding: &'l Unfolding,
    sizing: &'l Sizing,
    tree: Tree,
    cells: Vec<Cell>,
    /// The named parts of each root cell that has any.
    reaches: HashMap<SlotId, BTreeMap<Segment, NodeId>>,
    /// In pre-order, and then the elements of each array likewise.
    objects: Vec<(NodeId, ClassId)>,
    /// The pairs of objects and groups whose parts have been unified.
    merged: HashSet<(NodeId, NodeId)>,
    joins: Option<Vec<Join>>,
    arrays: arrays::Arrays,
    /// Those that schemas have made.
    connections: Vec<junctions::Connection>,
    instances: Vec<Instance>,
    operands: Vec<NodeId>,
    indices: Vec<i32>,
    /// The one-way equations whose schemas have taken their places, each with its object and element of the row.
    replaced: HashSet<(NodeId, Span, u32)>,
    /// Of all loops and aggregates so far.
    rounds: usize,
    is_indexed: bool,
    is_timed: bool,
    /// Where `now()` was first named.
    clock_span: Option<Span>,
}

impl Layout<'_> {
    fn add_node(&mut self, parent: NodeId, step: Edge, form: Form) -> NodeId {
        let depth = self.tree.nodes.get(parent.0 as usize).map_or(0, |parent| parent.depth + 1);
        self.tree.nodes.push(Node { parent, step, depth, form });
        NodeId(self.tree.nodes.len() as u32 - 1)
    }

    fn add_cell(&mut self, parent: NodeId, step: Edge, class: Type) -> NodeId {
        let cell = SlotId(self.cells.len() as u32);
        self.cells.push(Cell { link: cell, class, shape: None });
        self.add_node(parent, step, Form::Slot(cell))
    }

    fn add_object(&mut self, parent: NodeId, step: Edge, id: ClassId, way: &mut Way) -> Laid<NodeId> {
        let class = self.registry.class(id);
        let (start, length) = (self.tree.parts.len(), class.members.len() + class.row_length() as usize);
        self.tree.parts.resize(start + length, NodeId::ROOT);
        let node = self.add_node(parent, step, Form::Object(id, start as u32, (start + length) as u32));
        self.objects.push((node, id));
        way.classes.push(id);
        for at in (0..length).filter(|&at| class.members.get(at).is_none_or(|member| member.kind != MemberKind::Alias))
        {
            let step = Edge::Part(at as u32);
            self.tree.parts[start + at] = match &way.type_at(class, at) {
                &Type::Class(inner) => {
                    way.path.push(class.segment_at(at));
                    let part = match way.is_folded(inner) {
                        true => self.add_cell(node, step, Type::Class(inner)),
                        false => self.add_object(node, step, inner, way)?,
                    };
                    way.path.pop();
                    part
                }
                other => {
                    let cell = self.add_cell(node, step, other.clone());
                    self.arrays.nodes.extend(matches!(other, Type::Array { .. }).then_some(cell));
                    cell
                }
            };
        }
        way.classes.pop();
        for alias in &class.details.aliases {
            let parts = alias.parts.iter().map(|path| self.walk(node, path, 0)).collect::<Laid<Vec<_>>>()?;
            self.tree.parts[start + alias.member] = match parts[..] {
                [only] if !alias.is_group => only,
                _ => {
                    let first = self.tree.parts.len() as u32;
                    self.tree.parts.extend(parts);
                    self.add_node(
                        node,
                        Edge::Part(alias.member as u32),
                        Form::Group(first, self.tree.parts.len() as u32),
                    )
                }
            };
        }
        Ok(node)
    }

    fn name(&self, node: NodeId) -> String {
        crate::dotted(&self.tree.path(node))
    }

    fn root_span(&self) -> Span {
        self.registry.class(self.objects[0].1).span
    }
}
