//! The `nut` command: results to standard output, all else to standard error.

mod arguments;
mod asking;
mod compute;
mod describe;
mod fit;
mod plan;
mod repl;
mod report;
mod run;
mod serve;
mod simulate;
mod solve;
mod table;
mod uncertainty;

use crate::{Error, Options, Status, json, memory, terminal};
use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use std::process::ExitCode;

/// Runs the command that this process was started with.
pub fn main() -> ExitCode {
    let (outcome, wants_json) = match Arguments::try_parse_from(solve::command_line()) {
        Ok(arguments) => (dispatch(&arguments), arguments.wants_json()),
        Err(error) => return refuse(&error),
    };
    let outcome = outcome.and(terminal::flush().map_err(Error::from));
    outcome.map_or_else(|error| ExitCode::from(report(&error, wants_json)), |()| ExitCode::SUCCESS)
}

/// Tells of a failure, and gives its exit code.
fn report(error: &Error, wants_json: bool) -> u8 {
    if error.status() != Status::Closed {
        terminal::tell(&error.report(terminal::has_colour()));
        if wants_json {
            json::write_failure(error.status(), &error.message());
        }
    }
    exit_code(error.status())
}

fn dispatch(arguments: &Arguments) -> Result<(), Error> {
    let (options, wants_json) = (arguments.limits.options(), arguments.wants_json());
    memory::watch(arguments.limits.max_memory, options.cancellation.clone(), move |fault| {
        std::process::exit(report(&Error::new(&fault, &Default::default()), wants_json).into())
    });
    if arguments.limits.max_nesting.is_none() {
        return perform(arguments, options);
    }
    memory::reserve(options.limits.stack()).map_err(|fault| Error::new(&fault, &Default::default()))?;
    options.limits.with_stack(|| perform(arguments, options.clone()))
}

fn perform(arguments: &Arguments, options: Options) -> Result<(), Error> {
    match &arguments.command {
        None => refuse_mistyped(&arguments.sources).and_then(|()| repl::run(&arguments.sources, &options)),
        Some(Command::Describe(describe)) => describe::run(describe, &options),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "nut", &mut script);
            Ok(terminal::say(String::from_utf8_lossy(&script).trim_end())?)
        }
        Some(Command::Run(run)) => run::run(run, &options),
        Some(Command::Check { source }) => run::check(source, &options),
        Some(Command::Compute(compute)) => compute::run(compute, &options),
        Some(Command::Solve(solve)) => solve::run(solve, &options),
        Some(Command::Simulate(simulate)) => simulate::run(simulate, &options),
        Some(Command::Table(table)) => table::run(table, &options),
        Some(Command::Report(report)) => report::run(report, &options),
        Some(Command::Fit(fit)) => fit::run(fit, &options),
        Some(Command::Serve(serve)) => serve::run(serve, &options),
        Some(Command::Plan(plan)) => plan::run(plan, &options),
    }
}

/// A first word that is no source, and nearly a command, was meant as one.
fn refuse_mistyped(sources: &[String]) -> Result<(), Error> {
    let Some(word) = sources.first().filter(|word| !word.contains('.') && !std::path::Path::new(word).exists()) else {
        return Ok(());
    };
    let command = Arguments::command();
    let near = classes::nearest(word, command.get_subcommands().map(clap::Command::get_name));
    near.map_or(Ok(()), |near| {
        Err(Error::usage(format!("there is no command `{word}`"), format!("did you mean `nut {near}`?")))
    })
}

/// Prints help, or a mistake in the arguments.
fn refuse(error: &clap::Error) -> ExitCode {
    drop(error.print());
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    if std::env::args_os().any(|argument| argument == "--json") {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        json::write_failure(Status::Error, &cause.split_whitespace().collect::<Vec<_>>().join(" "));
    }
    ExitCode::from(exit_code(Status::Error))
}

fn exit_code(status: Status) -> u8 {
    match status {
        Status::Closed => 0,
        Status::Error => 2,
        Status::Limit => 3,
        Status::Interrupted => 130,
        _ => 1,
    }
}
