//! All tests of the solver, in one binary.

mod checking;
mod exact;
mod formulas;
mod iteration;
mod optimize;
mod periods;
mod properties;
mod scale;
mod systems;
mod text;
