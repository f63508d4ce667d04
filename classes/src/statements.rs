//! The expressions in statements.

use crate::ast::{Block, Expression, Statement, StatementKind};

impl Statement {
    /// Visits it and the statements in its blocks.
    pub fn for_each_within<'s>(&'s self, visit: &mut dyn FnMut(&'s Statement)) {
        visit(self);
        let blocks: Vec<&Block> = match &self.kind {
            StatementKind::If { alternatives, .. } | StatementKind::Do { alternatives, .. } => {
                alternatives.iter().map(|alternative| &alternative.body).collect()
            }
            StatementKind::For(counted) => vec![&counted.body],
            StatementKind::ForEach(each) => vec![&each.body],
            StatementKind::Watch { body, .. } | StatementKind::Grab { body, .. } | StatementKind::Todo(body) => {
                vec![body]
            }
            _ => Vec::new(),
        };
        blocks.into_iter().flatten().for_each(|statement| statement.for_each_within(visit));
    }

    /// Visits its own outermost expressions, but for actors that it only sends to or locks.
    pub fn for_each_expression<'s>(&'s self, visit: &mut dyn FnMut(&'s Expression)) {
        match &self.kind {
            StatementKind::Assign { target, value, .. } | StatementKind::DefinePart { target, value } => {
                [target, value].into_iter().for_each(&mut *visit)
            }
            StatementKind::Expression(value)
            | StatementKind::Wait(value)
            | StatementKind::Await(value)
            | StatementKind::Define { value, .. } => visit(value),
            StatementKind::Subtask { arguments, .. } => arguments.iter().flatten().for_each(&mut *visit),
            StatementKind::Send { message, after } => {
                message.arguments.iter().flatten().chain(after).for_each(&mut *visit);
            }
            StatementKind::If { alternatives, .. } | StatementKind::Do { alternatives, .. } => {
                alternatives.iter().for_each(|alternative| visit(&alternative.guard));
            }
            StatementKind::For(counted) => {
                counted.from.iter().chain(&counted.step).chain([&counted.to]).for_each(&mut *visit);
            }
            StatementKind::ForEach(each) => {
                visit(&each.list);
            }
            StatementKind::Shared { value, .. } => value.iter().for_each(&mut *visit),
            StatementKind::Become { amendments, .. } => amendments.iter().for_each(|it| visit(&it.value)),
            StatementKind::Watch { sources, .. } => {
                sources.iter().for_each(&mut *visit);
            }
            StatementKind::Grab { .. } | StatementKind::Todo(_) => {}
            StatementKind::Exit(_) | StatementKind::Terminate | StatementKind::Keep(_) => {}
        }
    }
}
