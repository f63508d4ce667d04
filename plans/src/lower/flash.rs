//! The steps of states: each is restated in the pair of properties that fixes its state.

use super::{Lowering, unsound};
use crate::Result;
use crate::logic::{self, Applied};
use crate::program::{Absence, Check, Flash, Instruction, Operands, Operation, Register, RegisterRange, Solve, Test};
use crate::states::{self, StateRow, is_direct};
use classes::SlotId;
use properties::Property::{self, Density, Enthalpy, Pressure, Quality, Volume};
use solver::{Difficulty, Equation, VarId};
use synth::{Action, AxiomId, BlockKind, Goals, Kind, Step};

/// Two properties that fix a state, each with its register.
pub(super) type Pair = [(Property, Register); 2];

/// An operation, and the flash that takes its place.
type Restated = (Operation, Option<Flash>);
type Lowered = (Operation, Operands, Option<Box<Flash>>);

impl Lowering<'_> {
    /// The step, if it is one of a state or a pinch. Otherwise it is lowered as any other.
    pub(super) fn state_step(&mut self, step: &Step, writes: RegisterRange) -> Result<Option<Lowered>> {
        let (states, mut reads) = (&self.layout.logic().states, Operands::new());
        if states.is_empty() {
            return Ok(None);
        }
        let (operation, flash) = match &step.action {
            &Action::Check(axiom) if let Some(row) = states.row(axiom) => self.state_check(row, writes.start)?,
            Action::Apply { axiom, outputs, .. } if let Some(row) = states.row(*axiom) => {
                match self.state_solve(row, logic::slot(outputs[0]), writes.start)? {
                    Some(lowered) => lowered,
                    None => (self.alone(*axiom, outputs, writes, &mut reads)?, None),
                }
            }
            Action::Apply { axiom, outputs, .. }
                if states.is_pinch(*axiom) && self.theory.axiom(*axiom).weak[0] != outputs[0] =>
            {
                (self.alone(*axiom, outputs, writes, &mut reads)?, None)
            }
            Action::Block { kind, axioms, unknowns, subtasks } => {
                let block = self.block(*kind, axioms, unknowns, subtasks, writes, &mut reads)?;
                let flash =
                    (*kind == BlockKind::Matched && block.boxes.is_empty()).then(|| self.pair_in(axioms, writes));
                (Operation::Block(Box::new(block)), flash.flatten())
            }
            _ => return Ok(None),
        };
        if let Some(flash) = &flash {
            reads.extend([flash.fluid, flash.pair[0].1, flash.pair[1].1].into_iter().chain(flash.compared));
            if flash.is_single_valued() && flash.compared.is_none() {
                self.bases.entry(flash.state).or_insert(flash.pair);
            }
        }
        reads.retain(|register| *register < writes.start);
        reads.sort_unstable();
        reads.dedup();
        Ok(Some((operation, reads, flash.map(Box::new))))
    }

    /// One equation as a block, since intervals cannot search for its roots.
    pub(super) fn alone(
        &self,
        axiom: AxiomId,
        unknowns: &[synth::SlotId],
        writes: RegisterRange,
        reads: &mut Operands,
    ) -> Result<Operation> {
        Ok(Operation::Block(Box::new(self.block(BlockKind::Matched, &[axiom], unknowns, &[], writes, reads)?)))
    }

    fn before(&self, slot: SlotId, unbound: Register) -> Option<Register> {
        self.register(slot).filter(|&register| register < unbound)
    }

    /// The slot of a known quality. A state that has one lies on the dome or inside it, where all is smooth in it.
    fn known_quality(&self, state: usize, unbound: Register) -> Option<SlotId> {
        let rows = self.layout.logic().states.rows_of(state).filter(|row| row.property == Quality);
        rows.map(|row| row.slot).find(|&slot| self.before(slot, unbound).is_some())
    }

    /// The pair from which the other properties of a state with known coordinates are read.
    fn basis(&self, state: usize, unbound: Register) -> Option<Pair> {
        let own = &self.layout.logic().states.all[state];
        let second = self.known_quality(state, unbound).map_or((Enthalpy, own.h), |slot| (Quality, slot));
        let usual = || Some([(Pressure, self.register(own.p)?), (second.0, self.register(second.1)?)]);
        self.bases.get(&state).copied().or_else(usual)
    }

    fn flash(&self, state: usize, pair: Pair, results: &[Property]) -> Option<Flash> {
        let fluid = self.register(self.layout.logic().states.all[state].name)?;
        Some(Flash { state, fluid, pair, results: results.into(), compared: None, absence: Absence::Contradicts })
    }

    fn state_check(&self, row: StateRow, unbound: Register) -> Result<Restated> {
        let own = &self.layout.logic().states.all[row.state];
        let [subject, p, h] = self.registers_of([row.slot, own.p, own.h])?[..] else { return Err(unsound()) };
        // A rounded enthalpy may lie just outside the dome, where there is no quality to compare.
        let (of, compared, pair) = match row.property {
            Quality => (Enthalpy, h, [(Pressure, p), (Quality, subject)]),
            property => (property, subject, self.basis(row.state, unbound).ok_or_else(unsound)?),
        };
        let flash = Flash { compared: Some(compared), ..self.flash(row.state, pair, &[of]).ok_or_else(unsound)? };
        let (equation, operands) =
            states::equation(of, flash.properties(), [compared, flash.fluid, pair[0].1, pair[1].1]);
        Ok((Operation::Check(Check { test: Test::Equation(equation), operands }), Some(flash)))
    }

    /// `None` if the unknown is two properties at once.
    fn state_solve(&self, row: StateRow, unknown: SlotId, output: Register) -> Result<Option<Restated>> {
        let own = &self.layout.logic().states.all[row.state];
        let [subject, p, h] = self.registers_of([row.slot, own.p, own.h])?[..] else { return Err(unsound()) };
        let (of, pair) = match [row.slot, own.p, own.h].map(|slot| slot == unknown) {
            [true, false, false] => (row.property, self.basis(row.state, output).ok_or_else(unsound)?),
            [false, true, false] => (Pressure, [(row.property, subject), (Enthalpy, h)]),
            [false, false, true] => (Enthalpy, [(Pressure, p), (row.property, subject)]),
            _ => return Ok(None),
        };
        let flash = self.flash(row.state, pair, &[of]).ok_or_else(unsound)?;
        let ((equation, operands), difficulty) = match flash.is_single_valued() {
            true => {
                let values = [output, flash.fluid, pair[0].1, pair[1].1];
                (states::equation(of, flash.properties(), values), Difficulty::OneRoot)
            }
            false => {
                let values = [subject, flash.fluid, p, h];
                (states::equation(row.property, states::COORDINATES, values), Difficulty::Iteration)
            }
        };
        let position = operands.iter().position(|&operand| operand == output).ok_or_else(unsound)?;
        let inversion = self.theories.planner.inverter.invert(&equation, VarId(position as u32));
        let solve = Solve { inversion, operands, difficulty, integer: false, bounds: Box::default(), guess: None };
        Ok(Some((Operation::Solve(solve), Some(flash))))
    }

    /// The flash that solves a block for the two coordinates of one state, from two of its known properties.
    fn pair_in(&self, axioms: &[AxiomId], writes: RegisterRange) -> Option<Flash> {
        let states = &self.layout.logic().states;
        let coordinates = |state: usize| [states.all[state].p, states.all[state].h].map(|slot| self.register(slot));
        let written: Vec<_> = writes.iter().take(3).map(Some).collect();
        let rows = || axioms.iter().filter_map(|&axiom| states.row(axiom));
        let (state, results) = rows().find_map(|row| match coordinates(row.state) {
            [p, h] if written == [p, h] => Some((row.state, [Pressure, Enthalpy])),
            [p, h] if written == [h, p] => Some((row.state, [Enthalpy, Pressure])),
            _ => None,
        })?;
        let known = |row: StateRow| Some((row.property, self.before(row.slot, writes.start)?));
        let mut known: Vec<_> = rows().filter(|row| row.state == state).filter_map(known).collect();
        known.sort_unstable();
        let first = *known.first()?;
        let is_independent = |other: Property| other != first.0 && [first.0, other] != [Density, Volume];
        let second = known.iter().filter(|(other, _)| is_independent(*other));
        let second = *second.min_by_key(|(other, _)| !is_direct([first.0, *other]))?;
        self.flash(state, [first, second], &results)
    }

    /// The equation of a property in a block whose unknowns start at `unbound`, if it is not as its axiom has it.
    pub(super) fn restated(&self, axiom: AxiomId, unbound: Register) -> Option<Applied<Equation>> {
        let states = &self.layout.logic().states;
        let StateRow { state, property, slot } = states.row(axiom)?;
        let (own, quality) = (&states.all[state], self.known_quality(state, unbound)?);
        let (of, subject) = if (property, slot) == (Quality, quality) { (Enthalpy, own.h) } else { (property, slot) };
        let (shape, slots) = states::equation(of, [Pressure, Quality], [subject, own.name, own.p, quality]);
        Some(Applied { shape, slots })
    }

    /// Says for each flash what it means if its property has no value.
    pub(super) fn weigh_absences(&self, steps: &mut [Instruction], is_root: bool) {
        if self.layout.logic().states.is_empty() {
            return;
        }
        let is_optional = is_root && matches!(self.query.goals, Goals::Any(_));
        let mut is_checked = vec![false; self.slots.len()];
        for step in steps.iter_mut().rev() {
            let feeds_a_check = step.writes.iter().any(|register| is_checked[register.index()]);
            let checks = match &step.operation {
                Operation::Check(_) => true,
                Operation::Block(block) => !block.constraints.is_empty() || block.objective.is_some(),
                _ => false,
            };
            step.reads.iter().for_each(|register| is_checked[register.index()] |= checks || feeds_a_check);
            let Some(flash) = step.flash.as_mut().filter(|_| !checks && !feeds_a_check) else { continue };
            flash.absence = match self.theory.axiom(step.axioms[0]).kind {
                _ if step.needed && !is_root => Absence::Contradicts,
                _ if step.needed && !is_optional => Absence::Unanswered,
                Kind::Structure => Absence::Harmless,
                _ => Absence::Avoidable,
            };
        }
    }
}
