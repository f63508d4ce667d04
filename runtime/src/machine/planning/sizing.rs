//! Finds the sizes of an object's arrays, in rounds: each layout tells what the next must know.

use crate::code::Access;
use crate::fault::{Fault, Result, Status};
use crate::layout::Layout;
use crate::machine::Machine;
use crate::provenance::Binding;
use crate::value::{Cell, Value, View};
use classes::ast::Segment;
use classes::{Need, NodeId, OpenSize, Shape, Sizes, Sizing, SlotId, Type};
use hashbrown::HashMap;
use plans::explain;
use plans::logic::atom;
use std::sync::Arc;
use synth::{Goals, Query};

/// The components that a query names.
#[derive(Default)]
pub(super) struct Named<'n> {
    /// The goals, and whatever else must have a node; none asks for everything.
    pub paths: &'n [Vec<Segment>],
    /// Those that it gives. An array of which it gives single elements is longer than they show.
    pub givens: &'n [Vec<Segment>],
    /// Whether the object still lacks the values of the givens.
    pub is_blind: bool,
}

impl Named<'_> {
    pub fn has_index(&self) -> bool {
        self.paths.iter().chain(self.givens).flatten().any(|segment| matches!(segment, Segment::Index(_)))
    }
}

/// The length of each dimension of an array as it is held.
fn held_lengths(value: &Value, class: &Type) -> Vec<u32> {
    let (mut lengths, mut level, mut class) = (Vec::new(), vec![value.clone()], class);
    while let Type::Array { length, element } = class {
        let lists = || level.iter().filter_map(|value| if let Value::List(list) = value { Some(list) } else { None });
        lengths.push(lists().map(|list| list.len() as u32).fold(*length, u32::max));
        if matches!(**element, Type::Array { .. }) {
            level = lists().flat_map(|list| list.items.borrow().clone()).collect();
        }
        class = element;
    }
    lengths
}

/// Whether the laws of the elements may add to what an array holds, which is then more than one value.
fn has_gaps(cell: &Cell, class: &Type) -> bool {
    let (value, Type::Array { element, .. }) = (cell.get(), class) else { return false };
    let items = value.parts().unwrap_or_default();
    let is_plain = |item: &Value| match (item, &**element) {
        (Value::Object(object, NodeId::ROOT), &Type::Class(class)) => object.layout.model.class() == class,
        (Value::Nil, _) | (_, Type::Num | Type::Integer | Type::Bool | Type::Text | Type::Array { .. }) => true,
        _ => false,
    };
    let has_computed = |item: &Value| matches!(item, Value::Object(object, _) if !object.is_plain());
    items.iter().all(is_plain)
        && (!value.is_defined() || cell.has_computed_elements() || items.iter().any(has_computed))
}

impl Machine {
    /// The layout that has the elements of the arrays of `view`, as far as its laws or `named` need them.
    pub(super) fn sized(&mut self, whole: Arc<Layout>, view: &View, named: &Named) -> Result<Arc<Layout>> {
        if !whole.model.is_indexed() && whole.model.open_sizes().is_empty() && !named.has_index() {
            return Ok(whole);
        }
        let (planner, mut sizes) = (self.engine.planner.clone(), Sizes::default());
        let mut layout =
            if whole.model.is_indexed() { planner.resized(&whole, Sizing::Known(sizes.clone()))? } else { whole };
        loop {
            let open = layout.open_sizes_for(named.paths.iter().chain(named.givens));
            let is_array = |open: &&OpenSize| matches!(layout.node_type(open.node), Some(Type::Array { .. }));
            let (arrays, numbers): (Vec<_>, Vec<_>) = open.iter().partition(is_array);
            if !self.find_numbers(&layout, view, &numbers, &mut sizes)?
                && !self.find_lengths(&layout, view, named, &arrays, &mut sizes)?
            {
                let mut required = numbers.iter().chain(&arrays).filter(|open| open.need == Need::Required).peekable();
                let Some(first) = required.peek().copied() else { return Ok(layout) };
                return Err(explain::open_size(&layout, first, required.map(|open| open.node)));
            }
            layout = planner.resized(&layout, Sizing::Known(sizes.clone()))?;
        }
    }

    /// Says whether it has found any.
    fn find_numbers(
        &mut self,
        layout: &Arc<Layout>,
        view: &View,
        open: &[&OpenSize],
        sizes: &mut Sizes,
    ) -> Result<bool> {
        // An index that a subtask may vary is no size.
        let open = open.iter().filter(|open| open.need == Need::Required || !layout.logic().has_subtasks);
        let nodes: Vec<_> = open.map(|open| open.node).collect();
        let mut is_found = false;
        for (node, value) in self.values_of(layout, view, &nodes)? {
            let number = match value {
                Value::Bool(truth) => Some(f64::from(u8::from(truth))),
                _ => value.number(),
            };
            let wrong = || {
                Fault::failed(format!("`{}` is {}, and a size needs a number", layout.node_name(node), value.kind()))
            };
            sizes.set_number(layout.model.path(node), number.ok_or_else(wrong)?);
            is_found = true;
        }
        Ok(is_found)
    }

    /// Says whether it has found any. Of the arrays of one object it takes the longest, whose length may tell the others'.
    fn find_lengths(
        &mut self,
        layout: &Arc<Layout>,
        view: &View,
        named: &Named,
        open: &[&OpenSize],
        sizes: &mut Sizes,
    ) -> Result<bool> {
        let (mut longest, mut guessed, mut empty) = (HashMap::new(), Vec::new(), Vec::new());
        for &open in open {
            let (path, Some(class)) = (layout.model.path(open.node), layout.node_type(open.node)) else { continue };
            let is_given = named.givens.iter().any(|given| path.starts_with(given));
            if is_given && named.is_blind || sizes.lengths(&path).is_some() {
                continue;
            }
            let cell = self.follow(view, &path, Access::Read)?.and_then(|part| match part.shape() {
                Shape::Slot(slot) => Some(part.object.cell(slot)),
                _ => None,
            });
            let is_optional = open.need == Need::Optional;
            if is_optional
                && !(cell.as_ref().is_some_and(|cell| has_gaps(cell, class)) && layout.bears_on(open.node, named.paths))
            {
                continue;
            }
            let is_pieced = !is_given && named.givens.iter().any(|given| given.starts_with(&path));
            let is_empty = cell.as_ref().is_none_or(|cell| !cell.get().is_defined());
            let held = cell
                .filter(|cell| !(open.is_declared && is_pieced) && (is_optional || !cell.has_only_computed_elements()));
            let is_fresh = held.as_ref().is_some_and(|cell| !cell.has_computed_elements());
            let value = held.map(|cell| cell.get()).unwrap_or_default();
            let mut lengths = held_lengths(&value, class);
            if lengths[0] > 0 || value.is_defined() {
                lengths[0] = lengths[0].max(if is_given || open.is_declared { 0 } else { open.highest });
                let rank = (is_fresh, lengths[0]);
                let best =
                    longest.entry(path[..path.len() - 1].to_vec()).or_insert((rank, path.clone(), lengths.clone()));
                if rank > best.0 {
                    *best = (rank, path, lengths);
                }
            } else if open.highest > 0 && !open.is_measured && !open.is_declared {
                guessed.push((open.node, path, open.highest));
                empty.extend((!is_optional).then_some(open.node));
            } else if !is_optional && is_empty {
                empty.push(open.node);
            }
        }
        let mut found: Vec<_> = longest.into_values().map(|(_, path, lengths)| (path, lengths)).collect();
        if found.is_empty() {
            let computed = self.values_of(layout, view, &empty)?.into_iter();
            let lengths =
                |(node, value)| Some((layout.model.path(node), held_lengths(&value, layout.node_type(node)?)));
            found.extend(computed.filter_map(lengths));
        }
        if found.is_empty() {
            found.extend(guessed.into_iter().map(|(_, path, highest)| (path, vec![highest])));
        }
        let is_found = !found.is_empty();
        found.into_iter().for_each(|(path, lengths)| sizes.set_lengths(path, lengths));
        Ok(is_found)
    }

    /// Those of some slots that are given, or else those that follow from the givens by the laws of `layout`.
    fn values_of(&mut self, layout: &Arc<Layout>, view: &View, nodes: &[NodeId]) -> Result<Vec<(NodeId, Value)>> {
        if nodes.is_empty() {
            return Ok(Vec::new());
        }
        let mut binding = Binding::new(self, layout, view, false)?;
        binding.forget_computed();
        let slots = || nodes.iter().filter_map(|&node| Some((node, layout.slot_of(node)?)));
        let given =
            slots().map(|(node, slot)| (node, binding.value(slot).clone())).filter(|(_, value)| !value.is_nil());
        let given: Vec<_> = given.collect();
        if !given.is_empty() {
            return Ok(given);
        }
        let plan = |goals| {
            let query = Query { goals, ..Query::new(binding.known().map(atom), []) };
            self.engine.planner.plan(layout, query).map(|planning| planning.ok())
        };
        // Laws are still missing, so it is no use asking what too few equations may happen to fix.
        let sure = plan(Goals::Any(layout.atoms(nodes).into_vec()))?.map(|program| program.sure_outputs());
        let program = sure.filter(|sure| !sure.is_empty()).map(|sure| plan(Goals::All(sure))).transpose()?;
        let Some(program) = program.flatten() else { return Ok(Vec::new()) };
        let outcome = self.run_program(&program, view.clone().into_value(), |slot| binding.value(slot).clone());
        if outcome.as_ref().is_err_and(|fault| fault.status() == Status::Underdetermined) {
            return Ok(Vec::new());
        }
        let values: HashMap<SlotId, _> = outcome?.into_iter().collect();
        Ok(slots().filter_map(|(node, slot)| Some((node, values.get(&slot)?.clone().into()))).collect())
    }
}
