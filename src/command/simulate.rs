//! `nut simulate`

use super::asking::Steering;
use crate::schedule::{Period, ROWS};
use crate::{Error, Model, Options, Status, Value, files, givens, json, terminal};
use indicatif::{ProgressBar, ProgressStyle};
use pictures::{Chart, ChartAxis, Marks, Series};
use runtime::{Accuracy, Fault, Listener, Sample, Schedule, Timing, Wanted};
use serde_json::{Map, json};
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use tables::Dialect;
use tables::numeral::DecimalMark;

/// Without `--every`, a plot has at least so many.
const PLOTTED_ROWS: f64 = 1000.0;
/// A plot has room for so many charts, for so many curves in each, and for so many points on each of those.
const MOST_CHARTS: usize = 8;
const MOST_CURVES: usize = 12;
const MOST_POINTS: f64 = 20_000.0;
/// How long a run goes on before it shows its progress, and rows before they are sent on.
const PATIENCE: Duration = Duration::from_millis(500);
const PROGRESS_STEPS: f64 = 1000.0;
const CSV: Dialect = Dialect { separator: Some(b','), mark: DecimalMark::Point };

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut simulate ball.nut Ball height=10 speed=0 bounce=0.8 --until 6 --every 0.5
  nut simulate tank.nut Tank level=2 --until '1 h' --find level --plot level.svg")]
pub(super) struct Simulate {
    /// A file, a folder or a library
    source: String,
    /// The class to follow
    class: String,
    /// Starting values of states, and constants
    #[arg(value_name = "NAME=VALUE")]
    givens: Vec<String>,
    /// The time at which to end, such as 10 or '2 h'
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    until: String,
    /// The time from one row to the next [default: a round one that gives 100 rows or more]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    every: Option<String>,
    /// The columns, such as x,y or 'v[mph]' [default: all that changes]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    find: Option<Vec<String>>,
    /// Work for at least so many right digits
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u32).range(1..=12))]
    digits: u32,
    #[command(flatten)]
    steering: Steering,
    /// Also plot the rows, to this SVG file
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Write only the values at the end, as one JSON object
    #[arg(long)]
    pub json: bool,
}

struct Writer {
    /// Whether each row is written, and not only kept as the last.
    streams: bool,
    /// Whether each column has one of its uncertainties after it, and each curve a band.
    is_uncertain: bool,
    bands: Vec<Vec<[f64; 3]>>,
    clock: ChartAxis,
    time_scale: f64,
    columns: Vec<Wanted>,
    last: Sample,
    line: Vec<u8>,
    /// One row in so many is plotted, and the curve of each column that has one.
    stride: u64,
    rows: u64,
    curves: Option<Vec<(usize, usize, Series)>>,
    bar: ProgressBar,
    span: [f64; 2],
    looked: Instant,
}

fn closed(error: io::Error) -> Fault {
    let error = Error::from(error);
    Fault::new(error.status(), error.message())
}

fn axis(column: &Wanted) -> ChartAxis {
    ChartAxis { name: column.name.clone(), unit: column.unit.as_ref().map(ToString::to_string) }
}

fn show(number: f64, error: f64) -> String {
    runtime::show_rounded(number, if number == 0.0 { 0.0 } else { error })
}

impl Writer {
    fn end_line(&mut self) -> Result<(), Fault> {
        CSV.end_row(&mut self.line);
        let said = terminal::say(String::from_utf8_lossy(&self.line).trim_end_matches('\n'));
        self.line.clear();
        said.map_err(closed)
    }

    /// The elements of an array share a chart, with a few of them for all.
    fn choose_curves(columns: &[Wanted]) -> Vec<(usize, usize, Series)> {
        let family = |at: usize| columns[at].name.split('[').next();
        let positions = Vec::from_iter(0..columns.len());
        let charts = positions.chunk_by(|&a, &b| family(a) == family(b)).take(MOST_CHARTS).enumerate();
        let chosen = charts
            .flat_map(|(chart, own)| own.iter().step_by(own.len().div_ceil(MOST_CURVES)).map(move |&at| (chart, at)));
        chosen.map(|(chart, at)| (chart, at, Series { name: columns[at].name.clone(), points: Vec::new() })).collect()
    }

    fn picture(&self, curves: &[(usize, usize, Series)]) -> String {
        let chart = |own: &[(usize, usize, Series)]| {
            let (mut y, mut series) =
                (axis(&self.columns[own[0].1]), Vec::from_iter(own.iter().map(|it| it.2.clone())));
            match &mut series[..] {
                [only] => only.name.clear(),
                _ => y.name.truncate(y.name.find('[').unwrap_or(y.name.len())),
            }
            let bands = own.iter().filter_map(|(_, at, _)| self.bands.get(*at).cloned()).collect();
            Chart { bands, ..Chart::new(Marks::Lines, self.clock.clone(), y, series) }
        };
        Chart::stack(&curves.chunk_by(|a, b| a.0 == b.0).map(chart).collect::<Vec<_>>(), runtime::show_number).file()
    }

    fn outcome(&self, is_terminated: bool, notes: &[String]) -> serde_json::Value {
        let cells = || {
            self.columns.iter().zip(&self.last.values).zip(&self.last.errors).filter(|((_, it), _)| **it != Value::Nil)
        };
        let values = cells().map(|((column, value), _)| (column.name.clone(), json::value(value)));
        let units = cells().filter_map(|((column, _), _)| Some((column.name.clone(), json!(axis(column).unit?))));
        let errors =
            cells().filter(|(_, error)| **error > 0.0).map(|((column, _), error)| (column.name.clone(), json!(error)));
        let time_error = (self.last.time_error > 0.0).then(|| ("now".to_owned(), json!(self.last.time_error)));
        let mut outcome = json!({
            "status": "solved",
            "time": json::value(&Value::Number(self.last.time)),
            "terminated": is_terminated,
            "values": Map::from_iter(values),
            "units": Map::from_iter(units),
            "errors": Map::from_iter(errors.chain(time_error)),
        });
        if self.is_uncertain {
            let names =
                self.columns.iter().map(|column| column.name.clone()).chain(is_terminated.then(|| "now".to_owned()));
            outcome["uncertainties"] =
                Map::from_iter(names.zip(self.last.uncertainties.iter().map(|own| json!(own)))).into();
        }
        if !notes.is_empty() {
            outcome["notes"] = json!(notes);
        }
        outcome
    }
}

impl Listener for Writer {
    fn columns(&mut self, columns: &[Wanted]) -> Result<(), Fault> {
        self.columns = columns.to_vec();
        self.bands.resize(if self.is_uncertain { columns.len() } else { 0 }, Vec::new());
        self.curves.iter_mut().for_each(|curves| *curves = Self::choose_curves(columns));
        if !self.streams {
            return Ok(());
        }
        let spread = |own: &Wanted| ChartAxis {
            name: format!("± {}", own.name),
            unit: own.unit.as_ref().map(|unit| unit.difference().to_string()),
        };
        let titles =
            columns.iter().flat_map(|own| [axis(own)].into_iter().chain(self.is_uncertain.then(|| spread(own))));
        for ChartAxis { name, unit } in [self.clock.clone()].into_iter().chain(titles) {
            CSV.text(&unit.map_or(name.clone(), |unit| format!("{name} [{unit}]")), &mut self.line);
        }
        self.end_line()
    }

    fn row(&mut self, sample: &Sample) -> Result<(), Fault> {
        let time = runtime::sure_digits(sample.time / self.time_scale, sample.time_error / self.time_scale);
        for (_, at, series) in self.curves.iter_mut().flatten().filter(|_| self.rows.is_multiple_of(self.stride)) {
            let height = if let Value::Bool(truth) = sample.values[*at] {
                Some(truth.into())
            } else {
                sample.values[*at].as_number()
            };
            series.points.push([time, height.unwrap_or(f64::NAN)]);
            if let Some((band, &spread)) = self.bands.get_mut(*at).zip(sample.uncertainties.get(*at)) {
                band.push([time, height.unwrap_or(f64::NAN), spread]);
            }
        }
        self.rows += 1;
        self.progress(sample.time);
        if !self.streams {
            self.last.clone_from(sample);
            return Ok(());
        }
        CSV.word(&show(time, sample.time_error / self.time_scale), &mut self.line);
        for (at, (value, &error)) in sample.values.iter().zip(&sample.errors).enumerate() {
            match value {
                Value::Nil => CSV.word("", &mut self.line),
                &Value::Number(number) => CSV.word(&show(number, error), &mut self.line),
                Value::Text(text) => CSV.text(text, &mut self.line),
                other => CSV.text(&other.to_string(), &mut self.line),
            }
            match sample.uncertainties.get(at) {
                Some(&own) if own.is_finite() && value.as_number().is_some() => {
                    CSV.word(&crate::fit::rough(own, 3), &mut self.line)
                }
                Some(_) => CSV.word(if value.as_number().is_some() { "?" } else { "" }, &mut self.line),
                None => {}
            }
        }
        self.end_line()
    }

    fn progress(&mut self, time: f64) {
        if self.looked.elapsed() > PATIENCE {
            self.looked = Instant::now();
            // A closed output shows at the next row.
            drop(terminal::flush());
            self.bar.set_position((PROGRESS_STEPS * (time - self.span[0]) / (self.span[1] - self.span[0])) as u64);
        }
    }
}

/// Rows on a terminal are their own sign of progress.
fn progress_bar(streams: bool) -> ProgressBar {
    let is_shown = !streams || !io::stdout().is_terminal();
    let bar = if is_shown { ProgressBar::new(PROGRESS_STEPS as u64) } else { ProgressBar::hidden() };
    ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")
        .into_iter()
        .for_each(|style| bar.set_style(style));
    bar.with_finish(indicatif::ProgressFinish::AndClear)
}

pub(super) fn run(arguments: &Simulate, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    if arguments.steering.steady {
        return Err(Error::usage(
            "a steady state does not change",
            "`nut compute` with `--steady` finds it".to_owned(),
        ));
    }
    arguments.plot.iter().try_for_each(|path| files::spare(&model, path))?;
    let (query, givens) = arguments.steering.query(&model, &arguments.class, &arguments.givens)?;
    let query =
        arguments.find.iter().fold(query.timed(Timing::Course), |query, names| query.find(givens::names(names)));
    let mut runner = terminal::runner(&query)?;
    let layout = runner.prepared().layout().clone();
    let period = Period::read(&runner, &givens, &arguments.until, arguments.every.as_deref())?;
    let Period { start, end, scale: time_scale, .. } = period;
    let every = match arguments.plot {
        Some(_) => period.step(PLOTTED_ROWS),
        None if arguments.json => f64::INFINITY,
        None => period.step(ROWS),
    };
    let mut notes = givens::doubts(&layout, &givens);
    notes.iter().for_each(|doubt| terminal::tell(&format!("note: {doubt}")));
    let (values, texts): (Vec<_>, Vec<_>) = givens.into_iter().map(|given| (given.value, given.exact)).unzip();
    runner.read_as_written(&texts);
    let mut writer = Writer {
        streams: !arguments.json,
        is_uncertain: runner.prepared().is_uncertain(&values),
        bands: Vec::new(),
        clock: ChartAxis { name: "now".to_owned(), unit: period.unit.clone() },
        time_scale,
        columns: Vec::new(),
        last: Sample::default(),
        line: Vec::new(),
        stride: ((end - start) / every / MOST_POINTS).ceil().max(1.0) as u64,
        rows: 0,
        curves: arguments.plot.as_ref().map(|_| Vec::new()),
        bar: progress_bar(!arguments.json),
        span: [start, end],
        looked: Instant::now(),
    };
    let cancellation = options.cancellation.clone();
    // The first Ctrl-C ends the run in good order, with its rows and its plot. Without a handler it still ends it.
    drop(ctrlc::set_handler(move || {
        if cancellation.request(None) {
            std::process::exit(super::exit_code(Status::Interrupted).into());
        }
    }));
    let accuracy = Accuracy::Digits(arguments.digits);
    let schedule = Schedule { times: &mut period.times(every), end, accuracy, most_steps: None };
    let ending = runner.trajectory(&values, schedule, &mut writer);
    writer.bar.finish_and_clear();
    if let Some((path, curves)) = arguments.plot.as_ref().zip(writer.curves.as_ref().filter(|_| writer.rows > 0)) {
        files::write(path, &writer.picture(curves))?;
    }
    let ending = ending?;
    ending.notes.iter().for_each(|note| terminal::tell(&format!("note: {note}")));
    notes.extend(ending.notes);
    if arguments.json {
        terminal::say(&writer.outcome(ending.is_terminated, &notes).to_string())?;
    }
    std::mem::forget((runner, query, model));
    Ok(())
}
