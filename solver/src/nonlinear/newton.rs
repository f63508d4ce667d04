//! Newton's method.
//!
//! It is damped by Deuflhard's natural monotonicity test: a step is good if the next correction is shorter. That
//! does not depend on how the rows are scaled.

use std::ops::ControlFlow::{self, Break, Continue};

use super::problem::advance;
use super::{Linearization, Problem, Scales, Termination};
use crate::linear::{Lu, max_norm};
use crate::tolerances::{CRAWLING_STEP, LEAST_SIZE, LINEAR_CONVERGENCE, SETTLED_STEP, STAGNATION};

const MAX_STEPS: usize = 80;
/// After so many steps that were cut very short, the path leads to a singular point.
const MAX_CRAWLS: usize = 6;
const MAX_CUTS: usize = 20;
/// The most by which a step is prolonged.
const MAX_FRACTION: f64 = 1024.0;

/// How the linear equations of a step are solved.
pub trait Factorization<P> {
    /// Prepares for a step from `x`, where the unknowns have these `scales`, and fills in the residuals there.
    fn factor(&mut self, problem: &mut P, x: &[f64], scales: &[f64], residuals: &mut [f64])
    -> ControlFlow<Termination>;

    /// The change of the unknowns that changes the rows by `right`. False if that is not finite.
    fn solve(&mut self, right: &[f64], change: &mut [f64]) -> bool;
}

/// The LU factors of a square Jacobian, made anew for each step.
#[derive(Debug)]
pub struct Square {
    lu: Lu,
    linearization: Linearization,
}

impl Square {
    /// For a problem with as many unknowns as rows.
    pub fn new(problem: &impl Problem) -> Self {
        Self { lu: Lu::new(problem.pattern(), problem.height()), linearization: Linearization::default() }
    }

    /// Factors the Jacobian at `x`, as for the sensitivities of a root. False where a row is undefined.
    pub fn factor_at(&mut self, problem: &mut impl Problem, x: &[f64], scales: &[f64]) -> bool {
        let is_defined = problem.linearize(x, &mut self.linearization);
        if is_defined {
            self.decompose(problem, scales);
        }
        is_defined
    }

    fn decompose(&mut self, problem: &mut impl Problem, scales: &[f64]) {
        let work = self.lu.factor(problem.pattern(), &self.linearization.jacobian, |column| scales[column]);
        problem.charge(work);
    }

    /// The change of the unknowns that changes the rows by `right`. False if that is not finite.
    pub fn solve(&mut self, right: &[f64], change: &mut [f64]) -> bool {
        change.copy_from_slice(right);
        self.lu.solve(change)
    }
}

impl<P: Problem> Factorization<P> for Square {
    fn factor(&mut self, problem: &mut P, x: &[f64], scales: &[f64], out: &mut [f64]) -> ControlFlow<Termination> {
        if !problem.linearize(x, &mut self.linearization) {
            return Break(Termination::Undefined);
        } else if self.linearization.is_root() {
            return Break(Termination::Converged);
        }
        self.decompose(problem, scales);
        out.copy_from_slice(&self.linearization.residuals);
        Continue(())
    }

    fn solve(&mut self, right: &[f64], change: &mut [f64]) -> bool {
        Self::solve(self, right, change)
    }
}

/// Factors that were made before and serve every step: the chord method. With residuals that are computed in longer
/// numbers, it is iterative refinement.
pub struct Chord<F: FnMut(&[f64], &mut [f64]) -> bool>(pub F);

impl<P: Problem, F: FnMut(&[f64], &mut [f64]) -> bool> Factorization<P> for Chord<F> {
    fn factor(&mut self, problem: &mut P, x: &[f64], _: &[f64], out: &mut [f64]) -> ControlFlow<Termination> {
        if problem.residuals(x, out) { Continue(()) } else { Break(Termination::Undefined) }
    }

    fn solve(&mut self, right: &[f64], change: &mut [f64]) -> bool {
        self.0(right, change)
    }
}

/// Moves `x` towards a root as far as that goes well.
pub fn damped<P: Problem>(problem: &mut P, factors: &mut impl Factorization<P>, x: &mut [f64]) -> Termination {
    let (mut crawls, mut last, mut fraction) = (0, f64::INFINITY, 1.0_f64);
    let (mut trial, mut correction) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    Iteration::new(problem, factors, x).run(x, MAX_STEPS, |iteration, x| {
        let length = iteration.scales.norm(&iteration.step);
        let mut line = LineSearch { iteration, x, trial: &mut trial, correction: &mut correction };
        // So short a step is taken without a test, which would only see rounding.
        if length <= SETTLED_STEP {
            if !line.probe(1.0).is_finite() {
                return Break(Termination::Undefined);
            }
            x.copy_from_slice(&trial);
            let left = unsettled(x, &iteration.step);
            let is_at_rest = left == 0.0 || left >= STAGNATION * last;
            last = left;
            return if is_at_rest { Break(Termination::Converged) } else { Continue(()) };
        }
        let Some(found) = line.search(length, (fraction * 16.0).clamp(CRAWLING_STEP, 1.0)) else {
            let is_interrupted = line.iteration.problem.is_interrupted();
            return Break(if is_interrupted { Termination::Interrupted } else { Termination::Stalled });
        };
        fraction = found;
        line.place(fraction);
        x.copy_from_slice(&trial);
        crawls += usize::from(fraction < CRAWLING_STEP);
        if crawls > MAX_CRAWLS { Break(Termination::Stalled) } else { Continue(()) }
    })
}

/// Takes up to `max_steps` full steps from a point that is near a root. After each, `judge` gets the new point, which
/// it may change, and the step that was subtracted.
pub fn undamped<P: Problem>(
    problem: &mut P,
    factors: &mut impl Factorization<P>,
    x: &mut [f64],
    max_steps: usize,
    mut judge: impl FnMut(&mut P, &mut [f64], &[f64]) -> ControlFlow<Termination>,
) -> Termination {
    Iteration::new(problem, factors, x).run(x, max_steps, |Iteration { problem, step, .. }, x| {
        for (column, value) in x.iter_mut().enumerate() {
            *value = advance(*value, -step[column], problem.bounds().get(column)) + 0.0;
        }
        judge(problem, x, step)
    })
}

/// The largest step of an unknown that has not come to rest. Tiny unknowns do so long after the others.
pub(crate) fn unsettled(x: &[f64], step: &[f64]) -> f64 {
    let moving = x.iter().zip(step).filter(|(value, step)| step.abs() > SETTLED_STEP * value.abs().max(LEAST_SIZE));
    max_norm(moving.map(|(_, step)| step))
}

struct Iteration<'a, P, F> {
    problem: &'a mut P,
    factors: &'a mut F,
    scales: Scales,
    residuals: Vec<f64>,
    /// The Newton correction, which is to be subtracted.
    step: Vec<f64>,
}

impl<'a, P: Problem, F: Factorization<P>> Iteration<'a, P, F> {
    fn new(problem: &'a mut P, factors: &'a mut F, x: &[f64]) -> Self {
        let (residuals, step) = (vec![0.0; problem.height()], vec![0.0; x.len()]);
        Self { scales: problem.scales(x), problem, factors, residuals, step }
    }

    /// `take` moves the point by some of each step.
    fn run(
        mut self,
        x: &mut [f64],
        max_steps: usize,
        mut take: impl FnMut(&mut Self, &mut [f64]) -> ControlFlow<Termination>,
    ) -> Termination {
        let ended = (0..max_steps).try_for_each(|_| {
            if self.problem.is_interrupted() {
                return Break(Termination::Interrupted);
            }
            self.factors.factor(self.problem, x, &self.scales.current, &mut self.residuals)?;
            if !self.factors.solve(&self.residuals, &mut self.step) {
                return Break(Termination::Singular);
            }
            take(&mut self, x)?;
            self.scales.follow(x);
            Continue(())
        });
        ended.break_value().unwrap_or(Termination::Exhausted)
    }
}

struct LineSearch<'l, 'a, P, F> {
    iteration: &'l mut Iteration<'a, P, F>,
    x: &'l [f64],
    trial: &'l mut [f64],
    correction: &'l mut [f64],
}

impl<P: Problem, F: Factorization<P>> LineSearch<'_, '_, P, F> {
    fn place(&mut self, fraction: f64) {
        let (bounds, step) = (self.iteration.problem.bounds(), &self.iteration.step);
        for (column, trial) in self.trial.iter_mut().enumerate() {
            *trial = advance(self.x[column], -fraction * step[column], bounds.get(column));
        }
        self.iteration.problem.project(self.trial);
    }

    /// The length of the next correction after a fraction of the step; infinite where a row is undefined.
    fn probe(&mut self, fraction: f64) -> f64 {
        self.place(fraction);
        let Iteration { problem, factors, scales, residuals, .. } = self.iteration;
        let is_defined = problem.residuals(self.trial, residuals) && factors.solve(residuals, self.correction);
        if is_defined { scales.norm(self.correction) } else { f64::INFINITY }
    }

    /// The fraction to take of a step of this length.
    fn search(&mut self, length: f64, mut fraction: f64) -> Option<f64> {
        let mut next = self.probe(fraction);
        let mut cuts = 0;
        while next >= (1.0 - fraction / 4.0) * length {
            fraction *= if next > 10.0 * length || cuts > 4 { 0.1 } else { 0.5 };
            cuts += 1;
            if cuts > MAX_CUTS || fraction * length < SETTLED_STEP || self.iteration.problem.is_interrupted() {
                return None;
            }
            next = self.probe(fraction);
        }
        // Down an exponential or into a multiple root, Newton's steps are too short by a steady factor.
        if fraction == 1.0 && next > LINEAR_CONVERGENCE * length {
            while fraction < MAX_FRACTION {
                let farther = self.probe(2.0 * fraction);
                let onward = self.correction.iter().zip(&self.iteration.step).zip(&self.iteration.scales.current);
                if farther >= next || onward.map(|((a, b), scale)| a / scale * b / scale).sum::<f64>() < 0.0 {
                    break;
                }
                (fraction, next) = (2.0 * fraction, farther);
            }
        }
        Some(fraction)
    }
}
