//! The Newton homotopy: the curve on which the residuals are a multiple of those at the start.
//!
//! Followed through its turning points, it passes the local minima at which a descent ends.

use super::matrix::{Lu, Pattern, largest};
use super::model::{Model, Tangent};

const MAX_STEPS: usize = 120;
const MAX_CORRECTIONS: usize = 6;

/// A point near a root of a square system, if the curve that leaves `start` in `direction` (1 or -1) reaches one.
pub(super) fn follow(model: &mut Model, start: &[f64], direction: f64) -> Option<Vec<f64>> {
    let (pattern, size, mut tangent) = (&model.part.pattern, start.len(), Tangent::default());
    let mut first = vec![0.0; size];
    model.residuals(start, &mut first).then_some(())?;
    // The last coordinate is the multiple. Each step holds the coordinate that changes fastest.
    let mut point: Vec<f64> = start.iter().copied().chain([1.0]).collect();
    let (mut held, mut sense, mut stride) = (size, -direction, 0.1);
    for _ in 0..MAX_STEPS {
        model.linearize(&point[..size], size, &mut tangent, None).then_some(())?;
        let (mut bordered, mut values) = (Pattern::default(), Vec::new());
        for (row, first) in first.iter().enumerate() {
            bordered.push_row(pattern.row(row).iter().copied().chain([size]));
            values.extend(tangent.slopes[pattern.span(row)].iter().copied().chain([-first]));
        }
        bordered.push_row([held]);
        values.push(1.0);
        let mut scales: Vec<f64> = point.iter().map(|value| value.abs().max(1.0)).collect();
        scales[size] = point[size].abs().max(1e-3);
        let (mut lu, mut heading) = (Lu::new(&bordered, size + 1), vec![0.0; size + 1]);
        model.work += lu.factor(&bordered, &values, |column| scales[column]);
        heading[size] = sense;
        lu.solve(&mut heading).then_some(())?;
        let scaled = |vector: &[f64], at: usize| (vector[at] / scales[at]).abs();
        let fastest = (0..=size).max_by(|&a, &b| scaled(&heading, a).total_cmp(&scaled(&heading, b)))?;

        point = loop {
            let step = stride / scaled(&heading, fastest);
            let mut next: Vec<f64> = point.iter().zip(&heading).map(|(value, rate)| value + step * rate).collect();
            let mut change = vec![0.0; size + 1];
            let corrections = (0..MAX_CORRECTIONS).position(|_| {
                let is_defined = model.residuals(&next[..size], &mut change[..size]);
                change.iter_mut().zip(&first).for_each(|(residual, first)| *residual -= next[size] * first);
                change[size] = 0.0;
                let is_solved = is_defined && lu.solve(&mut change);
                let length = if is_solved { largest((0..=size).map(|at| scaled(&change, at))) } else { f64::INFINITY };
                if length < stride {
                    next.iter_mut().zip(&change).for_each(|(value, change)| *value -= change);
                }
                length < 1e-3 * stride
            });
            stride *= match corrections {
                Some(0..=2) => 2.0,
                Some(_) => 1.0,
                None => 0.4,
            };
            stride = f64::min(stride, 0.6);
            if corrections.is_some() {
                break next;
            }
            (stride > 1e-6).then_some(())?;
        };
        (held, sense) = (fastest, heading[fastest].signum());
        if point[size] <= 0.0 {
            point.truncate(size);
            return Some(point);
        }
        (largest(point.iter().copied()) < 1e12).then_some(())?;
    }
    None
}
