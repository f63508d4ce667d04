//! Statements.

use super::names::CodeKind;
use super::{Compiler, Result};
use crate::builtins::Builtin;
use crate::code::{ActorOp, Op};
use classes::ast::{Alternative, Assignment, Expression, ExpressionKind, Name, Statement, StatementKind};
use classes::{Diagnostic, Span};

impl Compiler<'_> {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Result<()> {
        statements.iter().try_for_each(|statement| self.scoped(|this| this.statement(statement)))
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Assign { target, how, value } => self.assignment(target, *how, value, span),
            StatementKind::Expression(Expression { kind: ExpressionKind::Call(call), .. }) => {
                self.call(call, span, None)
            }
            StatementKind::Expression(expr) => self.operand(expr).map(drop),
            StatementKind::Subtask { number, arguments, is_trial } => {
                self.subtask_call(*number, arguments, *is_trial, span)
            }
            StatementKind::If { label, alternatives } => self.labelled(label, |this| this.guarded(alternatives, false)),
            StatementKind::Do { label, alternatives } => self.labelled(label, |this| this.guarded(alternatives, true)),
            StatementKind::For(counted) => self.labelled(&counted.label, |this| this.counted(counted, span)),
            StatementKind::ForEach(each) => self.labelled(&each.label, |this| this.for_each(each)),
            StatementKind::Shared { name, value } => self.share(name, value.as_ref(), span),
            StatementKind::Exit(label) => self.exit(label.as_ref(), span),
            StatementKind::Send { message, after } => self.send(message, after.as_ref(), span),
            StatementKind::Wait(length) => self.wait(length, span),
            StatementKind::Await(condition) => self.await_condition(condition, span),
            StatementKind::Become { class, amendments } => self.change_class(class, amendments, span),
            StatementKind::Terminate => {
                self.act(ActorOp::Terminate, span);
                Ok(())
            }
            StatementKind::Grab { locks, body } => self.grab(locks, body, span),
            StatementKind::Define { name, value } => self.define(name, value, span),
            StatementKind::DefinePart { target, value } => self.define_part(target, value, span),
            StatementKind::Watch { name, sources, body } => self.watch(name.as_ref(), sources, body, span),
            StatementKind::Todo(body) => self.todo(body, span),
            StatementKind::Keep(paths) => self.keep(paths, span),
        }?;
        self.settle(span);
        Ok(())
    }

    fn assignment(&mut self, target: &Expression, how: Assignment, value: &Expression, span: Span) -> Result<()> {
        let place = self.place(target, true)?;
        self.warn_of_lost_write(&place);
        if self.is_direct(&place) && how == Assignment::Copy {
            return self.evaluate_copy(value, place.root);
        }
        let src = self.temporary();
        self.evaluate_for(how, value, src)?;
        self.store(&place, how, src, span)
    }

    fn share(&mut self, name: &Name, value: Option<&Expression>, span: Span) -> Result<()> {
        if self.names.kind != CodeKind::Main {
            let help = format!("declare `{}` there, and assign to it here as to any variable", name.text);
            return Err(Diagnostic::error("`shared` can stand only in a main program", span).with_help(help));
        }
        self.variable(&name.text).set = true;
        self.setting.engine.share(&name.text, self.setting.scope);
        value.map_or(Ok(()), |value| self.assignment(&name.to_expr(), Assignment::Copy, value, span))
    }

    fn labelled(&mut self, label: &Option<Name>, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let Some(label) = label else { return body(self) };
        self.labels.push((label.text.clone(), Vec::new(), self.grabs));
        body(self)?;
        let exits = self.labels.pop().map(|(_, exits, _)| exits);
        self.land(exits.into_iter().flatten());
        Ok(())
    }

    fn exit(&mut self, label: Option<&Name>, span: Span) -> Result<()> {
        let open = self.labels.iter().rfind(|(name, ..)| label.is_some_and(|label| *name == label.text));
        for _ in open.map_or(0, |(.., grabs)| *grabs)..self.grabs {
            self.act(ActorOp::Release, span);
        }
        let jump = self.emit(Op::Jump { to: 0 }, span);
        let Some(label) = label else {
            self.exits.push(jump);
            return Ok(());
        };
        let open = self.labels.iter_mut().rfind(|(name, ..)| *name == label.text);
        let message = || format!("no statement around this one has the label `{}`", label.text);
        open.ok_or_else(|| Diagnostic::error(message(), label.span))?.1.push(jump);
        Ok(())
    }

    fn guarded(&mut self, alternatives: &[Alternative], repeats: bool) -> Result<()> {
        let start = self.here();
        let mut done = Vec::new();
        for (position, Alternative { guard, body }) in alternatives.iter().enumerate() {
            let skips = self.jump_if(guard, false)?;
            self.block(body)?;
            if repeats {
                self.emit(Op::Loop { to: start }, guard.span);
            } else if position + 1 < alternatives.len() {
                done.push(self.emit(Op::Jump { to: 0 }, guard.span));
            }
            self.land(skips);
        }
        self.land(done);
        Ok(())
    }

    /// The statements of a REPL entry; the value of each expression among them is shown.
    pub(super) fn entry(&mut self, statements: &[Statement]) -> Result<()> {
        debug_assert!(self.names.kind == CodeKind::Main);
        self.is_entry = true;
        for statement in statements {
            self.scoped(|this| {
                this.is_shown = matches!(statement.kind, StatementKind::Expression(_));
                let StatementKind::Expression(expr) = &statement.kind else { return this.statement(statement) };
                let first = this.temporary();
                let function = match &expr.kind {
                    ExpressionKind::Call(call) => {
                        this.shown_call(call, expr.span, first).map(|()| Builtin::SHOW_RESULT)?
                    }
                    ExpressionKind::Chain(..) => {
                        this.evaluate(expr, first)?;
                        this.emit(
                            Op::Builtin { function: Builtin::IN_NAMED_UNIT, dst: first, first, count: 1 },
                            expr.span,
                        );
                        Builtin::SHOW
                    }
                    _ => this.evaluate(expr, first).map(|()| Builtin::SHOW)?,
                };
                this.emit(Op::Builtin { function, dst: first, first, count: 1 }, expr.span);
                this.settle(expr.span);
                Ok(())
            })?;
        }
        Ok(())
    }
}
