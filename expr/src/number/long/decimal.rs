//! The numbers that floats stand for.

use std::f64::consts::PI;

use num_bigint::{BigInt, BigUint};

use super::{Long, Longs};
use crate::Ball;

/// A float whose shortest decimal has no more digits than this is hardly anything else by chance.
const PLAIN_DIGITS: u32 = 12;
/// Nor is one that is a fraction whose two parts have a product below this.
const PLAIN_FRACTION: f64 = 1e10;

/// The shortest decimal that reads back as a finite float: its digits, and the power of ten of the last.
fn shortest(value: f64) -> (i64, i32) {
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let places = digits.split_once('.').map_or(0, |(_, places)| places.len() as i32);
    (digits.replace('.', "").parse().unwrap_or(0), exponent.parse().unwrap_or(0) - places)
}

/// The first convergent of the continued fraction of `size` that is plain and `fits`.
fn plain_fraction(size: f64, fits: impl Fn(f64, f64) -> bool) -> Option<(i64, u64)> {
    let (mut rest, mut before, mut last) = (size, (0.0, 1.0), (1.0, 0.0));
    loop {
        let whole = rest.floor();
        let (above, below) = (whole * last.0 + before.0, whole * last.1 + before.1);
        (above * below < PLAIN_FRACTION).then_some(())?;
        if fits(above, below) {
            return Some((above as i64, below as u64));
        }
        (rest, before, last) = ((rest - whole).recip(), last, (above, below));
    }
}

impl Long {
    /// Exactly the shortest decimal that reads back as this float, which is what was typed if that had up to 15 digits.
    pub fn decimal(value: f64) -> Self {
        if !value.is_finite() || Ball::typed(value).radius == 0.0 {
            return Self::float(value);
        }
        let (digits, exponent) = shortest(value);
        let [up, down] = [exponent, -exponent].map(|power| BigUint::from(5u8).pow(power.max(0) as u32));
        Longs::new(Longs::PRECISIONS[1]).fraction(BigInt::from(up) * digits, down, exponent.into())
    }
}

impl Longs {
    /// What a float from a program stands for: a short decimal, or else a plain fraction, or such a part of π, that
    /// rounds to it. Failing those it is its shortest decimal.
    ///
    /// ```
    /// let longs = expr::Longs::new(128);
    /// assert_eq!(longs.product(&longs.plainest(1.0 / 3.0), &expr::Long::whole(3)).as_whole(), Some(1));
    /// ```
    pub fn plainest(self, value: f64) -> Long {
        let (size, sign) = (value.abs(), value.signum() as i64);
        let is_plain = !value.is_normal() || value.fract() == 0.0 || shortest(size).0 < 10_i64.pow(PLAIN_DIGITS);
        let fraction = |(above, below): (i64, u64)| self.fraction((sign * above).into(), below.into(), 0);
        let is_angle = |above: f64, below: f64| (above * PI / below - size).abs() <= f64::EPSILON * size;
        match () {
            _ if is_plain => Long::decimal(value),
            _ if let Some(found) = plain_fraction(size, |above, below| above / below == size) => fraction(found),
            _ if let Some(found) = plain_fraction(size / PI, is_angle) => {
                self.product(&fraction(found), &self.half_turn())
            }
            _ => Long::decimal(value),
        }
    }
}
