//! One set of known slots, kept closed under the flat rules as it grows and shrinks.

use super::{Fact, Gives, Lemma, LemmaId, TaskId};
use crate::blocks::Blocks;
use crate::laws::Axioms;
use crate::waiting::Waiting;
use crate::{AxiomId, SlotId, Subtask};
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::rc::Rc;

pub(super) struct Obligation<'a> {
    pub subtask: &'a Subtask,
    users: Vec<AxiomId>,
}

#[derive(Clone, Copy)]
pub(super) enum Reason {
    Assumed,
    Axiom(AxiomId),
    Lemma(LemmaId),
}

/// A closed state to go back to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Checkpoint {
    pub(super) facts: usize,
    pending: usize,
    late: usize,
}

pub(super) struct Closure<'a> {
    pub laws: Rc<Axioms<'a>>,
    pub waiting: Waiting<'a>,
    /// The known slots as a set.
    pub bits: Vec<u64>,
    pub tasks: Vec<Obligation<'a>>,
    /// For each axiom, the task of each subtask that is dependent.
    pub tasks_of: Vec<SmallVec<[Option<TaskId>; 2]>>,
    pub lemmas: Vec<Lemma>,
    /// Axioms that have their operands, and had an unsolved task when they got them.
    pub pending: Vec<AxiomId>,
    usable: Vec<bool>,
    holds: Vec<bool>,
    /// The facts that hold in order, and each one's place there and reason.
    trail: Vec<Fact>,
    pub places: Vec<usize>,
    pub reasons: Vec<Reason>,
    ready: VecDeque<AxiomId>,
    watchers: Vec<Vec<LemmaId>>,
    /// The watchers of this much of the trail have been told.
    told: usize,
    /// Lemmas that were learned after their premises were known: going back need not undo those.
    late: Vec<LemmaId>,
}

impl<'a> Closure<'a> {
    /// What follows from nothing, if the independent subtasks that it is `allowed` are solved.
    pub fn new(laws: Rc<Axioms<'a>>, allowed: &dyn Fn(&Subtask) -> bool) -> Self {
        let (theory, count) = (laws.theory, laws.theory.slot_count());
        let (mut tasks, mut ids) = (Vec::new(), HashMap::new());
        let (mut tasks_of, mut usable) = (Vec::new(), Vec::new());
        for (id, axiom) in theory.axioms() {
            usable.push(laws.may_apply(id) && axiom.subtasks.iter().all(|it| it.theory.is_none() || allowed(it)));
            let task = |subtask: &'a Subtask| {
                subtask.theory.is_none().then(|| {
                    let task = *ids.entry(subtask).or_insert_with(|| {
                        tasks.push(Obligation { subtask, users: Vec::new() });
                        TaskId(tasks.len() as u32 - 1)
                    });
                    tasks[task.0 as usize].users.push(id);
                    task
                })
            };
            tasks_of.push(axiom.subtasks.iter().map(task).collect());
        }
        let facts = count + tasks.len();
        laws.work.add(facts + usable.len());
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
            holds: vec![false; facts],
            places: vec![0; facts],
            reasons: vec![Reason::Assumed; facts],
            watchers: vec![Vec::new(); facts],
            told: 0,
            late: Vec::new(),
        };
        // A task is solved wherever its outputs are known.
        for index in 0..world.tasks.len() {
            let Subtask { inputs, outputs, .. } = world.tasks[index].subtask;
            let premises = outputs.iter().copied().filter(|slot| !inputs.contains(slot)).map(Fact::from).collect();
            world.add(Lemma { premises, gives: Gives::Task(TaskId(index as u32)), calls: Box::default() });
        }
        world.close();
        world
    }

    pub fn task(&self, id: TaskId) -> &Obligation<'a> {
        &self.tasks[id.0 as usize]
    }

    pub fn fact(&self, task: TaskId) -> Fact {
        Fact(self.laws.theory.slot_count() as u32 + task.0)
    }

    pub fn slot(&self, fact: Fact) -> Option<SlotId> {
        (fact.index() < self.laws.theory.slot_count()).then_some(SlotId(fact.0))
    }

    pub fn is_solved(&self, task: TaskId) -> bool {
        self.holds[self.fact(task).index()]
    }

    pub fn unsolved(&self, axiom: AxiomId) -> impl Iterator<Item = TaskId> + '_ {
        self.tasks_of[axiom.index()].iter().flatten().copied().filter(|&task| !self.is_solved(task))
    }

    pub fn mark(&self) -> Checkpoint {
        Checkpoint { facts: self.trail.len(), pending: self.pending.len(), late: self.late.len() }
    }

    /// Goes back to `mark`, and adds what the lemmas learned since then give there.
    pub fn undo(&mut self, mark: Checkpoint) {
        while self.trail.len() > mark.facts
            && let Some(fact) = self.trail.pop()
        {
            self.holds[fact.index()] = false;
            if let Some(slot) = self.slot(fact) {
                self.waiting.forget(slot);
                self.bits[slot.index() / 64] &= !(1 << (slot.index() % 64));
            }
        }
        self.pending.truncate(mark.pending);
        self.ready.clear();
        self.told = mark.facts;
        if self.late.len() > mark.late {
            let mut late = self.late.split_off(mark.late);
            self.laws.work.add(late.len());
            late.retain(|id| self.lemmas[id.0 as usize].premises.first().is_none_or(|fact| self.holds[fact.index()]));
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

    /// Says whether the fact is new.
    fn record(&mut self, fact: Fact, reason: Reason) -> bool {
        let is_new = !std::mem::replace(&mut self.holds[fact.index()], true);
        if is_new {
            (self.places[fact.index()], self.reasons[fact.index()]) = (self.trail.len(), reason);
            self.trail.push(fact);
        }
        is_new
    }

    fn learn(&mut self, slot: SlotId, reason: Reason) {
        if self.record(slot.into(), reason) {
            self.laws.work.add(2 + self.laws.theory.uses(slot).len());
            self.bits[slot.index() / 64] |= 1 << (slot.index() % 64);
            self.waiting.learn(slot, |axiom| self.ready.push_back(axiom));
        }
    }

    fn conclude(&mut self, id: LemmaId) {
        let task = match &self.lemmas[id.0 as usize].gives {
            Gives::Slots(slots) => return slots.clone().iter().for_each(|&slot| self.learn(slot, Reason::Lemma(id))),
            Gives::Task(task) => *task,
        };
        if self.record(self.fact(task), Reason::Lemma(id)) {
            for index in 0..self.task(task).users.len() {
                let user = self.task(task).users[index];
                if self.waiting.is_ready(user) && self.unsolved(user).next().is_none() {
                    self.ready.push_back(user);
                }
            }
            self.laws.work.add(2 + self.task(task).users.len());
        }
    }

    /// Adds a lemma of which all premises hold, or none.
    pub fn add(&mut self, mut lemma: Lemma) {
        let id = LemmaId(self.lemmas.len() as u32);
        lemma.premises.sort_unstable_by_key(|fact| std::cmp::Reverse(self.places[fact.index()]));
        if let Some(watched) = lemma.premises.first() {
            self.watchers[watched.index()].push(id);
        }
        let holds = lemma.premises.iter().all(|fact| self.holds[fact.index()]);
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
            } else if let Some(&fact) = self.trail.get(self.told) {
                self.told += 1;
                self.tell(fact);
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

    /// Each lemma that watches `fact` goes on to watch a premise that does not hold, or else is used.
    fn tell(&mut self, fact: Fact) {
        let mut watchers = std::mem::take(&mut self.watchers[fact.index()]);
        let (mut steps, slots) = (watchers.len(), self.laws.theory.slot_count());
        watchers.retain(|&id| {
            let Lemma { premises, gives, .. } = &mut self.lemmas[id.0 as usize];
            if matches!(gives, Gives::Task(task) if self.holds[slots + task.0 as usize]) {
                return true;
            }
            let unknown = premises.iter().position(|premise| !self.holds[premise.index()]);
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
        self.watchers[fact.index()] = watchers;
        self.laws.work.add(steps);
    }

    /// Learns as lemmas the blocks that have come within reach since `mark`, or else all of them.
    pub fn solve_blocks(&mut self, mark: Option<Checkpoint>) -> bool {
        if !self.laws.is_coupled {
            return false;
        }
        let (mut blocks, before) = (Blocks::new(true), self.trail.len());
        let mut noticed = mark.map_or(before, |mark| mark.facts);
        if mark.is_none() {
            blocks.notice_all(&self.laws);
        }
        loop {
            self.trail[noticed..]
                .iter()
                .filter_map(|&fact| self.slot(fact))
                .for_each(|slot| blocks.notice(&self.laws, slot));
            noticed = self.trail.len();
            let Some(block) = blocks.next(&self.laws, &self.waiting) else { return noticed > before };
            let slots = block.axioms.iter().flat_map(|&axiom| self.laws.theory.axiom(axiom).slots());
            let mut premises: Vec<_> = slots.filter(|&slot| self.waiting.knows(slot)).collect();
            premises.sort_unstable();
            premises.dedup();
            let gives = Gives::Slots(block.unknowns.into());
            self.add(Lemma { premises: premises.into_iter().map(Fact::from).collect(), gives, calls: Box::default() });
            self.close();
        }
    }
}
