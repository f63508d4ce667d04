//! Dense LU. This is the only use of nalgebra.

use nalgebra::{DMatrix, DVectorViewMut, Dyn, LU};

use super::Pattern;

#[derive(Debug, Default)]
pub(super) struct Factors(Option<LU<f64, Dyn, Dyn>>);

impl Factors {
    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> usize {
        let size = weights.len();
        let mut entries = vec![0.0; size * size];
        for (row, weight) in weights.iter().enumerate() {
            for at in pattern.span(row) {
                entries[pattern.columns[at] * size + row] = values[at] * weight;
            }
        }
        self.0 = Some(DMatrix::from_vec(size, size, entries).lu());
        size * size * (2 + size / 16)
    }

    pub fn solve(&self, vector: &mut [f64]) -> bool {
        let size = vector.len();
        self.0.as_ref().is_some_and(|factors| factors.solve_mut(&mut DVectorViewMut::from_slice(vector, size)))
    }
}
