//! Finds equations that determine their unknowns together, where chaining has stalled.
//!
//! The search looks at a small region around what has last become known, and widens it only while it
//! finds nothing. So a long sequence of small blocks costs no more than one large one.

use crate::laws::Axioms;
use crate::matching::{Incidence, Matching};
use crate::numbering::Numbering;
use crate::waiting::Waiting;
use crate::{Action, AxiomId, BlockKind, Kind, SlotId};

/// Operands looked at in the first region.
const FIRST_REGION: usize = 256;
/// Where a region of this size holds no block, the next one is large enough for all the seeds.
const WIDE_REGION: usize = 4096;
/// Blocks of more unknowns are not searched for a smaller one inside.
const MOST_TO_SHRINK: usize = 24;

/// Both lists are sorted.
#[derive(Default)]
pub(crate) struct Subsystem {
    pub axioms: Vec<AxiomId>,
    pub unknowns: Vec<SlotId>,
}

impl Subsystem {
    pub fn into_action(self, kind: BlockKind) -> Action {
        Action::Block { kind, axioms: self.axioms.into(), unknowns: self.unknowns.into(), subtasks: Box::default() }
    }
}

pub(crate) struct Blocks {
    /// Whether procedures may be iterated.
    iterates: bool,
    /// Axioms that have lost an unknown since the last search that found nothing.
    seeds: Vec<AxiomId>,
    /// Unknowns with the axioms that they are matched with, the next block last.
    found: Vec<Subsystem>,
    /// Working memory, for axioms and for slots.
    rows: Numbering,
    columns: Numbering,
}

impl Blocks {
    pub fn new(iterates: bool) -> Self {
        Self {
            iterates,
            seeds: Vec::new(),
            found: Vec::new(),
            rows: Numbering::default(),
            columns: Numbering::default(),
        }
    }

    pub fn clear(&mut self) {
        self.seeds.clear();
        self.found.clear();
    }

    pub fn notice_all(&mut self, laws: &Axioms) {
        self.seeds.extend(laws.theory.axioms().map(|(id, _)| id).filter(|_| laws.is_coupled));
        self.seeds.reverse();
    }

    /// Notes that a slot has become known, or unknown.
    pub fn notice(&mut self, laws: &Axioms, slot: SlotId) {
        if laws.is_coupled {
            self.seeds.extend(laws.theory.touching(slot));
        }
    }

    /// A block that can be solved now, with all its spare equations. The caller must learn its unknowns.
    pub fn next(&mut self, laws: &Axioms, waiting: &Waiting) -> Option<Subsystem> {
        let widens = laws.widens;
        let mut size = if widens { usize::MAX } else { FIRST_REGION };
        let mut is_whole = false;
        loop {
            while let Some(matched) = self.found.pop() {
                let Some(block) = complete(laws, waiting, matched, &mut self.columns) else { continue };
                if !laws.is_stuck(&block.axioms) {
                    return Some(if widens { block } else { shrink(laws, waiting, block, &mut self.columns) });
                }
            }
            while self.seeds.pop_if(|seed| !is_row(laws, waiting, *seed, self.iterates)).is_some() {}
            if is_whole || self.seeds.is_empty() {
                self.seeds.clear();
                return None;
            }
            let region;
            (region, is_whole) = self.region(laws, waiting, size);
            size = size.saturating_mul(4).max(if size < WIDE_REGION { 0 } else { 32 * self.seeds.len() });
            // Equations alone come first, and so last here: a program is iterated only where they do not suffice.
            let equations: Vec<_> = region.iter().copied().filter(|&id| laws.kind(id) == Kind::Equation).collect();
            if equations.len() < region.len() {
                self.found.extend(decompose(laws, waiting, &region, widens, &mut self.columns).into_iter().rev());
            }
            self.found.extend(decompose(laws, waiting, &equations, widens, &mut self.columns).into_iter().rev());
        }
    }

    /// The rows nearest the latest seeds, and whether those are all that are connected with any seed.
    fn region(&mut self, laws: &Axioms, waiting: &Waiting, size: usize) -> (Vec<AxiomId>, bool) {
        let (mut rows, axioms, slots) = (Vec::new(), &mut self.rows, &mut self.columns);
        axioms.clear();
        slots.clear();
        let (mut spent, mut at, mut is_whole) = (0, 0, true);
        let mut add = |id: AxiomId, rows: &mut Vec<AxiomId>| {
            spent += 1;
            if !axioms.contains(id.0) && is_row(laws, waiting, id, self.iterates) && axioms.insert(id.0) {
                let axiom = laws.theory.axiom(id);
                let length = axiom.inputs.len() + axiom.weak.len() + axiom.outputs.len();
                if length > size {
                    is_whole = false;
                } else {
                    spent += length;
                    rows.push(id);
                }
            }
            spent <= size
        };
        let fits = self.seeds.iter().rev().all(|&seed| {
            let mut fits = add(seed, &mut rows);
            while let Some(&id) = rows.get(at).filter(|_| fits) {
                at += 1;
                let mut unknowns = laws.theory.axiom(id).slots().filter(|&slot| !waiting.knows(slot));
                fits = unknowns
                    .all(|slot| !slots.insert(slot.0) || laws.theory.touching(slot).all(|id| add(id, &mut rows)));
            }
            fits
        });
        laws.work.add(spent * 4);
        rows.sort_unstable();
        (rows, fits && is_whole)
    }
}

fn is_row(laws: &Axioms, waiting: &Waiting, id: AxiomId, iterates: bool) -> bool {
    let is_open = match laws.kind(id) {
        Kind::Equation => waiting.has_inputs(id) && waiting.lacks(id) > 0,
        _ => iterates && laws.may_iterate(id, waiting),
    };
    is_open && !laws.is_stuck_alone(id)
}

/// The blocks among `axioms`, in order. If it `widens`, all that could make up for a stuck set come first.
fn decompose(
    laws: &Axioms,
    waiting: &Waiting,
    axioms: &[AxiomId],
    widens: bool,
    columns: &mut Numbering,
) -> Vec<Subsystem> {
    let (mut rows, mut owners) = (Vec::<Incidence>::with_capacity(axioms.len()), Vec::with_capacity(axioms.len()));
    columns.clear();
    for &id in axioms {
        let axiom = laws.theory.axiom(id);
        let row: Incidence =
            axiom.slots().filter(|&slot| !waiting.knows(slot)).map(|slot| columns.number(slot.0)).collect();
        let copies = axiom.rows();
        owners.extend(std::iter::repeat_n(id, copies));
        rows.extend(std::iter::repeat_n(row, copies));
    }
    let (matching, slot) =
        (Matching::new(&rows, columns.members.len()), |column: usize| SlotId(columns.members[column]));
    let mut sets = if widens { matching.overdetermined() } else { Vec::new() };
    let is_stuck = |&column: &usize| laws.theory.touching(slot(column)).any(|id| laws.is_stuck_with_others(id));
    sets.retain(|set| set.iter().any(is_stuck));
    sets.extend(matching.blocks());
    let block = |set: Vec<usize>| Subsystem {
        axioms: set.iter().map(|&column| owners[matching.row_of(column)]).collect(),
        unknowns: set.iter().map(|&column| slot(column)).collect(),
    };
    sets.into_iter().map(block).collect()
}

/// Adds the spare equations, unless the block has been overtaken or what it builds on was left out.
fn complete(laws: &Axioms, waiting: &Waiting, matched: Subsystem, inside: &mut Numbering) -> Option<Subsystem> {
    let Subsystem { axioms: matched, mut unknowns } = matched;
    if unknowns.iter().any(|&slot| waiting.knows(slot)) {
        return None;
    }
    unknowns.sort_unstable();
    let mut touched: Vec<_> = unknowns.iter().flat_map(|&slot| laws.theory.uses(slot)).map(|it| it.axiom).collect();
    touched.sort();
    let is_inside = |hits: &&[AxiomId]| {
        laws.kind(hits[0]) == Kind::Equation && waiting.has_inputs(hits[0]) && waiting.lacks(hits[0]) == hits.len()
    };
    let mut axioms: Vec<_> = touched.chunk_by(|a, b| a == b).filter(is_inside).map(|hits| hits[0]).collect();
    inside.clear();
    unknowns.iter().for_each(|slot| _ = inside.insert(slot.0));
    let is_bound = |slot| waiting.knows(slot) || inside.contains(slot.0);
    if !matched.iter().all(|&id| laws.theory.axiom(id).slots().all(is_bound)) {
        return None;
    }
    axioms.extend(matched);
    axioms.sort();
    axioms.dedup();
    Some(Subsystem { axioms, unknowns })
}

/// With spare equations another matching may give a smaller block. Tries to do without each unknown.
fn shrink(laws: &Axioms, waiting: &Waiting, mut block: Subsystem, columns: &mut Numbering) -> Subsystem {
    if block.unknowns.len() > MOST_TO_SHRINK {
        return block;
    }
    for slot in block.unknowns.clone() {
        if block.axioms.len() <= block.unknowns.len() || block.unknowns.len() <= 2 {
            break;
        }
        let does_without = |&id: &AxiomId| laws.theory.axiom(id).slots().all(|other| other != slot);
        let others: Vec<_> = block.axioms.iter().copied().filter(does_without).collect();
        let rows: Vec<_> = others.into_iter().filter(|&id| !laws.is_stuck_alone(id)).collect();
        let first = decompose(laws, waiting, &rows, false, columns).into_iter().next();
        block = first.and_then(|first| complete(laws, waiting, first, columns)).unwrap_or(block);
    }
    block
}
