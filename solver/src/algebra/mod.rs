//! Formulas for an unknown, derived on an e-graph.
//!
//! Every step is an implication: wherever the equation holds and no guard vanishes, one of the formulas gives the
//! unknown. Steps may add false roots and enlarge the domain, so each value of a formula is verified before use.
//!
//! | job | modules |
//! | --- | --- |
//! | the e-graph, and its analyses: constants, the cheapest term, intervals | `term`, `graph`, `build`, `extent` |
//! | the rules | `pattern`, `rules`, `rewrites` |
//! | chain them; bring a term to a form that one of them solves | `isolate`; `collect`, `fraction`, `kernels`, `lambert` |
//! | choose what to print | `closed`, `products` |

mod build;
mod closed;
mod collect;
mod extent;
mod fraction;
mod graph;
mod isolate;
mod kernels;
mod lambert;
mod pattern;
mod products;
mod rewrites;
mod rules;
#[cfg(test)]
mod soundness;
mod term;

pub use closed::{ClosedForm, ClosedRoot};
pub use extent::Extent;
pub(crate) use graph::Graph;
pub(crate) use isolate::derive;

use crate::{Expr, VarId};

/// The unknown, in the numbering of a [`Shape`](crate::shape::Shape).
pub(crate) const UNKNOWN: VarId = VarId(0);
/// The whole number that counts periods.
pub(crate) const TURNS: VarId = VarId(1);
/// The variable of a shape's first parameter.
pub(crate) const FIRST_PARAMETER: u32 = 2;

/// The formulas for the unknown of one shape.
#[derive(Debug)]
pub(crate) struct Derivation {
    pub formulas: Vec<Formula>,
    /// Where one of these is zero or undefined, the formulas may miss roots.
    pub guards: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) struct Formula {
    pub value: Expr,
    pub cycle: Option<Cycle>,
}

/// How a periodic formula's [`TURNS`] relate to the unknown.
#[derive(Debug)]
pub(crate) struct Cycle {
    /// The angle as a function of the unknown, in periods. At a root it is within 1 of the turns.
    pub phase: Expr,
    /// The derivative of the phase, if that does not depend on the unknown.
    pub frequency: Option<Expr>,
}
