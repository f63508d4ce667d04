//! Why goals are out of reach, and what else to give.

use super::{list, names};
use crate::logic::{atom, slot};
use crate::program::{Instruction, Subprogram};
use crate::{Fault, Layout, Planner, Status};
use classes::{ClassId, NodeId, OpenSize, SlotId, Type};
use solver::system::{Points, ValueId};
use std::sync::Arc;
use synth::{FailedSubtask, Failure, Kind, NoPlan, Query, TheoryId};

const MOST_SUBTASKS: usize = 4;

/// Why the goals cannot be computed from `given`.
pub fn no_plan(planner: &Planner, layout: &Arc<Layout>, given: &[SlotId], failure: &Failure) -> Fault {
    let Failure::NoPlan(no_plan) = failure else {
        return Fault::limit("the work of searching for a plan", planner.work_limit, "--max-search");
    };
    let goals = names(layout, no_plan.goals.iter().copied().map(slot));
    let goals = match (goals.is_empty(), no_plan.goals.is_empty()) {
        (true, true) => "any further component".to_owned(),
        (true, false) => "the subtasks of this relation".to_owned(),
        _ => goals,
    };
    let message = format!("cannot compute {goals} of {} {}", layout.class().name, from(layout, given));
    let notes = no_plan.subtasks.iter().take(MOST_SUBTASKS).filter_map(|failed| subtask(planner, layout, failed));
    let help = help(layout, no_plan).or_else(|| (no_plan.goals.len() > 1).then(|| "give some of these too".to_owned()));
    let notes = notes.chain(needs_start(layout, no_plan));
    notes.fold(Fault::new(Status::Underdetermined, message), Fault::with_note).with_help(help)
}

/// Why the laws over arrays cannot be laid out. `nodes` are all that they lack, and `first` is the first of those.
pub fn open_size(layout: &Layout, first: &OpenSize, nodes: impl Iterator<Item = NodeId>) -> Fault {
    let is_array = |node: &NodeId| matches!(layout.node_type(*node), Some(Type::Array { .. }));
    let (arrays, numbers): (Vec<_>, Vec<_>) = nodes.partition(is_array);
    let [arrays, numbers] =
        [arrays, numbers].map(|nodes| list(nodes.into_iter().map(|node| format!("`{}`", layout.node_name(node)))));
    let class = &layout.class().name;
    let (message, help) = match (numbers.is_empty(), arrays.is_empty()) {
        (true, _) => (
            format!("the length of {arrays} of {class} is not known"),
            "give a list, with `nil` for each element that is to be found, or declare a length, as in `array n of num`"
                .to_owned(),
        ),
        (false, has_none) => (
            format!("cannot compute {numbers} of {class}, on which a size or an index depends"),
            format!("give {numbers}{}", if has_none { String::new() } else { format!(", or a list for {arrays}") }),
        ),
    };
    Fault::new(Status::Underdetermined, message).at(first.span).with_help(help)
}

/// Tells of goals that a program could be solved for.
fn needs_start(layout: &Layout, no_plan: &NoPlan) -> Option<String> {
    let goals = Some(names(layout, no_plan.unstarted.iter().copied().map(slot))).filter(|names| !names.is_empty())?;
    Some(format!("a programmed relation may be solved backwards for {goals}, given a `guess` or two bounds"))
}

fn from(layout: &Layout, given: &[SlotId]) -> String {
    match names(layout, given.iter().copied()) {
        none if none.is_empty() => "with nothing given".to_owned(),
        given => format!("from {given}"),
    }
}

fn help(layout: &Layout, no_plan: &NoPlan) -> Option<String> {
    let plain = |slots: &[synth::SlotId]| {
        let mut slots = slots.to_vec();
        slots.sort_by_cached_key(|&atom| (layout.model.path(layout.model.slot_node(slot(atom))).len(), atom));
        list(slots.into_iter().map(|atom| layout.name(slot(atom))))
    };
    let one_of: Vec<_> = no_plan.one_of.iter().copied().filter(|&atom| !layout.is_generated(slot(atom))).collect();
    match (&one_of[..], &no_plan.together[..]) {
        ([], []) => None,
        ([_], _) => Some(format!("also give {}", plain(&one_of))),
        ([], [_]) => Some(format!("also give {}, for example", plain(&no_plan.together))),
        ([], together) => Some(format!("also give {} more, for example: {}", together.len(), plain(together))),
        (one_of, _) => Some(format!("give one more of: {}", plain(one_of))),
    }
}

fn subtask(planner: &Planner, root: &Arc<Layout>, failed: &FailedSubtask) -> Option<String> {
    let layout_of =
        |id: TheoryId| if id == TheoryId::ROOT { Some(root.clone()) } else { planner.layout(ClassId(id.0)).ok() };
    let layout = layout_of(failed.theory)?;
    let task = layout.theory().axiom(failed.axiom).subtasks.get(failed.position)?;
    let inner = task.theory.map_or(Some(layout.clone()), layout_of)?;
    let named = |atoms: &[synth::SlotId]| names(&inner, atoms.iter().copied().map(slot));
    let place = layout.law(failed.axiom).map(|law| format!(" at {}", layout.catalog.sources().place(law.span)));
    let inputs = if task.inputs.is_empty() { String::new() } else { format!(" from {}", named(&task.inputs)) };
    let class = task.theory.map(|_| format!(" of {}", inner.class().name)).unwrap_or_default();
    let lacking =
        if failed.lacking.is_empty() { String::new() } else { format!(", for lack of {}", named(&failed.lacking)) };
    Some(format!(
        "the subtask{} cannot compute {}{class}{inputs}{lacking}",
        place.unwrap_or_default(),
        named(&failed.unreached)
    ))
}

/// Replaces advice that comes from counting equations with that from their rank, where the block is
/// all that bears on the goals.
pub(crate) fn sharpen(no_plan: &mut NoPlan, body: &Subprogram, step: &Instruction, freedom: &Points) {
    let unknowns: Vec<_> = step.writes.iter().map(|at| atom(body.slot(at))).collect();
    let positions: hashbrown::HashMap<_, _> = unknowns.iter().copied().zip((0..).map(ValueId)).collect();
    let Some(goals) = no_plan.goals.iter().map(|goal| positions.get(goal).copied()).collect::<Option<Vec<_>>>() else {
        return;
    };
    let inside: hashbrown::HashSet<_> = step.axioms.iter().collect();
    let bears = |axiom: &synth::Axiom| {
        axiom.kind != Kind::Constraint
            && axiom.weak.iter().chain(&axiom.outputs).any(|slot| positions.contains_key(slot))
    };
    if body.layout.theory().axioms().any(|(id, axiom)| bears(axiom) && !inside.contains(&id)) {
        return;
    }
    let advice = freedom.advice(&goals);
    let atoms = |ids: Vec<ValueId>| ids.into_iter().filter_map(|id| unknowns.get(id.index()).copied()).collect();
    (no_plan.one_of, no_plan.together) = (atoms(advice.one_of), atoms(advice.together));
}

/// Why none of `goals` that is not given can be computed.
pub fn nothing_follows(planner: &Planner, layout: &Arc<Layout>, given: &[SlotId], goals: Vec<synth::SlotId>) -> Fault {
    let known: hashbrown::HashSet<_> = given.iter().copied().map(atom).collect();
    let missing: Vec<_> = goals.into_iter().filter(|goal| !known.contains(goal)).collect();
    let advice = |goal: &synth::SlotId| {
        let query = Query::new(given.iter().copied().map(atom), [*goal]);
        let lack = planner.advise(layout, &query).ok().filter(|lack| !lack.goals.is_empty())?;
        let help = help(layout, &lack).map(|help| format!("for `{}`, {help}", layout.name(slot(*goal))));
        (help.is_some() || !lack.unstarted.is_empty()).then_some((help, lack))
    };
    let (help, NoPlan { subtasks, unstarted, .. }) = missing.iter().take(8).find_map(advice).unwrap_or_default();
    let lack = NoPlan { goals: missing, subtasks, unstarted, ..NoPlan::default() };
    no_plan(planner, layout, given, &Failure::NoPlan(lack)).with_help(help)
}
