//! Expressions.

use super::names::Place;
use super::{Compiler, Result, add, procedure};
use crate::builtins::Builtin;
use crate::code::{Access, Op, Pc, Reg};
use classes::ast::{
    Amendment, Assignment, BinaryOp, Call, Comparison, Expression, ExpressionKind, New, Path, Segment, TypeName,
    UnaryOp,
};
use classes::{Class, Diagnostic, Member, Span, Type};
use std::sync::Arc;

/// A literal that an instruction can carry.
fn small(expr: &Expression) -> Option<f32> {
    match expr.kind {
        ExpressionKind::Number(value, _) if f64::from(value as f32) == value => Some(value as f32),
        _ => None,
    }
}

pub(super) fn is_place(expr: &Expression) -> bool {
    matches!(expr.kind, ExpressionKind::Name(_) | ExpressionKind::Field(..) | ExpressionKind::Index(..))
}

/// The component at `position`, for an amendment that names none.
fn next_member<'c>(class: &'c Class, position: usize, value: &Expression) -> Result<&'c Member> {
    let is_object = matches!(&value.kind, ExpressionKind::New(new) if matches!(**new, New::Object { class: TypeName::Class(_), .. }));
    let message = match class.members.get(position) {
        None => format!("{} has no further component to take this value", class.name),
        Some(member) if is_object && member.class.is_number() => {
            format!("the next component of {} is a number, and cannot take this", class.name)
        }
        Some(member) => return Ok(member),
    };
    let help = "the comma before it goes on with the amendments; put the earlier `new` in round brackets";
    Err(Diagnostic::error(message, value.span).with_help(is_object.then(|| help.to_owned())))
}

impl Compiler<'_> {
    /// The register of the value, which is the variable's own for a variable.
    pub(super) fn operand(&mut self, expr: &Expression) -> Result<Reg> {
        if is_place(expr) {
            let place = self.place(expr, false)?;
            return self.fetch(&place, Access::Read, None);
        }
        let dst = self.temporary();
        self.evaluate(expr, dst)?;
        Ok(dst)
    }

    /// [`Self::operand`], but a copy of a variable that a call in the `next` operand may give an output to.
    fn operand_before(&mut self, expr: &Expression, next: Option<&Expression>) -> Result<Reg> {
        let may_give = |call: &Call| call.receiver.is_some() || Builtin::named(&call.name.text).is_none();
        match (&expr.kind, next) {
            (ExpressionKind::Name(name), Some(next)) if next.passes(name, &may_give) => {
                let dst = self.temporary();
                self.evaluate_copy(expr, dst).map(|()| dst)
            }
            _ => self.operand(expr),
        }
    }

    /// Evaluates to a value that nothing else holds.
    pub(super) fn evaluate_copy(&mut self, expr: &Expression, dst: Reg) -> Result<()> {
        self.scoped(|this| {
            match expr.kind {
                _ if is_place(expr) => {
                    let src = this.operand(expr)?;
                    this.emit(Op::Copy { dst, src }, expr.span);
                }
                ExpressionKind::Call(ref call) if this.gives_fresh_value(call) => this.evaluate(expr, dst)?,
                ExpressionKind::Call(_) | ExpressionKind::If(_) => {
                    let src = this.operand(expr)?;
                    this.emit(Op::Take { dst, src }, expr.span);
                }
                _ => this.evaluate(expr, dst)?,
            }
            Ok(())
        })
    }

    /// Evaluates the right side of an assignment.
    pub(super) fn evaluate_for(&mut self, how: Assignment, expr: &Expression, dst: Reg) -> Result<()> {
        if how == Assignment::Copy {
            return self.evaluate_copy(expr, dst);
        }
        self.code.constant = false;
        if is_place(super::names::split(expr).0) {
            let place = self.scoped(|this| this.place(expr, false))?;
            self.own(&place);
        }
        self.evaluate(expr, dst)
    }

    /// Evaluates into `dst`, which is written last, so that `expr` may read it.
    pub(super) fn evaluate(&mut self, expr: &Expression, dst: Reg) -> Result<()> {
        self.scoped(|this| this.evaluate_unscoped(expr, dst))
    }

    fn evaluate_unscoped(&mut self, expr: &Expression, dst: Reg) -> Result<()> {
        let span = expr.span;
        let op = match &expr.kind {
            ExpressionKind::Nil => Op::Nil { dst },
            ExpressionKind::Bool(value) => Op::Bool { dst, value: *value },
            ExpressionKind::Number(value, _) => Op::Num { dst, value: *value },
            ExpressionKind::Quantity(..) => self.quantity(expr, 1.0, dst)?,
            // On a scale with an offset the sign belongs to the number.
            ExpressionKind::Unary(UnaryOp::Neg, operand) if matches!(operand.kind, ExpressionKind::Quantity(..)) => {
                self.quantity(operand, -1.0, dst)?
            }
            ExpressionKind::Text(text) => Op::Text { dst, text: add(&mut self.code.texts, text.clone()) },
            ExpressionKind::Name(_) | ExpressionKind::Field(..) | ExpressionKind::Index(..) => {
                let place = self.place(expr, false)?;
                match self.fetch(&place, Access::Read, Some(dst))? {
                    src if src == dst => return Ok(()),
                    src => Op::Move { dst, src },
                }
            }
            ExpressionKind::All(_) => {
                let help = "name the group in an alias, and use that".to_owned();
                return Err(Diagnostic::error("`all` stands only in aliases and equations", span).with_help(help));
            }
            ExpressionKind::Comprehension(list) => self.comprehension(list, dst, span)?,
            ExpressionKind::Unary(UnaryOp::Neg, operand) => {
                let a = self.operand(operand)?;
                self.emit_on(Op::Neg { dst, a }, span, [operand.span; 2]);
                return Ok(());
            }
            ExpressionKind::Unary(UnaryOp::Not, _) | ExpressionKind::Matches(..) => return self.truth(expr, dst),
            ExpressionKind::Chain(_, rest)
                if matches!(**rest, [(BinaryOp::And | BinaryOp::Or, _), ..] | [(BinaryOp::Compare(_), _), _, ..]) =>
            {
                return self.truth(expr, dst);
            }
            ExpressionKind::Chain(first, rest) => return self.chain(first, rest, dst),
            ExpressionKind::If(alternatives) => return self.choice(alternatives, dst, span),
            ExpressionKind::Structure(items) => {
                let first = self.top;
                for item in items {
                    let dst = self.temporary();
                    match item {
                        Some(item) => self.evaluate_copy(item, dst)?,
                        None => drop(self.emit(Op::Nil { dst }, span)),
                    }
                }
                Op::Structure { dst, first, count: items.len() as u32 }
            }
            ExpressionKind::Call(call) => return self.call(call, span, Some(dst)),
            ExpressionKind::New(new) => self.new_value(new, dst, span)?,
        };
        self.emit(op, span);
        Ok(())
    }

    fn quantity(&mut self, expr: &Expression, sign: f64, dst: Reg) -> Result<Op> {
        let ExpressionKind::Quantity(number, written) = &expr.kind else { return Ok(Op::Nil { dst }) };
        let ExpressionKind::Number(number, _) = number.kind else { return Ok(Op::Nil { dst }) };
        let unit = self.setting.catalog.unit(
            written.scope.unwrap_or(self.setting.scope),
            &written.text,
            Some(written.span),
        )?;
        match unit.to_si(sign * number) {
            value if !value.is_finite() => Err(Diagnostic::error("this quantity is too large", expr.span)),
            si => Ok(Op::Quantity { dst, quantity: add(&mut self.code.quantities, (si, unit)) }),
        }
    }

    fn chain(&mut self, first: &Expression, rest: &[(BinaryOp, Expression)], dst: Reg) -> Result<()> {
        self.refuse_scales(first, rest)?;
        let (mut a, mut left) = (self.operand_before(first, rest.first().map(|(_, next)| next))?, first.span);
        let partial = if rest.len() > 1 { self.temporary() } else { dst };
        for (position, &(op, ref right)) in rest.iter().enumerate() {
            let dst = if position + 1 == rest.len() { dst } else { partial };
            let op = match (op, small(right)) {
                (BinaryOp::Add, Some(k)) => Op::AddK { dst, a, k },
                (BinaryOp::Sub, Some(k)) => Op::SubK { dst, a, k },
                (BinaryOp::Mul, Some(k)) => Op::MulK { dst, a, k },
                (BinaryOp::Div, Some(k)) => Op::DivK { dst, a, k },
                _ => match (op, self.scoped(|this| this.operand(right))?) {
                    (BinaryOp::Add, b) => Op::Add { dst, a, b },
                    (BinaryOp::Sub, b) => Op::Sub { dst, a, b },
                    (BinaryOp::Mul, b) => Op::Mul { dst, a, b },
                    (BinaryOp::Div, b) => Op::Div { dst, a, b },
                    (op, b) => Op::Binary { op, dst, a, b },
                },
            };
            let whole = Span { end: right.span.end, ..left };
            self.emit_on(op, whole, [left, right.span]);
            (a, left) = (dst, whole);
        }
        Ok(())
    }

    fn choice(&mut self, alternatives: &[(Expression, Expression)], dst: Reg, span: Span) -> Result<()> {
        let mut done = Vec::new();
        for (guard, value) in alternatives {
            let skips = self.jump_if(guard, false)?;
            self.evaluate(value, dst)?;
            done.push(self.emit(Op::Jump { to: 0 }, span));
            self.land(skips);
        }
        self.emit(Op::NoAlternative, span);
        self.land(done);
        Ok(())
    }

    fn truth(&mut self, expr: &Expression, dst: Reg) -> Result<()> {
        let falses = self.jump_if(expr, false)?;
        self.emit(Op::Bool { dst, value: true }, expr.span);
        let done = self.emit(Op::Jump { to: 0 }, expr.span);
        self.land(falses);
        self.emit(Op::Bool { dst, value: false }, expr.span);
        self.land([done]);
        Ok(())
    }

    /// Emits jumps that are taken if the truth of `expr` is `when`.
    pub(super) fn jump_if(&mut self, expr: &Expression, when: bool) -> Result<Vec<Pc>> {
        self.scoped(|this| match &expr.kind {
            ExpressionKind::Bool(value) if *value != when => Ok(Vec::new()),
            ExpressionKind::Unary(UnaryOp::Not, operand) => this.jump_if(operand, !when),
            ExpressionKind::Matches(subject, pattern) => this.jump_if_matches(subject, pattern, when),
            ExpressionKind::Chain(first, rest) => match &**rest {
                [(BinaryOp::Compare(how), right)] => this.jump_if_compare(first, *how, right, when, expr.span),
                [(BinaryOp::Compare(_), _), ..] => this.jump_if_ordered(first, rest, when),
                [(op @ (BinaryOp::And | BinaryOp::Or), _), ..] => {
                    // An operand with this truth decides the whole.
                    let deciding = *op == BinaryOp::Or;
                    let (mut decided, mut operand) = (Vec::new(), &**first);
                    for (_, next) in rest {
                        decided.extend(this.jump_if(operand, deciding)?);
                        operand = next;
                    }
                    let mut jumps = this.jump_if(operand, when)?;
                    if deciding == when {
                        jumps.extend(decided)
                    } else {
                        this.land(decided)
                    }
                    Ok(jumps)
                }
                _ => this.jump_if_value(expr, when),
            },
            _ => this.jump_if_value(expr, when),
        })
    }

    /// `a < b <= c` holds if each comparison does.
    fn jump_if_ordered(&mut self, first: &Expression, rest: &[(BinaryOp, Expression)], when: bool) -> Result<Vec<Pc>> {
        let (mut a, mut left) = (self.operand_before(first, rest.first().map(|(_, next)| next))?, first.span);
        let mut broken = Vec::new();
        for (op, right) in rest {
            let (BinaryOp::Compare(how), b) = (*op, self.operand(right)?) else { continue };
            let op = Op::JumpIfCompare { when: false, how, a, b, to: 0 };
            broken.push(self.emit_on(op, left.to(right.span), [left, right.span]));
            (a, left) = (b, right.span);
        }
        if !when {
            return Ok(broken);
        }
        let holds = self.emit(Op::Jump { to: 0 }, first.span);
        self.land(broken);
        Ok(vec![holds])
    }

    fn jump_if_value(&mut self, expr: &Expression, when: bool) -> Result<Vec<Pc>> {
        let test = self.operand(expr)?;
        Ok(vec![self.emit_on(Op::JumpIf { when, test, to: 0 }, expr.span, [expr.span; 2])])
    }

    fn jump_if_compare(
        &mut self,
        left: &Expression,
        how: Comparison,
        right: &Expression,
        when: bool,
        span: Span,
    ) -> Result<Vec<Pc>> {
        let a = self.operand_before(left, Some(right))?;
        let op = match (small(right), how, &right.kind) {
            (Some(k), ..) => Op::JumpIfCompareK { when, how, a, k, to: 0 },
            (_, Comparison::Equal, ExpressionKind::Nil) => Op::JumpIfNil { when, test: a, to: 0 },
            (_, Comparison::NotEqual, ExpressionKind::Nil) => Op::JumpIfNil { when: !when, test: a, to: 0 },
            _ => Op::JumpIfCompare { when, how, a, b: self.operand(right)?, to: 0 },
        };
        Ok(vec![self.emit_on(op, span, [left.span, right.span])])
    }

    /// Builds a new value, and returns the instruction that puts it in `dst`.
    fn new_value(&mut self, new: &New, dst: Reg, span: Span) -> Result<Op> {
        let super::Setting { catalog, scope, .. } = self.setting;
        Ok(match new {
            New::Prog(_) if self.first_pass => Op::Nil { dst },
            New::Prog(procedure) => {
                let output = procedure::prog(self.setting, procedure)?;
                self.warnings.extend(output.warnings);
                Op::NewProg {
                    dst,
                    first: 0,
                    code: add(&mut self.code.codes, Arc::new(crate::code::Code { source: Some(span), ..output.code })),
                }
            }
            New::Function { parameters, body } => self.function(parameters, body, dst, span)?,
            New::Array { length, element } => {
                let element = add(&mut self.code.types, catalog.resolve_type(scope, element)?);
                let register = self.temporary();
                match length {
                    Some(length) => self.evaluate(length, register)?,
                    None => drop(self.emit(Op::Num { dst: register, value: 0.0 }, span)),
                }
                Op::NewArray { dst, length: register, element }
            }
            New::Object { class, amendments, spawn } => match catalog.resolve_type(scope, class)? {
                Type::Class(class) => {
                    self.code.constant = false;
                    let object = self.temporary();
                    self.emit(Op::NewObject { dst: object, class }, span);
                    self.amend(object, catalog.class(class), amendments)?;
                    if *spawn {
                        self.act(crate::code::ActorOp::Spawn(object), span);
                    }
                    Op::Shift { dst, src: object }
                }
                _ if *spawn => return Err(Diagnostic::error("only a user class can be spawned", span)),
                _ if amendments.is_empty() => Op::Nil { dst },
                _ => return Err(Diagnostic::error("only an object of a user class takes amendments", span)),
            },
        })
    }

    fn amend(&mut self, object: Reg, class: &Class, amendments: &[Amendment]) -> Result<()> {
        for (Amendment { how, value, .. }, path) in amendments.iter().zip(amended_parts(class, amendments)?) {
            self.scoped(|this| {
                let (src, span) = (this.temporary(), Span { end: value.span.end, ..path.span });
                this.evaluate_for(*how, value, src)?;
                this.store(&Place::along(object, &path.segments, path.span), *how, src, span)
            })?;
        }
        Ok(())
    }
}

/// The part that each amendment is for. One without a name follows the one before it.
pub(super) fn amended_parts(class: &Class, amendments: &[Amendment]) -> Result<Vec<Path>> {
    let mut next = 0;
    let part = |Amendment { target, value, .. }: &Amendment| {
        let path = match target {
            Some(path) => path.clone(),
            None => Path {
                segments: [Segment::Name(next_member(class, next, value)?.name.clone())].into(),
                span: value.span,
            },
        };
        if let Segment::Name(name) = &path.segments[0] {
            next = 1 + class.member(name).ok_or_else(|| crate::layout::no_component(class, name, Some(path.span)))?;
        }
        Ok(path)
    };
    amendments.iter().map(part).collect()
}
