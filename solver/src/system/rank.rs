//! The Jacobian at one point, factored so that its rank is known.

use super::model::{Evaluator, disturb, is_exact};
use crate::linear::{Elimination, Lu, Pattern, Perturbed, SAMPLES, Stochastic, max_norm};
use crate::nonlinear::Linearization;
use crate::random::Random;
use crate::tolerances::{LEAST_SIZE, PERTURBATION, STEEPEST};

/// From this size on, it pays to show that a square matrix is regular without eliminating it.
pub(super) const LARGE: usize = 40;
/// The relative error of a derivative from differences.
const DIFFERENCE_ERROR: f64 = 1e-7;

/// What is asked of [`Rank::find`].
#[derive(Clone, Copy, Debug)]
pub(super) struct RankQuery {
    pub rows: usize,
    /// The fraction by which the values may be off.
    pub roughness: f64,
    /// Whether [`Rank::elimination`] is needed even if the matrix is regular.
    pub needs_elimination: bool,
}

impl RankQuery {
    /// The rank of the equations, for values that may be rounded.
    pub fn rough(model: &Evaluator) -> Self {
        Self { rows: model.part.height, roughness: model.roughness(), needs_elimination: false }
    }
}

#[derive(Debug, Default)]
pub(super) struct Rank {
    pub linearization: Linearization,
    pub elimination: Elimination<Stochastic>,
    /// When these factors are there, the matrix is regular and was not eliminated.
    regular: Option<Lu>,
    entries: Vec<Perturbed>,
    shadow: Linearization,
    buffer: Vec<f64>,
}

impl Rank {
    /// With the buffers of an earlier elimination.
    pub fn new(elimination: Elimination<Stochastic>) -> Self {
        Self { elimination, ..Self::default() }
    }

    /// False if a row is not finite at `x`.
    pub fn find(&mut self, model: &mut Evaluator, x: &[f64], question: RankQuery) -> bool {
        let (part, RankQuery { rows, roughness, needs_elimination }) = (model.part, question);
        self.regular = None;
        if !model.linearize(x, rows, &mut self.linearization, None) {
            return false;
        }
        self.perturb(model, x, question);
        if rows == part.width() && rows >= LARGE && !needs_elimination {
            self.regular = self.regular_factors(model);
        }
        if self.regular.is_none() {
            let shaky = roughness.sqrt().max(1e-4);
            let sizes = (!part.is_linear && x.len() < LARGE).then_some(&self.linearization.sizes[..]);
            model.work += self.elimination.factor(&part.pattern, &self.entries, (rows, part.width()), shaky, sizes);
        }
        true
    }

    /// Sees how the derivatives change when the values are disturbed.
    fn perturb(&mut self, model: &mut Evaluator, x: &[f64], RankQuery { rows, roughness, .. }: RankQuery) {
        let (part, random) = (model.part, &mut Random::default());
        self.entries.clear();
        self.entries.extend(self.linearization.jacobian.iter().map(|&derivative| Perturbed::exact(derivative)));
        let differenced = part.pattern.entries(part.system.equations.len())..part.pattern.entries(part.height);
        for shadow in 0..SAMPLES {
            // The first two move each unknown to opposite sides, so that a kink shows.
            let (side, pattern) = if shadow == 1 { (-1.0, &mut Random::default()) } else { (1.0, &mut random.clone()) };
            let reach = if part.is_linear || roughness == 0.0 { 0.0 } else { side * roughness.max(1e-7) };
            self.buffer.clear();
            let moved = |&value: &f64| value + reach * pattern.about_one() * if value == 0.0 { 1e-3 } else { value };
            self.buffer.extend(x.iter().map(moved));
            let known = model.start.values.iter().skip(x.len());
            self.buffer.extend(known.map(|&value| disturb(value, roughness, random)));
            model.linearize(&self.buffer, rows, &mut self.shadow, Some(random));
            for row in 0..rows {
                let is_defined = self.shadow.residuals[row].is_finite();
                for at in part.pattern.span(row) {
                    let entry = &mut self.entries[at];
                    let noise = if differenced.contains(&at) {
                        DIFFERENCE_ERROR
                    } else if is_exact(entry.value) {
                        0.0
                    } else {
                        PERTURBATION / 2.0
                    };
                    let shift = if is_defined { self.shadow.jacobian[at] - entry.value } else { 0.0 };
                    entry.shifts[shadow] = shift + noise * random.about_one() * entry.value;
                }
            }
        }
    }

    /// The factors of a square matrix, if no disturbance changes a solution by much.
    fn regular_factors(&mut self, model: &mut Evaluator) -> Option<Lu> {
        let (pattern, size, random) = (&model.part.pattern, model.part.width(), &mut Random::default());
        let mut lu = Lu::new(pattern, size);
        model.work += lu.factor(pattern, &self.linearization.jacobian, |_| 1.0);
        let mut sums = vec![(0.0, 0.0); size];
        for shadow in 0..SAMPLES {
            let scale = |row: usize| max_norm(self.linearization.jacobian[pattern.span(row)].iter().copied());
            let mut probe: Vec<f64> = (0..size).map(|row| scale(row) * random.about_one()).collect();
            lu.solve(&mut probe).then_some(())?;
            // The factors are rounded even where the entries are not.
            let mut term = |at: usize| {
                let Perturbed { value, shifts } = self.entries[at];
                (shifts[shadow] + PERTURBATION * random.about_one() * value) * probe[pattern.columns[at]]
            };
            let mut change: Vec<f64> = (0..size).map(|row| pattern.span(row).map(&mut term).sum()).collect();
            lu.solve(&mut change).then_some(())?;
            for (column, sum) in sums.iter_mut().enumerate() {
                *sum = (sum.0 + probe[column].abs(), sum.1 + change[column].abs());
            }
        }
        sums.iter().all(|&(probe, change)| change <= 1e-2 * probe).then_some(lu)
    }

    pub fn was_eliminated(&self) -> bool {
        self.regular.is_none()
    }

    /// The unknowns that the rows leave open, to first order.
    pub fn free(&self) -> &[usize] {
        if self.was_eliminated() { &self.elimination.free } else { &[] }
    }

    /// The rows that only repeat others, to first order.
    pub fn spare(&self) -> &[usize] {
        if self.was_eliminated() { &self.elimination.spare } else { &[] }
    }

    /// Whether every row sends `vector` to zero, judged against its own terms. Between numbers of very different
    /// sizes, elimination can lose an entry of a null vector.
    pub fn annuls(&self, pattern: &Pattern, vector: &[f64]) -> bool {
        (0..self.linearization.residuals.len()).all(|row| {
            let clear = pattern.span(row).filter(|&at| !self.entries[at].may_be_zero());
            let terms = clear.map(|at| self.entries[at].value * vector[pattern.columns[at]]);
            terms.clone().sum::<f64>().abs() <= 1e-2 * max_norm(terms).max(LEAST_SIZE)
        })
    }

    /// The change of the unknowns that are not free which changes the rows that are not spare by `right`.
    pub fn solve(&mut self, right: &[f64], change: &mut [f64]) -> bool {
        if let Some(lu) = &mut self.regular {
            change.copy_from_slice(right);
            return lu.solve(change);
        }
        self.buffer.clear();
        self.buffer.extend(right);
        self.elimination.solve(&mut self.buffer, change);
        change.iter().all(|value| value.is_finite())
    }

    /// For each unknown at `x`, how large a change is a large one: its own size, or the least change that would
    /// outweigh the terms of one of its rows, but no more than the numbers that stand beside it.
    pub fn scales(&self, model: &Evaluator, x: &[f64]) -> Vec<f64> {
        let part = model.part;
        let mut limits = vec![(f64::INFINITY, 0.0_f64); x.len()];
        for row in 0..part.height {
            let beside = max_norm(part.pattern.row(row).iter().map(|&column| x[column]).chain(model.data(row)));
            for at in part.pattern.span(row) {
                let (finest, widest) = &mut limits[part.pattern.columns[at]];
                let derivative = self.linearization.jacobian[at].abs();
                let size = self.linearization.sizes[row];
                let reach = if derivative == STEEPEST || size <= LEAST_SIZE { 0.0 } else { size / derivative };
                (*finest, *widest) = (if reach > 0.0 { finest.min(reach) } else { *finest }, widest.max(beside));
            }
        }
        let scales = x.iter().zip(limits).map(|(value, (finest, widest))| value.abs().max(finest.min(widest)));
        scales.map(|scale| if scale.is_normal() { scale } else { 1.0 }).collect()
    }
}
