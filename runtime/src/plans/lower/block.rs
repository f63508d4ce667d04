//! From a block of a plan to a system for the solver.

use super::{Lowering, unsound};
use crate::code::Reg;
use crate::fault::Result;
use crate::logic::{self, Applied, Meaning};
use crate::plans::Registers;
use crate::plans::block::{Block, Iterated};
use classes::{SlotId, Type};
use hashbrown::HashMap;
use solver::system::{self, BoxRow, Row, System, ValueId};
use synth::{AxiomId, BlockKind};

/// Numbers the registers that a system uses, its unknowns first.
struct Values {
    start: Reg,
    registers: Vec<Reg>,
    known: HashMap<Reg, ValueId>,
}

impl Values {
    fn id(&mut self, register: Reg) -> ValueId {
        if register >= self.start {
            return ValueId(register - self.start);
        }
        *self.known.entry(register).or_insert_with(|| {
            self.registers.push(register);
            ValueId(self.registers.len() as u32 - 1)
        })
    }
}

impl Lowering<'_> {
    pub(super) fn block(
        &self,
        kind: BlockKind,
        axioms: &[AxiomId],
        unknowns: &[synth::SlotId],
        start: Reg,
        reads: &mut Registers,
    ) -> Result<Block> {
        let mut values = Values { start, registers: (start..self.next()).collect(), known: HashMap::new() };
        let mut system = System { unknowns: unknowns.len(), ..System::default() };
        let (mut rows, mut constraints, mut procedures, mut boxes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &axiom in axioms {
            match self.layout.meaning(axiom) {
                Meaning::Equation { equation, .. } => {
                    system.equations.push(self.row(equation, &mut values)?);
                    rows.push(axiom);
                }
                Meaning::Constraint { constraint, .. } => {
                    system.constraints.push(self.row(constraint, &mut values)?);
                    constraints.push(axiom);
                }
                _ => {
                    let (row, iterated) = self.iterated(axiom, &mut values, reads)?;
                    system.boxes.push(row);
                    boxes.push(iterated);
                    procedures.push(axiom);
                }
            }
        }
        rows.extend(procedures);
        reads.extend_from_slice(&values.registers[unknowns.len()..]);
        let slots = || unknowns.iter().copied().map(logic::slot);
        let is_whole = |slot| *self.layout.model.slot_type(slot) == Type::Integer;
        system.integers =
            (0..).map(ValueId).zip(slots()).filter(|(_, slot)| is_whole(*slot)).map(|(id, _)| id).collect();
        let objective =
            unknowns.iter().position(|&slot| Some(slot) == self.query.objective && kind == BlockKind::Optimum);
        Ok(Block {
            kind,
            solver: system::Block::new(system, &self.theories.engine.inverter),
            values: values.registers,
            guesses: slots().map(|slot| self.guess(slot, start, reads)).collect(),
            rows,
            constraints,
            boxes,
            objective: objective.map(|at| ValueId(at as u32)),
        })
    }

    fn row<T>(&self, applied: &Applied<T>, values: &mut Values) -> Result<Row<T>> {
        let registers = self.registers_of(applied.slots.iter().copied())?;
        Ok(Row { shape: applied.shape.clone(), operands: registers.into_iter().map(|at| values.id(at)).collect() })
    }

    /// Of the weak parameters, the procedure gives one that has no starting value, or else the last.
    fn iterated(&self, id: AxiomId, values: &mut Values, reads: &mut Registers) -> Result<(BoxRow, Iterated)> {
        let axiom = self.layout.theory().axiom(id);
        let register = |slot: SlotId| self.registers.get(&slot).copied();
        let is_unguessed = |atom: &&synth::SlotId| {
            let slot = logic::slot(**atom);
            register(slot) >= Some(values.start)
                && self.layout.guess(slot).is_none()
                && !self.query.guessed.contains(atom)
        };
        let missing = axiom.weak.iter().find(is_unguessed).or(axiom.weak.last());
        let slots = |atoms: &mut dyn Iterator<Item = synth::SlotId>| atoms.map(logic::slot).collect::<Vec<_>>();
        let given = slots(&mut axiom.operands().filter(|atom| Some(atom) != missing));
        let mut results = slots(&mut missing.into_iter().chain(&axiom.outputs).copied());
        results.retain(|&slot| register(slot).is_some() && !given.contains(&slot));
        let earlier =
            |slot| register(slot).filter(|&at| given.contains(&slot) || at < values.start && !results.contains(&slot));
        let written = |slot| results.iter().position(|&result| result == slot).map(|at| at as u32);
        let call = self.call(id, &[], &earlier, &written, reads)?;
        let inputs: Vec<_> = self.registers_of(given)?.into_iter().filter(|&at| at >= values.start).collect();
        let outputs = self.registers_of(results)?;
        if outputs.is_empty() {
            return Err(unsound());
        }
        let mut ids = |registers: &[Reg]| registers.iter().map(|&at| values.id(at)).collect();
        Ok((BoxRow { inputs: ids(&inputs), outputs: ids(&outputs) }, Iterated { call, inputs }))
    }
}
