//! Literal numbers that are exact and still cheap.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::{Pow, ToPrimitive, Zero};

/// Every decimal of this many significant digits survives a trip through `f64`.
const SAFE_DIGITS: usize = 15;
/// Beyond this a power of ten is refused: it would only cost memory.
const MAX_EXPONENT: u32 = 5000;

/// An exact rational together with the nearest `f64`.
///
/// ```
/// let tenth = expr::Constant::from_decimal("0.1").unwrap();
/// assert_eq!(tenth.value(), 0.1);
/// assert_eq!(tenth.exact().to_string(), "1/10");
/// ```
#[derive(Clone, Debug)]
pub struct Constant(Form);

/// With a tag of one byte, a node that holds a constant is no larger than the constant.
#[derive(Clone, Debug)]
#[repr(u8)]
enum Form {
    /// This float, which is also its own shortest decimal.
    Float(f64),
    /// The shortest decimal that reads back as this float.
    Decimal(f64),
    /// Any other number.
    Ratio(Arc<(f64, BigRational)>),
}

impl Constant {
    /// Reads `12`, `-0.5` or `6.02e23`. `None` for any other text and for numbers too large for `f64`.
    pub fn from_decimal(text: &str) -> Option<Self> {
        let value = text.parse::<f64>().ok().filter(|value| value.is_finite())?;
        let digits = text.bytes().take_while(|c| !matches!(c, b'e' | b'E')).filter(u8::is_ascii_digit);
        match digits.skip_while(|&c| c == b'0').count() {
            0 => Some(Self::from(0)),
            1..=SAFE_DIGITS if value.is_normal() => Some(Self::decimal(value)),
            _ => parse_ratio(text).map(Self::from_ratio),
        }
    }

    /// The given rational.
    pub fn from_ratio(ratio: BigRational) -> Self {
        let value = ratio.to_f64().unwrap_or(f64::NAN) + 0.0;
        let short = (ratio.is_integer() && value.abs() < 1e15) || shortest_decimal(value).as_ref() == Some(&ratio);
        if short { Self::decimal(value) } else { Self(Form::Ratio(Arc::new((value, ratio)))) }
    }

    /// The shortest decimal that reads back as `value`, if that is finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        value.is_finite().then(|| Self::decimal(value + 0.0))
    }

    fn decimal(value: f64) -> Self {
        // Either way the float, written out in full, has so few digits that it is its own shortest decimal.
        let (size, is_whole) = (value.abs(), |number: f64| number.fract() == 0.0);
        let is_float = (size < 1e15 && is_whole(size)) || (size < 1e5 && is_whole(size * 1024.0));
        Self(if is_float { Form::Float(value) } else { Form::Decimal(value) })
    }

    /// The nearest `f64`.
    #[inline]
    pub fn value(&self) -> f64 {
        match &self.0 {
            Form::Float(value) | Form::Decimal(value) => *value,
            Form::Ratio(both) => both.0,
        }
    }

    pub(crate) fn ratio(&self) -> Option<&BigRational> {
        if let Form::Ratio(both) = &self.0 { Some(&both.1) } else { None }
    }

    /// The number itself.
    pub fn exact(&self) -> BigRational {
        match (self.ratio(), self.as_integer()) {
            (Some(ratio), _) => ratio.clone(),
            (None, Some(whole)) => BigRational::from_integer(whole.into()),
            (None, None) => shortest_decimal(self.value()).unwrap_or_else(BigRational::zero),
        }
    }

    /// The number, if it is whole and fits.
    pub fn as_integer(&self) -> Option<i32> {
        let whole = self.value() as i32;
        (self.is_decimal() && f64::from(whole) == self.value()).then_some(whole)
    }

    /// Whether printing [`value`](Self::value) loses nothing, as for `0.1` and unlike `1/3`.
    pub fn is_decimal(&self) -> bool {
        self.ratio().is_none()
    }

    /// Whether [`value`](Self::value) is known to be the number itself, as for `0.5` and unlike `0.1`.
    #[inline]
    pub fn is_float(&self) -> bool {
        matches!(self.0, Form::Float(_))
    }

    /// The number with the other sign.
    pub fn negated(&self) -> Self {
        let value = 0.0 - self.value();
        self.ratio().map_or(Self::decimal(value), |ratio| Self(Form::Ratio(Arc::new((value, -ratio)))))
    }
}

impl From<i32> for Constant {
    #[inline]
    fn from(whole: i32) -> Self {
        Self(Form::Float(whole.into()))
    }
}

impl Ord for Constant {
    fn cmp(&self, other: &Self) -> Ordering {
        self.value().total_cmp(&other.value()).then_with(|| self.ratio().cmp(&other.ratio()))
    }
}

impl PartialOrd for Constant {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value().to_bits().hash(state);
    }
}

fn shortest_decimal(value: f64) -> Option<BigRational> {
    parse_ratio(&format!("{value:e}"))
}

fn parse_ratio(text: &str) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let digits = BigRational::from_integer(format!("{whole}{fraction}").parse().ok()?);
    (exponent.unsigned_abs() <= MAX_EXPONENT).then(|| digits * Pow::pow(BigRational::from_integer(10.into()), exponent))
}
