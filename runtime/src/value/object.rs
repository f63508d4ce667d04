//! Objects: the slots of a flat model, and views of their components.

use super::{Subscription, Subscriptions, Value, release};
use crate::layout::Layout;
use crate::provenance::{Content, Derivation, Origins};
use classes::{Class, MemberKind, NodeId, Shape, SlotId};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Object {
    pub layout: Arc<Layout>,
    state: RefCell<ObjectState>,
}

struct ObjectState {
    slots: Box<[Value]>,
    notes: Option<Box<Notes>>,
}

/// What only some objects need.
#[derive(Default)]
pub(crate) struct Notes {
    pub origins: Origins,
    pub elements: crate::provenance::ElementNotes,
    /// Why the last `compute` failed.
    pub why: String,
    /// For each slot, who is to be notified of a change; empty until someone is.
    pub subscriptions: Vec<Subscriptions>,
    /// The compound components that stand for an actor, whose slots theirs are linked to.
    pub actors: Vec<(NodeId, Value)>,
    /// Whether it is that of an actor with states.
    pub moves: bool,
}

impl Object {
    pub fn new(layout: Arc<Layout>, slots: Box<[Value]>) -> Rc<Self> {
        Rc::new(Self { layout, state: RefCell::new(ObjectState { slots, notes: None }) })
    }

    /// Moves out all that could keep something alive. The object is of no use afterwards.
    pub fn empty(&self, values: &mut Vec<Value>) {
        let state = &mut *self.state.borrow_mut();
        let is_heavy = |value: &&mut Value| !value.is_light();
        values.extend(state.slots.iter_mut().filter(is_heavy).map(std::mem::take));
        values.extend(state.notes.iter_mut().flat_map(|notes| notes.actors.drain(..)).map(|(_, actor)| actor));
    }

    /// Visits each value that it holds itself.
    pub fn each_held(&self, visit: &mut dyn FnMut(&Value)) {
        let state = self.state.borrow();
        state
            .slots
            .iter()
            .chain(state.notes.iter().flat_map(|notes| &notes.actors).map(|(_, actor)| actor))
            .for_each(visit);
    }

    pub fn notify_all(&self) {
        self.state
            .borrow_mut()
            .notes
            .iter_mut()
            .flat_map(|notes| &mut notes.subscriptions)
            .for_each(Subscriptions::notify);
    }

    #[inline]
    pub fn get(&self, slot: SlotId) -> Value {
        match &self.state.borrow().slots[slot.0 as usize] {
            Value::Num(number) => Value::Num(*number),
            Value::Link(object, slot) => object.cell(*slot).get(),
            value => value.clone(),
        }
    }

    pub fn values(&self) -> Box<[Value]> {
        (0..self.layout.model.slot_count() as u32).map(|slot| self.get(SlotId(slot))).collect()
    }

    /// Where the slot's value really lives, past any links.
    pub fn cell(self: &Rc<Self>, slot: SlotId) -> Cell {
        let mut cell = Cell { object: self.clone(), slot };
        loop {
            let next = match &cell.object.state.borrow().slots[cell.slot.0 as usize] {
                Value::Link(object, slot) => Some(Cell { object: object.clone(), slot: *slot }),
                _ => None,
            };
            let Some(next) = next else { return cell };
            cell = next;
        }
    }

    /// The subscriber is notified when the slot's value changes, or the slot is linked anew.
    pub fn subscribe(self: &Rc<Self>, slot: SlotId, subscription: &Rc<Subscription>) {
        let (own, target) = (Cell { object: self.clone(), slot }, self.cell(slot));
        target.subscribe(subscription);
        if !own.is(&target) {
            own.subscribe(subscription);
        }
    }

    /// Whether nothing is noted of it: no origin, no subscription and no actor that a part stands for.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.state.borrow().notes.is_none()
    }

    /// Shares the value that a slot itself holds, unless it `is_to_change` and that would have to be noted; says
    /// whether it did.
    #[inline(always)]
    pub fn try_get(&self, slot: SlotId, is_to_change: bool, into: &mut Value) -> bool {
        let state = self.state.borrow();
        match &state.slots[slot.0 as usize] {
            Value::Num(number) if !is_to_change => into.set_num(*number),
            Value::Nil | Value::Link(..) => return false,
            _ if is_to_change && state.notes.is_some() => return false,
            value => into.share(value),
        }
        true
    }

    /// Stores a number, in a slot that takes any, where nothing else needs doing; says whether it did.
    #[inline(always)]
    pub fn try_set_num(&self, slot: SlotId, number: f64) -> bool {
        let state = &mut *self.state.borrow_mut();
        match &mut state.slots[slot.0 as usize] {
            old @ (Value::Num(_) | Value::Nil) if state.notes.is_none() => {
                old.set_num(number);
                true
            }
            _ => false,
        }
    }

    /// Replaces what the slot itself holds, link or not, with no check and no note of its origin.
    pub fn put(&self, slot: SlotId, value: Value) {
        let mut state = self.state.borrow_mut();
        let ObjectState { slots, notes } = &mut *state;
        if let Some(subscriptions) = notes.as_mut().and_then(|notes| notes.subscriptions.get_mut(slot.0 as usize))
            && (value.is_compound() || !value.equals(&slots[slot.0 as usize]))
        {
            subscriptions.notify();
        }
        let old = std::mem::replace(&mut slots[slot.0 as usize], value);
        drop(state);
        drop(old);
    }

    /// The same without notifying anyone. Returns the old value.
    pub fn replace(&self, slot: SlotId, value: Value) -> Value {
        std::mem::replace(&mut self.state.borrow_mut().slots[slot.0 as usize], value)
    }

    pub fn notes<T>(&self, read: impl FnOnce(&Notes) -> T) -> Option<T> {
        self.state.borrow().notes.as_deref().map(read)
    }

    pub fn edit_notes<T>(&self, edit: impl FnOnce(&mut Notes) -> T) -> T {
        edit(self.state.borrow_mut().notes.get_or_insert_default())
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        let mut values = Vec::new();
        self.empty(&mut values);
        release(values);
    }
}

/// A slot that holds a value and not a link.
#[derive(Clone)]
pub(crate) struct Cell {
    pub object: Rc<Object>,
    pub slot: SlotId,
}

impl Cell {
    pub fn get(&self) -> Value {
        self.object.get(self.slot)
    }

    /// Stores a given value.
    pub fn give(&self, value: Value) {
        self.forget_computed_elements();
        self.store(value, None);
    }

    pub fn store(&self, value: Value, origin: Option<Rc<Derivation>>) {
        if value.is_nil() && !self.get().is_nil() {
            self.remember(|| Content { value: self.get(), origin: self.origin() });
        }
        self.object.put(self.slot, value);
        self.set_origin(origin);
    }

    /// Outdates what was computed from it, if it is `nil`.
    pub fn disown_former(&self) {
        if self.get().is_nil() {
            self.remember(Content::default);
        }
    }

    fn remember(&self, former: impl FnOnce() -> Content) {
        if self.object.notes(|notes| notes.origins.is_read()) == Some(true) {
            let former = former();
            self.object.edit_notes(|notes| notes.origins.set_former(self.slot, former));
        }
    }

    /// As of the last [`refresh`](crate::provenance::refresh).
    pub fn is_stale(&self) -> bool {
        self.origin().is_some_and(|origin| origin.is_stale())
    }

    pub fn origin(&self) -> Option<Rc<Derivation>> {
        self.object.notes(|notes| notes.origins.get(self.slot))?
    }

    pub fn set_origin(&self, origin: Option<Rc<Derivation>>) {
        if origin.is_some() || self.origin().is_some() {
            let slots = self.object.layout.model.slot_count();
            self.object.edit_notes(|notes| notes.origins.set(self.slot, origin, slots));
        }
    }

    pub fn subscribe(&self, subscription: &Rc<Subscription>) {
        self.object.edit_notes(|notes| {
            subscription.reads_motion.set(subscription.reads_motion.get() || notes.moves);
            notes.subscriptions.resize_with(self.object.layout.model.slot_count(), Subscriptions::default);
            notes.subscriptions[self.slot.0 as usize].add(subscription);
        });
    }

    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.object, &other.object) && self.slot == other.slot
    }
}

/// A deep component of an object.
#[derive(Clone)]
pub(crate) struct View {
    pub object: Rc<Object>,
    pub node: NodeId,
}

impl View {
    pub fn root(object: Rc<Object>) -> Self {
        Self { object, node: NodeId::ROOT }
    }

    pub fn at(&self, node: NodeId) -> Self {
        Self { object: self.object.clone(), node }
    }

    pub fn shape(&self) -> Shape<'_> {
        self.object.layout.model.shape(self.node)
    }

    pub fn class(&self) -> Option<&Arc<Class>> {
        self.object.layout.class_of(self.node)
    }

    #[inline]
    pub fn unit(&self) -> Option<&Arc<classes::Unit>> {
        self.object.layout.model.node_unit(self.node)
    }

    /// The actor that a compound component stands for.
    pub fn actor(&self) -> Option<Value> {
        self.object
            .notes(|notes| notes.actors.iter().find(|(node, _)| *node == self.node).map(|(_, actor)| actor.clone()))?
    }

    /// Where its value lives, if it is a slot.
    pub fn cell(&self) -> Option<Cell> {
        if let Shape::Slot(slot) = self.shape() { Some(self.object.cell(slot)) } else { None }
    }

    /// How its value was computed, if it is a slot whose value was.
    pub fn origin(&self) -> Option<Rc<Derivation>> {
        self.cell()?.origin()
    }

    pub fn into_value(self) -> Value {
        Value::Object(self.object, self.node)
    }

    /// Its value: a group reads as a structure, and an object as a reference to it.
    pub fn read(&self) -> Value {
        match self.shape() {
            Shape::Slot(slot) => self.object.get(slot).seen_in(self.unit()),
            Shape::Object(..) => self.actor().unwrap_or_else(|| self.clone().into_value()),
            Shape::Group(_) => Value::structure(self.parts()),
        }
    }

    /// The nodes of its named components, then those of its row's elements.
    pub fn nodes(&self) -> &[NodeId] {
        match self.shape() {
            Shape::Slot(_) => &[],
            Shape::Group(nodes) | Shape::Object(_, nodes) => nodes,
        }
    }

    /// The nodes of its named components, and of its row's elements.
    pub fn children(&self) -> (&[NodeId], &[NodeId]) {
        let nodes = self.nodes();
        nodes.split_at(self.class().map_or(nodes.len(), |class| class.members.len()))
    }

    /// Its first-level components; the row, if there is one, is the last.
    pub fn parts(&self) -> Vec<Value> {
        let read = |nodes: &[NodeId]| nodes.iter().map(|&node| self.at(node).read()).collect::<Vec<_>>();
        let (members, row) = self.children();
        let mut parts = read(members);
        if !row.is_empty() {
            parts.push(Value::structure(read(row)));
        }
        parts
    }

    /// Visits its slots; some may repeat.
    pub fn each_slot(&self, visit: &mut dyn FnMut(SlotId)) {
        match self.shape() {
            Shape::Slot(slot) => visit(slot),
            _ => self.nodes().iter().for_each(|&node| self.at(node).each_slot(visit)),
        }
    }

    /// The components that must have values for the whole to have one.
    pub fn proper_parts(&self) -> impl Iterator<Item = Self> {
        let count = self.class().map(|class| class.members.partition_point(|m| m.kind == MemberKind::Proper));
        self.children().0.iter().take(count.unwrap_or(usize::MAX)).map(|&node| self.at(node))
    }
}
