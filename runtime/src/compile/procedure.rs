//! Whole texts: main programs, `prog` objects, relations and initializations.

use super::names::{CodeKind, Place, Symbols};
use super::{Compiler, Output, Result, Setting, add};
use crate::code::{Access, Op, Parameter, Signature, THIS};
use classes::ast::{Assignment, Body, Expression, Procedure, Statement, SubtaskSpec};
use classes::{Diagnostic, Init, Law, LawKind, Span};
use plans::program::parameters;
use std::sync::Arc;

/// Where the parameters of a relation live while it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Passing {
    /// In registers, as a step of a plan.
    Step,
    /// In the receiver, as a step of a plan that needs one; the plan supplies the subtasks.
    StepOnObject,
    /// In the receiver, when it is called by name.
    Explicit,
}

fn signature(subtasks: usize, parameters: Vec<Parameter>) -> Signature {
    let plain = parameters.iter().take_while(|parameter| !parameter.weak && !parameter.output).count();
    let mut signature = Signature { subtasks: subtasks as u32, parameters, plain: 0, single: None };
    signature.plain = if subtasks == 0 { plain as u32 } else { 0 };
    let results: Vec<_> = signature.registers().filter(|(_, p)| p.weak || p.output).collect();
    signature.single = match results[..] {
        [(register, parameter)] if !parameter.weak => Some(register),
        _ => None,
    };
    signature
}

fn signature_of(procedure: &Procedure) -> Signature {
    signature(procedure.subtasks.len(), parameters(&procedure.inputs, &procedure.weak, &procedure.outputs))
}

/// A main program or a REPL entry. Its registers are the globals, and then its temporaries.
pub(crate) fn main(setting: Setting, statements: &[Statement], interactive: bool) -> Result<Output> {
    Compiler::twice(setting, Symbols::new(CodeKind::Main), |this| {
        let globals = setting.engine.global_count();
        (this.code.variables, this.code.registers, this.top) = (globals, globals, globals);
        this.is_live = interactive || setting.engine.has_declarations(super::live::has_declarations(statements));
        if interactive {
            this.entry(statements)?
        } else {
            this.block(statements)?
        }
        for (name, _) in this.names.variables.iter().filter(|(_, variable)| variable.set) {
            setting.engine.mark_set(name);
        }
        this.land_exits();
        this.code.ops.push(Op::Return);
        Ok(())
    })
}

pub(super) fn prog(setting: Setting, procedure: &Procedure) -> Result<Output> {
    let independent = |subtask: &SubtaskSpec| {
        let help = "name a class, as in `[Class |- a -> b]`, or make it a relation of one".to_owned();
        let dependent =
            || Diagnostic::error("a prog has no object to solve a subtask on", subtask.span).with_help(help);
        Ok((setting.catalog.resolve(setting.scope, subtask.class.as_ref().ok_or_else(dependent)?)?, subtask.clone()))
    };
    let independents = procedure.subtasks.iter().map(independent).collect::<Result<Vec<_>>>()?;
    if matches!(procedure.body, Body::Synthesized) {
        return Err(Diagnostic::error("only a relation of a class can be `{spec}`", procedure.span));
    }
    let signature = signature_of(procedure);
    let names = Symbols::with_parameters(CodeKind::Procedure, &signature);
    let mut output = Compiler::twice(Setting { class: None, ..setting }, names, |this| {
        for (subtask, (_, spec)) in (0..).zip(&independents) {
            this.code.constant = false;
            this.emit(Op::Independent { dst: 1 + subtask, subtask }, spec.span);
        }
        this.program(procedure)?;
        this.emit(Op::Return, procedure.span);
        Ok(())
    })?;
    output.code.signature = signature;
    output.code.independents = independents;
    output.code.title = Some(format!("the prog `{}`", setting.catalog.sources().text(procedure.span).trim()));
    Ok(output)
}

/// A `fun`, as the prog that assigns its body to its only output.
pub(crate) fn fun(setting: Setting, fun: &classes::Fun) -> Result<Output> {
    use classes::ast::{Path, Segment, StatementKind};
    let (span, path) = (fun.body.span, |name, span| Path { segments: [Segment::Name(name)].into(), span });
    let result = path("its result".into(), span);
    let kind = StatementKind::Assign { target: result.to_expr(), how: Assignment::Copy, value: fun.body.clone() };
    let procedure = Procedure {
        subtasks: Vec::new(),
        inputs: fun.parameters.iter().map(|name| path(name.text.clone(), name.span)).collect(),
        weak: Vec::new(),
        outputs: vec![result],
        body: Body::Program(vec![Statement { kind, span }]),
        span,
    };
    let mut output = prog(setting, &procedure)?;
    output.code.title = Some(format!("the function `{}`", fun.name.text));
    Ok(output)
}

/// A programmed or `{spec}` relation, or an equation that is called by name.
pub(crate) fn relation(setting: Setting, law: &Arc<Law>, passing: Passing) -> Result<Output> {
    let signature = match &law.kind {
        LawKind::Procedure(procedure, _) => signature_of(procedure),
        LawKind::Constraint(..) => return Err(Diagnostic::error("a constraint cannot be called", law.span)),
        LawKind::Connection(_) => return Err(Diagnostic::error("a `connect` cannot be called", law.span)),
        LawKind::Indexed => {
            return Err(Diagnostic::error("a law over the elements of arrays cannot be called", law.span));
        }
        LawKind::Equation(..) | LawKind::Equivalence => signature(0, parameters(&[], &law.operands, &[])),
    };
    let on_object = passing != Passing::Step;
    let names = Symbols::with_parameters(if on_object { CodeKind::Method } else { CodeKind::Procedure }, &signature);
    let mut output = Compiler::twice(setting, names, |this| {
        if on_object {
            this.store_arguments(&signature, law.span)?;
        }
        this.relation_body(law, &signature, passing)?;
        if on_object {
            for (dst, parameter) in signature.registers().filter(|(_, p)| p.weak || p.output) {
                let place = Place::along(THIS, &parameter.path, law.span);
                this.scoped(|this| this.fetch(&place, Access::Read, Some(dst)))?;
            }
        }
        this.emit(Op::Return, law.span);
        Ok(())
    })?;
    let name = law.name.as_deref().unwrap_or_else(|| setting.catalog.sources().text(law.span).trim());
    let class = setting.class.map_or("", |class| &class.name);
    output.code.title = Some(format!("the relation `{name}` of {class}"));
    output.code.signature = signature;
    output.code.law = Some(law.clone());
    Ok(output)
}

/// An expression that stands alone, and sees no variables.
pub(crate) fn expression(setting: Setting, expr: &Expression) -> Result<Output> {
    let mut output = Compiler::twice(setting, Symbols::new(CodeKind::Procedure), |this| {
        let result = this.temporary();
        this.evaluate(expr, result)?;
        this.emit(Op::Return, expr.span);
        this.code.signature.single = Some(result);
        Ok(())
    })?;
    output.code.title = Some("a value".to_owned());
    Ok(output)
}

pub(crate) fn init(setting: Setting, init: &Init) -> Result<Output> {
    let span = init.value.span;
    let mut output = Compiler::twice(setting, Symbols::new(CodeKind::Member), |this| {
        let src = this.temporary();
        this.evaluate_for(init.how, &init.value, src)?;
        this.store(&Place::along(THIS, &init.target, span), init.how, src, span)?;
        this.emit(Op::Return, span);
        Ok(())
    })?;
    output.code.title = setting.class.map(|class| format!("an initialization of {}", class.name));
    Ok(output)
}

impl Compiler<'_> {
    pub(super) fn land_exits(&mut self) {
        let exits = std::mem::take(&mut self.exits);
        self.land(exits);
    }

    fn program(&mut self, procedure: &Procedure) -> Result<()> {
        self.subtasks = procedure.subtasks.iter().map(|task| parameters(&task.inputs, &[], &task.outputs)).collect();
        match &procedure.body {
            Body::Program(statements) => self.block(statements)?,
            Body::Foreign(name) => {
                let site = add(&mut self.code.texts, name.text.clone());
                self.emit(Op::Foreign { name: site }, name.span);
            }
            Body::Synthesized => {}
        }
        self.land_exits();
        Ok(())
    }

    /// An argument that is missing or `nil` leaves the receiver's own value in place.
    fn store_arguments(&mut self, signature: &Signature, span: Span) -> Result<()> {
        for (src, parameter) in signature.registers().filter(|(_, p)| p.input || p.weak) {
            let skip = self.emit(Op::JumpIfNil { when: true, test: src, to: 0 }, span);
            self.emit(Op::Copy { dst: src, src }, span);
            self.store(&Place::along(THIS, &parameter.path, span), Assignment::Copy, src, span)?;
            self.land([skip]);
        }
        Ok(())
    }

    fn relation_body(&mut self, law: &Law, signature: &Signature, passing: Passing) -> Result<()> {
        let span = law.span;
        let base = self.temporary();
        let LawKind::Procedure(procedure, _) = &law.kind else {
            if matches!(law.kind, LawKind::Equation(..)) {
                self.emit(Op::Rearrange { base }, span);
            }
            return Ok(());
        };
        let is_program = matches!(procedure.body, Body::Program(_));
        let synthesized = matches!(procedure.body, Body::Synthesized);
        if passing == Passing::Explicit && (synthesized || signature.subtasks > 0) {
            self.emit(Op::Synthesize { base }, span);
        }
        // The other kinds of body work on registers wherever the parameters live.
        let through_registers = passing != Passing::Step && !is_program;
        let places = || signature.registers().map(|(register, p)| (register, p, Place::along(THIS, &p.path, span)));
        for (register, _, place) in places().filter(|(_, p, _)| through_registers && (p.input || p.weak)) {
            self.scoped(|this| this.fetch(&place, Access::Read, Some(register)))?;
        }
        if synthesized {
            self.emit(Op::Subtask { holes: 0, subtask: base, base: THIS, is_trial: false }, span);
        }
        if passing == Passing::Explicit && is_program {
            self.code.has_shared_parameters = !signature.parameters.is_empty();
            self.outputs
                .extend(signature.registers().filter(|(_, p)| !p.input && !p.weak).map(|(register, _)| register));
        }
        self.program(procedure)?;
        for (register, _, place) in places().filter(|(_, p, _)| through_registers && (p.output || p.weak)) {
            self.store(&place, Assignment::Copy, register, span)?;
        }
        if passing == Passing::Explicit && signature.parameters.iter().any(|p| p.output && !p.input && !p.weak) {
            self.emit(Op::Record { synthesized: synthesized || signature.subtasks > 0 }, span);
        }
        Ok(())
    }
}
