//! Whether today's output keeps the promise of a recorded one.
//!
//! Last digits may be corrected, messages reworded, plans improved, and fields and named things added.

use serde_json::{Value as Json, json};

/// The part of a number that a correction of its last digits may change.
const CORRECTION: f64 = 1e-9;

/// Fields that hold wording, the length of a mark, a program or a hash. Only their type is promised.
const FREE: [&str; 8] = ["message", "help", "notes", "note", "lack", "length", "program", "version"];

/// Recorded in place of a drawing, and agrees with any text.
const ELIDED: &str = "…";

/// Fields whose keys are the user's names, and not ours.
const NAMED_BY_USERS: [&str; 4] = ["values", "units", "exact", "solutions"];

fn numbers(old: f64, new: f64) -> bool {
    (old - new).abs() <= CORRECTION * old.abs()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    const MARKS: [char; 8] = [',', ';', '=', '(', ')', '[', ']', '\t'];
    let parts = text.split_inclusive(MARKS).flat_map(|part| {
        let word = part.trim_end_matches(MARKS);
        word.split(' ').chain([&part[word.len()..]])
    });
    parts.filter(|word| !word.is_empty())
}

fn texts(old: &str, new: &str) -> bool {
    let agree = |(old, new): (&str, &str)| {
        old == new || matches!((old.parse(), new.parse()), (Ok(old), Ok(new)) if numbers(old, new))
    };
    words(old).count() == words(new).count() && words(old).zip(words(new)).all(agree)
}

pub fn line(old: &str, new: &str) -> bool {
    match serde_json::from_str(old) {
        Ok(old @ Json::Object(_)) => serde_json::from_str(new).is_ok_and(|new| json(&old, &new)),
        _ => texts(old, new),
    }
}

pub fn json(old: &Json, new: &Json) -> bool {
    values(old, new, true)
}

fn values(old: &Json, new: &Json, has_our_keys: bool) -> bool {
    match (old, new) {
        (Json::Number(old), Json::Number(new)) => numbers(old.as_f64().unwrap(), new.as_f64().unwrap()),
        (Json::String(old), Json::String(new)) => old == ELIDED || texts(old, new),
        (Json::Object(old), Json::Object(new)) => old.iter().all(|(key, old)| {
            new.get(key).is_some_and(|new| if has_our_keys { field(key, old, new) } else { values(old, new, false) })
        }),
        // Classes, components and packages keep their order, and others may come between them.
        (Json::Array(old), Json::Array(new)) if old.first().is_some_and(Json::is_object) && has_our_keys => {
            let mut new = new.iter();
            old.iter().all(|old| new.any(|new| json(old, new)))
        }
        (Json::Array(old), Json::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| values(old, new, has_our_keys))
        }
        _ => old == new,
    }
}

fn field(key: &str, old: &Json, new: &Json) -> bool {
    let is_step = |step: &Json| step["method"].is_string() && step["outputs"].is_array();
    match key {
        "steps" => new.as_array().is_some_and(|steps| steps.iter().all(is_step) && (old == new || !steps.is_empty())),
        _ if FREE.contains(&key) => old.is_null() || std::mem::discriminant(old) == std::mem::discriminant(new),
        _ => values(old, new, !NAMED_BY_USERS.contains(&key)),
    }
}

#[test]
fn corrections_rewordings_and_additions_agree() {
    assert!(line("x = [0.333333333333, 2] m", "x = [0.333333333334,  2] m"));
    assert!(json(
        &json!({ "status": "error", "message": "a" }),
        &json!({ "status": "error", "message": "b", "at": 1 })
    ));
    assert!(json(
        &json!([{ "name": "A" }, { "name": "C" }]),
        &json!([{ "name": "A" }, { "name": "B" }, { "name": "C" }])
    ));
}

#[test]
fn other_values_and_lost_fields_do_not_agree() {
    for (old, new) in [
        ("x = 1.5 m", "x = 1.50001 m"),
        ("x = 1.5 m", "x = 1.5 km"),
        ("x = 1.5 m", "x = 1.5"),
        ("1,2", "1;2"),
        ("[exit 1]", "[exit 2]"),
        (r#"{"message":"a"}"#, "{}"),
        (r#"{"status":"solved"}"#, r#"{"status":"failed"}"#),
        (r#"{"values":{"length":1}}"#, r#"{"values":{"length":2}}"#),
        (r#"{"values":{"x":1}}"#, r#"{"values":{"x":"1"}}"#),
        (r#"{"solutions":[{"x":1}]}"#, r#"{"solutions":[{"x":2},{"x":1}]}"#),
        (r#"{"steps":[{"method":"call","outputs":[]}]}"#, r#"{"steps":[{"outputs":[]}]}"#),
        (r#"{"classes":[{"name":"A"},{"name":"B"}]}"#, r#"{"classes":[{"name":"B"},{"name":"A"}]}"#),
    ] {
        assert!(!line(old, new), "{old} and {new}");
    }
}
