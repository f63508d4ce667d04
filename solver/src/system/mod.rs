//! Equations and constraints that are solved together.

mod problem;

pub use problem::{BoxRow, Procedures, Row, Start, System, ValueId};
