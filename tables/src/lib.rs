//! Tables and numbers as people and spreadsheets write them.
//!
//! A [`Reader`] finds the encoding, the separator or the sheet, and the header of a table, and then streams its rows.
//! [`load`] reads a whole table into typed columns. A [`Dialect`] writes cells. Nothing here opens a file or knows what
//! a unit means: the caller says which texts are names and which are units.

mod batch;
pub mod cell;
mod delimited;
mod dialect;
mod encoding;
pub mod heading;
pub mod numeral;
mod reader;
mod whole;
pub mod workbook;

pub use batch::{Batch, Row};
pub use dialect::Dialect;
pub use encoding::{is_mostly_utf8, text};
pub use encoding_rs::Encoding;
pub use reader::{Bytes, Format, Origin, Reader, Vocabulary};
pub use whole::{Column, Entry, Whole, load};

/// Why a table cannot be read. The message names the file.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Unreadable {
    pub message: String,
    pub help: Option<String>,
    /// Whether it is past a stated limit, and may be sound.
    pub is_limit: bool,
}

impl Unreadable {
    fn new(message: String, help: impl Into<Option<String>>) -> Self {
        Self { message, help: help.into(), is_limit: false }
    }

    fn because(name: &str, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("cannot read `{name}`: {cause}"), None)
    }
}
