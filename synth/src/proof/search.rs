//! The search for a proof, or for a Kripke model that refutes it.
//!
//! To prove a goal, the world is first made as large as it can be without the goal following, by
//! guessing that axioms with subtasks have given their outputs, or else that their subtasks have been posed. The axioms that are left are those
//! that matter. Their subtasks are tried in still larger worlds. A success is learned as a flat rule
//! and takes back the guesses that it shows to lead to the goal; a world in which each axiom that is left
//! has a subtask that fails is remembered, and refutes all that it lacks for each of its subsets.
//!
//! It ends because nested worlds grow strictly, and each lemma rules out a world for good.

use super::analysis::Analysis;
use super::world::{Checkpoint, Closure};
use super::{Application, Lemma, LemmaId, Purpose, TaskId};
use crate::laws::{Axioms, Result};
use crate::waiting::Waiting;
use crate::{Axiom, AxiomId, SlotId, Subtask};
use std::rc::Rc;

pub(crate) struct Prover<'a> {
    world: Closure<'a>,
    analysis: Analysis,
    /// The state in which nothing is supposed.
    bare: Checkpoint,
    /// Worlds from which nothing more follows.
    models: Vec<Box<[u64]>>,
    /// For each task, the models that have its inputs and lack an output.
    refuting: Vec<Vec<u32>>,
}

/// An attempt at one goal.
struct GoalAttempt<'g> {
    goal: &'g [SlotId],
    task: Option<TaskId>,
    start: Checkpoint,
    /// The state before each guess, and the place of its axiom among the pending ones.
    guesses: Vec<(Checkpoint, usize)>,
    /// How many pending axioms have been looked at.
    seen: usize,
    /// The places of those whose outputs would lead to the goal.
    decisive: Vec<usize>,
    /// The decisive axioms that are not yet known to fail in this world, the next last.
    untried: Vec<AxiomId>,
}

enum Next {
    Proved,
    Refuted,
    Try(TaskId),
}

fn has_all(model: &[u64], slots: &[SlotId]) -> bool {
    slots.iter().all(|slot| model[slot.index() / 64] >> (slot.index() % 64) & 1 == 1)
}

impl<'a> Prover<'a> {
    /// Only the independent subtasks that are `allowed` count as solved.
    pub fn new(laws: Rc<Axioms<'a>>, aim: Purpose, allowed: &dyn Fn(&Subtask) -> bool) -> Self {
        let mut world = Closure::new(laws, allowed);
        let bare = world.mark();
        world.solve_blocks(None);
        Self {
            analysis: Analysis::new(&world, aim),
            refuting: vec![Vec::new(); world.tasks.len()],
            world,
            bare,
            models: Vec::new(),
        }
    }

    pub fn laws(&self) -> &Rc<Axioms<'a>> {
        &self.world.laws
    }

    /// What is supposed, and what has been shown to follow.
    pub fn waiting(&self) -> &Waiting<'a> {
        &self.world.waiting
    }

    pub fn lemma(&self, id: LemmaId) -> &Lemma {
        &self.world.lemmas[id.0 as usize]
    }

    /// Supposes `known` and nothing else.
    pub fn start(&mut self, known: &[SlotId]) {
        self.world.undo(self.bare);
        self.world.assume(known);
        self.world.close();
        self.world.solve_blocks(None);
    }

    /// Supposes `slots` too, until the mark is retracted.
    pub fn suppose(&mut self, slots: &[SlotId]) -> Checkpoint {
        let mark = self.world.mark();
        self.world.assume(slots);
        self.world.close();
        self.world.solve_blocks(Some(mark));
        mark
    }

    pub fn retract(&mut self, mark: Checkpoint) {
        self.world.undo(mark);
    }

    /// Whether all of `goal` follow from what is supposed. If so, they are known from then on.
    pub fn holds(&mut self, goal: &[SlotId]) -> Result<bool> {
        if self.waiting().knows_all(goal) || self.world.pending.is_empty() {
            return Ok(self.waiting().knows_all(goal));
        }
        self.laws().work.add(self.models.len());
        if self.models.iter().any(|model| !has_all(model, goal) && self.is_within(model)) {
            return Ok(false);
        }
        self.solve_plain_tasks(goal)?;
        if self.waiting().knows_all(goal) {
            return Ok(true);
        }
        Ok(self.holds_with_all_inputs(goal) && self.search(goal, None)?)
    }

    /// Supposes the inputs of all tasks at once, which makes a model in linear time. A goal that is
    /// not even in that one, as when a parameter is missing, needs no search.
    fn holds_with_all_inputs(&mut self, goal: &[SlotId]) -> bool {
        let (start, mut seen) = (self.world.mark(), 0);
        while seen < self.world.pending.len() {
            let tasks = self.world.pending[seen..].iter().flat_map(|&axiom| self.world.unsolved(axiom));
            let inputs: Vec<_> = tasks.flat_map(|task| &self.world.task(task).subtask.inputs).copied().collect();
            seen = self.world.pending.len();
            self.suppose(&inputs);
        }
        let holds = self.waiting().knows_all(goal);
        self.remember();
        self.world.undo(start);
        holds
    }

    /// Solves the tasks that chaining alone solves, as most in real models are. The search works back
    /// from its goal, and would take quadratic time on a long row of them.
    fn solve_plain_tasks(&mut self, goal: &[SlotId]) -> Result<()> {
        let (mut rest, mut seen) = (Vec::new(), 0);
        loop {
            rest.extend(&self.world.pending[seen..]);
            seen = self.world.pending.len();
            let before = self.world.mark();
            for axiom in std::mem::take(&mut rest) {
                self.laws().work.check()?;
                if self.waiting().knows_all(goal) {
                    break;
                }
                while !self.waiting().gains(axiom).is_empty() {
                    let Some(task) = self.world.unsolved(axiom).next() else { break };
                    let attempt = self.attempt(&self.world.task(task).subtask.outputs, Some(task));
                    let proved = self.waiting().knows_all(attempt.goal);
                    self.end(&attempt, proved);
                    if !proved {
                        rest.push(axiom);
                        break;
                    }
                }
            }
            self.world.solve_blocks(Some(before));
            if self.world.mark().facts == before.facts {
                return Ok(());
            }
            // A row may be wanted from either end.
            rest.reverse();
        }
    }

    /// Those of `slots` that do not follow.
    pub fn unreached(&mut self, slots: &[SlotId]) -> Result<Vec<SlotId>> {
        /// For more goals than this it is quicker to find all that follows.
        const FEW: usize = 4;
        let wanted = self.waiting().unknown(slots);
        if wanted.len() > FEW {
            self.solve_plain_tasks(&wanted)?;
            self.holds_with_all_inputs(&wanted);
            self.saturate()?;
        } else {
            for &slot in &wanted {
                self.holds(&[slot])?;
            }
        }
        Ok(self.waiting().unknown(&wanted))
    }

    fn saturate(&mut self) -> Result<()> {
        loop {
            let (before, mut seen) = (self.world.mark().facts, 0);
            while let Some(&axiom) = self.world.pending.get(seen) {
                seen += 1;
                while !self.waiting().gains(axiom).is_empty() {
                    let Some(task) = self.world.unsolved(axiom).next() else { break };
                    let outputs = &self.world.task(task).subtask.outputs;
                    if self.refutation(task).is_some() || !self.search(outputs, Some(task))? {
                        break;
                    }
                }
            }
            if self.world.mark().facts == before {
                return Ok(());
            }
        }
    }

    /// The calls that lead to slots which have been shown to follow, in order.
    pub fn calls(&mut self, goal: &[SlotId]) -> Vec<Application> {
        self.analysis.calls(&self.world, goal)
    }

    fn search<'g>(&mut self, goal: &'g [SlotId], task: Option<TaskId>) -> Result<bool>
    where
        'a: 'g,
    {
        let base = self.world.mark();
        let mut attempts = vec![self.attempt(goal, task)];
        let mut proved = false;
        while let Some(attempt) = attempts.last_mut() {
            if let Err(stop) = self.world.laws.work.check() {
                self.world.undo(base);
                return Err(stop);
            }
            match self.advance(attempt, base) {
                Next::Try(task) => attempts.push(self.attempt(&self.world.task(task).subtask.outputs, Some(task))),
                outcome => {
                    proved = matches!(outcome, Next::Proved);
                    self.end(attempt, proved);
                    attempts.pop();
                }
            }
        }
        self.world.solve_blocks(Some(base));
        Ok(proved)
    }

    fn attempt<'g>(&mut self, goal: &'g [SlotId], task: Option<TaskId>) -> GoalAttempt<'g> {
        let start = self.world.mark();
        if let Some(task) = task {
            self.world.assume(&self.world.task(task).subtask.inputs);
        }
        if !self.world.reaches(goal) {
            self.world.solve_blocks(Some(start));
        }
        GoalAttempt { goal, task, start, guesses: Vec::new(), seen: 0, decisive: Vec::new(), untried: Vec::new() }
    }

    /// Goes back to where an attempt started, with the lemma that it has `proved`.
    fn end(&mut self, attempt: &GoalAttempt, proved: bool) {
        let lemma = attempt.task.filter(|_| proved).map(|task| self.analysis.lemma(&self.world, task, attempt.start));
        self.world.undo(attempt.start);
        if let Some(lemma) = lemma {
            self.world.add(lemma);
            self.world.close();
        }
    }

    /// Carries an attempt on until it ends, or needs a task tried. The search began at `base`.
    fn advance(&mut self, attempt: &mut GoalAttempt, base: Checkpoint) -> Next {
        loop {
            let mut retracted = None;
            while self.waiting().knows_all(attempt.goal) {
                let first = attempt.guesses.first();
                let Some(place) =
                    first.and_then(|&(mark, _)| self.analysis.latest_assumption(&self.world, attempt.goal, mark))
                else {
                    return Next::Proved;
                };
                let kept = attempt.guesses.partition_point(|(mark, _)| mark.facts <= place) - 1;
                let (mark, seen) = attempt.guesses[kept];
                attempt.guesses.truncate(kept);
                attempt.decisive.retain(|&place| place < seen);
                attempt.seen = seen;
                self.world.undo(mark);
                retracted = Some(self.world.pending[seen]);
            }
            // The guess that was taken back leads to the goal, so its axiom is worth trying at once.
            if let Some(task) = retracted.and_then(|axiom| self.world.unsolved(axiom).next())
                && !self.is_posed_here(task)
                && self.refutation(task).is_none()
            {
                return Next::Try(task);
            }
            if let Some(next) = self.split(attempt) {
                return next;
            }
            if attempt.seen < self.world.pending.len() {
                self.guess(attempt);
            }
            while let Some(&axiom) = attempt.untried.last() {
                if !self.world.unsolved(axiom).any(|task| self.is_posed_here(task)) {
                    match self.world.unsolved(axiom).find_map(|task| self.refutation(task)) {
                        Some(model) if !has_all(model, attempt.goal) => return Next::Refuted,
                        Some(_) => {}
                        None => {
                            if let Some(task) = self.world.unsolved(axiom).next() {
                                return Next::Try(task);
                            }
                        }
                    }
                }
                attempt.untried.pop();
            }
            if !self.world.solve_blocks(Some(base)) {
                self.remember();
                return Next::Refuted;
            }
        }
    }

    /// Goes into a case analysis for the goal, or else one for what leads to it. A case that fails is apt to refute the
    /// goal, so nothing is guessed first: guesses would only make the cases that fail harder to find.
    fn split(&mut self, attempt: &GoalAttempt) -> Option<Next> {
        let (theory, fresh) = (self.laws().theory, attempt.seen..self.world.pending.len());
        self.laws().work.add(fresh.len());
        let mut useless: Vec<&[SlotId]> = Vec::new();
        for (is_direct, place) in
            [true, false].into_iter().flat_map(|it| fresh.clone().rev().map(move |place| (it, place)))
        {
            let (world, axiom) = (&self.world, self.world.pending[place]);
            let Axiom { outputs, subtasks, .. } = theory.axiom(axiom);
            let is_open_case = |task| world.task(task).subtask.outputs == *outputs && !self.is_posed_here(task);
            let is_wanted = match is_direct {
                true => outputs[..] == *attempt.goal,
                false => subtasks.len() > 1 && !useless.contains(&&outputs[..]),
            };
            if !is_wanted || !world.unsolved(axiom).all(is_open_case) {
                continue;
            }
            let Some(task) = world.unsolved(axiom).next() else { continue };
            match self.refutation(task).map(|model| has_all(model, attempt.goal)) {
                Some(false) => return Some(Next::Refuted),
                None if is_direct || self.leads_to(outputs, attempt.goal) => return Some(Next::Try(task)),
                _ => useless.push(outputs),
            }
        }
        None
    }

    fn leads_to(&mut self, slots: &[SlotId], goal: &[SlotId]) -> bool {
        let mark = self.world.mark();
        self.world.assume(slots);
        let leads = self.world.reaches(goal);
        self.world.undo(mark);
        leads
    }

    /// Assumes `slots` for the pending axiom that is being looked at, and says so, unless they lead to the goal.
    fn guesses(&mut self, slots: &[SlotId], attempt: &mut GoalAttempt) -> bool {
        if slots == attempt.goal {
            return false;
        }
        let mark = self.world.mark();
        self.world.assume(slots);
        if self.world.reaches(attempt.goal) {
            self.world.undo(mark);
            return false;
        }
        attempt.guesses.extend((self.world.mark().facts > mark.facts).then_some((mark, attempt.seen)));
        true
    }

    /// Assumes the outputs of every pending axiom that does not lead to the goal. Of one that does, it assumes the inputs
    /// of its subtask, so that one model serves for every subset of those.
    fn guess(&mut self, attempt: &mut GoalAttempt) {
        self.laws().work.add(self.world.pending.len() - attempt.seen + attempt.decisive.len());
        while let Some(&axiom) = self.world.pending.get(attempt.seen) {
            let gains = self.waiting().gains(axiom);
            if !gains.is_empty() && !self.guesses(&gains, attempt) {
                attempt.decisive.push(attempt.seen);
                if let [Some(task)] = self.world.tasks_of[axiom.index()][..] {
                    self.guesses(&self.world.task(task).subtask.inputs, attempt);
                }
            }
            attempt.seen += 1;
        }
        let world = &self.world;
        // The axiom with the fewest tasks left is tried first, and of those the latest to become ready.
        attempt.untried.clear();
        attempt.untried.extend(attempt.decisive.iter().map(|&place| world.pending[place]));
        attempt.untried.sort_by_cached_key(|&axiom| std::cmp::Reverse(world.unsolved(axiom).count()));
    }

    /// Whether the world has the inputs of a task already. It is then the task's own world.
    fn is_posed_here(&self, task: TaskId) -> bool {
        self.waiting().knows_all(&self.world.task(task).subtask.inputs)
    }

    fn is_within(&self, model: &[u64]) -> bool {
        let outside = self.world.bits.iter().zip(model).position(|(own, other)| own & !other != 0);
        self.laws().work.add(1 + outside.unwrap_or(model.len()) / 4);
        outside.is_none()
    }

    /// A model that extends the world, and in which `task` fails.
    fn refutation(&self, task: TaskId) -> Option<&[u64]> {
        let models = self.refuting[task.0 as usize].iter().rev().map(|&index| &*self.models[index as usize]);
        models.into_iter().find(|model| self.is_within(model))
    }

    fn remember(&mut self) {
        let Closure { waiting, tasks, bits, laws, .. } = &self.world;
        for ((id, task), refuting) in (0..).map(TaskId).zip(tasks).zip(&mut self.refuting) {
            if !self.world.is_solved(id) && waiting.knows_all(&task.subtask.inputs) {
                refuting.push(self.models.len() as u32);
            }
        }
        // Weighted so that the work limit also bounds the memory.
        laws.work.add(4 * (tasks.len() + 2 * bits.len()));
        self.models.push(bits[..].into());
    }
}
