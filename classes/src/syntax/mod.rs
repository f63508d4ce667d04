//! Text to syntax tree.

mod builder;
mod class;
mod errors;
mod expr;
mod statement;
pub(crate) mod tree;

use crate::ast::Expr;
use crate::{Diagnostic, Limits, Sources, Span};
use builder::Builder;
use grammar::{Grammar, Rule};
use pest::Parser;
use pest::error::InputLocation;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/nut.pest"]
    pub struct Grammar;
}

type Pair<'t> = pest::iterators::Pair<'t, Rule>;
type Pairs<'t> = pest::iterators::Pairs<'t, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

/// Which expressions may stand as statements of the main program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Statements {
    Calls,
    Any,
}

/// Parses the text at `span` as a file.
pub(crate) fn parse_file(sources: &Sources, span: Span, statements: Statements, limits: &Limits) -> Parsed<tree::File> {
    limits.with_stack(|| {
        let pairs = tokens(Rule::file, sources, span, limits)?;
        Builder::new(span, statements, limits).file(pairs)
    })
}

/// Parses the text at `span` as one expression.
pub(crate) fn parse_expr(sources: &Sources, span: Span, limits: &Limits) -> Parsed<Expr> {
    limits.with_stack(|| {
        let mut pairs = tokens(Rule::lone_value, sources, span, limits)?;
        Builder::new(span, Statements::Any, limits).next_expr(&mut pairs)
    })
}

/// Whether the first thing wrong with `text` is that it ends.
pub(crate) fn is_incomplete(text: &str, limits: &Limits) -> bool {
    limits.with_stack(|| {
        let fault = Grammar::parse(Rule::file, text).ok().and_then(|pairs| errors::first_fault(&pairs));
        fault.is_some_and(|fault| fault.as_span().start() == text.len())
    })
}

fn tokens<'t>(rule: Rule, sources: &'t Sources, span: Span, limits: &Limits) -> Parsed<Pairs<'t>> {
    // The grammar matches every text, so pest fails only when its stack guard stops it.
    let pairs = Grammar::parse(rule, sources.text(span)).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        limits.too_deep("this text", span.part(at, at))
    })?;
    let pairs = pairs.peek().map_or(pairs, Pair::into_inner);
    match errors::first_fault(&pairs) {
        Some(fault) => Err(errors::explain(&fault, pairs, sources, span)),
        None => Ok(pairs),
    }
}
