//! Copying, as `:=` does it.

use super::Heap;
use crate::fault::Result;
use crate::provenance::{self, Contents};
use crate::value::{Cell, Object, Value, View};
use classes::ast::Assignment;
use classes::{NodeId, Shape, SlotId};
use hashbrown::HashMap;
use std::rc::Rc;

/// What a copy needs to take the origins of its values along.
#[derive(Default)]
struct History {
    may_have_origins: bool,
    /// Slots of originals, each with its copy.
    pairs: Vec<(Cell, Cell)>,
}

impl History {
    #[cold]
    fn carry_over<'v>(mut self, copies: impl Iterator<Item = (&'v Value, &'v Value)>) {
        for pair in copies {
            if let (Value::Object(original, NodeId::ROOT), Value::Object(copy, _)) = pair {
                let slots = (0..copy.layout.model.slot_count() as u32).map(SlotId);
                self.pairs.extend(slots.map(|slot| (original.cell(slot), copy.cell(slot))));
            }
        }
        // The slots of an actor that a part stands for are not copied.
        self.pairs.retain(|(from, to)| !from.is(to));
        provenance::carry_over(&self.pairs, Contents::Copied);
    }
}

impl Heap {
    /// A value that shares nothing with `value`. What was shared within it, cycles included, is
    /// shared within the copy.
    pub fn copy(&self, value: &Value) -> Result<Value> {
        if !value.is_compound() {
            return Ok(value.clone());
        }
        self.reads.note_whole(value, true);
        let mut history = History::default();
        let whole = self.shallow_copy(value, &mut history)?;
        let mut copies = HashMap::new();
        let mut unfinished = Vec::new();
        let mut current = whole.clone();
        loop {
            let mut copy_of = |part: Value| -> Result<Value> {
                if part.identity() == value.identity() {
                    return Ok(whole.clone());
                }
                if let Some((_, copy)) = copies.get(&part.identity()) {
                    return Ok(Value::clone(copy));
                }
                let copy = self.shallow_copy(&part, &mut history)?;
                unfinished.push(copy.clone());
                copies.insert(part.identity(), (part, copy.clone()));
                Ok(copy)
            };
            match &current {
                Value::List(list) => {
                    for item in list.items.borrow_mut().iter_mut().filter(|item| item.is_compound()) {
                        *item = copy_of(std::mem::take(item))?;
                    }
                }
                Value::Object(object, _) => {
                    for slot in (0..object.layout.model.slot_count() as u32).map(SlotId) {
                        let part = object.get(slot);
                        if part.is_compound() {
                            object.put(slot, copy_of(part)?);
                        }
                    }
                }
                _ => {}
            }
            let Some(next) = unfinished.pop() else { break };
            current = next;
        }
        if history.may_have_origins {
            history.carry_over(copies.values().map(|(part, copy)| (part, copy)).chain([(value, &whole)]));
        }
        Ok(whole)
    }

    /// Like [`Self::copy`], but a value that nothing else holds is its own copy.
    pub fn take(&self, value: Value) -> Result<Value> {
        match &value {
            Value::List(list) if Rc::strong_count(list) > 1 => self.copy(&value),
            Value::Object(object, node) if Rc::strong_count(object) > 1 || *node != NodeId::ROOT => self.copy(&value),
            _ => Ok(value),
        }
    }

    fn shallow_copy(&self, value: &Value, history: &mut History) -> Result<Value> {
        let Some(view) = value.view() else {
            let Value::List(list) = value else { return Ok(value.clone()) };
            return self.reserve(list.len()).map(|()| Value::List(list.shallow_copy()));
        };
        history.may_have_origins |= !view.object.is_plain();
        let copy = match view.shape() {
            _ if view.node == NodeId::ROOT => {
                let copy = View::root(Object::new(view.object.layout.clone(), view.object.values()));
                for (node, actor) in view.object.notes(|notes| notes.actors.clone()).unwrap_or_default() {
                    self.assign(&copy.at(node), actor, Assignment::Reference)?;
                }
                copy
            }
            Shape::Object(class, _) => {
                let copy = self.blank(class)?;
                self.assign_part(&copy, value.clone(), Assignment::Copy, &mut history.pairs)?;
                copy
            }
            _ => return Ok(view.read()),
        };
        Ok(copy.into_value())
    }
}
