//! The four operations, powers and roots.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{EXACT, Long, Longs, log_sum};
use crate::BigRational;

/// An exact number may take this many times the bits of a rounded one.
const EXACT_ROOM: u64 = 4;
/// Beyond this binary exponent a number is out of range. It leaves a logarithm enough digits to serve as a radius.
const LARGEST_EXPONENT: i64 = 1 << 40;

/// The result of an operation of which an operand has no bound.
pub(super) fn unbounded(a: &Long, b: &Long) -> Option<Long> {
    match a.is_bounded() && b.is_bounded() {
        true => None,
        false if a.is_undefined() || b.is_undefined() => Some(Long::UNDEFINED),
        false => Some(Long::UNKNOWN),
    }
}

fn times(number: &BigInt, factor: &Option<BigUint>) -> BigInt {
    factor
        .as_ref()
        .map_or_else(|| number.clone(), |factor| BigInt::from_biguint(number.sign(), number.magnitude() * factor))
}

fn product(a: &Option<BigUint>, b: &Option<BigUint>) -> Option<BigUint> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a * b),
        _ => a.as_ref().or(b.as_ref()).cloned(),
    }
}

impl Long {
    /// Cancels what is cheap to cancel: twos, a short common factor, or the whole denominator.
    fn reduce(&mut self) {
        let zeros = self.numerator.trailing_zeros().unwrap_or(0);
        self.numerator >>= zeros;
        self.exponent += zeros as i64;
        let Some(below) = self.denominator.take() else { return };
        let rest = self.numerator.magnitude() % &below;
        let common = below.to_u64().zip(rest.to_u64()).map_or(1, |(below, rest)| below.gcd(&rest));
        if rest.is_zero() {
            self.numerator /= BigInt::from(below);
        } else {
            self.numerator /= common;
            self.denominator = Some(below / common);
        }
    }

    /// The whole number that it exactly is, if that fits.
    pub fn as_whole(&self) -> Option<i64> {
        let fits = self.is_exact() && self.denominator.is_none() && (0..64).contains(&self.exponent);
        fits.then(|| (&self.numerator << self.exponent).to_i64())?
    }
}

impl Longs {
    pub(super) fn room(self) -> u64 {
        EXACT_ROOM * u64::from(self.bits)
    }

    /// Keeps a number exact if there is room for it, and else rounds it.
    fn fitted(self, mut number: Long) -> Long {
        if number.numerator.is_zero() || !number.is_bounded() {
            return Long::around_zero(number.radius);
        }
        if number.is_exact() {
            number.reduce();
        }
        let bits = number.numerator.bits() + number.denominator.as_ref().map_or(0, BigUint::bits);
        if !number.is_exact() || bits > self.room() {
            self.round(&mut number);
        }
        match number.exponent {
            exponent if exponent > LARGEST_EXPONENT => Long::UNKNOWN,
            exponent if exponent < -LARGEST_EXPONENT => {
                Long::around_zero(number.radius.max(-LARGEST_EXPONENT as f64 / 2.0))
            }
            _ => number,
        }
    }

    fn round(self, number: &mut Long) {
        let bits = u64::from(self.bits);
        if let Some(below) = number.denominator.take() {
            let shift = (bits + below.bits()).saturating_sub(number.numerator.bits());
            number.numerator = (&number.numerator << shift) / BigInt::from(below);
            number.exponent -= shift as i64;
            number.radius = log_sum(number.radius, number.exponent as f64);
        }
        if let excess @ 1.. = number.numerator.bits().saturating_sub(bits) {
            number.numerator >>= excess;
            number.exponent += excess as i64;
            number.radius = log_sum(number.radius, number.exponent as f64);
        }
    }

    /// With no more than the bits of this precision, and no denominator.
    pub fn rounded(self, number: &Long) -> Long {
        let mut rounded = number.clone();
        self.round(&mut rounded);
        rounded
    }

    /// With a further error, of which this is the binary logarithm.
    pub fn widened(self, number: Long, error: f64) -> Long {
        match number.is_bounded() {
            true if error < f64::INFINITY => self.fitted(Long { radius: log_sum(number.radius, error), ..number }),
            _ if number.is_undefined() => number,
            _ => Long::UNKNOWN,
        }
    }

    /// Exactly `above / below * 2 ^ exponent`, if there is room.
    pub(super) fn fraction(self, above: BigInt, below: BigUint, exponent: i64) -> Long {
        let twos = below.trailing_zeros().unwrap_or(0);
        let denominator = Some(below >> twos).filter(|odd| !odd.is_one());
        self.fitted(Long { numerator: above, denominator, exponent: exponent - twos as i64, radius: EXACT })
    }

    pub fn ratio(self, ratio: &BigRational) -> Long {
        self.fraction(ratio.numer().clone(), ratio.denom().magnitude().clone(), 0)
    }

    pub fn sum(self, a: &Long, b: &Long) -> Long {
        if let Some(result) = unbounded(a, b) {
            return result;
        }
        let (a, b) = if a.exponent >= b.exponent { (a, b) } else { (b, a) };
        let (shift, radius) = ((a.exponent - b.exponent) as u64, log_sum(a.radius, b.radius));
        let is_far = shift > self.room() && a.log_size() - b.log_size() > self.room() as f64;
        if a.numerator.is_zero() {
            return self.widened(b.clone(), a.radius);
        } else if b.numerator.is_zero() {
            return self.widened(a.clone(), b.radius);
        } else if is_far {
            return self.widened(a.clone(), log_sum(b.log_bound(), a.log_size() - f64::from(self.bits)));
        }
        let (numerator, denominator) = match a.denominator == b.denominator {
            true => ((&a.numerator << shift) + &b.numerator, a.denominator.clone()),
            false => (
                (times(&a.numerator, &b.denominator) << shift) + times(&b.numerator, &a.denominator),
                product(&a.denominator, &b.denominator),
            ),
        };
        self.fitted(Long { numerator, denominator, exponent: b.exponent, radius })
    }

    pub fn difference(self, a: &Long, b: &Long) -> Long {
        self.sum(a, &b.clone().negated())
    }

    pub fn product(self, a: &Long, b: &Long) -> Long {
        unbounded(a, b).unwrap_or_else(|| {
            let by_b = if b.is_exact() { EXACT } else { a.log_size() + b.radius };
            let by_a = if a.is_exact() { EXACT } else { b.log_bound() + a.radius };
            let (numerator, denominator) = (&a.numerator * &b.numerator, product(&a.denominator, &b.denominator));
            self.fitted(Long { numerator, denominator, exponent: a.exponent + b.exponent, radius: log_sum(by_a, by_b) })
        })
    }

    pub fn quotient(self, a: &Long, b: &Long) -> Long {
        match b.sign() {
            Some(Ordering::Equal) => Long::UNDEFINED,
            _ if let Some(result) = unbounded(a, b) => result,
            None => Long::UNKNOWN,
            Some(sign) => {
                let size = b.log_size();
                let least = size + (-(b.radius - size).exp2()).ln_1p() * std::f64::consts::LOG2_E;
                let radius = log_sum(a.radius, a.log_size() - size + b.radius) - least;
                let above = times(&a.numerator, &b.denominator);
                let below = Some(times(&b.numerator, &a.denominator).into_parts().1).filter(|below| !below.is_one());
                let numerator = if sign.is_lt() { -above } else { above };
                self.fitted(Long { numerator, denominator: below, exponent: a.exponent - b.exponent, radius })
            }
        }
    }

    /// By repeated squaring.
    pub(super) fn whole_power(self, base: &Long, exponent: i64) -> Long {
        let (times, mut power) = (exponent.unsigned_abs(), Long::whole(1));
        let length = times.checked_ilog2().map_or(0, |top| top + 1);
        let fine = self.finer(length);
        for bit in (0..length).rev() {
            power = fine.product(&power, &power);
            if times >> bit & 1 == 1 {
                power = fine.product(&power, base);
            }
        }
        if exponent < 0 { self.quotient(&Long::whole(1), &power) } else { power }
    }

    pub fn sqrt(self, a: &Long) -> Long {
        match a.sign() {
            Some(Ordering::Less) => Long::UNDEFINED,
            Some(Ordering::Equal) => Long::ZERO,
            None if self.is_last && a.is_bounded() => Long::around_zero(a.log_bound() / 2.0),
            None => unbounded(a, a).unwrap_or(Long::UNKNOWN),
            Some(Ordering::Greater) => {
                let a = self.rounded(a);
                let shift = 2 * i64::from(self.bits) + 2 - a.numerator.bits() as i64;
                let shift = shift + (a.exponent - shift).rem_euclid(2);
                let (numerator, exponent) = ((a.numerator.abs() << shift).sqrt(), (a.exponent - shift) / 2);
                let radius = log_sum(a.radius - a.log_size() / 2.0, exponent as f64);
                self.fitted(Long { numerator, denominator: None, exponent, radius })
            }
        }
    }

    /// The whole number that is nearest to the midpoint.
    pub(super) fn nearest_whole(self, a: &Long) -> Long {
        let half_more = self.finer(2).rounded(&self.sum(a, &Long::dyadic(1, -1)));
        let numerator = half_more.numerator >> (-half_more.exponent).max(0);
        self.fitted(Long { numerator, denominator: None, exponent: half_more.exponent.max(0), radius: EXACT })
    }

    /// A ball that holds both.
    pub fn hull(self, a: &Long, b: &Long) -> Long {
        match a.is_bounded() && b.is_bounded() {
            true => self.widened(a.clone(), self.difference(a, b).log_bound()),
            false if a.is_undefined() && b.is_undefined() => Long::UNDEFINED,
            false => Long::UNKNOWN,
        }
    }
}
