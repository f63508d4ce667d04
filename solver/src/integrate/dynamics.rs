//! A description, compiled: each unknown has a formula or a block, and each purpose the steps that it needs.

use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use expr::{Builder, Kernel};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::implicit::Implicit;
use super::jacobian::Sparsity;
use super::reduction::{residual, solved_for};
use super::switches::{Held, Nature, Watched, forcings, hold, is_kink};
use super::{Description, Stage, Tie};
use crate::system::{Row, ValueId};
use crate::{Equation, Expr, VarId};

/// With more kinks than this, as a limiter on a grid has, a new start at each would cost more than stepping over them.
const MOST_KINKS: usize = 64;
/// The terms in time whose peaks are looked out for.
const MOST_FORCINGS: usize = 64;
/// Fewer formulas of one shape do not repay a batch.
const FEWEST_IN_BATCH: usize = 16;

#[derive(Debug)]
pub(super) enum Source {
    Formula(Row<Expr>),
    Routine(usize, Vec<ValueId>),
}

/// What gives `target`. In a block, a formula gives a residual instead.
#[derive(Debug)]
pub(super) struct Rule {
    pub law: u32,
    pub source: Source,
    pub target: ValueId,
}

impl Rule {
    /// A formula may list its target too, and not read it.
    pub fn operands(&self) -> &[ValueId] {
        match &self.source {
            Source::Formula(row) => &row.operands,
            Source::Routine(_, inputs) => inputs,
        }
    }
}

#[derive(Debug)]
pub(super) enum Step {
    Assign(Rule),
    Solve(Box<Implicit>),
}

impl Step {
    pub fn rules(&self) -> &[Rule] {
        match self {
            Self::Assign(rule) => std::slice::from_ref(rule),
            Self::Solve(block) => &block.rules,
        }
    }

    pub fn targets(&self) -> &[ValueId] {
        match self {
            Self::Assign(rule) => std::slice::from_ref(&rule.target),
            Self::Solve(block) => &block.unknowns,
        }
    }

    pub fn reads(&self) -> impl Iterator<Item = ValueId> {
        self.rules().iter().flat_map(|rule| rule.operands().iter().copied().chain([rule.target]))
    }
}

#[derive(Debug)]
pub(super) enum Task {
    Step(usize),
    /// Formulas of one shape, none of which reads another. Each has its target and then its operands in the list.
    Batch {
        kernel: Kernel,
        steps: Vec<usize>,
        values: Vec<ValueId>,
    },
}

#[derive(Debug)]
pub(super) struct Watch {
    pub what: Watched,
    pub law: u32,
    pub value: ValueId,
    /// Where its piece is kept.
    pub held: ValueId,
    /// Those with the same number, which come from one formula, are measured against the largest of them.
    pub family: usize,
}

/// The compiled form of a [`Description`], which any number of runs can share.
#[derive(Debug)]
pub struct Dynamics {
    pub(super) description: Description,
    /// The number of values, with those that it has added.
    pub(super) size: usize,
    pub(super) natures: Vec<Nature>,
    /// For each value, whether a step gives it.
    pub(super) is_given: Vec<bool>,
    pub(super) steps: Vec<Step>,
    /// The tasks that give what is constant, the rates, the watched values, and all that changes.
    pub(super) for_constants: Vec<Task>,
    pub(super) for_rates: Vec<Task>,
    pub(super) for_watches: Vec<Task>,
    pub(super) for_all: Vec<Task>,
    pub(super) watches: Vec<Watch>,
    pub(super) forcings: Vec<Row<Expr>>,
    /// The values that say whether jumps and kinks are held.
    pub(super) holds: [ValueId; 2],
    pub(super) sparsity: OnceLock<Sparsity>,
}

/// An equation for one unknown, or as a residual, with operands of certain natures.
struct Form {
    is_explicit: bool,
    held: Held,
    forcings: Vec<Arc<Expr>>,
    /// That of its first watched value.
    family: usize,
}

type FormKey = (*const Equation, Option<VarId>, bool, SmallVec<[Nature; 8]>);

struct Compiler {
    dynamics: Dynamics,
    forms: HashMap<FormKey, Rc<Form>>,
    families: usize,
    holds_kinks: bool,
    /// Those of the watched values, which come after all others.
    readings: Vec<Step>,
}

impl Compiler {
    fn add_value(&mut self, nature: Nature) -> ValueId {
        self.dynamics.natures.push(nature);
        ValueId(self.dynamics.natures.len() as u32 - 1)
    }

    fn watch(&mut self, what: Watched, law: u32, formula: Row<Expr>, held: ValueId, family: usize) {
        let value = self.add_value(Nature::Moving);
        self.readings.push(Step::Assign(Rule { law, source: Source::Formula(formula), target: value }));
        self.dynamics.watches.push(Watch { what, law, value, held, family });
    }

    fn form(&mut self, row: &Row<Equation>, unknown: Option<VarId>, is_watched: bool) -> Rc<Form> {
        let natures = row.operands.iter().map(|id| self.dynamics.natures[id.index()]).collect();
        let form = |(.., natures): &FormKey| {
            let solved = unknown.and_then(|unknown| solved_for(&row.shape, unknown));
            let (is_explicit, formula) = (solved.is_some(), solved.unwrap_or_else(|| residual(&row.shape)));
            let (held, forcings) = match is_watched {
                true => (hold(&formula, natures, self.holds_kinks), forcings(&formula, natures)),
                false => (Held { formula: Arc::new(formula), watched: Vec::new() }, Vec::new()),
            };
            self.families += held.watched.len();
            Rc::new(Form { is_explicit, family: self.families - held.watched.len(), held, forcings })
        };
        self.forms.entry((Arc::as_ptr(&row.shape), unknown, is_watched, natures)).or_insert_with_key(form).clone()
    }

    /// Also says whether the rule gives `unknown` outright, if that is the only one.
    fn rule(&mut self, (law, tie): &(u32, Tie), unknowns: &[ValueId], is_watched: bool) -> (Rule, bool) {
        let row = match tie {
            Tie::Equation(row) => row,
            Tie::Routine { number, inputs, output } => {
                let rule = Rule { law: *law, source: Source::Routine(*number, inputs.clone()), target: *output };
                return (rule, unknowns == [*output] && !inputs.contains(output));
            }
        };
        let position = row.operands.iter().position(|&id| unknowns == [id]);
        let form = self.form(row, position.map(|at| VarId(at as u32)), is_watched);
        let mut operands = row.operands.clone();
        if !form.held.watched.is_empty() {
            operands.extend(self.dynamics.holds);
            operands.extend(form.held.watched.iter().map(|_| self.add_value(Nature::Constant)));
        }
        let over = |shape: &Arc<Expr>| Row { shape: shape.clone(), operands: operands.clone() };
        for (at, (what, value)) in form.held.watched.iter().enumerate() {
            self.watch(*what, *law, over(value), operands[row.operands.len() + 2 + at], form.family + at);
        }
        let room = MOST_FORCINGS - self.dynamics.forcings.len();
        self.dynamics.forcings.extend(form.forcings.iter().take(room).map(over));
        (Rule { law: *law, source: Source::Formula(over(&form.held.formula)), target: unknowns[0] }, form.is_explicit)
    }

    fn stage(&mut self, Stage { unknowns, ties }: &Stage, is_watched: bool) {
        let natures = &mut self.dynamics.natures;
        let moves = ties.iter().flat_map(|(_, tie)| tie.operands()).any(|id| natures[id.index()] != Nature::Constant);
        unknowns.iter().filter(|_| moves).for_each(|id| natures[id.index()] = Nature::Moving);
        let mut rules: SmallVec<[_; 1]> = ties.iter().map(|tie| self.rule(tie, unknowns, is_watched)).collect();
        let step = match (&rules[..], rules.len()) {
            ([(_, true)], _) => Step::Assign(rules.swap_remove(0).0),
            _ => {
                let rules = rules.into_iter().map(|(rule, _)| rule).collect();
                Step::Solve(Box::new(Implicit::new(unknowns.to_vec(), rules)))
            }
        };
        self.dynamics.steps.push(step);
    }

    fn add_ends(&mut self, description: &Description) {
        for (at, &(law, value)) in (0..).zip(&description.triggers) {
            let (held, family) = (self.add_value(Nature::Constant), self.families);
            self.dynamics.watches.push(Watch { what: Watched::Trigger(at), law, value, held, family });
        }
        let mut gaps = HashMap::new();
        for (at, (law, row)) in (0..).zip(&description.conditions) {
            let family = self.families + 1 + gaps.len();
            let gap = || (Arc::new(residual(row.shape.boundary())), family);
            let (shape, family) = gaps.entry((Arc::as_ptr(&row.shape), *law)).or_insert_with(gap).clone();
            let held = self.add_value(Nature::Constant);
            self.watch(Watched::Condition(at), *law, Row { shape, operands: row.operands.clone() }, held, family);
        }
    }
}

impl Description {
    /// Which stages the rates, the triggers and the conditions depend on.
    fn steering(&self) -> Vec<bool> {
        let mut is_needed = vec![false; self.size];
        let ends = self.conditions.iter().flat_map(|(_, row)| row.operands.iter().copied());
        let roots = self.states.iter().map(|state| state.rate).chain(self.triggers.iter().map(|(_, value)| *value));
        roots.chain(ends).for_each(|id| is_needed[id.index()] = true);
        let mut steers = vec![false; self.stages.len()];
        for (stage, steers) in self.stages.iter().zip(&mut steers).rev() {
            *steers = stage.unknowns.iter().any(|id| is_needed[id.index()]);
            let operands = stage.ties.iter().flat_map(|(_, tie)| tie.operands());
            operands.filter(|_| *steers).for_each(|id| is_needed[id.index()] = true);
        }
        steers
    }
}

impl Dynamics {
    pub fn new(description: Description) -> Self {
        let mut natures = vec![Nature::Constant; description.size + 2];
        description.states.iter().for_each(|state| natures[state.value.index()] = Nature::Moving);
        natures[description.time.index()] = Nature::Timed;
        let kinks = |(_, tie): &(u32, Tie)| match tie {
            Tie::Equation(Row { shape, .. }) => {
                shape.lhs().nodes().iter().chain(shape.rhs().nodes()).filter(|node| is_kink(node)).count()
            }
            Tie::Routine { .. } => 0,
        };
        let holds_kinks =
            description.stages.iter().flat_map(|stage| &stage.ties).map(kinks).sum::<usize>() <= MOST_KINKS;
        let (steps, for_constants, for_rates, for_watches, for_all, watches, forcings, sparsity) = Default::default();
        let (states, stages, invariants, conditions, triggers) = Default::default();
        let dynamics = Self {
            description: Description { states, stages, invariants, conditions, triggers, ..description },
            size: 0,
            natures,
            is_given: Vec::new(),
            steps,
            for_constants,
            for_rates,
            for_watches,
            for_all,
            watches,
            forcings,
            holds: [0, 1].map(|at| ValueId(description.size as u32 + at)),
            sparsity,
        };
        let mut compiler = Compiler { dynamics, forms: HashMap::new(), families: 0, holds_kinks, readings: Vec::new() };
        description.stages.iter().zip(description.steering()).for_each(|(stage, steers)| compiler.stage(stage, steers));
        compiler.add_ends(&description);
        let Compiler { mut dynamics, readings, .. } = compiler;
        let moves = |step: &Step| dynamics.natures[step.targets()[0].index()] != Nature::Constant;
        let (moving, constant): (Vec<_>, Vec<_>) =
            (0..dynamics.steps.len()).partition(|&at| moves(&dynamics.steps[at]));
        dynamics.steps.extend(readings);
        dynamics.size = dynamics.natures.len();
        dynamics.is_given = vec![false; dynamics.size];
        dynamics.steps.iter().flat_map(Step::targets).for_each(|id| dynamics.is_given[id.index()] = true);
        dynamics.for_constants = dynamics.tasks(constant);
        dynamics.for_all = dynamics.tasks(moving);
        dynamics.for_rates = dynamics.tasks(dynamics.needed_by(description.states.iter().map(|state| state.rate)));
        dynamics.for_watches = dynamics.tasks(dynamics.needed_by(dynamics.watches.iter().map(|watch| watch.value)));
        Self { description, ..dynamics }
    }

    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The steps that these values depend on and that change in time, in order.
    pub(super) fn needed_by(&self, roots: impl Iterator<Item = ValueId>) -> Vec<usize> {
        let (mut is_needed, mut needed) = (vec![false; self.size], Vec::new());
        roots.for_each(|id| is_needed[id.index()] = true);
        for (at, step) in self.steps.iter().enumerate().rev() {
            if step.targets().iter().any(|&id| is_needed[id.index()] && self.moves(id)) {
                step.reads().for_each(|id| is_needed[id.index()] = true);
                needed.push(at);
            }
        }
        needed.reverse();
        needed
    }

    /// Steps are sorted by how many others they wait for, so that the rounds of a loop come together.
    fn tasks(&self, steps: Vec<usize>) -> Vec<Task> {
        let (mut depths, mut shapes) = (vec![0_u32; self.size], HashMap::new());
        let formula = |at: usize| match &self.steps[at] {
            Step::Assign(Rule { source: Source::Formula(row), target, .. }) => Some((row, *target)),
            _ => None,
        };
        let rank = |at: usize| {
            let depth = 1 + self.steps[at].reads().map(|id| depths[id.index()]).max().unwrap_or(0);
            self.steps[at].targets().iter().for_each(|id| depths[id.index()] = depth);
            let count = shapes.len();
            ((depth, formula(at).map(|(row, _)| *shapes.entry(Arc::as_ptr(&row.shape)).or_insert(count))), at)
        };
        let (mut ranked, mut tasks): (Vec<_>, _) = (steps.into_iter().map(rank).collect(), Vec::new());
        ranked.sort_unstable();
        for run in ranked.chunk_by(|a, b| a.0 == b.0) {
            let steps = run.iter().map(|&(_, at)| at);
            let Some((first, _)) = formula(run[0].1).filter(|_| run.len() >= FEWEST_IN_BATCH) else {
                tasks.extend(steps.map(Task::Step));
                continue;
            };
            let mut builder = Builder::default();
            let root = builder.import(&first.shape, Builder::variable).pop();
            let rows = steps.clone().filter_map(formula);
            let values =
                rows.flat_map(|(row, target)| [target].into_iter().chain(row.operands.iter().copied())).collect();
            tasks.push(Task::Batch { kernel: builder.kernel(root.as_slice()), steps: steps.collect(), values });
        }
        tasks
    }
}
