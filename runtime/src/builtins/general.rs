//! Output, assertions and `length`.

use super::Arguments;
use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use crate::value::Value;

impl Machine {
    pub(crate) fn write_line(&mut self, line: &str) -> Result<()> {
        self.host.print(line).map_err(|error| match error.kind() {
            std::io::ErrorKind::BrokenPipe => Fault::new(Status::Closed, "the output is closed"),
            _ => Fault::failed(format!("cannot write the output: {error}")),
        })?;
        self.moment(crate::picture::Moment::Print)
    }

    pub(super) fn shown(&self, values: &[Value], separator: &str) -> Result<String> {
        let mut line = String::new();
        for (position, value) in values.iter().enumerate() {
            line.push_str(if position == 0 { "" } else { separator });
            if !value.show(&mut line, self.engine.settings.length) {
                return Err(Fault::limit("the length of this line", self.engine.settings.length, "--max-length"));
            }
        }
        Ok(line)
    }
}

pub(super) fn print(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let line = machine.shown(arguments.values, " ")?;
    machine.write_line(&line).map(|()| Value::Nil)
}

pub(super) fn show(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let value = &arguments.values[0];
    if let Some(view) = value.view()
        && let Some(class) = view.class()
    {
        let title = if value.is_compound() { class.name.to_string() } else { value.brief() };
        return machine.write_line(&view.table(&title)).map(|()| Value::Nil);
    }
    print(machine, arguments)
}

pub(super) fn show_result(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    if arguments.values[0].is_nil() { Ok(Value::Nil) } else { show(machine, arguments) }
}

pub(super) fn assert(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    match (&arguments.values[0], &arguments.values[1..]) {
        (Value::Bool(true), _) => Ok(Value::Nil),
        (Value::Bool(false), []) => Err(Fault::failed("this assertion does not hold")),
        (Value::Bool(false), reason) => Err(Fault::failed(machine.shown(reason, " ")?)),
        _ => Err(arguments.wrong(0, "true or false")),
    }
}

pub(super) fn length(_: &mut Machine, arguments: Arguments) -> Result<Value> {
    let length = match &arguments.values[0] {
        Value::Text(text) => text.chars().count(),
        Value::List(list) => list.len(),
        other => other.parts().map_or(0, |parts| parts.len()),
    };
    Ok(Value::Num(length as f64))
}
