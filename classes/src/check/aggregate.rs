//! `sum` and the like, whose arguments may stand for many values: `all.x`, a group, `all.m * all.x`.

use super::equation::{Lowered, Lowering, program};
use super::relation::Reader;
use super::{Checked, Kind};
use crate::ast::{Expression, ExpressionKind, Path, Segment};
use crate::{Diagnostic, Type};
use expr::{Binary, Named, Node};

/// The functions that gather any number of values in an equation.
pub const AGGREGATES: [&str; 6] = ["sum", "product", "min", "max", "mean", "count"];

/// An argument of an aggregate.
enum Item<'e> {
    Component(Path),
    Value(&'e Expression),
    /// One element of an argument such as `all.m * all.x`.
    Element(Expression),
}

impl Lowering<'_, '_> {
    pub fn aggregate(&mut self, name: &str, arguments: &[&Expression]) -> Lowered<expr::NodeId> {
        let mut items = Vec::new();
        for argument in arguments {
            self.gather(argument, arguments.len() == 1, &mut items)?;
        }
        let count = items.len();
        let is_condition =
            |item: &Item, reader: &mut Reader| matches!(item, Item::Element(expr) if reader.is_truth(expr));
        if name == "count" && !items.iter().any(|item| is_condition(item, self.reader)) {
            return Ok(self.whole(count));
        }
        let mut whole = None;
        for item in items {
            let term = match item {
                Item::Element(expr) if name == "count" && self.reader.is_truth(&expr) => {
                    let (holds, one, none) = (self.truth(&expr)?, self.whole(1), self.whole(0));
                    self.push(Node::If(holds, one, none))
                }
                _ if name == "count" => self.whole(1),
                Item::Value(expr) => self.number(expr)?,
                Item::Element(expr) => self.number(&expr)?,
                Item::Component(path) => self.numeric_path(path).map(|path| self.operand(path))?,
            };
            whole = Some(whole.map_or(term, |so_far| {
                self.push(match name {
                    "min" => Node::Binary(Binary::Min, so_far, term),
                    "max" => Node::Binary(Binary::Max, so_far, term),
                    "product" => Node::Binary(Binary::Mul, so_far, term),
                    _ => Node::Binary(Binary::Add, so_far, term),
                })
            }));
        }
        Ok(match (name, whole) {
            ("mean", Some(sum)) => {
                let count = self.whole(count);
                self.push(Node::Binary(Binary::Div, sum, count))
            }
            (_, Some(whole)) => whole,
            ("sum", None) => self.whole(0),
            ("product", None) => self.whole(1),
            (_, None) => self.push(Node::Undefined),
        })
    }

    /// Lists the values that an argument stands for. How many an array holds is known only to a program.
    fn gather<'e>(&mut self, argument: &'e Expression, is_alone: bool, items: &mut Vec<Item<'e>>) -> Lowered<()> {
        if let Some(elements) = self.reader.elements(argument)? {
            items.extend(elements.into_iter().map(Item::Element));
            return Ok(());
        }
        let (paths, is_alone) = match (&argument.kind, self.reader.component(argument)) {
            (_, Some(path)) => (vec![path], is_alone),
            (ExpressionKind::All(part), _) => (self.reader.all(part)?, false),
            (ExpressionKind::Structure(parts), _) if parts.iter().all(Option::is_some) => {
                return parts.iter().flatten().try_for_each(|part| self.gather(part, false, items));
            }
            (ExpressionKind::Call(_) | ExpressionKind::Index(..) | ExpressionKind::Field(..), _) if is_alone => {
                return Err(program(argument.span));
            }
            _ if self.reader.has_elements(argument) => return Err(program(argument.span)),
            _ => {
                items.push(Item::Value(argument));
                return Ok(());
            }
        };
        for path in paths {
            let kind = self.reader.resolve(&path)?.kind;
            match &kind {
                Kind::Plain(Type::Array { .. }) => return Err(program(path.span)),
                Kind::Plain(Type::Any | Type::Class(_)) if is_alone => return Err(program(path.span)),
                Kind::Group(group) => self.reader.expand(group.size, path.span)?,
                Kind::Plain(_) => {}
            }
            spread(path, &kind, items);
        }
        Ok(())
    }
}

fn spread(path: Path, kind: &Kind, items: &mut Vec<Item>) {
    match kind {
        Kind::Plain(_) => items.push(Item::Component(path)),
        Kind::Group(group) => {
            for (index, part) in (1..).zip(&group.parts) {
                spread(path.join(&[Segment::Element(index)]), part, items);
            }
        }
    }
}

/// Whether an expression works on single values, and so passes on an `all` among its operands.
fn is_pointwise(expr: &Expression) -> bool {
    match &expr.kind {
        ExpressionKind::Unary(..) | ExpressionKind::Chain(..) | ExpressionKind::If(_) => true,
        ExpressionKind::Call(call) => {
            let name = &*call.name.text;
            call.receiver.is_none() && Named::find(name).is_some() && !AGGREGATES.contains(&name)
        }
        _ => false,
    }
}

fn collect_alls(expr: &Expression, parts: &mut Vec<Path>) {
    match &expr.kind {
        ExpressionKind::All(part) => parts.push(Path::clone(part)),
        _ if is_pointwise(expr) => expr.for_each_operand(&mut |operand| collect_alls(operand, parts)),
        _ => {}
    }
}

fn size(expr: &Expression) -> usize {
    let mut total = 1;
    expr.for_each_operand(&mut |operand| total += size(operand));
    total
}

/// Puts `holder.x` for each `all.x`.
fn substitute(expr: &mut Expression, holder: &Path) {
    match &expr.kind {
        ExpressionKind::All(part) => *expr = Path { span: expr.span, ..holder.join(&part.segments) }.to_expr(),
        _ if is_pointwise(expr) => expr.for_each_operand_mut(&mut |operand| substitute(operand, holder)),
        _ => {}
    }
}

impl Reader<'_> {
    /// Whether an expression stands for a value for each element of an array, or each round of a range.
    fn has_elements(&mut self, expr: &Expression) -> bool {
        if let Some(path) = self.component(expr) {
            return self.resolve(&path).is_ok_and(|found| matches!(found.kind.class(), Type::Array { .. }));
        }
        let mut found = matches!(expr.kind, ExpressionKind::Comprehension(_));
        if is_pointwise(expr) {
            expr.for_each_operand(&mut |operand| found = found || self.has_elements(operand));
        }
        found
    }

    /// The value of an argument of an aggregate for each component, if it computes with `all`.
    pub(super) fn elements(&mut self, argument: &Expression) -> Checked<Option<Vec<Expression>>> {
        let mut parts = Vec::new();
        if is_pointwise(argument) {
            collect_alls(argument, &mut parts);
        }
        let Some((first, others)) = parts.split_first() else { return Ok(None) };
        let holders = self.holders(first)?;
        for part in others {
            let found = self.holders(part)?;
            let same = |(a, b): &(&Path, &Path)| a.segments == b.segments;
            let shared = holders.iter().zip(&found).take_while(same).count();
            let lacks = |list: &[Path], other: &[Path]| {
                list.get(shared).filter(|holder| other.iter().all(|known| known.segments != holder.segments)).cloned()
            };
            let odd = lacks(&holders, &found).map(|holder| (holder, first, part));
            if let Some((holder, has, lacks)) = odd.or_else(|| Some((lacks(&found, &holders)?, part, first))) {
                let message =
                    format!("`all.{first}` and `all.{part}` do not pair up: `{holder}` has `{has}` but no `{lacks}`");
                return Err(Diagnostic::error(message, argument.span));
            }
        }
        self.expand(holders.len().saturating_mul(size(argument)) / 4, argument.span)?;
        let element = |holder| {
            let mut value = argument.clone();
            substitute(&mut value, holder);
            value
        };
        Ok(Some(holders.iter().map(element).collect()))
    }

    /// The components that have a part.
    fn holders(&mut self, part: &Path) -> Checked<Vec<Path>> {
        Ok(self.all(part)?.iter().map(|path| Path::single(path.segments[0].clone(), path.span)).collect())
    }
}
