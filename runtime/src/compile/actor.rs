//! Handlers, and the statements of actors.

use super::names::{CodeKind, Symbols};
use super::{Compiler, Output, Result, Setting, add};
use crate::code::{ActorOp, BecomeSite, Op, Parameter, SendSite, Signature};
use classes::ast::{Amendment, Call, ClassName, Expression, Pattern, Segment, Statement};
use classes::{Handler, Span};
use std::sync::Arc;

/// The test of a handler's patterns and guard, if it has any, and its body.
pub(crate) fn handler(setting: Setting, handler: &Handler) -> Result<(Option<Output>, Output)> {
    let signature = || {
        // The place of any other pattern has a name that no program can write.
        let name = |own: &Pattern| {
            if let Pattern::Name(name) = own { Segment::Name(name.text.clone()) } else { Segment::Next }
        };
        let parameter = |pattern| Parameter { path: [name(pattern)].into(), input: true, weak: false, output: false };
        Signature {
            parameters: handler.parameters.iter().map(parameter).collect(),
            plain: handler.parameters.len() as u32,
            ..Signature::default()
        }
    };
    let span = handler.name.span;
    let compile = |body: &dyn Fn(&mut Compiler) -> Result<Option<u32>>| {
        let mut output = Compiler::twice(setting, Symbols::with_parameters(CodeKind::Member, &signature()), |this| {
            this.code.signature = Signature { single: body(this)?, ..signature() };
            this.emit(Op::Return, span);
            Ok(())
        })?;
        output.code.title =
            Some(format!("the handler `{}` of {}", handler.name.text, setting.class.map_or("", |class| &class.name)));
        output.code.message = Some(handler.name.text.clone());
        Ok(output)
    };
    let shapes =
        || (1..).zip(&handler.parameters).filter(|(_, it)| matches!(it, Pattern::Constant(_) | Pattern::Parts(_)));
    let take_apart = |this: &mut Compiler, register, pattern| {
        let mut found = Vec::new();
        let misses = this.test_shape(register, pattern, span, &mut found)?;
        this.names.scoped.extend(found.into_iter().map(|(name, register)| (name.text.clone(), register)));
        Ok::<_, classes::Diagnostic>(misses)
    };
    let test = |this: &mut Compiler| {
        let (verdict, mut refusals) = (this.temporary(), Vec::new());
        this.emit(Op::Bool { dst: verdict, value: false }, span);
        for (register, pattern) in shapes() {
            refusals.extend(take_apart(this, register, pattern)?);
        }
        if let Some(guard) = &handler.guard {
            refusals.extend(this.jump_if(guard, false)?);
        }
        this.emit(Op::Bool { dst: verdict, value: true }, span);
        this.land(refusals);
        Ok(Some(verdict))
    };
    let body = |this: &mut Compiler| {
        for (register, pattern) in shapes().filter(|(_, it)| matches!(it, Pattern::Parts(_))) {
            let misses = take_apart(this, register, pattern)?;
            this.exits.extend(misses);
        }
        this.block(&handler.body)?;
        this.land_exits();
        Ok(None)
    };
    let test = (handler.guard.is_some() || shapes().next().is_some()).then(|| compile(&test)).transpose()?;
    Ok((test, compile(&body)?))
}

impl Compiler<'_> {
    pub(super) fn act(&mut self, op: ActorOp, span: Span) {
        self.code.constant = false;
        self.emit(Op::Act(op), span);
    }

    pub(super) fn send(&mut self, message: &Call, after: Option<&Expression>, span: Span) -> Result<()> {
        let receiver = self.temporary();
        message.receiver.iter().try_for_each(|actor| self.receiver(actor, receiver, false))?;
        for argument in &message.arguments {
            let dst = self.temporary();
            match argument {
                Some(argument) => self.evaluate_copy(argument, dst)?,
                None => drop(self.emit(Op::Nil { dst }, span)),
            }
        }
        let delay = self.temporary();
        after.iter().try_for_each(|after| self.evaluate(after, delay))?;
        let site = SendSite {
            name: message.name.text.clone(),
            count: message.arguments.len() as u32,
            is_delayed: after.is_some(),
            span,
        };
        let site = add(&mut self.code.sends, Arc::new(site));
        self.code.constant = false;
        self.emit_on(
            Op::Act(ActorOp::Send { receiver, site }),
            span,
            [message.receiver.as_ref().map_or(span, |actor| actor.span); 2],
        );
        Ok(())
    }

    pub(super) fn change_class(&mut self, class: &ClassName, amendments: &[Amendment], span: Span) -> Result<()> {
        let (catalog, first) = (self.setting.catalog, self.top);
        let class = catalog.resolve(self.setting.scope, class)?;
        let paths = super::expr::amended_parts(catalog.class(class), amendments)?;
        for Amendment { how, value, .. } in amendments {
            let dst = self.temporary();
            self.evaluate_for(*how, value, dst)?;
        }
        let amendments = paths.into_iter().zip(amendments).map(|(path, own)| (path.segments, own.how)).collect();
        let site = add(&mut self.code.becomes, Arc::new(BecomeSite { class, amendments }));
        self.act(ActorOp::Become { site, first }, span);
        Ok(())
    }

    pub(super) fn wait(&mut self, length: &Expression, span: Span) -> Result<()> {
        let time = self.temporary();
        self.evaluate(length, time).map(|()| self.act(ActorOp::Wait { time }, span))
    }

    pub(super) fn await_condition(&mut self, condition: &Expression, span: Span) -> Result<()> {
        let to = self.here();
        self.act(ActorOp::Track, span);
        self.is_awaiting = true;
        let holds = self.jump_if(condition, true)?;
        self.is_awaiting = false;
        self.act(ActorOp::Await { to, free: self.top }, span);
        self.land(holds);
        self.act(ActorOp::Untrack, span);
        Ok(())
    }

    pub(super) fn grab(&mut self, locks: &[Expression], body: &[Statement], span: Span) -> Result<()> {
        let head = Span { end: locks.last().map_or(span.end, |last| last.span.end), ..span };
        self.scoped(|this| {
            let first = this.top;
            for lock in locks {
                let dst = this.temporary();
                this.receiver(lock, dst, false)?;
            }
            this.act(ActorOp::Grab { first, count: locks.len() as u32 }, head);
            Ok(())
        })?;
        self.grabs += 1;
        self.block(body)?;
        self.grabs -= 1;
        self.act(ActorOp::Release, head);
        Ok(())
    }
}
