//! The stable states that have two given properties. Every root is found inside a bracket, so nothing needs a guess.

use crate::fluid::{EDGE, within};
use crate::helmholtz::Phase;
use crate::{Fluid, Property, State, Validity, bracket};
use Property::*;

/// A pressure within this part of the saturation pressure is on the line, as one that was printed and typed again is.
const ON_LINE: f64 = 1e-9;
/// No fluid is denser in its range, as a multiple of its critical density.
const DENSEST: f64 = 12.0;
/// Beyond this multiple of it a phase is well clear of the critical region.
const DENSE: f64 = 2.0;
/// The density changes faster than this power of the temperature only near the critical point.
const STEEP: f64 = 100.0;
/// Two densities that differ by less than this part are one root of an isotherm.
const SAME_ROOT: f64 = 1e-6;

/// Why two values give no state.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum NoState {
    #[error("{0} has no such state; its equation holds {1}, where it is not solid")]
    OutOfRange(&'static str, Validity),
    #[error("{0} has no such state; it has a quality, from 0 to 1, only between {low:.3} K and {high:.3} K", low = .1[0], high = .1[1])]
    OffTheDome(&'static str, [f64; 2]),
    #[error("{0} boils at this pressure and temperature, so they do not say how much of it is vapour")]
    Saturated(&'static str),
    #[error("`{}` and `{}` are not independent", .0.symbol(), .1.symbol())]
    Dependent(Property, Property),
    #[error("there is no correlation for the {} of {}", .1.symbol(), .0)]
    NoCorrelation(&'static str, Property),
}

/// On which side of the dome a phase lies. Above the dome they are the same.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Liquid,
    Vapour,
}

impl Fluid {
    /// At least one, by rising temperature and then density.
    pub fn states(&'static self, given: [(Property, f64); 2]) -> Result<Vec<State>, NoState> {
        let mut pair =
            given.map(|(property, value)| if property == Volume { (Density, 1.0 / value) } else { (property, value) });
        pair.sort_by_key(|(property, _)| *property);
        let is_possible = |(property, value): (Property, f64)| match property {
            Quality => (-EDGE..=1.0 + EDGE).contains(&value),
            Entropy | Enthalpy | Energy => value.is_finite(),
            _ => value.is_normal() && value > 0.0,
        };
        let states = match pair {
            [(first, _), (second, _)] if first == second => return Err(NoState::Dependent(given[0].0, given[1].0)),
            [_, (second, _)] if !self.has(second) => return Err(NoState::NoCorrelation(self.name(), second)),
            _ if !pair.into_iter().all(is_possible) => Vec::new(),
            [(Quality, x), (Pressure, p)] => Vec::from_iter(self.at_pressure_and_quality(p, x.clamp(0.0, 1.0))),
            [(Quality, x), (Temperature, t)] => Vec::from_iter(self.at_temperature_and_quality(t, x.clamp(0.0, 1.0))),
            [(Pressure, p), (Temperature, t)] => Vec::from_iter(self.at_pressure_and_temperature(p, t)?),
            [(Pressure, p), second @ (Entropy | Enthalpy | Energy, _)] => Vec::from_iter(self.on_isobar(p, second)),
            [(Temperature, t), (Density, rho)] => Vec::from_iter(self.at_temperature_and_density(t, rho)),
            [held, sought] => self.scan(held, sought),
        };
        match pair[0].0 {
            _ if !states.is_empty() => Ok(states),
            Quality => Err(NoState::OffTheDome(self.name(), self.dome.temperatures)),
            _ => Err(NoState::OutOfRange(self.name(), self.validity())),
        }
    }

    fn at_pressure_and_quality(&'static self, p: f64, x: f64) -> Option<State> {
        Some(State::between(&self.tie_line(self.dome.pressure.inverse(within(p, self.dome.pressures)?)), x))
    }

    pub(crate) fn at_temperature_and_quality(&'static self, t: f64, x: f64) -> Option<State> {
        Some(State::between(&self.tie_line(self.dome.bubble(within(t, self.dome.temperatures_at(x))?, x)), x))
    }

    pub(crate) fn at_pressure_and_temperature(&'static self, p: f64, t: f64) -> Result<Option<State>, NoState> {
        let Some(t) = within(t, self.validity().temperatures) else { return Ok(None) };
        let dome = &self.dome;
        if p > self.highest_pressure(t) * (1.0 + EDGE) || (p < dome.pressures[0] && t < dome.temperatures_at(1.0)[0]) {
            return Ok(None);
        }
        let boiling = dome.pressure.value(t.min(dome.temperatures[1]));
        if !dome.is_blend() && t < dome.temperatures[1] && (p - boiling).abs() <= ON_LINE * p {
            return Err(NoState::Saturated(self.name()));
        }
        let glide = within(p, dome.pressures).filter(|_| dome.is_blend()).map(|p| dome.pressure.inverse(p));
        let mixed = glide.and_then(|bubble| lever(&self.tie_line(bubble), (Temperature, t)));
        let side = if p > boiling { Side::Liquid } else { Side::Vapour };
        Ok(mixed.or_else(|| Some(self.one_phase(&self.phase_at(p, t, side, f64::NAN)))))
    }

    /// The phase of a pressure and a temperature. `start` is a guess at its density, or NaN.
    pub(crate) fn phase_at(&self, p: f64, t: f64, side: Side, start: f64) -> Phase<0> {
        let (dome, densest) = (&self.dome, DENSEST * self.equation.rho);
        let ideal = p / (self.equation.gas_constant * t);
        let (bounds, usual) = match side {
            Side::Liquid if t < dome.temperatures[1] => {
                let boiling = dome.liquid.value(t);
                ([boiling, densest], boiling)
            }
            Side::Vapour if t < dome.temperatures_at(1.0)[1] => ([0.0, dome.vapour.value(dome.bubble(t, 1.0))], ideal),
            _ => ([0.0, densest], ideal.min(DENSE * self.equation.rho)),
        };
        let start = if (bounds[0]..bounds[1]).contains(&start) { start } else { usual };
        let rho = bracket::solve(bounds, start, |rho| {
            let phase = self.equation.phase::<0>(t.into(), rho.into());
            // Far beyond its range an isotherm may turn down again.
            let has_turned =
                rho > DENSE * self.equation.rho && (phase.p_by_rho.value <= 0.0 || phase.p.value < -self.equation.p);
            if has_turned { (1.0, 0.0) } else { (phase.p.value - p, phase.p_by_rho.value) }
        });
        Phase { p: p.into(), ..self.equation.phase(t.into(), rho.into()) }
    }

    /// For the entropy, the enthalpy or the energy, which all rise along an isobar.
    pub(crate) fn on_isobar(&'static self, p: f64, (property, value): (Property, f64)) -> Option<State> {
        let [coldest, hottest] = self.temperatures_at(within(p, [0.0, self.validity().highest_pressure])?);
        let [triple, critical] = self.dome.pressures;
        let (side, bounds, start, mut rho) = if p < triple || p >= critical {
            let side = if p < triple { Side::Vapour } else { Side::Liquid };
            (side, [coldest, hottest], self.dome.temperatures[1] * 1.1, f64::NAN)
        } else {
            let ends = self.tie_line(self.dome.pressure.inverse(p));
            if let Some(mixed) = lever(&ends, (property, value)) {
                return Some(mixed);
            }
            let is_liquid = value < ends[0].get(property)?;
            let end = ends[usize::from(!is_liquid)];
            let (t, rho) = (end.get(Temperature)?, end.get(Density)?);
            if is_liquid { (Side::Liquid, [coldest.min(t), t], t, rho) } else { (Side::Vapour, [t, hottest], t, rho) }
        };
        let (mut last, mut expansion) = (start, 0.0);
        let mut phase_at = |t: f64| {
            let phase = self.phase_at(p, t, side, rho * (t / last).powf(-expansion));
            (last, rho) = (t, phase.rho.value);
            expansion = t * phase.p_by_t.value / (rho * phase.p_by_rho.value);
            (phase, expansion)
        };
        let t = bracket::solve(bounds, start, |t| {
            let (phase, expansion) = phase_at(t);
            let (u, work, cp) = (phase.u.value, p / phase.rho.value, phase.cp().value);
            match property {
                Entropy => (phase.s.value - value, cp / t),
                Enthalpy => (u + work - value, cp),
                _ => (u - value, cp - work * expansion / t),
            }
        });
        let (phase, expansion) = phase_at(t);
        let state = self.one_phase(&phase);
        let miss = value - state.get(property)?;
        let rate = phase.cp().value / if property == Entropy { t } else { 1.0 };
        let is_at_end = bounds.iter().any(|&end| within(t, [end, end]).is_some());
        if is_at_end && miss.abs() > 4.0 * EDGE * t * rate + state.noise(property)? {
            return None;
        }
        // Near the critical point one float of temperature spans many of density, so the last step is in both.
        let step = miss / if property == Energy { rate - p / phase.rho.value * expansion / t } else { rate };
        let rho = phase.rho.value * (1.0 - expansion * step / t);
        let is_steep = expansion.abs() > STEEP && rho.is_normal();
        Some(if is_steep {
            self.one_phase(&Phase { p: p.into(), ..self.equation.phase((t + step).into(), rho.into()) })
        } else {
            state
        })
    }

    pub(crate) fn at_temperature_and_density(&'static self, t: f64, rho: f64) -> Option<State> {
        let t = within(t, self.validity().temperatures)?;
        let mixed = if self.dome.is_blend() {
            self.in_glide(t, rho)
        } else {
            let is_near =
                |t: &f64| within(rho, [&self.dome.vapour, &self.dome.liquid].map(|side| side.value(*t))).is_some();
            Some(t)
                .filter(|&t| t < self.dome.temperatures[1])
                .filter(is_near)
                .and_then(|t| lever(&self.tie_line(t), (Volume, 1.0 / rho)))
        };
        mixed.or_else(|| {
            let phase = self.equation.phase(t.into(), rho.into());
            let (p, state) = (phase.p.value, self.one_phase(&phase));
            let (noise, is_dense) = (state.noise(Pressure)?, rho > DENSE * self.equation.rho);
            if p <= 0.0 || p > self.highest_pressure(t) * (1.0 + EDGE) + noise || rho * phase.p_by_rho.value < -noise {
                return None;
            }
            // Beyond the range of the equation, and under a blend's dome, the pressure leads to another density.
            let is_doubtful = is_dense && t < self.dome.temperatures[1] || self.dome.is_blend();
            let is_liquid = p > self.dome.pressure.value(t.min(self.dome.temperatures[1])) || is_dense;
            let again = || self.phase_at(p, t, if is_liquid { Side::Liquid } else { Side::Vapour }, f64::NAN).rho.value;
            (!is_doubtful || (again() - rho).abs() <= SAME_ROOT * rho).then_some(state)
        })
    }

    /// The two phases of a blend, whose pressure falls along an isotherm.
    fn in_glide(&'static self, t: f64, rho: f64) -> Option<State> {
        let (dome, volume) = (&self.dome, (Volume, 1.0 / rho));
        let bubbles = [
            dome.bubble(within(t, [dome.temperatures[0], dome.temperatures_at(1.0)[1]])?, 1.0),
            t.min(dome.temperatures[1]),
        ];
        let excess = |bubble: f64| {
            let x = (t - bubble) / (dome.dew::<0>(bubble.into()).value - bubble);
            ((1.0 - x) / dome.liquid.value(bubble) + x / dome.vapour.value(bubble)) * rho - 1.0
        };
        let ends = bubbles.map(|bubble| (bubble, excess(bubble)));
        let bubble = match ends.iter().find(|(_, excess)| excess.abs() <= EDGE) {
            Some((bubble, _)) => *bubble,
            None => (ends[0].1 * ends[1].1 < 0.0).then(|| bracket::by_secants(ends, excess))?,
        };
        lever(&self.tie_line(bubble), volume)
    }
}

/// The point of a tie line at which a property that mixes by mass has a value. Within rounding of an end is on it.
fn lever(ends: &[State; 2], (property, value): (Property, f64)) -> Option<State> {
    let [low, high] = [ends[0].get(property)?, ends[1].get(property)?];
    let is_at = |end: usize, own: f64| Some((value - own).abs() <= ends[end].noise(property)? + EDGE * own.abs());
    let x = if is_at(0, low)? {
        0.0
    } else if is_at(1, high)? {
        1.0
    } else {
        (value - low) / (high - low)
    };
    (0.0..=1.0).contains(&x).then(|| State::between(ends, x))
}
