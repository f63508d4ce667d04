//! LU of a small matrix in place. Iterations factor one millions of times, and the libraries allocate for each.

use super::Pattern;

#[derive(Debug, Default)]
pub(super) struct Factors {
    /// Row by row.
    entries: Vec<f64>,
    /// The row that was exchanged with each.
    exchanges: Vec<usize>,
}

impl Factors {
    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> usize {
        let (size, entries) = (weights.len(), &mut self.entries);
        entries.clear();
        entries.resize(size * size, 0.0);
        let entries = entries.as_mut_slice();
        for (row, weight) in weights.iter().enumerate() {
            for at in pattern.span(row) {
                entries[row * size + pattern.columns[at]] = values[at] * weight;
            }
        }
        self.exchanges.clear();
        for column in 0..size {
            let height = |row: usize| entries[row * size + column].abs();
            let best = (column + 1..size).fold(column, |best, row| if height(row) > height(best) { row } else { best });
            self.exchanges.push(best);
            let (above, below) = entries.split_at_mut((column + 1) * size);
            let pivot = &mut above[column * size..];
            if best != column {
                pivot.swap_with_slice(&mut below[(best - column - 1) * size..][..size]);
            }
            for row in below.chunks_exact_mut(size).filter(|row| row[column] != 0.0) {
                row[column] /= pivot[column];
                for at in column + 1..size {
                    row[at] -= row[column] * pivot[at];
                }
            }
        }
        size * size * (2 + size / 16)
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let size = vector.len();
        self.exchanges.iter().enumerate().for_each(|(row, &other)| vector.swap(row, other));
        for row in 0..size {
            vector[row] -= dot(&self.entries[row * size..][..row], vector);
        }
        for row in (0..size).rev() {
            let entries = &self.entries[row * size..][row..size];
            vector[row] = (vector[row] - dot(&entries[1..], &vector[row + 1..])) / entries[0];
        }
    }
}

fn dot(entries: &[f64], vector: &[f64]) -> f64 {
    entries.iter().zip(vector).map(|(entry, value)| entry * value).sum()
}
