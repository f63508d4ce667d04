//! The elements of arrays, which are slots to a plan and parts of one value to an object.
//!
//! An element has no derivation of its own. Its object notes what was computed and all that was known then, and once
//! any of that has another value, everything that was computed is out of date.

use super::{Binding, ObjectGraph};
use crate::fault::{Fault, Result};
use crate::value::{Cell, List, Value, View};
use classes::{ClassId, NodeId, Shape, Sizing, SlotId, Type};
use hashbrown::HashMap;
use std::rc::Rc;

/// What an object notes of the computing on its arrays.
#[derive(Default)]
pub(crate) struct ElementNotes {
    /// For an array: a structure of the same shape, with the elements that were computed and `nil` for the others.
    computed: HashMap<SlotId, Value>,
    /// For a part that has computed.
    bases: HashMap<NodeId, Basis>,
}

/// The value of each slot of a sized layout when a `compute` had ended.
struct Basis {
    class: ClassId,
    sizing: Sizing,
    values: Vec<Value>,
}

/// The arrays of a [`Binding`].
#[derive(Default)]
pub(super) struct BoundArrays {
    nodes: Vec<NodeId>,
    /// For each slot, whether it is an element that was computed; empty until one is.
    is_computed: Vec<bool>,
}

impl BoundArrays {
    pub fn is_computed(&self, slot: SlotId) -> bool {
        self.is_computed.get(slot.0 as usize) == Some(&true)
    }

    fn set_computed(&mut self, slot: SlotId) {
        let at = slot.0 as usize;
        self.is_computed.resize(self.is_computed.len().max(at + 1), false);
        self.is_computed[at] = true;
    }
}

fn item(list: &Value, at: usize) -> Value {
    let Value::List(list) = list else { return Value::Nil };
    list.items.borrow().get(at).cloned().unwrap_or_default()
}

fn length(list: &Value) -> usize {
    if let Value::List(list) = list { list.len() } else { 0 }
}

/// Whether any element of a value is not `nil`, and not as it was computed.
fn has_given(value: &Value, computed: &Value) -> bool {
    match value {
        Value::List(list) => (0..list.len()).any(|at| has_given(&item(value, at), &item(computed, at))),
        Value::Object(..) => computed.is_nil(),
        _ => !value.is_nil() && !value.equals(computed),
    }
}

impl Cell {
    fn computed_elements(&self) -> Value {
        self.object.notes(|notes| notes.elements.computed.get(&self.slot).cloned()).flatten().unwrap_or_default()
    }

    /// Whether it holds an array on whose elements a plan has run.
    pub fn has_computed_elements(&self) -> bool {
        !self.computed_elements().is_nil()
    }

    /// Whether it holds an array that nothing but plans have filled.
    pub fn has_only_computed_elements(&self) -> bool {
        let (value, computed) = (self.get(), self.computed_elements());
        !computed.is_nil() && length(&value) == length(&computed) && !has_given(&value, &computed)
    }

    /// Makes givens of all its elements.
    pub(crate) fn forget_computed_elements(&self) {
        if self.has_computed_elements() {
            self.object.edit_notes(|notes| notes.elements.computed.remove(&self.slot));
        }
    }

    /// Counts the same elements as computed that are so in `original`.
    pub(super) fn copy_computed_elements(&self, original: &Self) {
        if original.has_computed_elements() {
            let computed = original.computed_elements();
            self.object.edit_notes(|notes| notes.elements.computed.insert(self.slot, computed));
        }
    }
}

impl Binding {
    /// Binds the elements of `node` to the array in the slot `part`.
    pub(super) fn bind_array(
        &mut self,
        objects: &mut dyn ObjectGraph,
        node: NodeId,
        part: &View,
        real: bool,
    ) -> Result<()> {
        let Shape::Slot(slot) = part.shape() else { return Ok(()) };
        let cell = part.object.cell(slot);
        self.arrays.nodes.push(node);
        self.bind_elements(objects, node, &cell.get(), &cell.computed_elements(), real)
    }

    fn bind_elements(
        &mut self,
        objects: &mut dyn ObjectGraph,
        node: NodeId,
        value: &Value,
        computed: &Value,
        real: bool,
    ) -> Result<()> {
        let layout = self.layout.clone();
        let name = || format!("`{}`", layout.node_name(node));
        match layout.model.shape(node) {
            Shape::Group(parts) => {
                if let Some(at) =
                    (parts.len()..length(value)).rfind(|&at| has_given(&item(value, at), &item(computed, at)))
                {
                    let (name, count) = (name(), parts.len());
                    return Err(Fault::failed(format!(
                        "{name} has a value at {}, but its length is to be {count}",
                        at + 1
                    )));
                }
                let has_objects =
                    parts.first().is_some_and(|&first| !matches!(layout.model.shape(first), Shape::Slot(_)));
                let mut parts = parts.iter().take(if has_objects { usize::MAX } else { length(value) }).enumerate();
                parts.try_for_each(|(at, &part)| {
                    self.bind_elements(objects, part, &item(value, at), &item(computed, at), real)
                })
            }
            Shape::Object(class, _) => match value.view() {
                Some(object) => self.bind_node(objects, node, object, real),
                None => objects.new_object(class).and_then(|new| self.bind_node(objects, node, new, false)),
            },
            Shape::Slot(slot) if value.is_defined() => {
                if value.equals(computed) {
                    self.arrays.set_computed(slot);
                }
                self.values[slot.0 as usize] = value.clone().held_in(layout.model.node_unit(node), &name)?;
                Ok(())
            }
            Shape::Slot(_) => Ok(()),
        }
    }

    /// Gives the variables of loops their values, and counts all that was computed as out of date if anything has changed.
    pub(super) fn finish_arrays(&mut self) {
        let model = &self.layout.model;
        if self.layout.sizing == Sizing::Whole || !model.is_indexed() {
            return;
        }
        for (slot, value) in (0..).map(SlotId).zip(&mut self.values) {
            model.counter(slot).into_iter().for_each(|counter| *value = Value::Num(counter));
        }
        let stands = |basis: &Basis| {
            let is_kept = |(now, then): (&Value, &Value)| now.is_nil() || then.is_nil() || now.equals(then);
            (basis.class, &basis.sizing, basis.values.len()) == (model.class(), &self.layout.sizing, self.values.len())
                && self.values.iter().zip(&basis.values).all(is_kept)
        };
        let basis = self.view.object.notes(|notes| notes.elements.bases.get(&self.view.node).is_some_and(stands));
        if basis != Some(true) || !self.stale().is_empty() {
            self.forget_computed();
        }
    }

    /// Takes the value that a step has given a slot. The slot is an element, unless it has a cell.
    pub fn note_computed(&mut self, slot: SlotId, value: Value) {
        if !self.arrays.nodes.is_empty() && (slot.0 as usize) < self.values.len() {
            self.arrays.set_computed(slot);
            self.values[slot.0 as usize] = value;
        }
    }

    /// Puts the values of the elements into the arrays of the object.
    pub fn store_arrays(&self, objects: &mut dyn ObjectGraph) -> Result<()> {
        let Self { layout, view, arrays, .. } = self;
        for &node in &arrays.nodes {
            let Some(part) = objects.make_part(view, &layout.model.path(node))? else { continue };
            let Shape::Slot(slot) = part.shape() else { continue };
            let (cell, mut array) = (part.object.cell(slot), part.object.get(slot));
            let computed = self.store_elements(objects, node, part.object.layout.model.slot_type(slot), &mut array)?;
            cell.store(array, None);
            cell.object.edit_notes(|notes| notes.elements.computed.insert(cell.slot, computed));
        }
        if !arrays.nodes.is_empty() {
            let values = self.values.iter().map(|value| objects.copy(value)).collect::<Result<_>>()?;
            let basis = Basis { class: layout.model.class(), sizing: layout.sizing.clone(), values };
            view.object.edit_notes(|notes| notes.elements.bases.insert(view.node, basis));
        }
        Ok(())
    }

    /// Returns what of `value` was computed.
    fn store_elements(
        &self,
        objects: &mut dyn ObjectGraph,
        node: NodeId,
        class: &Type,
        value: &mut Value,
    ) -> Result<Value> {
        let model = &self.layout.model;
        match (model.shape(node), class) {
            (Shape::Group(parts), Type::Array { element, .. }) => {
                let list = match (&*value, model.node_unit(node)) {
                    (Value::List(list), _) => Rc::clone(list),
                    (_, Some(unit)) if element.is_number() => List::of_unit(Vec::new(), unit),
                    _ => List::new(Vec::new(), Some(Type::clone(element))),
                };
                let mut items = list.items.borrow().clone();
                items.resize(parts.len(), Value::Nil);
                let store = |(&part, item)| self.store_elements(objects, part, element, item);
                let computed = parts.iter().zip(&mut items).map(store).collect::<Result<_>>()?;
                let is_same = |(new, old): (&Value, &Value)| {
                    new.identity() == old.identity() && (new.is_compound() || new.equals(old))
                };
                if items.len() != list.len() || !items.iter().zip(list.items.borrow().iter()).all(is_same) {
                    drop(list.items.replace(items));
                    list.changed();
                }
                *value = Value::List(list);
                Ok(Value::structure(computed))
            }
            (Shape::Object(class, _), _) => {
                if value.is_nil() {
                    *value = objects.new_object(class)?.into_value();
                }
                Ok(Value::Bool(true))
            }
            (Shape::Slot(slot), _) if self.arrays.is_computed(slot) => {
                *value = self.value(slot).clone().seen_in(model.node_unit(node));
                Ok(value.clone())
            }
            _ => Ok(Value::Nil),
        }
    }
}
