//! Carries a change through the definitions, and then runs what reacts to it.

use super::{FormulaId, Live, Role};
use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use crate::plans::ledger;
use crate::value::{Listener, Value};
use hashbrown::HashSet;

impl Live {
    /// The formulas that must wait for this one. A kept object comes before the definitions that read it.
    fn followers(&self, id: FormulaId) -> Vec<FormulaId> {
        match self.formulas.get(&id).map(|formula| &formula.role) {
            Some(Role::Defines(global)) => self.readers_of(*global).collect(),
            Some(Role::Keeps(global)) => {
                self.readers_of(*global).filter(|id| !matches!(self.formulas[id].role, Role::Keeps(_))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The dirty formulas and all that follow them, each after those that it depends on.
    fn order(&self) -> Vec<FormulaId> {
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        let mut rest: Vec<_> = self.dirty.iter().map(|&id| (id, false)).collect();
        while let Some((id, is_finished)) = rest.pop() {
            if is_finished {
                order.push(id);
            } else if seen.insert(id) {
                rest.push((id, true));
                rest.extend(self.followers(id).into_iter().map(|follower| (follower, false)));
            }
        }
        order.reverse();
        order
    }

    #[inline]
    fn is_quiet(&self) -> bool {
        self.dirty.is_empty() && self.triggered.is_empty() && self.todos.is_empty()
    }
}

impl Machine {
    #[inline]
    pub(crate) fn is_settled(&self) -> bool {
        self.woken.borrow().is_empty() && self.live.is_quiet()
    }

    /// Handles all that has changed since it was last called.
    #[inline]
    pub(crate) fn settle(&mut self) -> Result<()> {
        if self.is_settled() || self.live.is_evaluating {
            return Ok(());
        }
        self.settle_changes()
    }

    fn settle_changes(&mut self) -> Result<()> {
        self.propagate()?;
        if std::mem::replace(&mut self.live.is_reacting, true) {
            return Ok(());
        }
        let outcome = self.react();
        self.live.is_reacting = false;
        if outcome.is_err() {
            self.live.triggered.clear();
            self.live.todos.clear();
        }
        outcome
    }

    fn react(&mut self) -> Result<()> {
        for _ in 0..self.engine.settings.depth {
            let watcher = self.live.triggered.pop_first().map(|position| self.live.watchers[position].clone());
            let Some(body) = watcher.or_else(|| self.live.todos.pop_front()) else { return Ok(()) };
            self.call_now(&body, &[])?;
            self.propagate()?;
        }
        Err(self.endless())
    }

    fn endless(&self) -> Fault {
        Fault::limit("the number of reactions to one change", self.engine.settings.depth, "--max-depth")
    }

    fn answer_bells(&mut self) {
        for listener in self.woken.take() {
            match listener {
                Listener::Actor(actor) => self.wake(actor),
                Listener::Formula(id) => drop(self.live.dirty.insert(id)),
            }
        }
    }

    /// A formula that fails gives `nil`, and the others still settle before the first failure is told.
    fn propagate(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        for _ in 0..self.engine.settings.depth {
            self.answer_bells();
            let Some(&first) = self.live.dirty.first() else { return outcome };
            // What follows a lone formula is only worth ordering if that formula changes.
            for id in if self.live.dirty.len() == 1 { vec![first] } else { self.live.order() } {
                if self.live.dirty.remove(&id) {
                    outcome = outcome.and(self.refresh(id));
                    self.answer_bells();
                }
            }
        }
        self.live.dirty.clear();
        Err(self.endless())
    }

    pub(super) fn refresh(&mut self, id: FormulaId) -> Result<()> {
        let Some(formula) = self.live.formulas.get_mut(&id) else { return Ok(()) };
        formula.bell.take().into_iter().for_each(|bell| drop(bell.silence()));
        let (routine, kept) =
            (formula.routine.clone(), if let Role::Keeps(global) = formula.role { Some(global) } else { None });
        let (outer, is_evaluating) = (self.listening.take(), std::mem::replace(&mut self.live.is_evaluating, true));
        if kept.is_none() {
            self.start_listening(Listener::Formula(id));
        }
        let outcome = self.call_now(&routine, &[]);
        if let Some(global) = kept {
            // It listens only now, so that it does not hear its own results.
            self.start_listening(Listener::Formula(id));
            let object = self.global(global);
            self.hear_whole(&object, true);
            self.hear_actors(object.view().map(|view| ledger::actors_read(&view.object)).unwrap_or_default());
        }
        self.live.is_evaluating = is_evaluating;
        let Some(heard) = std::mem::replace(&mut self.listening, outer) else { return outcome.map(drop) };
        let (value, outcome) = match outcome {
            Err(fault)
                if fault.status() != Status::Failed || !heard.missed_variable.get() && !heard.missed_part.get() =>
            {
                (Value::Nil, Err(fault))
            }
            Ok(value) if !heard.missed_variable.get() => (value, Ok(())),
            _ => (Value::Nil, Ok(())),
        };
        let Some(formula) = self.live.formulas.get_mut(&id) else { return outcome };
        formula.bell = Some(heard.bell);
        for variable in heard.variables.into_inner() {
            let is_own = matches!(formula.role, Role::Defines(own) if own == variable);
            if !is_own && self.live.readers.entry(variable).or_default().insert(id) {
                formula.sources.push(variable);
            }
        }
        match &mut formula.role {
            &mut Role::Defines(global) if !self.stack[global as usize].equals(&value) => {
                self.stack[global as usize] = value;
                self.live.changed(global);
            }
            Role::Watched(position, last) if !last.equals(&value) => {
                *last = value;
                self.live.triggered.insert(*position);
            }
            _ => {}
        }
        outcome
    }
}
