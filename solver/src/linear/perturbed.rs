//! Numbers that know how far rounding could have moved them: stochastic arithmetic, to first order.
//!
//! An entry is no pivot if perturbing the data could make it zero. Unlike a bound on singular values, this does not
//! depend on the units of rows or columns, and it tells an ill-conditioned matrix from a singular one.

use super::elimination::{Field, Pivot};
use crate::random::Random;
use crate::tolerances::{CLEAR_OF_ZERO, PERTURBATION};

/// The number of random perturbations that are followed.
pub const SAMPLES: usize = 3;

/// A number, and how it changes under each perturbation of the data.
#[derive(Clone, Copy, Debug, Default)]
pub struct Perturbed {
    pub value: f64,
    pub shifts: [f64; SAMPLES],
}

impl Perturbed {
    pub fn exact(value: f64) -> Self {
        Self { value, shifts: [0.0; SAMPLES] }
    }

    #[inline]
    pub fn spread(self) -> f64 {
        self.shifts[0].abs().max(self.shifts[1].abs()).max(self.shifts[2].abs())
    }

    #[inline]
    pub fn may_be_zero(self) -> bool {
        self.value.abs() <= CLEAR_OF_ZERO * self.spread()
    }

    #[inline]
    pub fn over(self, divisor: Self, random: &mut Random) -> Self {
        let value = self.value / divisor.value;
        let shift = |k: usize| (self.shifts[k] - value * divisor.shifts[k]) / divisor.value;
        let is_exact = divisor.value.abs() == 1.0 || self.value.abs() == divisor.value.abs();
        Self { value, shifts: [shift(0), shift(1), shift(2)] }.rounded(if is_exact { 0.0 } else { value }, random)
    }

    /// `self - a * b`. What is computed exactly gains no spread, so that the ones of a network cancel without a trace.
    #[inline]
    pub fn less_product(self, a: Self, b: Self, random: &mut Random) -> Self {
        let product = a.value * b.value;
        let value = self.value - product;
        let shift = |k: usize| self.shifts[k] - a.value * b.shifts[k] - b.value * a.shifts[k];
        let of_product = if a.value.abs() == 1.0 || b.value.abs() == 1.0 { 0.0 } else { product.abs() };
        let of_sum = if value + product == self.value && self.value - value == product { 0.0 } else { value.abs() };
        Self { value, shifts: [shift(0), shift(1), shift(2)] }.rounded(of_product + of_sum, random)
    }

    /// Allows for the rounding of a number of this size.
    #[inline]
    fn rounded(self, size: f64, random: &mut Random) -> Self {
        let (bits, rounding) = (random.bits(), (PERTURBATION / 2.0 * size).to_bits());
        let shift = |k: usize| self.shifts[k] + f64::from_bits(rounding ^ (bits >> k << 63));
        Self { value: self.value, shifts: [shift(0), shift(1), shift(2)] }
    }
}

/// `factor` times row `source` was taken from row `target`.
#[derive(Clone, Copy, Debug)]
pub(super) struct RowOperation {
    pub target: u32,
    pub source: u32,
    pub factor: f64,
    pub is_noise: bool,
}

/// Elimination in [`Perturbed`] numbers, with a record of its row operations.
#[derive(Debug, Default)]
pub struct Stochastic {
    pub(super) operations: Vec<RowOperation>,
    shaky: f64,
    random: Random,
}

impl Stochastic {
    pub(super) fn reset(&mut self, shaky: f64) {
        self.operations.clear();
        (self.shaky, self.random) = (shaky, Random::default());
    }
}

impl Field for Stochastic {
    type Number = Perturbed;

    fn is_zero(number: &Perturbed) -> bool {
        number.value == 0.0 && number.spread() == 0.0
    }

    fn may_be_zero(number: &Perturbed) -> bool {
        number.may_be_zero()
    }

    fn is_firm(&self, number: &Perturbed) -> bool {
        number.spread() < self.shaky * number.value.abs() && !number.may_be_zero()
    }

    fn size(number: &Perturbed) -> f64 {
        number.value.abs()
    }

    fn multiplier(&mut self, target: usize, entry: &Perturbed, pivot: &Pivot<Perturbed>) -> Perturbed {
        let factor = entry.over(pivot.number, &mut self.random);
        let (target, source, is_noise) = (target as u32, pivot.row as u32, entry.may_be_zero());
        self.operations.push(RowOperation { target, source, factor: factor.value, is_noise });
        factor
    }

    #[inline]
    fn less_product(&mut self, from: &Perturbed, a: &Perturbed, b: &Perturbed) -> Perturbed {
        from.less_product(*a, *b, &mut self.random)
    }
}
