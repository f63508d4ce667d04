//! The uncertainties of an answer.

use crate::Datum;
use solver::uncertainty::{SourceId, Terms};

/// What the uncertainties of the givens do to one solution.
#[derive(Clone, Debug)]
pub struct Propagation {
    /// Each source, in order, with the name of its given.
    pub sources: Vec<(SourceId, String)>,
    /// One for each single value of the goals, in order.
    pub estimates: Vec<Estimate>,
    /// Why first order may mislead.
    pub doubt: Option<String>,
}

/// A goal, or one element of it, in its unit.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// The position of the goal.
    pub goal: usize,
    pub name: String,
    pub value: f64,
    /// The standard uncertainty; NaN if it is not known.
    pub uncertainty: f64,
    /// To first order.
    pub terms: Terms,
    pub spread: Option<Spread>,
}

/// What samples have shown.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub mean: f64,
    /// It leaves out 2.5% of them on each side.
    pub interval: [f64; 2],
}

impl Propagation {
    /// Those of the goal at a position.
    pub fn of(&self, goal: usize) -> &[Estimate] {
        let start = |goal: usize| self.estimates.partition_point(|estimate| estimate.goal < goal);
        &self.estimates[start(goal)..start(goal + 1)]
    }

    /// The `value` of a goal, with what `change` makes of each of its numbers, and `other` of all else.
    pub fn shaped(
        &self,
        goal: usize,
        value: &Datum,
        change: &dyn Fn(&Datum, &Estimate) -> Datum,
        other: &dyn Fn(&Datum) -> Datum,
    ) -> Datum {
        let mut estimates = self.of(goal).iter();
        value.with_leaves(&mut |leaf| match (leaf, estimates.next()) {
            (Datum::Number(_) | Datum::Quantity(..), Some(estimate)) => change(leaf, estimate),
            _ => other(leaf),
        })
    }

    /// The `value` of a goal with the uncertainties of those numbers that have any.
    pub fn measured(&self, goal: usize, value: &Datum) -> Datum {
        let attach = |leaf: &Datum, estimate: &Estimate| match estimate.uncertainty {
            0.0 => leaf.clone(),
            uncertainty => Datum::Uncertain(Box::new(leaf.clone()), uncertainty),
        };
        self.shaped(goal, value, &attach, &Datum::clone)
    }

    /// The share of each given in the variance to first order, the largest first. It is empty if that is 0 or unknown.
    pub fn budget(&self, estimate: &Estimate) -> Vec<(&str, f64)> {
        let (whole, mut shares) = (estimate.terms.uncertainty(), Vec::<(&str, f64)>::new());
        for (source, name) in self.sources.iter().filter(|_| whole > 0.0) {
            let share = (estimate.terms.get(*source) / whole).powi(2);
            match shares.last_mut().filter(|(last, _)| last == name) {
                Some((_, sum)) => *sum += share,
                None => shares.push((name, share)),
            }
        }
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }
}
