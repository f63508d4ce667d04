//! Sparse Gaussian elimination of any matrix, which reveals its rank.
//!
//! An entry is no pivot if disturbing the data could make it zero. Unlike a bound on singular values, this does not
//! depend on the units of rows or columns, and it tells an ill-conditioned matrix from a singular one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Blurred, Pattern};
use crate::system::random::Random;

/// A pivot is at least this part of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
const BALANCING_PASSES: usize = 4;
/// A multiple of a row that is this small beside the terms that it came from has cancelled.
const CANCELLED: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
struct Entry {
    column: usize,
    number: Blurred,
}

#[derive(Clone, Copy, Debug)]
struct Pivot {
    row: usize,
    column: usize,
    number: Blurred,
}

/// `factor` times row `source` was taken from row `target`.
#[derive(Clone, Copy, Debug)]
struct Operation {
    target: u32,
    source: u32,
    factor: f64,
    is_noise: bool,
}

#[derive(Debug, Default)]
struct Column {
    /// The rows that have had an entry here.
    holders: Vec<usize>,
    /// How many rows without a pivot have one.
    count: usize,
    /// It offered only shaky pivots, so the other columns go first.
    is_postponed: bool,
    is_done: bool,
    /// The logarithm of its typical entry, as a sum and a count.
    level: (f64, f64),
}

#[derive(Debug, Default)]
struct Row {
    /// By column. In a row with a pivot, these are the entries to the right of it.
    entries: Vec<Entry>,
    weight: f64,
    is_done: bool,
}

/// The factors of a matrix. Its buffers serve one matrix after another.
#[derive(Debug, Default)]
pub struct Elimination {
    rows: Vec<Row>,
    columns: Vec<Column>,
    pivots: Vec<Pivot>,
    operations: Vec<Operation>,
    /// The columns without a pivot.
    pub free: Vec<usize>,
    /// The rows without a pivot, which are sums of the others.
    pub spare: Vec<usize>,
    /// Whether a pivot was so near to its disturbance that the rank is not clear.
    pub is_shaky: bool,
    queue: BinaryHeap<Reverse<(bool, usize, usize)>>,
    candidates: Vec<(usize, Blurred)>,
    merged: Vec<Entry>,
    random: Random,
}

impl Elimination {
    /// Factors the first rows of a matrix, and returns about how much work that was. A pivot is shaky if it is
    /// disturbed by more than the fraction `shaky` of itself. If the `sizes` of the rows' terms are given, pivots are
    /// chosen relative to them (Skeel's scaling), so that of two rows that say the same the sharper one is kept.
    pub fn factor(
        &mut self,
        pattern: &Pattern,
        entries: &[Blurred],
        shape: (usize, usize),
        shaky: f64,
        sizes: Option<&[f64]>,
    ) -> usize {
        self.load(pattern, entries, shape);
        match sizes {
            Some(sizes) => {
                self.rows.iter_mut().zip(sizes).for_each(|(row, size)| row.weight = size.max(1e-150).recip())
            }
            None => self.balance(),
        }
        let mut work = entries.len();
        self.queue.extend(self.columns.iter().enumerate().map(|(at, column)| Reverse((false, column.count, at))));
        while let Some(Reverse((was_postponed, count, at))) = self.queue.pop() {
            let column = &self.columns[at];
            if column.is_done || (column.is_postponed, column.count) != (was_postponed, count) {
                continue;
            }
            self.gather(at);
            let firm = self.choose(|number| number.blur() < shaky * number.value.abs() && !number.may_be_zero());
            if firm.is_none() && !was_postponed {
                self.columns[at].is_postponed = true;
                self.queue.push(Reverse((true, count, at)));
                continue;
            }
            self.columns[at].is_done = true;
            match firm.or_else(|| self.choose(|number| !number.may_be_zero())) {
                Some((row, number)) => {
                    self.is_shaky |= firm.is_none();
                    work += self.pivot(Pivot { row, column: at, number });
                }
                None => self.free.push(at),
            }
        }
        self.spare.extend((0..shape.0).filter(|&row| !self.rows[row].is_done));
        4 * work
    }

    fn load(&mut self, pattern: &Pattern, entries: &[Blurred], (height, width): (usize, usize)) {
        self.rows.resize_with(height, Row::default);
        self.columns.resize_with(width, Column::default);
        for column in &mut self.columns {
            column.holders.clear();
            *column = Column { holders: std::mem::take(&mut column.holders), ..Column::default() };
        }
        for (index, row) in self.rows.iter_mut().enumerate() {
            let given = pattern.span(index).map(|at| Entry { column: pattern.columns[at], number: entries[at] });
            row.entries.clear();
            row.entries.extend(given.filter(|entry| entry.number.value != 0.0 || entry.number.blur() != 0.0));
            row.entries.sort_unstable_by_key(|entry| entry.column);
            row.is_done = false;
            for entry in &row.entries {
                self.columns[entry.column].holders.push(index);
                self.columns[entry.column].count += 1;
            }
        }
        self.pivots.clear();
        self.operations.clear();
        self.free.clear();
        self.spare.clear();
        (self.is_shaky, self.random) = (false, Random::default());
    }

    /// Weighs the rows by geometric scaling of rows and columns. The weights only guide the choice of pivots.
    fn balance(&mut self) {
        fn levels(row: &Row) -> impl Iterator<Item = (usize, f64)> {
            let exponent = |x: f64| (x.abs().to_bits() >> 52) as f64 - 1023.0;
            let clear = row.entries.iter().filter(|entry| !entry.number.may_be_zero());
            clear.map(move |entry| (entry.column, exponent(entry.number.value)))
        }
        let mean = |(sum, count): (f64, f64)| sum / count.max(1.0);
        for _ in 0..BALANCING_PASSES {
            for row in &mut self.rows {
                let scaled = levels(row).map(|(column, level)| level - mean(self.columns[column].level));
                row.weight = mean(scaled.fold((0.0, 0.0), |(sum, count), level| (sum + level, count + 1.0)));
            }
            self.columns.iter_mut().for_each(|column| column.level = (0.0, 0.0));
            for row in &self.rows {
                for (column, level) in levels(row) {
                    let (sum, count) = &mut self.columns[column].level;
                    (*sum, *count) = (*sum + level - row.weight, *count + 1.0);
                }
            }
        }
        for row in &mut self.rows {
            let scaled = levels(row).map(|(column, level)| level - mean(self.columns[column].level));
            row.weight = (-scaled.fold(-1000.0, f64::max)).exp2();
        }
    }

    /// Lists the entries of a column in the rows that have no pivot yet.
    fn gather(&mut self, column: usize) {
        let holders = &mut self.columns[column].holders;
        holders.sort_unstable();
        holders.dedup();
        self.candidates.clear();
        for &holder in holders.iter().filter(|&&holder| !self.rows[holder].is_done) {
            let entries = &self.rows[holder].entries;
            if let Ok(at) = entries.binary_search_by_key(&column, |entry| entry.column) {
                self.candidates.push((holder, entries[at].number));
            }
        }
    }

    /// Among the large candidates, the one in the shortest row.
    fn choose(&self, is_fit: impl Fn(Blurred) -> bool) -> Option<(usize, Blurred)> {
        let fit = || self.candidates.iter().copied().filter(|&(_, number)| is_fit(number));
        let size = |(row, number): (usize, Blurred)| number.value.abs() * self.rows[row].weight;
        let least = THRESHOLD * fit().map(size).fold(0.0, f64::max);
        let length = |row: usize| self.rows[row].entries.len();
        let large = fit().filter(|&candidate| size(candidate) >= least);
        large.min_by(|&a, &b| length(a.0).cmp(&length(b.0)).then(size(b).total_cmp(&size(a))))
    }

    fn pivot(&mut self, pivot: Pivot) -> usize {
        let mut source = std::mem::take(&mut self.rows[pivot.row].entries);
        source.retain(|entry| !self.columns[entry.column].is_done);
        for index in 0..self.candidates.len() {
            let (target, number) = self.candidates[index];
            if target != pivot.row {
                let factor = number.over(pivot.number, &mut self.random);
                let (target32, source32, is_noise) = (target as u32, pivot.row as u32, number.may_be_zero());
                self.operations.push(Operation { target: target32, source: source32, factor: factor.value, is_noise });
                self.subtract(target, factor, &source);
            }
        }
        for entry in &source {
            let column = &mut self.columns[entry.column];
            column.count -= 1;
            self.queue.push(Reverse((column.is_postponed, column.count, entry.column)));
        }
        let work = self.candidates.len() * (source.len() + 1);
        self.rows[pivot.row] = Row { entries: source, weight: 0.0, is_done: true };
        self.pivots.push(pivot);
        work
    }

    fn subtract(&mut self, target: usize, factor: Blurred, source: &[Entry]) {
        let Self { rows, columns, merged, random, .. } = self;
        let entries = &mut rows[target].entries;
        let fill = |column: &mut Column| {
            column.holders.push(target);
            column.count += 1;
        };
        // A long row is changed in place, or else one sum over all unknowns would make the work quadratic.
        if entries.len() > 16 * (source.len() + 1) {
            for &Entry { column, number } in source {
                let at = entries.binary_search_by_key(&column, |entry| entry.column).unwrap_or_else(|at| {
                    entries.insert(at, Entry { column, number: Blurred::default() });
                    fill(&mut columns[column]);
                    at
                });
                entries[at].number = entries[at].number.less_product(factor, number, random);
            }
            return;
        }
        merged.clear();
        let mut next = 0;
        for &Entry { column, number } in source {
            while next < entries.len() && entries[next].column < column {
                if !columns[entries[next].column].is_done {
                    merged.push(entries[next]);
                }
                next += 1;
            }
            let mut old = Blurred::default();
            if next < entries.len() && entries[next].column == column {
                old = entries[next].number;
                next += 1;
            } else {
                fill(&mut columns[column]);
            }
            let number = old.less_product(factor, number, random);
            if number.value == 0.0 && number.blur() == 0.0 {
                columns[column].count -= 1;
            } else {
                merged.push(Entry { column, number });
            }
        }
        merged.extend(entries[next..].iter().filter(|entry| !columns[entry.column].is_done));
        std::mem::swap(entries, merged);
    }

    /// The solution of the rows with pivots in which the free columns are zero. `right` is used up.
    pub fn solve(&self, right: &mut [f64], solution: &mut [f64]) {
        for operation in &self.operations {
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
        let (mut vector, random) = (vec![Blurred::default(); self.columns.len()], &mut Random::default());
        for &column in &self.free {
            vector[column] = Blurred::exact(value(column));
        }
        for pivot in self.pivots.iter().rev() {
            let clear = self.rows[pivot.row].entries.iter().filter(|entry| !entry.number.may_be_zero());
            let sum = clear.fold(Blurred::default(), |sum, at| sum.less_product(at.number, vector[at.column], random));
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
        let mut wanted = vec![Tally::default(); self.columns.len()];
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
        for operation in self.operations.iter().rev().filter(|operation| !operation.is_noise) {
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
        if self.sum.abs() <= CANCELLED * self.size { 0.0 } else { self.sum }
    }
}
