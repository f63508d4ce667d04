//! What a system consists of, and what solving it starts from.

use crate::{Constraint, Equation};
use smallvec::SmallVec;
use std::sync::Arc;

/// A position among the values of a [`System`]: first its unknowns, then its known operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(pub u32);

impl ValueId {
    /// Its position in a slice of values.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An equation or a constraint, and the value that each of its variables stands for; none twice.
#[derive(Clone, Debug)]
pub struct Row<T> {
    /// The equation or constraint, which many rows may share.
    pub shape: Arc<T>,
    /// The value of each variable.
    pub operands: SmallVec<[ValueId; 4]>,
}

/// Equations `outputs = f(inputs)`, where only [`Procedures`] can evaluate `f`.
#[derive(Clone, Debug)]
pub struct BoxRow {
    /// Unknown or known.
    pub inputs: Vec<ValueId>,
    /// Unknown or known.
    pub outputs: Vec<ValueId>,
}

/// Evaluates the box at a position: from the values of its inputs to those of its outputs. False
/// where it is undefined.
pub type Procedures<'a> = dyn FnMut(usize, &[f64], &mut [f64]) -> bool + 'a;

/// Any number of equations and constraints over some unknowns. They may repeat or contradict each
/// other, and need not be connected.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// The values below this position are the unknowns.
    pub unknowns: usize,
    /// The equations.
    pub equations: Vec<Row<Equation>>,
    /// The constraints.
    pub constraints: Vec<Row<Constraint>>,
    /// The procedures that are iterated.
    pub boxes: Vec<BoxRow>,
    /// The unknowns that are held to whole values.
    pub integers: Vec<ValueId>,
    /// Where the unknowns are likely to lie, if that is known.
    pub prior: Option<super::Prior>,
}

impl System {
    /// Whether no equation has pieces.
    pub(super) fn is_smooth(&self) -> bool {
        let sides = self.equations.iter().flat_map(|row| [row.shape.lhs(), row.shape.rhs()]);
        sides.flat_map(|side| side.nodes()).all(|node| node.is_smooth())
    }
}

/// The numbers that one solution of a [`System`] starts from.
#[derive(Clone, Copy, Debug)]
pub struct Start<'a> {
    /// Every value; those of the unknowns mean nothing.
    pub values: &'a [f64],
    /// A bound on the error of each of those. One that has none here is the decimal that its float stands for.
    pub errors: &'a [f64],
    /// A starting value, or none, for each unknown.
    pub guesses: &'a [Option<f64>],
    /// Two sides agree within this part of the size of their terms.
    pub tolerance: f64,
    /// Whether to try hard for further solutions, as when the first have been rejected or all are wanted.
    pub more: bool,
    /// Work after which a search among whole numbers gives up; one node counts about a thousand.
    pub work_limit: u64,
}
