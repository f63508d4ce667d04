//! Notes what an `await` or a definition reads.

use super::Machine;
use crate::code::Reg;
use crate::value::{Bell, Listener, Value};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

pub(crate) struct Listening {
    pub bell: Rc<Bell>,
    /// Whether a variable that was read had no value, and whether a part had none.
    pub missed_variable: Cell<bool>,
    pub missed_part: Cell<bool>,
    /// The variables of the main program that were read, also inside calls.
    pub variables: RefCell<BTreeSet<Reg>>,
}

impl Machine {
    pub(crate) fn start_listening(&mut self, listener: Listener) {
        let bell = Bell::new(listener, &self.woken);
        self.listening = Some(Listening {
            bell,
            missed_variable: false.into(),
            missed_part: false.into(),
            variables: RefCell::default(),
        });
    }

    /// A slot or a list is being read, and gives `found`.
    #[inline]
    pub(super) fn hear(&self, hang: impl FnOnce(&Rc<Bell>), found: &Value) {
        if let Some(listening) = &self.listening {
            hang(&listening.bell);
            listening.missed_part.set(listening.missed_part.get() || found.is_nil());
        }
    }

    /// All of a value is being read; with `deep`, all of its parts too, though not those of other actors.
    #[inline]
    pub(crate) fn hear_whole(&self, value: &Value, deep: bool) {
        if let Some(listening) = &self.listening {
            hang_on(vec![value.clone()], &listening.bell, |part| deep && part.is_compound());
        }
    }

    /// Anything may be read that can be reached from these actors.
    pub(crate) fn hear_actors(&self, actors: Vec<Value>) {
        if let Some(listening) = &self.listening {
            hang_on(actors, &listening.bell, |part| part.is_compound() || matches!(part, Value::Actor(_)));
        }
    }
}

fn hang_on(mut rest: Vec<Value>, bell: &Rc<Bell>, is_entered: impl Fn(&Value) -> bool) {
    let mut seen = hashbrown::HashSet::new();
    while let Some(value) = rest.pop() {
        if !seen.insert(value.identity().or_else(|| value.view()?.into_value().identity())) {
            continue;
        }
        match (&value, value.view()) {
            (Value::List(list), _) => {
                list.hang(bell);
                rest.extend(list.items.borrow().iter().filter(|item| is_entered(item)).cloned());
            }
            (_, Some(view)) => view.each_slot(&mut |slot| {
                view.object.hang(slot, bell);
                rest.extend(Some(view.object.get(slot)).filter(&is_entered));
            }),
            _ => {}
        }
    }
}
