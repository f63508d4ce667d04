//! The JSON forms of outcomes.

use crate::runner::Runner;
use crate::{Status, Value};
use runtime::{Estimate, Propagation, Technique, Wanted};
use serde_json::{Map, Value as Json, json};

pub(crate) fn status_name(status: Status) -> &'static str {
    match status {
        Status::Underdetermined => "underdetermined",
        Status::Contradictory => "contradictory",
        Status::NotConverged => "not-converged",
        Status::Unbounded => "unbounded",
        Status::Error => "error",
        Status::Limit => "limit",
        _ => "failed",
    }
}

pub(crate) fn value(value: &Value) -> Json {
    match value {
        Value::Bool(truth) => json!(truth),
        Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => json!(*number as i64),
        Value::Number(number) => json!(number),
        Value::Quantity(number, _) => self::value(&Value::Number(*number)),
        Value::Uncertain(own, _) => self::value(own),
        Value::Text(text) => json!(text),
        Value::List(items) => items.iter().map(self::value).collect(),
        _ => Json::Null,
    }
}

/// The unit of a value. A list has that of its items if they agree, and else a list of theirs.
fn units_of(value: &Value) -> Json {
    match value {
        Value::Quantity(_, unit) => json!(unit),
        Value::Uncertain(own, _) => units_of(own),
        Value::List(items) => match items.iter().map(units_of).collect::<Vec<_>>() {
            units if units.windows(2).all(|pair| pair[0] == pair[1]) => units.into_iter().next().unwrap_or_default(),
            units => units.into(),
        },
        _ => Json::Null,
    }
}

/// A value as the language writes it, with every digit.
pub(crate) fn literal(value: &Value) -> String {
    match value {
        Value::Number(_) => self::value(value).to_string(),
        Value::Quantity(_, unit) => format!("{} [{unit}]", self::value(value)),
        Value::Uncertain(own, spread) if spread.is_finite() => format!("{} ± {}", literal(own), json!(spread)),
        Value::List(items) => format!("[{}]", items.iter().map(literal).collect::<Vec<_>>().join(", ")),
        _ => value.to_string(),
    }
}

pub(crate) fn steps(prepared: &runtime::Prepared, steps: &[runtime::Taken]) -> Json {
    steps
        .iter()
        .map(|taken| step(taken.method, taken.outputs.iter().map(|&slot| prepared.layout().name(slot)).collect()))
        .collect()
}

fn step(method: Technique, outputs: Vec<String>) -> Json {
    let method = match method {
        Technique::Formula => "formula",
        Technique::Linear => "linear",
        Technique::Iteration => "iteration",
        Technique::Optimization => "optimization",
        Technique::Call => "call",
    };
    json!({ "method": method, "outputs": outputs })
}

/// Something of each number of the goals, in the shape of their values.
fn by_goal(goals: &[Wanted], values: &[Value], propagation: &Propagation, of: &dyn Fn(&Estimate) -> Value) -> Json {
    let shaped = |(at, (goal, found)): (usize, (&Wanted, &Value))| {
        let shaped = propagation.shaped(at, found, &|_, estimate| of(estimate), &|_| Value::Nil);
        (shaped != Value::Nil).then(|| (goal.name.clone(), value(&shaped)))
    };
    goals.iter().zip(values).enumerate().filter_map(shaped).collect::<Map<_, _>>().into()
}

fn add_uncertainties(outcome: &mut Json, goals: &[Wanted], values: &[Value], propagation: &Propagation) {
    let by_goal = |of: &dyn Fn(&Estimate) -> Value| by_goal(goals, values, propagation, of);
    outcome["uncertainties"] = by_goal(&|estimate| estimate.uncertainty.into());
    let budget = |estimate: &Estimate| {
        let shares = propagation.budget(estimate).into_iter().map(|(name, share)| (name.to_owned(), json!(share)));
        Some(shares.collect::<Map<_, _>>()).filter(|own| !own.is_empty()).map(|own| (estimate.name.clone(), own.into()))
    };
    outcome["budget"] = propagation.estimates.iter().filter_map(budget).collect::<Map<_, _>>().into();
    if propagation.estimates.iter().any(|estimate| estimate.spread.is_some()) {
        outcome["means"] = by_goal(&|own| own.spread.map_or(Value::Nil, |own| own.mean.into()));
        outcome["intervals"] =
            by_goal(&|own| own.spread.map_or(Value::Nil, |own| Value::List(own.interval.map(Value::from).into())));
    }
}

/// The last answer of `runner`, with its other solutions if `all`.
pub(crate) fn solved(runner: &Runner, all: bool, notes: Vec<String>) -> Json {
    let (prepared, answer) = (runner.prepared(), runner.answer());
    let named = |values| prepared.goals().iter().zip::<&Vec<Value>>(values).filter(|(_, value)| **value != Value::Nil);
    let object = |values| named(values).map(|(goal, found)| (goal.name.clone(), value(found))).collect::<Map<_, _>>();
    let units = named(&answer.values).filter_map(|(goal, found)| {
        let unit = goal.unit.as_ref().map_or_else(|| units_of(found), |unit| json!(unit.to_string()));
        (!unit.is_null()).then(|| (goal.name.clone(), unit))
    });
    let mut outcome = json!({ "status": "solved" });
    outcome["values"] = object(&answer.values).into();
    outcome["units"] = units.collect::<Map<_, _>>().into();
    let errors = prepared
        .goals()
        .iter()
        .enumerate()
        .filter_map(|(at, goal)| Some((goal.name.clone(), json!(answer.error(at)?))));
    if let Some(errors) = Some(errors.collect::<Map<_, _>>()).filter(|errors| !errors.is_empty()) {
        outcome["errors"] = errors.into();
    }
    if let Some(first) = runner.propagations.first() {
        add_uncertainties(&mut outcome, prepared.goals(), &answer.values, first);
    }
    outcome["steps"] = steps(prepared, &answer.steps);
    if all {
        outcome["solutions"] = [&answer.values].into_iter().chain(&answer.others).map(object).collect();
        if !runner.propagations.is_empty() {
            let solutions = [&answer.values].into_iter().chain(&answer.others).zip(&runner.propagations);
            let own = |(values, own): (&Vec<_>, _)| by_goal(prepared.goals(), values, own, &|it| it.uncertainty.into());
            outcome["solution_uncertainties"] = solutions.map(own).collect();
        }
        outcome["complete"] = json!(!answer.incomplete);
    }
    if !answer.exact.is_empty() {
        let fractions = prepared.goals().iter().zip(&answer.exact).filter(|(_, text)| text.is_some());
        outcome["exact"] = fractions.map(|(goal, text)| (goal.name.clone(), json!(text))).collect::<Map<_, _>>().into();
    }
    if !notes.is_empty() {
        outcome["notes"] = json!(notes);
    }
    outcome
}

/// The exit code already tells of the failure, so one to write this is not reported.
#[cfg(feature = "cli")]
pub(crate) fn write_failure(status: Status, message: &str) {
    use crate::terminal;
    let line = json!({ "status": status_name(status), "message": message }).to_string();
    drop(terminal::say(&line).and_then(|()| terminal::flush()));
}
