//! Decides what can be computed with subtasks, and keeps the proofs.

mod independent;
mod search;
mod world;

pub(crate) use independent::Independent;
pub(crate) use search::Prover;

use crate::{AxiomId, SlotId};
use smallvec::SmallVec;

/// A dependent subtask; equal ones of different axioms are the same task.
#[derive(Clone, Copy, PartialEq, Eq)]
struct TaskId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct LemmaId(u32);

/// A flat rule that has been learned. It holds in every world.
pub(crate) struct Lemma {
    /// The first is the one that is watched: while the lemma cannot be used, it is unknown.
    pub premises: Box<[SlotId]>,
    gives: Gives,
    /// Its proof, less the steps that chaining finds again. It cites only earlier lemmas.
    pub calls: Box<[Call]>,
}

enum Gives {
    Task(TaskId),
    /// The unknowns of a block.
    Slots(Box<[SlotId]>),
}

/// A use of an axiom with subtasks, and the lemma that solves each dependent one.
#[derive(Clone)]
pub(crate) struct Call {
    pub axiom: AxiomId,
    pub lemmas: SmallVec<[Option<LemmaId>; 2]>,
}
