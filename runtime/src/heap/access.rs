//! Reading and writing the parts of compound values, by name and by position.

use super::{Heap, Operated, OperationError};
use crate::code::{Access, FieldSite};
use crate::fault::{Fault, Result};
use crate::value::{Cell, Key, List, Value, View, show_number};
use classes::ast::Assignment;
use classes::{ClassId, Shape, Type};
use std::rc::Rc;

const INDEXABLE: &str = "an array, a structure or an object";

/// Whether a part that is being fetched will next be indexed, and so may become an array.
type IsIndexedNext<'a> = &'a dyn Fn() -> bool;

pub(crate) enum Fetched {
    Found(Value),
    Missing(Box<Vacancy>),
}

/// A part that lacks its object.
pub(crate) struct Vacancy {
    pub class: ClassId,
    keeper: Option<Keeper>,
}

enum Keeper {
    Slot(Cell),
    Element(Rc<List>, usize),
}

impl Vacancy {
    /// Puts a new object of the class in its place, and returns it.
    pub fn fill(self, object: Value) -> Value {
        match self.keeper {
            Some(Keeper::Slot(cell)) => cell.give(object.clone()),
            Some(Keeper::Element(list, index)) => drop(replace(&list, index, object.clone())),
            None => {}
        }
        object
    }
}

impl Heap {
    /// The object in the first operand.
    pub fn object(value: &Value) -> Operated<View> {
        value.view().ok_or_else(|| OperationError::operand(value, 0, "an object"))
    }

    /// `object.name`
    pub fn field(&self, object: &Value, site: &FieldSite, access: Access, next: IsIndexedNext) -> Operated<Fetched> {
        let mut view = Self::object(object)?;
        view.node = site.find(&view, false)?;
        Ok(self.open(view, access, next))
    }

    /// What a `for` goes over: the parts of a value, or the keys of a map.
    pub fn elements(&self, list: &Value) -> Operated<Vec<Value>> {
        self.reads.note_whole(list, false);
        match list.keys() {
            Some(keys) => Ok(keys.borrow().iter().map(Key::value).collect()),
            None => list.parts().ok_or_else(|| OperationError::operand(list, 0, "an array, a structure or a map")),
        }
    }

    /// The parts of a value that is no map, if it has so many.
    pub fn unpack(&self, value: &Value, count: usize) -> Option<Vec<Value>> {
        if !value.is_compound() || value.keys().is_some() {
            return None;
        }
        self.reads.note_whole(value, false);
        let may_fit = !matches!(value, Value::List(list) if list.len() != count);
        may_fit.then(|| value.parts())?.filter(|parts| parts.len() == count)
    }

    /// `object.name := value`
    pub fn set_field(&self, object: &Value, site: &FieldSite, value: Value, how: Assignment) -> Operated<()> {
        let mut view = Self::object(object)?;
        view.node = site.find(&view, true)?;
        Ok(self.assign(&view, value, how)?)
    }

    /// The value of a component.
    pub fn open(&self, view: View, access: Access, next: IsIndexedNext) -> Fetched {
        let slot = match view.shape() {
            Shape::Slot(slot) => slot,
            _ if access == Access::Read => {
                if let Shape::Group(_) = view.shape() {
                    self.reads.note_whole(&view.clone().into_value(), false);
                }
                return Fetched::Found(view.read());
            }
            _ => return Fetched::Found(view.actor().unwrap_or_else(|| view.into_value())),
        };
        let value = view.object.get(slot);
        self.reads.note(|subscription| view.object.subscribe(slot, subscription), value.is_nil());
        let written = match access {
            Access::Read => return Fetched::Found(value.seen_in(view.unit())),
            Access::WritePart => Some(view.object.cell(slot)),
            Access::ReadPart => None,
        };
        written.iter().for_each(|cell| cell.set_origin(None));
        let made = match view.object.layout.model.slot_type(slot) {
            _ if !value.is_nil() => return Fetched::Found(value),
            &Type::Class(class) => {
                return Fetched::Missing(Box::new(Vacancy { class, keeper: written.map(Keeper::Slot) }));
            }
            Type::Array { element, .. } => Value::List(view.unit().map_or_else(
                || List::new(Vec::new(), Some((**element).clone())),
                |unit| List::of_unit(Vec::new(), unit),
            )),
            Type::Any if written.is_some() && next() => empty_array(),
            _ => return Fetched::Found(value),
        };
        written.iter().for_each(|cell| cell.give(made.clone()));
        Fetched::Found(made)
    }

    /// An index, counted from 0, from the second operand.
    fn position(&self, index: &Value) -> Operated<usize> {
        let is_text = matches!(index, Value::Text(_));
        let index = self.operand(index, 1).map_err(|error| {
            if is_text { error.with_help("`map()` makes a map, which takes any key".to_owned()) } else { error }
        })?;
        if index < 1.0 {
            return Err(Fault::failed(format!("the index is {}, but positions start at 1", show_number(index))).into());
        }
        Ok(self.allow_length(index.trunc())? - 1)
    }

    /// The same in an array, which may have to grow to it.
    fn position_in(&self, list: &List, index: &Value) -> Operated<usize> {
        let position = self.position(index)?;
        self.reserve(position.saturating_sub(list.len()))?;
        Ok(position)
    }

    /// `whole[index]`
    pub fn index(&self, whole: &Value, index: &Value, access: Access, next: IsIndexedNext) -> Operated<Fetched> {
        let Value::List(list) = whole else {
            let index = self.position(index)?;
            let view = whole.view().ok_or_else(|| OperationError::operand(whole, 0, INDEXABLE))?;
            return match component(&view, index)? {
                Some(part) => Ok(self.open(part, access, next)),
                None if access == Access::WritePart => Err(row_by_position().into()),
                None => Ok(Fetched::Found(view.parts().pop().unwrap_or_default())),
            };
        };
        let fetched = match list.is_map() {
            true => Fetched::Found(list.get(&Key::new(index)?)),
            false => element(list, self.position_in(list, index)?, access, next),
        };
        let is_missing = matches!(fetched, Fetched::Found(Value::Nil));
        self.reads.note(|subscription| list.subscribe(subscription), is_missing);
        if is_missing && list.is_map() && access == Access::WritePart && next() {
            let made = empty_array();
            list.put(Key::new(index)?, made.clone());
            return Ok(Fetched::Found(made));
        }
        Ok(fetched)
    }

    /// `whole[index] := value`
    pub fn set_index(&self, whole: &Value, index: &Value, value: Value, how: Assignment) -> Operated<()> {
        match whole {
            Value::List(map) if map.is_map() => {
                self.allow_length(map.len() as f64)?;
                map.put(Key::new(index)?, value);
            }
            Value::List(list) => self.set_element(list, self.position_in(list, index)?, value, how)?,
            _ => {
                let index = self.position(index)?;
                let view = whole.view().ok_or_else(|| OperationError::operand(whole, 0, INDEXABLE))?;
                self.assign(&component(&view, index)?.ok_or_else(row_by_position)?, value, how)?;
            }
        }
        Ok(())
    }

    pub fn set_element(&self, list: &List, index: usize, value: Value, how: Assignment) -> Result<()> {
        let name = &|| "an element of this array".to_owned();
        let value = match &list.element {
            Some(class) => self.coerce(value.held_in(list.unit(), name)?, class, how, name)?.seen_in(list.unit()),
            None => value,
        };
        drop(replace(list, index, value));
        list.changed();
        Ok(())
    }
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

fn element(list: &Rc<List>, index: usize, access: Access, next: IsIndexedNext) -> Fetched {
    if list.element.is_some() {
        extend(list, index + 1);
    }
    let value = list.items.borrow().get(index).cloned().unwrap_or_default();
    match (&list.element, access) {
        (&Some(Type::Class(class)), Access::ReadPart | Access::WritePart) if value.is_nil() => {
            Fetched::Missing(Box::new(Vacancy { class, keeper: Some(Keeper::Element(list.clone(), index)) }))
        }
        (Some(Type::Array { element, .. }), Access::ReadPart | Access::WritePart) if value.is_nil() => {
            let new = || List::new(Vec::new(), Some(Type::clone(element)));
            let made = Value::List(
                list.unit().map_or_else(new, |unit| List::measured(Vec::new(), Type::clone(element), unit)),
            );
            replace(list, index, made.clone());
            Fetched::Found(made)
        }
        (None | Some(Type::Any), Access::WritePart) if value.is_nil() && next() => {
            let made = empty_array();
            replace(list, index, made.clone());
            Fetched::Found(made)
        }
        _ => Fetched::Found(value),
    }
}

fn empty_array() -> Value {
    Value::List(List::new(Vec::new(), Some(Type::Any)))
}

fn row_by_position() -> Fault {
    Fault::failed("a row cannot be assigned by position").with_help("name its elements, as in `line.#2`".to_owned())
}

fn extend(list: &List, length: usize) {
    if list.len() < length {
        list.items.borrow_mut().resize(length, Value::Nil);
    }
}

/// Returns the old element, to be dropped once the list is no longer borrowed.
fn replace(list: &List, index: usize, value: Value) -> Value {
    extend(list, index + 1);
    std::mem::replace(&mut list.items.borrow_mut()[index], value)
}
