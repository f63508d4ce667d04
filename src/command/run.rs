//! `nut run` and `nut check`

use super::terminal::{self, Terminal};
use crate::{Error, Model, Options, replicate};
use classes::Diagnostic;
use runtime::{Delivery, Host, Machine};
use std::time::{Duration, Instant};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut run bank.nut --seed 7 --trace
  nut run bank.nut --runs 100")]
pub(super) struct Run {
    /// The file whose main program is run
    pub file: String,
    /// Chooses the random numbers; a seed fixes a run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Make N independent runs, and report the mean of each value given to `record`
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with_all = ["trace", "speed"])]
    runs: Option<u64>,
    /// List the messages on standard error
    #[arg(long)]
    trace: bool,
    /// Keep pace with the real clock: this much simulated time in a second
    #[arg(long, value_name = "X", value_parser = speed)]
    speed: Option<f64>,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed: &f64| *speed > 0.0).ok_or("expected a number above 0")
}

/// The terminal, and a real clock to keep pace with.
struct Stage {
    terminal: Terminal,
    pace: Option<(Instant, f64)>,
}

impl Host for Stage {
    fn print(&mut self, line: &str) -> std::io::Result<()> {
        self.terminal.print(line)
    }

    fn warn(&mut self, warning: &Diagnostic) {
        self.terminal.warn(warning);
    }

    fn deliver(&mut self, Delivery { time, sender, receiver, message }: &Delivery) {
        terminal::tell(&format!("{time}: {sender} -> {receiver}: {message}"));
    }

    fn pace(&mut self, time: f64) {
        if let Some((start, speed)) = self.pace {
            drop(terminal::flush());
            std::thread::sleep(
                Duration::try_from_secs_f64(time / speed).unwrap_or(Duration::MAX).saturating_sub(start.elapsed()),
            );
        }
    }
}

pub(super) fn run(arguments: &Run, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.file, options)?);
    if let Some(runs) = arguments.runs {
        let lines = replicate::replicate(&model, arguments.seed, runs, &mut terminal::say)?;
        if lines.is_empty() {
            terminal::tell("note: the program never calls `record(name, value)`, so there is nothing to report");
        }
        return Ok(lines.iter().try_for_each(|line| terminal::say(line))?);
    }
    let stage =
        Stage { terminal: Terminal(model.engine.clone()), pace: arguments.speed.map(|speed| (Instant::now(), speed)) };
    let mut machine = Machine::new(model.engine.clone(), Box::new(stage));
    machine.seed(arguments.seed, 0);
    if arguments.trace {
        machine.trace_messages();
    }
    let outcome = machine.run(&model.program).and_then(|()| machine.finish()).map_err(|fault| model.error(&fault));
    // The process is about to end, and many actors take long to free one by one.
    std::mem::forget(machine);
    outcome
}

pub(super) fn check(source: &str, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(source, options)?);
    let catalog = model.engine.catalog();
    let classes = catalog.classes(model.scope, false);
    let mut errors: Vec<_> = classes.iter().filter_map(|&class| model.engine.check_layout(class)).collect();
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    if !errors.is_empty() {
        return Err(Error::in_text(errors, catalog.sources()));
    }
    let count = |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
    let (classes, warnings) =
        (count(classes.len(), "class", "classes"), count(model.warnings.len(), "warning", "warnings"));
    let verdict = if model.warnings.is_empty() { "no errors".to_owned() } else { format!("no errors, {warnings}") };
    terminal::tell(&format!("{source}: {classes}, {verdict}"));
    Ok(())
}
