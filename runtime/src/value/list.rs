//! Arrays and structures.

use super::{Value, release};
use classes::Type;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub(crate) struct List {
    pub items: RefCell<Vec<Value>>,
    /// The class of an array's elements; a structure has none.
    pub element: Option<Type>,
    /// Set on the array that a new object starts with, which is not a given even when it is empty.
    pub blank: Cell<bool>,
}

impl List {
    pub fn new(items: Vec<Value>, element: Option<Type>) -> Rc<Self> {
        Rc::new(Self { items: RefCell::new(items), element, blank: Cell::new(false) })
    }

    pub fn len(&self) -> usize {
        self.items.borrow().len()
    }

    /// A new list that shares this one's elements.
    pub fn shallow_copy(&self) -> Rc<Self> {
        Rc::new(Self { items: self.items.clone(), element: self.element.clone(), blank: self.blank.clone() })
    }
}

impl Drop for List {
    fn drop(&mut self) {
        release(std::mem::take(self.items.get_mut()));
    }
}
