//! What surrounds a level point: lower ground, a valley of equal points, or only higher ground.

use super::descent::{CORRECTIONS, Descent, Ending, Landscape};
use super::state::State;
use super::step::Quadratic;
use crate::linear::{axpy, max_norm, norm};
use crate::optimize::model::Context;
use crate::random::scatter;

/// How far from the point the probes start, in units of the scales.
const REACH: f64 = 0.03;
/// So many of the flattest axes are probed one by one, and as many mixtures of all the flat ones.
const PROBES: usize = 4;

pub(super) enum Survey {
    /// The point was a saddle, or worse.
    Lower(Box<Descent>),
    /// None is lower. These are as low, and joined to the point by others that are.
    Least(Vec<State>),
}

impl Landscape {
    /// Steps aside along every axis on which the cost is not seen to rise as the Hessian says, and descends again.
    pub fn survey(&self, descent: &Descent, context: &mut Context) -> Survey {
        let Descent { state, scales, .. } = descent;
        // Kinks are let go: the cost may be level beyond one.
        let loose = self.graph.at(state.x.clone(), &[], context);
        let model = Quadratic::new(&self.graph, loose.as_ref().unwrap_or(state), scales, context);
        let mut axes: Vec<_> = model.into_iter().flat_map(|model| model.axes).filter(|axis| !axis.is_across).collect();
        axes.sort_by(|a, b| a.curvature.total_cmp(&b.curvature));
        let top = axes.last().map_or(0.0, |axis| axis.curvature);
        let mut flat = Vec::new();
        for (rank, axis) in axes.iter().enumerate() {
            if context.is_interrupted() {
                break;
            }
            let rise = 0.5 * axis.curvature * REACH * REACH;
            let mut rises_as_said = |sign: f64| {
                let probe = self.aside(descent, &axis.direction, sign * REACH, context);
                probe.is_some_and(|probe| (0.5 * rise..2.0 * rise).contains(&(probe.cost - state.cost)))
            };
            let is_plain = self.graph.kinks.is_empty() && rise > 100.0 * descent.noise;
            if !(is_plain && ((rank > 0 && axis.curvature > 1e-4 * top) || (rises_as_said(1.0) && rises_as_said(-1.0))))
            {
                flat.push(&axis.direction);
            }
        }
        let mut directions: Vec<Vec<f64>> = flat.iter().take(PROBES).map(|&direction| direction.clone()).collect();
        for round in 0..if flat.len() > 1 { PROBES } else { 0 } {
            let mut mixture = vec![0.0; scales.len()];
            let weight = |at: usize| if round == 0 { 1.0 + scatter(round, at) } else { scatter(round, at) - 0.5 };
            flat.iter().enumerate().for_each(|(at, direction)| axpy(&mut mixture, weight(at), direction));
            let size = norm(&mixture);
            directions.push(mixture.iter().map(|part| part / size).collect());
        }
        let mut equals = Vec::new();
        for (direction, sign) in directions.iter().flat_map(|direction| [(direction, 1.0), (direction, -1.0)]) {
            let mut probes = [1.0, 0.1, 1e-3].into_iter();
            let Some(probe) = probes.find_map(|part| self.aside(descent, direction, sign * part * REACH, context))
            else {
                continue;
            };
            let reach = distance(&probe, state, scales);
            let other = self.descend(probe, scales, context);
            if other.is_below(descent) {
                return Survey::Lower(Box::new(other));
            }
            let is_level = |other: &Descent| other.ending == Ending::Level && !descent.is_below(other);
            let apart = distance(&other.state, state, scales);
            if !is_level(&other) || apart < (0.01 * reach).max(1e-7) {
                continue;
            }
            // Two separate least points have higher ground between them, from which the way leads to one or the other.
            let towards: Vec<f64> =
                (0..scales.len()).map(|at| (other.state.x[at] - state.x[at]) / scales[at]).collect();
            if let Some(middle) =
                self.aside(descent, &towards, 0.45, context).map(|middle| self.descend(middle, scales, context))
                && is_level(&middle)
                && [state, &other.state].iter().all(|end| distance(&middle.state, end, scales) > 0.05 * apart)
            {
                equals.extend([middle.state, other.state]);
            }
        }
        Survey::Least(equals)
    }

    /// A feasible point about `reach` along a direction.
    pub fn aside(&self, descent: &Descent, direction: &[f64], reach: f64, context: &mut Context) -> Option<State> {
        let state = self.graph.at(descent.state.moved(direction, reach, &descent.scales), &[], context)?;
        self.graph.restore(state, &descent.scales, &[], 3 * CORRECTIONS, context)
    }
}

/// The greatest difference of free values, in units of the scales.
pub(super) fn distance(a: &State, b: &State, scales: &[f64]) -> f64 {
    max_norm(a.x.iter().zip(&b.x).zip(scales).map(|((a, b), scale)| (a - b) / scale))
}
