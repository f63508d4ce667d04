//! A result plotted against a given, with the other givens held; or the elements of an array.

use super::poles::{self, Discontinuity};
use super::shown::convert;
use super::{Calculation, PATIENCE};
use crate::givens::{self, Given};
use crate::runner::Runner;
use crate::{Error, Status, Value};
use classes::Unit;
use classes::ast::Segment;
use pictures::{Chart, ChartAxis, Marks, Picture, Point, Series};
use runtime::{Others, read_path, show_number};
use serde::Deserialize;
use std::sync::Arc;
use std::time::Instant;

/// So that whole degrees and round numbers are among the points.
const STEPS: u32 = 180;
const BAND_POINTS: usize = 61;
const MOST_BRANCHES: usize = 4;
const MOST_ROWS: usize = 12;
/// An array with no more elements has a dot for each.
const MOST_DOTS: usize = 16;

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct PlotChoice {
    /// Empty for the index of an array.
    pub x: String,
    pub y: String,
    /// As they are typed; an empty one is chosen here.
    pub range: [String; 2],
    /// What is shown of the y axis.
    pub heights: Option<[f64; 2]>,
}

pub(crate) struct Plot {
    pub chart: Chart,
    pub range: [f64; 2],
    pub note: Option<String>,
}

impl Plot {
    pub fn picture(&self) -> Picture {
        Chart::stack(std::slice::from_ref(&self.chart), show_number)
    }
}

struct Probe<'c> {
    calculation: &'c Calculation,
    runner: Runner,
    values: Vec<Value>,
    /// Of `x` among the values.
    position: usize,
    y: Vec<Segment>,
    /// What `y` is shown in.
    unit: Option<Arc<Unit>>,
    others: Others,
    end: Instant,
}

type Samples = Vec<(f64, Vec<f64>)>;

fn element<'v>(array: &'v Value, index: &Segment) -> Option<&'v Value> {
    let (Value::List(items), &Segment::Index(index)) = (array, index) else { return None };
    items.get((index as usize).checked_sub(1)?)
}

impl Probe<'_> {
    /// The result in each solution; none where there is no solution.
    fn at(&mut self, x: f64) -> Result<Vec<f64>, Error> {
        self.values[self.position] = Value::Number(x);
        if let Err(error) = self.runner.ask(&self.values, self.others, false) {
            return if error.status() == Status::Limit { Err(error) } else { Ok(Vec::new()) };
        }
        let (goals, answer) = (self.runner.prepared().goals(), self.runner.answer());
        let Some(at) = goals.iter().position(|goal| self.y.starts_with(&read_path(&goal.name))) else {
            return Ok(Vec::new());
        };
        let indices = &self.y[read_path(&goals[at].name).len()..];
        let mut found = Vec::new();
        for values in [&answer.values].into_iter().chain(&answer.others) {
            let number = match indices.iter().try_fold(&values[at], element) {
                Some(Value::Quantity(number, unit)) => Some((*number, self.calculation.find_unit(unit))),
                value => value.and_then(Value::as_number).map(|number| (number, goals[at].unit.clone())),
            };
            found.extend(number.map(|(number, own)| convert(number, own.as_deref(), self.unit.as_deref())));
        }
        Ok(found)
    }

    fn sweep(&mut self, [low, high]: [f64; 2], steps: u32, is_whole: bool) -> Result<Samples, Error> {
        let places =
            (0..=steps).map(|step| f64::from(step) / f64::from(steps)).map(|along| low * (1.0 - along) + high * along);
        let mut places: Vec<_> = places.map(|x| if is_whole { x.round() } else { x }).collect();
        places.dedup();
        let end = self.end;
        places.into_iter().take_while(|_| Instant::now() < end).map(|x| Ok((x, self.at(x)?))).collect()
    }

    /// From 0 to twice the present value, or once around, narrowed to where there are solutions.
    fn survey(&mut self, present: f64, unit: Option<&str>, is_whole: bool) -> Result<[f64; 2], Error> {
        let wide = match unit {
            Some("deg") if (0.0..=360.0).contains(&present) => [0.0, 360.0],
            Some("rad") if (0.0..=std::f64::consts::TAU).contains(&present) => [0.0, std::f64::consts::TAU],
            _ if present == 0.0 => [-1.0, 1.0],
            _ => [present.min(0.0), present.max(0.0)].map(|end| (2.0 * end).clamp(f64::MIN, f64::MAX)),
        };
        let survey = self.sweep(wide, 36, is_whole)?;
        let is_solved = |(_, found): &(f64, Vec<f64>)| !found.is_empty();
        Ok(survey.iter().position(is_solved).zip(survey.iter().rposition(is_solved)).map_or(wide, |(first, last)| {
            [survey[first.saturating_sub(1)].0.min(present), survey[(last + 1).min(survey.len() - 1)].0.max(present)]
        }))
    }

    /// The uncertainty of one solution at some of the samples, for givens that have `measured` values.
    fn band(&mut self, samples: &Samples, branch: usize, measured: Vec<Value>) -> Vec<[f64; 3]> {
        let (name, nominal) = (runtime::write_path(&self.y), std::mem::replace(&mut self.values, measured));
        let own = self.calculation.wanted(&name).ok().and_then(|wanted| wanted.unit);
        let [own, shown] = [&own, &self.unit].map(|unit| unit.as_ref().map_or(1.0, |unit| unit.scale()));
        let (end, stride) = (self.end, samples.len().div_ceil(BAND_POINTS));
        let mut reach = |x: f64| {
            let y = *self.at(x).ok()?.get(branch)?;
            let estimate = self.runner.propagations.get(branch)?.estimates.iter().find(|own| own.name == name)?;
            Some([x, y, estimate.uncertainty * own / shown])
        };
        let places = samples.iter().step_by(stride).take_while(|_| Instant::now() < end);
        let band = places.map(|(x, _)| reach(*x).unwrap_or([f64::NAN; 3])).collect();
        self.values = nominal;
        band
    }

    /// One solution as a line, and whether it has a pole. Solutions keep their order only as long as their number
    /// stays, so the line also breaks where that changes.
    fn line(&mut self, samples: &Samples, branch: usize, is_whole: bool) -> (Vec<Point>, bool) {
        let (mut line, mut has_pole) = (Vec::new(), false);
        for run in samples.chunk_by(|a, b| a.1.len() == b.1.len()) {
            let points: Vec<_> = run.iter().filter_map(|(x, found)| Some([*x, *found.get(branch)?])).collect();
            let is_judged = !is_whole && Instant::now() < self.end;
            let curve = &mut |x| self.at(x).ok()?.get(branch).copied();
            let breaks = if is_judged { poles::discontinuities(&points, curve) } else { Vec::new() };
            has_pole |= breaks.iter().any(|(_, kind)| *kind == Discontinuity::Pole);
            for (at, point) in points.into_iter().enumerate() {
                line.push(point);
                line.extend(breaks.iter().any(|(after, _)| *after == at).then_some([f64::NAN; 2]));
            }
            line.push([f64::NAN; 2]);
        }
        (line, has_pole)
    }
}

/// Cuts the lines of a chart to these heights.
fn clip(chart: &mut Chart, heights: Option<[f64; 2]>) {
    let Some(heights @ [low, high]) = heights.filter(|[low, high]| low < high) else { return };
    for Series { points, .. } in &mut chart.series {
        match chart.marks {
            Marks::Lines => *points = poles::clipped(points, heights),
            _ => points.retain(|[_, y]| (low..=high).contains(y)),
        }
    }
    for point in chart.bands.iter_mut().flatten() {
        let [bottom, top] = [(point[1] - point[2]).max(low), (point[1] + point[2]).min(high)];
        [point[1], point[2]] = if bottom <= top { [bottom.midpoint(top), (top - bottom) / 2.0] } else { [f64::NAN; 2] };
    }
    chart.ringed.take_if(|[_, y]| !(low..=high).contains(y));
}

impl Calculation {
    pub(super) fn axis(&self, name: &str) -> Result<ChartAxis, Error> {
        let unit = self.unit(name)?.filter(|unit| !unit.is_one());
        Ok(ChartAxis { name: name.to_owned(), unit: unit.map(|unit| unit.to_string()) })
    }

    /// A typed value of `name`, in the unit of its field.
    fn number(&self, name: &str, text: &str) -> Result<f64, Error> {
        let given = self.given(name, text)?;
        let number = given.value.as_number().ok_or_else(|| Error::usage(format!("`{text}` is not a number"), None))?;
        Ok(convert(number, self.wanted(&given.name)?.unit.as_deref(), self.unit(name)?.as_deref()))
    }

    pub fn plot(&self, choice: &PlotChoice) -> Result<Plot, Error> {
        let node = self.wanted(&choice.y)?.node;
        let is_array = self.layout.model.is_array(node)
            || matches!(self.layout.node_type(node), Some(classes::Type::Array { .. }));
        let mut plot = match () {
            () if choice.x == super::CLOCK => self.course(choice)?,
            () if is_array => self.profile(choice)?,
            () => self.curve(choice)?,
        };
        clip(&mut plot.chart, choice.heights);
        Ok(plot)
    }

    /// An array against its index, or against another array.
    fn profile(&self, PlotChoice { x, y, range, .. }: &PlotChoice) -> Result<Plot, Error> {
        let solved = self.solve(&[], self.others(), false)?;
        solved.outcome.as_ref().map_err(Error::clone)?;
        let rows = |name: &str| {
            let rows = solved.rows(name).filter(|rows| rows.iter().flatten().any(|number| number.is_finite()));
            rows.ok_or_else(|| Error::usage(format!("`{name}` is not an array of known numbers"), None))
        };
        let (heights, places) = (rows(y)?, if x.is_empty() { None } else { rows(x)?.pop() });
        let places = places.unwrap_or_else(|| (1..=heights[0].len()).map(|index| index as f64).collect());
        if places.len() != heights[0].len() {
            return Err(Error::usage(format!("`{x}` and `{y}` differ in length"), None));
        }
        let mut ends = [f64::min, f64::max].map(|end| places.iter().copied().fold(f64::NAN, end));
        for (end, text) in ends.iter_mut().zip(range) {
            *end = text.split_whitespace().next().and_then(|number| number.parse().ok()).unwrap_or(*end);
        }
        let series = |(at, row): (usize, &Vec<f64>)| {
            let points = places.iter().zip(row).map(|(&x, &y)| [x, y]).filter(|[x, _]| (ends[0]..=ends[1]).contains(x));
            Series { name: format!("{y}[{}]", at + 1), points: points.collect() }
        };
        let series = heights.iter().enumerate().step_by(heights.len().div_ceil(MOST_ROWS)).map(series).collect();
        let across = if x.is_empty() { ChartAxis { name: "index".to_owned(), unit: None } } else { self.axis(x)? };
        let marks = if places.len() <= MOST_DOTS && heights.len() == 1 { Marks::Dots } else { Marks::Lines };
        Ok(Plot { chart: Chart::new(marks, across, self.axis(y)?, series), range: ends, note: None })
    }

    fn curve(&self, choice: &PlotChoice) -> Result<Plot, Error> {
        let (PlotChoice { x, y, .. }, mut varied) = (choice, self.clone());
        let across = self.axis(x)?;
        let start = self.solve(&[], Others::Ignore, false)?;
        let present = start.show(x).filter(|shown| shown.provenance != super::Provenance::Result);
        let present = present.and_then(|shown| shown.number).ok_or_else(|| {
            Error::usage(format!("`{x}` is not given as a number"), format!("a plot varies a given, such as `{x}=1`"))
        })?;
        self.position(x).into_iter().for_each(|at| drop(varied.givens.remove(at)));
        let name = across.unit.as_ref().map_or(x.clone(), |unit| format!("{x}[{unit}]"));
        varied.enter(Given { name, value: Value::Number(present), exact: None, doubt: None });
        // Only the form's own plan has the solutions in the form's order.
        let (others, goals) =
            if self.others() == Others::All { (Others::All, &[][..]) } else { (Others::Ignore, &[y][..]) };
        let mut probe = Probe {
            calculation: self,
            runner: varied.runner(goals)?,
            values: varied.values().iter().map(Value::nominal).collect(),
            position: varied.givens.len() - 1,
            y: read_path(y),
            unit: self.unit(y)?,
            others,
            end: Instant::now() + PATIENCE,
        };
        let is_whole = givens::class_of(&self.layout, x) == Some(&classes::Type::Integer);
        let is_open = choice.range.iter().any(|end| end.trim().is_empty());
        let mut range = if is_open { probe.survey(present, across.unit.as_deref(), is_whole)? } else { [0.0; 2] };
        for (end, text) in range.iter_mut().zip(&choice.range).filter(|(_, text)| !text.trim().is_empty()) {
            *end = self.number(x, text)?;
        }
        let samples = probe.sweep(range, STEPS, is_whole)?;
        let note = (Instant::now() >= probe.end).then(|| "This took long, so the plot may end early.".to_owned());
        let branches = samples.iter().map(|(_, found)| found.len()).max().unwrap_or(0).min(MOST_BRANCHES);
        if branches == 0 {
            return Err(Error::usage(format!("`{y}` has no value for any `{x}` in this range"), None));
        }
        let (lines, poles): (Vec<_>, Vec<_>) = (0..branches).map(|at| probe.line(&samples, at, is_whole)).unzip();
        let body = poles::body_of(&lines.concat()).filter(|_| poles.contains(&true) && choice.heights.is_none());
        let series = (1..).zip(lines).map(|(number, points)| Series { name: format!("solution {number}"), points });
        let marks = if is_whole { Marks::Dots } else { Marks::Lines };
        let mut chart = Chart::new(marks, across, self.axis(y)?, series.collect());
        if probe.runner.prepared().is_uncertain(&varied.values()) && !poles.contains(&true) {
            chart.bands = (0..branches).map(|branch| probe.band(&samples, branch, varied.values())).collect();
        }
        let is_shown = (range[0].min(range[1])..=range[0].max(range[1])).contains(&present);
        let found = probe.at(present)?;
        let ringed = found.get(self.sheet.solution).or(found.first()).filter(|_| is_shown);
        chart.ringed = ringed.map(|&value| [present, value]);
        clip(&mut chart, body);
        Ok(Plot { chart, range, note })
    }
}
