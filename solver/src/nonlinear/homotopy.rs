//! The Newton homotopy: the curve on which the residuals are a multiple of those at the start.
//!
//! Followed through its turning points, it passes the local minima at which a descent ends.

use std::ops::ControlFlow::{Break, Continue};

use super::{Chord, Linearization, Problem, Square, Termination, newton};
use crate::linear::{Pattern, axpy, max_norm};
use crate::tolerances::{CURVE_CORRECTED, CURVE_ESCAPED, CURVE_LEAST_MULTIPLE, CURVE_LEAST_STRIDE};

const MAX_STEPS: usize = 120;
const MAX_CORRECTIONS: usize = 6;
/// Strides along the curve, in units of the scales.
const FIRST_STRIDE: f64 = 0.1;
const MAX_STRIDE: f64 = 0.6;

/// A point near a root of a square problem, if the curve that leaves `start` in `direction` (1 or -1) reaches one.
pub fn follow(problem: &mut impl Problem, start: &[f64], direction: f64) -> Result<Vec<f64>, Termination> {
    let (size, mut first) = (start.len(), vec![0.0; start.len()]);
    problem.residuals(start, &mut first).then_some(()).ok_or(Termination::Undefined)?;
    let mut curve = Curve { problem, first, pattern: Pattern::default(), inner: Linearization::default() };
    // The last coordinate is the multiple. Each step holds the coordinate that changes fastest.
    let mut point: Vec<f64> = start.iter().copied().chain([1.0]).collect();
    let (mut held, mut sense, mut stride) = (size, -direction, FIRST_STRIDE);
    for _ in 0..MAX_STEPS {
        curve.hold(held);
        let mut scales: Vec<f64> = point.iter().map(|value| value.abs().max(1.0)).collect();
        scales[size] = point[size].abs().max(CURVE_LEAST_MULTIPLE);
        let (mut factors, mut right, mut heading) = (Square::new(&curve), vec![0.0; size + 1], vec![0.0; size + 1]);
        right[size] = sense;
        factors.factor_at(&mut curve, &point, &scales).then_some(()).ok_or(Termination::Undefined)?;
        factors.solve(&right, &mut heading).then_some(()).ok_or(Termination::Singular)?;
        let rate = |at: usize| (heading[at] / scales[at]).abs();
        let fastest = (0..=size).max_by(|&a, &b| rate(a).total_cmp(&rate(b))).unwrap_or(size);

        point = loop {
            let mut next = point.clone();
            axpy(&mut next, stride / rate(fastest), &heading);
            match curve.correct(&mut factors, &mut next, &scales, stride) {
                Ok(corrections) => {
                    stride = MAX_STRIDE.min(if corrections <= MAX_CORRECTIONS / 2 { 2.0 * stride } else { stride });
                    break next;
                }
                Err(Termination::Interrupted) => return Err(Termination::Interrupted),
                Err(_) => stride *= 0.4,
            }
            (stride > CURVE_LEAST_STRIDE).then_some(()).ok_or(Termination::Stalled)?;
        };
        (held, sense) = (fastest, heading[fastest].signum());
        if point[size] <= 0.0 {
            point.truncate(size);
            return Ok(point);
        }
        (max_norm(&point) < CURVE_ESCAPED).then_some(()).ok_or(Termination::Stalled)?;
    }
    Err(Termination::Exhausted)
}

/// The equations of the curve, and one that keeps a coordinate from changing.
struct Curve<'a, P> {
    problem: &'a mut P,
    /// The residuals at the start.
    first: Vec<f64>,
    pattern: Pattern,
    inner: Linearization,
}

impl<P: Problem> Curve<'_, P> {
    fn hold(&mut self, coordinate: usize) {
        let (size, inner) = (self.first.len(), self.problem.pattern());
        self.pattern = Pattern::default();
        (0..size).for_each(|row| self.pattern.push_row(inner.row(row).iter().copied().chain([size])));
        self.pattern.push_row([coordinate]);
    }

    /// Brings a point that is a `stride` along the tangent back to the curve. Returns how many steps that took.
    fn correct(
        &mut self,
        factors: &mut Square,
        x: &mut [f64],
        scales: &[f64],
        stride: f64,
    ) -> Result<usize, Termination> {
        let (chord, mut count) = (&mut Chord(|right, change| factors.solve(right, change)), 0);
        let ended = newton::undamped(self, chord, x, MAX_CORRECTIONS, |_, _, step| {
            count += 1;
            match max_norm(step.iter().zip(scales).map(|(step, scale)| step / scale)) {
                length if length < CURVE_CORRECTED * stride => Break(Termination::Converged),
                length if length < stride => Continue(()),
                _ => Break(Termination::Stalled),
            }
        });
        if ended == Termination::Converged { Ok(count) } else { Err(ended) }
    }
}

impl<P: Problem> Problem for Curve<'_, P> {
    fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        let size = self.first.len();
        let is_defined = self.problem.residuals(&x[..size], &mut out[..size]);
        axpy(&mut out[..size], -x[size], &self.first);
        out[size] = 0.0;
        is_defined
    }

    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        let size = self.first.len();
        if !self.problem.linearize(&x[..size], &mut self.inner) {
            return false;
        }
        out.clear();
        for (row, first) in self.first.iter().enumerate() {
            out.residuals.push(self.inner.residuals[row] - x[size] * first);
            out.jacobian.extend(self.inner.jacobian[self.problem.pattern().span(row)].iter().copied().chain([-first]));
        }
        out.residuals.push(0.0);
        out.jacobian.push(1.0);
        out.sizes.extend(self.inner.sizes.iter().chain(&[0.0]));
        true
    }

    fn is_interrupted(&self) -> bool {
        self.problem.is_interrupted()
    }

    fn charge(&mut self, work: usize) {
        self.problem.charge(work);
    }
}
