//! Square systems, dense or sparse as their pattern suggests.

use super::Pattern;
use super::dense::DenseLu;
use super::sparse::SparseLu;

/// Up to this size, the pattern of a matrix makes no difference.
const SMALL: usize = 32;

/// LU factors with partial pivoting, for square matrices of one pattern.
#[derive(Debug)]
pub struct Lu {
    factors: Factors,
    weights: Vec<f64>,
}

#[derive(Debug)]
enum Factors {
    Dense(DenseLu),
    Sparse(Box<SparseLu>),
}

impl Lu {
    /// For the first `size` rows of `pattern`.
    pub fn new(pattern: &Pattern, size: usize) -> Self {
        let factors = if size <= SMALL || pattern.is_dense(size, size) {
            Factors::Dense(DenseLu::default())
        } else {
            Factors::Sparse(Box::new(SparseLu::new(pattern, size)))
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
            Factors::Dense(factors) => factors.factor(pattern, values, &self.weights),
            Factors::Sparse(factors) => factors.factor(values, &self.weights),
        }
    }

    /// Replaces a right side by the solution. False if that is not finite.
    pub fn solve(&mut self, vector: &mut [f64]) -> bool {
        vector.iter_mut().zip(&self.weights).for_each(|(value, weight)| *value *= weight);
        let is_solved = match &mut self.factors {
            Factors::Dense(factors) => factors.solve(vector),
            Factors::Sparse(factors) => factors.solve(vector),
        };
        is_solved && vector.iter().all(|value| value.is_finite())
    }
}
