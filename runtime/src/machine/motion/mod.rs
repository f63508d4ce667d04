//! Objects that move in time.
//!
//! The solver integrates plain numbers. Here they get their starting values, their programs and their objects.

mod aside;
mod course;
mod mirror;
mod movers;
mod pair;
mod probes;
mod spread;

pub(super) use movers::Movers;
pub(crate) use pair::Foresight;

use crate::fault::{Fault, Result, Status};
use crate::value::Value;
use classes::{SlotId, Type};
use hashbrown::HashMap;
use plans::execute::{Assignments, RegisterValue};
use plans::time::Motion;

/// What a run starts with.
#[derive(Clone)]
struct Beginning {
    /// NaN where there is none, and 0 for what is no number.
    numbers: Vec<f64>,
    /// The numbers that have been found less closely than a run follows them, each with its error.
    errors: Vec<(SlotId, f64)>,
    /// What is neither a number nor a truth value.
    others: HashMap<SlotId, Value>,
}

/// A value as the solver holds it.
fn as_number(value: &Value) -> Option<f64> {
    match *value {
        Value::Nil => Some(f64::NAN),
        Value::Bool(truth) => Some(f64::from(truth)),
        Value::Quantity(ref quantity) => Some(quantity.si),
        _ => value.number(),
    }
}

/// What the solver holds for anything else.
fn stand_in(value: &Value) -> f64 {
    if let Value::Text(text) = value { Motion::text_number(text) } else { 0.0 }
}

/// The value of a slot for which the solver holds this number, unless it is among the `others`.
fn as_value(motion: &Motion, slot: SlotId, number: f64, others: &HashMap<SlotId, Value>) -> Value {
    match motion.layout.model.slot_type(slot) {
        _ if let Some(other) = others.get(&slot) => other.clone(),
        _ if !number.is_finite() => Value::Nil,
        Type::Bool => Value::Bool(number != 0.0),
        _ => Value::Num(number + 0.0),
    }
}

impl Beginning {
    /// At `time`, unless the solution has another.
    fn new(motion: &Motion, solution: Assignments<Value>, time: f64) -> Self {
        let description = motion.dynamics.description();
        let mut start = Self { numbers: vec![f64::NAN; description.size], errors: Vec::new(), others: HashMap::new() };
        start.numbers[description.time.index()] = time;
        for (slot, value) in solution {
            if let RegisterValue::Number(ball) = value
                && !ball.is_within(plans::TWELVE_DIGITS)
                && ball.radius.is_finite()
            {
                start.errors.push((slot, ball.radius));
            }
            let value = Value::from(value);
            start.numbers[slot.0 as usize] = as_number(&value).unwrap_or_else(|| stand_in(&value));
            start.others.extend(as_number(&value).is_none().then_some((slot, value)));
        }
        start
    }
}

pub(super) fn takes_no_time(word: &str) -> Fault {
    Fault::failed(format!("`{word}` cannot be used in a `when`, which takes no time"))
        .with_help("`send` a message, and wait in its handler".to_owned())
}

impl super::Machine {
    /// `terminate`, in the program of a `when`. That is left as if it had failed.
    pub(super) fn terminate_trigger(&mut self) -> Result<()> {
        self.trigger = Some(true);
        Err(Fault::new(Status::Closed, "terminated"))
    }
}
