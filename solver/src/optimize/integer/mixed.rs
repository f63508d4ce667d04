//! Linear models with integers, by the back end's branch and bound.

use crate::optimize::domains::Domains;
use crate::optimize::linear::{LinearProgram, NoOptimum, cost_of};
use crate::optimize::model::{Context, Formulation, Goal, Verdict};
use crate::optimize::rule::{Line, Relation};
use crate::optimize::solve_reals;
use crate::{Bounds, optimize::Best};

/// The back end's integers have 32 bits, so an answer beyond this may have met their end.
const LARGEST: f64 = 1e9;
/// An endless range gets no more nodes than this.
const ENDLESS_NODES: u64 = 200_000;
/// The search for a tie gets this many nodes, and a few times what the answer took.
const TIE_NODES: u64 = 2_000;

/// The best point; `None` if the model is not of this kind, or the back end's answer does not stand up.
pub(super) fn solve(
    model: &Formulation,
    program: &LinearProgram,
    goal: Goal,
    context: &mut Context,
) -> Option<Verdict> {
    (model.is_linear() && model.rules.iter().all(|rule| rule.relation != Relation::Differs)).then_some(())?;
    let Some(domains) = Domains::of(model, context) else { return Some(Verdict::Infeasible) };
    let mut program = program.clone();
    model.integers.iter().for_each(|&at| program.bounds[at] = domains.bounds[at]);
    let is_bounded = model.integers.iter().all(|&at| domains.bounds[at].is_finite());
    let allowed = if is_bounded { context.nodes } else { context.nodes.min(ENDLESS_NODES) };
    let mut left = allowed;
    let result = program.solve_in_whole_numbers(&cost_of(Some(goal)), &model.integers, &mut left);
    context.nodes -= allowed - left;
    let rough = match result {
        Ok(point) if model.integers.iter().all(|&at| point[at].abs() < LARGEST) => point,
        Err(NoOptimum::Infeasible) if is_bounded => return Some(Verdict::Infeasible),
        Err(NoOptimum::Limit) if is_bounded => return Some(Verdict::Limit),
        _ => return None,
    };
    let Verdict::Best(mut best) = solve_reals(&model.holding(&rough, context), Some(goal), context) else {
        return None;
    };
    let size = goal.cost(&best.point).abs().max(program.scales[goal.unknown]);
    // An integer that is only nearly whole, times a large coefficient, can buy a cost that no whole point has.
    ((goal.cost(&best.point) - goal.cost(&rough)).abs() <= 1e-9 * size).then_some(())?;
    let nodes = TIE_NODES.saturating_add((allowed - left).saturating_mul(4));
    if let Some(other) = rival(model, program, goal, &best, nodes, context) {
        let gain = goal.cost(&best.point) - goal.cost(&other.point);
        (gain <= 1e-12 * size).then_some(())?;
        if gain >= -1e-12 * size {
            best = best.tied_with(other, model);
        }
    }
    Some(Verdict::Best(best))
}

/// A point with other integers than `best` and about the same cost.
fn rival(
    model: &Formulation,
    mut program: LinearProgram,
    goal: Goal,
    best: &Best,
    mut nodes: u64,
    context: &mut Context,
) -> Option<Best> {
    let (cost, level) = (cost_of(Some(goal)), goal.cost(&best.point));
    let margin = 1e-9 * level.abs().max(program.scales[goal.unknown]);
    program.lines.push(Line::new(cost.clone(), -level - margin, Relation::AtMost));
    // One line says that some integer leaves the bound that it lies on. The others can go either way.
    let mut leaves_bound = Line::new(Vec::new(), 1.0, Relation::AtMost);
    let mut departures = Vec::new();
    for &at in model.integers.iter() {
        let (Bounds { low, high }, value) = (program.bounds[at], best.point[at]);
        if low < value && value < high {
            departures
                .extend([1.0, -1.0].map(|sign| Line::new(vec![(at, sign)], 1.0 - sign * value, Relation::AtMost)));
        } else if low < high {
            let sign = if value == low { -1.0 } else { 1.0 };
            leaves_bound.terms.push((at, sign));
            leaves_bound.constant -= sign * value;
        }
    }
    departures.push(leaves_bound);
    departures.into_iter().find_map(|line| {
        program.lines.push(line);
        let result = program.solve_in_whole_numbers(&cost, &model.integers, &mut nodes);
        program.lines.pop();
        match solve_reals(&model.holding(&result.ok()?, context), Some(goal), context) {
            Verdict::Best(other) => Some(other),
            _ => None,
        }
    })
}
