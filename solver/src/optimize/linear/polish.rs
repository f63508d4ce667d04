//! Puts a point exactly on the lines that it nearly lies on.

use super::program::LinearProgram;
use crate::Interrupt;
use crate::linear::Pattern;
use crate::nonlinear::{LeastSquares, Linearization, Problem, Scales, Weights};
use crate::optimize::rule::{Line, Relation};
use crate::tolerances::{GAUSS_NEWTON_DAMPING, NOISE};

const MAX_REFINEMENTS: usize = 8;

impl LinearProgram {
    /// The lines that hold as equations at `point`, within `closeness` times the size of their terms and units.
    pub(super) fn touching(&self, point: &[f64], closeness: f64) -> Vec<&Line> {
        let touches = |line: &&Line| {
            let margin = closeness * (line.size + line.reach(point) + line.reach(&self.scales)) + line.give;
            match line.relation {
                Relation::Equal => true,
                Relation::Differs => false,
                Relation::AtMost | Relation::Below => line.at(point) >= -margin,
            }
        };
        self.lines.iter().filter(touches).collect()
    }

    /// Iterative refinement, with residuals in double precision.
    pub(super) fn polish(&self, lines: &[&Line], point: &mut [f64]) {
        let mut scales = self.scales.clone();
        for (at, bounds) in self.bounds.iter().enumerate().filter(|(_, bounds)| bounds.low == bounds.high) {
            (point[at], scales[at]) = (bounds.low, 0.0);
        }
        for line in lines {
            if let [(at, derivative)] = line.terms[..] {
                (point[at], scales[at]) = (-line.constant / derivative + 0.0, 0.0);
            }
        }
        let lines: Vec<&Line> = lines.iter().copied().filter(|line| line.reach(&scales) > 0.0).collect();
        let mut pattern = Pattern::default();
        lines.iter().for_each(|line| pattern.push_row(line.terms.iter().map(|&(unknown, _)| unknown)));
        let settings = LeastSquares {
            scales: Scales::at_least(&scales, point),
            weights: Weights::Equilibrated(0.0),
            damping: Some(GAUSS_NEWTON_DAMPING),
            max_steps: MAX_REFINEMENTS,
            ..LeastSquares::new(point)
        };
        settings.minimize(&mut Touched { lines: &lines, pattern, interrupt: &self.interrupt }, point);
        // What is negligible in every line that decides it is a zero that rounding has missed.
        let mut matters = vec![false; point.len()];
        for line in &lines {
            let size = line.size + line.reach(point) + NOISE.sqrt() * line.reach(&scales);
            line.terms
                .iter()
                .for_each(|&(at, derivative)| matters[at] |= (derivative * point[at]).abs() > NOISE * size);
        }
        for at in 0..point.len() {
            if !matters[at] && point[at].abs() < 1e-11 * scales[at] {
                point[at] = 0.0;
            }
        }
    }
}

/// Lines that are to hold as equations.
struct Touched<'a> {
    lines: &'a [&'a Line],
    pattern: Pattern,
    interrupt: &'a Interrupt,
}

impl Problem for Touched<'_> {
    fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        out.iter_mut().zip(self.lines).for_each(|(residual, line)| *residual = line.at(x));
        out.iter().all(|residual| residual.is_finite())
    }

    /// The sums are compensated, so no residual but zero is mere rounding.
    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        out.clear();
        out.jacobian.extend(self.lines.iter().flat_map(|line| &line.terms).map(|(_, coefficient)| coefficient));
        out.sizes.resize(self.lines.len(), 0.0);
        out.residuals.resize(self.lines.len(), 0.0);
        self.residuals(x, &mut out.residuals)
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.is_raised()
    }
}
