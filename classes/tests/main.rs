//! The tests of the crate, in one binary so that they link once.

mod checking;
mod diagnostics;
mod dimensions;
mod flattening;
mod limits;
mod packages;
mod properties;
mod recovery;
mod support;
mod syntax;
mod units;
