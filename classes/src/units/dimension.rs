//! What kind of quantity a unit measures.

use super::exponent::{Exponent, accumulate};
use crate::ast::Text;

/// The SI base units, in the order in which they are written in a product.
pub(super) const BASE_UNITS: [&str; 7] = ["kg", "m", "s", "A", "K", "mol", "cd"];

/// The exponents of the first of [`BASE_UNITS`]; the rest are zero.
pub(super) type Powers = &'static [i8];

/// Dimensions that have a name, with the coherent unit in which they are usually given.
const FAMILIAR: &[(Powers, &str, &str)] = &[
    (&[1], "a mass", "kg"),
    (&[0, 1], "a length", "m"),
    (&[0, 0, 1], "a time", "s"),
    (&[0, 0, 0, 1], "a current", "A"),
    (&[0, 0, 0, 0, 1], "a temperature", "K"),
    (&[0, 0, 0, 0, 0, 1], "an amount of substance", "mol"),
    (&[0, 0, 0, 0, 0, 0, 1], "a luminous intensity", "cd"),
    (&[0, 2], "an area", "m^2"),
    (&[0, 3], "a volume", "m^3"),
    (&[0, 0, -1], "a frequency", "1/s"),
    (&[0, 1, -1], "a speed", "m/s"),
    (&[0, 1, -2], "an acceleration", "m/s^2"),
    (&[0, 3, -1], "a volume flow", "m^3/s"),
    (&[1, 0, -1], "a mass flow", "kg/s"),
    (&[1, -3], "a density", "kg/m^3"),
    (&[1, 1, -1], "a momentum", "kg*m/s"),
    (&[1, 2], "a moment of inertia", "kg*m^2"),
    (&[1, 1, -2], "a force", "N"),
    (&[1, 0, -2], "a force per length", "N/m"),
    (&[1, -1, -2], "a pressure", "Pa"),
    (&[1, -1, -1], "a viscosity", "Pa*s"),
    (&[1, 2, -2], "an energy or a torque", "J"),
    (&[1, 2, -1], "an angular momentum", "J*s"),
    (&[1, 2, -3], "a power", "W"),
    (&[1, 0, -3], "a power per area", "W/m^2"),
    (&[0, 0, 1, 1], "a charge", "C"),
    (&[1, 2, -3, -1], "a voltage", "V"),
    (&[1, 1, -3, -1], "an electric field", "V/m"),
    (&[1, 2, -3, -2], "a resistance", "ohm"),
    (&[1, 3, -3, -2], "a resistivity", "ohm*m"),
    (&[-1, -2, 3, 2], "a conductance", "S"),
    (&[-1, -2, 4, 2], "a capacitance", "F"),
    (&[1, 2, -2, -2], "an inductance", "H"),
    (&[1, 2, -2, -1], "a magnetic flux", "Wb"),
    (&[1, 0, -2, -1], "a magnetic flux density", "T"),
    (&[1, 2, -2, 0, -1], "a heat capacity", "J/K"),
    (&[0, 2, -2, 0, -1], "a specific heat", "J/(kg*K)"),
    (&[1, 2, -3, 0, -1], "a thermal conductance", "W/K"),
    (&[-1, -2, 3, 0, 1], "a thermal resistance", "K/W"),
    (&[1, 1, -3, 0, -1], "a thermal conductivity", "W/(m*K)"),
    (&[1, 0, -3, 0, -1], "a heat transfer coefficient", "W/(m^2*K)"),
    (&[1, 0, 0, 0, 0, -1], "a molar mass", "kg/mol"),
    (&[0, -3, 0, 0, 0, 1], "a concentration", "mol/m^3"),
    (&[1, 2, -2, 0, 0, -1], "a molar energy", "J/mol"),
    (&[1, 2, -2, 0, -1, -1], "a molar heat capacity", "J/(mol*K)"),
];

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Base {
    /// From `unit EUR;`. Two packages that make the same name mean the same thing.
    Made(Text),
    /// A position in [`BASE_UNITS`].
    Si(usize),
}

/// A product of rational powers of base dimensions. Angles have none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dimension(pub(super) Vec<(Base, Exponent)>);

fn bases(powers: Powers) -> impl Iterator<Item = (Base, Exponent)> {
    let present = powers.iter().enumerate().filter(|&(_, &power)| power != 0);
    present.map(|(at, &power)| (Base::Si(at), Exponent::whole(power.into())))
}

impl Dimension {
    pub fn time() -> Self {
        Self::of(&[0, 0, 1])
    }

    /// Whether this is the dimension of plain numbers.
    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    /// In words: `a plain number`, `a speed`, or `a quantity in m/s^3`.
    pub fn describe(&self) -> String {
        match self.familiar() {
            Some((words, _)) => words.to_owned(),
            None if self.is_none() => "a plain number".to_owned(),
            None => format!("a quantity in {}", super::Unit::coherent(self)),
        }
    }

    pub fn is_temperature(&self) -> bool {
        self.0 == [(Base::Si(4), Exponent::ONE)]
    }

    pub(crate) fn is_frequency(&self) -> bool {
        self.0 == [(Base::Si(2), -Exponent::ONE)]
    }

    pub(super) fn of(powers: Powers) -> Self {
        Self(bases(powers).collect())
    }

    /// Its name and its usual unit, if it has them.
    pub(super) fn familiar(&self) -> Option<(&'static str, &'static str)> {
        let found = FAMILIAR.iter().find(|(powers, ..)| bases(powers).eq(self.0.iter().cloned()));
        found.map(|&(_, words, unit)| (words, unit))
    }

    /// Multiplies this by a power of another.
    pub(crate) fn absorb(&mut self, other: &Self, power: Exponent) {
        accumulate(&mut self.0, &other.0, power);
    }
}
