//! What the iterations need to know of a system, and how they end.

use super::Scales;
use crate::Bounds;
use crate::linear::Pattern;
use crate::tolerances::SHARE_TO_BOUND;

/// Residuals that are to vanish, or to be least, as functions of some unknowns.
///
/// How they are computed is not seen from here: by expressions, by a procedure with derivatives of its own, or in
/// longer numbers. All rows are asked for at once, so that they can be evaluated in batches.
pub trait Problem {
    /// Where the Jacobian may have entries. It stays the same during an iteration.
    fn pattern(&self) -> &Pattern;

    /// The number of residuals, which belong to the first rows of the pattern.
    fn height(&self) -> usize {
        self.pattern().height()
    }

    /// Fills `out` with the residuals. False where one is undefined or not finite; a step to there is shortened.
    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool;

    /// Replaces `out` by the residuals and their derivatives. False where [`residuals`](Self::residuals) is.
    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool;

    /// The range of each unknown, or nothing. An unknown that is inside its range stays so.
    fn bounds(&self) -> &[Bounds] {
        &[]
    }

    /// The units in which Newton's steps from `x` are measured.
    fn scales(&self, x: &[f64]) -> Scales {
        Scales::of(x)
    }

    /// May move a trial point of a damped step, as onto the rows that it can solve itself.
    fn project(&mut self, _x: &mut [f64]) {}

    /// Whether a residual only has to be zero or less. Only [`LeastSquares`](super::LeastSquares) asks.
    fn is_inequality(&self, _row: usize) -> bool {
        false
    }

    /// Whether to stop with [`Termination::Interrupted`]. It is asked before every step.
    fn is_interrupted(&self) -> bool {
        false
    }

    /// Is told of about how many operations a factorization took, for a problem that has a budget.
    fn charge(&mut self, _work: usize) {}
}

/// A [`Problem`] to first order at one point.
#[derive(Debug, Default)]
pub struct Linearization {
    /// One for each row.
    pub residuals: Vec<f64>,
    /// The entries, in the order of the pattern.
    pub jacobian: Vec<f64>,
    /// About how large the terms of each row are, which says how its residual is rounded. Zero if that is not known.
    pub sizes: Vec<f64>,
}

impl Linearization {
    /// Makes it empty, and keeps its memory.
    pub fn clear(&mut self) {
        self.residuals.clear();
        self.jacobian.clear();
        self.sizes.clear();
    }

    /// Whether every residual is as small as rounding lets it be.
    pub fn is_root(&self) -> bool {
        self.residuals.iter().zip(&self.sizes).all(|(residual, size)| residual.abs() <= f64::EPSILON * size)
    }
}

/// Why an iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Termination {
    /// The residuals, or the steps, have fallen to rounding.
    Converged,
    /// No step makes progress. Least squares end so at a minimum that is no root.
    Stalled,
    /// A residual has no value.
    Undefined,
    /// The Jacobian gave no finite step.
    Singular,
    /// The steps were used up.
    Exhausted,
    /// [`Problem::is_interrupted`] said so.
    Interrupted,
}

/// `from + change`, but only most of the way to a bound that this would cross.
pub(super) fn advance(from: f64, change: f64, bounds: Option<&Bounds>) -> f64 {
    match bounds {
        Some(bounds) if bounds.contains(from) && !bounds.contains(from + change) => {
            from + SHARE_TO_BOUND * (bounds.nearest(from + change) - from)
        }
        _ => from + change,
    }
}
