//! Gaussian elimination with partial pivoting within a narrow band (Golub and Van Loan, section 4.3), as laws between
//! neighbours have. Neither faer nor nalgebra has it, and it needs no ordering and no indices.

use super::Pattern;

/// A band may have this many places for each entry of the matrix.
const PLACES_PER_ENTRY: usize = 3;
/// Below this size, sparse factors cost too little to matter.
const LEAST_SIZE: usize = 256;

#[derive(Debug)]
pub(super) struct BandedLu {
    /// The rows of the matrix, by their first columns.
    rows: Vec<u32>,
    /// The number of diagonals below the main one, and of those above it that `U` may fill.
    lower: usize,
    upper: usize,
    /// Row by row. The multipliers stay where they arose, so the exchanges are made as they are used.
    band: Vec<f64>,
    pivots: Vec<u32>,
}

impl BandedLu {
    /// `None` unless the first `size` rows of `pattern` can be put in a narrow band.
    pub fn new(pattern: &Pattern, size: usize) -> Option<Self> {
        (size >= LEAST_SIZE).then_some(())?;
        let extent = |row: u32| {
            let columns = pattern.row(row as usize).iter().copied();
            columns.fold((usize::MAX, 0), |(first, last), column| (first.min(column), last.max(column)))
        };
        let mut rows: Vec<u32> = (0..u32::try_from(size).ok()?).collect();
        rows.sort_by_key(|&row| extent(row));
        let (mut lower, mut above) = (0, 0);
        for (place, (first, last)) in rows.iter().copied().map(extent).enumerate() {
            (lower, above) = (lower.max(place.saturating_sub(first)), above.max(last.saturating_sub(place)));
        }
        let (upper, places) = (lower + above, (2 * lower + above + 1).saturating_mul(size));
        (places <= PLACES_PER_ENTRY * pattern.entries(size)).then(|| Self {
            rows,
            lower,
            upper,
            band: vec![0.0; places],
            pivots: vec![0; size],
        })
    }

    #[inline]
    fn at(&self, row: usize, column: usize) -> usize {
        row * (self.lower + self.upper) + self.lower + column
    }

    /// The rows under the diagonal in a column.
    #[inline]
    fn below(&self, column: usize) -> std::ops::Range<usize> {
        column + 1..(column + self.lower + 1).min(self.rows.len())
    }

    /// The columns after the diagonal in a row.
    #[inline]
    fn beside(&self, row: usize) -> std::ops::Range<usize> {
        row + 1..(row + self.upper + 1).min(self.rows.len())
    }

    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> usize {
        self.band.fill(0.0);
        for (place, row) in self.rows.iter().map(|&row| row as usize).enumerate() {
            for entry in pattern.span(row) {
                let at = self.at(place, pattern.columns[entry]);
                self.band[at] = values[entry] * weights[row];
            }
        }
        for step in 0..self.rows.len() {
            let size = |row: usize| self.band[self.at(row, step)].abs();
            let pivot = self.below(step).fold(step, |best, row| if size(row) > size(best) { row } else { best });
            self.pivots[step] = pivot as u32;
            let (ours, theirs, count) = (self.at(step, step), self.at(pivot, step), self.beside(step).len());
            (0..=count).for_each(|offset| self.band.swap(ours + offset, theirs + offset));
            for row in self.below(step) {
                let start = self.at(row, step);
                let multiplier = self.band[start] / self.band[ours];
                self.band[start] = multiplier;
                (1..=count).for_each(|offset| self.band[start + offset] -= multiplier * self.band[ours + offset]);
            }
        }
        self.band.len() * (2 + self.lower)
    }

    /// A zero pivot leaves values that are not finite.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut side: Vec<f64> = self.rows.iter().map(|&row| vector[row as usize]).collect();
        for (step, &pivot) in self.pivots.iter().enumerate() {
            side.swap(step, pivot as usize);
            self.below(step).for_each(|row| side[row] -= self.band[self.at(row, step)] * side[step]);
        }
        for (row, &value) in side.iter().enumerate().rev() {
            let known: f64 = self.beside(row).map(|column| self.band[self.at(row, column)] * vector[column]).sum();
            vector[row] = (value - known) / self.band[self.at(row, row)];
        }
    }

    /// The same bound as [that of sparse factors](super::sparse::SparseLu::compare).
    pub fn compare(&self, sizes: &[f64], reach: &[f64], bound: &mut [f64]) {
        let size = |row, column| self.band[self.at(row, column)].abs();
        let rounding = (self.upper + 3) as f64 * f64::EPSILON;
        let mut side: Vec<f64> = self.rows.iter().map(|&row| sizes[row as usize]).collect();
        for (step, &pivot) in self.pivots.iter().enumerate() {
            side.swap(step, pivot as usize);
            let image = rounding * (step..self.beside(step).end).map(|at| size(step, at) * reach[at]).sum::<f64>();
            side[step] += image;
            self.below(step).for_each(|row| side[row] += size(row, step) * (side[step] + image));
        }
        for (row, &value) in side.iter().enumerate().rev() {
            let known: f64 = self.beside(row).map(|column| size(row, column) * bound[column]).sum();
            bound[row] =
                Some((value + known) / size(row, row)).filter(|bound| !bound.is_nan()).unwrap_or(f64::INFINITY);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn shuffled_rows_that_need_pivoting_give_back_a_planted_solution_within_the_bound() {
        let (size, random, mut pattern) = (300_usize, &mut Random::default(), Pattern::default());
        for row in (0..size).map(|row| row * 7 % size) {
            pattern.push_row(row.saturating_sub(2)..(row + 2).min(size));
        }
        let values: Vec<f64> = pattern.columns.iter().map(|_| random.between(-1.0, 1.0)).collect();
        let mut lu = BandedLu::new(&pattern, size).unwrap();
        lu.factor(&pattern, &values, &vec![1.0; size]);
        let image = |x: &[f64], row| pattern.span(row).map(|at| values[at] * x[pattern.columns[at]]).sum::<f64>();
        let planted: Vec<f64> = (0..size).map(|_| random.between(1.0, 2.0)).collect();
        let side: Vec<f64> = (0..size).map(|row| image(&planted, row)).collect();
        let (mut found, mut bound) = (side.clone(), vec![0.0; size]);
        lu.solve(&mut found);
        let largest = found.iter().fold(1.0, |largest, value| value.abs().max(largest));
        assert!((0..size).all(|row| (image(&found, row) - side[row]).abs() < 1e-12 * largest));
        lu.compare(&side.iter().map(|value| value.abs()).collect::<Vec<_>>(), &planted, &mut bound);
        assert!(planted.iter().zip(&bound).all(|(value, bound)| value <= bound));
    }
}
