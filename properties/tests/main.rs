//! Published check values, round trips and derivatives.

mod published;
mod round_trips;

use properties::{Fluid, Property, State};

fn fluid(name: &str) -> &'static Fluid {
    Fluid::named(name).unwrap()
}

fn state(name: &str, pair: [(Property, f64); 2]) -> State {
    let states = fluid(name).states(pair).unwrap_or_else(|error| panic!("{pair:?}: {error}"));
    assert_eq!(states.len(), 1, "{name} {pair:?}: {states:?}");
    states[0]
}

#[track_caller]
fn assert_has(state: &State, property: Property, expected: f64, tolerance: f64) {
    let found = state.get(property).unwrap();
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{property:?} is {found}, not {expected}: {state:?}"
    );
}
