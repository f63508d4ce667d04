//! The bodies that have been built, and where each may be used again.

use super::BodyBuilder;
use crate::derivation::Deduction;
use crate::laws::{Axioms, Effort, Result};
use crate::proof::{Independent, Purpose};
use crate::{Action, Body, BodyId, Kind, Plan, SlotId, Subtask, Theory, TheoryId};
use hashbrown::HashMap;

/// The work that one plan may spend on deriving, through further subtasks, values that it could capture.
const ALLOWANCE: u64 = 20_000_000;

#[derive(Default)]
struct SolvedSubtask {
    /// Missing while an independent subtask waits its turn.
    body: Option<Body>,
    /// For each value taken from the calling body, the sorted slots that it must not have been computed
    /// from: the inputs of the subtasks that it reaches.
    captures: Vec<(SlotId, Vec<SlotId>)>,
}

pub(crate) struct Library<'a> {
    entries: Vec<SolvedSubtask>,
    independent: HashMap<&'a Subtask, BodyId>,
    unbuilt: Vec<(TheoryId, &'a Subtask, BodyId)>,
    pub(super) allowance: u64,
}

impl<'a> Library<'a> {
    /// The first place is kept for the root.
    pub fn new() -> Self {
        Self {
            entries: vec![SolvedSubtask::default()],
            independent: HashMap::new(),
            unbuilt: Vec::new(),
            allowance: ALLOWANCE,
        }
    }

    fn push(&mut self, entry: SolvedSubtask) -> BodyId {
        self.entries.push(entry);
        BodyId(self.entries.len() as u32 - 1)
    }

    /// Adds the body of a dependent subtask.
    pub fn add(&mut self, body: Body, theory: &Theory, work: &Effort) -> BodyId {
        let mut barred = HashMap::<SlotId, Vec<SlotId>>::new();
        let bar = |barred: &mut HashMap<_, Vec<_>>, slot, more: &[SlotId]| {
            if !more.is_empty() {
                let slots = barred.entry(slot).or_default();
                slots.extend(more);
                slots.sort();
                slots.dedup();
                work.add(slots.len());
            }
        };
        for step in body.steps.iter().rev() {
            let passed: Vec<_> = step.outputs().iter().filter_map(|slot| barred.remove(slot)).flatten().collect();
            let axioms = step.axioms().iter().map(|&id| theory.axiom(id)).filter(|it| it.kind != Kind::Constraint);
            axioms.flat_map(|axiom| axiom.slots()).for_each(|slot| bar(&mut barred, slot, &passed));
            for (slot, slots) in step.action.bodies().iter().flat_map(|id| &self.entries[id.0 as usize].captures) {
                bar(&mut barred, *slot, slots);
                bar(&mut barred, *slot, &passed);
            }
        }
        body.captures.iter().for_each(|&slot| bar(&mut barred, slot, &body.inputs));
        let captures = body.captures.iter().map(|&slot| (slot, barred.remove(&slot).unwrap_or_default())).collect();
        self.push(SolvedSubtask { body: Some(body), captures })
    }

    /// The body of an independent subtask, which may be yet to be built.
    pub fn independent(&mut self, subtask: &'a Subtask) -> BodyId {
        self.independent.get(subtask).copied().unwrap_or_else(|| {
            let id = self.push(SolvedSubtask::default());
            self.independent.insert(subtask, id);
            self.unbuilt.extend(subtask.theory.map(|theory| (theory, subtask, id)));
            id
        })
    }

    /// What `bodies` take from the body that calls them.
    pub fn captures(&self, bodies: &[BodyId]) -> Vec<SlotId> {
        bodies.iter().flat_map(|id| &self.entries[id.0 as usize].captures).map(|(slot, _)| *slot).collect()
    }

    /// Whether all that a body captures is at hand, and none of it stale.
    pub fn fits(&self, id: BodyId, derivation: &Deduction) -> bool {
        let captures = &self.entries[id.0 as usize].captures;
        derivation.laws.work.add(1 + captures.len());
        captures.iter().all(|(slot, _)| derivation.waiting.knows(*slot))
            && !captures
                .iter()
                .any(|(slot, barred)| derivation.has_ancestor(&[*slot], |it| barred.binary_search(&it).is_ok()))
    }

    pub fn build_independent(&mut self, root: &Axioms<'a>, solved: &Independent<'a>) -> Result<()> {
        while let Some((theory, subtask, id)) = self.unbuilt.pop() {
            let prover = &mut solved.prover(root, theory, subtask, Purpose::Build);
            let laws = prover.laws().clone();
            let derivation = &mut Deduction::new(laws.clone(), &laws.theory.initial, &subtask.outputs);
            derivation.defer(&subtask.inputs);
            derivation.close();
            let body = BodyBuilder { derivation, prover, library: self }.body(subtask, true)?;
            self.entries[id.0 as usize].body = Some(body);
        }
        Ok(())
    }

    /// The plan of `root` and the bodies that it leads to.
    pub fn into_plan(mut self, root: Body) -> Plan {
        let (mut bodies, mut ids, mut done) = (vec![root], HashMap::new(), 0);
        while done < bodies.len() {
            let mut steps = std::mem::take(&mut bodies[done].steps);
            for step in &mut steps {
                let (Action::Apply { subtasks, .. } | Action::Block { subtasks, .. }) = &mut step.action else {
                    continue;
                };
                for id in subtasks {
                    *id = *ids.entry(*id).or_insert_with(|| {
                        bodies.extend(self.entries[id.0 as usize].body.take());
                        BodyId(bodies.len() as u32 - 1)
                    });
                }
            }
            bodies[done].steps = steps;
            done += 1;
        }
        Plan { bodies }
    }
}
