//! Values to start from, drawn from the magnitudes of the data, their products and their quotients.

use super::{Magnitudes, Parameter};
use crate::Bounds;
use crate::random::Random;

/// Powers of ten: around a magnitude of the data, and where nothing suggests one.
const NEAR_DECADES: f64 = 2.0;
const FAR_DECADES: f64 = 24.0;

pub(super) struct Starts<'m> {
    ranges: &'m [[f64; 2]],
    of_data: Vec<f64>,
    constants: &'m [f64],
    pub random: Random,
}

impl<'m> Starts<'m> {
    pub fn new(Magnitudes { ranges, constants, .. }: &'m Magnitudes) -> Self {
        let sizes = ranges.iter().flat_map(|[low, high]| [low.abs().max(high.abs()), high - low]);
        let of_data = sizes.filter(|size| size.is_normal()).collect();
        Self { ranges, of_data, constants, random: Random::default() }
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.random.bits() % count.max(1) as u64) as usize
    }

    /// A magnitude of the data or its inverse, more often of the main variable.
    fn magnitude(&mut self) -> f64 {
        let among = if self.below(2) == 0 { self.of_data.len().min(2) } else { self.of_data.len() };
        let at = self.below(among);
        let size = self.of_data.get(at).copied().unwrap_or(1.0);
        if self.below(2) == 0 { size } else { size.recip() }
    }

    fn unbounded(&mut self) -> f64 {
        let (kind, sign) = (self.below(20), if self.below(4) == 0 { -1.0 } else { 1.0 });
        let size = match kind {
            0..3 if !self.ranges.is_empty() => {
                let at = if kind == 0 { self.below(self.ranges.len()) } else { 0 };
                return self.random.between(self.ranges[at][0], self.ranges[at][1]);
            }
            0..5 => return sign * 10_f64.powf(self.random.between(-0.7, 0.7)),
            5..13 => self.magnitude(),
            13..16 => self.magnitude() * self.magnitude(),
            16..19 if !self.constants.is_empty() => {
                let (at, power) = (self.below(self.constants.len()), [1, -1][self.below(2)]);
                self.constants[at].abs().powi(power) * self.magnitude()
            }
            16..19 => self.magnitude().powi(3),
            _ => 10_f64.powf(FAR_DECADES * self.random.between(-1.0, 1.0) * self.random.between(0.0, 1.0)),
        };
        sign * size * 10_f64.powf(NEAR_DECADES * self.random.between(-1.0, 1.0))
    }

    pub fn draw(&mut self, bounds: Bounds) -> f64 {
        let value = self.unbounded();
        match [value, -value, bounds.low + value.abs(), bounds.high - value.abs()] {
            _ if bounds.is_finite() && self.below(2) == 0 => self.random.between(bounds.low, bounds.high),
            values if let Some(&inside) = values.iter().find(|own| own.is_finite() && bounds.contains(**own)) => inside,
            _ => bounds.nearest(self.random.between(bounds.low, bounds.high)),
        }
    }
}

impl Parameter {
    /// Its guess, or else a plain value within its bounds.
    pub fn start(&self) -> f64 {
        let (Bounds { low, high }, guess) = (self.bounds, self.guess.map(|guess| self.bounds.nearest(guess)));
        let plain = [self.typical, -self.typical, 0.5 * (low + high), 2.0 * low, 2.0 * high]
            .into_iter()
            .find(|&own| low < own && own < high);
        guess.or(plain).unwrap_or(low)
    }
}
