//! Text to syntax tree.
//!
//! `nut.pest` is the grammar. The [`Builder`] makes a tree of its tokens, and [`Recovery`] picks the syntax errors
//! from among them.

mod builder;
mod class;
mod expr;
mod failures;
pub(crate) mod lexemes;
mod messages;
pub(crate) mod outline;
mod pattern;
mod readings;
mod recovery;
mod statement;
pub(crate) mod tree;

use crate::ast::Expression;
use crate::diagnostic::MAX_REPORTS;
use crate::{Diagnostic, Limits, Sources, Span};
use builder::Builder;
use failures::Failures;
use grammar::{Grammar, Rule};
use pest::Parser;
use pest::error::InputLocation;
use recovery::{Damage, Recovery};
use std::sync::LazyLock;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/nut.pest"]
    #[grammar = "syntax/recovery.pest"]
    pub struct Grammar;
}

type Pair<'t> = pest::iterators::Pair<'t, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

/// Which expressions may stand as statements of the main program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Statements {
    Calls,
    Any,
}

/// Whether the tree is built from tokens of this rule. Keywords, whose rules are in capitals, and failures are left out.
fn is_part(rule: Rule) -> bool {
    static PARTS: LazyLock<Vec<bool>> = LazyLock::new(|| {
        let is_keyword = |rule| format!("{rule:?}").starts_with(char::is_uppercase);
        Rule::all_rules().iter().map(|&rule| !is_keyword(rule) && messages::expectation(rule).is_none()).collect()
    });
    PARTS[rule as usize]
}

/// Parses the text at `span` as a file. Its errors come in the order of their places.
pub(crate) fn parse_file(
    sources: &Sources,
    span: Span,
    statements: Statements,
    limits: &Limits,
) -> Result<tree::File, Vec<Diagnostic>> {
    parse_items(Rule::file, sources, span, statements, limits)
}

/// Parses the text at `span` as laws that no class holds.
pub(crate) fn parse_laws(sources: &Sources, span: Span, limits: &Limits) -> Result<tree::File, Vec<Diagnostic>> {
    parse_items(Rule::lone_laws, sources, span, Statements::Calls, limits)
}

fn parse_items(
    rule: Rule,
    sources: &Sources,
    span: Span,
    statements: Statements,
    limits: &Limits,
) -> Result<tree::File, Vec<Diagnostic>> {
    limits.with_stack(|| {
        let text = sources.text(span);
        let (root, failures) =
            tokens(rule, text).map_err(|at| vec![limits.too_deep("this text", span.part(at, at))])?;
        let Recovery { errors, damage, .. } = Recovery::new(text, &failures, MAX_REPORTS);
        let builder = Builder::new(span, statements, limits, damage);
        let mut file = builder.file(root);
        file.warnings = builder.warnings.take();
        let mut errors: Vec<_> = errors.iter().map(|failure| messages::explain(failure, sources, span)).collect();
        errors.extend(builder.into_errors());
        errors.sort_by_key(|error| error.span);
        if errors.is_empty() { Ok(file) } else { Err(errors) }
    })
}

/// Parses the text at `span` as one expression.
pub(crate) fn parse_expr(sources: &Sources, span: Span, limits: &Limits) -> Parsed<Expression> {
    limits.with_stack(|| {
        let (root, failures) = tokens(Rule::lone_value, sources.text(span))
            .map_err(|at| limits.too_deep("this text", span.part(at, at)))?;
        match failures.list.first() {
            Some(failure) => Err(messages::explain(failure, sources, span)),
            None => Builder::new(span, Statements::Any, limits, Damage::default()).next_expr(&mut builder::inner(root)),
        }
    })
}

/// Whether the first thing wrong with `text` is that it ends.
///
/// A class or a block with an error in it is read on as well, since its remaining lines make no sense alone. An empty
/// line gives it up.
pub(crate) fn is_incomplete(text: &str, limits: &Limits) -> bool {
    let Ok((_, failures)) = limits.with_stack(|| tokens(Rule::file, text)) else { return false };
    let is_given_up = text.rsplit('\n').next().is_some_and(|line| line.trim().is_empty());
    failures.list.first().is_some_and(|first| {
        first.at == text.len() || !is_given_up && Recovery::new(text, &failures, MAX_REPORTS).is_left_open()
    })
}

/// The grammar matches every text, so pest fails only where its stack guard stops it.
fn tokens(rule: Rule, text: &str) -> Result<(Pair<'_>, Failures), usize> {
    let pairs = Grammar::parse(rule, text).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        at
    })?;
    Ok((pairs.peek().ok_or(0_usize)?, Failures::find(pairs, text)))
}
