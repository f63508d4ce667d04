//! Queries from outside a program: planned once, and answered for any values.

use super::finish::{Method, Others, Solution};
use super::port::Port;
use super::search::Role;
use super::{Compiled, explain};
use crate::code::Routine;
use crate::fault::{Fault, Result, Status};
use crate::layout::{Layout, read_path, write_path};
use crate::logic::{self, atom};
use crate::machine::Machine;
use crate::value::{Datum, Value, View};
use classes::ast::Assignment;
use classes::{ClassId, NodeId, Shape, SlotId};
use hashbrown::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;
use synth::{Goals, Plan, Query};

/// Which components of a class are given, and which are asked for.
#[derive(Clone, Debug)]
pub struct Question {
    pub class: ClassId,
    /// Names, such as `a` or `part.x`.
    pub givens: Vec<String>,
    /// Components whose initial values are to be left out.
    pub cleared: Vec<String>,
    /// `None` asks for all that can be computed.
    pub goals: Option<Vec<String>>,
    pub guesses: Vec<(String, f64)>,
}

impl Question {
    pub fn new(class: ClassId, givens: Vec<String>, goals: Option<Vec<String>>) -> Self {
        Self { class, givens, cleared: Vec::new(), goals, guesses: Vec::new() }
    }
}

/// A component that is given or asked for.
#[derive(Clone, Debug)]
pub struct Wanted {
    pub name: String,
    pub node: NodeId,
}

/// A plan, with the layouts that its numbers refer to.
#[derive(Clone)]
pub struct Planned {
    compiled: Arc<Compiled>,
}

impl Planned {
    pub fn plan(&self) -> &Plan {
        &self.compiled.plan
    }

    /// The steps that the goals need, by the method that each will try first.
    pub fn steps(&self) -> Vec<Taken> {
        let Some(body) = &self.compiled.bodies[0].body else { return Vec::new() };
        let taken = |step: &super::StepCode| Taken {
            method: step.method(),
            outputs: step.writes.clone().map(|at| body.slot(at)).collect(),
        };
        body.steps.iter().filter(|step| step.needed).map(taken).collect()
    }

    /// The layout of the class that a body of the plan works on.
    pub fn layout(&self, body: synth::BodyId) -> Option<&Arc<Layout>> {
        self.compiled.bodies.get(body.0 as usize)?.body.as_ref().map(|body| &body.layout)
    }
}

/// A question with its plan, for the machine that prepared it.
pub struct Prepared {
    layout: Arc<Layout>,
    compiled: Arc<Compiled>,
    routine: Rc<Routine>,
    givens: Vec<Wanted>,
    /// Each counts the inputs of the plan.
    ports: Vec<Port>,
    /// Whether two givens name one slot.
    overlap: bool,
    /// The receiver, then each input of the plan: its initial value, or `nil` if it is given.
    registers: Vec<Value>,
    goals: Vec<Wanted>,
    everything: bool,
    guesses: Vec<(SlotId, f64)>,
}

impl Prepared {
    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    pub fn planned(&self) -> Planned {
        Planned { compiled: self.compiled.clone() }
    }

    pub fn givens(&self) -> &[Wanted] {
        &self.givens
    }

    /// The named goals, or else every name that is not given and that the plan may reach.
    pub fn goals(&self) -> &[Wanted] {
        &self.goals
    }

    /// The inputs of the plan that are not given, with their initial values.
    pub fn defaults(&self) -> Result<Vec<(SlotId, Datum)>> {
        let inputs = self.compiled.query.known.iter().zip(&self.registers[1..]).filter(|(_, value)| !value.is_nil());
        inputs.map(|(&input, value)| Ok((logic::slot(input), Datum::from_value(value)?))).collect()
    }
}

/// A step that an answer rests on.
#[derive(Clone, Debug)]
pub struct Taken {
    pub method: Method,
    pub outputs: Vec<SlotId>,
}

/// What a question came to. One can be used again and again, and keeps its buffers.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// A value for each goal; `nil` for one that was not asked for by name and is not determined.
    pub values: Vec<Datum>,
    /// The further solutions that were found.
    pub others: Vec<Vec<Datum>>,
    /// Whether there may be solutions besides these.
    pub incomplete: bool,
    pub steps: Vec<Taken>,
    /// What the user should know besides.
    pub notes: Vec<String>,
}

fn usage(message: String) -> Fault {
    Fault::new(Status::Error, message)
}

impl Machine {
    /// Plans a question, or says why it has no plan.
    pub fn prepare(&mut self, question: &Question) -> Result<Prepared> {
        self.start_counting();
        let guessed = question.guesses.iter().map(|(name, _)| name);
        let names =
            question.givens.iter().chain(question.goals.iter().flatten()).chain(&question.cleared).chain(guessed);
        let paths: Vec<_> = names.map(|name| read_path(name)).collect();
        let layout = self.layout_for(question.class, None, &paths)?;
        let (planning, posed) = self.plan_unfolding(layout, |machine, layout| machine.pose(question, layout))?;
        let Posed { layout, object, givens, known, given, goals } = posed;
        let compiled = planning.map_err(|failure| explain::no_plan(&self.engine, &layout, &known, &failure))?;

        let positions: HashMap<_, _> = known[..given].iter().copied().zip(0..).collect();
        let ports: Vec<_> = givens
            .iter()
            .map(|wanted| Port::new(&layout, wanted.node, &|slot| positions.get(&slot).copied()))
            .collect();
        let mut named = 0;
        ports.iter().for_each(|port| port.each(&mut |_, _| named += 1));
        let initial = known[given..].iter().map(|&slot| object.object.get(slot));
        let registers =
            [object.clone().into_value()].into_iter().chain(vec![Value::Nil; given]).chain(initial).collect();
        let guess =
            |(name, value): &(String, f64)| match layout.model.shape(layout.resolve(NodeId::ROOT, &read_path(name))?) {
                Shape::Slot(slot) => Ok((slot, *value)),
                _ => Err(usage(format!("`{name}` is not a number, so it takes no guess"))),
            };
        let guesses = question.guesses.iter().map(guess).collect::<Result<_>>()?;
        let everything = question.goals.is_none();
        let goals = if everything { reachable_names(&layout, &compiled, &givens, &known[given..]) } else { goals };
        let routine = compiled.routine();
        Ok(Prepared {
            layout,
            compiled,
            routine,
            givens,
            ports,
            overlap: named > given,
            registers,
            goals,
            everything,
            guesses,
        })
    }

    fn pose(&mut self, question: &Question, layout: &Arc<Layout>) -> Result<(Query, Posed)> {
        let resolve = |names: &[String]| {
            let wanted = |name: &String| {
                Ok(Wanted { name: name.clone(), node: layout.resolve(NodeId::ROOT, &read_path(name))? })
            };
            names.iter().map(wanted).collect::<Result<Vec<_>>>()
        };
        let atoms = |wanted: &[Wanted]| layout.atoms(&wanted.iter().map(|wanted| wanted.node).collect::<Vec<_>>());
        let (givens, goals) = (resolve(&question.givens)?, resolve(question.goals.as_deref().unwrap_or_default())?);
        let object = self.initialized(layout.clone())?;
        for cleared in resolve(&question.cleared)?.iter().chain(&givens) {
            self.assign(&object.at(cleared.node), Value::Nil, Assignment::Copy)?;
        }
        let mut known: Vec<_> = atoms(&givens).into_iter().map(logic::slot).collect();
        let given = known.len();
        let slots = (0..layout.model.slot_count() as u32).map(SlotId);
        known.extend(slots.clone().filter(|&slot| object.object.get(slot).is_defined()));
        let wanted = match question.goals {
            Some(_) => Goals::All(atoms(&goals).into_vec()),
            None => Goals::Any(slots.map(atom).collect()),
        };
        let query = Query { goals: wanted, ..Query::new(known.iter().copied().map(atom), []) };
        Ok((query, Posed { layout: layout.clone(), object, givens, known, given, goals }))
    }

    /// Runs a prepared question on a value for each of its givens.
    pub fn ask(
        &mut self,
        prepared: &Prepared,
        givens: &[Datum],
        others: Others,
        traced: bool,
        answer: &mut Answer,
    ) -> Result<()> {
        if givens.len() != prepared.givens.len() {
            return Err(usage(format!("the query has {} givens, not {}", prepared.givens.len(), givens.len())));
        }
        self.start_counting();
        self.work.guesses = (!prepared.guesses.is_empty()).then(|| (prepared.layout.clone(), prepared.guesses.clone()));
        let outcome = self.run_nested(|machine| {
            let (base, frame) = (machine.top(), machine.frames.len());
            machine.start_body(prepared.routine.clone(), Role::Question)?;
            let findings = &mut machine.search_at(frame)?.findings;
            (findings.wanted, findings.traced) = (others, traced);
            for (register, value) in machine.stack[base..].iter_mut().zip(&prepared.registers) {
                register.set(value.clone());
            }
            machine.give(prepared, givens, base)
        });
        self.work.guesses = None;
        outcome?;

        let findings = std::mem::take(&mut self.work.findings);
        let outcome = self.report(prepared, &findings, traced, answer);
        self.work.findings = findings;
        outcome
    }

    fn give(&mut self, prepared: &Prepared, givens: &[Datum], base: usize) -> Result<()> {
        for (port, given) in prepared.ports.iter().zip(givens) {
            let mut before = Vec::new();
            if prepared.overlap {
                port.each(&mut |input, slot| before.push((input, slot, self.stack[base + 1 + input as usize].clone())));
            }
            let missing = |name| usage(format!("{name} needs a value"));
            let unpacked = given.to_value().and_then(|value| {
                self.unpack(&prepared.layout, port, value, &|input| base + 1 + input as usize, &missing)
            });
            unpacked.map_err(|fault| {
                if fault.status() == Status::Failed { fault.with_status(Status::Error) } else { fault }
            })?;
            for (input, slot, old) in before.into_iter().filter(|(.., old)| !old.is_nil()) {
                let new = &self.stack[base + 1 + input as usize];
                let tolerance = self.engine.settings.tolerance;
                let close = old
                    .number()
                    .zip(new.number())
                    .is_some_and(|(a, b)| (a - b).abs() <= tolerance * a.abs().max(b.abs()));
                if !close && !old.equals(new) {
                    let message = format!(
                        "`{}` is given as both {} and {}",
                        prepared.layout.name(slot),
                        old.brief(),
                        new.brief()
                    );
                    return Err(Fault::new(Status::Contradictory, message)
                        .with_note("equivalent components have one value".into()));
                }
            }
        }
        Ok(())
    }

    fn report(
        &mut self,
        prepared: &Prepared,
        findings: &super::finish::Findings,
        traced: bool,
        answer: &mut Answer,
    ) -> Result<()> {
        self.read_goals(prepared, &findings.first, &mut answer.values)?;
        let known = &prepared.compiled.query.known;
        if prepared.everything
            && answer.values.iter().all(|value| *value == Datum::Nil)
            && known.len() < prepared.layout.model.slot_count()
        {
            let given: Vec<_> = known.iter().copied().map(logic::slot).collect();
            return Err(explain::nothing_follows(
                &self.engine,
                &prepared.layout,
                &given,
                prepared.compiled.query.goals.slots().to_vec(),
            ));
        }
        answer.others.resize_with(findings.others.len(), Vec::new);
        for (solution, values) in findings.others.iter().zip(&mut answer.others) {
            self.read_goals(prepared, solution, values)?;
        }
        answer.incomplete = findings.incomplete || findings.untried;
        answer.notes.clear();
        if findings.wanted == Others::One {
            answer.notes.extend(explain::other_roots(&prepared.layout, findings));
        }
        answer.steps.clear();
        if traced {
            let taken = |done: super::finish::Done| Taken {
                method: done.method,
                outputs: done.outputs.iter().map(|(slot, _)| *slot).collect(),
            };
            answer.steps.extend(findings.steps([]).into_iter().map(taken));
        }
        Ok(())
    }

    fn read_goals(&mut self, prepared: &Prepared, solution: &Solution, values: &mut Vec<Datum>) -> Result<()> {
        values.clear();
        let layout = &prepared.layout;
        // A solution lists its slots in the order of the goals, or in their own.
        let find = |slot: SlotId, likely: usize| match solution.get(likely) {
            Some((there, _)) if *there == slot => Some(likely),
            _ if prepared.everything => solution.binary_search_by_key(&slot, |(slot, _)| *slot).ok(),
            _ => solution.iter().position(|(there, _)| *there == slot),
        };
        for (position, goal) in prepared.goals.iter().enumerate() {
            values.push(match layout.model.shape(goal.node) {
                Shape::Slot(slot) => {
                    find(slot, position).map_or(Ok(Datum::Nil), |at| Datum::from_value(&solution[at].1))?
                }
                _ => {
                    let base = self.top();
                    self.stack.truncate(base);
                    self.reserve(base);
                    self.stack.extend(solution.iter().map(|(_, value)| value.clone()));
                    let port = Port::new(layout, goal.node, &|slot| find(slot, 0).map(|at| at as u32));
                    Datum::from_value(&self.pack(layout, &port, &|at| base + at as usize)?)?
                }
            });
        }
        Ok(())
    }
}

struct Posed {
    layout: Arc<Layout>,
    object: View,
    givens: Vec<Wanted>,
    /// The given slots, then those with initial values.
    known: Vec<SlotId>,
    given: usize,
    goals: Vec<Wanted>,
}

/// Every name that is neither given nor left at its initial value, and whose slot the plan reaches.
fn reachable_names(layout: &Layout, compiled: &Compiled, givens: &[Wanted], defaults: &[SlotId]) -> Vec<Wanted> {
    let mut reached: HashSet<_> = compiled.plan.root().outputs.iter().copied().map(logic::slot).collect();
    for slot in defaults {
        reached.remove(slot);
    }
    let given: HashSet<_> = givens.iter().map(|wanted| read_path(&wanted.name)).collect();
    let mut goals = Vec::new();
    layout.each_name(&mut |path, slot| {
        if reached.contains(&slot) && !(1..=path.len()).any(|length| given.contains(&path[..length])) {
            goals.push(Wanted { name: write_path(path), node: layout.model.slot_node(slot) });
        }
    });
    goals
}
