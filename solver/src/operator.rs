//! The operators and their values. NaN stands for "undefined" and is never absorbed; infinity means overflow.

/// A function of one number. Truth is 1 and 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unary {
    Neg,
    Not,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Sqrt,
    /// The real cube root, also of a negative number.
    Cbrt,
    Ln,
    Log10,
    Exp,
    Abs,
    /// -1 below zero and 1 otherwise, **also at zero**: C's `copysign(1, x)`.
    Sign,
    /// Halves go away from zero.
    Round,
    Floor,
    Ceil,
}

/// A relation between two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Comparison {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
}

/// A function of two numbers. Truth is 1 and 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    /// Undefined for a negative base with an exponent that is not whole.
    Pow,
    /// `atan2(y, x)`.
    Atan2,
    Min,
    Max,
    /// The remainder with the sign of the dividend, for whole numbers only.
    Mod,
    /// False when the first operand is, even if the second is undefined.
    And,
    /// True when the first operand is, even if the second is undefined.
    Or,
    Compare(Comparison),
}

impl Unary {
    /// The value at `a`, or NaN where there is none.
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Neg => -a,
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh if a.abs() < 1.0 => a.abs().atanh().copysign(a),
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => a.cbrt(),
            Self::Ln if a > 0.0 => a.ln(),
            Self::Log10 if a > 0.0 => a.log10(),
            Self::Exp => a.exp(),
            Self::Abs => a.abs(),
            Self::Sign => (a + 0.0).signum(),
            Self::Round => a.round(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Not if !a.is_nan() => f64::from(a == 0.0),
            Self::Atanh | Self::Ln | Self::Log10 | Self::Not => f64::NAN,
        }
    }

    /// Whether the function is constant between its jumps.
    pub fn is_step(self) -> bool {
        matches!(self, Self::Not | Self::Sign | Self::Round | Self::Floor | Self::Ceil)
    }
}

impl Comparison {
    /// Compares exactly.
    pub fn test(self, a: f64, b: f64) -> bool {
        match self {
            Self::Less => a < b,
            Self::LessEqual => a <= b,
            Self::Greater => a > b,
            Self::GreaterEqual => a >= b,
            Self::Equal => a == b,
            Self::NotEqual => a != b,
        }
    }
}

impl Binary {
    /// The value at `a` and `b`, or NaN where there is none.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => divide(a, b),
            Self::Pow if b == 2.0 => a * a,
            Self::And if a == 0.0 => 0.0,
            Self::Or if a.abs() > 0.0 => 1.0,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Pow if a == 0.0 && b < 0.0 => f64::NAN,
            Self::Pow => a.powf(b),
            Self::Atan2 => (a + 0.0).atan2(b + 0.0),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Mod if a.fract() == 0.0 && b.fract() == 0.0 => a % b,
            Self::Mod => f64::NAN,
            Self::And | Self::Or => f64::from(b != 0.0),
            Self::Compare(comparison) => f64::from(comparison.test(a, b)),
        }
    }
}

/// A quotient whose divisor overflowed is zero only if the dividend is too modest to make up for that.
#[inline]
pub(crate) fn divide(a: f64, b: f64) -> f64 {
    if b == 0.0 || (b.is_infinite() && a.abs() > 1e16) { f64::NAN } else { a / b }
}

/// The value of an `if`.
#[inline]
pub(crate) fn choose(condition: f64, then: f64, otherwise: f64) -> f64 {
    if condition.is_nan() {
        f64::NAN
    } else if condition != 0.0 {
        then
    } else {
        otherwise
    }
}
