//! The plans for one pattern of blanks.

use super::columns::Component;
use super::{Job, Request};
use crate::query::Runner;
use crate::{Error, Query, Status, Value};
use runtime::{Host, Machine, Others};
use std::io::Write;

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

fn runner(request: &Request, query: &Query) -> Result<Runner, Error> {
    query.runner_with(Machine::new(request.model.engine.clone(), Box::new(Aside)))
}

/// A runner whose goals are determined for typical values.
pub(super) fn vetted(request: &Request, query: &Query) -> Result<Runner, Error> {
    let mut runner = runner(request, query)?;
    runner.vet().map(|()| runner)
}

/// A runner, and the column of each of its goals.
struct Route {
    runner: Runner,
    columns: Vec<usize>,
}

pub(super) struct Pattern {
    /// The blank columns that a solved row must have filled.
    required: Vec<usize>,
    /// For those and for as many other blanks as can be computed.
    wide: Option<Route>,
    /// For the required ones alone: it decides, and gives the reason, where the wide route falls short.
    strict: Result<Route, Error>,
}

impl Pattern {
    /// `given` says for each column whether it has a value.
    pub fn new(job: &Job, given: &[bool]) -> Self {
        let request = &job.request;
        let components =
            || job.columns.iter().enumerate().filter_map(|(at, column)| Some((at, column.component.as_ref()?)));
        let blanks: Vec<(usize, &Component)> = components().filter(|(at, _)| !given[*at]).collect();
        let (required, optional): (Vec<_>, Vec<_>) = blanks.iter().copied().partition(|(at, _)| job.required[*at]);
        let mut base = request
            .query
            .clone()
            .given(components().filter(|(at, _)| given[*at]).map(|(_, component)| &component.name));
        let finding = |base: &Query, goals: &[(usize, &Component)]| {
            base.clone().find(goals.iter().map(|(_, component)| &component.name))
        };
        // A blank asks for a value; an initial value fills it only where the row does not determine it.
        for (_, blank) in
            blanks.iter().filter(|(at, blank)| *at < job.from_file && job.layout.is_initialized(blank.wanted.node))
        {
            let without = base.clone().without([&blank.wanted.name]);
            if vetted(request, &finding(&without, &required).find([&blank.name])).is_ok() {
                base = without;
            }
        }
        let route = |runner, goals: &[(usize, &Component)]| Route {
            runner,
            columns: goals.iter().map(|(at, _)| *at).collect(),
        };
        let wide = (!optional.is_empty()).then(|| {
            let reachable =
                vetted(request, &base).map(|runner| runner.prepared().goals().iter().map(|goal| goal.node).collect());
            let reachable: hashbrown::HashSet<_> = reachable.unwrap_or_default();
            let is_given =
                |blank: &Component| components().any(|(at, other)| given[at] && other.wanted.node == blank.wanted.node);
            let fits = |(_, blank): &&(usize, &Component)| {
                reachable.contains(&blank.wanted.node)
                    || job.layout.is_initialized(blank.wanted.node)
                    || is_given(blank)
            };
            let goals: Vec<_> = required.iter().chain(optional.iter().filter(fits)).copied().collect();
            runner(request, &finding(&base, &goals)).ok().map(|runner| route(runner, &goals))
        });
        let strict = runner(request, &finding(&base, &required)).map(|runner| route(runner, &required));
        Self { required: required.iter().map(|(at, _)| *at).collect(), wide: wide.flatten(), strict }
    }

    /// Fills the blanks of `row`, and returns what there is to note of it.
    #[inline]
    pub fn solve(&mut self, givens: &[Value], others: Others, row: &mut [Value]) -> Result<&[String], Error> {
        fn ask<'r>(
            route: &'r mut Route,
            givens: &[Value],
            others: Others,
            row: &mut [Value],
        ) -> Result<&'r [String], Error> {
            let answer = route.runner.ask(givens, others, false)?;
            route.columns.iter().zip(&answer.values).for_each(|(&at, value)| row[at].clone_from(value));
            Ok(&answer.notes)
        }
        if let Some(wide) = &mut self.wide {
            match ask(wide, givens, others, row) {
                Err(error) if matches!(error.status(), Status::Underdetermined | Status::NotConverged) => {}
                Err(error) if error.status() == Status::Failed && !self.required.is_empty() => {}
                outcome => return outcome,
            }
        }
        ask(self.strict.as_mut().map_err(|error| error.clone())?, givens, others, row)
    }
}
