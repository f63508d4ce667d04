//! Answers the rows of one batch after another.

use super::Job;
use super::cell::Interpreter;
use super::columns::Component;
use super::pattern::Pattern;
use super::spreads;
use crate::json::{self, status_name};
use crate::{Status, Value};
use classes::Type;
use hashbrown::HashMap;
use runtime::Others;
use std::ops::Range;
use tables::{Batch, Row, cell};

/// A worker forgets its plans after this many patterns, so that its memory has a bound.
const MOST_PATTERNS: usize = 256;
/// Further roots are looked for in this many rows of each batch: the search can cost as much as the answer.
const PROBED_ROWS: usize = 64;
/// Fewer rows of one pattern are answered one by one.
const FEWEST_BATCHED: usize = 8;

/// What became of a batch.
#[derive(Default)]
pub(super) struct Done {
    pub written: Vec<u8>,
    pub rows: u64,
    /// The value of each cell, row by row, for a job that keeps them and writes nothing.
    pub kept: Vec<Value>,
    /// The line, the status and the reason of each row that failed.
    pub failures: Vec<(u64, Status, String)>,
    /// The first row that has something to note.
    pub note: Option<(u64, String)>,
    /// The numbers of the columns that the request collects, row by row; NaN where there is none.
    pub collected: Vec<f64>,
}

pub(super) struct Worker<'j> {
    job: &'j Job,
    cells: Interpreter<'j>,
    patterns: Vec<Pattern<'j>>,
    positions: HashMap<Vec<bool>, usize>,
    givens: Vec<Value>,
    /// Of each cell of the batch, row by row: its value, whether it was given, and whether it can be written as it was read.
    values: Vec<Value>,
    given: Vec<bool>,
    verbatim: Vec<bool>,
}

impl<'j> Worker<'j> {
    pub fn new(job: &'j Job) -> Self {
        Self {
            job,
            cells: Interpreter::new(&job.request.model, &job.layout),
            patterns: Vec::new(),
            positions: HashMap::new(),
            givens: job.request.fixed.iter().map(|given| given.value.clone()).collect(),
            values: Vec::new(),
            given: Vec::new(),
            verbatim: Vec::new(),
        }
    }

    /// Where the cells of some rows are.
    fn span(&self, rows: Range<usize>) -> Range<usize> {
        rows.start * self.job.columns.len()..rows.end * self.job.columns.len()
    }

    pub fn answer(&mut self, batch: &Batch) -> Done {
        let mut done =
            Done { rows: batch.len() as u64, written: Vec::with_capacity(batch.len() * 64), ..Done::default() };
        self.values.clear();
        self.given.clear();
        self.verbatim.clear();
        let mut faults: Vec<_> = batch.rows().map(|row| self.read(row).err()).collect();
        let (mut is_solved, mut run, mut pattern) = (vec![false; batch.len()], 0..0, 0);
        for (position, row) in batch.rows().enumerate() {
            let cells = self.span(position..position + 1);
            let others = if position < PROBED_ROWS && done.note.is_none() { Others::One } else { Others::Ignore };
            if position >= run.end && faults[position].is_none() {
                let is_alike = |&at: &usize| {
                    faults[at].is_none() && self.given[self.span(at..at + 1)] == self.given[cells.clone()]
                };
                run = position..position + (position..batch.len()).take_while(is_alike).count();
                pattern = self.pattern(cells.clone());
                if run.len() >= FEWEST_BATCHED && !cells.is_empty() {
                    let (given, all) = (&self.given[cells.clone()], self.span(run.clone()));
                    self.patterns[pattern].solve_batch(given, &mut self.values[all], &mut is_solved[run.clone()]);
                }
            }
            let outcome = match faults[position].take() {
                Some(reason) => Err((Status::Error, reason)),
                None if is_solved[position] && others == Others::Ignore => Ok(None),
                None => self.solve(pattern, cells.clone(), others, is_solved[position]),
            };
            let status = match outcome {
                Ok(note) => {
                    done.note = done.note.or(note.map(|note| (row.line, note)));
                    "solved"
                }
                Err((status, reason)) => {
                    done.failures.push((row.line, status, reason));
                    status_name(status)
                }
            };
            let (values, given) = (&mut self.values[cells.clone()], &self.given[cells.clone()]);
            done.collected
                .extend(self.job.collected.iter().map(|&at| values[at].nominal().as_number().unwrap_or(f64::NAN)));
            done.collected.extend(self.job.banded.iter().map(|&at| spreads::of(&values[at])));
            for spread in &self.job.spreads {
                let is_read = spread.at < self.job.from_file && given[spread.of] && !row.cell(spread.at).is_empty();
                self.cells.split(self.job, spread, values, is_read);
            }
            if self.job.is_kept {
                done.kept.extend_from_slice(&self.values[cells]);
            } else {
                self.write(row, cells, status, &mut done.written);
            }
        }
        done
    }

    /// Appends every cell that it can read, and returns the first fault.
    fn read(&mut self, row: Row) -> Result<(), String> {
        let mut fault = None;
        for (at, column) in self.job.columns.iter().enumerate() {
            let (cell, component) =
                (if at < self.job.from_input { row.cell(at) } else { &[] }, column.component.as_ref());
            let is_number = |own: &&Component| matches!(own.class, Type::Num | Type::Integer);
            let plain = component.filter(is_number).and_then(|own| cell::plain(cell, own.custom));
            let value = match (plain, component.filter(|_| !cell.is_empty())) {
                (Some(number), _) => Value::Number(number),
                (None, None) => Value::Nil,
                (None, Some(own)) => {
                    self.cells.read(cell, own).map_err(|why| fault.get_or_insert(why).len()).unwrap_or_default()
                }
            };
            self.verbatim.push(plain.is_some());
            self.given.push(!matches!(value, Value::Nil));
            self.values.push(value);
        }
        let start = self.values.len() - self.job.columns.len();
        for spread in self.job.spreads.iter().filter(|spread| spread.at < self.job.from_file) {
            let (value, component) = (&mut self.values[start + spread.of], &self.job.columns[spread.of].component);
            let added = component.as_ref().map(|own| self.cells.add_spread(value, row.cell(spread.at), spread, own));
            fault = fault.or(added.and_then(Result::err));
        }
        if self.extra(row).next().is_some() {
            return Err(format!("this row has more cells than the {} of the header", self.job.from_file));
        }
        fault.map_or(Ok(()), Err)
    }

    /// The cells past the header, unless all are empty.
    fn extra<'b>(&self, row: Row<'b>) -> impl Iterator<Item = &'b [u8]> + use<'b> {
        let end = (self.job.from_input..row.length)
            .rfind(|&at| !row.cell(at).trim_ascii().is_empty())
            .map_or(0, |last| last + 1);
        (self.job.from_input..end).map(move |at| row.cell(at))
    }

    /// The position of the pattern of a row's cells.
    fn pattern(&mut self, cells: Range<usize>) -> usize {
        let given = &self.given[cells];
        if self.patterns.len() >= MOST_PATTERNS && !self.positions.contains_key(given) {
            self.patterns.clear();
            self.positions.clear();
        }
        *self.positions.entry_ref(given).or_insert_with(|| {
            self.patterns.push(Pattern::new(self.job, given));
            self.patterns.len() - 1
        })
    }

    /// Returns what there is to note. A row that `is_solved` keeps its values, so they do not depend on its place.
    fn solve(
        &mut self,
        pattern: usize,
        cells: Range<usize>,
        others: Others,
        is_solved: bool,
    ) -> Result<Option<String>, (Status, String)> {
        let (row, given) = (&mut self.values[cells.clone()], &self.given[cells]);
        self.givens.truncate(self.job.request.fixed.len());
        self.givens.extend(row.iter().zip(given).filter(|(_, is_given)| **is_given).map(|(value, _)| value.clone()));
        let row = if is_solved { &mut row.to_vec() } else { row };
        self.patterns[pattern].solve(&self.givens, others, row).map_err(|error| (error.status(), error.message()))
    }

    fn write(&self, row: Row, cells: Range<usize>, status: &str, out: &mut Vec<u8>) {
        let (dialect, verbatim) = (self.job.request.dialect, &self.verbatim[cells.clone()]);
        dialect.start_row(out);
        for (at, value) in self.values[cells].iter().enumerate().filter(|(at, _)| Some(*at) != self.job.old_status) {
            match value {
                Value::Number(number) => dialect.number(*number, verbatim[at].then(|| row.cell(at)), out),
                Value::Nil if at < self.job.from_input => dialect.copy(row.cell(at), out),
                Value::Uncertain(..) if at < self.job.from_file && cell::is_number(&tables::text(row.cell(at))) => {
                    dialect.copy(row.cell(at), out)
                }
                // A complex number stays as it was written.
                Value::List(_) if at < self.job.from_input && row.cell(at).contains(&b'j') => {
                    dialect.copy(row.cell(at), out)
                }
                Value::Nil => dialect.word("", out),
                Value::Text(text) => dialect.text(text, out),
                other => dialect.copy(json::literal(other).as_bytes(), out),
            }
        }
        dialect.word(status, out);
        self.extra(row).for_each(|cell| dialect.copy(cell, out));
        dialect.end_row(out);
    }
}
