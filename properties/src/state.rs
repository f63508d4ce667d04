//! A stable state, with its properties and their derivatives.

use crate::helmholtz::Phase;
use crate::jet::Jet;
use crate::{Fluid, Property};

/// What the saturation curves may be off by, as a part of their values.
const CURVE_ERROR: f64 = 1e-13;
/// Second derivatives of the energy magnify rounding by about this much more than the first.
const SECOND_ORDER: f64 = 30.0;

/// Coordinates in which every property is a formula.
#[derive(Clone, Copy, Debug)]
enum Place {
    OnePhase { t: f64, rho: f64 },
    Dome { bubble: f64, x: f64 },
}

/// A state of a fluid.
#[derive(Clone, Copy, Debug)]
pub struct State {
    fluid: &'static Fluid,
    place: Place,
    bulk: Bulk<0>,
}

/// The properties that every state has.
#[derive(Clone, Copy, Debug)]
struct Bulk<const N: usize> {
    p: Jet<N>,
    t: Jet<N>,
    rho: Jet<N>,
    u: Jet<N>,
    s: Jet<N>,
    /// As in [`Phase`].
    rounding: f64,
}

impl<const N: usize> Bulk<N> {
    fn of(&Phase { p, t, rho, u, s, rounding, .. }: &Phase<N>) -> Self {
        Self { p, t, rho, u, s, rounding }
    }

    /// By the lever rule.
    fn mixed([liquid, vapour]: &[Self; 2], x: Jet<N>) -> Self {
        let mean = |a: Jet<N>, b: Jet<N>| (1.0 - x) * a + x * b;
        Self {
            p: vapour.p,
            t: liquid.t + x * (vapour.t - liquid.t),
            rho: 1.0 / mean(1.0 / liquid.rho, 1.0 / vapour.rho),
            u: mean(liquid.u, vapour.u),
            s: mean(liquid.s, vapour.s),
            rounding: liquid.rounding.max(vapour.rounding) + CURVE_ERROR,
        }
    }

    fn get(&self, property: Property) -> Option<Jet<N>> {
        Some(match property {
            Property::Pressure => self.p,
            Property::Temperature => self.t,
            Property::Density => self.rho,
            Property::Volume => 1.0 / self.rho,
            Property::Entropy => self.s,
            Property::Enthalpy => self.u + self.p / self.rho,
            Property::Energy => self.u,
            _ => return None,
        })
    }
}

impl Fluid {
    /// The liquid and the vapour. Their pressure is the curve's, which has more digits than the equation's.
    fn saturated<const N: usize>(&self, bubble: Jet<N>) -> [Phase<N>; 2] {
        let (dome, p) = (&self.dome, self.dome.pressure.at(bubble));
        [(bubble, &dome.liquid), (dome.dew(bubble), &dome.vapour)]
            .map(|(t, rho)| Phase { p, ..self.equation.phase(t, rho.at(bubble)) })
    }

    /// The boiling liquid and the saturated vapour of one pressure.
    pub(crate) fn tie_line(&'static self, bubble: f64) -> [State; 2] {
        let [liquid, vapour] = self.saturated(bubble.into());
        [(liquid, 0.0), (vapour, 1.0)].map(|(phase, x)| State {
            fluid: self,
            place: Place::Dome { bubble, x },
            bulk: Bulk { rounding: phase.rounding + CURVE_ERROR, ..Bulk::of(&phase) },
        })
    }

    /// For a phase that is known to be stable.
    pub(crate) fn one_phase(&'static self, phase: &Phase<0>) -> State {
        State { fluid: self, place: Place::OnePhase { t: phase.t.value, rho: phase.rho.value }, bulk: Bulk::of(phase) }
    }
}

impl State {
    /// The state of quality `x` on a tie line.
    pub(crate) fn between([liquid, vapour]: &[Self; 2], x: f64) -> Self {
        let place = Place::Dome { bubble: liquid.bulk.t.value, x };
        Self { fluid: liquid.fluid, place, bulk: Bulk::mixed(&[liquid.bulk, vapour.bulk], x.into()) }
    }

    pub fn fluid(&self) -> &'static Fluid {
        self.fluid
    }

    /// `None` where the property has no value. On the dome, those of one phase are the limits from outside.
    pub fn get(&self, property: Property) -> Option<f64> {
        let found = match self.place {
            Place::Dome { x, .. } if property == Property::Quality => Some(x.into()),
            _ if property.is_of_one_phase() => self.evaluate::<0, 1>([property])[0],
            _ => self.bulk.get(property),
        };
        found.map(|found| found.value).filter(|value| value.is_finite())
    }

    /// The derivative of a property in each of a pair, while the other is held. `None` if they are not independent.
    pub fn derivatives(&self, of: Property, pair: [Property; 2]) -> Option<[f64; 2]> {
        let [z, a, b] = self.evaluate::<2, 3>([of, pair[0], pair[1]]).map(|jet| Some(jet?.gradient));
        let jacobian = |a: [f64; 2], b: [f64; 2]| a[0] * b[1] - a[1] * b[0];
        let whole = jacobian(a?, b?);
        Some([jacobian(z?, b?) / whole, jacobian(a?, z?) / whole]).filter(|both| both.iter().all(|own| own.is_finite()))
    }

    /// An estimate, on the high side, of how far rounding has moved a property of a state that was found from a pair.
    pub fn error(&self, of: Property, pair: [Property; 2]) -> Option<f64> {
        self.error_with(of, pair, [0.0; 2])
    }

    /// The same, where the pair has these `errors` of its own.
    pub fn error_with(&self, of: Property, pair: [Property; 2], errors: [f64; 2]) -> Option<f64> {
        let derivatives = self.derivatives(of, pair)?;
        let carried = |at: usize| Some(derivatives[at].abs() * (self.noise(pair[at])? + errors[at]));
        Some(self.noise(of)? + carried(0)? + carried(1)?)
    }

    /// The rounding in a property as a formula of the coordinates.
    pub(crate) fn noise(&self, property: Property) -> Option<f64> {
        let (Bulk { t, rho, rounding, .. }, value) = (self.bulk, self.get(property)?.abs());
        let (entropy, is_mixed) =
            (rounding * self.fluid.equation.gas_constant, matches!(self.place, Place::Dome { .. }));
        let own = match property {
            Property::Pressure | Property::Density | Property::Volume if is_mixed => CURVE_ERROR * value,
            Property::Quality | Property::Temperature | Property::Density | Property::Volume => 0.0,
            Property::Pressure => entropy * t.value * rho.value,
            Property::Entropy => entropy,
            Property::Enthalpy | Property::Energy => entropy * t.value,
            _ => SECOND_ORDER * rounding * value,
        };
        Some(own + 2.0 * f64::EPSILON * value)
    }

    /// Some properties, with their gradients in the coordinates.
    fn evaluate<const N: usize, const M: usize>(&self, properties: [Property; M]) -> [Option<Jet<N>>; M] {
        let (bulk, phase, quality) = match self.place {
            Place::OnePhase { t, rho } => {
                let phase = self.fluid.equation.phase(Jet::coordinate(t, 0), Jet::coordinate(rho, 1));
                (Bulk::of(&phase), Some(phase), None)
            }
            Place::Dome { bubble, x } => {
                let (phases, quality) = (self.fluid.saturated(Jet::coordinate(bubble, 0)), Jet::coordinate(x, 1));
                let alone = [0.0, 1.0].iter().position(|&end| x == end).map(|side| phases[side]);
                (Bulk::mixed(&phases.each_ref().map(Bulk::of), quality), alone, Some(quality))
            }
        };
        let transport = || Some(self.fluid.transport?.evaluate(&self.fluid.equation, phase.as_ref()?));
        properties.map(|property| match property {
            Property::Quality => quality,
            Property::Cp => Some(phase?.cp()),
            Property::Cv => Some(phase?.cv),
            Property::Sound => Some(phase?.sound()),
            Property::Viscosity => Some(transport()?.viscosity),
            Property::Conductivity => Some(transport()?.conductivity),
            Property::Prandtl => {
                transport().zip(phase).map(|(own, phase)| phase.cp() * own.viscosity / own.conductivity)
            }
            _ => bulk.get(property),
        })
    }
}
