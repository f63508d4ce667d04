//! Answers the rows of one batch after another.

use super::Job;
use super::cell::Interpreter;
use super::pattern::Pattern;
use crate::json::{self, status_name};
use crate::{Status, Value};
use classes::Type;
use hashbrown::HashMap;
use runtime::Others;
use tables::{Batch, Row, cell};

/// A worker forgets its plans after this many patterns, so that its memory has a bound.
const MOST_PATTERNS: usize = 256;
/// Further roots are looked for in this many rows of each batch: the search can cost as much as the answer.
const PROBED_ROWS: usize = 64;

/// What became of a batch.
#[derive(Default)]
pub(super) struct Done {
    pub written: Vec<u8>,
    pub rows: u64,
    /// The line and the reason of each row that failed.
    pub failures: Vec<(u64, String)>,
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
    /// The pattern of the last row, and its position.
    last: (Vec<bool>, usize),
    given: Vec<bool>,
    givens: Vec<Value>,
    values: Vec<Value>,
    /// Whether each cell can be written as it was read.
    verbatim: Vec<bool>,
}

impl<'j> Worker<'j> {
    pub fn new(job: &'j Job) -> Self {
        let width = job.columns.len();
        Self {
            job,
            cells: Interpreter {
                model: &job.request.model,
                layout: &job.layout,
                units: HashMap::new(),
                steps: HashMap::new(),
            },
            patterns: Vec::new(),
            positions: HashMap::new(),
            last: (Vec::new(), 0),
            given: vec![false; width],
            givens: job.request.fixed.iter().map(|given| given.value.clone()).collect(),
            values: vec![Value::Nil; width],
            verbatim: vec![false; width],
        }
    }

    pub fn answer(&mut self, batch: &Batch) -> Done {
        let mut done =
            Done { rows: batch.len() as u64, written: Vec::with_capacity(batch.len() * 64), ..Done::default() };
        for (position, row) in batch.rows().enumerate() {
            let others = if position < PROBED_ROWS && done.note.is_none() { Others::One } else { Others::Ignore };
            let outcome = self.read(row).map_err(|reason| (Status::Error, reason)).and_then(|()| self.solve(others));
            let status = match outcome {
                Ok(note) => {
                    done.note = done.note.or(note.map(|note| (row.line, note)));
                    "solved"
                }
                Err((status, reason)) => {
                    done.failures.push((row.line, reason));
                    status_name(status)
                }
            };
            self.write(row, status, &mut done.written);
            done.collected.extend(self.job.collected.iter().map(|&at| self.values[at].as_number().unwrap_or(f64::NAN)));
        }
        done
    }

    /// Reads every cell that it can, and returns the first fault.
    fn read(&mut self, row: Row) -> Result<(), String> {
        let mut fault = None;
        self.givens.truncate(self.job.request.fixed.len());
        for (at, column) in self.job.columns.iter().enumerate() {
            let cell = if at < self.job.from_input { row.cell(at) } else { &[] };
            let Some(component) = &column.component else { continue };
            let plain =
                cell::plain(cell, component.custom).filter(|_| matches!(component.class, Type::Num | Type::Integer));
            self.verbatim[at] = plain.is_some();
            self.values[at] = match plain {
                Some(number) => Value::Number(number),
                None if cell.is_empty() => Value::Nil,
                None => {
                    self.cells.read(cell, component).map_err(|why| fault.get_or_insert(why).len()).unwrap_or_default()
                }
            };
            self.given[at] = self.values[at] != Value::Nil;
            if self.given[at] {
                self.givens.push(self.values[at].clone());
            }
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

    fn solve(&mut self, others: Others) -> Result<Option<String>, (Status, String)> {
        if self.last.0 != self.given {
            if self.patterns.len() >= MOST_PATTERNS && !self.positions.contains_key(&self.given) {
                self.patterns.clear();
                self.positions.clear();
            }
            self.last.1 = *self.positions.entry_ref(&self.given[..]).or_insert_with(|| {
                self.patterns.push(Pattern::new(self.job, &self.given));
                self.patterns.len() - 1
            });
            self.last.0.clone_from(&self.given);
        }
        let outcome = self.patterns[self.last.1].solve(&self.givens, others, &mut self.values);
        outcome.map_err(|error| (error.status(), error.message()))
    }

    fn write(&self, row: Row, status: &str, out: &mut Vec<u8>) {
        let dialect = self.job.request.dialect;
        dialect.start_row(out);
        for (at, value) in self.values.iter().enumerate().filter(|(at, _)| Some(*at) != self.job.old_status) {
            match value {
                Value::Number(number) => dialect.number(*number, self.verbatim[at].then(|| row.cell(at)), out),
                Value::Nil if at < self.job.from_input => dialect.copy(row.cell(at), out),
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
