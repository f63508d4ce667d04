//! `nut plan`

use super::arguments::Plan;
use super::{givens, json, terminal};
use crate::{Error, Model, Options, export};
use runtime::Question;
use serde_json::json;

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
