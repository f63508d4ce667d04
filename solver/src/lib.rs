//! Real equations: turned around on an e-graph, or solved numerically.
//!
//! Build two [`Expr`]s, join them in an [`Equation`], and ask an [`Inverter`] for the [`Inversion`] of one unknown.
//! Its [`roots`](Inversion::roots) are verified against the equation: a wrong number is worse than no number.
//!
//! | step | modules |
//! | --- | --- |
//! | judge what holds | `knowns`, `size`, `equation`, `constraint` |
//! | cut an equation down to its shape, and cache by that | `shape`, `inverter` |
//! | derive formulas, once a shape | `algebra` |
//! | run formulas where nothing is in doubt | `tape`, `chain`, `columns` |
//! | all other cases: periods, degenerate formulas, polynomials, interval search | `numeric` |
//! | several equations at once | [`system`] |
//! | equations with rates | [`integrate`] |
//!
//! Limits are counts of nodes, steps and pieces, never time, so the same question always gets the same answer.

mod algebra;
mod chain;
mod columns;
mod constraint;
mod equation;
pub mod exact;
pub mod fit;
mod indifference;
pub mod integrate;
mod interrupt;
mod inversion;
mod inverter;
mod knowns;
pub mod linear;
pub mod nonlinear;
mod numeric;
pub mod optimize;
mod random;
mod refinement;
mod scratch;
mod search;
mod shape;
mod size;
pub mod system;
mod tape;
mod tolerances;
pub mod uncertainty;

pub use algebra::{ClosedForm, ClosedRoot, Extent};
pub use chain::{Chain, Roots};
pub use columns::Columns;
pub use constraint::Constraint;
pub use equation::{Equation, Sides, ZeroDivision};
pub use expr::{Ball, BigRational, Binary, Comparison, Constant, Expr, Long, Longs, Node, NodeId, Unary, VarId};
pub use interrupt::{Interrupt, Interrupted};
pub use inversion::{Branch, Inversion};
pub use inverter::{Difficulty, Inverter};
pub use knowns::{FLOAT_BITS, Knowns, Remarks, settle};
pub use scratch::Scratch;
pub use search::{Bounds, Method, Outcome, Search};
