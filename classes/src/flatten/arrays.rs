//! Gives arrays a node for each element, as far as their lengths are known.

use super::unify::View;
use super::{Join, Laid, Layout, Way, count};
use crate::ast::{Path, Segment};
use crate::model::{Edge, Form};
use crate::schema::{Alike, Need, OpenSize, Sizes, Sizing};
use crate::{Diagnostic, LawKind, NodeId, Shape, SlotId, Span, Type};
use hashbrown::{HashMap, HashSet};
use std::collections::BTreeMap;

/// Why a law over arrays has not been laid out.
pub(super) enum Halt {
    /// It waits for a size, which has been noted.
    Open,
    Wrong(Box<Diagnostic>),
}

impl From<Diagnostic> for Halt {
    fn from(error: Diagnostic) -> Self {
        Self::Wrong(Box::new(error))
    }
}

pub(super) type Sized<T> = Result<T, Halt>;

#[derive(Default)]
pub(super) struct Arrays {
    /// Every component that is an array.
    pub nodes: Vec<NodeId>,
    /// How many of them have been looked up among the sizes.
    looked_up: usize,
    /// How many have been given their elements.
    pub spread: usize,
    pub open: BTreeMap<NodeId, OpenSize>,
    /// The node by which the open size of each cell goes.
    speakers: HashMap<SlotId, NodeId>,
    /// The numbers that have been looked up among the sizes.
    numbers: HashMap<NodeId, Option<f64>>,
    counters: HashMap<i32, NodeId>,
}

/// What a law asks of an array.
#[derive(Clone, Copy)]
pub(super) struct Asking {
    pub need: Need,
    pub span: Span,
    /// The index of an element, or `None` for the length.
    pub index: Option<u32>,
}

/// The declared length of each dimension, which is 0 where there is none, and the class of the elements.
fn dimensions(mut class: &Type) -> (Vec<u32>, &Type) {
    let mut lengths = Vec::new();
    while let Type::Array { length, element } = class {
        lengths.push(*length);
        class = element;
    }
    (lengths, class)
}

pub(super) fn elements(count: u32) -> String {
    if count == 1 { "1 element".to_owned() } else { format!("{count} elements") }
}

impl<'l> Layout<'l> {
    fn sizes(&self) -> Option<&'l Sizes> {
        match self.sizing {
            Sizing::Whole => None,
            Sizing::Specimen(sizes) | Sizing::Known(sizes) => Some(sizes),
        }
    }

    /// The elements of an array, as a range of `Tree::parts`, if it has been given them.
    #[inline]
    pub(super) fn spread_range(&mut self, array: NodeId) -> Option<(u32, u32)> {
        let View::Whole(whole) = self.view(array) else { return None };
        if let Form::Array(start, end) = self.tree.node(whole).form { Some((start, end)) } else { None }
    }

    /// The length of each dimension of an array that has its elements.
    pub(super) fn spread_lengths(&mut self, mut array: NodeId) -> Vec<u32> {
        let mut lengths = Vec::new();
        while let Some((start, end)) = self.spread_range(array) {
            lengths.push(end - start);
            let Some(&first) = self.tree.parts[start as usize..end as usize].first() else { break };
            array = first;
        }
        lengths
    }

    /// The elements of an array, which it is given now if its class tells how many.
    #[inline]
    pub(super) fn elements_of(&mut self, array: NodeId, asking: Asking) -> Sized<(u32, u32)> {
        if let Some(range) = self.spread_range(array) {
            return Ok(range);
        }
        let view = self.view(array);
        let (lengths, _) = dimensions(&self.class_of(view));
        if self.tree.is_specimen || !lengths.contains(&0) {
            self.spread(array, &lengths, asking.span)?;
        }
        self.spread_range(array).ok_or_else(|| self.lacks(array, asking))
    }

    /// Notes that a number, or the length of an array, is open.
    pub(super) fn lacks(&mut self, mut node: NodeId, Asking { need, span, index }: Asking) -> Halt {
        if let View::Cell(cell) = self.view(node)
            && matches!(self.cells[cell.0 as usize].class, Type::Array { .. })
        {
            node = *self.arrays.speakers.entry(cell).or_insert(node);
        }
        let new = OpenSize { node, need, span, highest: 0, is_measured: false, is_declared: false };
        let open = self.arrays.open.entry(node).or_insert(new);
        if need > open.need {
            (open.need, open.span) = (need, span);
        }
        open.highest = open.highest.max(index.unwrap_or(0));
        open.is_measured |= index.is_none();
        Halt::Open
    }

    /// Notes that the formula in the declaration of an array has no value yet.
    pub(super) fn lacks_declared(&mut self, array: NodeId, span: Span) -> Halt {
        let halt = self.lacks(array, Asking { need: Need::Required, span, index: None });
        if let View::Cell(cell) = self.view(array) {
            let speaker = self.arrays.speakers.get(&cell).and_then(|node| self.arrays.open.get_mut(node));
            speaker.into_iter().for_each(|open| open.is_declared = true);
        }
        halt
    }

    /// The value that the sizes have for a number.
    pub(super) fn size_of(&mut self, node: NodeId) -> Option<f64> {
        let (sizes, tree) = (self.sizes()?, &self.tree);
        *self.arrays.numbers.entry(node).or_insert_with(|| sizes.number(&tree.path(node)))
    }

    /// The node that stands for a whole number in a law, so that the laws of a loop have one shape.
    pub(super) fn counter(&mut self, value: i32) -> NodeId {
        if let Some(&node) = self.arrays.counters.get(&value) {
            return node;
        }
        let node = self.add_cell(NodeId::ROOT, Edge::Counter(value), Type::Num);
        self.arrays.counters.insert(value, node);
        node
    }

    /// The one length of some arrays. Those that have none yet take it.
    pub(super) fn common_length(&mut self, alike: &Alike, arrays: &[NodeId], need: Need) -> Sized<u32> {
        let asking = Asking { need, span: alike.span, index: None };
        if self.tree.is_specimen {
            arrays.iter().try_for_each(|&array| self.elements_of(array, asking).map(drop))?;
            let declared = arrays.iter().find_map(|&array| self.declared_length(array));
            return Ok(alike.count.or(declared).unwrap_or(0));
        }
        let (mut known, mut rest) = (alike.count.map(|count| (None, vec![count])), Vec::new());
        for &array in arrays {
            match self.elements_of(array, asking) {
                Err(Halt::Open) => {
                    rest.push(array);
                    continue;
                }
                outcome => outcome?,
            };
            let lengths = self.spread_lengths(array);
            if let Some((other, theirs)) = known.as_ref().filter(|(_, theirs)| theirs[0] != lengths[0]) {
                let other = other.map_or("the list beside it".to_owned(), |other| format!("`{}`", self.name(other)));
                let message =
                    format!("`{}` has {}, and {other} has {}", self.name(array), elements(lengths[0]), theirs[0]);
                return Err(Diagnostic::error(message, alike.span).into());
            }
            known = Some((Some(array), lengths));
        }
        let (_, lengths) = known.ok_or(Halt::Open)?;
        rest.into_iter().try_for_each(|array| self.spread(array, &lengths, alike.span))?;
        Ok(lengths[0])
    }

    /// The length that the class of a component gives it.
    fn declared_length(&self, array: NodeId) -> Option<u32> {
        let node = self.tree.node(array);
        let (Edge::Part(at), Form::Object(class, ..)) = (node.step, self.tree.node(node.parent).form) else {
            return None;
        };
        dimensions(self.registry.class(class).type_at(at as usize)).0.first().copied().filter(|&length| length > 0)
    }

    /// Gives their elements to the new arrays whose lengths are among the sizes.
    pub(super) fn spread_given(&mut self) -> Laid<()> {
        let Some(sizes) = self.sizes() else { return Ok(()) };
        while let Some(&array) = self.arrays.nodes.get(self.arrays.looked_up) {
            self.arrays.looked_up += 1;
            if let Some(lengths) = sizes.lengths(&self.tree.path(array))
                && let Err(Halt::Wrong(error)) = self.spread(array, lengths, self.root_span())
            {
                return Err(*error);
            }
        }
        Ok(())
    }

    /// Gives an array its elements, unless it has them.
    pub(super) fn spread(&mut self, array: NodeId, given: &[u32], span: Span) -> Sized<()> {
        let View::Cell(cell) = self.view(array) else { return Ok(()) };
        let class = self.cells[cell.0 as usize].class.clone();
        let (mut lengths, element) = dimensions(&class);
        if lengths.is_empty() || matches!(self.tree.node(array).step, Edge::Reach(_)) {
            let message =
                format!("`{}` lies in a recursive component, so laws cannot name its elements", self.name(array));
            return Err(Diagnostic::error(message, span).into());
        }
        lengths.iter_mut().zip(given).for_each(|(length, given)| *length = *given);
        if self.tree.is_specimen {
            if self.repeats_itself(array, element) {
                return Err(Halt::Open);
            }
            lengths.fill(1);
        }
        let mut way = Way { unfolding: self.unfolding, classes: Vec::new(), path: self.tree.path(array) };
        let each = match *element {
            Type::Class(id) => 1 + count::count(self.registry, id, &mut way, self.limits)?,
            _ => 1,
        };
        let size = lengths.iter().rev().fold(each, |size, &length| size.saturating_mul(length as usize).max(1));
        let name = || format!("the array `{}`", self.name(array));
        if size.saturating_add(self.tree.nodes.len()) > self.limits.components {
            return Err(self.limits.too_large(&name(), span).into());
        }
        if way.path.len() > self.limits.nesting {
            return Err(self.limits.too_deep(&name(), span).into());
        }
        let first = self.objects.len();
        self.tree.nodes.reserve(size);
        self.add_elements(array, &lengths, element, &mut way)?;
        self.cells[cell.0 as usize].shape = Some(array);
        self.arrays.spread += 1;
        Ok(self.merge_equivalents(first)?)
    }

    /// Whether an array lies within two objects of the class of its elements.
    fn repeats_itself(&self, array: NodeId, element: &Type) -> bool {
        let parent = |&node: &NodeId| (node != NodeId::ROOT).then(|| self.tree.node(node).parent);
        let is_same =
            |node: &NodeId| matches!(self.tree.shape(*node), Shape::Object(id, _) if *element == Type::Class(id));
        std::iter::successors(Some(array), parent).filter(is_same).count() > 1
    }

    /// Makes `array` an array of this length, whose elements are still to be put in; returns where.
    fn add_parts(&mut self, array: NodeId, length: u32) -> usize {
        let start = self.tree.parts.len();
        self.tree.parts.resize(start + length as usize, NodeId::ROOT);
        self.tree.nodes[array.0 as usize].form = Form::Array(start as u32, start as u32 + length);
        start
    }

    fn add_elements(&mut self, array: NodeId, lengths: &[u32], element: &Type, way: &mut Way) -> Laid<()> {
        let Some((&length, inner)) = lengths.split_first() else { return Ok(()) };
        let start = self.add_parts(array, length);
        for index in 1..=length {
            let step = Edge::Element(index);
            way.path.push(Segment::Index(index));
            self.tree.parts[start + index as usize - 1] = match *element {
                _ if !inner.is_empty() => {
                    let row = self.add_node(array, step, Form::Array(0, 0));
                    self.add_elements(row, inner, element, way).map(|()| row)?
                }
                Type::Class(id) => self.add_object(array, step, id, way)?,
                _ => self.add_cell(array, step, element.clone()),
            };
            way.path.pop();
        }
        self.join_first_element(array, start);
        Ok(())
    }

    /// An array has the dimension of its elements.
    fn join_first_element(&mut self, array: NodeId, start: usize) {
        let span = self.root_span();
        if let Some(joins) = self.joins.as_mut().filter(|_| self.tree.is_specimen) {
            joins.push(Join { owner: array, nodes: [array, self.tree.parts[start]], span });
        }
    }

    /// Gives `array` nodes of its own for the elements of `other`, since it may have another unit.
    fn mirror(&mut self, array: NodeId, other: NodeId) {
        let Form::Array(first, end) = self.tree.node(other).form else { return };
        let start = self.add_parts(array, end - first);
        for (at, index) in (first as usize..end as usize).zip(1..) {
            let theirs = self.tree.parts[at];
            let element = self.add_node(array, Edge::Element(index), self.tree.node(theirs).form);
            self.tree.parts[start + index as usize - 1] = element;
            self.mirror(element, theirs);
        }
        self.join_first_element(array, start);
    }

    /// Completes the arrays that are equivalent to others, and lists the sizes that are open.
    pub(super) fn finish_arrays(&mut self) -> Vec<OpenSize> {
        let mut outputs = HashSet::new();
        for at in 0..if self.arrays.nodes.is_empty() { 0 } else { self.instances.len() } {
            let instance = &self.instances[at];
            let LawKind::Procedure(procedure, _) = &instance.law.kind else { continue };
            let first = instance.start as usize + procedure.inputs.len();
            let count = procedure.weak.len() + procedure.outputs.len();
            outputs.extend((first..first + count).map(|at| self.view(self.operands[at])));
        }
        for at in 0..self.arrays.nodes.len() {
            let array = self.arrays.nodes[at];
            let Form::Slot(cell) = self.tree.node(array).form else { continue };
            match (self.view(array), dimensions(&self.cells[cell.0 as usize].class).1.clone()) {
                (View::Cell(_), Type::Class(id)) if self.has_laws(id) => {
                    let span = self.registry.class(id).span;
                    self.lacks(array, Asking { need: Need::Optional, span, index: None });
                }
                (View::Whole(other), element) if element.is_number() => self.mirror(array, other),
                _ => {}
            }
        }
        let mut open: Vec<_> = std::mem::take(&mut self.arrays.open).into_values().collect();
        open.retain(|open| open.need > Need::Optional || !outputs.contains(&self.view(open.node)));
        open
    }

    /// Whether objects of a class, or their parts, may have something to compute.
    fn has_laws(&self, id: crate::ClassId) -> bool {
        let class = self.registry.class(id);
        let is_object = |member: &crate::Member| matches!(member.class, Type::Class(_));
        let has_inits = class.details.setup.iter().any(|step| matches!(step, crate::class::Setup::Assign(..)));
        has_inits
            || !class.laws.is_empty()
            || class.members.iter().any(is_object)
            || matches!(class.row, Some((Type::Class(_), _)))
    }

    /// The nodes that a guess is for: every element where it has no index, of the arrays that have their elements.
    pub(super) fn guessed(&mut self, owner: NodeId, path: &Path, current: u32) -> Laid<Vec<NodeId>> {
        let mut nodes = vec![owner];
        for segment in &path.segments {
            let mut parts = Vec::new();
            for node in nodes {
                let (start, end) = self.spread_range(node).unwrap_or_default();
                let elements = &self.tree.parts[start as usize..end as usize];
                match *segment {
                    Segment::Index(index) if !self.tree.is_specimen => parts.extend(elements.get(index as usize - 1)),
                    Segment::Index(_) | Segment::Subscript(_) => parts.extend(elements),
                    _ => parts.push(self.step(node, segment, current, path.span)?),
                }
            }
            nodes = parts;
        }
        Ok(nodes)
    }
}
