//! Temperatures near the zero of a scale such as `degC`. Floats in kelvin have too few digits for them.

use super::replay::{Precision, scale_and_offset};
use super::{Caller, Execution, Findings, Opaque};
use crate::{Digits, ball_from_si};
use classes::{SlotId, Unit};
use expr::Arithmetic;
use hashbrown::HashMap;
use solver::{Ball, Binary, FLOAT_BITS, settle};
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Readings {
    scales: Vec<Arc<Unit>>,
    /// By the slot, the bits of its value in SI, and the position of the scale.
    found: HashMap<(SlotId, u64, usize), Ball>,
}

impl Readings {
    #[inline]
    pub fn clear(&mut self) {
        self.scales.clear();
        self.found.clear();
    }
}

impl<V: Opaque> Findings<V> {
    /// Says that outputs will be read on this shifted scale.
    pub fn read_on(&mut self, scale: &Arc<Unit>) {
        if !self.readings.scales.contains(scale) {
            self.readings.scales.push(scale.clone());
        }
    }

    /// What an output that is `si` reads on such a scale, if converting the float would lose digits.
    pub fn reading(&self, slot: SlotId, si: Ball, scale: &Unit) -> Option<Ball> {
        let position = self.readings.scales.iter().position(|own| **own == *scale)?;
        self.readings.found.get(&(slot, si.value.to_bits(), position)).copied()
    }

    /// Whether the floats of all solutions have all their digits, on those scales too.
    pub fn is_accurate(&self) -> bool {
        let mut balls = self.others.iter().chain([&self.first]).flatten().filter_map(|(_, value)| value.ball());
        self.readings.found.is_empty() && balls.all(|ball| Digits::of(ball) == Digits::All)
    }
}

impl<V: Opaque> Execution<V> {
    /// For the outputs that the running body has arrived at.
    pub(super) fn take_readings(&mut self, caller: &dyn Caller<V>) {
        let body = self.current.body();
        for (position, scale) in self.findings.readings.scales.iter().enumerate() {
            for &register in &body.outputs {
                let (slot, Some(si)) = (body.slot(register), self.current.registers[register].ball()) else { continue };
                let is_temperature =
                    || body.layout.model.slot_unit(slot).is_some_and(|own| own.dimension() == scale.dimension());
                if Digits::of(ball_from_si(si, Some(scale))) != Digits::All && is_temperature() {
                    let reading = settle(FLOAT_BITS, |mut longs| {
                        let ([step, zero], kelvin) =
                            (scale_and_offset(scale, longs), self.long(register, Precision::exact(longs), caller));
                        let above_zero = longs.binary(Binary::Sub, &kelvin, &zero);
                        longs.quotient(&above_zero, &step)
                    });
                    self.findings.readings.found.insert((slot, si.value.to_bits(), position), reading.ball());
                }
            }
        }
    }
}
