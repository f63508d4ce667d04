//! `nut compute`

use super::{json, terminal};
use crate::query::Runner;
use crate::{Error, Model, Options, Value, export, givens};
use runtime::Others;

#[derive(clap::Args)]
pub(super) struct Compute {
    /// A file, a folder or a library
    pub source: String,
    /// The class to ask
    pub class: String,
    /// Given values, such as a=3 or 'v=72 km/h'; a=nil leaves out an initial value
    #[arg(value_name = "NAME=VALUE")]
    pub givens: Vec<String>,
    /// The components to find, such as x,y or 'v[mph]' [default: all that can be computed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub find: Option<Vec<String>>,
    /// List every solution
    #[arg(long)]
    pub all: bool,
    /// Give the answers as fractions
    #[arg(long, conflicts_with = "all")]
    pub exact: bool,
    /// A starting value, which also chooses among roots
    #[arg(long, value_name = "NAME=VALUE")]
    pub guess: Vec<String>,
    /// Choose the free values to make this component least
    #[arg(long, value_name = "NAME", conflicts_with = "maximize")]
    pub minimize: Option<String>,
    /// Choose the free values to make this component greatest
    #[arg(long, value_name = "NAME")]
    pub maximize: Option<String>,
    /// Also print the plan, to standard error
    #[arg(long)]
    pub show_plan: bool,
    /// Write the outcome as one JSON object
    #[arg(long)]
    pub json: bool,
}

pub(super) fn run(arguments: &Compute, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    let (cleared, givens): (Vec<_>, Vec<_>) =
        read_all(&model, &arguments.class, &arguments.givens)?.into_iter().partition(|given| given.value == Value::Nil);
    let mut query = model.query(&arguments.class);
    query = query.given(givens.iter().map(|given| &given.name)).without(cleared.iter().map(|given| &given.name));
    for guess in read_all(&model, &arguments.class, &arguments.guess)? {
        let wrong = || Error::usage(format!("the guess for `{}` is not a number", guess.name), None);
        query = query.guess(&guess.name, guess.value.as_number().ok_or_else(wrong)?);
    }
    query = arguments.find.iter().fold(query, |query, names| query.find(givens::names(names)));
    query = arguments.minimize.iter().fold(query, |query, name| query.minimize(name));
    query = arguments.maximize.iter().fold(query, |query, name| query.maximize(name));

    let mut runner = query.runner()?;
    if arguments.show_plan {
        terminal::tell(&export::readable(&model.engine, runner.prepared()));
    }
    let (values, texts): (Vec<_>, Vec<_>) = givens.into_iter().map(|given| (given.value, given.exact)).unzip();
    if arguments.exact {
        runner.want_fractions(texts);
    }
    let answer = runner.ask(&values, if arguments.all { Others::All } else { Others::One }, arguments.json)?;
    let mut notes = answer.notes.clone();
    if arguments.all && answer.incomplete {
        notes.push("this list may be incomplete".to_owned());
    }
    for note in &notes {
        terminal::tell(&format!("note: {note}"));
    }
    let outcome = match arguments.json {
        true => terminal::say(&json::solved(&runner, arguments.all, notes).to_string()).map_err(Error::from),
        false => write_text(&runner, arguments.all),
    };
    // The process is about to end, and a large model takes long to free piece by piece.
    std::mem::forget((runner, query, model));
    outcome
}

fn write_text(runner: &Runner, all: bool) -> Result<(), Error> {
    let answer = runner.answer();
    for (position, values) in [&answer.values].into_iter().chain(answer.others.iter().filter(|_| all)).enumerate() {
        if position > 0 {
            terminal::say("")?;
        }
        for (at, (goal, value)) in runner.prepared().goals().iter().zip(values).enumerate() {
            let unit = goal.unit.as_ref().map(|unit| format!(" {unit}")).unwrap_or_default();
            match (value, answer.exact.get(at)) {
                (Value::Nil, _) => {}
                (_, Some(Some(fraction))) => terminal::say(&format!("{} = {fraction}{unit}", goal.name))?,
                (Value::Number(_), _) => terminal::say(&format!("{} = {value}{unit}", goal.name))?,
                _ => terminal::say(&format!("{} = {value}", goal.name))?,
            }
        }
    }
    Ok(())
}

struct Given {
    name: String,
    value: Value,
    exact: Option<String>,
}

fn read_all(model: &Model, class: &str, words: &[String]) -> Result<Vec<Given>, Error> {
    let (class, machine) = (model.class(class)?, &mut terminal::machine(&model.engine));
    let read = |word: &String| givens::read(model, machine, class, word);
    let given = |(name, value): (String, Value)| Given { name, exact: value.as_number().map(|n| n.to_string()), value };
    words.iter().map(read).map(|read| read.map(given)).collect()
}
