//! Equations with rates, followed through time.
//!
//! The caller sorts its laws into a [`Description`], in which the rates follow from the states. That is compiled once to
//! [`Dynamics`], and each [`Run`] takes it on from some starting values.
//!
//! | step | modules |
//! | --- | --- |
//! | prepare the laws: differentiate them, find those that repeat others | `reduction` |
//! | solve each for its unknown, and hold its pieces still between events | `switches`, `dynamics` |
//! | evaluate the rates and their Jacobian | `evaluate`, `implicit`, `jacobian` |
//! | read values out | `reading` |
//! | take steps, with tolerances that follow the sizes of the states | `run`, `tuning` |
//! | find events, and keep tied states together | `scan`, `events` |
//! | judge the global error from two runs | `agreement` |

mod agreement;
mod dynamics;
mod evaluate;
mod events;
mod implicit;
mod jacobian;
mod reading;
mod reduction;
mod run;
mod scan;
mod switches;
mod tuning;

pub use agreement::{Agreement, Fineness};
pub use dynamics::Dynamics;
pub use reading::Selection;
pub use reduction::{differentiated, repeated, solved_for};
pub use run::{Breakdown, Course, Pause, Run};

use crate::system::{Row, ValueId};
use crate::{Constraint, Equation};

/// What holds at each instant, and gives one unknown.
#[derive(Clone, Debug)]
pub enum Tie {
    Equation(Row<Equation>),
    /// `output` is what the caller's [`Routines`] make of `inputs`.
    Routine {
        number: usize,
        inputs: Vec<ValueId>,
        output: ValueId,
    },
}

impl Tie {
    /// The values that it speaks of.
    pub fn operands(&self) -> impl Iterator<Item = ValueId> {
        let (inputs, output) = match self {
            Self::Equation(row) => (&row.operands[..], None),
            Self::Routine { inputs, output, .. } => (&inputs[..], Some(*output)),
        };
        inputs.iter().copied().chain(output)
    }
}

/// Unknowns that are found together, from as many ties. Each tie has the caller's number for its law.
#[derive(Clone, Debug)]
pub struct Stage {
    pub unknowns: smallvec::SmallVec<[ValueId; 1]>,
    pub ties: smallvec::SmallVec<[(u32, Tie); 1]>,
}

/// A value that is integrated.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub value: ValueId,
    /// It may be a state itself.
    pub rate: ValueId,
    /// States with the same number, such as the elements of an array, are measured against the largest of them.
    pub family: u32,
}

/// A system whose rates follow from its states. A value that is neither a state nor an unknown nor the time is constant.
#[derive(Clone, Debug)]
pub struct Description {
    /// The number of values.
    pub size: usize,
    pub time: ValueId,
    pub states: Vec<State>,
    /// Each after those that it reads.
    pub stages: Vec<Stage>,
    /// Equations among the states, whose derivatives are among the stages.
    pub invariants: Vec<(u32, Row<Equation>)>,
    /// A run ends where one of these is broken.
    pub conditions: Vec<(u32, Row<Constraint>)>,
    /// A run pauses where one of these values ceases to be 0.
    pub triggers: Vec<(u32, ValueId)>,
}

/// Evaluates what is no formula.
pub trait Routines {
    /// The value of an output of the routine with this number, which reads its inputs among all `values`; or else NaN.
    fn output(&mut self, number: usize, output: ValueId, values: &[f64]) -> f64;
}
