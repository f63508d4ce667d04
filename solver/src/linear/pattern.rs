//! Compressed sparse rows.

use std::ops::Range;
use std::sync::OnceLock;

/// Where the entries of a matrix are. Their values are kept apart, in the same order.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    /// Where each row ends in `columns`.
    pub(super) ends: Vec<usize>,
    pub(crate) columns: Vec<usize>,
    /// The order in which sparse factors take the columns, once they have needed one.
    pub(super) order: OnceLock<[Vec<usize>; 2]>,
}

impl Pattern {
    /// Every entry of a matrix, row by row.
    pub fn dense(height: usize, width: usize) -> Self {
        let mut pattern = Self::default();
        (0..height).for_each(|_| pattern.push_row(0..width));
        pattern
    }

    /// Whether the first `rows` rows have so many entries that it does not pay to leave out the zeros.
    pub fn is_dense(&self, rows: usize, width: usize) -> bool {
        4 * self.entries(rows) > rows * width
    }

    /// Appends a row. No column may be named twice.
    pub fn push_row(&mut self, columns: impl IntoIterator<Item = usize>) {
        self.columns.extend(columns);
        self.ends.push(self.columns.len());
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.ends.len()
    }

    /// The number of entries in the first `rows` rows.
    pub fn entries(&self, rows: usize) -> usize {
        if rows == 0 { 0 } else { self.ends[rows - 1] }
    }

    /// The positions of the entries of a row.
    pub fn span(&self, row: usize) -> Range<usize> {
        self.entries(row)..self.ends[row]
    }

    /// The columns of the entries of a row.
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
