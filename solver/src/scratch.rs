//! Working memory.

use crate::linear::{Elimination, Stochastic};
use crate::numeric::{Enclosure, Workspace};
use crate::size::Measures;
use crate::tape::Registers;
use crate::{Interrupt, Interrupted};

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
    pub(crate) elimination: Elimination<Stochastic>,
    pub(crate) interrupt: Interrupt,
}

impl Scratch {
    /// Runs `work`, in which every iteration and search that is given this scratch ends soon after `interrupt` is
    /// raised. What they return then has no meaning, so it is dropped.
    pub fn until<T>(&mut self, interrupt: &Interrupt, work: impl FnOnce(&mut Self) -> T) -> Result<T, Interrupted> {
        let outer = std::mem::replace(&mut self.interrupt, interrupt.clone());
        let result = work(self);
        self.interrupt = outer;
        if interrupt.is_raised() { Err(Interrupted) } else { Ok(result) }
    }
}
