//! Sequential quadratic programming in which every point is feasible, so that the cost itself measures progress, and
//! a cost that falls without end is seen for what it is.

use super::graph::Graph;
use super::state::State;
use super::step::{Proposal, Quadratic};
use crate::linear::{dot, hadamard, max_norm};
use crate::optimize::model::Context;

const STEPS: usize = 400;
/// The Newton steps that bring a trial point back to the conditions.
pub(super) const CORRECTIONS: usize = 10;
/// A value that has grown or shrunk by this factor is on its way to infinity or to zero.
const VAST: f64 = 1e36;
/// How often the way may cross kinks.
const CROSSINGS: usize = 200;

/// Why a descent ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// No direction leads down, to first order.
    Level,
    /// The cost goes on falling, towards infinity or a pole.
    Runaway,
    Stalled,
}

#[derive(Clone, Debug)]
pub(super) struct Descent {
    pub state: State,
    pub ending: Ending,
    /// The unit of each free value.
    pub scales: Vec<f64>,
    /// A change of the cost that cannot be told from rounding.
    pub noise: f64,
    multipliers: Vec<f64>,
}

impl Descent {
    pub fn is_below(&self, other: &Self) -> bool {
        self.state.cost < other.state.cost - 10.0 * other.noise.max(self.noise.min(1e-6 * self.state.cost.abs()))
            || (self.ending == Ending::Runaway && self.state.cost < other.state.cost - 10.0 * other.noise)
    }
}

/// A graph, with the size that each free value is taken to have when it is zero.
pub(super) struct Landscape {
    pub graph: Graph,
    pub floors: Vec<f64>,
}

impl Landscape {
    pub fn scales_at(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(&self.floors).map(|(x, floor)| x.abs().max(*floor)).collect()
    }

    /// Descends from a feasible point, one smooth piece at a time.
    pub fn descend(&self, mut state: State, scales: &[f64], context: &mut Context) -> Descent {
        // The pieces of a long table are too many to cross singly, so first the way is taken as smooth.
        if self.graph.kinks.len() > CROSSINGS {
            state = self.descend_piece(state, scales.to_vec(), context).state;
        }
        let held = if self.graph.kinks.is_empty() {
            None
        } else {
            self.graph.at(state.x.clone(), &self.graph.sides_of(&state), context)
        };
        let mut descent = self.descend_piece(held.unwrap_or(state), scales.to_vec(), context);
        for _ in 0..CROSSINGS {
            let pressed = |&at: &usize| descent.multipliers.get(at).is_some_and(|&multiplier| multiplier > 0.0);
            let kinks = 0..descent.state.sides.len();
            let together: Vec<usize> = kinks.clone().filter(pressed).collect();
            let alone = kinks.filter(|at| pressed(at) || self.graph.kinks[*at].is_jump).map(|at| vec![at]);
            let mut crossings = Some(together).filter(|all| all.len() > 1).into_iter().chain(alone);
            let lower = crossings.find_map(|crossed| {
                let mut sides = descent.state.sides.clone();
                crossed.iter().for_each(|&at| sides[at] ^= true);
                let beyond = self.graph.at(descent.state.x.clone(), &sides, context)?;
                let beyond = self.graph.restore(beyond, &descent.scales, &[], CORRECTIONS, context)?;
                Some(self.descend_piece(beyond, descent.scales.clone(), context)).filter(|next| next.is_below(&descent))
            });
            match lower {
                Some(lower) if lower.ending == Ending::Runaway => return lower,
                Some(lower) => descent = lower,
                None => return descent,
            }
        }
        Descent { ending: Ending::Stalled, ..descent }
    }

    fn descend_piece(&self, state: State, scales: Vec<f64>, context: &mut Context) -> Descent {
        let (first_cost, sizes) = (state.cost, self.scales_at(&state.x));
        let mut descent = Descent { state, ending: Ending::Stalled, scales, noise: 0.0, multipliers: Vec::new() };
        descent.ending = self.iterate(&mut descent, &sizes, context);
        let has_fallen = descent.state.cost < first_cost;
        if self.graph.has_faded(&descent.state)
            || self.graph.is_at_pole(&descent.state)
            || self.is_beside_hole(&descent, context)
        {
            descent.ending = if has_fallen { Ending::Runaway } else { Ending::Stalled };
        }
        descent
    }

    fn iterate(&self, descent: &mut Descent, sizes: &[f64], context: &mut Context) -> Ending {
        let mut damping = 1.0;
        // The last step that was too small to show in the cost, in true units.
        let mut unseen: Option<Vec<f64>> = None;
        for _ in 0..STEPS {
            let Descent { state, scales, .. } = &*descent;
            if state.cost < -1e150 || state.x.iter().zip(sizes).any(|(x, size)| x.abs() > VAST * size) {
                return Ending::Runaway;
            }
            if context.is_interrupted() {
                return Ending::Stalled;
            }
            let Some(model) = Quadratic::new(&self.graph, state, scales, context) else { return Ending::Stalled };
            let step = model.step(state, scales, damping);
            let (stride, size) = (hadamard(&step.direction, scales), max_norm(&step.direction));
            (descent.noise, descent.multipliers) = (model.noise, model.multipliers);
            let Descent { state, scales, .. } = &*descent;
            // Where the cost no longer tells, the gradient still does, for as long as the steps shrink.
            let is_unseen = step.gain <= descent.noise;
            let in_scales = |stride: &Vec<f64>| {
                stride.iter().zip(scales).fold(0.0, |size, (x, scale)| f64::max(size, x.abs() / scale))
            };
            let is_spent = stride.iter().zip(&state.x).all(|(stride, x)| stride.abs() <= f64::EPSILON * x.abs());
            let is_stuck = (is_unseen || size < 1e-12)
                && unseen.as_ref().is_some_and(|last| size > if size < 1e-14 { 0.5 } else { 0.99 } * in_scales(last));
            let next = if is_spent || is_stuck { None } else { self.advance(descent, &step, context) };
            let Some((next, factor)) = next else {
                if size > 1e-4 && is_unseen && self.never_rises(descent, &step, context) {
                    return Ending::Runaway;
                }
                self.round_to_zero(descent, &stride, context);
                return if is_unseen || size < 1e-7 { Ending::Level } else { Ending::Stalled };
            };
            unseen = (is_unseen || size < 1e-12).then_some(stride);
            damping = if factor >= 1.0 { f64::max(damping / 5.0, 1e-6) } else { f64::min(5.0 * damping / factor, 1.0) };
            // A scale follows a value that shrinks by degrees, but not one that has dropped to rounding.
            for ((scale, x), old) in descent.scales.iter_mut().zip(&next.x).zip(&descent.state.x) {
                if x.abs() > 1e-13 * *scale || (0.01..0.9).contains(&(x / old)) {
                    *scale = x.abs().max(*scale / 4.0);
                }
            }
            descent.state = next;
            // A value that shrinks towards zero by degrees is tried there. If the way goes on but never arrives, zero is a pole.
            let least =
                descent.scales.iter().zip(sizes).fold(1.0, |least, (scale, size)| f64::min(least, scale / size));
            if least < 1e-8 {
                let has_dwindled = |at: usize| descent.scales[at] < least.sqrt() * sizes[at];
                match self.zeroed(descent, has_dwindled, context) {
                    Some(zeroed) if zeroed.0.cost <= descent.state.cost => {
                        ((descent.state, descent.scales), unseen) = (zeroed, None)
                    }
                    None if least * VAST < 1.0 => return Ending::Runaway,
                    _ => {}
                }
            }
        }
        if unseen
            .is_some_and(|last| last.iter().zip(&descent.scales).all(|(stride, scale)| stride.abs() < 1e-9 * scale))
        {
            Ending::Level
        } else {
            Ending::Stalled
        }
    }

    /// The feasible point that a multiple of a step leads to.
    fn trial(&self, descent: &Descent, step: &Proposal, factor: f64, context: &mut Context) -> Option<State> {
        let Descent { state, scales, .. } = descent;
        let lands =
            |(limit, &reached): (&super::state::Limit, &bool)| reached && (factor >= 1.0 || limit.is_touched(scales));
        let held: Vec<bool> = state.limits.iter().zip(&step.reached).map(lands).collect();
        let mut x = state.moved(&step.direction, factor, scales);
        for ((x, bounds), scale) in x.iter_mut().zip(&self.graph.bounds).zip(hadamard(&step.direction, scales)) {
            let is_reached = |end: &f64| (*x - end).abs() <= 1e-12 * (factor * scale).abs();
            *x = [bounds.low, bounds.high].into_iter().find(is_reached).unwrap_or(*x);
        }
        self.graph.restore(self.graph.at(x, &state.sides, context)?, scales, &held, CORRECTIONS, context)
    }

    /// A lower point along a step, and the multiple of the step that led to it.
    fn advance(&self, descent: &Descent, step: &Proposal, context: &mut Context) -> Option<(State, f64)> {
        let cost = descent.state.cost;
        if step.gain <= descent.noise {
            return self
                .trial(descent, step, 1.0, context)
                .filter(|next| next.cost <= cost + descent.noise)
                .map(|next| (next, 1.0));
        }
        let mut factors = (0..24).map(|tries: i32| 0.5_f64.powi(tries + (tries - 4).max(0)));
        let (mut next, mut factor) = factors.find_map(|factor| {
            let is_lower = |next: &State| next.cost < cost - 1e-4 * factor * step.gain;
            Some((self.trial(descent, step, factor, context).filter(is_lower)?, factor))
        })?;
        while (1.0..8.0).contains(&factor)
            && cost - next.cost > 1.15 * step.gain
            && let Some(farther) = self.trial(descent, step, 2.0 * factor, context)
            && farther.cost < next.cost - descent.noise
        {
            (next, factor) = (farther, 2.0 * factor);
        }
        Some((next, factor))
    }

    /// Whether a step that is too flat to show in the cost can be prolonged without end, as towards an asymptote.
    fn never_rises(&self, descent: &Descent, step: &Proposal, context: &mut Context) -> bool {
        let size = max_norm(&step.direction);
        let direction =
            step.direction.iter().map(|&part| if part.abs() < 1e-6 * size { 0.0 } else { part / size }).collect();
        let ray = Proposal { direction, gain: 0.0, reached: step.reached.clone() };
        let is_sloping = dot(&hadamard(&descent.state.gradient, &descent.scales), &ray.direction).abs()
            > 1e-9 * max_norm(hadamard(&descent.state.gradient, &descent.scales));
        is_sloping
            && [1.0, 10.0, 1e3].into_iter().all(|factor| {
                self.trial(descent, &ray, factor, context).is_some_and(|far| {
                    let distances =
                        far.x.iter().zip(&descent.state.x).zip(&descent.scales).map(|((a, b), scale)| (a - b) / scale);
                    far.cost <= descent.state.cost + descent.noise && max_norm(distances) > 0.5 * factor
                })
            })
    }

    /// The state and its scales with some values made zero, if that is defined and feasible.
    fn zeroed(
        &self,
        descent: &Descent,
        is_zero: impl Fn(usize) -> bool,
        context: &mut Context,
    ) -> Option<(State, Vec<f64>)> {
        let part =
            |at: usize| if is_zero(at) { (0.0, self.floors[at]) } else { (descent.state.x[at], descent.scales[at]) };
        let (x, scales): (Vec<f64>, Vec<f64>) = (0..self.floors.len()).map(part).unzip();
        let state = self.graph.at(x, &descent.state.sides, context).filter(|state| state.is_feasible(&scales))?;
        Some((state, scales))
    }

    /// Makes zeros of the small values that the last `stride` cannot tell from zero.
    fn round_to_zero(&self, descent: &mut Descent, stride: &[f64], context: &mut Context) {
        let is_zero = |at: usize| {
            let size = descent.state.x[at].abs();
            size <= (1e-5 * self.floors[at]).min(100.0 * stride[at].abs()) || size < 1e-14 * descent.scales[at]
        };
        if let Some(zeroed) =
            self.zeroed(descent, is_zero, context).filter(|(state, _)| state.cost <= descent.state.cost + descent.noise)
        {
            (descent.state, descent.scales) = zeroed;
        }
    }

    /// Whether the point is level only by rounding, beside a hole at zero such as `sin(x) / x` has.
    fn is_beside_hole(&self, descent: &Descent, context: &mut Context) -> bool {
        let State { x, sides, cost, .. } = &descent.state;
        let mut shrunk = |factor: f64| {
            let x = x.iter().zip(&self.floors).map(|(&x, floor)| if x.abs() < 1e-6 * floor { factor * x } else { x });
            self.graph.at(x.collect(), sides, context)
        };
        shrunk(0.0).is_none()
            && shrunk(0.1).is_some_and(|near| near.is_feasible(&[]) && near.cost <= cost + descent.noise)
    }
}
