//! All values at one instant.

use std::sync::Arc;

use expr::{Buffers, Floats};

use super::dynamics::{Rule, Source, Step, Task};
use super::implicit::Warm;
use super::jacobian::Jacobian;
use super::{Dynamics, Routines};
use crate::Expr;
use crate::system::ValueId;
use crate::tolerances::DIFFERENCE_STEP;

#[inline]
pub(super) fn value(formula: &Expr, operands: &[ValueId], values: &[f64], nodes: &mut Vec<f64>) -> f64 {
    formula.evaluate_in(&mut Floats, |var| values[operands[var.index()].index()], nodes)
}

/// The values, and the means to apply a rule to them.
pub(super) struct Instant {
    pub values: Vec<f64>,
    routines: Box<dyn Routines>,
    buffers: Buffers,
}

impl Instant {
    #[inline]
    pub fn apply(&mut self, rule: &Rule) -> f64 {
        match &rule.source {
            Source::Formula(row) => value(&row.shape, &row.operands, &self.values, &mut self.buffers.values),
            Source::Routine(number, _) => self.routines.output(*number, rule.target, &self.values),
        }
    }

    /// The same, with the derivative in each operand. A routine has those only in the operands that are `wanted`.
    /// One that is infinite, as that of a root at 0, counts as 0.
    pub fn differentiate(&mut self, rule: &Rule, wanted: impl Fn(usize) -> bool, partials: &mut Vec<f64>) -> f64 {
        let own = self.apply(rule);
        partials.clear();
        partials.resize(rule.operands().len(), 0.0);
        match &rule.source {
            Source::Formula(row) => row.shape.propagate(&mut self.buffers, |var, part| partials[var.index()] += part),
            Source::Routine(_, inputs) => {
                for (at, id) in inputs.iter().enumerate().filter(|(at, _)| wanted(*at)) {
                    let before = self.values[id.index()];
                    let step = DIFFERENCE_STEP * if before == 0.0 { 1.0 } else { before };
                    self.values[id.index()] += step;
                    partials[at] = (self.apply(rule) - own) / step;
                    self.values[id.index()] = before;
                }
            }
        }
        partials.iter_mut().filter(|partial| !partial.is_finite()).for_each(|partial| *partial = 0.0);
        own
    }
}

pub(super) struct Evaluator {
    pub dynamics: Arc<Dynamics>,
    pub instant: Instant,
    /// The time from which the stepper counts.
    pub origin: f64,
    /// The law that has last left the rates without a value, and how often that has happened.
    pub undefined: Option<u32>,
    pub misses: u64,
    /// By the position of the step.
    blocks: hashbrown::HashMap<usize, Warm>,
    jacobian: Option<Jacobian>,
    results: Vec<f64>,
}

impl Evaluator {
    pub fn new(dynamics: Arc<Dynamics>, mut values: Vec<f64>, routines: Box<dyn Routines>) -> Self {
        values.resize(dynamics.size, 0.0);
        let (origin, instant) =
            (values[dynamics.description.time.index()], Instant { values, routines, buffers: Buffers::default() });
        let (undefined, misses, blocks, jacobian, results) = Default::default();
        Self { dynamics, instant, origin, undefined, misses, blocks, jacobian, results }
    }

    #[inline]
    pub fn get(&self, id: ValueId) -> f64 {
        self.instant.values[id.index()]
    }

    #[inline]
    pub fn set(&mut self, id: ValueId, value: f64) {
        self.instant.values[id.index()] = value;
    }

    pub fn place(&mut self, time: f64, states: &[f64]) {
        let (description, values) = (&self.dynamics.description, &mut self.instant.values);
        values[description.time.index()] = time;
        description.states.iter().zip(states).for_each(|(state, &value)| values[state.value.index()] = value);
    }

    /// Does some tasks, and returns the first law that gave no value.
    fn perform(&mut self, tasks: fn(&Dynamics) -> &[Task]) -> Option<u32> {
        let (Self { dynamics, instant, blocks, results, .. }, mut culprit) = (self, None);
        for task in tasks(dynamics) {
            let failed = match task {
                &Task::Step(at) => match &dynamics.steps[at] {
                    Step::Assign(rule) => {
                        let value = instant.apply(rule);
                        instant.values[rule.target.index()] = value;
                        (!value.is_finite()).then_some(at)
                    }
                    Step::Solve(block) => {
                        (!blocks.entry(at).or_insert_with(|| Warm::new(block, instant)).solve(block, instant))
                            .then_some(at)
                    }
                },
                Task::Batch { kernel, steps, values } => {
                    let width = values.len() / steps.len();
                    let operand =
                        |var: crate::VarId, row: usize| instant.values[values[row * width + 1 + var.index()].index()];
                    results.clear();
                    kernel.evaluate_batch(&mut Floats, 0..steps.len(), operand, |_, _, &value| results.push(value));
                    values
                        .iter()
                        .step_by(width)
                        .zip(&*results)
                        .for_each(|(id, &value)| instant.values[id.index()] = value);
                    results.iter().position(|value| !value.is_finite()).map(|row| steps[row])
                }
            };
            culprit = culprit.or(failed);
        }
        culprit.map(|at| dynamics.steps[at].rules()[0].law)
    }

    /// The same with each formula on the piece that its operands are on, whichever is held.
    pub fn perform_freely(&mut self, tasks: fn(&Dynamics) -> &[Task]) -> Option<u32> {
        let holds = self.dynamics.holds;
        let before = holds.map(|id| std::mem::take(&mut self.instant.values[id.index()]));
        let culprit = self.perform(tasks);
        holds.into_iter().zip(before).for_each(|(id, value)| self.set(id, value));
        culprit
    }

    /// The same with the pieces that are held, unless one of those ends where its condition does.
    #[inline]
    pub fn evaluate(&mut self, tasks: fn(&Dynamics) -> &[Task]) -> Option<u32> {
        let culprit = self.perform(tasks)?;
        if self.dynamics.watches.is_empty() { Some(culprit) } else { self.perform_freely(tasks) }
    }
}

impl stepper::Field for Evaluator {
    fn rates(&mut self, time: f64, states: &[f64], rates: &mut [f64]) -> bool {
        self.place(self.origin + time, states);
        if let Some(law) = self.evaluate(|dynamics| &dynamics.for_rates) {
            (self.undefined, self.misses) = (Some(law), self.misses + 1);
            return false;
        }
        rates.iter_mut().zip(&self.dynamics.description.states).for_each(|(rate, state)| *rate = self.get(state.rate));
        rates.iter().all(|rate| rate.is_finite())
    }

    fn linearize(&mut self, time: f64, states: &[f64]) {
        self.place(self.origin + time, states);
        self.evaluate(|dynamics| &dynamics.for_rates);
        let jacobian = self.jacobian.get_or_insert_with(|| Jacobian::new(&self.dynamics));
        jacobian.update(&self.dynamics, &mut self.instant);
    }

    fn factor(&mut self, multiple: f64) {
        self.jacobian.iter_mut().for_each(|jacobian| jacobian.factor(&self.dynamics, multiple));
    }

    fn solve(&mut self, vector: &mut [f64]) -> bool {
        self.jacobian.as_mut().is_some_and(|jacobian| jacobian.solve(vector))
    }
}
