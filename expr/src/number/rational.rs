//! Fractions. `None` is undefined, not provably rational, or too large.

use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use crate::{Arithmetic, BigRational, Binary, Callee, Constant, Expr, Unary, VarId};

/// The most bits in a numerator and a denominator together: about 20,000 digits.
const MOST_BITS: u64 = 1 << 16;

/// The arithmetic of fractions: exact, or rounded to some significant bits, which lets roots be irrational.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rationals {
    Exact,
    Bits(u64),
}

/// The room that a fraction takes.
pub fn bits(number: &BigRational) -> u64 {
    number.numer().bits() + number.denom().bits()
}

/// The number, unless it is too long to work with.
pub fn modest(number: BigRational) -> Option<BigRational> {
    (bits(&number) <= MOST_BITS).then_some(number)
}

pub(crate) fn whole(number: i64) -> BigRational {
    BigRational::from_integer(number.into())
}

pub fn power_of_two(exponent: i64) -> BigRational {
    Pow::pow(whole(2), exponent)
}

/// The binary logarithm of the size, within one.
pub fn magnitude(number: &BigRational) -> i64 {
    number.numer().bits() as i64 - number.denom().bits() as i64
}

impl Rationals {
    pub fn round(self, number: BigRational) -> Option<BigRational> {
        match self {
            Self::Bits(kept) if bits(&number) > 3 * kept => {
                let unit = power_of_two(magnitude(&number) - kept as i64);
                modest((number / &unit).trunc() * unit)
            }
            _ => modest(number),
        }
    }

    pub(crate) fn root(self, a: &BigRational, degree: u32) -> Option<BigRational> {
        (!a.is_negative() || degree % 2 == 1).then_some(())?;
        let root = BigRational::new_raw(a.numer().nth_root(degree), a.denom().nth_root(degree));
        match self {
            _ if Pow::pow(&root, degree) == *a => Some(root),
            Self::Bits(kept) if kept * u64::from(degree) <= MOST_BITS => {
                let unit = power_of_two(magnitude(a) / i64::from(degree) - kept as i64);
                Some(unit.clone() * (a / Pow::pow(unit, degree)).to_integer().nth_root(degree))
            }
            _ => None,
        }
    }

    fn power(self, base: &BigRational, exponent: &BigRational) -> Option<BigRational> {
        if base.is_zero() {
            return (!exponent.is_negative()).then(|| whole(exponent.is_zero().into()));
        } else if base.is_negative() && !exponent.is_integer() {
            return None;
        } else if base.abs().is_one() {
            return Some(if exponent.numer().bit(0) { base.clone() } else { whole(1) });
        }
        let degree = exponent.denom().to_u32().filter(|&degree| u64::from(degree) <= MOST_BITS)?;
        let (base, times) = (self.root(base, degree)?, exponent.numer().to_i32()?);
        if (bits(&base) - 2).saturating_mul(times.unsigned_abs().into()) <= MOST_BITS && self == Self::Exact {
            return Some(Pow::pow(base, times));
        }
        (self != Self::Exact).then_some(())?;
        let mut result = whole(1);
        for bit in (0..=times.unsigned_abs().checked_ilog2().unwrap_or(0)).rev() {
            let square = &result * &result;
            result = self.round(if times.unsigned_abs() >> bit & 1 == 1 { square * &base } else { square })?;
        }
        Some(if times < 0 { result.recip() } else { result })
    }

    /// The value of every node.
    pub fn nodes<'v>(
        mut self,
        expr: &Expr,
        variable: impl Fn(VarId) -> Option<&'v BigRational>,
    ) -> Vec<Option<BigRational>> {
        let (mut nodes, precision) = (Vec::new(), self);
        expr.evaluate_in(&mut self, |var| precision.round(variable(var)?.clone()), &mut nodes);
        nodes
    }
}

impl Arithmetic for Rationals {
    type Number = Option<BigRational>;

    fn constant(&mut self, constant: &Constant) -> Self::Number {
        self.round(constant.exact())
    }

    fn pi(&mut self) -> Self::Number {
        None
    }

    fn undefined(&mut self) -> Self::Number {
        None
    }

    fn unary(&mut self, op: Unary, a: &Self::Number) -> Self::Number {
        let a = a.as_ref()?;
        self.round(match op.function() {
            Some(function) => function.exact([a], *self)?,
            None if op == Unary::Neg => -a,
            None => whole(a.is_zero().into()),
        })
    }

    fn binary(&mut self, op: Binary, a: &Self::Number, b: &Self::Number) -> Self::Number {
        let (a, b) = (a.as_ref()?, b.as_ref());
        self.round(match op {
            Binary::And if a.is_zero() => whole(0),
            Binary::Or if !a.is_zero() => whole(1),
            Binary::And | Binary::Or => whole((!b?.is_zero()).into()),
            Binary::Add => a + b?,
            Binary::Sub => a - b?,
            Binary::Mul => a * b?,
            Binary::Div => a / b.filter(|b| !b.is_zero())?,
            Binary::Pow => self.power(a, b?)?,
            Binary::Compare(comparison) => whole(comparison.test(f64::from(a.cmp(b?) as i8), 0.0).into()),
            _ => op.function()?.exact([a, b?], *self)?,
        })
    }

    fn choose(&mut self, condition: &Self::Number, then: &Self::Number, otherwise: &Self::Number) -> Self::Number {
        if condition.as_ref()?.is_zero() { otherwise } else { then }.clone()
    }

    fn call(&mut self, _: &Callee, _: &[Self::Number]) -> Self::Number {
        None
    }
}
