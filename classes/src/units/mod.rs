//! Units of measure: their names, their products, and conversion to and from SI.

mod derived;
mod dimension;
mod exponent;
mod names;
mod parse;
mod scale;
mod table;

pub use dimension::Dimension;
pub(crate) use exponent::{Exponent, accumulate};
pub(crate) use names::{Definitions, constant, define, visible};
pub(crate) use scale::{Exact, decimal_text};
pub(crate) use table::is_shifted;

use crate::ast::Text;
use dimension::{BASE_UNITS, Base};
use num_rational::BigRational;
use num_traits::Zero;
use scale::{Scale, whole};
use std::fmt;
use std::sync::Arc;

/// A unit that has a name of its own, with any prefix.
#[derive(Debug, PartialEq)]
pub(crate) struct Named {
    name: Text,
    dimension: Dimension,
    exact: Option<Exact>,
    scale: Scale,
    nature: Nature,
}

/// What a dimension does not tell of a unit.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Nature {
    Ordinary,
    Angle,
    /// Hertz: one of them is a whole cycle, though it counts as 1.
    Cycles,
    /// A scale of temperature or of gauge pressure: its zero in SI, as a fraction, and the unit of its differences.
    Shifted([i32; 2], &'static str),
}

impl Named {
    fn new(name: &str, dimension: Dimension, exact: Exact, nature: Nature) -> Self {
        Self { name: name.into(), dimension, scale: Scale::of(&exact), exact: Some(exact), nature }
    }

    fn base(name: &str, base: Base) -> Self {
        Self::new(name, Dimension(vec![(base, Exponent::ONE)]), Exact::rational(whole(1)), Nature::Ordinary)
    }

    /// Positive decimal text as a factor, like the 100 of `L/(100 km)`.
    fn number(text: &str) -> Option<Self> {
        let ratio = scale::decimal(text).filter(|ratio| !ratio.is_zero())?;
        Some(Self::new(text, Dimension::default(), Exact::rational(ratio), Nature::Ordinary))
    }
}

type Factors = Vec<(Arc<Named>, Exponent)>;

/// A product of powers of named units. Two are equal when they have the same factors.
///
/// ```
/// # use classes::{Catalog, Context, Files, Limits};
/// # let mut catalog = Catalog::new(Files::default(), Limits::default());
/// # let scope = catalog.load_text("empty.nut", "", Context::File).unwrap().scope;
/// let speed = catalog.unit(scope, "km/h", None)?;
/// assert_eq!((speed.to_si(72.0), speed.dimension().describe()), (20.0, "a speed".to_owned()));
/// # Ok::<(), classes::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Unit {
    written: Option<Text>,
    factors: Factors,
    dimension: Dimension,
    scale: Scale,
}

impl Unit {
    /// The unit of plain numbers.
    pub fn one() -> Self {
        Self { written: None, factors: Vec::new(), dimension: Dimension::default(), scale: Scale::ONE }
    }

    /// The SI unit of a dimension that needs no conversion, by its familiar name if it has one.
    pub fn coherent(dimension: &Dimension) -> Self {
        let factor = |(base, exponent): &(Base, Exponent)| {
            let name = match base {
                Base::Made(name) => name,
                Base::Si(at) => BASE_UNITS[*at],
            };
            (Arc::new(Named::base(name, base.clone())), *exponent)
        };
        let familiar = dimension.familiar().and_then(|(_, text)| parse::parse(text, &mut parse::built_in).ok());
        familiar.unwrap_or_else(|| Self::product(dimension.0.iter().map(factor)))
    }

    pub fn dimension(&self) -> &Dimension {
        &self.dimension
    }

    pub fn to_si(&self, value: f64) -> f64 {
        self.scale.apply(value)
    }

    /// The inverse of [`to_si`](Self::to_si); a number of up to 13 digits comes back as it was typed.
    pub fn from_si(&self, value: f64) -> f64 {
        self.scale.undo(value)
    }

    /// A value in SI is `value * scale + offset`.
    pub fn scale(&self) -> f64 {
        self.scale.numerator / self.scale.denominator
    }

    pub fn offset(&self) -> f64 {
        self.scale.shift / self.scale.denominator
    }

    /// The scale and the offset, if they are rational.
    pub fn exact(&self) -> Option<(BigRational, BigRational)> {
        let Exact { ratio, pi: 0 } = self.exact_scale()? else { return None };
        Some((ratio, self.exact_offset()))
    }

    /// Factors of one name merge, so the scale of the product is the product of the scales.
    pub fn times(&self, other: &Self) -> Self {
        Self::product(self.factors.iter().chain(&other.factors).cloned())
    }

    pub fn per(&self, other: &Self) -> Self {
        Self::product(self.factors.iter().cloned().chain(other.raised(-Exponent::ONE)))
    }

    /// `None` if the exponent is not a simple fraction.
    pub fn power(&self, exponent: f64) -> Option<Self> {
        if self.is_one() { Some(Self::one()) } else { Some(Self::product(self.raised(Exponent::near(exponent)?))) }
    }

    /// A unit of the same dimension, and maybe another scale, in which factors of one kind have become
    /// the first of them: `km*min/h` gives `km`.
    pub fn simplified(&self) -> Self {
        let first = |named: &Arc<Named>| {
            let mut all = self.factors.iter().map(|(other, _)| other);
            all.find(|other| other.dimension == named.dimension && !named.dimension.is_none()).unwrap_or(named).clone()
        };
        if self.factors.iter().all(|(named, _)| Arc::ptr_eq(&first(named), named)) {
            return self.clone();
        }
        Self::product(self.factors.iter().map(|(named, exponent)| (first(named), *exponent)))
    }

    /// The unit of a difference of two values: `K` for `degC`, and for most units the same.
    pub fn difference(&self) -> Self {
        if self.shift().is_some() { Self::product(self.raised(Exponent::ONE)) } else { self.clone() }
    }

    /// Why a quantity that is written in this unit cannot be a factor, as a message and its help.
    pub fn as_factor(&self) -> Option<(String, String)> {
        let step = self.shift()?.1;
        let help = format!(
            "`t / 1 [{self}]` is the reading of `t` on that scale, and `x * 1 [{self}]` has the reading `x`; \
             write a difference, or any other factor, in `{step}`"
        );
        Some((format!("has a value on the scale `{self}` for a factor"), help))
    }

    /// Whether it has no factors. `rad` and `km/m` have some, though they have no dimension.
    pub fn is_one(&self) -> bool {
        self.factors.is_empty()
    }

    /// Why a value must not be converted between two units although their dimensions agree.
    pub fn confusion(&self, other: &Self) -> Option<&'static str> {
        let clash = |a: &Self, b: &Self| a.counts_cycles() && !a.has_angle() && b.has_angle();
        (clash(self, other) || clash(other, self)).then_some(
            "`Hz` and `1/min` count cycles, and `rpm` and `rad/s` measure an angle: write `rev/s` for turns a second, \
             or relate the two by `omega = 2 * pi * f`",
        )
    }

    fn has(&self, nature: Nature) -> bool {
        self.factors.iter().any(|(named, _)| named.nature == nature)
    }

    /// Whether it has `Hz`, or is like the `1/min` of a nameplate.
    pub(crate) fn counts_cycles(&self) -> bool {
        self.has(Nature::Cycles) || self.factors.len() == 1 && !self.is_coherent() && !self.dimension.is_none()
    }

    pub(crate) fn has_angle(&self) -> bool {
        self.has(Nature::Angle)
    }

    /// Whether it measures angles, and not in radians.
    pub(crate) fn hides_pi(&self) -> bool {
        self.has(Nature::Angle) && self.exact_scale().is_some_and(|exact| exact.pi > 0)
    }

    /// Whether it divides by `degC` or `degF`.
    pub(crate) fn is_per_degree(&self) -> bool {
        let is_degree = |named: &Named| matches!(named.nature, Nature::Shifted(..)) && named.dimension.is_temperature();
        self.factors.iter().any(|(named, power)| is_degree(named) && power.is_negative())
    }

    /// Whether its numbers are those of SI.
    pub fn is_coherent(&self) -> bool {
        self.scale() == 1.0 && self.scale.shift == 0.0
    }

    /// The SI value of decimal text in this unit.
    pub(crate) fn exact_si(&self, text: &str, is_negative: bool) -> Option<Exact> {
        let (size, Exact { ratio, pi }) = (scale::decimal(text)?, self.exact_scale()?);
        let value = if is_negative { -size } else { size };
        Some(Exact { ratio: value * ratio + self.exact_offset(), pi })
    }

    fn exact_offset(&self) -> BigRational {
        self.shift().map_or_else(BigRational::zero, |([above, below], _)| whole(above) / whole(below))
    }

    fn exact_scale(&self) -> Option<Exact> {
        let one = Exact::rational(whole(1));
        self.factors.iter().try_fold(one, |product, (named, power)| product.times(named.exact.as_ref()?, *power))
    }

    fn shift(&self) -> Option<([i32; 2], &'static str)> {
        match &self.factors[..] {
            [(named, Exponent::ONE)] => match named.nature {
                Nature::Shifted(zero, difference) => Some((zero, difference)),
                _ => None,
            },
            _ => None,
        }
    }

    fn raised(&self, power: Exponent) -> impl Iterator<Item = (Arc<Named>, Exponent)> {
        self.factors.iter().map(move |(named, exponent)| (named.clone(), *exponent * power))
    }

    /// A name by itself, which alone can have an offset.
    fn named(named: Arc<Named>) -> Self {
        let scale = if let Nature::Shifted(zero, _) = named.nature { named.scale.shifted(zero) } else { named.scale };
        Self { written: None, dimension: named.dimension.clone(), scale, factors: vec![(named, Exponent::ONE)] }
    }

    fn product(factors: impl Iterator<Item = (Arc<Named>, Exponent)>) -> Self {
        let mut unit = Self::one();
        for (named, exponent) in factors {
            match unit.factors.iter_mut().find(|(known, _)| *known == named) {
                Some((_, known)) => *known = *known + exponent,
                None => unit.factors.push((named, exponent)),
            }
        }
        unit.factors.retain(|&(_, exponent)| exponent != Exponent::ZERO);
        if let Some(difference) = unit.shift().and_then(|(_, name)| table::find(name)) {
            return Self::named(Arc::new(difference));
        }
        for (named, exponent) in &unit.factors {
            unit.dimension.absorb(&named.dimension, *exponent);
            unit.scale = unit.scale.times(named.scale, *exponent);
        }
        unit
    }

    /// Whether floats can convert to it and back.
    fn is_in_range(&self) -> bool {
        self.scale().is_normal()
    }
}

impl PartialEq for Unit {
    fn eq(&self, other: &Self) -> bool {
        self.factors.len() == other.factors.len() && self.factors.iter().all(|factor| other.factors.contains(factor))
    }
}

/// As it was written, or else composed of its factors.
impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(written) = &self.written {
            return f.pad(written);
        }
        let side = |is_below: bool| -> Vec<String> {
            let factors = self.factors.iter().filter(|(_, power)| power.is_negative() == is_below);
            factors.map(|(named, power)| format!("{}{}", named.name, if is_below { -*power } else { *power })).collect()
        };
        let (above, below) = (side(false), side(true));
        let above = if above.is_empty() { "1".to_owned() } else { above.join("*") };
        f.pad(&match &below[..] {
            [] => above,
            [only] => format!("{above}/{only}"),
            _ => format!("{above}/({})", below.join("*")),
        })
    }
}
