//! Viscosity and thermal conductivity, by the reference correlations that `data/CREDITS.md` names.
//!
//! Each is a part for the dilute gas, a part that grows with the density, and an enhancement near the critical point.

mod conductivity;
mod critical;
mod viscosity;

use crate::helmholtz::{Helmholtz, Phase};
use crate::jet::Jet;
use critical::Crossover;

/// The fluids that have correlations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Correlation {
    Water,
    Air,
    Nitrogen,
    CarbonDioxide,
    Ammonia,
    Propane,
    R134a,
}

pub(crate) struct Transport<const N: usize> {
    pub viscosity: Jet<N>,
    pub conductivity: Jet<N>,
}

impl Correlation {
    pub fn of(fluid: &str) -> Option<Self> {
        let all =
            [Self::Water, Self::Air, Self::Nitrogen, Self::CarbonDioxide, Self::Ammonia, Self::Propane, Self::R134a];
        all.into_iter().find(|own| format!("{own:?}") == fluid)
    }

    pub fn evaluate<const N: usize>(self, equation: &Helmholtz, phase: &Phase<N>) -> Transport<N> {
        let (crossover, molar) = (Crossover::of(self), phase.rho / equation.molar_mass);
        let length = crossover.correlation_length(equation, phase);
        let mut viscosity = viscosity::background(self, phase.t, phase.rho, molar);
        let mut conductivity = conductivity::background(self, phase.t, phase.rho, molar);
        if let Some(length) = length {
            if self == Self::Water {
                viscosity = viscosity * critical::viscosity_of_water(length);
            }
            conductivity += crossover.conductivity(equation, phase, length, viscosity);
        }
        Transport { viscosity, conductivity }
    }
}

/// The sum of `n delta^d tau^t`, over rows of `n`, `d` and `t`.
fn series<const N: usize>(terms: &[[f64; 3]], delta: Jet<N>, tau: Jet<N>) -> Jet<N> {
    terms.iter().map(|&[n, d, t]| n * delta.powf(d) * tau.powf(t)).sum()
}

/// A polynomial in `x` whose coefficients, one row each, are polynomials in `y`.
fn surface<const N: usize, const M: usize, const K: usize>(rows: &[[f64; M]; K], x: Jet<N>, y: Jet<N>) -> Jet<N> {
    x.polynomial(&rows.map(|row| y.polynomial(&row)))
}
