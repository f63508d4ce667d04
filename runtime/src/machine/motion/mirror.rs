//! The object that stands for a run, for programs to read and to assign.

use super::{as_number, as_value, stand_in};
use crate::code::Routine;
use crate::compile;
use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use crate::provenance::Binding;
use crate::value::{Cell, Value, View};
use classes::ast::Segment;
use classes::{NodeId, SlotId};
use hashbrown::HashMap;
use plans::time::Motion;
use solver::integrate::Run;
use solver::system::ValueId;
use std::rc::Rc;
use std::sync::Arc;

enum Place {
    Cell(Cell),
    /// In an array.
    Element(Vec<Segment>),
}

pub(super) struct Mirror {
    pub view: View,
    /// Each slot that the object has, with the value that was last seen there.
    places: Vec<(SlotId, Place, Value)>,
    /// The program of each trigger that has fired.
    programs: HashMap<u32, Rc<Routine>>,
}

fn is_same(a: &Value, b: &Value) -> bool {
    as_number(a).zip(as_number(b)).map_or_else(|| a.equals(b), |(a, b)| a.total_cmp(&b).is_eq())
}

impl Mirror {
    pub fn new(machine: &mut Machine, motion: &Motion, view: View) -> Result<Self> {
        let (model, mut places) = (&motion.original.model, Vec::new());
        let binding = Binding::new(machine, &motion.original, &view, false)?;
        for slot in (0..model.slot_count() as u32).map(SlotId).filter(|&slot| model.counter(slot).is_none()) {
            let path = || model.path(model.slot_node(slot));
            let is_element = |path: &Vec<Segment>| {
                path.iter().any(|it| matches!(it, Segment::Index(_))) && path.last() != Some(&Segment::Rate)
            };
            let place = match binding.cell(slot).filter(|_| Some(slot) != model.clock()) {
                Some(cell) => Some(Place::Cell(cell.clone())),
                None => Some(path()).filter(is_element).map(Place::Element),
            };
            places.extend(place.map(|place| (slot, place, binding.value(slot).clone())));
        }
        Ok(Self { view, places, programs: HashMap::new() })
    }

    /// Gives the object the value of each slot that `value` has one for.
    pub fn write(&mut self, machine: &mut Machine, value: impl Fn(SlotId) -> Option<Value>) -> Result<()> {
        for (slot, place, seen) in &mut self.places {
            let Some(value) = value(*slot).filter(|value| !is_same(value, seen)) else { continue };
            match place {
                Place::Cell(cell) => cell.give(value.clone()),
                Place::Element(path) => machine.assign_at(&self.view, path, value.clone())?,
            }
            *seen = value;
        }
        Ok(())
    }

    /// What has been assigned since it was last written or read.
    pub fn changes(&mut self, machine: &mut Machine) -> Result<Vec<(SlotId, Value)>> {
        let mut changes = Vec::new();
        for (slot, place, seen) in &mut self.places {
            let value = match place {
                Place::Cell(cell) => cell.get(),
                Place::Element(path) => machine.read_at(&self.view, path)?,
            };
            if !is_same(&value, seen) {
                changes.push((*slot, value.clone()));
                *seen = value;
            }
        }
        Ok(changes)
    }

    /// Runs the program of a trigger, and says whether that has terminated. `root` is what the whole object is to it.
    pub fn fire(&mut self, machine: &mut Machine, motion: &Motion, trigger: u32, root: &Value) -> Result<bool> {
        let classes::Trigger { owner, handler, .. } = &motion.triggers[trigger as usize];
        let missing = || Fault::failed("the object of this `when` is nil");
        let view = machine.read_at(&self.view, &motion.original.model.path(*owner))?.view().ok_or_else(missing)?;
        if !self.programs.contains_key(&trigger) {
            let catalog = machine.engine.catalog();
            let classes::Shape::Object(class, _) = motion.original.model.shape(*owner) else { return Err(missing()) };
            let (_, body) = compile::handler(machine.engine.setting(&catalog, handler.scope, Some(class)), handler)?;
            self.programs.insert(trigger, Routine::new(Arc::new(body.code)));
        }
        let (receiver, outer) =
            (if *owner == NodeId::ROOT { root.clone() } else { view.into_value() }, machine.trigger);
        machine.trigger = Some(false);
        let outcome = machine.call_on(receiver, &self.programs[&trigger], &[]);
        match std::mem::replace(&mut machine.trigger, outer) {
            Some(true) => Ok(true),
            _ => outcome.map(|_| false),
        }
    }
}

/// The value that a run has for each slot, as [`Mirror::write`] takes it.
pub(super) fn values_of<'v>(
    motion: &'v Motion,
    numbers: &'v [f64],
    others: &'v HashMap<SlotId, Value>,
) -> impl Fn(SlotId) -> Option<Value> {
    move |slot| {
        let number = numbers[slot.0 as usize];
        (!number.is_nan() || motion.moves(slot)).then(|| as_value(motion, slot, number, others))
    }
}

/// Hands an assignment on to a run. Only states and constants can be assigned.
pub(super) fn assign(
    motion: &Motion,
    run: &mut Run,
    others: &mut HashMap<SlotId, Value>,
    (slot, value): &(SlotId, Value),
) -> Result<()> {
    let name = || motion.layout.name(*slot);
    super::spread::refuse_uncertain(motion, *slot, value)?;
    if motion.dynamics.gives(ValueId(slot.0)) {
        let help = "assign a state, or a value that was given".to_owned();
        return Err(Fault::new(
            Status::Failed,
            format!("`{}` follows from the laws, so it cannot be assigned", name()),
        )
        .with_help(help));
    } else if value.is_nil() && motion.moves(*slot) {
        return Err(Fault::failed(format!("`{}` is a state, so it cannot be made nil", name())));
    }
    match as_number(value) {
        Some(_) => others.remove(slot),
        None => others.insert(*slot, value.clone()),
    };
    run.assign(ValueId(slot.0), as_number(value).unwrap_or_else(|| stand_in(value)));
    Ok(())
}
