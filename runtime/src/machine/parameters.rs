//! Keeps apart the parameters of calls that wait.
//!
//! A relation that is called by name has its parameters in its object, where the next call overwrites them. So a call
//! that waits takes along those that are its own, in their registers, and puts them back when it goes on.

use super::Machine;
use crate::value::{Cell, Value};

impl Machine {
    /// The registers of the own parameters of the calls from frame `floor` on, each with its slots.
    fn own_parameters(&self, floor: usize) -> Vec<(usize, Vec<Cell>)> {
        let mut own = Vec::new();
        for frame in self.frames[floor..].iter().filter(|frame| frame.routine.code.has_shared_parameters) {
            let Some(this) = self.stack[frame.base].view() else { continue };
            for (register, parameter) in frame.routine.code.signature.registers() {
                let (at, mut cells) = (frame.base + register as usize, Vec::new());
                let node = this.object.layout.model.find(this.node, &parameter.path);
                if let Some(node) = node.filter(|_| !self.stack[at].is_nil()) {
                    this.at(node).each_slot(&mut |slot| cells.push(this.object.cell(slot)));
                    own.push((at, cells));
                }
            }
        }
        own
    }

    #[cold]
    pub(super) fn save_parameters(&mut self, floor: usize) {
        for (at, cells) in self.own_parameters(floor) {
            self.stack[at] = Value::structure(cells.iter().map(Cell::get).collect());
        }
    }

    /// Nobody is told of this, or else two calls that await something would wake each other for ever.
    #[cold]
    pub(super) fn restore_parameters(&mut self, floor: usize) {
        for (at, cells) in self.own_parameters(floor) {
            let saved = self.stack[at].parts().unwrap_or_default();
            cells.iter().zip(saved).for_each(|(cell, value)| drop(cell.object.replace(cell.slot, value)));
        }
    }
}
