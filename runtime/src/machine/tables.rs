//! The columns of tables, as arrays.

use super::Machine;
use crate::fault::Result;
use crate::value::Value;
use classes::DataColumn;
use classes::ast::{Expression, ExpressionKind};
use std::sync::Arc;

impl Machine {
    pub(super) fn column(&mut self, column: &Arc<DataColumn>) -> Result<Value> {
        if let Some((value, _)) = self.columns.get(&Arc::as_ptr(column)) {
            return Ok(value.clone());
        }
        let cells = if let ExpressionKind::Structure(cells) = &column.cells.kind { &cells[..] } else { &[] };
        let cells = cells.iter().map(|cell| cell.as_ref().map_or(Ok(Value::Nil), |cell| self.cell(cell, 1.0)));
        let value = Value::List(crate::value::List::new(cells.collect::<Result<_>>()?, Some(classes::Type::Any)));
        self.columns.insert(Arc::as_ptr(column), (value.clone(), column.clone()));
        Ok(value)
    }

    fn cell(&self, cell: &Expression, sign: f64) -> Result<Value> {
        Ok(match &cell.kind {
            ExpressionKind::Text(text) => Value::text(&**text),
            ExpressionKind::Number(number, _) => Value::Num(sign * number),
            ExpressionKind::Unary(_, size) => self.cell(size, -sign)?,
            ExpressionKind::Quantity(size, written)
                if let (Value::Num(number), Some(scope)) = (self.cell(size, sign)?, written.scope) =>
            {
                let unit = self.engine.catalog().unit(scope, &written.text, Some(written.span))?;
                Value::Num(number).held_in(Some(&unit), &|| "an entry of this table".to_owned())?.seen_in(Some(&unit))
            }
            _ => Value::Nil,
        })
    }
}
