//! How a change reaches what has read the old value.

use crate::actors::Actor;
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

/// Who is to be told.
pub(crate) enum Listener {
    Actor(Rc<Actor>),
    Formula(crate::live::FormulaId),
}

/// The listeners whose bells have rung, in that order.
pub(crate) type Woken = RefCell<Vec<Listener>>;

/// Hangs on everything that one evaluation read, and rings once.
pub(crate) struct Bell {
    listener: Cell<Option<Listener>>,
    woken: Weak<Woken>,
}

impl Bell {
    pub fn new(listener: Listener, woken: &Rc<Woken>) -> Rc<Self> {
        Rc::new(Self { listener: Cell::new(Some(listener)), woken: Rc::downgrade(woken) })
    }

    pub fn silence(&self) -> Option<Listener> {
        self.listener.take()
    }

    pub fn peek<T>(&self, look: impl FnOnce(Option<&Listener>) -> T) -> T {
        let listener = self.listener.take();
        let seen = look(listener.as_ref());
        self.listener.set(listener);
        seen
    }
}

/// The bells that hang on one thing.
#[derive(Default)]
pub(crate) struct Bells(pub Vec<Rc<Bell>>);

impl Bells {
    pub fn hang(&mut self, bell: &Rc<Bell>) {
        if self.0.last().is_some_and(|last| Rc::ptr_eq(last, bell)) {
            return;
        }
        if self.0.len() == self.0.capacity() {
            self.0.retain(|bell| bell.peek(|listener| listener.is_some()));
            self.0.reserve(self.0.len());
        }
        self.0.push(bell.clone());
    }

    #[inline]
    pub fn ring(&mut self) {
        if !self.0.is_empty() {
            self.ring_all();
        }
    }

    fn ring_all(&mut self) {
        for bell in self.0.drain(..) {
            if let Some((listener, woken)) = bell.silence().zip(bell.woken.upgrade()) {
                woken.borrow_mut().push(listener);
            }
        }
    }
}
