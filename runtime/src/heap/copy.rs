//! Copying, as `:=` does it.

use super::Heap;
use crate::fault::Result;
use crate::provenance;
use crate::value::{Object, Value, View};
use classes::ast::Assignment;
use classes::{NodeId, Shape, SlotId};
use hashbrown::HashMap;
use std::rc::Rc;

impl Heap {
    /// A value that shares nothing with `value`. What was shared within it, cycles included, is
    /// shared within the copy.
    pub fn copy(&self, value: &Value) -> Result<Value> {
        if !value.is_compound() {
            return Ok(value.clone());
        }
        self.reads.note_whole(value, true);
        let whole = self.shallow_copy(value)?;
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
                let copy = self.shallow_copy(&part)?;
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
            let Some(next) = unfinished.pop() else { return Ok(whole) };
            current = next;
        }
    }

    /// Like [`Self::copy`], but a value that nothing else holds is its own copy.
    pub fn take(&self, value: Value) -> Result<Value> {
        match &value {
            Value::List(list) if Rc::strong_count(list) > 1 => self.copy(&value),
            Value::Object(object, node) if Rc::strong_count(object) > 1 || *node != NodeId::ROOT => self.copy(&value),
            _ => Ok(value),
        }
    }

    fn shallow_copy(&self, value: &Value) -> Result<Value> {
        let Some(view) = value.view() else {
            return Ok(if let Value::List(list) = value { Value::List(list.shallow_copy()) } else { value.clone() });
        };
        let copy = match view.shape() {
            _ if view.node == NodeId::ROOT => {
                let copy = Object::new(view.object.layout.clone(), view.object.values());
                if view.object.notes(|notes| !notes.origins.is_empty()) == Some(true) {
                    let slots = (0..copy.layout.model.slot_count() as u32).map(SlotId);
                    provenance::carry_over(
                        &slots.map(|slot| (view.object.cell(slot), copy.cell(slot))).collect::<Vec<_>>(),
                    );
                }
                let copy = View::root(copy);
                for (node, actor) in view.object.notes(|notes| notes.actors.clone()).unwrap_or_default() {
                    self.assign(&copy.at(node), actor, Assignment::Reference)?;
                }
                copy
            }
            Shape::Object(class, _) => {
                let copy = self.blank(class)?;
                self.assign(&copy, value.clone(), Assignment::Copy)?;
                copy
            }
            _ => return Ok(view.read()),
        };
        Ok(copy.into_value())
    }
}
