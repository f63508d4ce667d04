//! Working memory.

use std::ops::{Deref, DerefMut};

use expr::{Ball, Buffers, Enclosure};

use crate::linear::{Elimination, Stochastic};
use crate::numeric::Workspace;
use crate::size::Measured;
use crate::{Interrupt, Interrupted};

/// Reusable buffers, so that evaluating and solving by formula allocate nothing in steady state.
#[derive(Debug, Default)]
pub struct Scratch {
    pub(crate) buffers: Buffers,
    pub(crate) measures: Vec<Measured>,
    pub(crate) enclosures: Vec<Enclosure>,
    pub(crate) balls: Vec<Ball>,
    pub(crate) roots: Vec<Ball>,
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

impl Deref for Scratch {
    type Target = Buffers;

    fn deref(&self) -> &Buffers {
        &self.buffers
    }
}

impl DerefMut for Scratch {
    fn deref_mut(&mut self) -> &mut Buffers {
        &mut self.buffers
    }
}
