//! Closing in on a change of sign.

/// Bisection alone needs at most 64 steps, and each other step at least halves the one before it.
const MAX_STEPS: usize = 200;

/// The position of `x` among the floats.
fn ordinal(x: f64) -> i64 {
    let magnitude = x.abs().to_bits() as i64;
    if x < 0.0 { -magnitude } else { magnitude }
}

/// The float that has `fraction` of those between `low` and `high` below it: a geometric mean for a wide range,
/// an arithmetic one for a narrow.
pub(crate) fn split(low: f64, high: f64, fraction: f64) -> f64 {
    let (low, high) = (i128::from(ordinal(low)), i128::from(ordinal(high)));
    let position = low + ((high - low) as f64 * fraction) as i128;
    let magnitude = f64::from_bits(position.unsigned_abs() as u64);
    if position < 0 { -magnitude } else { magnitude }
}

/// Where the sign changes between `low` and `high`, by Newton's method from `x`, safeguarded with bisection.
///
/// `rising` says that the value is negative at `low`. The result may be a pole or a jump.
pub(super) fn refine(
    mut low: f64,
    mut high: f64,
    mut x: f64,
    rising: bool,
    mut value_and_derivative: impl FnMut(f64) -> (f64, f64),
) -> f64 {
    let (mut last_step, mut best) = (high - low, (f64::INFINITY, x));
    for _ in 0..MAX_STEPS {
        let (value, derivative) = value_and_derivative(x);
        if value == 0.0 || value.is_nan() {
            return x;
        }
        *(if (value < 0.0) == rising { &mut low } else { &mut high }) = x;
        let newton = x - value / derivative;
        if newton == x && derivative.is_finite() {
            return x;
        }
        let next = if low < newton && newton < high && (newton - x).abs() <= last_step / 2.0 {
            newton
        } else {
            split(low, high, 0.5)
        };
        if value.abs() <= best.0 || !(low..=high).contains(&best.1) {
            best = (value.abs(), x);
        }
        if next <= low || next >= high {
            break;
        }
        (last_step, x) = ((next - x).abs(), next);
    }
    best.1
}
