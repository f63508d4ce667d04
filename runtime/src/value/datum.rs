//! Values as they cross to and from Rust.

use super::show::quote;
use super::{Uncertain, Value, show_number};
use crate::fault::{Fault, Result};
use std::fmt;

/// A value outside the machine. An object is the list of its components.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// No value.
    #[default]
    Nil,
    /// `true` or `false`.
    Bool(bool),
    /// Always finite; in the unit of its component.
    Number(f64),
    /// A number in a unit that its component does not declare, or one that is part of a list.
    Quantity(f64, String),
    /// A `Number` or a `Quantity` with its standard uncertainty, in the same unit; see [`Self::uncertain`].
    Uncertain(Box<Datum>, f64),
    /// A text.
    Text(String),
    /// An array, a structure or an object; for a map, its pairs of key and value.
    List(Vec<Datum>),
}

const DEEPEST: usize = 200;

impl Datum {
    /// The number, if it is a plain one.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// A measured number. Its standard uncertainty is independent of all others.
    pub fn uncertain(number: f64, uncertainty: f64) -> Self {
        Self::Uncertain(Box::new(Self::Number(number)), uncertainty)
    }

    /// Whether it or a part of it has an uncertainty.
    #[inline]
    pub fn is_uncertain(&self) -> bool {
        matches!(self, Self::Uncertain(..)) || matches!(self, Self::List(items) if items.iter().any(Self::is_uncertain))
    }

    /// The same without any uncertainty.
    pub fn nominal(&self) -> Self {
        self.with_leaves(&mut |leaf| if let Self::Uncertain(own, _) = leaf { own.nominal() } else { leaf.clone() })
    }

    /// Its parts that are no lists, in order.
    pub(crate) fn leaves(&self) -> smallvec::SmallVec<[&Self; 1]> {
        if let Self::List(items) = self { items.iter().flat_map(Self::leaves).collect() } else { [self].into() }
    }

    pub(crate) fn with_leaves(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self {
            Self::List(items) => Self::List(items.iter().map(|item| item.with_leaves(change)).collect()),
            leaf => change(leaf),
        }
    }

    /// The value of an uncertain number, given that of the number without it.
    pub(crate) fn measured(nominal: Value, uncertainty: f64) -> Result<Value> {
        let si = uncertainty * nominal.scale();
        if nominal.terms().is_some() || nominal.si().is_none() || !(0.0..f64::INFINITY).contains(&si) {
            return Err(Fault::failed(format!("{uncertainty} cannot be the uncertainty of {}", nominal.brief())));
        }
        Ok(nominal.with_terms(Uncertain::independent(si)))
    }

    /// Whether it is `nil`, or a list of nothing else.
    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::Nil) || matches!(self, Self::List(items) if items.iter().all(Self::is_empty))
    }

    pub(crate) fn from_value(value: &Value) -> Result<Self> {
        Self::convert(value, 0)
    }

    fn convert(value: &Value, depth: usize) -> Result<Self> {
        if depth > DEEPEST {
            return Err(Fault::failed(format!("a value is inside itself, or nested more than {DEEPEST} deep")));
        }
        Ok(match value {
            Value::Nil => Self::Nil,
            Value::Bool(truth) => Self::Bool(*truth),
            Value::Num(number) => Self::Number(*number + 0.0),
            Value::Quantity(quantity) if quantity.unit.is_one() => Self::Number(quantity.si + 0.0),
            Value::Quantity(quantity) => Self::Quantity(quantity.number() + 0.0, quantity.unit.to_string()),
            Value::Uncertain(own) => Self::Uncertain(Box::new(Self::convert(&own.nominal, depth)?), own.uncertainty()),
            Value::Text(text) => Self::Text(text.to_string()),
            Value::List(list) if let Some(keys) = list.keys() => {
                let pair = |(key, item): (&super::Key, &Value)| {
                    Self::convert(&Value::structure(vec![key.value(), item.clone()]), depth + 1)
                };
                Self::List(keys.borrow().iter().zip(list.items.borrow().iter()).map(pair).collect::<Result<_>>()?)
            }
            _ => match value.parts() {
                Some(parts) => Self::List(parts.iter().map(|v| Self::convert(v, depth + 1)).collect::<Result<_>>()?),
                None => Self::Text(value.brief()),
            },
        })
    }

    /// The same with each quantity as its plain number.
    pub(crate) fn without_units(self) -> Self {
        match self {
            Self::Quantity(number, _) => Self::Number(number),
            Self::Uncertain(own, uncertainty) => Self::Uncertain(Box::new(own.without_units()), uncertainty),
            Self::List(items) => Self::List(items.into_iter().map(Self::without_units).collect()),
            other => other,
        }
    }

    /// Units are looked up where the class of `layout` is.
    pub(crate) fn to_value(&self, layout: Option<&crate::Layout>) -> Result<Value> {
        Ok(match self {
            Self::Nil => Value::Nil,
            Self::Bool(truth) => Value::Bool(*truth),
            Self::Number(number) if number.is_finite() => Value::Num(*number),
            Self::Number(number) => return Err(Fault::failed(format!("{number} is not a finite number"))),
            Self::Quantity(number, unit) => {
                let layout = layout.ok_or_else(|| Fault::failed("a function in Rust must give plain numbers"))?;
                let unit = layout.catalog.unit(layout.class().scope(), unit, None)?;
                Self::Number(unit.to_si(*number)).to_value(None)?.seen_in(Some(&unit))
            }
            Self::Uncertain(own, uncertainty) => Self::measured(own.to_value(layout)?, *uncertainty)?,
            Self::Text(text) => Value::text(text),
            Self::List(items) => {
                Value::structure(items.iter().map(|item| item.to_value(layout)).collect::<Result<_>>()?)
            }
        })
    }
}

impl From<f64> for Datum {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

/// As a literal of the language, with numbers to 12 digits.
impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => out.write_str("nil"),
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Number(number) => out.write_str(&show_number(*number)),
            Self::Quantity(number, unit) => write!(out, "{} {unit}", show_number(*number)),
            Self::Uncertain(own, uncertainty) => match &**own {
                Self::Number(number) => out.write_str(&plans::show_measured(*number, *uncertainty)),
                Self::Quantity(number, unit) => write!(out, "{} {unit}", plans::show_measured(*number, *uncertainty)),
                other => write!(out, "{other} ± {uncertainty}"),
            },
            Self::Text(text) => quote(text, out),
            Self::List(items) => {
                out.write_str("[")?;
                for (index, item) in items.iter().enumerate() {
                    write!(out, "{}{item}", if index == 0 { "" } else { ", " })?;
                }
                out.write_str("]")
            }
        }
    }
}
