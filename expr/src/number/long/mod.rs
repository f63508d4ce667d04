//! Ball arithmetic of any precision, in the manner of Arb (Johansson, 2017). Short fractions stay exact in it.

mod arithmetic;
mod decimal;
mod elementary;
mod limit;
mod operations;

use std::cmp::Ordering;
use std::f64::consts::LOG2_E;

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{Float, ToPrimitive, Zero};

use crate::{Ball, BigRational};

/// The logarithm of a radius of zero.
const EXACT: f64 = f64::NEG_INFINITY;
/// The least positive float.
const LEAST_FLOAT: f64 = 0.0_f64.next_up();

/// A real number, as a midpoint `numerator / denominator * 2 ^ exponent` and a bound on its distance from that.
#[derive(Clone, Debug)]
pub struct Long {
    numerator: BigInt,
    /// Odd, and no divisor of the numerator. Only an exact number has one.
    denominator: Option<BigUint>,
    exponent: i64,
    /// The binary logarithm of the bound. Infinite where it is in doubt whether there is a value; NaN where there is none.
    radius: f64,
}

/// The arithmetic of [`Long`]s, at one precision. A function without a long form has the error of its float form.
///
/// ```
/// use expr::{Expr, Long, Longs};
///
/// let formula = Expr::parse("(1 - cos(x)) / x ^ 2", &["x"]).unwrap();
/// let at = |mut longs: Longs| formula.evaluate_in(&mut longs, |_| Long::decimal(1e-90), &mut Vec::new()).ball();
/// assert_eq!(Longs::rising().map(at).find(|ball| ball.is_within(1e-15)).unwrap().value, 0.5);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Longs {
    bits: u32,
    /// Whether no more precise run will follow, so that what still cannot be told from zero is zero.
    is_last: bool,
    /// Whether a sum has lost a term altogether, after which a result near zero may be that term.
    has_lost_a_term: bool,
}

impl Longs {
    /// Twice the digits of a float; enough for most limits; beyond the range of floats; beyond its cube.
    pub const PRECISIONS: [u32; 4] = [128, 448, 1280, 4096];

    pub fn new(bits: u32) -> Self {
        Self { bits, is_last: false, has_lost_a_term: false }
    }

    /// The precisions to try, one after the other. In the last, a result that cannot be told from zero, and is far
    /// below every float, is zero: that is how `cos(pi / 2)` and ties between irrational numbers are decided.
    pub fn rising() -> impl Iterator<Item = Self> + Clone {
        let last = Self::PRECISIONS[Self::PRECISIONS.len() - 1];
        Self::PRECISIONS.into_iter().map(move |bits| Self { is_last: bits == last, ..Self::new(bits) })
    }

    pub fn bits(self) -> u32 {
        self.bits
    }

    pub fn is_last(self) -> bool {
        self.is_last
    }

    /// With some guard bits.
    fn finer(self, bits: u32) -> Self {
        Self::new(self.bits + bits)
    }
}

/// The logarithm of a sum, from those of its terms.
fn log_sum(a: f64, b: f64) -> f64 {
    let (high, low) = (a.max(b), a.min(b));
    if low == EXACT || high.is_infinite() { high } else { high + (low - high).exp2().ln_1p() * LOG2_E }
}

fn log_size(number: &BigUint) -> f64 {
    let mut digits = number.iter_u64_digits();
    let below = 64.0 * (digits.len() as f64 - 1.0);
    let [top, next] = [(); 2].map(|()| digits.next_back().unwrap_or(0) as f64);
    (top + next / u64::MAX as f64).log2() + below
}

impl Long {
    pub const ZERO: Self = Self::around_zero(EXACT);
    pub const UNDEFINED: Self = Self::around_zero(f64::NAN);
    /// Any number, or none.
    pub const UNKNOWN: Self = Self::around_zero(f64::INFINITY);

    const fn around_zero(radius: f64) -> Self {
        Self { numerator: BigInt::ZERO, denominator: None, exponent: 0, radius }
    }

    /// Exactly `numerator * 2 ^ exponent`.
    fn dyadic(numerator: i64, exponent: i64) -> Self {
        let zeros = if numerator == 0 { return Self::ZERO } else { numerator.trailing_zeros() };
        Self {
            numerator: (numerator >> zeros).into(),
            denominator: None,
            exponent: exponent + i64::from(zeros),
            radius: EXACT,
        }
    }

    pub fn whole(number: i64) -> Self {
        Self::dyadic(number, 0)
    }

    /// Exactly this float.
    pub fn float(value: f64) -> Self {
        let (mantissa, exponent, sign) = value.integer_decode();
        match value {
            _ if value.is_nan() => Self::UNDEFINED,
            _ if value.is_infinite() => Self::UNKNOWN,
            _ => Self::dyadic(i64::from(sign) * mantissa as i64, exponent.into()),
        }
    }

    /// Whether there certainly is no value.
    pub fn is_undefined(&self) -> bool {
        self.radius.is_nan()
    }

    /// Whether there certainly is one.
    pub fn is_bounded(&self) -> bool {
        self.radius < f64::INFINITY
    }

    pub fn is_exact(&self) -> bool {
        self.radius == EXACT
    }

    /// Whether it is exactly zero.
    pub fn is_zero(&self) -> bool {
        self.is_exact() && self.numerator.is_zero()
    }

    /// The binary logarithm of the size of the midpoint.
    pub fn log_size(&self) -> f64 {
        log_size(self.numerator.magnitude()) - self.denominator.as_ref().map_or(0.0, log_size) + self.exponent as f64
    }

    /// The binary logarithm of the radius.
    pub fn log_radius(&self) -> f64 {
        self.radius
    }

    /// The binary logarithm of a bound on the size.
    pub fn log_bound(&self) -> f64 {
        if self.is_undefined() { f64::NAN } else { log_sum(self.log_size(), self.radius) }
    }

    /// How many leading bits are right.
    pub fn accuracy(&self) -> f64 {
        if self.is_exact() { f64::INFINITY } else { self.log_size() - self.radius }
    }

    /// How it compares with zero, if that is certain.
    pub fn sign(&self) -> Option<Ordering> {
        (self.accuracy() > 1.0).then(|| self.numerator.sign().cmp(&Sign::NoSign))
    }

    /// Whether it has a value, which may be zero.
    pub fn may_be_zero(&self) -> bool {
        self.is_bounded() && self.sign().is_none_or(Ordering::is_eq)
    }

    /// The midpoint, as an exact number.
    pub fn midpoint(&self) -> Self {
        let zeros = self.numerator.trailing_zeros().unwrap_or(0);
        let (numerator, denominator) = (&self.numerator >> zeros, self.denominator.clone());
        let radius = if self.is_bounded() { EXACT } else { self.radius };
        Self { numerator, denominator, exponent: self.exponent + zeros as i64, radius }
    }

    /// Times this power of two.
    pub fn shifted(mut self, exponent: i64) -> Self {
        self.exponent += if self.numerator.is_zero() { 0 } else { exponent };
        self.radius += exponent as f64;
        self
    }

    pub fn negated(mut self) -> Self {
        self.numerator = -self.numerator;
        self
    }

    /// The float that is nearest to the midpoint: NaN where there is no value, and infinite where it overflows.
    pub fn nearest(&self) -> f64 {
        let rounded = self.denominator.as_ref().map(|_| Longs::new(Longs::PRECISIONS[0]).rounded(self));
        let Self { numerator, exponent, .. } = rounded.as_ref().unwrap_or(self);
        let excess = numerator.bits().saturating_sub(Longs::PRECISIONS[0].into());
        let (top, exponent) = ((numerator >> excess).to_f64().unwrap_or(f64::NAN), exponent + excess as i64);
        if self.is_bounded() { libm::scalbn(top, exponent.clamp(-5000, 5000) as i32) + 0.0 } else { f64::NAN }
    }

    /// That float, with a bound on its error.
    pub fn ball(&self) -> Ball {
        let value = self.nearest();
        let is_short = self.denominator.is_none() && self.numerator.bits() <= f64::MANTISSA_DIGITS.into();
        let radius = match () {
            _ if self.is_undefined() || self.is_zero() || (self.is_exact() && is_short && value.is_normal()) => 0.0,
            _ if value.is_finite() => self.radius.exp2() + (f64::EPSILON / 2.0 * value.abs()).max(LEAST_FLOAT),
            _ => f64::INFINITY,
        };
        Ball { value, radius }
    }

    /// The fraction, if it is exact and has at most so many bits.
    fn ratio(&self, most_bits: u64) -> Option<BigRational> {
        let below = self.denominator.clone().map_or(1.into(), BigInt::from);
        let (up, down) = (self.exponent.max(0) as u64, (-self.exponent).max(0) as u64);
        (self.is_exact() && self.numerator.bits() + below.bits() + up + down <= most_bits)
            .then(|| BigRational::new(&self.numerator << up, below << down))
    }
}

impl From<Ball> for Long {
    fn from(ball: Ball) -> Self {
        match ball.value.is_finite() && ball.radius.is_finite() {
            _ if ball.is_undefined() => Self::UNDEFINED,
            true => Self { radius: ball.radius.log2(), ..Self::float(ball.value) },
            false => Self::UNKNOWN,
        }
    }
}
