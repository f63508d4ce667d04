//! Prints a [`plans::Program`]: for a reader, as mathematics, as a flow graph, or as source text that stands alone.
//!
//! | step | modules |
//! | --- | --- |
//! | choose the formulas and the checks that are worth writing down | `outline`, `tables` |
//! | print those for people | `readable`, `typeset`, `markup`, `flow` |
//! | put them, and the procedures that they call, into statements that all targets share | `translate`, `syntax`, `terms` |
//! | print the right side of a class with rates | `rates` |
//! | make loops of what repeats for the elements of arrays | `roll` |
//! | add the solver, which is written once | `routines` |
//! | make the statements fit on lines, and spell them out | `fit`, `scopes`, `notation`, `targets` |

mod fit;
mod flow;
mod markup;
mod names;
mod notation;
mod outline;
mod rates;
mod readable;
mod roll;
mod routines;
mod scopes;
mod syntax;
mod tables;
mod targets;
mod terms;
mod translate;
mod typeset;

pub use flow::{Flow, Role};
pub use rates::{python_rates, readable_rates};
pub use readable::readable;
pub use typeset::{PlannedStep, WorkedStep, planned_steps, worked_law, worked_name, worked_steps};

use classes::{ClassId, ScopeId, SlotId};
use plans::{Layout, Program, Result, Wanted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Target {
    /// A class that extends the class
    Nut,
    /// Python 3, with only the standard library
    Python,
    /// C99 and libm
    C,
    /// Rust, with no crates
    Rust,
    /// The data flow, for Graphviz
    Dot,
    /// The formulas, for LaTeX with amsmath
    Latex,
}

/// A program, with what its question adds to it.
pub struct Subject<'a> {
    pub program: &'a Program,
    /// Where the name of its class is looked up.
    pub scope: ScopeId,
    /// The embedded library that the source is, if it is one.
    pub library: Option<&'a str>,
    pub givens: &'a [Wanted],
    pub goals: &'a [Wanted],
    /// Starting values in SI, which override those of the class.
    pub guesses: &'a [(SlotId, f64)],
    pub tolerance: f64,
    /// The names of NUT's standard functions, which a variable must not hide.
    pub functions: &'a [&'a str],
    pub initial_values: &'a InitialValues<'a>,
}

/// What some slots hold in a new object of a class.
pub type InitialValues<'a> = dyn Fn(ClassId, &[SlotId]) -> Result<Vec<Initial>> + 'a;

/// An initial value.
pub enum Initial {
    Truth(bool),
    /// In SI.
    Number(f64),
    /// In SI, and whether they were written as quantities.
    Numbers(Vec<f64>, bool),
    /// One that no target can hold, as a user would write it.
    Other(String),
}

/// A program that stands alone, or what the target cannot express.
pub fn emit(subject: &Subject, target: Target) -> Result<String> {
    let layout = &subject.program.root().layout;
    let [givens, goals] = [subject.givens, subject.goals].map(|all| all.iter().map(|own| with_unit(layout, own)));
    let (givens, goals): (&[_], &[_]) = (&givens.collect::<Vec<_>>(), &goals.collect::<Vec<_>>());
    let module = || translate::module(&Subject { givens, goals, ..*subject }, target);
    Ok(match target {
        Target::Dot => Flow::new(subject.program).dot(),
        Target::Latex => typeset::latex(subject.program),
        Target::Nut => targets::nut::write(&module()?),
        Target::Python => targets::python::write(&module()?),
        Target::C => targets::c::write(&module()?),
        Target::Rust => targets::rust::write(&module()?),
    })
}

/// The numbers in an array or a complex number are in their declared unit too, unless another is asked for.
fn with_unit(layout: &Layout, wanted: &Wanted) -> Wanted {
    let mut slots = Vec::new();
    layout.leaves(wanted.node, &mut slots);
    let declared = || layout.model.slot_unit(*slots.first()?).cloned();
    let is_single = plans::is_number(layout, wanted.node);
    Wanted { unit: wanted.unit.clone().or_else(|| declared().filter(|_| !is_single)), ..wanted.clone() }
}
