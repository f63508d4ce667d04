//! `nut plan`

use crate::{Error, Model, Options, Query, Status, Value, emit, givens, json, terminal};
use export::Target;
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nut plan geometry Triangle --given a,b,gamma --find area
  nut plan finance Loan --given principal,periods,payment --find rate --emit python > rate.py")]
pub(super) struct Plan {
    /// A file, a folder or a library
    pub source: String,
    /// The class to ask
    pub class: String,
    /// The components that will be given, in order; one with a value, such as a size n=10, is part of the plan
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub given: Vec<String>,
    /// The components to find [default: all that can be computed, or the rates of a class with states]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub find: Option<Vec<String>>,
    /// A starting value, which also chooses among roots
    #[arg(long, value_name = "NAME=VALUE")]
    pub guess: Vec<String>,
    /// Take every rate that is not given to be 0
    #[arg(long)]
    pub steady: bool,
    /// Write a program that stands alone
    #[arg(long, value_name = "TARGET")]
    pub emit: Option<Target>,
    /// Only say whether there is a plan
    #[arg(long, conflicts_with = "emit")]
    pub decide: bool,
    /// Write the outcome as one JSON object
    #[arg(long)]
    pub json: bool,
}

/// A name with a value is part of the plan. A list of `nil`s only tells the length of a given.
fn with_givens(mut query: Query, model: &Model, arguments: &Plan) -> Result<Query, Error> {
    for word in givens::names(&arguments.given) {
        if !word.contains('=') {
            query = query.given([word]);
            continue;
        }
        for given in givens::read_all(model, &arguments.class, &[word])? {
            let is_length = matches!(&given.value, Value::List(items) if items.iter().all(|item| *item == Value::Nil));
            query = query.given(is_length.then_some(&given.name)).fixing(given.name, given.value);
        }
    }
    Ok(query)
}

pub(super) fn run(arguments: &Plan, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    let query = super::asking::with_guesses(model.query(&arguments.class), &model, &arguments.class, &arguments.guess)?;
    let query = with_givens(query, &model, arguments)?;
    let query = arguments.find.iter().fold(query, |query, names| query.find(givens::names(names)));
    let query = match arguments.find {
        _ if arguments.steady => query.steady(),
        None if !arguments.decide => query.with_rates(&arguments.class)?,
        _ => query,
    };
    let mut outcome = json!({ "status": "planned" });
    let text = if arguments.decide {
        query.decide(terminal::machine(&model.engine)).map(|()| "there is a plan".to_owned())?
    } else {
        let mut runner = terminal::runner(&query)?;
        runner.fit(&vec![Value::Nil; query.given_names().len()]).inspect_err(|error| {
            if error.status() == Status::Underdetermined {
                terminal::tell("note: a plan is for one size, which needs its value, as in `--given n=10,x`");
            }
        })?;
        runner.check_rank()?;
        let prepared = runner.prepared();
        let program = arguments
            .emit
            .map_or_else(|| Ok(emit::readable(prepared)), |target| emit::emit(&model, prepared, target))?;
        outcome["steps"] = json::steps(prepared, &prepared.program().steps());
        outcome["program"] = json!(program);
        program
    };
    Ok(terminal::say(if arguments.json { outcome.to_string() } else { text }.trim_end())?)
}
