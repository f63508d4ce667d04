//! Carries a change through the definitions, and then runs what reacts to it.

use super::Machine;
use crate::code::{Code, LiveOp, Reg, Standing};
use crate::definitions::{DefinedPart, DefinitionCycle, Definitions, Dependencies};
use crate::drawing::Link;
use crate::engine::Engine;
use crate::fault::{Fault, Result};
use crate::provenance;
use crate::value::Value;
use crate::value::{FormulaId, Subscriber};
use classes::Span;
use hashbrown::HashMap;
use std::rc::Rc;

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
            LiveOp::Set { global, .. } if global as usize >= self.global_count => {
                return Err(Fault::failed("a `shared` variable is there only while the main program runs"));
            }
            LiveOp::Set { global, src } => self.stack[global as usize] = self.stack[base + src as usize].clone(),
            LiveOp::Assigned { global, whole } => {
                self.definitions.undefine(global);
                if whole {
                    self.definitions.undefine_parts(global, |_| true);
                    self.definitions.changed(global);
                }
            }
            LiveOp::AssignedPart(name) => {
                let name = &code.names[name as usize];
                if let Some(global) = name.global.filter(|&global| self.definitions.has_parts(global)) {
                    let assigned = Link::named(name, &self.stack[base..]);
                    self.definitions.undefine_parts(global, |part| part.target.overlaps(&assigned));
                }
            }
            LiveOp::Settle => self.settle()?,
            LiveOp::Declare(site) => self.declare(&code.declarations[site as usize], code, base)?,
        }
        Ok(())
    }

    fn declare(&mut self, statement: &Standing, code: &Code, base: usize) -> Result<()> {
        match statement {
            Standing::Define { global, value, span } => {
                self.definitions.define(*global, value, *span).map_err(|cycle| circular(&self.engine, &cycle))?;
            }
            Standing::Keep { global, work, span } => self.definitions.keep(*global, work, *span),
            Standing::DefinePart { name, value, store, first, span } => {
                let name = &code.names[*name as usize];
                let (target, store) =
                    (Link::named(name, &self.stack[base..]), self.close_over(store, base + *first as usize));
                self.definitions
                    .define_part(DefinedPart::new(name.global.unwrap_or_default(), target, store, *span), value);
            }
            Standing::Watch { name, sources, body, span } => {
                let (watcher, sources) = self.definitions.watch(name.as_ref(), sources, body, *span);
                let outcome = sources.into_iter().try_for_each(|id| self.recalculate(id).map(drop));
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
        let (mut outcome, mut restless) = (Ok(()), Vec::new());
        let most = self.definitions.most_rounds();
        for count in 0..self.engine.settings.depth {
            self.pass_on_notifications();
            let round = self.definitions.next_round();
            if round.is_empty() {
                return outcome;
            }
            for id in round {
                if self.definitions.take_dirty(id) {
                    match self.recalculate(id) {
                        Ok(changed) => restless.extend(changed.filter(|_| count > most).map(|part| (id, part))),
                        Err(fault) => outcome = outcome.and(Err(fault)),
                    }
                    self.pass_on_notifications();
                }
            }
            if count > 2 * most
                && let Some((_, newest)) = restless.drain(..).max_by_key(|(id, _)| *id)
            {
                self.definitions.undefine_parts(newest.global, |part| std::ptr::eq(part, &*newest));
                let message = format!("this would define `{}` by itself", newest.target.text);
                outcome = outcome.and(Err(Fault::failed(message).at(newest.span)));
            }
        }
        self.definitions.abandon_changes();
        Err(endless(&self.engine))
    }

    /// Returns the part that it has changed, if it defines one.
    fn recalculate(&mut self, id: FormulaId) -> Result<Option<Rc<DefinedPart>>> {
        let Some(recalculation) = self.definitions.begin_recalculation(id) else { return Ok(None) };
        let part = recalculation.part.clone();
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
        if let Some(reads) = reads.as_ref().filter(|reads| reads.subscription.reads_motion.get()) {
            let is_truth = recalculation.kept.is_none() && matches!(outcome, Ok(Value::Bool(_)));
            self.probe_formula(&recalculation.routine, is_truth, &reads.subscription);
        }
        let outcome = self.definitions.end_recalculation(recalculation, reads, outcome, &mut self.stack);
        let changed = part.map(|part| self.store_part(part)).transpose();
        self.heap.reads.resume(outer);
        outcome.and(changed.map(Option::flatten))
    }

    /// Assigns the new value of a definition to its part, unless something else has assigned to that.
    fn store_part(&mut self, part: Rc<DefinedPart>) -> Result<Option<Rc<DefinedPart>>> {
        let Some(value) = part.take_new() else { return Ok(None) };
        let end =
            |definitions: &mut Definitions| definitions.undefine_parts(part.global, |own| std::ptr::eq(own, &*part));
        if part.is_overwritten(&part.target.read(self.globals())) {
            end(&mut self.definitions);
            return Ok(None);
        }
        let was_nil = self.global(part.global).is_nil();
        let stored = self.heap.copy(&value).and_then(|value| self.call_now(&part.store, &[value]));
        stored.inspect_err(|_| end(&mut self.definitions))?;
        if was_nil {
            self.definitions.changed(part.global);
        }
        part.note_stored(self.heap.copy(&part.target.read(self.globals()))?);
        Ok(Some(part))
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
