//! Numbers the slots, lists the reaches, and makes sure that the shapes are finite.

use super::unify::View;
use super::{Laid, Layout};
use crate::ast::Segment;
use crate::model::{Edge, Form, Tree};
use crate::{ClassId, Diagnostic, Guess, Init, MemberKind, Model, NodeId, OpenSize, Shape, SlotId, Type};
use hashbrown::HashSet;

type Reach = (SlotId, SlotId, Vec<Segment>);

/// How far the search for cycles has come with a node.
#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    Open,
    Done { height: u32, size: u32 },
}

impl Layout<'_> {
    pub(super) fn finish(
        mut self,
        class: ClassId,
        open_sizes: Vec<OpenSize>,
        inits: Vec<Init>,
        mut guesses: Vec<Guess>,
    ) -> Laid<Model> {
        let mut numbers = vec![SlotId(0); self.cells.len()];
        let (slots, reshaped) = self.number_slots(&mut numbers);
        for target in guesses.iter_mut().flat_map(|guess| &mut guess.targets) {
            *target = numbers[target.0 as usize];
        }
        if reshaped {
            let mut marks = vec![Visit::Unseen; self.tree.nodes.len()];
            for node in 0..marks.len() as u32 {
                self.measure(NodeId(node), 0, &mut marks)?;
            }
        }
        let reaches = self.list_reaches()?;
        let by_cell = self.reaches.into_iter().map(|(cell, parts)| (numbers[cell.0 as usize], parts));
        let reach_index =
            by_cell.flat_map(|(slot, parts)| parts.into_iter().map(move |(name, node)| ((slot, name), node))).collect();
        Ok(Model {
            class,
            tree: self.tree,
            slots,
            reaches,
            reach_index,
            instances: self.instances,
            operands: self.operands,
            indices: self.indices,
            open_sizes,
            is_indexed: self.is_indexed,
            is_timed: self.is_timed,
            inits,
            guesses,
            units: Vec::new(),
        })
    }

    /// Numbers the root cells in the order of their first nodes, and gives each node its final form.
    /// Also tells whether any cell has taken another shape.
    fn number_slots(&mut self, numbers: &mut [SlotId]) -> (Vec<(Type, NodeId)>, bool) {
        let (mut slots, mut reshaped) = (Vec::<(Type, NodeId)>::new(), false);
        let mut is_numbered = vec![false; numbers.len()];
        let rank = |tree: &Tree, node| (matches!(tree.node(node).step, Edge::Reach(_)), tree.node(node).depth);
        for node in (0..self.tree.nodes.len() as u32).map(NodeId) {
            self.tree.nodes[node.0 as usize].form = match self.view(node) {
                View::Whole(whole) => {
                    reshaped |= whole != node;
                    self.tree.node(whole).form
                }
                View::Cell(SlotId(cell)) => {
                    let cell = cell as usize;
                    if !std::mem::replace(&mut is_numbered[cell], true) {
                        numbers[cell] = SlotId(slots.len() as u32);
                        slots.push((self.cells[cell].class.clone(), node));
                    }
                    let (_, best) = &mut slots[numbers[cell].0 as usize];
                    if rank(&self.tree, node) < rank(&self.tree, *best) {
                        *best = node;
                    }
                    Form::Slot(numbers[cell])
                }
            };
        }
        (slots, reshaped)
    }

    /// The height and the size of a node when it is written out. This is the occurs check of unification.
    fn measure(&self, node: NodeId, depth: usize, marks: &mut [Visit]) -> Laid<(u32, u32)> {
        let (height, size) = match marks[node.0 as usize] {
            Visit::Done { height, size } => (height, size),
            Visit::Open => {
                let message = format!("`{}` would hold itself, by its equivalences", self.name(node));
                return Err(Diagnostic::error(message, self.root_span()));
            }
            Visit::Unseen if depth > self.limits.nesting => (0, 0),
            Visit::Unseen => {
                marks[node.0 as usize] = Visit::Open;
                let (mut height, mut size) = (0, 0u32);
                for (_, part) in own_parts(&self.tree, node) {
                    let (part_height, part_size) = self.measure(part, depth + 1, marks)?;
                    (height, size) = (height.max(part_height + 1), size.saturating_add(part_size + 1));
                }
                marks[node.0 as usize] = Visit::Done { height, size };
                (height, size)
            }
        };
        if depth + height as usize > self.limits.nesting {
            Err(self.limits.too_deep("this class", self.root_span()))
        } else if size as usize > self.limits.components {
            Err(self.limits.too_large("this class", self.root_span()))
        } else {
            Ok((height, size))
        }
    }

    /// The slot that a node looks into, if it is a reach, and the path from there.
    fn base(&self, mut node: NodeId) -> Option<(SlotId, Vec<Segment>)> {
        let (mut base, mut path) = (None, Vec::new());
        while let Edge::Reach(name) = self.tree.node(node).step {
            node = self.tree.node(node).parent;
            let Form::Slot(slot) = self.tree.node(node).form else { break };
            path.push(self.tree.reach_names[name as usize].clone());
            base = Some(slot);
        }
        path.reverse();
        Some((base?, path))
    }

    /// A reach that has taken the shape of an object is listed by that object's slots.
    fn list_reaches(&self) -> Laid<Vec<Reach>> {
        let (mut reaches, mut seen) = (Vec::new(), HashSet::new());
        let mut budget = self.limits.components;
        for node in (0..self.tree.nodes.len() as u32).map(NodeId) {
            let is_rate = self.tree.reach_name(node) == Some(&Segment::Rate);
            let Some((base, path)) = (!is_rate).then(|| self.base(node)).flatten() else { continue };
            let mut work = vec![(node, path)];
            while let Some((node, path)) = work.pop() {
                budget = budget.checked_sub(1).ok_or_else(|| self.limits.too_large("this class", self.root_span()))?;
                let Shape::Slot(slot) = self.tree.shape(node) else {
                    work.extend(own_parts(&self.tree, node).rev().map(|(at, part)| {
                        let name = match self.tree.shape(node) {
                            Shape::Object(class, _) => self.registry.class(class).segment_at(at),
                            _ => Segment::Element(at as u32 + 1),
                        };
                        (part, [&path[..], &[name]].concat())
                    }));
                    continue;
                };
                if seen.insert((slot, base, path.clone())) {
                    reaches.push((slot, base, path));
                }
            }
        }
        Ok(reaches)
    }
}

/// The parts of an object or a group with their positions, without aliases.
fn own_parts(tree: &Tree, node: NodeId) -> impl DoubleEndedIterator<Item = (usize, NodeId)> {
    let (members, parts) = match tree.shape(node) {
        Shape::Object(class, parts) => (&tree.registry.class(class).members[..], parts),
        Shape::Group(parts) => (&[][..], parts),
        Shape::Slot(_) => (&[][..], &[][..]),
    };
    let is_own = |&(at, _): &(usize, NodeId)| members.get(at).is_none_or(|member| member.kind != MemberKind::Alias);
    parts.iter().copied().enumerate().filter(is_own)
}
