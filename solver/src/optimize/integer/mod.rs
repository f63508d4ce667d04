//! Whole numbers: a tree of domains, searched for all its points or for the best.

mod bound;
mod exhaustive;
mod lattice;
mod listing;
mod mixed;
mod tree;

pub(super) use self::exhaustive::try_all;
pub(super) use self::listing::{Listing, Remainder, list};
use super::linear::{Cone, cost_of};
use super::model::{Context, Formulation, Goal, Verdict};

/// The best point of a model with integers.
pub(super) fn solve(model: &Formulation, goal: Goal, context: &mut Context) -> Verdict {
    if lattice::is_empty(model) {
        return Verdict::Infeasible;
    }
    let mut endless = Cone::endless(model);
    // With rational data, some multiple of a ray leads from one whole point to the next.
    if let Ok(Some(_)) = endless.descent(&cost_of(Some(goal))) {
        return match list(model, 1, &mut Remainder::Search, context) {
            Ok(_) => Verdict::Unattained(f64::NEG_INFINITY),
            Err(verdict) => verdict,
        };
    }
    let mut verdict = mixed::solve(model, goal, context).unwrap_or_else(|| bound::solve(model, goal, context));
    if let Verdict::Best(best) = &mut verdict {
        endless.hold(goal.unknown);
        let Ok(finite) = endless.fixed() else { return Verdict::Unknown };
        best.fixed.iter_mut().zip(finite).for_each(|(fixed, is_finite)| *fixed &= is_finite);
    }
    verdict
}
