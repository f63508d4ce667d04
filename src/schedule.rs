//! The times of a run, as a user gives them.

use crate::givens::{self, Given};
use crate::runner::Runner;
use crate::{Error, Value};
use classes::{Dimension, Unit};
use std::sync::Arc;

/// Unless the time between them is given, there are at least so many rows.
pub(crate) const ROWS: f64 = 100.0;

/// From the start of a run to its end, in the units of its class.
pub(crate) struct Period {
    pub start: f64,
    pub end: f64,
    /// The time from one row to the next, if that was given.
    pub every: Option<f64>,
    /// That in which the latter or else the end was written, and its size.
    pub unit: Option<String>,
    pub scale: f64,
}

/// A time in the units of the class, and the unit that it was written in.
fn read_time(runner: &Runner, flag: &str, text: &str) -> Result<(f64, Option<Arc<Unit>>), Error> {
    let (model, layout) = (runner.model(), runner.prepared().layout());
    let given = givens::read(model, layout, flag, text)?;
    let unit = runtime::split_unit(&given.name).1.map(|unit| layout.catalog.unit(model.scope, unit, None));
    let unit = unit.transpose().map_err(|error| model.error(&error.into()))?;
    let wrong = |help: &str| Err(Error::usage(format!("`{text}` is no time for `{flag}`"), help.to_owned()));
    match (given.value, unit) {
        (_, Some(unit)) if *unit.dimension() != Dimension::time() => wrong("write it as 10, '200 ms' or '2 h'"),
        (_, Some(_)) if !layout.model.has_units() => wrong("this class has no units, so its time is a plain number"),
        (Value::Number(time), unit) => Ok((unit.as_ref().map_or(time, |unit| unit.to_si(time)), unit)),
        _ => wrong("write it as 10, '200 ms' or '2 h'"),
    }
}

/// Without the rounding of a product.
pub(crate) fn tidy(time: f64) -> f64 {
    format!("{time:.14e}").parse().unwrap_or(time)
}

impl Period {
    /// The start may be among the givens.
    pub fn read(runner: &Runner, givens: &[Given], until: &str, every: Option<&str>) -> Result<Self, Error> {
        let ((end, unit), prepared) = (read_time(runner, "--until", until)?, runner.prepared());
        let (every, own_unit) = every.map(|text| read_time(runner, "--every", text)).transpose()?.unzip();
        if every.is_some_and(|every| every <= 0.0) {
            return Err(Error::usage("the time from one row to the next must be above 0", None));
        }
        let unit = own_unit.flatten().or(unit);
        let start = givens.iter().zip(prepared.givens()).find(|(_, wanted)| wanted.name == "now()");
        let start = start.and_then(|(given, wanted)| Some(wanted.in_si(given.value.as_number()?))).unwrap_or(0.0);
        let (scale, seconds) = (unit.as_ref().map_or(1.0, |unit| unit.scale()), prepared.layout().model.has_units());
        Ok(Self {
            start,
            end,
            every,
            unit: unit.map(|unit| unit.to_string()).or(seconds.then(|| "s".to_owned())),
            scale,
        })
    }

    /// The one that was given, or else the largest of 1, 2 and 5 times a power of ten that gives so many rows.
    pub fn step(&self, rows: f64) -> f64 {
        let most = (self.end - self.start) / self.scale / rows;
        let power = 10_f64.powf(most.log10().floor());
        let mut steps = [5.0, 2.0, 1.0].map(|factor| factor * power).into_iter();
        self.every.unwrap_or(steps.find(|&step| step <= most * (1.0 + 1e-9)).unwrap_or(power) * self.scale)
    }

    /// The start, each multiple of `every` from there, and the end.
    pub fn times(&self, every: f64) -> impl Iterator<Item = f64> + use<> {
        let &Self { start, end, .. } = self;
        let inner = (0_u64..).map(move |count| tidy(start + count as f64 * every));
        inner.take_while(move |&time| time < end - 1e-9 * every.min(end - start)).chain([end])
    }
}
