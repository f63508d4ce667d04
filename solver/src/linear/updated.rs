//! The factors of a sparse square matrix in which one column after another is exchanged, as in the simplex method: LU
//! by [`Elimination`], and the product form for the exchanges. faer cannot update its factors, nor name the columns that
//! make a matrix singular.

use super::elimination::{Field, Pivot};
use super::{Elimination, Pattern, Scalar};
use crate::tolerances::PIVOT_OVER_RESIDUE;

/// After so many exchanges, their errors call for new factors.
const MOST_EXCHANGES: usize = 150;

/// A sparse matrix by rows, with its values.
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseMatrix<N> {
    pattern: Pattern,
    values: Vec<N>,
}

impl<N: Scalar> SparseMatrix<N> {
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, N)>) {
        let values = &mut self.values;
        self.pattern.push_row(entries.into_iter().map(|(column, value)| {
            values.push(value);
            column
        }));
    }

    pub fn height(&self) -> usize {
        self.pattern.height()
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, N)> + Clone + '_ {
        let span = self.pattern.span(row);
        self.pattern.columns[span.clone()].iter().copied().zip(self.values[span].iter().copied())
    }

    pub fn transposed(&self, width: usize) -> Self {
        let (pattern, origins) = self.pattern.transposed(self.height(), width);
        Self { pattern, values: origins.into_iter().map(|at| self.values[at]).collect() }
    }

    /// Adds `factor` times a row to `sum`.
    #[inline]
    pub fn add_row(&self, row: usize, factor: N, sum: &mut [N]) {
        if !factor.is_zero() {
            self.row(row).for_each(|(column, entry)| sum[column] = sum[column] + factor * entry);
        }
    }

    fn of_triples(size: usize, triples: &mut [(usize, usize, N)]) -> Self {
        triples.sort_unstable_by_key(|&(row, ..)| row);
        let (mut matrix, mut rest) = (Self::default(), &*triples);
        for row in 0..size {
            let (own, later) = rest.split_at(rest.iter().take_while(|triple| triple.0 == row).count());
            matrix.push_row(own.iter().map(|&(_, column, value)| (column, value)));
            rest = later;
        }
        matrix
    }
}

/// Records the multipliers of an elimination, as the row of the pivot, the row that it clears, and the multiple.
#[derive(Debug, Default)]
struct Multipliers<N>(Vec<(usize, usize, N)>);

impl<N: Scalar> Field for Multipliers<N> {
    type Number = N;

    fn is_zero(number: &N) -> bool {
        number.is_zero()
    }

    fn may_be_zero(number: &N) -> bool {
        number.size() <= PIVOT_OVER_RESIDUE * N::RESIDUE
    }

    fn is_firm(&self, number: &N) -> bool {
        !Self::may_be_zero(number)
    }

    fn size(number: &N) -> f64 {
        number.size()
    }

    fn multiplier(&mut self, target: usize, entry: &N, pivot: &Pivot<N>) -> N {
        let multiplier = *entry / pivot.number;
        self.0.push((pivot.row, target, multiplier));
        multiplier
    }

    fn less_product(&mut self, from: &N, a: &N, b: &N) -> N {
        *from - *a * *b
    }
}

/// What is eliminated is the transpose, whose rows are the columns of the matrix. All is numbered in the order of the pivots.
#[derive(Debug, Default)]
pub(crate) struct UpdatedLu<N: Scalar> {
    elimination: Elimination<Multipliers<N>>,
    /// The column and the row of each pivot.
    orders: [Vec<usize>; 2],
    reciprocals: Vec<N>,
    /// Each triangle in both directions, so that every substitution passes over zeros.
    lower: [SparseMatrix<N>; 2],
    upper: [SparseMatrix<N>; 2],
    /// The place and the pivot of each exchange, and the rest of its column.
    exchanges: Vec<(usize, N)>,
    etas: SparseMatrix<N>,
    /// The work of factoring, less what the exchanges have cost since.
    credit: usize,
    buffer: Vec<N>,
}

impl<N: Scalar> UpdatedLu<N> {
    /// Factors the matrix whose columns are the `chosen` rows of `columns`. If it is singular, gives the places of the
    /// columns without a pivot, each with a row that has none.
    pub fn factor(&mut self, columns: &SparseMatrix<N>, chosen: &[usize]) -> Result<(), Vec<(usize, usize)>> {
        let size = chosen.len();
        let mut matrix = SparseMatrix::default();
        chosen.iter().for_each(|&column| matrix.push_row(columns.row(column)));
        let (mut pivots, Multipliers(mut multipliers)) = singletons(&matrix);
        let mut is_done = [vec![false; size], vec![false; size]];
        pivots.iter().for_each(|pivot| (is_done[0][pivot.row], is_done[1][pivot.column]) = (true, true));
        let [places, rows] = is_done.each_ref().map(|done| (0..size).filter(|&at| !done[at]).collect::<Vec<_>>());
        let (mut kernel, mut sizes, numbers) = (SparseMatrix::default(), Vec::new(), ranks(&rows, size));
        for &place in &places {
            let open = matrix.row(place).filter(|&(row, _)| !is_done[1][row]);
            sizes.push(open.clone().fold(0.0, |most, (_, entry)| entry.size().max(most)));
            kernel.push_row(open.map(|(row, entry)| (numbers[row], entry)));
        }
        let elimination = &mut self.elimination;
        elimination.arithmetic.0.clear();
        let work = elimination.eliminate(&kernel.pattern, &kernel.values, (rows.len(), rows.len()), 0, Some(&sizes));
        if !elimination.free.is_empty() {
            let pairs = elimination.spare.iter().zip(&elimination.free);
            return Err(pairs.map(|(&place, &row)| (places[place], rows[row])).collect());
        }
        let mut upper = SparseMatrix::default();
        pivots.iter().for_each(|_| upper.push_row([]));
        let renumbered = |pivot: &Pivot<N>| Pivot { row: places[pivot.row], column: rows[pivot.column], ..*pivot };
        pivots.extend(elimination.pivots.iter().map(renumbered));
        self.orders = [pivots.iter().map(|it| it.row).collect(), pivots.iter().map(|it| it.column).collect()];
        self.reciprocals = pivots.iter().map(|pivot| N::from(1.0) / pivot.number).collect();
        let [place_ranks, row_ranks] = self.orders.each_ref().map(|order| ranks(order, size));
        for pivot in &elimination.pivots {
            let entries = elimination.rows[pivot.row].entries.iter();
            upper.push_row(entries.map(|entry| (row_ranks[rows[entry.column]], entry.number / pivot.number)));
        }
        multipliers.extend(elimination.arithmetic.0.iter().map(|&(from, to, by)| (places[from], places[to], by)));
        multipliers.iter_mut().for_each(|(from, to, _)| (*from, *to) = (place_ranks[*from], place_ranks[*to]));
        let lower = SparseMatrix::of_triples(size, &mut multipliers);
        self.credit = work + 40 * (size + lower.values.len() + upper.values.len());
        [self.lower, self.upper] = [lower, upper].map(|triangle| [triangle.transposed(size), triangle]);
        (self.exchanges, self.etas) = Default::default();
        Ok(())
    }

    /// Whether no column has been exchanged since the matrix was factored.
    pub fn is_fresh(&self) -> bool {
        self.exchanges.is_empty()
    }

    /// Whether it is time to factor the matrix again.
    pub fn is_worn(&self) -> bool {
        self.credit == 0 || self.exchanges.len() >= MOST_EXCHANGES
    }

    /// Puts a column at `place`, given what [`solve`](Self::solve) makes of it.
    pub fn exchange(&mut self, place: usize, solved: &[N]) {
        self.exchanges.push((place, solved[place]));
        self.etas.push_row(solved.iter().copied().enumerate().filter(|&(at, entry)| at != place && !entry.is_zero()));
        self.credit = self.credit.saturating_sub(self.etas.values.len() / 2);
    }

    /// Replaces a right side by the solution.
    pub fn solve(&mut self, vector: &mut [N]) {
        self.substitute(vector, false);
        for (at, &(place, pivot)) in self.exchanges.iter().enumerate() {
            if !vector[place].is_zero() {
                vector[place] = vector[place] / pivot;
                self.etas.add_row(at, -vector[place], vector);
            }
        }
    }

    /// The same for the transposed matrix.
    pub fn solve_transposed(&mut self, vector: &mut [N]) {
        for (at, &(place, pivot)) in self.exchanges.iter().enumerate().rev() {
            let sum = self.etas.row(at).fold(N::default(), |sum, (other, entry)| sum + entry * vector[other]);
            vector[place] = (vector[place] - sum) / pivot;
        }
        self.substitute(vector, true);
    }

    fn substitute(&mut self, vector: &mut [N], is_transposed: bool) {
        let ([places, rows], work) = (&self.orders, &mut self.buffer);
        let (from, forward, backward, to) = match is_transposed {
            true => (places, &self.lower[1], &self.upper[0], rows),
            false => (rows, &self.upper[1], &self.lower[0], places),
        };
        work.clear();
        work.extend(from.iter().map(|&at| vector[at]));
        for (at, &reciprocal) in self.reciprocals.iter().enumerate() {
            if !work[at].is_zero() {
                forward.add_row(at, -work[at], work);
                work[at] = work[at] * reciprocal;
            }
        }
        for (at, &target) in to.iter().enumerate().rev() {
            vector[target] = if work[at].is_zero() { N::default() } else { work[at] };
            backward.add_row(at, -work[at], work);
        }
    }
}

/// The position in `order` of each number below `size`.
fn ranks(order: &[usize], size: usize) -> Vec<usize> {
    let mut ranks = vec![0; size];
    order.iter().enumerate().for_each(|(rank, &at)| ranks[at] = rank);
    ranks
}

/// The pivots in rows with one entry left, which fill nothing in and are most of a basis, and their multipliers.
fn singletons<N: Scalar>(matrix: &SparseMatrix<N>) -> (Vec<Pivot<N>>, Multipliers<N>) {
    let size = matrix.height();
    let (transposed, mut is_done) = (matrix.transposed(size), vec![false; size]);
    let mut counts: Vec<usize> = (0..size).map(|row| matrix.row(row).len()).collect();
    let mut ready: Vec<usize> = (0..size).filter(|&row| counts[row] == 1).collect();
    let (mut pivots, mut multipliers) = (Vec::new(), Multipliers::default());
    while let Some(row) = ready.pop() {
        let last = matrix.row(row).find(|(column, entry)| !is_done[*column] && multipliers.is_firm(entry));
        let Some((column, number)) = last else { continue };
        let pivot = Pivot { row, column, number };
        is_done[column] = true;
        for (target, entry) in transposed.row(column).filter(|&(target, _)| target != row) {
            multipliers.multiplier(target, &entry, &pivot);
            counts[target] -= 1;
            if counts[target] == 1 {
                ready.push(target);
            }
        }
        pivots.push(pivot);
    }
    (pivots, multipliers)
}
