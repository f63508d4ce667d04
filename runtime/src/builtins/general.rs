//! Output, assertions and `length`.

use super::{Arguments, Environment};
use crate::fault::{Fault, Result, Status};
use crate::heap::Heap;
use crate::settings::Moment;
use crate::value::Value;

/// A failure to print.
pub(crate) fn unwritten(error: std::io::Error) -> Fault {
    match error.kind() {
        std::io::ErrorKind::BrokenPipe => Fault::new(Status::Closed, "the output is closed"),
        _ => Fault::failed(format!("cannot write the output: {error}")),
    }
}

fn write_line(program: &mut dyn Environment, line: &str) -> Result<Value> {
    program.host().print(line).map_err(unwritten)?;
    program.mark(Moment::Print).map(|()| Value::Nil)
}

pub(super) fn print(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let line = program.heap().shown(arguments.values, " ")?;
    write_line(program, &line)
}

pub(super) fn show(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    program.review();
    let value = &arguments.values[0];
    *program.last_shown() = value.clone();
    if let Some(view) = value.view().filter(|_| !value.is_numeric())
        && let Some(class) = view.class()
    {
        let title = if value.is_compound() { class.name.to_string() } else { value.brief() };
        return write_line(program, &view.table(&title));
    }
    print(program, arguments)
}

pub(super) fn show_result(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    if arguments.values[0].is_nil() { Ok(Value::Nil) } else { show(program, arguments) }
}

pub(super) fn assert(heap: &Heap, arguments: Arguments) -> Result<Value> {
    match (&arguments.values[0], &arguments.values[1..]) {
        (Value::Bool(true), _) => Ok(Value::Nil),
        (Value::Bool(false), []) => Err(Fault::failed("this assertion does not hold")),
        (Value::Bool(false), reason) => Err(Fault::failed(heap.shown(reason, " ")?)),
        _ => Err(arguments.wrong(0, "true or false")),
    }
}

pub(super) fn length(_: &Heap, arguments: Arguments) -> Result<Value> {
    let length = match &arguments.values[0] {
        Value::Text(text) => text.chars().count(),
        Value::List(list) => list.len(),
        other => other.parts().map_or(0, |parts| parts.len()),
    };
    Ok(Value::Num(length as f64))
}

pub(super) fn plain_length(values: &[Value], _: &mut super::Ambient) -> Option<f64> {
    if let [Value::List(list)] = values { Some(list.len() as f64) } else { None }
}

/// `isa` and `satisfies` are instructions, where their calls are sound.
pub(super) fn class_test(_: &Heap, arguments: Arguments) -> Result<Value> {
    Err(arguments.wrong(1, "the name of a class"))
}
