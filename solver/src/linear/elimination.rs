//! Sparse Gaussian elimination of any matrix, which reveals its rank, in any [`Field`].
//!
//! faer's sparse LU and QR do not reveal rank, and neither it nor nalgebra can compute in fractions or in numbers that
//! carry their rounding. Pivots are chosen by Markowitz's rule with a threshold.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Debug;

use super::Pattern;
use crate::tolerances::{LEAST_ROW_SIZE, PIVOT_THRESHOLD};

const BALANCING_PASSES: usize = 4;

/// The numbers of an elimination, and what it records.
pub(crate) trait Field {
    /// Its default is zero.
    type Number: Clone + Debug + Default;

    /// Whether an entry can be dropped.
    fn is_zero(number: &Self::Number) -> bool;
    /// Whether an entry is no pivot.
    fn may_be_zero(number: &Self::Number) -> bool;
    /// Whether it is a pivot that leaves no doubt of the rank.
    fn is_firm(&self, number: &Self::Number) -> bool;
    /// Larger pivots are preferred.
    fn size(number: &Self::Number) -> f64;
    /// The multiple of the pivot's row that clears `entry` from row `target`.
    fn multiplier(&mut self, target: usize, entry: &Self::Number, pivot: &Pivot<Self::Number>) -> Self::Number;
    /// `from - a * b`.
    fn less_product(&mut self, from: &Self::Number, a: &Self::Number, b: &Self::Number) -> Self::Number;
    /// Whether to give up, which leaves the factors without meaning.
    fn is_spent(&self) -> bool {
        false
    }
}

#[derive(Clone, Debug)]
pub(super) struct Entry<T> {
    pub column: usize,
    pub number: T,
}

#[derive(Debug)]
pub(crate) struct Pivot<T> {
    pub row: usize,
    pub column: usize,
    pub number: T,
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
pub(super) struct SparseRow<T> {
    /// By column. In a row with a pivot, these are the entries to the right of it.
    pub entries: Vec<Entry<T>>,
    weight: f64,
    is_done: bool,
}

/// The factors of a matrix. Its buffers serve one matrix after another.
#[derive(Debug, Default)]
pub(crate) struct Elimination<A: Field> {
    pub(super) arithmetic: A,
    pub(super) rows: Vec<SparseRow<A::Number>>,
    columns: Vec<Column>,
    pub(super) pivots: Vec<Pivot<A::Number>>,
    /// The columns without a pivot.
    pub free: Vec<usize>,
    /// The rows without a pivot, which are sums of the others.
    pub spare: Vec<usize>,
    /// Whether a pivot was so near to its disturbance that the rank is not clear.
    pub is_shaky: bool,
    queue: BinaryHeap<Reverse<(bool, usize, usize)>>,
    candidates: Vec<(usize, A::Number)>,
    merged: Vec<Entry<A::Number>>,
}

impl<A: Field> Elimination<A> {
    /// Factors the first rows of a matrix, and returns about how much work that was. The last `sides` columns are
    /// right sides, which get no pivot. If the `sizes` of the rows' terms are given, pivots are chosen relative to them
    /// (Skeel's scaling), so that of two rows that say the same the sharper one is kept.
    pub(super) fn eliminate(
        &mut self,
        pattern: &Pattern,
        entries: &[A::Number],
        shape: (usize, usize),
        sides: usize,
        sizes: Option<&[f64]>,
    ) -> usize {
        self.load(pattern, entries, shape);
        match sizes {
            Some(sizes) => {
                self.rows.iter_mut().zip(sizes).for_each(|(row, size)| row.weight = size.max(LEAST_ROW_SIZE).recip())
            }
            None => self.balance(),
        }
        let mut work = entries.len();
        self.queue.extend(self.columns.iter().enumerate().map(|(at, column)| Reverse((false, column.count, at))));
        while let Some(Reverse((was_postponed, count, at))) = self.queue.pop().filter(|_| !self.arithmetic.is_spent()) {
            let column = &self.columns[at];
            if column.is_done || at + sides >= shape.1 || (column.is_postponed, column.count) != (was_postponed, count)
            {
                continue;
            }
            self.gather(at);
            let firm = self.choose(|number| self.arithmetic.is_firm(number));
            if firm.is_none() && !was_postponed {
                self.columns[at].is_postponed = true;
                self.queue.push(Reverse((true, count, at)));
                continue;
            }
            self.columns[at].is_done = true;
            let is_firm = firm.is_some();
            match firm.or_else(|| self.choose(|number| !A::may_be_zero(number))) {
                Some((row, number)) => {
                    self.is_shaky |= !is_firm;
                    work += self.pivot(Pivot { row, column: at, number });
                }
                None => self.free.push(at),
            }
        }
        self.spare.extend((0..shape.0).filter(|&row| !self.rows[row].is_done));
        4 * work
    }

    pub(super) fn width(&self) -> usize {
        self.columns.len()
    }

    fn load(&mut self, pattern: &Pattern, entries: &[A::Number], (height, width): (usize, usize)) {
        self.rows.resize_with(height, SparseRow::default);
        self.columns.resize_with(width, Column::default);
        for column in &mut self.columns {
            column.holders.clear();
            *column = Column { holders: std::mem::take(&mut column.holders), ..Column::default() };
        }
        for (index, row) in self.rows.iter_mut().enumerate() {
            let given =
                pattern.span(index).map(|at| Entry { column: pattern.columns[at], number: entries[at].clone() });
            row.entries.clear();
            row.entries.extend(given.filter(|entry| !A::is_zero(&entry.number)));
            row.entries.sort_unstable_by_key(|entry| entry.column);
            row.is_done = false;
            for entry in &row.entries {
                self.columns[entry.column].holders.push(index);
                self.columns[entry.column].count += 1;
            }
        }
        self.pivots.clear();
        self.queue.clear();
        self.free.clear();
        self.spare.clear();
        self.is_shaky = false;
    }

    /// Weighs the rows by geometric scaling of rows and columns. The weights only guide the choice of pivots.
    fn balance(&mut self) {
        fn levels<A: Field>(row: &SparseRow<A::Number>) -> impl Iterator<Item = (usize, f64)> {
            let exponent = |x: f64| (x.to_bits() >> 52) as f64 - 1023.0;
            let clear = row.entries.iter().filter(|entry| !A::may_be_zero(&entry.number));
            clear.map(move |entry| (entry.column, exponent(A::size(&entry.number))))
        }
        let mean = |(sum, count): (f64, f64)| sum / count.max(1.0);
        for _ in 0..BALANCING_PASSES {
            for row in &mut self.rows {
                let scaled = levels::<A>(row).map(|(column, level)| level - mean(self.columns[column].level));
                row.weight = mean(scaled.fold((0.0, 0.0), |(sum, count), level| (sum + level, count + 1.0)));
            }
            self.columns.iter_mut().for_each(|column| column.level = (0.0, 0.0));
            for row in &self.rows {
                for (column, level) in levels::<A>(row) {
                    let (sum, count) = &mut self.columns[column].level;
                    (*sum, *count) = (*sum + level - row.weight, *count + 1.0);
                }
            }
        }
        for row in &mut self.rows {
            let scaled = levels::<A>(row).map(|(column, level)| level - mean(self.columns[column].level));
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
                self.candidates.push((holder, entries[at].number.clone()));
            }
        }
    }

    /// Among the large candidates, the one in the shortest row.
    fn choose(&self, is_fit: impl Fn(&A::Number) -> bool) -> Option<(usize, A::Number)> {
        let fit = || self.candidates.iter().filter(|(_, number)| is_fit(number));
        let size = |(row, number): &(usize, A::Number)| A::size(number) * self.rows[*row].weight;
        let least = PIVOT_THRESHOLD * fit().map(size).fold(0.0, f64::max);
        let length = |row: usize| self.rows[row].entries.len();
        let large = fit().filter(|&candidate| size(candidate) >= least);
        large.min_by(|&a, &b| length(a.0).cmp(&length(b.0)).then(size(b).total_cmp(&size(a)))).cloned()
    }

    fn pivot(&mut self, pivot: Pivot<A::Number>) -> usize {
        let mut source = std::mem::take(&mut self.rows[pivot.row].entries);
        source.retain(|entry| !self.columns[entry.column].is_done);
        for index in 0..self.candidates.len() {
            let (target, ref number) = self.candidates[index];
            if target != pivot.row && !self.arithmetic.is_spent() {
                let factor = self.arithmetic.multiplier(target, number, &pivot);
                self.subtract(target, &factor, &source);
            }
        }
        for entry in &source {
            let column = &mut self.columns[entry.column];
            column.count -= 1;
            self.queue.push(Reverse((column.is_postponed, column.count, entry.column)));
        }
        let work = self.candidates.len() * (source.len() + 1);
        self.rows[pivot.row] = SparseRow { entries: source, weight: 0.0, is_done: true };
        self.pivots.push(pivot);
        work
    }

    fn subtract(&mut self, target: usize, factor: &A::Number, source: &[Entry<A::Number>]) {
        let Self { rows, columns, merged, arithmetic, .. } = self;
        let entries = &mut rows[target].entries;
        let fill = |column: &mut Column| {
            column.holders.push(target);
            column.count += 1;
        };
        // A long row is changed in place, or else one sum over all unknowns would make the work quadratic.
        if entries.len() > 16 * (source.len() + 1) {
            for &Entry { column, ref number } in source {
                let at = entries.binary_search_by_key(&column, |entry| entry.column).unwrap_or_else(|at| {
                    entries.insert(at, Entry { column, number: A::Number::default() });
                    fill(&mut columns[column]);
                    at
                });
                entries[at].number = arithmetic.less_product(&entries[at].number, factor, number);
            }
            return;
        }
        merged.clear();
        let mut next = 0;
        for &Entry { column, ref number } in source {
            while next < entries.len() && entries[next].column < column {
                if !columns[entries[next].column].is_done {
                    merged.push(Entry { number: std::mem::take(&mut entries[next].number), ..entries[next] });
                }
                next += 1;
            }
            let mut old = A::Number::default();
            if next < entries.len() && entries[next].column == column {
                old = std::mem::take(&mut entries[next].number);
                next += 1;
            } else {
                fill(&mut columns[column]);
            }
            let number = arithmetic.less_product(&old, factor, number);
            if A::is_zero(&number) {
                columns[column].count -= 1;
            } else {
                merged.push(Entry { column, number });
            }
        }
        merged.extend(entries.drain(next..).filter(|entry| !columns[entry.column].is_done));
        std::mem::swap(entries, merged);
    }
}
