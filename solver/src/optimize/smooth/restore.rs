//! The way to a point that satisfies the conditions, by Levenberg-Marquardt steps within the bounds.

use super::graph::Graph;
use super::projection::{Plane, largest, length, project, times};
use super::state::{Limit, State};
use crate::optimize::model::Context;
use crate::size::NOISE;

/// A limit is met within this part of its size, if no step gets closer.
const MET: f64 = 1e-12;
/// The damping that leaves a Gauss-Newton step as it is, but lets equations repeat each other.
const LEAST_DAMPING: f64 = 1e-14;

impl Limit {
    /// The size of its terms, which does not vanish with them.
    pub fn unit(&self, scales: &[f64]) -> f64 {
        self.size + 1e-3 * self.normal.iter().zip(scales).map(|(slope, scale)| (slope * scale).abs()).sum::<f64>()
    }

    /// Whether the point lies on it.
    pub fn is_touched(&self, scales: &[f64]) -> bool {
        self.is_equality || self.value >= -10.0 * MET * self.unit(scales)
    }

    fn excess(&self, is_held: bool) -> f64 {
        if self.is_equality || is_held { self.value.abs() } else { self.value.max(0.0) }
    }
}

impl State {
    /// Whether every limit is met within `part` of its size.
    fn meets(&self, scales: &[f64], held: &[bool], part: f64, with_give: bool) -> bool {
        self.limits.iter().enumerate().all(|(at, limit)| {
            limit.excess(held.get(at) == Some(&true))
                <= part * limit.unit(scales) + if with_give { limit.give } else { 0.0 }
        })
    }

    pub fn is_feasible(&self, scales: &[f64]) -> bool {
        self.meets(scales, &[], MET, true)
    }

    /// The point that a step in units of `scales` leads to.
    pub fn moved(&self, step: &[f64], factor: f64, scales: &[f64]) -> Vec<f64> {
        self.x.iter().zip(step).zip(scales).map(|((x, step), scale)| x + factor * step * scale).collect()
    }
}

impl Graph {
    /// A feasible state near `state`, which lies on the `held` inequalities if it can.
    pub fn restore(
        &self,
        mut state: State,
        scales: &[f64],
        held: &[bool],
        steps: usize,
        context: &mut Context,
    ) -> Option<State> {
        let is_held = |at: usize| held.get(at) == Some(&true);
        let (mut damping, mut crawls) = (LEAST_DAMPING, 0);
        let mut scales = scales.to_vec();
        for _ in 0..steps {
            scales.iter_mut().zip(&state.x).for_each(|(scale, x)| *scale = scale.max(x.abs()));
            if state.meets(&[], held, NOISE / 2.0, false) {
                break;
            }
            let weight = |limit: &Limit| {
                let unit = length(&times(&limit.normal, &scales)).max(1e-8 * limit.size);
                if unit > 0.0 { unit.recip() } else { 1.0 }
            };
            let weights: Vec<f64> = state.limits.iter().map(weight).collect();
            let misfit = |state: &State| -> f64 {
                state
                    .limits
                    .iter()
                    .zip(&weights)
                    .enumerate()
                    .map(|(at, (limit, weight))| (weight * limit.excess(is_held(at))).powi(2))
                    .sum()
            };
            let step = damped_step(&state, &scales, &weights, is_held, damping);
            let (before, is_close) = (misfit(&state), state.meets(&scales, held, MET, false));
            let factors = (0..if is_close { 1 } else { steps.min(20) }).map(|tries| 0.25_f64.powi(tries as i32));
            let trials = factors.filter_map(|factor| {
                Some((factor, self.at(state.moved(&step, factor, &scales), &state.sides, context)?))
            });
            match { trials }.find(|(_, next)| misfit(next) < before) {
                Some((factor, next)) => {
                    crawls = if misfit(&next) > 0.999 * before { crawls + 1 } else { 0 };
                    damping = if factor < 0.1 {
                        (100.0 * damping).clamp(1e-6, 1.0)
                    } else {
                        (damping / 100.0).max(LEAST_DAMPING)
                    };
                    state = next;
                }
                None if !is_close && damping < 1e-2 && largest(&step) > 1e-6 => damping = 1e-2,
                None => break,
            }
            if crawls > 5 {
                break;
            }
        }
        state.is_feasible(&scales).then_some(state)
    }
}

/// The step for which the squares of the excesses, and of the step itself times `damping`, are least. Each limit but
/// the bounds gets a coordinate of its own for its excess, which makes that a projection.
fn damped_step(
    state: &State,
    scales: &[f64],
    weights: &[f64],
    is_held: impl Fn(usize) -> bool,
    damping: f64,
) -> Vec<f64> {
    let n = scales.len();
    let width = n + state.limits.iter().filter(|limit| limit.source.is_some()).count();
    let mut slacks = n..;
    let planes = state.limits.iter().zip(weights).enumerate().map(|(at, (limit, weight))| {
        let mut normal: Vec<f64> =
            limit.normal.iter().zip(scales).map(|(slope, scale)| slope * scale * weight).collect();
        normal.resize(width, 0.0);
        if let Some(slack) = limit.source.and_then(|_| slacks.next()) {
            normal[slack] = damping.sqrt();
        }
        Plane { normal, level: -limit.value * weight, is_equality: limit.is_equality || is_held(at) }
    });
    let (mut step, _) = project(&vec![0.0; width], &planes.collect::<Vec<_>>());
    step.truncate(n);
    step
}
