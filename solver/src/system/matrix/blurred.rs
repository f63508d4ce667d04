//! Numbers that know how far rounding could have moved them: stochastic arithmetic, to first order.

use crate::system::random::Random;

/// The number of random disturbances that are followed.
pub const SHADOWS: usize = 3;
/// The relative disturbance that stands for the rounding of one operation.
pub const JITTER: f64 = 4.0 * f64::EPSILON;
/// A number is told from zero when it is this many times its disturbance.
const CLEAR: f64 = 8.0;

/// A number, and how it changes under each disturbance of the data.
#[derive(Clone, Copy, Debug, Default)]
pub struct Blurred {
    pub value: f64,
    pub shifts: [f64; SHADOWS],
}

impl Blurred {
    pub fn exact(value: f64) -> Self {
        Self { value, shifts: [0.0; SHADOWS] }
    }

    #[inline]
    pub fn blur(self) -> f64 {
        self.shifts[0].abs().max(self.shifts[1].abs()).max(self.shifts[2].abs())
    }

    #[inline]
    pub fn may_be_zero(self) -> bool {
        self.value.abs() <= CLEAR * self.blur()
    }

    #[inline]
    pub fn over(self, divisor: Self, random: &mut Random) -> Self {
        let value = self.value / divisor.value;
        let shift = |k: usize| (self.shifts[k] - value * divisor.shifts[k]) / divisor.value;
        let is_exact = divisor.value.abs() == 1.0 || self.value.abs() == divisor.value.abs();
        Self { value, shifts: [shift(0), shift(1), shift(2)] }.rounded(if is_exact { 0.0 } else { value }, random)
    }

    /// `self - a * b`. What is computed exactly gains no blur, so that the ones of a network cancel without a trace.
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
        let (bits, rounding) = (random.bits(), (JITTER / 2.0 * size).to_bits());
        let shift = |k: usize| self.shifts[k] + f64::from_bits(rounding ^ (bits >> k << 63));
        Self { value: self.value, shifts: [shift(0), shift(1), shift(2)] }
    }
}
