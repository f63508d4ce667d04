//! `nut table`

use super::asking::Steering;
use crate::table::{self, Names, Observer, Output, Plot, Request, Sweep};
use crate::{Error, Model, Options, Status, files, givens, terminal};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use tables::numeral::DecimalMark;
use tables::{Bytes, Encoding, Format};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut table circuits Resistor readings.csv -o results.csv
  nut table finance Loan principal=9000 periods=24 --sweep rate=0..0.01:0.001 --find payment --plot payment.svg")]
pub(super) struct Table {
    /// A file, a folder or a library
    source: String,
    /// The class to ask
    class: String,
    /// A CSV file or a workbook, or - for standard input, and values that are the same in every row
    #[arg(value_name = "FILE | NAME=VALUE")]
    words: Vec<String>,
    /// Values to go through, such as x=0..10:0.5 or x=1,2,5; several make a grid
    #[arg(long, value_name = "NAME=VALUES")]
    sweep: Vec<String>,
    /// The components to find [default: all that can be computed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    find: Option<Vec<String>>,
    #[command(flatten)]
    steering: Steering,
    /// Write to this file, which may be the input; a name that ends in .xlsx gets a workbook
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Also plot the results, to this SVG file
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// The columns to plot: that of the x axis, then one for each chart [default: each goal against the last sweep]
    #[arg(long, value_name = "X,Y", value_delimiter = ',', requires = "plot")]
    axes: Vec<String>,
    /// Take only rows I, I + N, I + 2N and so on, where I is from 1 to N
    #[arg(long, value_name = "I/N", value_parser = shard, default_value = "1/1", hide_default_value = true)]
    shard: (u64, u64),
    #[command(flatten)]
    reading: Reading,
    /// The separator of the output [default: a comma, or a semicolon with decimal commas]
    #[arg(long, value_name = "SEPARATOR", value_parser = separator, help_heading = "Dialect")]
    out_separator: Option<u8>,
    /// The decimal mark of the output [default: point]
    #[arg(long, value_name = "MARK", value_parser = mark, help_heading = "Dialect")]
    out_decimal: Option<DecimalMark>,
}

/// How a table is read.
#[derive(clap::Args)]
pub(super) struct Reading {
    /// The sheet of a workbook, by its name or number [default: the first that names most components]
    #[arg(long, help_heading = "Dialect")]
    sheet: Option<String>,
    /// The encoding of the input, such as shift_jis [default: detected]
    #[arg(long, value_parser = encoding, help_heading = "Dialect")]
    encoding: Option<&'static Encoding>,
    /// The separator of the input: one character, or tab [default: detected]
    #[arg(long, value_parser = separator, help_heading = "Dialect")]
    separator: Option<u8>,
    /// The decimal mark of the input: point or comma [default: detected]
    #[arg(long, value_name = "MARK", value_parser = mark, help_heading = "Dialect")]
    decimal: Option<DecimalMark>,
}

impl Reading {
    pub fn format(&self) -> Format {
        Format { encoding: self.encoding, separator: self.separator, mark: self.decimal, sheet: self.sheet.clone() }
    }
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parts = text.split_once('/').and_then(|(i, n)| Some((i.parse::<u64>().ok()?.checked_sub(1)?, n.parse().ok()?)));
    parts.filter(|(i, n)| i < n).ok_or("expected I/N with I from 1 to N, such as 2/8")
}

fn encoding(text: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(text.as_bytes())
        .ok_or("expected a name such as utf-8, utf-16, windows-1250 or shift_jis")
}

fn separator(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        [byte] if !byte.is_ascii_alphanumeric() && !b"\"\n\r.-+".contains(byte) => Ok(*byte),
        _ => Err("expected one character, such as ';', or tab"),
    }
}

fn mark(text: &str) -> Result<DecimalMark, &'static str> {
    match text {
        "point" | "." => Ok(DecimalMark::Point),
        "comma" | "," => Ok(DecimalMark::Comma),
        _ => Err("expected point or comma"),
    }
}

impl Table {
    /// Refuses outputs that would take the place of the model, of rows of the input, or of each other.
    fn spare(&self, model: &Model, input: Option<&Path>) -> Result<(), Error> {
        self.output.iter().chain(&self.plot).try_for_each(|path| files::spare(model, path))?;
        let is_input = |path: &Option<PathBuf>| path.as_ref().zip(input).is_some_and(|(a, b)| files::is_same(a, b));
        let message = match () {
            () if is_input(&self.plot) => "the plot would be written over the input",
            () if self.plot.is_some() && self.plot == self.output => "the plot would be written over the output",
            () if is_input(&self.output) && self.shard.1 > 1 => "one shard would be written over all rows of the input",
            () => return Ok(()),
        };
        Err(Error::usage(message, "choose another name for it".to_owned()))
    }
}

struct Progress {
    bar: ProgressBar,
    /// Whether the bar counts rows, and not the bytes of a file.
    by_rows: bool,
    plot: Option<Plot>,
}

impl Observer for Progress {
    fn tell(&mut self, text: &str) {
        self.bar.suspend(|| terminal::tell(text));
    }

    fn advance(&mut self, rows: u64, collected: &[f64]) {
        self.plot.iter_mut().for_each(|plot| plot.add(collected));
        self.bar.inc(if self.by_rows { rows } else { 0 });
    }
}

pub(super) fn open(name: &str, bar: &ProgressBar) -> Result<Bytes, Error> {
    if name == "-" {
        return Ok(Box::new(io::stdin()));
    }
    let file = std::fs::File::open(name)
        .map_err(|error| Error::usage(format!("cannot read `{name}`: {}", error.kind()), None))?;
    bar.set_length(file.metadata().map_or(0, |metadata| metadata.len()));
    Ok(Box::new(bar.wrap_read(file)))
}

pub(super) fn run(arguments: &Table, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    let layout = model.names(&arguments.class)?;
    let mut words = arguments.words.clone();
    let is_file = |word: &String| word == "-" || Path::new(word).is_file();
    let named = words.iter().position(|word| !word.contains('=') && (word.contains(".csv") || *word == words[0]));
    let file = words.iter().position(is_file).or(named).map(|at| words.remove(at));
    if file.is_none() && arguments.sweep.is_empty() {
        return Err(Error::usage(
            "a table needs a file or a sweep",
            "name a CSV file, or - for standard input, or add --sweep x=0..10".to_owned(),
        ));
    }
    let (query, fixed) = arguments.steering.query(&model, &arguments.class, &words)?;
    let sweeps = arguments.sweep.iter().map(|text| Sweep::read(&model, &layout, text)).collect::<Result<_, _>>()?;

    // Rows on a terminal are their own sign of progress.
    let is_shown = arguments.output.is_some() || !io::stdout().is_terminal();
    let bar = if is_shown { ProgressBar::no_length() } else { ProgressBar::hidden() };
    bar.set_style(
        ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar()),
    );
    let bar = bar.with_finish(indicatif::ProgressFinish::AndClear);
    let (names, path) = (Names::new(&model, layout), file.as_ref().map(Path::new));
    arguments.spare(&model, path)?;
    let format = arguments.reading.format();
    let input = |name: &String| names.open(if name == "-" { "input" } else { name }, open(name, &bar)?, &format);
    let input = file.as_ref().map(input).transpose()?;
    let origin = path.zip(input.as_ref().map(|input| &input.origin));
    let output = Output::new(arguments.output.as_deref(), origin, arguments.out_separator, arguments.out_decimal)?;
    let request = Request {
        model,
        query,
        fixed,
        goals: arguments.find.as_deref().map(givens::names),
        sweeps,
        shard: arguments.shard,
        dialect: output.dialect,
    };
    let mut table = table::Table::new(request, &names, input)?;
    let plot = arguments.plot.as_ref().map(|_| table.job.plot(&givens::names(&arguments.axes))).transpose()?;
    table.job.rows().into_iter().for_each(|rows| bar.set_length(rows));
    let mut progress = Progress { by_rows: table.job.rows().is_some(), bar, plot };
    let (rows, failed) = output.write(|out| table.write(out, &mut progress))?;
    progress.bar.finish_and_clear();
    if let (Some(path), Some(plot)) = (&arguments.plot, &progress.plot) {
        files::write(path, &plot.picture().file())?;
    }
    match failed {
        0 => Ok(()),
        _ => Err(Error::plain(
            Status::Failed,
            format!("{failed} of {rows} {} failed", if rows == 1 { "row" } else { "rows" }),
        )),
    }
}
