//! Floats. NaN stands for "undefined" and is never absorbed; infinity means overflow.

use crate::{Arithmetic, Binary, Callee, Constant, Unary};

/// An overflowed divisor is beyond 1e308, so a dividend below this leaves a quotient at the end of the floats' range.
const MODEST_DIVIDEND: f64 = 1e16;

/// The arithmetic of `f64`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Floats;

impl Arithmetic for Floats {
    type Number = f64;

    #[inline(always)]
    fn constant(&mut self, constant: &Constant) -> f64 {
        constant.value()
    }

    #[inline(always)]
    fn pi(&mut self) -> f64 {
        std::f64::consts::PI
    }

    #[inline(always)]
    fn undefined(&mut self) -> f64 {
        f64::NAN
    }

    #[inline(always)]
    fn unary(&mut self, op: Unary, a: &f64) -> f64 {
        op.apply(*a)
    }

    #[inline(always)]
    fn binary(&mut self, op: Binary, a: &f64, b: &f64) -> f64 {
        op.apply(*a, *b)
    }

    #[inline(always)]
    fn choose(&mut self, condition: &f64, then: &f64, otherwise: &f64) -> f64 {
        choose(*condition, *then, *otherwise)
    }

    fn call(&mut self, callee: &Callee, operands: &[f64]) -> f64 {
        if operands.iter().any(|operand| operand.is_nan()) { f64::NAN } else { callee.value(operands) }
    }

    #[inline(always)]
    fn extended(&mut self, op: Binary, &a: &f64, &b: &f64) -> f64 {
        match op {
            Binary::Mul => chain(a, b),
            Binary::Div => a / b,
            Binary::Pow if a == 0.0 => a.powf(b),
            _ => op.apply(a, b),
        }
    }
}

impl Unary {
    /// The value at `a`, or NaN where there is none.
    #[inline(always)]
    pub fn apply(self, a: f64) -> f64 {
        if self == Self::Neg { -a } else { self.apply_rare(a) }
    }

    fn apply_rare(self, a: f64) -> f64 {
        match self.function() {
            Some(function) => function.apply([a]),
            None => choose(a, 0.0, 1.0),
        }
    }
}

impl Binary {
    /// The value at `a` and `b`, or NaN where there is none.
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div if b == 0.0 || (b.is_infinite() && a.abs() > MODEST_DIVIDEND) => f64::NAN,
            Self::Div => a / b,
            Self::Pow if b == 2.0 => a * a,
            Self::Pow if b == 1.0 => a,
            _ => self.apply_rare(a, b),
        }
    }

    fn apply_rare(self, a: f64, b: f64) -> f64 {
        match self {
            Self::And => choose(a, choose(b, 1.0, 0.0), 0.0),
            Self::Or => choose(a, 1.0, choose(b, 1.0, 0.0)),
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Pow if a == 0.0 && b < 0.0 => f64::NAN,
            Self::Pow => a.powf(b),
            Self::Compare(comparison) => f64::from(comparison.test(a, b)),
            _ => self.function().map_or(f64::NAN, |function| function.apply([a, b])),
        }
    }
}

/// The value of an `if`.
#[inline(always)]
pub fn choose(condition: f64, then: f64, otherwise: f64) -> f64 {
    if condition.is_nan() {
        f64::NAN
    } else if condition != 0.0 {
        then
    } else {
        otherwise
    }
}

/// A product in which an exact zero wins, so that what has no influence cannot spoil a derivative.
#[inline(always)]
pub fn chain(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}
