//! Definitions, watchers and kept components: what stays true while a main program runs.
//!
//! A formula depends on the variables that it names or that its calls have read, and subscribes to each part of an
//! object or a list that it reads. The graph of variables has no cycle, and gives the order of evaluation.
//! [`Definitions`] runs no program: it says which formula or reaction is next, and is told what came of it.

mod graph;
mod parts;

pub(crate) use parts::DefinedPart;

use crate::code::{Code, Deferred, Reg, Routine};
use crate::fault::{Result, Status};
use crate::heap::ReadSet;
use crate::value::{FormulaId, Subscription, Subscriptions, Value};
use classes::Span;
use classes::ast::Text;
use hashbrown::{HashMap, HashSet};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

/// Watchers run in the order of these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WatcherId(usize);

enum FormulaRole {
    Defines(Reg),
    DefinesPart(Reg),
    Keeps(Reg),
    /// A source of a watcher, with its last value.
    Watched(WatcherId, Value),
}

struct TrackedFormula {
    role: FormulaRole,
    routine: Rc<Routine>,
    sources: Vec<Reg>,
    span: Span,
    subscription: Option<Rc<Subscription>>,
}

/// A formula that the machine is to run.
pub(crate) struct Recalculation {
    id: FormulaId,
    pub routine: Rc<Routine>,
    /// For a `keep`, the variable with its object.
    pub kept: Option<Reg>,
    pub part: Option<Rc<DefinedPart>>,
    is_nested: bool,
}

/// The variables on a way from one through definitions back to itself.
pub(crate) struct DefinitionCycle(pub Vec<Reg>);

/// What a variable is defined by, and what depends on it.
#[derive(Debug, Default)]
pub struct Dependencies {
    pub definition: Option<Span>,
    /// The statements that name it: definitions, watchers and `keep`s.
    pub dependents: Vec<Span>,
}

#[derive(Default)]
pub(crate) struct Definitions {
    formulas: HashMap<FormulaId, TrackedFormula>,
    serial: u32,
    defined: HashMap<Reg, FormulaId>,
    /// The definitions of the parts of each variable.
    parts: HashMap<Reg, BTreeMap<FormulaId, Rc<DefinedPart>>>,
    /// The actors that await a change of each variable.
    awaited: HashMap<Reg, Subscriptions>,
    /// The formulas that name each variable.
    readers: HashMap<Reg, BTreeSet<FormulaId>>,
    /// The formulas whose sources have changed.
    dirty: BTreeSet<FormulaId>,
    watchers: Vec<Rc<Routine>>,
    /// The watchers that have names, with their sources.
    named: HashMap<Text, (WatcherId, Vec<FormulaId>)>,
    /// The watchers that are to run, and then the `todo`s.
    triggered: BTreeSet<WatcherId>,
    todos: VecDeque<Rc<Routine>>,
    /// Whether a watcher or a `todo` is running, and whether a formula is.
    is_reacting: bool,
    is_recalculating: bool,
}

impl Definitions {
    fn add(&mut self, role: FormulaRole, formula: &Deferred, span: Span) -> FormulaId {
        self.serial += 1;
        let (id, sources) = (FormulaId(self.serial), formula.sources.clone());
        for source in &sources {
            self.readers.entry(*source).or_default().insert(id);
        }
        let routine = Routine::new(formula.code.clone());
        self.formulas.insert(id, TrackedFormula { role, routine, sources, span, subscription: None });
        id
    }

    pub fn define(&mut self, global: Reg, value: &Deferred, span: Span) -> std::result::Result<(), DefinitionCycle> {
        if let Some(way) = self.cycle(global, &value.sources) {
            return Err(DefinitionCycle(way));
        }
        self.undefine(global);
        self.undefine_parts(global, |_| true);
        let id = self.add(FormulaRole::Defines(global), value, span);
        self.defined.insert(global, id);
        self.invalidate(id);
        Ok(())
    }

    pub fn undefine(&mut self, global: Reg) {
        self.defined.remove(&global).into_iter().for_each(|id| self.remove(id));
    }

    fn remove(&mut self, id: FormulaId) {
        let Some(formula) = self.formulas.remove(&id) else { return };
        formula.subscription.iter().for_each(|subscription| subscription.cancel());
        for source in &formula.sources {
            self.readers.get_mut(source).map(|readers| readers.remove(&id));
        }
    }

    pub fn keep(&mut self, global: Reg, work: &Deferred, span: Span) {
        let id = self.add(FormulaRole::Keeps(global), work, span);
        self.invalidate(id);
    }

    /// Adds a watcher, in the place of any of that name. Its sources are to be recalculated at once, and it is then to
    /// be [calmed](Self::calm).
    pub fn watch(
        &mut self,
        name: Option<&Text>,
        sources: &[Deferred],
        body: &Arc<Code>,
        span: Span,
    ) -> (WatcherId, Vec<FormulaId>) {
        let (watcher, old) =
            name.and_then(|name| self.named.remove(name)).unwrap_or((WatcherId(self.watchers.len()), Vec::new()));
        old.into_iter().for_each(|id| self.remove(id));
        match self.watchers.get_mut(watcher.0) {
            Some(old) => *old = Routine::new(body.clone()),
            None => self.watchers.push(Routine::new(body.clone())),
        }
        let add = |source| self.add(FormulaRole::Watched(watcher, Value::Nil), source, span);
        let sources: Vec<_> = sources.iter().map(add).collect();
        self.named.extend(name.map(|name| (name.clone(), (watcher, sources.clone()))));
        (watcher, sources)
    }

    /// The changes so far do not make this watcher run.
    pub fn calm(&mut self, watcher: WatcherId) {
        self.triggered.remove(&watcher);
    }

    pub fn todo(&mut self, body: &Arc<Code>) {
        self.todos.push_back(Routine::new(body.clone()));
    }

    pub fn changed(&mut self, global: Reg) {
        self.dirty.extend(self.readers.get(&global).into_iter().flatten());
        self.awaited.get_mut(&global).into_iter().for_each(Subscriptions::notify);
    }

    /// Has a condition that is awaited follow the variables that it has read.
    pub fn subscribe(&mut self, reads: &ReadSet) {
        reads
            .variables
            .borrow()
            .iter()
            .for_each(|&global| self.awaited.entry(global).or_default().add(&reads.subscription));
    }

    pub fn invalidate(&mut self, id: FormulaId) {
        self.dirty.insert(id);
    }

    /// Whether nothing is to be recalculated or run.
    #[inline]
    pub fn is_quiet(&self) -> bool {
        self.dirty.is_empty() && self.triggered.is_empty() && self.todos.is_empty()
    }

    #[inline]
    pub fn is_recalculating(&self) -> bool {
        self.is_recalculating
    }

    /// The formulas that may need recalculating, in order; none once all are up to date.
    pub fn next_round(&self) -> Vec<FormulaId> {
        // What follows a lone formula is only worth ordering if that formula changes.
        if self.dirty.len() <= 1 { self.dirty.first().copied().into_iter().collect() } else { self.order() }
    }

    /// Whether a formula needs recalculating. From now on it counts as up to date.
    pub fn take_dirty(&mut self, id: FormulaId) -> bool {
        self.dirty.remove(&id)
    }

    /// Gives up on changes that never settle.
    pub fn abandon_changes(&mut self) {
        self.dirty.clear();
    }

    pub fn begin_recalculation(&mut self, id: FormulaId) -> Option<Recalculation> {
        let formula = self.formulas.get_mut(&id)?;
        formula.subscription.take().into_iter().for_each(|subscription| subscription.cancel());
        let kept = if let FormulaRole::Keeps(global) = formula.role { Some(global) } else { None };
        let is_nested = std::mem::replace(&mut self.is_recalculating, true);
        let part = if let FormulaRole::DefinesPart(global) = formula.role {
            self.parts.get(&global).and_then(|it| it.get(&id))
        } else {
            None
        };
        Some(Recalculation { id, routine: formula.routine.clone(), kept, part: part.cloned(), is_nested })
    }

    /// Takes what a formula has read and given. One that fails gives `nil`, and that is no fault if it lacked a value.
    pub fn end_recalculation(
        &mut self,
        Recalculation { id, is_nested, part, .. }: Recalculation,
        reads: Option<ReadSet>,
        outcome: Result<Value>,
        globals: &mut [Value],
    ) -> Result<()> {
        self.is_recalculating = is_nested;
        let Some(reads) = reads else { return outcome.map(drop) };
        let has_missed = reads.missed_variable.get() || reads.missed_part.get();
        let (value, outcome) = match outcome {
            Err(fault) if fault.status() != Status::Failed || !has_missed => (Value::Nil, Err(fault)),
            Ok(value) if !reads.missed_variable.get() => (value, Ok(())),
            _ => (Value::Nil, Ok(())),
        };
        let Some(formula) = self.formulas.get_mut(&id) else { return outcome };
        formula.subscription = Some(reads.subscription);
        for variable in reads.variables.into_inner() {
            let is_own = matches!(formula.role, FormulaRole::Defines(own) if own == variable);
            if !is_own && self.readers.entry(variable).or_default().insert(id) {
                formula.sources.push(variable);
            }
        }
        match &mut formula.role {
            &mut FormulaRole::Defines(global) if !globals[global as usize].equals(&value) => {
                globals[global as usize] = value;
                self.changed(global);
            }
            FormulaRole::DefinesPart(_) => part.into_iter().for_each(|part| part.propose(value.clone())),
            FormulaRole::Watched(watcher, last) if !last.equals(&value) => {
                *last = value;
                self.triggered.insert(*watcher);
            }
            _ => {}
        }
        outcome
    }

    /// Whether the caller is to run the reactions. One does not start inside another.
    pub fn begin_reactions(&mut self) -> bool {
        !std::mem::replace(&mut self.is_reacting, true)
    }

    /// The body of a watcher whose source has changed, or else of a `todo`.
    pub fn next_reaction(&mut self) -> Option<Rc<Routine>> {
        let watcher = self.triggered.pop_first().map(|WatcherId(position)| self.watchers[position].clone());
        watcher.or_else(|| self.todos.pop_front())
    }

    /// Drops any that a failure has left.
    pub fn end_reactions(&mut self) {
        self.is_reacting = false;
        self.triggered.clear();
        self.todos.clear();
    }

    pub fn dependencies(&self, global: Reg) -> Dependencies {
        let span = |id| self.formulas[&id].span;
        let mut dependents: Vec<_> = self.readers_of(global).map(span).collect();
        dependents.dedup();
        Dependencies { definition: self.defined.get(&global).copied().map(span), dependents }
    }

    /// The places of the statements that are in force, in the order in which they were made, but for those of parts.
    pub fn statements(&self) -> Vec<Span> {
        let mut ids: Vec<_> = self.formulas.keys().collect();
        ids.retain(|id| !matches!(self.formulas[*id].role, FormulaRole::DefinesPart(_)));
        ids.sort_unstable();
        let mut seen = HashSet::new();
        ids.into_iter().map(|id| self.formulas[id].span).filter(|span| seen.insert(*span)).collect()
    }
}
