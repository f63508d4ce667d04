//! Bessel functions of real order. Values come from Amos's algorithm; enclosures from where the functions are
//! monotonic, and from Nicholson's modulus `hypot(J, Y)`, which falls with the argument and grows with the order.

use std::f64::consts::{FRAC_2_PI, PI};

use complex_bessel::{Error, besseli, besselj, besselk, bessely};
use num_complex::Complex;

use crate::{Enclosure, Interval, chain};

/// A box whose orders differ by less than this part of them, and of 1, is flat enough to be spanned by its two ends.
const THIN: f64 = 1e-12;
/// Below the first turning point of J₀, and below the distance from the order to the first zero of Y.
const J0_FALLS_TO: f64 = 3.8;
const Y_RISES_FOR: f64 = 0.89;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bessel {
    J,
    Y,
    I,
    K,
}

impl Bessel {
    /// NaN where it is not real, and for a J or Y that is too far out for its phase to be known.
    pub fn value(self, order: f64, x: f64) -> f64 {
        let Some(sign) = self.parity(order, x) else { return f64::NAN };
        let terms = self.reflected(order).into_iter().filter(|&(factor, _)| factor != 0.0);
        let value = sign * terms.map(|(factor, kind)| factor * kind.amos(order.abs(), x.abs())).sum::<f64>();
        if x == 0.0 && value.is_infinite() { f64::NAN } else { value }
    }

    /// The factor that leads from the value at the size of `x` to that at `x`, if there is one.
    fn parity(self, order: f64, x: f64) -> Option<f64> {
        match self {
            _ if x >= 0.0 => Some(1.0),
            Self::J | Self::I if order.fract() == 0.0 => Some(1.0 - 2.0 * (order % 2.0).abs()),
            _ => None,
        }
    }

    /// It as a sum of functions whose order is the size of `order`.
    fn reflected(self, order: f64) -> [(f64, Self); 2] {
        let (sine, cosine) = if order < 0.0 { half_turns(-order) } else { (0.0, 1.0) };
        match self {
            Self::J => [(cosine, Self::J), (-sine, Self::Y)],
            Self::Y => [(cosine, Self::Y), (sine, Self::J)],
            Self::I => [(1.0, Self::I), (FRAC_2_PI * sine, Self::K)],
            Self::K => [(1.0, Self::K), (0.0, Self::K)],
        }
    }

    /// For an order and an argument that are not negative.
    fn amos(self, order: f64, x: f64) -> f64 {
        let (function, at_zero, at_infinity): (fn(_, _) -> _, _, _) = match self {
            Self::J => (besselj, f64::from(order == 0.0), f64::NAN),
            Self::Y => (bessely, f64::NEG_INFINITY, f64::NAN),
            Self::I => (besseli, f64::from(order == 0.0), f64::INFINITY),
            Self::K => (besselk, f64::INFINITY, 0.0),
        };
        match function(order, Complex::new(x, 0.0)) {
            _ if x == 0.0 => at_zero,
            Ok(value) => value.re,
            Err(Error::Overflow) if self == Self::I => f64::INFINITY,
            Err(Error::Overflow) if x > TINY || order >= 1.0 => at_zero,
            Err(_) if x > (order + 1.0) * FAR => at_infinity,
            Err(_) => f64::NAN,
        }
    }

    /// The value with its error, which is a part of the modulus where the function oscillates.
    fn at(self, order: f64, x: f64) -> Interval {
        let value = self.amos(order, x);
        let is_wave = matches!(self, Self::J | Self::Y) && x > order && (self == Self::Y || x > 1.0);
        let size = if is_wave { modulus(order, x) } else { value.abs() };
        match size {
            0.0 if x == 0.0 => Interval::point(value),
            // Amos's algorithm gives up some powers of ten before the floats end.
            0.0 => Interval::between(-TINY, TINY),
            f64::INFINITY if x > 0.0 && value.is_infinite() => Interval::between(value.signum() / TINY, value),
            _ if value.is_nan() || size.is_nan() => Interval::ALL,
            f64::INFINITY => Interval::point(value).rounded_out(1.0),
            _ => Interval::point(value).widened_by(size * f64::EPSILON * error_units(order, x, size)),
        }
    }

    pub fn enclose(self, [order, x]: [Interval; 2]) -> Enclosure {
        if !order.is_point() {
            let width = order.high - order.low;
            if width > THIN * order.magnitude().min(1.0) || x.low <= 0.0 {
                return Enclosure::UNKNOWN;
            }
            let [low, high] = [order.low, order.high].map(|order| self.enclose([Interval::point(order), x]));
            return Enclosure::new(low.range.hull(high.range), low.is_continuous && high.is_continuous);
        }
        let order = order.low;
        let side = |x: Interval| {
            let x = x.intersection(Interval::NON_NEGATIVE);
            let terms = self.reflected(order).into_iter().filter(|&(factor, _)| factor != 0.0);
            let terms = terms.map(|(factor, kind)| {
                let factor = Interval::point(factor).rounded_out(if factor.abs() == 1.0 { 0.0 } else { 4.0 });
                if x.is_empty() { x } else { factor * kind.over(order.abs(), x) }
            });
            terms.fold(Interval::ZERO, |sum, term| sum + term)
        };
        let mirrored = self.parity(order, -1.0).map_or(Interval::EMPTY, |sign| Interval::point(sign) * side(-x));
        let is_defined = [x.low, x.high].iter().all(|&end| !self.value(order, end).is_nan());
        match x.is_zero() && !is_defined {
            true => Enclosure::UNDEFINED,
            false => Enclosure::new(side(x).hull(mirrored), is_defined),
        }
    }

    /// For an order and arguments that are not negative.
    fn over(self, order: f64, x: Interval) -> Interval {
        let ends = |x: Interval| self.at(order, x.low).hull(self.at(order, x.high));
        let turn = match self {
            _ if x.is_point() => return self.at(order, x.low),
            Self::I | Self::K => return ends(x).intersection(Interval::NON_NEGATIVE),
            Self::J if order == 0.0 => J0_FALLS_TO,
            Self::J => order,
            Self::Y => order + Y_RISES_FOR,
        };
        if x.high <= turn {
            return ends(x);
        }
        let wave = Interval { low: x.low.max(turn), ..x };
        // The second derivative is a mean of functions whose orders differ by up to 2.
        let bulge = chain(modulus(order + 2.0, wave.low), (wave.high - wave.low).powi(2) / 8.0);
        let height = (2.0 * modulus(order, wave.low)).min(if self == Self::J { 1.0 } else { f64::INFINITY });
        let bulging = if bulge.is_finite() { ends(wave).widened_by(bulge) } else { Interval::ALL };
        let range = bulging.intersection(Interval::between(-height, height));
        if x.low < turn { range.hull(ends(Interval { high: turn, ..x })) } else { range }
    }
}

/// Amos's algorithm declines smaller arguments, and may take smaller values for zero.
const TINY: f64 = 1e-300;
/// At arguments this many times the order, I has overflowed and K has underflowed.
const FAR: f64 = 1e3;

/// The error in units of the last place: about twice the worst that a comparison with long numbers found.
fn error_units(order: f64, x: f64, size: f64) -> f64 {
    let base = if order.fract() == 0.0 { 96.0 } else { 256.0 };
    base + 8.0 * (order + size.ln().abs() + x.min(order * order))
}

fn modulus(order: f64, x: f64) -> f64 {
    match Bessel::J.amos(order, x).hypot(Bessel::Y.amos(order, x)) {
        // Watson's bound holds where the phase is lost.
        lost if lost.is_nan() => (FRAC_2_PI / ((x - order).sqrt() * (x + order).sqrt())).sqrt(),
        modulus => modulus,
    }
}

/// The sine and the cosine of `π x`, which are exact at the halves.
fn half_turns(x: f64) -> (f64, f64) {
    let quarters = (2.0 * (x % 2.0)).round();
    let (sine, cosine) = (PI * (x % 2.0 - quarters / 2.0)).sin_cos();
    [(sine, cosine), (cosine, -sine), (-sine, -cosine), (-cosine, sine)][quarters as usize % 4]
}
