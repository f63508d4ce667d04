//! What solving a block gives.

use super::ValueId;
use super::advice::Directions;

/// The result of [`Block::solve`](super::Block::solve).
#[derive(Clone, Debug)]
pub enum Solved {
    /// At least one solution.
    Points(Points),
    /// It is proven that these equations and constraints cannot all hold.
    Infeasible {
        /// Positions in [`System::equations`](super::System::equations).
        equations: Vec<usize>,
        /// Positions in [`System::constraints`](super::System::constraints).
        constraints: Vec<usize>,
        /// The unknowns at which to show both sides.
        point: Vec<f64>,
    },
    /// No solution was found, and none was ruled out.
    NotConverged {
        /// Positions of equations with their residuals, worst first. Boxes are numbered after the equations.
        off: Vec<(usize, f64)>,
        /// The unknowns that came closest.
        point: Vec<f64>,
    },
}

/// Solutions, each of which satisfies every equation and every constraint.
#[derive(Clone, Debug)]
pub struct Points {
    /// The unknowns of each solution, best first. Never empty.
    pub points: Vec<Vec<f64>>,
    /// How far each of those is from the true solution, at most. That is proved for a simple root, and otherwise holds
    /// to first order. It is infinite for an unknown that is not fixed.
    pub radii: Vec<Vec<f64>>,
    /// Whether each unknown is locally unique at every solution. The values of the others are arbitrary.
    pub fixed: Vec<bool>,
    /// Whether they come from a linear system.
    pub linear: bool,
    /// Whether there are no others, except by the unknowns that are not fixed.
    pub complete: bool,
    /// Whether a family of solutions lies apart from these isolated ones.
    pub has_family: bool,
    /// An equation that is 0/0 at them, and holds in the limit.
    pub limit: Option<usize>,
    /// Of each part that has free unknowns.
    pub(super) directions: Vec<Directions>,
}

/// Which unknowns, if they were given, would fix some goals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Advice {
    /// Each of these is enough by itself.
    pub one_of: Vec<ValueId>,
    /// When no single one is enough: all of these are.
    pub together: Vec<ValueId>,
}

impl Points {
    /// All solutions of one part, each with its radii.
    pub(super) fn new(listed: Vec<(Vec<f64>, Vec<f64>)>, fixed: Vec<bool>, linear: bool, open: Directions) -> Self {
        let (points, mut radii): (Vec<_>, Vec<Vec<f64>>) = listed.into_iter().unzip();
        for (radius, _) in radii.iter_mut().flat_map(|radii| radii.iter_mut().zip(&fixed)).filter(|(_, fixed)| !**fixed)
        {
            *radius = f64::INFINITY;
        }
        let directions = if open.is_empty() { Vec::new() } else { vec![open] };
        Self { points, radii, fixed, linear, complete: true, has_family: false, limit: None, directions }
    }

    /// In how many directions the solutions extend.
    pub(super) fn nullity(&self) -> usize {
        self.directions.iter().map(Directions::dimension).fold(0, usize::saturating_add)
    }

    /// Which other unknowns would fix those of the `goals` that are free. It is empty if only goals would.
    pub fn advice(&self, goals: &[ValueId]) -> Advice {
        let goals = goals.iter().copied().collect();
        let mut parts: Vec<Advice> =
            self.directions.iter().filter_map(|part| part.advice(&goals, &self.fixed)).collect();
        if parts.len() <= 1 || parts.contains(&Advice::default()) {
            return parts.pop().filter(|_| parts.is_empty()).unwrap_or_default();
        }
        let together = parts.iter().flat_map(|part| part.one_of.first().into_iter().chain(&part.together));
        Advice { one_of: Vec::new(), together: together.copied().collect() }
    }
}
