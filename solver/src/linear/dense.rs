//! Dense factorizations, all by nalgebra.

use nalgebra::{DMatrix, DVector, Dyn, LU, SymmetricEigen};

use super::Pattern;
use super::vector::view_mut;
use crate::tolerances::LEAST_SINGULAR_VALUE;

const MAX_SVD_SWEEPS: usize = 10_000;
const MAX_SHIFTS: usize = 30;
const MAX_SWEEPS_PER_EIGENVALUE: usize = 100;

/// The first rows of a sparse matrix, each times its weight.
fn expand(pattern: &Pattern, values: &[f64], shape: (usize, usize), weight: impl Fn(usize) -> f64) -> DMatrix<f64> {
    let (height, width) = shape;
    let mut entries = vec![0.0; height * width];
    for row in 0..height {
        for at in pattern.span(row) {
            entries[pattern.columns[at] * height + row] = values[at] * weight(row);
        }
    }
    DMatrix::from_vec(height, width, entries)
}

#[derive(Debug, Default)]
pub(super) struct DenseLu(Option<LU<f64, Dyn, Dyn>>);

impl DenseLu {
    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> usize {
        let size = weights.len();
        self.0 = Some(expand(pattern, values, (size, size), |row| weights[row]).lu());
        size * size * (2 + size / 16)
    }

    pub fn solve(&self, vector: &mut [f64]) -> bool {
        self.0.as_ref().is_some_and(|factors| factors.solve_mut(&mut view_mut(vector)))
    }
}

/// The least-squares problem of a tall matrix, which one QR factorization reduces to a square one (Moré, 1978).
#[derive(Debug)]
pub(crate) struct TallQr {
    triangle: DMatrix<f64>,
    right: DVector<f64>,
}

impl TallQr {
    /// For the first `right.len()` rows, which are at least `width`.
    pub fn new(pattern: &Pattern, values: &[f64], width: usize, right: &[f64]) -> Self {
        let factors = expand(pattern, values, (right.len(), width), |_| 1.0).qr();
        let mut right = DVector::from_column_slice(right);
        factors.q_tr_mul(&mut right);
        Self { triangle: factors.unpack_r(), right: right.rows(0, width).into_owned() }
    }

    /// The `x` for which `|A x - right|^2 + |damping x|^2` is least. False if that is not finite.
    pub fn solve(&self, damping: f64, x: &mut [f64]) -> bool {
        let width = x.len();
        let mut stacked = self.triangle.clone().resize_vertically(2 * width, 0.0);
        stacked.rows_mut(width, width).fill_diagonal(damping);
        let (factors, mut right) = (stacked.qr(), self.right.clone().resize_vertically(2 * width, 0.0));
        factors.q_tr_mul(&mut right);
        x.copy_from_slice(&right.as_slice()[..width]);
        factors.unpack_r().solve_upper_triangular_mut(&mut view_mut(x)) && x.iter().all(|value| value.is_finite())
    }
}

/// The eigenvalues of a symmetric matrix, each with its eigenvector. `None` if an entry is not finite.
pub(crate) fn symmetric_eigen(size: usize, entry: impl FnMut(usize, usize) -> f64) -> Option<Vec<(f64, Vec<f64>)>> {
    if size == 0 {
        return Some(Vec::new());
    }
    let matrix = DMatrix::from_fn(size, size, entry);
    matrix.as_slice().iter().all(|entry| entry.is_finite()).then_some(())?;
    let eigen = SymmetricEigen::try_new(matrix, f64::EPSILON, MAX_SWEEPS_PER_EIGENVALUE * size)?;
    let vectors = eigen.eigenvectors.as_slice().chunks(size).map(<[f64]>::to_vec);
    Some(eigen.eigenvalues.as_slice().iter().copied().zip(vectors).collect())
}

/// Replaces a right side by the solution of a symmetric system, and says whether that is clearly positive definite. If not,
/// its diagonal is raised until it is. Cholesky's method keeps the digits of small parts, however the rows are scaled.
pub(crate) fn solve_definite(entry: impl FnMut(usize, usize) -> f64, vector: &mut [f64]) -> Option<bool> {
    let matrix = DMatrix::from_fn(vector.len(), vector.len(), entry);
    let units = matrix.diagonal().map(|entry| if entry == 0.0 { 1.0 } else { entry.abs().sqrt().recip() });
    let scaled = matrix.map_with_location(|row, column, entry| entry * units[row] * units[column]);
    let shifts = std::iter::successors(Some(LEAST_SINGULAR_VALUE), |shift| Some(10.0 * shift)).take(MAX_SHIFTS);
    let (shift, factors) = [0.0].into_iter().chain(shifts).find_map(|shift| {
        let factors = (&scaled + DMatrix::identity(units.len(), units.len()) * shift).cholesky()?;
        let is_clear = factors.l_dirty().diagonal().iter().all(|pivot| pivot * pivot > LEAST_SINGULAR_VALUE);
        is_clear.then_some((shift, factors))
    })?;
    let solution = factors.solve(&view_mut(vector).component_mul(&units)).component_mul(&units);
    vector.copy_from_slice(solution.as_slice());
    Some(shift == 0.0)
}

/// The pseudo-inverse of a matrix whose rows and columns are scaled to about one.
pub(crate) fn pseudo_inverse(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    matrix.try_svd(true, true, f64::EPSILON, MAX_SVD_SWEEPS)?.pseudo_inverse(LEAST_SINGULAR_VALUE).ok()
}
