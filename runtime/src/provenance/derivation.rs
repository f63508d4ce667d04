//! The record of one step that computed some values.

use super::Observation;
use crate::value::{Cell, Object, Value, View};
use classes::{ClassId, SlotId, Span};
use hashbrown::HashMap;
use std::rc::{Rc, Weak};

/// A slot that a step has read.
pub(crate) struct Source {
    pub(super) object: Weak<Object>,
    pub(super) slot: SlotId,
    pub seen: Value,
    /// For a slot that was a link: the object that it led to, which is all that matters of it.
    pub(super) target: Option<Weak<Object>>,
}

impl Source {
    /// `seen` is a copy of the cell's value, or the very object if only its replacement matters.
    pub(super) fn new(cell: &Cell, seen: Value) -> Self {
        cell.object.edit_notes(|notes| notes.origins.is_read = true);
        Self { object: Rc::downgrade(&cell.object), slot: cell.slot, seen, target: None }
    }

    /// A slot that `<-` has linked to `target`.
    pub(super) fn link(link: &Cell, target: &Cell) -> Self {
        Self { target: Some(Rc::downgrade(&target.object)), ..Self::new(link, Value::Nil) }
    }

    /// What the cell holds, or held last.
    pub(super) fn latest(&self) -> Option<Content> {
        let cell = self.cell()?;
        match cell.get() {
            Value::Nil if self.seen.is_nil() => None,
            Value::Nil => cell.object.notes(|notes| notes.origins.former(cell.slot))?,
            value => Some(Content { value, origin: cell.origin() }),
        }
    }

    pub(super) fn origin(&self) -> Option<Rc<Derivation>> {
        self.latest()?.origin
    }

    /// Whether `<-` has made it stand for another slot than it did.
    pub(super) fn is_relinked(&self) -> bool {
        let then = self.target.as_ref().unwrap_or(&self.object);
        self.cell().is_some_and(|cell| then.as_ptr() != Rc::as_ptr(&cell.object))
    }

    pub fn cell(&self) -> Option<Cell> {
        self.object.upgrade().map(|object| object.cell(self.slot))
    }
}

/// A value of a slot, and how it came about.
#[derive(Clone, Default)]
pub(crate) struct Content {
    pub value: Value,
    pub origin: Option<Rc<Derivation>>,
}

/// The state of an object when a plan started.
pub(super) struct Circumstances {
    pub known: Vec<Source>,
    pub absent: Vec<Source>,
}

/// One step that computed some values.
#[derive(Default)]
pub(crate) struct Derivation {
    /// The laws that it used.
    pub laws: Vec<Span>,
    pub sources: Vec<Source>,
    /// For a step that any other given could have swayed, as one that chose among roots.
    pub(super) circumstances: Option<Rc<Circumstances>>,
    /// What it rests on besides: the links and components through which its sources were reached, the computed values
    /// inside them, and what a program found without a full value.
    pub(super) indirect: Vec<Source>,
    /// What its programs may have read outside the object.
    pub(super) observations: Vec<Rc<Observation>>,
    /// Whether `compute` would come to the same; not so for an optimum, or a relation called by name.
    pub repeats: bool,
    /// For an optimum of a whole object: its class, and the call that finds it, as in `maximize(profit)`.
    pub optimum: Option<Rc<(ClassId, String)>>,
    /// Rises with time.
    pub serial: u64,
    /// Once set it stays.
    pub(super) stale: std::cell::Cell<bool>,
}

impl Derivation {
    /// As of the last [`refresh`](super::refresh).
    pub fn is_stale(&self) -> bool {
        self.stale.get()
    }

    pub fn outdate(&self) {
        self.stale.set(true);
    }

    /// Whether one of its sources has become `nil`.
    pub fn is_orphan(&self) -> bool {
        self.sources.iter().any(|source| source.cell().is_none_or(|cell| cell.get().is_nil()))
    }

    /// The actors among its sources, or inside them.
    pub(super) fn actors(&self) -> Vec<Value> {
        let mut actors = Vec::new();
        for source in &self.sources {
            source.seen.each_within(|part| actors.extend(matches!(part, Value::Actor(_)).then(|| part.clone())));
        }
        actors
    }

    /// Whether all its sources lie in an object.
    pub fn is_within(&self, view: &View) -> bool {
        let mut objects = vec![Rc::as_ptr(&view.object)];
        if self.sources.iter().any(|source| source.object.as_ptr() != objects[0]) {
            view.clone().into_value().each_within(|part| objects.extend(part.view().map(|it| Rc::as_ptr(&it.object))));
        }
        self.sources.iter().all(|source| objects.contains(&source.object.as_ptr()))
    }

    /// Whether `compute` might come to another root.
    pub fn is_a_choice(&self) -> bool {
        self.circumstances.is_some()
    }

    pub(super) fn all_sources(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter().chain(&self.indirect)
    }
}

/// For each slot of an object that was computed, how. It takes no room until one is.
#[derive(Default)]
pub(crate) struct Origins {
    present: Vec<Option<Rc<Derivation>>>,
    /// Whether a step has read any slot of the object.
    is_read: bool,
    /// If so, what each slot held before it became `nil`: a change still shows then. One that lost its value to a
    /// new whole has `nil` here, which differs from all that a step has seen.
    former: HashMap<SlotId, Content>,
}

impl Origins {
    pub fn get(&self, slot: SlotId) -> Option<Rc<Derivation>> {
        self.present.get(slot.0 as usize)?.clone()
    }

    /// `slots` is how many the object has.
    pub fn set(&mut self, slot: SlotId, origin: Option<Rc<Derivation>>, slots: usize) {
        self.present.resize(slots, None);
        self.present[slot.0 as usize] = origin;
    }

    pub fn is_read(&self) -> bool {
        self.is_read
    }

    pub(super) fn former(&self, slot: SlotId) -> Option<Content> {
        self.former.get(&slot).cloned()
    }

    /// Returns what it replaces, to be dropped once the object is no longer borrowed.
    pub fn set_former(&mut self, slot: SlotId, content: Content) -> Option<Content> {
        self.former.insert(slot, content)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Rc<Derivation>> {
        self.present.iter().flatten()
    }
}
