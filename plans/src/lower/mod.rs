//! The one lowering of a plan to a program.

mod apart;
mod block;
mod call;
mod flash;

use crate::logic::{self, Applied, Meaning};
use crate::planner::Theories;
use crate::program::{
    Bound, Check, Instruction, Operands, Operation, Program, Register, RegisterRange, Solve, StartingValue, Subprogram,
    Test,
};
use crate::{Fault, Layout, Result, explain};
use classes::{SlotId, Type};
use hashbrown::HashMap;
use solver::{Difficulty, Equation};
use std::sync::Arc;
use synth::{Action, Plan, Problem, Query, Step, Theory, TheoryId};

struct Lowering<'a> {
    theories: &'a Theories<'a>,
    plan: &'a Plan,
    query: &'a Query,
    layout: &'a Arc<Layout>,
    /// That of the layout, as it was planned with.
    theory: &'a Theory,
    /// By slot. All bodies use one table, and each leaves it empty.
    registers: &'a mut Vec<Option<Register>>,
    slots: Vec<SlotId>,
    /// The pair from which each state has been found.
    bases: HashMap<usize, flash::Pair>,
}

pub(crate) fn program(theories: &Theories, query: &Query, plan: Plan) -> Result<Program> {
    let registers = &mut Vec::new();
    let bodies =
        (0..plan.bodies.len()).map(|index| body(theories, &plan, index, query, registers)).collect::<Result<_>>()?;
    let objection = explain::held_fixed(theories, &theories.layouts[&TheoryId::ROOT], query, &plan);
    let program = Program { query: query.clone(), plan, bodies, objection };
    crate::sizes::check_fixed(&program).map(|()| program)
}

fn body(
    theories: &Theories,
    plan: &Plan,
    index: usize,
    query: &Query,
    registers: &mut Vec<Option<Register>>,
) -> Result<Subprogram> {
    let body = &plan.bodies[index];
    let layout = &theories.layouts[&body.theory];
    let theory = theories.theory(body.theory);
    registers.resize(registers.len().max(theory.slot_count()), None);
    let (slots, bases) = Default::default();
    let mut lowering = Lowering { theories, plan, query, layout, theory, registers, slots, bases };
    let (inputs, captures) = (lowering.bind(&body.inputs), lowering.bind(&body.captures));
    let mut steps = Vec::with_capacity(body.steps.len());
    let mut uncertain = vec![false; captures.end.index()];
    for (position, step) in body.steps.iter().enumerate() {
        let writes = lowering.bind(step.outputs());
        let (operation, reads, flash) = theories.search(|_| match lowering.state_step(step, writes)? {
            Some(lowered) => Ok(lowered),
            None => lowering.step(step, &body.steps[position + 1..], writes).map(|(own, reads)| (own, reads, None)),
        })??;
        let (axioms, needed) = (step.axioms().into(), step.needed);
        let mut step = Instruction { axioms, needed, uncertain: false, reads, writes, operation, flash };
        step.uncertain = step.may_choose() || step.reads.iter().any(|register| uncertain[register.index()]);
        uncertain.resize(writes.end.index(), step.uncertain);
        steps.push(step);
    }
    lowering.weigh_absences(&mut steps, index == 0);
    let apart = (index == 0).then(|| lowering.laws_apart(&steps, &uncertain).map(Box::new)).flatten();
    let outputs = lowering.registers_of(body.outputs.iter().copied().map(logic::slot))?.into_vec();
    lowering.slots.iter().for_each(|slot| lowering.registers[slot.0 as usize] = None);
    Ok(Subprogram {
        layout: layout.clone(),
        is_root: index == 0,
        apart,
        outputs,
        slots: lowering.slots,
        inputs,
        captures,
        steps,
        by_slot: Default::default(),
        chains: Default::default(),
    })
}

fn unsound() -> Fault {
    Fault::failed("internal error: the plan does not fit its class")
}

impl Lowering<'_> {
    fn next(&self) -> Register {
        Register(self.slots.len() as u32)
    }

    fn bind(&mut self, atoms: &[synth::SlotId]) -> RegisterRange {
        let start = self.next();
        for &atom in atoms {
            self.registers[atom.index()] = Some(self.next());
            self.slots.push(logic::slot(atom));
        }
        RegisterRange { start, end: self.next() }
    }

    fn register(&self, slot: SlotId) -> Option<Register> {
        *self.registers.get(slot.0 as usize)?
    }

    fn registers_of(&self, slots: impl IntoIterator<Item = SlotId>) -> Result<Operands> {
        let mut registers = Operands::new();
        for slot in slots {
            registers.push(self.register(slot).ok_or_else(unsound)?);
        }
        Ok(registers)
    }

    /// The operation of a step, and the registers that it reads.
    fn step(&self, step: &Step, later: &[Step], writes: RegisterRange) -> Result<(Operation, Operands)> {
        let mut reads = Operands::new();
        let operation = match &step.action {
            Action::Check(axiom) | Action::Apply { axiom, .. }
                if let Meaning::Circuit(circuit) = self.layout.meaning(*axiom) =>
            {
                reads = self.registers_of(self.theory.axiom(*axiom).inputs.iter().copied().map(logic::slot))?;
                Operation::Circuit(circuit.clone())
            }
            Action::Block { kind, axioms, unknowns, subtasks } => {
                Operation::Block(Box::new(self.block(*kind, axioms, unknowns, subtasks, writes, &mut reads)?))
            }
            Action::Check(axiom) => {
                let (test, slots) = match self.layout.meaning(*axiom) {
                    Meaning::Equation { equation, .. } => (Test::Equation(equation.shape.clone()), &equation.slots),
                    Meaning::Constraint { constraint, .. } => {
                        (Test::Constraint(constraint.shape.clone()), &constraint.slots)
                    }
                    _ => return Err(unsound()),
                };
                Operation::Check(Check { test, operands: self.read(slots, &mut reads)? })
            }
            Action::Apply { axiom, outputs, subtasks } => match self.layout.meaning(*axiom) {
                Meaning::Equation { equation, .. } if equation.is_slow_in(logic::slot(outputs[0])) => {
                    self.alone(*axiom, outputs, writes, &mut reads)?
                }
                Meaning::Equation { equation, .. } => {
                    Operation::Solve(self.solve(equation, logic::slot(outputs[0]), later, writes.start, &mut reads)?)
                }
                Meaning::Procedure { .. } => {
                    let places = call::Places {
                        unbound: writes.start,
                        trial: Operands::new(),
                        outputs: writes.iter().collect(),
                    };
                    Operation::Call(Box::new(self.call(*axiom, subtasks, places, &mut reads)?))
                }
                Meaning::Ready(law) => {
                    Operation::Subtasks(self.subtasks(law, &self.layout.nodes(&law.operands), subtasks, &mut reads)?)
                }
                Meaning::Reach(reach) => {
                    self.read(&[self.layout.model.reaches()[*reach as usize].1], &mut reads)?;
                    Operation::Project(*reach)
                }
                Meaning::Constraint { .. } | Meaning::Circuit(_) => return Err(unsound()),
            },
        };
        reads.retain(|register| *register < writes.start);
        reads.sort_unstable();
        reads.dedup();
        Ok((operation, reads))
    }

    fn read(&self, slots: &[SlotId], reads: &mut Operands) -> Result<Operands> {
        let registers = self.registers_of(slots.iter().copied())?;
        reads.extend_from_slice(&registers);
        Ok(registers)
    }

    fn solve(
        &self,
        equation: &Applied<Equation>,
        slot: SlotId,
        later: &[Step],
        unbound: Register,
        reads: &mut Operands,
    ) -> Result<Solve> {
        let inverter = &self.theories.planner.inverter;
        let unknown = equation.variable(slot).ok_or_else(unsound)?;
        let difficulty = inverter.difficulty(&equation.shape, unknown);
        let checks =
            later.iter().map_while(|step| if let Action::Check(axiom) = step.action { Some(axiom) } else { None });
        let mut bounds = Vec::new();
        for axiom in checks.filter(|_| difficulty >= Difficulty::SeveralRoots) {
            if let Meaning::Constraint { constraint, .. } = self.layout.meaning(axiom)
                && let Some(unknown) = constraint.variable(slot)
            {
                let operands = self.read(&constraint.slots, reads)?;
                bounds.push(Bound { constraint: constraint.shape.clone(), operands, unknown });
            }
        }
        Ok(Solve {
            guess: self.guess(slot, unbound, reads).map(Box::new),
            inversion: inverter.invert(&equation.shape, unknown),
            operands: self.read(&equation.slots, reads)?,
            difficulty,
            integer: *self.layout.model.slot_type(slot) == Type::Integer,
            bounds: bounds.into(),
        })
    }

    /// The declared starting value of a slot, if all that it reads lies below `unbound`.
    fn guess(&self, slot: SlotId, unbound: Register, reads: &mut Operands) -> Option<StartingValue> {
        let guess = self.layout.guess(slot)?;
        let operands =
            self.registers_of(guess.slots.iter().copied()).ok().filter(|all| all.iter().all(|&at| at < unbound))?;
        reads.extend_from_slice(&operands);
        Some(StartingValue { formula: guess.shape.clone(), operands })
    }
}
