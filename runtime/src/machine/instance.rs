//! Making objects and arrays.

use super::Machine;
use crate::code::Routine;
use crate::fault::{Fault, Result};
use crate::layout::Layout;
use crate::value::{List, Object, Value, View};
use classes::{ClassId, SlotId, Type};
use std::sync::Arc;

impl Machine {
    /// An object before its initializations.
    pub(crate) fn blank(&mut self, class: ClassId) -> Result<View> {
        self.blank_of(self.engine.layout(class)?)
    }

    pub(crate) fn blank_of(&self, layout: Arc<Layout>) -> Result<View> {
        let blank =
            |slot| self.blank_value(layout.model.slot_type(slot))?.held_in(layout.model.slot_unit(slot), &String::new);
        let slots = (0..layout.model.slot_count() as u32).map(SlotId).map(blank);
        let slots = slots.collect::<Result<_>>()?;
        Ok(View::root(Object::new(layout, slots)))
    }

    pub(crate) fn blank_value(&self, class: &Type) -> Result<Value> {
        let Type::Array { length, element } = class else { return Ok(Value::Nil) };
        let list = List::new(vec![Value::Nil; self.allow_length(f64::from(*length))?], Some((**element).clone()));
        list.blank.set(true);
        Ok(Value::List(list))
    }

    /// `new Class`
    pub(crate) fn instantiate(&mut self, class: ClassId) -> Result<View> {
        if let Some(template) = self.templates.get(&class) {
            let template = View::root(template.clone()).into_value();
            return self.copy(&template).and_then(|copy| self.object(&copy));
        }
        let layout = self.engine.layout(class)?;
        let object = self.initialized(layout.clone())?;
        if !layout.init_codes(&self.engine)?.iter().all(|(_, code)| code.constant) {
            return Ok(object);
        }
        self.templates.insert(class, object.object);
        self.instantiate(class)
    }

    pub(crate) fn initialized(&mut self, layout: Arc<Layout>) -> Result<View> {
        let object = self.blank_of(layout.clone())?;
        for (owner, code) in layout.init_codes(&self.engine)? {
            self.run_nested(|machine| {
                let base = machine.top();
                machine.reserve(base + 1);
                machine.stack[base] = object.at(*owner).into_value();
                machine.enter(Routine::new(code.clone()), base, 0)
            })?;
        }
        Ok(object)
    }

    pub(super) fn new_array(&self, length: &Value, element: &Type) -> Result<Value> {
        match length.number() {
            Some(length) if length >= 0.0 => {
                Ok(Value::List(List::new(vec![Value::Nil; self.allow_length(length)?], Some(element.clone()))))
            }
            _ => Err(Fault::failed(format!("the length of an array cannot be {}", length.brief()))),
        }
    }
}
