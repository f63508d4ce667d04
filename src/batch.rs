//! One query at many points, on all cores.

use crate::answer::Goals;
use crate::runner::Runner;
use crate::{Error, Prepared, Status, Value};
use runtime::{Column, Others};
use std::sync::{Mutex, PoisonError};

/// A batch is cut into about so many shares, however many cores there are, so that its answers do not depend on them.
const SHARES: usize = 32;
const SHARE_SIZES: std::ops::RangeInclusive<usize> = 16..=1 << 16;
pub(crate) const WORKER_STACK: usize = 16 << 20;

/// The numbers of the goals at each point of a batch; see [`Prepared::run_batch`].
#[derive(Clone, Debug)]
pub struct Answers {
    goals: Goals,
    columns: Vec<Vec<f64>>,
    failures: Vec<Option<Status>>,
    first_error: Option<(usize, Error)>,
}

impl Answers {
    /// The numbers of the goal with this name, which is written without a unit. A point that has none has NaN.
    pub fn numbers(&self, name: &str) -> Option<&[f64]> {
        Some(&self.columns[self.goals.iter().position(|(own, _)| own == name)?])
    }

    /// For each point, how it failed, if it did.
    pub fn failures(&self) -> &[Option<Status>] {
        &self.failures
    }

    /// The first point that failed, and why.
    pub fn first_error(&self) -> Option<(usize, &Error)> {
        self.first_error.as_ref().map(|(point, error)| (*point, error))
    }

    /// The name, the unit and the numbers of each goal.
    pub fn into_columns(self) -> Vec<(String, Option<String>, Vec<f64>)> {
        self.goals.iter().cloned().zip(self.columns).map(|((name, unit), numbers)| (name, unit, numbers)).collect()
    }
}

/// Consecutive points, with the places of their answers.
struct Share<'a> {
    first: usize,
    columns: Vec<&'a mut [f64]>,
    failures: &'a mut [Option<Status>],
    first_error: Option<(usize, Error)>,
}

impl Share<'_> {
    fn answer(&mut self, runner: &mut Runner, givens: &[Column]) -> Result<(), Error> {
        let points = self.first..self.first + self.failures.len();
        let own = givens.iter().map(|given| match given {
            Column::Numbers(numbers) => Column::Numbers(&numbers[points.clone()]),
            fixed => fixed.clone(),
        });
        let (mut done, mut values) = (vec![false; points.len()], vec![Value::Nil; givens.len()]);
        runner.ask_batch(&own.collect::<Vec<_>>(), &mut self.columns, &mut done);
        for (place, point) in points.enumerate().filter(|(place, _)| !done[*place]) {
            for (value, given) in values.iter_mut().zip(givens) {
                match given {
                    Column::Numbers(numbers) => *value = Value::Number(numbers[point]),
                    Column::Fixed(fixed) => value.clone_from(fixed),
                }
            }
            let numbers = runner.ask(&values, Others::Ignore, false).map(|answer| &answer.values);
            for (goal, column) in self.columns.iter_mut().enumerate() {
                let value = numbers.as_ref().ok().and_then(|values| values.get(goal));
                column[place] = match value {
                    Some(Value::Bool(truth)) => f64::from(*truth),
                    _ => value.and_then(Value::as_number).unwrap_or(f64::NAN),
                };
            }
            match numbers {
                Ok(_) => {}
                Err(error) if error.status() == Status::Interrupted => return Err(error),
                Err(error) => {
                    self.failures[place] = Some(error.status());
                    self.first_error.get_or_insert((point, error));
                }
            }
        }
        Ok(())
    }
}

impl Prepared {
    /// What [`run`](Self::run) gives at each of many points, but much sooner. A point that fails does not stop the
    /// others. The goals are numbers or truth values, which count as 1 and 0.
    pub fn run_batch(&self, givens: &[Column]) -> Result<Answers, Error> {
        let length = |given: &Column| if let Column::Numbers(numbers) = given { Some(numbers.len()) } else { None };
        let count = givens.iter().find_map(length).unwrap_or(1);
        if let Some(other) = givens.iter().filter_map(length).find(|&other| other != count) {
            return Err(Error::plain(Status::Error, format!("one given has {count} numbers, and another {other}")));
        }
        let goals = self.goals().clone();
        let (mut columns, mut failures) = (Vec::from_iter(goals.iter().map(|_| vec![0.0; count])), vec![None; count]);
        let size = (count / SHARES).clamp(*SHARE_SIZES.start(), *SHARE_SIZES.end());
        let mut pieces: Vec<_> = columns.iter_mut().map(|column| column.chunks_mut(size)).collect();
        let share = |(place, failures)| {
            let columns = pieces.iter_mut().filter_map(Iterator::next).collect();
            Share { first: place * size, columns, failures, first_error: None }
        };
        let mut shares: Vec<_> = failures.chunks_mut(size).enumerate().map(share).collect();
        let workers = std::thread::available_parallelism().map_or(1, usize::from).min(shares.len());
        let waiting = Mutex::new(shares.iter_mut());
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || std::iter::from_fn(next).try_for_each(|share| share.answer(&mut self.new_runner()?, givens));
        std::thread::scope(|threads| {
            let spawn = |_| std::thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(threads, work).ok();
            let others: Vec<_> = (1..workers).filter_map(spawn).collect();
            let own = work();
            let joined = others.into_iter().map(|other| other.join().unwrap_or_else(|p| std::panic::resume_unwind(p)));
            joined.fold(own, Result::and)
        })?;
        let first_error = shares.into_iter().find_map(|share| share.first_error);
        Ok(Answers { goals, columns, failures, first_error })
    }
}
