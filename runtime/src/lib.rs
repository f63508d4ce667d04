//! The machine that runs NUT programs and synthesized plans.
//!
//! An [`Engine`] holds the classes and all that is compiled from them, and threads can share it. A
//! [`Machine`] holds values: it runs main programs, and answers [`Question`]s.

mod actors;
mod builtins;
mod code;
mod compile;
mod definitions;
mod drawing;
mod engine;
mod fault;
mod formula;
mod frame;
mod heap;
pub mod inspect;
mod layout;
mod logic;
mod machine;
mod plans;
mod settings;
mod value;

pub use actors::Recorded;
pub use builtins::{functions, real_function};
pub use definitions::Dependencies;
pub use engine::{Engine, Program};
pub use fault::{Fault, Involved, Status};
pub use formula::{binary, comparison};
pub use layout::{Layout, read_path, write_path};
pub use logic::{Applied, Meaning, Pattern};
pub use machine::Machine;
pub use plans::interface::*;
pub use settings::{Cue, Delivery, Foreign, Host, Moment, Settings, UserInput};
pub use value::{Datum, show_number};
