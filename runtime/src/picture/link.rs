//! Arguments that are passed by name, so that an element can follow them.

use crate::code::Reg;
use crate::machine::Machine;
use crate::value::{Key, Value};
use classes::ast::{Segment, Text};

/// A step from a value to a part of it.
#[derive(Clone)]
pub(crate) enum Way<I> {
    Field(Segment),
    Index(I),
}

/// A name among the arguments of a call, in terms of the registers of its frame.
pub(crate) struct NameSite {
    pub position: usize,
    /// As it is written.
    pub text: Text,
    pub root: Reg,
    /// The variable of the main program that the root is.
    pub global: Option<Reg>,
    pub ways: Vec<Way<Reg>>,
}

#[derive(Clone)]
enum Root {
    Global(Reg),
    Value(Value),
}

/// What a name means from now on. Its indexes keep the values that they had.
#[derive(Clone)]
pub(super) struct Link {
    pub text: Text,
    root: Root,
    ways: Vec<Way<Value>>,
}

impl Link {
    /// A link to what has no name: the parts of a compound value are still followed.
    pub fn to(value: Value) -> Self {
        Self { text: "".into(), root: Root::Value(value), ways: Vec::new() }
    }

    /// Whether it leads into an actor that has ended, and so never again to a value.
    pub fn is_over(&self) -> bool {
        matches!(&self.root, Root::Value(Value::Actor(actor)) if actor.has_ended())
    }

    /// The present value; `nil` if there is none, or if an actor on the way has ended.
    pub fn read(&self, machine: &Machine) -> Value {
        let living =
            |value: Value| Some(value).filter(|value| !matches!(value, Value::Actor(actor) if actor.has_ended()));
        let root = match &self.root {
            Root::Global(register) => machine.global(*register),
            Root::Value(value) => value.clone(),
        };
        let part = |whole: Value, way: &Way<Value>| match (way, &whole) {
            (Way::Field(segment), _) => component(&whole, segment),
            (Way::Index(key), Value::List(map)) if map.is_map() => Some(map.get(&Key::new(key).ok()?)),
            (Way::Index(index), Value::List(list)) => list.items.borrow().get(position(index)?).cloned(),
            (Way::Index(index), _) => whole.parts()?.get(position(index)?).cloned(),
        };
        living(root)
            .and_then(|root| self.ways.iter().try_fold(root, |whole, way| living(part(whole, way)?)))
            .unwrap_or_default()
    }
}

fn position(index: &Value) -> Option<usize> {
    (index.number()? as usize).checked_sub(1)
}

pub(super) fn component(whole: &Value, segment: &Segment) -> Option<Value> {
    let view = whole.view()?;
    Some(view.at(view.object.layout.model.child(view.node, segment)?).read())
}

impl Machine {
    /// Notes a name for the standard function that is about to be called.
    pub(crate) fn pass_name(&mut self, site: &NameSite, base: usize) {
        let value = |register: Reg| self.stack[base + register as usize].clone();
        let way = |way: &Way<Reg>| match way {
            Way::Field(segment) => Way::Field(segment.clone()),
            Way::Index(register) => Way::Index(value(*register)),
        };
        let root = site.global.map_or_else(|| Root::Value(value(site.root)), Root::Global);
        let link = Link { text: site.text.clone(), root, ways: site.ways.iter().map(way).collect() };
        self.board.passed.push((site.position, link));
    }

    /// The name of an argument of the running standard function, if it was given as one.
    pub(super) fn name_of(&self, position: usize) -> Option<&Link> {
        self.board.passed.iter().find(|(own, _)| *own == position).map(|(_, link)| link)
    }
}
