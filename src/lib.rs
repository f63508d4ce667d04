//! A program synthesizer and constraint solver.

#[doc(hidden)]
pub mod command;
mod error;
mod export;
mod libraries;
mod model;

pub use error::Error;
pub use model::{Model, Options};
pub use runtime::{Datum as Value, Status};
