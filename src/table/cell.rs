//! The value of a cell, in the unit of its column.

use super::columns::Component;
use crate::{Model, Value, givens};
use classes::{NodeId, Type, Unit};
use hashbrown::HashMap;
use runtime::Layout;
use std::sync::Arc;
use tables::numeral::Doubt;
use tables::{Dialect, cell};

pub(super) struct Interpreter<'j> {
    pub model: &'j Model,
    pub layout: &'j Layout,
    /// The units that cells have named.
    pub units: HashMap<String, Arc<Unit>>,
    /// Whether a component is a difference of temperatures, for those whose cells have named a scale.
    pub steps: HashMap<NodeId, bool>,
}

impl<'j> Interpreter<'j> {
    pub fn new(model: &'j Model, layout: &'j Layout) -> Self {
        Self { model, layout, units: HashMap::new(), steps: HashMap::new() }
    }

    pub fn unit(&mut self, written: &str) -> Result<Arc<Unit>, String> {
        if !self.units.contains_key(written) {
            let unit = self.layout.catalog.unit(self.model.scope, written, None);
            let unit = unit.map_err(|error| format!("is not a number: {}", cell::quoted(&error.message)))?;
            self.units.insert(written.to_owned(), unit);
        }
        Ok(self.units[written].clone())
    }

    /// `nil` for a blank.
    pub fn read(&mut self, cell: &[u8], component: &Component) -> Result<Value, String> {
        let whole = tables::text(cell);
        let (cell, name) = (whole.trim(), &component.wanted.name);
        let refuse = |why: &str| format!("`{}` in the column `{name}` {why}", cell::quoted(cell));
        match component.class {
            _ if component.is_blank(cell) => Ok(Value::Nil),
            Type::Text => Ok(Value::Text(Dialect::unguarded(&whole).to_owned())),
            Type::Bool => givens::truth(cell).map(Value::Bool).ok_or_else(|| refuse("is not true or false")),
            Type::Num | Type::Integer if cell.starts_with('=') => {
                Err(refuse("is a formula without its value; open the file in a spreadsheet, and save it again"))
            }
            Type::Num | Type::Any if let Some(sides) = cell::measurement(cell).filter(|_| cell::is_number(cell)) => {
                self.measurement(sides, component).map_err(|why| refuse(&why))
            }
            Type::Num | Type::Integer => self.number(cell, component).map(Value::Number).map_err(|why| refuse(&why)),
            _ => match self.number(cell, component) {
                Ok(number) => Ok(Value::Number(number)),
                Err(_) if cell.starts_with('[') || self.layout.real_part(component.wanted.node).is_some() => {
                    givens::read(self.model, self.layout, name, cell)
                        .map(|given| given.value)
                        .map_err(|error| error.message())
                }
                Err(_) => Ok(Value::Text(whole.to_string())),
            },
        }
    }

    pub fn number(&mut self, cell: &str, component: &Component) -> Result<f64, String> {
        let found = cell::amount(cell, component.custom).map_err(|doubt| match doubt {
            Doubt::Ambiguous(..) => {
                format!("is ambiguous: it {doubt}; say which with --decimal point or --decimal comma")
            }
            _ => doubt.to_string(),
        })?;
        let one = Unit::one();
        let own = component.unit().map_or(&one, |own| own);
        // Money is a plain number, unless the model has a unit for it.
        let Some(written) = found.unit.as_deref().or(found.currency.filter(|_| !own.is_one())) else {
            return Ok(found.value);
        };
        let (unit, node) = (&self.unit(written)?, component.wanted.node);
        let mut is_step = || *self.steps.entry(node).or_insert_with(|| self.layout.is_temperature_step(node));
        match own.confusion(unit) {
            _ if own.dimension() != unit.dimension() => {
                Err(format!("is {}, not {}", unit.dimension().describe(), own.dimension().describe()))
            }
            Some(help) => Err(format!("does not plainly convert to {own}: {help}")),
            None if **unit == *own => Ok(found.value),
            None if unit.offset() != 0.0 && is_step() => Err(format!(
                "is on a scale, but `{}` is a difference; use {}",
                component.wanted.name,
                unit.difference()
            )),
            None => Some(own.from_si(unit.to_si(found.value)))
                .filter(|value| value.is_finite())
                .ok_or_else(|| Doubt::Range.to_string()),
        }
    }
}
