//! Functions as values, which capture the variables that they read.

use super::names::{CodeKind, Symbols};
use super::pattern::pattern_names;
use super::{Compiler, Output, Result, Setting, add};
use crate::code::{Code, Op, Parameter, Reg, Signature};
use classes::Span;
use classes::ast::{Expression, ExpressionKind, Name, New, Path, Segment, Text};
use std::sync::Arc;

/// A name that an expression uses and does not bind.
pub(super) struct FreeName {
    pub path: Path,
    /// Whether it is called, or receives a call, and so need not be a variable.
    pub is_called: bool,
}

/// In written order, with repeats. The names in `bound` are not free.
pub(super) fn free_names(expr: &Expression, bound: &[Text]) -> Vec<FreeName> {
    let mut finder = FreeNames { bound: bound.to_vec(), found: Vec::new() };
    finder.within(pattern_names(expr), |finder| finder.expression(expr));
    finder.found
}

struct FreeNames {
    bound: Vec<Text>,
    found: Vec<FreeName>,
}

impl FreeNames {
    fn within(&mut self, names: Vec<Name>, work: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        self.bound.extend(names.into_iter().map(|name| name.text));
        work(self);
        self.bound.truncate(outer);
    }

    fn note(&mut self, path: Path, is_called: bool) {
        if !matches!(&path.segments[0], Segment::Name(name) if self.bound.contains(name)) {
            self.found.push(FreeName { path, is_called });
        }
    }

    fn expression(&mut self, expr: &Expression) {
        match &expr.kind {
            _ if let Some(path) = expr.as_path() => self.note(path, false),
            ExpressionKind::Call(call) => {
                let callee = call.receiver.clone().unwrap_or_else(|| call.name.to_expr());
                match callee.as_path() {
                    Some(path) => self.note(path, true),
                    None => self.expression(&callee),
                }
                let is_test = call.receiver.is_none() && matches!(&*call.name.text, "isa" | "satisfies");
                for (position, argument) in call.arguments.iter().flatten().enumerate().filter(|_| !call.takes_goals())
                {
                    match argument.as_path().filter(|_| is_test && position == 1) {
                        Some(class) => self.note(class, true),
                        None => self.expression(argument),
                    }
                }
            }
            ExpressionKind::New(new) if let New::Function { parameters, body } = &**new => {
                self.within([parameters.clone(), pattern_names(body)].concat(), |this| this.expression(body));
            }
            ExpressionKind::Comprehension(list) => self.within(Vec::new(), |this| {
                for range in &list.ranges {
                    range.for_each_operand(&mut |bound| this.expression(bound));
                    this.bound.push(range.variable.text.clone());
                }
                let parts = || list.filter.iter().chain([&list.value]);
                this.bound.extend(parts().flat_map(pattern_names).map(|name| name.text));
                parts().for_each(|part| this.expression(part));
            }),
            _ => expr.for_each_operand(&mut |operand| self.expression(operand)),
        }
    }
}

/// Code that takes these inputs, and starts by loading what it has captured. `body` gives the register of its result.
pub(super) fn capturing<'c>(
    setting: Setting<'c>,
    kind: CodeKind,
    (inputs, captures): (&[Name], &[Path]),
    span: Span,
    body: impl Fn(&mut Compiler<'c>) -> Result<Option<Reg>>,
) -> Result<Output> {
    let signature = || {
        let input = |name: &Name| Parameter {
            path: [Segment::Name(name.text.clone())].into(),
            input: true,
            weak: false,
            output: false,
        };
        Signature { parameters: inputs.iter().map(input).collect(), plain: inputs.len() as u32, ..Signature::default() }
    };
    let mut names = Symbols::with_parameters(kind, &signature());
    let registers: Vec<_> = captures.iter().map(|path| names.capture(&path.segments)).collect();
    let mut output = Compiler::twice(setting, names, |this| {
        (0..).zip(&registers).for_each(|(position, &dst)| _ = this.emit(Op::Captured { dst, position }, span));
        this.code.signature = Signature { single: body(this)?, ..signature() };
        this.land_exits();
        this.emit(Op::Return, span);
        Ok(())
    })?;
    output.code.captures = captures.to_vec();
    Ok(output)
}

impl Compiler<'_> {
    /// Evaluates an expression that is all of its code, and returns the register of its value.
    pub(super) fn result(&mut self, expr: &Expression) -> Result<Option<Reg>> {
        let dst = self.temporary();
        self.localize_patterns(expr);
        self.evaluate_copy(expr, dst).map(|()| Some(dst))
    }

    /// The variables and parameters behind those of the free names that are `wanted`, each once.
    pub(super) fn captures(&self, names: Vec<FreeName>, wanted: impl Fn(&Text, &FreeName) -> bool) -> Vec<Path> {
        let mut paths: Vec<Path> = Vec::new();
        for name in names {
            let segments = &name.path.segments;
            let (is_wanted, is_scoped) = match &segments[0] {
                Segment::Name(root) => (wanted(root, &name), self.names.scoped_register(root).is_some()),
                _ => (self.names.parameter(segments).is_some(), false),
            };
            let length = self.names.parameter(segments).filter(|_| !is_scoped).map_or(1, |(length, _)| length);
            if is_wanted && paths.iter().all(|path| path.segments[..] != segments[..length]) {
                paths.push(Path { segments: segments[..length].into(), span: name.path.span });
            }
        }
        paths
    }

    /// Loads them into the next temporaries, and returns the first.
    pub(super) fn load_captures(&mut self, captures: &[Path], copies: bool) -> Result<Reg> {
        let first = self.top;
        for value in captures.iter().map(Path::to_expr) {
            let dst = self.temporary();
            if copies { self.evaluate_copy(&value, dst)? } else { self.evaluate(&value, dst)? }
        }
        Ok(first)
    }

    /// Returns the instruction that puts `fun(parameters) = body` in `dst`.
    pub(super) fn function(&mut self, parameters: &[Name], body: &Expression, dst: Reg, span: Span) -> Result<Op> {
        let bound: Vec<_> = parameters.iter().map(|name| name.text.clone()).collect();
        let is_variable = |name: &Text| {
            let is_global = self.names.are_global() && self.setting.engine.is_set(name);
            self.names.binds(name) || self.is_member(name) || is_global || self.shared(name).is_some()
        };
        let captures = self.captures(free_names(body, &bound), |root, name| match &**root {
            "pi" if self.is_predefined(root) => false,
            "self" => true,
            _ => !name.is_called || is_variable(root),
        });
        let first = self.load_captures(&captures, true)?;
        if self.first_pass {
            return Ok(Op::Nil { dst });
        }
        let setting = Setting { class: None, ..self.setting };
        let output = capturing(setting, CodeKind::Procedure, (parameters, &captures), span, |this| this.result(body))?;
        self.warnings.extend(output.warnings);
        let head = parameters.iter().map(|name| &*name.text).collect::<Vec<_>>().join(", ");
        let code = Code { title: Some(format!("the function `fun({head})`")), source: Some(span), ..output.code };
        Ok(Op::NewProg { dst, code: add(&mut self.code.codes, Arc::new(code)), first })
    }
}
