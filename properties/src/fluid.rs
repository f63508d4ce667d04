//! A fluid, and the range in which its equation holds.

use std::fmt;
use std::sync::{LazyLock, OnceLock};

use crate::data::Entries;
use crate::dome::Dome;
use crate::helmholtz::Helmholtz;
use crate::transport::Correlation;
use crate::{Property, bracket};

/// A value within this part of the end of a range counts as on it, since 0.01 degC need not round to 273.16 K.
pub(crate) const EDGE: f64 = 1e-12;

/// A pure fluid, or a blend that is treated as one. Each is read when it is first named.
pub struct Fluid {
    name: &'static str,
    pub(crate) equation: Helmholtz,
    pub(crate) dome: Dome,
    pub(crate) transport: Option<Correlation>,
    validity: Validity,
    /// Terms of the melting pressure, each after the temperature from which it holds.
    melting: Vec<[f64; 5]>,
}

/// Where an equation of state holds, but for the solid beyond the melting line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Validity {
    pub temperatures: [f64; 2],
    pub highest_pressure: f64,
}

impl fmt::Display for Validity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = self.temperatures.map(|t| t as f32);
        write!(out, "from {low} K to {high} K and up to {} MPa", self.highest_pressure / 1e6)
    }
}

impl fmt::Debug for Fluid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name)
    }
}

impl Fluid {
    pub fn names() -> impl Iterator<Item = &'static str> {
        Entries::fluids().map(|(name, _)| name)
    }

    /// Capitals do not matter.
    pub fn named(name: &str) -> Option<&'static Self> {
        static READ: LazyLock<Vec<OnceLock<Fluid>>> =
            LazyLock::new(|| Fluid::names().map(|_| OnceLock::new()).collect());
        let ((name, data), place) =
            Entries::fluids().zip(&*READ).find(|((own, _), _)| own.eq_ignore_ascii_case(name))?;
        Some(place.get_or_init(|| Self::read(name, data)))
    }

    fn read(name: &'static str, data: Entries) -> Self {
        let (dome, [hottest, highest_pressure]) = (Dome::read(data), data.row("highest"));
        Self {
            name,
            equation: Helmholtz::read(data),
            transport: Correlation::of(name),
            validity: Validity { temperatures: [dome.temperatures[0], hottest], highest_pressure },
            melting: data.rows("melting"),
            dome,
        }
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    pub fn validity(&self) -> Validity {
        self.validity
    }

    /// The temperatures of the boiling liquid at the triple point and at the critical point.
    pub fn saturation_temperatures(&self) -> [f64; 2] {
        self.dome.temperatures
    }

    /// The pressures there.
    pub fn saturation_pressures(&self) -> [f64; 2] {
        self.dome.pressures
    }

    /// False for a transport property for which it has no correlation.
    pub fn has(&self, property: Property) -> bool {
        !property.is_transport() || self.transport.is_some()
    }

    /// The pressure above which it is solid, or its equation ends.
    pub fn highest_pressure(&self, t: f64) -> f64 {
        let Some(&[piece, ..]) = self.melting.iter().rfind(|[start, ..]| *start <= t) else {
            return self.validity.highest_pressure;
        };
        let terms = self.melting.iter().filter(|[start, ..]| *start == piece);
        let melting: f64 = terms.map(|&[_, a, scale, shift, power]| a * (t / scale - shift).max(0.0).powf(power)).sum();
        melting.max(self.dome.pressures[0]).min(self.validity.highest_pressure)
    }

    /// The temperatures between which it has states of this pressure.
    pub(crate) fn temperatures_at(&self, p: f64) -> [f64; 2] {
        let [coldest, hottest] = self.validity.temperatures;
        let excess = |t: f64| self.highest_pressure(t) - p * (1.0 - EDGE);
        match excess(coldest) {
            _ if p < self.dome.pressures[0] => [self.dome.temperatures_at(1.0)[0], hottest],
            0.0.. => [coldest, hottest],
            below => [bracket::by_secants([(coldest, below), (hottest, excess(hottest))], excess), hottest],
        }
    }
}

/// `value`, if it is between two positive ends or as good as.
pub(crate) fn within(value: f64, [low, high]: [f64; 2]) -> Option<f64> {
    (low * (1.0 - EDGE) <= value && value <= high * (1.0 + EDGE)).then(|| value.max(low).min(high))
}
