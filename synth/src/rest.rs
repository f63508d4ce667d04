//! What is left unknown when neither chaining nor matching goes any further.

use crate::blocks::Subsystem;
use crate::laws::Axioms;
use crate::waiting::Waiting;
use crate::{AxiomId, Kind, SlotId};
use hashbrown::HashSet;

/// The unknown slots that could help to reach `goals`, the nearest first and the goals among them, and
/// the axioms through which they would. Only axioms that it `follows` count, and only their operands.
pub(crate) fn helpers(
    waiting: &Waiting,
    goals: &[SlotId],
    follows: impl Fn(AxiomId) -> bool,
) -> (Vec<SlotId>, Vec<AxiomId>) {
    walk_back(waiting, goals, follows, false)
}

/// The same as [`helpers`], with what could help to solve the dependent subtasks on the way.
pub(crate) fn helpers_of_subtasks_too(
    waiting: &Waiting,
    goals: &[SlotId],
    follows: impl Fn(AxiomId) -> bool,
) -> (Vec<SlotId>, Vec<AxiomId>) {
    walk_back(waiting, goals, follows, true)
}

fn walk_back(
    waiting: &Waiting,
    goals: &[SlotId],
    follows: impl Fn(AxiomId) -> bool,
    enters: bool,
) -> (Vec<SlotId>, Vec<AxiomId>) {
    let theory = waiting.theory;
    let (mut seen_slots, mut seen_axioms) = (HashSet::new(), HashSet::new());
    let mut is_new = |slot: &SlotId| !waiting.knows(*slot) && seen_slots.insert(*slot);
    let mut slots: Vec<_> = goals.iter().copied().filter(&mut is_new).collect();
    let (mut axioms, mut at) = (Vec::new(), 0);
    while let Some(&slot) = slots.get(at) {
        at += 1;
        for id in theory.giving(slot).filter(|&id| follows(id) && seen_axioms.insert(id)) {
            let axiom = theory.axiom(id);
            let dependent = axiom.subtasks.iter().filter(|subtask| enters && subtask.theory.is_none());
            let posed = dependent.flat_map(|subtask| &subtask.outputs).copied();
            slots.extend(axiom.operands().chain(posed).filter(&mut is_new));
            axioms.push(id);
        }
    }
    (slots, axioms)
}

/// The unknowns and the axioms that are connected with `start`, leaving out the slots already `seen`.
/// `joins` says whether an axiom is connected with one of its slots.
fn connected(
    waiting: &Waiting,
    start: SlotId,
    seen: &mut HashSet<SlotId>,
    joins: impl Fn(AxiomId, SlotId) -> bool,
) -> Subsystem {
    let (mut block, mut axioms, mut rest) = (Subsystem::default(), HashSet::new(), vec![start]);
    while let Some(slot) = rest.pop() {
        if waiting.knows(slot) || !seen.insert(slot) {
            continue;
        }
        block.unknowns.push(slot);
        for id in waiting.theory.touching(slot).filter(|&id| joins(id, slot) && axioms.insert(id)) {
            block.axioms.push(id);
            rest.extend(waiting.theory.axiom(id).slots());
        }
    }
    block.axioms.sort_unstable();
    block.unknowns.sort_unstable();
    block
}

/// An equation that waits for an input, such as a truth value, cannot be solved.
fn is_condition(laws: &Axioms, waiting: &Waiting, id: AxiomId) -> bool {
    laws.kind(id) == Kind::Constraint || laws.kind(id) == Kind::Equation && waiting.has_inputs(id)
}

fn without_constraints(laws: &Axioms, block: &Subsystem) -> Vec<AxiomId> {
    block.axioms.iter().copied().filter(|&id| laws.kind(id) != Kind::Constraint).collect()
}

/// The laws that may yet fix `goals`, or the inputs of programs that lead to them, for some values.
pub(crate) fn open(laws: &Axioms, waiting: &Waiting, goals: &[SlotId]) -> Option<Subsystem> {
    let (wanted, _) = helpers(waiting, goals, |id| laws.kind(id) != Kind::Equation);
    let (mut whole, mut seen) = (Subsystem::default(), HashSet::new());
    for slot in wanted {
        let count = |kind| laws.theory.uses(slot).iter().filter(|using| laws.kind(using.axiom) == kind).count();
        if count(Kind::Equation) == 0 && count(Kind::Constraint) < 2 {
            continue;
        }
        let piece = connected(waiting, slot, &mut seen, |id, _| is_condition(laws, waiting, id));
        let equations = without_constraints(laws, &piece);
        let members = if equations.is_empty() { &piece.axioms } else { &equations };
        let is_stuck = laws.stuck.iter().any(|set| members.iter().all(|axiom| set.binary_search(axiom).is_ok()));
        if !is_stuck && !piece.axioms.is_empty() {
            whole.axioms.extend(piece.axioms);
            whole.unknowns.extend(piece.unknowns);
        }
    }
    whole.axioms.sort_unstable();
    whole.unknowns.sort_unstable();
    (!whole.axioms.is_empty()).then_some(whole)
}

/// Whether a program is one of two that turn `slot` into an unknown text and back, and nothing else speaks of that text.
/// It is then only another name for the value, such as the key of a row of a table.
fn only_renames(waiting: &Waiting, id: AxiomId, slot: SlotId) -> bool {
    let theory = waiting.theory;
    let Some(other) = theory.axiom(id).slots().find(|&other| other != slot && !waiting.knows(other)) else {
        return false;
    };
    let turns = |from, to| {
        move |id: AxiomId| {
            let axiom = theory.axiom(id);
            axiom.weak.is_empty() && axiom.inputs[..] == [from] && axiom.outputs[..] == [to]
        }
    };
    let (there, back) = (turns(slot, other), turns(other, slot));
    theory.texts.binary_search(&other).is_ok()
        && theory.touching(other).any(there)
        && theory.touching(other).any(back)
        && theory.touching(other).all(|id| there(id) || back(id))
}

/// All that bears on an unknown objective. A program belongs to it if it gives one of its unknowns, or
/// takes one and gives something that is held to a value or to a law.
pub(crate) fn optimum(laws: &Axioms, waiting: &Waiting, objective: SlotId) -> Option<Subsystem> {
    let conditions = laws.theory.axioms().filter(|&(id, _)| is_condition(laws, waiting, id));
    let held: Vec<_> = conditions.flat_map(|(_, axiom)| axiom.operands()).collect();
    let held: HashSet<_> = helpers(waiting, &held, |id| laws.is_plain_procedure(id)).0.into_iter().collect();
    let joins = |id, slot| {
        let axiom = laws.theory.axiom(id);
        let mut outputs = axiom.outputs.iter().chain(axiom.weak.iter().filter(|&&weak| !waiting.knows(weak)));
        let matters = |&output: &SlotId| match waiting.knows(output) {
            true => laws.may_iterate(id, waiting),
            false => output == slot || held.contains(&output),
        };
        is_condition(laws, waiting, id)
            || laws.is_plain_procedure(id) && outputs.any(matters) && !only_renames(waiting, id, slot)
    };
    let block = connected(waiting, objective, &mut HashSet::new(), joins);
    // Equations that are stuck as a matched block still bound an optimum; it is their second failure that counts.
    let members = without_constraints(laws, &block);
    let failures = laws.stuck.iter().filter(|set| **set == members).count();
    (!block.axioms.is_empty() && failures < 2).then_some(block)
}
