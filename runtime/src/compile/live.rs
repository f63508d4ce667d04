//! Definitions, watchers, `todo` and `keep`.

use super::names::{CodeKind, Symbols};
use super::{Compiler, Result, add};
use crate::code::{Aim, Code, Deferred, Goal, LiveOp, Op, Reg, Standing};
use classes::ast::{Expression, Name, Path, Segment, Statement, StatementKind};
use classes::{Diagnostic, Span};
use std::sync::Arc;

/// Whether anything in a program goes on working after it has run.
pub(super) fn has_declarations(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StatementKind::Define { .. }
        | StatementKind::Watch { .. }
        | StatementKind::Todo(_)
        | StatementKind::Keep(_) => true,
        StatementKind::If { alternatives, .. } | StatementKind::Do { alternatives, .. } => {
            alternatives.iter().any(|one| has_declarations(&one.body))
        }
        StatementKind::For(counted) => has_declarations(&counted.body),
        _ => false,
    })
}

impl Compiler<'_> {
    /// Code that runs later, in a frame of its own, on the variables of the main program.
    fn deferred(
        &mut self,
        title: &str,
        span: Span,
        body: impl Fn(&mut Self) -> Result<Option<Reg>>,
    ) -> Result<Deferred> {
        if !matches!(self.names.kind, CodeKind::Main | CodeKind::Deferred) {
            return Err(Diagnostic::error(format!("{title} can stand only in a main program"), span));
        }
        let output = Self::twice(self.setting, Symbols::new(CodeKind::Deferred), |this| {
            this.is_live = true;
            this.code.signature.single = body(this)?;
            this.land_exits();
            this.emit(Op::Return, span);
            Ok(())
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
        self.deferred(title, expr.span, |this| {
            let dst = this.temporary();
            this.evaluate_copy(expr, dst).map(|()| Some(dst))
        })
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

    pub(super) fn watch(&mut self, sources: &[Expression], body: &[Statement], span: Span) -> Result<()> {
        let body = self.deferred("a watcher", span, |this| this.block(body).map(|()| None))?.code;
        let sources = sources.iter().map(|source| self.formula("a watcher", source)).collect::<Result<_>>()?;
        self.declare(Standing::Watch { sources, body, span }, span);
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
        if let Some(global) = global.filter(|_| self.is_live) {
            self.emit(Op::Live(LiveOp::Assigned { global, whole }), span);
        }
    }

    pub(super) fn settle(&mut self, span: Span) {
        if self.is_live {
            self.emit(Op::Live(LiveOp::Settle), span);
        }
    }
}
