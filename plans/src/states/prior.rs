//! Where the unknowns of a block with states are likely to lie: near its known values of the same kind, then where the
//! fluid is usually used, and last anywhere in the range of its equation.

use super::reading::{numbered_fluid, state};
use crate::Layout;
use classes::{Dimension, SlotId};
use hashbrown::{HashMap, HashSet};
use properties::Fluid;
use properties::Property::{self, Energy, Enthalpy, Entropy, Pressure, Quality, Temperature};
use solver::Bounds;
use solver::system::{Expectation, Expectations, Prior};
use std::sync::Arc;
use synth::AxiomId;

const EMPTY: Bounds = Bounds { low: f64::INFINITY, high: f64::NEG_INFINITY };
/// A known value in kelvin below this is more likely a difference than a temperature.
const LEAST_TEMPERATURE: f64 = 100.0;
/// Machines work from about this temperature up. A fluid whose critical point is colder is used as a gas.
const COLD: f64 = 240.0;
const HOTTEST_GAS: f64 = 1500.0;
/// The ends of a range are widened by these factors, for a temperature and for anything else.
const MARGINS: [f64; 2] = [1.08, 4.0];

/// What a value of the block is.
#[derive(Clone, Debug)]
struct Role {
    dimension: Dimension,
    /// If it is a property: which, the value that is its fluid, and whether its state has a quality.
    property: Option<(Property, usize, bool)>,
}

#[derive(Debug)]
struct Roles {
    roles: Vec<Role>,
    /// The known values, by their dimensions.
    peers: HashMap<Dimension, Vec<usize>>,
}

/// For a block of these axioms, whose values are in these slots, its unknowns first. `None` if it has no state.
pub(crate) fn prior(layout: &Layout, axioms: &[AxiomId], slots: &[SlotId], unknowns: usize) -> Option<Prior> {
    let states = &layout.logic().states;
    (!states.is_empty() && axioms.iter().any(|&axiom| states.has_law(axiom))).then_some(())?;
    let rows = axioms.iter().filter_map(|&axiom| states.row(axiom));
    let wet: HashSet<usize> = rows.filter(|row| row.property == Quality).map(|row| row.state).collect();
    let positions: HashMap<SlotId, usize> = slots.iter().copied().zip(0..).collect();
    let role = |&slot: &SlotId| {
        let own = states.roles(slot).iter().filter_map(|&(state, property)| {
            Some((property, *positions.get(&states.all[state].name)?, wet.contains(&state)))
        });
        let property = own.min_by_key(|&(property, _, is_wet)| (!is_wet, property));
        Role {
            dimension: layout.model.slot_unit(slot).map(|unit| unit.dimension().clone()).unwrap_or_default(),
            property,
        }
    };
    let (roles, mut peers): (Vec<_>, HashMap<_, Vec<_>>) = (slots.iter().map(role).collect(), HashMap::new());
    for at in (unknowns..slots.len()).filter(|&at| !states.is_name(slots[at])) {
        peers.entry(roles[at].dimension.clone()).or_default().push(at);
    }
    Some(Prior::new(Arc::new(Roles { roles, peers }), slots.len()))
}

fn between(low: f64, high: f64) -> Bounds {
    Bounds { low, high }
}

fn within(range: Bounds, outer: Bounds) -> Bounds {
    between(range.low.max(outer.low), range.high.min(outer.high))
}

impl Roles {
    /// Around the known values of the dimensions that `fits`, from those above `least`.
    fn around(&self, fits: impl Fn(&Dimension) -> bool, values: &[f64], least: f64, margin: f64) -> Bounds {
        let peers = self.peers.iter().filter(|(dimension, _)| fits(dimension)).flat_map(|(_, peers)| peers);
        let sizes = peers.map(|&at| values[at].abs()).filter(|&size| size > least);
        sizes.fold(EMPTY, |range, size| between(range.low.min(size / margin), range.high.max(size * margin)))
    }

    fn temperatures(&self, values: &[f64]) -> Bounds {
        self.around(Dimension::is_temperature, values, LEAST_TEMPERATURE, MARGINS[0])
    }

    fn of_property(&self, value: usize, values: &[f64]) -> Option<Expectation> {
        let Role { dimension, property } = &self.roles[value];
        let (property, number, is_wet) = property.map(|(property, fluid, is_wet)| (property, values[fluid], is_wet))?;
        let fluid = numbered_fluid(number)?;
        let ([coldest, hottest], [_, critical]) = (fluid.validity().temperatures, fluid.saturation_temperatures());
        let domain = between(coldest, if is_wet { critical } else { hottest });
        let usual = between(COLD, if critical < COLD { HOTTEST_GAS } else { (1.5 * critical).max(600.0) });
        // The ends themselves may be solid, or too near the critical point.
        let inner = between(1.01 * domain.low, 0.995 * domain.high);
        let temperatures = [self.temperatures(values), usual, inner].map(|range| within(range, inner));
        let image = |of: Property, pair: [Property; 2], [low, high]: [f64; 2]| {
            let at = |t: f64, other: f64| state(number, pair, [t, other])?.get(of);
            temperatures.map(|range| match at(range.low, low).zip(at(range.high, high)) {
                Some((low, high)) if !range.is_empty() => between(low, high),
                _ => EMPTY,
            })
        };
        let ([triple, top], plain) = (fluid.saturation_pressures(), Expectation::default());
        Some(match property {
            Temperature => Expectation { domain, ranges: temperatures, merits: [2, 1 + u8::from(is_wet), 1], ..plain },
            Pressure if is_wet => Expectation {
                domain: between(triple, top),
                ranges: image(Pressure, [Temperature, Quality], [0.0; 2]),
                merits: [2, 2, 1],
                ..plain
            },
            Pressure => {
                let near = self.around(|own| own == dimension, values, 0.0, MARGINS[1]);
                Expectation { merits: [2, 2, 1], ..pressures(fluid, near) }
            }
            Enthalpy => Expectation {
                ranges: image(
                    Enthalpy,
                    [Temperature, Pressure],
                    [top.min(fluid.highest_pressure(inner.low)), triple / 2.0],
                ),
                is_logarithmic: false,
                merits: [1, 2, 1],
                ..plain
            },
            Quality => Expectation { ranges: [between(0.0, 1.0); 3], is_logarithmic: false, ..plain },
            Entropy | Energy => {
                let size = if property == Entropy { 1e4 } else { 3e6 };
                Expectation { ranges: [between(-size, size); 3], is_logarithmic: false, merits: [0; 3], ..plain }
            }
            _ => Expectation { merits: [0; 3], ..self.of_dimension(dimension, values) },
        })
    }

    fn of_dimension(&self, dimension: &Dimension, values: &[f64]) -> Expectation {
        let plain = Expectation::default();
        let ranges = match dimension {
            _ if dimension.is_none() => plain.ranges,
            _ if dimension.is_temperature() => [self.temperatures(values), between(COLD, 700.0), between(1.0, 2000.0)],
            _ => {
                let near = self.around(|own| own == dimension, values, 0.0, MARGINS[1]);
                [near, between(0.01, 100.0), plain.ranges[2]]
            }
        };
        Expectation { ranges, ..plain }
    }
}

fn pressures(fluid: &Fluid, near: Bounds) -> Expectation {
    let (highest, [_, critical]) = (fluid.validity().highest_pressure, fluid.saturation_pressures());
    let ranges = [near, between(5e3, 3.0 * critical.max(1e7)), between(1e2, highest)];
    Expectation { domain: between(0.0, highest), ranges, ..Expectation::default() }
}

impl Expectations for Roles {
    fn of(&self, value: usize, values: &[f64]) -> Expectation {
        self.of_property(value, values).unwrap_or_else(|| self.of_dimension(&self.roles[value].dimension, values))
    }
}
