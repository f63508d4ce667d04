#![doc = include_str!("../docs/api.md")]
#![warn(missing_docs)]
#![cfg_attr(
    all(feature = "binding", not(feature = "cli")),
    allow(dead_code, unused_imports, reason = "of what is shared, some is only for the command")
)]

mod answer;
mod batch;
mod error;
mod fit;
mod libraries;
#[cfg(feature = "cli")]
mod memory;
mod model;
mod printed;
mod query;
mod runner;
mod simulation;
mod uncertainty;

// What the Python package shares with the command.
#[cfg(feature = "binding")]
#[doc(hidden)]
pub mod binding;
#[cfg(feature = "binding")]
mod describe;
#[cfg(feature = "binding")]
mod emit;
#[cfg(feature = "binding")]
mod files;
#[cfg(feature = "binding")]
mod givens;
#[cfg(feature = "binding")]
mod json;
#[cfg(feature = "binding")]
mod outcome;
#[cfg(feature = "binding")]
mod replicate;
#[cfg(feature = "binding")]
mod schedule;
#[cfg(feature = "binding")]
mod table;

// The command, the REPL and the workbench, and what only they use.
#[cfg(feature = "cli")]
mod calculation;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;
#[cfg(feature = "cli")]
mod figures;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod scheme;
#[cfg(feature = "cli")]
mod terminal;
#[cfg(feature = "cli")]
mod workbench;

pub use answer::Answer;
pub use batch::Answers;
pub use error::Error;
pub use fit::{Fit, Fitted};
pub use model::{Model, Options};
pub use query::{Prepared, Query};
pub use runtime::{Column, Datum as Value, Status};
pub use simulation::{Simulation, Trajectory};
