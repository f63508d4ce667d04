//! A step that finds a state of a fluid from two of its properties.

use super::{Instruction, Register, Subprogram};
use crate::Layout;
use classes::NodeId;
use properties::Property;
use smallvec::SmallVec;

/// It is run in the place of its step's operation, which says the same as equations.
pub struct Flash {
    /// Its position among those of the model.
    pub(crate) state: usize,
    /// Holds the name.
    pub(crate) fluid: Register,
    pub(crate) pair: [(Property, Register); 2],
    /// What each register that the step writes is. A check has one too, which is `compared` with a register.
    pub(crate) results: SmallVec<[Property; 2]>,
    pub(crate) compared: Option<Register>,
    pub(crate) absence: Absence,
}

/// What it means that the state lacks the property.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Absence {
    /// A check or a subtask needs it.
    Contradicts,
    /// A goal does.
    Unanswered,
    /// The rest is planned again without it.
    Avoidable,
    /// Nothing reads it, so its register is left empty.
    Harmless,
}

impl Flash {
    pub(crate) fn object(&self, layout: &Layout) -> NodeId {
        layout.logic().states.all[self.state].object
    }

    pub(crate) fn properties(&self) -> [Property; 2] {
        self.pair.map(|(property, _)| property)
    }

    pub(crate) fn is_single_valued(&self) -> bool {
        crate::states::is_direct(self.properties())
    }
}

impl Instruction {
    /// What a flash gives its registers, such as `Water(p = high, a.t).h`.
    pub fn flashed(&self, body: &Subprogram) -> Option<String> {
        let flash = self.flash.as_ref().filter(|flash| flash.compared.is_none())?;
        let state = body
            .layout
            .write_state(flash.object(&body.layout), flash.pair.map(|(property, at)| (property, body.slot(at))));
        Some(match flash.results[..] {
            [only] => format!("{state}.{}", only.symbol()),
            _ => state,
        })
    }
}
