//! Queries from outside a program: posed and planned, once.

use crate::fault::Result;
use crate::layout::{Layout, read_path, write_path};
use crate::machine::Machine;
use crate::question::{Prepared, Question, StartingValues};
use crate::value::{Datum, Value, View};
use classes::ast::Assignment;
use classes::{ClassId, Shape, SlotId, Unfolding};
use hashbrown::{HashMap, HashSet};
use plans::logic::{self, atom};
use plans::program::{Marshalling, Register};
use plans::{Program, Wanted, explain, is_number, split_unit, usage};
use solver::optimize::Sense;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;
use synth::{Goals, Query};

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
            return self.prepare_on(question, layout).and_then(|mut prepared| self.check_rank(&mut prepared));
        }
        let (query, _) = self.pose(question, &layout)?;
        self.engine.planner.decide(&layout, &query)
    }

    fn layout_of(&mut self, question: &Question) -> Result<Arc<Layout>> {
        self.start_counting();
        let guessed =
            question.guesses.iter().map(|(name, _)| name).chain(question.objective.iter().map(|(name, _)| name));
        let names =
            question.givens.iter().chain(question.goals.iter().flatten()).chain(&question.cleared).chain(guessed);
        let paths: Vec<_> = names.map(|name| read_path(split_unit(name).0)).collect();
        self.engine.planner.layout_for(question.class, Unfolding::new(), &paths)
    }

    fn prepare_on(&mut self, question: &Question, layout: Arc<Layout>) -> Result<Prepared> {
        let (planning, posed) =
            self.engine.planner.clone().plan_unfolding(layout, |layout| self.pose(question, layout))?;
        let Posed { layout, object, givens, known, given, goals, guesses, objective } = posed;
        let program = planning.map_err(|failure| explain::no_plan(&self.engine.planner, &layout, &known, &failure))?;

        program.objection.clone().map_or(Ok(()), Err)?;
        let positions: HashMap<_, _> = known[..given].iter().copied().zip((0..).map(Register)).collect();
        let marshallings: Vec<_> = givens
            .iter()
            .map(|wanted| Marshalling::new(&layout, wanted.node, &|slot| positions.get(&slot).copied()))
            .collect();
        let mut named = 0;
        marshallings.iter().for_each(|marshalling| marshalling.each(&mut |_, _| named += 1));
        let inputs = known.iter().map(|&slot| object.object.get(slot).into());
        let inputs = vec![Default::default(); given].into_iter().chain(inputs.skip(given)).collect();
        let everything = question.goals.is_none();
        let goals = if everything { reachable_names(&layout, &program, &givens, &known[given..]) } else { goals };
        Ok(Prepared {
            guesses: Rc::new(StartingValues { layout: layout.clone(), values: guesses }),
            layout,
            program,
            receiver: object.into_value(),
            givens,
            marshallings,
            overlap: named > given,
            inputs,
            given,
            goals,
            results: OnceCell::new(),
            unchecked: OnceCell::new(),
            everything,
            objective,
            exact: None,
        })
    }

    /// Refuses a plan that only looks as if it determined its goals, or finds a better one.
    pub fn check_rank(&mut self, prepared: &mut Prepared) -> Result<()> {
        prepared.program = self.engine.planner.check_rank(prepared.program.clone())?;
        prepared.results = OnceCell::new();
        if prepared.everything {
            let known: Vec<_> = prepared.program.query.known.iter().copied().map(logic::slot).collect();
            let reached: HashSet<_> = prepared.program.plan.root().outputs.iter().copied().map(logic::slot).collect();
            let model = &prepared.layout.model;
            prepared
                .goals
                .retain(|goal| matches!(model.shape(goal.node), Shape::Slot(slot) if reached.contains(&slot)));
            if prepared.goals.is_empty() && known.len() < model.slot_count() {
                let all = (0..model.slot_count() as u32).map(synth::SlotId).collect();
                return Err(explain::nothing_follows(&self.engine.planner, &prepared.layout, &known, all));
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
            self.heap.assign(&object.at(cleared.node), Value::Nil, Assignment::Copy)?;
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
fn reachable_names(layout: &Layout, program: &Program, givens: &[Wanted], defaults: &[SlotId]) -> Vec<Wanted> {
    let mut reached: HashSet<_> = program.plan.root().outputs.iter().copied().map(logic::slot).collect();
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
