//! The expressions in statements.

use crate::ast::{Expression, Statement, StatementKind};

impl Statement {
    /// Visits the outermost expressions in it and in its blocks, but for actors that it only sends to or locks.
    pub fn for_each_expression<'s>(&'s self, visit: &mut dyn FnMut(&'s Expression)) {
        let mut blocks: Vec<&[Statement]> = Vec::new();
        match &self.kind {
            StatementKind::Assign { target, value, .. } => [target, value].into_iter().for_each(&mut *visit),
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
                blocks.extend(alternatives.iter().map(|alternative| &alternative.body[..]));
            }
            StatementKind::For(counted) => {
                counted.from.iter().chain(&counted.step).chain([&counted.to]).for_each(&mut *visit);
                blocks.push(&counted.body);
            }
            StatementKind::Watch { sources, body } => {
                sources.iter().for_each(&mut *visit);
                blocks.push(body);
            }
            StatementKind::Grab { body, .. } | StatementKind::Todo(body) => blocks.push(body),
            StatementKind::Exit(_) | StatementKind::Become(_) | StatementKind::Terminate | StatementKind::Keep(_) => {}
        }
        blocks.into_iter().flatten().for_each(|statement| statement.for_each_expression(visit));
    }
}
