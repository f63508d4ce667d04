//! Levenberg-Marquardt, for systems of any shape and rank.
//!
//! Rows and unknowns are scaled afresh at each point. A step solves `[d J; J' -d]`, which is as sparse as the
//! Jacobian and, unlike the normal equations, no worse conditioned.

use super::matrix::{Lu, Pattern, largest, length};
use super::model::{Model, Tangent};
use super::newton::{Scales, advance};
use crate::{Bounds, Comparison};

const MAX_STEPS: usize = 150;
/// Progress is slow for a while before a narrow valley opens, and for ever at a local minimum.
const PATIENCE: usize = 16;
const LEAST_DAMPING: f64 = 1e-13;

/// What a descent must respect.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Aim<'a> {
    /// May be empty.
    pub bounds: &'a [Bounds],
    /// An unknown that stays as it is.
    pub pinned: Option<usize>,
    /// Whether broken constraints count as residuals.
    pub with_constraints: bool,
}

/// Moves `x` towards the least sum of squared residuals, and returns about what is left of them, scaled.
pub(super) fn descend(model: &mut Model, x: &mut [f64], aim: Aim) -> f64 {
    let pattern = &model.part.pattern;
    let rows = if aim.with_constraints { pattern.height() } else { model.part.height };
    let (mut tangent, mut scales, mut steps) = (Tangent::default(), Scales::new(x), Steps::new(pattern, rows, x.len()));
    let (mut trial, mut residuals) = (x.to_vec(), vec![0.0; rows]);
    let (mut damping, mut delay, mut merit) = (f64::NAN, 0, f64::INFINITY);
    for _ in 0..MAX_STEPS {
        if !model.linearize(x, rows, &mut tangent, None) || tangent.is_level() {
            return merit;
        }
        if let Some(pinned) = aim.pinned {
            scales.current[pinned] = 0.0;
        }
        merit = steps.scale(pattern, &mut tangent, &scales.current);
        if damping.is_nan() {
            damping = merit.sqrt().clamp(1e-4, 0.3);
        }
        let (new_merit, reach) = loop {
            let Some(change) = steps.solve(model, &tangent, damping) else { return merit };
            let reach = largest(change.iter().copied());
            for (column, trial) in trial.iter_mut().enumerate() {
                *trial = advance(x[column], change[column] * scales.current[column], aim.bounds.get(column));
            }
            // With rounded values, a whole family that nearly holds would drift to where it is smallest.
            let drifts = reach > 0.01 && model.tolerates(merit / 10.0);
            if drifts || trial == x || damping > 1e12 {
                return merit;
            }
            if model.residuals(&trial, &mut residuals) {
                let new_merit = length(residuals.iter().zip(&steps.weights).map(|(value, weight)| value * weight));
                if new_merit < merit {
                    break (new_merit, reach);
                }
            }
            if reach < 1e-13 {
                return merit;
            }
            damping = (damping * 3.0).max(1e-3 * merit.min(1.0) / reach.max(1.0));
        };
        let predicted = length((0..rows).map(|row| {
            let moved = |at: usize| {
                let column = pattern.columns[at];
                if trial[column] == x[column] { 0.0 } else { (trial[column] - x[column]) / scales.current[column] }
            };
            tangent.residuals[row] + pattern.span(row).map(|at| tangent.slopes[at] * moved(at)).sum::<f64>()
        }));
        let gain = (merit - new_merit) / (merit - predicted);
        damping *= match gain {
            0.9.. => 0.2,
            0.5.. => 0.6,
            0.2.. => 1.0,
            _ => 1.6,
        };
        damping = damping.max(LEAST_DAMPING);
        delay = if new_merit > 0.99 * merit && reach < 0.3 { delay + if gain > 0.9 { 1 } else { 2 } } else { 0 };
        x.copy_from_slice(&trial);
        scales.follow(x);
        if delay > PATIENCE {
            return merit;
        }
    }
    merit
}

/// Moves `x` among the solutions until it is inside the constraints and `accepts` says so.
pub(super) fn enter(model: &mut Model, x: &mut [f64], accepts: &mut dyn FnMut(&mut Model, &mut [f64]) -> bool) -> bool {
    let part = model.part;
    let is_inside = [1e-2, 1e-5, 1e-9].into_iter().any(|depth| {
        model.margins.clear();
        for (index, row) in part.system.constraints.iter().enumerate() {
            let is_strict = matches!(row.shape.comparison(), Comparison::Less | Comparison::Greater);
            let size = model.size(part.height + index, x);
            model.margins.push(f64::from(is_strict) * depth * if size.is_normal() { size } else { 1.0 });
        }
        descend(model, x, Aim { with_constraints: true, ..Aim::default() });
        accepts(model, x)
    });
    model.margins.clear();
    is_inside
}

/// The linear algebra of the steps. The unknowns of the augmented matrix are one for each row, then those of the model.
struct Steps {
    augmented: Pattern,
    /// For each of its entries, the slope that it holds; none on the diagonal.
    origins: Vec<Option<usize>>,
    values: Vec<f64>,
    lu: Lu,
    weights: Vec<f64>,
    vector: Vec<f64>,
}

impl Steps {
    fn new(pattern: &Pattern, rows: usize, width: usize) -> Self {
        let (transposed, positions) = pattern.transposed(rows, width);
        let (mut augmented, mut origins) = (Pattern::default(), Vec::new());
        for row in 0..rows {
            augmented.push_row(pattern.row(row).iter().map(|column| rows + column).chain([row]));
            origins.extend(pattern.span(row).map(Some).chain([None]));
        }
        for column in 0..width {
            augmented.push_row(transposed.row(column).iter().copied().chain([rows + column]));
            origins.extend(positions[transposed.span(column)].iter().copied().map(Some).chain([None]));
        }
        let (lu, values) = (Lu::new(&augmented, rows + width), vec![0.0; origins.len()]);
        Self { augmented, origins, values, lu, weights: vec![1.0; rows], vector: vec![0.0; rows + width] }
    }

    /// Scales the tangent so that its rows have about unit length, and returns the length of its residuals.
    fn scale(&mut self, pattern: &Pattern, tangent: &mut Tangent, scales: &[f64]) -> f64 {
        for (row, weight) in self.weights.iter_mut().enumerate() {
            let slopes = &mut tangent.slopes[pattern.span(row)];
            slopes.iter_mut().zip(pattern.row(row)).for_each(|(slope, &column)| *slope *= scales[column]);
            let size = slopes.iter().map(|slope| slope.abs()).sum::<f64>().max(0.1 * tangent.sizes[row]);
            // A slack constraint has no slopes, and keeps the weight that it had.
            *weight = if size.is_normal() { size.recip() } else { *weight };
            slopes.iter_mut().for_each(|slope| *slope *= *weight);
            tangent.residuals[row] *= *weight;
        }
        length(tangent.residuals.iter().copied())
    }

    /// The scaled change of the unknowns.
    fn solve(&mut self, model: &mut Model, tangent: &Tangent, damping: f64) -> Option<&[f64]> {
        let rows = self.weights.len();
        let lower = self.augmented.entries(rows);
        for (at, (value, origin)) in self.values.iter_mut().zip(&self.origins).enumerate() {
            *value = origin.map_or(if at < lower { damping } else { -damping }, |origin| tangent.slopes[origin]);
        }
        model.work += self.lu.factor(&self.augmented, &self.values, |_| 1.0);
        self.vector.fill(0.0);
        self.vector.iter_mut().zip(&tangent.residuals).for_each(|(right, residual)| *right = -residual);
        self.lu.solve(&mut self.vector).then(|| &self.vector[rows..])
    }
}
