//! The gamma function, its logarithm, and the derivatives of that. All have poles at 0, -1, -2 and so on.

use crate::{Enclosure, Interval, chain};

/// How far the values may be off, in units of the last place of their largest term.
const ERROR: f64 = 16.0 * f64::EPSILON;
/// From here up the asymptotic series is good to the last place, for the orders that nested derivatives reach.
const ASYMPTOTIC: f64 = 24.0;
const HIGHEST_ORDER: f64 = 12.0;
/// The Bernoulli numbers B₂ to B₁₆.
const BERNOULLI: [f64; 8] =
    [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0, 7.0 / 6.0, -3617.0 / 510.0];

pub fn has_pole(x: Interval) -> bool {
    x.low <= 0.0 && x.low.ceil() <= x.high
}

fn off_poles(x: f64, function: impl Fn(f64) -> f64) -> f64 {
    if has_pole(Interval::point(x)) { f64::NAN } else { function(x) }
}

pub fn gamma(x: f64) -> f64 {
    off_poles(x, libm::tgamma)
}

/// The logarithm of the size of gamma.
pub fn lgamma(x: f64) -> f64 {
    off_poles(x, libm::lgamma)
}

/// The derivative of [`lgamma`] of order `order + 1`. Below zero it is reflected, with the cotangent of the
/// reflection formula taken from the same formula at the fractional part.
pub fn polygamma(order: f64, x: f64) -> f64 {
    if order.fract() != 0.0 || !(0.0..=HIGHEST_ORDER).contains(&order) {
        return f64::NAN;
    }
    let (n, at) = (order as i32, |x| positive_polygamma(order as i32, x));
    off_poles(
        x,
        |x| if x > 0.0 { at(x) } else { at(x - x.floor()) + (-1f64).powi(n) * (at(1.0 - x) - at(x.ceil() - x)) },
    )
}

/// By the recurrence up to where the asymptotic series holds.
fn positive_polygamma(n: i32, x: f64) -> f64 {
    let factorial = |k: i32| (1..=k).map(f64::from).product::<f64>();
    let steps = (ASYMPTOTIC - x).ceil().max(0.0);
    let far = x + steps;
    let series = (1..)
        .zip(BERNOULLI)
        .map(|(k, number)| number * factorial(2 * k + n - 1) / factorial(2 * k) / far.powi(2 * k + n));
    let leading = if n == 0 { -far.ln() } else { factorial(n - 1) / far.powi(n) };
    let passed: f64 = (0..steps as i32).rev().map(|k| (x + f64::from(k)).powi(-n - 1)).sum();
    -(-1f64).powi(n) * (series.sum::<f64>() + factorial(n) * (0.5 / far.powi(n + 1) + passed) + leading)
}

pub fn enclose_gamma([x]: [Interval; 1]) -> Enclosure {
    let beside_zero = |x: f64| if x == 0.0 { f64::INFINITY } else { gamma(x) };
    arch(x, beside_zero, 0.0, |_| 0.0)
}

/// The reflection formula cancels beside the zeros on the negative axis.
pub fn enclose_lgamma([x]: [Interval; 1]) -> Enclosure {
    arch(x, libm::lgamma, 0.0, |x| if x < 0.0 { 1.0 + libm::lgamma(1.0 - x).abs() } else { 0.0 })
}

pub fn enclose_polygamma([order, x]: [Interval; 2]) -> Enclosure {
    let n = order.low;
    if !order.is_point() || polygamma(n, 1.0).is_nan() || x.low == 0.0 {
        return Enclosure::UNKNOWN;
    }
    let cancelling = |x: f64| if n == 0.0 || x < 0.0 { polygamma(n, 0.5).abs() * (2.0 + x.abs().ln_1p()) } else { 0.0 };
    arch(x, |x| polygamma(n, x), n + 1.0, cancelling)
}

/// Encloses a function that turns at most once between two poles: where the polygamma function of order `turning`
/// changes its sign. `cancelling` is the size of the terms that cancel in a value.
fn arch(x: Interval, value: impl Fn(f64) -> f64, turning: f64, cancelling: impl Fn(f64) -> f64) -> Enclosure {
    if has_pole(x) && (x.low < 0.0 || x.is_point()) {
        return if x.is_point() { Enclosure::UNDEFINED } else { Enclosure::UNKNOWN };
    }
    let at = |x: f64| {
        let point = Interval::point(value(x)).rounded_out(ERROR / f64::EPSILON);
        point.widened_by(chain(cancelling(x.min(f64::MAX)), ERROR))
    };
    let is_rising = |x: f64| polygamma(turning, x) > 0.0;
    let mut range = at(x.low).hull(at(x.high));
    // On the positive axis the only turn is near 1.46.
    let (mut low, mut high) = (x.low, x.high.min(2.0));
    if low < high && !is_rising(low) && is_rising(high) {
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = low.midpoint(high);
            *if is_rising(middle) { &mut high } else { &mut low } = middle;
        }
        range = range.hull(at(high));
    }
    Enclosure::new(range, !has_pole(x))
}
