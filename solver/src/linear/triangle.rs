//! The triangle of a QR factorization that takes rows as they come, so a tall matrix is never stored. nalgebra cannot
//! add rows to its factors.

/// Rows are gathered until there are this many, and then folded in by Householder reflections.
const BLOCK: usize = 64;

/// `R`, with `R'R = A'A` for the rows of `A` that have been pushed.
#[derive(Clone, Debug)]
pub(crate) struct Triangle {
    width: usize,
    /// Row by row.
    entries: Vec<f64>,
    /// Column by column.
    waiting: Vec<f64>,
    count: usize,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums, so that each addition need not wait for the last.
    let (mut sums, mut at) = ([0.0; 4], 0);
    while at < a.len() {
        sums = [
            sums[0] + a[at] * b[at],
            sums[1] + a[at + 1] * b[at + 1],
            sums[2] + a[at + 2] * b[at + 2],
            sums[3] + a[at + 3] * b[at + 3],
        ];
        at += 4;
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

impl Triangle {
    pub fn new(width: usize) -> Self {
        Self { width, entries: vec![0.0; width * width], waiting: vec![0.0; width * BLOCK], count: 0 }
    }

    #[inline]
    pub fn push(&mut self, row: &[f64]) {
        for (column, &entry) in row.iter().enumerate() {
            self.waiting[column * BLOCK + self.count] = entry;
        }
        self.count += 1;
        if self.count == BLOCK {
            self.fold();
        }
    }

    /// With all its rows in it. `None` if they are not finite.
    pub fn finish(mut self) -> Option<Self> {
        self.fold();
        self.entries.iter().all(|entry| (entry * entry).is_finite()).then_some(self)
    }

    fn fold(&mut self) {
        let (count, length) = (self.count, self.count.next_multiple_of(4));
        self.waiting.chunks_mut(BLOCK).for_each(|column| column[count..length].fill(0.0));
        for (at, row) in self.entries.chunks_mut(self.width).enumerate() {
            let (own, later) = self.waiting[at * BLOCK..].split_at_mut(BLOCK);
            let (own, pivot) = (&own[..length], row[at]);
            let below = dot(own, own);
            if below == 0.0 {
                continue;
            }
            row[at] = -(pivot * pivot + below).sqrt().copysign(pivot);
            let (head, new) = (pivot - row[at], row[at]);
            for (entry, column) in row[at + 1..].iter_mut().zip(later.chunks_mut(BLOCK)) {
                let factor = (*entry + dot(own, column) / head) / new;
                *entry += factor * head;
                column.iter_mut().zip(own).for_each(|(value, own)| *value += factor * own);
            }
        }
        self.count = 0;
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row * self.width + column]
    }

    /// The product of two columns of the whole matrix.
    pub fn product(&self, a: usize, b: usize) -> f64 {
        (0..=a.min(b)).map(|row| self.at(row, a) * self.at(row, b)).sum()
    }

    pub fn length(&self, column: usize) -> f64 {
        self.product(column, column).sqrt()
    }

    /// That of some of the columns.
    pub fn select(&self, columns: &[usize]) -> Self {
        let mut selected = Self::new(columns.len());
        for row in 0..self.width {
            selected.push(&columns.iter().map(|&column| self.at(row, column)).collect::<Vec<_>>());
        }
        selected.fold();
        selected
    }

    /// The multiples of some `columns` that cancel most of the column `right`, then the lengths of what they cancel and
    /// of what is left. A column gets none if less than the part `dependent` of it lies outside those before it.
    pub fn cancel(&self, columns: &[usize], right: usize, dependent: f64) -> (Vec<f64>, f64, f64) {
        let mut kept = [columns, &[right]].concat();
        loop {
            let is_whole = kept.iter().copied().eq(0..self.width);
            let selected = (!is_whole).then(|| self.select(&kept));
            let (own, last) = (selected.as_ref().unwrap_or(self), kept.len() - 1);
            if let Some(at) = (0..last).find(|&at| own.at(at, at).abs() <= dependent * own.length(at)) {
                kept.remove(at);
                continue;
            }
            let mut solution: Vec<f64> = (0..last).map(|row| -own.at(row, last)).collect();
            let cancelled = super::norm(&solution);
            own.substitute(&mut solution);
            let multiple = |column| kept[..last].iter().position(|own| own == column).map_or(0.0, |at| solution[at]);
            return (columns.iter().map(multiple).collect(), cancelled, own.at(last, last).abs());
        }
    }

    /// Back substitution in the first rows and columns. A pivot is at least the rounding of its column.
    fn substitute(&self, vector: &mut [f64]) {
        for row in (0..vector.len()).rev() {
            let known: f64 =
                (row + 1..vector.len()).map(|column| expr::chain(self.at(row, column), vector[column])).sum();
            let pivot = self.at(row, row).abs().max(f64::EPSILON * self.length(row)).copysign(self.at(row, row));
            vector[row] = expr::chain(vector[row] - known, pivot.recip());
        }
    }

    /// The rows of its inverse, whose products are the entries of the inverse of `A'A`.
    pub fn inverse(&self) -> Vec<Vec<f64>> {
        let mut rows = vec![Vec::new(); self.width];
        for column in 0..self.width {
            let mut unit: Vec<f64> = (0..self.width).map(|row| f64::from(row == column)).collect();
            self.substitute(&mut unit);
            rows.iter_mut().zip(unit).for_each(|(row, entry)| row.push(entry));
        }
        rows
    }
}
