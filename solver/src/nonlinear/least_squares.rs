//! Levenberg-Marquardt, for problems of any shape and rank. Rows and unknowns are scaled afresh at each point.

use std::ops::ControlFlow::{self, Break, Continue};

use super::damped_step::{Scaled, Subproblem};
use super::problem::advance;
use super::{Linearization, Problem, Scales, Termination};
use crate::linear::{max_norm, norm};
use crate::tolerances::{
    DRIFTING_STEP, FIRST_DAMPING, LEAST_DAMPING, LEAST_STEP, LONG_STEP, MOST_DAMPING, RETRY_DAMPING, ROW_SIZE_SHARE,
    SLOW_DESCENT,
};

const MAX_STEPS: usize = 150;
/// Progress is slow for a while before a narrow valley opens, and for ever at a local minimum.
const PATIENCE: usize = 16;

/// What each residual counts for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Weights {
    /// All count the same, as in a fit, whose minimum depends on the weights.
    Uniform,
    /// Each is divided by the length of its row of the scaled Jacobian, or by this share of the size of its terms if
    /// that is more. For equations, whose units are arbitrary.
    Equilibrated(f64),
}

/// How steps respect bounds and inequalities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bounding {
    /// A step stops short of a bound, and sees only the inequalities that are broken. The algebra is sparse.
    Interior,
    /// A step is the best within the bounds and sees all inequalities, so it lands on them. The algebra is dense.
    ActiveSet,
}

/// The settings of one descent to the least sum of squared residuals.
#[derive(Clone, Debug)]
pub struct LeastSquares {
    /// The units of the unknowns, and which are held.
    pub scales: Scales,
    pub weights: Weights,
    pub bounding: Bounding,
    /// The damping of the first step. Without one, it follows from the residuals.
    pub damping: Option<f64>,
    pub max_steps: usize,
    /// A residual within this part of the size of its terms is zero.
    pub precision: f64,
    /// With weighted residuals below this, no long step is taken. Where values are rounded, a whole family that nearly
    /// holds would otherwise drift to where it is smallest.
    pub acceptable: f64,
}

impl LeastSquares {
    /// For equations, from a start `x` that may be far off.
    pub fn new(x: &[f64]) -> Self {
        Self {
            scales: Scales::of(x),
            weights: Weights::Equilibrated(ROW_SIZE_SHARE),
            bounding: Bounding::Interior,
            damping: None,
            max_steps: MAX_STEPS,
            precision: f64::EPSILON,
            acceptable: 0.0,
        }
    }

    /// Moves `x` downhill. Also returns the length of the weighted residuals that are left, which is about the
    /// distance to a root in units of the scales.
    pub fn minimize(self, problem: &mut impl Problem, x: &mut [f64]) -> (Termination, f64) {
        let (height, max_steps) = (problem.height(), self.max_steps);
        let mut marquardt = Marquardt {
            subproblem: Subproblem::new(problem, x.len(), self.bounding),
            settings: self,
            problem,
            linearization: Linearization::default(),
            weights: vec![1.0; height],
            residuals: vec![0.0; height],
            change: vec![0.0; x.len()],
            trial: x.to_vec(),
            merit: f64::INFINITY,
            delay: 0,
        };
        let ended = (0..max_steps).try_for_each(|_| marquardt.step(x));
        (ended.break_value().unwrap_or(Termination::Exhausted), marquardt.merit)
    }
}

struct Marquardt<'a, P> {
    settings: LeastSquares,
    problem: &'a mut P,
    subproblem: Subproblem,
    /// Scaled and weighted.
    linearization: Linearization,
    weights: Vec<f64>,
    residuals: Vec<f64>,
    /// In units of the scales.
    change: Vec<f64>,
    trial: Vec<f64>,
    /// The length of the weighted residuals.
    merit: f64,
    /// How long progress has been slow.
    delay: usize,
}

impl<P: Problem> Marquardt<'_, P> {
    fn step(&mut self, x: &mut [f64]) -> ControlFlow<Termination> {
        if !self.problem.linearize(x, &mut self.linearization) {
            return Break(Termination::Undefined);
        }
        let Linearization { residuals, sizes, .. } = &self.linearization;
        let is_zero = |row: usize| self.excess(row, residuals[row]).abs() <= self.settings.precision * sizes[row];
        let is_root = (0..residuals.len()).all(is_zero);
        self.scale();
        self.merit = self.length(|row| self.linearization.residuals[row]);
        if is_root {
            return Break(Termination::Converged);
        }
        let first = || self.merit.sqrt().clamp(*FIRST_DAMPING.start(), *FIRST_DAMPING.end());
        let mut damping = self.settings.damping.unwrap_or_else(first);
        let (new_merit, reach) = self.find_lower(x, &mut damping)?;

        let gain = (self.merit - new_merit) / (self.merit - self.predicted(x));
        let (factor, delay) = match gain {
            0.9.. => (0.2, 1),
            0.5.. => (0.6, 2),
            0.2.. => (1.0, 2),
            _ => (1.6, 2),
        };
        self.settings.damping = Some((factor * damping).max(LEAST_DAMPING));
        self.delay = if new_merit > SLOW_DESCENT * self.merit && reach < LONG_STEP { self.delay + delay } else { 0 };
        self.merit = new_merit;
        x.copy_from_slice(&self.trial);
        self.settings.scales.follow(x);
        if self.delay > PATIENCE { Break(Termination::Stalled) } else { Continue(()) }
    }

    /// Raises the damping until the trial point is lower than `x`. Returns its merit, and how far it is.
    fn find_lower(&mut self, x: &[f64], damping: &mut f64) -> ControlFlow<Termination, (f64, f64)> {
        self.subproblem.forget();
        loop {
            if self.problem.is_interrupted() {
                return Break(Termination::Interrupted);
            }
            let at = Scaled { x, scales: &self.settings.scales.current, linearization: &self.linearization };
            if !self.subproblem.solve(self.problem, at, *damping, &mut self.change) {
                return Break(Termination::Singular);
            }
            self.place(x);
            let reach = max_norm(&self.change);
            let drifts = reach > DRIFTING_STEP && self.merit <= self.settings.acceptable;
            if drifts || self.trial == x || *damping > MOST_DAMPING {
                return Break(Termination::Stalled);
            }
            if self.problem.residuals(&self.trial, &mut self.residuals) {
                let new_merit = self.length(|row| self.residuals[row] * self.weights[row]);
                if new_merit < self.merit {
                    return Continue((new_merit, reach));
                }
            }
            if reach < LEAST_STEP {
                return Break(Termination::Stalled);
            }
            *damping = (*damping * 3.0).max(RETRY_DAMPING * self.merit.min(1.0) / reach.max(1.0));
        }
    }

    fn place(&mut self, x: &[f64]) {
        let (bounds, scales) = (self.problem.bounds(), &self.settings.scales.current);
        for (column, trial) in self.trial.iter_mut().enumerate() {
            let change = self.change[column] * scales[column];
            *trial = match (self.settings.bounding, bounds.get(column)) {
                (Bounding::ActiveSet, Some(bounds)) => bounds.nearest(x[column] + change),
                (_, bounds) => advance(x[column], change, bounds),
            };
        }
        self.problem.project(&mut self.trial);
    }

    /// The merit at the trial point, to first order.
    fn predicted(&self, x: &[f64]) -> f64 {
        let (pattern, scales) = (self.problem.pattern(), &self.settings.scales.current);
        let Linearization { residuals, jacobian, .. } = &self.linearization;
        let moved = |at: usize| if self.trial[at] == x[at] { 0.0 } else { (self.trial[at] - x[at]) / scales[at] };
        let change = |row: usize| pattern.span(row).map(|at| jacobian[at] * moved(pattern.columns[at])).sum::<f64>();
        self.length(|row| residuals[row] + change(row))
    }

    /// What a row does not allow of a residual.
    fn excess(&self, row: usize, residual: f64) -> f64 {
        if residual < 0.0 && self.problem.is_inequality(row) { 0.0 } else { residual }
    }

    fn length(&self, residual: impl Fn(usize) -> f64) -> f64 {
        norm((0..self.weights.len()).map(|row| self.excess(row, residual(row))))
    }

    /// Puts the linearization in units of the scales, and weighs its rows so that the Jacobian has about unit size.
    fn scale(&mut self) {
        let (pattern, scales) = (self.problem.pattern(), &self.settings.scales.current);
        let Linearization { residuals, jacobian, sizes } = &mut self.linearization;
        jacobian.iter_mut().zip(&pattern.columns).for_each(|(entry, &column)| *entry *= scales[column]);
        let whole = if self.settings.weights == Weights::Uniform { norm(&*jacobian) } else { 0.0 };
        for (row, weight) in self.weights.iter_mut().enumerate() {
            let entries = &mut jacobian[pattern.span(row)];
            let size = match self.settings.weights {
                Weights::Uniform => whole,
                Weights::Equilibrated(share) => entries.iter().map(|x| x.abs()).sum::<f64>().max(share * sizes[row]),
            };
            // A row without derivatives keeps the weight that it had.
            *weight = if size.is_normal() { size.recip() } else { *weight };
            entries.iter_mut().for_each(|entry| *entry *= *weight);
            residuals[row] *= *weight;
            if self.settings.bounding == Bounding::Interior && residuals[row] < 0.0 && self.problem.is_inequality(row) {
                entries.fill(0.0);
            }
        }
    }
}
