//! Real expressions: one graph, one table of functions, and one evaluator for every kind of number.
//!
//! An [`Expr`] is evaluated in an [`Arithmetic`], which says what its numbers are and how they combine.
//!
//! | arithmetic | gives |
//! | --- | --- |
//! | [`Floats`] | the value, or NaN where there is none |
//! | [`Balls`] | the same value, with a bound on its rounding error |
//! | [`BallVectors`] | the same at several points, on vector units |
//! | [`Doubles`] | the same with twice the digits |
//! | [`Longs`] | the same to any precision, and exactly while it is a short fraction |
//! | [`Intervals`] | bounds on all values over a box, and whether the expression is continuous there |
//! | [`Rationals`] | the exact fraction, where there provably is one |
//! | [`Forward`] | any other's value with its derivative; nested, the higher derivatives |
//! | [`Lanes`] | any other's values at several points at once |
//! | [`Builder`] | the nodes of a new graph: substitution, and under `Forward` a symbolic derivative |
//!
//! ```
//! use expr::{Dual, Expr, Floats, Forward};
//!
//! let wave = Expr::parse("x * sin(x)", &["x"]).unwrap();
//! let at_zero = wave.evaluate_in(&mut Forward(Floats), |_| Dual::varying(0.0, 1.0), &mut Vec::new());
//! assert_eq!((at_zero.value, at_zero.derivative), (0.0, Some(0.0)));
//! ```
//!
//! A variable is whatever the caller supplies under its number: a component, an element `t[i - 1]` or a rate `der(x)`.
//! So indexing and rates need no nodes. [`Kernel::evaluate_batch`] runs one graph over a range of indices, and a
//! reduction folds what it gives. A function that is no formula, such as a table or a fluid's state, is [`Supplied`].

mod constant;
mod derivative;
mod evaluate;
mod function;
mod graph;
mod interpolation;
mod kernel;
mod number;
mod parse;
mod supplied;

pub use constant::Constant;
pub use derivative::{binary_partial, partials, unary_partial};
pub use evaluate::{Arithmetic, Buffers};
pub use function::{Binary, Comparison, Dimensions, Function, Inverse, Language, Named, Unary, formula};
pub use graph::{Call, Expr, Node, NodeId, VarId};
pub use interpolation::{Curve, Curves, Interpolant};
pub use kernel::{Builder, Kernel};
pub use num_rational::BigRational;
pub use number::ball::{Ball, Balls};
pub use number::ball_vector::{BallVector, BallVectors};
pub use number::double::{Double, Doubles};
pub use number::dual::{Dual, Forward};
pub use number::enclosure::{Enclosure, Intervals};
pub use number::float::{Floats, chain, choose};
pub use number::interval::Interval;
pub use number::lanes::Lanes;
pub use number::long::{Long, Longs};
pub use number::rational::{self, Rationals};
pub use supplied::{Callee, Supplied};
