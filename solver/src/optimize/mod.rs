//! Best values, and solutions in whole numbers.
//!
//! | step | modules |
//! | --- | --- |
//! | put in the known values, and find what is linear | `rule`, `line`, `model` |
//! | narrow the ranges of the unknowns | `domains` |
//! | linear programs | `linear`, on `simplex` |
//! | nonlinear problems, locally | `smooth` |
//! | whole numbers, with either of those for the reals | `integer` |
//! | say why there is no solution | `conflict` |

mod answer;
mod choice;
mod conflict;
mod domains;
mod integer;
mod line;
mod linear;
mod memo;
mod model;
mod rule;
mod simplex;
mod smooth;

pub use self::answer::{Best, Enumerated, Optimized, Sense};
pub use self::choice::has_choices;
use self::conflict::{conflict, is_refuted};
use self::integer::{Listing, Remainder};
use self::model::{Context, Formulation, Goal, Verdict};
use self::rule::{Relation, Source};
use crate::system::{Block, Procedures, Solved, Start, System, ValueId};
use crate::{Inverter, Scratch};

/// What one node of a search counts against [`Start::work_limit`].
const NODE_WORK: u64 = 1000;

/// The point of `system` at which `objective` is least or greatest.
pub fn optimize(
    system: &System,
    objective: ValueId,
    sense: Sense,
    start: &Start,
    inverter: &Inverter,
    procedures: &mut Procedures,
    scratch: &mut Scratch,
) -> Optimized {
    let procedures = &mut memo::remembering(procedures);
    let choices = choice::Choices::of(system, start);
    let Some(choices) = &choices else {
        return best_point(system, (objective, sense), false, start, inverter, procedures, scratch);
    };
    let (aim, start) = ((choices.objective(objective), sense), &choices.start(start));
    choices.optimized(best_point(&choices.system, aim, true, start, inverter, procedures, scratch))
}

fn best_point(
    system: &System,
    (objective, sense): (ValueId, Sense),
    has_choices: bool,
    start: &Start,
    inverter: &Inverter,
    procedures: &mut Procedures,
    scratch: &mut Scratch,
) -> Optimized {
    let context = &mut Context { procedures, scratch, nodes: start.work_limit / NODE_WORK };
    let sign = if sense == Sense::Minimize { 1.0 } else { -1.0 };
    let goal = (objective.index() < system.unknowns).then_some(Goal { unknown: objective.index(), sign });
    let model = Formulation { has_choices, ..Formulation::new(system, start, context).aiming_at(goal) };
    let (model, mut result) = sharply_then_loosely(model, context, |model, context| {
        let try_all = |goal| integer::try_all(model, goal, (system, start, inverter), context);
        let tried = goal.filter(|_| has_choices).and_then(try_all);
        match tried.map_or_else(|| solve(model, goal, context), Verdict::Best) {
            Verdict::Best(best) => Ok(best),
            verdict => Err(verdict),
        }
    });
    if matches!(result, Err(Verdict::Unknown)) && model.integers.is_empty() && !model.is_linear() {
        // Solving the equations alone may prove a conflict, or give the start that was lacking.
        match Block::new(system.clone(), inverter).solve(start, context.procedures, context.scratch) {
            Solved::Infeasible { equations, constraints, .. } => {
                return Optimized::Infeasible { equations, constraints };
            }
            Solved::Points(found) => {
                if let Some(Verdict::Best(best)) =
                    found.points.first().map(|at| smooth::solve_from(&model, goal, at, context))
                {
                    result = Ok(best);
                }
            }
            Solved::NotConverged { .. } => {}
        }
    }
    match result {
        Ok(best) | Err(Verdict::Best(best)) => {
            Optimized::Best(Best { binding: binding(&model, &best, context), ..best })
        }
        Err(Verdict::Unattained(_)) => Optimized::Unbounded,
        Err(Verdict::Receding(point)) => {
            match goal.filter(|&goal| smooth::is_unattained(&model, goal, &point, context)) {
                Some(_) => Optimized::Unbounded,
                None => Optimized::Receding,
            }
        }
        Err(Verdict::Infeasible) => {
            let (equations, constraints) = conflict(&model, context);
            Optimized::Infeasible { equations, constraints }
        }
        Err(Verdict::Unknown) => Optimized::NotConverged,
        Err(Verdict::Limit) => Optimized::Limit,
    }
}

/// The solutions of a system that holds some unknowns to whole values: up to two, or with [`Start::more`] up to 10,000.
pub fn enumerate(
    system: &System,
    start: &Start,
    inverter: &Inverter,
    procedures: &mut Procedures,
    scratch: &mut Scratch,
) -> Enumerated {
    if let Some(choices) = choice::Choices::of(system, start) {
        return choices.enumerated(enumerate(&choices.system, &choices.start(start), inverter, procedures, scratch));
    }
    let context = &mut Context { procedures, scratch, nodes: start.work_limit / NODE_WORK };
    let mut remainder = Remainder::Roots { system, start, inverter, block: None };
    let (model, result) = sharply_then_loosely(Formulation::new(system, start, context), context, |model, context| {
        integer::list(model, if start.more { usize::MAX } else { 2 }, &mut remainder, context)
    });
    match result {
        Ok(Listing { points, fixed, complete }) => Enumerated::Points { points, fixed, complete },
        Err(Verdict::Infeasible) => {
            let (equations, constraints) = conflict(&model, context);
            Enumerated::Infeasible { equations, constraints }
        }
        Err(Verdict::Limit) => Enumerated::Limit,
        Err(_) => Enumerated::NotConverged,
    }
}

/// The equations and constraints of `system` that are proved to conflict, if a short search finds any.
pub fn refute(system: &System, start: &Start, scratch: &mut Scratch) -> Option<(Vec<usize>, Vec<usize>)> {
    let context = &mut Context { procedures: &mut |_, _, _| false, scratch, nodes: 0 };
    let (model, result) = sharply_then_loosely(Formulation::new(system, start, context), context, |model, context| {
        if conflict::is_shown_empty(model, true, context) { Err(Verdict::Infeasible) } else { Ok(()) }
    });
    result.is_err().then(|| conflict(&model, context))
}

/// The tolerance is for rounded data. It is used only when there is no solution without it, so that no answer gains by it.
fn sharply_then_loosely<T>(
    model: Formulation,
    context: &mut Context,
    mut attempt: impl FnMut(&Formulation, &mut Context) -> Result<T, Verdict>,
) -> (Formulation, Result<T, Verdict>) {
    let result = attempt(&model, context);
    if matches!(result, Err(Verdict::Infeasible | Verdict::Unknown))
        && let Some(loose) = model.loosened(context)
        && let second @ (Ok(_) | Err(Verdict::Infeasible | Verdict::Unattained(_) | Verdict::Receding(_))) =
            attempt(&loose, context)
    {
        return (loose, second);
    }
    (model, result)
}

fn solve(model: &Formulation, goal: Option<Goal>, context: &mut Context) -> Verdict {
    match goal {
        _ if model.integers.is_empty() => solve_reals(model, goal, context),
        Some(goal) => integer::solve(model, goal, context),
        None => match integer::list(model, 2, &mut Remainder::Search, context) {
            Ok(Listing { mut points, fixed, .. }) => {
                Verdict::Best(Best { tied: points.len() > 1, ..Best::new(points.swap_remove(0), fixed) })
            }
            Err(verdict) => verdict,
        },
    }
}

/// The best point of a model without integers; without a goal, any point.
fn solve_reals(model: &Formulation, goal: Option<Goal>, context: &mut Context) -> Verdict {
    if !model.pinned.contains(&false) {
        let best = Best::new(model.values.clone(), model.pinned.clone());
        if model.holds_sharply(&best.point, context) { Verdict::Best(best) } else { Verdict::Infeasible }
    } else if model.is_linear() {
        linear::solve(model, goal, context)
    } else if is_refuted(model, context) {
        Verdict::Infeasible
    } else {
        smooth::solve(model, goal, context)
    }
}

/// The constraints `<=` and `>=` whose sides are equal.
fn binding(model: &Formulation, best: &Best, context: &mut Context) -> Vec<usize> {
    let binding = model.rules.iter().zip(&model.gives).filter_map(|(rule, give)| {
        let (Source::Constraint(position), Relation::AtMost) = (rule.source, rule.relation) else { return None };
        let sides = rule.sides.sides(&best.point, context.scratch);
        let size = rule.sides.size(&best.point, 1e-11, context.scratch);
        (!rule.unknowns.is_empty() && sides.right - sides.left <= 1e-11 * size + give).then_some(position)
    });
    binding.collect()
}
