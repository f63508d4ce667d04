//! `interpolate`, `spline`, `lookup` and `in` over lists whose entries are written out.
//!
//! Where a law always needs the value of a table, the table's range is a constraint beside it, and the formula goes on
//! beyond that range: the solvers then know where to search, and can step outside on their way.

use super::equation::{Lowered, Lowering, Refusal, program};
use super::relation::{Piece, Reader};
use crate::ast::{BinaryOp, Call, Comparison, Expression, ExpressionKind, MEMBERSHIP, UnaryOp};
use crate::{Diagnostic, Implied, LawKind, Span};
use expr::{Binary, Interpolant, Node, NodeId, Unary};

pub const TABULATED: [&str; 3] = ["interpolate", "spline", "lookup"];

/// A call of one of the [`TABULATED`].
struct Reading<'e> {
    name: &'e str,
    keys: Vec<&'e Expression>,
    values: Vec<&'e Expression>,
    key: &'e Expression,
    span: Span,
}

/// The entries of a list. One that is not written out takes a program.
fn entries(list: &Expression) -> Lowered<Vec<&Expression>> {
    let ExpressionKind::Structure(entries) = &list.kind else { return Err(program(list.span)) };
    let entry = |(row, entry): (usize, &'_ Option<Expression>)| {
        entry
            .is_some()
            .then_some(())
            .ok_or_else(|| Diagnostic::error(format!("entry {row} of this list is blank"), list.span))
    };
    (1..).zip(entries).try_for_each(entry)?;
    if entries.is_empty() {
        return Err(Diagnostic::error("this list is empty", list.span).into());
    }
    Ok(entries.iter().flatten().collect())
}

impl<'e> Reading<'e> {
    fn of(call: &'e Call, span: Span) -> Lowered<Self> {
        let name = &*call.name.text;
        let [Some(keys), Some(values), Some(key)] = &call.arguments[..] else {
            let form = if name == "lookup" { "keys, values, key" } else { "xs, ys, x" };
            return Err(Diagnostic::error(format!("`{name}` takes three arguments: `{name}({form})`"), span).into());
        };
        let (keys, values) = (entries(keys)?, entries(values)?);
        let message = match (keys.len(), values.len()) {
            (m, n) if m != n => format!("the lists of `{name}` have {m} and {n} entries"),
            (1, _) if name != "lookup" => format!("`{name}` needs at least two points"),
            _ => return Ok(Self { name, keys, values, key, span }),
        };
        Err(Diagnostic::error(message, span).into())
    }

    /// The rows from the least key to the greatest, given the values of the keys. `None` where those are not constant.
    fn order(&self, keys: &[f64]) -> Lowered<Option<Vec<usize>>> {
        if keys.iter().any(|key| key.is_nan()) {
            return Ok(None);
        }
        let mut rows: Vec<_> = (0..keys.len()).collect();
        if self.name == "lookup" {
            rows.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        } else if keys[keys.len() - 1] < keys[0] {
            rows.reverse();
        }
        let Some(pair) = rows.windows(2).find(|pair| keys[pair[0]] >= keys[pair[1]]) else { return Ok(Some(rows)) };
        let (first, second) = (pair[0].min(pair[1]) + 1, pair[0].max(pair[1]) + 1);
        let (what, help) = match keys[pair[0]] == keys[pair[1]] {
            true => ("are equal", "each row needs a key of its own"),
            false => ("are out of order", "sort the table by this list, rising or falling"),
        };
        let message = format!("entries {first} and {second} of the first list of `{}` {what}", self.name);
        Err(Diagnostic::error(message, self.keys[second - 1].span).with_help(help.to_owned()).into())
    }
}

/// Visits the calls whose values an expression needs whatever its conditions come to, the innermost first.
macro_rules! strict_calls {
    ($name:ident, $operands:ident $(, $mutable:tt)?) => {
        pub fn $name(expr: &$($mutable)? Expression, is_asserted: bool, visit: &mut dyn FnMut(&$($mutable)? Expression)) {
            let is_conjunction = matches!(&expr.kind, ExpressionKind::Chain(_, rest) if rest[0].0 == BinaryOp::And);
            match &expr.kind {
                ExpressionKind::Chain(_, rest) if rest[0].0 == BinaryOp::Or || (is_conjunction && !is_asserted) => {}
                ExpressionKind::Chain(..) | ExpressionKind::Unary(UnaryOp::Neg, _) | ExpressionKind::Call(_) => {
                    expr.$operands(&mut |operand| $name(operand, is_asserted && is_conjunction, visit));
                    if matches!(expr.kind, ExpressionKind::Call(_)) {
                        visit(expr);
                    }
                }
                _ => {}
            }
        }
    };
}
strict_calls!(strict_calls, for_each_operand);
strict_calls!(strict_calls_mut, for_each_operand_mut, mut);

/// The two sides of `x in xs`.
pub fn membership(expr: &Expression) -> Option<(&Expression, &Expression)> {
    match &expr.kind {
        ExpressionKind::Call(call)
            if let (MEMBERSHIP, [Some(x), Some(xs)]) = (&*call.name.text, &call.arguments[..]) =>
        {
            Some((x, xs))
        }
        _ => None,
    }
}

impl Lowering<'_, '_> {
    /// The value of a table. Beside a lone component `other`, its plain values are in the unit of that.
    pub(super) fn tabulated(&mut self, call: &Call, span: Span, other: Option<&Expression>) -> Lowered<NodeId> {
        let reading = Reading::of(call, span)?;
        let is_lookup = reading.name == "lookup";
        let soften = |refusal: Refusal| if is_lookup { refusal.soften() } else { refusal };
        let (key, keys, order) = self.keys(&reading).map_err(soften)?;
        let value =
            |value: &&Expression| if let Some(other) = other { self.beside(value, other) } else { self.number(value) };
        let values = reading.values.iter().map(value).collect::<Lowered<Vec<_>>>().map_err(soften)?;
        let is_bounded = self.reader.bounded.contains(&std::ptr::from_ref(call));
        let compare = |this: &mut Self, a, how, b| this.push(Node::Binary(Binary::Compare(how), a, b));
        if is_lookup && !(is_bounded && order.is_some() && keys.len() > 1) {
            let missing = self.push(Node::Undefined);
            return Ok(keys.into_iter().zip(values).rfold(missing, |rest, (own, value)| {
                let is_it = compare(self, key, Comparison::Equal, own);
                self.push(Node::If(is_it, value, rest))
            }));
        }
        let [xs, ys] = [&keys, &values]
            .map(|list| order.as_ref().map_or(list.clone(), |rows| rows.iter().map(|&row| list[row]).collect()));
        let curve = if reading.name == "spline" { Interpolant::MonotoneCubic } else { Interpolant::Linear };
        let value = curve.through(&mut self.side, &xs, &ys, key);
        if is_bounded {
            return Ok(value);
        }
        let rising = xs.windows(2).filter(|_| order.is_none()).map(|pair| (pair[0], Comparison::Less, pair[1]));
        let mut is_inside = compare(self, xs[0], Comparison::LessEqual, key);
        for (a, how, b) in rising.chain([(key, Comparison::LessEqual, xs[xs.len() - 1])]) {
            let holds = compare(self, a, how, b);
            is_inside = self.push(Node::Binary(Binary::And, is_inside, holds));
        }
        let outside = self.push(Node::Undefined);
        Ok(self.push(Node::If(is_inside, value, outside)))
    }

    /// The key, the keys of the table, and their order.
    fn keys(&mut self, reading: &Reading) -> Lowered<(NodeId, Vec<NodeId>, Option<Vec<usize>>)> {
        let key = self.number(reading.key)?;
        let keys = reading.keys.iter().map(|own| self.beside(own, reading.key)).collect::<Lowered<Vec<_>>>()?;
        let mut values = Vec::new();
        self.side.evaluate_nodes(&[], &mut values);
        let order = reading.order(&keys.iter().map(|own| values[own.index()]).collect::<Vec<_>>())?;
        Ok((key, keys, order))
    }

    /// Joins what `each` makes of `x` and each entry.
    fn over_entries(
        &mut self,
        x: &Expression,
        entries: &[&Expression],
        each: fn(&mut Self, NodeId, NodeId) -> NodeId,
        join: Binary,
    ) -> Lowered<NodeId> {
        let (value, mut whole) = (self.number(x)?, None);
        for entry in entries {
            let entry = self.beside(entry, x)?;
            let term = each(self, value, entry);
            whole = Some(whole.map_or(term, |so_far| self.push(Node::Binary(join, so_far, term))));
        }
        Ok(whole.unwrap_or(value))
    }

    /// `x in xs` as a truth value.
    pub(super) fn is_among(&mut self, x: &Expression, xs: &Expression) -> Lowered<NodeId> {
        let equals = |this: &mut Self, a, b| this.push(Node::Binary(Binary::Compare(Comparison::Equal), a, b));
        self.over_entries(x, &entries(xs)?, equals, Binary::Or).map_err(Refusal::soften)
    }
}

impl Reader<'_> {
    /// The call of a table's function that an expression is.
    pub(super) fn tabulated<'e>(&self, expr: &'e Expression) -> Option<&'e Call> {
        let ExpressionKind::Call(call) = &expr.kind else { return None };
        (TABULATED.contains(&&*call.name.text) && self.is_standard(call)).then_some(call)
    }

    /// `x in xs` as a constraint: the distance to the nearest entry is 0. An optimum knows that shape as a choice.
    pub(super) fn choice(&mut self, x: &Expression, xs: &Expression, span: Span) -> Lowered<Piece> {
        self.among(x, &entries(xs)?, span)
    }

    fn among(&mut self, x: &Expression, entries: &[&Expression], span: Span) -> Lowered<Piece> {
        let distance = |this: &mut Lowering, a, b| {
            let difference = this.push(Node::Binary(Binary::Sub, a, b));
            this.push(Node::Unary(Unary::Abs, difference))
        };
        let mut lowering = Lowering::new(self);
        lowering.over_entries(x, entries, distance, Binary::Min)?;
        let kind = LawKind::Constraint(lowering.finish_side(), Comparison::Equal, Node::Const(0.into()).into());
        Ok((kind, lowering.operands.finish(), lowering.marks, span))
    }

    /// Reads a law with `read`, and adds the ranges of the tables that it always needs.
    pub(super) fn with_ranges(
        &mut self,
        sides: &[&Expression],
        pieces: &mut Vec<Piece>,
        read: impl FnOnce(&mut Self, &mut Vec<Piece>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let mut calls = Vec::new();
        for side in sides {
            strict_calls(side, sides.len() == 1, &mut |expr| {
                calls.extend(self.tabulated(expr).map(|call| (std::ptr::from_ref(call), call.clone(), expr.span)));
            });
        }
        self.bounded = calls.iter().map(|(address, ..)| *address).collect();
        let outcome = read(self, pieces);
        self.bounded.clear();
        outcome?;
        if pieces.iter().all(|(kind, ..)| matches!(kind, LawKind::Equation(..) | LawKind::Constraint(..))) {
            for (_, call, span) in &calls {
                self.range(call, *span, pieces).map_err(|refusal| refusal.explain("a table in a law has numbers"))?;
            }
        }
        Ok(())
    }

    fn range(&mut self, call: &Call, span: Span, pieces: &mut Vec<Piece>) -> Lowered<()> {
        let reading = Reading::of(call, span)?;
        let Reading { keys, key, span, .. } = &reading;
        if reading.name == "lookup" {
            self.implied.push((pieces.len(), Implied::Row));
            pieces.push(self.among(key, keys, *span)?);
            return Ok(());
        }
        let (.., order) = Lowering::new(self).keys(&reading)?;
        let [least, greatest] = [0, keys.len() - 1].map(|end| keys[order.as_ref().map_or(end, |rows| rows[end])]);
        let rising = keys.windows(2).filter(|_| order.is_none()).map(|pair| (pair[0], Comparison::Less, pair[1]));
        for (a, how, b) in
            rising.chain([(*key, Comparison::GreaterEqual, least), (*key, Comparison::LessEqual, greatest)])
        {
            self.implied.push((pieces.len(), if how == Comparison::Less { Implied::Order } else { Implied::Range }));
            let mut lowering = Lowering::new(self);
            let kind = LawKind::Constraint(lowering.side(a, b)?, how, lowering.side(b, a)?);
            pieces.push((kind, lowering.operands.finish(), lowering.marks, *span));
        }
        Ok(())
    }
}
