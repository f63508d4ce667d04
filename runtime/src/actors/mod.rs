//! Actors and the simulated clock: a discrete-event scheduler.
//!
//! The [`Scheduler`] runs no program. It says whose [`Turn`] it is, and is told what the handler then does.

mod actor;
mod behaviour;
mod clock;
mod collect;
mod locks;
mod mail;
mod queue;
mod records;
mod scheduler;

pub(crate) use actor::{Actor, Becoming};
pub(crate) use behaviour::CompiledHandler;
pub(crate) use mail::{Message, show_message};
pub use records::Recorded;
pub(crate) use records::Records;
pub(crate) use scheduler::{Scheduler, Turn};
