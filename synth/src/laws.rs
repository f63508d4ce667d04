//! A theory as one query may use it, and the count of the work done for that query.

use crate::waiting::Waiting;
use crate::{AxiomId, Kind, Problem, Query, SlotId, Theory, TheoryId};
use hashbrown::HashMap;
use std::cell::Cell;
use std::rc::Rc;

/// Why planning ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Limit,
    OutOfReach,
}

pub(crate) type Result<T> = std::result::Result<T, Stop>;

/// Elementary steps: visits to an operand, a premise or a word of a set.
pub(crate) struct Work {
    done: Cell<u64>,
    limit: Cell<u64>,
}

impl Work {
    pub fn new(limit: u64) -> Self {
        Self { done: Cell::new(0), limit: Cell::new(limit) }
    }

    pub fn add(&self, steps: usize) {
        self.done.set(self.done.get() + steps as u64);
    }

    pub fn check(&self) -> Result<()> {
        if self.done.get() > self.limit.get() { Err(Stop::Limit) } else { Ok(()) }
    }

    /// Runs a search that the answer can do without on an `allowance` of its own, which it uses up.
    pub fn aside<T>(&self, allowance: &mut u64, search: impl FnOnce() -> Result<T>) -> Option<T> {
        if *allowance == 0 {
            return None;
        }
        let (done, limit) = (self.done.replace(0), self.limit.replace(*allowance));
        let found = search();
        *allowance = allowance.saturating_sub(self.done.replace(done));
        self.limit.set(limit);
        found.ok()
    }
}

pub(crate) struct Laws<'a> {
    pub problem: &'a dyn Problem,
    pub id: TheoryId,
    pub theory: &'a Theory,
    pub work: &'a Work,
    /// Whether anything could be solved in a block.
    pub is_coupled: bool,
    pub stuck: &'a [Vec<AxiomId>],
    /// The stuck sets that each axiom is in.
    stuck_in: HashMap<AxiomId, Vec<&'a [AxiomId]>>,
    guessed: Vec<bool>,
}

impl<'a> Laws<'a> {
    /// The root theory, less what `query` has found to be stuck.
    pub fn of_query(problem: &'a dyn Problem, query: &'a Query, work: &'a Work) -> Rc<Self> {
        Self::new(problem, TheoryId::ROOT, work, &query.stuck, &query.guessed)
    }

    /// The laws of a fresh object, in the same problem.
    pub fn of_fresh(&self, id: TheoryId) -> Rc<Self> {
        Self::new(self.problem, id, self.work, &[], &[])
    }

    fn new(
        problem: &'a dyn Problem,
        id: TheoryId,
        work: &'a Work,
        stuck: &'a [Vec<AxiomId>],
        more_guessed: &[SlotId],
    ) -> Rc<Self> {
        let theory = problem.theory(id);
        let mut guessed = vec![false; theory.slot_count()];
        for slot in theory.guessed.iter().chain(more_guessed) {
            guessed[slot.index()] = true;
        }
        let mut stuck_in = HashMap::<_, Vec<_>>::new();
        for set in stuck {
            for &axiom in set {
                stuck_in.entry(axiom).or_default().push(&set[..]);
            }
        }
        let is_coupled = guessed.contains(&true) || theory.axioms().any(|(_, axiom)| axiom.kind == Kind::Equation);
        Rc::new(Self { problem, id, theory, work, is_coupled, stuck, stuck_in, guessed })
    }

    pub fn kind(&self, axiom: AxiomId) -> Kind {
        self.theory.axiom(axiom).kind
    }

    pub fn is_guessed(&self, slot: SlotId) -> bool {
        self.guessed[slot.index()]
    }

    pub fn has_subtasks(&self) -> bool {
        self.theory.axioms().any(|(_, axiom)| !axiom.subtasks.is_empty())
    }

    fn stuck_sets(&self, axiom: AxiomId) -> &[&'a [AxiomId]] {
        if self.stuck.is_empty() { &[] } else { self.stuck_in.get(&axiom).map_or(&[], Vec::as_slice) }
    }

    pub fn is_stuck_alone(&self, axiom: AxiomId) -> bool {
        self.stuck_sets(axiom).iter().any(|set| set.len() == 1)
    }

    pub fn is_stuck_with_others(&self, axiom: AxiomId) -> bool {
        self.stuck_sets(axiom).iter().any(|set| set.len() > 1)
    }

    /// A part of a stuck set fixes no more than the whole did.
    pub fn is_stuck(&self, axioms: &[AxiomId]) -> bool {
        let covers = |set: &&[AxiomId]| axioms.iter().all(|axiom| set.binary_search(axiom).is_ok());
        axioms.first().is_some_and(|&first| self.stuck_sets(first).iter().any(covers))
    }

    /// Whether it may be used on its own. A procedure that failed to be iterated still runs forwards.
    pub fn may_apply(&self, axiom: AxiomId) -> bool {
        !self.is_stuck_alone(axiom) || self.kind(axiom) != Kind::Equation
    }

    /// Whether it is a program that a block can call.
    pub fn is_plain_procedure(&self, id: AxiomId) -> bool {
        let axiom = self.theory.axiom(id);
        axiom.kind == Kind::Procedure && axiom.subtasks.is_empty() && axiom.weak.is_empty()
    }

    pub fn may_iterate(&self, id: AxiomId, waiting: &Waiting) -> bool {
        self.is_plain_procedure(id)
            && waiting.lacks(id) > 0
            && self.theory.axiom(id).inputs.iter().all(|&slot| waiting.knows(slot) || self.is_guessed(slot))
    }
}
