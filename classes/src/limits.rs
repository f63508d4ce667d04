//! The sizes that a text may have, and the reports for going past them.

use crate::{Diagnostic, Severity, Span};

/// Sizes past which a text is refused with [`Severity::Limit`].
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Bytes in one file; `--max-file-size`.
    pub file_size: usize,
    /// Depth of brackets, operators, statements and components; `--max-nesting`.
    pub nesting: usize,
    /// Deep components of one class; `--max-components`.
    pub components: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { file_size: 256 << 20, nesting: 200, components: 5_000_000 }
    }
}

/// Stack for one level of nesting, with room to spare in an unoptimized build.
const STACK_PER_LEVEL: usize = 32 << 10;

/// So that work inside other work needs no second stack.
const SPARE_STACK: usize = 2 << 20;

impl Limits {
    /// These limits, lowered to what 32-bit spans and ids, and a stack of 1 GiB, can hold.
    pub(crate) fn attainable(self) -> Self {
        Self {
            file_size: self.file_size.min(1 << 30),
            nesting: self.nesting.min((1 << 30) / STACK_PER_LEVEL),
            components: self.components.min(1 << 28),
        }
    }

    /// Runs `work`, which recurses no deeper than the nesting limit, on a stack that is large enough.
    pub fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        stacker::maybe_grow(self.stack() - SPARE_STACK, self.stack(), work)
    }

    /// The bytes of stack that reading a text sets aside.
    pub fn stack(&self) -> usize {
        (self.attainable().nesting + 16) * STACK_PER_LEVEL + SPARE_STACK
    }

    pub(crate) fn too_deep(&self, what: &str, span: Span) -> Diagnostic {
        let message = format!("{what} is nested deeper than the limit of {} levels (--max-nesting)", self.nesting);
        Diagnostic::new(Severity::Limit, message, Some(span))
    }

    pub(crate) fn too_large(&self, what: &str, span: Span) -> Diagnostic {
        let message =
            format!("{what} is larger than the limit of {} components allows (--max-components)", self.components);
        Diagnostic::new(Severity::Limit, message, Some(span))
    }

    pub(crate) fn too_long(&self, name: &str) -> Diagnostic {
        let message = format!("`{name}` is longer than the limit of {} bytes (--max-file-size)", self.file_size);
        Diagnostic::new(Severity::Limit, message, None)
    }
}
