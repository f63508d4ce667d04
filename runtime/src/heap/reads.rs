//! Dependency tracking: notes what an `await` or a definition reads, and subscribes it to that.

use crate::code::Reg;
use crate::value::{Notified, Subscriber, Subscription, Value};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

/// What one evaluation has read, also inside calls.
pub(crate) struct ReadSet {
    /// To the slots, the lists and the clock among it.
    pub subscription: Rc<Subscription>,
    /// The variables of the main program among it.
    pub variables: RefCell<BTreeSet<Reg>>,
    /// Whether a variable had no value, and whether a part had none.
    pub missed_variable: Cell<bool>,
    pub missed_part: Cell<bool>,
}

#[derive(Default)]
pub(crate) struct ReadTracker {
    current: Option<ReadSet>,
    notified: Rc<Notified>,
}

impl ReadTracker {
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.current.is_some()
    }

    pub fn start(&mut self, subscriber: Subscriber) {
        self.current = Some(ReadSet {
            subscription: Subscription::new(subscriber, &self.notified),
            variables: RefCell::default(),
            missed_variable: false.into(),
            missed_part: false.into(),
        });
    }

    /// Stops, and leaves the subscription in force.
    pub fn stop(&mut self) -> Option<ReadSet> {
        self.current.take()
    }

    pub fn cancel(&mut self) {
        self.stop().into_iter().for_each(|reads| reads.subscription.cancel());
    }

    /// Goes on with what [`Self::stop`] gave.
    pub fn resume(&mut self, reads: Option<ReadSet>) {
        self.current = reads;
    }

    #[inline]
    pub fn has_notified(&self) -> bool {
        !self.notified.borrow().is_empty()
    }

    /// Those for whom something that they read has changed.
    pub fn take_notified(&self) -> Vec<Subscriber> {
        self.notified.take()
    }

    /// A slot, a list or the clock is being read.
    #[inline]
    pub fn note(&self, subscribe: impl FnOnce(&Rc<Subscription>), is_missing: bool) {
        if let Some(reads) = &self.current {
            subscribe(&reads.subscription);
            reads.missed_part.set(reads.missed_part.get() || is_missing);
        }
    }

    /// All of a value is being read; with `deep`, all of its parts too, though not those of other actors.
    #[inline]
    pub fn note_whole(&self, value: &Value, deep: bool) {
        if let Some(reads) = &self.current {
            subscribe_within(vec![value.clone()], &reads.subscription, |part| deep && part.is_compound());
        }
    }

    /// Anything may be read that can be reached from these actors.
    pub fn note_actors(&self, actors: Vec<Value>) {
        if let Some(reads) = &self.current {
            subscribe_within(actors, &reads.subscription, |part| part.is_compound() || matches!(part, Value::Actor(_)));
        }
    }
}

fn subscribe_within(mut rest: Vec<Value>, subscription: &Rc<Subscription>, is_entered: impl Fn(&Value) -> bool) {
    let mut seen = hashbrown::HashSet::new();
    while let Some(value) = rest.pop() {
        if !seen.insert(value.identity().or_else(|| value.view()?.into_value().identity())) {
            continue;
        }
        match (&value, value.view()) {
            (Value::List(list), _) => {
                list.subscribe(subscription);
                rest.extend(list.items.borrow().iter().filter(|item| is_entered(item)).cloned());
            }
            (_, Some(view)) => view.each_slot(&mut |slot| {
                view.object.subscribe(slot, subscription);
                rest.extend(Some(view.object.get(slot)).filter(&is_entered));
            }),
            _ => {}
        }
    }
}

/// The variables of the main program, whose reading is tracked.
#[derive(Clone, Copy)]
pub(crate) struct Globals<'m> {
    values: &'m [Value],
    tracker: &'m ReadTracker,
}

impl<'m> Globals<'m> {
    /// They are the first `count` registers of the stack.
    pub fn new(stack: &'m [Value], count: usize, tracker: &'m ReadTracker) -> Self {
        Self { values: &stack[..count.min(stack.len())], tracker }
    }

    pub fn get(self, register: Reg) -> Value {
        if let Some(reads) = &self.tracker.current {
            reads.variables.borrow_mut().insert(register);
        }
        self.values.get(register as usize).cloned().unwrap_or_default()
    }

    /// The same where a formula has no value unless the variable has one.
    pub fn require(self, register: Reg) -> Value {
        let value = self.get(register);
        self.tracker.current.iter().filter(|_| value.is_nil()).for_each(|reads| reads.missed_variable.set(true));
        value
    }
}
