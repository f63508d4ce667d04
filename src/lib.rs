#![doc = include_str!("../docs/api.md")]
#![warn(missing_docs)]

#[doc(hidden)]
pub mod command;
mod describe;
mod error;
mod export;
mod figures;
mod files;
mod givens;
mod libraries;
mod model;
mod numeral;
mod query;
mod repl;
mod replicate;
mod table;
mod workbench;

pub use error::Error;
pub use model::{Model, Options};
pub use query::{Answer, Prepared, Query};
pub use runtime::{Datum as Value, Status};
