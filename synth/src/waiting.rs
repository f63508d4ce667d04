//! Which slots are known, and what each axiom still waits for.

use crate::{AxiomId, SlotId, Slots, Theory};

/// Learning or forgetting a slot costs the number of its uses.
pub(crate) struct Waiting<'t> {
    pub theory: &'t Theory,
    known: Vec<bool>,
    lacks: Vec<Lacks>,
}

#[derive(Clone, Copy)]
struct Lacks {
    inputs: u32,
    weak: u32,
}

impl<'t> Waiting<'t> {
    pub fn new(theory: &'t Theory) -> Self {
        let lacks = theory
            .axioms()
            .map(|(_, axiom)| Lacks { inputs: axiom.inputs.len() as u32, weak: axiom.weak.len() as u32 })
            .collect();
        Self { theory, known: vec![false; theory.slot_count()], lacks }
    }

    pub fn knows(&self, slot: SlotId) -> bool {
        self.known[slot.index()]
    }

    pub fn knows_all(&self, slots: &[SlotId]) -> bool {
        slots.iter().all(|&slot| self.knows(slot))
    }

    pub fn unknown(&self, slots: &[SlotId]) -> Vec<SlotId> {
        slots.iter().copied().filter(|&slot| !self.knows(slot)).collect()
    }

    /// The number of unknown operands.
    pub fn lacks(&self, axiom: AxiomId) -> usize {
        let lacks = self.lacks[axiom.index()];
        (lacks.inputs + lacks.weak) as usize
    }

    pub fn has_inputs(&self, axiom: AxiomId) -> bool {
        self.lacks[axiom.index()].inputs == 0
    }

    pub fn is_ready(&self, axiom: AxiomId) -> bool {
        let lacks = self.lacks[axiom.index()];
        lacks.inputs == 0 && lacks.weak <= 1
    }

    pub fn ready(&self) -> Vec<AxiomId> {
        self.theory.axioms().map(|(id, _)| id).filter(|&id| self.is_ready(id)).collect()
    }

    /// Reports each axiom that now lacks at most a weak slot; so, each at most twice in all.
    pub fn learn(&mut self, slot: SlotId, mut ready: impl FnMut(AxiomId)) {
        if std::mem::replace(&mut self.known[slot.index()], true) {
            return;
        }
        for using in self.theory.uses(slot) {
            let lacks = &mut self.lacks[using.axiom.index()];
            *(if using.weak { &mut lacks.weak } else { &mut lacks.inputs }) -= 1;
            if lacks.inputs == 0 && lacks.weak <= 1 {
                ready(using.axiom);
            }
        }
    }

    pub fn forget(&mut self, slot: SlotId) {
        if !std::mem::replace(&mut self.known[slot.index()], false) {
            return;
        }
        for using in self.theory.uses(slot) {
            let lacks = &mut self.lacks[using.axiom.index()];
            *(if using.weak { &mut lacks.weak } else { &mut lacks.inputs }) += 1;
        }
    }

    /// What a ready axiom would add, its weak slot first.
    pub fn gains(&self, id: AxiomId) -> Slots {
        let axiom = self.theory.axiom(id);
        let mut gains = Slots::new();
        if self.lacks[id.index()].weak > 0 {
            gains.extend(axiom.weak.iter().copied().find(|&slot| !self.knows(slot)));
        }
        let weak = gains.first().copied();
        for &slot in &axiom.outputs {
            if !self.knows(slot) && Some(slot) != weak {
                gains.push(slot);
            }
        }
        gains
    }
}
