//! The JSON forms of outcomes.

use super::terminal;
use crate::{Status, Value};
use runtime::Method;
use serde_json::{Value as Json, json};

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
        Value::Text(text) => json!(text),
        Value::List(items) => items.iter().map(self::value).collect(),
        _ => Json::Null,
    }
}

pub(crate) fn step(method: Method, outputs: Vec<String>) -> Json {
    let method = match method {
        Method::Formula => "formula",
        Method::Linear => "linear",
        Method::Iteration => "iteration",
        Method::Optimization => "optimization",
        Method::Call => "call",
    };
    json!({ "method": method, "outputs": outputs })
}

/// The exit code already tells of the failure, so one to write this is not reported.
pub(crate) fn write_failure(status: Status, message: &str) {
    let line = json!({ "status": status_name(status), "message": message }).to_string();
    drop(terminal::say(&line).and_then(|()| terminal::flush()));
}
