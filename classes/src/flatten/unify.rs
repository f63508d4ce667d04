//! Makes equivalent components share their slots, by unification over a union-find forest.

use super::instantiate::repeats;
use super::{Join, Laid, Layout};
use crate::ast::{Path, Segment};
use crate::check::paired_positions;
use crate::model::{Edge, Form};
use crate::{Diagnostic, LawKind, NodeId, Shape, SlotId, Span, Type};

/// What a node has come to be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum View {
    /// A root of the forest.
    Cell(SlotId),
    /// An object or a group.
    Whole(NodeId),
}

type Work = Vec<(NodeId, NodeId)>;

impl Layout<'_> {
    /// Finds with path halving.
    pub(super) fn view(&mut self, node: NodeId) -> View {
        let Form::Slot(mut cell) = self.tree.node(node).form else { return View::Whole(node) };
        loop {
            let link = self.cells[cell.0 as usize].link;
            if link == cell {
                return self.cells[cell.0 as usize].shape.map_or(View::Cell(cell), View::Whole);
            }
            self.cells[cell.0 as usize].link = self.cells[link.0 as usize].link;
            cell = self.cells[cell.0 as usize].link;
        }
    }

    pub(super) fn class_of(&self, view: View) -> Type {
        match view {
            View::Cell(cell) => self.cells[cell.0 as usize].class.clone(),
            View::Whole(node) => match self.tree.shape(node) {
                Shape::Object(class, _) => Type::Class(class),
                _ => Type::Struct,
            },
        }
    }

    /// The node that a name leads to from `owner`, where `#curr` is the element `current`.
    pub(super) fn walk(&mut self, owner: NodeId, path: &Path, current: u32) -> Laid<NodeId> {
        path.segments.iter().try_fold(owner, |node, segment| self.step(node, segment, current, path.span))
    }

    pub(super) fn step(&mut self, node: NodeId, segment: &Segment, current: u32, span: Span) -> Laid<NodeId> {
        match segment {
            Segment::Current => self.part(node, &Segment::Element(current), span),
            Segment::Next => self.part(node, &Segment::Element(current + 1), span),
            _ => self.part(node, segment, span),
        }
    }

    /// A part of a node; of a cell, that is a reach, made when it is first named.
    pub(super) fn part(&mut self, node: NodeId, segment: &Segment, span: Span) -> Laid<NodeId> {
        let cell = match self.view(node) {
            _ if *segment == Segment::Now => return Ok(self.clock(span)),
            View::Whole(whole) => {
                return self.tree.child(whole, segment).ok_or_else(|| self.no_part(node, segment, span));
            }
            View::Cell(cell) => cell,
        };
        if let Some(&reach) = self.reaches.get(&cell).and_then(|reaches| reaches.get(segment)) {
            return Ok(reach);
        }
        let class = self
            .part_type(&self.cells[cell.0 as usize].class, segment)
            .ok_or_else(|| self.no_part(node, segment, span))?;
        if self.tree.node(node).depth as usize >= self.limits.nesting {
            return Err(self.limits.too_deep("this name", span));
        }
        if self.tree.reach_names.len() >= self.limits.components {
            return Err(self.limits.too_large("this class", self.root_span()));
        }
        let reach = self.add_cell(node, Edge::Reach(self.tree.reach_names.len() as u32), class);
        self.tree.reach_names.push(segment.clone());
        self.reaches.entry(cell).or_default().insert(segment.clone(), reach);
        Ok(reach)
    }

    /// The node of `now()`, made with its relation when it is first named.
    fn clock(&mut self, span: Span) -> NodeId {
        if let Some(clock) = self.tree.clock {
            return clock;
        }
        let clock = self.add_cell(NodeId::ROOT, Edge::Reach(self.tree.reach_names.len() as u32), Type::Num);
        self.tree.reach_names.push(Segment::Now);
        (self.tree.clock, self.clock_span) = (Some(clock), Some(span));
        clock
    }

    fn part_type(&self, whole: &Type, segment: &Segment) -> Option<Type> {
        match whole {
            Type::Num | Type::Any if *segment == Segment::Rate => Some(Type::Num),
            Type::Any | Type::Struct => Some(Type::Any),
            &Type::Class(id) => {
                let class = self.registry.class(id);
                Some(class.type_at(class.position(segment)?).clone())
            }
            _ => None,
        }
    }

    fn no_part(&mut self, node: NodeId, segment: &Segment, span: Span) -> Diagnostic {
        let view = self.view(node);
        let class = self.registry.type_name(&self.class_of(view));
        Diagnostic::error(
            format!("`{}` is equivalent to a {class}, which has no part `{segment}`", self.name(node)),
            span,
        )
    }

    /// Those of the objects from the `first` on.
    pub(super) fn merge_equivalents(&mut self, first: usize) -> Laid<()> {
        for at in first..self.objects.len() {
            let (owner, id) = self.objects[at];
            let class = self.registry.class(id);
            for law in &class.laws {
                let (LawKind::Equivalence, [a, b]) = (&law.kind, &*law.operands) else { continue };
                for current in 1..=repeats(class, &law.operands) {
                    let nodes = [self.walk(owner, a, current)?, self.walk(owner, b, current)?];
                    self.merge(Join { owner, nodes, span: law.span })?;
                }
            }
        }
        Ok(())
    }

    /// Unifies two nodes with all their parts, and adds the pairs of cells among those to the joins.
    pub(super) fn merge(&mut self, whole: Join) -> Laid<()> {
        let mut work = vec![whole.nodes.into()];
        while let Some((a, b)) = work.pop() {
            self.unify(a, b, whole.span, &mut work)?;
            if matches!(self.view(a), View::Cell(_))
                && let Some(joins) = &mut self.joins
            {
                joins.push(Join { nodes: [a, b], ..whole });
            }
        }
        Ok(())
    }

    /// Unifies two nodes, and leaves the pairs of their parts in `work`.
    pub(super) fn unify(&mut self, a: NodeId, b: NodeId, span: Span, work: &mut Work) -> Laid<()> {
        let (left, right) = (self.view(a), self.view(b));
        let classes = [left, right].map(|view| self.class_of(view));
        let unified = match (left, right) {
            _ if left == right => Some(()),
            (View::Cell(a), View::Cell(b)) => self.join_cells(a, b, work),
            (View::Cell(cell), View::Whole(whole)) | (View::Whole(whole), View::Cell(cell)) => {
                self.adopt(cell, whole, work)
            }
            (View::Whole(a), View::Whole(b)) => self.join_wholes(a, b, work),
        };
        if self.merged.len() > self.limits.components {
            return Err(self.limits.too_large("this equivalence", span));
        }
        unified.ok_or_else(|| {
            let [first, second] = classes.map(|class| self.registry.type_name(&class));
            let (a, b) = (self.name(a), self.name(b));
            let mut error = Diagnostic::error(format!("`{a}` and `{b}` cannot be equal"), span);
            error.notes.push(format!("by their other equivalences they are of class {first} and {second}"));
            if first == "any" || second == "any" {
                error.notes = vec!["a part is named that only one of them has".to_owned()];
            }
            error
        })
    }

    fn join_cells(&mut self, a: SlotId, b: SlotId, work: &mut Work) -> Option<()> {
        let class = match (&self.cells[a.0 as usize].class, &self.cells[b.0 as usize].class) {
            (&Type::Class(a), &Type::Class(b)) => Type::Class(if self.registry.extends(b, a) { b } else { a }),
            (a, b) => a.meet(b)?,
        };
        // The cell with fewer reaches goes under the other, so that each reach moves seldom.
        let count = |cell| self.reaches.get(&cell).map_or(0, |reaches| reaches.len());
        let (root, other) = if count(a) >= count(b) { (a, b) } else { (b, a) };
        for (segment, reach) in self.reaches.remove(&other).unwrap_or_default() {
            work.push((*self.reaches.entry(root).or_default().entry(segment).or_insert(reach), reach));
        }
        let changed = [a, b].iter().any(|cell| self.cells[cell.0 as usize].class != class);
        if changed
            && self
                .reaches
                .get(&root)
                .is_some_and(|reaches| reaches.keys().any(|segment| self.part_type(&class, segment).is_none()))
        {
            return None;
        }
        self.cells[other.0 as usize].link = root;
        self.cells[root.0 as usize].class = class;
        Some(())
    }

    /// Gives a folded or `any` cell the shape of an object or a group.
    fn adopt(&mut self, cell: SlotId, whole: NodeId, work: &mut Work) -> Option<()> {
        match self.cells[cell.0 as usize].class {
            Type::Any | Type::Class(_) | Type::Struct => {}
            Type::Array { .. } if self.tree.is_array(whole) => {}
            _ => return None,
        }
        self.cells[cell.0 as usize].shape = Some(whole);
        for (segment, reach) in self.reaches.remove(&cell).unwrap_or_default() {
            work.push((reach, self.tree.child(whole, &segment)?));
        }
        Some(())
    }

    fn join_wholes(&mut self, a: NodeId, b: NodeId, work: &mut Work) -> Option<()> {
        if !self.merged.insert((a.min(b), a.max(b))) {
            return Some(());
        }
        let by_position = |node| match self.tree.shape(node) {
            Shape::Object(class, parts) => &parts[..self.registry.class(class).proper().len()],
            Shape::Group(parts) => parts,
            Shape::Slot(_) => &[],
        };
        if let (Shape::Object(first, left), Shape::Object(second, right)) = (self.tree.shape(a), self.tree.shape(b)) {
            let pairs = paired_positions(self.registry, first, second, u32::MAX)?;
            work.extend(pairs.into_iter().map(|(i, j)| (left[i], right[j])));
            return Some(());
        }
        let (left, right) = (by_position(a), by_position(b));
        (left.len() == right.len()).then(|| work.extend(left.iter().copied().zip(right.iter().copied())))
    }
}
