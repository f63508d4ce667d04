//! Measurements in laws that have no class, such as `x = 50 ± 0.1 [mm]`. Each becomes an initial value.

use crate::MemberKind;
use crate::ast::{Assignment, Expression, ExpressionKind, MEASUREMENT, Name, Path, Segment, TypeName, UnitText};
use crate::syntax::tree::{ClassText, Declaration, Declared, Form, Init};
use std::sync::Arc;

fn is_constant(expr: &Expression) -> bool {
    let mut is_constant = !matches!(&expr.kind, ExpressionKind::Name(name) if *name != Segment::Name("pi".into()));
    expr.for_each_operand(&mut |operand| is_constant = is_constant && self::is_constant(operand));
    is_constant
}

/// The unit of a measurement that is written in numerals, if it is one.
fn unit_of(expr: &Expression) -> Option<Option<Box<UnitText>>> {
    let ExpressionKind::Call(call) = &expr.kind else { return None };
    let (MEASUREMENT, [Some(value), Some(spread)]) = (&*call.name.text, &call.arguments[..]) else { return None };
    let written = |expr: &Expression| {
        let size = if let ExpressionKind::Unary(_, size) = &expr.kind { size } else { expr };
        if let ExpressionKind::Quantity(_, unit) = &size.kind { Some(unit.clone()) } else { None }
    };
    let of_spread = || written(spread).filter(|unit| !matches!(&*unit.text, "percent" | "%" | "ppm"));
    is_constant(expr).then(|| written(value).or_else(|| unit_of(value)?).or_else(of_spread))
}

fn add(class: &mut ClassText, name: Name, unit: Option<Box<UnitText>>, value: Expression) {
    let (span, target) = (value.span, Path::single(Segment::Name(name.text.clone()), value.span));
    class.declarations.push(Declaration {
        declared: Declared::Names([name].into()),
        kind: MemberKind::Proper,
        class: TypeName::Num,
        array: None,
        unit,
        amendments: [].into(),
        span,
    });
    class.inits.push(Init { target, how: Assignment::Copy, value: Arc::new(value) });
}

fn is_taken(class: &ClassText, name: &str) -> bool {
    class.inits.iter().any(|init| init.target.segments[0] == Segment::Name(name.into()))
}

/// A measurement that no law names gets a component that is named by its text.
fn hoist(class: &mut ClassText, expr: &mut Expression, quote: &dyn Fn(&Expression) -> String) {
    let Some(unit) = unit_of(expr) else {
        return expr.for_each_operand_mut(&mut |operand| hoist(class, operand, quote));
    };
    let text = quote(expr).replace("+/-", "±").split('±').map(str::trim).collect::<Vec<_>>().join(" ± ");
    let mut names = (1..).map(|copy| if copy == 1 { text.clone() } else { format!("{text} ({copy})") });
    let name = Name { text: names.find(|name| !is_taken(class, name)).unwrap_or_default().into(), span: expr.span };
    let named = Expression { kind: ExpressionKind::Name(Segment::Name(name.text.clone())), span: expr.span };
    let one = || Box::new(UnitText { text: "1".into(), span: name.span, scope: None });
    let unit = unit.unwrap_or_else(one);
    add(class, name, Some(unit), std::mem::replace(expr, named));
}

pub(super) fn take_measurements(class: &mut ClassText, quote: &dyn Fn(&Expression) -> String) {
    for mut relation in std::mem::take(&mut class.relations) {
        if let Form::Equality(left, right) = &relation.form
            && let (ExpressionKind::Name(Segment::Name(text)), Some(unit)) = (&left.kind, unit_of(right))
            && !is_taken(class, text)
        {
            add(class, Name { text: text.clone(), span: left.span }, unit, right.clone());
            continue;
        }
        relation.form.formulas_mut().into_iter().for_each(|formula| hoist(class, formula, quote));
        class.relations.push(relation);
    }
}
