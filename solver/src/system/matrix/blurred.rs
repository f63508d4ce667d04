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
    pub fn over(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        let shift = |k: usize| (self.shifts[k] - value * divisor.shifts[k]) / divisor.value;
        Self { value, shifts: [shift(0), shift(1), shift(2)] }
    }

    /// `self - a * b`. What cancels to the last digits, and does so under every disturbance, is exactly zero.
    #[inline]
    pub fn less_product(self, a: Self, b: Self, random: &mut Random) -> Self {
        let product = a.value * b.value;
        let (bits, rounding) = (random.bits(), JITTER / 2.0 * product.abs().max(self.value.abs()));
        let shift = |k: usize| {
            let noise = f64::from_bits(rounding.to_bits() ^ (bits >> k << 63));
            self.shifts[k] - a.value * b.shifts[k] - b.value * a.shifts[k] + noise
        };
        let result = Self { value: self.value - product, shifts: [shift(0), shift(1), shift(2)] };
        let cancels = result.value.abs() < 2.0 * rounding && result.blur() < 256.0 * rounding;
        if cancels { Self::default() } else { result }
    }
}
