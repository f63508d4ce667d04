//! All tests of the solver, in one binary.

mod cancellation;
mod checking;
mod exact;
mod formulas;
mod iteration;
mod methods;
mod optimize;
mod periods;
mod properties;
mod scale;
mod systems;
mod text;
