//! The Jacobian at one point, factored so that its rank is known.

use super::enclose::{Encloser, Region};
use super::model::{Evaluator, disturb};
use crate::linear::{Elimination, Factors, InverseBound, Lu, Pattern, Perturbed, SAMPLES, Stochastic, max_norm};
use crate::nonlinear::Linearization;
use crate::random::Random;
use crate::tolerances::{
    CANCELLED_MULTIPLE, CLEAR_OF_ZERO, DOUBLE_ROOT, LEAST_SIZE, PERTURBATION, PLACED, REGULAR, SHAKY, STEEPEST,
};

/// From this size on, it pays to show that a square matrix is regular without eliminating it.
pub(super) const LARGE: usize = 40;

/// What is asked of [`Rank::find`].
#[derive(Clone, Copy, Debug)]
pub(super) struct RankQuery {
    pub rows: usize,
    /// The fraction by which the known values may be off, beyond their errors.
    pub roughness: f64,
    /// The fraction by which the unknowns may be off.
    pub reach: f64,
    /// Whether [`Rank::elimination`] is needed even if the matrix is regular.
    pub needs_elimination: bool,
}

impl RankQuery {
    /// The rank of the equations at the very point, to rounding.
    pub fn tight(model: &Evaluator) -> Self {
        Self { rows: model.part.height, roughness: 0.0, reach: 0.0, needs_elimination: false }
    }

    /// Their rank at a root that may be a multiple one, for known values that are so rough.
    pub fn loose(model: &Evaluator, roughness: f64) -> Self {
        let reach = if model.part.is_linear { 0.0 } else { roughness.max(DOUBLE_ROOT) };
        Self { roughness, reach, ..Self::tight(model) }
    }
}

#[derive(Debug, Default)]
pub(super) struct Rank {
    pub linearization: Linearization,
    pub factors: Factors,
    entries: Vec<Perturbed>,
}

impl Rank {
    /// With the buffers of an earlier elimination.
    pub fn new(elimination: Elimination<Stochastic>) -> Self {
        let mut rank = Self::default();
        rank.factors.elimination = elimination;
        rank
    }

    /// Factors the Jacobian of a square part without asking for its rank. False if a row is not finite at `x`.
    pub fn factor(&mut self, model: &mut Evaluator, x: &[f64]) -> bool {
        let is_defined = model.linearize(x, x.len(), &mut self.linearization);
        if is_defined {
            self.decompose(model, x);
        }
        is_defined
    }

    fn decompose(&mut self, model: &mut Evaluator, x: &[f64]) {
        let part = model.part;
        let lu = self.factors.square.get_or_insert_with(|| Lu::new(&part.pattern, x.len()));
        let scale = |column: usize| if x[column].is_normal() && !part.is_linear { x[column].abs() } else { 1.0 };
        model.work += lu.factor(&part.pattern, &self.linearization.jacobian, scale);
    }

    /// False if a row is not finite at `x`.
    pub fn find(&mut self, model: &mut Evaluator, x: &[f64], query: RankQuery) -> bool {
        self.find_within(model, Region { centre: x, radii: &[] }, query)
    }

    /// The same for a point that may be anywhere in a region.
    pub fn find_within(&mut self, model: &mut Evaluator, region: Region, query: RankQuery) -> bool {
        let (part, x, rows) = (model.part, region.centre, query.rows);
        if !model.linearize(x, rows, &mut self.linearization) {
            return false;
        }
        self.perturb(model, region, query);
        if rows == x.len() && rows >= LARGE && !query.needs_elimination && self.is_regular(model, x) {
            return true;
        }
        let shaky = query.roughness.sqrt().max(SHAKY);
        let sizes = (!part.is_linear && x.len() < LARGE).then_some(&self.linearization.sizes[..]);
        self.factors.square = None;
        model.work += self.factors.elimination.factor(&part.pattern, &self.entries, (rows, x.len()), shaky, sizes);
        true
    }

    /// Gives each derivative its rounding, from intervals, and its changes as the values move, from samples. Unlike
    /// intervals, these keep the ties between entries that make rows depend on each other.
    fn perturb(&mut self, model: &mut Evaluator, Region { centre: x, radii }: Region, query: RankQuery) {
        let (part, random, mut deviations) = (model.part, &mut Random::default(), Vec::new());
        let rounded: Vec<f64> = x.iter().map(|value| PERTURBATION * value.abs()).collect();
        let region =
            Region { centre: x, radii: if part.is_linear || !part.outputs.is_empty() { &[] } else { &rounded } };
        Encloser::default().deviations(model, region, &self.linearization, |_| false, &mut deviations);
        self.entries.clear();
        self.entries.extend(self.linearization.jacobian.iter().zip(deviations).map(|(&value, deviation)| {
            let deviation = if deviation.is_finite() && value.abs() != STEEPEST { deviation } else { 0.0 };
            Perturbed { value, shifts: std::array::from_fn(|_| deviation * random.about_one()) }
        }));
        if query.reach == 0.0 && query.roughness == 0.0 {
            return;
        }
        let reach = |at: usize| {
            let size = if x[at] == 0.0 { PLACED } else { x[at].abs() };
            (query.reach * size).max(radii.get(at).copied().unwrap_or(0.0))
        };
        let (mut point, mut shadow) = (Vec::new(), Linearization::default());
        for sample in 0..SAMPLES {
            // The first two move each unknown to opposite sides, so that a kink shows.
            let (side, signs) = if sample < 2 {
                (1.0 - 2.0 * sample as f64, &mut Random::default())
            } else {
                (1.0, &mut random.clone())
            };
            point.clear();
            point.extend((0..x.len()).map(|at| x[at] + side * signs.about_one() * reach(at)));
            let known = model.start.values.iter().skip(x.len());
            point.extend(known.map(|&value| disturb(value, query.roughness, random)));
            model.linearize(&point, query.rows, &mut shadow);
            let defined = (0..query.rows).filter(|&row| shadow.residuals[row].is_finite());
            for at in defined.flat_map(|row| part.pattern.span(row)) {
                self.entries[at].shifts[sample] += shadow.jacobian[at] - self.entries[at].value;
            }
        }
    }

    /// Whether no perturbation of a square matrix changes a solution by much.
    fn is_regular(&mut self, model: &mut Evaluator, x: &[f64]) -> bool {
        self.decompose(model, x);
        let (pattern, jacobian, method) = (&model.part.pattern, &self.linearization.jacobian, InverseBound::Estimated);
        let sizes: Vec<f64> = (0..x.len()).map(|row| max_norm(&jacobian[pattern.span(row)])).collect();
        let Some(radii) = method.solution(&mut self.factors, &vec![0.0; x.len()], &sizes, x.len()) else {
            return false;
        };
        let spread =
            |row: usize| pattern.span(row).map(|at| self.entries[at].spread() * radii[pattern.columns[at]]).sum();
        let spreads = (0..x.len()).map(spread).collect();
        let misses = method.defect(&mut self.factors, pattern, jacobian, spreads, &radii);
        misses.is_some_and(|misses| misses.iter().zip(&radii).all(|(miss, radius)| *miss <= REGULAR * radius))
    }

    pub fn was_eliminated(&self) -> bool {
        self.factors.square.is_none()
    }

    /// It has a meaning only if the matrix [was eliminated](Self::was_eliminated).
    pub fn elimination(&self) -> &Elimination<Stochastic> {
        &self.factors.elimination
    }

    /// The unknowns that the rows leave open, to first order.
    pub fn free(&self) -> &[usize] {
        if self.was_eliminated() { &self.elimination().free } else { &[] }
    }

    /// The rows that only repeat others, to first order.
    pub fn spare(&self) -> &[usize] {
        if self.was_eliminated() { &self.elimination().spare } else { &[] }
    }

    /// The change of the unknowns that are not free which changes the rows that are not spare by `right`.
    pub fn solve(&mut self, right: &[f64], change: &mut [f64]) -> bool {
        self.factors.solve(right, change)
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

    /// Whether every unknown drops out of a sum of multiples of rows. This reads the rows, and not their factors.
    pub fn cancels(&self, pattern: &Pattern, multiples: &[(usize, f64)], width: usize) -> bool {
        let mut sums = vec![(0.0, 0.0); width];
        for &(row, multiple) in multiples {
            for at in pattern.span(row) {
                let (entry, (sum, doubt)) = (self.entries[at], &mut sums[pattern.columns[at]]);
                *sum += multiple * entry.value;
                *doubt += multiple.abs() * (CANCELLED_MULTIPLE * entry.value.abs() + CLEAR_OF_ZERO * entry.spread());
            }
        }
        sums.iter().all(|(sum, doubt)| f64::abs(*sum) <= *doubt)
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
