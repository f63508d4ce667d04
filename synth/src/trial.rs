//! Programs in blocks, where their inputs are trial values.
//!
//! What a relation with subtasks reads is known only once those have bodies. So values are supposed for some unknowns, the
//! bodies are built, and the relation then counts as a plain program of its inputs and of what the bodies capture.

use crate::blocks::{Blocks, Subsystem};
use crate::bodies::BodyBuilder;
use crate::derivation::{Deduction, Justification};
use crate::laws::{Axioms, Result};
use crate::proof::{Independent, Prover};
use crate::waiting::Waiting;
use crate::{Action, Axiom, AxiomId, BlockKind, BodyId, Kind, SlotId, Theory, rest};
use hashbrown::{HashMap, HashSet};

/// The laws as a block sees them.
pub(crate) struct TrialLaws {
    theory: Theory,
    /// The unknowns that follow from those that were supposed.
    started: Vec<SlotId>,
    bodies: HashMap<AxiomId, Box<[BodyId]>>,
}

/// A block, and all that its subtasks capture.
pub(crate) struct TrialBlock {
    action: Action,
    captures: Vec<SlotId>,
}

impl TrialBlock {
    pub fn calls_subtasks(&self) -> bool {
        !self.action.bodies().is_empty()
    }

    pub fn take(self, derivation: &mut Deduction) {
        let known: Vec<_> = self.captures.into_iter().filter(|&slot| derivation.waiting.knows(slot)).collect();
        derivation.take(self.action, &known);
        derivation.close();
    }
}

/// The programs with subtasks whose results a user can name.
fn callers<'a>(laws: &Axioms<'a>) -> impl Iterator<Item = (AxiomId, &'a Axiom)> + use<'a> {
    let theory = laws.theory;
    theory.axioms().filter(|(_, axiom)| {
        axiom.kind == Kind::Procedure
            && !axiom.subtasks.is_empty()
            && axiom.outputs.iter().all(|output| output.index() < theory.givable)
    })
}

/// The results of those programs.
pub(crate) fn results(laws: &Axioms) -> Vec<SlotId> {
    callers(laws).flat_map(|(_, axiom)| axiom.outputs.iter().copied()).collect()
}

fn posed(laws: &Axioms) -> Vec<SlotId> {
    let subtasks = callers(laws).flat_map(|(_, axiom)| &axiom.subtasks).filter(|subtask| subtask.theory.is_none());
    subtasks.flat_map(|subtask| subtask.inputs.iter().copied()).collect()
}

/// The unknowns that the programs which are `included` may read, other than the inputs and outputs of subtasks.
pub(crate) fn arguments(laws: &Axioms, waiting: &Waiting, included: impl Fn(&Axiom) -> bool) -> Vec<SlotId> {
    let programs = laws.theory.axioms().map(|(_, axiom)| axiom).filter(|it| it.kind == Kind::Procedure && included(it));
    let (mut read, mut inner) = (Vec::new(), posed(laws).into_iter().collect::<HashSet<_>>());
    for axiom in programs {
        let outputs = axiom.subtasks.iter().filter(|it| it.theory.is_none()).flat_map(|it| it.outputs.iter().copied());
        inner.extend(outputs.clone());
        read.extend(axiom.operands().chain(outputs));
    }
    let (mut slots, _) = rest::helpers_of_subtasks_too(waiting, &read, |_| true);
    slots.retain(|slot| !inner.contains(slot) && slot.index() < laws.theory.givable);
    slots
}

/// Unknowns that could be supposed, the likeliest parameters first. Only an optimum can choose one that has no start.
pub(crate) fn candidates(laws: &Axioms, waiting: &Waiting, kind: BlockKind) -> Vec<SlotId> {
    if !laws.is_coupled {
        return Vec::new();
    }
    let results: HashSet<_> = results(laws).into_iter().collect();
    let is_defined = |slot: SlotId| {
        laws.theory
            .giving(slot)
            .any(|id| laws.kind(id) != Kind::Equation || laws.problem.subject(laws.id, id) == Some(slot))
    };
    let mut slots = arguments(laws, waiting, |_| true);
    slots.retain(|&slot| {
        !results.contains(&slot) && (laws.has_start(slot, waiting) || kind == BlockKind::Optimum && !is_defined(slot))
    });
    slots.sort_by_cached_key(|&slot| (!laws.has_start(slot, waiting), is_defined(slot)));
    slots
}

impl<'a> BodyBuilder<'a, '_> {
    /// Supposes as many of the `candidates` as do not follow from the others, and builds the bodies that can be built then.
    /// `None` if it is not clear which of them vary inside a subtask.
    pub fn trial_laws(&mut self, candidates: &[SlotId], independent: &Independent<'a>) -> Result<Option<TrialLaws>> {
        let (laws, mark) = (self.derivation.laws.clone(), self.derivation.mark());
        let (known, posed): (Vec<_>, _) = (self.derivation.known().collect(), posed(&laws));
        let (with_start, without): (Vec<_>, Vec<_>) =
            candidates.iter().partition(|&&slot| laws.has_start(slot, &self.derivation.waiting));
        self.prover.start(&[&known[..], &posed].concat());
        with_start.iter().for_each(|&slot| self.suppose(slot));
        let without = self.prover.waiting().unknown(&without);
        without.iter().for_each(|&slot| self.suppose(slot));
        let found = match self.derivation.waiting.knows_all(&without) {
            true => self.bodies_of_callers(independent).map(Some),
            false => Ok(None),
        };
        let started: Vec<_> = self.derivation.bound_since(mark).collect();
        self.derivation.undo(mark);
        let Some(bodies) = found? else { return Ok(None) };
        self.prover.start(&[&known[..], &started, &posed].concat());
        let outside: HashSet<_> = known.iter().chain(&started).copied().collect();
        let is_inner = |slot: SlotId| self.prover.waiting().knows(slot) && !outside.contains(&slot);
        let flat = |(id, axiom): (AxiomId, &Axiom)| match bodies.get(&id) {
            Some(bodies) => {
                let mut inputs: Vec<_> =
                    self.library.captures(bodies).into_iter().chain(axiom.inputs.clone()).collect();
                inputs.sort_unstable();
                inputs.dedup();
                Axiom { inputs: inputs.into(), subtasks: Box::default(), ..axiom.clone() }
            }
            None if axiom.slots().any(is_inner) => Axiom::rule(Kind::Structure, [], []),
            None => axiom.clone(),
        };
        Ok(Some(TrialLaws {
            theory: laws.theory.with_axioms(laws.theory.axioms().map(flat).collect()),
            started,
            bodies,
        }))
    }

    /// Gives a slot a value, unless it has one here or inside the subtasks, where the prover is.
    fn suppose(&mut self, slot: SlotId) {
        if !self.prover.waiting().knows(slot) && !self.derivation.waiting.knows(slot) {
            self.prover.suppose(&[slot]);
            self.derivation.bind(slot, Justification::Given);
            self.derivation.close();
        }
    }

    fn bodies_of_callers(&mut self, independent: &Independent<'a>) -> Result<HashMap<AxiomId, Box<[BodyId]>>> {
        let (laws, mut all) = (self.derivation.laws.clone(), HashMap::new());
        self.derive(&results(&laws))?;
        'callers: for (id, axiom) in callers(&laws) {
            let mut bodies = Vec::new();
            for subtask in &axiom.subtasks {
                let known: Vec<_> = self.derivation.known().collect();
                if !self.derivation.waiting.is_ready(id) || !is_solvable(self.prover, independent, &known, subtask)? {
                    continue 'callers;
                }
                bodies.push(self.body_for(subtask, false)?);
            }
            // A program that read its own result would not be a function of trial values.
            if self
                .library
                .captures(&bodies)
                .iter()
                .all(|slot| !axiom.outputs.contains(slot) && !axiom.weak.contains(slot))
            {
                all.insert(id, bodies.into());
            }
        }
        Ok(all)
    }
}

/// Whether a subtask can be solved where `known` are.
pub(crate) fn is_solvable(
    prover: &mut Prover,
    independent: &Independent,
    known: &[SlotId],
    subtask: &crate::Subtask,
) -> Result<bool> {
    if subtask.theory.is_some() {
        return Ok(independent.is_solvable(subtask));
    }
    prover.start(&[known, &subtask.inputs].concat());
    prover.holds(&subtask.outputs)
}

impl TrialLaws {
    /// The optimum of an `objective`, or without one the next matched block.
    pub fn block(&self, derivation: &Deduction, objective: Option<SlotId>) -> Option<TrialBlock> {
        let (laws, mut waiting) = (derivation.laws.over(&self.theory, &self.started), Waiting::new(&self.theory));
        derivation.known().for_each(|slot| waiting.learn(slot, |_| ()));
        let (kind, Subsystem { axioms, unknowns }) = match objective {
            Some(objective) => (BlockKind::Optimum, rest::optimum(&laws, &waiting, objective)?),
            None => {
                let mut blocks = Blocks::new(true);
                blocks.notice_all(&laws);
                (BlockKind::Matched, blocks.next(&laws, &waiting)?)
            }
        };
        let callers = || axioms.iter().filter_map(|id| Some((*id, self.bodies.get(id)?)));
        let subtasks = callers().flat_map(|(_, bodies)| bodies.iter().copied()).collect();
        let captures = callers().flat_map(|(id, _)| self.theory.axiom(id).inputs.iter().copied()).collect();
        Some(TrialBlock {
            action: Action::Block { kind, axioms: axioms.into(), unknowns: unknowns.into(), subtasks },
            captures,
        })
    }
}
