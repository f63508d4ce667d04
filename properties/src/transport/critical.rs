//! Enhancements near the critical point, by the simplified crossover model of Olchowy and Sengers (1989).

use std::f64::consts::PI;

use super::Correlation;
use crate::helmholtz::{Helmholtz, Phase};
use crate::jet::Jet;

const BOLTZMANN: f64 = 1.380_649e-23;
const NANO: f64 = 1e-9;
/// The critical exponent of the correlation length.
const NU: f64 = 0.63;
/// Below this many cut-off lengths the enhancement is nothing but rounding.
const SHORTEST: f64 = 1.2e-7;

/// Lengths are in nm.
pub(super) struct Crossover {
    amplitude: f64,
    /// The critical exponent and the amplitude of the susceptibility.
    gamma: f64,
    susceptibility: f64,
    length: f64,
    cutoff: f64,
    /// So far above the critical temperature that nothing is enhanced.
    reference: f64,
}

impl Crossover {
    pub fn of(fluid: Correlation) -> Self {
        let [amplitude, gamma, susceptibility, length, cutoff, reference] = match fluid {
            Correlation::Water => [1.01, 1.239, 0.06, 0.13, 0.4, 970.644],
            Correlation::Air => [1.01, 1.2415, 0.055, 0.11, 0.31, 265.262],
            Correlation::Nitrogen => [1.02, 1.239, 0.058, 0.163, 0.433, 189.29],
            Correlation::CarbonDioxide => [1.02, 1.239, 0.052, 0.15, 0.4, 456.19],
            Correlation::Ammonia => [1.02, 1.239, 0.053, 0.14, 0.4, 608.34],
            Correlation::Propane => [1.03, 1.239, 0.0496, 0.194, 0.716635, 554.835],
            Correlation::R134a => [1.03, 1.239, 0.0496, 0.194, 0.528536, 561.27],
        };
        Self { amplitude, gamma, susceptibility, length, cutoff, reference }
    }

    /// `None` where there is no enhancement.
    pub fn correlation_length<const N: usize>(&self, equation: &Helmholtz, phase: &Phase<N>) -> Option<Jet<N>> {
        let far = equation.phase(self.reference.into(), phase.rho);
        let compressibility = 1.0 / phase.p_by_rho - self.reference / (phase.t * far.p_by_rho);
        let excess = equation.p * phase.rho / (equation.rho * equation.rho) * compressibility;
        Some(self.length * (excess / self.susceptibility).powf(NU / self.gamma))
            .filter(|length| length.value > SHORTEST * self.cutoff)
    }

    pub fn conductivity<const N: usize>(
        &self,
        equation: &Helmholtz,
        phase: &Phase<N>,
        length: Jet<N>,
        viscosity: Jet<N>,
    ) -> Jet<N> {
        let (y, cp) = (length / self.cutoff, phase.cp());
        let omega = y.atan() + phase.cv / cp * (y - y.atan());
        let background = 1.0 - (-1.0 / (1.0 / y + (y * equation.rho / phase.rho).squared() / 3.0)).exp();
        let diffusivity = self.amplitude * BOLTZMANN * phase.t / (6.0 * PI * viscosity * length * NANO);
        phase.rho * cp * diffusivity * 2.0 / PI * (omega - background)
    }
}

/// The factor on the viscosity of water, by equations 14 to 19 of the IAPWS release of 2008.
pub(super) fn viscosity_of_water<const N: usize>(length: Jet<N>) -> Jet<N> {
    let (c, d) = (length / 1.9, length / 1.1);
    let crossover = if length.value <= 0.381_701_641_6 {
        0.2 * c * d.powf(5.0) * (1.0 - c + c * c - 765.0 / 504.0 * d * d)
    } else {
        let psi = d.atan();
        let w = ((c - 1.0) / (c + 1.0)).abs().sqrt() * d / (1.0 + (1.0 + d * d).sqrt());
        let l = if c.value > 1.0 { ((1.0 + w) / (1.0 - w)).ln() } else { 2.0 * w.atan() };
        (3.0 * psi).sin() / 12.0 - (2.0 * psi).sin() / (4.0 * c) + (1.0 / (c * c) - 1.25) * psi.sin()
            - ((1.0 - 1.5 * c * c) * psi - (c * c - 1.0).abs().powf(1.5) * l) / (c * c * c)
    };
    (0.068 * crossover).exp()
}
