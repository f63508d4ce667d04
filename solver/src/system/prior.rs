//! What is known of the unknowns of a system apart from its rows.

use std::fmt::Debug;
use std::sync::Arc;

use super::ValueId;
use crate::Bounds;

/// In how many ways a system with a prior is torn.
pub const TEARINGS: usize = 3;

/// Where an unknown is likely to lie.
#[derive(Clone, Copy, Debug)]
pub struct Expectation {
    /// Outside these its rows have no value.
    pub domain: Bounds,
    /// From the likeliest to the widest. Any may be empty.
    pub ranges: [Bounds; 3],
    /// Whether its orders of magnitude are equally likely.
    pub is_logarithmic: bool,
    /// In each way of tearing, those of the highest merit are torn first. It must not depend on the values.
    pub merits: [u8; TEARINGS],
}

impl Default for Expectation {
    fn default() -> Self {
        let ranges = [(0.1, 1.0), (0.1, 30.0), (1e-4, 1e7)].map(|(low, high)| Bounds { low, high });
        Self { domain: Bounds::ALL, ranges, is_logarithmic: true, merits: [0, 0, 1] }
    }
}

/// Knows what the values of a system stand for.
pub trait Expectations: Debug + Send + Sync {
    /// For a value, given all of them, of which the unknown ones are NaN.
    fn of(&self, value: usize, values: &[f64]) -> Expectation;
}

/// Takes the place of blind starts, for rows that have values only in a small region and that intervals cannot enclose.
#[derive(Clone, Debug)]
pub struct Prior {
    source: Arc<dyn Expectations>,
    /// Where each value of the source is in the system.
    pub(crate) places: Vec<ValueId>,
}

impl Prior {
    /// For a system of so many values.
    pub fn new(source: Arc<dyn Expectations>, count: usize) -> Self {
        Self { source, places: (0..count as u32).map(ValueId).collect() }
    }

    /// For each of the first `unknowns` of the `values`.
    pub(super) fn expectations(&self, unknowns: usize, values: &[f64]) -> Vec<Expectation> {
        let known = |id: &ValueId| if id.index() < unknowns { f64::NAN } else { values[id.index()] };
        let (known, mut all): (Vec<f64>, _) =
            (self.places.iter().map(known).collect(), vec![Expectation::default(); unknowns]);
        for (own, place) in self.places.iter().enumerate().filter(|(_, place)| place.index() < unknowns) {
            all[place.index()] = self.source.of(own, &known);
        }
        all
    }
}
