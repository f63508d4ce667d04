//! The laws that an optimum must leave room for, though they have nothing to do with its objective.

use super::Lowering;
use crate::logic::{self, Applied, Meaning};
use crate::program::{Instruction, LawsApart, Register};
use classes::{SlotId, Type};
use hashbrown::HashMap;
use solver::system::{Row, System, ValueId};
use synth::{BlockKind, Kind};

impl Lowering<'_> {
    /// The laws that the `steps` before an optimum or an open block leave an unknown in, and that the optimum has no part in.
    /// A value that is `uncertain` counts as unknown. `None` if no objective is to be found, or no constraint is among them.
    pub(super) fn laws_apart(&self, steps: &[Instruction], uncertain: &[bool]) -> Option<LawsApart> {
        self.query.objective.filter(|objective| !self.query.known.contains(objective))?;
        let is_loose = |step: &Instruction| step.is_block(BlockKind::Optimum) || step.is_block(BlockKind::Open);
        let before = steps.iter().position(is_loose).unwrap_or(steps.len());
        let (layout, unbound) = (self.layout, steps.get(before).map_or(self.next(), |step| step.writes.start));
        let chosen =
            steps.get(before).filter(|step| step.is_block(BlockKind::Optimum)).map_or(unbound, |step| step.writes.end);
        let bound = |slot: SlotId| self.register(slot).filter(|&at| at < unbound);
        let sure = |slot: SlotId| bound(slot).filter(|at| !uncertain[at.index()]);
        let is_apart = |slot: SlotId| {
            (sure(slot).is_some() || matches!(layout.model.slot_type(slot), Type::Num | Type::Integer))
                && self.register(slot).is_none_or(|at| !(unbound..chosen).contains(&at))
        };
        let laws = layout.theory().axioms().filter(|(id, axiom)| {
            matches!(axiom.kind, Kind::Equation | Kind::Constraint)
                && !layout.logic().states.has_law(*id)
                && axiom.operands().map(logic::slot).any(|slot| bound(slot).is_none())
                && axiom.operands().map(logic::slot).all(is_apart)
        });
        let laws: Vec<_> = laws.collect();
        let mut slots: Vec<SlotId> = laws.iter().flat_map(|(_, axiom)| axiom.operands()).map(logic::slot).collect();
        slots.sort_unstable_by_key(|&slot| (sure(slot), slot));
        slots.dedup();
        let ids: HashMap<SlotId, ValueId> = slots.iter().copied().zip((0..).map(ValueId)).collect();
        let known: Vec<Register> = slots.iter().filter_map(|&slot| sure(slot)).collect();
        let unknowns = &slots[..slots.len() - known.len()];
        let integers =
            unknowns.iter().filter(|&&slot| *layout.model.slot_type(slot) == Type::Integer).map(|slot| ids[slot]);
        let system = System { unknowns: unknowns.len(), integers: integers.collect(), ..System::default() };
        let mut apart = LawsApart { before, system, known, rows: Vec::new(), constraints: Vec::new() };
        for (axiom, _) in laws {
            match layout.meaning(axiom) {
                Meaning::Equation { equation, .. } => {
                    apart.system.equations.push(row(equation, &ids)?);
                    apart.rows.push(axiom);
                }
                Meaning::Constraint { constraint, .. } => {
                    apart.system.constraints.push(row(constraint, &ids)?);
                    apart.constraints.push(axiom);
                }
                _ => {}
            }
        }
        (!apart.constraints.is_empty()).then_some(apart)
    }
}

fn row<T>(applied: &Applied<T>, ids: &HashMap<SlotId, ValueId>) -> Option<Row<T>> {
    let operands = applied.slots.iter().map(|slot| ids.get(slot).copied()).collect::<Option<_>>()?;
    Some(Row { shape: applied.shape.clone(), operands })
}
