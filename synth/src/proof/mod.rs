//! Decides what can be computed with subtasks, and keeps the proofs.

mod analysis;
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

/// That a slot is known, or that a task is solved. The slots are numbered first.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fact(u32);

impl Fact {
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<SlotId> for Fact {
    fn from(slot: SlotId) -> Self {
        Self(slot.0)
    }
}

/// What the lemmas of a prover are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Their premises are all slots, since those are what a body can capture.
    Build,
    /// A premise may be that another task is solved, however that was. One such lemma can stand for
    /// exponentially many of the other kind.
    Decide,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct LemmaId(u32);

/// A flat rule that has been learned. It holds in every world.
pub(crate) struct Lemma {
    /// The first is the one that is watched: while the lemma cannot be used, it is unknown.
    premises: Box<[Fact]>,
    gives: Gives,
    /// Its proof, less the steps that chaining finds again. It cites only earlier lemmas.
    pub calls: Box<[Application]>,
}

impl Lemma {
    /// The premises of a lemma for [`Purpose::Build`].
    pub fn slots(&self) -> impl Iterator<Item = SlotId> + '_ {
        self.premises.iter().map(|fact| SlotId(fact.0))
    }
}

enum Gives {
    Task(TaskId),
    /// The unknowns of a block.
    Slots(Box<[SlotId]>),
}

/// A use of an axiom with subtasks, and the lemma that solves each dependent one.
#[derive(Clone)]
pub(crate) struct Application {
    pub axiom: AxiomId,
    pub lemmas: SmallVec<[Option<LemmaId>; 2]>,
}
