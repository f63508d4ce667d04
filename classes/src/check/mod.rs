//! Class texts to checked classes.
//!
//! Classes may hold each other, so the work goes in passes over all of them: superclasses, what comes from
//! the file, members, the classes of aliases, and laws. A pass with errors is the last, so that none follows from another.

mod aggregate;
mod aliases;
mod columns;
mod complex;
mod conversion;
mod elaborate;
mod equation;
mod indexed;
mod inheritance;
mod inline;
mod keys;
mod kind;
mod laws;
mod loose;
mod members;
mod operands;
mod ports;
mod quantity;
mod relation;
mod setup;
mod tabulated;
mod ties;
mod time;
mod vectors;

pub use equation::PROGRAM_FUNCTIONS;
pub(crate) use keys::KeyedRow;
pub(crate) use kind::{Kind, expand_all, paired_positions};
pub(crate) use quantity::Mark;
pub(crate) use ties::Tie;

use crate::registry::Registry;
use crate::syntax::tree::ClassText;
use crate::{ClassId, Diagnostic, Limits, ScopeId, Severity, Sources, Span};

/// The most errors, and the most warnings, that one load reports.
pub(crate) const MAX_REPORTS: usize = 30;

type Checked<T> = Result<T, Diagnostic>;

/// A class that has its id and its name, and is yet to be checked.
pub(crate) struct Draft {
    pub id: ClassId,
    pub scope: ScopeId,
    pub text: ClassText,
    pub supers: Vec<ClassId>,
}

struct Checker<'c> {
    registry: &'c mut Registry,
    sources: &'c Sources,
    limits: &'c Limits,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    unreported_warnings: usize,
    /// Members and laws that were copied or expanded, and so take room that the text does not.
    generated: usize,
}

/// Fills in the drafted classes, and returns the warnings.
pub(crate) fn check(
    registry: &mut Registry,
    drafts: Vec<Draft>,
    funs: &[std::sync::Arc<crate::Fun>],
    sources: &Sources,
    limits: &Limits,
) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    let (errors, warnings) = (Vec::new(), Vec::new());
    let mut checker = Checker { registry, sources, limits, errors, warnings, unreported_warnings: 0, generated: 0 };
    for fun in funs {
        checker.attempt(|checker| checker.check_fun(fun));
    }
    let mut drafts = checker.order_by_inheritance(drafts);
    checker.end_pass()?;
    checker.elaborate(&mut drafts);
    checker.end_pass()?;
    for draft in &drafts {
        checker.attempt(|checker| checker.gather_members(draft));
    }
    checker.end_pass()?;
    for draft in &drafts {
        checker.resolve_aliases(draft.id);
    }
    checker.end_pass()?;
    for draft in drafts {
        checker.check_ports(draft.id);
        checker.gather_laws(draft);
    }
    checker.end_pass()?;
    let mut warnings = checker.warnings;
    warnings.sort_by_key(|warning| warning.span);
    if checker.unreported_warnings > 0 {
        let message = format!("and {} more warnings", checker.unreported_warnings);
        warnings.push(Diagnostic::new(Severity::Warning, message, None));
    }
    Ok(warnings)
}

impl Checker<'_> {
    /// Runs a check and notes its error, unless there are enough errors already.
    fn attempt<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        let at_limit = self.errors.last().is_some_and(|error| error.severity == Severity::Limit);
        if at_limit || self.errors.len() >= MAX_REPORTS {
            return None;
        }
        check(self).map_err(|error| self.errors.push(error)).ok()
    }

    /// Takes a closure because looking for the nearest name is too slow to do without bound.
    fn warn(&mut self, warning: impl FnOnce(&Registry) -> Diagnostic) {
        if self.warnings.len() < MAX_REPORTS {
            self.warnings.push(warning(self.registry));
        } else {
            self.unreported_warnings += 1;
        }
    }

    fn end_pass(&mut self) -> Result<(), Vec<Diagnostic>> {
        let mut errors = std::mem::take(&mut self.errors);
        errors.sort_by_key(|error| error.span);
        errors.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    fn generate(&mut self, count: usize, span: Span) -> Checked<()> {
        self.generated += count;
        if self.generated > self.limits.components {
            return Err(self.limits.too_large("what these classes inherit and gather", span));
        }
        Ok(())
    }

    /// An error about something that clashes with what stands at `other`.
    fn clash(&self, message: String, span: Span, other: Span) -> Diagnostic {
        let mut error = Diagnostic::error(message, span);
        error.notes.push(format!("the other is at {}", self.sources.place(other)));
        error
    }
}
