//! Plans as programs.
//!
//! `lower` turns a plan into a [`program::Program`] of plain functions over numbers, and each target only
//! spells that out. `readable` and `flow` show the plan itself.

mod flow;
mod lower;
mod names;
mod notation;
mod program;
mod readable;
mod targets;

pub(crate) use flow::{Flow, Role};
pub(crate) use readable::{readable, readable_plan};

use crate::{Error, Model};
use runtime::Prepared;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Target {
    /// A class that extends the class
    Nut,
    /// Python 3, with only the standard library
    Python,
    /// C99 and libm
    C,
    /// Rust, with no crates
    Rust,
    /// The data flow, for Graphviz
    Dot,
}

/// A program that stands alone, or what the target cannot express.
pub(crate) fn emit(model: &Model, prepared: &Prepared, target: Target) -> Result<String, Error> {
    let program = || lower::program(model, prepared, target).map_err(|fault| model.error(&fault));
    Ok(match target {
        Target::Dot => Flow::new(prepared).dot(),
        Target::Nut => targets::nut::write(&program()?),
        Target::Python => targets::python::write(&program()?),
        Target::C => targets::c::write(&program()?),
        Target::Rust => targets::rust::write(&program()?),
    })
}
