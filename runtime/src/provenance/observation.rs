//! What programs read outside any object: the clock, and variables of the main program.

use crate::code::Reg;
use crate::value::Value;
use std::cell::Cell;
use std::rc::{Rc, Weak};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Ambience {
    Clock,
    Variable(Reg),
}

/// A value that was seen there. All the steps that saw it share one.
pub(crate) struct Observation {
    pub subject: Ambience,
    seen: Value,
    is_over: Cell<bool>,
}

impl Observation {
    /// As of the last [review](Observations::review).
    pub fn is_over(&self) -> bool {
        self.is_over.get()
    }
}

/// Those that are not over, and that some value still rests on.
#[derive(Default)]
pub(crate) struct Observations(Vec<Weak<Observation>>);

impl Observations {
    pub fn observe<E>(
        &mut self,
        subject: Ambience,
        value: &Value,
        copy: impl FnOnce(&Value) -> Result<Value, E>,
    ) -> Result<Rc<Observation>, E> {
        self.0.retain(|own| own.upgrade().is_some_and(|own| !own.is_over()));
        let is_same = |own: &Rc<Observation>| own.subject == subject && own.seen.equals(value);
        if let Some(known) = self.0.iter().filter_map(Weak::upgrade).find(is_same) {
            return Ok(known);
        }
        let new = Rc::new(Observation { subject, seen: copy(value)?, is_over: Cell::new(false) });
        self.0.push(Rc::downgrade(&new));
        Ok(new)
    }

    /// Ends those that differ from what `look` gives now, if it gives anything.
    pub fn review(&self, look: impl Fn(Ambience) -> Option<Value>) {
        for own in self.0.iter().filter_map(Weak::upgrade).filter(|own| !own.is_over()) {
            own.is_over.set(look(own.subject).is_some_and(|value| !value.equals(&own.seen)));
        }
    }
}
