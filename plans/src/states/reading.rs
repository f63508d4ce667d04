//! A property of a state as a function of its fluid's number and of two other properties.

use crate::{Fault, Result, Status};
use expr::{Callee, Supplied};
use hashbrown::HashMap;
use properties::Property::{self, *};
use properties::{Fluid, State};
use solver::Equation;
use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

/// Other names by which fluids go.
const SYNONYMS: [(&str, &str); 15] = [
    ("Steam", "Water"),
    ("H2O", "Water"),
    ("R718", "Water"),
    ("CO2", "CarbonDioxide"),
    ("R744", "CarbonDioxide"),
    ("NH3", "Ammonia"),
    ("R717", "Ammonia"),
    ("R290", "Propane"),
    ("R600", "Butane"),
    ("R600a", "Isobutane"),
    ("N2", "Nitrogen"),
    ("O2", "Oxygen"),
    ("H2", "Hydrogen"),
    ("He", "Helium"),
    ("CH4", "Methane"),
];
/// The states that a thread remembers. The rows of a block ask for each many times over.
const REMEMBERED: usize = 1024;
/// The relative step of the differences that give higher derivatives.
const DIFFERENCE: f64 = 1e-5;
/// A generous bound on the relative error of a derivative.
pub(super) const DERIVATIVE_ERROR: f64 = 1e-10;

/// A fluid's name, and the fluid once it has been read.
type Entry = (&'static str, OnceLock<Option<&'static Fluid>>);

static FLUIDS: LazyLock<Vec<Entry>> = LazyLock::new(|| Fluid::names().map(|name| (name, OnceLock::new())).collect());

/// What equations take the name of a fluid for.
pub(crate) fn fluid_number(name: &str) -> Result<f64> {
    let proper = SYNONYMS.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map_or(name, |(_, own)| own);
    FLUIDS.iter().position(|(own, _)| own.eq_ignore_ascii_case(proper)).map(|at| at as f64).ok_or_else(|| {
        let help = match classes::nearest(name, Fluid::names()) {
            Some(near) => format!("did you mean '{near}'?"),
            None => format!("the fluids are {}", Fluid::names().collect::<Vec<_>>().join(", ")),
        };
        Fault::new(Status::Error, format!("there is no fluid '{name}'")).with_help(help)
    })
}

pub(crate) fn numbered_fluid(number: f64) -> Option<&'static Fluid> {
    let (name, fluid) = FLUIDS.get(number as usize)?;
    *fluid.get_or_init(|| Fluid::named(name))
}

/// Whether a pair leads to one state at most, and without a search.
pub(crate) fn is_direct(mut pair: [Property; 2]) -> bool {
    pair.sort_unstable();
    matches!(
        pair,
        [Quality, Pressure | Temperature]
            | [Pressure, Temperature | Entropy | Enthalpy | Energy]
            | [Temperature, Density | Volume]
    )
}

/// The state of a direct pair.
pub(super) fn state(fluid: f64, pair: [Property; 2], values: [f64; 2]) -> Option<State> {
    type Remembered = (([Property; 2], [u64; 3]), Option<State>);
    thread_local! {
        static KNOWN: RefCell<Vec<Option<Remembered>>> = RefCell::new(vec![None; REMEMBERED]);
    }
    static HASHER: LazyLock<hashbrown::DefaultHashBuilder> = LazyLock::new(Default::default);
    let key = (pair, [fluid, values[0], values[1]].map(f64::to_bits));
    let find = || numbered_fluid(fluid)?.states([(pair[0], values[0]), (pair[1], values[1])]).ok()?.pop();
    KNOWN.with_borrow_mut(|known| match &mut known[HASHER.hash_one(key) as usize % REMEMBERED] {
        Some((own, state)) if *own == key => *state,
        place => place.insert((key, find())).1,
    })
}

/// A derivative of an order above the first, by differences of the one below. `size` is that of the last operand in `by`.
pub(super) fn by_differences(function: &dyn Supplied, by: &[u32], operands: &[f64], size: f64) -> f64 {
    let Some((&place, lower)) = by.split_last() else { return f64::NAN };
    let step = DIFFERENCE * size;
    let [below, at, above] = [-step, 0.0, step].map(|shift| {
        let mut moved = operands.to_vec();
        moved[place as usize] += shift;
        function.value(lower, &moved)
    });
    // The lesser of the two sides, unless they agree: the other may cross the edge of the dome.
    let (left, right) = ((at - below) / step, (above - at) / step);
    match (left - right).abs() <= left.abs().min(right.abs()) {
        true => left.midpoint(right),
        false if left.abs() < right.abs() || right.is_nan() => left,
        false => right,
    }
}

#[derive(Debug)]
struct Reading {
    of: Property,
    pair: [Property; 2],
}

impl Reading {
    fn state(&self, operands: &[f64]) -> Option<State> {
        state(operands[0], self.pair, [operands[1], operands[2]])
    }
}

impl Supplied for Reading {
    fn value(&self, by: &[u32], operands: &[f64]) -> f64 {
        let found = self.state(operands).and_then(|state| match *by {
            [] => match self.pair.iter().position(|&own| own == self.of) {
                Some(place) => Some(operands[1 + place]),
                None => state.get(self.of),
            },
            [0, ..] => Some(0.0),
            [place] => Some(state.derivatives(self.of, self.pair)?[place as usize - 1]),
            [.., place] => {
                // An enthalpy has an arbitrary zero, so the flow work gives it a size.
                let is_enthalpy = self.pair[place as usize - 1] == Enthalpy;
                let least = if is_enthalpy { state.get(Pressure)? * state.get(Volume)? } else { 0.0 };
                Some(by_differences(self, by, operands, operands[place as usize].abs().max(least)))
            }
        });
        found.unwrap_or(f64::NAN)
    }

    fn error(&self, by: &[u32], operands: &[f64]) -> f64 {
        match by {
            [] => self.state(operands).and_then(|state| state.error(self.of, self.pair)).unwrap_or(f64::INFINITY),
            _ => DERIVATIVE_ERROR * self.value(by, operands).abs(),
        }
    }

    fn cost(&self) -> usize {
        1000
    }

    fn inverse(&self, operand: usize) -> Option<Callee> {
        let mut pair = self.pair;
        let of = std::mem::replace(pair.get_mut(operand.checked_sub(1)?)?, self.of);
        is_direct(pair).then(|| shared(of, pair).0)
    }
}

/// The function, and its equation over four distinct variables. There is one of each, so that all states share them.
pub(super) fn shared(of: Property, pair: [Property; 2]) -> (Callee, Arc<Equation>) {
    type Made = HashMap<(Property, [Property; 2]), (Callee, Arc<Equation>)>;
    static MADE: LazyLock<Mutex<Made>> = LazyLock::new(Default::default);
    let make = || {
        let callee = Callee::new(Arc::new(Reading { of, pair }));
        (callee.clone(), Arc::new(super::equation_of(callee, &[0, 1, 2, 3]).0))
    };
    MADE.lock().unwrap_or_else(PoisonError::into_inner).entry((of, pair)).or_insert_with(make).clone()
}
