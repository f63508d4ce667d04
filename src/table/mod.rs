//! A query for each row of a table.
//!
//! One thread reads batches of rows and deals them out in turn to the workers; the caller's thread takes
//! the results in the same turn, so rows keep their order and only a few batches exist at a time.

mod cell;
mod columns;
mod data;
mod feed;
mod frame;
mod names;
mod output;
mod pattern;
mod plot;
mod spreads;
mod sweep;
mod worker;

pub(crate) use data::Data;
pub use frame::{Cells, Frame};
pub(crate) use names::Names;
pub(crate) use output::Output;
pub(crate) use plot::Plot;
pub(crate) use sweep::Sweep;

use crate::batch::WORKER_STACK;
use crate::givens::{self, Given};
use crate::{Error, Model, Query, Status};
use columns::{Column, Component};
use runtime::Layout;
use std::io::Write;
use std::sync::{Arc, mpsc};
use tables::numeral::Custom;
use tables::{Batch, Dialect, Reader, workbook};

/// The patterns of blanks from which the new columns are chosen, where no goal is named.
const MOST_SAMPLED: usize = 64;
/// With room for the header, and for what stands above it.
const MOST_SHEET_ROWS: u64 = workbook::MOST_ROWS - 576;

/// What is asked of each row.
pub(crate) struct Request {
    pub model: Model,
    /// With the fixed givens, and no goals.
    pub query: Query,
    pub fixed: Vec<Given>,
    pub goals: Option<Vec<String>>,
    pub sweeps: Vec<Sweep>,
    /// Which share of the rows, from 0, and of how many.
    pub shard: (u64, u64),
    pub dialect: Dialect,
}

impl Request {
    /// The components that have values from elsewhere than a file.
    fn given(&self) -> impl Iterator<Item = &str> {
        let names = self.query.given_names().iter().chain(self.sweeps.iter().map(|sweep| &sweep.name));
        names.map(|name| runtime::split_unit(name).0)
    }
}

/// Who is told how a table is coming along.
pub(crate) trait Observer {
    fn tell(&mut self, text: &str);

    /// More rows are done. `collected` has the numbers of their collected columns, row by row.
    fn advance(&mut self, rows: u64, collected: &[f64]);
}

/// The columns are those of the file, then the sweeps, then the new goals.
pub(crate) struct Job {
    request: Request,
    layout: Arc<Layout>,
    columns: Vec<Column>,
    from_file: usize,
    from_input: usize,
    /// For each column, whether a row fails if it stays blank.
    required: Vec<bool>,
    /// The column of an earlier run's statuses, which is replaced.
    old_status: Option<usize>,
    /// The points of the grid of sweeps.
    points: u64,
    collected: Vec<usize>,
    /// Whether the values of rows are handed over, and not written.
    is_kept: bool,
    /// The columns whose uncertainties are collected after those.
    banded: Vec<usize>,
    spreads: Vec<spreads::SpreadColumn>,
    /// How a row is named in a report.
    place: String,
    notes: Vec<String>,
}

/// A job with its input, of which the first rows have been read.
pub(crate) struct Table {
    pub job: Job,
    input: Option<Reader>,
    first: Batch,
}

impl Table {
    pub fn new(mut request: Request, names: &Names, mut input: Option<Reader>) -> Result<Self, Error> {
        let (mut columns, mut notes, mut first, mut identities) =
            (Vec::new(), Vec::new(), Batch::default(), Vec::new());
        if let Some(input) = &mut input {
            (notes, first) = (std::mem::take(&mut input.notes), input.read()?);
            identities = columns::identify(&request, names, &input.headings, &mut notes)?;
            columns::adopt_units(names, input, &mut identities, &first);
        }
        let swept = request.sweeps.iter().map(|sweep| &sweep.name);
        let measured: Vec<_> =
            request.query.given_names().iter().chain(identities.iter().flatten()).chain(swept).cloned().collect();
        let layout = request.model.measured(&names.layout, &measured)?;
        request.query = request.query.measuring(measured);
        if let Some(input) = &input {
            for (heading, name) in input.headings.iter().cloned().zip(identities) {
                let component = name.map(|name| Component::new(&request.model, &layout, &name, input.custom));
                columns.push(Column { heading, component: component.transpose()? });
            }
            columns::refuse_twins(&columns)?;
            notes.extend(columns::doubts(&request, names, &columns, &first)?);
        }
        let from_file = columns.len();
        for sweep in &request.sweeps {
            columns.push(Column::of(Component::new(&request.model, &layout, &sweep.name, Sweep::CUSTOM)?));
        }
        let points = request.sweeps.iter().try_fold(1u64, |points, sweep| points.checked_mul(sweep.count()));
        let mut job = Job {
            required: vec![request.goals.is_none(); columns.len()],
            points: points.ok_or_else(|| Error::usage("these sweeps have too many points together", None))?,
            place: input.as_ref().map_or("row ".to_owned(), |input| format!("{}:", input.name)),
            from_input: columns.len(),
            old_status: None,
            collected: Vec::new(),
            is_kept: false,
            banded: Vec::new(),
            spreads: spreads::identify(names, &columns[..from_file])?,
            request,
            layout,
            columns,
            from_file,
            notes,
        };
        job.refuse_repeats()?;
        job.note_doubts(&first);
        job.add_goals(&first)?;
        job.add_spread_columns(&first);
        job.settle_status(&first);
        Ok(Self { job, input, first })
    }

    /// Writes the table, and returns how many rows there were and how many failed.
    pub fn write(self, out: &mut dyn Write, observer: &mut dyn Observer) -> Result<(u64, u64), Error> {
        self.job.notes.iter().for_each(|note| observer.tell(&format!("note: {note}")));
        out.write_all(&self.job.header())?;
        let (mut rows, mut failed, mut noted) = (0, 0, false);
        self.answer(&mut |job, done| {
            if job.request.dialect.separator.is_none() && rows + done.rows > MOST_SHEET_ROWS {
                let message = format!("a workbook takes no more than {MOST_SHEET_ROWS} rows; write CSV instead");
                return Err(Error::plain(Status::Limit, message));
            }
            out.write_all(&done.written)?;
            if let Some((line, note)) = done.note.filter(|_| !std::mem::replace(&mut noted, true)) {
                observer.tell(&format!("note: {}{line}: {note}; other rows may be like it", job.place));
            }
            let reasons: Vec<_> =
                done.failures.iter().map(|(line, _, reason)| format!("{}{line}: {reason}", job.place)).collect();
            if !reasons.is_empty() {
                observer.tell(&reasons.join("\n"));
            }
            (rows, failed) = (rows + done.rows, failed + reasons.len() as u64);
            observer.advance(done.rows, &done.collected);
            Ok(())
        })?;
        Ok((rows, failed))
    }

    /// Hands over what becomes of each batch, in their order.
    fn answer(self, take: &mut dyn FnMut(&Job, worker::Done) -> Result<(), Error>) -> Result<(), Error> {
        let Self { job, input, first } = self;
        let count = std::thread::available_parallelism().map_or(1, usize::from);
        std::thread::scope(|threads| {
            let (job, mut inlets, mut outlets) = (&job, Vec::new(), Vec::new());
            for _ in 0..count {
                let ((inlet, batches), (results, outlet)) = (mpsc::sync_channel::<Batch>(2), mpsc::sync_channel(2));
                std::thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(threads, move || {
                    let mut worker = worker::Worker::new(job);
                    batches.into_iter().all(|batch| results.send(worker.answer(&batch)).is_ok())
                })?;
                inlets.push(inlet);
                outlets.push(outlet);
            }
            let feeder = threads.spawn(move || {
                let mut turns = inlets.iter().cycle();
                feed::feed(job, input, first, &mut |batch| turns.next().is_some_and(|inlet| inlet.send(batch).is_ok()))
            });
            for done in outlets.iter().cycle().map_while(|outlet| outlet.recv().ok()) {
                take(job, done)?;
            }
            drop(outlets);
            feeder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

impl Job {
    /// The number of rows, if no file has a say in it.
    pub fn rows(&self) -> Option<u64> {
        let (shard, shards) = self.request.shard;
        (self.from_file == 0).then(|| self.points.saturating_sub(shard).div_ceil(shards))
    }

    fn components(&self) -> impl Iterator<Item = (usize, &Component)> {
        self.columns.iter().enumerate().filter_map(|(at, column)| Some((at, column.component.as_ref()?)))
    }

    fn refuse_repeats(&self) -> Result<(), Error> {
        let mut seen: hashbrown::HashSet<_> =
            self.components().filter(|(at, _)| *at < self.from_file).map(|(_, own)| &*own.wanted.name).collect();
        match self.request.given().find(|name| !seen.insert(*name)) {
            Some(name) => Err(Error::usage(
                format!("`{name}` is given twice"),
                "a component is a column, a sweep or a fixed value".to_owned(),
            )),
            None => Ok(()),
        }
    }

    fn note_doubts(&mut self, sample: &Batch) {
        let is_plain = |own: &Component, cell| {
            tables::cell::amount(&tables::text(cell), own.custom).is_ok_and(|found| found.unit.is_none())
        };
        let plain = self
            .components()
            .filter(|&(at, own)| at >= self.from_file || sample.rows().any(|row| is_plain(own, row.cell(at))));
        let unseen: Vec<_> = plain.filter_map(|(_, own)| givens::unseen_unit(&self.layout, &own.name)).collect();
        self.notes.extend(givens::doubts(&self.layout, &self.request.fixed).into_iter().chain(unseen));
    }

    /// Without named goals, the new columns are what can be computed for some of the first rows.
    fn add_goals(&mut self, sample: &Batch) -> Result<(), Error> {
        let request = &self.request;
        let given = |is_given: &dyn Fn(usize) -> bool| {
            request.query.clone().given(
                self.components().filter(|(at, _)| *at >= self.from_file || is_given(*at)).map(|(_, own)| &own.name),
            )
        };
        let names = match (&request.goals, pattern::determined(request, &given(&|_| true))) {
            (_, Err(error)) if error.status() != Status::Underdetermined => return Err(error),
            (Some(goals), _) => goals.clone(),
            (None, Err(error)) if self.from_file == 0 => return Err(error),
            (None, full) => {
                let is_given = |row: tables::Row, at: usize| {
                    self.columns[at].component.as_ref().is_some_and(|own| !own.is_blank(&tables::text(row.cell(at))))
                };
                let mut patterns: Vec<Vec<bool>> =
                    sample.rows().map(|row| (0..self.from_file).map(|at| is_given(row, at)).collect()).collect();
                patterns.sort_unstable();
                patterns.dedup();
                let partial = patterns
                    .iter()
                    .rev()
                    .take(MOST_SAMPLED)
                    .map(|pattern| pattern::determined(request, &given(&|at| pattern[at])));
                let mut reached = hashbrown::HashSet::new();
                for runner in partial.chain([full]).flatten() {
                    reached.extend(runner.prepared().goals().iter().map(|goal| goal.name.clone()));
                }
                let mut names = Vec::new();
                self.layout.each_value(&mut |path, _| names.extend(reached.take(&runtime::write_path(path))));
                names
            }
        };
        for name in names {
            let (goal, is_named) = (
                Component::new(&self.request.model, &self.layout, &name, Custom::Usual)?,
                self.request.goals.is_some(),
            );
            let has_unit = runtime::split_unit(&name).1.is_some();
            let same = self
                .components()
                .find(|(_, own)| own.wanted.name == goal.wanted.name && (!has_unit || own.unit() == goal.unit()));
            match same.map(|(at, _)| at) {
                Some(at) => self.required[at] = true,
                None => {
                    self.columns.push(Column::of(goal));
                    self.required.push(is_named);
                }
            }
        }
        Ok(())
    }

    /// A `status` column is an earlier run's if it holds nothing but statuses. The user's own is renamed.
    fn settle_status(&mut self, sample: &Batch) {
        let Some(at) = self.columns.iter().rposition(|column| column.heading.title == "status") else { return };
        let statuses = [
            "",
            "solved",
            "underdetermined",
            "contradictory",
            "not-converged",
            "unbounded",
            "failed",
            "error",
            "limit",
        ];
        if self.columns[at].component.is_none()
            && sample.rows().all(|row| statuses.iter().any(|status| status.as_bytes() == row.cell(at)))
        {
            self.old_status = Some(at);
        } else {
            self.columns[at].heading.title = "Status".to_owned();
            self.notes
                .push("the column `status` is written as `Status`, since the last column has that name".to_owned());
        }
    }

    /// The titles, and a row of units if the file has one.
    fn header(&self) -> Vec<u8> {
        let (dialect, mut header) = (self.request.dialect, Vec::new());
        let kept = self.columns.iter().enumerate().filter(|(at, _)| Some(*at) != self.old_status);
        let (titles, units): (Vec<_>, Vec<_>) = kept.map(|(_, own)| (&*own.heading.title, &*own.heading.below)).unzip();
        let has_units = units.iter().any(|unit| !unit.is_empty());
        for (cells, last) in [(titles, "status")].into_iter().chain(has_units.then_some((units, ""))) {
            dialect.start_row(&mut header);
            cells.into_iter().chain([last]).for_each(|cell| dialect.text(cell, &mut header));
            dialect.end_row(&mut header);
        }
        header
    }
}
