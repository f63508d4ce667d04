//! Closed intervals of reals. The operators round outwards, short of underflow: a result below the least float is 0.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::{Comparison, chain};

/// A closed interval. It is empty when its ends are NaN.
///
/// ```
/// use expr::Interval;
///
/// let third = Interval::point(1.0) / Interval::point(3.0);
/// assert!(third.low < third.high && (third * Interval::point(3.0)).contains(1.0));
/// assert_eq!(Interval::between(1.0, 2.0) - Interval::point(1.0), Interval::between(0.0, 1.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const EMPTY: Self = Self::point(f64::NAN);
    pub const ZERO: Self = Self::point(0.0);
    pub const ONE: Self = Self::point(1.0);
    pub const UNIT: Self = Self { low: -1.0, high: 1.0 };
    pub const NON_NEGATIVE: Self = Self::at_least(0.0);

    pub const fn point(x: f64) -> Self {
        Self { low: x, high: x }
    }

    /// All numbers from `low` up.
    pub const fn at_least(low: f64) -> Self {
        Self { low, high: f64::INFINITY }
    }

    #[inline]
    pub fn between(a: f64, b: f64) -> Self {
        Self { low: a.min(b), high: a.max(b) }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.low.is_nan()
    }

    #[inline]
    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    #[inline]
    pub fn contains(self, x: f64) -> bool {
        self.low <= x && x <= self.high
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    #[inline]
    pub fn widened_by(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// The largest absolute value.
    #[inline]
    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// The least interval that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn intersection(self, other: Self) -> Self {
        let meets = self.low <= other.high && other.low <= self.high;
        if meets { Self { low: self.low.max(other.low), high: self.high.min(other.high) } } else { Self::EMPTY }
    }

    pub fn abs(self) -> Self {
        if self.contains(0.0) { Self { low: 0.0, high: self.magnitude() } } else { self.map(f64::abs) }
    }

    /// Allows for an error of so many units in the last place. An overflow is some number beyond the largest.
    #[inline]
    pub(crate) fn rounded_out(self, units: f64) -> Self {
        if self.is_empty() {
            return self;
        }
        let (low, high, error) = (self.low.min(f64::MAX), self.high.max(f64::MIN), units * f64::EPSILON);
        Self { low: low - chain(low.abs(), error), high: high + chain(high.abs(), error) }
    }

    /// The image under a monotonic function, as far as that is exact.
    #[inline]
    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::between(function(self.low), function(self.high))
    }

    fn recip(self) -> Self {
        match (self.low < 0.0, self.high > 0.0) {
            (true, true) => Self::ALL,
            (false, true) => self.map(|x| x.abs().recip()).rounded_out(1.0),
            (true, false) => self.map(|x| -x.abs().recip()).rounded_out(1.0),
            (false, false) => Self::EMPTY,
        }
    }

    /// Whether `offset + k * period` may be inside for some whole `k`.
    pub(crate) fn meets_lattice(self, offset: f64, period: f64) -> bool {
        let turns = self.map(|x| (x - offset) / period).widened_by(4.0 * f64::EPSILON * self.magnitude());
        turns.low.ceil() <= turns.high || !turns.low.is_finite()
    }

    /// The least interval that holds the same whole numbers.
    pub(crate) fn whole_part(self) -> Self {
        let (low, high) = (self.low.ceil(), self.high.floor());
        if low <= high { Self { low, high } } else { Self::EMPTY }
    }

    /// The powers that are defined: a negative base has them at whole exponents only.
    pub fn pow(self, exponent: Self) -> Self {
        if exponent.is_point() && exponent.low.fract() == 0.0 {
            return self.powi(exponent.low);
        }
        let of_negatives = if self.low < 0.0 { (-self).positive_pow(exponent.whole_part()) } else { Self::EMPTY };
        self.positive_pow(exponent).hull(of_negatives).hull(-of_negatives)
    }

    fn positive_pow(self, exponent: Self) -> Self {
        let base = self.intersection(Self::NON_NEGATIVE);
        if base.is_empty() || exponent.is_empty() {
            return Self::EMPTY;
        }
        let from = |base: f64| exponent.map(|exponent| base.abs().powf(exponent));
        from(base.low).hull(from(base.high)).rounded_out(1.0)
    }

    fn powi(self, n: f64) -> Self {
        let power = match n {
            _ if self.is_empty() => return self,
            0.0 => return Self::ONE,
            1.0 => return self,
            2.0 => self.abs().map(|x| x * x),
            _ if n < 0.0 => return self.recip().powi(-n),
            _ if n % 2.0 == 0.0 => self.abs().map(|x| x.powf(n)),
            _ => self.map(|x| x.powf(n)),
        };
        let is_whole = self.low.fract() == 0.0 && self.high.fract() == 0.0;
        if is_whole && power.magnitude() < 2.0 / f64::EPSILON { power } else { power.rounded_out(1.0) }
    }

    /// The truth values that the numbers inside stand for.
    pub(crate) fn truth(self) -> Self {
        Self::of_truth(self.contains(0.0), !self.is_zero())
    }

    fn of_truth(may_fail: bool, may_hold: bool) -> Self {
        Self { low: f64::from(!may_fail), high: f64::from(may_hold) }
    }

    /// The truth values of a comparison between a number of each.
    pub fn compare(self, comparison: Comparison, other: Self) -> Self {
        let may_be_equal = !self.intersection(other).is_empty();
        let orders = [(self.low < other.high, -1.0), (may_be_equal, 0.0), (self.high > other.low, 1.0)];
        let may_be = |truth| orders.iter().any(|&(possible, sign)| possible && comparison.test(sign, 0.0) == truth);
        Self::of_truth(may_be(false), may_be(true))
    }
}

/// `a + b` rounded down. Knuth's two-sum tells on which side of the sum its rounding fell.
#[inline]
fn sum_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let part = sum - a;
    let excess = (sum - part - a) + (part - b);
    // `max` turns the NaN of opposite infinities into no bound at all.
    (if excess <= 0.0 { sum } else { sum.next_down() }).max(f64::NEG_INFINITY)
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self { low: sum_down(self.low, other.low), high: -sum_down(-self.high, -other.high) }
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let product = other.map(|b| chain(self.low, b)).hull(other.map(|b| chain(self.high, b)));
        let is_exact = self.is_point() && other.is_point() && self.low.mul_add(other.low, -product.low) == 0.0;
        if is_exact { product } else { product.rounded_out(1.0) }
    }
}

impl Div for Interval {
    type Output = Self;

    /// The quotients by all divisors but zero.
    fn div(self, other: Self) -> Self {
        if other.contains(0.0) || !self.magnitude().is_finite() {
            return self.mul(other.recip());
        }
        let quotient = other.map(|b| self.low / b).hull(other.map(|b| self.high / b));
        let is_exact = self.is_point() && other.is_point() && quotient.low.mul_add(other.low, -self.low) == 0.0;
        if is_exact { quotient } else { quotient.rounded_out(1.0) }
    }
}
