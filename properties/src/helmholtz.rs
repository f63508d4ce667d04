//! The Helmholtz energy of one phase, and what follows from its derivatives.
//!
//! The forms and their letters are those of Span, *Multiparameter Equations of State* (2000): `delta` is the reduced
//! density, and `tau` the inverse of the reduced temperature.

use crate::data::Entries;
use crate::jet::Jet;

/// A term whose exponential factor has a lower exponent changes no digit of any derivative.
const NEGLIGIBLE: f64 = -80.0;
/// Keeps the non-analytic terms off their singularity, by far less than a float can tell.
const OFFSET: f64 = 1e-100;

pub(crate) struct Helmholtz {
    pub gas_constant: f64,
    pub molar_mass: f64,
    /// The reducing temperature, density and pressure, which are near the critical point.
    pub t: f64,
    pub rho: f64,
    pub p: f64,
    power: Vec<[f64; 4]>,
    gaussian: Vec<[f64; 7]>,
    associating: Vec<[f64; 8]>,
    singular: Vec<[f64; 8]>,
    ideal_power: Vec<[f64; 2]>,
    ideal_logarithm: f64,
    ideal_mode: Vec<[f64; 4]>,
}

/// The reduced energy `a`, and its derivatives, each times its variables: `dt` is `delta tau d2a / (ddelta dtau)`.
#[derive(Clone, Copy)]
struct Energy<const N: usize> {
    a: Jet<N>,
    d: Jet<N>,
    dd: Jet<N>,
    t: Jet<N>,
    tt: Jet<N>,
    dt: Jet<N>,
    /// The sum of the sizes of the terms, weighted by how much each magnifies rounding.
    size: f64,
}

impl<const N: usize> Energy<N> {
    /// Adds `n exp(exponent)`, given the derivatives of the exponent in the same form as the energy's.
    fn add(&mut self, n: f64, exponent: Jet<N>, [d, dd, t, tt, dt]: [Jet<N>; 5]) {
        let term = n * exponent.exp();
        self.a += term;
        self.d += term * d;
        self.dd += term * (d * d + dd);
        self.t += term * t;
        self.tt += term * (t * t + tt);
        self.dt += term * (d * t + dt);
        self.size += term.value.abs() * (1.0 + d.value.abs() + t.value.abs()) * (1.0 + exponent.value.abs());
    }
}

/// One phase at a temperature and a density.
#[derive(Clone, Copy)]
pub(crate) struct Phase<const N: usize> {
    pub t: Jet<N>,
    pub rho: Jet<N>,
    pub p: Jet<N>,
    pub u: Jet<N>,
    pub s: Jet<N>,
    pub cv: Jet<N>,
    /// At constant temperature, and at constant density.
    pub p_by_rho: Jet<N>,
    pub p_by_t: Jet<N>,
    /// An estimate of the rounding in `p / (rho R t)`, `u / (R t)` and `s / R`.
    pub rounding: f64,
}

impl<const N: usize> Phase<N> {
    pub fn cp(&self) -> Jet<N> {
        self.cv + self.t * (self.p_by_t / self.rho).squared() / self.p_by_rho
    }

    pub fn sound(&self) -> Jet<N> {
        (self.p_by_rho + self.t * (self.p_by_t / self.rho).squared() / self.cv).sqrt()
    }
}

impl Helmholtz {
    pub fn read(data: Entries) -> Self {
        let [gas_constant, molar_mass, t, rho, p] = data.row("constants");
        Self {
            gas_constant,
            molar_mass,
            t,
            rho,
            p,
            power: data.rows("power"),
            gaussian: data.rows("gaussian"),
            associating: data.rows("associating"),
            singular: data.rows("singular"),
            ideal_power: data.rows("ideal_power"),
            ideal_logarithm: data.row::<1>("ideal_logarithm")[0],
            ideal_mode: data.rows("ideal_mode"),
        }
    }

    /// Whether such a phase is stable or not.
    pub fn phase<const N: usize>(&self, t: Jet<N>, rho: Jet<N>) -> Phase<N> {
        let (delta, tau, r) = (rho / self.rho, self.t / t, self.gas_constant);
        let logarithms = [delta.ln(), tau.ln()];
        let mut energy = self.ideal(tau, logarithms);
        self.add_smooth(&mut energy, [delta, tau], logarithms);
        self.add_singular(&mut energy, delta, tau);
        Phase {
            t,
            rho,
            p: rho * r * t * energy.d,
            u: r * t * energy.t,
            s: r * (energy.t - energy.a),
            cv: -r * energy.tt,
            p_by_rho: r * t * (2.0 * energy.d + energy.dd),
            p_by_t: rho * r * (energy.d - energy.dt),
            rounding: f64::EPSILON * energy.size,
        }
    }

    fn ideal<const N: usize>(&self, tau: Jet<N>, [ln_delta, ln_tau]: [Jet<N>; 2]) -> Energy<N> {
        let (c, zero) = (self.ideal_logarithm, Jet::from(0.0));
        let [d, dd, t, tt] = [1.0, -1.0, c, -c].map(Jet::from);
        let mut energy = Energy { a: ln_delta + c * ln_tau, d, dd, t, tt, dt: zero, size: ln_delta.value.abs() };
        for &[n, t] in &self.ideal_power {
            energy.add(n, t * ln_tau, [zero, zero, t.into(), (-t).into(), zero]);
        }
        for &[n, theta, c, d] in &self.ideal_mode {
            let excited = d * (theta * tau).exp();
            let rate = theta * tau / (c + excited);
            energy.a += n * (c + excited).ln();
            energy.t += n * rate * excited;
            energy.tt += n * c * rate * excited * rate;
        }
        energy
    }

    fn add_smooth<const N: usize>(&self, energy: &mut Energy<N>, [delta, tau]: [Jet<N>; 2], logs: [Jet<N>; 2]) {
        let (monomial, zero) = (|d: f64, t: f64| d * logs[0] + t * logs[1], Jet::from(0.0));
        let (mut last, mut decay) = (0.0, zero);
        for &[n, d, t, l] in &self.power {
            if l != last {
                (last, decay) = (l, if l == 0.0 { zero } else { delta.powf(l) });
            }
            let derivatives = [d - l * decay, -d - l * (l - 1.0) * decay, t.into(), (-t).into(), zero];
            energy.add(n, monomial(d, t) - decay, derivatives);
        }
        for &[n, d, t, eta, epsilon, beta, gamma] in &self.gaussian {
            let (x, y) = (delta - epsilon, tau - gamma);
            let bell = -eta * x * x - beta * y * y;
            if bell.value > NEGLIGIBLE {
                let (by_delta, by_tau) = (-2.0 * eta * delta, -2.0 * beta * tau);
                let derivatives = [d + by_delta * x, by_delta * delta - d, t + by_tau * y, by_tau * tau - t, zero];
                energy.add(n, monomial(d, t) + bell, derivatives);
            }
        }
        for &[n, d, t, eta, epsilon, beta, gamma, b] in &self.associating {
            let (x, y) = (delta - epsilon, tau - gamma);
            let peak = 1.0 / (beta * y * y + b);
            let (by_delta, by_tau) = (2.0 * eta * delta, -2.0 * beta * tau * peak * peak);
            let tt = by_tau * tau * (1.0 - 4.0 * beta * y * y * peak) - t;
            let derivatives = [d + by_delta * x, by_delta * delta - d, t + by_tau * y, tt, zero];
            energy.add(n, monomial(d, t) + eta * x * x + peak, derivatives);
        }
    }

    /// The non-analytic terms of water and carbon dioxide: `n distance^b delta psi`.
    fn add_singular<const N: usize>(&self, energy: &mut Energy<N>, delta: Jet<N>, tau: Jet<N>) {
        let (x, y) = (delta - 1.0, tau - 1.0);
        let square = x * x + OFFSET;
        for &[n, a, b, beta, big_a, big_b, big_c, big_d] in &self.singular {
            let ln_psi = -big_c * square - big_d * y * y;
            if ln_psi.value < NEGLIGIBLE {
                continue;
            }
            let (inner, outer) = (big_a * square.powf(0.5 / beta - 1.0), big_b * square.powf(a - 1.0));
            let (theta, theta_d, theta_dd) = (inner * square - y, inner * x / beta, inner * (1.0 / beta - 1.0) / beta);
            let distance = theta * theta + outer * square + OFFSET;
            // Derivatives of the distance, over the distance.
            let d = 2.0 * (theta * theta_d + a * outer * x) / distance;
            let dd = 2.0 * (theta_d * theta_d + theta * theta_dd + a * (2.0 * a - 1.0) * outer) / distance;
            let (t, tt, dt) = (-2.0 * theta / distance, 2.0 / distance, -2.0 * theta_d / distance);
            let derivatives = [
                1.0 + delta * (b * d - 2.0 * big_c * x),
                delta * delta * (b * (dd - d * d) - 2.0 * big_c) - 1.0,
                tau * (b * t - 2.0 * big_d * y),
                tau * tau * (b * (tt - t * t) - 2.0 * big_d),
                delta * tau * b * (dt - d * t),
            ];
            energy.add(n, b * distance.ln() + delta.ln() + ln_psi, derivatives);
        }
    }
}
