//! Definitions, watchers and kept components: what stays true while a main program runs.
//!
//! A formula depends on the variables that it names or that its calls have read, and hangs a bell on each part of an
//! object or a list that it reads. The graph of variables has no cycle, and gives the order of evaluation.

mod settle;

use crate::code::{Code, Reg, Routine, Site};
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::value::{Bell, Value};
use classes::Span;
use hashbrown::{HashMap, HashSet};
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub(crate) enum LiveOp {
    /// Assigns to a variable of the main program from a watcher.
    Set {
        global: Reg,
        src: Reg,
    },
    /// A variable, or only a part of it, has been assigned.
    Assigned {
        global: Reg,
        whole: bool,
    },
    /// A statement has ended.
    Settle,
    Declare(Site),
}

/// An expression over the variables of the main program.
pub(crate) struct Expression {
    pub code: Arc<Code>,
    /// The variables that it names, each once.
    pub sources: Vec<Reg>,
}

/// A statement that goes on working after it has run.
pub(crate) enum Declaration {
    Define {
        global: Reg,
        value: Expression,
        span: Span,
    },
    Watch {
        sources: Vec<Expression>,
        body: Arc<Code>,
        span: Span,
    },
    /// `work` computes a component of the object in `global`.
    Keep {
        global: Reg,
        work: Expression,
        span: Span,
    },
    Todo(Arc<Code>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FormulaId(u32);

enum Role {
    Defines(Reg),
    Keeps(Reg),
    /// A source of the watcher at this position, with its last value.
    Watched(usize, Value),
}

struct Formula {
    role: Role,
    routine: Rc<Routine>,
    sources: Vec<Reg>,
    span: Span,
    bell: Option<Rc<Bell>>,
}

#[derive(Default)]
pub(crate) struct Live {
    formulas: HashMap<FormulaId, Formula>,
    serial: u32,
    definitions: HashMap<Reg, FormulaId>,
    /// The formulas that name each variable.
    readers: HashMap<Reg, BTreeSet<FormulaId>>,
    /// The formulas whose sources have changed.
    dirty: BTreeSet<FormulaId>,
    watchers: Vec<Rc<Routine>>,
    /// The watchers that are to run, and then the `todo`s.
    triggered: BTreeSet<usize>,
    todos: VecDeque<Rc<Routine>>,
    /// Whether a watcher or a `todo` is running, and whether a formula is.
    is_reacting: bool,
    is_evaluating: bool,
}

impl Live {
    fn add(&mut self, role: Role, expression: &Expression, span: Span) -> FormulaId {
        self.serial += 1;
        let (id, sources) = (FormulaId(self.serial), expression.sources.clone());
        for source in &sources {
            self.readers.entry(*source).or_default().insert(id);
        }
        self.formulas
            .insert(id, Formula { role, routine: Routine::new(expression.code.clone()), sources, span, bell: None });
        id
    }

    fn end_definition(&mut self, global: Reg) {
        let Some((id, formula)) = self.definitions.remove(&global).and_then(|id| self.formulas.remove_entry(&id))
        else {
            return;
        };
        formula.bell.iter().for_each(|bell| drop(bell.silence()));
        for source in &formula.sources {
            self.readers.get_mut(source).map(|readers| readers.remove(&id));
        }
    }

    fn readers_of(&self, global: Reg) -> impl Iterator<Item = FormulaId> {
        self.readers.get(&global).into_iter().flatten().copied()
    }

    pub fn changed(&mut self, global: Reg) {
        self.dirty.extend(self.readers.get(&global).into_iter().flatten());
    }

    fn sources_of(&self, global: Reg) -> &[Reg] {
        self.definitions.get(&global).map_or(&[], |id| &self.formulas[id].sources)
    }

    /// The variables on a way from `sources` through definitions to `global`, if there is one.
    fn cycle(&self, global: Reg, sources: &[Reg]) -> Option<Vec<Reg>> {
        if self.readers_of(global).next().is_none() && !sources.contains(&global) {
            return None;
        }
        let mut reached_from: HashMap<Reg, Reg> = sources.iter().map(|&source| (source, global)).collect();
        let mut rest = sources.to_vec();
        while let Some(variable) = rest.pop().filter(|_| !reached_from.contains_key(&global)) {
            rest.extend(
                self.sources_of(variable).iter().filter(|&&source| reached_from.try_insert(source, variable).is_ok()),
            );
        }
        let way = std::iter::successors(Some(*reached_from.get(&global)?), |at| reached_from.get(at).copied());
        let mut way: Vec<_> = [global].into_iter().chain(way.take_while(|at| *at != global)).chain([global]).collect();
        way.reverse();
        Some(way)
    }
}

/// What a variable is defined by, and what depends on it.
#[derive(Debug, Default)]
pub struct Dependencies {
    pub definition: Option<Span>,
    /// The statements that name it: definitions, watchers and `keep`s.
    pub dependents: Vec<Span>,
}

impl Machine {
    pub(crate) fn perform(&mut self, op: LiveOp, code: &Code, base: usize) -> Result<()> {
        match op {
            LiveOp::Set { global, src } => self.stack[global as usize] = self.stack[base + src as usize].clone(),
            LiveOp::Assigned { global, whole } => {
                self.live.end_definition(global);
                if whole {
                    self.live.changed(global);
                }
            }
            LiveOp::Settle => self.settle()?,
            LiveOp::Declare(site) => self.declare(&code.declarations[site as usize])?,
        }
        Ok(())
    }

    fn declare(&mut self, declaration: &Declaration) -> Result<()> {
        match declaration {
            Declaration::Define { global, value, span } => {
                if let Some(way) = self.live.cycle(*global, &value.sources) {
                    let names: HashMap<_, _> =
                        self.engine.globals().into_iter().map(|(name, register)| (register, name)).collect();
                    let name = |register: &Reg| names.get(register).map_or("", |name| name);
                    let mut shown: Vec<_> = way.iter().map(name).collect();
                    if shown.len() > 12 {
                        shown.splice(6..shown.len() - 5, ["..."]);
                    }
                    let fault = Fault::failed(format!("this would define `{}` by itself", name(global)));
                    return Err(fault.with_note(format!("the cycle is {}", shown.join(" -> "))));
                }
                self.live.end_definition(*global);
                let id = self.live.add(Role::Defines(*global), value, *span);
                self.live.definitions.insert(*global, id);
                self.live.dirty.insert(id);
            }
            Declaration::Keep { global, work, span } => {
                let id = self.live.add(Role::Keeps(*global), work, *span);
                self.live.dirty.insert(id);
            }
            Declaration::Watch { sources, body, span } => {
                let position = self.live.watchers.len();
                self.live.watchers.push(Routine::new(body.clone()));
                let ids: Vec<_> = sources
                    .iter()
                    .map(|source| self.live.add(Role::Watched(position, Value::Nil), source, *span))
                    .collect();
                let outcome = ids.into_iter().try_for_each(|id| self.refresh(id));
                self.live.triggered.remove(&position);
                outcome?;
            }
            Declaration::Todo(body) => self.live.todos.push_back(Routine::new(body.clone())),
        }
        Ok(())
    }

    pub fn dependencies(&self, name: &str) -> Dependencies {
        let Some(global) = self.engine.find_global(name) else { return Dependencies::default() };
        let span = |id| self.live.formulas[&id].span;
        let mut dependents: Vec<_> = self.live.readers_of(global).map(span).collect();
        dependents.dedup();
        Dependencies { definition: self.live.definitions.get(&global).copied().map(span), dependents }
    }

    /// The definitions, watchers and `keep`s that are in force, in the order in which they were made.
    pub fn declarations(&self) -> Vec<Span> {
        let mut ids: Vec<_> = self.live.formulas.keys().collect();
        ids.sort_unstable();
        let mut seen = HashSet::new();
        ids.into_iter().map(|id| self.live.formulas[id].span).filter(|span| seen.insert(*span)).collect()
    }
}
