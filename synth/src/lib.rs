//! Plans from computability axioms, by intuitionistic proof search.
//!
//! A [`Theory`] says which numbered slots can be computed from which. [`plan`] answers a [`Query`]
//! with the steps that lead from its known slots to its goals, or with why there are none. Nothing
//! here knows of syntax or of numbers.
//!
//! ```
//! use synth::{Axiom, Query, SlotId, Theory};
//!
//! let [u, i, r] = [0, 1, 2].map(SlotId);
//! let ohm = Theory::new(3, vec![Axiom::equation([u, i, r])]);
//! let plan = synth::plan(&ohm, &Query::new([u, i], [r])).unwrap();
//! assert_eq!(plan.root().steps[0].outputs(), [r]);
//! ```

mod advice;
mod blocks;
mod bodies;
mod check;
mod derivation;
mod laws;
mod matching;
mod numbering;
mod plan;
mod planner;
mod proof;
mod query;
mod rest;
mod schedule;
mod theory;
mod trial;
mod waiting;

pub use check::{Flaw, check};
pub use matching::{Incidence, Matching};
pub use plan::{Action, BlockKind, Body, BodyId, Plan, Step};
pub use planner::{advise, decide, plan};
pub use query::{Checks, Cost, FailedSubtask, Failure, Goals, NoPlan, Problem, Query};
pub use theory::{Axiom, AxiomId, Kind, SlotId, Slots, Subtask, Theory, TheoryId};
