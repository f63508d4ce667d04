//! What the elimination of a matrix of floats tells: solutions, null vectors, and which rows depend on which.

use super::{Elimination, Pattern, Perturbed, Stochastic};
use crate::random::Random;
use crate::tolerances::CANCELLED_MULTIPLE;

impl Elimination<Stochastic> {
    /// Factors the first rows of a matrix as [`eliminate`](Self::eliminate) does. A pivot is shaky if it is perturbed
    /// by more than the fraction `shaky` of itself.
    pub fn factor(
        &mut self,
        pattern: &Pattern,
        entries: &[Perturbed],
        shape: (usize, usize),
        shaky: f64,
        sizes: Option<&[f64]>,
    ) -> usize {
        self.arithmetic.reset(shaky);
        self.eliminate(pattern, entries, shape, 0, sizes)
    }

    /// The solution of the rows with pivots in which the free columns are zero. `right` is used up.
    pub fn solve(&self, right: &mut [f64], solution: &mut [f64]) {
        for operation in &self.arithmetic.operations {
            right[operation.target as usize] -= operation.factor * right[operation.source as usize];
        }
        solution.fill(0.0);
        for pivot in self.pivots.iter().rev() {
            let known: f64 = self.rows[pivot.row].entries.iter().map(|at| at.number.value * solution[at.column]).sum();
            solution[pivot.column] = (right[pivot.row] - known) / pivot.number.value;
        }
    }

    /// The vector that the matrix sends to zero and that has `value` at each free column. What may be zero in it is.
    pub fn null_vector(&self, mut value: impl FnMut(usize) -> f64) -> Vec<f64> {
        let (mut vector, random) = (vec![Perturbed::default(); self.width()], &mut Random::default());
        for &column in &self.free {
            vector[column] = Perturbed::exact(value(column));
        }
        for pivot in self.pivots.iter().rev() {
            let clear = self.rows[pivot.row].entries.iter().filter(|entry| !entry.number.may_be_zero());
            let sum =
                clear.fold(Perturbed::default(), |sum, at| sum.less_product(at.number, vector[at.column], random));
            if !sum.may_be_zero() {
                vector[pivot.column] = sum.over(pivot.number, random);
            }
        }
        vector.iter().map(|number| number.value).collect()
    }

    /// The multiples of rows that add up to zero, with a spare row taken once. No fewer rows do.
    pub fn circuit(&self, spare: usize) -> Vec<(usize, f64)> {
        let mut multiples = vec![Tally::default(); self.rows.len()];
        multiples[spare].add(1.0);
        self.undo_operations(multiples)
    }

    /// The rows that the value of a column follows from.
    pub fn sources(&self, column: usize) -> Vec<usize> {
        let mut wanted = vec![Tally::default(); self.width()];
        let mut multiples = vec![Tally::default(); self.rows.len()];
        wanted[column].add(1.0);
        for pivot in &self.pivots {
            let multiple = wanted[pivot.column].value() / pivot.number.value;
            multiples[pivot.row].add(multiple);
            for entry in self.rows[pivot.row].entries.iter().filter(|entry| !entry.number.may_be_zero()) {
                wanted[entry.column].add(-multiple * entry.number.value);
            }
        }
        self.undo_operations(multiples).into_iter().map(|(row, _)| row).collect()
    }

    /// From multiples of the eliminated rows to those of the given rows.
    fn undo_operations(&self, mut multiples: Vec<Tally>) -> Vec<(usize, f64)> {
        for operation in self.arithmetic.operations.iter().rev().filter(|operation| !operation.is_noise) {
            let multiple = multiples[operation.target as usize].value();
            multiples[operation.source as usize].add(-operation.factor * multiple);
        }
        multiples.into_iter().map(Tally::value).enumerate().filter(|&(_, multiple)| multiple != 0.0).collect()
    }
}

/// A sum that knows when it has cancelled.
#[derive(Clone, Copy, Default)]
struct Tally {
    sum: f64,
    size: f64,
}

impl Tally {
    fn add(&mut self, term: f64) {
        *self = Self { sum: self.sum + term, size: self.size.max(term.abs()) };
    }

    fn value(self) -> f64 {
        if self.sum.abs() <= CANCELLED_MULTIPLE * self.size { 0.0 } else { self.sum }
    }
}
