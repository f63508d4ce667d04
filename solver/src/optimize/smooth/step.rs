//! The quadratic model at a feasible point, and the step that it proposes. All is in units of the scales.

use super::graph::Graph;
use super::state::State;
use crate::linear::{Basis, Plane, axpy, dot, hadamard, max_norm, project, symmetric_eigen};
use crate::optimize::model::Context;
use crate::tolerances::ROUNDING;

/// No curvature counts for less than this part of the greatest.
const FLATTEST: f64 = 1e-15;
/// Across a limit that holds the point, the model's own least point is kept this near, for the sake of precision.
const LEAST_DAMPING_ACROSS: f64 = 0.1;

/// A direction that keeps the equations, to first order.
pub(super) struct Axis {
    pub direction: Vec<f64>,
    pub derivative: f64,
    /// That of the Lagrangian.
    pub curvature: f64,
    /// Whether it leads across an inequality that holds the point.
    pub is_across: bool,
}

pub(super) struct Quadratic {
    /// Orthonormal. Those that are not across a limit are the eigenvectors of the reduced Hessian.
    pub axes: Vec<Axis>,
    pub multipliers: Vec<f64>,
    /// A change of the cost that cannot be told from rounding.
    pub noise: f64,
}

pub(super) struct Proposal {
    pub direction: Vec<f64>,
    /// How much the cost should fall.
    pub gain: f64,
    /// The inequalities on which the step ends.
    pub reached: Vec<bool>,
}

impl Quadratic {
    pub fn new(graph: &Graph, state: &State, scales: &[f64], context: &mut Context) -> Option<Self> {
        let gradient = hadamard(&state.gradient, scales);
        let touched = state.limits.iter().map(|limit| Plane {
            normal: if limit.is_touched(scales) { hadamard(&limit.normal, scales) } else { Vec::new() },
            level: 0.0,
            is_equality: limit.is_equality,
        });
        let planes: Vec<Plane> = touched.collect();
        let (_, mut multipliers) = project(&gradient.iter().map(|derivative| -derivative).collect::<Vec<_>>(), &planes);
        for (plane, multiplier) in planes.iter().zip(&mut multipliers).filter(|(plane, _)| !plane.is_equality) {
            if *multiplier * max_norm(&plane.normal) < 1e-13 * max_norm(&gradient) {
                *multiplier = 0.0;
            }
        }
        let mut basis = Basis::default();
        planes.iter().filter(|plane| plane.is_equality).for_each(|plane| basis.push(&plane.normal));
        let equations = basis.vectors.len();
        let holding =
            planes.iter().zip(&multipliers).filter(|(plane, multiplier)| !plane.is_equality && **multiplier > 0.0);
        holding.for_each(|(plane, _)| basis.push(&plane.normal));
        let held = basis.vectors.len();
        basis.complete(scales.len());

        let hessian = graph.hessian(state, &multipliers, context);
        let image = |direction: &Vec<f64>| -> Vec<f64> {
            let stretched = hadamard(direction, scales);
            hessian.iter().zip(scales).map(|(row, scale)| scale * dot(row, &stretched)).collect()
        };
        let axis = |direction: Vec<f64>, curvature: f64, is_across: bool| {
            let (derivative, size) =
                (dot(&gradient, &direction), hadamard(&gradient, &direction).iter().map(|x| x.abs()).sum::<f64>());
            let is_noise = derivative.abs() <= ROUNDING * size
                || (curvature == 0.0 && derivative.abs() <= ROUNDING * max_norm(&gradient));
            Axis { derivative: if is_noise { 0.0 } else { derivative }, direction, curvature, is_across }
        };
        let across = basis.vectors[equations..held].iter();
        let mut axes: Vec<Axis> =
            across.map(|vector| axis(vector.clone(), dot(vector, &image(vector)), true)).collect();
        let tangents = &basis.vectors[held..];
        let images: Vec<_> = tangents.iter().map(image).collect();
        for (curvature, weights) in symmetric_eigen(tangents.len(), |i, j| dot(&tangents[i], &images[j]))? {
            let mut direction = vec![0.0; scales.len()];
            tangents.iter().zip(weights).for_each(|(tangent, weight)| axpy(&mut direction, weight, tangent));
            axes.push(axis(direction, curvature, false));
        }
        let pull: f64 =
            state.limits.iter().zip(&multipliers).map(|(limit, multiplier)| limit.size * multiplier.abs()).sum();
        Some(Self { axes, multipliers, noise: ROUNDING * (state.sizes[graph.cost] + pull) })
    }

    /// The least point of the model within the inequalities. Curvature counts as positive, and is raised so that no
    /// axis is followed farther than the inverse of `damping`.
    pub fn step(&self, state: &State, scales: &[f64], damping: f64) -> Proposal {
        let stiffness = |axis: &Axis| {
            axis.curvature.abs()
                + axis.derivative.abs() * if axis.is_across { damping.max(LEAST_DAMPING_ACROSS) } else { damping }
        };
        let top = self.axes.iter().map(stiffness).fold(1e-200, f64::max);
        let floor = |axis: &Axis| top * if axis.derivative == 0.0 { 1e-6 } else { FLATTEST };
        let units: Vec<f64> = self.axes.iter().map(|axis| stiffness(axis).max(floor(axis)).sqrt().recip()).collect();
        let planes = state.limits.iter().map(|limit| {
            let normal = hadamard(&limit.normal, scales);
            let along = |(axis, unit): (&Axis, &f64)| {
                let derivative = dot(&normal, &axis.direction);
                if limit.is_equality || derivative.abs() <= ROUNDING * max_norm(&normal) {
                    0.0
                } else {
                    derivative * unit
                }
            };
            Plane {
                normal: self.axes.iter().zip(&units).map(along).collect(),
                level: (-limit.value).max(0.0),
                is_equality: false,
            }
        });
        let target: Vec<f64> = self.axes.iter().zip(&units).map(|(axis, unit)| -axis.derivative * unit).collect();
        let (point, multipliers) = project(&target, &planes.collect::<Vec<_>>());
        let mut direction = vec![0.0; scales.len()];
        self.axes
            .iter()
            .zip(hadamard(&point, &units))
            .for_each(|(axis, distance)| axpy(&mut direction, distance, &axis.direction));
        let gain = dot(&target, &point) - 0.5 * dot(&point, &point);
        Proposal { direction, gain, reached: multipliers.iter().map(|&multiplier| multiplier > 0.0).collect() }
    }
}
