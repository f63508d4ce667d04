//! Why there is no plan, and what would help. Each part has an allowance of work, and says less when it runs out.

use crate::laws::Result;
use crate::proof::{Independent, Prover, Purpose};
use crate::{FailedSubtask, NoPlan, Query, SlotId, Subtask, rest, trial};
use hashbrown::HashSet;
use std::collections::VecDeque;

const ALLOWANCE: u64 = 3_000_000;
const MOST_SUBTASKS: usize = 8;

/// `prover` is at the known slots of `query`, from which `goals` do not follow.
pub(crate) fn explain<'a>(
    prover: &mut Prover<'a>,
    independent: &Independent<'a>,
    query: &Query,
    goals: Vec<SlotId>,
) -> NoPlan {
    let (one_of, together) = further_givens(prover, &goals, &[], ALLOWANCE);
    let (laws, waiting) = (prover.laws(), prover.waiting());
    let mut unstarted =
        trial::arguments(laws, waiting, |axiom| axiom.outputs.iter().any(|&output| waiting.knows(output)));
    let wanted: HashSet<_> = goals.iter().copied().collect();
    unstarted.retain(|slot| wanted.contains(slot) && !laws.has_start(*slot, waiting));
    let (mut subtasks, work) = (Vec::new(), prover.laws().work);
    if prover.laws().has_subtasks() {
        let mut allowance = ALLOWANCE;
        work.aside(&mut allowance, || failed_subtasks(prover, independent, query, &goals, &mut subtasks));
    }
    NoPlan { goals, subtasks, one_of, together, unstarted }
}

/// Single slots from which `goals` would follow, or else several. None is a goal, or `barred`.
fn further_givens(
    prover: &mut Prover,
    goals: &[SlotId],
    barred: &[SlotId],
    allowance: u64,
) -> (Vec<SlotId>, Vec<SlotId>) {
    let laws = prover.laws().clone();
    let barred: HashSet<_> = goals.iter().chain(barred).collect();
    let mut candidates = related(prover, goals);
    candidates.retain(|slot| slot.index() < laws.theory.givable && !barred.contains(slot));
    let (mut one_of, mut together) = (Vec::new(), Vec::new());
    laws.work.aside(&mut { allowance }, || singles(prover, goals, &candidates, &mut one_of));
    if one_of.is_empty() {
        laws.work.aside(&mut { allowance }, || several(prover, goals, &candidates, &mut together));
    }
    if together.len() == 1 {
        std::mem::swap(&mut one_of, &mut together);
    }
    one_of.sort_unstable();
    together.sort_unstable();
    (one_of, together)
}

/// The unknown slots that could lead to `goals`, the nearest first; also by iterating a procedure.
fn related(prover: &Prover, goals: &[SlotId]) -> Vec<SlotId> {
    let (laws, waiting) = (prover.laws(), prover.waiting());
    let mut wanted = goals.to_vec();
    loop {
        let (mut slots, _) = rest::helpers_of_subtasks_too(waiting, &wanted, |_| true);
        let count = slots.len();
        laws.work.add(count);
        let guessed =
            slots.iter().filter(|&&slot| laws.has_start(slot, waiting)).flat_map(|&slot| laws.theory.uses(slot));
        let iterated = guessed.map(|using| using.axiom).filter(|&id| laws.is_plain_procedure(id));
        let mut seen: HashSet<_> = slots.iter().copied().collect();
        let more = iterated.flat_map(|id| laws.theory.axiom(id).slots());
        let more: Vec<_> = more.filter(|&slot| !waiting.knows(slot) && seen.insert(slot)).collect();
        slots.extend(more);
        // Two rounds, so that a long chain of such procedures costs no more than a short one.
        if slots.len() == count || wanted.len() > goals.len() {
            return slots;
        }
        wanted = slots;
    }
}

/// Whether `goals` would follow from `slots` as well. If not, nor would they from any of the slots that it `sees`.
fn would_do(prover: &mut Prover, goals: &[SlotId], slots: &[SlotId], sees: impl FnOnce(&Prover)) -> Result<bool> {
    prover.laws().work.check()?;
    let mark = prover.suppose(slots);
    let holds = prover.holds(goals);
    if holds == Ok(false) {
        sees(prover);
    }
    prover.retract(mark);
    holds
}

fn singles(prover: &mut Prover, goals: &[SlotId], candidates: &[SlotId], found: &mut Vec<SlotId>) -> Result<()> {
    let mut rest = candidates;
    while let Some((&slot, later)) = rest.split_first() {
        let mut useless = 0;
        let skip = |prover: &Prover| useless = later.iter().take_while(|&&it| prover.waiting().knows(it)).count();
        if would_do(prover, goals, &[slot], skip)? {
            found.push(slot);
        }
        rest = &later[useless..];
    }
    Ok(())
}

/// Adds the nearest candidates until they do, and then leaves out each that it can.
fn several(prover: &mut Prover, goals: &[SlotId], candidates: &[SlotId], found: &mut Vec<SlotId>) -> Result<()> {
    let (mark, mut taken) = (prover.suppose(&[]), Vec::new());
    let mut holds = Ok(false);
    for &slot in candidates {
        if holds == Ok(false) && !prover.waiting().knows(slot) {
            prover.suppose(&[slot]);
            taken.push(slot);
            holds = prover.laws().work.check().and_then(|()| prover.holds(goals));
        }
    }
    prover.retract(mark);
    if holds? {
        *found = taken;
        for position in (0..found.len()).rev() {
            let fewer = [&found[..position], &found[position + 1..]].concat();
            if would_do(prover, goals, &fewer, |_| ())? {
                *found = fewer;
            }
        }
    }
    Ok(())
}

/// Slots that are out of reach somewhere.
struct Lack<'a> {
    /// The independent subtask that it is in, if any.
    within: Option<&'a Subtask>,
    known: Vec<SlotId>,
    goals: Vec<SlotId>,
}

/// Breadth first, from the goals into the subtasks of the axioms that would help to reach them.
fn failed_subtasks<'a>(
    root: &mut Prover<'a>,
    independent: &Independent<'a>,
    query: &Query,
    goals: &[SlotId],
    found: &mut Vec<FailedSubtask>,
) -> Result<()> {
    let root_laws = root.laws().clone();
    let prover_of =
        |within: Option<&Subtask>| Some(independent.prover(&root_laws, within?.theory?, within?, Purpose::Decide));
    let mut lacks = VecDeque::from([Lack { within: None, known: query.known.clone(), goals: goals.to_vec() }]);
    let mut seen = HashSet::new();
    while let Some(lack) = lacks.pop_front() {
        let mut own = prover_of(lack.within);
        let prover = own.as_mut().unwrap_or(root);
        let laws = prover.laws().clone();
        prover.start(&lack.known);
        let (slots, _) = rest::helpers(prover.waiting(), &lack.goals, |_| true);
        prover.unreached(&slots)?;
        for axiom in rest::helpers(prover.waiting(), &lack.goals, |_| true).1 {
            for (position, subtask) in laws.theory.axiom(axiom).subtasks.iter().enumerate() {
                if found.len() == MOST_SUBTASKS || seen.contains(&(laws.id, subtask)) {
                    continue;
                }
                let mut fresh = prover_of(Some(subtask));
                let (within, outside, barred) = match &fresh {
                    Some(fresh) => (Some(subtask), &fresh.laws().theory.initial, &[][..]),
                    None => (lack.within, &lack.known, &lack.goals[..]),
                };
                let (known, inner) = ([outside, &subtask.inputs[..]].concat(), fresh.as_mut().unwrap_or(prover));
                laws.work.check()?;
                inner.start(&known);
                let unreached = inner.unreached(&subtask.outputs)?;
                if !unreached.is_empty() {
                    seen.insert((laws.id, subtask));
                    let (one_of, together) =
                        further_givens(inner, &unreached, barred, ALLOWANCE / MOST_SUBTASKS as u64);
                    lacks.push_back(Lack { within, known, goals: unreached.clone() });
                    let lacking = [one_of, together].concat();
                    found.push(FailedSubtask { theory: laws.id, axiom, position, unreached, lacking });
                }
            }
        }
    }
    Ok(())
}
