//! The instructions of definitions, watchers and `keep`.

use super::{Code, Reg, Site};
use classes::Span;
use classes::ast::Text;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub(crate) enum LiveOp {
    /// Assigns to a variable of the main program from another frame.
    Set {
        global: Reg,
        src: Reg,
    },
    /// A variable, or only a part of it, has been assigned.
    Assigned {
        global: Reg,
        whole: bool,
    },
    /// The part with this name has been assigned.
    AssignedPart(Site),
    /// A statement has ended.
    Settle,
    Declare(Site),
}

/// An expression over the variables of the main program.
pub(crate) struct Deferred {
    pub code: Arc<Code>,
    /// The variables that it names, each once.
    pub sources: Vec<Reg>,
}

/// A statement that goes on working after it has run.
pub(crate) enum Standing {
    Define {
        global: Reg,
        value: Deferred,
        span: Span,
    },
    /// `value` and `store` capture the registers from `first` on; `store` assigns its argument to the part.
    DefinePart {
        name: Site,
        value: Deferred,
        store: Arc<Code>,
        first: Reg,
        span: Span,
    },
    Watch {
        name: Option<Text>,
        sources: Vec<Deferred>,
        body: Arc<Code>,
        span: Span,
    },
    /// `work` computes a component of the object in `global`.
    Keep {
        global: Reg,
        work: Deferred,
        span: Span,
    },
    Todo(Arc<Code>),
}
