//! The root of a rising function between two bounds.

/// Bisection alone needs fewer.
const MOST_STEPS: usize = 120;
/// After a step of Newton's method that is this small a part of the point, the next would be lost in rounding.
const LAST_STEP: f64 = 1e-12;

/// Newton's method, safeguarded with bisection, on a function that gives its value and derivative.
///
/// The ends are not evaluated. If the root lies beyond one, the result is as good as that end.
pub(crate) fn solve([mut low, mut high]: [f64; 2], start: f64, mut function: impl FnMut(f64) -> (f64, f64)) -> f64 {
    let mut x = if (low..=high).contains(&start) { start } else { low.midpoint(high) };
    let (mut last_step, mut step_before) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let (value, derivative) = function(x);
        if value == 0.0 {
            break;
        }
        *(if value < 0.0 { &mut low } else { &mut high }) = x;
        let step = value / derivative;
        if step.abs() <= LAST_STEP * x.abs() && derivative.is_finite() {
            return (x - step).max(low).min(high);
        }
        let is_trusted = low < x - step && x - step < high && step.abs() <= step_before / 2.0;
        let next = if is_trusted { x - step } else { low.midpoint(high) };
        if next <= low || next >= high {
            break;
        }
        (step_before, last_step, x) = (last_step, (next - x).abs(), next);
    }
    x
}

/// The same for a function that gives only its value, from ends at which that has opposite signs.
pub(crate) fn by_secants([low, high]: [(f64, f64); 2], mut function: impl FnMut(f64) -> f64) -> f64 {
    let (sign, mut last) = ((high.1 - low.1).signum(), low);
    solve([low.0, high.0], low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1), |x| {
        let value = function(x);
        let secant = (value - last.1) / (x - last.0);
        last = (x, value);
        (sign * value, sign * secant)
    })
}
