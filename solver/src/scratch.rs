//! Working memory.

use crate::numeric::{Enclosure, Workspace};
use crate::size::Measures;
use crate::system::Rank;
use crate::tape::Registers;

/// Reusable buffers, so that evaluating and solving by formula allocate nothing in steady state.
#[derive(Debug, Default)]
pub struct Scratch {
    pub(crate) values: Vec<f64>,
    /// The nodes of all the expressions that it has evaluated: a measure of work that repeats.
    pub(crate) evaluated: u64,
    pub(crate) adjoints: Vec<f64>,
    pub(crate) measures: Measures,
    pub(crate) enclosures: Vec<Enclosure>,
    pub(crate) registers: Registers,
    pub(crate) workspace: Workspace,
    pub(crate) rank: Option<Box<Rank>>,
}
