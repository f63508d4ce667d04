//! Which independent subtasks have a solution. That depends on nothing but their own theories.

use super::{Prover, Purpose};
use crate::laws::{Axioms, Result};
use crate::{SlotId, Subtask, TheoryId};
use hashbrown::{HashMap, HashSet};

/// The rank of a subtask that is solved only if it, or another of this rank, is taken as solved.
const RECURSIVE: usize = usize::MAX;

pub(crate) struct Independent<'a> {
    /// The solvable ones. Unless it is recursive, the solution of one uses only those of lower rank.
    ranks: HashMap<&'a Subtask, usize>,
}

impl<'a> Independent<'a> {
    /// First the least fixed point, so that no solution recurses needlessly, and then the greatest.
    pub fn new(root: &Axioms<'a>) -> Result<Self> {
        let mut solved = Self { ranks: HashMap::new() };
        let mut rest = reachable(root);
        loop {
            let before = rest.len();
            for (id, subtask) in std::mem::take(&mut rest) {
                // An output's initial value is no reason to do without recursion.
                let initial = root.problem.theory(id).initial.iter().copied();
                if solved.solves(root, id, subtask, initial.filter(|slot| !subtask.outputs.contains(slot)))? {
                    solved.ranks.insert(subtask, solved.ranks.len());
                } else {
                    rest.push((id, subtask));
                }
            }
            if rest.len() == before {
                break;
            }
        }
        solved.ranks.extend(rest.iter().map(|&(_, subtask)| (subtask, RECURSIVE)));
        loop {
            let before = rest.len();
            for (id, subtask) in std::mem::take(&mut rest) {
                if solved.solves(root, id, subtask, root.problem.theory(id).initial.iter().copied())? {
                    rest.push((id, subtask));
                } else {
                    solved.ranks.remove(subtask);
                }
            }
            if rest.len() == before {
                return Ok(solved);
            }
        }
    }

    fn solves(
        &self,
        root: &Axioms<'a>,
        id: TheoryId,
        subtask: &Subtask,
        initial: impl Iterator<Item = SlotId>,
    ) -> Result<bool> {
        root.work.check()?;
        let mut prover = self.prover(root, id, subtask, Purpose::Decide);
        prover.start(&initial.chain(subtask.inputs.iter().copied()).collect::<Vec<_>>());
        prover.holds(&subtask.outputs)
    }

    pub fn is_solvable(&self, subtask: &Subtask) -> bool {
        self.ranks.contains_key(subtask)
    }

    /// A prover for `subtask`, which is posed in the theory `id`.
    pub fn prover(&self, root: &Axioms<'a>, id: TheoryId, subtask: &Subtask, aim: Purpose) -> Prover<'a> {
        let own = self.ranks.get(subtask).copied().unwrap_or(RECURSIVE);
        let allowed = |other: &Subtask| self.ranks.get(other).is_some_and(|&rank| own == RECURSIVE || rank < own);
        Prover::new(root.of_fresh(id), aim, &allowed)
    }
}

/// The independent subtasks that the root can lead to, the furthest first.
fn reachable<'a>(root: &Axioms<'a>) -> Vec<(TheoryId, &'a Subtask)> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let (mut theories, mut entered) = (vec![root.theory], HashSet::new());
    while let Some(theory) = theories.pop() {
        for subtask in theory.axioms().flat_map(|(_, axiom)| &axiom.subtasks) {
            let Some(id) = subtask.theory else { continue };
            if seen.insert(subtask) {
                found.push((id, subtask));
            }
            if entered.insert(id) {
                theories.push(root.problem.theory(id));
            }
        }
    }
    found.reverse();
    found
}
