#![doc = include_str!("../docs/api.md")]
#![warn(missing_docs)]

mod batch;
mod error;
mod libraries;
#[cfg(feature = "cli")]
mod memory;
mod model;
mod printed;
mod query;
mod simulation;
mod uncertainty;

// The command, the REPL and the workbench, and what only they use.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;
#[cfg(feature = "cli")]
mod describe;
#[cfg(feature = "cli")]
mod emit;
#[cfg(feature = "cli")]
mod figures;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod givens;
#[cfg(feature = "cli")]
mod json;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod replicate;
#[cfg(feature = "cli")]
mod table;
#[cfg(feature = "cli")]
mod terminal;
#[cfg(feature = "cli")]
mod workbench;

pub use batch::Answers;
pub use error::Error;
pub use model::{Model, Options};
pub use query::{Answer, Prepared, Query};
pub use runtime::{Column, Datum as Value, Status};
pub use simulation::{Simulation, Trajectory};
