//! `nut fit`

use super::asking::with_guesses;
use super::table::{Reading, open};
use crate::table::{Data, Names, Request};
use crate::{Error, Fit, Fitted, Model, Options, Value, files, givens, json, terminal};
use runtime::{show_measured, split_unit};
use serde_json::{Map, Value as Json, json};
use std::path::{Path, PathBuf};

/// The correlations of more values are too many to read.
const MOST_CORRELATED: usize = 12;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut fit circuits Resistor readings.csv --for r --measured u
  nut fit cup.nut Cup cooling.csv room=20 --for t,k --measured t --plot cooling.svg")]
pub(super) struct Fitting {
    /// A file, a folder or a library
    source: String,
    /// The class to fit
    class: String,
    /// A CSV file or a workbook, or - for standard input
    data: String,
    /// Values that are the same in every row
    #[arg(value_name = "NAME=VALUE")]
    givens: Vec<String>,
    /// The components to choose, such as a,b or 'k[1/min]'
    #[arg(long = "for", value_name = "NAMES", value_delimiter = ',', required = true)]
    parameters: Vec<String>,
    /// The columns that the laws are to come near
    #[arg(long, value_name = "NAMES", value_delimiter = ',', required = true)]
    measured: Vec<String>,
    /// Components to work out from the fitted values, with their errors
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    find: Vec<String>,
    /// A starting value, which also chooses among fits that are as good
    #[arg(long, value_name = "NAME=VALUE")]
    guess: Vec<String>,
    /// Take each row as a steady state, in which all rates are 0
    #[arg(long)]
    steady: bool,
    /// Also plot the data, the curve and the residuals, to this SVG file
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Write the outcome as one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Fitting {
    /// The fit with its data, the values of its givens, and what there is to note of how those were read.
    fn pose(&self, model: &Model) -> Result<(Fit, Vec<Value>, Vec<String>), Error> {
        let (layout, parameters, wanted) =
            (model.names(&self.class)?, givens::names(&self.parameters), givens::names(&self.measured));
        if self.data.contains('=') && !Path::new(&self.data).exists() {
            return Err(Error::usage(
                format!("`{}` is not a file", self.data),
                "the data come before the givens".to_owned(),
            ));
        }
        let (cleared, fixed): (Vec<_>, Vec<_>) =
            givens::read_all(model, &self.class, &self.givens)?.into_iter().partition(|own| own.value == Value::Nil);
        let query = model
            .query(&self.class)
            .given(fixed.iter().map(|own| &own.name))
            .without(cleared.iter().map(|own| &own.name));
        let query = with_guesses(query, model, &self.class, &self.guess)?;
        let query = if self.steady { query.steady() } else { query };
        for name in parameters.iter().chain(&wanted) {
            runtime::Wanted::new(&layout, Some(model.scope), split_unit(name).0)
                .map_err(|fault| model.error(&fault))?;
        }
        let (values, mut notes) =
            (fixed.iter().map(|own| own.value.clone()).collect(), givens::doubts(&layout, &fixed));

        let (names, file) = (Names::new(model, layout), if self.data == "-" { "input" } else { &self.data });
        let input = names.open(file, open(&self.data, &indicatif::ProgressBar::hidden())?, &self.reading.format())?;
        let is_chosen = |name: &&String| wanted.iter().all(|own| split_unit(own).0 != split_unit(name).0);
        let request = Request {
            model: model.clone(),
            query: query.clone().given(parameters.iter().filter(is_chosen)),
            fixed,
            goals: None,
            sweeps: Vec::new(),
            shard: (0, 1),
            dialect: input.origin.dialect,
        };
        let mut data = Data::read(&request, &names, input)?;
        notes.append(&mut data.notes);
        let mut fit = query.find(givens::names(&self.find)).fit(parameters);
        for name in &wanted {
            let Some(at) = data.columns.iter().position(|column| column.bare_name() == split_unit(name).0) else {
                let titles = data.columns.iter().chain(&fit.measured).map(|own| own.name.clone()).chain(data.others);
                let help = format!(
                    "its columns are {}",
                    runtime::list(titles.map(|title| format!("`{}`", tables::cell::quoted(&title))))
                );
                return Err(Error::usage(format!("`{file}` has no column `{}`", split_unit(name).0), help));
            };
            if split_unit(name).1.is_some() && data.columns[at].name != *name {
                return Err(Error::usage(
                    format!("`{name}` cannot give its column a unit"),
                    "write that in the title of the column".to_owned(),
                ));
            }
            fit.measured.push(data.columns.remove(at));
        }
        (fit.inputs, fit.origin) = (data.columns, Some((file.to_owned(), data.lines)));
        Ok((fit, values, notes))
    }
}

pub(super) fn run(arguments: &Fitting, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    if let Some(path) = &arguments.plot {
        files::spare(&model, path)?;
        if files::is_same(path, arguments.data.as_ref()) {
            return Err(Error::usage(
                "the plot would be written over the data",
                "choose another name for it".to_owned(),
            ));
        }
    }
    let (fit, givens, mut notes) = arguments.pose(&model)?;
    // These are told before the answer, since they may be why there is none.
    notes.iter().for_each(|note| terminal::tell(&format!("note: {note}")));
    let (fitted, mut posed, point) = fit.solve(&givens)?;
    fitted.notes().iter().for_each(|note| terminal::tell(&format!("note: {note}")));
    notes.extend_from_slice(fitted.notes());
    if let Some(path) = &arguments.plot {
        files::write(path, &posed.picture(&point, &fitted).file())?;
    }
    match arguments.json {
        true => write_json(&fitted, notes),
        false => Ok(terminal::say(&text(&fitted, posed.is_absolute()))?),
    }
}

fn with_space(unit: Option<&str>) -> String {
    unit.filter(|unit| *unit != "1").map(|unit| format!(" {unit}")).unwrap_or_default()
}

/// The values are rounded to their errors, and given again with the digits that correlated ones need to be used.
fn text(fitted: &Fitted, is_weighted: bool) -> String {
    let (answer, rough) = (fitted.answer(), crate::fit::rough);
    let line = |(name, value): (&str, &Value)| {
        let (number, spread) = (value.as_number().unwrap_or(f64::NAN), answer.uncertainty(name).unwrap_or(f64::NAN));
        let more = (spread > 1e-7 * number.abs()).then(|| rough(number, 8));
        (format!("{name} = {}{}", show_measured(number, spread), with_space(answer.unit(name))), more)
    };
    let values: Vec<_> = answer.iter().map(line).collect();
    let width = values.iter().map(|(line, _)| line.chars().count()).max().unwrap_or(0);
    let mut lines: Vec<_> = values
        .into_iter()
        .map(|(line, more)| more.map_or(line.clone(), |more| format!("{line:width$}  ({more})")))
        .collect();
    let (sum, freedom) = (if is_weighted { "chi-square" } else { "sum of squares" }, fitted.degrees_of_freedom());
    lines.push(format!(
        "\n{sum} {}, with {freedom} degree{} of freedom",
        rough(fitted.rss(), 6),
        if freedom == 1 { "" } else { "s" }
    ));
    for (name, unit, residuals) in &fitted.residuals {
        let (unit, most) =
            (with_space(unit.as_deref()), residuals.iter().fold(0.0, |most: f64, own| most.max(own.abs())));
        let typical = rough(crate::fit::root_mean_square(residuals), 3);
        lines.push(format!(
            "residuals of {name}: {typical}{unit} in the root mean square, and {}{unit} at most",
            rough(most, 3)
        ));
    }
    let names: Vec<_> =
        answer.iter().map(|(name, _)| name).filter(|name| answer.correlation(name, name).is_some()).collect();
    if (2..=MOST_CORRELATED).contains(&names.len()) {
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).max(6);
        let row = |first: &str, cells: Vec<String>| {
            cells.iter().fold(format!("{first:0$}", width.max(12)), |row, cell| format!("{row}  {cell:>width$}"))
        };
        lines.push(format!(
            "\n{}",
            row("correlations", names[..names.len() - 1].iter().map(|name| name.to_string()).collect())
        ));
        for (at, name) in names.iter().enumerate().skip(1) {
            let cell =
                |other: &&str| answer.correlation(name, other).map(|own| format!("{own:.3}")).unwrap_or_default();
            lines.push(row(name, names[..at].iter().map(cell).collect()));
        }
    }
    lines.join("\n")
}

fn write_json(fitted: &Fitted, notes: Vec<String>) -> Result<(), Error> {
    let answer = fitted.answer();
    let by_name = |of: &dyn Fn(&str) -> Option<Json>| -> Json {
        answer.iter().filter_map(|(name, _)| Some((name.to_owned(), of(name)?))).collect::<Map<_, _>>().into()
    };
    let mut outcome = json!({
        "status": "solved",
        "values": by_name(&|name| answer.get(name).map(json::value)),
        "units": by_name(&|name| answer.unit(name).map(Json::from)),
        "uncertainties": by_name(&|name| Some(answer.uncertainty(name).into())),
        "correlations": by_name(&|name| Some(by_name(&|other| answer.correlation(name, other).map(Json::from)))),
        "rss": fitted.rss(),
        "degrees_of_freedom": fitted.degrees_of_freedom(),
    });
    if !notes.is_empty() {
        outcome["notes"] = json!(notes);
    }
    // The residuals may be millions, which are written without a tree of values.
    let residuals = fitted
        .residuals
        .iter()
        .map(|(name, _, own)| format!("{}:{}", json!(name), serde_json::to_string(own).unwrap_or_default()));
    let head = outcome.to_string();
    Ok(terminal::say(&format!(
        "{},\"residuals\":{{{}}}}}",
        &head[..head.len() - 1],
        residuals.collect::<Vec<_>>().join(",")
    ))?)
}
