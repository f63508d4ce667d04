//! Plans as programs over numbers.
//!
//! A [`Planner`] lays a class out flat, has `synth` find a plan for a query, and lowers that plan, once, to a
//! [`Program`]. An [`Executor`](execute::Executor) runs it, and stops for its caller at each procedure.

mod cache;
mod cancellation;
mod circuit;
mod consulted;
pub mod execute;
pub mod explain;
pub mod fault;
mod independent;
pub mod layout;
pub mod logic;
mod lower;
mod number;
mod planner;
pub mod program;
mod rank;
mod situation;
mod sizes;
mod sketch;
pub mod states;
pub mod time;
mod unfold;
mod wanted;

pub use cache::Cache;
pub use cancellation::Cancellation;
pub use fault::{Fault, Involved, Result, Status};
pub use layout::{Layout, no_component, read_path, write_path};
pub use logic::{Applied, Meaning, Pattern};
pub use number::{
    Digits, TWELVE_DIGITS, show_measured, show_number, show_quantity, show_rounded, show_to_uncertainty, sure_digits,
    whole,
};
pub use planner::{Planner, Planning};
pub use program::Program;
pub use sketch::{Sketching, Stand};
pub use wanted::{Wanted, ball_from_si, is_number, split_unit, usage};
