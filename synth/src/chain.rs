//! Forward chaining: the cheapest way to each slot that follows from the known ones.

use crate::{AxiomId, Cost, Kind, Problem, SlotId, Slots, Theory, TheoryId};
use std::collections::VecDeque;

/// The operands that each axiom still lacks. Learning a slot costs the number of its uses.
pub(crate) struct Waiting<'t> {
    pub theory: &'t Theory,
    known: Vec<bool>,
    lacks: Vec<Lacks>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Lacks {
    pub inputs: u32,
    pub weak: u32,
}

impl Lacks {
    fn is_ready(self) -> bool {
        self.inputs == 0 && self.weak <= 1
    }
}

impl<'t> Waiting<'t> {
    /// Also returns the axioms that are ready from the start, in order.
    pub fn new(theory: &'t Theory, known: &[SlotId]) -> (Self, Vec<AxiomId>) {
        let lacks = theory
            .axioms()
            .map(|(_, axiom)| Lacks { inputs: axiom.inputs.len() as u32, weak: axiom.weak.len() as u32 })
            .collect();
        let mut waiting = Self { theory, known: vec![false; theory.slot_count()], lacks };
        for &slot in known {
            waiting.learn(slot, |_| ());
        }
        let ready = theory.axioms().map(|(id, _)| id).filter(|&id| waiting.lacks(id).is_ready()).collect();
        (waiting, ready)
    }

    pub fn knows(&self, slot: SlotId) -> bool {
        self.known[slot.index()]
    }

    pub fn lacks(&self, axiom: AxiomId) -> Lacks {
        self.lacks[axiom.index()]
    }

    /// Reports each axiom that now lacks at most a weak slot; so, each at most twice in all.
    pub fn learn(&mut self, slot: SlotId, mut ready: impl FnMut(AxiomId)) {
        if std::mem::replace(&mut self.known[slot.index()], true) {
            return;
        }
        for using in self.theory.uses(slot) {
            let lacks = &mut self.lacks[using.axiom.index()];
            *(if using.weak { &mut lacks.weak } else { &mut lacks.inputs }) -= 1;
            if lacks.is_ready() {
                ready(using.axiom);
            }
        }
    }

    /// What a ready axiom would add.
    pub fn gains(&self, axiom: AxiomId) -> Slots {
        let axiom = self.theory.axiom(axiom);
        let weak = axiom.weak.iter().filter(|slot| !axiom.outputs.contains(slot));
        weak.chain(&axiom.outputs).copied().filter(|&slot| !self.knows(slot)).collect()
    }
}

/// An axiom as it was used.
pub(crate) struct Link {
    pub axiom: AxiomId,
    pub outputs: Slots,
}

const PROCEDURE_LENGTH: usize = 8;
const ITERATION_LENGTH: usize = 16;

/// Every step that can be taken, in an order in which they can be taken.
///
/// Shortest paths in the hypergraph of axioms, with Dial's ring of buckets for a queue, so the time is
/// linear in the size of the axioms. Of steps with several roots, those for a `favoured` slot come
/// first, so that the rule for choosing a root applies to the slot that the user has in mind.
pub(crate) fn close(
    problem: &dyn Problem,
    id: TheoryId,
    known: &[SlotId],
    favoured: &[bool],
    usable: impl Fn(AxiomId) -> bool,
) -> Vec<Link> {
    let theory = problem.theory(id);
    let (mut waiting, mut ready) = Waiting::new(theory, known);
    let mut ring: [VecDeque<AxiomId>; ITERATION_LENGTH + 1] = Default::default();
    let (mut now, mut queued) = (0, 0);
    let mut links = Vec::new();
    loop {
        for axiom in ready.drain(..).filter(|&axiom| usable(axiom)) {
            let Some(&gain) = waiting.gains(axiom).first() else { continue };
            let length = match theory.axiom(axiom).kind {
                Kind::Structure | Kind::Constraint => 0,
                Kind::Procedure => PROCEDURE_LENGTH,
                Kind::Equation => match problem.cost(id, axiom, gain) {
                    Cost::Linear => 1,
                    Cost::OneRoot => 2,
                    Cost::SeveralRoots => 6 - usize::from(favoured[gain.index()]),
                    Cost::Iteration => ITERATION_LENGTH,
                },
            };
            ring[(now + length) % ring.len()].push_back(axiom);
            queued += 1;
        }
        if queued == 0 {
            return links;
        }
        let Some(axiom) = ring[now % ring.len()].pop_front() else {
            now += 1;
            continue;
        };
        queued -= 1;
        let outputs = waiting.gains(axiom);
        for &slot in &outputs {
            waiting.learn(slot, |axiom| ready.push(axiom));
        }
        if !outputs.is_empty() {
            links.push(Link { axiom, outputs });
        }
    }
}

/// The links that `goals` depend on, in order.
pub(crate) fn prune(theory: &Theory, links: Vec<Link>, goals: &[SlotId]) -> Vec<Link> {
    let mut wanted = vec![false; theory.slot_count()];
    for goal in goals {
        wanted[goal.index()] = true;
    }
    let mut kept = Vec::new();
    for link in links.into_iter().rev() {
        if link.outputs.iter().any(|slot| wanted[slot.index()]) {
            for slot in theory.axiom(link.axiom).operands() {
                wanted[slot.index()] = true;
            }
            kept.push(link);
        }
    }
    kept.reverse();
    kept
}
