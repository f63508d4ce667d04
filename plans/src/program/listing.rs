//! A program as a listing, a step to a line.

use super::{Instruction, Operation, Program, Register, Subprogram};
use std::fmt;

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, body) in self.bodies.iter().enumerate() {
            let (class, inputs) = (&body.layout.class().name, names(body, body.inputs.iter()));
            write!(out, "body {index} of {class}: ({inputs}) -> ({})", names(body, body.outputs.iter().copied()))?;
            if body.captures.count() > 0 {
                write!(out, " with {}", names(body, body.captures.iter()))?;
            }
            writeln!(out)?;
            body.steps.iter().try_for_each(|step| write_step(out, body, step))?;
        }
        Ok(())
    }
}

fn write_step(out: &mut fmt::Formatter<'_>, body: &Subprogram, step: &Instruction) -> fmt::Result {
    let verb = match &step.operation {
        Operation::Solve(_) => "solve",
        Operation::Check(_) => "check",
        Operation::Block(block) if block.objective.is_some() => "optimize",
        Operation::Block(_) => "block",
        Operation::Circuit(_) => "circuit",
        Operation::Call(_) => "call",
        Operation::Subtasks(_) => "subtasks of",
        Operation::Project(_) => "read",
    };
    let laws: Vec<_> = step.axioms.iter().map(|&axiom| body.layout.quote(axiom)).collect();
    let assigned = if step.writes.count() > 0 { names(body, step.writes.iter()) + " := " } else { String::new() };
    write!(out, "  {assigned}{verb} {}", laws.join(", "))?;
    step.subtasks().iter().try_for_each(|site| write!(out, ", body {}", site.body.0))?;
    writeln!(out)
}

/// A register that stands for no component is shown by its number.
fn names(body: &Subprogram, registers: impl Iterator<Item = Register>) -> String {
    let name = |register: Register| match body.slot(register) {
        slot if (slot.0 as usize) < body.layout.model.slot_count() => body.layout.name(slot),
        _ => format!("%{}", register.0),
    };
    registers.map(name).collect::<Vec<_>>().join(", ")
}
