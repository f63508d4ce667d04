//! Readings on a scale with an offset. `t / 1 [degC]` is written out as `(t - 0 [degC]) / 1 [K]`, and `x * 1 [degC]` as
//! `x * 1 [K] + 0 [degC]`, so that they mean the same in laws, in programs and in every export.
//!
//! The step of the scale is written as its first power, so both hold too where a user's own unit hides the name.

use crate::ast::{BinaryOp, Expression, ExpressionKind, UnaryOp, UnitText};
use crate::units::is_shifted;

type Rest = Vec<(BinaryOp, Expression)>;

/// The unit of a literal, if that is a scale.
fn scale(expr: &Expression) -> Option<&UnitText> {
    let ExpressionKind::Quantity(_, unit) = &expr.kind else { return None };
    is_shifted(&unit.text).then_some(unit)
}

/// The zero and the step of the scale of `1 [degC]`.
fn zero_and_step(expr: &Expression) -> Option<[Expression; 2]> {
    let ExpressionKind::Quantity(number, _) = &expr.kind else { return None };
    let unit = scale(expr).filter(|_| number.plain_value() == Some(1.0))?;
    let literal = |kind, text| {
        let (number, unit) = (Expression { kind, span: number.span }, UnitText { text, ..*unit });
        Expression { kind: ExpressionKind::Quantity(Box::new(number), Box::new(unit)), span: expr.span }
    };
    let zero = literal(ExpressionKind::Number(0.0, "0".into()), unit.text.clone());
    Some([zero, literal(number.kind.clone(), format!("{}^1", unit.text).into())])
}

fn join(first: Expression, rest: Rest) -> Expression {
    let Some((_, last)) = rest.last() else { return first };
    let span = crate::Span {
        start: first.span.start.min(last.span.start),
        end: first.span.end.max(last.span.end),
        ..first.span
    };
    Expression { kind: ExpressionKind::Chain(Box::new(first), rest.into()), span }
}

/// Whether a term may be a point on a scale. What plainly is none stays as it is, and is refused later.
fn may_be_point(expr: &Expression) -> bool {
    match &expr.kind {
        ExpressionKind::Chain(_, rest) if let [(BinaryOp::Sub, taken)] = &rest[..] => {
            matches!(taken.kind, ExpressionKind::Quantity(..)) && scale(taken).is_none()
        }
        _ => expr.plain_value().is_none(),
    }
}

fn reading(point: Expression, [zero, step]: [Expression; 2]) -> Expression {
    match point.kind {
        ExpressionKind::Unary(UnaryOp::Neg, inner) if scale(&inner).is_none() => {
            let span = point.span.to(step.span);
            Expression { kind: ExpressionKind::Unary(UnaryOp::Neg, Box::new(reading(*inner, [zero, step]))), span }
        }
        _ => join(join(point, vec![(BinaryOp::Sub, zero)]), vec![(BinaryOp::Div, step)]),
    }
}

fn point(number: Expression, [zero, step]: [Expression; 2]) -> Expression {
    join(join(number, vec![(BinaryOp::Mul, step)]), vec![(BinaryOp::Add, zero)])
}

/// The expression of a run of operators. A divisor reads the factor before it, or else all that is before it.
pub fn chain(mut first: Expression, operations: Rest) -> Expression {
    let is_product = matches!(operations.first(), Some((BinaryOp::Mul | BinaryOp::Div, _)));
    if !is_product || [&first].into_iter().chain(operations.iter().map(|(_, own)| own)).all(|own| scale(own).is_none())
    {
        return join(first, operations);
    }
    // Nothing is read twice, so the depth of the tree stays bounded.
    let (mut rest, mut is_read, mut follows_reading) = (Rest::new(), false, false);
    for (op, operand) in operations {
        let scale = zero_and_step(&operand).filter(|_| op == BinaryOp::Div && !follows_reading);
        follows_reading = scale.is_some();
        match (scale, rest.pop()) {
            (Some(scale), Some((BinaryOp::Mul, factor))) if may_be_point(&factor) => {
                rest.push((BinaryOp::Mul, reading(factor, scale)))
            }
            (Some(scale), last @ (None | Some((BinaryOp::Div, _))))
                if !is_read && (last.is_some() || may_be_point(&first)) =>
            {
                first = reading(join(first, rest.drain(..).chain(last).collect()), scale);
                is_read = true;
            }
            (_, last) => rest.extend(last.into_iter().chain([(op, operand)])),
        }
    }
    match (
        zero_and_step(&first),
        rest.last().and_then(|(op, last)| zero_and_step(last).filter(|_| *op == BinaryOp::Mul)),
    ) {
        (None, Some(scale)) => {
            rest.pop();
            point(join(first, rest), scale)
        }
        (Some(scale), None) if matches!(rest.first(), Some((BinaryOp::Mul, _))) => {
            point(join(rest.remove(0).1, rest), scale)
        }
        _ => join(first, rest),
    }
}
