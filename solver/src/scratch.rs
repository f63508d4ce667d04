//! Working memory.

use crate::size::Measures;

/// Reusable buffers, so that evaluating and solving by formula allocate nothing in steady state.
#[derive(Debug, Default)]
pub struct Scratch {
    pub(crate) values: Vec<f64>,
    pub(crate) adjoints: Vec<f64>,
    pub(crate) measures: Measures,
}
