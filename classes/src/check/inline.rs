//! Writes out the functions and the columns of tables in an expression, so that laws hold nothing but formulas.

use super::Checked;
use crate::ast::{Call, Comprehension, Expression, ExpressionKind, Over, Range, Segment, Text};
use crate::diagnostic::suggest;
use crate::registry::Registry;
use crate::{Diagnostic, Fun, Limits, ScopeId, Span};
use hashbrown::HashSet;
use std::sync::Arc;

/// A term that is written out counts as this many components against their limit.
const WEIGHT: usize = 4;

/// The names of a class that hide those of its file.
#[derive(Clone, Default)]
pub struct OwnNames {
    pub components: HashSet<Text>,
    pub procedures: HashSet<Text>,
}

/// A call whose body is being written out.
struct Expansion<'e> {
    fun: &'e Arc<Fun>,
    arguments: &'e [Expression],
    /// The outermost call, which is the place of all that it stands for. `None` where a definition is checked.
    place: Option<Span>,
    outer: Option<&'e Expansion<'e>>,
    /// The variables of ranges from here on are its own.
    first_bound: usize,
}

pub struct Inliner<'i> {
    pub registry: &'i Registry,
    pub limits: &'i Limits,
    pub scope: ScopeId,
    pub own: &'i OwnNames,
    /// Whether calls are written out too. A program makes its own.
    pub of_calls: bool,
    /// What has been written out so far, in components.
    pub written: usize,
    /// The variables of the ranges around. Those of a function get new names, so that they catch none of its arguments.
    pub bound: Vec<(Text, Text)>,
}

impl Inliner<'_> {
    pub fn inline(&mut self, expr: &mut Expression) -> Checked<()> {
        self.visit(expr, None, 0)
    }

    /// Checks the names in a function's body, and that it does not lead to itself.
    pub fn check(&mut self, fun: &Arc<Fun>) -> Checked<()> {
        let arguments: Vec<_> =
            fun.parameters.iter().map(|name| Expression { kind: ExpressionKind::Nil, span: name.span }).collect();
        self.visit(
            &mut fun.body.clone(),
            Some(&Expansion { fun, arguments: &arguments, place: None, outer: None, first_bound: 0 }),
            0,
        )
    }

    fn visit(&mut self, expr: &mut Expression, within: Option<&Expansion>, depth: usize) -> Checked<()> {
        if let Some(expansion) = within {
            expr.span = expansion.place.unwrap_or(expr.span);
            self.charge((1, 1), depth, expr.span)?;
        }
        let (scope, span) = (within.map_or(self.scope, |expansion| expansion.fun.scope), expr.span);
        if let Some(meant) = self.meaning(expr, within, scope)? {
            self.charge(measure(&meant), depth, span)?;
            expr.kind = meant.kind;
            return Ok(());
        }
        if let ExpressionKind::Comprehension(list) = &mut expr.kind {
            return self.comprehension(list, within, depth + 1);
        }
        let mut outcome = Ok(());
        expr.for_each_operand_mut(&mut |operand| {
            if outcome.is_ok() {
                outcome = self.visit(operand, within, depth + 1);
            }
        });
        outcome?;
        match &mut expr.kind {
            ExpressionKind::Quantity(_, unit) if within.is_some() => {
                unit.scope = Some(scope);
                self.registry.written_unit(scope, unit)?;
            }
            ExpressionKind::Call(call) if call.receiver.is_none() && self.of_calls => {
                if let Some(body) = self.body(call, span, within, depth)? {
                    expr.kind = body.kind;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn comprehension(&mut self, list: &mut Comprehension, within: Option<&Expansion>, depth: usize) -> Checked<()> {
        let outer = self.bound.len();
        for Range { variable, over } in &mut list.ranges {
            match over {
                Over::Numbers { from, step, to } => {
                    from.iter_mut().chain(step).chain([to]).try_for_each(|end| self.visit(end, within, depth))?
                }
                Over::Elements(elements) => self.visit(elements, within, depth)?,
            }
            let written = variable.text.clone();
            if let Some(expansion) = within {
                (variable.text, variable.span) =
                    (format!("{written}'{}", self.written).into(), expansion.place.unwrap_or(variable.span));
            }
            self.bound.push((written, variable.text.clone()));
        }
        list.filter.iter_mut().chain([&mut list.value]).try_for_each(|part| self.visit(part, within, depth))?;
        self.bound.truncate(outer);
        Ok(())
    }

    fn charge(&mut self, (size, height): (usize, usize), depth: usize, span: Span) -> Checked<()> {
        self.written += WEIGHT * size;
        if depth + height > self.limits.nesting {
            Err(self.limits.too_deep("this, with its functions written out,", span))
        } else if self.written > self.limits.components {
            Err(self.limits.too_large("this, with its functions and tables written out,", span))
        } else {
            Ok(())
        }
    }

    /// What a parameter or a column stands for.
    fn meaning(&self, expr: &Expression, within: Option<&Expansion>, scope: ScopeId) -> Checked<Option<Expression>> {
        let (head, column) = match &expr.kind {
            ExpressionKind::Field(table, Segment::Name(column)) => (&**table, Some(&**column)),
            _ => (expr, None),
        };
        let ExpressionKind::Name(Segment::Name(name)) = &head.kind else { return Ok(None) };
        let ranges = &self.bound[within.map_or(0, |expansion| expansion.first_bound)..];
        if let Some((_, renamed)) = ranges.iter().rfind(|(written, _)| written == name) {
            let kind = ExpressionKind::Name(Segment::Name(renamed.clone()));
            return Ok((column.is_none() && within.is_some()).then_some(Expression { kind, span: expr.span }));
        }
        let parameters = within.iter().flat_map(|within| within.fun.parameters.iter().zip(within.arguments));
        match parameters.clone().find(|(parameter, _)| parameter.text == *name) {
            Some((_, argument)) => return Ok(column.is_none().then(|| argument.clone())),
            None if within.is_none() && self.own.components.contains(name) => return Ok(None),
            None => {}
        }
        match (self.registry.table(scope, name, expr.span)?, column, within) {
            (Some(table), Some(column), _) => Ok(Some(placed(&table.column(column, expr.span)?.cells, expr.span))),
            (Some(table), None, _) => Err(table.lacks(None, expr.span)),
            (None, _, None) | (None, Some(_), _) => Ok(None),
            (None, None, Some(_)) if &**name == "pi" => {
                Ok(self.own.components.contains(name).then(|| half_turn(expr.span)))
            }
            (None, None, Some(Expansion { fun, .. })) => {
                let near = suggest(name, parameters.map(|(parameter, _)| &*parameter.text));
                let help = || format!("a function sees only its parameters: add `{name}` to them");
                Err(Diagnostic::error(format!("`{name}` is not a parameter of `{}`", fun.name.text), expr.span)
                    .with_help(near.unwrap_or_else(help)))
            }
        }
    }

    /// The body that a call stands for, if it is of a `fun`. Its arguments are written out already.
    fn body(
        &mut self,
        call: &Call,
        span: Span,
        within: Option<&Expansion>,
        depth: usize,
    ) -> Checked<Option<Expression>> {
        let (registry, name) = (self.registry, &call.name.text);
        let scope = within.map_or(self.scope, |expansion| expansion.fun.scope);
        if within.is_none() && self.own.procedures.contains(name) {
            return Ok(None);
        }
        let Some(fun) = registry.fun(scope, name, span)? else { return Ok(None) };
        fun.check_count(call.arguments.len(), span)?;
        let callers = || std::iter::successors(within, |expansion| expansion.outer).map(|expansion| expansion.fun);
        if let Some(length) = callers().position(|caller| Arc::ptr_eq(caller, fun)) {
            let mut circle: Vec<_> = callers().take(length + 1).map(|fun| &*fun.name.text).collect();
            circle.reverse();
            let mut error = Diagnostic::error(format!("the function `{name}` is recursive"), call.name.span);
            error.notes.push(format!("the circle is {} -> {name}", circle.join(" -> ")));
            let help = "a `fun` is a formula: write a recurrence as laws over an array, or as a `prog`";
            return Err(error.with_help(help.to_owned()));
        }
        let arguments: Option<Vec<_>> = call.arguments.iter().cloned().collect();
        let arguments =
            arguments.ok_or_else(|| Diagnostic::error(format!("an argument of `{name}` is left out"), span))?;
        if within.is_none() && arguments.iter().any(|argument| self.may_vary(argument)) {
            return Ok(None);
        }
        let mut body = fun.body.clone();
        let place = within.map_or(Some(span), |expansion| expansion.place);
        self.visit(
            &mut body,
            Some(&Expansion { fun, arguments: &arguments, place, outer: within, first_bound: self.bound.len() }),
            depth + 1,
        )?;
        Ok(Some(body))
    }

    /// Whether working it out twice may give two values, so that it must not be written twice.
    fn may_vary(&self, expr: &Expression) -> bool {
        let mut found = matches!(&expr.kind, ExpressionKind::Call(call) if call.receiver.is_some()
            || self.own.procedures.contains(&call.name.text)
            || matches!(&*call.name.text, "random" | "choice"));
        expr.for_each_operand(&mut |operand| found = found || self.may_vary(operand));
        found
    }
}

/// The number of terms, and their depth.
pub fn measure(expr: &Expression) -> (usize, usize) {
    let (mut size, mut height) = (1, 0);
    expr.for_each_operand(&mut |operand| {
        let inner = measure(operand);
        (size, height) = (size + inner.0, height.max(inner.1));
    });
    (size, height + 1)
}

/// A copy, all of whose terms are at `span`.
fn placed(expr: &Expression, span: Span) -> Expression {
    fn place(expr: &mut Expression, span: Span) {
        expr.span = span;
        expr.for_each_operand_mut(&mut |operand| place(operand, span));
    }
    let mut copy = expr.clone();
    place(&mut copy, span);
    copy
}

/// `pi`, where a component has taken that name.
fn half_turn(span: Span) -> Expression {
    Expression::call("acos", [Expression::whole(-1, span)], span)
}
