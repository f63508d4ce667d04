//! `interpolate`, `spline`, `lookup` and `in` over arrays, whose formulas are written out once the lengths are known.

use super::equation::{Lowered, Refusal};
use super::indexed::{Indexer, number_of};
use super::tabulated::{membership, strict_calls};
use crate::ast::{BinaryOp, Call, Comparison, Expression, ExpressionKind, MEMBERSHIP};
use crate::schema::{Clause, Columns, Consultation, Term};
use crate::syntax::tree::Form;
use crate::{Implied, Law, Span};
use expr::Interpolant;
use std::sync::Arc;

/// The name of the call for [`Consultation::LeastStep`], which no text can spell.
const LEAST_STEP: &str = "least step";

fn compared(left: Expression, how: Comparison, right: Expression, span: Span) -> Expression {
    Expression { kind: ExpressionKind::Chain(Box::new(left), [(BinaryOp::Compare(how), right)].into()), span }
}

fn are_written_out(lists: &[&Expression]) -> bool {
    lists.iter().all(|list| matches!(list.kind, ExpressionKind::Structure(_)))
}

impl Indexer<'_, '_> {
    /// The value of a call that consults arrays, if this is one. Its arguments have been rewritten.
    pub(super) fn consult_arrays(&mut self, call: &Call, span: Span) -> Lowered<Option<Expression>> {
        let arguments: Vec<_> = call.arguments.iter().flatten().collect();
        let (how, key, lists) = match (&*call.name.text, &arguments[..]) {
            _ if !self.reader.is_standard(call) => return Ok(None),
            ("interpolate", &[xs, ys, x]) => (Consultation::Curve(Interpolant::Linear), Some(x), vec![xs, ys]),
            ("spline", &[xs, ys, x]) => (Consultation::Curve(Interpolant::MonotoneCubic), Some(x), vec![xs, ys]),
            ("lookup", &[keys, values, key]) => (Consultation::Lookup, Some(key), vec![keys, values]),
            (MEMBERSHIP, &[x, xs]) => (Consultation::Distance, Some(x), vec![xs]),
            (LEAST_STEP, &[xs]) => (Consultation::LeastStep, None, vec![xs]),
            _ => return Ok(None),
        };
        if how != Consultation::LeastStep && are_written_out(&lists) {
            return Ok(None);
        }
        for list in &lists {
            self.vector(&call.name.text, list)?;
        }
        let Some(alike) = self.all_alike(&lists, span)? else { return Ok(None) };
        alike.arrays.iter().for_each(|path| self.mention(path));
        let (range, subscript) = self.positions(alike, true);
        let mut entries = Vec::new();
        for list in lists {
            let entry = self.element(list, &subscript)?;
            entries.push(self.formula(&entry).map_err(Refusal::soften)?);
        }
        let key = key.map(|key| self.formula(key)).transpose().map_err(Refusal::soften)?;
        self.needs_elements = true;
        let value = number_of(&self.add_term(Term::Columns(Columns { how, range, key, entries, span })), span);
        Ok(Some(if how == Consultation::Distance {
            compared(value, Comparison::Equal, Expression::whole(0, span), span)
        } else {
            value
        }))
    }

    /// The constraints of the arrays that a law always consults. They bound the search, and name the cause of a failure.
    pub(super) fn array_ranges(&mut self, sides: &[&Expression]) -> Lowered<Vec<Clause>> {
        let mut conditions = Vec::new();
        for side in sides {
            strict_calls(side, sides.len() == 1, &mut |expr| {
                let (Some(call), span) = (self.reader.tabulated(expr), expr.span) else { return };
                let [Some(keys), Some(values), Some(key)] = &call.arguments[..] else { return };
                let of_keys = |name| Expression::call(name, [keys.clone()], span);
                match &*call.name.text {
                    _ if are_written_out(&[keys, values]) => {}
                    "lookup" => conditions
                        .push((Implied::Row, Expression::call(MEMBERSHIP, [key, keys].map(Clone::clone), span))),
                    _ => conditions.extend([
                        (
                            Implied::Order,
                            compared(of_keys(LEAST_STEP), Comparison::Greater, Expression::whole(0, span), span),
                        ),
                        (Implied::Range, compared(key.clone(), Comparison::GreaterEqual, of_keys("min"), span)),
                        (Implied::Range, compared(key.clone(), Comparison::LessEqual, of_keys("max"), span)),
                    ]),
                }
            });
        }
        let mut clauses = Vec::new();
        for (implied, condition) in conditions {
            clauses.extend(self.implied(implied, &condition)?);
        }
        Ok(clauses)
    }

    /// The clauses of `x in xs`, if a condition is that.
    pub(super) fn array_choice(&mut self, condition: &Expression) -> Option<Lowered<Vec<Clause>>> {
        membership(condition).map(|_| self.implied(Implied::Choice, condition))
    }

    fn implied(&mut self, implied: Implied, condition: &Expression) -> Lowered<Vec<Clause>> {
        let (span, condition) = (condition.span, self.rewrite(condition)?);
        let marked = |clause| match clause {
            Clause::Law(law) if law.implied.is_none() || implied == Implied::Row => {
                Clause::Law(Arc::new(Law { implied: Some(implied), span, ..Arc::unwrap_or_clone(law) }))
            }
            other => other,
        };
        Ok(self.single(Form::Condition(condition), span)?.into_iter().map(marked).collect())
    }
}
