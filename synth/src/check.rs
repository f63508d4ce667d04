//! Checks a plan against the axioms. It shares no code with the planner.

use crate::{
    Action, Axiom, BlockKind, Body, BodyId, Goals, Kind, Plan, Problem, Query, SlotId, Step, Theory, TheoryId,
};
use hashbrown::{HashMap, HashSet};

/// A rule that a plan breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("body {} of the plan breaks the rule that {rule}", body.0)]
pub struct Flaw {
    pub body: BodyId,
    pub rule: &'static str,
}

type Soundness = Result<(), &'static str>;
type Set = HashSet<SlotId>;

fn require(holds: bool, rule: &'static str) -> Soundness {
    if holds { Ok(()) } else { Err(rule) }
}

/// Whether `plan` is a proof of the goals of `query`, in which no subtask reads a value that the plan
/// computed from an old value of one of its inputs, other than those that it lists as fitted.
pub fn check(problem: &dyn Problem, query: &Query, plan: &Plan) -> Result<(), Flaw> {
    let at = |index: usize| move |rule| Flaw { body: BodyId(index as u32), rule };
    root(query, plan).map_err(at(0))?;
    for (index, body) in plan.bodies.iter().enumerate() {
        steps(problem, plan, body).map_err(at(index))?;
    }
    // Bodies are taken after the dependent ones that they call; any that are left over form a cycle.
    let mut callers = vec![Vec::new(); plan.bodies.len()];
    let mut waits = vec![0; plan.bodies.len()];
    for (index, body) in plan.bodies.iter().enumerate() {
        for callee in body.steps.iter().flat_map(|step| dependent(problem.theory(body.theory), step)) {
            callers[callee].push(index);
            waits[index] += 1;
        }
    }
    let mut ready: Vec<_> = (0..waits.len()).filter(|&index| waits[index] == 0).collect();
    let mut barred = vec![HashMap::new(); plan.bodies.len()];
    while let Some(index) = ready.pop() {
        let body = &plan.bodies[index];
        barred[index] = freshness(problem.theory(body.theory), body, &barred).map_err(at(index))?;
        for &caller in &callers[index] {
            waits[caller] -= 1;
            ready.extend((waits[caller] == 0).then_some(caller));
        }
    }
    let cyclic = waits.iter().position(|&count| count > 0);
    cyclic.map_or(Ok(()), |index| Err(at(index)("only independent subtasks recurse")))
}

fn root(query: &Query, plan: &Plan) -> Soundness {
    let root = plan.bodies.first().ok_or("there is a root")?;
    let starts = root.theory == TheoryId::ROOT && root.inputs == query.known && root.captures.is_empty();
    require(starts, "the root starts from the known slots")?;
    let goals: Set = query.goals.slots().iter().copied().collect();
    let answers = match &query.goals {
        Goals::All(goals) => root.outputs == *goals,
        Goals::Any(_) => root.outputs.iter().all(|slot| goals.contains(slot)),
        Goals::Toward(_) => root.steps.iter().filter(|step| step.needed).count() == 1,
    };
    require(answers, "the root gives the goals")
}

fn steps(problem: &dyn Problem, plan: &Plan, body: &Body) -> Soundness {
    let theory = problem.theory(body.theory);
    let mut bound = Set::new();
    let bind =
        |bound: &mut Set, slots: &[SlotId]| require(slots.iter().all(|&it| bound.insert(it)), "a slot is bound once");
    bind(&mut bound, &body.inputs)?;
    bind(&mut bound, &body.captures)?;
    for step in &body.steps {
        require(step.axioms().iter().all(|id| id.index() < theory.axioms().len()), "axioms exist")?;
        let axioms: Vec<&Axiom> = step.axioms().iter().map(|&id| theory.axiom(id)).collect();
        require(step.needed || axioms.iter().all(|it| it.kind != Kind::Procedure), "checking runs no program")?;
        match &step.action {
            Action::Check(_) => {
                require(matches!(axioms[0].kind, Kind::Equation | Kind::Constraint), "only laws are checked")?
            }
            Action::Apply { outputs, subtasks, .. } => {
                let axiom = axioms[0];
                let gives = |slot| axiom.outputs.contains(slot) || axiom.weak.contains(slot);
                require(!outputs.is_empty() && outputs.iter().all(gives), "a step gives what its axiom does")?;
                require(axiom.inputs.iter().all(|slot| bound.contains(slot)), "inputs are bound")?;
                let lacking = axiom.weak.iter().filter(|slot| !bound.contains(*slot)).count();
                require(lacking <= 1, "at most one weak slot is unbound")?;
                calls(problem, plan, body, &axioms, subtasks, &bound)?;
            }
            Action::Block { .. } => {}
        }
        bind(&mut bound, step.outputs())?;
        if let Action::Block { kind, unknowns, subtasks, .. } = &step.action {
            calls(problem, plan, body, &axioms, subtasks, &bound)?;
            let captured = dependent(theory, step).flat_map(|id| plan.bodies[id].captures.iter().copied());
            block(*kind, &axioms, unknowns, captured)?;
        }
        require(axioms.iter().flat_map(|it| it.operands()).all(|it| bound.contains(&it)), "operands are bound")?;
    }
    require(body.outputs.iter().all(|slot| bound.contains(slot)), "outputs are bound")
}

fn calls(
    problem: &dyn Problem,
    plan: &Plan,
    caller: &Body,
    axioms: &[&Axiom],
    ids: &[BodyId],
    bound: &Set,
) -> Soundness {
    let subtasks = axioms.iter().flat_map(|axiom| &axiom.subtasks);
    require(ids.len() == subtasks.clone().count(), "each subtask has a body")?;
    for (subtask, id) in subtasks.zip(ids) {
        let body = plan.bodies.get(id.0 as usize).filter(|_| id.0 > 0).ok_or("each subtask has a body")?;
        let fits = body.theory == subtask.theory.unwrap_or(caller.theory)
            && body.inputs[..] == subtask.inputs[..]
            && body.outputs[..] == subtask.outputs[..];
        require(fits, "a body has the pattern of its subtask")?;
        let is_there =
            |slot| subtask.theory.map_or(bound.contains(slot), |id| problem.theory(id).initial.contains(slot));
        require(body.captures.iter().all(is_there), "what is captured has a value")?;
    }
    Ok(())
}

fn block(kind: BlockKind, axioms: &[&Axiom], unknowns: &[SlotId], captured: impl Iterator<Item = SlotId>) -> Soundness {
    let is_law = |axiom: &&Axiom| axiom.kind != Kind::Structure;
    require(!unknowns.is_empty() && axioms.iter().all(is_law), "a block solves laws for unknowns")?;
    let touched: Set =
        axioms.iter().flat_map(|it| it.operands().chain(it.outputs.iter().copied())).chain(captured).collect();
    require(unknowns.iter().all(|slot| touched.contains(slot)), "each unknown occurs in its block")?;
    // A row says how a weak slot follows from the others, or what one output is.
    let rows = |it: &&Axiom| usize::from(!it.weak.is_empty()) + it.outputs.len();
    let equations: usize = axioms.iter().map(rows).sum();
    require(kind != BlockKind::Matched || equations >= unknowns.len(), "a matched block has enough equations")
}

/// The bodies of the dependent subtasks of a step.
fn dependent<'p>(theory: &'p Theory, step: &'p Step) -> impl Iterator<Item = usize> + 'p {
    let ids = match &step.action {
        Action::Apply { subtasks, .. } | Action::Block { subtasks, .. } => &subtasks[..],
        Action::Check(_) => &[],
    };
    step.axioms()
        .iter()
        .flat_map(|&id| &theory.axiom(id).subtasks)
        .zip(ids)
        .filter(|(subtask, _)| subtask.theory.is_none())
        .map(|(_, id)| id.0 as usize)
}

/// For each capture of `body`, the slots that it must not have been computed from; `barred` has the same for other bodies.
fn freshness(
    theory: &Theory,
    body: &Body,
    barred: &[HashMap<SlotId, Set>],
) -> Result<HashMap<SlotId, Set>, &'static str> {
    let mut own = HashMap::<SlotId, Set>::new();
    for step in body.steps.iter().rev() {
        let passed: Set = step.outputs().iter().filter_map(|slot| own.remove(slot)).flatten().collect();
        let captures: Vec<_> = dependent(theory, step).flat_map(|callee| &barred[callee]).collect();
        for &(&slot, slots) in &captures {
            own.entry(slot).or_default().extend(slots.iter());
        }
        // An optimum, an open block or one with subtasks is not solved again, so its values stand as givens.
        if passed.is_empty()
            || matches!(&step.action, Action::Block { kind, subtasks, .. } if *kind != BlockKind::Matched || !subtasks.is_empty())
        {
            continue;
        }
        let outputs: Set = step.outputs().iter().copied().collect();
        let axioms = step.axioms().iter().map(|&id| theory.axiom(id)).filter(|it| it.kind != Kind::Constraint);
        for slot in axioms.flat_map(Axiom::operands).chain(captures.iter().map(|(slot, _)| **slot)) {
            if !outputs.contains(&slot) {
                require(!passed.contains(&slot), "no subtask reads what was computed from an old input")?;
                own.entry(slot).or_default().extend(&passed);
            }
        }
    }
    let of = |slot: &SlotId| (*slot, own.remove(slot).into_iter().flatten().chain(body.inputs.clone()).collect());
    Ok(body.captures.iter().filter(|slot| !body.fitted.contains(slot)).map(of).collect())
}
