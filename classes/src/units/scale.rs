//! The size of a unit in SI, exactly and in floats.

use super::exponent::Exponent;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Floats hold every whole number below this.
const WHOLE: f64 = (1u64 << 53) as f64;
/// Past this size a fraction is given up for a float.
const MOST_BITS: u64 = 4096;

/// A fraction times a power of π.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Exact {
    pub ratio: BigRational,
    pub pi: i32,
}

pub(super) fn whole(number: i32) -> BigRational {
    BigRational::from_integer(number.into())
}

/// The value of unsigned decimal text, unless it is very long.
pub(super) fn decimal(text: &str) -> Option<BigRational> {
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse::<i16>().ok().filter(|exponent| text.len() < 400 && exponent.unsigned_abs() < 800)?;
    let digits = [before, after].concat().parse().ok()?;
    let shift = i32::from(exponent) - after.len() as i32;
    let (power, one) = whole(10).pow(shift.abs()).into();
    Some(if shift < 0 { BigRational::new(digits, power) } else { BigRational::new_raw(digits * power, one) })
}

/// The decimal text of a fraction's size, if that ends.
pub(crate) fn decimal_text(ratio: &BigRational) -> Option<String> {
    let places = ratio.denom().bits() as i32;
    let scaled = ratio.numer().abs() * whole(10).pow(places).to_integer();
    if !(&scaled % ratio.denom()).is_zero() {
        return None;
    }
    let all = (scaled / ratio.denom()).to_string();
    let digits = all.trim_end_matches('0');
    // The number of digits before the point.
    let point = all.len() as i32 - places;
    let zeros = |count: i32| "0".repeat(count as usize);
    Some(match point {
        _ if digits.is_empty() => "0".to_owned(),
        -4..=0 => format!("0.{}{digits}", zeros(-point)),
        1..=15 if point as usize >= digits.len() => format!("{digits}{}", zeros(point - digits.len() as i32)),
        1..=15 => format!("{}.{}", &digits[..point as usize], &digits[point as usize..]),
        _ if digits.len() == 1 => format!("{digits}e{}", point - 1),
        _ => format!("{}.{}e{}", &digits[..1], &digits[1..], point - 1),
    })
}

impl Exact {
    pub(super) fn rational(ratio: BigRational) -> Self {
        Self { ratio, pi: 0 }
    }

    /// This times a power of another, if that is of the same form and of modest size.
    pub(super) fn times(self, other: &Self, power: Exponent) -> Option<Self> {
        if other.pi == 0 && other.ratio.is_one() {
            return Some(self);
        }
        let power = power.as_whole()?;
        let bits = |ratio: &BigRational| ratio.numer().bits().max(ratio.denom().bits());
        if bits(&self.ratio) + bits(&other.ratio) * u64::from(power.unsigned_abs()) > MOST_BITS {
            return None;
        }
        let pi = other.pi.checked_mul(power)?.checked_add(self.pi).filter(|pi| pi.unsigned_abs() < 1000)?;
        let factor = other.ratio.pow(power);
        Some(Self { ratio: if self.ratio.is_one() { factor } else { self.ratio * factor }, pi })
    }
}

/// The map `x -> (x * numerator + shift) / denominator`, in whole numbers where floats can hold them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub numerator: f64,
    pub shift: f64,
    pub denominator: f64,
}

impl Scale {
    pub const ONE: Self = Self::factor(1.0);

    pub const fn factor(numerator: f64) -> Self {
        Self { numerator, shift: 0.0, denominator: 1.0 }
    }

    pub fn of(exact: &Exact) -> Self {
        let float = |part: Option<f64>| part.unwrap_or(f64::NAN);
        let (top, bottom) = (float(exact.ratio.numer().to_f64()), float(exact.ratio.denom().to_f64()));
        let (top, denominator) =
            if top.max(bottom) < WHOLE { (top, bottom) } else { (float(exact.ratio.to_f64()), 1.0) };
        Self { numerator: top * std::f64::consts::PI.powi(exact.pi), shift: 0.0, denominator }
    }

    /// The same steps, counted from a zero that is this fraction in SI.
    pub fn shifted(self, zero: [i32; 2]) -> Self {
        let [above, below] = zero.map(f64::from);
        Self {
            numerator: self.numerator * below,
            shift: above * self.denominator,
            denominator: self.denominator * below,
        }
    }

    /// This times a power of another; neither has a shift.
    pub fn times(self, other: Self, power: Exponent) -> Self {
        let (top, bottom) = (other.numerator, other.denominator);
        let (top, bottom) = if power.is_negative() { (bottom, top) } else { (top, bottom) };
        let size = power.as_float().abs();
        let (numerator, denominator) = (self.numerator * top.powf(size), self.denominator * bottom.powf(size));
        if numerator.max(denominator) < WHOLE {
            Self { numerator, shift: 0.0, denominator }
        } else {
            Self::factor(self.numerator / self.denominator * (top / bottom).powf(size))
        }
    }

    fn is_identity(self) -> bool {
        self.numerator == self.denominator && self.shift == 0.0
    }

    /// A short decimal is converted with one rounding, so it meets the same quantity written in a law.
    pub fn apply(self, value: f64) -> f64 {
        if self.is_identity() {
            return value;
        }
        let mut ten = 1.0;
        while self.numerator.fract() == 0.0 && self.denominator * ten < WHOLE {
            let digits = (value * ten).round();
            if (digits * self.numerator).abs() + self.shift * ten >= WHOLE {
                break;
            }
            if digits / ten == value {
                return (digits * self.numerator + self.shift * ten) / (self.denominator * ten);
            }
            ten *= 10.0;
        }
        let result = (value * self.numerator + self.shift) / self.denominator;
        if result.is_finite() { result } else { value * (self.numerator / self.denominator) }
    }

    /// The inverse of `apply`. Of the floats that lead to `si`, it prefers a short decimal.
    pub fn undo(self, si: f64) -> f64 {
        if self.is_identity() {
            return si;
        }
        let value = (si * self.denominator - self.shift) / self.numerator;
        if !value.is_finite() {
            return si / (self.numerator / self.denominator);
        }
        let size = value.abs().max(self.shift / self.numerator);
        // Near the zero of a shifted scale, the last bits of `si` would be all that is shown.
        let slack = if self.shift == 0.0 { 0.0 } else { 2.0 * f64::EPSILON * si.abs() };
        let rounded = |digits: f64| {
            let places = digits - 1.0 - size.log10().floor();
            if (0.0..=22.0).contains(&places) {
                let ten = 10f64.powi(places as i32);
                (value * ten).round() / ten + 0.0
            } else {
                format!("{value:.*e}", digits as usize - 1).parse().unwrap_or(value)
            }
        };
        [13.0, 15.0].into_iter().map(rounded).find(|&short| (self.apply(short) - si).abs() <= slack).unwrap_or(value)
    }
}
