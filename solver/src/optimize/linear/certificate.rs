//! The checks of what is claimed of a linear program. They read only its rows and ranges, and do nothing but add up.
//!
//! A sum counts as zero when it is within `precision` of its own terms. So what passes is exactly true of a program whose
//! coefficients each differ by no more than that part.

use crate::linear::{Extended, Scalar, SparseMatrix};
use crate::optimize::simplex::Range;

pub(super) struct Checker<'a> {
    /// Each ends with the entry -1 of its own variable, and adds up to zero.
    pub rows: &'a SparseMatrix<Extended>,
    pub ranges: &'a [Range<Extended>],
    pub costs: &'a [Extended],
    pub precision: f64,
}

/// A sum, and the size of its terms.
#[derive(Clone, Copy, Default)]
struct Tally {
    sum: Extended,
    size: f64,
}

impl Tally {
    fn plus(self, term: Extended) -> Self {
        Self { sum: self.sum + term.undisturbed(), size: self.size + term.size() }
    }

    fn of(terms: impl IntoIterator<Item = Extended>) -> Self {
        terms.into_iter().fold(Self::default(), Self::plus)
    }

    /// -1, 0 or 1; NaN if it is undefined.
    fn sign(self, precision: f64) -> f64 {
        if self.size.is_finite() && self.sum.size() <= precision * self.size { 0.0 } else { self.sum.value().signum() }
    }
}

impl Checker<'_> {
    fn satisfies_rows(&self, vector: &[Extended]) -> bool {
        let terms = |row: usize| self.rows.row(row).map(|(at, entry)| entry * vector[at]);
        (0..self.rows.height()).all(|row| Tally::of(terms(row)).sign(self.precision) == 0.0)
    }

    /// The sign of `a - b`.
    pub fn compare(&self, a: Extended, b: Extended) -> f64 {
        Tally::of([a, -b]).sign(self.precision)
    }

    pub fn is_feasible(&self, point: &[Extended]) -> bool {
        let is_inside =
            |(&x, range): (_, &Range<_>)| self.compare(x, range.low) >= 0.0 && self.compare(x, range.high) <= 0.0;
        point.iter().zip(self.ranges).all(is_inside) && self.satisfies_rows(point)
    }

    /// The costs less these multiples of the rows, which give every solution of the rows the same total.
    fn reduced(&self, costs: &[Extended], multipliers: &[Extended]) -> Vec<Tally> {
        let mut reduced: Vec<Tally> = costs.iter().map(|&cost| Tally::of([cost])).collect();
        reduced.resize(self.ranges.len(), Tally::default());
        for (row, &multiplier) in multipliers.iter().enumerate().filter(|(_, multiplier)| !multiplier.is_zero()) {
            self.rows.row(row).for_each(|(at, entry)| reduced[at] = reduced[at].plus(-multiplier * entry));
        }
        reduced
    }

    /// Complementary slackness. If it proves the point best, says which variables have the same value at every best point
    /// on account of their reduced costs.
    pub fn optimum(&self, point: &[Extended], multipliers: &[Extended]) -> Option<Vec<bool>> {
        self.is_feasible(point).then_some(())?;
        let is_pressed = |(at, reduced): (usize, Tally)| match reduced.sign(self.precision) {
            0.0 => Some(false),
            sign => (!sign.is_nan() && self.compare(point[at], self.ranges[at].end(-sign)) == 0.0).then_some(true),
        };
        self.reduced(self.costs, multipliers).into_iter().enumerate().map(is_pressed).collect()
    }

    /// Weak duality: no point costs less than this, whatever the multipliers (Neumaier and Shcherbina, 2004). What a
    /// reduced cost that counts as zero may be worth is reckoned at the point `near`.
    pub fn bound(&self, multipliers: &[Extended], near: &[f64]) -> Extended {
        let least = |(at, reduced): (usize, Tally)| match reduced.sign(self.precision) {
            0.0 => (-(reduced.sum.value() * near[at]).abs()).into(),
            sign => reduced.sum * self.ranges[at].end(-sign),
        };
        Tally::of(self.reduced(self.costs, multipliers).into_iter().enumerate().map(least)).sum
    }

    /// Farkas's lemma. If this sum of the rows is positive throughout the ranges, gives the ends that show it: each as its
    /// variable, and the side that it is on.
    pub fn refutation(&self, multipliers: &[Extended]) -> Option<Vec<(usize, f64)>> {
        let (mut least, mut ends) = (Tally::default(), Vec::new());
        for (at, reduced) in self.reduced(&[], multipliers).into_iter().enumerate() {
            let side = -reduced.sign(self.precision);
            if side != 0.0 {
                least = least.plus(reduced.sum * self.ranges[at].end(side));
                ends.push((at, side));
            }
        }
        (least.sign(self.precision) > 0.0).then_some(ends)
    }

    /// Whether a point can go along these rates for ever, while the cost falls.
    pub fn is_ray(&self, rates: &[Extended]) -> bool {
        let is_open = |(rate, range): (&Extended, &Range<Extended>)| {
            rate.is_zero() || range.end(rate.value()).value().is_infinite()
        };
        rates.iter().zip(self.ranges).all(is_open)
            && self.satisfies_rows(rates)
            && Tally::of(rates.iter().zip(self.costs).map(|(&rate, &cost)| rate * cost)).sign(self.precision) < 0.0
    }
}
