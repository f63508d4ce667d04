//! The functions of simulated time.

use super::{Arguments, Environment};
use crate::fault::Result;
use crate::value::Value;

pub(super) fn now(program: &mut dyn Environment, _: Arguments) -> Result<Value> {
    Ok(program.now())
}

pub(super) fn simulate(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let until = program.scheduler().request_run(arguments.values.first())?;
    program.run_until(until).map(|()| Value::Nil)
}

pub(super) fn stop_all(program: &mut dyn Environment, _: Arguments) -> Result<Value> {
    program.scheduler().stop();
    Ok(Value::Nil)
}

pub(super) fn record(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let (name, value) = match &arguments.values[1] {
        Value::Bool(truth) => (arguments.text(0)?, Value::Num(f64::from(u8::from(*truth)))),
        value @ Value::Quantity(_) => (arguments.text(0)?, value.clone()),
        _ => (arguments.text(0)?, Value::Num(arguments.number(1)?)),
    };
    let earlier = program.records().example(name).unwrap_or_else(|| value.clone());
    let (numbers, unit) = program.heap().commensurate(&[earlier, value])?;
    program.records().add(name, numbers[1], unit.as_ref());
    Ok(Value::Nil)
}

pub(super) fn reset(program: &mut dyn Environment, _: Arguments) -> Result<Value> {
    let unaccepted = program.scheduler().reset()?;
    unaccepted.iter().for_each(|warning| program.host().warn(warning));
    Ok(Value::Nil)
}
