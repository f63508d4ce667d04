//! Laws beyond formulas of single numbers.

mod functions;
mod ports;
