//! Uncertainty to first order, as in the GUM (JCGM 100:2008, section 5.1), and the test of whether that is enough.

mod differences;
mod survey;

pub use survey::{Doubt, Output, Source, survey};

use crate::tolerances::{FAR_FROM_LINEAR, PROBE_REACH, ROUNDING};
use smallvec::SmallVec;

/// One independent cause of uncertainty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u64);

/// How far a value moves when each source moves by its standard uncertainty. NaN where that is not known.
///
/// ```
/// use solver::uncertainty::{SourceId, Terms};
///
/// let (a, b) = (Terms::of(SourceId(0), 3.0), Terms::of(SourceId(1), 4.0));
/// assert_eq!(Terms::sum([(1.0, &a), (-1.0, &b)]).uncertainty(), 5.0);
/// assert_eq!(Terms::sum([(1.0, &a), (-1.0, &a)]).uncertainty(), 0.0);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Terms(SmallVec<[(SourceId, f64); 2]>);

/// The terms of one source are added up, and what only their rounding leaves is dropped.
impl FromIterator<(SourceId, f64)> for Terms {
    fn from_iter<I: IntoIterator<Item = (SourceId, f64)>>(terms: I) -> Self {
        let mut all: SmallVec<[_; 8]> = terms.into_iter().collect();
        all.sort_by_key(|&(source, _)| source);
        let total = |same: &[(SourceId, f64)]| {
            let (sum, size) = same.iter().fold((0.0, 0.0), |(sum, size), (_, term)| (sum + term, size + term.abs()));
            match f64::is_finite(sum) {
                true => (sum.abs() > ROUNDING * size).then_some((same[0].0, sum)),
                false => Some((same[0].0, f64::NAN)),
            }
        };
        Self(all.chunk_by(|a, b| a.0 == b.0).filter_map(total).collect())
    }
}

impl PartialEq for Terms {
    fn eq(&self, other: &Self) -> bool {
        let bits = |(source, term): (SourceId, f64)| (source, term.to_bits());
        self.iter().map(bits).eq(other.iter().map(bits))
    }
}

impl Terms {
    pub fn of(source: SourceId, term: f64) -> Self {
        [(source, term)].into_iter().collect()
    }

    /// The sum of some, each times a factor. One that is NaN makes its terms unknown.
    pub fn sum<'t>(parts: impl IntoIterator<Item = (f64, &'t Self)>) -> Self {
        let scaled = |(factor, terms): (f64, &'t Self)| terms.iter().map(move |(source, term)| (source, factor * term));
        parts.into_iter().filter(|(factor, _)| *factor != 0.0).flat_map(scaled).collect()
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::sum([(factor, self)])
    }

    /// Those that are not zero, in the order of their sources.
    pub fn iter(&self) -> impl Iterator<Item = (SourceId, f64)> + Clone {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, source: SourceId) -> f64 {
        self.0.binary_search_by_key(&source, |&(own, _)| own).map_or(0.0, |at| self.0[at].1)
    }

    /// The covariance of two values. With the shifts of the sources as `other`, it is how far this value moves.
    pub fn dot(&self, other: &Self) -> f64 {
        self.iter().map(|(source, term)| expr::chain(term, other.get(source))).sum()
    }

    /// The combined standard uncertainty.
    pub fn uncertainty(&self) -> f64 {
        self.iter().fold(0.0, |length, (_, term)| length.hypot(term))
    }
}

/// The terms of one operation on two values, each with its partial derivative. They are unknown where first order says
/// nothing of the spread.
pub fn through(operation: impl Fn([f64; 2]) -> f64, operands: [(f64, f64, &Terms); 2]) -> Terms {
    let (point, partials) = (operands.map(|own| own.0), operands.map(|own| own.1));
    let (value, reach) = (operation(point), operands.map(|own| PROBE_REACH * own.2.uncertainty()));
    let linear = [0, 1].map(|at| expr::chain(partials[at], reach[at]));
    let allowed = FAR_FROM_LINEAR * (linear[0].abs() + linear[1].abs()) / PROBE_REACH + ROUNDING * value.abs();
    let is_near = |[a, b]: [f64; 2]| {
        let shifted = operation([point[0] + a * reach[0], point[1] + b * reach[1]]);
        (shifted - value - a * linear[0] - b * linear[1]).abs() <= allowed
    };
    let is_linear = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].into_iter().all(is_near);
    Terms::sum(operands.map(|(_, partial, terms)| (if is_linear { partial } else { f64::NAN }, terms)))
}
