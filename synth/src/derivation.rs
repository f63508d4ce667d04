//! The value that each slot has at one point of a plan, and the step that gives it.
//!
//! Everything that can be derived is, and a body keeps only the steps that it needs. Whatever a bound
//! slot was computed from is still bound to the same value, so the steps always form one acyclic graph.

use crate::blocks::Blocks;
use crate::laws::Axioms;
use crate::waiting::Waiting;
use crate::{Action, AxiomId, BlockKind, BodyId, Cost, Kind, Query, SlotId, Slots};
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::rc::Rc;

const PROCEDURE_LENGTH: usize = 8;
const ITERATION_LENGTH: usize = 16;

/// A step that could be taken.
#[derive(Clone)]
pub(crate) struct Inference {
    pub action: Action,
    /// Its bound operands, and what its subtasks capture.
    pub reads: Slots,
    /// Whether it, or a step that it depends on, runs a program.
    pub runs_program: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Justification {
    Given,
    /// Known from the start, but computed by an earlier plan.
    Earlier,
    Link(usize),
}

#[derive(Clone, Copy)]
struct TrailEntry {
    origin: Justification,
    /// Its place in the trail.
    since: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct TrailMark {
    trail: usize,
    pub links: usize,
}

pub(crate) struct Deduction<'a> {
    pub laws: Rc<Axioms<'a>>,
    pub waiting: Waiting<'a>,
    /// In an order in which they can be taken.
    pub links: Vec<Inference>,
    bindings: Vec<Option<TrailEntry>>,
    /// Each change, with the binding that it replaced.
    trail: Vec<(SlotId, Option<TrailEntry>)>,
    /// For each slot, those of the first `indexed` links that read it.
    readers: Vec<SmallVec<[u32; 4]>>,
    indexed: usize,
    /// What the earlier values were computed from, and the reverse.
    sources: HashMap<SlotId, &'a [SlotId]>,
    heirs: HashMap<SlotId, Vec<SlotId>>,
    /// Of steps with several roots, those for these slots come first, so that the rule for choosing a
    /// root applies to the slot that the user has in mind.
    favoured: Vec<bool>,
    /// The place in the trail where the outermost subtask was entered. Inside it the values are new,
    /// so an equation that is stuck outside may well be solved.
    entered: Option<usize>,
    ready: Vec<AxiomId>,
    /// Equations that read a known slot which a subtask will renew. They wait until chaining has done
    /// what it can without them, so that a parameter (`g = 9.81`) is not derived from such a slot.
    deferred: HashSet<AxiomId>,
    blocks: Blocks,
}

impl<'a> Deduction<'a> {
    pub fn of_query(laws: Rc<Axioms<'a>>, query: &'a Query) -> Self {
        let mut derivation = Self::new(laws, &query.known, query.goals.slots());
        for (slot, sources) in &query.derived {
            let Some(binding) = &mut derivation.bindings[slot.index()] else { continue };
            binding.origin = Justification::Earlier;
            derivation.sources.insert(*slot, sources);
            sources.iter().for_each(|&source| derivation.heirs.entry(source).or_default().push(*slot));
        }
        derivation
    }

    pub fn new(laws: Rc<Axioms<'a>>, known: &[SlotId], goals: &[SlotId]) -> Self {
        let count = laws.theory.slot_count();
        let mut favoured: Vec<bool> = (0..count as u32).map(|slot| laws.is_guessed(SlotId(slot))).collect();
        goals.iter().for_each(|goal| favoured[goal.index()] = true);
        let mut derivation = Self {
            waiting: Waiting::new(laws.theory),
            laws,
            links: Vec::new(),
            bindings: vec![None; count],
            trail: Vec::new(),
            readers: Vec::new(),
            indexed: 0,
            sources: HashMap::new(),
            heirs: HashMap::new(),
            favoured,
            entered: None,
            ready: Vec::new(),
            deferred: HashSet::new(),
            blocks: Blocks::new(true),
        };
        known.iter().for_each(|&slot| derivation.bind(slot, Justification::Given));
        derivation.ready = derivation.waiting.ready();
        derivation.blocks.clear();
        derivation.blocks.notice_all(&derivation.laws);
        let subtasks = derivation.laws.theory.axioms().flat_map(|(_, axiom)| &axiom.subtasks);
        subtasks.filter(|subtask| subtask.theory.is_none()).for_each(|subtask| derivation.defer(&subtask.inputs));
        derivation
    }

    /// Makes the first chaining do without the old values of `inputs` for as long as it can.
    pub fn defer(&mut self, inputs: &[SlotId]) {
        let known = inputs.iter().filter(|&&slot| self.waiting.knows(slot));
        let equations = known.flat_map(|&slot| self.laws.theory.uses(slot)).filter(|using| using.weak);
        self.deferred.extend(equations.map(|using| using.axiom));
    }

    pub fn origin(&self, slot: SlotId) -> Option<Justification> {
        self.bindings[slot.index()].map(|binding| binding.origin)
    }

    /// The position of the link that gives `slot`.
    pub fn link_of(&self, slot: SlotId) -> Option<usize> {
        if let Some(Justification::Link(link)) = self.origin(slot) { Some(link) } else { None }
    }

    pub fn known(&self) -> impl Iterator<Item = SlotId> + '_ {
        self.laws.work.add(self.bindings.len());
        (0..self.bindings.len() as u32).map(SlotId).filter(|&slot| self.waiting.knows(slot))
    }

    pub fn mark(&self) -> TrailMark {
        TrailMark { trail: self.trail.len(), links: self.links.len() }
    }

    pub fn is_bound_since(&self, slot: SlotId, mark: TrailMark) -> bool {
        self.bindings[slot.index()].is_some_and(|binding| binding.since >= mark.trail)
    }

    /// The slots that have been bound since `mark`, in order.
    pub fn bound_since(&self, mark: TrailMark) -> impl Iterator<Item = SlotId> + '_ {
        let is_current =
            |&place: &usize| self.bindings[self.trail[place].0.index()].is_some_and(|it| it.since == place);
        (mark.trail..self.trail.len()).filter(is_current).map(|place| self.trail[place].0)
    }

    /// Goes back to a state in which nothing was left to derive.
    pub fn undo(&mut self, mark: TrailMark) {
        for (slot, old) in self.trail.drain(mark.trail..).rev() {
            self.bindings[slot.index()] = old;
            match old {
                Some(_) => self.waiting.learn(slot, |_| ()),
                None => self.waiting.forget(slot),
            }
        }
        while self.indexed > mark.links {
            self.indexed -= 1;
            for slot in &self.links[self.indexed].reads {
                self.readers[slot.index()].pop();
            }
        }
        self.links.truncate(mark.links);
        self.entered.take_if(|place| *place >= mark.trail);
        self.ready.clear();
        self.blocks.clear();
    }

    pub fn bind(&mut self, slot: SlotId, origin: Justification) {
        let old = self.bindings[slot.index()].replace(TrailEntry { origin, since: self.trail.len() });
        self.trail.push((slot, old));
        self.laws.work.add(8 + 2 * self.laws.theory.uses(slot).len());
        self.waiting.learn(slot, |axiom| self.ready.push(axiom));
        self.blocks.notice(&self.laws, slot);
    }

    /// Unbinds `slots` and all that was computed from them, short of the `kept` ones, and says where each came from.
    /// The `standing` ones stay, even if their steps could be taken again.
    pub fn displace(
        &mut self,
        slots: &[SlotId],
        kept: &HashSet<SlotId>,
        standing: &HashSet<SlotId>,
    ) -> Vec<(SlotId, Justification)> {
        self.readers.resize(self.bindings.len(), SmallVec::new());
        for (index, link) in self.links.iter().enumerate().skip(self.indexed) {
            link.reads.iter().for_each(|slot| self.readers[slot.index()].push(index as u32));
        }
        self.indexed = self.links.len();
        self.entered.get_or_insert(self.trail.len());
        let (mut displaced, mut rest, mut emptied) = (Vec::new(), slots.to_vec(), HashSet::new());
        let mut seen = HashSet::new();
        while let Some(slot) = rest.pop() {
            if standing.contains(&slot) || !seen.insert(slot) {
                continue;
            }
            let mut links: SmallVec<[usize; 4]> = self.readers[slot.index()].iter().map(|&it| it as usize).collect();
            self.laws.work.add(8 + links.len() + 2 * self.laws.theory.uses(slot).len());
            if let Some(old) = self.bindings[slot.index()].take() {
                self.trail.push((slot, Some(old)));
                self.waiting.forget(slot);
                displaced.push((slot, old.origin));
                // What was solved for together with a slot falls with it; the other outputs of a program do not.
                if let Justification::Link(link) = old.origin
                    && !matches!(self.links[link].action, Action::Apply { axiom, .. } if !self.laws.theory.axiom(axiom).weak.contains(&slot))
                {
                    links.push(link);
                }
            }
            for link in links.into_iter().filter(|&link| emptied.insert(link)) {
                let is_fixed = |slot: &SlotId| kept.contains(slot) && !self.can_repeat(Justification::Link(link));
                let outputs = self.links[link].action.outputs().iter();
                rest.extend(outputs.filter(|&&it| self.link_of(it) == Some(link) && !is_fixed(&it)));
            }
            let heirs = self.heirs.get(&slot).into_iter().flatten();
            rest.extend(
                heirs.filter(|&&heir| self.origin(heir) == Some(Justification::Earlier) && !kept.contains(&heir)),
            );
        }
        displaced
    }

    /// Whether there is a step that can be taken again on new values.
    pub fn can_repeat(&self, origin: Justification) -> bool {
        let Justification::Link(link) = origin else { return false };
        match &self.links[link].action {
            Action::Block { kind, subtasks, .. } => *kind == BlockKind::Matched && subtasks.is_empty(),
            _ => true,
        }
    }

    /// The slots that a value of `slot` was computed from.
    pub fn sources(&self, slot: SlotId, origin: Justification) -> &[SlotId] {
        match origin {
            Justification::Given => &[],
            Justification::Earlier => self.sources.get(&slot).copied().unwrap_or_default(),
            Justification::Link(link) => &self.links[link].reads,
        }
    }

    /// Whether `slots` were computed, at any remove, from a slot that is `wanted`.
    pub fn has_ancestor(&self, slots: &[SlotId], mut wanted: impl FnMut(SlotId) -> bool) -> bool {
        let sources = |slot| self.origin(slot).map_or(&[][..], |origin| self.sources(slot, origin));
        let mut rest: Vec<SlotId> = slots.iter().flat_map(|&slot| sources(slot)).copied().collect();
        let mut seen = HashSet::new();
        while let Some(slot) = rest.pop() {
            self.laws.work.add(4);
            if seen.insert(slot) {
                if wanted(slot) {
                    return true;
                }
                rest.extend(sources(slot));
            }
        }
        false
    }

    /// Makes the next closing consider every way to `slot`, and not only those from new values.
    pub fn want(&mut self, slot: SlotId) {
        self.ready.extend(self.laws.theory.giving(slot));
        self.blocks.notice(&self.laws, slot);
    }

    /// Uses a ready axiom, if it gives anything.
    pub fn apply(&mut self, axiom: AxiomId, subtasks: Box<[BodyId]>, captures: &[SlotId]) {
        let outputs = self.waiting.gains(axiom);
        if !outputs.is_empty() {
            self.take(Action::Apply { axiom, outputs, subtasks }, captures);
        }
    }

    pub fn take(&mut self, action: Action, captures: &[SlotId]) {
        let axioms = action.axioms().iter().map(|&id| self.laws.theory.axiom(id));
        let mut reads = Slots::from_slice(captures);
        for axiom in axioms.clone() {
            // A procedure in a block is compared with the outputs that are known.
            let compared = if matches!(action, Action::Block { .. }) { &axiom.outputs[..] } else { &[] };
            reads.extend(axiom.operands().chain(compared.iter().copied()).filter(|&slot| self.waiting.knows(slot)));
        }
        reads.sort_unstable();
        reads.dedup();
        let runs_program = axioms.clone().any(|axiom| axiom.kind == Kind::Procedure)
            || reads.iter().any(|&slot| self.link_of(slot).is_some_and(|link| self.links[link].runs_program));
        for &slot in action.outputs() {
            self.bind(slot, Justification::Link(self.links.len()));
        }
        self.links.push(Inference { action, reads, runs_program });
    }

    /// Derives all that follows without a subtask.
    pub fn close(&mut self) {
        self.close_unless(|_| false);
    }

    /// The same, but solves no further block once it `is_done`.
    pub fn close_unless(&mut self, mut is_done: impl FnMut(&Waiting) -> bool) {
        self.chain();
        if !self.deferred.is_empty() {
            self.ready.extend(self.deferred.drain());
            self.ready.sort_unstable();
            self.chain();
        }
        while !is_done(&self.waiting)
            && let Some(block) = self.blocks.next(&self.laws, &self.waiting)
        {
            self.take(block.into_action(BlockKind::Matched), &[]);
            self.chain();
        }
    }

    /// Forward chaining by the cheapest routes: shortest paths in the hypergraph of axioms, with Dial's
    /// ring of buckets for a queue, so the time is linear in the size of the axioms.
    fn chain(&mut self) {
        let mut ring: [VecDeque<AxiomId>; ITERATION_LENGTH + 1] = Default::default();
        let (mut now, mut queued) = (0, 0);
        loop {
            for index in 0..self.ready.len() {
                if let Some(length) = self.length(self.ready[index]) {
                    ring[(now + length) % ring.len()].push_back(self.ready[index]);
                    queued += 1;
                }
            }
            self.ready.clear();
            if queued == 0 {
                return;
            }
            match ring[now % ring.len()].pop_front() {
                None => now += 1,
                Some(axiom) => {
                    queued -= 1;
                    self.apply(self.plainest(axiom), Box::default(), &[]);
                }
            }
        }
    }

    /// The equation with the plainest formula for what this one would give, among those that need no further step.
    fn plainest(&self, id: AxiomId) -> AxiomId {
        let (theory, gains) = (self.laws.theory, self.waiting.gains(id));
        let ([gain], Kind::Equation) = (&gains[..], theory.axiom(id).kind) else { return id };
        let is_at_hand = |slot: SlotId| {
            let is_wanted = |link: usize| self.favoured[slot.index()] && !self.links[link].runs_program;
            slot == *gain
                || self.link_of(slot).is_none_or(is_wanted)
                || theory.axiom(id).operands().any(|own| own == slot)
        };
        let is_rival = |&other: &AxiomId| {
            let axiom = theory.axiom(other);
            other != id
                && axiom.kind == Kind::Equation
                && self.waiting.is_ready(other)
                && axiom.operands().all(is_at_hand)
        };
        let mut rivals = theory.uses(*gain).iter().map(|using| using.axiom).filter(is_rival).peekable();
        if rivals.peek().is_none() {
            return id;
        }
        let plainness = |own| Some((self.length(own)?, self.laws.problem.size(self.laws.id, own), own != id, own));
        rivals.chain([id]).filter_map(plainness).min().map_or(id, |(.., best)| best)
    }

    /// What a step costs, if it can be taken and gives something.
    fn length(&self, id: AxiomId) -> Option<usize> {
        let axiom = self.laws.theory.axiom(id);
        if !axiom.subtasks.is_empty()
            || !self.waiting.is_ready(id)
            || self.entered.is_none() && !self.laws.may_apply(id)
        {
            return None;
        }
        let gain =
            *self.waiting.gains(id).first().filter(|_| self.deferred.is_empty() || !self.deferred.contains(&id))?;
        Some(match axiom.kind {
            Kind::Structure | Kind::Constraint => 0,
            Kind::Procedure => PROCEDURE_LENGTH,
            Kind::Equation => match self.laws.problem.cost(self.laws.id, id, gain) {
                Cost::Linear => 1,
                Cost::OneRoot => 2,
                Cost::SeveralRoots => 6 - usize::from(self.favoured[gain.index()]),
                Cost::Iteration => ITERATION_LENGTH,
            },
        })
    }

    /// The positions of the links from `first` on that `slots` depend on, in order.
    pub fn links_for(&self, slots: &[SlotId], first: usize) -> Vec<usize> {
        let (mut wanted, mut rest) = (vec![false; self.links.len() - first], slots.to_vec());
        while let Some(slot) = rest.pop() {
            if let Some(link) = self.link_of(slot).filter(|&link| link >= first)
                && !std::mem::replace(&mut wanted[link - first], true)
            {
                rest.extend(&self.links[link].reads);
            }
        }
        (first..self.links.len()).filter(|link| wanted[link - first]).collect()
    }
}
