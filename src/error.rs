//! Failures, with the source text that they point into.

use classes::{Diagnostic, Severity, Sources};
use runtime::{Fault, Involved, Status};
use std::fmt;

/// Why there is no result. `Display` gives the full report, with its source lines.
#[derive(Clone, Debug)]
pub struct Error {
    status: Status,
    diagnostics: Vec<Diagnostic>,
    sources: Sources,
    #[cfg_attr(not(feature = "binding"), expect(dead_code, reason = "only the workbench shows it"))]
    involved: Box<Involved>,
}

impl Error {
    pub(crate) fn new(fault: &Fault, sources: &Sources) -> Self {
        Self {
            status: fault.status(),
            diagnostics: vec![fault.diagnostic().clone()],
            sources: sources.clone(),
            involved: Box::new(fault.involved().clone()),
        }
    }

    /// A failure that has no place in a text.
    pub(crate) fn plain(status: Status, message: impl Into<String>) -> Self {
        Self::new(&Fault::new(status, message), &Sources::default())
    }

    /// What is wrong with a text; some of `diagnostics` may be warnings.
    pub(crate) fn in_text(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Self {
        let is_error = diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
        Self {
            status: if is_error { Status::Error } else { Status::Limit },
            diagnostics,
            sources: sources.clone(),
            involved: Box::default(),
        }
    }

    /// The kind of failure.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The first error on one line: its place, if it has one, its cause and what to do.
    pub fn message(&self) -> String {
        let Some(first) = self.diagnostics.iter().find(|diagnostic| diagnostic.severity != Severity::Warning) else {
            return String::new();
        };
        let place = first.span.map(|span| format!("{}: ", self.sources.place(span)));
        place.unwrap_or_default() + &Fault::from(first.clone()).summary()
    }

    pub(crate) fn report(&self, colour: bool) -> String {
        let reports: Vec<_> =
            self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, colour)).collect();
        reports.iter().map(|report| report.trim_end()).collect::<Vec<_>>().join("\n\n")
    }
}

#[cfg(feature = "binding")]
impl Error {
    /// A mistake in how something was asked, which has no place in a text.
    pub(crate) fn usage(message: impl Into<String>, help: impl Into<Option<String>>) -> Self {
        Self::new(&Fault::new(Status::Error, message).with_help(help), &Sources::default())
    }

    /// A failure that the user has been told of.
    pub(crate) fn told(status: Status) -> Self {
        Self { status, diagnostics: Vec::new(), sources: Sources::default(), involved: Box::default() }
    }

    pub(crate) fn with_notes(mut self, notes: &[String]) -> Self {
        self.diagnostics.iter_mut().take(1).for_each(|first| first.notes.extend_from_slice(notes));
        self
    }

    pub(crate) fn diagnostics(&self) -> (&[Diagnostic], &Sources) {
        (&self.diagnostics, &self.sources)
    }

    pub(crate) fn involved(&self) -> &Involved {
        &self.involved
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.report(false))
    }
}

impl std::error::Error for Error {}

#[cfg(feature = "binding")]
impl From<tables::Unreadable> for Error {
    fn from(error: tables::Unreadable) -> Self {
        let status = if error.is_limit { Status::Limit } else { Status::Error };
        Self::new(&Fault::new(status, error.message).with_help(error.help), &Sources::default())
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        let status = if error.kind() == std::io::ErrorKind::BrokenPipe { Status::Closed } else { Status::Error };
        Self::plain(status, format!("cannot write the output: {error}"))
    }
}
