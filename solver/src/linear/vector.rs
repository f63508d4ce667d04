//! Vectors as slices, which is how points and residuals travel. nalgebra does the arithmetic.

use std::borrow::Borrow;

use nalgebra::{DVectorView, DVectorViewMut};

pub(super) fn view(vector: &[f64]) -> DVectorView<'_, f64> {
    DVectorView::from_slice(vector, vector.len())
}

pub(super) fn view_mut(vector: &mut [f64]) -> DVectorViewMut<'_, f64> {
    let size = vector.len();
    DVectorViewMut::from_slice(vector, size)
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    view(a).dot(&view(b))
}

/// Adds `factor` times `vector` to `sum`. A factor of zero adds nothing, even of a vector that is undefined.
pub(crate) fn axpy(sum: &mut [f64], factor: f64, vector: &[f64]) {
    if factor != 0.0 {
        view_mut(sum).axpy(factor, &view(vector), 1.0);
    }
}

/// The product, part by part.
pub(crate) fn hadamard(a: &[f64], b: &[f64]) -> Vec<f64> {
    view(a).component_mul(&view(b)).data.into()
}

/// The largest size among some numbers; infinite if one is undefined, where nalgebra's `amax` would pass over it.
pub(crate) fn max_norm(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    let sizes = values.into_iter().map(|value| value.borrow().abs());
    sizes.fold(0.0, |most, size| if size.is_nan() { f64::INFINITY } else { most.max(size) })
}

/// The Euclidean length of numbers that need not be stored; infinite if one is undefined.
pub(crate) fn norm(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    let sum: f64 = values.into_iter().map(|value| value.borrow() * value.borrow()).sum();
    if sum.is_nan() { f64::INFINITY } else { sum.sqrt() }
}
