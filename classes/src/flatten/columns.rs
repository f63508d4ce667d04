//! Writes out the formulas that consult arrays as the columns of a table.

use super::arrays::Sized;
use super::expand::Expansion;
use super::schemas::Unrolling;
use crate::Diagnostic;
use crate::schema::{Columns, Consultation};
use expr::{Binary, Comparison, Expr, Node, NodeId, Unary};

fn compare(side: &mut Expr, a: NodeId, how: Comparison, b: NodeId) -> NodeId {
    side.push(Node::Binary(Binary::Compare(how), a, b))
}

/// The least of what `each` makes of the items.
fn least<T>(side: &mut Expr, items: impl Iterator<Item = T>, each: impl Fn(&mut Expr, T) -> NodeId) -> NodeId {
    let least = items.fold(None, |so_far, item| {
        let term = each(side, item);
        Some(so_far.map_or(term, |so_far| side.push(Node::Binary(Binary::Min, so_far, term))))
    });
    least.unwrap_or_else(|| side.push(Node::Undefined))
}

/// Each of `values`, with the sign that makes `keys` rise if they fall.
fn rising(side: &mut Expr, keys: &[NodeId], values: &[NodeId]) -> Vec<NodeId> {
    let span = side.push(Node::Binary(Binary::Sub, keys[keys.len() - 1], keys[0]));
    let sign = side.push(Node::Unary(Unary::Signum, span));
    values.iter().map(|&value| side.push(Node::Binary(Binary::Mul, sign, value))).collect()
}

fn least_step(side: &mut Expr, keys: &[NodeId]) -> NodeId {
    least(side, keys.windows(2), |side, pair| side.push(Node::Binary(Binary::Sub, pair[1], pair[0])))
}

impl<'l> Unrolling<'_, 'l> {
    pub(super) fn write_columns(&mut self, columns: &'l Columns, out: &mut Expansion) -> Sized<NodeId> {
        let key = columns.key.as_ref().map(|key| self.write(key.into(), out)).transpose()?;
        let mut lists = [Vec::new(), Vec::new()];
        let rounds = self.rounds(&columns.range)?;
        self.repeat(&columns.range, rounds, |this, _| {
            for (list, entry) in lists.iter_mut().zip(&columns.entries) {
                list.push(this.write(entry.into(), out)?);
            }
            Ok(())
        })?;
        let ([keys, values], side) = (&lists, &mut out.side);
        let missing = side.push(Node::Undefined);
        let key = key.unwrap_or(missing);
        Ok(match columns.how {
            Consultation::Distance => least(side, keys.iter(), |side, &entry| {
                let difference = side.push(Node::Binary(Binary::Sub, key, entry));
                side.push(Node::Unary(Unary::Abs, difference))
            }),
            Consultation::LeastStep if self.is_specimen() => missing,
            // A look-up has the dimensions of a curve.
            how if how == Consultation::Lookup || self.is_specimen() => {
                keys.iter().zip(values).rfold(missing, |rest, (&own, &value)| {
                    let is_it = compare(side, key, Comparison::Equal, own);
                    side.push(Node::If(is_it, value, rest))
                })
            }
            _ if keys.len() < 2 => {
                return Err(Diagnostic::error("this table needs at least two points", columns.span).into());
            }
            Consultation::Curve(curve) => {
                let (xs, x) = (rising(side, keys, keys), rising(side, keys, &[key])[0]);
                let (value, step, zero) =
                    (curve.through(side, &xs, values, x), least_step(side, &xs), side.push(Node::Const(0.into())));
                let conditions = [
                    (zero, Comparison::Less, step),
                    (xs[0], Comparison::LessEqual, x),
                    (x, Comparison::LessEqual, xs[xs.len() - 1]),
                ];
                conditions.into_iter().fold(value, |value, (a, how, b)| {
                    let holds = compare(side, a, how, b);
                    side.push(Node::If(holds, value, missing))
                })
            }
            _ => {
                let xs = rising(side, keys, keys);
                least_step(side, &xs)
            }
        })
    }
}
