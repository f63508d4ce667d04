//! Best values and whole numbers, against closed forms and exhaustive search.

mod integers;
mod linear;
pub mod problem;
mod scaled;
mod smooth;
