//! From a query to its plan.

use crate::blocks::Subsystem;
use crate::bodies::{BodyBuilder, Library};
use crate::derivation::Deduction;
use crate::laws::{Axioms, Effort, Halt, Result};
use crate::proof::{Independent, Prover, Purpose};
use crate::trial::{self, TrialBlock};
use crate::waiting::Waiting;
use crate::{
    Action, AxiomId, BlockKind, Body, Failure, Goals, NoPlan, Plan, Problem, Query, SlotId, TheoryId, advice, rest,
    schedule,
};
use std::rc::Rc;

/// The steps that compute the goals of `query`, and those that check them.
pub fn plan(problem: &dyn Problem, query: &Query) -> std::result::Result<Plan, Failure> {
    let work = Effort::new(problem);
    let mut planner = Planner::new(problem, query, &work, Purpose::Build);
    let plan = planner.plan().map_err(|stop| planner.failure(stop))?;
    debug_assert_eq!(crate::check(problem, query, &plan), Ok(()));
    Ok(plan)
}

/// Whether all the goals of `query` follow from its known slots, without a [`BlockKind::Open`] or
/// [`BlockKind::Optimum`] step. It builds no plan, which on hard problems is most of the work.
pub fn decide(problem: &dyn Problem, query: &Query) -> std::result::Result<(), Failure> {
    let work = Effort::new(problem);
    let mut planner = Planner::new(problem, query, &work, Purpose::Decide);
    match planner.unreached() {
        Ok(goals) if goals.is_empty() => Ok(()),
        Ok(_) if Planner::new(problem, query, &work, Purpose::Build).reaches_by_iterating() == Ok(true) => Ok(()),
        outcome => Err(planner.failure(outcome.err().unwrap_or(Halt::OutOfReach))),
    }
}

/// Which goals of `query` do not follow without a [`BlockKind::Open`] step, and what would help.
/// It says nothing if the search for them reaches the work limit.
pub fn advise(problem: &dyn Problem, query: &Query) -> NoPlan {
    match decide(problem, query) {
        Err(Failure::NoPlan(no_plan)) => no_plan,
        Err(Failure::Limit) => NoPlan::default(),
        Ok(()) => without_blocks(problem, query).unwrap_or_default(),
    }
}

/// Where equations repeat each other, counting them promises too much. Single steps do not.
fn without_blocks(problem: &dyn Problem, query: &Query) -> Option<NoPlan> {
    let work = Effort::new(problem);
    Planner { query, laws: Axioms::uncoupled(problem, query, &work), aim: Purpose::Decide, logic: None }.explain().ok()
}

/// What only subtasks and explanations need.
struct Provers<'a> {
    independent: Independent<'a>,
    prover: Prover<'a>,
}

impl<'a> Provers<'a> {
    fn get<'s>(cached: &'s mut Option<Self>, laws: &Rc<Axioms<'a>>, aim: Purpose) -> Result<&'s mut Self> {
        let logic = match cached.take() {
            Some(logic) => logic,
            None => {
                let independent = Independent::new(laws)?;
                Self {
                    prover: Prover::new(laws.clone(), aim, &|subtask| independent.is_solvable(subtask)),
                    independent,
                }
            }
        };
        Ok(cached.insert(logic))
    }
}

struct Planner<'a> {
    query: &'a Query,
    laws: Rc<Axioms<'a>>,
    aim: Purpose,
    logic: Option<Provers<'a>>,
}

impl<'a> Planner<'a> {
    fn new(problem: &'a dyn Problem, query: &'a Query, work: &'a Effort, aim: Purpose) -> Self {
        Self { query, laws: Axioms::of_query(problem, query, work), aim, logic: None }
    }

    fn plan(&mut self) -> Result<Plan> {
        let (query, mut library) = (self.query, Library::new());
        let mut derivation = Deduction::of_query(self.laws.clone(), query);
        let (needed, outputs) = match &query.goals {
            Goals::Toward(goals) => {
                let action = self.step_toward(goals, &mut derivation, &mut library)?;
                let outputs = action.outputs().to_vec();
                (vec![action], outputs)
            }
            Goals::All(goals) | Goals::Any(goals) => {
                self.derive(goals, &mut derivation, &mut library)?;
                let outputs: Vec<_> = goals.iter().copied().filter(|&goal| derivation.waiting.knows(goal)).collect();
                if matches!(query.goals, Goals::All(_)) && outputs.len() < goals.len() {
                    return Err(Halt::OutOfReach);
                }
                let wanted: Vec<_> = outputs.iter().copied().chain(query.objective).collect();
                let links = derivation.links_for(&wanted, 0);
                (links.into_iter().map(|link| derivation.links[link].action.clone()).collect(), outputs)
            }
        };
        if let Some(logic) = &self.logic {
            library.build_independent(&self.laws, &logic.independent)?;
        }
        let steps = schedule::with_checks(&self.laws, query, needed);
        let inputs = query.known.clone();
        let (captures, fitted) = Default::default();
        Ok(library.into_plan(Body { theory: TheoryId::ROOT, inputs, captures, fitted, steps, outputs }))
    }

    /// Uses each kind of step only for what the kinds before it leave unknown.
    fn derive(&mut self, goals: &[SlotId], derivation: &mut Deduction<'a>, library: &mut Library<'a>) -> Result<()> {
        let wanted: Vec<_> = goals.iter().copied().chain(self.query.objective).collect();
        let mut unreached = &wanted[..];
        derivation.close_unless(|waiting| {
            unreached = &unreached[unreached.iter().take_while(|&&slot| waiting.knows(slot)).count()..];
            unreached.is_empty()
        });
        self.call_for(&wanted, derivation, library)?;
        self.iterate_for(&wanted, derivation, library)?;
        let laws = self.laws.clone();
        if let Some(objective) = self.query.objective {
            if laws.has_subtasks()
                && !derivation.waiting.knows(objective)
                && let Some(block) =
                    self.trial_block(Some(objective), derivation, library)?.filter(TrialBlock::calls_subtasks)
            {
                block.take(derivation);
                self.call_for(goals, derivation, library)?;
            }
            let optimum = |waiting: &Waiting| rest::optimum(&laws, waiting, objective);
            self.solve_rest(BlockKind::Optimum, optimum, goals, derivation, library)?;
            if !derivation.waiting.knows(objective) {
                return Err(Halt::OutOfReach);
            }
            self.iterate_for(goals, derivation, library)?;
        }
        self.solve_rest(BlockKind::Open, |waiting| rest::open(&laws, waiting, goals), goals, derivation, library)
    }

    /// Takes the block that `find` gives, once subtasks have given what they can of it, and goes on from there.
    fn solve_rest(
        &mut self,
        kind: BlockKind,
        find: impl Fn(&Waiting) -> Option<Subsystem>,
        goals: &[SlotId],
        derivation: &mut Deduction<'a>,
        library: &mut Library<'a>,
    ) -> Result<()> {
        let Some(block) = find(&derivation.waiting) else { return Ok(()) };
        let block = match self.call_for(&block.unknowns, derivation, library)? {
            true => find(&derivation.waiting),
            false => Some(block),
        };
        if let Some(block) = block {
            derivation.take(block.into_action(kind), &[]);
            derivation.close();
            self.call_for(goals, derivation, library)?;
        }
        Ok(())
    }

    /// Derives those of `slots` that axioms with subtasks lead to, and says whether there were any.
    fn call_for(
        &mut self,
        slots: &[SlotId],
        derivation: &mut Deduction<'a>,
        library: &mut Library<'a>,
    ) -> Result<bool> {
        if derivation.waiting.knows_all(slots) || !self.laws.has_subtasks() {
            return Ok(false);
        }
        let prover = &mut Provers::get(&mut self.logic, &self.laws, self.aim)?.prover;
        BodyBuilder { derivation, prover, library }.derive(slots)
    }

    /// Iterates programs, with or without subtasks, for as long as that helps towards `wanted`.
    fn iterate_for(
        &mut self,
        wanted: &[SlotId],
        derivation: &mut Deduction<'a>,
        library: &mut Library<'a>,
    ) -> Result<()> {
        while !derivation.waiting.knows_all(wanted)
            && let Some(block) = self.trial_block(None, derivation, library)?
        {
            block.take(derivation);
            self.call_for(wanted, derivation, library)?;
        }
        Ok(())
    }

    /// A block that runs programs on trial values: the optimum of an `objective`, or else a matched one.
    fn trial_block(
        &mut self,
        objective: Option<SlotId>,
        derivation: &mut Deduction<'a>,
        library: &mut Library<'a>,
    ) -> Result<Option<TrialBlock>> {
        let (laws, kind) = (self.laws.clone(), objective.map_or(BlockKind::Matched, |_| BlockKind::Optimum));
        if trial::candidates(&laws, &derivation.waiting, kind).is_empty() {
            return Ok(None);
        }
        self.call_for(&trial::results(&laws), derivation, library)?;
        let candidates = trial::candidates(&laws, &derivation.waiting, kind);
        let Provers { independent, prover } = Provers::get(&mut self.logic, &laws, self.aim)?;
        let trial = BodyBuilder { derivation, prover, library }.trial_laws(&candidates, independent)?;
        Ok(trial.and_then(|trial| trial.block(derivation, objective)))
    }

    fn step_toward(
        &mut self,
        goals: &[SlotId],
        derivation: &mut Deduction<'a>,
        library: &mut Library<'a>,
    ) -> Result<Action> {
        let (laws, waiting) = (self.laws.clone(), &derivation.waiting);
        let (helpers, mut axioms) = rest::helpers_of_subtasks_too(waiting, goals, |id| laws.may_apply(id));
        axioms.retain(|&id| waiting.is_ready(id));
        axioms.sort_unstable();
        for axiom in axioms {
            let (outputs, subtasks) = (derivation.waiting.gains(axiom), &laws.theory.axiom(axiom).subtasks);
            if subtasks.is_empty() {
                return Ok(Action::Apply { axiom, outputs, subtasks: Box::default() });
            }
            if !self.has_solvable_subtasks(axiom)? {
                continue;
            }
            derivation.close();
            let prover = &mut Provers::get(&mut self.logic, &laws, self.aim)?.prover;
            let body = |subtask| BodyBuilder { derivation, prover, library }.body_for(subtask, true);
            return Ok(Action::Apply { axiom, outputs, subtasks: subtasks.iter().map(body).collect::<Result<_>>()? });
        }
        derivation.close();
        let is_known = |slot: &SlotId| derivation.link_of(*slot).is_none();
        let mut blocks = derivation.links.iter().filter(|link| matches!(link.action, Action::Block { .. }));
        let first = blocks.find(|link| {
            link.reads.iter().all(is_known) && link.action.outputs().iter().any(|it| helpers.contains(it))
        });
        first.map(|link| link.action.clone()).ok_or(Halt::OutOfReach)
    }

    fn has_solvable_subtasks(&mut self, axiom: AxiomId) -> Result<bool> {
        let Provers { independent, prover } = Provers::get(&mut self.logic, &self.laws, self.aim)?;
        for subtask in &self.laws.theory.axiom(axiom).subtasks {
            if !trial::is_solvable(prover, independent, &self.query.known, subtask)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the goals follow once programs are iterated, which the prover alone does not know.
    fn reaches_by_iterating(&mut self) -> Result<bool> {
        let (mut derivation, goals) = (Deduction::of_query(self.laws.clone(), self.query), self.query.goals.slots());
        if trial::candidates(&self.laws, &derivation.waiting, BlockKind::Matched).is_empty() {
            return Ok(false);
        }
        derivation.close();
        self.iterate_for(goals, &mut derivation, &mut Library::new())?;
        Ok(derivation.waiting.knows_all(goals))
    }

    /// The goals that do not follow. The prover is left at the known slots.
    fn unreached(&mut self) -> Result<Vec<SlotId>> {
        let prover = &mut Provers::get(&mut self.logic, &self.laws, self.aim)?.prover;
        prover.start(&self.query.known);
        prover.unreached(self.query.goals.slots())
    }

    fn failure(&mut self, stop: Halt) -> Failure {
        let explained = if stop == Halt::Limit { Err(stop) } else { self.explain() };
        match explained {
            Ok(no_plan) if no_plan.goals.is_empty() && self.laws.is_coupled => {
                Failure::NoPlan(without_blocks(self.laws.problem, self.query).unwrap_or(no_plan))
            }
            explained => explained.map_or(Failure::Limit, Failure::NoPlan),
        }
    }

    fn explain(&mut self) -> Result<NoPlan> {
        let mut goals = self.unreached()?;
        let Provers { independent, prover } = Provers::get(&mut self.logic, &self.laws, self.aim)?;
        if goals.is_empty() {
            goals.extend(self.query.objective.filter(|&objective| !prover.waiting().knows(objective)));
        }
        Ok(advice::explain(prover, independent, self.query, goals))
    }
}
