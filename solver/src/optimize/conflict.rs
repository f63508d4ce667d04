//! A small set of rules that cannot hold together, by a deletion filter.

use super::domains::Domains;
use super::integer::{Remainder, list};
use super::linear::{self, LinearProgram, NoOptimum};
use super::model::{Context, Formulation, Verdict};
use super::rule::Source;

/// The nodes that one trial in whole numbers may take.
const TRIAL_NODES: u64 = 200;
/// The rules, summed over all trials, after which the set is left as it is.
const EFFORT: usize = 500_000;

/// Whether intervals or the linear rules alone show that there is no real point.
pub(super) fn is_refuted(model: &Formulation, context: &mut Context) -> bool {
    if model.is_linear() {
        return matches!(linear::solve(model, None, context), Verdict::Infeasible);
    }
    Domains::of(model, context).is_none() || LinearProgram::of(model).solve(&[]) == Err(NoOptimum::Infeasible)
}

/// The equations and the constraints of a conflict in a model that is known to have no point.
pub(super) fn conflict(model: &Formulation, context: &mut Context) -> (Vec<usize>, Vec<usize>) {
    let needs_integers = !model.integers.is_empty() && !is_refuted(model, context);
    let mut kept: Vec<usize> = (0..model.rules.len()).collect();
    let (mut chunk, mut effort) = (kept.len().div_ceil(2), 0);
    // Runs of rules go first, so that few trials see the whole of a large model.
    while chunk > 0 {
        let mut end = kept.len();
        while end > 0 && effort < EFFORT && !context.is_interrupted() {
            let start = end.saturating_sub(chunk);
            let rest = [&kept[..start], &kept[end..]].concat();
            let trial = model.keeping(&rest, context);
            context.nodes = TRIAL_NODES;
            let is_conflict = is_refuted(&trial, context)
                || (needs_integers
                    && matches!(list(&trial, 1, &mut Remainder::Search, context), Err(Verdict::Infeasible)));
            effort += rest.len() * (1 + (TRIAL_NODES - context.nodes) as usize / 10);
            if is_conflict {
                kept = rest;
            }
            end = start;
        }
        chunk = if chunk == 1 { 0 } else { chunk.div_ceil(2) };
    }
    let (mut equations, mut constraints) = (Vec::new(), Vec::new());
    for at in kept {
        match model.rules[at].source {
            Source::Equation(position) => equations.push(position),
            Source::Constraint(position) => constraints.push(position),
        }
    }
    (equations, constraints)
}
