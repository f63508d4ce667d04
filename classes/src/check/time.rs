//! `der`, `at`, `now` and `when`.
//!
//! A rate is a part of its number, and the time is a part of every object, so both are read like components.

use super::Checked;
use super::elaborate::Additions;
use super::equation::{Lowered, Lowering};
use super::kind::resolve;
use super::relation::Reader;
use crate::ast::{Call, Expression, ExpressionKind, Path, Segment};
use crate::syntax::tree::{ClassText, Form, Handler, Relation};
use crate::time::{TRIGGER, later};
use crate::{Diagnostic, Law, LawKind, Span, Type};
use expr::{Expr, Node, VarId};
use std::sync::Arc;

pub const TIME_FUNCTIONS: [&str; 2] = ["der", "at"];

fn calls(expr: &Expression, names: &[&str]) -> bool {
    let mut found = matches!(&expr.kind, ExpressionKind::Call(call) if call.receiver.is_none() && names.contains(&&*call.name.text));
    expr.for_each_operand(&mut |operand| found = found || calls(operand, names));
    found
}

fn form_calls(form: &Form, names: &[&str]) -> bool {
    match form {
        Form::Equality(left, right) => calls(left, names) || calls(right, names),
        Form::Condition(condition) => calls(condition, names),
        Form::Loop(_, body) => body.iter().any(|relation| form_calls(&relation.form, names)),
        Form::Procedure(_) | Form::Connection(_) => false,
    }
}

/// Whether a text has a `when`, or a call of one of these names.
pub(super) fn speaks_of_time(text: &ClassText, names: &[&str]) -> bool {
    let mut members = text.ports.iter().flat_map(|port| &port.members);
    !text.triggers.is_empty()
        || text.relations.iter().any(|relation| form_calls(&relation.form, names))
        || members.any(|(_, value)| calls(value, names))
}

/// Whether it names a component, an element or a rate.
fn is_name(expr: &Expression) -> bool {
    match &expr.kind {
        ExpressionKind::Name(_) | ExpressionKind::Field(..) | ExpressionKind::Index(..) => true,
        ExpressionKind::Call(call) => &*call.name.text == "der",
        _ => false,
    }
}

impl Additions<'_> {
    /// Each `when` becomes a component that is 1 while its condition holds, and a handler of the same name.
    pub(super) fn name_triggers(&mut self) {
        for (place, (condition, body)) in (1..).zip(std::mem::take(&mut self.text.triggers)) {
            let span = condition.span;
            let component = self.number(format!("{TRIGGER}{place} of {}", self.text.name.text), span);
            let ExpressionKind::Name(Segment::Name(text)) = component.kind.clone() else { continue };
            let always = Expression { kind: ExpressionKind::Bool(true), span };
            let arms = [(condition, Expression::whole(1, span)), (always, Expression::whole(0, span))];
            self.law(Form::Equality(component, Expression { kind: ExpressionKind::If(arms.into()), span }), span);
            let name = crate::ast::Name { text, span };
            self.text.handlers.push(Handler { name, parameters: Vec::new(), guard: None, body });
        }
    }

    /// A formula under one of the `functions` becomes a component that equals it.
    pub(super) fn name_followed(&mut self, functions: &[&str]) {
        for position in 0..self.text.relations.len() {
            if matches!(self.text.relations[position].form, Form::Equality(..) | Form::Condition(_)) {
                let mut form = std::mem::replace(&mut self.text.relations[position].form, Form::Connection(Vec::new()));
                form.formulas_mut().into_iter().for_each(|formula| self.name_within(formula, functions));
                self.text.relations[position].form = form;
            }
        }
    }

    fn name_within(&mut self, expr: &mut Expression, functions: &[&str]) {
        if matches!(expr.kind, ExpressionKind::Comprehension(_)) {
            return;
        }
        expr.for_each_operand_mut(&mut |operand| self.name_within(operand, functions));
        if let ExpressionKind::Call(call) = &mut expr.kind
            && call.receiver.is_none()
            && functions.contains(&&*call.name.text)
            && let Some(Some(formula)) = call.arguments.first_mut()
            && !is_name(formula)
            && !calls(formula, &["at"])
        {
            let span = formula.span;
            let component = self.number(format!("term {}", self.text.relations.len()), span);
            let formula = std::mem::replace(formula, component.clone());
            self.law(Form::Equality(component, formula), span);
        }
    }
}

impl Path {
    /// Whether it names a rate or the time, which no other component can be the same as.
    pub(super) fn is_of_time(&self) -> bool {
        matches!(self.segments.last(), Some(Segment::Rate | Segment::Now))
    }
}

impl Reader<'_> {
    /// Whether a call is of the standard function with this name.
    pub(super) fn is_call_of(&self, call: &Call, name: &str) -> bool {
        let is_any = || self.class.member(name).is_some_and(|at| self.class.members[at].class == Type::Any);
        &*call.name.text == name && self.is_standard(call) && !self.relations.contains_key(name) && !is_any()
    }

    /// The name that `der(x)` or `now()` is.
    pub(super) fn timed_component(&self, call: &Call, span: Span) -> Option<Path> {
        match &call.arguments[..] {
            [] if self.reads_time && self.is_call_of(call, "now") => Some(Path::single(Segment::Now, span)),
            [Some(number)] if self.is_call_of(call, "der") => {
                let path = Path { span, ..self.component(number)? };
                let is_array = |found: super::kind::Found| matches!(found.kind.class(), Type::Array { .. });
                (!resolve(self.registry, self.id, &path).is_ok_and(is_array)).then(|| path.join(&[Segment::Rate]))
            }
            _ => None,
        }
    }

    /// The laws of an entry. Without rates, `now()` is a call that reads the actors' clock and makes its law run one way.
    /// Such a law keeps the other reading too, for when its object is a part of something that has rates.
    pub fn relation(&mut self, relation: &Arc<Relation>) -> Checked<Vec<Arc<Law>>> {
        (self.reads_time, self.is_once) = (true, false);
        let timed = self.reading(relation);
        if self.class.details.is_timed || !form_calls(&relation.form, &["now"]) {
            return timed;
        }
        self.reads_time = false;
        let is_plain = |law: &Arc<Law>| law.schema.is_none();
        match (self.reading(relation).as_deref(), timed) {
            (Ok([law]), Ok(timed)) if is_plain(law) && timed.iter().all(is_plain) => {
                Ok(vec![Arc::new(Law { timed: timed.into(), ..Law::clone(law) })])
            }
            (Ok(laws), _) => Ok(laws.to_vec()),
            (Err(_), timed) => timed,
        }
    }

    /// The formula of a one-way equation that gives a truth value, over the operands of its law.
    pub(super) fn truth_formula(&mut self, law: &Law, sides: [&Expression; 2]) -> Option<Arc<Expr>> {
        let LawKind::Procedure(procedure, _) = &law.kind else { return None };
        let target = procedure.outputs.first()?;
        (*self.resolve(target).ok()?.kind.class() == Type::Bool).then_some(())?;
        let value = sides[usize::from(self.component(sides[0]).is_some())];
        let mut lowering = Lowering::new(self);
        let formula = lowering.condition(value).ok()?;
        let position = |path: &Path| law.operands.iter().position(|own| own.segments == path.segments);
        let positions: Vec<_> = lowering.operands.finish().iter().map(position).collect::<Option<_>>()?;
        Some(Arc::new(formula.renamed(|var| positions.get(var.index()).map(|&at| VarId(at as u32)))))
    }
}

impl Lowering<'_, '_> {
    /// A call of `at`, or one of `der` that names no component.
    pub(super) fn timed_call(&mut self, call: &Call, span: Span) -> Lowered<expr::NodeId> {
        let wrong = |message: &str, help: &str| Err(Diagnostic::error(message, span).with_help(help.to_owned()).into());
        let (name, arguments) = (&*call.name.text, &call.arguments[..]);
        let (("der", [Some(number)]) | ("at", [Some(number), Some(_)])) = (name, arguments) else {
            return match name {
                "der" => wrong("`der` takes one argument", "the second derivative is `der(der(x))`"),
                _ => wrong("`at` takes two arguments", "`at(x, 10)` is the value of `x` at time 10"),
            };
        };
        let value = self.number(number)?;
        let (Some(Some(time)), Some(_)) = (arguments.get(1), self.reader.component(number)) else {
            return wrong(&format!("here `{name}` takes a component"), "declare one that equals this formula");
        };
        self.reader.is_once = true;
        let numeral = if let ExpressionKind::Quantity(numeral, _) = &time.kind { numeral } else { time };
        if numeral.plain_value() == Some(0.0) {
            return Ok(value);
        }
        let mut moment = self.number(time)?;
        if time.plain_value().is_some() {
            moment = self.mark(moment, None);
        }
        Ok(self.push(Node::Call(Box::new(expr::Call { callee: later().clone(), operands: vec![value, moment] }))))
    }
}
