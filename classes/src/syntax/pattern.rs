//! Builds patterns.

use super::builder::{Builder, inner};
use super::{Pair, Parsed, Rule};
use crate::ast::{Expression, ExpressionKind, Name, Pattern, Segment, UnaryOp};
use crate::{Diagnostic, Span};
use hashbrown::HashSet;

impl Builder<'_> {
    /// What follows `matches`.
    pub fn matched_pattern(&self, pair: Pair) -> Parsed<Pattern> {
        let (span, mut tokens) = (self.span(&pair), pair.into_inner());
        tokens.next();
        let pattern = match tokens.peek() {
            Some(only) if matches!(only.as_rule(), Rule::pattern_list | Rule::wildcard) => self.pattern(only)?,
            _ => leaf(self.operations(tokens, span)?)?,
        };
        distinct(pattern.names()).map(|()| pattern)
    }

    /// The parameters of a handler.
    pub fn parameter_patterns(&self, pair: Pair, handler: Span) -> Parsed<Vec<Pattern>> {
        let is_hole = |part: Pair| part.as_rule() == Rule::hole;
        if inner(pair.clone()).count() > 1 && inner(pair.clone()).any(is_hole) {
            return Err(Diagnostic::error("a parameter is left out here", handler));
        }
        let patterns = self.patterns(pair)?;
        distinct(patterns.iter().flat_map(Pattern::names)).map(|()| patterns)
    }

    fn patterns(&self, pair: Pair) -> Parsed<Vec<Pattern>> {
        let parts: Vec<_> = inner(pair).collect();
        if matches!(&parts[..], [only] if only.as_rule() == Rule::hole) {
            return Ok(Vec::new());
        }
        parts.into_iter().map(|part| self.pattern(part)).collect()
    }

    fn pattern(&self, pair: Pair) -> Parsed<Pattern> {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::wildcard => Ok(Pattern::Anything),
            Rule::hole => Ok(Pattern::Constant(Expression { kind: ExpressionKind::Nil, span })),
            Rule::pattern_list => self.nested(1, span, || self.patterns(pair)).map(Pattern::Parts),
            _ => leaf(self.expr(pair)?),
        }
    }
}

fn leaf(expr: Expression) -> Parsed<Pattern> {
    let is_number = |expr: &Expression| matches!(expr.kind, ExpressionKind::Number(..) | ExpressionKind::Quantity(..));
    let is_constant = match &expr.kind {
        ExpressionKind::Name(Segment::Name(text)) => {
            return Ok(Pattern::Name(Name { text: text.clone(), span: expr.span }));
        }
        ExpressionKind::Nil | ExpressionKind::Bool(_) | ExpressionKind::Text(_) => true,
        ExpressionKind::Unary(UnaryOp::Neg, operand) => is_number(operand),
        _ => is_number(&expr),
    };
    if !is_constant {
        let help = "a condition goes after `when` in a handler, and after `&` elsewhere".to_owned();
        return Err(Diagnostic::error("expected a name, or a constant to match", expr.span).with_help(help));
    }
    Ok(Pattern::Constant(expr))
}

pub fn distinct<'n>(names: impl IntoIterator<Item = &'n Name>) -> Parsed<()> {
    let mut seen = HashSet::new();
    let twice = names.into_iter().find(|name| !seen.insert(&name.text));
    twice.map_or(Ok(()), |name| Err(Diagnostic::error(format!("`{}` is listed twice", name.text), name.span)))
}

impl Pattern {
    /// The names that it binds, in written order.
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Self::Name(name) => vec![name],
            Self::Parts(parts) => parts.iter().flat_map(Self::names).collect(),
            Self::Anything | Self::Constant(_) => Vec::new(),
        }
    }
}
