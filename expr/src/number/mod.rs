//! The kinds of number, each with its [`Arithmetic`](crate::Arithmetic).

pub mod ball;
pub mod ball_vector;
pub mod double;
pub mod dual;
pub mod enclosure;
pub mod float;
pub mod interval;
pub mod lanes;
pub mod long;
pub mod rational;
