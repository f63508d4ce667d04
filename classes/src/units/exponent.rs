//! The rational exponents of units and dimensions.

use num_rational::Ratio;
use std::fmt;
use std::ops::{Add, Mul, Neg};

/// A fraction in lowest terms. Its arithmetic saturates, far beyond any exponent that has a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Exponent {
    numerator: i64,
    denominator: i64,
}

const LARGEST: i128 = 1 << 62;
/// Enough for the exponents of empirical laws, such as 4.8704.
const LARGEST_DENOMINATOR: f64 = 1e5;

impl Exponent {
    pub const ZERO: Self = Self::whole(0);
    pub const ONE: Self = Self::whole(1);

    pub const fn whole(numerator: i64) -> Self {
        Self { numerator, denominator: 1 }
    }

    fn new(numerator: i128, denominator: i128) -> Self {
        let (top, bottom) = if denominator == 1 { (numerator, 1) } else { Ratio::new(numerator, denominator).into() };
        Self { numerator: top.clamp(-LARGEST, LARGEST) as i64, denominator: bottom.min(LARGEST) as i64 }
    }

    /// The simple fraction that a float stands for, found by continued fractions.
    pub fn near(value: f64) -> Option<Self> {
        let (mut rest, mut before, mut last) = (value, (0.0, 1.0), (1.0, 0.0));
        while rest.abs() < 1e15 {
            let whole = rest.floor();
            (before, last) = (last, (whole * last.0 + before.0, whole * last.1 + before.1));
            if last.1 > LARGEST_DENOMINATOR {
                break;
            }
            if (last.0 / last.1 - value).abs() <= 1e-14 * value.abs() {
                return Some(Self::new(last.0 as i128, last.1 as i128));
            }
            rest = (rest - whole).recip();
        }
        None
    }

    /// One over an exponent that is not zero.
    pub fn inverse(self) -> Self {
        Self::new(self.denominator.into(), self.numerator.into())
    }

    pub fn is_negative(self) -> bool {
        self.numerator < 0
    }

    pub fn as_whole(self) -> Option<i32> {
        i32::try_from(self.numerator).ok().filter(|_| self.denominator == 1)
    }

    pub fn as_float(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    fn wide(self) -> (i128, i128) {
        (self.numerator.into(), self.denominator.into())
    }
}

impl Add for Exponent {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        Self::new(a * d + c * b, b * d)
    }
}

impl Mul for Exponent {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        Self::new(a * c, b * d)
    }
}

impl Neg for Exponent {
    type Output = Self;

    fn neg(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }
}

/// As it follows a name: nothing, `^2` or `^(1/2)`.
impl fmt::Display for Exponent {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.numerator, self.denominator) {
            (1, 1) => Ok(()),
            (whole, 1) => write!(f, "^{whole}"),
            (numerator, denominator) => write!(f, "^({numerator}/{denominator})"),
        }
    }
}

/// Multiplies a product of powers, which is sorted by its keys, by a power of another.
pub(crate) fn accumulate<K: Ord + Clone>(product: &mut Vec<(K, Exponent)>, other: &[(K, Exponent)], power: Exponent) {
    for (key, exponent) in other.iter().filter(|_| power != Exponent::ZERO) {
        let step = *exponent * power;
        match product.binary_search_by(|(known, _)| known.cmp(key)) {
            Ok(at) if product[at].1 == -step => drop(product.remove(at)),
            Ok(at) => product[at].1 = product[at].1 + step,
            Err(at) => product.insert(at, (key.clone(), step)),
        }
    }
}
