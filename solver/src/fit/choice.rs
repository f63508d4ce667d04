//! The choice among minima that are about as low. Most laws have symmetries, so there are often several.

use super::Rival;
use super::descent::{Point, Sample, Stance};
use super::search::SAMPLED_ROWS;
use crate::tolerances::{FIT_ACCEPTED, SAME_SUM, SIGNIFICANT};
use std::f64::consts::TAU;

const MOST_SETTLED: usize = 5;
const MOST_IMAGES: usize = 200;
const STEPS_PER_IMAGE: usize = 20;
/// A point whose fit is this many times as sensitive to its digits as another's differs from it by whole turns.
const TURNED: f64 = 1.5;
/// A value with another sign than its guess counts as about twenty times that.
const OTHER_SIGN: f64 = 9.0;

pub(super) struct Choice {
    pub best: Stance,
    pub rival: Option<Rival>,
}

/// The square of a logarithm, so that exchanged values are nearest to the guesses when they are in the same order.
fn distance(value: f64, guess: f64) -> f64 {
    let ratio = Some(value / guess).filter(|ratio| ratio.is_normal()).unwrap_or(1.0);
    ratio.abs().ln().powi(2) + if ratio < 0.0 { OTHER_SIGN } else { 0.0 }
}

/// What is left of a value without whole periods.
fn fold(value: f64, period: f64) -> f64 {
    value - period * (value / period).round()
}

fn negatives(stance: &Stance) -> usize {
    stance.point.x.iter().filter(|value| **value < 0.0).count()
}

/// How much the fit changes with the digits of a parameter. That is large for a high frequency, however it is written.
fn sensitivity(stance: &Stance, at: usize) -> f64 {
    stance.point.x[at].abs() * stance.triangle.length(at)
}

fn roughness(stance: &Stance) -> f64 {
    (0..stance.point.x.len()).map(|at| sensitivity(stance, at)).sum()
}

impl Sample<'_> {
    pub fn is_small(&self) -> bool {
        self.rows.len() <= 2 * SAMPLED_ROWS[1]
    }

    pub fn is_same_sum(&self, a: f64, b: f64) -> bool {
        (a.sqrt() - b.sqrt()).abs() <= SAME_SUM * a.sqrt() + SIGNIFICANT * self.model.precision()[0] * self.size()
    }

    fn is_clearly_lower(&self, a: f64, b: f64) -> bool {
        a + SIGNIFICANT * self.variance(a) < b && !self.is_same_sum(a, b)
    }

    /// Among equals: a minimum, the nearest to the guesses, the one with fewest negative values, the smoothest.
    fn is_preferred(&self, a: &Stance, b: &Stance) -> bool {
        let key = |stance: &Stance| {
            let guessed = stance.point.x.iter().zip(self.parameters).filter_map(|(x, own)| Some((x, own.guess?)));
            let nearness = (guessed.map(|(&x, guess)| distance(x, guess)).sum::<f64>() / FIT_ACCEPTED).round();
            (!self.is_within(stance, FIT_ACCEPTED), nearness, negatives(stance))
        };
        (key(a), (1.0 + FIT_ACCEPTED) * roughness(a)) < (key(b), roughness(b))
    }

    /// Takes the points that were `found` and `guessed` to their minima, and leaves those that may be the lowest. The
    /// guesses decide unless the data clearly speak against them.
    pub fn choose(&mut self, found: &mut Vec<Point>, guessed: &mut Option<Point>) -> Option<Choice> {
        let mut settled: Vec<Stance> = Vec::new();
        for point in found.drain(..).take(MOST_SETTLED) {
            settled.extend(self.settle(point.x, &[]));
        }
        let own = guessed.take().and_then(|point| self.settle(point.x, &[]));
        let from_guesses = own.as_ref().filter(|own| self.is_regular(own)).map(|own| own.point.rss);
        settled.extend(own);
        settled.sort_by(|a, b| a.point.rss.total_cmp(&b.point.rss));

        let (lowest, mut choices) = (settled.first()?.point.rss, Vec::new());
        while let Some(rss) =
            settled.first().map(|own| own.point.rss).filter(|&own| !self.is_clearly_lower(lowest, own))
        {
            let count = settled.iter().take_while(|own| self.is_same_sum(rss, own.point.rss)).count();
            let mut equals: Vec<_> = settled.drain(..count).collect();
            choices.push(self.prefer(equals.remove(0), equals));
        }
        *found = choices.iter().map(|choice| choice.best.point.clone()).collect();
        let is_guessed = |choice: &Choice| from_guesses.is_some_and(|rss| self.is_same_sum(rss, choice.best.point.rss));
        let position = choices.iter().position(is_guessed).unwrap_or(0);
        let mut choice = choices.remove(position);
        *guessed = (position > 0).then(|| found.remove(position));
        let is_rival = |other: &Choice| {
            position > 0 || self.is_regular(&other.best) && other.best.point.is_apart_from(&choice.best.point)
        };
        if let Some(Choice { best: Stance { point, .. }, .. }) = choices.into_iter().find(is_rival) {
            choice.rival = Some(Rival { point: point.x, rss: point.rss, is_as_good: false });
        }
        Some(choice)
    }

    /// The best of some points with one sum, and of their images.
    fn prefer(&mut self, mut best: Stance, mut waiting: Vec<Stance>) -> Choice {
        let (mut others, mut images, mut is_new) = (Vec::new(), 0, self.is_small() && self.is_regular(&best));
        loop {
            while let Some(mut other) = waiting.pop() {
                if self.is_preferred(&other, &best) {
                    std::mem::swap(&mut other, &mut best);
                    is_new = images > 0 || is_new;
                }
                others.push(other);
            }
            if !std::mem::take(&mut is_new) || images > MOST_IMAGES {
                break;
            }
            for (x, steps) in self.images(&best).into_iter().take(MOST_IMAGES) {
                let image = self.improve(x, &[], true, steps).filter(|own| self.is_same_sum(best.point.rss, own.rss));
                waiting.extend(image.and_then(|image| self.settle(image.x, &[])));
                images += 1;
            }
        }
        let is_rival = |other: &Stance| {
            let mut unturned = other.point.x.iter().zip(&best.point.x).map(|(own, best)| (fold(own - best, TAU), best));
            other.point.is_apart_from(&best.point)
                && unturned.any(|(gap, best)| gap.abs() > FIT_ACCEPTED * best.abs().min(1.0))
                && negatives(other) <= negatives(&best)
                && roughness(other) < TURNED * roughness(&best)
        };
        let rival = others.into_iter().find(is_rival).map(|other| other.point);
        Choice { rival: rival.map(|Point { x, rss }| Rival { point: x, rss, is_as_good: true }), best }
    }

    /// What the usual symmetries make of a point: signs, exchanges, whole turns, and aliases of a frequency or a period.
    /// Each with the steps that the other parameters may need to follow.
    fn images(&self, stance: &Stance) -> Vec<(Vec<f64>, usize)> {
        let (x, nonlinear, mut images) = (&stance.point.x, self.nonlinear(), Vec::new());
        let mut add = |changes: &[(usize, f64)], steps: usize| {
            if changes.iter().all(|&(at, value)| value.is_finite() && self.parameters[at].bounds.contains(value)) {
                let mut image = x.clone();
                changes.iter().for_each(|&(at, value)| image[at] = value);
                images.push((image, steps));
            }
        };
        for (position, &at) in nonlinear.iter().enumerate() {
            add(&[(at, -x[at])], 0);
            for &other in &nonlinear[..position] {
                add(&[(at, x[other]), (other, x[at])], 0);
                add(&[(at, -x[at]), (other, -x[other])], 0);
            }
            // A phase may also take half a turn from the sign of an amplitude.
            for turned in [x[at].rem_euclid(TAU), x[at].rem_euclid(TAU / 2.0), x[at].rem_euclid(TAU / 2.0) + TAU / 2.0]
            {
                add(&[(at, turned)], 0);
            }
            let is_rapid = sensitivity(stance, at) > self.magnitudes.spread * (self.observations as f64).sqrt();
            for period in [1.0, TAU].map(|turn| turn / self.magnitudes.step).into_iter().filter(|_| is_rapid) {
                let aliases = [fold(x[at], period), fold(x[at].recip(), period).recip()];
                let is_other = |alias: &f64| (alias - x[at]).abs() > FIT_ACCEPTED * x[at].abs();
                aliases.into_iter().filter(is_other).for_each(|alias| add(&[(at, alias)], STEPS_PER_IMAGE));
            }
        }
        images
    }
}
