//! What a model says of time: its rates, its clock, its `when`s, and the laws that follow from others.

use crate::ast::{Assignment, Body, Expression, Path, Procedure, Segment, Statement, StatementKind};
use crate::model::{Edge, Form, Instance, Node};
use crate::units::Exponent;
use crate::{Dimension, Handler, Law, LawKind, Model, NodeId, ScopeId, Shape, SlotId, Span, Type, Unit};
use expr::{Callee, Supplied};
use std::sync::{Arc, LazyLock};

/// What the name of the component and the handler of a `when` begins with.
pub(crate) const TRIGGER: &str = "when ";

#[derive(Debug)]
struct Later;

impl Supplied for Later {
    fn value(&self, _: &[u32], _: &[f64]) -> f64 {
        f64::NAN
    }
}

/// Stands for `at(x, t)` in a formula. It has no value, since that depends on all the laws of a model.
pub fn later() -> &'static Callee {
    static LATER: LazyLock<Callee> = LazyLock::new(|| Callee::new(Arc::new(Later)));
    &LATER
}

/// A `when` of some object in a model.
#[derive(Clone, Debug)]
pub struct Trigger {
    pub owner: NodeId,
    /// It is 1 while the condition holds, and else 0.
    pub slot: SlotId,
    /// Its name stands at the condition.
    pub handler: Arc<Handler>,
}

impl Handler {
    /// Whether it is the program of a `when`.
    pub fn is_trigger(&self) -> bool {
        self.name.text.starts_with(TRIGGER)
    }
}

impl Law {
    /// One that no entry of a class stands for.
    pub(crate) fn generated(kind: LawKind, operands: Box<[Path]>, span: Span, scope: ScopeId) -> Self {
        let (name, schema, implied, loops, text, marks, timed, truth) = Default::default();
        let (origin, is_once) = ((span, 0), false);
        Self { name, kind, operands, span, scope, schema, loops, implied, text, origin, marks, is_once, timed, truth }
    }

    /// The relation that gives the time, where that is not given: it reads the actors' clock.
    pub(crate) fn of_clock(span: Span, scope: ScopeId) -> Self {
        let now = Path::single(Segment::Now, span);
        let value = Expression::call("now", [], span);
        let kind = StatementKind::Assign { target: now.to_expr(), how: Assignment::Copy, value };
        let (subtasks, inputs, weak) = Default::default();
        let body = Body::Program(vec![Statement { kind, span }]);
        let procedure = Procedure { subtasks, inputs, weak, outputs: vec![now.clone()], body, span };
        Self::generated(LawKind::Procedure(Arc::new(procedure), Box::default()), [now].into(), span, scope)
    }

    pub fn is_of_clock(&self) -> bool {
        matches!((&self.kind, &*self.operands), (LawKind::Procedure(..), [only]) if *only.segments == [Segment::Now])
    }

    /// Another formula in the place of this one, and with its name.
    pub fn restated(&self, kind: LawKind) -> Self {
        Self { kind, is_once: self.is_once, loops: self.loops.clone(), ..self.without_content() }
    }
}

impl Model {
    /// Whether a class in it has `der`, `at` or `when`.
    pub fn is_timed(&self) -> bool {
        self.is_timed
    }

    /// The slot of `now()`, if a law reads it.
    pub fn clock(&self) -> Option<SlotId> {
        if let Shape::Slot(slot) = self.shape(self.tree.clock?) { Some(slot) } else { None }
    }

    /// Whether its times are in seconds, and not plain numbers.
    pub fn has_units(&self) -> bool {
        !self.units.is_empty()
    }

    /// Each slot that has a rate, with that, in order.
    pub fn rates(&self) -> Vec<(SlotId, SlotId)> {
        let rates = self.reach_index.iter().filter(|((_, name), _)| *name == Segment::Rate);
        let pair = |(&(slot, _), &node): (&(SlotId, Segment), &NodeId)| match self.shape(node) {
            Shape::Slot(rate) => Some((slot, rate)),
            _ => None,
        };
        let mut rates: Vec<_> = rates.filter_map(pair).collect();
        rates.sort_unstable();
        rates
    }

    /// In the order of the objects, and for each those of its own class first.
    pub fn triggers(&self) -> Vec<Trigger> {
        let mut triggers = Vec::new();
        for owner in (0..if self.is_timed { self.node_count() as u32 } else { 0 }).map(NodeId) {
            let Shape::Object(class, _) = self.shape(owner) else { continue };
            for handler in self.tree.registry.class(class).handlers.iter().filter(|handler| handler.is_trigger()) {
                let part = self.child(owner, &Segment::Name(handler.name.text.clone()));
                if let Some(Shape::Slot(slot)) = part.map(|part| self.shape(part)) {
                    triggers.push(Trigger { owner, slot, handler: handler.clone() });
                }
            }
        }
        // Equivalent objects share theirs.
        let mut seen = hashbrown::HashSet::new();
        triggers.retain(|trigger| seen.insert(trigger.slot));
        triggers
    }

    /// Gives a slot a rate, which is the next slot.
    pub fn add_rate(&mut self, slot: SlotId) -> SlotId {
        let (parent, rate) = (self.slot_node(slot), SlotId(self.slots.len() as u32));
        let (node, step) = (NodeId(self.node_count() as u32), Edge::Reach(self.tree.reach_names.len() as u32));
        self.tree.reach_names.push(Segment::Rate);
        self.tree.nodes.push(Node { parent, step, depth: self.tree.node(parent).depth + 1, form: Form::Slot(rate) });
        self.slots.push((Type::Num, node));
        self.reach_index.insert((slot, Segment::Rate), node);
        if self.has_units() {
            let mut dimension = self.node_unit(parent).map(|unit| unit.dimension().clone()).unwrap_or_default();
            dimension.absorb(&Dimension::time(), -Exponent::ONE);
            self.units.push((!dimension.is_none()).then(|| Arc::new(Unit::coherent(&dimension))));
        }
        rate
    }

    pub fn drop_laws(&mut self, is_dropped: impl Fn(&Law) -> bool) {
        self.instances.retain(|instance| !is_dropped(&instance.law));
    }

    /// Puts a formula over these slots in the place of the relation at `position`, or else adds it beside that one.
    pub fn restate(&mut self, position: usize, law: Arc<Law>, slots: &[SlotId], replaces: bool) {
        let start = self.operands.len() as u32;
        self.operands.extend(slots.iter().map(|&slot| self.slots[slot.0 as usize].1));
        let instance = Instance { law, start, end: self.operands.len() as u32, ..self.instances[position] };
        if replaces {
            self.instances[position] = instance;
        } else {
            self.instances.push(instance);
        }
    }
}
