//! The roots of a function on a piece where one of its derivatives has none.
//!
//! By Rolle's theorem each derivative is monotonic between the roots of the next, so their signs there isolate its own.
//! A multiple root is found as a simple root of a derivative, and so has all its digits.

use expr::{Ball, Interval, Long};

use super::bracket::refine;
use super::precise::Precise;
use super::residual::Residual;
use crate::Expr;
use crate::tolerances::ACCURATE;

/// A function, and then its derivatives in order.
pub(super) type Derivatives<'e> = [&'e Expr];

/// A simple root of one of the derivatives.
#[derive(Clone, Copy)]
pub(super) struct Zero {
    pub x: Ball,
    order: usize,
}

impl Zero {
    /// To any precision. What Newton's method cannot improve stays a ball.
    pub fn locate(self, chain: &Derivatives, precise: &mut Precise) -> Long {
        let found = (self.x.radius > 0.0).then(|| precise.root(chain[self.order], chain[self.order + 1], self.x));
        found
            .filter(|x| x.is_bounded() || !(x.is_undefined() || precise.longs.is_last()))
            .unwrap_or_else(|| self.x.into())
    }
}

#[derive(Default)]
pub(super) struct Isolated {
    pub roots: Vec<Zero>,
    /// The roots of the first derivative.
    pub extrema: Vec<Zero>,
    /// A point at which no precision gave a sign.
    pub doubtful: Option<f64>,
}

/// The last of the `chain` must have no root on the piece, and all before it must be continuous there.
pub(super) fn isolate(residual: &mut Residual, chain: &Derivatives, piece: Interval) -> Isolated {
    let mut found = Isolated::default();
    for order in (0..chain.len() - 1).rev() {
        found.extrema = std::mem::take(&mut found.roots);
        let [low, high] = [piece.low, piece.high].map(|end| Zero { x: Ball::exact(end), order });
        let mut before = (piece.low, 0.0);
        for point in [low].into_iter().chain(found.extrema.iter().copied()).chain([high]) {
            let x = point.x.value;
            let Some(value) = residual.signed_within(chain[order], point.x, |precise| point.locate(chain, precise))
            else {
                found.doubtful = Some(x);
                continue;
            };
            if value == 0.0 && found.roots.last().is_none_or(|last| last.x != point.x) {
                found.roots.push(point);
            } else if value.signum() * before.1 < 0.0 && value != 0.0 {
                let (piece, rising) = (Interval::between(before.0, x), value > 0.0);
                let crossing = Crossing { function: chain[order], derivative: chain[order + 1], piece, rising };
                found.roots.push(Zero { x: crossing.close_in(residual), order });
            }
            before = (x, value);
        }
    }
    found
}

/// A change of sign of a function in a piece.
pub(super) struct Crossing<'e> {
    pub function: &'e Expr,
    pub derivative: &'e Expr,
    pub piece: Interval,
    /// Whether the function is negative at the low end.
    pub rising: bool,
}

impl Crossing<'_> {
    /// A ball around it.
    pub fn close_in(&self, residual: &mut Residual) -> Ball {
        self.in_floats(residual).unwrap_or_else(|near| self.by_signs(residual, near))
    }

    /// A ball that is proved to hold a simple root, and leaves it twelve digits. Or else a point to go on from.
    pub fn in_floats(&self, residual: &mut Residual) -> Result<Ball, f64> {
        let Self { function, derivative, piece: Interval { low, high }, rising } = *self;
        let start = if low < 0.0 && high > 0.0 { 0.0 } else { low.midpoint(high) };
        let x = refine(low, high, start, rising, |x| (residual.float(function, x), residual.float(derivative, x)));
        // The interval Newton test.
        let around = Ball { value: x, radius: ACCURATE * x.abs() };
        let (value, steepness) = (residual.ball(function, Ball::exact(x)), residual.ball(derivative, around));
        let radius = (value.value.abs() + value.radius) / (steepness.value.abs() - steepness.radius);
        if steepness.is_clear_of_zero() && radius <= around.radius { Ok(Ball { value: x, radius }) } else { Err(x) }
    }

    /// With signs that are certain.
    pub fn by_signs(&self, residual: &mut Residual, x: f64) -> Ball {
        let Self { function, derivative, piece, rising } = *self;
        let Interval { low, high } = piece;
        let x = refine(low, high, x, rising, |x| {
            let steepness =
                residual.signed(derivative, x).filter(|own| f64::MIN_POSITIVE < own.abs() && own.abs() < f64::MAX);
            (residual.signed(function, x).unwrap_or(0.0), steepness.unwrap_or(f64::NAN))
        });
        if residual.settle(0.0, |precise| precise.at(function, Long::float(x))).is_zero() {
            return Ball::exact(x);
        }
        let mut radius = x.abs().next_up() - x.abs();
        let mut is_beyond = |x: f64, is_high: bool| {
            !piece.contains(x)
                || residual
                    .signed(function, x)
                    .is_some_and(|value| value != 0.0 && (value > 0.0) == (is_high == rising))
        };
        // A function that has only floats may hide its sign over a wide range, which is crossed in growing strides.
        let mut stride = 2.0;
        while !(is_beyond(x - radius, false) && is_beyond(x + radius, true)) {
            (radius, stride) = (radius * stride, 2.0 * stride);
        }
        Ball { value: x, radius: radius.min(high - low) }
    }
}
