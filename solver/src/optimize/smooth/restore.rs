//! The way to a point that satisfies the conditions: least squares within the bounds.

use super::graph::Graph;
use super::state::{Limit, State};
use crate::Bounds;
use crate::linear::Pattern;
use crate::nonlinear::{Bounding, LeastSquares, Linearization, Problem, Scales, Weights};
use crate::optimize::model::Context;
use crate::tolerances::{GAUSS_NEWTON_DAMPING, LIMIT_MET, LIMIT_SIZE_SHARE, RESTORED};

impl Limit {
    /// The size of its terms, which does not vanish with them.
    pub fn unit(&self, scales: &[f64]) -> f64 {
        self.size
            + 1e-3 * self.normal.iter().zip(scales).map(|(derivative, scale)| (derivative * scale).abs()).sum::<f64>()
    }

    /// Whether the point lies on it.
    pub fn is_touched(&self, scales: &[f64]) -> bool {
        self.is_equality || self.value >= -10.0 * LIMIT_MET * self.unit(scales)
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
        self.meets(scales, &[], LIMIT_MET, true)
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
        if !state.meets(&[], held, RESTORED, false) {
            let mut restoration = Restoration::new(self, state, held, context);
            let mut x: Vec<f64> = restoration.state.x.clone();
            x.iter_mut().zip(&restoration.bounds).for_each(|(value, bounds)| *value = bounds.nearest(*value));
            let settings = LeastSquares {
                scales: Scales::at_least(scales, &x),
                weights: Weights::Equilibrated(LIMIT_SIZE_SHARE),
                bounding: Bounding::ActiveSet,
                damping: Some(GAUSS_NEWTON_DAMPING),
                max_steps: steps,
                precision: RESTORED,
                acceptable: 0.0,
            };
            settings.minimize(&mut restoration, &mut x);
            restoration.move_to(&x)?;
            state = restoration.state;
        }
        let scales: Vec<f64> = scales.iter().zip(&state.x).map(|(scale, x)| scale.max(x.abs())).collect();
        state.is_feasible(&scales).then_some(state)
    }
}

/// The limits of a graph as a [`Problem`]. Its rows are those that are no bounds, which come first.
struct Restoration<'r, 'a, 'p> {
    graph: &'r Graph,
    context: &'r mut Context<'a, 'p>,
    held: &'r [bool],
    pattern: Pattern,
    /// A value that is held on a bound has no other.
    bounds: Vec<Bounds>,
    /// Where it was last evaluated, which is often asked for again.
    state: State,
}

impl<'r, 'a, 'p> Restoration<'r, 'a, 'p> {
    fn new(graph: &'r Graph, state: State, held: &'r [bool], context: &'r mut Context<'a, 'p>) -> Self {
        let mut bounds = graph.bounds.clone();
        for (limit, _) in state.limits.iter().zip(held).filter(|&(limit, &is_held)| is_held && limit.source.is_none()) {
            if let Some(place) = limit.normal.iter().position(|&sign| sign != 0.0) {
                let Bounds { low, high } = &mut bounds[place];
                if limit.normal[place] > 0.0 { *low = *high } else { *high = *low }
            }
        }
        let height = state.sides.len() + graph.conditions.len();
        Self { graph, context, held, pattern: Pattern::dense(height, state.x.len()), bounds, state }
    }

    /// The rows at `x`, if they are defined.
    fn move_to(&mut self, x: &[f64]) -> Option<&[Limit]> {
        if self.state.x != x {
            self.state = self.graph.at(x.to_vec(), &self.state.sides, self.context)?;
        }
        Some(&self.state.limits[..self.pattern.height()])
    }
}

impl Problem for Restoration<'_, '_, '_> {
    fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        let Some(limits) = self.move_to(x) else { return false };
        out.iter_mut().zip(limits).for_each(|(residual, limit)| *residual = limit.value);
        true
    }

    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        let Some(limits) = self.move_to(x) else { return false };
        out.clear();
        for limit in limits {
            out.residuals.push(limit.value);
            out.jacobian.extend(&limit.normal);
            out.sizes.push(limit.size);
        }
        true
    }

    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn is_inequality(&self, row: usize) -> bool {
        !self.state.limits[row].is_equality && self.held.get(row) != Some(&true)
    }

    fn is_interrupted(&self) -> bool {
        self.context.is_interrupted()
    }
}
