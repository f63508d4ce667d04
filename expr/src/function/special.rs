//! Special functions of one number that the standard library lacks: the normal distribution, the inverses of the
//! error function, Lambert's W, and the inverse of `x tanh(x)`.

use std::f64::consts::{E, FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

/// The float nearest to -1/e, where the two branches of Lambert's W meet.
pub const BRANCH_POINT: f64 = -0.367_879_441_171_442_33;
/// What the floats of 1/e and of 1/√2 lack.
const INVERSE_E_REST: f64 = -1.242_875_367_278_836_3e-17;
const INVERSE_SQRT_2_REST: f64 = -4.833_646_656_726_457e-17;
/// Each iteration here starts where it converges quadratically within a few steps.
const NEWTON_STEPS: usize = 12;

/// Newton's method, given the step to take from a point.
fn newton(mut x: f64, step: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..NEWTON_STEPS {
        let change = step(x);
        x += change;
        if change.abs() <= f64::EPSILON * x.abs() {
            break;
        }
    }
    x
}

/// In the tail the rounding of `x / √2` would cost three digits, so it is made up for to first order.
pub fn normal_cdf(x: f64) -> f64 {
    let t = -x * FRAC_1_SQRT_2;
    let rest = (-x).mul_add(FRAC_1_SQRT_2, -t) - x * INVERSE_SQRT_2_REST;
    let correction = if t.is_finite() { rest * FRAC_2_SQRT_PI * (-t * t).exp() } else { 0.0 };
    (libm::erfc(t) - correction) / 2.0
}

pub fn erfinv(y: f64) -> f64 {
    if y.abs() > 0.5 {
        return erfcinv(1.0 - y.abs()).copysign(y);
    }
    newton(y / FRAC_2_SQRT_PI, |x| (y - libm::erf(x)) * (x * x).exp() / FRAC_2_SQRT_PI)
}

/// In the tail, Newton's method on the logarithm, which is concave.
pub fn erfcinv(y: f64) -> f64 {
    match y {
        0.0 => f64::INFINITY,
        0.0..0.5 => newton((-y.ln()).sqrt(), |x| {
            let scaled = scaled_erfc(x);
            (scaled.ln() - x * x - y.ln()) * scaled / FRAC_2_SQRT_PI
        }),
        0.5..=1.5 => erfinv(1.0 - y),
        1.5..=2.0 => -erfcinv(2.0 - y),
        _ => f64::NAN,
    }
}

/// From Eckart's approximation, which is within 5%.
pub fn dispersion_root(y: f64) -> f64 {
    if y == 0.0 || y == f64::INFINITY {
        return y;
    }
    newton(y / y.tanh().sqrt(), |x| (y - x * x.tanh()) / (x.tanh() + x / x.cosh().powi(2)))
}

/// `exp(x²) erfc(x)`, by its asymptotic series where `erfc` is about to underflow.
fn scaled_erfc(x: f64) -> f64 {
    if x < 25.0 {
        return libm::erfc(x) * (x * x).exp();
    }
    let series = (1..=6).rev().fold(1.0, |rest, k| 1.0 - f64::from(2 * k - 1) / (2.0 * x * x) * rest);
    series * FRAC_2_SQRT_PI / (2.0 * x)
}

/// The root of `w exp(w) = x` that is at least -1.
pub fn lambert_w(x: f64) -> f64 {
    match x {
        0.0 | f64::INFINITY => x,
        ..-0.25 => near_branch_point(x, 1.0),
        _ => away_from_branch_point(x, x.ln_1p()),
    }
}

/// The root of `w exp(w) = x` that is at most -1.
pub fn lambert_w_lower(x: f64) -> f64 {
    match x {
        0.0 => f64::NEG_INFINITY,
        ..-0.25 => near_branch_point(x, -1.0),
        _ => away_from_branch_point(x, (-x).ln() - (-(-x).ln()).ln()),
    }
}

/// Newton's method on `w = ln(x / w)`, after Iacono and Boyd.
fn away_from_branch_point(x: f64, start: f64) -> f64 {
    let logarithm = |w: f64| if (x / w).is_normal() { (x / w).ln() } else { x.abs().ln() - w.abs().ln() };
    newton(start, |w| (logarithm(w) - w) * w / (1.0 + w))
}

/// With `t = w + 1` the equation is `t²/2 + t³/3 + t⁴/8 + ... = e x + 1`, in which nothing cancels.
fn near_branch_point(x: f64, side: f64) -> f64 {
    if x <= BRANCH_POINT {
        return if x == BRANCH_POINT { -1.0 } else { f64::NAN };
    }
    let height = E * (x - BRANCH_POINT + INVERSE_E_REST);
    let series =
        |t: f64| t * t / 2.0 * (2..24).rev().fold(1.0, |rest, k| 1.0 + t * f64::from(k) / f64::from(k * k - 1) * rest);
    newton(side * (2.0 * height).sqrt(), |t| (height - series(t)) / (t * t.exp())) - 1.0
}
