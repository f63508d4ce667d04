//! Slips that dimensions do not show: temperatures taken for differences, and angles for plain numbers.
//!
//! Laws hold in kelvin and radians. One that is written for degrees may be of the right dimension
//! and still give a wrong number.

use super::Fault;
use crate::Unit;
use expr::Binary;
use std::f64::consts::TAU;

/// What a term is, beyond its dimension.
#[derive(Clone, Copy, Default)]
pub struct Reading<'m> {
    /// The unit of a component or a quantity, or of a sum that has one among its terms.
    pub unit: Option<&'m Unit>,
    /// The least and the most absolute temperatures that a sum comes to, when those taken away count
    /// as -1. One in `K` may be a difference, so it is 0 or 1. `None` for anything else.
    pub level: Option<(i64, i64)>,
    /// Whether it is a quantity with an offset, as written in the law.
    pub is_offset_literal: bool,
    /// Whether it is such a quantity, or a sum that has nothing else on its scale, as `x * 1 [degC]` is.
    pub is_written: bool,
    /// Whether such a quantity is taken away from what is no temperature, as in the reading of a difference.
    pub misreads: bool,
    /// Whether such a quantity is added to a temperature in it, which is right only in a mean.
    pub adds_literal: bool,
    /// The value of arithmetic on numerals alone.
    pub plain: Option<f64>,
}

const DIFFERENCES: &str = "`degC` and `degF` stand for temperatures on their scales: declare a difference in `K` or \
                           `degR`, and write it like `5 [K]`";
const GAUGES: &str =
    "`psig` and `barg` count from 1 atm: declare a difference in `psi` or `bar`, and write it like `5 [bar]`";

/// A fault that is worded for temperatures, or else for the gauge pressures that `unit` measures.
fn on_scale(unit: Option<&Unit>, what: &str) -> Fault {
    match unit.is_none_or(|unit| unit.dimension().is_temperature()) {
        true => Fault::new(what, DIFFERENCES),
        false => Fault::new(what.replace("temperature", "gauge pressure"), GAUGES),
    }
}

impl<'m> Reading<'m> {
    pub fn of(unit: Option<&'m Unit>, is_absolute: bool) -> Self {
        Self { unit, level: if is_absolute { Some((1, 1)) } else { unit.map(|_| (0, 1)) }, ..Self::default() }
    }

    pub fn number(value: f64) -> Self {
        Self { plain: Some(value), level: (value == 0.0).then_some((0, 0)), ..Self::default() }
    }

    pub fn negated(self) -> Self {
        let level = self.level.map(|(least, most)| (-most, -least));
        Self { level, plain: self.plain.map(|value| -value), is_offset_literal: false, is_written: false, ..self }
    }

    /// Fails unless the term is fit for any use.
    pub fn settled(self) -> Result<Self, Fault> {
        if self.adds_literal { Err(on_scale(self.unit, "adds one temperature to another")) } else { Ok(self) }
    }

    pub fn sum(self, other: Self, is_difference: bool) -> Result<Self, Fault> {
        self.check_units(other)?;
        let adds = !is_difference
            && (other.is_written && self.level.is_some_and(|(_, most)| most > 0)
                || self.is_written && other.level.is_some_and(|(least, _)| least > 0));
        let is_written = !is_difference && other.is_offset_literal && self.level.is_none();
        let takes_literal = is_difference && other.is_offset_literal;
        let other = if is_difference { other.negated() } else { other };
        let level = self.level.zip(other.level).map(|(a, b)| (a.0 + b.0, a.1 + b.1)).or(is_written.then_some((1, 1)));
        Ok(Self {
            unit: self.unit.or(other.unit),
            level,
            is_offset_literal: false,
            is_written,
            misreads: takes_literal && level.is_some_and(|(least, most)| least > 0 || most < 0),
            adds_literal: (adds || self.adds_literal || other.adds_literal) && level.is_none_or(|(_, most)| most > 1),
            plain: self.plain.zip(other.plain).map(|(a, b)| a + b),
        })
    }

    pub fn product(self, op: Binary, other: Self) -> Result<Self, Fault> {
        let literals = [self, other].into_iter().filter(|factor| factor.is_offset_literal);
        if let Some((what, help)) = literals.filter_map(|literal| literal.unit?.as_factor()).next() {
            return Err(Fault::new(what, help));
        }
        let is_mean = match op {
            Binary::Div => other.plain.is_some(),
            _ => op == Binary::Mul && self.plain.or(other.plain).is_some_and(|factor| factor < 1.0),
        };
        if !is_mean {
            self.settled().and(other.settled())?;
            if let Some(factor) = [self, other].into_iter().find(|factor| factor.misreads) {
                return Err(on_scale(factor.unit, "reads on a scale what is not one temperature"));
            }
        }
        let is_scaled_difference = |a: Self, b: Self| a.level == Some((0, 0)) && b.plain.is_some();
        let stays = op != Binary::Pow && is_scaled_difference(self, other)
            || op == Binary::Mul && is_scaled_difference(other, self);
        let plain = self.plain.zip(other.plain).map(|(a, b)| op.apply(a, b));
        Ok(Self { plain, level: stays.then_some((0, 0)), ..Self::default() })
    }

    /// Of two terms that are compared, or of which one is chosen.
    pub fn either(self, other: Self) -> Result<Self, Fault> {
        self.settled().and(other.settled())?;
        self.check_units(other)?;
        let level = self.level.zip(other.level).map(|(a, b)| (a.0.max(b.0), a.1.min(b.1)));
        if let Some((least, most)) = level.filter(|(least, most)| least > most) {
            let unit = self.unit.or(other.unit);
            return Err(match (unit, [self, other].iter().any(|side| side.plain.is_some())) {
                (Some(unit), true) => Fault::new(
                    format!("sets a value in `{unit}` against a plain 0, which is absolute zero"),
                    format!("write `0 [{unit}]` or `0 [{}]`", unit.difference()),
                ),
                _ if least > 1 => on_scale(unit, "adds one temperature to another"),
                _ if most < 0 => on_scale(unit, "takes a temperature away from a difference"),
                _ => on_scale(unit, "sets a temperature against a difference of temperatures"),
            });
        }
        Ok(Self { unit: self.unit.or(other.unit), level, ..Self::default() })
    }

    fn check_units(self, other: Self) -> Result<(), Fault> {
        if let Some((a, b)) = self.unit.zip(other.unit)
            && let Some(help) = a.confusion(b)
        {
            return Err(Fault::new(format!("sets `{a}` against `{b}`"), help));
        }
        // Up to a full turn, a plain number may well be meant as radians or as a fraction.
        match (self.unit.or(other.unit), self.plain.or(other.plain)) {
            (Some(unit), Some(value)) if unit.dimension().is_none() && !unit.is_coherent() && value.abs() > TAU => {
                let help = format!(
                    "a plain number is not in `{unit}`: write `{value} [{unit}]`, or `{value} [1]` if it is meant"
                );
                Err(Fault::new(format!("sets the plain number {value} against a value in `{unit}`"), help))
            }
            _ => Ok(()),
        }
    }
}

/// The fault of a law like `q = m * c * rise`, whose only temperature has an offset, while `c` is per degree.
pub fn lone_temperature() -> Fault {
    Fault::new("multiplies a value per degree by a temperature, which counts from absolute zero", DIFFERENCES)
}
