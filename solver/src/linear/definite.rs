//! Cholesky's factors, by supernodes, of a large matrix that is symmetric and positive definite once its rows are put in
//! order and scaled. Laws of conduction, diffusion and elasticity give such matrices.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::{Pattern, max_norm};
use crate::tolerances::{ASYMMETRY, SOLUTION_RESIDUE};

/// Each entry's mirror image is looked for along a row, so those must be short.
const LONGEST_ROW: usize = 64;

/// A matrix in symmetric form.
#[derive(Debug)]
struct Symmetric {
    /// The row of the original that has each diagonal entry, and what it is multiplied by.
    rows: Vec<usize>,
    scales: Vec<f64>,
    starts: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

/// For each column, a row whose largest entry is in it. Rows that have several choose last.
fn diagonal(pattern: &Pattern, values: &[f64], size: usize) -> Option<Vec<usize>> {
    let (mut rows, mut undecided) = (vec![usize::MAX; size], Vec::new());
    let largest = |row: usize| {
        let top = max_norm(&values[pattern.span(row)]);
        pattern.span(row).filter(move |&at| values[at].abs() == top).map(|at| pattern.columns[at])
    };
    let mut claim =
        |row: usize| largest(row).find(|&column| rows[column] == usize::MAX).map(|column| rows[column] = row);
    for row in 0..size {
        (pattern.row(row).len() <= LONGEST_ROW).then_some(())?;
        if largest(row).count() == 1 { claim(row)? } else { undecided.push(row) }
    }
    undecided.into_iter().try_for_each(claim)?;
    Some(rows)
}

impl Symmetric {
    fn new(pattern: &Pattern, values: &[f64], size: usize) -> Option<Self> {
        u32::try_from(pattern.entries(size)).ok()?;
        let (rows, mut scales) = (diagonal(pattern, values, size)?, vec![0.0_f64; size]);
        let entries = |place: usize| pattern.span(rows[place]).map(|at| (pattern.columns[at], values[at]));
        let entry = |place: usize, column: usize| entries(place).find(|own| own.0 == column).map(|own| own.1);
        // The scale of one row fixes those of its neighbours.
        for first in 0..size {
            let mut reached = Vec::new();
            if scales[first] == 0.0 {
                scales[first] = entry(first, first)?.signum();
                reached.push(first);
            }
            let mut next = 0;
            while let Some(&place) = reached.get(next) {
                next += 1;
                for (column, value) in entries(place) {
                    let (own, mirrored) = (scales[place] * value, entry(column, place)?);
                    if scales[column] == 0.0 && own != 0.0 {
                        scales[column] = Some(own / mirrored).filter(|scale| scale.is_normal())?;
                        reached.push(column);
                    }
                    let is_equal = (own - scales[column] * mirrored).abs() <= ASYMMETRY * own.abs();
                    (is_equal && (own != 0.0 || mirrored == 0.0)).then_some(())?;
                }
            }
        }
        let (mut starts, mut columns, mut scaled) = (vec![0], Vec::new(), Vec::new());
        for (place, scale) in scales.iter().enumerate() {
            columns.extend(entries(place).map(|(column, _)| column as u32));
            scaled.extend(entries(place).map(|(_, value)| scale * value));
            starts.push(columns.len() as u32);
        }
        Some(Self { rows, scales, starts, columns, values: scaled })
    }

    fn shape(&self) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_unsorted_checked(
            self.rows.len(),
            self.rows.len(),
            &self.starts,
            None,
            &self.columns,
        )
    }

    fn entries(&self, place: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.starts[place] as usize..self.starts[place + 1] as usize;
        span.map(|at| (self.columns[at] as usize, self.values[at]))
    }

    /// A row times a vector, and the size of the terms of that.
    fn product(&self, place: usize, vector: &[f64]) -> (f64, f64) {
        let terms = self.entries(place).map(|(column, value)| value * vector[column]);
        terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    }
}

#[derive(Debug)]
pub(super) struct Cholesky {
    matrix: Symmetric,
    symbolic: SymbolicCholesky<u32>,
    factor: Vec<f64>,
}

impl Cholesky {
    /// `None` unless the matrix is such a one. `earlier` factors of the same pattern may save the search for an order.
    pub fn new(pattern: &Pattern, values: &[f64], size: usize, earlier: Option<Self>) -> Option<Self> {
        let matrix = Symmetric::new(pattern, values, size)?;
        let (symbolic, mut factor) = match earlier.filter(|earlier| earlier.matrix.rows == matrix.rows) {
            Some(earlier) => (earlier.symbolic, earlier.factor),
            None => {
                let order = SymmetricOrdering::Amd;
                let symbolic =
                    factorize_symbolic_cholesky(matrix.shape(), Side::Upper, order, Default::default()).ok()?;
                let factor = vec![0.0; symbolic.len_val()];
                (symbolic, factor)
            }
        };
        let memory = &mut MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
        let (entries, stack) = (SparseColMatRef::new(matrix.shape(), &matrix.values), MemStack::new(memory));
        let (unaltered, parameters) = Default::default();
        symbolic
            .factorize_numeric_llt(&mut factor, entries, Side::Upper, unaltered, Par::Seq, stack, parameters)
            .ok()?;
        Some(Self { matrix, symbolic, factor })
    }

    /// About how much work it was.
    pub fn work(&self) -> usize {
        self.factor.len() * (8 + self.factor.len() / self.matrix.rows.len())
    }

    fn substitute(&self, vector: &mut [f64]) {
        let memory = &mut MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let side = MatMut::from_column_major_slice_mut(vector, self.matrix.rows.len(), 1);
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            side,
            Par::Seq,
            MemStack::new(memory),
        );
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let mut side: Vec<f64> =
            self.matrix.rows.iter().zip(&self.matrix.scales).map(|(&row, by)| by * vector[row]).collect();
        self.substitute(&mut side);
        vector.copy_from_slice(&side);
    }

    /// The same bound as [that of sparse factors](super::sparse::SparseLu::compare), for an M-matrix: its inverse has no
    /// negative entry, so a positive vector whose image is at least some side is at least the solution for that side.
    pub fn compare(&self, sizes: &[f64], reach: &[f64], bound: &mut [f64]) {
        let (matrix, places) = (&self.matrix, 0..sizes.len());
        let residue = |place: usize, vector: &[f64]| SOLUTION_RESIDUE * matrix.product(place, vector).1;
        let side = |place: usize| matrix.scales[place].abs() * sizes[matrix.rows[place]] + residue(place, reach);
        let side: Vec<f64> = places.clone().map(side).collect();
        let mut first = side.clone();
        self.substitute(&mut first);
        places.clone().for_each(|place| bound[place] = 1.1 * side[place] + 2.0 * residue(place, &first));
        self.substitute(bound);
        let holds = |place: usize| {
            let (image, size) = matrix.product(place, bound);
            let has_signs = matrix.entries(place).all(|(column, value)| column == place || value <= 0.0);
            has_signs && bound[place] > 0.0 && image - LONGEST_ROW as f64 * f64::EPSILON * size > side[place]
        };
        if !places.into_iter().all(holds) {
            bound.fill(f64::INFINITY);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_grid_with_shuffled_and_scaled_rows_gives_back_a_planted_solution_within_the_bound() {
        let (side, random) = (23_usize, &mut Random::default());
        let (size, mut pattern, mut values) = (side * side, Pattern::default(), Vec::new());
        for node in (0..size).map(|row| row * 7 % size) {
            let (i, j, scale) = (node / side, node % side, random.about_one() * 1e3);
            let around = [(i + 1, j), (i.wrapping_sub(1), j), (i, j), (i, j + 1), (i, j.wrapping_sub(1))];
            let columns: Vec<_> = around.iter().filter(|(i, j)| *i.max(j) < side).map(|(i, j)| i * side + j).collect();
            values.extend(columns.iter().map(|&column| if column == node { 4.0 * scale } else { -scale }));
            pattern.push_row(columns);
        }
        let factors = Cholesky::new(&pattern, &values, size, None).unwrap();
        let planted: Vec<f64> = (0..size).map(|_| random.between(1.0, 2.0)).collect();
        let image = |row| pattern.span(row).map(|at| values[at] * planted[pattern.columns[at]]).sum::<f64>();
        let (mut found, mut bound): (Vec<f64>, _) = ((0..size).map(image).collect(), vec![0.0; size]);
        factors.compare(&found.iter().map(|value| value.abs()).collect::<Vec<_>>(), &planted, &mut bound);
        factors.solve(&mut found);
        assert!(
            (0..size)
                .all(|at| (found[at] - planted[at]).abs() < 1e-11 && planted[at] <= bound[at] && bound[at] < 100.0)
        );
        values[0] *= 1.001;
        assert!(Cholesky::new(&pattern, &values, size, None).is_none());
    }
}
