//! Arrays, structures and maps.

use super::{Key, Subscription, Subscriptions, Value, release};
use classes::{Type, Unit};
use indexmap::IndexSet;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

pub(crate) type Keys = IndexSet<Key, hashbrown::DefaultHashBuilder>;

pub(crate) struct List {
    pub items: RefCell<Vec<Value>>,
    /// The class of an array's elements; a structure has none.
    pub element: Option<Type>,
    /// Set on the array that a new object starts with, which is not a given even when it is empty.
    pub blank: Cell<bool>,
    extra: OnceCell<Box<Extra>>,
}

/// What only some lists have, and what keeps them off the fast paths.
#[derive(Default)]
struct Extra {
    /// A map's key for each item.
    keys: Option<RefCell<Keys>>,
    /// The unit of a plain number that is put in.
    unit: Option<Arc<Unit>>,
    subscriptions: RefCell<Subscriptions>,
}

impl List {
    pub fn new(items: Vec<Value>, element: Option<Type>) -> Rc<Self> {
        Rc::new(Self { items: RefCell::new(items), element, blank: Cell::new(false), extra: OnceCell::new() })
    }

    pub fn map() -> Rc<Self> {
        Self::new(Vec::new(), None).with(Extra { keys: Some(RefCell::default()), ..Extra::default() })
    }

    pub fn of_unit(items: Vec<Value>, unit: &Arc<Unit>) -> Rc<Self> {
        Self::measured(items, Type::Num, unit)
    }

    /// An array whose elements, or those of its rows, are in `unit`.
    pub fn measured(items: Vec<Value>, element: Type, unit: &Arc<Unit>) -> Rc<Self> {
        Self::new(items, Some(element)).with(Extra { unit: Some(unit.clone()), ..Extra::default() })
    }

    fn with(self: Rc<Self>, extra: Extra) -> Rc<Self> {
        self.extra.get_or_init(|| Box::new(extra));
        self
    }

    pub fn len(&self) -> usize {
        self.items.borrow().len()
    }

    /// Whether an element can be read or written with nothing else to do.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.extra.get().is_none()
    }

    pub fn keys(&self) -> Option<&RefCell<Keys>> {
        self.extra.get()?.keys.as_ref()
    }

    pub fn is_map(&self) -> bool {
        self.keys().is_some()
    }

    pub fn unit(&self) -> Option<&Arc<Unit>> {
        self.extra.get()?.unit.as_ref()
    }

    pub fn subscriptions(&self) -> Option<&RefCell<Subscriptions>> {
        self.extra.get().map(|extra| &extra.subscriptions)
    }

    pub fn subscribe(&self, subscription: &Rc<Subscription>) {
        self.extra.get_or_init(Box::default).subscriptions.borrow_mut().add(subscription);
    }

    /// To be called on each change.
    #[inline]
    pub fn changed(&self) {
        self.blank.set(false);
        self.subscriptions().into_iter().for_each(|subscriptions| subscriptions.borrow_mut().notify());
    }

    /// A map's value for a key; `nil` if it has none.
    pub fn get(&self, key: &Key) -> Value {
        let position = self.keys().and_then(|keys| keys.borrow().get_index_of(key));
        position.map(|at| self.items.borrow()[at].clone()).unwrap_or_default()
    }

    pub fn put(&self, key: Key, value: Value) {
        let Some(keys) = self.keys() else { return };
        let old = match keys.borrow_mut().insert_full(key) {
            (at, false) => std::mem::replace(&mut self.items.borrow_mut()[at], value),
            (_, true) => {
                self.items.borrow_mut().push(value);
                Value::Nil
            }
        };
        drop(old);
        self.changed();
    }

    /// A new list that shares this one's elements.
    pub fn shallow_copy(&self) -> Rc<Self> {
        let copy = Self::new(self.items.borrow().clone(), self.element.clone());
        copy.blank.set(self.blank.get());
        match self.extra.get().filter(|extra| extra.keys.is_some() || extra.unit.is_some()) {
            Some(extra) => copy.with(Extra { keys: extra.keys.clone(), unit: extra.unit.clone(), ..Extra::default() }),
            None => copy,
        }
    }
}

impl Drop for List {
    fn drop(&mut self) {
        release(std::mem::take(self.items.get_mut()));
    }
}
