//! A value plotted against time, with the givens for a start.

use super::shown::convert;
use super::{Calculation, PATIENCE, Plot, PlotChoice};
use crate::{Error, Status, Value, givens};
use classes::{Dimension, Unit};
use pictures::{Chart, ChartAxis, Marks, Series};
use runtime::{Accuracy, Fault, Listener, Sample, Schedule, Timing, Wanted};
use std::sync::Arc;
use std::time::Instant;

/// What stands for the time as an axis.
pub(crate) const CLOCK: &str = "now()";

const ROWS: u32 = 400;
const MOST_CURVES: usize = 12;
const MOST_STEPS: u64 = 200_000;
/// The run that finds a fitting end has so many steps, and so many rows for each power of ten in this range.
const SURVEY_STEPS: u64 = 1500;
const SURVEY_ROWS: i32 = 24;
const SURVEY_POWERS: [i32; 2] = [-9, 8];
const SWINGS: usize = 6;
/// A value has settled once it stays within this part of its range.
const SETTLED: f64 = 0.01;
const USUAL_END: f64 = 10.0;

/// A time in seconds, and the unit to show it in.
type ShownTime = (f64, Option<Arc<Unit>>);

struct Curves {
    /// That of the y axis.
    unit: Option<Arc<Unit>>,
    /// The position of each column that is drawn, and its unit.
    columns: Vec<(usize, Option<Arc<Unit>>)>,
    series: Vec<Series>,
    bands: Vec<Vec<[f64; 3]>>,
    end: Instant,
}

impl Listener for Curves {
    fn columns(&mut self, columns: &[Wanted]) -> Result<(), Fault> {
        for (at, column) in columns.iter().enumerate().step_by(columns.len().div_ceil(MOST_CURVES).max(1)) {
            self.bands.push(Vec::new());
            self.columns.push((at, column.unit.clone()));
            self.series.push(Series { name: column.name.clone(), points: Vec::new() });
        }
        Ok(())
    }

    fn row(&mut self, sample: &Sample) -> Result<(), Fault> {
        for (((at, unit), series), band) in self.columns.iter().zip(&mut self.series).zip(&mut self.bands) {
            let height = sample.values[*at].as_number().map(|it| convert(it, unit.as_deref(), self.unit.as_deref()));
            let height = height.unwrap_or(f64::NAN);
            let [own, shown] = [unit, &self.unit].map(|unit| unit.as_ref().map_or(1.0, |unit| unit.scale()));
            series.points.push([sample.time, height]);
            band.extend(sample.uncertainties.get(*at).map(|reach| [sample.time, height, reach * own / shown]));
        }
        if Instant::now() < self.end { Ok(()) } else { Err(Fault::new(Status::Limit, "this took long")) }
    }
}

/// The least of 1, 2 and 5 times a power of ten that is not less.
fn round_up(time: f64) -> f64 {
    let rounds = [1, 2, 5, 10].map(|factor| format!("{factor}e{}", time.log10().floor()).parse().unwrap_or(time));
    rounds.into_iter().find(|&round| round >= time).unwrap_or(time)
}

/// When a curve has swung a few times, or settled, or ended.
fn horizon(points: &[[f64; 2]], has_ended: bool) -> Option<f64> {
    let points: Vec<_> = points.iter().copied().filter(|[_, y]| y.is_finite()).collect();
    let &[end, last] = points.last()?;
    let [low, high] = [f64::min, f64::max].map(|bound| points.iter().map(|[_, y]| *y).fold(last, bound));
    let band = SETTLED * (high - low);
    let is_turn = |three: &&[[f64; 2]]| (three[1][1] - three[0][1]) * (three[2][1] - three[1][1]) < -1e-6 * band * band;
    let swung = points.windows(3).filter(is_turn).nth(SWINGS - 1).map(|three| three[1][0]);
    let moving = points.iter().rfind(|[_, y]| (y - last).abs() > band).map(|[time, _]| *time);
    let settled = moving.filter(|&time| time < end / 2.0);
    [swung, settled, has_ended.then_some(end)].into_iter().flatten().reduce(f64::min).filter(|&time| time > 0.0)
}

impl Calculation {
    /// The curves of `y` at these times, and how the run has ended. After a failure they have the rows before it.
    fn run(
        &self,
        y: &str,
        times: &[f64],
        accuracy: Accuracy,
        steps: u64,
    ) -> Result<(Curves, Result<bool, Error>), Error> {
        let mut runner = self.query()?.timed(Timing::Course).find([y]).runner_with(self.machine())?;
        let (unit, end) = (self.unit(y)?, Instant::now() + PATIENCE);
        let mut curves = Curves { unit, columns: Vec::new(), series: Vec::new(), bands: Vec::new(), end };
        let (end, times) = (times.last().copied().unwrap_or_default(), &mut times.iter().copied());
        let mut values = self.values();
        if let Accuracy::Tolerance(_) = accuracy {
            values = values.iter().map(Value::nominal).collect();
        }
        let ending =
            runner.trajectory(&values, Schedule { times, end, accuracy, most_steps: Some(steps) }, &mut curves);
        match ending {
            Err(error) if curves.series.first().is_none_or(|first| first.points.is_empty()) => Err(error),
            ending => Ok((curves, ending.map(|ending| ending.is_terminated))),
        }
    }

    fn time(&self, text: &str) -> Result<Option<ShownTime>, Error> {
        let Some(text) = Some(text.trim()).filter(|text| !text.is_empty()) else { return Ok(None) };
        let given = givens::read(&self.model, &self.layout, "the time", text)?;
        let is_time = |unit: &Arc<Unit>| *unit.dimension() == Dimension::time() && self.layout.model.has_units();
        match (given.value.as_number(), runtime::split_unit(&given.name).1.map(|it| self.find_unit(it).filter(is_time)))
        {
            (Some(time), None) => Ok(Some((time, None))),
            (Some(time), Some(Some(unit))) => Ok(Some((unit.to_si(time), Some(unit)))),
            _ => Err(Error::usage(format!("`{text}` is not a time of this class"), None)),
        }
    }

    /// An end for a run, which is a round number in its unit.
    fn fitting_end(&self, y: &str) -> ShownTime {
        let powers = SURVEY_POWERS[0] * SURVEY_ROWS..=SURVEY_POWERS[1] * SURVEY_ROWS;
        let times: Vec<_> = powers.map(|step| 10f64.powf(f64::from(step) / f64::from(SURVEY_ROWS))).collect();
        let end = self.run(y, &times, Accuracy::Tolerance(1e-6), SURVEY_STEPS).ok().and_then(|(curves, ending)| {
            let has_ended = ending.unwrap_or_else(|error| error.status() == Status::Contradictory);
            curves.series.iter().filter_map(|series| horizon(&series.points, has_ended)).reduce(f64::max)
        });
        let end = end.unwrap_or(USUAL_END);
        let units = ["h", "min", "s", "ms", "us"].into_iter().filter(|_| self.layout.model.has_units());
        let unit = units.filter_map(|name| self.find_unit(name)).find(|unit| end >= 3.0 * unit.scale());
        let scale = unit.as_ref().map_or(1.0, |unit| unit.scale());
        (round_up(end / scale) * scale, unit)
    }

    pub(super) fn course(&self, PlotChoice { y, range, .. }: &PlotChoice) -> Result<Plot, Error> {
        let (end, unit) = self.time(&range[1])?.unwrap_or_else(|| self.fitting_end(y));
        let start = self.time(&range[0])?.map_or(0.0, |(time, _)| time.max(0.0));
        if start >= end {
            return Err(Error::usage("the plot must end after it starts", None));
        }
        let times: Vec<_> = (0..=ROWS).map(|row| start + (end - start) * f64::from(row) / f64::from(ROWS)).collect();
        let (Curves { mut series, mut bands, .. }, ending) =
            self.run(y, &times, Accuracy::Digits(self.digits() as u32), MOST_STEPS)?;
        let unit = unit.or_else(|| self.find_unit("s").filter(|_| self.layout.model.has_units()));
        let scale = unit.as_ref().map_or(1.0, |unit| unit.scale());
        series.iter_mut().flat_map(|series| &mut series.points).for_each(|[time, _]| *time /= scale);
        bands.iter_mut().flatten().for_each(|[time, ..]| *time /= scale);
        let clock = ChartAxis { name: "time".to_owned(), unit: unit.map(|unit| unit.to_string()) };
        let note = match ending {
            Ok(is_terminated) => is_terminated.then(|| "A `terminate` ends the run here.".to_owned()),
            Err(error) => error.diagnostics().0.first().map(|why| format!("The run ends here: {}.", why.message)),
        };
        let chart = Chart { bands, ..Chart::new(Marks::Lines, clock, self.axis(y)?, series) };
        Ok(Plot { chart, range: [start / scale, end / scale], note })
    }
}
