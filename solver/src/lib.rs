//! Real equations: turned around on an e-graph, or solved numerically.

mod algebra;
mod constant;
mod constraint;
mod derivative;
mod equation;
mod expr;
mod inversion;
mod inverter;
mod numeric;
mod operator;
mod scratch;
mod search;
mod shape;
mod size;
mod system;
mod tape;

pub use constant::Constant;
pub use constraint::Constraint;
pub use equation::{Equation, Sides};
pub use expr::{Expr, Node, NodeId, VarId};
pub use inversion::{Branch, Inversion};
pub use inverter::{Difficulty, Inverter};
pub use num_rational::BigRational;
pub use operator::{Binary, Comparison, Unary};
pub use scratch::Scratch;
pub use search::{Bounds, Method, Outcome, Search};
pub use system::{BoxRow, Procedures, Row, Start, System, ValueId};
