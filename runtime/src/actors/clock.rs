//! Simulated time, and the standard functions that run it.

use super::Scale;
use super::schedule::with_slack;
use crate::builtins::Arguments;
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::value::Value;
use classes::Dimension;

impl Machine {
    /// [`Self::duration`] of a register.
    #[inline(always)]
    pub(super) fn duration_in(&mut self, register: usize) -> Result<f64> {
        match (&self.stack[register], &self.world.scale) {
            (&Value::Num(length), Scale::Plain) if length >= 0.0 && (self.world.queue.now + length).is_finite() => {
                Ok(length)
            }
            (value, _) => self.duration(&value.clone()),
        }
    }

    /// A span of time on the clock's scale, which is in seconds if times have units.
    pub(super) fn duration(&mut self, value: &Value) -> Result<f64> {
        let (length, fits) = match (value, &self.world.scale) {
            (Value::Num(length), Scale::Plain) => (*length, true),
            (Value::Quantity(time), scale) if *time.unit.dimension() == Dimension::time() => {
                if matches!(scale, Scale::Open) {
                    self.world.scale = Scale::Of(time.unit.clone());
                }
                (time.si, !matches!(self.world.scale, Scale::Plain))
            }
            (_, scale) => {
                let length =
                    value.number().ok_or_else(|| Fault::failed(format!("a time cannot be {}", value.kind())))?;
                let fits = length == 0.0 || !matches!(scale, Scale::Of(_));
                if fits && length != 0.0 {
                    self.world.scale = Scale::Plain;
                }
                (length, fits)
            }
        };
        if fits && length >= 0.0 && (self.world.queue.now + length).is_finite() {
            return Ok(length);
        }
        Err(match fits {
            true => Fault::failed(format!("a time cannot be {}", value.brief())),
            false => Fault::failed(format!("the time {} is not on the scale of the earlier ones", value.brief()))
                .with_help("give every time a unit, or none".to_owned()),
        })
    }

    pub(crate) fn clock(&self) -> Value {
        Value::Num(self.world.queue.now).seen_in(if let Scale::Of(unit) = &self.world.scale {
            Some(unit)
        } else {
            None
        })
    }

    pub(super) fn move_clock(&mut self, time: f64) -> Result<()> {
        self.time_passes(time)?;
        self.world.queue.now = time;
        self.world.clock_bells.get_mut().ring();
        Ok(())
    }
}

pub(crate) fn now(machine: &mut Machine, _: Arguments) -> Result<Value> {
    if let Some(listening) = &machine.listening {
        machine.world.clock_bells.borrow_mut().hang(&listening.bell);
    }
    Ok(machine.clock())
}

pub(crate) fn simulate(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let until = arguments.values.first().map(|time| machine.duration(time)).transpose()?;
    if until.is_some_and(|until| with_slack(until) < machine.world.queue.now) {
        let help = "`simulate(t)` runs through time `t`; `simulate(now() + d)` runs on for `d`".to_owned();
        return Err(Fault::failed(format!("the time is {} already", machine.clock().brief())).with_help(help));
    }
    machine.world.has_run = true;
    machine.simulate(until, u64::MAX).map(|_| Value::Nil)
}

pub(crate) fn stop_all(machine: &mut Machine, _: Arguments) -> Result<Value> {
    machine.world.is_stopped = true;
    if machine.world.stage.is_none() {
        machine.drop_events();
    }
    Ok(Value::Nil)
}

pub(crate) fn record(machine: &mut Machine, arguments: Arguments) -> Result<Value> {
    let (name, value) = match &arguments.values[1] {
        Value::Bool(truth) => (arguments.text(0)?, Value::Num(f64::from(u8::from(*truth)))),
        value @ Value::Quantity(_) => (arguments.text(0)?, value.clone()),
        _ => (arguments.text(0)?, Value::Num(arguments.number(1)?)),
    };
    let earlier = machine.world.records.get(name).and_then(|tally| tally.example.clone());
    let (numbers, unit) = machine.commensurate(&[earlier.unwrap_or_else(|| value.clone()), value])?;
    let records = &mut machine.world.records;
    let position =
        records.get_index_of(name).unwrap_or_else(|| records.insert_full(name.to_owned(), Default::default()).0);
    let tally = &mut records[position];
    tally.count += 1;
    tally.mean += (numbers[1] - tally.mean) / tally.count as f64;
    if numbers[1] != 0.0 || unit.is_some() {
        tally.example = Some(Value::Num(numbers[1]).seen_in(unit.as_ref()));
    }
    Ok(Value::Nil)
}
