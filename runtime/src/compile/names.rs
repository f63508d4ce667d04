//! What names mean, and the code that reads and writes what they name.

use super::{Compiler, Result};
use crate::code::{Access, Op, Reg, THIS};
use classes::ast::{Assignment, Expression, ExpressionKind, Segment, Text};
use classes::{Diagnostic, Span};
use hashbrown::HashMap;
use std::borrow::Cow;

/// Of unset variables, in one program.
const MOST_WARNINGS: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CodeKind {
    /// Its variables are the globals.
    Main,
    /// Its variables are the globals too, but it runs in a frame of its own: a definition or a watcher.
    Deferred,
    /// Its parameters are registers.
    Procedure,
    /// Its parameters are the components of `self`.
    Method,
    /// It sees every component of `self`.
    Member,
}

pub(super) struct Symbol {
    pub register: Reg,
    /// Whether anything gives it a value.
    pub set: bool,
    pub first_read: Option<Span>,
    /// Whether its name has been warned of.
    is_doubted: bool,
}

/// The path of a parameter, and its register.
type Bound = (Box<[Segment]>, Reg);

pub(super) struct Symbols {
    pub kind: CodeKind,
    /// Parameters with their registers, by their first segment.
    parameters: HashMap<Segment, Vec<Bound>>,
    /// The registers below this one are those of `self` and the arguments.
    arguments: Reg,
    pub variables: HashMap<Text, Symbol>,
    /// Names that stand for temporaries in a part of the text, innermost last. They hide all others.
    pub scoped: Vec<(Text, Reg)>,
    /// Whether the text changes a part of any value, or shares one.
    pub changes_in_place: bool,
    /// The parameters that an `await` reads.
    awaited: Vec<Reg>,
}

impl Symbols {
    pub fn new(kind: CodeKind) -> Self {
        let (parameters, variables, scoped, changes_in_place, awaited) = Default::default();
        Self { kind, parameters, arguments: 1, variables, scoped, changes_in_place, awaited }
    }

    pub fn with_parameters(kind: CodeKind, signature: &crate::code::Signature) -> Self {
        let mut names = Self { arguments: 1 + signature.arity(), ..Self::new(kind) };
        for (register, parameter) in signature.registers() {
            names.parameters.entry(parameter.path[0].clone()).or_default().push((parameter.path.clone(), register));
        }
        names
    }

    /// Adds a captured value, which is like a further argument. Returns its register.
    pub fn capture(&mut self, path: &[Segment]) -> Reg {
        self.parameters.entry(path[0].clone()).or_default().push((path.into(), self.arguments));
        self.arguments += 1;
        self.arguments - 1
    }

    pub fn scoped_register(&self, name: &Text) -> Option<Reg> {
        self.scoped.iter().rfind(|(own, _)| own == name).map(|(_, register)| *register)
    }

    pub fn register_count(&self) -> Reg {
        self.arguments + if self.kind == CodeKind::Deferred { 0 } else { self.variables.len() as Reg }
    }

    pub fn are_global(&self) -> bool {
        matches!(self.kind, CodeKind::Main | CodeKind::Deferred)
    }

    /// Whether the program itself gives this name a value.
    pub fn binds(&self, name: &Text) -> bool {
        self.parameters.contains_key(&Segment::Name(name.clone()))
            || self.scoped_register(name).is_some()
            || self.variables.get(name).is_some_and(|v| v.set)
    }

    /// The longest parameter that starts `path`: its length and its register.
    pub fn parameter(&self, path: &[Segment]) -> Option<(usize, Reg)> {
        let candidates = self.parameters.get(path.first()?)?.iter();
        candidates.filter(|(name, _)| path.starts_with(name)).map(|(name, register)| (name.len(), *register)).max()
    }
}

#[derive(Clone)]
pub(super) enum Suffix<'e> {
    Field(Segment, Span),
    Index(Cow<'e, Expression>, Span),
}

/// A register, and the way from its value to a part.
#[derive(Clone)]
pub(super) struct Place<'e> {
    pub root: Reg,
    pub root_span: Span,
    pub suffixes: Vec<Suffix<'e>>,
    /// The variable of the main program that `root` is, or has been loaded from.
    pub global: Option<Reg>,
}

impl Place<'_> {
    pub fn along(root: Reg, path: &[Segment], span: Span) -> Self {
        let suffix = |segment: &Segment| match *segment {
            Segment::Index(index) => {
                let kind = ExpressionKind::Number(index.into(), index.to_string().into());
                Suffix::Index(Cow::Owned(Expression { kind, span }), span)
            }
            _ => Suffix::Field(segment.clone(), span),
        };
        Self { root, global: None, root_span: span, suffixes: path.iter().map(suffix).collect() }
    }
}

/// Splits `a.b[i].c` into `a` and its suffixes.
pub(super) fn split(mut expr: &Expression) -> (&Expression, Vec<Suffix<'_>>) {
    let mut suffixes = Vec::new();
    loop {
        expr = match &expr.kind {
            ExpressionKind::Field(object, segment) => {
                suffixes.push(Suffix::Field(segment.clone(), expr.span));
                object
            }
            ExpressionKind::Index(object, index) => {
                suffixes.push(Suffix::Index(Cow::Borrowed(index), expr.span));
                object
            }
            _ => break,
        };
    }
    suffixes.reverse();
    (expr, suffixes)
}

/// The segments of a name that has no index.
pub(super) fn dotted(expr: &Expression) -> Option<Vec<Segment>> {
    let (root, suffixes) = split(expr);
    let path = leading_path(root, &suffixes);
    (path.len() == suffixes.len() + 1).then_some(path)
}

/// The segments of a name whose indices are numerals.
pub(super) fn goal_path(expr: &Expression) -> Option<Vec<Segment>> {
    let (root, suffixes) = split(expr);
    let segment = |suffix| match suffix {
        Suffix::Field(segment, _) => Some(segment),
        Suffix::Index(index, _) => match index.kind {
            ExpressionKind::Number(index, _) if f64::from(index as u32) == index => Some(Segment::Index(index as u32)),
            _ => None,
        },
    };
    dotted(root)?.into_iter().map(Some).chain(suffixes.into_iter().map(segment)).collect()
}

fn leading_path(root: &Expression, suffixes: &[Suffix]) -> Vec<Segment> {
    let ExpressionKind::Name(first) = &root.kind else { return Vec::new() };
    let rest = suffixes.iter().map_while(|suffix| match suffix {
        Suffix::Field(segment, _) => Some(segment),
        Suffix::Index(..) => None,
    });
    [first].into_iter().chain(rest).cloned().collect()
}

impl Compiler<'_> {
    /// Whether `name` means a component of `self` when it is read.
    pub(super) fn is_member(&self, name: &str) -> bool {
        self.names.kind == CodeKind::Member && self.setting.class.is_some_and(|class| class.member(name).is_some())
    }

    /// Whether a value can be assigned to `expr`.
    pub(super) fn is_assignable(&self, expr: &Expression) -> bool {
        match &split(expr).0.kind {
            ExpressionKind::Name(Segment::Name(name)) if matches!(expr.kind, ExpressionKind::Name(_)) => {
                !self.is_predefined(name)
            }
            ExpressionKind::Name(_) => true,
            _ => false,
        }
    }

    pub(super) fn is_predefined(&self, name: &Text) -> bool {
        let predefined =
            &**name == "pi" || &**name == "self" && self.setting.class.is_some() || &**name == "ans" && self.is_entry;

        let is_global = || self.names.are_global() && self.setting.engine.is_set(name);
        predefined && !self.names.binds(name) && !self.is_member(name) && !is_global()
    }

    pub(super) fn variable(&mut self, name: &Text) -> &mut Symbol {
        let (is_global, next, engine) = (self.names.are_global(), self.names.register_count(), self.setting.engine);
        self.names.variables.entry(name.clone()).or_insert_with(|| {
            let register = if is_global { engine.global(name) } else { next };
            Symbol { register, set: false, first_read: None, is_doubted: false }
        })
    }

    /// Resolves a name, a field or an index. `writes` says that it, or a part of it, may be assigned.
    pub(super) fn place<'e>(&mut self, expr: &'e Expression, writes: bool) -> Result<Place<'e>> {
        let (root, mut suffixes) = split(expr);
        let ExpressionKind::Name(first) = &root.kind else {
            return Ok(Place { root: self.operand(root)?, global: None, root_span: root.span, suffixes });
        };
        if let Segment::Name(name) = first
            && let Some(register) = self.names.scoped_register(name)
        {
            return Ok(Place { root: register, global: None, root_span: root.span, suffixes });
        }
        let parameter = self.names.parameter(&leading_path(root, &suffixes));
        let mut global = None;
        let register = match (parameter, first) {
            (Some((length, register)), _) if self.names.kind != CodeKind::Method => {
                suffixes.drain(..length - 1);
                Some(register)
            }
            (Some((_, register)), _) => {
                self.names.awaited.extend(self.is_awaiting.then_some(register));
                None
            }
            (None, Segment::Name(name)) if self.is_member(name) => None,
            (None, Segment::Name(name)) if self.is_predefined(name) && !(writes && suffixes.is_empty()) => {
                Some(self.predefined(name, root.span))
            }
            (None, Segment::Name(name))
                if !self.names.are_global()
                    && let Some(shared) = self.shared(name) =>
            {
                let dst = self.temporary();
                (global, self.code.constant) = (Some(shared), false);
                self.emit(Op::Global { dst, global: shared }, root.span);
                Some(dst)
            }
            (None, Segment::Name(name))
                if let Some(column) = self.column(name, &mut suffixes, writes, root.span)? =>
            {
                Some(column)
            }
            (None, Segment::Name(name)) => {
                let whole = suffixes.first().is_none_or(|suffix| matches!(suffix, Suffix::Index(..)));
                let variable = self.variable(name);
                if writes && whole {
                    variable.set = true;
                } else {
                    variable.first_read.get_or_insert(root.span);
                }
                let mut register = variable.register;
                global = self.names.are_global().then_some(register);
                if let (Some(global), CodeKind::Deferred) = (global, self.names.kind) {
                    register = self.temporary();
                    self.emit(Op::Global { dst: register, global }, root.span);
                }
                Some(register)
            }
            (None, Segment::Element(_)) if self.setting.class.is_some() => None,
            (None, _) => return Err(Diagnostic::error("this row element is not a parameter here", root.span)),
        };
        if register.is_none() {
            self.uses_self();
            suffixes.insert(0, Suffix::Field(first.clone(), root.span));
        }
        Ok(Place { root: register.unwrap_or(THIS), global, root_span: root.span, suffixes })
    }

    /// Loads the column that a name and its first suffix mean, and takes that suffix. A variable hides a table.
    fn column(&mut self, name: &Text, suffixes: &mut Vec<Suffix>, writes: bool, span: Span) -> Result<Option<Reg>> {
        let is_variable = self.names.binds(name) || self.names.are_global() && self.setting.engine.is_set(name);
        let table = self.setting.catalog.table(self.setting.scope, name, span)?.filter(|_| !is_variable);
        let (table, column, span) = match (table, suffixes.first()) {
            (Some(table), Some(Suffix::Field(Segment::Name(column), span))) => (table, column, *span),
            (Some(table), _) if !self.first_pass && !writes => return Err(table.lacks(None, span)),
            _ => return Ok(None),
        };
        // An assignment further on may yet make it a variable.
        if self.first_pass {
            return Ok(Some(self.temporary()));
        }
        if writes {
            return Err(Diagnostic::error(format!("`{name}` is a table, which cannot be changed"), span)
                .with_help(format!("work on a copy, as in `xs := {name}.{column}`")));
        }
        let (dst, column) = (self.temporary(), super::add(&mut self.code.columns, table.column(column, span)?.clone()));
        self.emit(Op::Column { dst, column }, span);
        suffixes.remove(0);
        Ok(Some(dst))
    }

    /// The register of a variable that the main program of this file has declared as `shared`.
    pub(super) fn shared(&self, name: &str) -> Option<Reg> {
        self.setting.engine.shared(name, self.setting.scope)
    }

    /// Whether assigning to a place takes no more than writing its register.
    pub(super) fn is_direct(&self, place: &Place) -> bool {
        place.suffixes.is_empty()
            && place.global.is_none_or(|global| self.names.kind == CodeKind::Main && !self.notifies(global))
    }

    /// Whether anything may depend on this variable of the main program.
    pub(super) fn notifies(&self, global: Reg) -> bool {
        self.is_live || !self.is_silent && self.setting.engine.is_shared(global)
    }

    /// An output that a call has assigned is that call's own, unless it awaits a change of it.
    fn claim(&mut self, place: &Place, span: Span) {
        let is_field =
            |suffix: &Suffix| if let Suffix::Field(segment, _) = suffix { Some(segment.clone()) } else { None };
        if !self.outputs.is_empty() && place.root == THIS {
            let path: Vec<_> = place.suffixes.iter().map_while(is_field).collect();
            let register = self.names.parameter(&path).map(|(_, register)| register);
            if let Some(dst) = register.filter(|it| self.outputs.contains(it) && !self.names.awaited.contains(it)) {
                self.emit(Op::Bool { dst, value: true }, span);
            }
        }
    }

    fn predefined(&mut self, name: &str, span: Span) -> Reg {
        if name == "self" {
            self.uses_self();
            return THIS;
        }
        let dst = self.temporary();
        let last = Op::Builtin { function: crate::builtins::Builtin::LAST_VALUE, dst, first: dst, count: 0 };
        self.emit(if name == "pi" { Op::Num { dst, value: std::f64::consts::PI } } else { last }, span);
        dst
    }

    pub(super) fn uses_self(&mut self) {
        if !self.code.free_names.iter().any(|name| &**name == "self") {
            self.code.free_names.push("self".into());
        }
    }

    /// Makes sure that a lent argument is not changed in the caller.
    pub(super) fn own(&mut self, place: &Place) {
        self.names.changes_in_place = true;
        if self.names.kind != CodeKind::Method && (1..self.names.arguments).contains(&place.root) {
            self.emit(Op::Own { parameter: place.root }, place.root_span);
        }
    }

    /// Fetches what `place` names into `dst`, or leaves it where it is; returns the register.
    pub(super) fn fetch(&mut self, place: &Place, last: Access, dst: Option<Reg>) -> Result<Reg> {
        let (mut object, mut object_span) = (place.root, place.root_span);
        for (position, suffix) in place.suffixes.iter().enumerate() {
            let is_last = position + 1 == place.suffixes.len();
            let access = if is_last || last == Access::WritePart { last } else { Access::ReadPart };
            let dst = dst.filter(|_| is_last).unwrap_or_else(|| self.temporary());
            object_span = match *suffix {
                Suffix::Field(ref segment, span) => {
                    let field = self.field(segment);
                    if self.is_shown && access == Access::Read {
                        self.emit(Op::WarnIfStale { object, field }, span);
                    }
                    self.emit_on(Op::Field { access, dst, object, field }, span, [object_span; 2]);
                    span
                }
                Suffix::Index(ref expr, span) => {
                    let before = self.here();
                    let index = self.scoped(|this| this.operand(expr))?;
                    if position > 0
                        && self.here() == before
                        && let Some(Op::Index { is_row, .. }) = self.code.ops.last_mut()
                    {
                        *is_row = true;
                    }
                    self.emit_on(
                        Op::Index { access, is_row: false, dst, object, index },
                        span,
                        [object_span, expr.span],
                    );
                    span
                }
            };
            object = dst;
        }
        Ok(object)
    }

    /// Makes an array of a variable that is `nil`.
    pub(super) fn concretize(&mut self, place: &Place, span: Span) {
        let is_told = place.global.is_some_and(|global| self.notifies(global));
        let skip = is_told.then(|| self.emit(Op::JumpIfNil { when: false, test: place.root, to: 0 }, span));
        self.emit(Op::Concretize { variable: place.root }, span);
        self.write_back(place, span);
        self.assigned(place.global, true, span);
        self.land(skip);
    }

    /// All but the main program itself works on a copy of the register of its variable.
    pub(super) fn write_back(&mut self, place: &Place, span: Span) {
        if let Some(global) = place.global.filter(|_| self.names.kind != CodeKind::Main) {
            self.emit(Op::Live(crate::code::LiveOp::Set { global, src: place.root }), span);
        }
    }

    /// Stores the value in `src`, which for `:=` is a copy already.
    pub(super) fn store(&mut self, place: &Place, how: Assignment, src: Reg, span: Span) -> Result<()> {
        let Some((last, way)) = place.suffixes.split_last() else {
            if how == Assignment::Reference {
                self.own(place);
            }
            self.emit(Op::Move { dst: place.root, src }, span);
            self.write_back(place, span);
            self.assigned(place.global, true, span);
            return Ok(());
        };
        self.scoped(|this| {
            this.own(place);
            if matches!(place.suffixes[0], Suffix::Index(..)) {
                this.concretize(place, span);
            }
            this.assigned(place.global, false, span);
            let object = this.fetch(&Place { suffixes: way.to_vec(), ..*place }, Access::WritePart, None)?;
            let object_span = way.last().map_or(place.root_span, |(Suffix::Field(_, at) | Suffix::Index(_, at))| *at);
            match last {
                Suffix::Field(segment, _) => {
                    let field = this.field(segment);
                    this.emit_on(Op::SetField { how, object, field, src }, span, [object_span; 2]);
                }
                Suffix::Index(expr, _) => {
                    let index = this.operand(expr)?;
                    this.emit_on(Op::SetIndex { how, object, index, src }, span, [object_span, expr.span]);
                }
            }
            this.claim(place, span);
            if this.is_live
                && place.global.is_some()
                && let Some(name) = this.name_site(place, 0, span)?
            {
                let name = super::add(&mut this.code.names, name);
                this.emit(Op::Live(crate::code::LiveOp::AssignedPart(name)), span);
            }
            Ok(())
        })
    }

    /// A handler that assigns to the name of a variable of the main program changes only a variable of its own.
    pub(super) fn warn_of_lost_write(&mut self, place: &Place) {
        let mut variables =
            self.names.variables.iter_mut().filter(|_| self.names.kind == CodeKind::Member && !self.first_pass);
        let Some((name, variable)) = variables.find(|(_, variable)| variable.register == place.root) else { return };
        if self.setting.engine.is_set(name) && !std::mem::replace(&mut variable.is_doubted, true) {
            let message = format!("this `{name}` is the handler's own, so the main program's `{name}` does not change");
            let help = format!("write `shared {name} := ...` in the main program, or give this one another name");
            self.warnings.push(Diagnostic::warning(message, place.root_span).with_help(help));
        }
    }

    /// A variable that is read and never set is `nil`, and usually a slip.
    pub(super) fn warn_of_unset_variables(&mut self) {
        let engine = self.setting.engine;
        let is_main = self.names.kind == CodeKind::Main;
        let has_input = || self.setting.catalog.find(self.setting.scope, None, "Mouse").is_ok();
        let is_input = |name: &str| crate::settings::INPUT_VARIABLES.contains(&name) && has_input();
        let variables = self
            .names
            .variables
            .iter()
            .filter(|(name, v)| !v.set && !(is_main && (engine.is_set(name) || is_input(name))));
        let mut unset: Vec<_> = variables.filter_map(|(name, v)| Some((v.first_read?, name))).collect();
        unset.sort();
        for (span, name) in unset.into_iter().take(MOST_WARNINGS) {
            let help = if self.setting.class.is_some_and(|class| class.member(name).is_some()) {
                Some(format!("a relation sees only its parameters: add `{name}` to its inputs"))
            } else if !is_main && engine.is_set(name) && self.names.kind == CodeKind::Member {
                Some(format!(
                    "a class sees only the `shared` variables of the main program: share `{name}`, or make it a component"
                ))
            } else if !is_main && engine.is_set(name) {
                Some(format!("a procedure sees only the `shared` variables of the main program: pass `{name}` to it"))
            } else {
                let mut known: Vec<_> = self.names.variables.iter().filter(|(_, v)| v.set).map(|(n, _)| &**n).collect();
                known.sort_unstable();
                classes::nearest(name, known).map(|near| format!("did you mean `{near}`?"))
            };
            let message = format!("`{name}` is never given a value, so it is nil");
            self.warnings.push(Diagnostic::warning(message, span).with_help(help));
        }
    }
}
