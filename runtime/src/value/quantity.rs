//! Numbers with units, and how they go into slots and come out.

use super::{List, Value};
use crate::fault::{Fault, Result};
use classes::{Type, Unit};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Quantity {
    pub si: f64,
    /// What it is shown in.
    pub unit: Arc<Unit>,
}

impl Quantity {
    pub fn number(&self) -> f64 {
        self.unit.from_si(self.si)
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&plans::show_quantity(self.si, &self.unit))
    }
}

impl Value {
    /// One that is too large to be written in `unit` is shown in SI.
    pub fn quantity(si: f64, unit: Arc<Unit>) -> Self {
        let unit = if (si / unit.scale()).is_finite() { unit } else { Arc::new(Unit::coherent(unit.dimension())) };
        Self::Quantity(Rc::new(Quantity { si, unit }))
    }

    /// Help for where a plain number is wanted.
    pub fn how_to_drop_unit(&self) -> Option<String> {
        if self.terms().is_some() {
            return Some("`nominal` gives a number without its uncertainty".to_owned());
        }
        let Self::Quantity(quantity) = self else { return None };
        Some(format!("dividing by `1 [{}]` gives a plain number", quantity.unit.difference()))
    }

    /// What a program sees of a slot that holds this, through a component with that unit.
    #[inline]
    pub fn seen_in(self, unit: Option<&Arc<Unit>>) -> Self {
        match (&self, unit) {
            (Self::Num(si), Some(unit)) => Self::quantity(*si, unit.clone()),
            (Self::Uncertain(own), Some(unit)) => own.seen_in(unit),
            _ => self,
        }
    }

    /// What a slot holds when this is assigned to a component with that unit, which is called `name`.
    /// A number is held in SI, and the elements of an array as quantities.
    pub fn held_in(self, unit: Option<&Arc<Unit>>, name: &dyn Fn() -> String) -> Result<Self> {
        let Some(unit) = unit else { return Ok(self) };
        let si = match &self {
            Self::Uncertain(own) => {
                let is_plain = !matches!(&own.nominal, Self::Quantity(quantity) if !quantity.unit.is_one());
                let terms = own.terms.times(if is_plain { unit.scale() } else { 1.0 });
                return Ok(own.nominal.clone().held_in(Some(unit), name)?.with_terms(terms));
            }
            Self::List(list) if list.unit() != Some(unit) && !list.is_map() => {
                let name = || format!("an element of {}", name());
                let items = list
                    .items
                    .borrow()
                    .clone()
                    .into_iter()
                    .map(|item| Ok(item.held_in(Some(unit), &name)?.seen_in(Some(unit))));
                let rows = list.element.clone().filter(|element| matches!(element, Type::Array { .. }));
                let converted = List::measured(items.collect::<Result<_>>()?, rows.unwrap_or(Type::Num), unit);
                converted.blank.set(list.blank.get());
                return Ok(Self::List(converted));
            }
            Self::Quantity(quantity) if quantity.unit.dimension() == unit.dimension() => {
                match unit.confusion(&quantity.unit) {
                    Some(help) => {
                        return Err(Fault::failed(format!("{} is in {unit}, so it cannot be {quantity}", name()))
                            .with_help(help.to_owned()));
                    }
                    None => quantity.si,
                }
            }
            Self::Quantity(quantity) if !quantity.unit.is_one() => {
                return Err(Fault::failed(format!(
                    "{} is {}, so it cannot be {quantity}",
                    name(),
                    unit.dimension().describe()
                )));
            }
            _ => match self.number() {
                Some(number) => unit.to_si(number),
                None => return Ok(self),
            },
        };
        if si.is_finite() { Ok(Self::Num(si)) } else { Err(Fault::failed(format!("{} is too large", name()))) }
    }
}
