//! Weaves checks among the needed steps of the root: every equation and constraint that can be followed.

use crate::blocks::Blocks;
use crate::laws::Axioms;
use crate::waiting::Waiting;
use crate::{Action, AxiomId, BlockKind, Checks, Cost, Kind, Query, Step};
use std::collections::VecDeque;

/// Each check comes as early as it can, so that a wrong root is dropped before more is built on it.
/// A step that only checks, and has several roots, waits for the next program or block or for the end: it
/// must not take the first choice away from a needed step. Blocks that only check come last of all.
pub(crate) fn with_checks(laws: &Axioms, query: &Query, needed: Vec<Action>) -> Vec<Step> {
    let mut schedule = Schedule {
        laws,
        checks: query.checks != Checks::None,
        waiting: Waiting::new(laws.theory),
        spent: vec![false; laws.theory.axioms().len()],
        reserved: vec![false; laws.theory.slot_count()],
        easy: VecDeque::new(),
        hard: VecDeque::new(),
        steps: Vec::new(),
    };
    query.known.iter().for_each(|&slot| schedule.waiting.learn(slot, |_| ()));
    for action in &needed {
        action.axioms().iter().for_each(|axiom| schedule.spent[axiom.index()] = true);
        action.outputs().iter().for_each(|slot| schedule.reserved[slot.index()] = true);
    }
    for axiom in schedule.waiting.ready() {
        if query.checks != Checks::New || schedule.waiting.lacks(axiom) > 0 {
            schedule.notice(axiom);
        }
    }
    for action in needed {
        schedule.follow(!matches!(action, Action::Apply { axiom, .. } if laws.kind(axiom) != Kind::Procedure));
        schedule.take(action, true);
    }
    schedule.follow(true);
    if schedule.checks {
        schedule.follow_blocks();
    }
    schedule.steps
}

struct Schedule<'a> {
    laws: &'a Axioms<'a>,
    checks: bool,
    waiting: Waiting<'a>,
    spent: Vec<bool>,
    /// Slots that a needed step binds.
    reserved: Vec<bool>,
    easy: VecDeque<AxiomId>,
    hard: VecDeque<AxiomId>,
    steps: Vec<Step>,
}

impl Schedule<'_> {
    fn is_testable(&self, axiom: AxiomId) -> bool {
        !self.spent[axiom.index()] && self.laws.theory.axiom(axiom).is_testable()
    }

    fn notice(&mut self, axiom: AxiomId) {
        if !self.checks || !self.is_testable(axiom) {
            return;
        }
        let Axioms { problem, id, .. } = *self.laws;
        match self.waiting.gains(axiom).first() {
            None => {
                self.spent[axiom.index()] = true;
                self.steps.push(Step { action: Action::Check(axiom), needed: false });
            }
            Some(slot) if self.reserved[slot.index()] || !self.laws.may_apply(axiom) => {}
            Some(&slot) if problem.cost(id, axiom, slot) <= Cost::OneRoot => self.easy.push_back(axiom),
            Some(_) => self.hard.push_back(axiom),
        }
    }

    fn take(&mut self, mut action: Action, needed: bool) {
        action.axioms().iter().for_each(|axiom| self.spent[axiom.index()] = true);
        let mut ready = Vec::new();
        for &slot in action.outputs() {
            self.waiting.learn(slot, |axiom| ready.push(axiom));
        }
        if let Action::Block { axioms, .. } = &mut action {
            let closed = ready.iter().filter(|&&axiom| self.is_testable(axiom) && self.waiting.lacks(axiom) == 0);
            let mut all: Vec<_> = axioms.iter().chain(closed).copied().collect();
            all.sort_unstable();
            all.dedup();
            all.iter().for_each(|axiom| self.spent[axiom.index()] = true);
            *axioms = all.into();
        }
        self.steps.push(Step { action, needed });
        for axiom in ready {
            self.notice(axiom);
        }
    }

    fn follow(&mut self, hard_too: bool) {
        while let Some(axiom) = self.easy.pop_front().or_else(|| hard_too.then(|| self.hard.pop_front())?) {
            if !self.spent[axiom.index()] {
                self.take(Action::Apply { axiom, outputs: self.waiting.gains(axiom), subtasks: Box::default() }, false);
            }
        }
    }

    fn follow_blocks(&mut self) {
        let mut blocks = Blocks::new(false);
        blocks.notice_all(self.laws);
        while let Some(block) = blocks.next(self.laws, &self.waiting) {
            let first = self.steps.len();
            self.take(block.into_action(BlockKind::Matched), false);
            self.follow(true);
            self.steps[first..].iter().flat_map(Step::outputs).for_each(|&slot| blocks.notice(self.laws, slot));
        }
    }
}
