//! Best values, and solutions in whole numbers.

mod answer;

pub use self::answer::{Best, Enumerated, Optimized, Sense};
use crate::system::{Procedures, Start, System, ValueId};
use crate::{Inverter, Scratch};

/// The point of `system` at which `objective` is least or greatest.
pub fn optimize(
    _system: &System,
    _objective: ValueId,
    _sense: Sense,
    _start: &Start,
    _inverter: &Inverter,
    _procedures: &mut Procedures,
    _scratch: &mut Scratch,
) -> Optimized {
    Optimized::NotConverged
}

/// The solutions of a system that holds some unknowns to whole values.
pub fn enumerate(
    _system: &System,
    _start: &Start,
    _inverter: &Inverter,
    _procedures: &mut Procedures,
    _scratch: &mut Scratch,
) -> Enumerated {
    Enumerated::NotConverged
}
