//! Square systems, dense, banded, definite or sparse as they suggest.

use super::Pattern;
use super::banded::BandedLu;
use super::definite::Cholesky;
use super::dense::DenseLu;
use super::sparse::SparseLu;

/// Up to this size, the pattern of a matrix makes no difference.
const SMALL: usize = 32;
/// From this size on, it pays to see whether a sparse matrix is definite.
const LARGE: usize = 2000;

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
    /// Sparse, and not yet factored.
    Undecided,
    Definite(Box<Cholesky>),
    Sparse(Box<SparseLu>),
}

impl Lu {
    /// For the first `size` rows of `pattern`.
    pub fn new(pattern: &Pattern, size: usize) -> Self {
        let factors = if size <= SMALL || pattern.is_dense(size, size) {
            Storage::Dense(DenseLu::default())
        } else {
            BandedLu::new(pattern, size).map_or(Storage::Undecided, Storage::Banded)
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
            Storage::Undecided | Storage::Definite(_) => self.factor_anew(pattern, values),
        }
    }

    /// A matrix that once was not definite is not looked at again.
    fn factor_anew(&mut self, pattern: &Pattern, values: &[f64]) -> usize {
        let (size, old) = (self.weights.len(), std::mem::replace(&mut self.factors, Storage::Undecided));
        let earlier = if let Storage::Definite(factors) = old { Some(*factors) } else { None };
        let work;
        (work, self.factors) = match (size >= LARGE).then(|| Cholesky::new(pattern, values, size, earlier)).flatten() {
            Some(factors) => {
                self.weights.fill(1.0);
                (factors.work(), Storage::Definite(Box::new(factors)))
            }
            None => {
                let mut factors = SparseLu::new(pattern, size);
                (factors.factor(values, &self.weights), Storage::Sparse(Box::new(factors)))
            }
        };
        work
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
            Storage::Definite(factors) => factors.compare(&sizes, reach, bound),
            Storage::Dense(_) | Storage::Undecided => bound.fill(f64::INFINITY),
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
            Storage::Definite(factors) => {
                factors.solve(vector);
                true
            }
            Storage::Sparse(factors) => factors.solve(vector),
            Storage::Undecided => false,
        };
        is_solved && vector.iter().all(|value| value.is_finite())
    }
}
