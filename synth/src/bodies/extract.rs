//! Reads the body of a subtask off a derivation, with the checks that belong in it.

use super::renew::{outdated, spare};
use crate::derivation::{Deduction, TrailMark};
use crate::{Action, AxiomId, Body, Kind, SlotId, Step, Subtask};
use hashbrown::{HashMap, HashSet};

/// The inputs were bound at `mark`. What the links before `first` give is captured.
pub(super) fn body(derivation: &Deduction, subtask: &Subtask, mark: TrailMark, first: usize) -> Body {
    let theory = derivation.laws.theory;
    let needed = derivation.links_for(&subtask.outputs, first);
    let checks = checks(derivation, subtask, mark, first, &needed);
    let checked: Vec<_> = checks.iter().flat_map(|&id| theory.axiom(id).operands()).collect();
    let mut only_checking = derivation.links_for(&checked, first);
    only_checking.retain(|link| needed.binary_search(link).is_err());

    // Steps that only check come last, so that a needed step has the first choice among roots.
    let links: Vec<_> = needed.iter().chain(&only_checking).copied().collect();
    let places: HashMap<usize, usize> = links.iter().copied().zip(1..).collect();
    let place = |slot| derivation.link_of(slot).and_then(|link| places.get(&link)).copied().unwrap_or(0);
    let mut checks_after = vec![Vec::new(); links.len() + 1];
    for id in checks {
        checks_after[theory.axiom(id).operands().map(place).max().unwrap_or(0)].push(id);
    }
    let check = |id| Step { action: Action::Check(id), needed: false };
    let mut steps: Vec<_> = checks_after[0].drain(..).map(check).collect();
    for (position, (&link, checks)) in links.iter().zip(&mut checks_after[1..]).enumerate() {
        let mut action = derivation.links[link].action.clone();
        match &mut action {
            Action::Apply { outputs, .. } => outputs.retain(|slot| derivation.link_of(*slot) == Some(link)),
            Action::Block { axioms, .. } => {
                checks.extend(axioms.iter());
                checks.sort_unstable();
                *axioms = std::mem::take(checks).into();
            }
            Action::Check(_) => {}
        }
        steps.push(Step { action, needed: position < needed.len() });
        steps.extend(checks.drain(..).map(check));
    }

    let read = links.iter().flat_map(|&link| &derivation.links[link].reads).chain(&checked).chain(&subtask.outputs);
    let mut captures: Vec<_> = read.copied().filter(|&slot| place(slot) == 0).collect();
    captures.sort_unstable();
    captures.dedup();
    let inputs: HashSet<_> = subtask.inputs.iter().collect();
    captures.retain(|slot| !inputs.contains(slot));
    derivation.laws.work.add(64 + 16 * (steps.len() + captures.len()));
    let (inputs, outputs) = (subtask.inputs.to_vec(), subtask.outputs.to_vec());
    Body { theory: derivation.laws.id, inputs, captures, fitted: Vec::new(), steps, outputs }
}

/// The laws that touch a value of the body, and can be followed without running another program.
/// None is tested against a value from outside that the new inputs contradict.
fn checks(derivation: &Deduction, subtask: &Subtask, mark: TrailMark, first: usize, needed: &[usize]) -> Vec<AxiomId> {
    let (laws, links) = (&derivation.laws, &derivation.links);
    let own = needed.iter().flat_map(|&link| links[link].action.outputs()).copied();
    let mut checks = spare(derivation, derivation.bound_since(mark).chain(own));
    checks.retain(|&id| laws.theory.axiom(id).is_testable());
    if checks.is_empty() {
        return checks;
    }
    let is_renewed = |&&id: &&AxiomId| laws.theory.axiom(id).operands().any(|it| derivation.is_bound_since(it, mark));
    let stale: HashSet<_> = checks.iter().filter(is_renewed).flat_map(|&id| outdated(derivation, id, mark)).collect();

    let read: HashSet<_> = needed.iter().flat_map(|&link| &links[link].reads).chain(&subtask.outputs).collect();
    let mut at_hand = Vec::with_capacity(links.len() - first);
    let is_at_hand = |slot: SlotId, at_hand: &[bool]| match derivation.link_of(slot) {
        _ if stale.contains(&slot) => false,
        Some(link) if link >= first => at_hand.get(link - first) == Some(&true),
        Some(link) => read.contains(&slot) || !links[link].runs_program,
        None => true,
    };
    for (position, link) in links.iter().enumerate().skip(first) {
        let is_free = link.action.axioms().iter().all(|&id| laws.kind(id) != Kind::Procedure)
            && link.reads.iter().all(|&slot| is_at_hand(slot, &at_hand));
        at_hand.push(is_free || needed.binary_search(&position).is_ok());
    }
    checks.retain(|&id| laws.theory.axiom(id).operands().all(|slot| is_at_hand(slot, &at_hand)));
    checks
}
