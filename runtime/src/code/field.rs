//! A use of a component's name, which remembers where it was last found.

use crate::fault::{Fault, Result};
use crate::layout::{no_component, write_path};
use crate::value::{Object, View};
use classes::ast::Segment;
use classes::{NodeId, Shape, SlotId, Type};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The bits of a layout's serial number, of a node, and of a target. Larger ones are not remembered.
const BITS: u32 = 21;

/// A component that needs no conversion when it is read, or assigned a number.
pub(crate) enum FieldTarget {
    Slot(SlotId),
    Part(NodeId),
}

/// Threads share code, so each memory is one atomic word.
#[derive(Debug)]
pub(crate) struct FieldSite {
    segment: Segment,
    /// The class in the high half, and the position among its children in the low one.
    position: AtomicU64,
    /// The layout, the node, the target, and a bit that says whether that is a part.
    target: AtomicU64,
}

/// The part of an object with this name.
pub(crate) fn child(view: &View, segment: &Segment) -> Result<NodeId> {
    view.object.layout.model.child(view.node, segment).ok_or_else(|| {
        let name = write_path(std::slice::from_ref(segment));
        match view.class() {
            Some(class) => Fault::from(no_component(class, &name, None)).with_status(crate::Status::Failed),
            None => Fault::failed(format!("a structure has no component `{name}`, only positions")),
        }
    })
}

/// No key is 0, since serial numbers start at 1.
#[inline(always)]
fn key(object: &Object, node: NodeId) -> Option<u64> {
    let (layout, node) = (object.layout.serial, u64::from(node.0));
    ((layout | node) >> BITS == 0).then_some(layout << BITS | node)
}

impl FieldSite {
    pub fn new(segment: Segment) -> Self {
        Self { segment, position: AtomicU64::new(u64::MAX), target: AtomicU64::new(0) }
    }

    #[inline(always)]
    pub(crate) fn recall(&self, object: &Object, node: NodeId) -> Option<FieldTarget> {
        let word = self.target.load(Relaxed);
        let target = (word >> 1) as u32 & ((1 << BITS) - 1);
        (key(object, node)? == word >> (BITS + 1)).then_some(if word & 1 == 0 {
            FieldTarget::Slot(SlotId(target))
        } else {
            FieldTarget::Part(NodeId(target))
        })
    }

    pub(crate) fn find(&self, view: &View, writes: bool) -> Result<NodeId> {
        let (node, model) = (self.look_up(view)?, &view.object.layout.model);
        let target = match model.shape(node) {
            _ if model.node_unit(node).is_some() => None,
            Shape::Slot(slot) if !writes || matches!(model.slot_type(slot), Type::Num | Type::Any) => Some((slot.0, 0)),
            Shape::Object(..) => Some((node.0, 1)),
            _ => None,
        };
        if let (Some(key), Some((target, kind))) =
            (key(&view.object, view.node), target.filter(|(target, _)| target >> BITS == 0))
        {
            let word = (key << BITS | u64::from(target)) << 1 | kind;
            // A store would slow down the other threads even if it changed nothing.
            if self.target.load(Relaxed) != word {
                self.target.store(word, Relaxed);
            }
        }
        Ok(node)
    }

    fn look_up(&self, view: &View) -> Result<NodeId> {
        let Shape::Object(class, children) = view.shape() else { return child(view, &self.segment) };
        let cached = self.position.load(Relaxed);
        if cached >> 32 == u64::from(class.0) {
            return Ok(children[cached as u32 as usize]);
        }
        if let Segment::Name(name) = &self.segment
            && let Some(position) = view.object.layout.catalog.class(class).member(name)
        {
            self.position.store(u64::from(class.0) << 32 | position as u64, Relaxed);
        }
        child(view, &self.segment)
    }
}
