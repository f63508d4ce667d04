//! How a change reaches what has read the old value.

use crate::actors::Actor;
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

/// A formula of a definition, a watcher or a `keep`. Later ones are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FormulaId(pub u32);

pub(crate) enum Subscriber {
    Actor(Rc<Actor>),
    Formula(FormulaId),
}

/// The subscribers that have been notified, in that order.
pub(crate) type Notified = RefCell<Vec<Subscriber>>;

/// It is to everything that one evaluation read, and ends with the first change.
pub(crate) struct Subscription {
    subscriber: Cell<Option<Subscriber>>,
    notified: Weak<Notified>,
    /// Whether it is to the clock, and to an object that moves with that.
    pub reads_clock: Cell<bool>,
    pub reads_motion: Cell<bool>,
}

impl Subscription {
    pub fn new(subscriber: Subscriber, notified: &Rc<Notified>) -> Rc<Self> {
        let (subscriber, [reads_clock, reads_motion]) = (Cell::new(Some(subscriber)), Default::default());
        Rc::new(Self { subscriber, notified: Rc::downgrade(notified), reads_clock, reads_motion })
    }

    pub fn cancel(&self) {
        self.subscriber.take();
    }

    /// Looks at the subscriber, which is gone once the subscription has ended.
    pub fn peek<T>(&self, look: impl FnOnce(Option<&Subscriber>) -> T) -> T {
        let subscriber = self.subscriber.take();
        let seen = look(subscriber.as_ref());
        self.subscriber.set(subscriber);
        seen
    }
}

/// The subscriptions to one thing.
#[derive(Default)]
pub(crate) struct Subscriptions(Vec<Rc<Subscription>>);

impl Subscriptions {
    pub fn add(&mut self, subscription: &Rc<Subscription>) {
        if self.0.last().is_some_and(|last| Rc::ptr_eq(last, subscription)) {
            return;
        }
        if self.0.len() == self.0.capacity() {
            self.0.retain(|own| own.peek(|subscriber| subscriber.is_some()));
            self.0.reserve(self.0.len());
        }
        self.0.push(subscription.clone());
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_alive(&self) -> bool {
        self.0.iter().any(|own| own.peek(|subscriber| subscriber.is_some()))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rc<Subscription>> {
        self.0.iter()
    }

    #[inline]
    pub fn notify(&mut self) {
        if !self.is_empty() {
            self.notify_each();
        }
    }

    fn notify_each(&mut self) {
        for subscription in self.0.drain(..) {
            if let Some((subscriber, notified)) = subscription.subscriber.take().zip(subscription.notified.upgrade()) {
                notified.borrow_mut().push(subscriber);
            }
        }
    }
}
