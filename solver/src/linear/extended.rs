//! Double-double numbers (Dekker, 1971) in which a sum that cancels is exactly zero.
//!
//! Each number carries the effect of small random disturbances of the data and of every sum, as in stochastic arithmetic.
//! They are far larger than the true errors, so a sum that is smaller than its disturbance would have been zero in
//! fractions. An algorithm can then compare with zero, as on paper, whatever the sizes of its numbers.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_traits::ToPrimitive;

use crate::tolerances::{COMPUTED_DISTURBANCE, NOISE, SUM_DISTURBANCE};
use crate::{BigRational, Constant};

/// A decimal of more digits is what a computation has left.
const TYPED_DIGITS: usize = 15;

/// What an algorithm needs that runs in `f64` first, and goes on in [`Extended`].
pub(crate) trait Scalar:
    Copy
    + Debug
    + Default
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// Among numbers of about one, what is no larger than this is rounding.
    const RESIDUE: f64;

    fn value(self) -> f64;
    fn order(self, other: Self) -> Ordering;
    fn narrowed(number: Extended) -> Self;
    fn widened(self) -> Extended;

    fn size(self) -> f64 {
        self.value().abs()
    }

    fn is_zero(self) -> bool {
        self.size() <= Self::RESIDUE
    }
}

impl Scalar for f64 {
    const RESIDUE: f64 = crate::tolerances::SCALED_RESIDUE;

    fn value(self) -> f64 {
        self
    }

    fn order(self, other: Self) -> Ordering {
        self.total_cmp(&other)
    }

    fn narrowed(number: Extended) -> Self {
        number.high
    }

    fn widened(self) -> Extended {
        self.into()
    }
}

/// About 32 digits. Infinities may be added to and scaled.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extended {
    high: f64,
    low: f64,
    disturbance: f64,
}

impl Scalar for Extended {
    const RESIDUE: f64 = 0.0;

    fn value(self) -> f64 {
        self.high
    }

    fn order(self, other: Self) -> Ordering {
        self.high.total_cmp(&other.high).then(self.low.total_cmp(&other.low))
    }

    fn narrowed(number: Extended) -> Self {
        number
    }

    fn widened(self) -> Extended {
        self
    }
}

impl From<f64> for Extended {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0, disturbance: 0.0 }
    }
}

impl Extended {
    /// A numeral, as it was written.
    pub fn of(constant: &Constant) -> Self {
        let high = constant.value();
        if constant.is_float() {
            return high.into();
        }
        let low = BigRational::from_float(high).and_then(|high| (constant.exact() - high).to_f64());
        Self { high, low: low.unwrap_or(0.0), disturbance: 0.0 }
    }

    /// The short decimal that a float stands for, or else a number whose last digits are in doubt.
    pub fn of_float(value: f64) -> Self {
        let digits = || format!("{value:e}").bytes().take_while(|&c| c != b'e').filter(u8::is_ascii_digit).count();
        match Constant::from_f64(value) {
            Some(constant) if constant.is_float() || digits() <= TYPED_DIGITS => Self::of(&constant),
            Some(_) => {
                let chance = chance(value.abs().to_bits());
                let share = COMPUTED_DISTURBANCE * (chance + 0.5_f64.copysign(chance));
                Self { disturbance: share * value, ..value.into() }
            }
            None => value.into(),
        }
    }

    /// Whether it may have no more digits than a float.
    pub fn is_rounded(self) -> bool {
        self.disturbance.abs() > 1e-2 * COMPUTED_DISTURBANCE * self.high.abs()
    }

    /// About how far it may be off on account of the data that floats have computed.
    pub fn error(self) -> f64 {
        self.disturbance.abs() * (NOISE / COMPUTED_DISTURBANCE)
    }

    pub fn is_whole(self) -> bool {
        (self - self.high.round().into()).is_zero()
    }

    /// The same number, taken as exact.
    pub fn undisturbed(self) -> Self {
        Self { disturbance: 0.0, ..self }
    }

    #[inline]
    fn normalized(high: f64, low: f64, disturbance: f64) -> Self {
        let sum = high + low;
        if sum.is_finite() { Self { high: sum, low: low - (sum - high), disturbance } } else { high.into() }
    }
}

/// A number between -1 and 1 that depends on `bits` without pattern.
#[inline]
fn chance(bits: u64) -> f64 {
    (bits ^ (bits >> 29)).wrapping_mul(0x9E37_79B9_7F4A_7C15).cast_signed() as f64 / i64::MAX as f64
}

impl Add for Extended {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.high == 0.0 || other.high == 0.0 {
            return if self.high == 0.0 { other } else { self };
        }
        let high = self.high + other.high;
        let taken = high - self.high;
        let low = (self.high - (high - taken)) + (other.high - taken) + (self.low + other.low);
        let own = SUM_DISTURBANCE * self.high * chance(self.high.to_bits() ^ other.high.to_bits().rotate_left(17));
        let sum = Self::normalized(high, low, self.disturbance + other.disturbance + own);
        if sum.high.abs() <= sum.disturbance.abs() { Self::default() } else { sum }
    }
}

impl Neg for Extended {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low, disturbance: -self.disturbance }
    }
}

impl Sub for Extended {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Extended {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        let low = self.high.mul_add(other.high, -high) + (self.high * other.low + self.low * other.high);
        Self::normalized(high, low, self.disturbance * other.high + self.high * other.disturbance)
    }
}

impl Div for Extended {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        let high = self.high / other.high;
        let low = (high.mul_add(-other.high, self.high) + (self.low - high * other.low)) / other.high;
        Self::normalized(high, low, (self.disturbance - high * other.disturbance) / other.high)
    }
}
