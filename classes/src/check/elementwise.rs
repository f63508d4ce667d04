//! Arguments such as `all.m * all.x`, which stand for one value for each component.

use super::Checked;
use super::equation::AGGREGATES;
use super::relation::Reader;
use crate::ast::{Expr, ExprKind, Path};
use crate::{Diagnostic, Function};

/// Whether an expression works on single values, and so passes on an `all` among its operands.
fn is_pointwise(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Unary(..) | ExprKind::Chain(..) | ExprKind::If(_) => true,
        ExprKind::Call(call) => {
            let name = &*call.name.text;
            call.receiver.is_none() && Function::from_name(name).is_some() && !AGGREGATES.contains(&name)
        }
        _ => false,
    }
}

fn collect_alls(expr: &Expr, parts: &mut Vec<Path>) {
    match &expr.kind {
        ExprKind::All(part) => parts.push(Path::clone(part)),
        _ if is_pointwise(expr) => expr.for_each_operand(&mut |operand| collect_alls(operand, parts)),
        _ => {}
    }
}

fn size(expr: &Expr) -> usize {
    let mut total = 1;
    expr.for_each_operand(&mut |operand| total += size(operand));
    total
}

/// Puts `holder.x` for each `all.x`.
fn substitute(expr: &mut Expr, holder: &Path) {
    match &expr.kind {
        ExprKind::All(part) => *expr = Path { span: expr.span, ..holder.join(&part.segments) }.to_expr(),
        _ if is_pointwise(expr) => expr.for_each_operand_mut(&mut |operand| substitute(operand, holder)),
        _ => {}
    }
}

impl Reader<'_> {
    /// The value of an argument of an aggregate for each component, if it computes with `all`.
    pub(super) fn elements(&mut self, argument: &Expr) -> Checked<Option<Vec<Expr>>> {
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
