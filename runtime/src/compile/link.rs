//! Arguments that an element of a picture may follow: names, and formulas.

use super::closure::{capturing, free_names};
use super::names::{CodeKind, Place, Suffix, dotted, split};
use super::{Compiler, Result, add};
use crate::builtins::Builtin;
use crate::code::{Code, NameSite, Op, Selector};
use classes::Span;
use classes::ast::{Argument, BinaryOp, Expression, ExpressionKind, Name, New, Text};
use std::sync::Arc;

/// Whether working it out again can do nothing.
fn is_plain(suffix: &Suffix) -> bool {
    match suffix {
        Suffix::Index(index, _) => {
            matches!(index.kind, ExpressionKind::Number(..) | ExpressionKind::Text(_)) || dotted(index).is_some()
        }
        Suffix::Field(..) => true,
    }
}

fn is_name(expr: &Expression) -> bool {
    let (root, suffixes) = split(expr);
    matches!(root.kind, ExpressionKind::Name(_)) && suffixes.iter().all(is_plain)
}

/// Whether it does something besides giving a value, or gives another each time; its operands are not looked at.
fn acts(expr: &Expression) -> bool {
    match &expr.kind {
        ExpressionKind::Call(call) if call.receiver.is_none() => {
            Builtin::named(&call.name.text).is_some_and(Builtin::acts)
        }
        ExpressionKind::Call(call) => call.takes_goals(),
        ExpressionKind::New(new) => matches!(**new, New::Object { spawn: true, .. }),
        _ => false,
    }
}

fn acts_within(expr: &Expression) -> bool {
    let mut found = acts(expr);
    expr.for_each_operand(&mut |operand| found = found || acts_within(operand));
    found
}

impl Compiler<'_> {
    /// The way to a place, unless working out its indexes again could do something.
    pub(super) fn name_site(&mut self, place: &Place, position: usize, span: Span) -> Result<Option<NameSite>> {
        if !place.suffixes.iter().all(is_plain) {
            return Ok(None);
        }
        let way = |suffix: &Suffix| match suffix {
            Suffix::Field(segment, _) => Ok(Selector::Field(segment.clone())),
            Suffix::Index(index, _) => self.operand(index).map(Selector::Index),
        };
        let selectors = place.suffixes.iter().map(way).collect::<Result<_>>()?;
        let text = self.setting.catalog.sources().text(span).into();
        Ok(Some(NameSite { position, text, root: place.root, global: place.global, selectors }))
    }

    /// Works an expression out now, and leaves in its place a name that no program can write.
    pub(super) fn freeze(&mut self, expr: &mut Expression) -> Result<()> {
        let register = self.temporary();
        self.evaluate_copy(expr, register)?;
        let name = Name { text: format!("#{register}").into(), span: expr.span };
        *expr = name.to_expr();
        self.names.scoped.push((name.text, register));
        Ok(())
    }

    /// Freezes what a link does not follow: indexes, and whatever acts. What is not always worked out is taken whole.
    fn freeze_unfollowed(&mut self, expr: &mut Expression) -> Result<()> {
        let is_conditional = match &expr.kind {
            ExpressionKind::If(_) | ExpressionKind::Comprehension(_) => true,
            ExpressionKind::Chain(_, rest) => matches!(rest[0].0, BinaryOp::And | BinaryOp::Or | BinaryOp::Compare(_)),
            _ => false,
        };
        if acts(expr) || is_conditional && acts_within(expr) {
            return self.freeze(expr);
        }
        match &mut expr.kind {
            ExpressionKind::Index(whole, index) => self.freeze_unfollowed(whole).and_then(|()| self.freeze(index)),
            _ if is_conditional => Ok(()),
            _ => {
                let mut outcome = Ok(());
                expr.for_each_operand_mut(&mut |operand| {
                    if outcome.is_ok() {
                        outcome = self.freeze_unfollowed(operand);
                    }
                });
                outcome
            }
        }
    }

    /// The arguments of a call, with what is not to be followed worked out.
    pub(super) fn linkable(&mut self, function: Builtin, arguments: &[Argument]) -> Result<Vec<Argument>> {
        let mut arguments = arguments.to_vec();
        if function.may_link(arguments.len()) {
            // All of them, so that what acts does so in the order in which it is written.
            arguments.iter_mut().flatten().filter(|it| !is_name(it)).try_for_each(|it| self.freeze_unfollowed(it))?;
        }
        Ok(arguments)
    }

    /// Tells the standard function that is called next how to follow its arguments.
    pub(super) fn pass_links(&mut self, function: Builtin, arguments: &[Argument]) -> Result<()> {
        let mut ops = Vec::new();
        for (position, argument) in arguments.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?))) {
            if is_name(argument) {
                let place = self.place(argument, false)?;
                let site = self.name_site(&place, position, argument.span)?;
                ops.extend(site.map(|site| (Op::PassName { name: add(&mut self.code.names, site) }, argument.span)));
            } else if function.may_link(arguments.len()) && !free_names(argument, &[]).is_empty() {
                let function = self.temporary();
                let op = self.scoped(|this| this.linked_formula(argument, function))?;
                self.emit(op, argument.span);
                ops.push((Op::PassFormula { position: position as u32, function }, argument.span));
            }
        }
        ops.into_iter().for_each(|(op, span)| _ = self.emit(op, span));
        Ok(())
    }

    /// A function that follows components and the variables of the main program, but for those that count rounds.
    fn linked_formula(&mut self, expr: &Expression, dst: u32) -> Result<Op> {
        let is_own = |name: &Text| match self.names.are_global() {
            true => self.names.scoped_register(name).is_some() || self.counters.contains(name),
            false => self.names.binds(name),
        };
        let captures = self.captures(free_names(expr, &[]), |root, _| is_own(root));
        let first = self.load_captures(&captures, false)?;
        if self.first_pass {
            return Ok(Op::Nil { dst });
        }
        let kind = match self.names.kind {
            CodeKind::Main | CodeKind::Deferred => CodeKind::Deferred,
            CodeKind::Procedure | CodeKind::Method => CodeKind::Procedure,
            CodeKind::Member => CodeKind::Member,
        };
        let output = capturing(self.setting, kind, (&[], &captures), expr.span, |this| this.result(expr))?;
        let code = Code { title: Some("a linked argument".to_owned()), ..output.code };
        Ok(Op::NewProg { dst, code: add(&mut self.code.codes, Arc::new(code)), first })
    }
}
