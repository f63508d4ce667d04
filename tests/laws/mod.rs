//! Laws beyond formulas of single numbers.

mod complex;
mod functions;
mod ports;
mod solve;
mod tables;
