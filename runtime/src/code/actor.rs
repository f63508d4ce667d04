//! The instructions of actors.

use super::{Pc, Reg, Site};
use classes::ast::{Assignment, Segment, Text};
use classes::{ClassId, Span};

#[derive(Clone, Copy, Debug)]
pub(crate) enum ActorOp {
    /// Makes an actor of the new object in the register.
    Spawn(Reg),
    /// The arguments follow the receiver, and then any delay.
    Send {
        receiver: Reg,
        site: Site,
    },
    /// The registers from `time` on are free afterwards; so are those from `free` and `first` below.
    Wait {
        time: Reg,
    },
    /// Starts to note what a condition reads.
    Track,
    /// The condition is false: it is tried again at `to` when something that it read has changed.
    Await {
        to: Pc,
        free: Reg,
    },
    /// The condition is true.
    Untrack,
    /// The values of the amendments lie from `first` on.
    Become {
        site: Site,
        first: Reg,
    },
    Terminate,
    Grab {
        first: Reg,
        count: u32,
    },
    Release,
}

pub(crate) struct SendSite {
    pub name: Text,
    pub count: u32,
    pub is_delayed: bool,
    pub span: Span,
}

/// `become Class a := 1`, without the values.
pub(crate) struct BecomeSite {
    pub class: ClassId,
    pub amendments: Vec<(Box<[Segment]>, Assignment)>,
}
