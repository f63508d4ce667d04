//! `nut run` and `nut check`

use super::terminal::{self, Terminal};
use crate::figures::{Film, Sequence};
use crate::{Error, Model, Options, files, replicate};
use classes::Diagnostic;
use pictures::Scene;
use runtime::{Cue, Moment};
use runtime::{Delivery, Host, Machine};
use std::cell::RefCell;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut run bank.nut --seed 7 --trace
  nut run bank.nut --runs 100
  nut run ants.nut --frames ants.html")]
pub(super) struct Run {
    /// The file whose main program is run
    pub file: String,
    /// Chooses the random numbers; a seed fixes a run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Make N independent runs, and report the mean of each value given to `record`
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with_all = ["trace", "speed", "frames", "sequence"])]
    runs: Option<u64>,
    /// List the messages on standard error
    #[arg(long)]
    trace: bool,
    /// Draw the messages as a sequence diagram, to this SVG file
    #[arg(long, value_name = "OUT.svg")]
    sequence: Option<PathBuf>,
    /// Write the pictures of the run to this HTML file, with a slider for the time
    #[arg(long, value_name = "OUT.html")]
    frames: Option<PathBuf>,
    /// Keep pace with the real clock: this much simulated time in a second
    #[arg(long, value_name = "X", value_parser = speed)]
    speed: Option<f64>,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed: &f64| *speed > 0.0).ok_or("expected a number above 0")
}

/// The terminal, a real clock to keep pace with, and what is recorded of the run.
struct Stage {
    terminal: Terminal,
    lists_messages: bool,
    records: Rc<RefCell<(Film, Sequence)>>,
    /// Whether the scene of this moment has been taken.
    is_taken: bool,
    pace: Option<(Instant, f64)>,
}

impl Host for Stage {
    fn print(&mut self, line: &str) -> std::io::Result<()> {
        self.terminal.print(line)
    }

    fn warn(&mut self, warning: &Diagnostic) {
        self.terminal.warn(warning);
    }

    fn read_picture(&mut self, name: &str) -> std::io::Result<String> {
        self.terminal.read_picture(name)
    }

    fn write_picture(&mut self, name: &str, svg: &str) -> std::io::Result<()> {
        self.terminal.write_picture(name, svg)
    }

    fn deliver(&mut self, delivery @ Delivery { time, sender, receiver, message }: &Delivery) {
        self.records.borrow_mut().1.add(delivery);
        if self.lists_messages {
            terminal::tell(&format!("{time}: {sender} -> {receiver}: {message}"));
        }
    }

    fn cue(&mut self, moment: Moment) -> Cue {
        self.is_taken =
            !self.is_taken && matches!(moment, Moment::Tick | Moment::Reshow) && self.records.borrow_mut().0.wants();
        if self.is_taken { Cue::Show } else { Cue::Go }
    }

    fn show(&mut self, scene: Scene) {
        self.records.borrow_mut().0.take(&scene);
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
    arguments.sequence.iter().chain(&arguments.frames).try_for_each(|path| files::spare(&model, path))?;
    if let Some(runs) = arguments.runs {
        let lines = replicate::replicate(&model, arguments.seed, runs, &mut terminal::say)?;
        if lines.is_empty() {
            terminal::tell("note: the program never calls `record(name, value)`, so there is nothing to report");
        }
        return Ok(lines.iter().try_for_each(|line| terminal::say(line))?);
    }
    let records = Rc::<RefCell<(Film, Sequence)>>::default();
    let stage = Stage {
        terminal: Terminal(model.engine.clone()),
        lists_messages: arguments.trace,
        records: records.clone(),
        is_taken: false,
        pace: arguments.speed.map(|speed| (Instant::now(), speed)),
    };
    let mut machine = Machine::new(model.engine.clone(), Box::new(stage));
    machine.seed(arguments.seed, 0);
    if arguments.trace || arguments.sequence.is_some() {
        machine.trace_messages();
    }
    if arguments.frames.is_some() {
        machine.follow_cues();
    }
    let mut outcome = machine.run(&model.program).and_then(|()| machine.finish()).map_err(|fault| model.error(&fault));
    // What led up to a failure is worth seeing too.
    let (mut film, sequence) = records.take();
    if let Some(path) = &arguments.sequence {
        outcome = outcome.and(files::write(path, &sequence.picture().file()));
    }
    if let Some(path) = &arguments.frames {
        film.take(&machine.scene());
        let html = film
            .html(&arguments.file)
            .ok_or_else(|| Error::usage("the program draws nothing, so there are no frames", None));
        outcome = outcome.and(html.and_then(|html| files::write(path, &html)));
    } else if machine.has_scene() && std::io::stderr().is_terminal() {
        terminal::tell(&format!("note: `nut serve {}` shows what this program draws", arguments.file));
    }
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
