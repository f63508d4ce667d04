//! `nut plan`

use super::{json, terminal};
use crate::{Error, Model, Options, export, givens};
use runtime::Question;
use serde_json::json;

#[derive(clap::Args)]
pub(super) struct Plan {
    /// A file, a folder or a library
    pub source: String,
    /// The class to ask
    pub class: String,
    /// The components that will be given
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub given: Vec<String>,
    /// The components to find [default: all that can be computed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub find: Option<Vec<String>>,
    /// Only say whether there is a plan
    #[arg(long)]
    pub decide: bool,
    /// Write the outcome as one JSON object
    #[arg(long)]
    pub json: bool,
}

pub(super) fn run(arguments: &Plan, options: &Options) -> Result<(), Error> {
    let model = terminal::warned(Model::load(&arguments.source, options)?);
    let goals = arguments.find.as_deref().map(givens::names);
    let question = Question::new(model.class(&arguments.class)?, givens::names(&arguments.given), goals);
    let prepared = terminal::machine(&model.engine).prepare(&question).map_err(|fault| model.error(&fault))?;
    let program = (!arguments.decide).then(|| export::readable(&model.engine, &prepared));
    if !arguments.json {
        return Ok(terminal::say(program.as_deref().unwrap_or("there is a plan").trim_end())?);
    }
    let mut outcome = json!({ "status": "planned" });
    if let Some(program) = program {
        let names = |step: &runtime::Taken| step.outputs.iter().map(|&slot| prepared.layout().name(slot)).collect();
        outcome["steps"] = prepared.planned().steps().iter().map(|step| json::step(step.method, names(step))).collect();
        outcome["program"] = json!(program);
    }
    Ok(terminal::say(&outcome.to_string())?)
}
