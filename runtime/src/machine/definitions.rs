//! Carries a change through the definitions, and then runs what reacts to it.

use super::Machine;
use crate::code::{Code, LiveOp, Reg, Standing};
use crate::definitions::{DefinitionCycle, Dependencies};
use crate::engine::Engine;
use crate::fault::{Fault, Result};
use crate::provenance;
use crate::value::{FormulaId, Subscriber};
use classes::Span;
use hashbrown::HashMap;

impl Machine {
    pub fn dependencies(&self, name: &str) -> Dependencies {
        self.engine.find_global(name).map(|global| self.definitions.dependencies(global)).unwrap_or_default()
    }

    /// The definitions, watchers and `keep`s that are in force, in the order in which they were made.
    pub fn declarations(&self) -> Vec<Span> {
        self.definitions.statements()
    }

    pub(super) fn perform(&mut self, op: LiveOp, code: &Code, base: usize) -> Result<()> {
        match op {
            LiveOp::Set { global, src } => self.stack[global as usize] = self.stack[base + src as usize].clone(),
            LiveOp::Assigned { global, whole } => {
                self.definitions.undefine(global);
                if whole {
                    self.definitions.changed(global);
                }
            }
            LiveOp::Settle => self.settle()?,
            LiveOp::Declare(site) => self.declare(&code.declarations[site as usize])?,
        }
        Ok(())
    }

    fn declare(&mut self, statement: &Standing) -> Result<()> {
        match statement {
            Standing::Define { global, value, span } => {
                self.definitions.define(*global, value, *span).map_err(|cycle| circular(&self.engine, &cycle))?;
            }
            Standing::Keep { global, work, span } => self.definitions.keep(*global, work, *span),
            Standing::Watch { sources, body, span } => {
                let (watcher, sources) = self.definitions.watch(sources, body, *span);
                let outcome = sources.into_iter().try_for_each(|id| self.recalculate(id));
                self.definitions.calm(watcher);
                outcome?;
            }
            Standing::Todo(body) => self.definitions.todo(body),
        }
        Ok(())
    }

    #[inline]
    pub(super) fn is_settled(&self) -> bool {
        !self.heap.reads.has_notified() && self.definitions.is_quiet()
    }

    /// Handles all that has changed since it was last called.
    #[inline]
    pub(crate) fn settle(&mut self) -> Result<()> {
        if self.is_settled() || self.definitions.is_recalculating() {
            return Ok(());
        }
        self.settle_changes()
    }

    fn settle_changes(&mut self) -> Result<()> {
        self.propagate()?;
        if !self.definitions.begin_reactions() {
            return Ok(());
        }
        let outcome = self.react();
        self.definitions.end_reactions();
        outcome
    }

    fn react(&mut self) -> Result<()> {
        for _ in 0..self.engine.settings.depth {
            let Some(body) = self.definitions.next_reaction() else { return Ok(()) };
            self.call_now(&body, &[])?;
            self.propagate()?;
        }
        Err(endless(&self.engine))
    }

    fn pass_on_notifications(&mut self) {
        for subscriber in self.heap.reads.take_notified() {
            match subscriber {
                Subscriber::Actor(actor) => self.scheduler.wake(actor),
                Subscriber::Formula(id) => self.definitions.invalidate(id),
            }
        }
    }

    /// The other formulas still settle before the first failure is told.
    fn propagate(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        for _ in 0..self.engine.settings.depth {
            self.pass_on_notifications();
            let round = self.definitions.next_round();
            if round.is_empty() {
                return outcome;
            }
            for id in round {
                if self.definitions.take_dirty(id) {
                    outcome = outcome.and(self.recalculate(id));
                    self.pass_on_notifications();
                }
            }
        }
        self.definitions.abandon_changes();
        Err(endless(&self.engine))
    }

    fn recalculate(&mut self, id: FormulaId) -> Result<()> {
        let Some(recalculation) = self.definitions.begin_recalculation(id) else { return Ok(()) };
        let outer = self.heap.reads.stop();
        if recalculation.kept.is_none() {
            self.heap.reads.start(Subscriber::Formula(id));
        }
        let outcome = self.call_now(&recalculation.routine, &[]);
        if let Some(global) = recalculation.kept {
            // It subscribes only now, so that it is not notified of its own results.
            self.heap.reads.start(Subscriber::Formula(id));
            let object = self.global(global);
            self.heap.reads.note_whole(&object, true);
            if let Some(view) = object.view() {
                self.heap.reads.note_actors(provenance::actors_read(&view.object));
                self.follow_ambience(&view.object);
            }
        }
        let reads = self.heap.reads.stop();
        self.heap.reads.resume(outer);
        self.definitions.end_recalculation(recalculation, reads, outcome, &mut self.stack)
    }
}

fn endless(engine: &Engine) -> Fault {
    Fault::limit("the number of reactions to one change", engine.settings.depth, "--max-depth")
}

fn circular(engine: &Engine, DefinitionCycle(way): &DefinitionCycle) -> Fault {
    let names: HashMap<_, _> = engine.globals().into_iter().map(|(name, register)| (register, name)).collect();
    let name = |register: &Reg| names.get(register).map_or("", |name| name);
    let mut shown: Vec<_> = way.iter().map(name).collect();
    if shown.len() > 12 {
        shown.splice(6..shown.len() - 5, ["..."]);
    }
    Fault::failed(format!("this would define `{}` by itself", shown[0]))
        .with_note(format!("the cycle is {}", shown.join(" -> ")))
}
