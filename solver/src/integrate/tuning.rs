//! What a user would otherwise have to choose: the absolute tolerances, the method, and how long a step may be.

use expr::{Interval, Intervals};
use stepper::Field;

use super::Dynamics;
use super::evaluate::{Evaluator, value};
use crate::random::Random;
use crate::tolerances::{
    DIFFERENCE_STEP, FADED_STATE, FIRST_STEP, HIDDEN_PEAK, LEAST_SIZE, NOISE, NOTABLE_RETUNING, STATE_SHARE,
    STIFF_STEP, UNBORN_STATE,
};

/// The share of a size that is left after one tuning, at the least.
const DECAY: f64 = 0.25;
/// How often a step is halved to keep it from passing over a peak.
const MOST_HALVINGS: usize = 40;

/// The sizes of the states, and the tolerances that follow from them.
pub(super) struct Tuning {
    pub relative: f64,
    pub absolute: Vec<f64>,
    /// How large each state has lately been, or is taken to be while it has been 0.
    pub sizes: Vec<f64>,
    /// The largest that each has been since the last tuning, and ever.
    recent: Vec<f64>,
    pub peaks: Vec<f64>,
    /// How far rounding moves each in a step.
    noise: Vec<f64>,
    /// The power iteration's direction of the fastest change, in units of the sizes.
    direction: Vec<f64>,
    random: Random,
}

impl Tuning {
    pub fn new(relative: f64, count: usize) -> Self {
        let [absolute, sizes, recent, peaks, noise, direction] = std::array::from_fn(|_| vec![0.0; count]);
        Self { relative, absolute, sizes, recent, peaks, noise, direction, random: Random::default() }
    }

    pub fn note(&mut self, states: &[f64]) {
        self.recent.iter_mut().zip(states).for_each(|(recent, state)| *recent = recent.max(state.abs()));
    }

    /// Says whether the tolerances have changed.
    pub fn resize(&mut self, dynamics: &Dynamics) -> bool {
        let states = &dynamics.description.states;
        let mut largest = vec![0.0_f64; states.iter().map(|state| state.family as usize + 1).max().unwrap_or(0)];
        for (state, recent) in states.iter().zip(&mut self.recent) {
            largest[state.family as usize] = largest[state.family as usize].max(std::mem::take(recent));
        }
        let overall = largest.iter().chain(&self.peaks).fold(0.0, |overall, size| size.max(overall));
        for ((state, size), peak) in states.iter().zip(&mut self.sizes).zip(&mut self.peaks) {
            let recent = largest[state.family as usize];
            *size = match *peak > 0.0 {
                true => recent.max(DECAY * *size).max(FADED_STATE * *peak),
                false if recent > 0.0 => recent,
                false => UNBORN_STATE * if overall > 0.0 { overall } else { 1.0 },
            };
            *peak = peak.max(recent);
        }
        let wanted = |at: usize| (STATE_SHARE * self.relative * self.sizes[at]).max(self.noise[at]).max(LEAST_SIZE);
        let is_off =
            |at: usize| !(1.0 / NOTABLE_RETUNING..NOTABLE_RETUNING).contains(&(wanted(at) / self.absolute[at]));
        let has_changed = (0..states.len()).any(is_off);
        if has_changed {
            self.absolute = (0..states.len()).map(wanted).collect();
        }
        has_changed
    }

    /// A step in which no state changes by more than a small part of its size.
    pub fn first_stride(&self, rates: &[f64]) -> f64 {
        self.sizes
            .iter()
            .zip(rates)
            .fold(f64::INFINITY, |least, (size, rate)| least.min(FIRST_STEP * size / rate.abs()))
    }

    /// Measures the rounding of the rates, so that a state which is nothing but that is not asked to be accurate. Also says
    /// whether an explicit method is held back by stability, as Sommeijer, Shampine and Verwer estimate that.
    pub fn probe(&mut self, field: &mut Evaluator, time: f64, states: &[f64], stride: f64, is_implicit: bool) -> bool {
        let [mut rates, mut image] = [0, 1].map(|_| vec![0.0; states.len()]);
        let misses = field.misses;
        if !field.rates(time, states, &mut rates) {
            return false;
        }
        let apply = |field: &mut Evaluator, change: &dyn Fn(usize) -> f64, image: &mut [f64]| {
            let moved: Vec<f64> = (0..states.len()).map(|at| states[at] + DIFFERENCE_STEP * change(at)).collect();
            let is_defined = field.rates(time, &moved, image);
            let slope = |(image, rate): (&mut f64, &f64)| {
                *image = if is_defined { (*image - rate) / DIFFERENCE_STEP } else { 0.0 }
            };
            image.iter_mut().zip(&rates).for_each(slope);
            field.misses = misses;
        };
        let shaken: Vec<f64> = states.iter().map(|state| state * self.random.about_one()).collect();
        apply(field, &|at| shaken[at], &mut image);
        if !is_implicit || field.solve(&mut image) {
            let noise = self.noise.iter_mut().zip(&image);
            noise.for_each(|(noise, change)| *noise = (NOISE * stride * change.abs()).max(DECAY * *noise));
        }
        let mut growth = 1.0;
        for _ in 0..if is_implicit { 0 } else { 2 } {
            let length = crate::linear::max_norm(&self.direction);
            let next =
                |entry: &mut f64| *entry = if length.is_normal() { *entry / length } else { self.random.about_one() };
            self.direction.iter_mut().for_each(next);
            apply(field, &|at| self.direction[at] * self.sizes[at], &mut image);
            self.direction = image.iter().zip(&self.sizes).map(|(change, size)| change / size).collect();
            growth *= crate::linear::max_norm(&self.direction);
        }
        !is_implicit && stride * growth.sqrt() > STIFF_STEP
    }
}

/// The longest part of a step from `time` within which no term in time has a peak that its ends do not show. `peaks` has
/// the largest value of each term so far.
pub(super) fn clear_stride(field: &mut Evaluator, time: f64, mut stride: f64, peaks: &mut [f64]) -> f64 {
    let (dynamics, values) = (&field.dynamics, &mut field.instant.values);
    let (clock, nodes, enclosures) = (dynamics.description.time, &mut Vec::new(), &mut Vec::new());
    for (term, peak) in dynamics.forcings.iter().zip(peaks) {
        let mut at = |time: f64, values: &mut [f64]| {
            values[clock.index()] = time;
            value(&term.shape, &term.operands, values, nodes)
        };
        let first = at(time, values);
        *peak = peak.max(first.abs());
        let mut is_clear = |stride: f64| {
            let last = at(time + stride, values);
            let operand = |var: crate::VarId| match term.operands[var.index()] {
                id if id == clock => Interval::between(time, time + stride).into(),
                id => Interval::point(values[id.index()]).into(),
            };
            let range = term.shape.evaluate_in(&mut Intervals, operand, enclosures).range;
            let excess = (first.min(last) - range.low).max(range.high - first.max(last));
            !(first + last).is_finite() || excess <= HIDDEN_PEAK * peak.max(last.abs()) + LEAST_SIZE
        };
        let halves = std::iter::successors(Some(stride), |stride| Some(stride / 2.0));
        stride = halves.take(MOST_HALVINGS).find(|&stride| is_clear(stride)).unwrap_or(stride);
    }
    stride
}
