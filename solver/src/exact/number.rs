//! The operators on fractions. `None` is undefined, not provably rational, or too large.

use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use crate::linear::{bits, modest};
use crate::{BigRational, Binary, Expr, Node, NodeId, Unary, VarId};

/// The most bits in a numerator and a denominator together: about 20,000 digits.
const MOST_BITS: u64 = 1 << 16;

/// Whether results are exact, or rounded to some significant bits, which lets roots be irrational.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Precision {
    Exact,
    Bits(u64),
}

fn whole(number: i64) -> BigRational {
    BigRational::from_integer(number.into())
}

pub(super) fn power_of_two(exponent: i64) -> BigRational {
    Pow::pow(whole(2), exponent)
}

/// The binary logarithm of the size, within one.
pub(super) fn magnitude(number: &BigRational) -> i64 {
    number.numer().bits() as i64 - number.denom().bits() as i64
}

impl Precision {
    pub fn round(self, number: BigRational) -> Option<BigRational> {
        match self {
            Self::Bits(kept) if bits(&number) > 3 * kept => {
                let unit = power_of_two(magnitude(&number) - kept as i64);
                modest((number / &unit).trunc() * unit)
            }
            _ => modest(number),
        }
    }

    fn root(self, a: &BigRational, degree: u32) -> Option<BigRational> {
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

    fn unary(self, function: Unary, a: &BigRational) -> Option<BigRational> {
        Some(match function {
            Unary::Neg => -a,
            Unary::Not => whole(a.is_zero().into()),
            Unary::Abs => a.abs(),
            Unary::Sign => whole(if a.is_negative() { -1 } else { 1 }),
            Unary::Round => a.round(),
            Unary::Floor => a.floor(),
            Unary::Ceil => a.ceil(),
            Unary::Sqrt => self.root(a, 2)?,
            Unary::Cbrt => self.root(a, 3)?,
            Unary::Log10 => {
                let exponent = (magnitude(a) as f64 * std::f64::consts::LOG10_2).round() as i64;
                (Pow::pow(whole(10), exponent) == *a).then(|| whole(exponent))?
            }
            // By Lindemann's theorem, each of the others is rational at one rational only.
            Unary::Ln | Unary::Acos | Unary::Acosh => a.is_one().then(|| whole(0))?,
            Unary::Cos | Unary::Cosh | Unary::Exp => a.is_zero().then(|| whole(1))?,
            Unary::Sin
            | Unary::Tan
            | Unary::Asin
            | Unary::Atan
            | Unary::Sinh
            | Unary::Tanh
            | Unary::Asinh
            | Unary::Atanh => a.is_zero().then(|| whole(0))?,
        })
    }

    fn binary(self, function: Binary, a: &BigRational, b: Option<&BigRational>) -> Option<BigRational> {
        Some(match function {
            Binary::And if a.is_zero() => whole(0),
            Binary::Or if !a.is_zero() => whole(1),
            Binary::And | Binary::Or => whole((!b?.is_zero()).into()),
            Binary::Add => a + b?,
            Binary::Sub => a - b?,
            Binary::Mul => a * b?,
            Binary::Div => a / b.filter(|b| !b.is_zero())?,
            Binary::Pow => self.power(a, b?)?,
            Binary::Atan2 => (a.is_zero() && !b?.is_negative()).then(|| whole(0))?,
            Binary::Min => a.min(b?).clone(),
            Binary::Max => a.max(b?).clone(),
            Binary::Mod => a % b.filter(|b| a.is_integer() && b.is_integer() && !b.is_zero())?,
            Binary::Compare(comparison) => whole(comparison.test(f64::from(a.cmp(b?) as i8), 0.0).into()),
        })
    }

    /// The value of every node.
    pub fn nodes<'v>(
        self,
        expr: &Expr,
        variable: impl Fn(VarId) -> Option<&'v BigRational>,
    ) -> Vec<Option<BigRational>> {
        let mut values: Vec<Option<BigRational>> = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            let of = |id: NodeId| values[id.index()].as_ref();
            let value = match *node {
                Node::Const(ref constant) => Some(constant.exact()),
                Node::Var(var) => variable(var).cloned(),
                Node::Unary(function, a) => of(a).and_then(|a| self.unary(function, a)),
                Node::Binary(function, a, b) => of(a).and_then(|a| self.binary(function, a, of(b))),
                Node::If(condition, a, b) => {
                    of(condition).and_then(|truth| of(if truth.is_zero() { b } else { a })).cloned()
                }
                Node::Pi | Node::Undefined => None,
            };
            values.push(value.and_then(|value| self.round(value)));
        }
        values
    }
}
