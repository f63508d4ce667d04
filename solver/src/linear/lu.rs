//! Square systems, dense, banded or sparse as their pattern suggests.

use super::Pattern;
use super::banded::BandedLu;
use super::dense::DenseLu;
use super::sparse::SparseLu;

/// Up to this size, the pattern of a matrix makes no difference.
const SMALL: usize = 32;

/// LU factors with partial pivoting, for square matrices of one pattern.
#[derive(Debug)]
pub struct Lu {
    factors: Storage,
    weights: Vec<f64>,
}

#[derive(Debug)]
enum Storage {
    Dense(DenseLu),
    Banded(BandedLu),
    Sparse(Box<SparseLu>),
}

impl Lu {
    /// For the first `size` rows of `pattern`.
    pub fn new(pattern: &Pattern, size: usize) -> Self {
        let factors = if size <= SMALL || pattern.is_dense(size, size) {
            Storage::Dense(DenseLu::default())
        } else {
            BandedLu::new(pattern, size)
                .map_or_else(|| Storage::Sparse(Box::new(SparseLu::new(pattern, size))), Storage::Banded)
        };
        Self { factors, weights: vec![1.0; size] }
    }

    /// Factors a matrix, and returns about how much work that was. Rows are weighed as if each unknown had the size
    /// that `scale` gives it. A singular matrix shows when [`solve`](Self::solve) fails.
    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], scale: impl Fn(usize) -> f64) -> usize {
        for (row, weight) in self.weights.iter_mut().enumerate() {
            let sum: f64 = pattern.span(row).map(|at| (values[at] * scale(pattern.columns[at])).abs()).sum();
            *weight = if sum.is_normal() { sum.recip() } else { 1.0 };
        }
        match &mut self.factors {
            Storage::Dense(factors) => factors.factor(pattern, values, &self.weights),
            Storage::Banded(factors) => factors.factor(pattern, values, &self.weights),
            Storage::Sparse(factors) => factors.factor(values, &self.weights),
        }
    }

    pub(super) fn is_sparse(&self) -> bool {
        !matches!(self.factors, Storage::Dense(_))
    }

    /// A bound on `|inverse| (sizes + |error of the factors| reach)`, from the comparison matrices of sparse factors.
    pub(super) fn compare(&self, mut sizes: Vec<f64>, reach: &[f64], bound: &mut [f64]) {
        sizes.iter_mut().zip(&self.weights).for_each(|(size, weight)| *size *= weight);
        match &self.factors {
            Storage::Sparse(factors) => factors.compare(&sizes, reach, bound),
            Storage::Banded(factors) => factors.compare(&sizes, reach, bound),
            Storage::Dense(_) => bound.fill(f64::INFINITY),
        }
    }

    /// Replaces a right side by the solution. False if that is not finite.
    pub fn solve(&mut self, vector: &mut [f64]) -> bool {
        vector.iter_mut().zip(&self.weights).for_each(|(value, weight)| *value *= weight);
        let is_solved = match &mut self.factors {
            Storage::Dense(factors) => factors.solve(vector),
            Storage::Banded(factors) => {
                factors.solve(vector);
                true
            }
            Storage::Sparse(factors) => factors.solve(vector),
        };
        is_solved && vector.iter().all(|value| value.is_finite())
    }
}
