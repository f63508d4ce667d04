//! Systems of equations.

mod classics;
mod freedom;
mod large;
mod linear;
mod nonlinear;
mod planted;
mod proofs;
mod properties;
mod sheet;
mod starts;
