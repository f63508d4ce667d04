//! What the planner is asked, and what it answers when there is no plan.

use crate::{AxiomId, SlotId, Theory, TheoryId};

/// How hard it is to get one slot out of one equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    Linear,
    OneRoot,
    SeveralRoots,
    Iteration,
}

/// The theories that a query may draw on.
pub trait Problem {
    /// Asked only for [`TheoryId::ROOT`] and the theories that independent subtasks name.
    fn theory(&self, id: TheoryId) -> &Theory;

    /// The cost of solving an equation for one of its weak slots; it chooses among routes.
    fn cost(&self, _theory: TheoryId, _equation: AxiomId, _unknown: SlotId) -> Cost {
        Cost::Linear
    }

    /// How long an equation is; it chooses among those of one cost.
    fn size(&self, _theory: TheoryId, _equation: AxiomId) -> usize {
        0
    }

    /// The slot that stands alone on one side of an equation, the left one first.
    fn subject(&self, _theory: TheoryId, _equation: AxiomId) -> Option<SlotId> {
        None
    }

    /// Elementary steps after which a search ends in [`Failure::Limit`].
    fn work_limit(&self) -> u64 {
        u64::MAX
    }

    /// Asked now and then. Once it is true, a search ends as if it had reached its limit.
    fn is_interrupted(&self) -> bool {
        false
    }
}

impl Problem for Theory {
    fn theory(&self, _: TheoryId) -> &Theory {
        self
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goals {
    /// All of these, or there is no plan.
    All(Vec<SlotId>),
    /// Those of these that can be computed, which may be none.
    Any(Vec<SlotId>),
    /// One step toward these: the first axiom, or else block, that can be used now and that could help to reach one
    /// that is not known. The outputs of the plan are those of the step; there is no plan without one.
    Toward(Vec<SlotId>),
}

impl Goals {
    pub fn slots(&self) -> &[SlotId] {
        match self {
            Self::All(slots) | Self::Any(slots) | Self::Toward(slots) => slots,
        }
    }
}

/// Which equations and constraints the root body tests, besides those that it solves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Checks {
    /// Every one that can be followed from the known slots without running a program.
    All,
    /// The same, except those over known slots alone.
    New,
    None,
}

/// A question to the planner. Equal queries get equal plans, so one can key a cache.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    /// No slot twice.
    pub known: Vec<SlotId>,
    pub goals: Goals,
    pub checks: Checks,
    /// Sets of equations, each sorted, that for the values at hand have turned out not to fix any
    /// of their unknowns. No such set, and no part of one, is solved again for those unknowns,
    /// except as part of a larger one. [`Query::known`] should have all that was known when it failed.
    pub stuck: Vec<Vec<AxiomId>>,
    /// Slots with a starting value, besides those of [`Theory::guessed`].
    pub guessed: Vec<SlotId>,
    /// The known slots that were computed earlier, each with the slots that it was computed from,
    /// which need not be known any more. Only subtasks care.
    pub derived: Vec<(SlotId, Vec<SlotId>)>,
    /// A slot to be made best by the choice of the free slots that it is connected with.
    pub objective: Option<SlotId>,
}

impl Query {
    pub fn new(known: impl IntoIterator<Item = SlotId>, goals: impl IntoIterator<Item = SlotId>) -> Self {
        Self {
            known: known.into_iter().collect(),
            goals: Goals::All(goals.into_iter().collect()),
            checks: Checks::All,
            stuck: Vec::new(),
            guessed: Vec::new(),
            derived: Vec::new(),
            objective: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("there is no plan")]
    NoPlan(NoPlan),
    /// The search gave up; there may be a plan.
    #[error("the search reached its work limit")]
    Limit,
}

/// Why there is no plan.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NoPlan {
    /// The goals that are out of reach.
    pub goals: Vec<SlotId>,
    /// Subtasks that stand between the known slots and those goals, outermost first.
    pub subtasks: Vec<FailedSubtask>,
    /// Slots, none of them a goal, of which any one would do as a further given.
    pub one_of: Vec<SlotId>,
    /// If no one slot would do: as few as were found that would do together.
    pub together: Vec<SlotId>,
    /// Goals that a program with a known result may read. It would be run backwards if they had a guess or two bounds.
    pub unstarted: Vec<SlotId>,
}

/// A subtask that has no solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FailedSubtask {
    /// The theory of the axiom.
    pub theory: TheoryId,
    pub axiom: AxiomId,
    /// Its position among the subtasks of the axiom.
    pub position: usize,
    /// Its outputs that are out of reach, and slots that would bring them within it; both are slots
    /// of the theory that the subtask is posed in.
    pub unreached: Vec<SlotId>,
    pub lacking: Vec<SlotId>,
}
