//! A small set of rules that cannot hold together, by a deletion filter. A linear certificate is all but irreducible,
//! since it comes from a basis (Gleeson and Ryan, 1990), so the filter starts from that.

use super::domains::Domains;
use super::integer::{Remainder, list};
use super::linear::{self, LinearProgram, NoOptimum};
use super::model::{Context, Formulation, Verdict};
use super::rule::Source;

/// The nodes that one trial in whole numbers may take.
const TRIAL_NODES: u64 = 200;
/// The rules, summed over all trials, after which the set is left as it is.
const EFFORT: usize = 500_000;
/// A longer certificate is named as it is.
const MOST_FILTERED: usize = 100;

/// Whether the linear rules alone, or intervals, show that there is no real point.
pub(super) fn is_refuted(model: &Formulation, context: &mut Context) -> bool {
    if model.is_linear() && model.rules.iter().any(|rule| rule.relation.is_strict()) {
        return matches!(linear::solve(model, None, context), Verdict::Infeasible);
    }
    (!model.is_linear() && Domains::of(model, context).is_none()) || certified(model).is_some()
}

/// Whether that shows it, or else a short search `in_whole_numbers`.
pub(super) fn is_shown_empty(model: &Formulation, in_whole_numbers: bool, context: &mut Context) -> bool {
    context.nodes = TRIAL_NODES;
    is_refuted(model, context)
        || (in_whole_numbers
            && !model.integers.is_empty()
            && matches!(list(model, 1, &mut Remainder::Search, context), Err(Verdict::Infeasible)))
}

/// The lines of a Farkas certificate, if there is one.
fn certified(model: &Formulation) -> Option<Vec<usize>> {
    let mut program = LinearProgram::of(model);
    matches!(program.solve(&[]), Err(NoOptimum::Infeasible)).then_some(program.conflict)
}

/// Adds the rules that have pinned the unknowns of these. `None` if a procedure has pinned one.
fn with_reasons(model: &Formulation, mut rules: Vec<usize>) -> Option<Vec<usize>> {
    let mut is_kept = vec![false; model.rules.len()];
    while let Some(rule) = rules.pop() {
        if !std::mem::replace(&mut is_kept[rule], true) {
            for &unknown in model.rules[rule].unknowns.iter().filter(|&&unknown| model.pinned[unknown]) {
                rules.push(model.reasons[unknown]?);
            }
        }
    }
    Some((0..is_kept.len()).filter(|&rule| is_kept[rule]).collect())
}

/// The equations and the constraints of a conflict in a model that is known to have no point.
pub(super) fn conflict(model: &Formulation, context: &mut Context) -> (Vec<usize>, Vec<usize>) {
    let certified = certified(model).and_then(|lines| with_reasons(model, lines));
    let needs_integers = certified.is_none() && !model.integers.is_empty() && !is_refuted(model, context);
    // Whether a rule is sharpened for whole numbers may rest on others, so only a real certificate stands alone.
    let is_certified = certified.is_some() && model.integers.is_empty();
    let mut kept = certified.filter(|_| is_certified).unwrap_or_else(|| (0..model.rules.len()).collect());
    let (mut chunk, mut effort) =
        (if is_certified && kept.len() > MOST_FILTERED { 0 } else { kept.len().div_ceil(2) }, 0);
    // Runs of rules go first, so that few trials see the whole of a large model.
    while chunk > 0 {
        let mut end = kept.len();
        while end > 0 && effort < EFFORT && !context.is_interrupted() {
            let start = end.saturating_sub(chunk);
            let rest = [&kept[..start], &kept[end..]].concat();
            let trial = model.keeping(&rest, context);
            let is_conflict = is_shown_empty(&trial, needs_integers, context);
            effort += (rest.len() + model.unknowns()) * (1 + (TRIAL_NODES - context.nodes) as usize / 10);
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
