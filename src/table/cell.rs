//! Reading and writing single cells.

use super::columns::Component;
use super::input::text;
use crate::numeral::{self, Custom, DecimalMark, Doubt};
use crate::{Model, Value, givens};
use classes::{NodeId, Type, Unit};
use hashbrown::HashMap;
use runtime::Layout;
use std::borrow::Cow;
use std::sync::Arc;

const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];
/// What makes a spreadsheet run a cell.
const FORMULA_SIGNS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// `-$5` and `5 €` without their signs, and an accountant's `(5)` as `-5`.
pub(super) fn without_currency(cell: &str) -> Cow<'_, str> {
    let cell = cell.trim();
    let amount = cell.strip_prefix(CURRENCIES).map(str::trim);
    match amount.unwrap_or(cell).strip_prefix('(').and_then(|inner| inner.strip_suffix(')')) {
        None if amount == Some("-") => "0".into(),
        Some(inner) => format!("-{}", inner.replacen(CURRENCIES, "", 1).trim()).into(),
        None if cell.contains(CURRENCIES) => cell.replacen(CURRENCIES, "", 1).replacen("- ", "-", 1).into(),
        None => cell.into(),
    }
}

/// The number in a cell of digits, with at most a sign and a point that cannot group thousands.
#[inline]
pub(super) fn plain(cell: &[u8], custom: Custom) -> Option<f64> {
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    let may_have_point = matches!(custom, Custom::Usual | Custom::Known(DecimalMark::Point));
    let is_plain =
        digits.len() < 100 && digits.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.' && may_have_point);
    str::from_utf8(cell).ok().filter(|_| is_plain)?.parse().ok()
}

pub(super) struct Reader<'j> {
    pub model: &'j Model,
    pub layout: &'j Layout,
    /// The units that cells have named.
    pub units: HashMap<String, Arc<Unit>>,
    /// Whether a component is a difference of temperatures, for those whose cells have named a scale.
    pub steps: HashMap<NodeId, bool>,
}

impl Reader<'_> {
    /// The value of a cell in the unit of its column; `nil` for a blank.
    pub fn read(&mut self, cell: &[u8], component: &Component) -> Result<Value, String> {
        let whole = text(cell);
        let (cell, name) = (whole.trim(), &component.wanted.name);
        match component.class {
            _ if cell.is_empty() => Ok(Value::Nil),
            Type::Text => {
                Ok(Value::Text(whole.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(&whole).to_owned()))
            }
            _ if matches!(cell, "?" | "nil") => Ok(Value::Nil),
            Type::Bool => givens::truth(cell)
                .map(Value::Bool)
                .ok_or_else(|| format!("`{cell}` in the column `{name}` is not true or false")),
            Type::Num | Type::Integer => self
                .number(cell, component)
                .map(Value::Number)
                .map_err(|why| format!("`{cell}` in the column `{name}` {why}")),
            _ => match self.number(cell, component) {
                Ok(number) => Ok(Value::Number(number)),
                Err(_) if cell.starts_with('[') => givens::read(self.model, self.layout, name, cell)
                    .map(|given| given.value)
                    .map_err(|error| error.message()),
                Err(_) => Ok(Value::Text(whole.to_string())),
            },
        }
    }

    fn number(&mut self, cell: &str, component: &Component) -> Result<f64, String> {
        let cell = if component.unit().is_none() { without_currency(cell) } else { cell.into() };
        let found = numeral::read(&cell, component.custom).map_err(|doubt| match doubt {
            Doubt::Ambiguous(..) => {
                format!("is ambiguous: it {doubt}; say which with --decimal point or --decimal comma")
            }
            _ => doubt.to_string(),
        })?;
        if found.rest.is_empty() {
            return Ok(found.value);
        }
        let written = numeral::unit(found.rest).ok_or_else(|| Doubt::NoNumber.to_string())?;
        if !self.units.contains_key(written) {
            let unit = self
                .layout
                .catalog
                .unit(self.model.scope, written, None)
                .map_err(|error| format!("is not a number: {}", error.message))?;
            self.units.insert(written.to_owned(), unit);
        }
        let (unit, one) = (&self.units[written], Unit::one());
        let own = component.unit().map_or(&one, |own| own);
        let node = component.wanted.node;
        let mut is_step = || *self.steps.entry(node).or_insert_with(|| self.layout.is_temperature_step(node));
        match own.confusion(unit) {
            _ if own.dimension() != unit.dimension() => {
                Err(format!("is {}, not {}", unit.dimension().describe(), own.dimension().describe()))
            }
            Some(help) => Err(format!("does not plainly convert to {own}: {help}")),
            None if **unit == *own => Ok(found.value),
            None if unit.offset() != 0.0 && is_step() => Err(format!(
                "is on a scale, but `{}` is a difference of temperatures; use K or degR",
                component.wanted.name
            )),
            None => Some(own.from_si(unit.to_si(found.value)))
                .filter(|value| value.is_finite())
                .ok_or_else(|| Doubt::Range.to_string()),
        }
    }
}

fn is_formula(cell: &str) -> bool {
    let is_number = || numeral::read(cell, Custom::Known(DecimalMark::Point)).is_ok_and(|found| found.rest.is_empty());
    (cell.starts_with(FORMULA_SIGNS) || cell.trim_start().starts_with(FORMULA_SIGNS)) && !is_number()
}

/// How the output is written.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    pub separator: u8,
    pub mark: DecimalMark,
}

impl Dialect {
    /// Writes text so that it stays one cell, and is never run as a formula.
    pub(super) fn text(self, cell: &[u8], out: &mut Vec<u8>) {
        let cell = text(cell);
        let guard: &[u8] = if is_formula(&cell) { b"'" } else { b"" };
        if cell.bytes().any(|byte| matches!(byte, b'"' | b'\n' | b'\r' | b',' | b';' | b'\t') || byte == self.separator)
        {
            out.extend([b"\"", guard, cell.replace('"', "\"\"").as_bytes(), b"\""].into_iter().flatten());
        } else {
            out.extend_from_slice(guard);
            out.extend_from_slice(cell.as_bytes());
        }
    }

    #[inline]
    pub(super) fn value(self, value: &Value, out: &mut Vec<u8>) {
        match value {
            Value::Nil => {}
            Value::Number(number) if self.mark == DecimalMark::Point => numeral::write(*number, out),
            Value::Number(number) => {
                let mut digits = Vec::new();
                numeral::write(*number, &mut digits);
                digits.iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = b',');
                if self.separator == b',' { self.text(&digits, out) } else { out.extend(digits) }
            }
            Value::Text(text) => self.text(text.as_bytes(), out),
            other => self.text(crate::json::literal(other).as_bytes(), out),
        }
    }
}
