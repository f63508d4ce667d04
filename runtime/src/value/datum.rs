//! Values as they cross to and from Rust.

use super::Value;
use super::show::{quote, show_number};
use crate::fault::{Fault, Result};
use std::fmt;

/// A value outside the machine. An object is the list of its components.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    #[default]
    Nil,
    Bool(bool),
    Number(f64),
    Text(String),
    List(Vec<Datum>),
}

const DEEPEST: usize = 200;

impl Datum {
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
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
            Value::Text(text) => Self::Text(text.to_string()),
            _ => match value.parts() {
                Some(parts) => Self::List(parts.iter().map(|v| Self::convert(v, depth + 1)).collect::<Result<_>>()?),
                None => Self::Text(value.brief()),
            },
        })
    }

    pub(crate) fn to_value(&self) -> Result<Value> {
        Ok(match self {
            Self::Nil => Value::Nil,
            Self::Bool(truth) => Value::Bool(*truth),
            Self::Number(number) if number.is_finite() => Value::Num(*number),
            Self::Number(number) => return Err(Fault::failed(format!("{number} is not a finite number"))),
            Self::Text(text) => Value::text(text),
            Self::List(items) => Value::structure(items.iter().map(Self::to_value).collect::<Result<_>>()?),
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
