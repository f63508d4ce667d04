//! The programs that an answer went through, for a report of how it came about.

use crate::Program;
use classes::SlotId;
use std::fmt;
use std::sync::Arc;

/// It has several programs where the rest was planned anew.
#[derive(Clone, Default)]
pub struct Route {
    /// Each with the number of its steps that were run.
    pub programs: Vec<(Arc<Program>, usize)>,
    /// The numbers in the registers at the end, in SI.
    pub numbers: Vec<(SlotId, f64)>,
    /// The number of the fluid that each name of one stands for.
    pub(crate) fluids: Vec<(SlotId, f64)>,
}

impl fmt::Debug for Route {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Route").field("numbers", &self.numbers).finish_non_exhaustive()
    }
}
