//! Follows the facts of a world back to what they were derived from.

use super::world::{Checkpoint, Closure, Reason};
use super::{Application, Fact, Gives, Lemma, Purpose, TaskId};
use crate::{SlotId, Subtask};

pub(super) struct Analysis {
    aim: Purpose,
    /// The latest traversal that met each fact.
    stamps: Vec<u64>,
    stamp: u64,
}

fn facts(slots: &[SlotId]) -> Vec<Fact> {
    slots.iter().copied().map(Fact::from).collect()
}

fn antecedents(world: &Closure, fact: Fact, into: &mut Vec<Fact>) {
    let before = into.len();
    match world.reasons[fact.index()] {
        Reason::Assumed => {}
        Reason::Lemma(lemma) => into.extend(&world.lemmas[lemma.0 as usize].premises),
        Reason::Axiom(axiom) => {
            into.extend(world.laws.theory.axiom(axiom).operands().map(Fact::from).filter(|&operand| operand != fact));
            into.extend(world.tasks_of[axiom.index()].iter().flatten().map(|&task| world.fact(task)));
        }
    }
    world.laws.work.add(1 + into.len() - before);
}

/// The calls among the reasons of `facts`, in order.
fn calls(world: &Closure, mut facts: Vec<Fact>) -> Vec<Application> {
    facts.sort_unstable_by_key(|fact| world.places[fact.index()]);
    let lemma = |task: &Option<TaskId>| match world.reasons[world.fact((*task)?).index()] {
        Reason::Lemma(lemma) => Some(lemma),
        _ => None,
    };
    let call = |fact: Fact| {
        let Reason::Axiom(axiom) = world.reasons[fact.index()] else { return None };
        let tasks = &world.tasks_of[axiom.index()];
        (!tasks.is_empty()).then(|| Application { axiom, lemmas: tasks.iter().map(lemma).collect() })
    };
    let mut calls: Vec<_> = facts.into_iter().filter_map(call).collect();
    calls.dedup_by_key(|call| call.axiom);
    calls
}

impl Analysis {
    pub fn new(world: &Closure, aim: Purpose) -> Self {
        Self { aim, stamps: vec![0; world.places.len()], stamp: 0 }
    }

    /// Starts a traversal that has met `slots`.
    fn restart(&mut self, slots: &[SlotId]) {
        self.stamp += 1;
        slots.iter().for_each(|slot| self.stamps[slot.index()] = self.stamp);
    }

    /// `goal` and what it was derived from since `mark`.
    fn cone(&mut self, world: &Closure, goal: &[SlotId], mark: Checkpoint) -> Vec<Fact> {
        self.restart(&[]);
        let (mut cone, mut rest) = (Vec::new(), facts(goal));
        while let Some(fact) = rest.pop() {
            if world.places[fact.index()] >= mark.facts && self.stamps[fact.index()] != self.stamp {
                self.stamps[fact.index()] = self.stamp;
                antecedents(world, fact, &mut rest);
                cone.push(fact);
            }
        }
        cone
    }

    /// The calls that the known slots `goal` were derived by, in order.
    pub fn calls(&mut self, world: &Closure, goal: &[SlotId]) -> Vec<Application> {
        calls(world, self.cone(world, goal, Checkpoint::default()))
    }

    /// The place of the latest assumption since `mark` that `goal` was derived from.
    pub fn latest_assumption(&mut self, world: &Closure, goal: &[SlotId], mark: Checkpoint) -> Option<usize> {
        let cone = self.cone(world, goal, mark).into_iter().map(Fact::index);
        cone.filter(|&fact| matches!(world.reasons[fact], Reason::Assumed)).map(|fact| world.places[fact]).max()
    }

    /// The lemma for a task whose inputs were assumed at `mark`, and whose outputs have followed.
    /// What does not depend on the inputs becomes a premise, and so is computed outside the subtask.
    pub fn lemma(&mut self, world: &Closure, task: TaskId, mark: Checkpoint) -> Lemma {
        let Subtask { inputs, outputs, .. } = world.task(task).subtask;
        let (mut cone, mut rest) = (self.cone(world, outputs, mark), Vec::new());
        cone.sort_unstable_by_key(|fact| world.places[fact.index()]);
        self.restart(inputs);
        let dependent = self.stamp;
        for fact in cone {
            antecedents(world, fact, &mut rest);
            if rest.drain(..).any(|from| self.stamps[from.index()] == dependent) {
                self.stamps[fact.index()] = dependent;
            }
        }
        self.restart(inputs);
        let (mut inside, mut premises, mut rest) = (Vec::new(), Vec::new(), facts(outputs));
        while let Some(fact) = rest.pop() {
            let stamp = std::mem::replace(&mut self.stamps[fact.index()], self.stamp);
            if stamp == self.stamp {
                continue;
            }
            if stamp == dependent || self.aim == Purpose::Build && world.slot(fact).is_none() {
                antecedents(world, fact, &mut rest);
                inside.push(fact);
            } else {
                premises.push(fact);
            }
        }
        let calls = if self.aim == Purpose::Build { calls(world, inside).into() } else { Box::default() };
        Lemma { premises: premises.into(), gives: Gives::Task(task), calls }
    }
}
