//! The rows of a part as a [`Problem`], and the iterations that are run on them.

use std::ops::ControlFlow::{self, Break, Continue};

use super::model::Evaluator;
use super::part::Singleton;
use super::rank::{Rank, RankQuery};
use super::sequence::Sequence;
use crate::linear::Pattern;
use crate::nonlinear::{Factorization, LeastSquares, Linearization, Problem, Square, Termination, newton};
use crate::tolerances::{ENTRY_DEPTHS, PRECISE};
use crate::{Bounds, Comparison};

/// The first rows of a model.
pub(super) struct Rows<'m, 'a, 'p> {
    pub model: &'m mut Evaluator<'a, 'p>,
    height: usize,
    bounds: &'m [Bounds],
    /// Their rows count as met.
    set_aside: &'a [Singleton],
    sequence: Option<&'m Sequence>,
}

impl<'a, 'p> Evaluator<'a, 'p> {
    /// The equations and the outputs of the boxes. `bounds` may be empty.
    pub fn equations<'m>(&'m mut self, bounds: &'m [Bounds]) -> Rows<'m, 'a, 'p> {
        Rows { height: self.part.height, model: self, bounds, set_aside: &[], sequence: None }
    }

    /// Those, and what is broken of the constraints.
    pub fn all_rows(&mut self) -> Rows<'_, 'a, 'p> {
        Rows { height: self.part.pattern.height(), model: self, bounds: &[], set_aside: &[], sequence: None }
    }

    /// Descends without the rows of the singletons, and then meets each of those by its singleton alone. In the
    /// descent they would drag the other unknowns along, as far as to a pole.
    pub fn descend_without_singletons(&mut self, x: &mut [f64], bounds: &[Bounds]) {
        let (part, mut linearization) = (self.part, Linearization::default());
        if part.singletons.is_empty() {
            return;
        }
        Rows { set_aside: &part.singletons, ..self.equations(bounds) }.least_squares(x, None);
        if self.linearize(x, part.height, &mut linearization) {
            for &Singleton { row, entry } in &part.singletons {
                let change = linearization.residuals[row] / linearization.jacobian[entry];
                x[part.pattern.columns[entry]] -= if change.is_finite() { change } else { 0.0 };
            }
        }
    }

    /// Moves `x` among the solutions until it is inside the constraints and `accepts` says so.
    pub fn enter(&mut self, x: &mut [f64], accepts: &mut dyn FnMut(&mut Evaluator, &mut [f64]) -> bool) -> bool {
        let part = self.part;
        let is_inside = ENTRY_DEPTHS.into_iter().any(|depth| {
            self.margins.clear();
            for (index, row) in part.system.constraints.iter().enumerate() {
                let is_strict = matches!(row.shape.comparison(), Comparison::Less | Comparison::Greater);
                let size = self.size(part.height + index, x);
                self.margins.push(f64::from(is_strict) * depth * if size.is_normal() { size } else { 1.0 });
            }
            self.all_rows().least_squares(x, None);
            accepts(self, x)
        });
        self.margins.clear();
        is_inside
    }
}

impl<'m> Rows<'m, '_, '_> {
    /// With the unknowns kept in step by the formulas of a sequence.
    pub fn following(self, sequence: &'m Sequence) -> Self {
        Self { sequence: Some(sequence), ..self }
    }

    /// Moves `x` towards a root of square rows.
    pub fn newton(&mut self, x: &mut [f64]) {
        newton::damped(self, &mut Square::new(self), x);
    }

    /// Moves all unknowns but a `held` one towards the least sum of squares. Returns what is left of it, scaled.
    pub fn least_squares(&mut self, x: &mut [f64], held: Option<usize>) -> f64 {
        let acceptable = 10.0 * self.model.start.tolerance.max(PRECISE);
        let mut settings = LeastSquares { acceptable, ..LeastSquares::new(x) };
        held.into_iter().for_each(|unknown| settings.scales.hold(unknown));
        settings.minimize(self, x).1
    }
}

impl Problem for Rows<'_, '_, '_> {
    fn pattern(&self) -> &Pattern {
        &self.model.part.pattern
    }

    fn height(&self) -> usize {
        self.height
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        let is_defined = self.model.residuals(x, out);
        self.set_aside.iter().for_each(|singleton| out[singleton.row] = 0.0);
        is_defined
    }

    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        if !self.model.linearize(x, self.height, out) {
            return false;
        }
        for &Singleton { row, .. } in self.set_aside {
            out.residuals[row] = 0.0;
            out.jacobian[self.pattern().span(row)].fill(0.0);
        }
        true
    }

    fn bounds(&self) -> &[Bounds] {
        self.bounds
    }

    fn project(&mut self, x: &mut [f64]) {
        self.sequence.into_iter().for_each(|sequence| sequence.apply(self.model, x, self.bounds));
    }

    fn is_interrupted(&self) -> bool {
        self.model.is_interrupted()
    }

    fn charge(&mut self, work: usize) {
        self.model.work += work;
    }
}

/// Newton's steps for rows of any shape: spare rows are left out, and free unknowns stay where they are.
pub(super) struct Independent<'r>(pub &'r mut Rank, pub RankQuery);

impl Factorization<Rows<'_, '_, '_>> for Independent<'_> {
    fn factor(&mut self, rows: &mut Rows, x: &[f64], _: &[f64], residuals: &mut [f64]) -> ControlFlow<Termination> {
        let Self(rank, query) = self;
        if !rank.find(rows.model, x, *query) {
            return Break(Termination::Undefined);
        }
        residuals.copy_from_slice(&rank.linearization.residuals);
        if rank.linearization.is_root() { Break(Termination::Converged) } else { Continue(()) }
    }

    fn solve(&mut self, right: &[f64], change: &mut [f64]) -> bool {
        self.0.solve(right, change)
    }
}
