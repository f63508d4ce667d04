//! Operators on values of any class.

use super::{Heap, Operated, OperationError};
use crate::fault::{Fault, Result};
use crate::value::{Value, show_number};
use classes::NodeId;
use classes::ast::{BinaryOp, Comparison};

#[inline(always)]
pub(super) fn compare<T: PartialOrd>(how: Comparison, a: T, b: T) -> bool {
    match how {
        Comparison::Less => a < b,
        Comparison::LessEqual => a <= b,
        Comparison::Greater => a > b,
        Comparison::GreaterEqual => a >= b,
        Comparison::Equal => a == b,
        Comparison::NotEqual => a != b,
    }
}

impl Value {
    /// The number that it is, or that is the only proper component of the object that it is.
    pub(crate) fn number(&self) -> Option<f64> {
        if let Self::Num(number) = self {
            return Some(*number);
        }
        if let Self::Quantity(quantity) = self {
            return quantity.unit.dimension().is_none().then_some(quantity.si);
        }
        let view = self.view().filter(|view| view.class().is_some() && self.is_compound())?;
        match view.proper_parts().map(|part| part.read()).collect::<Vec<_>>()[..] {
            [Self::Num(number)] => Some(number),
            _ => None,
        }
    }

    /// Whether it equals `nil`, as a compound component does while none of its parts has a value.
    pub(crate) fn is_nothing(&self) -> bool {
        let Some(view) = self.view().filter(|view| view.node != NodeId::ROOT) else { return self.is_nil() };
        let mut leaves = Vec::new();
        view.object.layout.leaves(view.node, &mut leaves);
        leaves.into_iter().all(|slot| view.object.get(slot).is_nil())
    }
}

impl Heap {
    /// The number in operand `position`.
    pub fn operand(&self, value: &Value, position: usize) -> Operated<f64> {
        if value.is_compound() {
            self.reads.note_whole(value, false);
        }
        value.number().ok_or_else(|| OperationError::operand(value, position, "a number"))
    }

    pub fn truth(&self, value: &Value, position: usize) -> Operated<bool> {
        match value {
            Value::Bool(truth) => Ok(*truth),
            _ => Err(OperationError::operand(value, position, "true or false")),
        }
    }

    pub fn negate(&self, value: &Value) -> Operated<Value> {
        match value {
            Value::Quantity(quantity) if quantity.unit.offset() == 0.0 => {
                Ok(Value::quantity(-quantity.si, quantity.unit.clone()))
            }
            Value::Quantity(quantity) => {
                Err(Fault::failed(format!("the temperature {quantity} has no negative")).into())
            }
            Value::Uncertain(own) => Ok(self.negate(&own.nominal)?.with_terms(own.terms.times(-1.0))),
            _ if value.is_vector() => self.map_elements(std::slice::from_ref(value), &|parts| self.negate(&parts[0])),
            _ if value.is_complex() => Ok(self.complex_function(expr::Unary::Neg, "-", value)?),
            _ => Ok(Value::Num(-self.operand(value, 0)?)),
        }
    }

    pub fn compare(&self, how: Comparison, a: &Value, b: &Value) -> Operated<bool> {
        Ok(match (how, a, b) {
            (_, Value::Uncertain(_), _) | (_, _, Value::Uncertain(_)) => self.compare(how, a.nominal(), b.nominal())?,
            (_, Value::Quantity(_), Value::Num(_) | Value::Quantity(_)) | (_, Value::Num(_), Value::Quantity(_)) => {
                self.compare_quantities(how, a, b)?
            }
            _ if (a.is_complex() || b.is_complex()) && [a, b].iter().all(|side| side.is_numeric()) => {
                self.compare_complex(how, a, b)?
            }
            (Comparison::Equal | Comparison::NotEqual, ..) => {
                [a, b]
                    .into_iter()
                    .filter(|value| value.is_compound())
                    .for_each(|value| self.reads.note_whole(value, true));
                let equal = if a.is_nil() || b.is_nil() { a.is_nothing() && b.is_nothing() } else { a.equals(b) };
                equal == (how == Comparison::Equal)
            }
            (_, Value::Text(a), Value::Text(b)) => compare(how, a, b),
            _ => compare(how, self.operand(a, 0)?, self.operand(b, 1)?),
        })
    }

    pub fn binary(&self, op: BinaryOp, a: &Value, b: &Value) -> Operated<Value> {
        match (op, a, b) {
            (BinaryOp::Compare(how), ..) => return self.compare(how, a, b).map(Value::Bool),
            (BinaryOp::And, ..) => return Ok(Value::Bool(self.truth(a, 0)? && self.truth(b, 1)?)),
            (BinaryOp::Or, ..) => return Ok(Value::Bool(self.truth(a, 0)? || self.truth(b, 1)?)),
            (BinaryOp::Add, Value::Text(a), Value::Text(b)) => {
                self.engine.settings.reserve(self.allow_length((a.len() + b.len()) as f64)?)?;
                return Ok(Value::text([a.as_str(), b].concat()));
            }
            (BinaryOp::Add, Value::Text(_), other) | (BinaryOp::Add, other, Value::Text(_)) => {
                let position = usize::from(matches!(a, Value::Text(_)));
                let help = (!other.is_nil()).then(|| "`format` turns any value into a text".to_owned());
                return Err(OperationError::operand(other, position, "a text").with_help(help));
            }
            _ if a.is_vector() && !b.is_nil() || b.is_vector() && !a.is_nil() => {
                return self.map_elements(&[a.clone(), b.clone()], &|pair| self.binary(op, &pair[0], &pair[1]));
            }
            (_, Value::Uncertain(_), _) | (_, _, Value::Uncertain(_)) => {
                return a.binary_terms(op.into(), b, self.binary(op, a.nominal(), b.nominal())?);
            }
            _ if a.is_complex() || b.is_complex() => return self.complex_arithmetic(op, a, b),
            (_, Value::Quantity(_), _) | (_, _, Value::Quantity(_)) => return self.quantity_arithmetic(op, a, b),
            _ => {}
        }
        Ok(Value::Num(arithmetic(op, self.operand(a, 0)?, self.operand(b, 1)?)?))
    }
}

pub(super) fn arithmetic(op: BinaryOp, a: f64, b: f64) -> Result<f64> {
    let result = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a / b,
        _ => solver::Binary::Pow.apply(a, b),
    };
    match op {
        _ if result.is_finite() => Ok(result),
        BinaryOp::Div if b == 0.0 => Err(Fault::failed("division by zero")),
        BinaryOp::Pow if a == 0.0 || a < 0.0 && b.fract() != 0.0 => {
            Err(Fault::failed(format!("{} to the power {} is not a real number", show_number(a), show_number(b))))
        }
        _ => Err(Fault::failed("the result is too large for a number")),
    }
}
