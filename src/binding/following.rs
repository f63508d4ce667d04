//! Runs through time.

use super::{Asking, Cells, Session};
use crate::printed::Printed;
use crate::schedule::{self, Period};
use crate::{Error, givens};
use runtime::{Accuracy, Fault, Listener, Sample, Schedule, Timing, Wanted};

/// A name, its unit, its values, and their errors and any uncertainties.
type Column = (String, Option<String>, Cells, [Vec<f64>; 2]);

/// When a run has its rows. Times are written as in a command.
pub struct Rows {
    /// The end.
    pub until: String,
    /// The time from one to the next.
    pub every: Option<String>,
    /// In place of that: each time, in order and in the unit of the end.
    pub times: Option<Vec<f64>>,
}

/// The rows of a run, as far as it came.
#[derive(Default)]
pub struct Course {
    /// That of `now`, and one for each single value of the goals.
    pub columns: Vec<Column>,
    /// Whether a `terminate` has ended it.
    pub is_terminated: bool,
    /// What may have been misread.
    pub doubts: Vec<String>,
    /// What the user should know besides.
    pub notes: Vec<String>,
    /// By its programs.
    pub printed: String,
    /// Why it did not come to its end.
    pub failure: Option<Error>,
}

struct Keeper {
    course: Course,
    period: Period,
    cells: usize,
    most_cells: usize,
}

impl Listener for Keeper {
    fn columns(&mut self, columns: &[Wanted]) -> Result<(), Fault> {
        let named = columns.iter().map(|own| (own.name.clone(), own.unit.as_ref().map(ToString::to_string)));
        let all = [("now".to_owned(), self.period.unit.clone())].into_iter().chain(named);
        self.course.columns =
            all.map(|(name, unit)| (name, unit, Cells::Numbers(Vec::new()), Default::default())).collect();
        Ok(())
    }

    fn row(&mut self, sample: &Sample) -> Result<(), Fault> {
        self.cells += self.course.columns.len();
        if self.cells > self.most_cells {
            return Err(Fault::limit("the count of numbers in all rows", self.most_cells, "--max-length"));
        }
        let (scale, error) = (self.period.scale, sample.time_error / self.period.scale);
        let time = if scale == 1.0 { sample.time } else { schedule::tidy(sample.time / scale) };
        let values = sample.values.iter().cloned().zip(sample.errors.iter().copied());
        let row = [(runtime::sure_digits(time, error).into(), error)].into_iter().chain(values);
        for ((.., cells, [errors, _]), (value, error)) in self.course.columns.iter_mut().zip(row) {
            cells.push(value);
            errors.push(error);
        }
        if let Some((of_time, others)) = sample.uncertainties.split_last() {
            let all = [of_time / scale].into_iter().chain(others.iter().copied());
            self.course.columns.iter_mut().zip(all).for_each(|((.., [_, column]), own)| column.push(own));
        }
        Ok(())
    }
}

impl Session {
    /// Follows a class from its givens, for at least so many right `digits`.
    pub fn simulate(&self, asking: &Asking, rows: &Rows, digits: u32) -> Result<Course, Error> {
        let ((query, givens), printed) = (self.query(asking)?, Printed::default());
        let mut runner = self.runner(&query.timed(Timing::Course), &printed)?;
        let layout = runner.prepared().layout().clone();
        let period = Period::read(&runner, &givens, &rows.until, rows.every.as_deref())?;
        let (scale, end) = (period.scale, period.end);
        let mut times: Box<dyn Iterator<Item = f64>> = match &rows.times {
            Some(times) if times.first().is_some_and(|first| first * scale < period.start) => {
                return Err(Error::usage("the first of the times is before the start", None));
            }
            Some(times) => Box::new(times.iter().map(move |time| (time * scale).min(end))),
            None => Box::new(period.times(period.step(schedule::ROWS))),
        };
        let course = Course { doubts: givens::doubts(&layout, &givens), ..Course::default() };
        let (values, texts): (Vec<_>, Vec<_>) = givens.into_iter().map(|given| (given.value, given.exact)).unzip();
        runner.read_as_written(&texts);
        let mut keeper = Keeper { course, period, cells: 0, most_cells: self.model.engine.settings.length };
        let schedule = Schedule { times: &mut times, end, accuracy: Accuracy::Digits(digits), most_steps: None };
        let ending = runner.trajectory(&values, schedule, &mut keeper);
        let course = Course { printed: printed.take(), ..keeper.course };
        Ok(match ending {
            Ok(ending) => Course { is_terminated: ending.is_terminated, notes: ending.notes, ..course },
            Err(error) => Course { failure: Some(error), ..course },
        })
    }
}
