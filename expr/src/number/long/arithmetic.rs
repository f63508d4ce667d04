//! The operations of an expression on long numbers.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::operations::unbounded;
use super::{Long, Longs};
use crate::function::LongForm;
use crate::{Arithmetic, Ball, Balls, Binary, Callee, Constant, Function, Rationals, Unary};

/// The binary logarithm of a size that is well below every float.
const NEGLIGIBLE: f64 = -1100.0;
/// A term that leaves fewer bits than this in a sum is lost in it.
const FEWEST_BITS: f64 = 64.0;
/// The highest root that is looked for among fractions.
const HIGHEST_ROOT: u32 = 12;

fn truth(holds: Option<bool>) -> Long {
    holds.map_or(Long { radius: -1.0, ..Long::dyadic(1, -1) }, |holds| Long::whole(holds.into()))
}

impl Longs {
    /// In the last precision, zero for what is negligible and cannot be told from zero.
    pub(super) fn decided(self, number: Long) -> Long {
        let is_zero = self.is_last && !self.has_lost_a_term && number.radius < NEGLIGIBLE && number.may_be_zero();
        if is_zero { Long::ZERO } else { number }
    }

    fn add(&mut self, a: &Long, b: &Long) -> Long {
        let sum = self.sum(a, b);
        if self.is_last && !sum.is_exact() && !a.is_zero() && !b.is_zero() {
            self.has_lost_a_term |= (a.log_bound() - b.log_bound()).abs() > f64::from(self.bits) - FEWEST_BITS;
        }
        sum
    }

    fn power(&mut self, base: &Long, exponent: &Long) -> Long {
        if let Some(result) = unbounded(base, exponent) {
            return result;
        }
        let whole = self.nearest_whole(exponent);
        let rest = self.decided(self.difference(exponent, &whole));
        if let Some(times) = whole.as_whole().filter(|_| rest.is_zero()) {
            return self.whole_power(base, times);
        }
        match (base.sign(), exponent.sign()) {
            (Some(Ordering::Greater), _) => self.rational_power(base, exponent).unwrap_or_else(|| {
                let fine = self.finer(exponent.log_bound().clamp(0.0, FEWEST_BITS) as u32);
                self.exp(&fine.product(exponent, &fine.ln(base)))
            }),
            (Some(Ordering::Equal), Some(sign)) => {
                if sign.is_gt() {
                    Long::ZERO
                } else {
                    Long::UNDEFINED
                }
            }
            (Some(Ordering::Less), _) if rest.is_zero() => {
                let size = self.power(&base.clone().negated(), exponent);
                if whole.exponent == 0 { size.negated() } else { size }
            }
            (Some(Ordering::Less), _) if !rest.may_be_zero() => Long::UNDEFINED,
            _ => Long::UNKNOWN,
        }
    }

    fn rational_power(self, base: &Long, exponent: &Long) -> Option<Long> {
        let exponent = exponent.ratio(64)?;
        let degree = u32::try_from(exponent.denom()).ok().filter(|&degree| degree <= HIGHEST_ROOT)?;
        let root = Rationals::Exact.root(&base.ratio(self.room())?, degree)?;
        Some(self.whole_power(&self.ratio(&root), exponent.numer().try_into().ok()?))
    }

    pub(crate) fn floor(&mut self, x: &Long) -> Long {
        let whole = self.nearest_whole(x);
        let rest = self.binary(Binary::Sub, x, &whole);
        match rest.sign() {
            _ if rest.log_bound() >= 0.0 => self.widened(x.clone(), 0.0),
            Some(sign) => self.difference(&whole, &Long::whole(sign.is_lt().into())),
            None => self.hull(&whole, &self.difference(&whole, &Long::whole(1))),
        }
    }

    /// A function of the table. `in_floats` is its last resort.
    fn apply<const N: usize>(
        &mut self,
        row: &Function<N>,
        operands: [&Long; N],
        in_floats: impl Fn([Ball; N]) -> Ball,
    ) -> Long {
        if let Some(result) = unbounded(operands[0], operands[N - 1]) {
            return result;
        }
        let ratios: Option<SmallVec<[_; 2]>> = operands.iter().map(|operand| operand.ratio(self.room())).collect();
        match (ratios.and_then(|ratios| row.exact(std::array::from_fn(|at| &ratios[at]), Rationals::Exact)), &row.long)
        {
            (Some(ratio), _) => self.ratio(&ratio),
            (None, LongForm::Own(routine)) => routine(self, operands),
            (None, LongForm::Formula(text)) => {
                row.long_formula(text).evaluate_in(self, |var| operands[var.index()].clone(), &mut Vec::new())
            }
            (None, LongForm::None) => in_floats(operands.map(Long::ball)).into(),
        }
    }
}

impl Arithmetic for Longs {
    type Number = Long;

    fn constant(&mut self, constant: &Constant) -> Long {
        match constant.ratio() {
            Some(ratio) => self.ratio(ratio),
            None if constant.is_float() => Long::float(constant.value()),
            None => Long::decimal(constant.value()),
        }
    }

    fn pi(&mut self) -> Long {
        self.half_turn()
    }

    fn undefined(&mut self) -> Long {
        Long::UNDEFINED
    }

    fn unary(&mut self, op: Unary, a: &Long) -> Long {
        let result = match op.function() {
            Some(row) => self.apply(row, [a], |[a]| Balls.unary(op, &a)),
            None if op == Unary::Neg => a.clone().negated(),
            None => self.choose(a, &Long::ZERO, &Long::whole(1)),
        };
        self.decided(result)
    }

    fn binary(&mut self, op: Binary, a: &Long, b: &Long) -> Long {
        let result = match op {
            Binary::Add => self.add(a, b),
            Binary::Sub => self.add(a, &b.clone().negated()),
            Binary::Mul => self.product(a, b),
            Binary::Div => self.quotient(a, b),
            Binary::Pow => self.power(a, b),
            Binary::And | Binary::Or => {
                let (yes, no) = (truth(Some(true)), truth(Some(false)));
                let second = self.choose(b, &yes, &no);
                if op == Binary::And { self.choose(a, &second, &no) } else { self.choose(a, &yes, &second) }
            }
            Binary::Compare(comparison) => unbounded(a, b).unwrap_or_else(|| {
                truth(self.binary(Binary::Sub, a, b).sign().map(|sign| comparison.test(f64::from(sign as i8), 0.0)))
            }),
            _ => op.function().map_or(Long::UNKNOWN, |row| self.apply(row, [a, b], |[a, b]| Balls.binary(op, &a, &b))),
        };
        self.decided(result)
    }

    fn choose(&mut self, condition: &Long, then: &Long, otherwise: &Long) -> Long {
        match condition.sign() {
            Some(sign) => if sign.is_eq() { otherwise } else { then }.clone(),
            None => unbounded(condition, condition).unwrap_or_else(|| self.hull(then, otherwise)),
        }
    }

    /// What a supplied function gives at the nearest floats has only its own error, and its derivatives lead on from there.
    fn call(&mut self, callee: &Callee, operands: &[Long]) -> Long {
        if let Some(result) = operands.iter().find_map(|operand| unbounded(operand, operand)) {
            return result;
        }
        let floats: SmallVec<[f64; 4]> = operands.iter().map(Long::nearest).collect();
        let mut value = Long::decimal(callee.value(&floats));
        for (place, (operand, &float)) in operands.iter().zip(&floats).enumerate() {
            let rest = self.decided(self.difference(operand, &Long::decimal(float)));
            let derivative = if rest.is_zero() { 0.0 } else { callee.partial(place).value(&floats) };
            if derivative.is_finite() {
                value = self.sum(&value, &self.product(&Long::decimal(derivative), &rest));
            }
        }
        match callee.error(&floats) {
            0.0 => value,
            error => self.widened(value, error.log2()),
        }
    }

    fn extended(&mut self, op: Binary, a: &Long, b: &Long) -> Long {
        if op == Binary::Mul && (a.is_zero() || b.is_zero()) { Long::ZERO } else { self.binary(op, a, b) }
    }
}
