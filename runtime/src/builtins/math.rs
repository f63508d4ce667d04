//! Functions of numbers.

use super::Arguments;
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::show_number;
use crate::value::Value;
use classes::ast::{BinaryOp, Comparison};
use solver::Unary;

pub(super) fn real(machine: &Machine, function: Unary, arguments: Arguments) -> Result<Value> {
    match (function, &arguments.values[0]) {
        (Unary::Sqrt, value @ Value::Quantity(_)) => return machine.binary(BinaryOp::Pow, value, &Value::Num(0.5)),
        (Unary::Abs, Value::Quantity(quantity)) if quantity.unit.offset() == 0.0 => {
            return Ok(Value::quantity(quantity.si.abs(), quantity.unit.clone()));
        }
        // Rounding is to whole units as they are shown, which must be said.
        (Unary::Round | Unary::Floor | Unary::Ceil, Value::Quantity(quantity)) if quantity.unit.scale() != 1.0 => {
            return Err(Fault::failed(format!("`{}` takes a plain number, not {quantity}", arguments.name))
                .with_help(arguments.values[0].how_to_drop_unit()));
        }
        _ => {}
    }
    let argument = arguments.number(0)?;
    let result = function.apply(argument);
    if result.is_finite() {
        return Ok(Value::Num(result));
    }
    let fault = if matches!(function, Unary::Exp | Unary::Sinh | Unary::Cosh) { "too large" } else { "undefined" };
    Err(Fault::failed(format!("{}({}) is {fault}", arguments.name, show_number(argument))))
}

pub(super) fn remainder(_: &mut Machine, arguments: Arguments) -> Result<Value> {
    let (a, b) = (arguments.whole(0)?, arguments.whole(1)?);
    if b == 0.0 {
        return Err(Fault::failed("division by zero"));
    }
    Ok(Value::Num(a % b + 0.0))
}

pub(super) fn pair(values: &[Value]) -> Option<[f64; 2]> {
    if let [Value::Num(a), Value::Num(b)] = *values { Some([a, b]) } else { None }
}

/// Integer division is several times quicker than `fmod`.
pub(super) fn plain_remainder(values: &[Value], _: &mut super::Ambient) -> Option<f64> {
    let [a, b] =
        pair(values)?.map(|number| Some(number as i64).filter(|&whole| whole as f64 == number && whole != i64::MAX));
    a?.checked_rem(b?).map(|rest| rest as f64)
}

pub(super) fn atan2(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let (sides, _) = machine.commensurate(&operands(arguments)?)?;
    Ok(Value::Num((sides[0] + 0.0).atan2(sides[1] + 0.0)))
}

/// The arguments, or the elements of the only one.
fn operands(arguments: Arguments) -> Result<Vec<Value>> {
    let operands = match arguments.values {
        [only] => only.parts().unwrap_or_else(|| vec![only.clone()]),
        several => several.to_vec(),
    };
    match operands.iter().find(|operand| operand.number().is_none() && !matches!(operand, Value::Quantity(_))) {
        Some(other) => Err(Fault::failed(format!("`{}` takes numbers, not {}", arguments.name, other.kind()))),
        None => Ok(operands),
    }
}

fn fold(arguments: Arguments, empty: Option<f64>, join: impl Fn(Value, Value) -> Result<Value>) -> Result<Value> {
    let mut operands = operands(arguments)?.into_iter();
    let first = operands.next().or(empty.map(Value::Num));
    operands
        .try_fold(first.ok_or_else(|| Fault::failed(format!("`{}` needs at least one number", arguments.name)))?, join)
}

fn extreme(machine: &Machine, arguments: Arguments, better: Comparison) -> Result<Value> {
    let pick = |a: Value, b: Value| Ok(if machine.compare(better, &b, &a)? { b } else { a });
    fold(arguments, None, pick)
}

pub(super) fn min(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    extreme(machine, arguments, Comparison::Less)
}

pub(super) fn max(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    extreme(machine, arguments, Comparison::Greater)
}

pub(super) fn sum(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    fold(arguments, Some(0.0), |a, b| machine.binary(BinaryOp::Add, &a, &b))
}

pub(super) fn product(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    fold(arguments, Some(1.0), |a, b| machine.binary(BinaryOp::Mul, &a, &b))
}

pub(super) fn mean(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let (numbers, unit) = machine.commensurate(&operands(arguments)?)?;
    match numbers.iter().sum::<f64>() / numbers.len() as f64 {
        mean if mean.is_finite() => Ok(Value::Num(mean).seen_in(unit.as_ref())),
        _ if numbers.is_empty() => Err(Fault::failed("`mean` needs at least one number")),
        _ => Err(Fault::failed("the result is too large for a number")),
    }
}
