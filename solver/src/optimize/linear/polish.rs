//! Puts a point exactly on the lines that it nearly lies on.

use super::program::Program;
use crate::optimize::rule::{Line, Relation};
use crate::size::NOISE;

impl Program {
    /// The lines that hold as equations at `point`, within `closeness` times the size of their terms and units.
    pub(super) fn touching(&self, point: &[f64], closeness: f64) -> Vec<&Line> {
        let touches = |line: &&Line| {
            let margin = closeness * (line.size + line.reach(point) + line.reach(&self.scales)) + line.give;
            match line.relation {
                Relation::Equal => true,
                Relation::Differs => false,
                Relation::AtMost | Relation::Below => line.at(point) >= -margin,
            }
        };
        self.lines.iter().filter(touches).collect()
    }

    /// Iterative refinement, with residuals in double precision.
    pub(super) fn polish(&self, lines: &[&Line], point: &mut [f64]) {
        let mut scales = self.scales.clone();
        for (at, bounds) in self.bounds.iter().enumerate().filter(|(_, bounds)| bounds.low == bounds.high) {
            (point[at], scales[at]) = (bounds.low, 0.0);
        }
        for line in lines {
            if let [(at, slope)] = line.terms[..] {
                (point[at], scales[at]) = (-line.constant / slope + 0.0, 0.0);
            }
        }
        let lines: Vec<&Line> = lines.iter().copied().filter(|line| line.reach(&scales) > 0.0).collect();
        for _ in 0..2 {
            let correction = least_squares(&lines, &scales, point);
            point.iter_mut().zip(correction).for_each(|(value, change)| *value += change);
        }
        // What is negligible in every line that decides it is a zero that rounding has missed.
        let mut matters = vec![false; point.len()];
        for line in &lines {
            let size = line.size + line.reach(point) + NOISE.sqrt() * line.reach(&scales);
            line.terms.iter().for_each(|&(at, slope)| matters[at] |= (slope * point[at]).abs() > NOISE * size);
        }
        for at in 0..point.len() {
            if !matters[at] && point[at].abs() < 1e-11 * scales[at] {
                point[at] = 0.0;
            }
        }
    }
}

/// The least change that brings the lines nearest to zero, by conjugate gradients on the normal equations.
fn least_squares(lines: &[&Line], scales: &[f64], point: &[f64]) -> Vec<f64> {
    let weights: Vec<f64> = lines.iter().map(|line| line.reach(scales).recip()).collect();
    let mut residuals: Vec<f64> = lines.iter().zip(&weights).map(|(line, weight)| -line.at(point) * weight).collect();
    let square = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>();
    let floor = 1e-20 * square(&residuals);
    let (mut change, mut direction) = (vec![0.0; point.len()], vec![0.0; point.len()]);
    let mut previous = f64::INFINITY;
    for _ in 0..(4 * lines.len()).min(2000) {
        let mut gradient = vec![0.0; point.len()];
        for ((line, weight), residual) in lines.iter().zip(&weights).zip(&residuals) {
            line.terms.iter().for_each(|&(at, slope)| gradient[at] += slope * scales[at] * weight * residual);
        }
        let steepness = square(&gradient);
        for at in 0..point.len() {
            direction[at] = gradient[at] * scales[at] + steepness / previous * direction[at];
        }
        let image: Vec<f64> =
            lines.iter().zip(&weights).map(|(line, weight)| line.along(&direction) * weight).collect();
        let step = steepness / square(&image);
        if steepness <= floor || !step.is_finite() {
            break;
        }
        change.iter_mut().zip(&direction).for_each(|(sum, part)| *sum += step * part);
        residuals.iter_mut().zip(&image).for_each(|(residual, part)| *residual -= step * part);
        previous = steepness;
    }
    change
}
