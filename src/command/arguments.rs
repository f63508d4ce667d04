//! The command line.

use super::compute::{Compute, Wishes};
use super::{
    describe::Describe, fit::Fitting, plan::Plan, run::Run, serve::Serve, simulate::Simulate, solve::Solve,
    table::Table,
};
use crate::Options;
use clap::{Args, Parser, Subcommand};

/// Write what you know as a class of equations and procedures, give some values, and ask for others.
#[derive(Parser)]
#[command(name = "nut", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "With no command, nut starts the REPL.

Examples:
  nut solve 'x ^ 2 + y = 7' 'y - x = 1' 'x > 0'
  nut describe
  nut compute geometry Triangle a=7 b=8 c=9 --find area
  nut serve geometry")]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Files, folders or libraries to load into the REPL
    #[arg(value_name = "SOURCE")]
    pub sources: Vec<String>,
    #[command(flatten)]
    pub limits: Limits,
}

impl Arguments {
    pub fn wants_json(&self) -> bool {
        matches!(
            self.command,
            Some(
                Command::Compute(Compute { wishes: Wishes { json: true, .. }, .. })
                    | Command::Solve(Solve { wishes: Wishes { json: true, .. }, .. })
                    | Command::Simulate(Simulate { json: true, .. })
                    | Command::Fit(Fitting { json: true, .. })
                    | Command::Plan(Plan { json: true, .. })
                    | Command::Describe(Describe { json: true, .. })
            )
        )
    }
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Solve equations that need no class and no declarations
    Solve(Solve),
    /// Compute components of a class from given ones
    Compute(Compute),
    /// Print the program that computes some components from others
    Plan(Plan),
    /// Follow a class with rates through time
    Simulate(Simulate),
    /// Run the main program of a file
    Run(Run),
    /// Answer one query for each row of a table, or for each point of a sweep
    Table(Table),
    /// Write a calculation as a page to print: givens, steps, results and checks
    Report(super::report::ReportArguments),
    /// Choose components so that the laws come nearest to measured data
    Fit(Fitting),
    /// Open the workbench in a browser
    Serve(Serve),
    /// Report errors and warnings without running anything
    Check {
        /// A file, a folder or a library
        source: String,
    },
    /// Show the libraries, the classes of a source, or the components and laws of a class
    Describe(Describe),
    /// Write a script that completes this command in a shell
    #[command(after_help = "Example:\n  source <(nut completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(next_help_heading = "Tolerance and limits")]
pub(super) struct Limits {
    /// Two sides agree within this part of the size of their terms
    #[arg(long, global = true, value_name = "X", value_parser = tolerance)]
    tolerance: Option<f64>,
    /// Bytes in one file
    #[arg(long, global = true, value_name = "N", value_parser = count, hide_short_help = true)]
    max_file_size: Option<usize>,
    /// Depth of brackets, statements and components
    #[arg(long, global = true, value_name = "N", value_parser = count, hide_short_help = true)]
    pub max_nesting: Option<usize>,
    /// Deep components of one class
    #[arg(long, global = true, value_name = "N", value_parser = count, hide_short_help = true)]
    max_components: Option<usize>,
    /// Calls in progress
    #[arg(long, global = true, value_name = "N", value_parser = count, hide_short_help = true)]
    max_depth: Option<usize>,
    /// Elements of an array, or bytes of a text
    #[arg(long, global = true, value_name = "N", value_parser = count, hide_short_help = true)]
    max_length: Option<usize>,
    /// Work in one search for a plan or among roots
    #[arg(long, global = true, value_name = "N", value_parser = count, hide_short_help = true)]
    max_search: Option<usize>,
    /// Loop rounds and calls in one run [default: no limit]
    #[arg(long, global = true, value_name = "N", value_parser = count, hide_short_help = true)]
    max_steps: Option<usize>,
    /// Megabytes of memory, or an amount such as 2G [default: four fifths of what there is]
    #[arg(long, global = true, value_name = "MB", value_parser = megabytes, hide_short_help = true)]
    pub max_memory: Option<usize>,
}

impl Limits {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        let Options { limits, settings, .. } = &mut options;
        settings.tolerance = self.tolerance.unwrap_or(settings.tolerance);
        limits.file_size = self.max_file_size.unwrap_or(limits.file_size);
        limits.nesting = self.max_nesting.unwrap_or(limits.nesting);
        limits.components = self.max_components.unwrap_or(limits.components);
        settings.depth = self.max_depth.unwrap_or(settings.depth);
        settings.length = self.max_length.unwrap_or(settings.length);
        settings.search = self.max_search.map_or(settings.search, |most| most as u64);
        settings.memory = crate::memory::reserve;
        settings.steps = self.max_steps.map(|most| most as u64);
        options
    }
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x| (0.0..1.0).contains(x)).ok_or("expected a number from 0 to below 1, such as 1e-3")
}

pub(super) fn count(text: &str) -> Result<usize, &'static str> {
    let number = text.parse::<f64>().ok().filter(|n| *n >= 1.0 && n.fract() == 0.0);
    number.map(|n| n as usize).ok_or("expected a whole number above 0, such as 5000 or 1e9")
}

fn megabytes(text: &str) -> Result<usize, &'static str> {
    if !crate::memory::is_accounted() {
        return Err("this system does not say how much memory is used");
    }
    let number = text.trim_end_matches(char::is_alphabetic);
    let scale = match &*text[number.len()..].to_ascii_uppercase() {
        "" | "M" | "MB" | "MIB" => Some(1.0),
        "G" | "GB" | "GIB" => Some(1024.0),
        _ => None,
    };
    let megabytes = number.trim().parse::<f64>().ok().zip(scale).map(|(number, scale)| number * scale);
    // A larger number was meant as bytes.
    let megabytes = megabytes.map(|n| if n >= 1e7 { n / f64::from(1 << 20) } else { n });
    megabytes.filter(|n| *n >= 1.0).map(|n| n as usize).ok_or("expected an amount such as 500 (megabytes) or 2G")
}
