//! From a query to its plan.

use crate::{Body, Failure, Goals, NoPlan, Plan, Problem, Query, TheoryId, chain, schedule};

/// The steps that compute the goals of `query`, and those that check them.
pub fn plan(problem: &dyn Problem, query: &Query) -> Result<Plan, Failure> {
    let id = TheoryId::ROOT;
    let theory = problem.theory(id);
    let mut favoured = vec![false; theory.slot_count()];
    for slot in query.goals.slots().iter().chain(&theory.guessed) {
        favoured[slot.index()] = true;
    }
    let usable = |axiom| theory.axiom(axiom).subtasks.is_empty() && !query.stuck.iter().any(|set| set == &[axiom]);
    let links = chain::close(problem, id, &query.known, &favoured, usable);

    let mut reached = vec![false; theory.slot_count()];
    for slot in query.known.iter().chain(links.iter().flat_map(|link| &link.outputs)) {
        reached[slot.index()] = true;
    }
    let (outputs, missed): (Vec<_>, Vec<_>) = query.goals.slots().iter().partition(|goal| reached[goal.index()]);
    if matches!(query.goals, Goals::All(_)) && !missed.is_empty() {
        return Err(Failure::NoPlan(NoPlan { goals: missed, ..NoPlan::default() }));
    }
    let steps = schedule::with_checks(problem, id, query, chain::prune(theory, links, &outputs));
    Ok(Plan { bodies: vec![Body { theory: id, inputs: query.known.clone(), captures: Vec::new(), steps, outputs }] })
}
