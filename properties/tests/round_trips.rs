use properties::Property::{self, *};
use properties::{Fluid, NoState, State};

use crate::{fluid, state};

const BULK: [Property; 7] = [Pressure, Temperature, Density, Enthalpy, Entropy, Energy, Quality];

/// Across the range, under the dome and on it, and close around the critical point.
fn samples(fluid: &'static Fluid, count: usize) -> Vec<State> {
    let ([triple, critical], [lowest, top]) = (fluid.saturation_temperatures(), fluid.saturation_pressures());
    let mut pairs = Vec::new();
    for at in 1..=count {
        let [a, b] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2].map(|step| (at as f64 * step).fract());
        let t = triple * (fluid.validity().temperatures[1] / triple).powf(a);
        let p = lowest.max(100.0) * (fluid.highest_pressure(t) / lowest.max(100.0)).powf(b);
        pairs.extend([
            [(Temperature, t), (Pressure, p)],
            [(Temperature, critical * (0.99 + 0.02 * a)), (Pressure, top * (1.01 + 0.1 * b))],
            [(Pressure, top * (0.999 - 0.05 * a)), (Quality, b)],
            [
                (Pressure, lowest.max(100.0) * (top / lowest.max(100.0)).powf(b)),
                (Quality, (1.4 * a - 0.2).clamp(0.0, 1.0)),
            ],
        ]);
    }
    pairs.into_iter().map(|pair| state(fluid.name(), pair)).collect()
}

/// `None` if the pair leads back to the state, and every other state that it gives has the pair's values.
fn fault(original: &State, pair: [Property; 2]) -> Option<String> {
    let given = [(pair[0], original.get(pair[0])?), (pair[1], original.get(pair[1])?)];
    let is_same = |found: &State, of: Property| {
        let (value, slack) =
            (original.get(of).unwrap(), original.error(of, pair).unwrap() + found.error(of, pair).unwrap_or(0.0));
        (found.get(of).unwrap() - value).abs() <= 1e-10 * value.abs() + slack
    };
    let fits =
        |found: &State| given.iter().all(|&(of, value)| (found.get(of).unwrap() - value).abs() <= 1e-6 * value.abs());
    match original.fluid().states(given) {
        Err(NoState::Saturated(_)) if original.get(Quality).is_some() => None,
        Ok(all) if all.iter().all(fits) && all.iter().any(|own| is_same(own, Temperature) && is_same(own, Density)) => {
            None
        }
        other => Some(format!("{given:?} of {original:?}\n  gave {other:?}")),
    }
}

fn assert_round_trips(fluid: &'static Fluid, count: usize, firsts: &[Property], seconds: &[Property]) {
    let pairs = firsts.iter().flat_map(|&a| seconds.iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
    let states = samples(fluid, count);
    let faults: Vec<_> = pairs.flat_map(|pair| states.iter().filter_map(move |state| fault(state, pair))).collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults[..faults.len().min(4)].join("\n"));
}

#[test]
fn every_pair_leads_back_to_its_state() {
    Fluid::names().for_each(|name| assert_round_trips(fluid(name), 2, &BULK, &BULK));
}

#[test]
fn the_pairs_of_cycles_lead_back_from_everywhere() {
    Fluid::names()
        .for_each(|name| assert_round_trips(fluid(name), 300, &[Pressure], &[Enthalpy, Entropy, Temperature]));
}

#[test]
fn properties_of_one_phase_lead_back_too() {
    assert_round_trips(fluid("CarbonDioxide"), 3, &BULK, &[Cp, Sound, Viscosity]);
    assert_round_trips(fluid("Water"), 2, &[Sound], &[Viscosity]);
}

#[test]
fn derivatives_agree_with_differences() {
    let mut compared = 0;
    for original in Fluid::names().flat_map(|name| samples(fluid(name), 3)) {
        let pair = [Pressure, if original.get(Quality).is_some() { Quality } else { Enthalpy }];
        for (of, moved) in Property::ALL.into_iter().filter(|of| !pair.contains(of)).flat_map(|of| [(of, 0), (of, 1)]) {
            let mut given = pair.map(|own| (own, original.get(own).unwrap()));
            let (centre, step) =
                (given[moved].1, 1e-6 * if moved == 0 { given[0].1.max(1e3) } else { given[1].1.abs() });
            let mut at = |value| {
                given[moved].1 = value;
                original.fluid().states(given).ok()?[0].get(of)
            };
            let (Some(below), Some(above), true) = (at(centre - step), at(centre + step), step > 0.0) else { continue };
            let change = 2.0 * step * original.derivatives(of, pair).unwrap()[moved];
            let slack = 1e-4 * change.abs() + 2.0 * original.error(of, pair).unwrap();
            assert!(
                (above - below - change).abs() <= slack,
                "{of:?} by {:?}: {change}, {} {original:?}",
                pair[moved],
                above - below
            );
            compared += 1;
        }
    }
    assert!(compared > 4000, "{compared}");
}
