//! Functions that are no formulas, and bring their own derivatives.

use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use smallvec::SmallVec;

use crate::{Enclosure, Interval};

/// A real function that an expression can call. `by` lists the operands by which it is differentiated, in ascending
/// order: none for the function itself, `[0, 0]` for its second derivative in the first operand.
pub trait Supplied: Debug + Send + Sync {
    /// The value, or NaN where there is none.
    fn value(&self, by: &[u32], operands: &[f64]) -> f64;

    /// Bounds on the values over a box. By default nothing is known.
    fn enclose(&self, _by: &[u32], _operands: &[Interval]) -> Enclosure {
        Enclosure::UNKNOWN
    }

    /// A bound on the error of that value. Without one, it counts as exact.
    fn error(&self, _by: &[u32], _operands: &[f64]) -> f64 {
        0.0
    }

    /// Whether it has no jump and no kink.
    fn is_smooth(&self) -> bool {
        false
    }

    /// Whether one value takes so long that a search should ask for as few as it can, as it does of a procedure.
    fn is_slow(&self) -> bool {
        false
    }

    /// About how many operations of a formula one value costs.
    fn cost(&self) -> usize {
        1
    }

    /// A function for the operand at this position, if that is cheap and has one value. It takes the same operands, with
    /// the value of this function in the place of that one.
    fn inverse(&self, _operand: usize) -> Option<Callee> {
        None
    }
}

/// A supplied function, or one of its partial derivatives. Two are equal if one is a copy of the other.
#[derive(Clone, Debug)]
pub struct Callee {
    function: Arc<dyn Supplied>,
    /// Orders callees as they were made; addresses would differ from run to run.
    serial: usize,
    by: SmallVec<[u32; 2]>,
}

impl Callee {
    pub fn new(function: Arc<dyn Supplied>) -> Self {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        Self { function, serial: MADE.fetch_add(1, Ordering::Relaxed), by: SmallVec::new() }
    }

    pub fn function(&self) -> &dyn Supplied {
        &*self.function
    }

    /// Its derivative in the operand at this position.
    pub fn partial(&self, operand: usize) -> Self {
        let mut partial = self.clone();
        partial.by.push(operand as u32);
        partial.by.sort_unstable();
        partial
    }

    pub fn value(&self, operands: &[f64]) -> f64 {
        self.function.value(&self.by, operands)
    }

    pub fn error(&self, operands: &[f64]) -> f64 {
        self.function.error(&self.by, operands)
    }

    pub fn enclose(&self, operands: &[Interval]) -> Enclosure {
        self.function.enclose(&self.by, operands)
    }

    fn identity(&self) -> (usize, &[u32]) {
        (self.serial, &self.by)
    }
}

impl PartialEq for Callee {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Callee {}

impl Ord for Callee {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.identity().cmp(&other.identity())
    }
}

impl PartialOrd for Callee {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Callee {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
