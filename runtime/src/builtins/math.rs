//! Functions of numbers.

use super::Arguments;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::show_number;
use crate::value::Value;
use classes::ast::{BinaryOp, Comparison};
use expr::{Binary, Dimensions, Unary};
use solver::uncertainty::Terms;

pub(super) fn unary(heap: &Heap, op: Unary, arguments: Arguments) -> Result<Value> {
    match (op.function().map(|function| function.dimensions), &arguments.values[0]) {
        (_, value @ Value::Uncertain(own)) => {
            let values = std::slice::from_ref(&own.nominal);
            return Ok(value.unary_terms(op, unary(heap, op, Arguments { values, ..arguments })?));
        }
        (_, value) if value.is_complex() => return heap.complex_function(op, arguments.name, value),
        (Some(Dimensions::Root(degree)), value @ Value::Quantity(_)) => {
            return Ok(heap.binary(BinaryOp::Pow, value, &Value::Num(1.0 / f64::from(degree)))?);
        }
        (Some(Dimensions::Same), Value::Quantity(quantity)) if quantity.unit.offset() == 0.0 => {
            return Ok(Value::quantity(op.apply(quantity.si), quantity.unit.clone()));
        }
        (Some(Dimensions::Ratio), Value::Quantity(quantity)) if quantity.unit.offset() == 0.0 => {
            return Ok(Value::Num(op.apply(quantity.si)));
        }
        // Rounding is to whole units as they are shown, which must be said.
        (Some(Dimensions::Rounds), Value::Quantity(quantity)) if quantity.unit.scale() != 1.0 => {
            return Err(Fault::failed(format!("`{}` takes a plain number, not {quantity}", arguments.name))
                .with_help(arguments.values[0].how_to_drop_unit()));
        }
        _ => {}
    }
    let argument = arguments.number(0)?;
    finite(op.apply(argument), arguments.name, &[argument]).map(Value::Num)
}

pub(super) fn binary(heap: &Heap, op: Binary, arguments: Arguments) -> Result<Value> {
    if let [a, b] = arguments.values
        && a.terms().or(b.terms()).is_some()
    {
        let values = &[a, b].map(|value| value.nominal().clone());
        return Ok(a.binary_terms(op, b, binary(heap, op, Arguments { values, ..arguments })?)?);
    }
    let dimensions = op.function().map_or(Dimensions::Plain, |function| function.dimensions);
    let (numbers, unit) = match dimensions {
        Dimensions::Plain => (vec![arguments.number(0)?, arguments.number(1)?], None),
        _ => heap.commensurate(&operands(arguments)?)?,
    };
    let result = Value::Num(finite(op.apply(numbers[0], numbers[1]), arguments.name, &numbers)?);
    Ok(if dimensions == Dimensions::Ratio { result } else { result.seen_in(unit.as_ref()) })
}

fn finite(result: f64, name: &str, arguments: &[f64]) -> Result<f64> {
    if result.is_finite() {
        return Ok(result);
    }
    let arguments: Vec<_> = arguments.iter().map(|&argument| show_number(argument).to_string()).collect();
    let fault = if result.is_nan() { "undefined" } else { "too large" };
    Err(Fault::failed(format!("{name}({}) is {fault}", arguments.join(", "))))
}

pub(super) fn remainder(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let (numbers, unit) = heap.commensurate(&operands(arguments)?)?;
    if numbers[1] == 0.0 {
        return Err(Fault::failed("division by zero"));
    }
    Ok(Value::Num(numbers[0] % numbers[1] + 0.0).seen_in(unit.as_ref()))
}

fn pair(values: &[Value]) -> Option<[f64; 2]> {
    if let [Value::Num(a), Value::Num(b)] = *values { Some([a, b]) } else { None }
}

/// Integer division is several times quicker than `fmod`.
pub(super) fn plain_remainder(values: &[Value], _: &mut super::Ambient) -> Option<f64> {
    let [a, b] =
        pair(values)?.map(|number| Some(number as i64).filter(|&whole| whole as f64 == number && whole != i64::MAX));
    a?.checked_rem(b?).map(|rest| rest as f64)
}

pub(super) fn plain_min(values: &[Value], _: &mut super::Ambient) -> Option<f64> {
    pair(values).map(|[a, b]| if b < a { b } else { a })
}

pub(super) fn plain_max(values: &[Value], _: &mut super::Ambient) -> Option<f64> {
    pair(values).map(|[a, b]| if b > a { b } else { a })
}

/// The arguments, or the elements of the only one.
fn operands(arguments: Arguments) -> Result<Vec<Value>> {
    let operands = match arguments.values {
        [only] if !only.is_complex() => only.parts().unwrap_or_else(|| vec![only.clone()]),
        several => several.to_vec(),
    };
    match operands.iter().find(|operand| operand.number().is_none() && !operand.nominal().is_numeric()) {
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

fn extreme(heap: &Heap, arguments: Arguments, better: Comparison) -> Result<Value> {
    let pick = |a: Value, b: Value| Ok(if heap.compare(better, &b, &a)? { b } else { a });
    fold(arguments, None, pick)
}

pub(super) fn min(heap: &Heap, arguments: Arguments) -> Result<Value> {
    extreme(heap, arguments, Comparison::Less)
}

pub(super) fn max(heap: &Heap, arguments: Arguments) -> Result<Value> {
    extreme(heap, arguments, Comparison::Greater)
}

pub(super) fn sum(heap: &Heap, arguments: Arguments) -> Result<Value> {
    fold(arguments, Some(0.0), |a, b| Ok(heap.binary(BinaryOp::Add, &a, &b)?))
}

pub(super) fn product(heap: &Heap, arguments: Arguments) -> Result<Value> {
    fold(arguments, Some(1.0), |a, b| Ok(heap.binary(BinaryOp::Mul, &a, &b)?))
}

pub(super) fn mean(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let operands = operands(arguments)?;
    if operands.iter().any(|operand| operand.terms().is_some()) {
        let values: &Vec<_> = &operands.iter().map(|operand| operand.nominal().clone()).collect();
        let terms = operands.iter().filter_map(Value::terms).map(|terms| (1.0 / values.len() as f64, terms));
        return Ok(mean(heap, Arguments { values, ..arguments })?.with_terms(Terms::sum(terms)));
    }
    let (numbers, unit) = heap.commensurate(&operands)?;
    match numbers.iter().sum::<f64>() / numbers.len() as f64 {
        mean if mean.is_finite() => Ok(Value::Num(mean).seen_in(unit.as_ref())),
        _ if numbers.is_empty() => Err(Fault::failed("`mean` needs at least one number")),
        _ => Err(Fault::failed("the result is too large for a number")),
    }
}

pub(super) fn nominal(_: &Heap, arguments: Arguments) -> Result<Value> {
    arguments.values[0].si().ok_or_else(|| arguments.wrong(0, "a number"))?;
    Ok(arguments.values[0].nominal().clone())
}

pub(super) fn uncertainty(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let (value, si) = (nominal(heap, arguments)?, arguments.values[0].terms().map_or(0.0, Terms::uncertainty));
    match value {
        _ if !si.is_finite() => Err(Fault::failed(format!("first order gives no uncertainty to {}", value.brief()))),
        Value::Quantity(quantity) => Ok(Value::quantity(si, quantity.unit.difference().into())),
        _ => Ok(Value::Num(si)),
    }
}
