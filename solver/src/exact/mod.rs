//! Answers as fractions.

use crate::system::System;
use crate::{BigRational, Constant, Expr};

/// The exact value of each unknown, where it is provably rational and determined.
pub fn solve_exactly(
    system: &System,
    _known: &[Option<BigRational>],
    _approximate: &[f64],
) -> Vec<Option<BigRational>> {
    vec![None; system.unknowns]
}

/// The exact value of an expression, if it is provably rational.
pub fn evaluate_exactly(_expr: &Expr, _values: &[Option<BigRational>]) -> Option<BigRational> {
    None
}

/// Reads `12`, `-0.5` or `6.02e23`.
pub fn from_decimal(text: &str) -> Option<BigRational> {
    Constant::from_decimal(text).map(|constant| constant.exact())
}
