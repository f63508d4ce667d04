//! `nut compute`

use super::{json, terminal};
use crate::{Error, Model, Options, Value, export, givens};
use runtime::{Answer, Others, Prepared, Question};
use serde_json::{Map, json};

#[derive(clap::Args)]
pub(super) struct Compute {
    /// A file, a folder or a library
    pub source: String,
    /// The class to ask
    pub class: String,
    /// Given values, such as a=3
    #[arg(value_name = "NAME=VALUE")]
    pub givens: Vec<String>,
    /// The components to find [default: all that can be computed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub find: Option<Vec<String>>,
    /// List every solution
    #[arg(long)]
    pub all: bool,
    /// A starting value, which also chooses among roots
    #[arg(long, value_name = "NAME=VALUE")]
    pub guess: Vec<String>,
    /// Also print the plan, to standard error
    #[arg(long)]
    pub show_plan: bool,
    /// Write the outcome as one JSON object
    #[arg(long)]
    pub json: bool,
}

pub(super) fn run(arguments: &Compute, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    let class = model.class(&arguments.class)?;
    let mut machine = terminal::machine(&model.engine);
    let mut question = Question::new(class, Vec::new(), arguments.find.as_deref().map(givens::names));
    let mut values = Vec::new();
    for given in &arguments.givens {
        match givens::read(&model, &mut machine, class, given)? {
            (name, Value::Nil) => question.cleared.push(name),
            (name, value) => {
                question.givens.push(name);
                values.push(value);
            }
        }
    }
    for guess in &arguments.guess {
        let (name, value) = givens::read(&model, &mut machine, class, guess)?;
        let number =
            value.as_number().ok_or_else(|| Error::usage(format!("the guess for `{name}` is not a number"), None))?;
        question.guesses.push((name, number));
    }
    let prepared = machine.prepare(&question).map_err(|fault| model.error(&fault))?;
    if arguments.show_plan {
        terminal::tell(&export::readable(&model.engine, &prepared));
    }
    let mut answer = Answer::default();
    let others = if arguments.all { Others::All } else { Others::One };
    machine.ask(&prepared, &values, others, arguments.json, &mut answer).map_err(|fault| model.error(&fault))?;
    if arguments.all && answer.incomplete {
        answer.notes.push("this list may be incomplete".to_owned());
    }
    for note in &answer.notes {
        terminal::tell(&format!("note: {note}"));
    }
    if arguments.json {
        write_json(&prepared, &answer, arguments.all)
    } else {
        write_text(&prepared, &answer, arguments.all)
    }
}

fn named<'a>(prepared: &'a Prepared, values: &'a [Value]) -> impl Iterator<Item = (&'a str, &'a Value)> {
    prepared.goals().iter().map(|goal| goal.name.as_str()).zip(values).filter(|(_, value)| **value != Value::Nil)
}

fn solutions(answer: &Answer, all: bool) -> impl Iterator<Item = &Vec<Value>> {
    [&answer.values].into_iter().chain(answer.others.iter().filter(move |_| all))
}

fn write_text(prepared: &Prepared, answer: &Answer, all: bool) -> Result<(), Error> {
    for (position, values) in solutions(answer, all).enumerate() {
        if position > 0 {
            terminal::say("")?;
        }
        for (name, value) in named(prepared, values) {
            terminal::say(&format!("{name} = {value}"))?;
        }
    }
    Ok(())
}

fn write_json(prepared: &Prepared, answer: &Answer, all: bool) -> Result<(), Error> {
    let object = |values| {
        named(prepared, values).map(|(name, value)| (name.to_owned(), json::value(value))).collect::<Map<_, _>>()
    };
    let names = |step: &runtime::Taken| step.outputs.iter().map(|&slot| prepared.layout().name(slot)).collect();
    let steps: Vec<_> = answer.steps.iter().map(|step| json::step(step.method, names(step))).collect();
    let mut outcome = json!({ "status": "solved", "values": object(&answer.values), "units": {}, "steps": steps });
    if all {
        outcome["solutions"] = solutions(answer, all).map(|values| object(values)).collect();
        outcome["complete"] = json!(!answer.incomplete);
    }
    if !answer.notes.is_empty() {
        outcome["notes"] = json!(answer.notes);
    }
    Ok(terminal::say(&outcome.to_string())?)
}
