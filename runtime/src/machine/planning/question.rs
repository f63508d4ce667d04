//! Queries from outside a program: posed and planned, once.

use crate::fault::Result;
use crate::layout::{Layout, read_path, write_path};
use crate::machine::Machine;
use crate::provenance::Binding;
use crate::question::{Prepared, Question, StartingValues};
use crate::trajectory::Timing;
use crate::value::{Datum, Value, View};
use classes::ast::{Assignment, Segment};
use classes::{ClassId, Sizing, SlotId, Unfolding};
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
        match self.layout_of(question)? {
            (layout, true) => self.prepare_sized(question, layout),
            (layout, false) => self.prepare_on(question, layout, &[]),
        }
    }

    /// Only says why a question has no plan, if it has none. Where that is a matter of logic alone, no
    /// plan is built: on hard problems that is most of the work.
    pub fn decide(&mut self, question: &Question) -> Result<()> {
        let (layout, has_sizes) = self.layout_of(question)?;
        let has_equations = layout.theory().axioms().any(|(_, axiom)| axiom.kind != synth::Kind::Procedure);
        if has_sizes || has_equations || question.goals.is_none() || question.objective.is_some() {
            let mut prepared = self.prepare(question)?;
            self.fit(&mut prepared, &vec![Datum::Nil; question.givens.len()])?;
            return self.check_rank(&mut prepared);
        }
        let (query, _) = self.pose(question, &layout, &[])?;
        self.engine.planner.decide(&layout, &query)
    }

    /// The layout with each array as one slot, and whether the question may need their elements.
    fn layout_of(&mut self, question: &Question) -> Result<(Arc<Layout>, bool)> {
        self.start_counting();
        let guessed =
            question.guesses.iter().map(|(name, _)| name).chain(question.objective.iter().map(|(name, _)| name));
        let names = question
            .givens
            .iter()
            .chain(question.goals.iter().flatten())
            .chain(&question.cleared)
            .chain(guessed)
            .chain(question.fixed.iter().map(|(name, _)| name));
        let paths: Vec<_> = names.map(|name| read_path(split_unit(name).0)).collect();
        let layout = self.engine.planner.layout_for(question.class, Unfolding::new(), &paths)?;
        let layout =
            self.engine.planner.measured(layout, question.scope, question.measured.iter().chain(&question.givens))?;
        let has_sizes = layout.model.is_indexed() || !layout.open_sizes_for(paths.iter()).is_empty();
        Ok((layout, has_sizes))
    }

    /// `holes` are elements of given arrays that have no value.
    pub(super) fn prepare_on(
        &mut self,
        question: &Question,
        layout: Arc<Layout>,
        holes: &[SlotId],
    ) -> Result<Prepared> {
        let (planning, posed) = match question.timing {
            Timing::Instant => {
                self.engine.planner.clone().plan_unfolding(layout, |layout| self.pose(question, layout, holes))?
            }
            Timing::Steady => self.plan_steady(question, &layout, holes)?,
            Timing::Course | Timing::Rates => self.plan_course(question, &layout, holes)?,
        };
        let Posed { layout, object, givens, known, initial, goals, guesses, objective, motion } = posed;
        let given = known.len() - initial.len();
        let program = planning.map_err(|failure| explain::no_plan(&self.engine.planner, &layout, &known, &failure))?;

        program.objection.clone().map_or(Ok(()), Err)?;
        let positions: HashMap<_, _> = known[..given].iter().copied().zip((0..).map(Register)).collect();
        let marshallings: Vec<_> = givens
            .iter()
            .map(|wanted| Marshalling::new(&layout, wanted.node, &|slot| positions.get(&slot).copied()))
            .collect();
        let mut named = 0;
        marshallings.iter().for_each(|marshalling| marshalling.each(&mut |_, _| named += 1));
        let registers = (given as u32..).map(Register).zip(initial.iter().cloned());
        let uncertain: Vec<_> = registers.filter(|(_, value)| value.has_uncertainty()).collect();
        let mut inputs: Vec<_> =
            vec![Default::default(); given].into_iter().chain(initial.into_iter().map(Into::into)).collect();
        uncertain.iter().for_each(|(at, value)| inputs[at.index()] = value.shifted(&Default::default()).into());
        let everything = question.goals.is_none() && question.timing != Timing::Rates;
        let goals = if everything && motion.is_none() {
            reachable_names(&layout, &program, &givens, &known[given..], holes)
        } else {
            goals
        };
        Ok(Prepared {
            guesses: Rc::new(StartingValues { layout: layout.clone(), values: guesses }),
            layout,
            receiver: object.into_value(),
            givens,
            marshallings,
            overlap: named > given,
            inputs,
            uncertain,
            given,
            goals,
            everything,
            objective,
            motion,
            ..Prepared::idle(program)
        })
    }

    /// Refuses a plan that only looks as if it determined its goals, or finds a better one.
    pub fn check_rank(&mut self, prepared: &mut Prepared) -> Result<()> {
        if prepared.open_size.is_some() {
            return Ok(());
        }
        prepared.program = self.engine.planner.check_rank(prepared.program.clone())?;
        prepared.results = OnceCell::new();
        if prepared.everything {
            let known: Vec<_> = prepared.program.query.known.iter().copied().map(logic::slot).collect();
            let reached: HashSet<_> = prepared.program.plan.root().outputs.iter().copied().map(logic::slot).collect();
            let (layout, model) = (&prepared.layout, &prepared.layout.model);
            prepared
                .goals
                .retain(|goal| layout.atoms(&[goal.node]).into_iter().any(|atom| reached.contains(&logic::slot(atom))));
            if prepared.goals.is_empty() && known.len() < model.slot_count() {
                let all = (0..model.slot_count() as u32).map(synth::SlotId).collect();
                return Err(explain::nothing_follows(&self.engine.planner, &prepared.layout, &known, all));
            }
        }
        Ok(())
    }

    pub(super) fn pose(
        &mut self,
        question: &Question,
        layout: &Arc<Layout>,
        holes: &[SlotId],
    ) -> Result<(Query, Posed)> {
        let wanted = |name: &String| Wanted::new(layout, question.scope, name);
        let resolve = |names: &[String]| names.iter().map(wanted).collect::<Result<Vec<_>>>();
        let mut guesses = Vec::new();
        for (name, value) in &question.guesses {
            let mut wanted = wanted(name)?;
            let first = layout.first_element(wanted.node).unwrap_or(wanted.node);
            if !is_number(layout, first) {
                return Err(usage(format!("`{name}` is not a number, so it takes no guess")));
            }
            wanted.unit = wanted.unit.or_else(|| layout.model.node_unit(first).cloned());
            let slots = layout.atoms(&[wanted.node]).into_iter();
            guesses.extend(slots.map(|atom| (logic::slot(atom), first != wanted.node, wanted.in_si(*value))));
        }
        // The guess for an element comes before that for its array, and so wins.
        guesses.sort_by_key(|&(slot, is_for_all, _)| (slot, is_for_all));
        guesses.dedup_by_key(|(slot, ..)| *slot);
        let guesses: Vec<_> = guesses.into_iter().map(|(slot, _, value)| (slot, value)).collect();
        let objective = |(name, sense): &(String, Sense)| {
            layout.objective(&layout.path_without_unit(name)).map(|slot| (slot, *sense))
        };
        let objective = question.objective.as_ref().map(objective).transpose()?;
        let atoms = |wanted: &[Wanted]| layout.atoms(&wanted.iter().map(|wanted| wanted.node).collect::<Vec<_>>());
        let (givens, goals) = (resolve(&question.givens)?, resolve(question.goals.as_deref().unwrap_or_default())?);
        let cleared: Vec<_> = resolve(&question.cleared)?.iter().chain(&givens).map(|wanted| wanted.node).collect();
        let holes: HashSet<_> = holes.iter().collect();
        let mut known: Vec<_> =
            atoms(&givens).into_iter().map(logic::slot).filter(|slot| !holes.contains(slot)).collect();
        let slots = (0..layout.model.slot_count() as u32).map(SlotId);
        let (object, initial): (_, Vec<_>) = if layout.sizing == Sizing::Whole {
            let object = self.initialized(layout.clone())?;
            cleared.iter().try_for_each(|&node| self.heap.assign(&object.at(node), Value::Nil, Assignment::Copy))?;
            self.fix(&object, question)?;
            let initial =
                slots.clone().map(|slot| (slot, object.object.get(slot))).filter(|(_, value)| value.is_defined());
            (object.clone(), initial.collect())
        } else {
            let object = self.cleared(&self.engine.planner.resized(layout, Sizing::Whole)?, question)?;
            let (binding, cleared) = (Binding::new(self, layout, &object, false)?, layout.atoms(&cleared));
            let cleared: HashSet<_> = cleared.into_iter().map(logic::slot).collect();
            let initial = binding.known().filter(|slot| !cleared.contains(slot));
            (object, initial.map(|slot| (slot, binding.value(slot).clone())).collect())
        };
        known.extend(initial.iter().map(|(slot, _)| *slot));
        let initial = initial.into_iter().map(|(_, value)| value).collect();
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
        Ok((
            query,
            Posed { layout: layout.clone(), object, givens, known, initial, goals, guesses, objective, motion: None },
        ))
    }
}

pub(super) struct Posed {
    layout: Arc<Layout>,
    object: View,
    givens: Vec<Wanted>,
    /// The given slots, then those with initial values.
    pub known: Vec<SlotId>,
    pub initial: Vec<Value>,
    pub goals: Vec<Wanted>,
    guesses: Vec<(SlotId, f64)>,
    objective: Option<(SlotId, Sense)>,
    pub motion: Option<Arc<plans::time::Motion>>,
}

/// Every name that is neither given nor left at its initial value, and whose slot the plan reaches.
fn reachable_names(
    layout: &Layout,
    program: &Program,
    givens: &[Wanted],
    defaults: &[SlotId],
    holes: &[SlotId],
) -> Vec<Wanted> {
    let mut reached: HashSet<_> = program.plan.root().outputs.iter().copied().map(logic::slot).collect();
    for slot in defaults {
        reached.remove(slot);
    }
    let holes: HashSet<_> = holes.iter().copied().map(atom).collect();
    let is_whole =
        |given: &&Wanted| holes.is_empty() || !layout.atoms(&[given.node]).iter().any(|atom| holes.contains(atom));
    let givens: Vec<_> = givens.iter().filter(is_whole).cloned().collect();
    for element in
        givens.iter().filter(|given| given.name.ends_with(']')).filter_map(|given| layout.slot_of(given.node))
    {
        reached.remove(&element);
    }
    open_names(layout, &givens, &|slot| reached.contains(&slot))
}

/// Every name that lies in no given, and has a slot that is `wanted`.
pub(super) fn open_names(layout: &Layout, givens: &[Wanted], wanted: &dyn Fn(SlotId) -> bool) -> Vec<Wanted> {
    let given: HashSet<_> = givens.iter().map(|wanted| read_path(&wanted.name)).collect();
    let mut goals = Vec::new();
    layout.each_value(&mut |path, node| {
        if layout.atoms(&[node]).into_iter().any(|atom| wanted(logic::slot(atom)))
            && !(1..=path.len())
                .any(|length| given.contains(&path[..length]) && !path[length..].contains(&Segment::Rate))
        {
            goals.push(Wanted::at(layout, write_path(path), node));
        }
    });
    goals
}
