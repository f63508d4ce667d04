//! Definitions, watchers, `todo` and `keep`.

use super::closure::{capturing, free_names};
use super::names::{CodeKind, split};
use super::{Compiler, Result, add};
use crate::code::{Aim, Code, Deferred, Goal, LiveOp, Op, Reg, Standing};
use classes::ast::{Assignment, Expression, ExpressionKind, Name, Path, Segment, Statement, StatementKind};
use classes::{Diagnostic, Span};
use std::sync::Arc;

/// Whether anything in a program goes on working after it has run.
pub(super) fn has_declarations(statements: &[Statement]) -> bool {
    let mut found = false;
    let mut visit = |statement: &Statement| {
        use StatementKind::{Define, DefinePart, Keep, Todo, Watch};
        found |= matches!(statement.kind, Define { .. } | DefinePart { .. } | Watch { .. } | Todo(_) | Keep(_));
    };
    statements.iter().for_each(|statement| statement.for_each_within(&mut visit));
    found
}

impl Compiler<'_> {
    /// Code that runs later, in a frame of its own, on the variables of the main program.
    fn deferred(
        &mut self,
        title: &str,
        span: Span,
        body: impl Fn(&mut Self) -> Result<Option<Reg>>,
    ) -> Result<Deferred> {
        self.deferred_with(title, (&[], &[]), span, body)
    }

    /// The same with inputs and captures.
    fn deferred_with(
        &mut self,
        title: &str,
        names: (&[Name], &[Path]),
        span: Span,
        body: impl Fn(&mut Self) -> Result<Option<Reg>>,
    ) -> Result<Deferred> {
        if !self.names.are_global() {
            return Err(Diagnostic::error(format!("{title} can stand only in a main program"), span));
        }
        let output = capturing(self.setting, CodeKind::Deferred, names, span, |this| {
            this.is_live = true;
            body(this)
        })?;
        let mut sources: Vec<_> = output.globals.iter().map(|(name, _)| self.setting.engine.global(name)).collect();
        sources.extend(output.code.calls.iter().filter(|call| call.builtin.is_none()).filter_map(|call| call.global));
        sources.sort_unstable();
        sources.dedup();
        for (name, inner) in output.globals {
            let variable = self.variable(&name);
            variable.set |= inner.set;
            variable.first_read = variable.first_read.or(inner.first_read);
        }
        self.warnings.extend(output.warnings);
        Ok(Deferred { code: Arc::new(Code { title: Some(title.to_owned()), ..output.code }), sources })
    }

    fn formula(&mut self, title: &str, expr: &Expression) -> Result<Deferred> {
        self.deferred(title, expr.span, |this| this.result(expr))
    }

    fn declare(&mut self, declaration: Standing, span: Span) {
        let site = add(&mut self.code.declarations, declaration);
        self.emit(Op::Live(LiveOp::Declare(site)), span);
    }

    pub(super) fn define(&mut self, name: &Name, value: &Expression, span: Span) -> Result<()> {
        let value = self.formula(&format!("the definition of `{}`", name.text), value)?;
        self.variable(&name.text).set = true;
        self.declare(Standing::Define { global: self.setting.engine.global(&name.text), value, span }, span);
        Ok(())
    }

    /// The indexes of the part, and the variables in them, keep the values that they have now.
    pub(super) fn define_part(&mut self, target: &Expression, value: &Expression, span: Span) -> Result<()> {
        let title = format!("the definition of `{}`", self.setting.catalog.sources().text(target.span));
        let mut frozen = target.clone();
        let mut part = &mut frozen;
        let mut indexes = Vec::new();
        loop {
            part = match &mut part.kind {
                ExpressionKind::Field(whole, _) => whole,
                ExpressionKind::Index(whole, index) => {
                    indexes.extend(free_names(index, &[]).into_iter().filter(|name| !name.is_called));
                    self.freeze(index)?;
                    whole
                }
                _ => break,
            };
        }
        let root = split(target).0.as_path().map(|root| root.segments);
        indexes.retain(|name| root.as_deref() != Some(&name.path.segments[..1]));
        indexes.extend(free_names(&frozen, &[]).into_iter().skip(1));
        let captures = self.captures(indexes, |_, _| true);
        let value = self.deferred_with(&title, (&[], &captures), value.span, |this| this.result(value))?;
        let argument = Name { text: "#".into(), span };
        let store = self.deferred_with(&title, (std::slice::from_ref(&argument), &captures), span, |this| {
            this.is_live = false;
            this.is_silent = true;
            let place = this.place(&frozen, true)?;
            this.store(&place, Assignment::Copy, 1, span).map(|()| None)
        })?;
        let place = self.place(&frozen, true)?;
        let name = self.name_site(&place, 0, target.span)?.filter(|name| name.global.is_some());
        let name =
            name.ok_or_else(|| Diagnostic::error("only a variable or a part of one can be defined", target.span))?;
        let (name, first) = (add(&mut self.code.names, name), self.load_captures(&captures, true)?);
        self.declare(Standing::DefinePart { name, value, store: store.code, first, span }, span);
        Ok(())
    }

    pub(super) fn watch(
        &mut self,
        name: Option<&Name>,
        sources: &[Expression],
        body: &[Statement],
        span: Span,
    ) -> Result<()> {
        let body = self.deferred("a watcher", span, |this| this.block(body).map(|()| None))?.code;
        let sources = sources.iter().map(|source| self.formula("a watcher", source)).collect::<Result<_>>()?;
        self.declare(Standing::Watch { name: name.map(|name| name.text.clone()), sources, body, span }, span);
        Ok(())
    }

    pub(super) fn todo(&mut self, body: &[Statement], span: Span) -> Result<()> {
        let body = self.deferred("a `todo`", span, |this| this.block(body).map(|()| None))?.code;
        self.declare(Standing::Todo(body), span);
        Ok(())
    }

    pub(super) fn keep(&mut self, paths: &[Path], span: Span) -> Result<()> {
        for path in paths {
            let [Segment::Name(name), part @ ..] = &*path.segments else {
                return Err(Diagnostic::error("`keep` takes a component of a variable, such as `t.area`", path.span));
            };
            let global = self.setting.engine.global(name);
            let work = self.deferred("a `keep`", path.span, |this| {
                this.variable(name).first_read.get_or_insert(path.span);
                let base = this.temporary();
                this.emit(Op::Global { dst: base, global }, path.span);
                let missing = this.emit(Op::JumpIfNil { when: true, test: base, to: 0 }, path.span);
                let goal = add(&mut this.code.goals, Goal::new(Aim::Keep, vec![part.to_vec()], true));
                this.emit(Op::Compute { base, goal }, path.span);
                this.land([missing]);
                Ok(None)
            })?;
            self.declare(Standing::Keep { global, work, span }, span);
        }
        Ok(())
    }

    /// Tells the definitions, if there can be any, that a variable or a part of it has been assigned.
    pub(super) fn assigned(&mut self, global: Option<Reg>, whole: bool, span: Span) {
        if let Some(global) = global.filter(|&global| self.notifies(global)) {
            self.emit(Op::Live(LiveOp::Assigned { global, whole }), span);
        }
    }

    pub(super) fn settle(&mut self, span: Span) {
        if self.is_live {
            self.emit(Op::Live(LiveOp::Settle), span);
        }
    }
}
