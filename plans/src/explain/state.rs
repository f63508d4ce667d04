//! Why two properties give no state, or not the one that is wanted.

use super::step::with_origins;
use crate::execute::{Opaque, RegisterFile};
use crate::program::{Absence, Flash, Instruction, Register, Subprogram};
use crate::{Fault, Layout, Status};
use classes::ast::Segment;
use classes::{NodeId, Span};
use properties::Property::{self, Pressure, Quality, Temperature};
use properties::{Fluid, NoState, State};

pub(crate) enum Mismatch {
    NoState(NoState),
    /// The state has no value for the property.
    Lacks(State),
    /// It has this value for it, and not the one that is compared.
    Differs(f64),
}

/// Where the component of the class is declared that an object lies in.
fn declaration(layout: &Layout, object: NodeId) -> Option<Span> {
    let Segment::Name(name) = layout.model.path(object).into_iter().next()? else { return None };
    Some(layout.class().members[layout.class().member(&name)?].span)
}

pub(crate) fn at_state(fault: Fault, layout: &Layout, flash: &Flash) -> Fault {
    declaration(layout, flash.object(layout)).into_iter().fold(fault, Fault::at)
}

/// `p = 1 bar and t = 20 degC`
fn pair<V: Opaque>(body: &Subprogram, registers: &RegisterFile<V>, flash: &Flash) -> String {
    let shown = |(property, at): (Property, Register)| {
        format!("{} = {}", property.symbol(), registers[at].show(&body.layout, body.slot(at)))
    };
    flash.pair.map(shown).join(" and ")
}

/// ` for `a``, unless the state is the object that was asked.
fn of_object(layout: &Layout, flash: &Flash, word: &str) -> String {
    if flash.object(layout) == NodeId::ROOT {
        String::new()
    } else {
        format!(" {word} `{}`", layout.node_name(flash.object(layout)))
    }
}

fn phase(state: &State) -> &'static str {
    let (fluid, get) = (state.fluid(), |property| state.get(property).unwrap_or(f64::NAN));
    let boiling = fluid.states([(Temperature, get(Temperature)), (Quality, 0.0)]).ok();
    match boiling.and_then(|states| states[0].get(Pressure)) {
        _ if state.get(Quality).is_some() => "a mixture of liquid and vapour",
        Some(boiling) if get(Pressure) > boiling => "a subcooled liquid",
        None if get(Pressure) > fluid.saturation_pressures()[1] => "above its critical point",
        _ => "a superheated vapour",
    }
}

pub(crate) fn no_state<V: Opaque>(
    (body, registers): (&Subprogram, &RegisterFile<V>),
    step: &Instruction,
    flash: &Flash,
    fluid: &Fluid,
    why: Mismatch,
) -> Fault {
    let (layout, name, given) = (&body.layout, fluid.name(), pair(body, registers, flash));
    let subject = flash.compared.unwrap_or(step.writes.start);
    let (slot, object) = (body.slot(subject), of_object(layout, flash, "for"));
    let fault = match why {
        Mismatch::NoState(why @ NoState::NoCorrelation(..)) => {
            let others =
                Fluid::names().filter(|&name| Fluid::named(name).is_some_and(|own| own.has(Property::Viscosity)));
            Fault::new(Status::Underdetermined, why.to_string())
                .with_help(format!("there are some for {}", others.collect::<Vec<_>>().join(", ")))
        }
        Mismatch::NoState(why) => {
            let why = why.to_string();
            let range = why.split_once("; ").map_or(&*why, |(_, range)| range).to_owned();
            // A property of one phase may peak between the samples of a search.
            match flash.properties().iter().any(|property| property.is_of_one_phase()) {
                true => Fault::new(Status::NotConverged, format!("found no state of {name}{object} with {given}")),
                false => Fault::new(Status::Contradictory, format!("{name} has no state{object} with {given}")),
            }
            .with_note(range)
        }
        Mismatch::Lacks(state) => {
            let message = format!("`{}` has no value: {name} with {given} is {}", layout.name(slot), phase(&state));
            let status =
                if flash.absence == Absence::Unanswered { Status::Underdetermined } else { Status::Contradictory };
            Fault::new(status, message).with_note(match flash.results[0] {
                Quality => "there is a quality only on the saturation dome and inside it".to_owned(),
                property => format!("`{}` belongs to one phase, so it has no value inside the dome", property.symbol()),
            })
        }
        Mismatch::Differs(own) => {
            let (found, symbol) = (registers[subject].show(layout, slot), flash.results[0].symbol());
            let own = layout.show(slot, own);
            let message = format!("`{}` is {found}, but {name} with {given} has {symbol} = {own}", layout.name(slot));
            Fault::new(Status::Contradictory, message)
                .with_help("two properties fix a state, so leave out the others".to_owned())
        }
    };
    with_origins(at_state(fault, layout, flash), body, registers, &step.reads, false)
}

/// Tells of a flash that has determined nothing.
pub(super) fn undetermined<V: Opaque>(body: &Subprogram, registers: &RegisterFile<V>, flash: &Flash) -> String {
    let (given, object) = (pair(body, registers, flash), of_object(&body.layout, flash, "of"));
    match flash.properties() {
        [Pressure, Temperature] if flash.results[..] == [Property::Enthalpy] => format!(
            "with {given} the fluid{object} boils, so they do not say how much of it is vapour: give `x` for one of them"
        ),
        _ => format!("with {given} the fluid{object} has no `{}`", flash.results[0].symbol()),
    }
}

/// A contradiction, where it follows only for the solutions that a search among states has come upon.
pub(crate) fn unproved(fault: Fault) -> Fault {
    if fault.status() != Status::Contradictory {
        return fault;
    }
    let note = "this is so for each solution that was found on the way, but there may be others";
    fault.with_status(Status::NotConverged).with_note(note.to_owned())
}
