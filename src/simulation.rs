//! Classes with rates, followed through time.

use crate::{Error, Prepared, Query, Value};
use runtime::{Accuracy, Fault, Listener, Sample, Schedule, Timing, Wanted};

/// A query whose givens are a start; see [`Query::simulation`]. Threads can share one, and clones are cheap.
#[derive(Clone)]
pub struct Simulation {
    prepared: Prepared,
    accuracy: Accuracy,
}

impl Query {
    /// Asks for the steady state: every rate that is not given is 0.
    pub fn steady(self) -> Self {
        self.timed(Timing::Steady)
    }

    /// Prepares runs through time. A given state is its value at the start, and any other given is constant. The columns
    /// are what is to be found, or else all that changes.
    pub fn simulation(&self) -> Result<Simulation, Error> {
        Ok(Simulation { prepared: self.clone().timed(Timing::Course).prepare()?, accuracy: Accuracy::default() })
    }
}

impl Simulation {
    /// Has it work for at least this many right digits, and not 6.
    #[must_use]
    pub fn digits(self, digits: u32) -> Self {
        Self { accuracy: Accuracy::Digits(digits), ..self }
    }

    /// The values at these times, which are in order, and in seconds if the class has units.
    pub fn run(&self, givens: &[Value], times: &[f64]) -> Result<Trajectory, Error> {
        let mut trajectory = Trajectory::default();
        self.run_into(givens, times, &mut trajectory).map(|()| trajectory)
    }

    /// The same into an earlier trajectory. After a failure, that has the rows before it.
    pub fn run_into(&self, givens: &[Value], times: &[f64], trajectory: &mut Trajectory) -> Result<(), Error> {
        *trajectory = Trajectory::default();
        let Some(&end) = times.last().filter(|_| times.is_sorted()) else {
            return Err(Error::plain(crate::Status::Error, "a run needs one time or more, in order"));
        };
        self.prepared.with_runner(|runner, printed| {
            let schedule =
                Schedule { times: &mut times.iter().copied(), end, accuracy: self.accuracy, most_steps: None };
            let ending = runner.trajectory(givens, schedule, &mut Collector(trajectory));
            trajectory.printed = printed.take();
            ending.map(|ending| trajectory.is_terminated = ending.is_terminated)
        })
    }
}

/// The rows of a run. Each element of an array is a column of its own, with a name such as `t[3]`.
#[derive(Clone, Debug, Default)]
pub struct Trajectory {
    times: Vec<f64>,
    columns: Vec<Series>,
    is_terminated: bool,
    printed: String,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    unit: Option<String>,
    values: Vec<Value>,
    errors: Vec<f64>,
    uncertainties: Vec<f64>,
}

struct Collector<'t>(&'t mut Trajectory);

impl Listener for Collector<'_> {
    fn columns(&mut self, columns: &[Wanted]) -> Result<(), Fault> {
        let series = |Wanted { name, unit, .. }: &Wanted| Series {
            name: name.clone(),
            unit: unit.as_ref().map(ToString::to_string),
            values: Vec::new(),
            errors: Vec::new(),
            uncertainties: Vec::new(),
        };
        self.0.columns = columns.iter().map(series).collect();
        Ok(())
    }

    fn row(&mut self, sample: &Sample) -> Result<(), Fault> {
        self.0.times.push(sample.time);
        for ((column, value), &error) in self.0.columns.iter_mut().zip(&sample.values).zip(&sample.errors) {
            column.values.push(value.clone());
            column.errors.push(error);
        }
        self.0.columns.iter_mut().zip(&sample.uncertainties).for_each(|(column, &own)| column.uncertainties.push(own));
        Ok(())
    }
}

impl Trajectory {
    /// The time of each row.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Those of the columns, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    fn column(&self, name: &str) -> Option<&Series> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// The value of a column in each row. Numbers are rounded to their right digits; one that has none is `nil`.
    pub fn values(&self, name: &str) -> Option<&[Value]> {
        self.column(name).map(|column| &column.values[..])
    }

    /// The same as numbers, with NaN for anything else.
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        Some(self.values(name)?.iter().map(|value| value.as_number().unwrap_or(f64::NAN)).collect())
    }

    /// An estimate of the error of each of those; 0 for one that has twelve right digits.
    pub fn errors(&self, name: &str) -> Option<&[f64]> {
        self.column(name).map(|column| &column.errors[..])
    }

    /// The standard uncertainty of each, if a given has one; NaN where first order says nothing of the spread.
    pub fn uncertainties(&self, name: &str) -> Option<&[f64]> {
        self.column(name).map(|column| &column.uncertainties[..]).filter(|own| !own.is_empty())
    }

    /// The unit of a column, if it has one.
    pub fn unit(&self, name: &str) -> Option<&str> {
        self.column(name)?.unit.as_deref()
    }

    /// Whether a `terminate` has ended the run. Its last row is then at that time.
    pub fn is_terminated(&self) -> bool {
        self.is_terminated
    }

    /// What the programs of its `when`s printed.
    pub fn printed(&self) -> &str {
        &self.printed
    }
}
