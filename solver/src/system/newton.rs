//! Damped Newton, with Deuflhard's natural monotonicity test: a step is good if the next
//! correction is shorter. That does not depend on how the rows are scaled.

use super::matrix::{Lu, largest, length};
use super::model::{Model, Tangent};
use super::rank::{Question, Rank};
use crate::Bounds;
use crate::size::LEAST_SIZE;

const MAX_STEPS: usize = 80;
/// A correction this short is taken without a test, which would only see rounding.
const TINY: f64 = 1e-9;
/// After so many steps that were cut very short, the path leads to a singular point.
const MAX_CRAWLS: usize = 6;

/// The size of each unknown. It follows the unknown down only slowly, so that a zero crossing does not upset it.
pub(super) struct Scales {
    pub current: Vec<f64>,
    floors: Vec<f64>,
}

impl Scales {
    pub fn new(x: &[f64]) -> Self {
        let current: Vec<f64> = x.iter().map(|&value| if value.is_normal() { value.abs() } else { 1.0 }).collect();
        Self { floors: current.iter().map(|scale| 1e-8 * scale).collect(), current }
    }

    pub fn follow(&mut self, x: &[f64]) {
        for ((scale, value), floor) in self.current.iter_mut().zip(x).zip(&self.floors) {
            *scale = value.abs().max(0.4 * *scale).max(*floor);
        }
    }

    fn length(&self, vector: &[f64]) -> f64 {
        length(vector.iter().zip(&self.current).map(|(value, scale)| value / scale))
    }
}

/// `from + change`, but only most of the way to a bound that this would cross.
pub(super) fn advance(from: f64, change: f64, bounds: Option<&Bounds>) -> f64 {
    match bounds {
        Some(bounds) if bounds.contains(from) && !bounds.contains(from + change) => {
            from + 0.95 * (bounds.nearest(from + change) - from)
        }
        _ => from + change,
    }
}

/// The largest step of an unknown that has not come to rest. Tiny unknowns do so long after the others.
pub(super) fn unsettled(x: &[f64], step: &[f64]) -> f64 {
    let moving = x.iter().zip(step).filter(|(value, step)| step.abs() > TINY * value.abs().max(LEAST_SIZE));
    largest(moving.map(|(_, &step)| step))
}

/// Moves `x` towards a root of a square system as far as that goes well. `bounds` may be empty.
pub(super) fn descend(model: &mut Model, x: &mut [f64], bounds: &[Bounds]) {
    let lu = Lu::new(&model.part.pattern, x.len());
    iterate(model, Jacobian::Square(lu, Tangent::default()), x, bounds);
}

/// Like [`descend`], for a system of any shape: spare rows are left out, and free unknowns stay where they are.
pub(super) fn descend_independent(model: &mut Model, rank: &mut Rank, x: &mut [f64], bounds: &[Bounds]) {
    iterate(model, Jacobian::Ranked(rank), x, bounds);
}

enum Jacobian<'a> {
    Square(Lu, Tangent),
    Ranked(&'a mut Rank),
}

impl Jacobian<'_> {
    /// Factors at `x`, and gives the residuals there. `None` if a row is undefined, or if nothing is left to do.
    fn factor(&mut self, model: &mut Model, x: &[f64], scales: &[f64]) -> Option<&[f64]> {
        match self {
            Self::Square(lu, tangent) => {
                (model.linearize(x, x.len(), tangent, None) && !tangent.is_level()).then_some(())?;
                model.work += lu.factor(&model.part.pattern, &tangent.slopes, |column| scales[column]);
                Some(&tangent.residuals)
            }
            Self::Ranked(rank) => {
                let is_open = rank.find(model, x, Question::rough(model)) && !rank.tangent.is_level();
                is_open.then_some(&rank.tangent.residuals)
            }
        }
    }

    fn solve(&mut self, residuals: &[f64], step: &mut [f64]) -> bool {
        match self {
            Self::Square(lu, _) => {
                step.copy_from_slice(residuals);
                lu.solve(step)
            }
            Self::Ranked(rank) => rank.solve(residuals, step),
        }
    }
}

fn iterate(model: &mut Model, jacobian: Jacobian, x: &mut [f64], bounds: &[Bounds]) {
    let (scales, residuals) = (Scales::new(x), vec![0.0; model.part.height]);
    let [mut step, trial, correction] = [(); 3].map(|()| vec![0.0; x.len()]);
    let mut line = Line { jacobian, scales, bounds, trial, residuals, correction };
    let (mut crawls, mut last, mut fraction) = (0, f64::INFINITY, 1.0_f64);
    for _ in 0..MAX_STEPS {
        let Some(residuals) = line.jacobian.factor(model, x, &line.scales.current) else { return };
        line.residuals.copy_from_slice(residuals);
        if !line.jacobian.solve(&line.residuals, &mut step) {
            return;
        }
        let length = line.scales.length(&step);
        if length <= TINY {
            if !line.probe(model, x, &step, 1.0).is_finite() {
                return;
            }
            x.copy_from_slice(&line.trial);
            let left = unsettled(x, &step);
            if left == 0.0 || left >= 0.9 * last {
                return;
            }
            last = left;
        } else {
            let Some(found) = line.search(model, x, &step, length, (fraction * 16.0).clamp(1e-2, 1.0)) else { return };
            fraction = found;
            line.place(x, &step, fraction);
            x.copy_from_slice(&line.trial);
            crawls += usize::from(fraction < 1e-2);
            if crawls > MAX_CRAWLS {
                return;
            }
        }
        line.scales.follow(x);
    }
}

struct Line<'a> {
    jacobian: Jacobian<'a>,
    scales: Scales,
    bounds: &'a [Bounds],
    trial: Vec<f64>,
    residuals: Vec<f64>,
    correction: Vec<f64>,
}

impl Line<'_> {
    fn place(&mut self, x: &[f64], step: &[f64], fraction: f64) {
        for (column, trial) in self.trial.iter_mut().enumerate() {
            *trial = advance(x[column], -fraction * step[column], self.bounds.get(column));
        }
    }

    /// The length of the next correction after a fraction of the step; infinite where a row is undefined.
    fn probe(&mut self, model: &mut Model, x: &[f64], step: &[f64], fraction: f64) -> f64 {
        self.place(x, step, fraction);
        let is_defined = model.residuals(&self.trial, &mut self.residuals)
            && self.jacobian.solve(&self.residuals, &mut self.correction);
        if is_defined { self.scales.length(&self.correction) } else { f64::INFINITY }
    }

    /// The fraction of the step to take.
    fn search(&mut self, model: &mut Model, x: &[f64], step: &[f64], length: f64, mut fraction: f64) -> Option<f64> {
        let mut next = self.probe(model, x, step, fraction);
        let mut cuts = 0;
        while next >= (1.0 - fraction / 4.0) * length {
            fraction *= if next > 10.0 * length || cuts > 4 { 0.1 } else { 0.5 };
            cuts += 1;
            if cuts > 20 || fraction * length < TINY {
                return None;
            }
            next = self.probe(model, x, step, fraction);
        }
        // Down an exponential or into a multiple root, Newton's steps are too short by a steady factor.
        if fraction == 1.0 && next > 0.2 * length {
            while fraction < 1e3 {
                let farther = self.probe(model, x, step, 2.0 * fraction);
                let onward = self.correction.iter().zip(step).zip(&self.scales.current);
                if farther >= next || onward.map(|((a, b), scale)| a / scale * b / scale).sum::<f64>() < 0.0 {
                    break;
                }
                (fraction, next) = (2.0 * fraction, farther);
            }
        }
        Some(fraction)
    }
}
