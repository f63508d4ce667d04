//! The graph of definitions: its cycles, and its topological order.

use super::{Definitions, FormulaRole};
use crate::code::Reg;
use crate::value::FormulaId;
use hashbrown::{HashMap, HashSet};

impl Definitions {
    pub(super) fn readers_of(&self, global: Reg) -> impl Iterator<Item = FormulaId> {
        self.readers.get(&global).into_iter().flatten().copied()
    }

    fn sources_of(&self, global: Reg) -> &[Reg] {
        self.defined.get(&global).map_or(&[], |id| &self.formulas[id].sources)
    }

    /// The variables on a way from `sources` through definitions to `global`, if there is one.
    pub(super) fn cycle(&self, global: Reg, sources: &[Reg]) -> Option<Vec<Reg>> {
        if self.readers_of(global).next().is_none() && !sources.contains(&global) {
            return None;
        }
        let mut reached_from: HashMap<Reg, Reg> = sources.iter().map(|&source| (source, global)).collect();
        let mut rest = sources.to_vec();
        while let Some(variable) = rest.pop().filter(|_| !reached_from.contains_key(&global)) {
            rest.extend(
                self.sources_of(variable).iter().filter(|&&source| reached_from.try_insert(source, variable).is_ok()),
            );
        }
        let way = std::iter::successors(Some(*reached_from.get(&global)?), |at| reached_from.get(at).copied());
        let mut way: Vec<_> = [global].into_iter().chain(way.take_while(|at| *at != global)).chain([global]).collect();
        way.reverse();
        Some(way)
    }

    /// The formulas that must wait for this one. A kept object comes before the definitions that read it.
    fn followers(&self, id: FormulaId) -> Vec<FormulaId> {
        match self.formulas.get(&id).map(|formula| &formula.role) {
            Some(FormulaRole::Defines(global)) => self.readers_of(*global).collect(),
            Some(FormulaRole::DefinesPart(global)) => {
                let is_sibling =
                    |id: &FormulaId| matches!(self.formulas[id].role, FormulaRole::DefinesPart(own) if own == *global);
                self.readers_of(*global).filter(|id| !is_sibling(id)).collect()
            }
            Some(FormulaRole::Keeps(global)) => {
                self.readers_of(*global).filter(|id| !matches!(self.formulas[id].role, FormulaRole::Keeps(_))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The dirty formulas and all that follow them, each after those that it depends on.
    pub(super) fn order(&self) -> Vec<FormulaId> {
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        let mut rest: Vec<_> = self.dirty.iter().map(|&id| (id, false)).collect();
        while let Some((id, is_finished)) = rest.pop() {
            if is_finished {
                order.push(id);
            } else if seen.insert(id) {
                rest.push((id, true));
                rest.extend(self.followers(id).into_iter().map(|follower| (follower, false)));
            }
        }
        order.reverse();
        order
    }
}
