//! A QR factorization that gains and loses columns, as the active set of a quadratic program does.
//!
//! faer and nalgebra only factor a whole matrix, which would cost a further factor of its width.

use super::{axpy, dot, norm};
use crate::tolerances::DEPENDENT;

#[derive(Default)]
pub(crate) struct Basis {
    /// Orthonormal.
    pub vectors: Vec<Vec<f64>>,
    triangle: Vec<Vec<f64>>,
}

impl Basis {
    /// The part of `vector` outside the span, and its coordinates within, by Gram-Schmidt twice over.
    pub(super) fn split(&self, vector: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut rest, mut coordinates) = (vector.to_vec(), vec![0.0; self.vectors.len()]);
        for _ in 0..2 {
            for (coordinate, axis) in coordinates.iter_mut().zip(&self.vectors) {
                let part = dot(&rest, axis);
                axpy(&mut rest, -part, axis);
                *coordinate += part;
            }
        }
        (rest, coordinates)
    }

    /// Adds a column if more than `part` of its length lies outside the span.
    pub fn push_beyond(&mut self, vector: &[f64], part: f64) {
        let (rest, mut coordinates) = self.split(vector);
        let height = norm(&rest);
        if height > part * norm(vector) {
            coordinates.push(height);
            self.triangle.push(coordinates);
            self.vectors.push(rest.iter().map(|x| x / height).collect());
        }
    }

    /// Adds a column, unless it lies in the span.
    pub fn push(&mut self, vector: &[f64]) {
        self.push_beyond(vector, DEPENDENT);
    }

    /// Keeps only the first columns.
    pub(super) fn truncate(&mut self, count: usize) {
        self.vectors.truncate(count);
        self.triangle.truncate(count);
    }

    /// Extends the basis to the whole space. Some axis always has a part of `1 / sqrt(dimensions)` outside a span.
    pub fn complete(&mut self, dimensions: usize) {
        for axis in 0..dimensions {
            let unit: Vec<f64> = (0..dimensions).map(|at| f64::from(at == axis)).collect();
            self.push_beyond(&unit, 0.5 / (dimensions as f64).sqrt());
        }
    }

    /// The weights of the columns that give these coordinates.
    pub(super) fn weights(&self, mut coordinates: Vec<f64>) -> Vec<f64> {
        for (at, column) in self.triangle.iter().enumerate().rev() {
            coordinates[at] /= column[at];
            let weight = coordinates[at];
            axpy(&mut coordinates[..at], -weight, &column[..at]);
        }
        coordinates
    }
}
