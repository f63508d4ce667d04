//! The classes, and the caches of their layouts and programs.

use crate::logic::{self, Meaning};
use crate::time::{Follower, Outset};
use crate::{Cache, Cancellation, Fault, Layout, Program, Result, explain, lower, situation};
use classes::{Catalog, ClassId, Sizing, SlotId, Unfolding};
use hashbrown::HashMap;
use solver::{Difficulty, Interrupt, Inverter};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use synth::{AxiomId, Cost, NoPlan, Query, Theory, TheoryId};

/// A table can ask as many different questions as it has rows, so the cache of programs starts afresh here.
const MOST_PROGRAMS: usize = 4096;

/// A table can also ask for as many sizes as it has rows, so those are dropped once they have this many slots in all.
const MOST_SIZED_SLOTS: usize = 1 << 20;

/// The program for a query, or why it has no plan.
pub type Planning = std::result::Result<Arc<Program>, synth::Failure>;

/// Makes programs for queries. It holds no values, so threads can share it.
pub struct Planner {
    catalog: Mutex<Arc<Catalog>>,
    pub inverter: Inverter,
    /// Two sides agree within this part of the size of their terms.
    pub tolerance: f64,
    /// Work in one search for a plan or among roots.
    pub work_limit: u64,
    pub cancellation: Arc<Cancellation>,
    layouts: Cache<(ClassId, Unfolding, Sizing), Arc<Layout>>,
    /// By the serial number of the layout.
    programs: Cache<(u64, Query), Planning>,
    /// By that number too, with the slots that are known and those that are sought.
    pub(crate) outsets: Cache<(u64, Vec<SlotId>, Vec<SlotId>), Outset>,
    /// What runs the motions that `at` speaks of.
    pub follower: OnceLock<Arc<dyn Follower>>,
}

impl Planner {
    pub fn new(catalog: Catalog, tolerance: f64, work_limit: u64, cancellation: Arc<Cancellation>) -> Self {
        let (inverter, layouts, programs) = Default::default();
        Self {
            catalog: Mutex::new(Arc::new(catalog)),
            inverter,
            tolerance,
            work_limit,
            cancellation,
            layouts,
            programs,
            outsets: Cache::default(),
            follower: OnceLock::new(),
        }
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        self.catalog.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Loads more. Class ids are never reused, so what has been planned stays valid.
    pub fn extend<T>(&self, load: impl FnOnce(&mut Catalog) -> T) -> T {
        load(Arc::make_mut(&mut self.catalog.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// The flat form of a class.
    pub fn layout(&self, class: ClassId) -> Result<Arc<Layout>> {
        self.laid_out(class, Unfolding::new(), Sizing::Whole)
    }

    pub(crate) fn laid_out(&self, class: ClassId, unfolding: Unfolding, sizing: Sizing) -> Result<Arc<Layout>> {
        self.layouts.get_or((class, unfolding, sizing), |(_, unfolding, sizing)| {
            if matches!(sizing, Sizing::Known(_)) {
                self.bound_sized_layouts();
            }
            Ok(Arc::new(Layout::new(self.catalog(), class, unfolding.clone(), sizing.clone())?))
        })
    }

    fn bound_sized_layouts(&self) {
        let (mut layouts, is_sized) =
            (self.layouts.lock(), |layout: &Layout| matches!(layout.sizing, Sizing::Known(_)));
        let slots = layouts.values().filter(|layout| is_sized(layout)).map(|layout| layout.model.slot_count());
        if layouts.len() > MOST_PROGRAMS || slots.sum::<usize>() > MOST_SIZED_SLOTS {
            layouts.retain(|_, layout| !is_sized(layout));
            self.outsets.lock().clear();
            self.programs.lock().clear();
        }
    }

    /// A program depends on which slots are known, and never on their values.
    pub fn plan(&self, layout: &Arc<Layout>, query: Query) -> Result<Planning> {
        if self.programs.lock().len() > MOST_PROGRAMS {
            self.outsets.lock().clear();
            self.programs.lock().clear();
        }
        self.programs.get_or((layout.serial, query), |(_, query)| {
            let layout = &self.looking_ahead(layout, query)?;
            let theories = Theories::new(self, layout, query, false)?;
            match theories.search(|problem| synth::plan(problem, query))? {
                Ok(plan) => Ok(Ok(Arc::new(lower::program(&theories, query, plan)?))),
                Err(synth::Failure::NoPlan(no_plan)) if !layout.logic().states.is_empty() => {
                    let fuller = Some(self.advise(layout, query)?).filter(|own| !own.goals.is_empty());
                    let mut no_plan = fuller.unwrap_or(no_plan);
                    no_plan.one_of.retain(|&slot| !layout.logic().states.is_seldom_given(logic::slot(slot)));
                    Ok(Err(synth::Failure::NoPlan(no_plan)))
                }
                Err(failure) => Ok(Err(failure)),
            }
        })
    }

    /// Only says why a query has no plan, if it has none. On hard problems, building one is most of the work.
    pub fn decide(&self, layout: &Arc<Layout>, query: &Query) -> Result<()> {
        let known: Vec<_> = query.known.iter().copied().map(logic::slot).collect();
        Theories::new(self, layout, query, true)?
            .search(|problem| synth::decide(problem, query))?
            .map_err(|failure| explain::no_plan(self, layout, &known, &failure))
    }

    /// What a query lacks, if open blocks are of no use.
    pub(crate) fn advise(&self, layout: &Arc<Layout>, query: &Query) -> Result<NoPlan> {
        Theories::new(self, layout, query, true)?.search(|problem| synth::advise(problem, query))
    }
}

/// A class, and those that its independent subtasks lead to.
pub(crate) struct Theories<'p> {
    pub planner: &'p Planner,
    pub layouts: HashMap<TheoryId, Arc<Layout>>,
    /// Those that the query has changed.
    adapted: HashMap<TheoryId, Theory>,
    interrupt: Interrupt,
}

impl<'p> Theories<'p> {
    pub fn new(planner: &'p Planner, root: &Arc<Layout>, query: &Query, advice: bool) -> Result<Self> {
        let mut layouts = HashMap::from([(TheoryId::ROOT, root.clone())]);
        let mut wanted: Vec<ClassId> = root.logic().independent.clone();
        while let Some(class) = wanted.pop() {
            if !layouts.contains_key(&TheoryId(class.0)) {
                let layout = planner.layout(class)?;
                if layout.model.is_indexed() {
                    let message = format!(
                        "{} has laws over arrays, so an independent subtask cannot use it",
                        layout.class().name
                    );
                    let help = "make it a component, and pose the subtask on that".to_owned();
                    return Err(crate::usage(message).with_help(help));
                }
                wanted.extend(&layout.logic().independent);
                layouts.insert(TheoryId(class.0), layout);
            }
        }
        let mut theories =
            Self { planner, layouts, adapted: HashMap::new(), interrupt: planner.cancellation.interrupt() };
        theories.adapted = situation::adapted_theories(&theories, query, advice);
        Ok(theories)
    }

    /// What an interrupted search gives has no meaning, and so is dropped.
    pub fn search<T>(&self, search: impl FnOnce(&Self) -> T) -> Result<T> {
        let found = search(self);
        if self.interrupt.is_raised() { Err(Fault::interrupted()) } else { Ok(found) }
    }
}

impl synth::Problem for Theories<'_> {
    fn theory(&self, id: TheoryId) -> &Theory {
        self.adapted.get(&id).unwrap_or_else(|| self.layouts[&id].theory())
    }

    fn cost(&self, theory: TheoryId, axiom: AxiomId, unknown: synth::SlotId) -> Cost {
        let Meaning::Equation { equation, .. } = self.layouts[&theory].meaning(axiom) else { return Cost::Linear };
        if let Some(cost) = self.layouts[&theory].logic().states.cost(axiom, logic::slot(unknown)) {
            return cost;
        } else if equation.is_slow_in(logic::slot(unknown)) {
            return Cost::Iteration;
        }
        match equation
            .variable(logic::slot(unknown))
            .filter(|_| !self.is_interrupted())
            .map(|unknown| self.planner.inverter.difficulty(&equation.shape, unknown))
        {
            None | Some(Difficulty::Linear) => Cost::Linear,
            Some(Difficulty::OneRoot) => Cost::OneRoot,
            Some(Difficulty::SeveralRoots) => Cost::SeveralRoots,
            Some(Difficulty::Iteration) => Cost::Iteration,
        }
    }

    fn size(&self, theory: TheoryId, axiom: AxiomId) -> usize {
        let Meaning::Equation { equation, .. } = self.layouts[&theory].meaning(axiom) else { return 0 };
        equation.shape.lhs().nodes().len() + equation.shape.rhs().nodes().len()
    }

    fn subject(&self, theory: TheoryId, axiom: AxiomId) -> Option<synth::SlotId> {
        let Meaning::Equation { equation, .. } = self.layouts[&theory].meaning(axiom) else { return None };
        [equation.shape.lhs(), equation.shape.rhs()].into_iter().find_map(|side| match side.nodes() {
            [solver::Node::Var(variable)] => equation.slots.get(variable.index()).copied().map(logic::atom),
            _ => None,
        })
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.is_raised()
    }

    fn work_limit(&self) -> u64 {
        self.planner.work_limit
    }
}
