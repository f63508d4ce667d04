//! Names and formulas whose values an element of a picture follows.

use crate::code::{NameSite, Reg, Selector};
use crate::heap::Globals;
use crate::value::{Key, Value};
use classes::ast::{Segment, Text};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
enum LinkRoot {
    Global(Reg),
    Value(Value),
    Formula(Rc<LinkedFormula>),
}

/// A function of no arguments. Whoever reads the picture runs it first.
pub(crate) struct LinkedFormula {
    pub function: Value,
    /// The `self` of the code in which it was written.
    pub receiver: Value,
    pub latest: RefCell<Value>,
}

/// What a name means from now on. Its indexes keep the values that they had.
#[derive(Clone)]
pub(crate) struct Link {
    pub text: Text,
    root: LinkRoot,
    selectors: Vec<Selector<Value>>,
}

impl Link {
    /// What a name means in the frame with these registers.
    pub fn named(site: &NameSite, registers: &[Value]) -> Self {
        let value = |register: Reg| registers[register as usize].clone();
        let selector = |selector: &Selector<Reg>| match selector {
            Selector::Field(segment) => Selector::Field(segment.clone()),
            Selector::Index(register) => Selector::Index(value(*register)),
        };
        let root = site.global.map_or_else(|| LinkRoot::Value(value(site.root)), LinkRoot::Global);
        Self { text: site.text.clone(), root, selectors: site.selectors.iter().map(selector).collect() }
    }

    /// A link to what has no name: the parts of a compound value are still followed.
    pub fn to(value: Value) -> Self {
        Self { text: "".into(), root: LinkRoot::Value(value), selectors: Vec::new() }
    }

    pub fn formula(function: Value, receiver: Value) -> Self {
        let root = LinkRoot::Formula(Rc::new(LinkedFormula { function, receiver, latest: RefCell::default() }));
        Self { text: "".into(), root, selectors: Vec::new() }
    }

    pub fn as_formula(&self) -> Option<&Rc<LinkedFormula>> {
        if let LinkRoot::Formula(formula) = &self.root { Some(formula) } else { None }
    }

    /// The variable of the main program that it starts from.
    pub fn global(&self) -> Option<Reg> {
        if let LinkRoot::Global(global) = self.root { Some(global) } else { None }
    }

    /// Whether one of two ways from the same root is the start of the other.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.selectors.iter().zip(&other.selectors).all(|pair| match pair {
            (Selector::Field(a), Selector::Field(b)) => a == b,
            (Selector::Index(a), Selector::Index(b)) => a.equals(b),
            _ => false,
        })
    }

    /// Whether it leads into an actor that has ended, and so never again to a value.
    pub fn is_over(&self) -> bool {
        match &self.root {
            LinkRoot::Global(_) => false,
            LinkRoot::Value(root) => has_ended(root),
            LinkRoot::Formula(formula) => has_ended(&formula.receiver),
        }
    }

    /// The present value; `nil` if there is none, or if an actor on the way has ended.
    pub fn read(&self, globals: Globals) -> Value {
        let living = |value: Value| Some(value).filter(|value| !has_ended(value));
        let root = match &self.root {
            LinkRoot::Global(register) => globals.get(*register),
            LinkRoot::Value(value) => value.clone(),
            LinkRoot::Formula(_) if self.is_over() => Value::Nil,
            LinkRoot::Formula(formula) => formula.latest.borrow().clone(),
        };
        let part = |whole: Value, selector: &Selector<Value>| match (selector, &whole) {
            (Selector::Field(segment), _) => component(&whole, segment),
            (Selector::Index(key), Value::List(map)) if map.is_map() => Some(map.get(&Key::new(key).ok()?)),
            (Selector::Index(index), Value::List(list)) => list.items.borrow().get(position(index)?).cloned(),
            (Selector::Index(index), _) => whole.parts()?.get(position(index)?).cloned(),
        };
        living(root)
            .and_then(|root| self.selectors.iter().try_fold(root, |whole, selector| living(part(whole, selector)?)))
            .unwrap_or_default()
    }
}

fn has_ended(value: &Value) -> bool {
    matches!(value, Value::Actor(actor) if actor.has_ended())
}

fn position(index: &Value) -> Option<usize> {
    (index.number()? as usize).checked_sub(1)
}

pub(super) fn component(whole: &Value, segment: &Segment) -> Option<Value> {
    let view = whole.view()?;
    Some(view.at(view.object.layout.model.child(view.node, segment)?).read())
}
