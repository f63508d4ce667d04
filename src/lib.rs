//! A program synthesizer and constraint solver.

#[doc(hidden)]
pub mod command;
mod describe;
mod error;
mod export;
mod givens;
mod libraries;
mod model;
mod repl;
mod table;
mod workbench;

pub use error::Error;
pub use model::{Model, Options};
pub use runtime::{Datum as Value, Status};
