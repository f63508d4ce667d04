//! One set of known slots, kept closed under the flat rules as it grows and shrinks.

use super::{Call, Gives, Lemma, LemmaId, TaskId};
use crate::blocks::Blocks;
use crate::laws::Laws;
use crate::waiting::Waiting;
use crate::{AxiomId, SlotId, Subtask};
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::rc::Rc;

pub(super) struct Task<'a> {
    pub subtask: &'a Subtask,
    users: Vec<AxiomId>,
    pub solved: Option<LemmaId>,
}

#[derive(Clone, Copy)]
enum Reason {
    Assumed,
    Axiom(AxiomId),
    Block(LemmaId),
}

/// A closed state to go back to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    pub(super) slots: usize,
    solved: usize,
    pending: usize,
    late: usize,
}

pub(super) struct World<'a> {
    pub laws: Rc<Laws<'a>>,
    pub waiting: Waiting<'a>,
    /// The known slots as a set.
    pub bits: Vec<u64>,
    pub tasks: Vec<Task<'a>>,
    /// For each axiom, the task of each subtask that is dependent.
    pub tasks_of: Vec<SmallVec<[Option<TaskId>; 2]>>,
    pub lemmas: Vec<Lemma>,
    /// Axioms that have their operands, and had an unsolved task when they got them.
    pub pending: Vec<AxiomId>,
    usable: Vec<bool>,
    /// The known slots in order, and each one's place there and reason.
    trail: Vec<SlotId>,
    places: Vec<usize>,
    reasons: Vec<Reason>,
    solved: Vec<TaskId>,
    ready: VecDeque<AxiomId>,
    watchers: Vec<Vec<LemmaId>>,
    /// The watchers of this much of the trail have been told.
    told: usize,
    /// Lemmas that were learned after their premises were known: going back need not undo those.
    late: Vec<LemmaId>,
    /// Marks of the latest traversal.
    stamps: Vec<u64>,
    stamp: u64,
}

impl<'a> World<'a> {
    /// What follows from nothing, if the independent subtasks that it is `allowed` are solved.
    pub fn new(laws: Rc<Laws<'a>>, allowed: &dyn Fn(&Subtask) -> bool) -> Self {
        let (theory, count) = (laws.theory, laws.theory.slot_count());
        let (mut tasks, mut ids) = (Vec::new(), HashMap::new());
        let (mut tasks_of, mut usable) = (Vec::new(), Vec::new());
        for (id, axiom) in theory.axioms() {
            usable.push(laws.may_apply(id) && axiom.subtasks.iter().all(|it| it.theory.is_none() || allowed(it)));
            let task = |subtask: &'a Subtask| {
                subtask.theory.is_none().then(|| {
                    let task = *ids.entry(subtask).or_insert_with(|| {
                        tasks.push(Task { subtask, users: Vec::new(), solved: None });
                        TaskId(tasks.len() as u32 - 1)
                    });
                    tasks[task.0 as usize].users.push(id);
                    task
                })
            };
            tasks_of.push(axiom.subtasks.iter().map(task).collect());
        }
        laws.work.add(count + usable.len());
        let waiting = Waiting::new(theory);
        let mut world = Self {
            laws,
            ready: waiting.ready().into(),
            waiting,
            bits: vec![0; count.div_ceil(64)],
            tasks,
            tasks_of,
            lemmas: Vec::new(),
            pending: Vec::new(),
            usable,
            trail: Vec::new(),
            places: vec![0; count],
            reasons: vec![Reason::Assumed; count],
            solved: Vec::new(),
            watchers: vec![Vec::new(); count],
            told: 0,
            late: Vec::new(),
            stamps: vec![0; count],
            stamp: 0,
        };
        // A task is solved wherever its outputs are known.
        for index in 0..world.tasks.len() {
            let Subtask { inputs, outputs, .. } = world.tasks[index].subtask;
            let premises = outputs.iter().copied().filter(|slot| !inputs.contains(slot)).collect();
            world.add(Lemma { premises, gives: Gives::Task(TaskId(index as u32)), calls: Box::default() });
        }
        world.close();
        world
    }

    pub fn task(&self, id: TaskId) -> &Task<'a> {
        &self.tasks[id.0 as usize]
    }

    pub fn unsolved(&self, axiom: AxiomId) -> impl Iterator<Item = TaskId> + '_ {
        self.tasks_of[axiom.index()].iter().flatten().copied().filter(|&task| self.task(task).solved.is_none())
    }

    pub fn mark(&self) -> Mark {
        Mark { slots: self.trail.len(), solved: self.solved.len(), pending: self.pending.len(), late: self.late.len() }
    }

    /// Goes back to `mark`, and adds what the lemmas learned since then give there.
    pub fn undo(&mut self, mark: Mark) {
        for slot in self.trail.drain(mark.slots..) {
            self.waiting.forget(slot);
            self.bits[slot.index() / 64] &= !(1 << (slot.index() % 64));
        }
        for task in self.solved.drain(mark.solved..) {
            self.tasks[task.0 as usize].solved = None;
        }
        self.pending.truncate(mark.pending);
        self.ready.clear();
        self.told = mark.slots;
        if self.late.len() > mark.late {
            let mut late = self.late.split_off(mark.late);
            self.laws.work.add(late.len());
            late.retain(|id| self.lemmas[id.0 as usize].premises.first().is_none_or(|&it| self.waiting.knows(it)));
            for lemma in late {
                self.late.push(lemma);
                self.conclude(lemma);
            }
            self.close();
        }
    }

    pub fn assume(&mut self, slots: &[SlotId]) {
        for &slot in slots {
            self.learn(slot, Reason::Assumed);
        }
    }

    fn learn(&mut self, slot: SlotId, reason: Reason) {
        if self.waiting.knows(slot) {
            return;
        }
        self.laws.work.add(2 + self.laws.theory.uses(slot).len());
        (self.places[slot.index()], self.reasons[slot.index()]) = (self.trail.len(), reason);
        self.trail.push(slot);
        self.bits[slot.index() / 64] |= 1 << (slot.index() % 64);
        self.waiting.learn(slot, |axiom| self.ready.push_back(axiom));
    }

    fn conclude(&mut self, id: LemmaId) {
        match &self.lemmas[id.0 as usize].gives {
            Gives::Slots(slots) => slots.clone().iter().for_each(|&slot| self.learn(slot, Reason::Block(id))),
            &Gives::Task(task) if self.task(task).solved.is_none() => {
                self.tasks[task.0 as usize].solved = Some(id);
                self.solved.push(task);
                for index in 0..self.task(task).users.len() {
                    let user = self.task(task).users[index];
                    if self.waiting.is_ready(user) && self.unsolved(user).next().is_none() {
                        self.ready.push_back(user);
                    }
                }
                self.laws.work.add(self.task(task).users.len());
            }
            Gives::Task(_) => {}
        }
    }

    /// Adds a lemma of which all premises are known, or none.
    pub fn add(&mut self, mut lemma: Lemma) {
        let id = LemmaId(self.lemmas.len() as u32);
        lemma.premises.sort_unstable_by_key(|slot| std::cmp::Reverse(self.places[slot.index()]));
        if let Some(watched) = lemma.premises.first() {
            self.watchers[watched.index()].push(id);
        }
        let holds = self.waiting.knows_all(&lemma.premises);
        self.lemmas.push(lemma);
        if holds {
            self.late.push(id);
            self.conclude(id);
        }
    }

    pub fn close(&mut self) {
        self.close_unless(|_| false);
    }

    /// Closes the world, unless `goal` follows. Then it is left unclosed, and must be taken back.
    pub fn reaches(&mut self, goal: &[SlotId]) -> bool {
        self.close_unless(|waiting| waiting.knows_all(goal))
    }

    fn close_unless(&mut self, is_done: impl Fn(&Waiting) -> bool) -> bool {
        while !is_done(&self.waiting) {
            if let Some(axiom) = self.ready.pop_front() {
                self.apply(axiom);
            } else if let Some(&slot) = self.trail.get(self.told) {
                self.told += 1;
                self.tell(slot);
            } else {
                return false;
            }
        }
        true
    }

    fn apply(&mut self, axiom: AxiomId) {
        let gains = self.waiting.gains(axiom);
        if gains.is_empty() || !self.usable[axiom.index()] {
            return;
        }
        if self.unsolved(axiom).next().is_some() {
            return self.pending.push(axiom);
        }
        for slot in gains {
            self.learn(slot, Reason::Axiom(axiom));
        }
    }

    /// Each lemma that watches `slot` goes on to watch an unknown premise, or else is used.
    fn tell(&mut self, slot: SlotId) {
        let mut watchers = std::mem::take(&mut self.watchers[slot.index()]);
        let mut steps = watchers.len();
        watchers.retain(|&id| {
            let Lemma { premises, gives, .. } = &mut self.lemmas[id.0 as usize];
            if matches!(gives, Gives::Task(task) if self.tasks[task.0 as usize].solved.is_some()) {
                return true;
            }
            let unknown = premises.iter().position(|&premise| !self.waiting.knows(premise));
            steps += unknown.unwrap_or(premises.len());
            match unknown {
                Some(position) => {
                    premises.swap(0, position);
                    self.watchers[premises[0].index()].push(id);
                }
                None => self.conclude(id),
            }
            unknown.is_none()
        });
        self.watchers[slot.index()] = watchers;
        self.laws.work.add(steps);
    }

    /// Learns as lemmas the blocks that have come within reach since `mark`, or else all of them.
    pub fn solve_blocks(&mut self, mark: Option<Mark>) -> bool {
        if !self.laws.is_coupled {
            return false;
        }
        let (mut blocks, before) = (Blocks::new(true), self.trail.len());
        let mut noticed = mark.map_or(before, |mark| mark.slots);
        if mark.is_none() {
            blocks.notice_all(&self.laws);
        }
        loop {
            self.trail[noticed..].iter().for_each(|&slot| blocks.notice(&self.laws, slot));
            noticed = self.trail.len();
            let Some(block) = blocks.next(&self.laws, &self.waiting) else { return noticed > before };
            let slots = block.axioms.iter().flat_map(|&axiom| self.laws.theory.axiom(axiom).slots());
            let mut premises: Vec<_> = slots.filter(|&slot| self.waiting.knows(slot)).collect();
            premises.sort_unstable();
            premises.dedup();
            let gives = Gives::Slots(block.unknowns.into());
            self.add(Lemma { premises: premises.into(), gives, calls: Box::default() });
            self.close();
        }
    }

    /// Adds the slots that `slot` was derived from; for a task, those are the premises of its lemma.
    fn antecedents(&self, slot: SlotId, into: &mut Vec<SlotId>) {
        let premises = |lemma: LemmaId| &self.lemmas[lemma.0 as usize].premises[..];
        let before = into.len();
        match self.reasons[slot.index()] {
            Reason::Assumed => {}
            Reason::Block(lemma) => into.extend(premises(lemma)),
            Reason::Axiom(axiom) => {
                into.extend(self.laws.theory.axiom(axiom).operands().filter(|&operand| operand != slot));
                let tasks = self.tasks_of[axiom.index()].iter().flatten();
                into.extend(tasks.filter_map(|&task| self.task(task).solved).flat_map(premises));
            }
        }
        self.laws.work.add(1 + into.len() - before);
    }

    /// `goal` and what it was derived from since `mark`, in order.
    fn cone_since(&mut self, goal: &[SlotId], mark: Mark) -> Vec<SlotId> {
        self.stamp += 1;
        let (mut cone, mut rest) = (Vec::new(), goal.to_vec());
        while let Some(slot) = rest.pop() {
            if self.places[slot.index()] >= mark.slots && self.stamps[slot.index()] != self.stamp {
                self.stamps[slot.index()] = self.stamp;
                self.antecedents(slot, &mut rest);
                cone.push(slot);
            }
        }
        cone.sort_unstable_by_key(|slot| self.places[slot.index()]);
        cone
    }

    /// The place of the latest assumption since `mark` that `goal` was derived from.
    pub fn latest_assumption(&mut self, goal: &[SlotId], mark: Mark) -> Option<usize> {
        let cone = self.cone_since(goal, mark);
        let slot = cone.iter().rfind(|slot| matches!(self.reasons[slot.index()], Reason::Assumed))?;
        Some(self.places[slot.index()])
    }

    /// The lemma for a task whose inputs were assumed at `mark`, and whose outputs have followed.
    /// What does not depend on the inputs becomes a premise, and so is computed outside the subtask.
    pub fn lemma(&mut self, task: TaskId, mark: Mark) -> Lemma {
        let Subtask { inputs, outputs, .. } = self.task(task).subtask;
        let (cone, mut antecedents) = (self.cone_since(outputs, mark), Vec::new());
        self.stamp += 1;
        let dependent = self.stamp;
        inputs.iter().for_each(|slot| self.stamps[slot.index()] = dependent);
        for slot in cone {
            self.antecedents(slot, &mut antecedents);
            if antecedents.drain(..).any(|from| self.stamps[from.index()] == dependent) {
                self.stamps[slot.index()] = dependent;
            }
        }
        let mut inside = Vec::new();
        let (mut premises, mut rest) = (Vec::new(), outputs.to_vec());
        self.stamp += 1;
        inputs.iter().for_each(|slot| self.stamps[slot.index()] = self.stamp);
        while let Some(slot) = rest.pop() {
            let stamp = std::mem::replace(&mut self.stamps[slot.index()], self.stamp);
            if stamp == dependent {
                self.antecedents(slot, &mut rest);
                inside.push(slot);
            } else if stamp != self.stamp {
                premises.push(slot);
            }
        }
        inside.sort_unstable_by_key(|slot| self.places[slot.index()]);
        Lemma { premises: premises.into(), gives: Gives::Task(task), calls: self.calls_for(&inside).into() }
    }

    /// The calls that the known slots `goal` were derived by, in order.
    pub fn calls(&mut self, goal: &[SlotId]) -> Vec<Call> {
        let cone = self.cone_since(goal, Mark::default());
        self.calls_for(&cone)
    }

    fn calls_for(&self, slots: &[SlotId]) -> Vec<Call> {
        let call = |slot: &SlotId| {
            let Reason::Axiom(axiom) = self.reasons[slot.index()] else { return None };
            let tasks = &self.tasks_of[axiom.index()];
            let lemmas = tasks.iter().map(|task| task.and_then(|task| self.task(task).solved)).collect();
            (!tasks.is_empty()).then_some(Call { axiom, lemmas })
        };
        let mut calls: Vec<_> = slots.iter().filter_map(call).collect();
        calls.dedup_by_key(|call| call.axiom);
        calls
    }
}
