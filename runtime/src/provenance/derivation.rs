//! The record of one step that computed some values.

use crate::value::{Cell, Object, Value};
use classes::{ClassId, SlotId, Span};
use hashbrown::HashSet;
use std::rc::{Rc, Weak};

#[derive(Clone)]
pub(crate) struct Source {
    pub(super) object: Weak<Object>,
    pub(super) slot: SlotId,
    pub seen: Value,
    /// How that value came about. It stands in once the cell is `nil`.
    origin: Option<Rc<Derivation>>,
    /// For a slot that was a link: the object that it led to, which is all that matters of it.
    pub(super) target: Option<Weak<Object>>,
}

impl Source {
    /// `seen` is a copy of the cell's value, or the very object if only its replacement matters.
    pub(super) fn new(cell: &Cell, seen: Value) -> Self {
        Self { object: Rc::downgrade(&cell.object), slot: cell.slot, seen, origin: cell.origin(), target: None }
    }

    /// One that keeps no history alive.
    pub(super) fn bare(cell: &Cell, seen: Value) -> Self {
        Self { origin: None, ..Self::new(cell, seen) }
    }

    /// A slot that `<-` has linked to `target`.
    pub(super) fn link(link: &Cell, target: &Cell) -> Self {
        Self { target: Some(Rc::downgrade(&target.object)), ..Self::bare(link, Value::Nil) }
    }

    /// The derivation of what the cell holds, or held last.
    pub(super) fn origin(&self) -> Option<Rc<Derivation>> {
        let cell = self.cell()?;
        if cell.get().is_nil() { self.origin.clone() } else { cell.origin() }
    }

    pub fn cell(&self) -> Option<Cell> {
        self.object.upgrade().map(|object| object.cell(self.slot))
    }
}

/// One step that computed some values.
pub(crate) struct Derivation {
    /// The laws that it used.
    pub laws: Vec<Span>,
    pub sources: Vec<Source>,
    /// For a step that chose among roots: every given of its plan, since any could sway the choice.
    pub(super) context: Option<Rc<[Source]>>,
    /// The links, and the cells of folded components, through which its sources were reached.
    pub(super) holders: Vec<Source>,
    /// Whether `compute` would come to the same; not so for an optimum, or a relation called by name.
    pub repeats: bool,
    /// For an optimum of a whole object: its class, and the call that finds it, as in `maximize(profit)`.
    pub optimum: Option<Rc<(ClassId, String)>>,
    /// Rises with time.
    pub serial: u64,
    /// Once set it stays, even if the source that changed is then made `nil`.
    pub(super) stale: std::cell::Cell<bool>,
}

/// By a loop, since a chain of steps may be long.
impl Drop for Derivation {
    fn drop(&mut self) {
        let mut rest: Vec<_> = self.sources.iter_mut().filter_map(|source| source.origin.take()).collect();
        while let Some(origin) = rest.pop() {
            if let Some(mut origin) = Rc::into_inner(origin) {
                rest.extend(origin.sources.iter_mut().filter_map(|source| source.origin.take()));
            }
        }
    }
}

impl Derivation {
    /// As of the last [`refresh`](super::refresh).
    pub fn is_stale(&self) -> bool {
        self.stale.get()
    }

    /// Whether one of its sources has become `nil`.
    pub fn is_orphan(&self) -> bool {
        self.sources.iter().any(|source| source.cell().is_none_or(|cell| cell.get().is_nil()))
    }

    /// The actors among its sources, or inside them.
    pub(super) fn actors(&self) -> Vec<Value> {
        let may_hold = |value: &&Value| value.is_compound() || matches!(value, Value::Actor(_));
        let mut rest: Vec<_> = self.sources.iter().map(|source| &source.seen).filter(may_hold).cloned().collect();
        let (mut seen, mut actors) = (HashSet::new(), Vec::new());
        while let Some(value) = rest.pop() {
            match value.identity() {
                None => actors.push(value),
                Some(identity) if seen.insert(identity) => {
                    rest.extend(value.parts().iter().flatten().filter(may_hold).cloned())
                }
                Some(_) => {}
            }
        }
        actors
    }

    pub(super) fn all_sources(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter().chain(&self.holders).chain(self.context.iter().flat_map(|context| context.iter()))
    }
}

/// For each slot of an object that was computed, how. It takes no room until one is.
#[derive(Default)]
pub(crate) struct Origins(Vec<Option<Rc<Derivation>>>);

impl Origins {
    /// Whether no slot was ever computed.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, slot: SlotId) -> Option<Rc<Derivation>> {
        self.0.get(slot.0 as usize)?.clone()
    }

    /// `slots` is how many the object has.
    pub fn set(&mut self, slot: SlotId, origin: Option<Rc<Derivation>>, slots: usize) {
        self.0.resize(slots, None);
        self.0[slot.0 as usize] = origin;
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Rc<Derivation>> {
        self.0.iter().flatten()
    }
}
