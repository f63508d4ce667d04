//! Queries from outside a program: posed and planned, once.

use super::port::Port;
use super::report::Taken;
use super::wanted::{Wanted, is_number, split_unit, usage};
use super::{Compiled, explain};
use crate::code::{Reg, Routine};
use crate::fault::Result;
use crate::layout::{Layout, read_path, write_path};
use crate::logic::{self, atom};
use crate::machine::Machine;
use crate::value::{Datum, Value, View};
use classes::ast::Assignment;
use classes::{ClassId, ScopeId, Shape, SlotId};
use hashbrown::{HashMap, HashSet};
use solver::optimize::Sense;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;
use synth::{Goals, Plan, Query};

/// Which components of a class are given, and which are asked for.
#[derive(Clone, Debug)]
pub struct Question {
    pub class: ClassId,
    /// Where the names of units are looked up, if not where the class is.
    pub scope: Option<ScopeId>,
    /// Names, such as `a` or `part.x`. Here and below, `v[km/h]` overrides the declared unit.
    pub givens: Vec<String>,
    /// Components whose initial values are to be left out.
    pub cleared: Vec<String>,
    /// `None` asks for all that can be computed.
    pub goals: Option<Vec<String>>,
    pub guesses: Vec<(String, f64)>,
    pub objective: Option<(String, Sense)>,
}

impl Question {
    pub fn new(class: ClassId, givens: Vec<String>, goals: Option<Vec<String>>) -> Self {
        Self { class, scope: None, givens, cleared: Vec::new(), goals, guesses: Vec::new(), objective: None }
    }
}

/// A plan, with the layouts that its numbers refer to.
#[derive(Clone)]
pub struct Planned {
    compiled: Arc<Compiled>,
}

impl Planned {
    pub(super) fn new(compiled: Arc<Compiled>) -> Self {
        Self { compiled }
    }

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
    pub(super) layout: Arc<Layout>,
    pub(super) compiled: Arc<Compiled>,
    pub(super) routine: Rc<Routine>,
    pub(super) givens: Vec<Wanted>,
    /// Each counts the inputs of the plan.
    pub(super) ports: Vec<Port>,
    /// Whether two givens name one slot.
    pub(super) overlap: bool,
    /// The receiver, then each input of the plan: its initial value, or `nil` if it is given.
    pub(super) registers: Vec<Value>,
    pub(super) goals: Vec<Wanted>,
    /// The register of each goal, if all are single slots that the plan gives.
    pub(super) results: OnceCell<Option<Vec<Reg>>>,
    pub(super) everything: bool,
    pub(super) guesses: Vec<(SlotId, f64)>,
    pub(super) objective: Option<(SlotId, Sense)>,
    /// The text of each given, for a question that wants fractions.
    pub(super) exact: Option<Vec<Option<String>>>,
}

impl Prepared {
    /// The slots that keep their initial values.
    pub(super) fn initial(&self) -> impl Iterator<Item = SlotId> {
        let inputs = self.compiled.query.known.iter().zip(&self.registers[1..]);
        inputs.filter(|(_, value)| !value.is_nil()).map(|(&atom, _)| logic::slot(atom))
    }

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

    /// The starting values of the question, in SI.
    pub fn guesses(&self) -> &[(SlotId, f64)] {
        &self.guesses
    }

    /// Has the next answers worked out as fractions, from the givens as they were written: `0.1`, `1/3`.
    pub fn want_fractions(&mut self, givens: Vec<Option<String>>) {
        self.exact = Some(givens);
    }

    /// The inputs of the plan that are not given, with their initial values.
    pub fn defaults(&self) -> Result<Vec<(SlotId, Datum)>> {
        let inputs = self.compiled.query.known.iter().zip(&self.registers[1..]).filter(|(_, value)| !value.is_nil());
        inputs.map(|(&input, value)| Ok((logic::slot(input), Datum::from_value(value)?))).collect()
    }
}

impl Machine {
    /// What a slot holds in a new object of a class, in SI.
    pub fn initial_values(&mut self, class: ClassId, slots: &[SlotId]) -> Result<Vec<Datum>> {
        let fresh = self.instantiate(class)?;
        slots.iter().map(|&slot| Datum::from_value(&fresh.object.get(slot))).collect()
    }

    /// Plans a question, or says why it has no plan.
    pub fn prepare(&mut self, question: &Question) -> Result<Prepared> {
        let layout = self.layout_of(question)?;
        self.prepare_on(question, layout)
    }

    /// Only says why a question has no plan, if it has none. Where that is a matter of logic alone, no
    /// plan is built: on hard problems that is most of the work.
    pub fn decide(&mut self, question: &Question) -> Result<()> {
        let layout = self.layout_of(question)?;
        let has_equations = layout.theory().axioms().any(|(_, axiom)| axiom.kind != synth::Kind::Procedure);
        if has_equations || question.goals.is_none() || question.objective.is_some() {
            return self.prepare_on(question, layout).and_then(|mut prepared| self.vet(&mut prepared));
        }
        let (query, posed) = self.pose(question, &layout)?;
        synth::decide(&super::Theories::new(&self.engine, &layout)?, &query)
            .map_err(|failure| explain::no_plan(&self.engine, &layout, &posed.known, &failure))
    }

    fn layout_of(&mut self, question: &Question) -> Result<Arc<Layout>> {
        self.start_counting();
        let guessed =
            question.guesses.iter().map(|(name, _)| name).chain(question.objective.iter().map(|(name, _)| name));
        let names =
            question.givens.iter().chain(question.goals.iter().flatten()).chain(&question.cleared).chain(guessed);
        let paths: Vec<_> = names.map(|name| read_path(split_unit(name).0)).collect();
        self.layout_for(question.class, None, &paths)
    }

    fn prepare_on(&mut self, question: &Question, layout: Arc<Layout>) -> Result<Prepared> {
        let (planning, posed) = self.plan_unfolding(layout, |machine, layout| machine.pose(question, layout))?;
        let Posed { layout, object, givens, known, given, goals, guesses, objective } = posed;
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
            results: OnceCell::new(),
            everything,
            guesses,
            objective,
            exact: None,
        })
    }

    /// Refuses a plan that only looks as if it determined its goals, or finds a better one. Running
    /// a plan judges that for the values at hand; this is for one that is only to be shown.
    pub fn vet(&mut self, prepared: &mut Prepared) -> Result<()> {
        prepared.compiled = super::vet::vetted(&self.engine, &prepared.layout, prepared.compiled.clone())?;
        (prepared.routine, prepared.results) = (prepared.compiled.routine(), OnceCell::new());
        if prepared.everything {
            let known: Vec<_> = prepared.compiled.query.known.iter().copied().map(logic::slot).collect();
            let reached: HashSet<_> = prepared.compiled.plan.root().outputs.iter().copied().map(logic::slot).collect();
            let model = &prepared.layout.model;
            prepared
                .goals
                .retain(|goal| matches!(model.shape(goal.node), Shape::Slot(slot) if reached.contains(&slot)));
            if prepared.goals.is_empty() && known.len() < model.slot_count() {
                let all = (0..model.slot_count() as u32).map(synth::SlotId).collect();
                return Err(explain::nothing_follows(&self.engine, &prepared.layout, &known, all));
            }
        }
        Ok(())
    }

    fn pose(&mut self, question: &Question, layout: &Arc<Layout>) -> Result<(Query, Posed)> {
        let wanted = |name: &String| Wanted::new(layout, question.scope, name);
        let resolve = |names: &[String]| names.iter().map(wanted).collect::<Result<Vec<_>>>();
        let guess = |(name, value): &(String, f64)| match wanted(name)
            .map(|wanted| (layout.model.shape(wanted.node), wanted))?
        {
            (Shape::Slot(slot), wanted) if is_number(layout, wanted.node) => Ok((slot, wanted.in_si(*value))),
            _ => Err(usage(format!("`{name}` is not a number, so it takes no guess"))),
        };
        let guesses: Vec<_> = question.guesses.iter().map(guess).collect::<Result<_>>()?;
        let objective = |(name, sense): &(String, Sense)| {
            layout.objective(&read_path(split_unit(name).0)).map(|slot| (slot, *sense))
        };
        let objective = question.objective.as_ref().map(objective).transpose()?;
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
        let mentions = |axiom: &synth::Axiom, slot| {
            axiom.operands().chain(axiom.outputs.iter().copied()).any(|own| own == atom(slot))
        };
        if objective.is_some_and(|(slot, _)| {
            !known.contains(&slot) && !layout.theory().axioms().any(|(_, axiom)| mentions(axiom, slot))
        }) {
            return Err(explain::unbounded(layout, objective));
        }
        let wanted = match question.goals {
            Some(_) => {
                let mut atoms = atoms(&goals).into_vec();
                atoms.extend(objective.map(|(slot, _)| atom(slot)).filter(|objective| !atoms.contains(objective)));
                Goals::All(atoms)
            }
            None => Goals::Any(slots.map(atom).collect()),
        };
        let query = Query {
            goals: wanted,
            guessed: guesses.iter().map(|(slot, _)| atom(*slot)).collect(),
            objective: objective.map(|(slot, _)| atom(slot)),
            ..Query::new(known.iter().copied().map(atom), [])
        };
        Ok((query, Posed { layout: layout.clone(), object, givens, known, given, goals, guesses, objective }))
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
    guesses: Vec<(SlotId, f64)>,
    objective: Option<(SlotId, Sense)>,
}

/// Every name that is neither given nor left at its initial value, and whose slot the plan reaches.
fn reachable_names(layout: &Layout, compiled: &Compiled, givens: &[Wanted], defaults: &[SlotId]) -> Vec<Wanted> {
    let mut reached: HashSet<_> = compiled.plan.root().outputs.iter().copied().map(logic::slot).collect();
    for slot in defaults {
        reached.remove(slot);
    }
    let given: HashSet<_> = givens.iter().map(|wanted| read_path(&wanted.name)).collect();
    let mut goals = Vec::new();
    layout.each_node(&mut |path, node, slot| {
        if reached.contains(&slot) && !(1..=path.len()).any(|length| given.contains(&path[..length])) {
            goals.push(Wanted::at(layout, write_path(path), node));
        }
    });
    goals
}
