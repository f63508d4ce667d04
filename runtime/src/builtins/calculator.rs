//! What only the REPL calls: the last value, and the unit that a value is shown in.

use super::{Arguments, Environment};
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::Value;
use classes::ast::BinaryOp;
use std::sync::Arc;

pub(super) fn last_value(program: &mut dyn Environment, _: Arguments) -> Result<Value> {
    Ok(program.last_shown().clone())
}

/// `V/mA` becomes `kohm`.
pub(super) fn in_named_unit(_: &Heap, arguments: Arguments) -> Result<Value> {
    let named = |value: Value| match &value {
        Value::Quantity(quantity) if let Some(unit) = quantity.unit.by_one_name() => {
            Ok(Value::quantity(quantity.si, Arc::new(unit)))
        }
        _ => Ok(value),
    };
    match &arguments.values[0] {
        Value::Uncertain(own) => own.around(named),
        other => named(other.clone()),
    }
}

/// The first argument in the unit of the second.
pub(super) fn convert(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let [value, Value::Quantity(sample)] = arguments.values else { return Ok(Value::Nil) };
    let (unit, refuse) =
        (&sample.unit, |value: &Value| Fault::failed(format!("cannot show {} in {}", value.brief(), sample.unit)));
    let one = |value: &Value| match value {
        Value::Uncertain(own) => own.around(|nominal| {
            convert(heap, Arguments { values: &[nominal, arguments.values[1].clone()], ..arguments })
        }),
        Value::Quantity(quantity) if quantity.unit.dimension() == unit.dimension() => {
            match unit.confusion(&quantity.unit) {
                Some(help) => Err(refuse(value).with_help(help.to_owned())),
                None => Ok(Value::quantity(quantity.si, unit.clone())),
            }
        }
        Value::Num(number) if unit.dimension().is_none() => Ok(Value::quantity(*number, unit.clone())),
        _ => Err(refuse(value)),
    };
    match (value.complex_parts(), value) {
        (Some([re, im]), _) => Ok(heap.binary(BinaryOp::Add, &one(&re)?, &heap.imaginary(&one(&im)?)?)?),
        (_, Value::List(list)) if !list.is_map() => {
            Ok(Value::structure(list.items.borrow().iter().map(one).collect::<Result<_>>()?))
        }
        _ => one(value),
    }
}
