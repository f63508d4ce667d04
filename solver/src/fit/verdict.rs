//! Whether a point is a minimum, and whether the data fix it.

use super::descent::{Sample, Stance};
use super::search::{SAMPLED_ROWS, spread_rows};
use super::{Fitted, Minimum, Rival};
use crate::linear::norm;
use crate::tolerances::{COLLINEAR, CONSTRAINT_MARGIN, FIT_ACCEPTED, PENALTIES};

/// A parameter is followed along a family for this part of its size.
const FAMILY_STRIDE: f64 = 0.25;
/// Beside a kink, the sum is tried this many standard errors away.
const KINK_STRIDE: f64 = 0.1;
/// A column is looked into if what lies outside the others is less than this many times its error.
const SUSPECT: f64 = 100.0;
/// Residuals whose likeness is this many standard deviations have a pattern.
const PATTERN: f64 = 3.0;

impl Sample<'_> {
    /// The correlation of neighbouring residuals, in its standard deviations (Durbin and Watson, 1950).
    pub fn likeness(&mut self, x: &[f64], rows: &[usize]) -> f64 {
        let mut series = Vec::<[f64; 4]>::new();
        self.model.residuals(x, &[], rows, &mut |at, line| {
            series.resize(series.len().max(at + 1), [0.0; 4]);
            let [last, products, squares, count] = series[at];
            series[at] = [line[0], products + last * line[0], squares + line[0] * line[0], count + 1.0];
        });
        series.iter().map(|[_, products, squares, count]| products / squares * count.sqrt()).fold(0.0, f64::max)
    }

    /// For each free parameter, the part of its column that lies outside the others.
    fn independence(stance: &Stance) -> Vec<f64> {
        let triangle = stance.triangle.select(&stance.free);
        let part = |(at, row): (usize, &Vec<f64>)| (norm(row) * triangle.length(at)).recip();
        triangle.inverse().iter().enumerate().map(part).map(|part| if part.is_nan() { 0.0 } else { part }).collect()
    }

    fn dependent(&self) -> f64 {
        COLLINEAR.max(self.model.precision()[1])
    }

    /// Whether it is a minimum that the data fix, to first order.
    pub fn is_regular(&self, stance: &Stance) -> bool {
        self.is_within(stance, FIT_ACCEPTED) && Self::independence(stance).iter().all(|&part| part > self.dependent())
    }

    /// The least sum with one parameter moved and held there.
    fn profile(&mut self, stance: &Stance, at: usize, change: f64) -> Option<f64> {
        let mut x = stance.point.x.clone();
        x[at] += change;
        self.parameters[at].bounds.contains(x[at]).then_some(())?;
        Some(self.settle(x, &[at])?.point.rss)
    }

    pub fn judge(&mut self, stance: Stance, rival: Option<Rival>) -> Fitted {
        let (x, rss, free) = (&stance.point.x, stance.point.rss, &stance.free);
        let (rows, deviation) = (stance.triangle.select(free).inverse(), self.variance(rss).sqrt());
        let errors: Vec<f64> = rows.iter().map(|row| norm(row) * deviation).collect();
        // The full weight of a constraint would make all columns look alike.
        let eased = stance.is_constrained.then(|| self.stance(x.clone(), &[], PENALTIES[0])).flatten();
        let parts = Self::independence(eased.as_ref().filter(|own| own.free == *free).unwrap_or(&stance));
        let is_stationary = self.is_within(&stance, FIT_ACCEPTED);

        let mut loose = Vec::new();
        for ((&at, &part), &error) in free.iter().zip(&parts).zip(&errors) {
            let stride =
                FAMILY_STRIDE * if x[at] == self.parameters[at].bounds.nearest(0.0) { 1.0 } else { x[at].abs() };
            let is_suspect = part < SUSPECT * self.dependent() || !is_stationary && error > stride;
            let mut is_flat =
                |change| self.profile(&stance, at, change).is_some_and(|other| self.is_same_sum(rss, other));
            if is_suspect && (is_flat(stride) || is_flat(-stride)) {
                loose.push(at);
            }
        }
        if !loose.is_empty() {
            return Fitted::Undetermined(loose);
        }

        let mut is_lowest = |(&at, error): (&usize, &f64)| {
            let least = rss + (KINK_STRIDE * deviation / 2.0).powi(2);
            !self.model.is_smooth()
                && [1.0, -1.0].iter().all(|sign| self.profile(&stance, at, sign * KINK_STRIDE * error) > Some(least))
        };
        let is_minimum = is_stationary || free.iter().zip(&errors).all(&mut is_lowest);
        if !is_minimum || parts.iter().any(|&part| part <= self.dependent()) || self.excess(x) > 2.0 * CONSTRAINT_MARGIN
        {
            let paces: Vec<f64> = free.iter().zip(&stance.step).map(|(&at, step)| (step / x[at]).abs()).collect();
            let quickest = paces.iter().copied().fold(0.0, f64::max);
            let is_drifting = |&at: &usize| paces[at] >= KINK_STRIDE * quickest || parts[at] <= self.dependent();
            return Fitted::NotConverged(x.clone(), (0..free.len()).filter(is_drifting).map(|at| free[at]).collect());
        }

        let factor = |at| free.iter().position(|&own| own == at).map_or(vec![0.0; free.len()], |at| rows[at].clone());
        let sorted = spread_rows(self.model, SAMPLED_ROWS[1]);
        Fitted::Least(Minimum {
            factors: (0..x.len()).map(factor).collect(),
            bounded: (0..x.len()).filter(|at| !free.contains(at)).collect(),
            is_constrained: stance.is_constrained,
            is_kinked: !is_stationary,
            has_pattern: rss.sqrt() > SUSPECT * stance.noise && self.likeness(x, &sorted) > PATTERN,
            point: x.clone(),
            rss,
            rival,
        })
    }
}
