//! Balls whose centres are double-doubles (Dekker, 1971): twice the digits of a float, at a small part of the cost of
//! [`Longs`](crate::Longs).

use std::f64::consts::LN_2;

use smallvec::SmallVec;

use crate::{Arithmetic, Ball, Balls, Binary, Callee, Constant, Unary};

/// A bound on the rounding of one operation, as a part of its terms (Joldes, Muller and Popescu, 2017).
const ROUNDOFF: f64 = 8.0 * f64::EPSILON * f64::EPSILON;
/// Between these sizes, the low part of a product or a quotient neither underflows nor overflows.
const SAFE_SIZES: std::ops::Range<f64> = 1e-130..1e130;
/// The logarithm of the largest of those.
const LARGEST_EXPONENT: f64 = 299.0;
/// Larger whole powers go through the logarithm.
const LARGEST_WHOLE_POWER: f64 = 4096.0;
/// The exponential's argument is halved so often, after which so many terms of its series leave less than `ROUNDOFF`.
const HALVINGS: i32 = 8;
const TERMS: u8 = 9;
const LOG_TWO: Double = Double { high: LN_2, low: 2.319_046_813_846_299_6e-17, radius: ROUNDOFF };

/// `high + low`, of which the second is within the rounding of the first, and a bound on the error of that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Double {
    high: f64,
    low: f64,
    radius: f64,
}

impl From<Ball> for Double {
    #[inline]
    fn from(ball: Ball) -> Self {
        Self { high: ball.value, low: 0.0, radius: ball.radius }
    }
}

impl Double {
    /// The nearest float, with a bound that covers the rest.
    #[inline]
    pub fn ball(self) -> Ball {
        Ball { value: self.high, radius: self.radius + self.low.abs() }
    }

    #[inline]
    fn exact(high: f64) -> Self {
        Self { high, low: 0.0, radius: 0.0 }
    }

    /// Knuth's two-sum.
    #[inline]
    fn new(a: f64, b: f64, radius: f64) -> Self {
        let high = a + b;
        let part = high - a;
        Self { high, low: (a - (high - part)) + (b - part), radius }
    }

    /// A decimal of up to 15 digits is the quotient of two floats.
    fn decimal(value: f64) -> Option<Self> {
        let powers = std::iter::successors(Some(10.0_f64), |power| Some(10.0 * power));
        let short = powers.take_while(|&power| power <= 1e22 && (value * power).abs() < 1e15);
        let (digits, power) = short.map(|power| ((value * power).round(), power)).find(|(a, b)| a / b == value)?;
        Some(Self::exact(digits).over(Self::exact(power)))
    }

    #[inline]
    fn is_safe(self) -> bool {
        (SAFE_SIZES.contains(&self.high.abs()) || self.high == 0.0) && self.radius < SAFE_SIZES.end
    }

    #[inline]
    fn negated(self) -> Self {
        Self { high: -self.high, low: -self.low, ..self }
    }

    /// By a power of two.
    fn scaled(self, factor: f64) -> Self {
        Self { high: self.high * factor, low: self.low * factor, radius: self.radius * factor }
    }

    fn widened(self, by: f64) -> Self {
        Self { radius: self.radius + by, ..self }
    }

    /// The rounding of a sum or a product with such terms. That of two floats has none.
    #[inline]
    fn rounding(self, other: Self, terms: f64) -> f64 {
        if self.low == 0.0 && other.low == 0.0 { 0.0 } else { ROUNDOFF * terms }
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        let rounding = self.rounding(other, self.high.abs() + other.high.abs());
        let Self { high, low, .. } = Self::new(self.high, other.high, 0.0);
        Self::new(high, low + (self.low + other.low), self.radius + other.radius + rounding)
    }

    #[inline]
    fn times(self, other: Self) -> Self {
        let high = self.high * other.high;
        let low = self.high.mul_add(other.high, -high) + (self.high * other.low + self.low * other.high);
        let carried = self.high.abs() * other.radius + self.radius * (other.high.abs() + other.radius);
        let is_exact = self.radius + other.radius == 0.0 || [self, other].contains(&Self::exact(0.0));
        let underflow = if is_exact { 0.0 } else { f64::MIN_POSITIVE };
        Self::new(high, low, carried + underflow + self.rounding(other, high.abs()))
    }

    /// For a divisor that is clear of zero.
    #[inline]
    fn over(self, other: Self) -> Self {
        let high = self.high / other.high;
        let rest = self.plus(other.times(Self::exact(-high)));
        let low = rest.high / other.high;
        let carried = (rest.radius + low.abs() * other.radius) / (other.high.abs() - other.radius);
        let underflow = if rest.radius == 0.0 { 0.0 } else { f64::MIN_POSITIVE };
        Self::new(high, low, carried + underflow + 2.0 * f64::EPSILON * low.abs())
    }

    /// A step of Newton's method, for a number that is clearly positive.
    fn square_root(self) -> Self {
        let root = Self::exact(self.high.sqrt());
        let step = self.plus(root.times(root).negated()).over(root.scaled(2.0));
        root.plus(step).widened((step.high.abs() + step.radius).powi(2) / root.high)
    }

    fn exp(self) -> Option<Self> {
        (self.high.abs() < LARGEST_EXPONENT && self.radius < 1e-9).then_some(())?;
        let twos = (self.high / LN_2).round();
        let small = self.plus(LOG_TWO.times(Self::exact(-twos))).scaled(0.5_f64.powi(HALVINGS));
        // Horner's rule on the series times the last factorial, whose coefficients are whole.
        let (mut sum, mut coefficient) = (Self::exact(1.0), 1.0);
        for order in (1..=TERMS).rev() {
            coefficient *= f64::from(order);
            sum = sum.times(small).plus(Self::exact(coefficient));
        }
        let series = sum.over(Self::exact(coefficient)).widened(ROUNDOFF);
        Some((0..HALVINGS).fold(series, |power, _| power.times(power)).scaled(twos.exp2()))
    }

    /// A step of Newton's method, for a number that is clearly positive.
    fn ln(self) -> Option<Self> {
        let first = Self::exact(self.high.ln());
        let step = self.times(first.negated().exp()?).plus(Self::exact(-1.0));
        let reach = step.high.abs() + step.radius;
        (reach < 0.25).then(|| first.plus(step).widened(reach * reach))
    }

    /// For a base that is clear of zero.
    fn power(self, exponent: Self) -> Option<Self> {
        let size = exponent.high.abs();
        if exponent != Self::exact(exponent.high.trunc()) || size > LARGEST_WHOLE_POWER {
            return (self.high > 0.0).then(|| self.ln()?.times(exponent).exp())?;
        }
        let (count, mut power) = (size as u32, Self::exact(1.0));
        for bit in (0..u32::BITS - count.leading_zeros()).rev() {
            power = power.times(power);
            power = if count >> bit & 1 == 1 { power.times(self) } else { power };
            (power.is_safe() && power.ball().is_clear_of_zero()).then_some(())?;
        }
        Some(if exponent.high < 0.0 { Self::exact(1.0).over(power) } else { power })
    }
}

/// The arithmetic of [`Double`]s. Sums, products, quotients, powers, roots, `exp` and `ln` have their digits; all else is
/// as good as [`Balls`] make it.
///
/// ```
/// use expr::{Ball, Doubles, Expr};
///
/// let interest = Expr::parse("(1 + r) ^ 12 - 1", &["r"]).unwrap();
/// let found = interest.evaluate_in(&mut Doubles, |_| Ball::typed(1e-9).into(), &mut Vec::new());
/// assert!(found.ball().is_within(1e-15) && (found.ball().value / 1.2000000066e-8 - 1.0).abs() < 1e-15);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Doubles;

impl Arithmetic for Doubles {
    type Number = Double;

    #[inline]
    fn constant(&mut self, constant: &Constant) -> Double {
        let is_rounded_decimal = constant.is_decimal() && !constant.is_float();
        let decimal = is_rounded_decimal.then(|| Double::decimal(constant.value())).flatten();
        decimal.unwrap_or_else(|| Balls.constant(constant).into())
    }

    fn pi(&mut self) -> Double {
        Double { high: std::f64::consts::PI, low: 1.224_646_799_147_353_2e-16, radius: ROUNDOFF }
    }

    fn undefined(&mut self) -> Double {
        Ball::UNDEFINED.into()
    }

    fn unary(&mut self, op: Unary, &a: &Double) -> Double {
        let is_positive = 4.0 * a.radius < a.high;
        let direct = match op {
            Unary::Neg => Some(a.negated()),
            _ if !a.is_safe() => None,
            Unary::Abs if a.ball().is_clear_of_zero() => Some(if a.high < 0.0 { a.negated() } else { a }),
            Unary::Sqrt if is_positive => Some(a.square_root()),
            Unary::Exp if a != Double::exact(0.0) => a.exp(),
            Unary::Ln if is_positive && a != Double::exact(1.0) => a.ln(),
            _ => None,
        };
        direct.unwrap_or_else(|| Balls.unary(op, &a.ball()).into())
    }

    #[inline(always)]
    fn binary(&mut self, op: Binary, &a: &Double, &b: &Double) -> Double {
        let direct = match op {
            _ if !(a.is_safe() && b.is_safe()) => None,
            Binary::Add => Some(a.plus(b)),
            Binary::Sub => Some(a.plus(b.negated())),
            Binary::Mul => Some(a.times(b)),
            Binary::Div if b.ball().is_clear_of_zero() => Some(a.over(b)),
            Binary::Pow if a.ball().is_clear_of_zero() => a.power(b),
            _ => None,
        };
        direct.unwrap_or_else(|| Balls.binary(op, &a.ball(), &b.ball()).into())
    }

    fn choose(&mut self, condition: &Double, then: &Double, otherwise: &Double) -> Double {
        match condition.ball() {
            ball if ball.is_clear_of_zero() => *then,
            ball if ball == Ball::exact(0.0) => *otherwise,
            ball => Balls.choose(&ball, &then.ball(), &otherwise.ball()).into(),
        }
    }

    fn call(&mut self, callee: &Callee, operands: &[Double]) -> Double {
        Balls.call(callee, &operands.iter().map(|operand| operand.ball()).collect::<SmallVec<[_; 4]>>()).into()
    }
}
