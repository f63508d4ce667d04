//! All tests of the solver, in one binary.

mod checking;
mod formulas;
mod iteration;
mod periods;
mod properties;
mod scale;
mod text;
