//! Reading and writing the parts of compound values, by name and by position.

use super::FieldSite;
use super::Machine;
use crate::code::Access;
use crate::fault::{Fault, Result};
use crate::layout::{no_component, write_path};
use crate::show_number;
use crate::value::{Key, List, Value, View};
use classes::ast::{Assignment, Segment};
use classes::{NodeId, Shape, Type};
use std::rc::Rc;

/// The part of an object with this name.
pub(crate) fn child(view: &View, segment: &Segment) -> Result<NodeId> {
    view.object.layout.model.child(view.node, segment).ok_or_else(|| {
        let name = write_path(std::slice::from_ref(segment));
        match view.class() {
            Some(class) => Fault::from(no_component(class, &name, None)).with_status(crate::Status::Failed),
            None => Fault::failed(format!("a structure has no component `{name}`, only positions")),
        }
    })
}

impl Machine {
    /// The object in the first operand of the running instruction.
    pub(crate) fn object(&self, value: &Value) -> Result<View> {
        value.view().ok_or_else(|| self.wrong_operand(value, 0, "an object"))
    }

    pub(super) fn field(&mut self, object: &Value, site: &FieldSite, access: Access) -> Result<Value> {
        let mut view = self.object(object)?;
        view.node = site.find(&view, false)?;
        self.open(view, access)
    }

    pub(super) fn set_field(&mut self, object: &Value, site: &FieldSite, value: Value, how: Assignment) -> Result<()> {
        let mut view = self.object(object)?;
        view.node = site.find(&view, true)?;
        self.assign(&view, value, how)
    }

    /// The component at the end of `path`, past any objects that slots hold. Those that are missing
    /// are made if `access` is for writing.
    pub(crate) fn follow(&mut self, from: &View, path: &[Segment], access: Access) -> Result<Option<View>> {
        let mut view = from.clone();
        for segment in path {
            if let Shape::Slot(_) = view.shape() {
                let Some(held) = self.open(view, access)?.view() else { return Ok(None) };
                view = held;
            }
            view.node = child(&view, segment)?;
        }
        Ok(Some(view))
    }

    fn open(&mut self, view: View, access: Access) -> Result<Value> {
        let slot = match view.shape() {
            Shape::Slot(slot) => slot,
            _ if access == Access::Read => {
                if let Shape::Group(_) = view.shape() {
                    self.hear_whole(&view.clone().into_value(), false);
                }
                return Ok(view.read());
            }
            _ => return Ok(view.actor().unwrap_or_else(|| view.into_value())),
        };
        let value = view.object.get(slot);
        self.hear(|bell| view.object.hang(slot, bell), &value);
        match access {
            Access::Read => return Ok(value.seen_in(view.unit())),
            Access::WritePart => view.object.cell(slot).set_origin(None),
            Access::ReadPart => {}
        }
        let made = match view.object.layout.model.slot_type(slot) {
            _ if !value.is_nil() => return Ok(value),
            Type::Class(class) => self.instantiate(*class)?.into_value(),
            Type::Array { element, .. } => Value::List(view.unit().map_or_else(
                || List::new(Vec::new(), Some((**element).clone())),
                |unit| List::of_unit(Vec::new(), unit),
            )),
            Type::Any if access == Access::WritePart && self.next_is_indexing() => {
                Value::List(List::new(Vec::new(), Some(Type::Any)))
            }
            _ => return Ok(value),
        };
        if access == Access::WritePart {
            view.object.cell(slot).give(made.clone());
        }
        Ok(made)
    }

    /// Whether the part that is being fetched will next be indexed, and so may become an array.
    fn next_is_indexing(&self) -> bool {
        use crate::code::Op;
        let Some(frame) = self.frames.last() else { return false };
        let ops = &frame.routine.code.ops[frame.pc.saturating_sub(1) as usize..];
        let (Op::Field { dst, .. } | Op::Index { dst, .. }) = ops[0] else { return false };
        let user = ops[1..].iter().find_map(|op| match *op {
            Op::Index { object, .. } | Op::SetIndex { object, .. } if object == dst => Some(true),
            Op::Builtin { function, first, .. } if first == dst => Some(function.changes_its_argument()),
            Op::Field { object, .. } | Op::SetField { object, .. } | Op::Call { base: object, .. } if object == dst => {
                Some(false)
            }
            _ => None,
        });
        user.unwrap_or(false)
    }

    /// An index, counted from 0, from the second operand of the running instruction.
    pub(super) fn position(&self, index: &Value) -> Result<usize> {
        let is_text = matches!(index, Value::Text(_));
        let index = self.operand(index, 1).map_err(|fault| {
            if is_text { fault.with_help("`map()` makes a map, which takes any key".to_owned()) } else { fault }
        })?;
        if index < 1.0 {
            return Err(Fault::failed(format!("the index is {}, but positions start at 1", show_number(index))));
        }
        Ok(self.allow_length(index.trunc())? - 1)
    }

    /// The component of an object at a position; `None` for its row.
    fn component(view: &View, index: usize) -> Result<Option<View>> {
        let (members, row) = view.children();
        match members.get(index) {
            Some(&node) => Ok(Some(view.at(node))),
            None if index == members.len() && !row.is_empty() => Ok(None),
            None => {
                let (kind, count) = (view.clone().into_value().kind(), view.parts().len());
                Err(Fault::failed(format!("the index is {}, but {kind} has {count} components", index + 1)))
            }
        }
    }

    /// `whole[index]`
    pub(super) fn index(&mut self, whole: &Value, index: &Value, access: Access) -> Result<Value> {
        let Value::List(list) = whole else { return self.element(whole, self.position(index)?, access) };
        let mut found = if list.is_map() {
            list.get(&Key::new(index)?)
        } else {
            self.element(whole, self.position(index)?, access)?
        };
        self.hear(|bell| list.hang(bell), &found);
        if list.is_map() && found.is_nil() && access == Access::WritePart && self.next_is_indexing() {
            found = Value::List(List::new(Vec::new(), Some(Type::Any)));
            list.put(Key::new(index)?, found.clone());
        }
        Ok(found)
    }

    /// `whole[index] := value`
    pub(super) fn set_index(&mut self, whole: &Value, index: &Value, value: Value, how: Assignment) -> Result<()> {
        match whole {
            Value::List(map) if map.is_map() => {
                self.allow_length(map.len() as f64)?;
                Key::new(index).map(|key| map.put(key, value))
            }
            _ => self.set_element(whole, self.position(index)?, value, how),
        }
    }

    fn element(&mut self, whole: &Value, index: usize, access: Access) -> Result<Value> {
        let Value::List(list) = whole else {
            let view =
                whole.view().ok_or_else(|| self.wrong_operand(whole, 0, "an array, a structure or an object"))?;
            return match Self::component(&view, index)? {
                Some(part) => self.open(part, access),
                None if access == Access::WritePart => Err(row_by_position()),
                None => Ok(view.parts().pop().unwrap_or_default()),
            };
        };
        if list.element.is_some() {
            extend(list, index + 1);
        }
        let value = list.items.borrow().get(index).cloned().unwrap_or_default();
        let made = match (&list.element, access) {
            (Some(Type::Class(class)), Access::ReadPart | Access::WritePart) if value.is_nil() => {
                self.instantiate(*class)?.into_value()
            }
            (None | Some(Type::Any), Access::WritePart) if value.is_nil() && self.next_is_indexing() => {
                Value::List(List::new(Vec::new(), Some(Type::Any)))
            }
            _ => return Ok(value),
        };
        extend(list, index + 1);
        list.items.borrow_mut()[index] = made.clone();
        Ok(made)
    }

    pub(crate) fn set_element(&mut self, whole: &Value, index: usize, value: Value, how: Assignment) -> Result<()> {
        let Value::List(list) = whole else {
            let view =
                whole.view().ok_or_else(|| self.wrong_operand(whole, 0, "an array, a structure or an object"))?;
            return self.assign(&Self::component(&view, index)?.ok_or_else(row_by_position)?, value, how);
        };
        let name = &|| "an element of this array".to_owned();
        let value = match &list.element {
            Some(class) => self.coerce(value.held_in(list.unit(), name)?, class, how, name)?.seen_in(list.unit()),
            None => value,
        };
        extend(list, index + 1);
        let old = std::mem::replace(&mut list.items.borrow_mut()[index], value);
        drop(old);
        list.changed();
        Ok(())
    }
}

fn row_by_position() -> Fault {
    Fault::failed("a row cannot be assigned by position").with_help("name its elements, as in `line.#2`".to_owned())
}

fn extend(list: &Rc<List>, length: usize) {
    if list.len() < length {
        list.items.borrow_mut().resize(length, Value::Nil);
    }
}
