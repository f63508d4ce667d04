//! Equations and constraints that are solved together.
//!
//! | step | modules |
//! | --- | --- |
//! | split into connected parts, and join their answers | `part`, `block` |
//! | evaluate and differentiate rows, in floats and in intervals | `model`, `batch`, `enclose` |
//! | the rank at a point, and for typical values | `rank`, `generic` |
//! | linear parts | `linear` |
//! | search a nonlinear part | `multistart`, `tearing`, `starts`, `magnitudes`, `sequence`, `contract` |
//! | the same, where the caller knows what the unknowns stand for | `prior`, `informed` |
//! | go from a start to a candidate | `descent`, `iterate`, `reformulate` |
//! | judge a candidate | `solutions`, `snap`, `angles`, `verify`, `isolation`, `long_newton` |
//! | multiple roots and families | `deflation`, `freedom`, `advice` |

mod advice;
mod angles;
mod answer;
mod batch;
mod block;
mod contract;
mod corrector;
mod deflation;
mod descent;
mod enclose;
mod freedom;
mod generic;
mod informed;
mod isolation;
mod iterate;
mod limit;
mod linear;
mod long_newton;
mod magnitudes;
mod model;
mod multistart;
mod part;
mod prior;
mod problem;
mod rank;
mod reformulate;
mod sequence;
mod snap;
mod solutions;
mod starts;
mod tearing;
mod verify;

pub use answer::{Advice, Points, Solved};
pub use block::Block;
pub use corrector::Corrector;
pub use generic::generic_freedom;
pub use long_newton::LongValues;
pub use prior::{Expectation, Expectations, Prior};
pub use problem::{BoxRow, Procedures, Row, Start, System, ValueId};
