//! `nut fit`

use super::asking::with_guesses;
use super::table::{Reading, open};
use crate::table::Names;
use crate::{Error, Fit, Fitted, Model, Options, Value, files, givens, terminal};
use serde_json::json;
use std::path::{Path, PathBuf};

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
        let (names, file) = (Names::new(model, layout), if self.data == "-" { "input" } else { &self.data });
        let input = names.open(file, open(&self.data, &indicatif::ProgressBar::hidden())?, &self.reading.format())?;
        query.find(givens::names(&self.find)).fit_table(fixed, [parameters, wanted], &names, input)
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
        false => Ok(terminal::say(&fitted.text(posed.is_absolute()))?),
    }
}

fn write_json(fitted: &Fitted, notes: Vec<String>) -> Result<(), Error> {
    // The residuals may be millions, which are written without a tree of values.
    let residuals = fitted
        .residuals
        .iter()
        .map(|(name, _, own)| format!("{}:{}", json!(name), serde_json::to_string(own).unwrap_or_default()));
    let head = fitted.json(notes).to_string();
    Ok(terminal::say(&format!(
        "{},\"residuals\":{{{}}}}}",
        &head[..head.len() - 1],
        residuals.collect::<Vec<_>>().join(",")
    ))?)
}
