//! Equations and constraints that are solved together.
//!
//! | step | modules |
//! | --- | --- |
//! | split into connected parts, and join their answers | `part`, `block` |
//! | evaluate, differentiate, and find the rank | `model`, `rank` |
//! | linear parts | `linear`, `precise` |
//! | find candidates for nonlinear parts | `multistart`, `tearing`, `starts`, `iterate` |
//! | judge a candidate | `snap`, `angles`, `verify`, `freedom`, `advice` |

mod advice;
mod angles;
mod answer;
mod block;
mod freedom;
mod iterate;
mod linear;
mod model;
mod multistart;
mod part;
mod precise;
mod problem;
mod rank;
mod snap;
mod starts;
mod tearing;
mod verify;

pub use answer::{Advice, Points, Solved};
pub use block::{Block, generic_freedom};
pub use problem::{BoxRow, Procedures, Row, Start, System, ValueId};
