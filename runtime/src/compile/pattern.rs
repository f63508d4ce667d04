//! Patterns, and the tests of classes.

use super::names::{CodeKind, dotted};
use super::{Compiler, Result, add};
use crate::code::{Op, Pc, Reg};
use classes::ast::{Assignment, Call, Expression, ExpressionKind, Name, Pattern, Segment};
use classes::{Diagnostic, Span, Type};

impl Compiler<'_> {
    /// Emits jumps that are taken unless the value has the shape. Each name is `found` with the register of its part.
    pub(super) fn test_shape<'p>(
        &mut self,
        value: Reg,
        pattern: &'p Pattern,
        span: Span,
        found: &mut Vec<(&'p Name, Reg)>,
    ) -> Result<Vec<Pc>> {
        let mut misses = Vec::new();
        match pattern {
            Pattern::Anything => {}
            Pattern::Name(name) => found.push((name, value)),
            Pattern::Constant(constant) => {
                let b = self.scoped(|this| this.operand(constant))?;
                misses.push(self.emit(Op::JumpUnlessSame { a: value, b, to: 0 }, constant.span));
            }
            Pattern::Parts(parts) => {
                let count = parts.len().try_into().map_err(|_| Diagnostic::error("this pattern is too long", span))?;
                let first = self.top;
                parts.iter().for_each(|_| _ = self.temporary());
                misses.push(self.emit(Op::Unpack { list: value, first, count, to: 0 }, span));
                for (part, register) in parts.iter().zip(first..) {
                    misses.extend(self.test_shape(register, part, span, found)?);
                }
            }
        }
        Ok(misses)
    }

    /// Emits jumps that are taken if the truth of `subject matches pattern` is `when`.
    pub(super) fn jump_if_matches(&mut self, subject: &Expression, pattern: &Pattern, when: bool) -> Result<Vec<Pc>> {
        let (value, span, mut found) = (self.temporary(), subject.span, Vec::new());
        self.evaluate(subject, value)?;
        let misses = self.test_shape(value, pattern, span, &mut found)?;
        for (name, src) in found {
            // A procedure that changes nothing in place cannot tell a part from a copy of it.
            if self.names.kind != CodeKind::Procedure
                || self.names.changes_in_place
                || self.shared(&name.text).is_some()
            {
                self.emit(Op::Copy { dst: src, src }, name.span);
            }
            let target = name.to_expr();
            let place = self.place(&target, true)?;
            self.store(&place, Assignment::Copy, src, name.span)?;
        }
        if !when {
            return Ok(misses);
        }
        let matched = self.emit(Op::Jump { to: 0 }, span);
        self.land(misses);
        Ok(vec![matched])
    }

    /// Has the patterns in an expression bind names of their own, up to the end of the present scope.
    pub(super) fn localize_patterns(&mut self, expr: &Expression) {
        for name in pattern_names(expr) {
            let dst = self.temporary();
            self.emit(Op::Nil { dst }, name.span);
            self.names.scoped.push((name.text, dst));
        }
    }

    /// Compiles `isa(x, Class)` or `satisfies(x, Class)`, if the call is one of those, and says whether it was.
    pub(super) fn class_test(&mut self, call: &Call, span: Span, dst: Option<Reg>) -> Result<bool> {
        let (super::Setting { catalog, scope, .. }, name) = (self.setting, &*call.name.text);
        let ("isa" | "satisfies", [Some(value), Some(class)]) = (name, &call.arguments[..]) else { return Ok(false) };
        let find = |package: Option<&str>, name: &str| {
            catalog.find(scope, package, name).map_err(|error| Diagnostic { span: Some(class.span), ..error })
        };
        let class = match &dotted(class).unwrap_or_default()[..] {
            [Segment::Name(package), Segment::Name(name)] => Type::Class(find(Some(package), name)?),
            [Segment::Name(name)] => match &**name {
                "num" => Type::Num,
                "bool" => Type::Bool,
                "text" => Type::Text,
                "prog" => Type::Prog,
                "any" => Type::Any,
                "array" => Type::Struct,
                "integer" if find(None, name).is_err() => Type::Integer,
                _ => Type::Class(find(None, name)?),
            },
            _ => return Err(Diagnostic::error(format!("`{name}` takes a value and the name of a class"), class.span)),
        };
        let base = self.temporary();
        self.evaluate(value, base)?;
        let op = match class {
            Type::Class(class) if name == "satisfies" => Op::Satisfies { base, class },
            class => Op::Isa { dst: base, value: base, class: add(&mut self.code.types, class) },
        };
        self.code.constant &= matches!(op, Op::Isa { .. });
        self.emit(op, span);
        dst.into_iter().for_each(|dst| _ = self.emit(Op::Shift { dst, src: base }, span));
        Ok(true)
    }
}

/// The names that the patterns in an expression bind.
pub(super) fn pattern_names(expr: &Expression) -> Vec<Name> {
    let mut names = Vec::new();
    match &expr.kind {
        ExpressionKind::Comprehension(_) => return names,
        ExpressionKind::Matches(_, pattern) => names.extend(pattern.names().into_iter().cloned()),
        _ => {}
    }
    expr.for_each_operand(&mut |operand| names.extend(pattern_names(operand)));
    names
}
