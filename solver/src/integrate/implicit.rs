//! Unknowns that no formula gives. They are solved for at each instant, from where they were an instant before.

use std::ops::ControlFlow::{Break, Continue};

use super::dynamics::{Rule, Source};
use super::evaluate::Instant;
use crate::linear::Pattern;
use crate::nonlinear::{Chord, Linearization, Problem, Square, Termination, newton};
use crate::system::ValueId;
use crate::tolerances::{CHORD_CONTRACTION, INEXACT, LEAST_SCALE, PRECISE, SINGULAR_NUDGE};

/// Steps with old factors, before new ones are made.
const MOST_CHORDS: usize = 6;

#[derive(Debug)]
pub(super) struct Implicit {
    pub unknowns: Vec<ValueId>,
    pub rules: Vec<Rule>,
    /// Whether it needs no starting values.
    pub is_linear: bool,
    pattern: Pattern,
    /// For each entry, the position of its unknown among the operands of its rule; past them for the output of a routine.
    positions: Vec<usize>,
}

impl Implicit {
    pub fn new(unknowns: Vec<ValueId>, rules: Vec<Rule>) -> Self {
        let columns: hashbrown::HashMap<_, _> = unknowns.iter().copied().zip(0..).collect();
        let (mut pattern, mut positions, mut is_linear) = (Pattern::default(), Vec::new(), true);
        for rule in &rules {
            let output = matches!(rule.source, Source::Routine(..)).then_some(&rule.target);
            let operands = rule.operands().iter().chain(output).enumerate();
            let entries = operands.filter_map(|(position, id)| Some((position, *columns.get(id)?)));
            positions.extend(entries.clone().map(|(position, _)| position));
            pattern.push_row(entries.map(|(_, column)| column));
            is_linear &= matches!(&rule.source, Source::Formula(row)
                if row.shape.is_linear_in(|var| columns.contains_key(&row.operands[var.index()])));
        }
        Self { unknowns, rules, is_linear, pattern, positions }
    }
}

struct Posed<'p> {
    block: &'p Implicit,
    instant: &'p mut Instant,
}

impl Posed<'_> {
    fn place(&mut self, x: &[f64]) {
        self.block.unknowns.iter().zip(x).for_each(|(id, &value)| self.instant.values[id.index()] = value);
    }

    /// What a routine is to give; a formula is to give 0.
    fn aim(&self, rule: &Rule) -> f64 {
        if let Source::Routine(..) = rule.source { self.instant.values[rule.target.index()] } else { 0.0 }
    }

    fn holds(&mut self, x: &[f64]) -> bool {
        let at = &mut Linearization::default();
        self.linearize(x, at) && at.residuals.iter().zip(&at.sizes).all(|(left, size)| left.abs() <= INEXACT * size)
    }
}

impl Problem for Posed<'_> {
    fn pattern(&self) -> &Pattern {
        &self.block.pattern
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        self.place(x);
        for (rule, residual) in self.block.rules.iter().zip(&mut *out) {
            *residual = self.instant.apply(rule) - self.aim(rule);
        }
        out.iter().all(|residual| residual.is_finite())
    }

    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        self.place(x);
        out.clear();
        let partials = &mut Vec::new();
        for (row, rule) in self.block.rules.iter().enumerate() {
            let positions = &self.block.positions[self.block.pattern.span(row)];
            let value = self.instant.differentiate(rule, |at| positions.contains(&at), partials);
            let terms = rule.operands().iter().zip(&*partials);
            let size = terms.map(|(id, &partial)| expr::chain(partial, self.instant.values[id.index()]).abs());
            out.sizes.push(size.sum::<f64>() + self.aim(rule).abs());
            out.residuals.push(value - self.aim(rule));
            out.jacobian.extend(positions.iter().map(|&at| partials.get(at).copied().unwrap_or(-1.0)));
        }
        out.residuals.iter().all(|residual| residual.is_finite())
    }
}

/// What one run keeps of a block.
pub(super) struct Warm {
    /// The last solution.
    point: Vec<f64>,
    trial: Vec<f64>,
    /// The largest that each unknown has been.
    peaks: Vec<f64>,
    factors: Square,
    is_factored: bool,
}

impl Warm {
    pub fn new(block: &Implicit, instant: &mut Instant) -> Self {
        let start = |id: &ValueId| Some(instant.values[id.index()]).filter(|value| value.is_finite()).unwrap_or(0.0);
        let point: Vec<f64> = block.unknowns.iter().map(start).collect();
        let (trial, peaks) = (point.clone(), vec![f64::MIN_POSITIVE; point.len()]);
        Self { point, trial, peaks, factors: Square::new(&Posed { block, instant }), is_factored: false }
    }

    /// Leaves the solution among the values, or else NaN.
    pub fn solve(&mut self, block: &Implicit, instant: &mut Instant) -> bool {
        let problem = &mut Posed { block, instant };
        let is_solved = self.is_factored && self.follow(problem) || self.search(problem);
        if is_solved {
            self.point.copy_from_slice(&self.trial);
            self.peaks.iter_mut().zip(&self.point).for_each(|(peak, value)| *peak = peak.max(value.abs()));
        } else {
            self.trial.fill(f64::NAN);
        }
        problem.place(&self.trial);
        is_solved
    }

    /// With the factors that it has.
    fn follow(&mut self, problem: &mut Posed) -> bool {
        let (Self { point, trial, peaks, factors, .. }, mut last) = (self, f64::INFINITY);
        trial.copy_from_slice(point);
        let chord = &mut Chord(|right: &[f64], change: &mut [f64]| factors.solve(right, change));
        let ended = newton::undamped(problem, chord, trial, MOST_CHORDS, |_, x, step| {
            let scales =
                x.iter().zip(&*point).zip(&*peaks).map(|((x, was), peak)| x.abs() + was.abs() + LEAST_SCALE * peak);
            let length = step.iter().zip(scales).fold(0.0, |length, (step, scale)| (step.abs() / scale).max(length));
            let contraction = length / std::mem::replace(&mut last, length);
            match length <= PRECISE || contraction > 0.0 && length * contraction <= PRECISE {
                true => Break(Termination::Converged),
                false if contraction > CHORD_CONTRACTION => Break(Termination::Stalled),
                false => Continue(()),
            }
        });
        ended == Termination::Converged
    }

    /// With new factors at each step. A start at which they are singular, as rest often is, is moved to either side.
    fn search(&mut self, problem: &mut Posed) -> bool {
        for (attempt, nudge) in [0.0, SINGULAR_NUDGE, -SINGULAR_NUDGE].into_iter().enumerate() {
            let moved =
                |(&value, &peak): (&f64, &f64)| value + nudge * if peak > f64::MIN_POSITIVE { peak } else { 1.0 };
            self.trial = self.point.iter().zip(&self.peaks).map(moved).collect();
            let ended = newton::damped(problem, &mut self.factors, &mut self.trial);
            if ended == Termination::Converged || ended != Termination::Undefined && problem.holds(&self.trial) {
                let scales: Vec<f64> = self.trial.iter().map(|&x| if x.is_normal() { x.abs() } else { 1.0 }).collect();
                self.is_factored = self.factors.factor_at(problem, &self.trial, &scales);
                return true;
            }
            let is_at_rest = || self.point.iter().zip(&self.peaks).any(|(x, peak)| x.abs() <= SINGULAR_NUDGE * peak);
            if attempt == 0 && ended != Termination::Singular && !is_at_rest() {
                break;
            }
        }
        self.is_factored = false;
        false
    }
}
