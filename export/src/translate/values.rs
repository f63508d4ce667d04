//! The expressions of a programmed relation. Quantities are their numbers in SI.

use super::measure::Measure;
use super::procedure::{Known, Procedure};
use super::{Result, Translation};
use crate::syntax::{Kind, Term, TermId, Variable};
use classes::ast::{self, BinaryOp, Call, Expression, ExpressionKind, New, Segment, UnaryOp};
use classes::{NodeId, Shape, SlotId};
use solver::{Binary, Unary};

fn path(expr: &Expression) -> Option<Vec<Segment>> {
    match &expr.kind {
        ExpressionKind::Name(first) => Some(vec![first.clone()]),
        ExpressionKind::Field(object, part) => Some([path(object)?, vec![part.clone()]].concat()),
        _ => None,
    }
}

/// The deep component that an expression names through a parameter.
fn node(procedure: &Procedure, expr: &Expression) -> Option<NodeId> {
    let model = &procedure.scope.layout.model;
    if let ExpressionKind::Index(whole, index) = &expr.kind {
        let (ExpressionKind::Number(position, _), Shape::Group(parts) | Shape::Object(_, parts)) =
            (&index.kind, model.shape(node(procedure, whole)?))
        else {
            return None;
        };
        return parts.get((*position as usize).checked_sub(1)?).copied();
    }
    let path = path(expr)?;
    let (start, node) = procedure
        .parameters
        .iter()
        .filter(|(start, _)| path.starts_with(start))
        .max_by_key(|(start, _)| start.len())?;
    model.find(*node, &path[start.len()..])
}

/// The slot that an expression names inside a parameter that is an object. Such a one converts as it is assigned.
pub(super) fn inner_slot(procedure: &Procedure, expr: &Expression) -> Option<SlotId> {
    let path = path(expr)?;
    match procedure.scope.layout.model.shape(node(procedure, expr)?) {
        Shape::Slot(slot) if procedure.parameters.iter().all(|(own, _)| *own != path) => Some(slot),
        _ => None,
    }
}

impl Translation<'_> {
    pub(super) fn is_compound(&self, procedure: &Procedure, expr: &Expression) -> bool {
        node(procedure, expr).is_some_and(|node| !matches!(procedure.scope.layout.model.shape(node), Shape::Slot(_)))
    }

    /// The variable that an expression names; one that is new is of kind `kind`.
    pub(super) fn place(&mut self, procedure: &mut Procedure, expr: &Expression, kind: Kind) -> Result<Variable> {
        let layout = procedure.scope.layout.clone();
        match (node(procedure, expr).map(|node| layout.model.shape(node)), &expr.kind) {
            (Some(Shape::Slot(slot)), _) if let Some(variable) = procedure.scope.slots.get(&slot) => {
                Ok(variable.clone())
            }
            (None, ExpressionKind::Name(Segment::Name(name))) if &**name != "self" => {
                Ok(procedure.variable(name, kind))
            }
            _ => Err(self.refuse("an object, or an array of arrays, as a value", Some(expr.span))),
        }
    }

    /// Counted from 1, and missing outside the list.
    pub(super) fn element(&mut self, list: &Variable, position: TermId) -> TermId {
        let list = self.module.terms.read(list);
        self.module.terms.call("element", vec![list, position])
    }

    fn list(&mut self, procedure: &mut Procedure, expr: &Expression) -> Result<Variable> {
        let list = self.place(procedure, expr, Kind::List)?;
        if list.kind == Kind::List {
            Ok(list)
        } else {
            Err(self.refuse("an array that is declared as something else", Some(expr.span)))
        }
    }

    fn numbers<'e>(
        &mut self,
        procedure: &mut Procedure,
        exprs: impl Iterator<Item = Option<&'e Expression>>,
    ) -> Result<(Vec<TermId>, Measure)> {
        let (mut terms, mut measure) = (Vec::new(), Measure::default());
        for expr in exprs {
            let Some(expr) = expr else {
                terms.push(self.term(Term::Missing));
                continue;
            };
            let (term, unit) = self.value(procedure, expr)?;
            if self.module.terms.kind(term) != Kind::Number {
                return Err(self.refuse("an array or a truth value in this place", Some(expr.span)));
            }
            terms.push(term);
            measure = measure.or(unit);
        }
        Ok((terms, measure))
    }

    pub(super) fn value(&mut self, procedure: &mut Procedure, expr: &Expression) -> Result<(TermId, Measure)> {
        let layout = procedure.scope.layout.clone();
        let named = node(procedure, expr);
        let (term, unit) = match &expr.kind {
            ExpressionKind::Nil => (Term::Missing, Measure::default()),
            ExpressionKind::Bool(truth) => (Term::Truth(*truth), Measure::default()),
            ExpressionKind::Number(number, _) => (Term::Number(*number), Measure::of_number(*number)),
            ExpressionKind::Quantity(..) => self.quantity(procedure, expr, 1.0)?,
            ExpressionKind::Unary(UnaryOp::Neg, operand) if matches!(operand.kind, ExpressionKind::Quantity(..)) => {
                self.quantity(procedure, operand, -1.0)?
            }
            ExpressionKind::Name(Segment::Name(name))
                if &**name == "pi" && named.is_none() && !procedure.variables.contains_key("pi") =>
            {
                (Term::Pi, Measure::PLAIN)
            }
            _ if let Some(Shape::Group(parts)) = named.map(|node| layout.model.shape(node)) => {
                let part = |&part| match layout.model.shape(part) {
                    Shape::Slot(slot) => Ok(self.read_slot(&procedure.scope, slot)),
                    _ => Err(self.refuse("a group of objects as a value", Some(expr.span))),
                };
                (
                    Term::List(parts.iter().map(part).collect::<Result<_>>()?),
                    Measure::of_group(&layout.model, parts.iter().copied()),
                )
            }
            ExpressionKind::Index(list, index) if named.is_none() => {
                let list = self.list(procedure, list)?;
                let index = self.value(procedure, index)?.0;
                return Ok((self.element(&list, index), procedure.unit_of(&list)));
            }
            ExpressionKind::Name(_) | ExpressionKind::Field(..) | ExpressionKind::Index(..) => {
                let variable = self.place(procedure, expr, Kind::Number)?;
                match procedure.known.get(&variable.name) {
                    Some(&Known::Truth(truth)) => (Term::Truth(truth), Measure::default()),
                    _ => (Term::Read(variable.clone()), procedure.unit_of(&variable)),
                }
            }
            ExpressionKind::Unary(op, operand) => {
                let (operand, unit) = self.value(procedure, operand)?;
                match (op, self.module.terms.get(operand)) {
                    (UnaryOp::Neg, _) => (Term::Unary(Unary::Neg, operand), unit),
                    (_, Term::Truth(truth)) => (Term::Truth(!truth), unit),
                    _ => (Term::Unary(Unary::Not, operand), unit),
                }
            }
            ExpressionKind::Chain(first, rest) => return self.chain(procedure, first, rest),
            ExpressionKind::If(alternatives) => {
                let (mut otherwise, mut measure) = (self.term(Term::Missing), Measure::default());
                for (guard, value) in alternatives.iter().rev() {
                    let (test, (value, unit)) = (self.value(procedure, guard)?.0, self.value(procedure, value)?);
                    otherwise = if matches!(guard.kind, ExpressionKind::Bool(true)) {
                        value
                    } else {
                        self.term(Term::If(test, value, otherwise))
                    };
                    measure = measure.or(unit);
                }
                return Ok((otherwise, measure));
            }
            ExpressionKind::Structure(items) => self
                .numbers(procedure, items.iter().map(Option::as_ref))
                .map(|(items, unit)| (Term::List(items), unit))?,
            ExpressionKind::New(new) if matches!(**new, New::Array { length: None, .. }) => {
                (Term::List(Vec::new()), Measure::default())
            }
            ExpressionKind::Call(call) => return self.function(procedure, call, expr),
            ExpressionKind::Text(_) => return Err(self.refuse("a text", Some(expr.span))),
            _ => return Err(self.refuse("a new object, actor, prog or array of some length", Some(expr.span))),
        };
        Ok((self.term(term), unit))
    }

    fn quantity(&mut self, procedure: &Procedure, expr: &Expression, sign: f64) -> Result<(Term, Measure)> {
        let ExpressionKind::Quantity(number, written) = &expr.kind else {
            return Ok((Term::Missing, Measure::default()));
        };
        let unit = procedure.scope.layout.catalog.unit(procedure.home, &written.text, Some(written.span))?;
        Ok((
            if let ExpressionKind::Number(number, _) = number.kind {
                Term::Number(unit.to_si(sign * number))
            } else {
                Term::Missing
            },
            Measure::of(Some(&unit)),
        ))
    }

    fn chain(
        &mut self,
        procedure: &mut Procedure,
        first: &Expression,
        rest: &[(BinaryOp, Expression)],
    ) -> Result<(TermId, Measure)> {
        let (mut left, mut measure) = self.value(procedure, first)?;
        let mut ordered = None;
        for (op, expr) in rest {
            let (right, unit) = self.value(procedure, expr)?;
            let terms = &self.module.terms;
            if terms.kind(left) == Kind::List || terms.kind(right) == Kind::List {
                return Err(self.refuse("a comparison of arrays", Some(expr.span)));
            }
            let power = if let Term::Number(power) = terms.get(right) { *power } else { 1.0 };
            let is_nil = matches!(terms.get(right), Term::Missing);
            let is_missing = match terms.get(left) {
                Term::Missing => Some(true),
                _ if matches!(&first.kind, ExpressionKind::Call(call) if &*call.name.text == "number") => Some(false),
                Term::Read(own) => procedure.known.get(&own.name).map(|&known| known == Known::Missing),
                _ => None,
            };
            let whole = match op {
                BinaryOp::Compare(how) if is_nil && let Some(is_missing) = is_missing => {
                    self.term(Term::Truth(is_missing == (*how == ast::Comparison::Equal)))
                }
                BinaryOp::Compare(ast::Comparison::Equal) if is_nil => self.term(Term::IsMissing(left)),
                BinaryOp::Compare(ast::Comparison::NotEqual) if is_nil => self.term(Term::IsFinite(left)),
                _ => self.module.terms.binary((*op).into(), left, right),
            };
            if let BinaryOp::Compare(_) = op {
                ordered = Some(ordered.map_or(whole, |earlier| self.module.terms.binary(Binary::And, earlier, whole)));
                left = right;
                continue;
            }
            measure = measure.with(*op, unit, power);
            left = whole;
        }
        Ok(ordered.map_or((left, measure), |ordered| (ordered, Measure::default())))
    }

    fn function(&mut self, procedure: &mut Procedure, call: &Call, expr: &Expression) -> Result<(TermId, Measure)> {
        let name = &*call.name.text;
        let is_own = procedure.scope.layout.class().law(name).is_some() || call.receiver.is_some();
        let unary = expr::Unary::named(name);
        let binary = [("sum", Binary::Add), ("product", Binary::Mul)];
        let binary = binary.into_iter().find(|(own, _)| *own == name).map(|(_, op)| op);
        let binary =
            binary.or(if let Some(expr::Named::Binary(op, _)) = expr::Named::find(name) { Some(op) } else { None });
        match (&call.arguments[..], unary, binary) {
            _ if is_own => {}
            ([Some(list)], ..) if name == "length" => {
                let term = match node(procedure, list).map(|node| procedure.scope.layout.model.shape(node)) {
                    Some(Shape::Group(parts)) => Term::Number(parts.len() as f64),
                    _ => {
                        let list = self.list(procedure, list)?;
                        let list = self.module.terms.read(&list);
                        Term::Real(self.term(Term::Count(list)))
                    }
                };
                return Ok((self.term(term), Measure::PLAIN));
            }
            // A text reads back as a number unless it has a unit, which is known beforehand.
            ([Some(Expression { kind: ExpressionKind::Call(inner), .. })], ..)
                if let ("number", "format", [Some(shown)]) = (name, &*inner.name.text, &inner.arguments[..]) =>
            {
                let (value, measure) = self.value(procedure, shown)?;
                if let Some(is_plain) = measure.is_plain().or((!procedure.is_measured).then_some(true)) {
                    return Ok((if is_plain { value } else { self.term(Term::Missing) }, Measure::PLAIN));
                }
            }
            ([Some(argument)], Some(op), _) => {
                let (terms, unit) = self.numbers(procedure, [Some(argument)].into_iter())?;
                return Ok((self.term(Term::Unary(op, terms[0])), unit.through(op)));
            }
            ([_, _, ..], _, Some(op)) => {
                let (terms, unit) = self.numbers(procedure, call.arguments.iter().map(Option::as_ref))?;
                let whole = terms[1..].iter().fold(terms[0], |a, &b| self.module.terms.binary(op, a, b));
                return Ok((whole, if op == Binary::Atan2 { Measure::PLAIN } else { unit }));
            }
            _ => {}
        }
        Err(self.refuse(&format!("this call of `{name}`"), Some(expr.span)))
    }
}
