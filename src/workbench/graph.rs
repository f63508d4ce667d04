//! A result plotted against a given, with the other givens held.

use super::calculator::{Filled, Sheet, convert};
use super::source::Source;
use crate::query::Runner;
use crate::{Error, Status, Value};
use classes::Unit;
use pictures::{Chart, ChartAxis, Marks, Series};
use runtime::Others;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// So that whole degrees and round numbers are among the points.
const STEPS: u32 = 180;
const MOST_BRANCHES: usize = 4;
/// The page is kept waiting no longer; what has been reached by then is shown.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Deserialize)]
pub(super) struct PlotRequest {
    #[serde(flatten)]
    sheet: Sheet,
    x: String,
    y: String,
    /// As they are typed; an empty one is chosen here.
    range: [String; 2],
    /// The solution that the form shows, and how many it has.
    solution: usize,
    solutions: usize,
}

struct Probe {
    runner: Runner,
    values: Vec<Value>,
    /// Of `x` among the values, and of `y` among the goals.
    position: usize,
    goal: usize,
    /// What `y` is shown in.
    unit: Option<Arc<Unit>>,
    others: Others,
    end: Instant,
}

impl Probe {
    /// The result in each solution; none where there is no solution.
    fn at(&mut self, x: f64) -> Result<Vec<f64>, Error> {
        self.values[self.position] = Value::Number(x);
        let own = self.runner.prepared().goals()[self.goal].unit.clone();
        let shown =
            |values: &Vec<Value>| Some(convert(values[self.goal].as_number()?, own.as_deref(), self.unit.as_deref()));
        match self.runner.ask(&self.values, self.others, false) {
            Ok(answer) => Ok([&answer.values].into_iter().chain(&answer.others).filter_map(shown).collect()),
            Err(error) if error.status() == Status::Limit => Err(error),
            Err(_) => Ok(Vec::new()),
        }
    }

    fn sweep(&mut self, [low, high]: [f64; 2], steps: u32, is_whole: bool) -> Result<Vec<(f64, Vec<f64>)>, Error> {
        let places =
            (0..=steps).map(|step| f64::from(step) / f64::from(steps)).map(|along| low * (1.0 - along) + high * along);
        let mut places: Vec<_> = places.map(|x| if is_whole { x.round() } else { x }).collect();
        places.dedup();
        let end = self.end;
        places.into_iter().take_while(|_| Instant::now() < end).map(|x| Ok((x, self.at(x)?))).collect()
    }
}

pub(super) fn plot(source: &Source, request: &PlotRequest) -> Result<Json, Error> {
    let mut filled = Filled::new(source, &request.sheet)?;
    let (x, y) = (filled.wanted(&filled.with_unit(&request.x))?, filled.wanted(&filled.with_unit(&request.y))?);
    let not_a_number = || Error::usage(format!("`{}` is not given as a number", x.name), None);
    let number = |filled: &Filled, given: &crate::givens::Given| {
        Ok::<_, Error>(convert(
            given.value.as_number().ok_or_else(not_a_number)?,
            filled.wanted(&given.name)?.unit.as_deref(),
            x.unit.as_deref(),
        ))
    };
    let position =
        filled.givens.iter().position(|given| runtime::split_unit(&given.name).0 == x.name).ok_or_else(not_a_number)?;
    let present = number(&filled, &filled.givens[position])?;
    filled.givens[position].name = filled.with_unit(&x.name);
    // Only the form's own plan has the solutions in the form's order.
    let (others, goals) =
        if request.solutions > 1 { (Others::All, &[][..]) } else { (Others::Ignore, &[&*y.name][..]) };
    let runner = filled.runner(goals)?;
    let goal = runner.prepared().goals().iter().position(|goal| goal.name == y.name);
    let goal = goal.ok_or_else(|| Error::usage(format!("`{}` is not a result", y.name), None))?;
    let mut probe = Probe {
        runner,
        values: filled.values(),
        position,
        goal,
        unit: y.unit.clone(),
        others,
        end: Instant::now() + PATIENCE,
    };

    let is_whole = crate::givens::class_of(&filled.layout, &x.name) == Some(&classes::Type::Integer);
    let wide = match x.unit.as_ref().map(ToString::to_string).as_deref() {
        Some("deg") if (0.0..=360.0).contains(&present) => [0.0, 360.0],
        Some("rad") if (0.0..=std::f64::consts::TAU).contains(&present) => [0.0, std::f64::consts::TAU],
        _ if present == 0.0 => [-1.0, 1.0],
        _ => [present.min(0.0), present.max(0.0)].map(|end| (2.0 * end).clamp(f64::MIN, f64::MAX)),
    };
    let mut range = wide;
    if request.range.iter().any(|end| end.trim().is_empty()) {
        // It is narrowed to where there are solutions.
        let survey = probe.sweep(wide, 36, is_whole)?;
        let is_solved = |(_, found): &(f64, Vec<f64>)| !found.is_empty();
        if let Some((first, last)) = survey.iter().position(is_solved).zip(survey.iter().rposition(is_solved)) {
            range = [
                survey[first.saturating_sub(1)].0.min(present),
                survey[(last + 1).min(survey.len() - 1)].0.max(present),
            ];
        }
    }
    for (end, text) in range.iter_mut().zip(&request.range).filter(|(_, text)| !text.trim().is_empty()) {
        *end = number(&filled, &filled.given(&x.name, text)?)?;
    }
    let samples = probe.sweep(range, STEPS, is_whole)?;
    let branches = samples.iter().map(|(_, found)| found.len()).max().unwrap_or(0).min(MOST_BRANCHES);
    if branches == 0 {
        return Err(Error::usage(format!("`{}` has no value for any `{}` in this range", y.name, x.name), None));
    }
    // Solutions keep their order only as long as their number stays, so a line breaks where that changes.
    let branch = |branch: usize| {
        let runs = samples.chunk_by(|a, b| a.1.len() == b.1.len());
        let point = move |(x, found): &(f64, Vec<f64>)| [*x, found.get(branch).copied().unwrap_or(f64::NAN)];
        Series {
            name: format!("solution {}", branch + 1),
            points: runs.flat_map(|run| run.iter().map(point).chain([[f64::NAN; 2]])).collect(),
        }
    };
    let axis = |wanted: &runtime::Wanted| ChartAxis {
        name: wanted.name.clone(),
        unit: wanted.unit.as_ref().map(ToString::to_string),
    };
    let mut chart = Chart::new(
        if is_whole { Marks::Dots } else { Marks::Lines },
        axis(&x),
        axis(&y),
        (0..branches).map(branch).collect(),
    );
    let is_shown = (range[0].min(range[1])..=range[0].max(range[1])).contains(&present);
    let found = probe.at(present)?;
    chart.ringed = found.get(request.solution).or(found.first()).filter(|_| is_shown).map(|&value| [present, value]);
    let (ringed, picture) = (chart.ringed, Chart::stack(&[chart], runtime::show_number));
    let note = (Instant::now() >= probe.end).then_some("This took long, so the plot may end early.");
    Ok(
        json!({ "picture": picture.inline(), "file": picture.file(), "range": range.map(runtime::show_number), "ringed": ringed, "note": note }),
    )
}
