//! The size of an expression's terms: the scale against which the tolerance is taken.
//!
//! It is a first-order bound: moving each term by a fraction `tolerance` of itself moves the value by about
//! `tolerance * size`. Where first order says nothing, as beside a pole, the growth is capped.

use expr::{Arithmetic, Callee, Floats, binary_partial, chain, unary_partial};
use smallvec::SmallVec;

use crate::tolerances::{INEXACT, MAX_ANGLE_SLACK, MAX_SLACK, NOISE};
use crate::{Binary, Constant, Unary};

/// A value with the size of its terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measured {
    pub value: f64,
    pub size: f64,
}

impl Measured {
    fn new(value: f64, size: f64) -> Self {
        Self { value, size: size.max(value.abs()) }
    }

    /// A term in its own right.
    pub fn term(value: f64) -> Self {
        Self::new(value, 0.0)
    }
}

/// The arithmetic of [`Measured`] numbers.
pub(crate) struct Sizes {
    tolerance: f64,
}

impl Sizes {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance: tolerance.max(f64::EPSILON) }
    }

    /// The largest factor by which sensitivity may enlarge a size.
    fn max_gain(&self) -> f64 {
        (MAX_SLACK / self.tolerance).max(1.0)
    }

    fn capped(&self, size: f64, value: f64) -> f64 {
        size.min(self.max_gain() * value.abs().max(1.0))
    }

    fn of_power(&self, base: Measured, exponent: f64, value: f64) -> f64 {
        let gain = exponent.abs() * base.size / base.value.abs();
        let capped = chain(value.abs(), gain.min(self.max_gain()));
        if exponent <= 0.0 || gain <= self.max_gain() {
            return capped;
        }
        // Beside a zero of the base. A root is steep there, so only rounding is carried through it.
        let change = base.size * if exponent < 1.0 { NOISE } else { self.tolerance };
        if base.value.abs() <= change { capped.max(change.powf(exponent) / self.tolerance) } else { capped }
    }
}

impl Arithmetic for Sizes {
    type Number = Measured;

    fn constant(&mut self, constant: &Constant) -> Measured {
        Measured::term(constant.value())
    }

    fn pi(&mut self) -> Measured {
        Measured::term(Floats.pi())
    }

    fn undefined(&mut self) -> Measured {
        Measured::term(f64::NAN)
    }

    fn unary(&mut self, op: Unary, &a: &Measured) -> Measured {
        let value = op.apply(a.value);
        let through = |size: f64| chain(unary_partial(&mut Floats, op, &a.value, &value).abs(), size);
        let size = match op {
            Unary::Neg | Unary::Abs => a.size,
            Unary::Sqrt => self.of_power(a, 0.5, value),
            Unary::Cbrt => self.of_power(a, 1.0 / 3.0, value),
            Unary::Exp => through(a.size).min(self.max_gain() * value),
            Unary::Asin | Unary::Acos | Unary::Acosh => through(a.size).min((2.0 * a.size / self.tolerance).sqrt()),
            // Of a huge angle nothing is known, which must not make every value agree with it.
            Unary::Sin | Unary::Cos | Unary::Tan => {
                self.capped(through(a.size.min((MAX_ANGLE_SLACK / self.tolerance).max(1e3))), value)
            }
            _ => self.capped(through(a.size), value),
        };
        Measured::new(value, size)
    }

    fn binary(&mut self, op: Binary, &a: &Measured, &b: &Measured) -> Measured {
        let value = op.apply(a.value, b.value);
        let gained = |gain: f64| value.abs() * gain.min(self.max_gain());
        let through =
            |place, size| chain(binary_partial(&mut Floats, op, place, [&a.value, &b.value], &value).abs(), size);
        let size = match op {
            Binary::Add | Binary::Sub => a.size + b.size,
            // The last term matters when both factors vanish.
            Binary::Mul => (a.size * b.value.abs()).max(b.size * a.value.abs()).max(self.tolerance * a.size * b.size),
            Binary::Div => (a.size / b.value.abs()).max(gained(b.size / b.value.abs())),
            Binary::Pow => self.of_power(a, b.value, value).max(gained(b.size * a.value.abs().ln().abs())),
            Binary::Atan2 => (through(0, a.size) + through(1, b.size)).min(self.max_gain()),
            Binary::Min | Binary::Max if value == a.value => a.size,
            Binary::Min | Binary::Max => b.size,
            Binary::And | Binary::Or | Binary::Compare(_) => 0.0,
            Binary::Mod if a.value.fract() == 0.0 && b.value.fract() == 0.0 => 0.0,
            _ => self.capped(through(0, a.size).max(through(1, b.size)), value),
        };
        Measured::new(value, size)
    }

    fn choose(&mut self, condition: &Measured, then: &Measured, otherwise: &Measured) -> Measured {
        let size = if condition.value != 0.0 { then.size } else { otherwise.size };
        Measured::new(Floats.choose(&condition.value, &then.value, &otherwise.value), size)
    }

    fn call(&mut self, callee: &Callee, operands: &[Measured]) -> Measured {
        let values: SmallVec<[_; 4]> = operands.iter().map(|operand| operand.value).collect();
        let value = Floats.call(callee, &values);
        // Where the result of a long calculation is 0, only its error tells how large its terms were.
        let size = if callee.function().is_slow() { callee.error(&values) / INEXACT } else { 0.0 };
        Measured::new(value, self.capped(size.max(0.0), value))
    }
}
