//! The machine that runs NUT programs, and the procedures of synthesized plans.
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
mod frame;
mod heap;
mod machine;
mod marshalling;
mod propagation;
mod provenance;
mod question;
mod settings;
mod trajectory;
mod value;

use plans::{fault, layout};

pub use actors::Recorded;
pub use builtins::{CONVERSION, functions};
pub use definitions::Dependencies;
pub use engine::{Engine, MainProgram};
pub use machine::{Column, Machine, Saved};
pub use plans::execute::{Others, Route};
pub use plans::explain::list;
pub use plans::program::{Operation, Taken, Technique};
pub use plans::states::{Diagram, StatePoint};
pub use plans::{
    Applied, Cancellation, Fault, Involved, Layout, Meaning, Pattern, Status, Wanted, is_number, read_path,
    show_measured, show_number, show_rounded, show_to_uncertainty, split_unit, sure_digits, write_path,
};
pub use propagation::{Estimate, Propagation, Spread};
pub use question::{Answer, Prepared, Question};
pub use settings::{Cue, Delivery, Foreign, Host, Moment, Settings, UserInput};
pub use trajectory::{Accuracy, Ending, Listener, Sample, Schedule, Timing};
pub use value::Datum;
