//! From a block of a plan to a system for the solver.

use super::call::Places;
use super::{Lowering, unsound};
use crate::logic::{self, Applied, Meaning};
use crate::program::{BlockSolve, Call, Operands, Register, RegisterRange, StartingValue};
use crate::{Fault, Result, Status};
use classes::{NodeId, Type};
use hashbrown::HashMap;
use solver::system::{self, BoxRow, Row, System, ValueId};
use std::sync::Arc;
use synth::{AxiomId, BlockKind, BodyId, Kind};

/// Numbers the registers that a system uses, its unknowns first.
struct Values {
    start: Register,
    registers: Vec<Register>,
    known: HashMap<Register, ValueId>,
}

impl Values {
    fn id(&mut self, register: Register) -> ValueId {
        if register >= self.start {
            return ValueId(register.0 - self.start.0);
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
        mut bodies: &[BodyId],
        writes: RegisterRange,
        reads: &mut Operands,
    ) -> Result<BlockSolve> {
        if kind == BlockKind::Optimum {
            self.refuse_subtasks(axioms, unknowns)?;
        }
        let mut values = Values { start: writes.start, registers: writes.iter().collect(), known: HashMap::new() };
        let mut system = System { unknowns: unknowns.len(), ..System::default() };
        let (mut rows, mut constraints, mut procedures, mut boxes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &axiom in axioms {
            match self.layout.meaning(axiom) {
                Meaning::Equation { equation, .. } => {
                    let restated = self.restated(axiom, writes.start);
                    system.equations.push(self.row(restated.as_ref().unwrap_or(equation), &mut values)?);
                    rows.push(axiom);
                }
                Meaning::Constraint { constraint, .. } => {
                    system.constraints.push(self.row(constraint, &mut values)?);
                    constraints.push(axiom);
                }
                _ => {
                    let own = bodies.split_off(..self.theory.axiom(axiom).subtasks.len()).ok_or_else(unsound)?;
                    let (row, iterated) = self.iterated(axiom, own, &mut values, reads)?;
                    system.boxes.push(row);
                    boxes.push(iterated);
                    procedures.push(axiom);
                }
            }
        }
        rows.extend(procedures);
        reads.extend_from_slice(&values.registers[unknowns.len()..]);
        if !self.layout.logic().states.is_empty() {
            let slots: Vec<_> = values.registers.iter().map(|register| self.slots[register.index()]).collect();
            system.prior = crate::states::prior(self.layout, axioms, &slots, unknowns.len());
        }
        let slots = || unknowns.iter().copied().map(logic::slot);
        let is_whole = |slot| *self.layout.model.slot_type(slot) == Type::Integer;
        system.integers =
            (0..).map(ValueId).zip(slots()).filter(|(_, slot)| is_whole(*slot)).map(|(id, _)| id).collect();
        let objective =
            unknowns.iter().position(|&slot| Some(slot) == self.query.objective && kind == BlockKind::Optimum);
        // The elements of an array share their guess.
        let mut last: Option<Arc<StartingValue>> = None;
        let guess = |slot| {
            let guess = self.guess(slot, writes.start, reads)?;
            let is_same = |last: &Arc<StartingValue>| {
                Arc::ptr_eq(&last.formula, &guess.formula) && last.operands == guess.operands
            };
            last = last.take().filter(is_same).or_else(|| Some(Arc::new(guess)));
            last.clone()
        };
        system.equations.shrink_to_fit();
        Ok(BlockSolve {
            kind,
            solver: system::Block::new(system, &self.theories.planner.inverter),
            values: values.registers,
            guesses: slots().map(guess).collect(),
            rows,
            constraints,
            subtasks: boxes.iter().flat_map(|call: &Call| call.subtasks.iter().cloned()).collect(),
            boxes,
            objective: objective.map(|at| ValueId(at as u32)),
        })
    }

    /// Of a relation with subtasks that it does not run, an optimum would take the outputs for free, or ignore those that
    /// are given or that other laws speak of. That does no harm where only its own object's constraints speak of them.
    fn refuse_subtasks(&self, axioms: &[AxiomId], unknowns: &[synth::SlotId]) -> Result<()> {
        let (layout, theory) = (&self.layout, self.layout.theory());
        let is_free = |slot: &synth::SlotId| unknowns.binary_search(slot).is_ok();
        for (id, axiom) in
            theory.axioms().filter(|(id, axiom)| !axiom.subtasks.is_empty() && axioms.binary_search(id).is_err())
        {
            let Some(relation) = layout.relation(id) else { continue };
            let is_aside = |other: AxiomId| {
                theory.axiom(other).kind == Kind::Constraint
                    && relation.owner != NodeId::ROOT
                    && layout.relation(other).is_some_and(|other| other.owner == relation.owner)
            };
            let speaks_of = |other: AxiomId, output: &synth::SlotId| {
                other != id && !is_aside(other) && theory.axiom(other).operands().any(|own| own == *output)
            };
            let posed =
                axiom.subtasks.iter().filter(|subtask| subtask.theory.is_none()).flat_map(|subtask| &subtask.outputs);
            let depends = axiom.inputs.iter().chain(posed).any(is_free);
            let matters = |output: &synth::SlotId| match is_free(output) {
                true => Some(*output) == self.query.objective || axioms.iter().any(|&other| speaks_of(other, output)),
                false if self.query.known.contains(output) => depends,
                false => {
                    depends
                        && self.register(logic::slot(*output)).is_none()
                        && theory.axioms().any(|(other, _)| speaks_of(other, output))
                }
            };
            if let Some(&output) = axiom.outputs.iter().find(|output| matters(output)) {
                let name = layout.name(logic::slot(output));
                let message = format!(
                    "this optimum depends on `{name}`, whose subtasks cannot be solved from the values that it chooses"
                );
                let help = "give each value that is to be chosen a `guess` or two bounds";
                return Err(Fault::new(Status::Error, message).with_help(help.to_owned()));
            }
        }
        Ok(())
    }

    fn row<T>(&self, applied: &Applied<T>, values: &mut Values) -> Result<Row<T>> {
        let registers = self.registers_of(applied.slots.iter().copied())?;
        Ok(Row { shape: applied.shape.clone(), operands: registers.into_iter().map(|at| values.id(at)).collect() })
    }

    /// Of the weak parameters, the procedure gives the last that has no starting value, or else the last.
    fn iterated(
        &self,
        id: AxiomId,
        bodies: &[BodyId],
        values: &mut Values,
        reads: &mut Operands,
    ) -> Result<(BoxRow, Call)> {
        let axiom = self.theory.axiom(id);
        let is_unguessed = |atom: &&synth::SlotId| {
            let slot = logic::slot(**atom);
            self.register(slot) >= Some(values.start)
                && self.layout.guess(slot).is_none()
                && !self.query.guessed.contains(atom)
        };
        let missing = axiom.weak.iter().rfind(is_unguessed).or(axiom.weak.last());
        let slots = |atoms: &mut dyn Iterator<Item = synth::SlotId>| atoms.map(logic::slot).collect::<Vec<_>>();
        let dependent = axiom.subtasks.iter().zip(bodies).filter(|(subtask, _)| subtask.theory.is_none());
        let mut captured = slots(&mut dependent.flat_map(|(_, &body)| self.plan.body(body).captures.iter().copied()));
        let mut given = slots(&mut axiom.operands().filter(|atom| Some(atom) != missing));
        captured.sort_unstable();
        captured.dedup();
        captured.retain(|slot| !given.contains(slot));
        given.append(&mut captured);
        let mut results = slots(&mut missing.into_iter().chain(&axiom.outputs).copied());
        results.retain(|&slot| self.register(slot).is_some() && !given.contains(&slot));
        let trial: Operands = self.registers_of(given)?.into_iter().filter(|&at| at >= values.start).collect();
        let outputs = self.registers_of(results)?;
        if outputs.is_empty() {
            return Err(unsound());
        }
        let mut ids = |registers: &[Register]| registers.iter().map(|&at| values.id(at)).collect();
        let row = BoxRow { inputs: ids(&trial), outputs: ids(&outputs) };
        Ok((row, self.call(id, bodies, Places { unbound: values.start, trial, outputs }, reads)?))
    }
}
