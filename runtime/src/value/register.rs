//! Values in the registers of a plan.

use super::Value;
use crate::fault::{Fault, Result};
use plans::execute::{Opaque, RegisterValue};
use solver::Ball;

impl From<Value> for RegisterValue<Value> {
    #[inline]
    fn from(value: Value) -> Self {
        match value {
            Value::Nil => Self::Empty,
            Value::Num(number) => Self::Number(Ball::typed(number)),
            other => Self::Other(other),
        }
    }
}

impl From<RegisterValue<Value>> for Value {
    #[inline]
    fn from(value: RegisterValue<Value>) -> Self {
        match value {
            RegisterValue::Empty => Self::Nil,
            RegisterValue::Number(ball) => Self::Num(ball.value),
            RegisterValue::Other(other) => other,
        }
    }
}

impl Opaque for Value {
    fn of_truth(truth: bool) -> Self {
        Self::Bool(truth)
    }
    fn equals(&self, other: &Self) -> bool {
        Value::equals(self, other)
    }

    fn brief(&self) -> String {
        Value::brief(self)
    }

    fn number(&self) -> Option<f64> {
        Value::number(self)
    }

    fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    fn operand(&self, name: &dyn Fn() -> String) -> Result<f64> {
        match (self, Value::number(self)) {
            (_, Some(number)) => Ok(number),
            (Self::Bool(truth), _) => Ok(f64::from(u8::from(*truth))),
            (Self::Quantity(quantity), _) => {
                let message = format!("`{}` is {quantity}, but its equations take it for a plain number", name());
                Err(Fault::failed(message).with_help(format!("declare it as `num [{}]`", quantity.unit)))
            }
            (Self::Uncertain(_), _) => {
                Err(Fault::failed(format!("`{}` is {}, and cannot have an uncertainty here", name(), self.brief()))
                    .with_help("only a given or an initial value of a query takes one into the laws".to_owned()))
            }
            _ => Err(Fault::failed(format!("`{}` is {}, not a number", name(), self.kind()))),
        }
    }
}
