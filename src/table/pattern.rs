//! The plans for one pattern of blanks.

use super::columns::Component;
use super::{Job, Request};
use crate::runner::Runner;
use crate::{Error, Query, Status, Value};
use classes::ast::Segment;
use hashbrown::{HashMap, HashSet};
use runtime::{Column, Host, Layout, Machine, Others};
use std::io::Write;

const MOST_ROUTES: usize = 64;

/// Standard output is the table's, so what programs print goes to standard error.
struct Aside;

impl Host for Aside {
    fn print(&mut self, line: &str) -> std::io::Result<()> {
        writeln!(std::io::stderr(), "{line}")
    }

    fn warn(&mut self, warning: &classes::Diagnostic) {
        drop(writeln!(std::io::stderr(), "warning: {}", warning.message));
    }
}

pub(super) fn runner(request: &Request, query: &Query) -> Result<Runner, Error> {
    query.runner_with(Machine::new(request.model.engine.clone(), Box::new(Aside)))
}

/// A runner whose goals are determined for typical values.
pub(super) fn determined(request: &Request, query: &Query) -> Result<Runner, Error> {
    let mut runner = runner(request, query)?;
    runner.check_rank().map(|()| runner)
}

/// The goals of a runner, by what they have in common with those for other sizes.
fn families(runner: &Runner) -> impl Iterator<Item = Vec<Segment>> {
    runner.prepared().goals().iter().map(|goal| runner.prepared().layout().family(goal.node))
}

/// Blank columns, by position.
type Blanks<'j> = Vec<(usize, &'j Component)>;

fn finding(base: &Query, goals: &Blanks) -> Query {
    base.clone().find(goals.iter().map(|(_, component)| &component.name))
}

/// A runner, and the column of each of its goals.
struct Route {
    runner: Runner,
    columns: Vec<usize>,
}

impl Route {
    fn new(request: &Request, base: &Query, goals: &Blanks) -> Result<Self, Error> {
        Ok(Self { runner: runner(request, &finding(base, goals))?, columns: goals.iter().map(|(at, _)| *at).collect() })
    }

    /// Fills its columns, and returns what there is to note.
    #[inline]
    fn fill(&mut self, givens: &[Value], others: Others, row: &mut [Value]) -> Result<Option<String>, Error> {
        self.runner.ask(givens, others, false)?;
        let (answer, propagation) = (self.runner.answer(), self.runner.propagations.first());
        for (goal, (&at, value)) in self.columns.iter().zip(&answer.values).enumerate() {
            row[at] = propagation.map_or_else(|| value.clone(), |own| own.measured(goal, value));
        }
        let doubt = propagation.and_then(|own| own.doubt.as_ref());
        let doubt = doubt.map(|doubt| format!("{doubt}; `nut compute` with --samples shows the spread"));
        Ok(doubt.or_else(|| (others == Others::One && !answer.notes.is_empty()).then(|| answer.notes.join("; "))))
    }
}

pub(super) struct Pattern<'j> {
    request: &'j Request,
    layout: &'j Layout,
    /// What typical values determine.
    reachable: HashSet<Vec<Segment>>,
    /// The givens, with no goals.
    base: Query,
    /// The columns that a solved row must have filled.
    required: Blanks<'j>,
    /// The other blanks that typical values determine.
    optional: Blanks<'j>,
    /// For both.
    wide: Option<Route>,
    /// For all that can be computed: it tells how far a row gets where the wide route falls short.
    open: Option<Runner>,
    /// For the required columns, and those of the optional ones that are marked.
    narrow: HashMap<Vec<bool>, Result<Route, Error>>,
    /// Why such a row is not solved though it has no blank to fill: nothing follows from it, and no law checks it.
    idle: Option<Error>,
}

impl<'j> Pattern<'j> {
    /// `given` says for each column whether it has a value.
    pub fn new(job: &'j Job, given: &[bool]) -> Self {
        let request = &job.request;
        let components =
            || job.columns.iter().enumerate().filter_map(|(at, column)| Some((at, column.component.as_ref()?)));
        let blanks: Blanks = components().filter(|(at, _)| !given[*at]).collect();
        let (required, mut optional): (Blanks, Blanks) = blanks.iter().copied().partition(|(at, _)| job.required[*at]);
        let giving = |is_given: &dyn Fn(usize) -> bool| {
            request.query.clone().given(components().filter(|(at, _)| is_given(*at)).map(|(_, own)| &own.name))
        };
        let mut base = giving(&|at| given[at]);
        // A blank asks for a value; an initial value fills it only where the row does not determine it.
        for (_, blank) in
            blanks.iter().filter(|(at, blank)| *at < job.from_file && job.layout.is_initialized(blank.wanted.node))
        {
            let without = base.clone().without([&blank.wanted.name]);
            if determined(request, &finding(&without, &required).find([&blank.name])).is_ok() {
                base = without;
            }
        }
        let open = if optional.is_empty() { None } else { determined(request, &base).ok() };
        let reachable: HashSet<_> = open.iter().flat_map(families).collect();
        let is_given = |node| components().any(|(at, other)| given[at] && other.wanted.node == node);
        optional.retain(|(_, blank)| {
            let node = blank.wanted.node;
            reachable.contains(&job.layout.family(node)) || job.layout.is_initialized(node) || is_given(node)
        });
        let wide = Route::new(request, &base, &[&required[..], &optional].concat()).ok();
        let is_checked = |(own, component): (usize, &Component)| {
            let others = giving(&|at| given[at] && at != own).without([&component.wanted.name]);
            given[own] && determined(request, &others.find([&component.name])).is_ok()
        };
        let may_be_idle = request.goals.is_none()
            && open.is_none()
            && required.iter().all(|(_, blank)| job.layout.is_initialized(blank.wanted.node));
        let idle = may_be_idle.then(|| determined(request, &base).err()).flatten();
        let idle = idle.filter(|error| error.status() == Status::Underdetermined && !components().any(is_checked));
        Self {
            request,
            layout: &job.layout,
            reachable,
            base,
            required,
            optional,
            wide,
            open,
            narrow: HashMap::new(),
            idle,
        }
    }

    /// Fills the blanks of those `rows`, one after the other, that a batch can answer, and marks them.
    pub fn solve_batch(&mut self, given: &[bool], rows: &mut [Value], done: &mut [bool]) {
        let Some(wide) = self.wide.as_mut().filter(|_| self.idle.is_none()) else { return };
        let width = given.len();
        let column = |at: usize| {
            rows.chunks(width).map(|row| if let Value::Number(own) = row[at] { own } else { f64::NAN }).collect()
        };
        let numbers: Vec<Vec<f64>> = (0..width).filter(|&at| given[at]).map(column).collect();
        let fixed = self.request.fixed.iter().map(|given| Column::Fixed(given.value.clone()));
        let givens: Vec<_> = fixed.chain(numbers.iter().map(|numbers| Column::Numbers(numbers))).collect();
        let mut found = vec![0.0; wide.columns.len() * done.len()];
        let mut goals: Vec<_> = found.chunks_mut(done.len()).collect();
        wide.runner.ask_batch(&givens, &mut goals, done);
        for (&at, numbers) in wide.columns.iter().zip(goals) {
            let answered = rows.chunks_mut(width).zip(numbers).zip(&*done).filter(|(_, is_done)| **is_done);
            answered.for_each(|((row, number), _)| row[at] = Value::Number(*number));
        }
    }

    /// Fills the blanks of `row`, and returns what there is to note of it.
    #[inline]
    pub fn solve(&mut self, givens: &[Value], others: Others, row: &mut [Value]) -> Result<Option<String>, Error> {
        if let Some(error) = &self.idle {
            return Err(error.clone());
        }
        let reached = match self.wide.as_mut().map(|wide| wide.fill(givens, others, row)) {
            Some(Ok(note)) => return Ok(note),
            Some(Err(error)) if self.optional.is_empty() || !falls_short(&error) => return Err(error),
            Some(Err(_)) => self.reached(givens)?,
            None => vec![false; self.optional.len()],
        };
        if self.narrow.len() >= MOST_ROUTES {
            self.narrow.clear();
        }
        let route = self.narrow.entry(reached).or_insert_with_key(|reached| {
            let optional = self.optional.iter().zip(reached).filter(|(_, is_reached)| **is_reached);
            let goals = self.required.iter().chain(optional.map(|(blank, _)| blank));
            Route::new(self.request, &self.base, &goals.copied().collect())
        });
        route.as_mut().map_err(|error| error.clone())?.fill(givens, others, row)
    }

    /// Which optional columns these values determine. Without named goals, a row fails where a query would.
    #[cold]
    fn reached(&mut self, givens: &[Value]) -> Result<Vec<bool>, Error> {
        let none = vec![false; self.optional.len()];
        let Some(open) = &mut self.open else { return Ok(none) };
        match open.ask(givens, Others::Ignore, false).map(drop) {
            Ok(()) => {
                let values = families(open).zip(&open.answer().values);
                let found: HashSet<_> =
                    values.filter(|(_, value)| **value != Value::Nil).map(|(name, _)| name).collect();
                let is_lost = |family| self.reachable.contains(&family) && !found.contains(&family);
                Ok(self.optional.iter().map(|(_, blank)| !is_lost(self.layout.family(blank.wanted.node))).collect())
            }
            Err(error) if self.request.goals.is_none() => Err(error),
            Err(_) => Ok(none),
        }
    }
}

/// Whether fewer goals might still be reached.
fn falls_short(error: &Error) -> bool {
    matches!(error.status(), Status::Underdetermined | Status::NotConverged | Status::Failed)
}
