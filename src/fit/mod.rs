//! Fits of a class to data, by least squares.

mod column;
mod course;
mod inputs;
mod laws;
#[cfg(feature = "binding")]
mod plot;
mod posing;
#[cfg(feature = "binding")]
mod reading;
mod report;
mod residuals;
#[cfg(feature = "binding")]
mod writing;

pub(crate) use column::Column;
pub(crate) use course::CLOCK;

use crate::{Answer, Error, Query, Status, Value};
use posing::Posed;
use runtime::Fault;
use solver::fit::{Fitted as Outcome, Minimum};

/// Data, and the components that are to be chosen to suit them; see [`Query::fit`].
#[derive(Clone)]
#[must_use]
pub struct Fit {
    query: Query,
    parameters: Vec<String>,
    pub(crate) inputs: Vec<Column>,
    pub(crate) measured: Vec<Column>,
    /// Whether the last of the inputs has the times of trajectories.
    is_timed: bool,
    /// The file and the line of each row, if they came from one.
    pub(crate) origin: Option<(String, Vec<u64>)>,
}

impl Query {
    /// A fit of these components, with no data yet. The query's givens are the same in every row, its guesses are
    /// starting values, and what it is to find is worked out from the fitted values.
    pub fn fit(self, parameters: impl IntoIterator<Item = impl AsRef<str>>) -> Fit {
        let parameters = parameters.into_iter().map(|name| name.as_ref().to_owned()).collect();
        Fit { query: self, parameters, inputs: Vec::new(), measured: Vec::new(), is_timed: false, origin: None }
    }
}

fn refusal(status: Status, message: String, help: impl Into<Option<String>>) -> Error {
    Error::new(&Fault::new(status, message).with_help(help), &Default::default())
}

fn quoted<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    runtime::list(names.into_iter().map(|name| format!("`{name}`")))
}

/// A number to so many digits.
pub(crate) fn rough(number: f64, digits: usize) -> String {
    runtime::show_number(format!("{number:.*e}", digits - 1).parse().unwrap_or(number))
}

/// Of those that are not NaN.
pub(crate) fn root_mean_square(numbers: &[f64]) -> f64 {
    let squares = numbers.iter().filter(|number| !number.is_nan()).map(|number| number * number);
    (squares.clone().sum::<f64>() / squares.count().max(1) as f64).sqrt()
}

impl Fit {
    /// Adds a component that is given in each row. A row in which it is `Nil` or NaN is left out, with a note.
    /// In a class with rates, a column `now` has the time of each row, and the other givens are starts and constants.
    pub fn column(mut self, name: &str, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        self.inputs.push(Column::of(name, values));
        self
    }

    /// Adds a component that the laws are to come near in each row. Values with uncertainties are weighted by those.
    pub fn measured(mut self, name: &str, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        self.measured.push(Column::of(name, values));
        self
    }

    /// The fit for a value of each given of the query.
    pub fn run(self, givens: &[Value]) -> Result<Fitted, Error> {
        self.solve(givens).map(|(fitted, ..)| fitted)
    }

    /// Also gives what a plot needs.
    pub(crate) fn solve(self, givens: &[Value]) -> Result<(Fitted, Posed, Vec<f64>), Error> {
        let mut posed = Posed::new(self, givens)?;
        let minimum = posed.minimize()?;
        Ok((posed.report(&minimum)?, posed, minimum.point))
    }
}

impl Posed {
    fn search(&mut self) -> Result<Outcome, Error> {
        let (parameters, magnitudes) = (self.parameters.clone(), self.residuals.magnitudes());
        let outcome = solver::fit::fit(&mut self.residuals, &parameters, &magnitudes);
        self.residuals.laws.check_interrupt().map(|()| outcome)
    }

    fn start_from(&mut self, point: &[f64]) {
        self.parameters.iter_mut().zip(point).for_each(|(own, &value)| own.guess = Some(value));
    }

    /// Formulas are a fast path: where they fail, or the plan itself says otherwise, the plan is fitted.
    fn minimize(&mut self) -> Result<Minimum, Error> {
        let mut outcome = self.search()?;
        if let Outcome::Undefined(point) = &outcome {
            self.refuse_rows(point)?;
            outcome = self.search()?;
        }
        if let Outcome::Least(minimum) = &outcome
            && !self.residuals.is_borne_out(minimum)
        {
            self.residuals.laws.has_formulas = false;
            self.start_from(&minimum.point);
            outcome = self.search()?;
        }
        if let Outcome::Least(minimum) = &outcome
            && self.residuals.weigh_inputs()
        {
            self.start_from(&minimum.point);
            outcome = self.search()?;
        }
        match outcome {
            Outcome::Least(minimum) => Ok(minimum),
            Outcome::Undetermined(loose) => Err(self.undetermined(&loose)),
            Outcome::NotConverged(point, drifting) => Err(self.not_converged(&point, &drifting)),
            Outcome::Undefined(point) => self.refuse_rows(&point).and_then(|()| Err(self.not_converged(&point, &[]))),
        }
    }
}

/// The outcome of a [`Fit`].
#[derive(Clone, Debug)]
pub struct Fitted {
    answer: Answer,
    rss: f64,
    freedom: usize,
    /// The name and the unit of each measured column, and its residuals.
    pub(crate) residuals: Vec<(String, Option<String>, Vec<f64>)>,
    notes: Vec<String>,
}

impl Fitted {
    /// The parameters and any goals, with their standard errors as their uncertainties, and their correlations.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// The sum of the squares of the residuals, each divided by its uncertainty if it has one.
    pub fn rss(&self) -> f64 {
        self.rss
    }

    /// How many more measured values there are than parameters.
    pub fn degrees_of_freedom(&self) -> usize {
        self.freedom
    }

    /// For each row, the measured value less the fitted one; NaN where the row has none.
    pub fn residuals(&self, measured: &str) -> Option<&[f64]> {
        self.residuals.iter().find(|(name, ..)| name == measured).map(|(.., own)| &own[..])
    }

    /// What a user should be told: rows that were left out, bounds that hold a value, other minima and the like.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
