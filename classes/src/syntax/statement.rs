//! Builds statements and procedures.

use super::builder::{Builder, Parts, assignment, inner, take};
use super::{Pair, Parsed, Rule, Statements};
use crate::ast::{
    Alternative, Block, Body, Expression, ExpressionKind, For, ForEach, Name, New, Path, Procedure, Statement,
    StatementKind, SubtaskSpec,
};
use crate::{Diagnostic, Span};
use hashbrown::HashSet;
use std::sync::Arc;

impl Builder<'_> {
    fn block(&self, pair: Pair) -> Parsed<Block> {
        self.nested(1, self.span(&pair), || {
            Ok(inner(pair).filter_map(|part| self.entry(part, |part| self.statement(part))).collect())
        })
    }

    /// A block in braces. Its values are never shown, so only calls may stand alone in it.
    pub fn body(&self, pair: Pair) -> Parsed<Block> {
        let outer = self.statements.replace(Statements::Calls);
        let block = self.block(self.next(&mut inner(pair))?);
        self.statements.set(outer);
        block
    }

    pub fn statement(&self, pair: Pair) -> Parsed<Statement> {
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        if rule == Rule::simple {
            return Ok(Statement { kind: self.simple(pair, span)?, span });
        }
        let parts = &mut inner(pair);
        let kind = match rule {
            Rule::if_statement => {
                StatementKind::If { label: self.label(parts)?, alternatives: self.alternatives(parts)? }
            }
            Rule::do_statement => {
                StatementKind::Do { label: self.label(parts)?, alternatives: self.alternatives(parts)? }
            }
            Rule::for_statement => StatementKind::For(self.for_loop(parts)?),
            Rule::for_each => StatementKind::ForEach(Box::new(ForEach {
                label: self.label(parts)?,
                variable: self.next_name(parts)?,
                list: self.next_expr(parts)?,
                body: self.block(self.next(parts)?)?,
            })),
            Rule::shared => StatementKind::Shared {
                name: self.next_name(parts)?,
                value: parts.last().map(|value| self.expr(value)).transpose()?,
            },
            Rule::exit => StatementKind::Exit(parts.next().map(|label| self.name(&label))),
            Rule::subtask_call => match (take(parts, Rule::trial).is_some(), self.whole(&self.next(parts)?)?) {
                (_, 0) => return Err(Diagnostic::error("subtasks are counted from 1", span)),
                (is_trial, number) => {
                    StatementKind::Subtask { number, arguments: self.arguments(self.next(parts)?)?, is_trial }
                }
            },
            Rule::send => self.send(parts)?,
            Rule::wait => StatementKind::Wait(self.next_expr(parts)?),
            Rule::await_statement => StatementKind::Await(self.next_expr(parts)?),
            Rule::become_statement => StatementKind::Become {
                class: self.class_name(self.next(parts)?)?,
                amendments: self.assignments(parts)?,
            },
            Rule::terminate => StatementKind::Terminate,
            Rule::grab => StatementKind::Grab { locks: self.exprs(parts)?, body: self.body(self.next(parts)?)? },
            Rule::watch => StatementKind::Watch {
                name: self.label(parts)?,
                sources: self.exprs(parts)?,
                body: self.body(self.next(parts)?)?,
            },
            Rule::todo => StatementKind::Todo(self.body(self.next(parts)?)?),
            Rule::keep => StatementKind::Keep(parts.map(|path| self.path(path)).collect::<Parsed<_>>()?),
            _ => StatementKind::Define { name: self.next_name(parts)?, value: self.next_expr(parts)? },
        };
        Ok(Statement { kind, span })
    }

    fn exprs(&self, parts: &mut Parts) -> Parsed<Vec<Expression>> {
        std::iter::from_fn(|| self.optional_expr(parts).transpose()).collect()
    }

    fn label(&self, parts: &mut Parts) -> Parsed<Option<Name>> {
        take(parts, Rule::label).map(|label| self.next_name(&mut inner(label))).transpose()
    }

    fn alternatives(&self, parts: &mut Parts) -> Parsed<Vec<Alternative>> {
        let alternative = |pair: Pair| {
            let mut parts = inner(pair);
            Ok(Alternative { guard: self.next_expr(&mut parts)?, body: self.block(self.next(&mut parts)?)? })
        };
        parts.map(alternative).collect()
    }

    fn for_loop(&self, parts: &mut Parts) -> Parsed<Box<For>> {
        let clause = |pair: Pair| self.next_expr(&mut inner(pair));
        Ok(Box::new(For {
            label: self.label(parts)?,
            variable: self.next_name(parts)?,
            from: take(parts, Rule::from).map(clause).transpose()?,
            step: take(parts, Rule::step).map(clause).transpose()?,
            to: self.next_expr(parts)?,
            body: self.block(self.next(parts)?)?,
        }))
    }

    fn send(&self, parts: &mut Parts) -> Parsed<StatementKind> {
        let message = self.next_expr(parts)?;
        match message.kind {
            ExpressionKind::Call(message) if message.receiver.is_some() => {
                Ok(StatementKind::Send { message, after: self.optional_expr(parts)? })
            }
            _ => Err(Diagnostic::error("expected an actor and a message after `send`", message.span)
                .with_help("write `send actor.Message(arguments)`".to_owned())),
        }
    }

    /// An assignment, or an expression that stands alone.
    fn simple(&self, pair: Pair, span: Span) -> Parsed<StatementKind> {
        let parts = &mut pair.into_inner();
        if let Some(sign) =
            parts.clone().nth_back(1).filter(|sign| sign.as_rule() == Rule::defines || assignment(sign).is_some())
        {
            let length = parts.len() - 2;
            let target = self.operations(parts.clone().take(length), span)?;
            if matches!(target.kind, ExpressionKind::All(_)) {
                return Err(super::expr::all_is_reserved(target.span));
            }
            if !matches!(target.kind, ExpressionKind::Name(_) | ExpressionKind::Field(..) | ExpressionKind::Index(..)) {
                let message = "only a variable, a component or an element can be assigned to";
                return Err(Diagnostic::error(message, target.span));
            }
            parts.nth(length);
            let value = self.expr(self.next(parts)?)?;
            return Ok(match assignment(&sign) {
                Some(how) => StatementKind::Assign { target, how, value },
                None => StatementKind::DefinePart { target, value },
            });
        }
        let value = self.operations(parts.clone(), span)?;
        let acts = match &value.kind {
            ExpressionKind::New(new) => matches!(**new, New::Object { spawn: true, .. }),
            kind => matches!(kind, ExpressionKind::Call(_)),
        };
        if acts || self.statements.get() == Statements::Any {
            Ok(StatementKind::Expression(value))
        } else {
            Err(unused(span))
        }
    }

    pub fn procedure(&self, pair: Pair) -> Parsed<Arc<Procedure>> {
        let mut parts = inner(pair);
        let (specification, body) = (self.next(&mut parts)?, self.next(&mut parts)?);
        let span = self.span(&specification);
        let parts = &mut inner(specification);
        let subtasks = std::iter::from_fn(|| take(parts, Rule::subtask)).map(|subtask| self.subtask(subtask));
        let procedure = Procedure {
            subtasks: subtasks.collect::<Parsed<_>>()?,
            inputs: self.parameters(parts, Rule::inputs)?,
            weak: self.parameters(parts, Rule::weak)?,
            outputs: self.parameters(parts, Rule::outputs)?,
            body: match body.as_rule() {
                Rule::synthesized => Body::Synthesized,
                Rule::foreign => Body::Foreign(self.next_name(&mut inner(body))?),
                _ => Body::Program(self.body(body)?),
            },
            span,
        };
        if matches!(procedure.body, Body::Synthesized) {
            if let Some(subtask) = procedure.subtasks.first() {
                return Err(Diagnostic::error("a `{spec}` relation cannot have subtasks", subtask.span));
            }
            if let Some(weak) = procedure.weak.first() {
                return Err(Diagnostic::error("a `{spec}` relation cannot have weak parameters", weak.span));
            }
        }
        Ok(Arc::new(procedure))
    }

    fn subtask(&self, pair: Pair) -> Parsed<SubtaskSpec> {
        let span = self.span(&pair);
        let parts = &mut inner(pair);
        let class = take(parts, Rule::class_name).map(|name| self.class_name(name)).transpose()?;
        let mut pattern = || Ok((self.parameters(parts, Rule::inputs)?, self.parameters(parts, Rule::outputs)?));
        let (inputs, outputs) = if class.is_some() { self.foreign(pattern) } else { pattern() }?;
        Ok(SubtaskSpec { class, inputs, outputs, span })
    }

    fn parameters(&self, parts: &mut Parts, list: Rule) -> Parsed<Vec<Path>> {
        let paths = take(parts, list).into_iter().flat_map(inner);
        let paths: Vec<_> = paths.map(|path| self.path(path)).collect::<Parsed<_>>()?;
        let mut seen = HashSet::new();
        if let Some(twice) = paths.iter().find(|path| !seen.insert(&path.segments)) {
            return Err(Diagnostic::error(format!("`{twice}` is listed twice"), twice.span));
        }
        drop(seen);
        Ok(paths)
    }
}

fn unused(span: Span) -> Diagnostic {
    Diagnostic::error("expected a statement, found a value that is not used", span)
        .with_help("assign it with `:=`, or show it with `print(...)`".to_owned())
}
