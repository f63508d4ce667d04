//! The viscosity, without its critical enhancement. The papers give it in micropascal seconds.

use super::{Correlation, series, surface};
use crate::jet::Jet;

const AVOGADRO: f64 = 6.022_141_29e23;

/// `rho` is in kg/m^3, and `molar` in mol/m^3.
pub(super) fn background<const N: usize>(fluid: Correlation, t: Jet<N>, rho: Jet<N>, molar: Jet<N>) -> Jet<N> {
    1e-6 * match fluid {
        Correlation::Water => water(t / 647.096, rho / 322.0),
        Correlation::Air => air(t, molar / 10_447.7),
        Correlation::Nitrogen => nitrogen(t, molar / 11_183.9),
        Correlation::CarbonDioxide => carbon_dioxide(t, rho, molar),
        Correlation::Ammonia => ammonia(t, molar),
        Correlation::Propane => propane(t, molar),
        Correlation::R134a => r134a(t, molar),
    }
}

/// The size of a molecule in nm, and the depth of its potential in K.
#[derive(Clone, Copy)]
struct Potential {
    sigma: f64,
    depth: f64,
}

impl Potential {
    /// Chapman and Enskog, with the logarithm of the collision integral as a polynomial.
    fn dilute<const N: usize>(self, factor: f64, collision: &[f64], t: Jet<N>) -> Jet<N> {
        factor * t.sqrt() / (self.sigma * self.sigma * (t / self.depth).ln().polynomial(collision).exp())
    }

    /// The first correction for density, by Rainwater and Friend, as a factor.
    fn initial<const N: usize>(self, t: Jet<N>, molar: Jet<N>) -> Jet<N> {
        let reduced = t / self.depth;
        let quarters = [-19.572881, 219.73999, -1015.3226, 2471.0125, -3375.1717, 2491.6597, -787.26086];
        let virial = reduced.powf(-0.25).polynomial(&quarters) + 14.085455 * reduced.powf(-2.5)
            - 0.34664158 * reduced.powf(-5.5);
        1.0 + AVOGADRO * (1e-9 * self.sigma).powi(3) * virial * molar
    }
}

/// The free-volume term of Batschinski and Hildebrand.
fn free_volume<const N: usize>(delta: Jet<N>, packed: Jet<N>) -> Jet<N> {
    delta / (packed - delta) - delta / packed
}

fn water<const N: usize>(t: Jet<N>, rho: Jet<N>) -> Jet<N> {
    const DENSE: [[f64; 7]; 6] = [
        [0.520094, 0.222531, -0.281378, 0.161913, -0.0325372, 0.0, 0.0],
        [0.0850895, 0.999115, -0.906851, 0.257399, 0.0, 0.0, 0.0],
        [-1.08374, 1.88797, -0.772479, 0.0, 0.0, 0.0, 0.0],
        [-0.289555, 1.26613, -0.489837, 0.0, 0.0698452, 0.0, -0.00435673],
        [0.0, 0.0, -0.257040, 0.0, 0.0, 0.00872102, 0.0],
        [0.0, 0.120573, 0.0, 0.0, 0.0, 0.0, -0.000593264],
    ];
    let dilute = 100.0 * t.sqrt() / (1.0 / t).polynomial(&[1.67752, 2.20462, 0.6366564, -0.241605]);
    dilute * (rho * surface(&DENSE, 1.0 / t - 1.0, rho - 1.0)).exp()
}

pub(super) fn dilute_air<const N: usize>(t: Jet<N>) -> Jet<N> {
    let collision = [0.431, -0.4623, 0.08406, 0.005341, -0.00331];
    Potential { sigma: 0.36, depth: 103.3 }.dilute(0.0266958 * 28.9586_f64.sqrt(), &collision, t)
}

fn air<const N: usize>(t: Jet<N>, delta: Jet<N>) -> Jet<N> {
    let tau = 132.6312 / t;
    let plain = series(&[[10.72, 1.0, 0.2], [1.122, 4.0, 0.05], [0.002019, 9.0, 2.4]], delta, tau);
    dilute_air(t) + plain + series(&[[-8.876, 1.0, 0.6], [-0.02916, 8.0, 3.6]], delta, tau) * (-delta).exp()
}

fn nitrogen<const N: usize>(t: Jet<N>, delta: Jet<N>) -> Jet<N> {
    const DILUTE: [f64; 11] = [
        0.0,
        0.7734578,
        -0.09310761,
        0.02716958,
        0.006175553,
        -0.007201594,
        0.002094372,
        1.922676e-4,
        -3.454323e-4,
        1.051771e-4,
        -1.126739e-5,
    ];
    const DENSE: [[f64; 3]; 10] = [
        [9.955235691668, 1.0, -0.77512218631],
        [-6.165266404871, 1.0, -2.00109608805],
        [0.213120936996, 2.0, -5.814455],
        [-8.473713006806, 2.0, -0.67602596996],
        [10.013103356639, 2.0, 0.0],
        [0.638966874603, 6.96423363249, -0.71613185456],
        [0.311620258213, 8.38651257501, -1.14069399597],
        [9.241856768911, 2.99224857471, -2.3652583598],
        [-5.252828814854, 3.42744617975, -2.5463699255],
        [-0.667072279228, 7.97371767411, -1.00794034515],
    ];
    17.7494 * (t / 298.15).ln().polynomial(&DILUTE).exp() + series(&DENSE, delta, t / 126.192)
}

fn carbon_dioxide<const N: usize>(t: Jet<N>, rho: Jet<N>, molar: Jet<N>) -> Jet<N> {
    let third = t.powf(1.0 / 3.0);
    let cross_section = 1749.35489318835 - 369.069300007128 * third.sqrt()
        + 5423856.34887691 * (-2.21283852168356 * third).exp()
        + (73145.021531826 * third - 269503.247933569) / third.exp()
        + 5.34368649509278 * t.sqrt();
    let dilute = 1005.5 * t.sqrt() / cross_section * Potential { sigma: 0.378421, depth: 200.76 }.initial(t, molar);
    let (t, rho) = (t / 216.592, rho / 1178.53);
    let dense =
        0.360603235428487 * t * rho.powf(3.0) + (rho * rho + rho.powf(8.06282737481277)) / (t - 0.121550806591497);
    dilute + 94.3605819425392 * dense
}

fn ammonia<const N: usize>(t: Jet<N>, molar: Jet<N>) -> Jet<N> {
    const DENSE: [[f64; 3]; 5] = [
        [0.0393308, 0.0, 0.0],
        [16.724735, 1.0, 0.0],
        [1.1975934, 4.0, 0.0],
        [0.0016995, 8.0, -4.0],
        [-4.2399794, 2.0, 1.0],
    ];
    let (potential, delta, reduced) = (Potential { sigma: 0.2957, depth: 386.0 }, molar / 13_696.0, t / 405.56);
    let dilute = potential.dilute(0.0881362, &[0.39175, -0.59918, -0.00022, 0.19871, -0.06942], t);
    dilute * potential.initial(t, molar) + delta.powf(2.0 / 3.0) * reduced.sqrt() * series(&DENSE, delta, reduced)
}

fn propane<const N: usize>(t: Jet<N>, molar: Jet<N>) -> Jet<N> {
    const DENSE: [[f64; 3]; 4] = [
        [35.9873030195, -180.512188564, 87.7124888223],
        [-105.773052525, 205.319740877, -129.21093261],
        [58.9491587759, -129.7400331, 76.6280419971],
        [-9.59407868475, 21.0726986598, -14.3971968187],
    ];
    let (potential, delta, tau) = (Potential { sigma: 0.49748, depth: 263.88 }, molar / 5000.0, 369.825 / t);
    let dilute = potential.dilute(0.021357 * 44.0956_f64.sqrt(), &[0.25104574, -0.47271238, 0.0, 0.060836515], t);
    let packed = 2.50053938863 * (1.0 + 0.860516059264 / tau.sqrt());
    dilute * potential.initial(t, molar)
        + delta * delta * surface(&DENSE, delta, tau)
        + 1616.88405374 * free_volume(delta, packed)
}

fn r134a<const N: usize>(t: Jet<N>, molar: Jet<N>) -> Jet<N> {
    const DENSE: [[f64; 3]; 6] = [
        [-20.6900719, 1.0, 0.0],
        [0.356029549, 2.0, 6.0],
        [2.11101816, 2.0, 2.0],
        [13.9601415, 2.0, 0.5],
        [-4.5643502, 2.0, -2.0],
        [-3.51593275, 3.0, 0.0],
    ];
    let (potential, delta, tau) = (Potential { sigma: 0.468932, depth: 299.363 }, molar / 5017.053, 374.21 / t);
    let dilute = potential.dilute(0.021357 * 102.031_f64.sqrt(), &[0.355404, -0.464337, 0.0257353], t);
    let packed = 3.163695636 / (1.0 / tau).polynomial(&[1.0, -0.0890173375, 0.100035295]);
    dilute * potential.initial(t, molar) + series(&DENSE, delta, tau) + 214.76332 * free_volume(delta, packed) / delta
}
