//! `alike(a, b)`, which says that formulas have one dimension, and nothing of their values.

use super::equation::Lowering;
use super::laws::RelationNames;
use super::relation::Reader;
use super::{Checked, Checker, Draft, Mark};
use crate::ast::{Call, ExpressionKind, Path};
use crate::syntax::tree::{Form, Relation};
use crate::{Diagnostic, Span};
use std::sync::Arc;

/// Two formulas of one dimension.
#[derive(Debug)]
pub(crate) struct Tie {
    pub sides: [expr::Expr; 2],
    pub operands: Box<[Path]>,
    pub marks: Vec<Mark>,
    pub span: Span,
}

/// The call that an entry is, if that is one of `alike`.
fn call_of(relation: &Relation) -> Option<&Call> {
    let Form::Condition(condition) = &relation.form else { return None };
    let ExpressionKind::Call(call) = &condition.kind else { return None };
    (call.receiver.is_none() && &*call.name.text == "alike").then_some(call)
}

impl Checker<'_> {
    /// Takes the `alike` entries out of a class's relations. Inherited ones are read anew, since `all` may mean more.
    pub(super) fn gather_ties(&mut self, draft: &mut Draft, names: &RelationNames) {
        let inherited = draft.supers.iter().flat_map(|&parent| self.registry.class(parent).details.tie_texts.clone());
        let own = draft.text.relations.extract_if(.., |relation| call_of(relation).is_some());
        let (mut texts, mut ties): (Vec<_>, _) =
            (inherited.chain(own.map(|own| (Arc::new(own), draft.scope))).collect(), Vec::new());
        texts.sort_by_key(|(text, _)| text.span);
        texts.dedup_by_key(|(text, _)| text.span);
        for (call, text, scope) in texts.iter().filter_map(|(text, scope)| Some((call_of(text)?, text, *scope))) {
            self.attempt(|checker| {
                let found =
                    Reader::new(checker.registry, draft.id, scope, names, checker.limits).ties(call, text.span)?;
                checker.generate(found.len(), text.span).map(|()| ties.extend(found))
            });
        }
        let details = &mut self.registry.class_mut(draft.id).details;
        (details.tie_texts, details.ties) = (texts, ties.into());
    }
}

impl Reader<'_> {
    /// Ties the first argument to each other one. Those that compute with `all` are tied element by element.
    fn ties(&mut self, call: &Call, span: Span) -> Checked<Vec<Tie>> {
        let mut lists = Vec::new();
        for argument in call.arguments.iter().flatten() {
            let elements = match &argument.kind {
                ExpressionKind::All(part) => Some(self.all(part)?.iter().map(Path::to_expr).collect()),
                _ => self.elements(argument)?,
            };
            lists.push(elements.ok_or(argument));
        }
        let mut counts = lists.iter().flatten().map(Vec::len);
        let count = counts.next().unwrap_or(1);
        if lists.len() < 2 || counts.any(|other| other != count) {
            let help = "give it two or more formulas; those with `all` must be over the same components";
            return Err(Diagnostic::error("the arguments of `alike` do not pair up", span).with_help(help.to_owned()));
        }
        let mut ties = Vec::new();
        for (other, position) in lists[1..].iter().flat_map(|other| (0..count).map(move |position| (other, position))) {
            let mut lowering = Lowering::new(self);
            let [first, second] = [&lists[0], other].map(|list| {
                let formula = lowering.formula(list.as_ref().map_or_else(|only| *only, |elements| &elements[position]));
                formula.map_err(|refusal| refusal.explain("`alike` takes formulas for numbers"))
            });
            let (sides, operands) = ([first?, second?], lowering.operands.finish());
            if let Some(path) = operands.iter().find(|path| path.segments[0].is_relative()) {
                return Err(Diagnostic::error("`alike` cannot use `#curr` or `#next`", path.span));
            }
            ties.push(Tie { sides, operands, marks: lowering.marks, span });
        }
        Ok(ties)
    }
}
