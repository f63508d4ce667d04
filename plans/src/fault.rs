//! The ways in which a run or a query can end without a result.

use classes::{Diagnostic, Severity, SlotId, Span};

/// Why there is no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The givens do not fix the goals.
    Underdetermined,
    /// The values break an equation or a constraint, or there is no real root.
    Contradictory,
    /// Iteration found no root; there may be one.
    NotConverged,
    /// The objective has no best value.
    Unbounded,
    /// A run-time error in a program.
    Failed,
    /// Bad syntax, name, unit, file or usage.
    Error,
    /// A stated limit was reached.
    Limit,
    /// The caller asked the run to stop.
    Interrupted,
    /// The reader of the output has gone.
    Closed,
}

/// A [`Status`] and its explanation.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.1.message)]
pub struct Fault(Box<(Status, Diagnostic, Involved)>);

/// The givens and the laws that a failure rests on.
#[derive(Clone, Debug, Default)]
pub struct Involved {
    /// Slots of the class that was asked.
    pub givens: Vec<SlotId>,
    pub laws: Vec<Span>,
}

pub type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    #[cold]
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        let severity = if status == Status::Limit { Severity::Limit } else { Severity::Error };
        Self(Box::new((status, Diagnostic::new(severity, message, None), Involved::default())))
    }

    #[cold]
    pub fn failed(message: impl Into<String>) -> Self {
        Self::new(Status::Failed, message)
    }

    #[cold]
    pub fn interrupted() -> Self {
        Self::new(Status::Interrupted, "interrupted")
    }

    #[cold]
    pub fn limit(what: &str, limit: impl std::fmt::Display, flag: &str) -> Self {
        Self::new(Status::Limit, format!("{what} is past the limit of {limit}"))
            .with_help(format!("{flag} raises the limit"))
    }

    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.1.help = help.into();
        self
    }

    /// Sets the place, unless there is one.
    pub fn at(mut self, span: Span) -> Self {
        self.0.1.span.get_or_insert(span);
        self
    }

    pub fn with_note(mut self, note: String) -> Self {
        self.0.1.notes.push(note);
        self
    }

    pub fn with_status(mut self, status: Status) -> Self {
        self.0.0 = status;
        self
    }

    pub fn involving(mut self, givens: impl IntoIterator<Item = SlotId>, laws: impl IntoIterator<Item = Span>) -> Self {
        self.0.2.givens.extend(givens);
        self.0.2.laws.extend(laws);
        self
    }

    pub fn involved(&self) -> &Involved {
        &self.0.2
    }

    pub fn status(&self) -> Status {
        self.0.0
    }

    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.1
    }

    /// The message with its notes and help, without the source line.
    pub fn summary(&self) -> String {
        let Diagnostic { message, notes, help, .. } = self.diagnostic();
        let parts: Vec<&str> = [message].into_iter().chain(notes).chain(help).map(String::as_str).collect();
        parts.join("; ")
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        let status = if diagnostic.severity == Severity::Limit { Status::Limit } else { Status::Error };
        Self(Box::new((status, diagnostic, Involved::default())))
    }
}
