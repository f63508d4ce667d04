//! What code asks of the planner, and what it gets from a plan.

use crate::value::Value;
use classes::ast::Segment;
use plans::Program;
use plans::execute::RegisterValue;
use plans::program::SubtaskSite;
use std::sync::Arc;

/// Those that every object has.
pub(crate) const COMMON_RELATIONS: [&str; 6] = ["compute", "recompute", "produce", "minimize", "maximize", "why"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    Compute,
    /// Like `Compute`, but the values that the goals have are only guesses.
    Recompute,
    Produce,
    Minimize,
    Maximize,
    /// Like `Compute`, but what can no longer be computed becomes `nil`.
    Keep,
}

/// A call of `compute` or the like, as it is written.
pub(crate) struct Goal {
    pub aim: Aim,
    pub paths: Vec<Vec<Segment>>,
    /// Whether nothing looks at the result, so that a failure must be told.
    pub warns: bool,
}

impl Goal {
    pub fn new(aim: Aim, paths: Vec<Vec<Segment>>, warns: bool) -> Self {
        Self { aim, paths, warns }
    }
}

/// The body of a plan that solves a subtask, with what it has captured.
pub(crate) struct SubtaskClosure {
    pub program: Arc<Program>,
    pub site: Arc<SubtaskSite>,
    pub receiver: Value,
    pub captured: Vec<RegisterValue<Value>>,
    /// For each input of the body, what it is unless the call gives it.
    pub defaults: Vec<RegisterValue<Value>>,
}
