//! Linear programs, scaled and handed to the back end.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use good_lp::{Expression, ProblemVariables, ResolutionError, SolverModel, microlp, variable};

use crate::optimize::model::Formulation;
use crate::optimize::rule::{Line, Relation};
use crate::size::ROUNDING;
use crate::{Bounds, Interrupt};

/// The back end can count nodes but not pivots, so only a clock can stop it if it cycles. No value depends on this.
const WATCHDOG: Duration = Duration::from_secs(600);
/// The back end pauses after so many nodes, so that cancellation is seen.
const NODES_AT_A_TIME: u64 = 256;

/// Unknowns with their weights in a sum that is to be least.
pub(in crate::optimize) type Cost = [(usize, f64)];

/// Why a program has no best point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::optimize) enum NoOptimum {
    Infeasible,
    Unbounded,
    Limit,
    /// The back end broke down.
    Numerical,
}

/// Lines and bounds. Strict inequalities count as weak ones, and `/=` not at all.
#[derive(Clone, Debug)]
pub(in crate::optimize) struct LinearProgram {
    pub lines: Vec<Line>,
    pub bounds: Vec<Bounds>,
    /// The unit of each unknown: a power of two.
    pub scales: Vec<f64>,
    pub interrupt: Interrupt,
}

impl LinearProgram {
    /// The linear part of a model.
    pub fn of(model: &Formulation) -> Self {
        let lines: Vec<Line> = model.lines.iter().flatten().cloned().collect();
        Self {
            scales: scales(&lines, model.unknowns()),
            lines,
            bounds: model.bounds(),
            interrupt: model.interrupt.clone(),
        }
    }

    /// A best point.
    pub fn solve(&self, cost: &Cost) -> Result<Vec<f64>, NoOptimum> {
        self.solve_in_whole_numbers(cost, &[], &mut 0)
    }

    /// A best point among those whose `integers` are whole, to the back end's tolerance. Uses up some of `nodes`.
    pub fn solve_in_whole_numbers(
        &self,
        cost: &Cost,
        integers: &[usize],
        nodes: &mut u64,
    ) -> Result<Vec<f64>, NoOptimum> {
        if self.interrupt.is_raised() {
            return Err(NoOptimum::Limit);
        }
        let bounds = self.own_bounds().ok_or(NoOptimum::Infeasible)?;
        let mut scales = self.scales.clone();
        let mut is_whole = vec![false; scales.len()];
        for &unknown in integers {
            (scales[unknown], is_whole[unknown]) = (1.0, true);
        }
        let mut variables = ProblemVariables::new();
        let mut columns = Vec::with_capacity(scales.len());
        for ((bounds, scale), is_whole) in bounds.iter().zip(&scales).zip(is_whole) {
            let column = variable().min(bounds.low / scale).max(bounds.high / scale);
            columns.push(match *bounds {
                _ if is_whole => (variables.add(column.integer()), None),
                // The back end can cycle on an unknown that has no bound, so that is a difference of two that have.
                Bounds::ALL => (variables.add(variable().min(0)), Some(variables.add(variable().min(0)))),
                _ => (variables.add(column), None),
            });
            let fits = |end: f64| end.is_infinite() || end.abs() < f64::from(i32::MAX);
            if is_whole && bounds.low.ceil() > bounds.high.floor() {
                return Err(NoOptimum::Infeasible);
            } else if is_whole && !(fits(bounds.low) && fits(bounds.high)) {
                return Err(NoOptimum::Numerical);
            }
        }
        let scaled = |terms: &Cost| {
            let largest =
                terms.iter().fold(0.0, |largest, &(at, derivative)| f64::max(largest, (derivative * scales[at]).abs()));
            let unit = if largest > 0.0 { largest.log2().round().exp2() } else { 1.0 };
            let mut sum = Expression::with_capacity(terms.len());
            for &(at, derivative) in terms {
                let (weight, (plus, minus)) = (derivative * scales[at] / unit, columns[at]);
                sum.add_mul(weight, plus);
                minus.into_iter().for_each(|minus| sum.add_mul(-weight, minus));
            }
            (sum, unit)
        };
        let mut problem = variables.minimise(scaled(cost).0).using(microlp);
        let rows: Vec<_> = self.lines.iter().filter(|line| line.terms.len() > 1).collect();
        let run = AssertUnwindSafe(|| {
            for line in rows {
                let (sum, unit) = scaled(&line.terms);
                let (limit, give) = (-line.constant / unit, line.give / unit);
                match line.relation {
                    Relation::Differs => continue,
                    Relation::Equal if give == 0.0 => problem.add_constraint(sum.eq(limit)),
                    Relation::Equal => {
                        problem.add_constraint(sum.clone().geq(limit - give));
                        problem.add_constraint(sum.leq(limit + give))
                    }
                    Relation::AtMost | Relation::Below => problem.add_constraint(sum.leq(limit + give)),
                };
            }
            let mut outcome = with_options(
                |options| problem.as_inner().solve_with(options),
                |options| {
                    options.node_limit = (!integers.is_empty()).then_some(NODES_AT_A_TIME.min(*nodes));
                    options.time_limit = Some(WATCHDOG);
                },
            );
            let mut allowed = NODES_AT_A_TIME;
            while allowed < *nodes
                && !self.interrupt.is_raised()
                && let Some(paused) = outcome.as_ref().ok().filter(|paused| !paused.is_optimal())
                && paused.stats().nodes_solved >= allowed
            {
                let (mut options, more) = (paused.last_resume_options(), NODES_AT_A_TIME.min(*nodes - allowed));
                (options.node_limit, allowed) = (Some(more), allowed + more);
                outcome = outcome.and_then(|paused| paused.resume_with(options));
            }
            let outcome = outcome.map_err(|error| match ResolutionError::from(error) {
                ResolutionError::Infeasible => NoOptimum::Infeasible,
                ResolutionError::Unbounded => NoOptimum::Unbounded,
                _ => NoOptimum::Numerical,
            })?;
            *nodes = nodes.saturating_sub(outcome.stats().nodes_solved);
            let solution = outcome.solution().filter(|_| outcome.is_optimal()).ok_or(NoOptimum::Limit)?;
            let mut values = solution.iter().map(|(_, value)| value);
            let mut next = || values.next().unwrap_or(f64::NAN);
            let point = columns
                .iter()
                .zip(&scales)
                .map(|((_, minus), scale)| (next() - minus.map_or(0.0, |_| next())) * scale + 0.0);
            let point: Vec<f64> = point.collect();
            if point.iter().all(|value| value.is_finite()) { Ok(point) } else { Err(NoOptimum::Numerical) }
        });
        catch_unwind(run).unwrap_or(Err(NoOptimum::Numerical))
    }

    /// The bounds, with the lines of one term folded in. `None` if they cross, or a line of no terms fails.
    pub fn own_bounds(&self) -> Option<Vec<Bounds>> {
        let mut bounds = self.bounds.clone();
        for line in &self.lines {
            match line.terms[..] {
                [] => line.relation.admits(line.constant, line.give + ROUNDING * line.size, 0.0).then_some(())?,
                [(unknown, derivative)] if line.relation != Relation::Differs => {
                    let (edge, give, is_equal) =
                        (-line.constant / derivative, line.give / derivative.abs(), line.relation == Relation::Equal);
                    let Bounds { low, high } = &mut bounds[unknown];
                    if is_equal || derivative > 0.0 {
                        *high = high.min(edge + give);
                    }
                    if is_equal || derivative < 0.0 {
                        *low = low.max(edge - give);
                    }
                }
                _ => {}
            }
        }
        for Bounds { low, high } in &mut bounds {
            (*low <= *high || *low - *high <= ROUNDING * high.abs()).then_some(())?;
            *low = low.min(*high);
        }
        Some(bounds)
    }
}

/// Calls `solve` with adjusted default options, whose type good_lp does not export.
fn with_options<O: Default, R>(solve: impl FnOnce(O) -> R, adjust: impl FnOnce(&mut O)) -> R {
    let mut options = O::default();
    adjust(&mut options);
    solve(options)
}

/// Geometric scaling of the coefficients, then one factor that brings the smaller constants near one.
fn scales(lines: &[Line], unknowns: usize) -> Vec<f64> {
    let mut logs = vec![0.0; unknowns];
    let level = |line: &Line, logs: &[f64]| {
        line.terms.iter().map(|&(at, derivative)| derivative.abs().log2() + logs[at]).sum::<f64>()
            / line.terms.len() as f64
    };
    for _ in 0..6 {
        let mut sums = vec![(0.0, 0.0); unknowns];
        for line in lines.iter().filter(|line| line.terms.len() > 1) {
            let level = level(line, &logs);
            for &(at, derivative) in &line.terms {
                sums[at] = (sums[at].0 + level - derivative.abs().log2(), sums[at].1 + 1.0);
            }
        }
        logs = sums.iter().map(|&(sum, count)| sum / f64::max(count, 1.0)).collect();
    }
    let levels = lines.iter().map(|line| line.constant.abs().log2() - level(line, &logs));
    let mut levels: Vec<f64> = levels.filter(|level| level.is_finite()).collect();
    levels.sort_by(f64::total_cmp);
    let shift = levels.get(levels.len() / 4).copied().unwrap_or(0.0);
    logs.iter().map(|log| (log + shift).round().clamp(-500.0, 500.0).exp2()).collect()
}
