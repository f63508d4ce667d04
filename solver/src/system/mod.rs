//! Equations and constraints that are solved together.

mod answer;
mod block;
mod problem;

pub use answer::{Advice, Points, Solved};
pub use block::{Block, generic_freedom};
pub use problem::{BoxRow, Procedures, Row, Start, System, ValueId};
