//! Numbers and quantities in laws, converted to SI.

use super::Checked;
use super::equation::{Lowered, Lowering, literal};
use crate::ast::{Expression, ExpressionKind, UnaryOp, UnitText};
use crate::units::{Exact, decimal_text};
use crate::{Diagnostic, Span, Unit};
use expr::{Binary, Node, Unary};
use num_traits::{One, Signed, Zero};
use std::sync::Arc;

/// What a constant of a law measures, which its SI value no longer tells.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    /// Counted through both sides of the law.
    pub term: u32,
    /// `None` for a plain number that takes whatever dimension its component turns out to have.
    pub unit: Option<Arc<Unit>>,
}

/// The text and the value of a numeral, and whether a minus stands before it.
fn signed(expr: &Expression) -> Option<(&str, f64, bool)> {
    match &expr.kind {
        ExpressionKind::Number(value, text) => Some((text, *value, false)),
        ExpressionKind::Unary(UnaryOp::Neg, operand) => {
            signed(operand).map(|(text, value, minus)| (text, -value, !minus))
        }
        _ => None,
    }
}

impl Lowering<'_, '_> {
    /// A number that is compared with `other`. Beside a lone component, plain numbers are in its unit.
    pub(super) fn beside(&mut self, expr: &Expression, other: &Expression) -> Lowered<expr::NodeId> {
        if let ExpressionKind::If(arms) = &expr.kind {
            return self.choice(arms, &|lowering, value| lowering.beside(value, other));
        }
        let Some(path) = expr.plain_value().and_then(|_| self.reader.component(other)) else {
            self.reader.check_side(expr, other)?;
            return self.number(expr);
        };
        let path = self.numeric_path(path)?;
        let unit = self.reader.resolve(&path)?.unit.cloned();
        let term = match (&unit, signed(expr)) {
            (Some(unit), Some(numeral)) => self.numeral(numeral, unit, expr.span)?,
            (Some(unit), None) if !unit.is_coherent() => {
                let (number, step) =
                    (self.number(expr)?, self.numeral(("1", 1.0, false), &unit.difference(), expr.span)?);
                let scaled = self.push(Node::Binary(Binary::Mul, number, step));
                if unit.offset() == 0.0 {
                    scaled
                } else {
                    let zero = self.numeral(("0", 0.0, false), unit, expr.span)?;
                    self.push(Node::Binary(Binary::Add, scaled, zero))
                }
            }
            _ => self.number(expr)?,
        };
        Ok(self.mark(term, unit))
    }

    /// The sign belongs to the numeral, since `-40 [degC]` is not the opposite of `40 [degC]`.
    pub(super) fn quantity(&mut self, number: &Expression, unit: &UnitText, minus: bool) -> Lowered<expr::NodeId> {
        let span = number.span.to(unit.span);
        let unit = self.reader.registry.written_unit(self.reader.scope, unit)?;
        let (text, value, _) = signed(number).unwrap_or(("0", 0.0, false));
        let term = self.numeral((text, if minus { -value } else { value }, minus), &unit, span)?;
        Ok(self.mark(term, Some(unit)))
    }

    pub(super) fn mark(&mut self, term: expr::NodeId, unit: Option<Arc<Unit>>) -> expr::NodeId {
        self.marks.push(Mark { term: self.finished + term.0, unit });
        term
    }

    fn numeral(&mut self, (text, value, minus): (&str, f64, bool), unit: &Unit, span: Span) -> Checked<expr::NodeId> {
        let si = unit.to_si(value);
        if !si.is_finite() || (si == 0.0 && value != 0.0 && unit.offset() == 0.0) {
            return Err(Diagnostic::error("this quantity is too large or too small to be held in SI units", span));
        }
        let (size, minus) = if unit.is_coherent() {
            (self.push(literal(text)), minus)
        } else {
            let exact = unit.exact_si(text, minus).and_then(|exact| self.exact(&exact));
            (exact.unwrap_or_else(|| self.push(literal(&format!("{:e}", si.abs())))), si < 0.0)
        };
        Ok(if minus { self.push(Node::Unary(Unary::Neg, size)) } else { size })
    }

    /// The size of an exact number: one decimal if that will do, and else a quotient.
    fn exact(&mut self, Exact { ratio, pi }: &Exact) -> Option<expr::NodeId> {
        if (*pi == 0 || ratio.is_zero())
            && let Some(text) = decimal_text(ratio)
        {
            return Some(self.push(literal(&text)));
        }
        let (above, below) = (ratio.numer().abs(), ratio.denom());
        if above.bits().max(below.bits()) > 1000 || pi.abs() > 4 {
            return None;
        }
        let mut factors = vec![Node::Pi; (*pi).max(0) as usize];
        if factors.is_empty() || !above.is_one() {
            factors.insert(0, literal(&above.to_string()));
        }
        let mut divisors = vec![Node::Pi; (-pi).max(0) as usize];
        divisors.extend((!below.is_one()).then(|| literal(&below.to_string())));
        let mut whole = self.push(factors.remove(0));
        for (op, terms) in [(Binary::Mul, factors), (Binary::Div, divisors)] {
            for term in terms {
                let term = self.push(term);
                whole = self.push(Node::Binary(op, whole, term));
            }
        }
        Some(whole)
    }
}
