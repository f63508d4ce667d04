//! The thermal conductivity, without its critical enhancement.

use super::viscosity::dilute_air;
use super::{Correlation, series, surface};
use crate::jet::Jet;

const MILLI: f64 = 1e-3;

/// `rho` is in kg/m^3, and `molar` in mol/m^3.
pub(super) fn background<const N: usize>(fluid: Correlation, t: Jet<N>, rho: Jet<N>, molar: Jet<N>) -> Jet<N> {
    match fluid {
        Correlation::Water => water(t / 647.096, rho / 322.0),
        Correlation::Air => air(t, molar / 10_447.7),
        Correlation::Nitrogen => nitrogen(t / 126.192, molar / 11_183.9),
        Correlation::CarbonDioxide => carbon_dioxide(t / 304.1282, rho / 467.6),
        Correlation::Ammonia => ammonia(t / 405.56, rho / 233.25),
        Correlation::Propane => propane(t, rho / 220.3),
        Correlation::R134a => r134a(t, rho / 515.249968352),
    }
}

fn water<const N: usize>(t: Jet<N>, rho: Jet<N>) -> Jet<N> {
    const DILUTE: [f64; 5] = [2.443221e-3, 1.323095e-2, 6.770357e-3, -3.454586e-3, 4.096266e-4];
    const DENSE: [[f64; 6]; 5] = [
        [1.60397357, -0.646013523, 0.111443906, 0.102997357, -0.0504123634, 0.00609859258],
        [2.33771842, -2.78843778, 1.53616167, -0.463045512, 0.0832827019, -0.00719201245],
        [2.19650529, -4.54580785, 3.55777244, -1.40944978, 0.275418278, -0.0205938816],
        [-1.21051378, 1.60812989, -0.621178141, 0.0716373224, 0.0, 0.0],
        [-2.720337, 4.57586331, -3.18369245, 1.1168348, -0.19268305, 0.012913842],
    ];
    MILLI * t.sqrt() / (1.0 / t).polynomial(&DILUTE) * (rho * surface(&DENSE, 1.0 / t - 1.0, rho - 1.0)).exp()
}

fn air<const N: usize>(t: Jet<N>, delta: Jet<N>) -> Jet<N> {
    const PLAIN: [[f64; 3]; 4] = [[1.405, 0.0, -1.1], [-1.036, 0.0, -0.3], [8.743, 1.0, 0.1], [14.76, 2.0, 0.0]];
    const DAMPED: [[f64; 3]; 4] = [[-16.62, 3.0, 0.5], [3.793, 7.0, 2.7], [-6.142, 7.0, 0.3], [-0.3778, 11.0, 1.3]];
    let tau = 132.6312 / t;
    MILLI * (1.308 * dilute_air(t) + series(&PLAIN, delta, tau) + series(&DAMPED, delta, tau) * (-delta * delta).exp())
}

fn nitrogen<const N: usize>(t: Jet<N>, delta: Jet<N>) -> Jet<N> {
    const DENSE: [[f64; 2]; 5] = [
        [0.0111638, 8.88313e-5],
        [0.0176473, -0.0019614],
        [-0.0165839, 0.00280261],
        [0.00932251, -0.00116666],
        [-0.00121718, 0.0001682],
    ];
    let dilute = t.polynomial(&[-50.4059, 1457.09, -2580.5, 3616.59, -695.367, 129.796, 4.03114])
        / t.polynomial(&[99.3852, -151.972, 229.102, -22.9451, 6.0789, 1.0]);
    MILLI * dilute + delta * surface(&DENSE, delta, t)
}

fn carbon_dioxide<const N: usize>(t: Jet<N>, delta: Jet<N>) -> Jet<N> {
    const DENSE: [[f64; 2]; 6] = [
        [0.0100128, 0.00430829],
        [0.0560488, -0.0358563],
        [-0.081162, 0.067148],
        [0.0624337, -0.0522855],
        [-0.0206336, 0.0174571],
        [0.00253248, -0.00196414],
    ];
    let dilute = t.sqrt() / (1.0 / t).polynomial(&[1.51874307e-2, 2.8067404e-2, 2.2856419e-2, -7.4162421e-3]);
    MILLI * dilute + delta * surface(&DENSE, delta, t)
}

fn ammonia<const N: usize>(t: Jet<N>, delta: Jet<N>) -> Jet<N> {
    const DENSE: [[f64; 2]; 5] = [
        [0.103432, -0.0283976],
        [-0.112597, 0.048252],
        [0.233301, -0.0644124],
        [-0.112536, 0.00529376],
        [0.0141129, 0.00891203],
    ];
    let dilute = t.polynomial(&[86.9294, -170.5502, 608.0287, -100.9764, 85.1986])
        / t.polynomial(&[4.68994, 9.21307, -1.53637, 1.0]);
    MILLI * dilute + delta * surface(&DENSE, delta, t)
}

fn propane<const N: usize>(t: Jet<N>, delta: Jet<N>) -> Jet<N> {
    const DENSE: [[f64; 2]; 5] = [
        [-0.03695, 0.0482798],
        [0.148658, -0.135636],
        [-0.119986, 0.117588],
        [0.0412431, -0.0436911],
        [-0.00486905, 0.00616079],
    ];
    (t / 369.85).polynomial(&[-0.00124778, 0.00816371, 0.0199374]) + delta * surface(&DENSE, delta, t / 369.82)
}

fn r134a<const N: usize>(t: Jet<N>, delta: Jet<N>) -> Jet<N> {
    t.polynomial(&[-0.0105248, 8.00982e-5])
        + delta * delta.polynomial(&[0.00377406093, 0.010534223865, -0.002952794565, 0.00128672592])
}
