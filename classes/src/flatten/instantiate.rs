//! Laws, initializations and guesses as they hold for each deep component.

use super::unify::View;
use super::{Laid, Layout};
use crate::ast::{Body, Path, Segment};
use crate::class::Setup;
use crate::model::Instance;
use crate::{Class, Diagnostic, Guess, Init, Law, LawKind, NodeId, Shape, SlotId, Span, Type};
use std::sync::Arc;

/// How often something with these names holds: once, for each element, or for each pair of neighbours.
pub fn repeats(class: &Class, paths: &[Path]) -> u32 {
    let mentions = |segment| paths.iter().any(|path| path.segments[0] == segment);
    if mentions(Segment::Next) {
        class.row_length().saturating_sub(1)
    } else if mentions(Segment::Current) {
        class.row_length()
    } else {
        1
    }
}

impl<'l> Layout<'l> {
    pub(super) fn instantiate_laws(&mut self) -> Laid<()> {
        for at in 0..self.objects.len() {
            let (owner, id) = self.objects[at];
            let class = self.registry.class(id);
            let is_timed = self.is_timed;
            let readings = |law: &'l Arc<Law>| match &*law.timed {
                timed @ [_, ..] if is_timed => timed,
                _ => std::slice::from_ref(law),
            };
            for law in class.laws.iter().flat_map(readings) {
                let (is_formula, is_listed) = match &law.kind {
                    LawKind::Equivalence | LawKind::Connection(_) | LawKind::Indexed => continue,
                    LawKind::Procedure(procedure, _) => (false, !matches!(procedure.body, Body::Synthesized)),
                    LawKind::Equation(..) | LawKind::Constraint(..) => (true, true),
                };
                for current in 1..=repeats(class, &law.operands) {
                    if law.schema.is_some() && self.replaced.contains(&(owner, law.span, current)) {
                        continue;
                    }
                    let start = self.operands.len() as u32;
                    for path in &law.operands {
                        let node = self.walk(owner, path, current)?;
                        let node = if is_formula { self.as_number(node, path.span)?.0 } else { node };
                        self.operands.push(node);
                    }
                    // A `{spec}` relation is walked only so that the reaches which it names exist.
                    if is_listed {
                        let end = self.operands.len() as u32;
                        self.instances.push(Instance { law: law.clone(), owner, start, end, indices: 0 });
                    } else {
                        self.operands.truncate(start as usize);
                    }
                }
            }
        }
        if let Some((clock, span)) = self.tree.clock.zip(self.clock_span) {
            let law = Arc::new(Law::of_clock(span, self.registry.class(self.objects[0].1).scope()));
            let start = self.operands.len() as u32;
            self.operands.push(clock);
            self.instances.push(Instance { law, owner: NodeId::ROOT, start, end: start + 1, indices: 0 });
        }
        Ok(())
    }

    /// An operand of a formula. An `any` shows only here what its equivalences have made of it.
    pub(super) fn as_number(&mut self, mut node: NodeId, span: Span) -> Laid<(NodeId, SlotId)> {
        let mut view = self.view(node);
        if let View::Cell(cell) = view
            && matches!(self.cells[cell.0 as usize].class, Type::Num)
        {
            return Ok((node, cell));
        }
        if let Type::Class(id) = self.class_of(view)
            && let Some(sole) = self.registry.class(id).sole_number()
        {
            node = self.part(node, &Segment::Name(sole.name.clone()), span)?;
            view = self.view(node);
        }
        match (view, self.class_of(view)) {
            (View::Cell(cell), Type::Num | Type::Integer | Type::Bool | Type::Any) => Ok((node, cell)),
            (_, class) => {
                let (name, class) = (self.name(node), self.registry.type_name(&class));
                Err(Diagnostic::error(format!("`{name}` is used as a number, but is equivalent to a {class}"), span))
            }
        }
    }

    /// The parts of an object that are objects in their own right, and not by an alias.
    fn inner_objects(&self, owner: NodeId, positions: std::ops::Range<usize>) -> Vec<NodeId> {
        let Shape::Object(id, parts) = self.tree.shape(owner) else { return Vec::new() };
        let members = &self.registry.class(id).members;
        let unaliased =
            positions.filter(|&at| members.get(at).is_none_or(|member| member.kind != crate::MemberKind::Alias));
        let mut objects = Vec::new();
        unaliased.for_each(|at| self.objects_in(parts[at], &mut objects));
        objects
    }

    /// A part that is an object, or the objects that are its elements.
    fn objects_in(&self, part: NodeId, objects: &mut Vec<NodeId>) {
        match self.tree.shape(part) {
            Shape::Object(..) => objects.push(part),
            Shape::Group(elements) if self.tree.is_array(part) => {
                elements.iter().for_each(|&element| self.objects_in(element, objects))
            }
            _ => {}
        }
    }

    pub(super) fn list_inits(&self, owner: NodeId, inits: &mut Vec<Init>) {
        let Shape::Object(id, parts) = self.tree.shape(owner) else { return };
        let class = self.registry.class(id);
        for step in &class.details.setup {
            match step {
                Setup::Component(head) => {
                    let positions = class.position(head).map_or(class.members.len()..parts.len(), |at| at..at + 1);
                    for part in self.inner_objects(owner, positions) {
                        self.list_inits(part, inits);
                    }
                }
                Setup::Assign(init, scope) => {
                    for current in 1..=repeats(class, std::slice::from_ref(&init.target)) {
                        let fixed = |segment: &Segment| {
                            if segment.is_relative() { Segment::Element(current) } else { segment.clone() }
                        };
                        let target = init.target.segments.iter().map(fixed).collect();
                        inits.push(Init { owner, target, how: init.how, value: init.value.clone(), scope: *scope });
                    }
                }
            }
        }
    }

    /// The guesses of an object's parts and then its own, each with a cell for its target.
    pub(super) fn list_guesses(&mut self, owner: NodeId, guesses: &mut Vec<Guess>) -> Laid<()> {
        let Shape::Object(id, parts) = self.tree.shape(owner) else { return Ok(()) };
        for part in self.inner_objects(owner, 0..parts.len()) {
            self.list_guesses(part, guesses)?;
        }
        let class = self.registry.class(id);
        for guess in &class.details.guesses {
            let Some((target, operands)) = guess.operands.split_last() else { continue };
            for current in 1..=repeats(class, &guess.operands) {
                let nodes = self.guessed(owner, target, current)?;
                let Some(&node) = nodes.first() else { continue };
                let node = self.as_number(node, target.span)?.0;
                let cell = |node| Ok(self.as_number(node, target.span)?.1);
                let targets = nodes.into_iter().map(cell).collect::<Laid<_>>()?;
                let number = |path| self.walk(owner, path, current).and_then(|node| self.as_number(node, path.span));
                let operands = operands.iter().map(number).map(|found| Ok(found?.0)).collect::<Laid<_>>()?;
                let (marks, span) = (guess.marks.clone(), guess.text.target.span.to(guess.text.value.span));
                guesses.push(Guess { targets, value: guess.value.clone(), operands, node, marks, span });
            }
        }
        Ok(())
    }
}
