//! The linear algebra of a Levenberg-Marquardt step: the `s` for which `|J s + r|^2 + |d s|^2` is least.
//!
//! No way here forms the normal equations, which would square the condition.

use super::{Bounding, Linearization, Problem};
use crate::linear::{Lu, Pattern, Plane, TallQr, project};

/// A dense Jacobian with this many more rows than twice its columns is factored by QR.
const TALL: usize = 32;

/// A point, and the problem there in units of the scales.
#[derive(Clone, Copy)]
pub(super) struct Scaled<'a> {
    pub x: &'a [f64],
    pub scales: &'a [f64],
    pub linearization: &'a Linearization,
}

pub(super) enum Subproblem {
    Augmented(Box<Augmented>),
    /// The factors, once they are made for this point.
    Tall(Option<TallQr>),
    ActiveSet,
}

impl Subproblem {
    pub fn new(problem: &impl Problem, width: usize, bounding: Bounding) -> Self {
        let (pattern, height) = (problem.pattern(), problem.height());
        match bounding {
            Bounding::ActiveSet => Self::ActiveSet,
            _ if height > 2 * width + TALL && pattern.is_dense(height, width) => Self::Tall(None),
            _ => Self::Augmented(Box::new(Augmented::new(pattern, height, width))),
        }
    }

    /// Drops what was kept of the last point.
    pub fn forget(&mut self) {
        if let Self::Tall(factors) = self {
            *factors = None;
        }
    }

    /// Fills in `step`. False if it is not finite.
    pub fn solve(&mut self, problem: &mut impl Problem, at: Scaled, damping: f64, step: &mut [f64]) -> bool {
        let Linearization { residuals, jacobian, .. } = at.linearization;
        let right = || residuals.iter().map(|residual| -residual);
        match self {
            Self::Augmented(augmented) => {
                problem.charge(augmented.factor(jacobian, residuals.len(), damping));
                augmented.solve(right(), step)
            }
            Self::Tall(factors) => {
                let factors = factors.get_or_insert_with(|| {
                    problem.charge(2 * residuals.len() * step.len() * step.len());
                    TallQr::new(problem.pattern(), jacobian, step.len(), &right().collect::<Vec<_>>())
                });
                factors.solve(damping, step)
            }
            Self::ActiveSet => {
                let (point, _) = project(&vec![0.0; step.len() + residuals.len()], &planes(problem, at, damping));
                step.copy_from_slice(&point[..step.len()]);
                step.iter().all(|part| part.is_finite())
            }
        }
    }
}

/// The matrix `[d J; J' -d]`, which is as sparse as the Jacobian. Its unknowns are one for each row, then the step.
pub(super) struct Augmented {
    pattern: Pattern,
    /// For each of its entries, the one of the Jacobian that it holds; none on the diagonal.
    origins: Vec<Option<usize>>,
    values: Vec<f64>,
    lu: Lu,
    vector: Vec<f64>,
}

impl Augmented {
    fn new(jacobian: &Pattern, height: usize, width: usize) -> Self {
        let (transposed, positions) = jacobian.transposed(height, width);
        let (mut pattern, mut origins) = (Pattern::default(), Vec::new());
        for row in 0..height {
            pattern.push_row(jacobian.row(row).iter().map(|column| height + column).chain([row]));
            origins.extend(jacobian.span(row).map(Some).chain([None]));
        }
        for column in 0..width {
            pattern.push_row(transposed.row(column).iter().copied().chain([height + column]));
            origins.extend(positions[transposed.span(column)].iter().copied().map(Some).chain([None]));
        }
        let (lu, values) = (Lu::new(&pattern, height + width), vec![0.0; origins.len()]);
        Self { pattern, origins, values, lu, vector: Vec::new() }
    }

    fn factor(&mut self, jacobian: &[f64], height: usize, damping: f64) -> usize {
        let lower = self.pattern.entries(height);
        for (at, (value, origin)) in self.values.iter_mut().zip(&self.origins).enumerate() {
            *value = origin.map_or(if at < lower { damping } else { -damping }, |origin| jacobian[origin]);
        }
        self.lu.factor(&self.pattern, &self.values, |_| 1.0)
    }

    fn solve(&mut self, right: impl Iterator<Item = f64>, step: &mut [f64]) -> bool {
        self.vector.clear();
        self.vector.extend(right);
        let height = self.vector.len();
        self.vector.resize(height + step.len(), 0.0);
        let is_solved = self.lu.solve(&mut self.vector);
        step.copy_from_slice(&self.vector[height..]);
        is_solved
    }
}

/// The rows and the bounds. Each row gets a coordinate of its own for its excess, which makes the step a projection.
fn planes(problem: &impl Problem, Scaled { x, scales, linearization }: Scaled, damping: f64) -> Vec<Plane> {
    let (pattern, dimensions) = (problem.pattern(), x.len() + linearization.residuals.len());
    let plane = |axis: usize, part: f64, level: f64, is_equality: bool| {
        let mut normal = vec![0.0; dimensions];
        normal[axis] = part;
        Plane { normal, level, is_equality }
    };
    let mut planes = Vec::new();
    for (row, residual) in linearization.residuals.iter().enumerate() {
        let mut plane = plane(x.len() + row, damping, -residual, !problem.is_inequality(row));
        pattern.span(row).for_each(|at| plane.normal[pattern.columns[at]] = linearization.jacobian[at]);
        planes.push(plane);
    }
    for (column, bounds) in problem.bounds().iter().enumerate().filter(|&(column, _)| scales[column] != 0.0) {
        let is_held = bounds.low == bounds.high;
        let ends = [(bounds.low, -1.0), (bounds.high, 1.0)].into_iter().skip(usize::from(is_held));
        for (end, sign) in ends.filter(|(end, _)| end.is_finite()) {
            planes.push(plane(column, sign, sign * (end - x[column]) / scales[column], is_held));
        }
    }
    planes
}
