//! Floats that carry a bound on their error: ball arithmetic, also known as running error analysis.

use std::f64::consts::PI;

use smallvec::SmallVec;

use crate::function::LIBRARY_ERROR;
use crate::{Arithmetic, Binary, Callee, Constant, Enclosure, Floats, Interval, Intervals, Unary, choose};

/// The most by which one rounding moves a normal float, as a part of it.
const ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// Below this a product's rounding error is itself rounded, so it cannot show that the product is exact.
const LEAST_EXACT: f64 = f64::MIN_POSITIVE / f64::EPSILON;
/// Up to here floats hold every whole number.
const LARGEST_COUNT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Up to this relative change, the terms of second order are covered by a slightly larger first.
const FIRST_ORDER: f64 = 1e-3;

/// What [`Floats`] give, with a bound on how far the true value is from it.
///
/// The radius is rounded to nearest, so it may itself be short in its last digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball {
    pub value: f64,
    /// Infinite where it is in doubt whether there is a value. With a NaN, 0 says that there is none.
    pub radius: f64,
}

impl Ball {
    pub const UNDEFINED: Self = Self::exact(f64::NAN);
    pub(super) const UNKNOWN: Self = Self { value: f64::NAN, radius: f64::INFINITY };

    #[inline]
    pub const fn exact(value: f64) -> Self {
        Self { value, radius: 0.0 }
    }

    /// Some number whose nearest float is `value`.
    #[inline]
    pub fn rounded(value: f64) -> Self {
        Self { value, radius: if value.is_nan() { 0.0 } else { rounding(value) } }
    }

    /// A number that was typed as a decimal: a whole one is exact while floats count in steps of 1.
    #[inline]
    pub fn typed(value: f64) -> Self {
        if value as i64 as f64 == value && value.abs() <= LARGEST_COUNT {
            Self::exact(value)
        } else {
            Self::rounded(value)
        }
    }

    /// Whether there certainly is no value.
    #[inline]
    pub fn is_undefined(self) -> bool {
        self.value.is_nan() && self.radius == 0.0
    }

    /// Whether the true value is finite, and differs from this one by at most `part` of it.
    #[inline]
    pub fn is_within(self, part: f64) -> bool {
        self.radius <= part * self.value.abs() && self.value.is_finite()
    }

    /// Whether the true value is certainly not zero.
    #[inline]
    pub fn is_clear_of_zero(self) -> bool {
        2.0 * self.radius < self.value.abs()
    }

    /// Whether both are finite, and their true values may be the same.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        let reach = self.radius + other.radius;
        (self.value - other.value).abs() <= 2.0 * reach && reach.is_finite()
    }

    /// Whether both are finite, and their true values certainly differ.
    #[inline]
    pub fn is_apart_from(self, other: Self) -> bool {
        let gap = (self.value - other.value).abs();
        gap > 2.0 * (self.radius + other.radius) && gap.is_finite()
    }

    /// All that it may be.
    pub fn enclosure(self) -> Enclosure {
        match self.value.is_finite() && self.radius.is_finite() {
            _ if self.is_undefined() => Enclosure::UNDEFINED,
            true => (Interval::point(self.value) + Interval::between(-self.radius, self.radius)).into(),
            false => Enclosure::UNKNOWN,
        }
    }

    /// The ball around `value` that holds an enclosure. A step has a value on both sides of its jump.
    fn around(value: f64, Enclosure { range, is_continuous, .. }: Enclosure, is_total: bool) -> Self {
        match is_continuous || is_total {
            _ if range.is_empty() && value.is_nan() => Self::UNDEFINED,
            true if value.is_finite() => {
                let underflow = if range.is_point() && value != 0.0 { 0.0 } else { f64::MIN_POSITIVE };
                Self { value, radius: (value - range.low).max(range.high - value) + underflow }
            }
            _ => Self { value, radius: f64::INFINITY },
        }
    }
}

/// A bound on the rounding that gave `value`, underflow included.
#[inline(always)]
pub(super) fn rounding(value: f64) -> f64 {
    ROUNDOFF * value.abs() + f64::MIN_POSITIVE
}

/// The arithmetic of [`Ball`]s.
///
/// ```
/// use expr::{Ball, Balls, Expr};
///
/// let versine = Expr::parse("1 - cos(x)", &["x"]).unwrap();
/// let at = |x| versine.evaluate_in(&mut Balls, |_| Ball::exact(x), &mut Vec::new());
/// assert!(at(1.0).is_within(1e-14) && !at(1e-7).is_within(1e-3));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Balls;

impl Balls {
    /// Knuth's two-sum gives the rounding error itself, so exact sums stay exact.
    #[inline(always)]
    pub(super) fn sum(a: Ball, b: Ball) -> Ball {
        let value = a.value + b.value;
        let part = value - a.value;
        Ball { value, radius: a.radius + b.radius + ((a.value - (value - part)) + (b.value - part)).abs() }
    }

    #[inline(always)]
    pub(super) fn carried_by_product(a: Ball, b: Ball) -> f64 {
        a.value.abs() * b.radius + a.radius * (b.value.abs() + b.radius)
    }

    #[inline(always)]
    pub(super) fn carried_by_quotient(a: Ball, b: Ball, value: f64) -> f64 {
        (a.radius + value.abs() * b.radius) / (b.value.abs() - b.radius)
    }

    #[inline(always)]
    fn product(a: Ball, b: Ball) -> Ball {
        let (value, carried) = (a.value * b.value, Self::carried_by_product(a, b));
        let is_exact = || {
            let is_zero = |factor: Ball| factor == Ball::exact(0.0);
            let is_plain = a.radius + b.radius == 0.0 && value.abs() >= LEAST_EXACT;
            is_zero(a) || is_zero(b) || (is_plain && a.value.mul_add(b.value, -value) == 0.0)
        };
        Ball { value, radius: if carried == 0.0 && is_exact() { 0.0 } else { carried + rounding(value) } }
    }

    /// For a divisor that is clear of zero.
    #[inline(always)]
    fn quotient(a: Ball, b: Ball) -> Ball {
        let value = a.value / b.value;
        let carried = Self::carried_by_quotient(a, b, value);
        let is_exact = || {
            let is_plain = a.radius + b.radius == 0.0 && a.value.abs() >= LEAST_EXACT;
            a == Ball::exact(0.0) || (is_plain && value.mul_add(b.value, -a.value) == 0.0)
        };
        Ball { value, radius: if carried == 0.0 && is_exact() { 0.0 } else { carried + rounding(value) } }
    }

    /// For an operand that is clearly positive.
    #[inline]
    fn square_root(a: Ball) -> Ball {
        let value = a.value.sqrt();
        let is_exact = a.radius == 0.0 && a.value >= LEAST_EXACT && value.mul_add(value, -a.value) == 0.0;
        Ball { value, radius: if is_exact { 0.0 } else { a.radius / (1.7 * value) + rounding(value) } }
    }

    /// For a base that is clear of zero. The bound is of first order, so it is given only where it is small.
    fn power(a: Ball, b: Ball) -> Ball {
        let (value, size) = (a.value.powf(b.value), a.value.abs());
        let by_exponent = if b.radius == 0.0 { 0.0 } else { b.radius * a.value.ln().abs() };
        let part = (b.value.abs() + b.radius) * a.radius / (size - a.radius) + by_exponent;
        let is_exact =
            a.radius == 0.0 && (size == 1.0 || (a.value.fract() == 0.0 && b.value.fract() == 0.0 && b.value >= 0.0));
        match part <= FIRST_ORDER {
            true if is_exact && part == 0.0 && value.abs() < LARGEST_COUNT => Ball::exact(value),
            true => Ball { value, radius: value.abs() * part * (1.0 + part) + 2.0 * rounding(value) },
            false => Ball::UNKNOWN,
        }
    }

    /// The commonest functions by a bound on their derivatives, which takes one evaluation where intervals take three.
    #[inline(never)]
    fn elementary(op: Unary, a: Ball) -> Ball {
        let is_special = a.radius == 0.0 && (a.value == 0.0 || a.value == 1.0);
        let (value, steepness) = match op {
            _ if is_special || a.radius > FIRST_ORDER => (f64::NAN, 0.0),
            Unary::Sin => (a.value.sin(), 1.0),
            Unary::Cos => (a.value.cos(), 1.0),
            Unary::Atan => (a.value.atan(), (1.0 + 2.0 * FIRST_ORDER) / (1.0 + a.value * a.value)),
            Unary::Exp => {
                let value = a.value.exp();
                (value, value * (1.0 + FIRST_ORDER))
            }
            Unary::Ln if a.is_clear_of_zero() => (a.value.ln(), (a.value - a.radius).recip()),
            _ => (f64::NAN, 0.0),
        };
        let radius = steepness * a.radius + 2.0 * LIBRARY_ERROR * rounding(value);
        if radius.is_finite() { Ball { value, radius } } else { Self::unary_by_intervals(op, a) }
    }

    #[inline(never)]
    fn unary_by_intervals(op: Unary, a: Ball) -> Ball {
        let (value, operand) = (op.apply(a.value), a.enclosure());
        // As at `cos(0)` and `ln(1)`.
        if a.radius == 0.0 && [a.value, value].iter().all(|number| [0.0, 1.0].contains(number)) {
            return Ball::exact(value);
        }
        let enclosure = Intervals.unary(op, &operand);
        match op.is_smooth() {
            false if enclosure.range.is_point() && operand.is_continuous => Ball::exact(value),
            is_smooth => Ball::around(value, enclosure, !is_smooth && operand.is_continuous),
        }
    }

    #[inline(never)]
    fn binary_by_intervals(op: Binary, a: Ball, b: Ball) -> Ball {
        let (value, x, y) = (op.apply(a.value, b.value), a.enclosure(), b.enclosure());
        let enclosure = Intervals.binary(op, &x, &y);
        let is_total = op.is_step() && x.is_continuous && y.is_continuous;
        match op.is_smooth() {
            false
                if enclosure.range == Interval::point(value)
                    && (enclosure.is_continuous || a.radius + b.radius == 0.0) =>
            {
                Ball::exact(value)
            }
            _ => Ball::around(value, enclosure, is_total),
        }
    }
}

impl Arithmetic for Balls {
    type Number = Ball;

    #[inline(always)]
    fn constant(&mut self, constant: &Constant) -> Ball {
        let value = constant.value();
        Ball { value, radius: if constant.is_float() { 0.0 } else { rounding(value) } }
    }

    #[inline(always)]
    fn pi(&mut self) -> Ball {
        Ball::rounded(PI)
    }

    #[inline(always)]
    fn undefined(&mut self) -> Ball {
        Ball::UNDEFINED
    }

    #[inline(always)]
    fn unary(&mut self, op: Unary, &a: &Ball) -> Ball {
        match op {
            Unary::Neg => Ball { value: -a.value, ..a },
            Unary::Abs if a.is_clear_of_zero() && a.value.is_finite() => Ball { value: a.value.abs(), ..a },
            Unary::Sqrt if 2.0 * a.radius < a.value && a.value.is_finite() => Self::square_root(a),
            _ => Self::elementary(op, a),
        }
    }

    #[inline(always)]
    fn binary(&mut self, op: Binary, &a: &Ball, &b: &Ball) -> Ball {
        let direct = match op {
            Binary::Add => Self::sum(a, b),
            Binary::Sub => Self::sum(a, Ball { value: -b.value, ..b }),
            Binary::Mul => Self::product(a, b),
            Binary::Div if b.is_clear_of_zero() => Self::quotient(a, b),
            Binary::Pow if b == Ball::exact(2.0) => Self::product(a, a),
            Binary::Pow if a.is_clear_of_zero() => Self::power(a, b),
            Binary::Pow if a == Ball::exact(0.0) && b.value > 2.0 * b.radius => a,
            Binary::Compare(comparison) if a.is_apart_from(b) => Ball::exact(comparison.test(a.value, b.value).into()),
            _ => Ball::UNKNOWN,
        };
        // A value that is not finite leaves no finite radius.
        if direct.radius < f64::INFINITY { direct } else { Self::binary_by_intervals(op, a, b) }
    }

    fn choose(&mut self, condition: &Ball, then: &Ball, otherwise: &Ball) -> Ball {
        let value = choose(condition.value, then.value, otherwise.value);
        let radius = match condition.radius == 0.0 || condition.is_clear_of_zero() {
            _ if condition.is_undefined() => 0.0,
            true => choose(condition.value, then.radius, otherwise.radius),
            false if condition.radius.is_infinite() => f64::INFINITY,
            false => (then.value - otherwise.value).abs() + then.radius.max(otherwise.radius),
        };
        Ball { value, radius: if radius.is_nan() { f64::INFINITY } else { radius } }
    }

    fn call(&mut self, callee: &Callee, operands: &[Ball]) -> Ball {
        let values: SmallVec<[_; 4]> = operands.iter().map(|operand| operand.value).collect();
        let enclosures: SmallVec<[_; 4]> = operands.iter().map(|operand| operand.enclosure()).collect();
        let (value, enclosure) = (Floats.call(callee, &values), Intervals.call(callee, &enclosures));
        if enclosure.range != Interval::ALL || !value.is_finite() {
            return Ball::around(value, enclosure, false);
        }
        // Where it tells nothing of a box, its derivatives stand in.
        let inexact = operands.iter().enumerate().filter(|(_, operand)| operand.radius != 0.0);
        let carried: f64 =
            inexact.map(|(place, operand)| callee.partial(place).value(&values).abs() * operand.radius).sum();
        let carried = carried + callee.error(&values);
        Ball { value, radius: if carried.is_nan() { f64::INFINITY } else { carried + Ball::typed(value).radius } }
    }
}
