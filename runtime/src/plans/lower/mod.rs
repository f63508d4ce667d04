//! From a body of a plan to its code.

mod block;

use super::port::Port;
use super::procedures::{Call, Passage, Receiver, SubtaskSite};
use super::solve::{Check, Limit, Solve, Test};
use super::{BodyCode, Registers, StepCode, Theories, Work};
use crate::code::{Code, Op, Parameter, Reg};
use crate::compile::{Passing, parameters};
use crate::fault::{Fault, Result};
use crate::layout::Layout;
use crate::logic::{self, Meaning, Pattern};
use classes::ast::{self, Path};
use classes::{Law, LawKind, NodeId, Shape, SlotId, Type};
use hashbrown::HashMap;
use std::sync::Arc;
use synth::{Action, AxiomId, BodyId, Plan, Query, Step};

struct Lowering<'a> {
    theories: &'a Theories<'a>,
    plan: &'a Plan,
    query: &'a Query,
    layout: &'a Arc<Layout>,
    registers: HashMap<SlotId, Reg>,
    slots: Vec<SlotId>,
}

pub(super) fn body(theories: &Theories, plan: &Plan, index: usize, query: &Query) -> Result<Code> {
    let body = &plan.bodies[index];
    let layout = &theories.layouts[&body.theory];
    let mut lowering = Lowering { theories, plan, query, layout, registers: HashMap::new(), slots: Vec::new() };
    lowering.bind(&body.inputs);
    lowering.bind(&body.captures);
    let first_written = lowering.next();
    let (mut ops, mut steps) = (Vec::new(), Vec::<StepCode>::with_capacity(body.steps.len()));
    let mut uncertain = vec![false; first_written as usize];
    for (position, step) in body.steps.iter().enumerate() {
        let start = lowering.next();
        lowering.bind(step.outputs());
        let (work, reads) = lowering.step(step, &body.steps[position + 1..], start)?;
        let (pc, site) = (ops.len() as u32, position as u32);
        match work {
            Work::Solve(_) | Work::Block(_) => ops.push(Op::Solve { step: site }),
            Work::Check(_) => ops.push(Op::Check { step: site }),
            Work::Call(_) => ops.extend([Op::Enter { step: site }, Op::Leave { step: site }]),
            Work::Ready(_) => ops.push(Op::Enter { step: site }),
            Work::Project(_) => ops.push(Op::Project { step: site }),
        }
        let writes = start..lowering.next();
        let mut code =
            StepCode { pc, axioms: step.axioms().into(), needed: step.needed, uncertain: false, reads, writes, work };
        code.uncertain = code.may_choose() || code.reads.iter().any(|&register| uncertain[register as usize]);
        uncertain.resize(lowering.next() as usize, code.uncertain);
        steps.push(code);
    }
    ops.push(Op::Finish);
    let outputs = lowering.registers_of(body.outputs.iter().copied().map(logic::slot))?.into_vec();
    let registers = lowering.next();
    let body = BodyCode {
        layout: layout.clone(),
        is_root: index == 0,
        slots: lowering.slots,
        first_written,
        steps,
        outputs,
        chains: Default::default(),
    };
    Ok(Code { ops, registers, body: Some(Box::new(body)), ..Code::default() })
}

fn unsound() -> Fault {
    Fault::failed("internal error: the plan does not fit its class")
}

impl Lowering<'_> {
    fn next(&self) -> Reg {
        self.slots.len() as Reg + 1
    }

    fn bind(&mut self, atoms: &[synth::SlotId]) {
        for &atom in atoms {
            self.registers.insert(logic::slot(atom), self.next());
            self.slots.push(logic::slot(atom));
        }
    }

    fn registers_of(&self, slots: impl IntoIterator<Item = SlotId>) -> Result<Registers> {
        slots.into_iter().map(|slot| self.registers.get(&slot).copied().ok_or_else(unsound)).collect()
    }

    /// The work of a step whose outputs start at register `start`, and the registers that it reads.
    fn step(&self, step: &Step, later: &[Step], start: Reg) -> Result<(Work, Registers)> {
        let mut reads = Registers::new();
        let work = match &step.action {
            Action::Block { kind, axioms, unknowns } => {
                Work::Block(Box::new(self.block(*kind, axioms, unknowns, start, &mut reads)?))
            }
            Action::Check(axiom) => {
                let (test, slots) = match self.layout.meaning(*axiom) {
                    Meaning::Equation { equation, .. } => (Test::Equation(equation.shape.clone()), &equation.slots),
                    Meaning::Constraint { constraint, .. } => {
                        (Test::Constraint(constraint.shape.clone()), &constraint.slots)
                    }
                    _ => return Err(unsound()),
                };
                Work::Check(Check { test, operands: self.read(slots, &mut reads)? })
            }
            Action::Apply { axiom, outputs, subtasks } => match self.layout.meaning(*axiom) {
                Meaning::Equation { equation, .. } => {
                    Work::Solve(self.solve(equation, logic::slot(outputs[0]), later, &mut reads)?)
                }
                Meaning::Procedure { .. } => {
                    let register = |slot| self.registers.get(&slot).copied();
                    let earlier = |slot| register(slot).filter(|&register| register < start);
                    let written = |slot| register(slot).filter(|&register| register >= start);
                    Work::Call(Box::new(self.call(*axiom, subtasks, &earlier, &written, &mut reads)?))
                }
                Meaning::Ready(law) => {
                    Work::Ready(self.subtasks(law, &self.layout.nodes(&law.operands), subtasks, &mut reads)?)
                }
                Meaning::Reach(reach) => {
                    self.read(&[self.layout.model.reaches()[*reach as usize].1], &mut reads)?;
                    Work::Project(*reach)
                }
                Meaning::Constraint { .. } => return Err(unsound()),
            },
        };
        reads.retain(|register| *register < start);
        reads.sort_unstable();
        reads.dedup();
        Ok((work, reads))
    }

    fn read(&self, slots: &[SlotId], reads: &mut Registers) -> Result<Registers> {
        let registers = self.registers_of(slots.iter().copied())?;
        reads.extend_from_slice(&registers);
        Ok(registers)
    }

    fn solve(
        &self,
        equation: &logic::Applied<solver::Equation>,
        slot: SlotId,
        later: &[Step],
        reads: &mut Registers,
    ) -> Result<Solve> {
        let inverter = &self.theories.engine.inverter;
        let unknown = equation.variable(slot).ok_or_else(unsound)?;
        let difficulty = inverter.difficulty(&equation.shape, unknown);
        // The constraints that are checked right after the step can bound its search.
        let checks =
            later.iter().map_while(|step| if let Action::Check(axiom) = step.action { Some(axiom) } else { None });
        let mut limits = Vec::new();
        for axiom in checks.filter(|_| difficulty >= solver::Difficulty::SeveralRoots) {
            if let Meaning::Constraint { constraint, .. } = self.layout.meaning(axiom)
                && let Some(unknown) = constraint.variable(slot)
            {
                limits.push(Limit {
                    constraint: constraint.shape.clone(),
                    operands: self.read(&constraint.slots, reads)?,
                    unknown,
                });
            }
        }
        let guess = self.guess(slot, self.next() - 1, reads).map(Box::new);
        Ok(Solve {
            inversion: inverter.invert(&equation.shape, unknown),
            operands: self.read(&equation.slots, reads)?,
            difficulty,
            integer: *self.layout.model.slot_type(slot) == Type::Integer,
            limits: limits.into(),
            guess,
        })
    }

    /// The declared starting value of a slot, if all that it reads lies below register `start`.
    fn guess(&self, slot: SlotId, start: Reg, reads: &mut Registers) -> Option<(Arc<solver::Expr>, Registers)> {
        let guess = self.layout.guess(slot)?;
        let operands =
            self.registers_of(guess.slots.iter().copied()).ok().filter(|all| all.iter().all(|&at| at < start))?;
        reads.extend_from_slice(&operands);
        Some((guess.shape.clone(), operands))
    }

    /// `earlier` numbers the slots that the program may be given, and `written` those that it is to give.
    fn call(
        &self,
        axiom: AxiomId,
        subtasks: &[BodyId],
        earlier: &dyn Fn(SlotId) -> Option<u32>,
        written: &dyn Fn(SlotId) -> Option<u32>,
        reads: &mut Registers,
    ) -> Result<Call> {
        let model = &self.layout.model;
        let relation = self.layout.relation(axiom).ok_or_else(unsound)?;
        let (LawKind::Procedure(procedure, _), Shape::Object(class, _)) =
            (&relation.law.kind, model.shape(relation.owner))
        else {
            return Err(unsound());
        };
        let pattern = Pattern::new(procedure, relation.operands);
        let lists = [
            (&procedure.inputs[..], pattern.inputs),
            (&procedure.weak, pattern.weak),
            (&procedure.outputs, pattern.outputs),
        ];
        let parameters = with_nodes(lists);
        let passage = |(parameter, node): &(Parameter, NodeId)| {
            let is_whole = || self.layout.atoms(&[*node]).into_iter().all(|atom| earlier(logic::slot(atom)).is_some());
            let passed = parameter.input || parameter.weak && is_whole();
            let into = Port::new(self.layout, *node, &|slot| earlier(slot).filter(|_| passed));
            let out = (parameter.weak || parameter.output).then(|| Port::new(self.layout, *node, written));
            Passage { into: (passed || !parameter.weak).then_some(into), out }
        };
        let passages: Vec<_> = parameters.iter().map(passage).collect();

        let code = self.theories.engine.relation(relation.law, class, Passing::Step)?;
        let owner = self.layout.catalog.class(class);
        let is_own = |name: &ast::Text| &**name == "self" || owner.law(name).is_some() || owner.member(name).is_some();
        let has_whole_weak = pattern.weak.iter().any(|&node| !matches!(model.shape(node), Shape::Slot(_)));
        let receiver = (has_whole_weak || code.free_names.iter().any(is_own)).then(|| Receiver {
            path: model.path(relation.owner),
            port: Port::new(self.layout, relation.owner, earlier),
            unset: parameters
                .iter()
                .zip(&passages)
                .filter(|(_, passage)| passage.into.is_none())
                .map(|((p, _), _)| p.path.clone())
                .collect(),
        });
        for port in passages.iter().filter_map(|passage| passage.into.as_ref()) {
            port.each(&mut |register, _| reads.push(register));
        }
        let subtasks = self.subtasks(relation.law, relation.operands, subtasks, reads)?;
        Ok(Call { law: relation.law.clone(), class, subtasks, passages, receiver })
    }

    /// How each subtask of `law` is called; a `{spec}` relation is its own subtask.
    fn subtasks(
        &self,
        law: &Law,
        operands: &[NodeId],
        bodies: &[BodyId],
        reads: &mut Registers,
    ) -> Result<Vec<Arc<SubtaskSite>>> {
        let LawKind::Procedure(procedure, classes) = &law.kind else { return Err(unsound()) };
        let pattern = Pattern::new(procedure, operands);
        let mut sites = Vec::new();
        for (position, &id) in bodies.iter().enumerate() {
            let body = self.plan.body(id);
            let layout = &self.theories.layouts[&body.theory];
            let fresh = classes.get(position).and_then(|task| task.class);
            let parameters = match procedure.subtasks.get(position) {
                Some(spec) if fresh.is_some() => with_nodes([
                    (&spec.inputs, &layout.nodes(&spec.inputs)),
                    (&[], &[]),
                    (&spec.outputs, &layout.nodes(&spec.outputs)),
                ]),
                Some(spec) => {
                    let (inputs, outputs) = pattern.subtasks[position];
                    with_nodes([(&spec.inputs, inputs), (&[], &[]), (&spec.outputs, outputs)])
                }
                None => {
                    with_nodes([(&procedure.inputs, pattern.inputs), (&[], &[]), (&procedure.outputs, pattern.outputs)])
                }
            };
            let port = |node, atoms: &[synth::SlotId]| {
                Port::new(layout, node, &|slot| {
                    atoms.iter().position(|&atom| atom == logic::atom(slot)).map(|at| at as u32)
                })
            };
            let passage = |(parameter, node): &(Parameter, NodeId)| Passage {
                into: parameter.input.then(|| port(*node, &body.inputs)),
                out: parameter.output.then(|| port(*node, &body.outputs)),
            };
            let captures: Vec<_> = body.captures.iter().copied().map(logic::slot).collect();
            let captures = match fresh {
                Some(_) => captures.iter().map(|slot| slot.0).collect(),
                None => self.read(&captures, reads)?,
            };
            sites.push(Arc::new(SubtaskSite {
                body: id,
                fresh,
                captures,
                passages: parameters.iter().map(passage).collect(),
            }));
        }
        Ok(sites)
    }
}

/// The parameters of a pattern, from its inputs, weak parameters and outputs with their nodes.
fn with_nodes(lists: [(&[Path], &[NodeId]); 3]) -> Vec<(Parameter, NodeId)> {
    let nodes: HashMap<_, _> =
        lists.iter().flat_map(|(paths, nodes)| paths.iter().map(|path| &path.segments).zip(*nodes)).collect();
    let parameters = parameters(lists[0].0, lists[1].0, lists[2].0).into_iter();
    parameters.filter_map(|parameter| nodes.get(&parameter.path).map(|&&node| (parameter, node))).collect()
}
