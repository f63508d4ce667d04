//! What is asked of a search for roots, and what it reports.

use std::cmp::Ordering;

use expr::Interval;

use crate::tolerances::ROUNDING;

/// A closed range of the reals. It is empty when `low > high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    /// The whole line.
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// Whether `x` lies inside or on a bound.
    #[inline]
    pub fn contains(self, x: f64) -> bool {
        self.low <= x && x <= self.high
    }

    /// Whether no number lies inside.
    pub fn is_empty(self) -> bool {
        !self.contains(self.low)
    }

    /// Whether both bounds are finite.
    pub fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    /// The point inside that is nearest to `x`.
    pub(crate) fn nearest(self, x: f64) -> f64 {
        x.max(self.low).min(self.high)
    }
}

/// Where to look for roots, and which to prefer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Search {
    pub bounds: Bounds,
    /// Roots near it come first. It is never returned unless it is a root.
    pub guess: Option<f64>,
    /// Relative; it decides only about near misses, flat pieces and roots just outside the bounds.
    pub tolerance: f64,
    /// Asks for about 64 further periods each way.
    pub more_periods: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self { bounds: Bounds::ALL, guess: None, tolerance: 1e-6, more_periods: false }
    }
}

impl Search {
    /// The order of preference: nearest the guess, then those that are not negative, then the smallest in size.
    #[inline]
    pub(crate) fn prefer(&self, a: f64, b: f64) -> Ordering {
        let by_guess = self.guess.map_or(Ordering::Equal, |guess| (a - guess).abs().total_cmp(&(b - guess).abs()));
        by_guess.then((a < 0.0).cmp(&(b < 0.0))).then(a.abs().total_cmp(&b.abs()))
    }

    /// A range that holds each root that is [preferred](Self::prefer) to one `around` some place inside the bounds.
    pub(crate) fn rivals(&self, around: Interval) -> Interval {
        let preferred = match self.guess {
            Some(guess) => Interval::point(guess).widened_by(1.001 * (around - Interval::point(guess)).magnitude()),
            None if around.low > 0.0 => Interval::between(0.0, around.high),
            None => Interval::between(around.low, f64::MAX),
        };
        preferred.intersection(Interval { low: self.bounds.low, high: self.bounds.high }).hull(around)
    }

    /// The bounds, with the tolerance.
    pub(crate) fn reach(&self) -> Bounds {
        let slack = |bound: f64| if bound.is_finite() { bound.abs() * self.tolerance.max(ROUNDING) } else { 0.0 };
        let Bounds { low, high } = self.bounds;
        Bounds { low: low - slack(low), high: high + slack(high) }
    }

    pub(crate) fn reaches(&self, x: f64) -> bool {
        self.reach().contains(x)
    }
}

/// How roots were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Formula,
    Iteration,
}

/// The result of a search for roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    /// At least one root. `complete` says that the bounds hold no others, so it is false for periodic roots
    /// without two finite bounds.
    Roots { method: Method, complete: bool },
    /// A whole interval inside the bounds satisfies the equation.
    AnyValue,
    /// It is known that the bounds hold no root.
    NoRoot,
    /// No root was found, and none was ruled out.
    NotConverged,
}
