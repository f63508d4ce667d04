//! The saturation curves, as piecewise Chebyshev series in the temperature of the boiling liquid.

use crate::bracket;
use crate::data::Entries;
use crate::jet::Jet;

/// Each piece has the ends of its range, and then its coefficients.
pub(crate) struct Curve(Vec<[f64; 15]>);

impl Curve {
    pub fn at<const N: usize>(&self, t: Jet<N>) -> Jet<N> {
        clenshaw(self.piece(|piece| piece[1] < t.value), t)
    }

    pub fn value(&self, t: f64) -> f64 {
        self.at::<0>(t.into()).value
    }

    /// Where a rising curve has this value, or the nearer end.
    pub fn inverse(&self, value: f64) -> f64 {
        let piece = self.piece(|piece| piece[2..].iter().sum::<f64>() < value);
        let start = piece[0].midpoint(piece[1]) + (value - piece[2]) / piece[3] * (piece[1] - piece[0]) / 2.0;
        bracket::solve([piece[0], piece[1]], start, |t| {
            let found = clenshaw(piece, Jet::<1>::coordinate(t, 0));
            (found.value - value, found.gradient[0])
        })
    }

    fn piece(&self, is_before: impl Fn(&[f64; 15]) -> bool) -> &[f64; 15] {
        &self.0[self.0.partition_point(is_before).min(self.0.len() - 1)]
    }
}

fn clenshaw<const N: usize>(&[low, high, first, ref rest @ ..]: &[f64; 15], t: Jet<N>) -> Jet<N> {
    let x = ((t - low) + (t - high)) / (high - low);
    let step = |(last, before): (Jet<N>, Jet<N>), &c: &f64| (2.0 * x * last - before + c, last);
    let (last, before) = rest.iter().rfold((0.0.into(), 0.0.into()), step);
    x * last - before + first
}

pub(crate) struct Dome {
    pub pressure: Curve,
    /// The densities of the two phases.
    pub liquid: Curve,
    pub vapour: Curve,
    /// For a blend, the temperature of the saturated vapour at the same pressure.
    dew: Option<Curve>,
    /// At the triple point and at the critical point.
    pub temperatures: [f64; 2],
    pub pressures: [f64; 2],
}

impl Dome {
    pub fn read(data: Entries) -> Self {
        let [pressure, liquid, vapour, dew] =
            ["pressure", "liquid", "vapour", "dew"].map(|name| Curve(data.rows(name)));
        let temperatures = [pressure.piece(|_| false)[0], pressure.piece(|_| true)[1]];
        let (pressures, dew) = (temperatures.map(|t| pressure.value(t)), Some(dew).filter(|dew| !dew.0.is_empty()));
        Self { pressure, liquid, vapour, dew, temperatures, pressures }
    }

    pub fn is_blend(&self) -> bool {
        self.dew.is_some()
    }

    pub fn dew<const N: usize>(&self, bubble: Jet<N>) -> Jet<N> {
        self.dew.as_ref().map_or(bubble, |dew| dew.at(bubble))
    }

    /// The temperatures between which a mixture of this quality exists.
    pub fn temperatures_at(&self, x: f64) -> [f64; 2] {
        self.temperatures.map(|bubble| bubble + x * (self.dew::<0>(bubble.into()).value - bubble))
    }

    /// The temperature at which a mixture of this temperature and quality began to boil.
    pub fn bubble(&self, t: f64, x: f64) -> f64 {
        let Some(dew) = self.dew.as_ref().filter(|_| x > 0.0) else { return t };
        bracket::solve(self.temperatures, t, |bubble| {
            let own = Jet::<1>::coordinate(bubble, 0);
            let found = own + x * (dew.at(own) - own);
            (found.value - t, found.gradient[0])
        })
    }
}
