//! The nearest point of a polyhedron, by the dual method of Goldfarb and Idnani. Planes may repeat each other.

use super::{Basis, axpy, dot, norm};
use crate::tolerances::{DEPENDENT, PLANE_ROUNDING};

/// The condition that `normal . point` is `level`, or at most that.
pub(crate) struct Plane {
    pub normal: Vec<f64>,
    pub level: f64,
    pub is_equality: bool,
}

/// The point nearest to `target`, and the multiples of the normals that lead from it to `target`. A plane that
/// contradicts those before it is passed over: callers pose only problems that have a solution but for rounding.
pub(crate) fn project(target: &[f64], planes: &[Plane]) -> (Vec<f64>, Vec<f64>) {
    let (mut point, mut multipliers) = (target.to_vec(), vec![0.0; planes.len()]);
    let (mut basis, mut active) = (Basis::default(), Vec::<usize>::new());
    let lengths: Vec<f64> = planes.iter().map(|plane| norm(&plane.normal)).collect();
    let mut is_settled: Vec<bool> = lengths.iter().map(|&length| length == 0.0).collect();
    for _ in 0..5 * planes.len() + 5 {
        let open = || (0..planes.len()).filter(|&at| !is_settled[at]);
        let excess = |at: usize| {
            let size: f64 =
                planes[at].normal.iter().zip(target).zip(&point).map(|((a, t), x)| a.abs() * (t.abs() + x.abs())).sum();
            (dot(&planes[at].normal, &point) - planes[at].level - PLANE_ROUNDING * size) / lengths[at]
        };
        let worst =
            || open().map(|at| (excess(at), at)).filter(|&(excess, _)| excess > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some(next) = open().find(|&at| planes[at].is_equality).or_else(|| worst().map(|(_, at)| at)) else { break };
        let plane = &planes[next];
        is_settled[next] = true;
        loop {
            let (rest, coordinates) = basis.split(&plane.normal);
            let (weights, height) = (basis.weights(coordinates), norm(&rest));
            let is_dependent = height <= DEPENDENT * lengths[next];
            let full = if is_dependent {
                f64::INFINITY
            } else {
                (dot(&plane.normal, &point) - plane.level) / (height * height)
            };
            let may_leave = |&place: &usize| {
                !planes[active[place]].is_equality
                    && weights[place] * lengths[active[place]] > DEPENDENT * lengths[next]
            };
            let leaving =
                (0..active.len()).filter(may_leave).map(|place| (multipliers[active[place]] / weights[place], place));
            let leaving = leaving.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(step, _)| step < full);
            let step = leaving.map_or(full, |(step, _)| step);
            if !step.is_finite() {
                break;
            }
            if !is_dependent {
                axpy(&mut point, -step, &rest);
            }
            active.iter().zip(&weights).for_each(|(&at, weight)| multipliers[at] -= step * weight);
            multipliers[next] += step;
            let Some((_, place)) = leaving else {
                basis.push_beyond(&plane.normal, 0.0);
                active.push(next);
                break;
            };
            let left = active.remove(place);
            (multipliers[left], is_settled[left]) = (0.0, false);
            basis.truncate(place);
            active[place..].iter().for_each(|&at| basis.push_beyond(&planes[at].normal, 0.0));
            if basis.vectors.len() < active.len() {
                return (point, multipliers);
            }
        }
    }
    (point, multipliers)
}
