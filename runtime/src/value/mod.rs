//! The values of running programs.

mod compare;
mod datum;
mod key;
mod list;
mod object;
mod quantity;
mod register;
mod show;
mod subscription;
mod table;
mod uncertain;

pub(crate) use compare::nearly_equal;
pub use datum::Datum;
pub(crate) use key::Key;
pub(crate) use list::List;
pub(crate) use object::{Cell, Object, View};
pub(crate) use plans::show_number;
pub(crate) use quantity::Quantity;
pub(crate) use subscription::{FormulaId, Notified, Subscriber, Subscription, Subscriptions};
pub(crate) use table::each_part;
pub(crate) use uncertain::Uncertain;

use crate::actors::Actor;
use crate::code::Routine;
use classes::{NodeId, SlotId};
use std::rc::Rc;

/// Cloning shares a compound value, as `<-` does; `Heap::copy` is `:=`.
#[derive(Clone, Default)]
pub(crate) enum Value {
    #[default]
    Nil,
    Bool(bool),
    /// Always finite.
    Num(f64),
    Quantity(Rc<Quantity>),
    Uncertain(Rc<Uncertain>),
    Text(Rc<String>),
    List(Rc<List>),
    /// An object, or a compound component of one.
    Object(Rc<Object>, NodeId),
    Prog(Rc<Routine>),
    /// Never copied.
    Actor(Rc<Actor>),
    /// Only ever in a slot, which `<-` has made stand for a slot of another object.
    Link(Rc<Object>, SlotId),
}

impl Value {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(Rc::new(text.into()))
    }

    pub fn structure(items: Vec<Self>) -> Self {
        Self::List(List::new(items, None))
    }

    pub fn is_nil(&self) -> bool {
        matches!(self, Self::Nil)
    }

    /// Whether a clone would share something that can change.
    pub fn is_compound(&self) -> bool {
        matches!(self, Self::List(_) | Self::Object(..))
    }

    /// The components of an object or an actor.
    pub fn view(&self) -> Option<View> {
        match self {
            Self::Actor(actor) => Some(actor.view()),
            Self::Object(object, node) => Some(View { object: object.clone(), node: *node }),
            _ => None,
        }
    }

    /// Whether dropping it does nothing.
    #[inline(always)]
    fn is_light(&self) -> bool {
        matches!(self, Self::Nil | Self::Bool(_) | Self::Num(_))
    }

    /// Makes the value in its place. One that is made elsewhere, part by part, and then moved whole stalls the
    /// processor, and that costs more than most instructions.
    #[inline(always)]
    pub fn set_with(&mut self, make: impl FnOnce() -> Self) {
        self.let_go();
        std::mem::forget(std::mem::replace(self, make()));
    }

    #[inline(always)]
    pub fn set(&mut self, value: Self) {
        self.set_with(|| value);
    }

    #[inline(always)]
    pub fn set_num(&mut self, number: f64) {
        // A call on the common path would make the number go through memory.
        if self.is_light() { self.set_with(|| Self::Num(number)) } else { self.drop_for(number) }
    }

    #[cold]
    #[inline(never)]
    fn drop_for(&mut self, number: f64) {
        *self = Self::Num(number);
    }

    /// Becomes a clone of `other`.
    #[inline(always)]
    pub fn share(&mut self, other: &Self) {
        match other {
            Self::Num(number) => self.set_num(*number),
            Self::Nil => self.set_with(|| Self::Nil),
            Self::Bool(truth) => self.set_with(|| Self::Bool(*truth)),
            Self::Text(text) => self.set_with(|| Self::Text(text.clone())),
            Self::List(list) => self.set_with(|| Self::List(list.clone())),
            Self::Object(object, node) => self.set_with(|| Self::Object(object.clone(), *node)),
            Self::Prog(routine) => self.set_with(|| Self::Prog(routine.clone())),
            Self::Actor(actor) => self.set_with(|| Self::Actor(actor.clone())),
            _ => self.set(other.clone()),
        }
    }

    /// Moves `other` here, and leaves nothing alive in it.
    #[inline(always)]
    pub fn take_from(&mut self, other: &mut Self) {
        match *other {
            Self::Num(number) => self.set_num(number),
            _ => self.set_with(|| std::mem::take(other)),
        }
    }

    /// Makes a register that is no longer in use keep nothing alive.
    #[inline(always)]
    pub fn let_go(&mut self) {
        if !self.is_light() {
            self.clear();
        }
    }

    #[cold]
    #[inline(never)]
    fn clear(&mut self) {
        *self = Self::Nil;
    }

    /// What tells a compound value from an equal one.
    pub fn identity(&self) -> Option<(usize, NodeId)> {
        match self {
            Self::List(list) => Some((Rc::as_ptr(list).addr(), NodeId::ROOT)),
            Self::Object(object, node) => Some((Rc::as_ptr(object).addr(), *node)),
            _ => None,
        }
    }

    /// The first-level components of a compound value.
    pub fn parts(&self) -> Option<Vec<Self>> {
        match self {
            Self::List(list) => Some(list.items.borrow().clone()),
            Self::Actor(_) => None,
            _ => self.view().map(|view| view.parts()),
        }
    }

    /// Visits it and all that is not a plain value inside it, but not what is inside an actor.
    pub fn each_within(&self, mut visit: impl FnMut(&Self)) {
        if !self.is_compound() {
            return visit(self);
        }
        let (mut rest, mut seen) = (vec![self.clone()], hashbrown::HashSet::new());
        let matters = |part: &Self| part.is_compound() || matches!(part, Self::Prog(_) | Self::Actor(_));
        while let Some(value) = rest.pop() {
            if value.is_compound() && !seen.insert(value.identity()) {
                continue;
            }
            visit(&value);
            match (&value, value.view()) {
                (Self::List(list), _) => rest.extend(list.items.borrow().iter().filter(|it| matters(it)).cloned()),
                (Self::Object(..), Some(view)) => {
                    view.each_slot(&mut |slot| rest.extend(Some(view.object.get(slot)).filter(matters)));
                }
                _ => {}
            }
        }
    }

    /// What it is, for a message: "a number", "nil", "a Triangle".
    pub fn kind(&self) -> String {
        match self {
            Self::Nil => "nil".into(),
            Self::Bool(_) => "a truth value".into(),
            Self::Num(_) => "a number".into(),
            Self::Uncertain(_) => "a number with an uncertainty".into(),
            Self::Text(_) => "a text".into(),
            Self::Quantity(quantity) if quantity.unit.dimension().is_none() => "a number".into(),
            Self::Quantity(quantity) => quantity.unit.dimension().describe(),
            Self::Actor(actor) => format!("the actor {actor}"),
            Self::List(list) if list.is_map() => "a map".into(),
            Self::List(list) if list.element.is_some() => "an array".into(),
            Self::Prog(_) => "a prog".into(),
            _ => match self.view().as_ref().and_then(View::class) {
                Some(class) => format!("an object of class {}", class.name),
                None => "a structure".into(),
            },
        }
    }
}

/// Drops values with a loop where recursion could run out of stack on a long chain.
fn release(mut values: Vec<Value>) {
    while let Some(value) = values.pop() {
        match value {
            Value::List(list) => {
                if let Some(mut list) = Rc::into_inner(list) {
                    // Numbers are dropped where they are, so that freeing a large array takes no more memory.
                    values.extend(
                        list.items.get_mut().drain(..).filter(|item| !matches!(item, Value::Nil | Value::Num(_))),
                    );
                }
            }
            Value::Object(object, _) | Value::Link(object, _) => {
                if let Some(object) = Rc::into_inner(object) {
                    object.empty(&mut values);
                }
            }
            Value::Prog(routine) => {
                values.extend(Rc::into_inner(routine).and_then(|own| own.captured).map(Value::List))
            }
            Value::Actor(actor) => Rc::into_inner(actor).into_iter().for_each(|actor| actor.dismantle(&mut values)),
            _ => {}
        }
    }
}
