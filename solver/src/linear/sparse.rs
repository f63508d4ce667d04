//! Sparse LU in COLAMD order. It keeps to faer's simplicial code, whose factors can be read.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::colamd;
use faer::sparse::linalg::lu::simplicial::{self, SimplicialLu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};

use super::Pattern;

#[derive(Debug)]
pub(super) struct SparseLu {
    /// The matrix by columns, and where each entry is in the matrix by rows.
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
    origins: Vec<usize>,
    /// Permutations with their inverses.
    row_order: [Vec<usize>; 2],
    column_order: [Vec<usize>; 2],
    lu: SimplicialLu<usize, f64>,
    is_factored: bool,
}

impl SparseLu {
    pub fn new(pattern: &Pattern, size: usize) -> Self {
        let (Pattern { ends, columns: rows, .. }, origins) = pattern.transposed(size, size);
        let starts: Vec<usize> = [0].into_iter().chain(ends).collect();
        let identity = || [(0..size).collect::<Vec<_>>(), (0..size).collect()];
        let find_order = || {
            let [mut order, mut inverse] = identity();
            let shape = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &rows);
            let memory = &mut MemBuffer::new(colamd::order_scratch::<usize>(size, size, rows.len()));
            let ordered =
                colamd::order(&mut order, &mut inverse, shape, colamd::Control::default(), MemStack::new(memory));
            if ordered.is_ok() { [order, inverse] } else { identity() }
        };
        let known = pattern.order.get_or_init(find_order);
        let column_order = if known[0].len() == size { known.clone() } else { find_order() };
        let (values, lu) = (vec![0.0; rows.len()], SimplicialLu::new());
        Self { starts, rows, values, origins, row_order: identity(), column_order, lu, is_factored: false }
    }

    pub fn factor(&mut self, values: &[f64], weights: &[f64]) -> usize {
        let size = weights.len();
        for ((value, &origin), &row) in self.values.iter_mut().zip(&self.origins).zip(&self.rows) {
            *value = values[origin] * weights[row];
        }
        let shape = SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows);
        let memory = &mut MemBuffer::new(simplicial::factorize_simplicial_numeric_lu_scratch::<usize, f64>(size, size));
        let [order, inverse] = &mut self.row_order;
        self.is_factored = simplicial::factorize_simplicial_numeric_lu(
            order,
            inverse,
            &mut self.lu,
            SparseColMatRef::new(shape, &self.values),
            permutation(&self.column_order),
            MemStack::new(memory),
        )
        .is_ok();
        let filled = if self.is_factored { self.lu.l_factor_unsorted().val().len() } else { self.rows.len() };
        filled * (8 + filled / size)
    }

    pub fn solve(&self, vector: &mut [f64]) -> bool {
        if self.is_factored {
            let size = vector.len();
            let memory = &mut MemBuffer::new(simplicial::solve_in_place_scratch::<usize, f64>(size, 1, Par::Seq));
            self.lu.solve_in_place_with_conj(
                permutation(&self.row_order),
                permutation(&self.column_order),
                Conj::No,
                MatMut::from_column_major_slice_mut(vector, size, 1),
                Par::Seq,
                MemStack::new(memory),
            );
        }
        self.is_factored
    }

    /// Substitution with the size of every entry, so that nothing cancels (Higham, 2002, sections 8.2 and 9.3).
    pub fn compare(&self, sizes: &[f64], reach: &[f64], bound: &mut [f64]) {
        if !self.is_factored {
            return bound.fill(f64::INFINITY);
        }
        let (lower, upper, columns) = (self.lu.l_factor_unsorted(), self.lu.u_factor_unsorted(), &self.column_order[0]);
        let mut image = vec![0.0; sizes.len()];
        for (column, &unknown) in columns.iter().enumerate() {
            let rounding = (upper.val_of_col(column).len() + 2) as f64 * f64::EPSILON * reach[unknown];
            magnitudes(upper, column).for_each(|(row, size)| image[row] += size * rounding);
        }
        let mut vector: Vec<f64> = self.row_order[0].iter().map(|&row| sizes[row]).collect();
        for column in 0..sizes.len() {
            vector[column] += image[column];
            let carried = vector[column] + image[column];
            magnitudes(lower, column)
                .filter(|&(row, _)| row != column)
                .for_each(|(row, size)| vector[row] += size * carried);
        }
        for (column, &unknown) in columns.iter().enumerate().rev() {
            let pivot = magnitudes(upper, column).find(|&(row, _)| row == column).map_or(0.0, |(_, size)| size);
            bound[unknown] = vector[column] / pivot;
            magnitudes(upper, column).for_each(|(row, size)| vector[row] += size * bound[unknown]);
        }
    }
}

/// The rows of the entries in a column, with their sizes.
fn magnitudes(matrix: SparseColMatRef<'_, usize, f64>, column: usize) -> impl Iterator<Item = (usize, f64)> {
    matrix.symbolic().row_idx_of_col(column).zip(matrix.val_of_col(column).iter().map(|value| value.abs()))
}

fn permutation([order, inverse]: &[Vec<usize>; 2]) -> PermRef<'_, usize> {
    PermRef::new_checked(order, inverse, order.len())
}
