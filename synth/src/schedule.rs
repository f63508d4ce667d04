//! Weaves checks among the needed steps: every equation and constraint that can be followed.

use crate::chain::{Link, Waiting};
use crate::{Action, AxiomId, Checks, Cost, Kind, Problem, Query, Step, TheoryId};
use std::collections::VecDeque;

/// Each check comes as early as it can, so that a wrong root is dropped before more is built on it.
/// A step that only checks, and has several roots, waits for the next program or for the end: it must
/// not take the first choice away from a needed step.
pub(crate) fn with_checks(problem: &dyn Problem, id: TheoryId, query: &Query, needed: Vec<Link>) -> Vec<Step> {
    let theory = problem.theory(id);
    let (waiting, ready) = Waiting::new(theory, &query.known);
    let mut schedule = Schedule {
        problem,
        id,
        query,
        waiting,
        spent: vec![false; theory.axioms().len()],
        reserved: vec![false; theory.slot_count()],
        easy: VecDeque::new(),
        hard: VecDeque::new(),
        steps: Vec::new(),
    };
    for link in &needed {
        schedule.spent[link.axiom.index()] = true;
        for slot in &link.outputs {
            schedule.reserved[slot.index()] = true;
        }
    }
    for axiom in ready {
        if query.checks == Checks::New && schedule.waiting.lacks(axiom).weak == 0 {
            continue;
        }
        schedule.notice(axiom);
    }
    for link in needed {
        schedule.follow(theory.axiom(link.axiom).kind == Kind::Procedure);
        schedule.take(link, true);
    }
    schedule.follow(true);
    schedule.steps
}

struct Schedule<'a> {
    problem: &'a dyn Problem,
    id: TheoryId,
    query: &'a Query,
    waiting: Waiting<'a>,
    spent: Vec<bool>,
    /// Slots that a needed step binds.
    reserved: Vec<bool>,
    easy: VecDeque<AxiomId>,
    hard: VecDeque<AxiomId>,
    steps: Vec<Step>,
}

impl Schedule<'_> {
    fn notice(&mut self, axiom: AxiomId) {
        let kind = self.waiting.theory.axiom(axiom).kind;
        let tested = self.query.checks != Checks::None && matches!(kind, Kind::Equation | Kind::Constraint);
        if self.spent[axiom.index()] || !tested {
            return;
        }
        match self.waiting.gains(axiom).first() {
            None => {
                self.spent[axiom.index()] = true;
                self.steps.push(Step { action: Action::Check(axiom), needed: false });
            }
            Some(slot) if self.reserved[slot.index()] || self.query.stuck.iter().any(|set| set == &[axiom]) => {}
            Some(&slot) if self.problem.cost(self.id, axiom, slot) <= Cost::OneRoot => self.easy.push_back(axiom),
            Some(_) => self.hard.push_back(axiom),
        }
    }

    fn take(&mut self, link: Link, needed: bool) {
        self.spent[link.axiom.index()] = true;
        let mut ready = Vec::new();
        for &slot in &link.outputs {
            self.waiting.learn(slot, |axiom| ready.push(axiom));
        }
        let action = Action::Apply { axiom: link.axiom, outputs: link.outputs, subtasks: Box::default() };
        self.steps.push(Step { action, needed });
        for axiom in ready {
            self.notice(axiom);
        }
    }

    fn follow(&mut self, hard_too: bool) {
        while let Some(axiom) = self.easy.pop_front().or_else(|| hard_too.then(|| self.hard.pop_front())?) {
            if !self.spent[axiom.index()] {
                self.take(Link { axiom, outputs: self.waiting.gains(axiom) }, false);
            }
        }
    }
}
