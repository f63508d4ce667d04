//! A theory as one query may use it, and the count of the work done for that query.

use crate::theory::Occurrence;
use crate::waiting::Waiting;
use crate::{Axiom, AxiomId, Kind, Problem, Query, SlotId, Theory, TheoryId};
use hashbrown::{HashMap, HashSet};
use std::cell::Cell;
use std::rc::Rc;

/// Why planning ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Limit,
    OutOfReach,
}

pub(crate) type Result<T> = std::result::Result<T, Halt>;

/// Elementary steps: visits to an operand, a premise or a word of a set.
pub(crate) struct Effort<'a> {
    problem: &'a dyn Problem,
    done: Cell<u64>,
    limit: Cell<u64>,
}

impl<'a> Effort<'a> {
    pub fn new(problem: &'a dyn Problem) -> Self {
        Self { problem, done: Cell::new(0), limit: Cell::new(problem.work_limit()) }
    }

    pub fn add(&self, steps: usize) {
        self.done.set(self.done.get() + steps as u64);
    }

    pub fn check(&self) -> Result<()> {
        if self.done.get() > self.limit.get() || self.problem.is_interrupted() { Err(Halt::Limit) } else { Ok(()) }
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

pub(crate) struct Axioms<'a> {
    pub problem: &'a dyn Problem,
    pub id: TheoryId,
    pub theory: &'a Theory,
    pub work: &'a Effort<'a>,
    /// Whether anything could be solved in a block.
    pub is_coupled: bool,
    pub stuck: &'a [Vec<AxiomId>],
    /// Whether a matched block of several equations is stuck.
    pub widens: bool,
    /// The stuck sets that each axiom is in, other than those that had too few equations to begin with:
    /// these say nothing of what their equations give once more is known, as it is in a subtask.
    stuck_in: HashMap<AxiomId, Vec<&'a [AxiomId]>>,
    guessed: Vec<bool>,
}

impl<'a> Axioms<'a> {
    /// The root theory, less what `query` has found to be stuck.
    pub fn of_query(problem: &'a dyn Problem, query: &'a Query, work: &'a Effort) -> Rc<Self> {
        let mut laws = Self::new(problem, TheoryId::ROOT, work, &query.guessed);
        laws.stuck = &query.stuck;
        let known: HashSet<_> = query.known.iter().filter(|_| !query.stuck.is_empty()).collect();
        let mut seen = HashSet::new();
        for set in &query.stuck {
            let axioms = set.iter().map(|&id| laws.theory.axiom(id));
            let equations: usize = axioms.clone().map(Axiom::rows).sum();
            let unknowns: HashSet<_> = axioms.flat_map(Axiom::slots).filter(|slot| !known.contains(slot)).collect();
            // One that is stuck a second time has failed with more known, too.
            if unknowns.len() <= equations || !seen.insert(set) {
                laws.widens |= set.len() > 1;
                set.iter().for_each(|&axiom| laws.stuck_in.entry(axiom).or_default().push(set));
            }
        }
        Rc::new(laws)
    }

    /// The root theory, with nothing solved in blocks.
    pub fn uncoupled(problem: &'a dyn Problem, query: &'a Query, work: &'a Effort) -> Rc<Self> {
        Rc::new(Self { is_coupled: false, ..Self::new(problem, TheoryId::ROOT, work, &query.guessed) })
    }

    /// The laws of a fresh object, in the same problem.
    pub fn of_fresh(&self, id: TheoryId) -> Rc<Self> {
        Rc::new(Self::new(self.problem, id, self.work, &[]))
    }

    fn new(problem: &'a dyn Problem, id: TheoryId, work: &'a Effort, more_guessed: &[SlotId]) -> Self {
        let theory = problem.theory(id);
        let mut guessed = vec![false; theory.slot_count()];
        for slot in theory.guessed.iter().chain(more_guessed) {
            guessed[slot.index()] = true;
        }
        let is_coupled = guessed.contains(&true) || theory.axioms().any(|(_, axiom)| axiom.is_testable());
        Self { problem, id, theory, work, is_coupled, stuck: &[], widens: false, stuck_in: HashMap::new(), guessed }
    }

    /// Other axioms about the same slots, of which some more have a starting value.
    pub fn over<'b>(&'b self, theory: &'b Theory, started: &[SlotId]) -> Axioms<'b> {
        let mut guessed = self.guessed.clone();
        started.iter().for_each(|slot| guessed[slot.index()] = true);
        Axioms { theory, guessed, stuck_in: self.stuck_in.clone(), ..*self }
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
        axiom.kind == Kind::Procedure && axiom.subtasks.is_empty()
    }

    /// Whether a slot has a value, a guess, or two constraints that lack nothing else.
    pub fn has_start(&self, slot: SlotId, waiting: &Waiting) -> bool {
        let is_bound =
            |using: &&Occurrence| self.kind(using.axiom) == Kind::Constraint && waiting.lacks(using.axiom) == 1;
        waiting.knows(slot) || self.is_guessed(slot) || self.theory.uses(slot).iter().filter(is_bound).nth(1).is_some()
    }

    pub fn may_iterate(&self, id: AxiomId, waiting: &Waiting) -> bool {
        let (axiom, has_start) = (self.theory.axiom(id), |&slot: &SlotId| self.has_start(slot, waiting));
        let is_text = |slot: &SlotId| self.theory.texts.binary_search(slot).is_ok();
        self.is_plain_procedure(id)
            && !(axiom.weak.is_empty() && axiom.outputs.iter().all(is_text))
            && !axiom.inputs.iter().any(|input| is_text(input) && !waiting.knows(*input))
            && waiting.lacks(id) > 0
            && axiom.inputs.iter().all(has_start)
            && axiom.weak.iter().filter(|slot| !has_start(slot)).count() <= 1
    }
}
