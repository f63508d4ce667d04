//! `nut compute`

use super::asking::Steering;
use super::uncertainty::{self, Spreading};
use crate::runner::Runner;
use crate::{Error, Model, Options, figures, files, givens, json, terminal};
use runtime::Others;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut compute geometry Triangle a=7 b=8 'gamma=60 deg'
  nut compute finance Loan principal=9000 periods=24 payment=400 --find rate")]
pub(super) struct Compute {
    /// A file, a folder or a library
    pub source: String,
    /// The class to ask
    pub class: String,
    /// Given values, such as a=3 or 'v=72 km/h'; a=nil leaves out an initial value
    #[arg(value_name = "NAME=VALUE")]
    pub givens: Vec<String>,
    #[command(flatten)]
    pub wishes: Wishes,
}

/// What to find, and how to show it.
#[derive(clap::Args)]
pub(super) struct Wishes {
    /// The components to find, such as x,y or 'v[mph]' [default: all that can be computed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub find: Option<Vec<String>>,
    /// List every solution
    #[arg(long)]
    pub all: bool,
    /// Give the answers as fractions
    #[arg(long, conflicts_with = "all")]
    pub exact: bool,
    #[command(flatten)]
    pub steering: Steering,
    /// Also print the plan, to standard error
    #[arg(long)]
    pub show_plan: bool,
    /// Also draw the states of real fluids in T-s and p-h diagrams, to this SVG file
    #[arg(long, value_name = "OUT.svg")]
    pub diagram: Option<std::path::PathBuf>,
    /// Write the outcome as one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub spreading: Spreading,
}

pub(super) fn run(arguments: &Compute, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    answer(model, &arguments.class, &arguments.givens, &arguments.wishes)
}

pub(super) fn answer(model: Model, class: &str, givens: &[String], arguments: &Wishes) -> Result<(), Error> {
    let (query, givens) = arguments.steering.query(&model, class, givens)?;
    let query = arguments.find.iter().fold(query, |query, names| query.find(givens::names(names)));
    let mut runner = terminal::runner(&query)?;
    if arguments.show_plan {
        runner.fit(&givens.iter().map(|given| given.value.clone()).collect::<Vec<_>>())?;
        terminal::tell(&export::readable(runner.prepared().program()));
    }
    // These are told before the answer, since they may be why there is none.
    let doubts = givens::doubts(runner.prepared().layout(), &givens);
    doubts.iter().for_each(|doubt| terminal::tell(&format!("note: {doubt}")));
    let (values, texts): (Vec<_>, Vec<_>) = givens.into_iter().map(|given| (given.value, given.exact)).unzip();
    runner.read_as_written(&texts);
    if arguments.exact {
        runner.want_fractions(texts);
    }
    arguments.diagram.iter().try_for_each(|path| files::spare(&model, path))?;
    let traced = arguments.json || arguments.diagram.is_some();
    let answer = runner.ask(&values, if arguments.all { Others::All } else { Others::One }, traced)?;
    if let Some(path) = &arguments.diagram {
        let help = "give two properties of a state of the library `properties`".to_owned();
        let picture = answer.route.as_ref().and_then(figures::state_diagrams);
        files::write(path, &picture.ok_or_else(|| Error::usage("this answer has no state to draw", help))?.file())?;
    }
    let mut notes = runner.notes(arguments.all);
    notes.extend(arguments.spreading.apply(&query, &mut runner, &values)?);

    for note in &notes {
        terminal::tell(&format!("note: {note}"));
    }
    let outcome = match arguments.json {
        true => terminal::say(&json::solved(&runner, arguments.all, [doubts, notes].concat()).to_string())
            .map_err(Error::from),
        false => write_text(&runner, arguments),
    };
    // The process is about to end, and a large model takes long to free piece by piece.
    std::mem::forget((runner, query, model));
    outcome
}

fn write_text(runner: &Runner, arguments: &Wishes) -> Result<(), Error> {
    let (answer, all) = (runner.answer(), arguments.all);
    for (position, values) in [&answer.values].into_iter().chain(answer.others.iter().filter(|_| all)).enumerate() {
        if position > 0 {
            terminal::say("")?;
        }
        let propagation = runner.propagations.get(position);
        for (at, (goal, value)) in runner.prepared().goals().iter().zip(values).enumerate() {
            if let Some(written) = runner.written(position, at, value) {
                terminal::say(&format!("{} = {written}", goal.name))?;
            }
        }
        if let Some(own) = propagation.filter(|_| arguments.spreading.budget) {
            uncertainty::write_budget(runner, own)?;
        }
    }
    Ok(())
}
