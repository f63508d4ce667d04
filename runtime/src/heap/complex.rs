//! Arithmetic on complex numbers, which are objects of the class `complex`.

use super::{Heap, Operated};
use crate::fault::{Fault, Result};
use crate::value::{Value, show_number};
use classes::Unit;
use classes::ast::{Assignment, BinaryOp, Comparison};
use expr::Unary;
use num_complex::Complex64;
use std::sync::Arc;

/// A complex number in SI, and its unit.
type Measured = (Complex64, Option<Arc<Unit>>);

impl Value {
    /// The real and the imaginary part, if it is of the class `complex`.
    pub(crate) fn complex_parts(&self) -> Option<[Self; 2]> {
        let view = self.view().filter(|view| view.class().is_some_and(|class| class.is_complex()))?;
        view.proper_parts().map(|part| part.read()).collect::<Vec<_>>().try_into().ok()
    }

    /// Whether it is a number, a quantity, or a complex one with both its parts.
    pub(crate) fn is_numeric(&self) -> bool {
        let is_real = |value: &Self| matches!(value, Self::Num(_) | Self::Quantity(_));
        is_real(self) || self.complex_parts().is_some_and(|parts| parts.iter().all(is_real))
    }

    /// As `3 + 4j`, or `(3 + 4j) ohm`.
    pub(crate) fn complex_text(&self) -> Option<String> {
        let parts = self.complex_parts().filter(|_| self.is_numeric())?;
        let unit =
            parts.iter().find_map(|part| if let Self::Quantity(quantity) = part { Some(&quantity.unit) } else { None });
        let [re, im] = parts.each_ref().map(|part| match part {
            Self::Quantity(quantity) => unit.map_or(quantity.si, |unit| unit.from_si(quantity.si)),
            other => other.number().unwrap_or_default(),
        });
        let text = format!("{} {} {}j", show_number(re), if im < 0.0 { '-' } else { '+' }, show_number(im.abs()));
        Some(unit.filter(|unit| !unit.is_one()).map_or_else(|| text.clone(), |unit| format!("({text}) {unit}")))
    }

    pub(crate) fn is_complex(&self) -> bool {
        matches!(self, Self::Object(..)) && self.complex_parts().is_some()
    }
}

impl Heap {
    fn measured_complex(&self, value: &Value) -> Operated<Measured> {
        self.reads.note_whole(value, true);
        let parts = value.complex_parts().unwrap_or_else(|| [value.clone(), Value::Num(0.0)]);
        let (numbers, unit) = self.commensurate(&parts)?;
        Ok((Complex64::new(numbers[0], numbers[1]), unit))
    }

    fn complex(&self, z: Complex64, unit: Option<&Arc<Unit>>) -> Result<Value> {
        let class =
            self.engine.catalog().complex().ok_or_else(|| Fault::failed("this model has no complex numbers"))?;
        if !z.is_finite() {
            return Err(Fault::failed("the result is undefined, or too large for a number"));
        }
        let object = self.blank(class)?;
        let parts = [z.re, z.im].map(|part| Value::Num(part + 0.0).seen_in(unit));
        self.assign(&object, Value::structure(parts.into()), Assignment::Copy)?;
        Ok(object.into_value())
    }

    /// `size` times j.
    pub fn imaginary(&self, size: &Value) -> Result<Value> {
        let (z, unit) = self.measured_complex(size)?;
        self.complex(z * Complex64::I, unit.as_ref())
    }

    /// The unit that the same operation gives for real numbers, or its fault.
    fn unit_of(&self, op: BinaryOp, (a, left): &Measured, (b, right): &Measured) -> Operated<Option<Arc<Unit>>> {
        let sample = |z: &Complex64, unit: &Option<_>| Value::Num(z.norm()).seen_in(unit.as_ref());
        let second = if op == BinaryOp::Pow { Value::Num(b.re).seen_in(right.as_ref()) } else { sample(b, right) };
        Ok(match self.binary(op, &sample(a, left), &second)? {
            Value::Quantity(quantity) => Some(quantity.unit.clone()),
            _ => None,
        })
    }

    pub(super) fn complex_arithmetic(&self, op: BinaryOp, a: &Value, b: &Value) -> Operated<Value> {
        let (left, right) = (self.measured_complex(a)?, self.measured_complex(b)?);
        let (unit, (a, b)) = (self.unit_of(op, &left, &right)?, (left.0, right.0));
        let z = match op {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a * b,
            BinaryOp::Div => a.fdiv(b),
            _ if b.im == 0.0 && f64::from(b.re as i32) == b.re => a.powi(b.re as i32),
            _ if b.im != 0.0 && left.1.is_some_and(|unit| !unit.dimension().is_none()) => {
                return Err(Fault::failed("a quantity has no complex power").into());
            }
            _ => a.powc(b),
        };
        Ok(self.complex(z, unit.as_ref())?)
    }

    pub(super) fn compare_complex(&self, how: Comparison, a: &Value, b: &Value) -> Operated<bool> {
        if !matches!(how, Comparison::Equal | Comparison::NotEqual) {
            let help = "`z.re`, `z.im`, `abs(z)` and `arg(z)` are real".to_owned();
            return Err(Fault::failed("complex numbers have no order").with_help(help).into());
        }
        let (left, right) = (self.measured_complex(a)?, self.measured_complex(b)?);
        self.unit_of(BinaryOp::Sub, &left, &right)?;
        let size = left.0.norm();
        Ok(crate::value::nearly_equal(size, size + (left.0 - right.0).norm()) == (how == Comparison::Equal))
    }

    pub fn argument(&self, value: &Value) -> Result<Value> {
        Ok(Value::Num((self.measured_complex(value)?.0 + Complex64::ZERO).arg()))
    }

    pub fn conjugate(&self, value: &Value) -> Result<Value> {
        let (z, unit) = self.measured_complex(value)?;
        if value.is_complex() { self.complex(z.conj(), unit.as_ref()) } else { Ok(value.clone()) }
    }

    /// A function of the table, by its name for messages.
    pub fn complex_function(&self, op: Unary, name: &str, value: &Value) -> Result<Value> {
        let measured = self.measured_complex(value)?;
        let (z, unit) = &measured;
        let function = match op {
            Unary::Abs => return Ok(Value::Num(z.norm()).seen_in(unit.as_ref())),
            Unary::Neg => return self.complex(-z, unit.as_ref()),
            Unary::Sqrt => {
                return self.complex(z.sqrt(), self.unit_of(BinaryOp::Pow, &measured, &(0.5.into(), None))?.as_ref());
            }
            _ if unit.as_ref().is_some_and(|unit| !unit.dimension().is_none()) => {
                return Err(Fault::failed(format!("`{name}` takes a plain number, not {}", value.brief())));
            }
            Unary::Exp => Complex64::exp,
            Unary::Ln => Complex64::ln,
            Unary::Sin => Complex64::sin,
            Unary::Cos => Complex64::cos,
            Unary::Tan => Complex64::tan,
            Unary::Sinh => Complex64::sinh,
            Unary::Cosh => Complex64::cosh,
            Unary::Tanh => Complex64::tanh,
            _ => return Err(Fault::failed(format!("`{name}` takes no complex number"))),
        };
        self.complex(function(*z), None)
    }
}
