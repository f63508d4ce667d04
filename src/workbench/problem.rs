//! Errors and warnings for the page.

use crate::Error;
use classes::{Diagnostic, Severity, Sources};
use serde_json::{Value as Json, json};

/// A place is a line and a column, counted from 1, and a length; all in characters.
pub(super) fn one(diagnostic: &Diagnostic, sources: &Sources) -> Json {
    let place = diagnostic.span.map(|span| {
        let ((line, column), length) = (sources.line_column(span), sources.text(span).chars().count());
        json!({ "file": sources.name(span.file), "line": line, "column": column, "length": length })
    });
    let Diagnostic { severity, message, notes, help, .. } = diagnostic;
    json!({ "isWarning": *severity == Severity::Warning, "message": message, "notes": notes, "help": help, "place": place })
}

pub(super) fn all(error: &Error) -> Vec<Json> {
    let (diagnostics, sources) = error.diagnostics();
    diagnostics.iter().map(|diagnostic| one(diagnostic, sources)).collect()
}
