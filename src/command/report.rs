//! `nut report`

use super::asking::Steering;
use crate::calculation::{CLOCK, Calculation, PlotChoice, Sheet};
use crate::report::Report;
use crate::{Error, Model, Options, files, givens, terminal};
use runtime::{Others, split_unit};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut report geometry Triangle a=7 b=8 'gamma=60 deg' --plot area:gamma -o triangle.html
  nut report fluids Pipe length=100 'diameter=2 in' 'drop=0.5 bar' --find 'flow[L/s]' -o pipe.html")]
pub(super) struct ReportArguments {
    /// A file, a folder or a library
    source: String,
    /// The class to ask
    class: String,
    /// Given values, such as a=3 or 'v=72 km/h'; a=nil leaves out an initial value
    #[arg(value_name = "NAME=VALUE")]
    givens: Vec<String>,
    /// The components to find, such as x,y or 'v[mph]' [default: all that can be computed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    find: Vec<String>,
    #[command(flatten)]
    steering: Steering,
    /// Plot a result against a given, as in area:gamma or 'flow:drop=0..2 bar'; an array, as in t or t:x; or a run, as in level:now=0..60
    #[arg(long, value_name = "Y:X")]
    plot: Vec<String>,
    /// The most digits of a result
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u8).range(1..=12))]
    digits: u8,
    /// The heading [default: the name of the class]
    #[arg(long)]
    title: Option<String>,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "OUT.html")]
    output: Option<PathBuf>,
}

/// Takes the unit of `v[km/h]` for the field `v`.
fn field(name: &str, sheet: &mut Sheet) -> String {
    let (name, unit) = split_unit(name);
    sheet.units.extend(unit.map(|unit| (name.to_owned(), unit.to_owned())));
    name.to_owned()
}

/// A unit after the end of a range is that of both ends, and of the axis.
fn plot_choice(text: &str, is_timed: bool, sheet: &mut Sheet) -> Result<PlotChoice, Error> {
    let (axes, range) = text.split_once('=').unwrap_or((text, ".."));
    let (y, x) = axes.split_once(':').unwrap_or((axes, ""));
    let help = "write it as area:gamma, or with a range as area:gamma=0..180".to_owned();
    let (from, to) =
        range.split_once("..").ok_or_else(|| Error::usage(format!("cannot read the plot `{text}`"), help))?;
    let y = field(y, sheet);
    let range = [from, to].map(str::to_owned);
    if is_timed && ["now", CLOCK].contains(&x) {
        return Ok(PlotChoice { x: CLOCK.to_owned(), y, range, heights: None });
    }
    let x = field(x, sheet);
    let unit = to.trim().split_once(' ').map(|(_, unit)| unit.trim().to_owned());
    sheet.units.extend(unit.map(|unit| (x.clone(), unit)));
    Ok(PlotChoice { x, y, range, heights: None })
}

pub(super) fn run(arguments: &ReportArguments, options: &Options) -> Result<(), Error> {
    let ReportArguments { class, steering, output, .. } = arguments;
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    output.iter().try_for_each(|path| files::spare(&model, path))?;
    let (givens, guesses) =
        (givens::read_all(&model, class, &arguments.givens)?, givens::read_all(&model, class, &steering.guess)?);
    let mut sheet = Sheet {
        class: class.clone(),
        degrees: true,
        minimize: steering.minimize.clone(),
        maximize: steering.maximize.clone(),
        steady: steering.steady,
        digits: Some(arguments.digits.into()),
        ..Sheet::default()
    };
    let names: Vec<_> = givens.iter().map(|given| given.name.clone()).collect();
    names.iter().for_each(|name| drop(field(name, &mut sheet)));
    let asked = givens::names(&arguments.find);
    let goals: Vec<_> = asked.iter().map(|goal| field(goal, &mut sheet)).collect();
    let is_timed = model.names(class)?.model.is_timed();
    let plots =
        arguments.plot.iter().map(|text| plot_choice(text, is_timed, &mut sheet)).collect::<Result<Vec<_>, _>>()?;
    let mut calculation = Calculation::blank(model, sheet, &names)?;
    calculation.guesses = guesses;
    givens.into_iter().for_each(|given| calculation.enter(given));

    let solved = calculation.solve(&asked, Others::One, true)?;
    solved.outcome.as_ref().map_err(Error::clone)?;
    solved.notes.iter().for_each(|note| terminal::tell(&format!("note: {note}")));
    let plots = plots.iter().map(|choice| calculation.plot(choice)).collect::<Result<_, _>>()?;
    let report = Report { solved: &solved, title: arguments.title.as_deref(), goals: &goals, plots, cases: None };
    let page = report.file(&report.article()?);
    output.as_ref().map_or_else(|| Ok(terminal::say(page.trim_end())?), |path| files::write(path, &page))
}
