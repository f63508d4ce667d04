//! Calls of relations, `prog` objects, subtasks and standard functions.

use super::names::{CodeKind, Suffix, dotted, split};
use super::{Compiler, Result, add};
use crate::builtins::Builtin;
use crate::code::{Access, Aim, CallSite, Goal, Op, Reg, Site, THIS};
use classes::ast::{Argument, Assignment, Call, Expression, ExpressionKind, New, Segment, Text};
use classes::{ClassId, Diagnostic, Span, Type};

impl Compiler<'_> {
    /// Compiles a call; with no `dst` it is a statement.
    pub(super) fn call(&mut self, call: &Call, span: Span, dst: Option<Reg>) -> Result<()> {
        self.call_reporting(call, span, dst, dst.is_none())
    }

    /// A call in the REPL, whose value is shown and whose failure is explained.
    pub(super) fn shown_call(&mut self, call: &Call, span: Span, dst: Reg) -> Result<()> {
        self.call_reporting(call, span, Some(dst), true)
    }

    fn call_reporting(&mut self, call: &Call, span: Span, dst: Option<Reg>, warns: bool) -> Result<()> {
        let (name, setting) = (&call.name.text, self.setting);
        if call.receiver.is_none()
            && let Some(fun) = setting.catalog.fun(setting.scope, name, call.name.span)?
        {
            if !self.names.binds(name) && !self.self_has_procedure(name) {
                fun.check_count(call.arguments.len(), span)?;
            }
        } else if let Some(function) = self.standard(call) {
            return self.builtin(function, call, span, dst);
        }
        self.code.constant = false;
        if self.may_be_relation(&call.name.text) {
            self.doubt_order(call, span);
        }
        // The result comes back in `base`, which can be `dst` if that is the newest temporary.
        let newest = dst.filter(|&dst| dst + 1 == self.top && dst >= self.code.variables);
        let base = newest.unwrap_or_else(|| self.temporary());
        let site = self.call_site(call);
        match &call.receiver {
            Some(receiver) => self.receiver(receiver, base, true)?,
            None if self.is_common(call) => {
                self.uses_self();
                self.emit(Op::Move { dst: base, src: THIS }, span);
            }
            None if self.called_global(call, site).is_some() => {}
            None => self.callee(call, site, base)?,
        }
        if self.is_common(call) {
            let overridden = self.may_be_relation(&call.name.text);
            let own = overridden.then(|| self.emit(Op::JumpIfRelation { object: base, call: site, to: 0 }, span));
            match self.common(call, base, span, warns) {
                Err(_) if overridden => {}
                outcome => outcome?,
            }
            if overridden {
                let done = self.emit(Op::Jump { to: 0 }, span);
                self.land(own);
                self.invoke(call, site, base, span)?;
                self.land([done]);
            }
        } else {
            self.invoke(call, site, base, span)?;
        }
        if let Some(dst) = dst.filter(|&dst| dst != base) {
            self.emit(Op::Shift { dst, src: base }, span);
        }
        Ok(())
    }

    /// The standard function that the call means, unless something may hide it.
    fn standard(&self, call: &Call) -> Option<Builtin> {
        let name = &call.name.text;
        let hidden = self.names.binds(name) || self.self_has_procedure(name) || self.may_be_global_prog(name);
        Builtin::named(name).filter(|_| call.receiver.is_none() && !hidden && self.fun(&call.name).is_none())
    }

    fn fun(&self, name: &classes::ast::Name) -> Option<std::sync::Arc<classes::Fun>> {
        self.setting.catalog.fun(self.setting.scope, &name.text, name.span).ok()?.cloned()
    }

    pub(super) fn gives_fresh_value(&self, call: &Call) -> bool {
        self.standard(call).is_some_and(Builtin::gives_fresh_value)
    }

    fn self_has_procedure(&self, name: &str) -> bool {
        self.setting.class.is_some_and(|class| {
            class.law(name).is_some() || class.member(name).is_some_and(|at| class.members[at].class == Type::Prog)
        })
    }

    /// A class's calls of settled functions are safe from the main program's variables.
    fn may_be_global_prog(&self, name: &Text) -> bool {
        self.setting.engine.is_set(name) && (self.setting.class.is_none() || !Builtin::is_settled(name))
    }

    /// Whether it is a call of one of the relations that every object has.
    fn is_common(&self, call: &Call) -> bool {
        match &*call.name.text {
            "compute" | "produce" => call.receiver.is_some() || self.setting.class.is_some(),
            "why" | "minimize" | "maximize" | "recompute" => call.receiver.is_some(),
            _ => false,
        }
    }

    fn may_be_relation(&mut self, name: &Text) -> bool {
        let super::Setting { catalog, scope, .. } = self.setting;
        let look = || catalog.classes(scope, true).into_iter().any(|class| catalog.class(class).law(name).is_some());
        *self.overridden.entry(name.clone()).or_insert_with(look)
    }

    fn common(&mut self, call: &Call, base: Reg, span: Span, warns: bool) -> Result<()> {
        let name = &*call.name.text;
        let object = [call.receiver.as_ref().map_or(span, |receiver| receiver.span); 2];
        let path = |argument: &Argument| {
            let at = argument.as_ref().map_or(span, |argument| argument.span);
            let message = || Diagnostic::error(format!("`{name}` takes the names of components"), at);
            argument.as_ref().and_then(super::names::goal_path).ok_or_else(message)
        };
        let paths = call.arguments.iter().map(path).collect::<Result<Vec<_>>>()?;
        let aim = match (name, paths.len()) {
            ("why", 0) => {
                self.emit_on(Op::Why { dst: base, object: base }, span, object);
                return Ok(());
            }
            ("why", _) => return Err(Diagnostic::error("`why` takes no arguments", span)),
            ("compute", _) => Aim::Compute,
            ("produce", _) => Aim::Produce,
            ("recompute", 1..) => Aim::Recompute,
            ("minimize", 1) => Aim::Minimize,
            ("maximize", 1) => Aim::Maximize,
            _ => return Err(Diagnostic::error(format!("`{name}` takes the name of one component"), span)),
        };
        let goal = add(&mut self.code.goals, Goal::new(aim, paths, warns));
        self.emit_on(Op::Compute { base, goal }, span, object);
        Ok(())
    }

    fn call_site(&mut self, call: &Call) -> Site {
        let is_value = |argument: &Argument| argument.as_ref().is_some_and(|argument| !self.is_assignable(argument));
        let values = (0..).zip(&call.arguments).filter(|(_, argument)| is_value(argument)).map(|(at, _)| at).collect();
        let mut site = self.lookup(&call.name.text, call.receiver.is_none());
        site.values = values;
        site.fun = self.fun(&call.name).filter(|_| call.receiver.is_none());
        site.global = site.global.filter(|_| site.fun.is_none());
        add(&mut self.code.calls, site)
    }

    fn lookup(&mut self, name: &Text, free: bool) -> CallSite {
        if free {
            self.code.free_names.push(name.clone());
        }
        let builtin = Builtin::named(name).filter(|_| free);
        let sees_globals = free && (self.setting.class.is_none() || !Builtin::is_settled(name));
        CallSite {
            name: name.clone(),
            has_receiver: !free,
            has_this: self.setting.class.is_some(),
            global: sees_globals.then(|| self.setting.engine.global(name)),
            is_addressee: false,
            builtin,
            fun: None,
            values: Box::default(),
        }
    }

    /// The variable of the main program that a call names, where the call can load it by itself.
    fn called_global(&self, call: &Call, site: Site) -> Option<Reg> {
        let is_plain =
            call.receiver.is_none() && self.setting.class.is_none() && call.arguments.len() < u64::BITS as usize;
        let is_local = self.names.binds(&call.name.text) && self.names.kind != CodeKind::Main;
        self.code.calls[site as usize].global.filter(|_| is_plain && !is_local)
    }

    /// Loads the likeliest meaning of a called name; the call looks further if that is no `prog`.
    fn callee(&mut self, call: &Call, site: Site, base: Reg) -> Result<()> {
        let (name, span) = (&call.name.text, call.name.span);
        if self.names.binds(name) {
            return self.evaluate(&Expression { kind: ExpressionKind::Name(Segment::Name(name.clone())), span }, base);
        }
        match self.code.calls[site as usize].global {
            Some(global) if self.setting.class.is_none() => self.emit(Op::Global { dst: base, global }, span),
            _ => self.emit(Op::Nil { dst: base }, span),
        };
        Ok(())
    }

    /// A receiver is a local, a component of `self`, a global, or, for a call, which `changes` it, a class.
    pub(super) fn receiver(&mut self, receiver: &Expression, base: Reg, changes: bool) -> Result<()> {
        self.scoped(|this| {
            let (root, suffixes) = split(receiver);
            let place = match &root.kind {
                ExpressionKind::Name(Segment::Name(name)) if !this.names.binds(name) && &**name != "self" => {
                    if let Some(class) = this.receiving_class(receiver, name).filter(|_| changes) {
                        this.emit(Op::NewObject { dst: base, class }, receiver.span);
                        return Ok(());
                    }
                    if this.names.are_global() || this.is_member(name) {
                        this.place(receiver, false)?
                    } else {
                        let global = Some(this.setting.engine.global(name));
                        let site = CallSite { global, is_addressee: !changes, ..this.lookup(name, true) };
                        let call = add(&mut this.code.calls, site);
                        this.emit(Op::Receiver { dst: base, call }, root.span);
                        super::names::Place { root: base, global: None, root_span: root.span, suffixes }
                    }
                }
                _ => this.place(receiver, false)?,
            };
            if changes {
                this.own(&place);
            }
            let src = this.fetch(&place, if changes { Access::WritePart } else { Access::Read }, Some(base))?;
            if src != base {
                this.emit(Op::Move { dst: base, src }, receiver.span);
            }
            Ok(())
        })
    }

    fn receiving_class(&self, receiver: &Expression, first: &Text) -> Option<ClassId> {
        let super::Setting { engine, catalog, scope, class } = self.setting;
        if engine.is_set(first) || class.is_some_and(|class| class.member(first).is_some()) {
            return None;
        }
        match &dotted(receiver)?[..] {
            [_] => catalog.find(scope, None, first).ok(),
            [_, Segment::Name(name)] => catalog.find(scope, Some(first), name).ok(),
            _ => None,
        }
    }

    fn invoke(&mut self, call: &Call, site: Site, base: Reg, span: Span) -> Result<()> {
        self.arguments(&call.arguments, span)?;
        let callee = [call.receiver.as_ref().map_or(call.name.span, |receiver| receiver.span); 2];
        let op = match (self.called_global(call, site), call.arguments.len()) {
            (Some(global), count) => Op::CallGlobal { base, count: count as u8, call: site, global },
            (None, count) => Op::Call { base, count: count as u32, call: site },
        };
        self.emit_on(op, span, callee);
        for (position, argument) in (0..).zip(&call.arguments) {
            if let Some(argument) = argument.as_ref().filter(|argument| self.is_assignable(argument)) {
                let skip = self.emit(Op::JumpUnlessOutput { position, to: 0 }, span);
                self.give_back(argument, base + 1 + position)?;
                self.land([skip]);
            }
        }
        Ok(())
    }

    fn arguments(&mut self, arguments: &[Argument], span: Span) -> Result<()> {
        for argument in arguments {
            let dst = self.temporary();
            match argument {
                Some(argument) => self.evaluate(argument, dst)?,
                None => drop(self.emit(Op::Nil { dst }, span)),
            }
        }
        Ok(())
    }

    /// Assigns an output to the argument that stood for it.
    fn give_back(&mut self, argument: &Expression, src: Reg) -> Result<()> {
        self.scoped(|this| {
            let place = this.place(argument, true)?;
            this.emit(Op::Take { dst: src, src }, argument.span);
            this.store(&place, Assignment::Copy, src, argument.span)
        })
    }

    pub(super) fn subtask_call(
        &mut self,
        number: u32,
        arguments: &[Argument],
        is_trial: bool,
        span: Span,
    ) -> Result<()> {
        let Some(roles) = (number as usize).checked_sub(1).and_then(|at| self.subtasks.get(at)).cloned() else {
            let message = match self.subtasks.len() {
                0 => "there is no subtask here".to_owned(),
                count => format!("there is no subtask {number}: the specification has {count}"),
            };
            return Err(Diagnostic::error(message, span));
        };
        if arguments.len() > roles.len() {
            let message = format!("subtask {number} has {} parameters, not {}", roles.len(), arguments.len());
            return Err(Diagnostic::error(message, span));
        }
        let is_left_out = |at: &usize| roles[*at].input && arguments.get(*at).is_none_or(Option::is_none);
        let holes = (0..roles.len().min(u16::BITS as usize)).filter(is_left_out).map(|at| 1 << at).sum();
        let base = self.temporary();
        for (position, role) in roles.iter().enumerate() {
            let dst = self.temporary();
            match arguments.get(position).and_then(Option::as_ref) {
                Some(argument) if role.input => self.evaluate(argument, dst)?,
                _ if role.input => drop(self.emit(Op::Nil { dst }, span)),
                _ => {}
            }
        }
        self.emit(Op::Subtask { holes, subtask: number, base, is_trial }, span);
        for ((src, argument), role) in (base + 1..).zip(arguments).zip(&roles) {
            match argument {
                Some(argument) if role.output && self.is_assignable(argument) => self.give_back(argument, src)?,
                Some(argument) if !role.input => {
                    return Err(Diagnostic::error("an output of a subtask needs a name to go to", argument.span));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Loads an array that is to be changed in place; one is made where there is none.
    fn changeable(&mut self, expr: &Expression, dst: Reg) -> Result<()> {
        let place = self.place(expr, true)?;
        self.warn_of_lost_write(&place);
        self.own(&place);
        if place.suffixes.first().is_none_or(|suffix| matches!(suffix, Suffix::Index(..))) {
            self.concretize(&place, expr.span);
        }
        self.assigned(place.global, false, expr.span);
        let src = self.fetch(&place, Access::WritePart, Some(dst))?;
        if src != dst {
            self.emit(Op::Move { dst, src }, expr.span);
        }
        Ok(())
    }

    fn builtin(&mut self, function: Builtin, call: &Call, span: Span, dst: Option<Reg>) -> Result<()> {
        if self.class_test(call, span, dst)? {
            return Ok(());
        }
        function.check_count(call.arguments.len()).map_err(|message| {
            let takes_the_rest = |kind: &ExpressionKind| matches!(kind, ExpressionKind::New(new) if matches!(&**new, New::Object { amendments, .. } if amendments.len() > 1));
            let help = call.arguments.last().and_then(Option::as_ref).filter(|last| takes_the_rest(&last.kind));
            Diagnostic::error(message, span).with_help(help.map(|_| "`new` takes all the values after it: put it in brackets".to_owned()))
        })?;
        self.code.constant &= function.is_pure();
        let linkable = function.takes_names().then(|| self.linkable(function, &call.arguments)).transpose()?;
        let arguments = linkable.as_deref().unwrap_or(&call.arguments);
        let first = match arguments {
            [Some(changed), rest @ ..] if function.changes_its_argument() && super::expr::is_place(changed) => {
                let first = self.temporary();
                self.scoped(|this| this.changeable(changed, first))?;
                self.arguments(rest, span).map(|()| first)?
            }
            [Some(only)] => self.operand(only)?,
            arguments => {
                let first = self.top;
                self.arguments(arguments, span)?;
                first
            }
        };
        if function.takes_names() {
            self.pass_links(function, arguments)?;
        }
        let dst = dst.unwrap_or_else(|| self.temporary());
        self.emit(Op::Builtin { function, dst, first, count: call.arguments.len() as u32 }, span);
        Ok(())
    }
}
