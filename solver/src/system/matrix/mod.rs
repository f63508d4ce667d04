//! Linear algebra on matrices that are given row by row.

mod blurred;
mod dense;
mod eliminate;
mod small;
mod sparse;

use std::ops::Range;
use std::sync::OnceLock;

pub(super) use blurred::{Blurred, JITTER, SHADOWS};
pub(super) use eliminate::Elimination;

/// Up to this size, the pattern of a matrix makes no difference.
const SMALL: usize = 32;

/// Where the entries of a matrix are. Their values are kept apart, in the same order.
#[derive(Clone, Debug, Default)]
pub(super) struct Pattern {
    /// Where each row ends in `columns`.
    ends: Vec<usize>,
    pub columns: Vec<usize>,
    /// The order in which sparse factors take the columns, once they have needed one.
    order: OnceLock<[Vec<usize>; 2]>,
}

impl Pattern {
    /// No column may be named twice.
    pub fn push_row(&mut self, columns: impl IntoIterator<Item = usize>) {
        self.columns.extend(columns);
        self.ends.push(self.columns.len());
    }

    pub fn height(&self) -> usize {
        self.ends.len()
    }

    /// The number of entries in the first `rows` rows.
    pub fn entries(&self, rows: usize) -> usize {
        if rows == 0 { 0 } else { self.ends[rows - 1] }
    }

    pub fn span(&self, row: usize) -> Range<usize> {
        self.entries(row)..self.ends[row]
    }

    pub fn row(&self, row: usize) -> &[usize] {
        &self.columns[self.span(row)]
    }

    /// The transpose of the first `rows` rows, and where each of its entries comes from.
    pub fn transposed(&self, rows: usize, width: usize) -> (Self, Vec<usize>) {
        let count = self.entries(rows);
        let mut ends = vec![0; width];
        for &column in &self.columns[..count] {
            ends[column] += 1;
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let (mut columns, mut origins) = (vec![0; count], vec![0; count]);
        for row in 0..rows {
            for at in self.span(row) {
                let end = &mut ends[self.columns[at]];
                (columns[*end], origins[*end]) = (row, at);
                *end += 1;
            }
        }
        (Self { ends, columns, order: OnceLock::new() }, origins)
    }
}

/// LU factors with partial pivoting, for square matrices of one pattern.
#[derive(Debug)]
pub(super) struct Lu {
    factors: Factors,
    weights: Vec<f64>,
}

#[derive(Debug)]
enum Factors {
    Small(small::Factors),
    Dense(dense::Factors),
    Sparse(Box<sparse::Factors>),
}

impl Lu {
    /// For the first `size` rows of `pattern`.
    pub fn new(pattern: &Pattern, size: usize) -> Self {
        let factors = if size <= SMALL {
            Factors::Small(small::Factors::default())
        } else if 4 * pattern.entries(size) > size * size {
            Factors::Dense(dense::Factors::default())
        } else {
            Factors::Sparse(Box::new(sparse::Factors::new(pattern, size)))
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
            Factors::Small(factors) => factors.factor(pattern, values, &self.weights),
            Factors::Dense(factors) => factors.factor(pattern, values, &self.weights),
            Factors::Sparse(factors) => factors.factor(values, &self.weights),
        }
    }

    /// Replaces a right side by the solution. False if that is not finite.
    pub fn solve(&mut self, vector: &mut [f64]) -> bool {
        vector.iter_mut().zip(&self.weights).for_each(|(value, weight)| *value *= weight);
        let is_solved = match &mut self.factors {
            Factors::Small(factors) => {
                factors.solve(vector);
                true
            }
            Factors::Dense(factors) => factors.solve(vector),
            Factors::Sparse(factors) => factors.solve(vector),
        };
        is_solved && vector.iter().all(|value| value.is_finite())
    }
}

/// The largest size among some numbers; infinite if one is undefined.
pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| if value.is_nan() { f64::INFINITY } else { most.max(value.abs()) })
}

/// The Euclidean length; infinite if a number is undefined.
pub(super) fn length(values: impl IntoIterator<Item = f64>) -> f64 {
    let sum: f64 = values.into_iter().map(|value| value * value).sum();
    if sum.is_nan() { f64::INFINITY } else { sum.sqrt() }
}
