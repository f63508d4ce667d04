//! The search for the lowest minimum: descents from drawn starts, and from the best point with some parameters drawn
//! anew (variable neighbourhood search). It goes on longer while the residuals do not look like noise.

use super::choice::Choice;
use super::descent::{Point, Sample};
use super::starts::Starts;
use super::{Fitted, Magnitudes, Parameter, Regression};
use crate::random::scatter;

/// The search is made on so many rows, and its best points are then taken to more and more.
pub(super) const SAMPLED_ROWS: [usize; 2] = [400, 10_000];
/// Operations after which no further start is tried: about a second's worth.
const MAX_WORK: u64 = 200_000_000;
/// For each parameter that is not linear: while the fit is poor, and while its residuals have a pattern.
const MOST_STARTS: [usize; 2] = [120, 20];
const DRAWS_PER_PARAMETER: usize = 12;
const MOST_REDRAWN: usize = 3;
const STEPS_PER_START: usize = 50;
const MOST_KEPT: usize = 12;
/// A fit that leaves more than this part of the variance may have missed a period or a peak.
const POOR_FIT: f64 = 0.2;
/// So may one whose residuals are alike by this many standard deviations. Beyond one, a pattern is possible.
const CLEAR_PATTERN: f64 = 6.0;

/// So many rows, evenly spread but for a jitter that no period follows, and the outermost; by their abscissas.
pub(super) fn spread_rows(model: &dyn Regression, count: usize) -> Vec<usize> {
    let (all, order) = (model.rows(), |a: &usize, b: &usize| model.abscissa(*a).total_cmp(&model.abscissa(*b)));
    let place = |at: usize| ((at as f64 + scatter(0, at)) * (all as f64 / count as f64)) as usize;
    let mut rows: Vec<usize> = if all <= count { (0..all).collect() } else { (0..count).map(place).collect() };
    rows.extend([(0..all).min_by(order), (0..all).max_by(order)].into_iter().flatten());
    rows.sort_unstable_by(|a, b| order(a, b).then(a.cmp(b)));
    rows.dedup();
    rows
}

struct Search<'r> {
    sample: Sample<'r>,
    starts: Starts<'r>,
    /// The lowest first.
    found: Vec<Point>,
    /// Where the guesses lead.
    guessed: Option<Point>,
}

/// Finds the parameters with the least sum of squares. Of several such points it takes the nearest to the guesses.
pub fn fit(model: &mut dyn Regression, parameters: &[Parameter], magnitudes: &Magnitudes) -> Fitted {
    let mut linear = Vec::new();
    for at in 0..parameters.len() {
        if model.is_linear_in(&[&linear[..], &[at]].concat()) {
            linear.push(at);
        }
    }
    let (all, rows) = (model.rows(), spread_rows(model, SAMPLED_ROWS[0]));
    let sample = Sample { model, parameters, magnitudes, rows, linear, observations: 0, passes: 0 };
    let mut search = Search { sample, starts: Starts::new(magnitudes), found: Vec::new(), guessed: None };
    search.sample.model.set_rough(true);
    search.follow_guesses();
    search.explore();
    let lowest = search.found.first().map(|best| best.x.clone());
    let mut choice = search.choose();
    for count in [SAMPLED_ROWS[1], all] {
        let Some(earlier) = choice.take_if(|_| search.sample.rows.len() < all) else { break };
        search.sample.rows = if count < all { spread_rows(search.sample.model, count) } else { (0..all).collect() };
        choice = search.choose();
        if search.sample.is_small() && choice.as_ref().is_none_or(|own| !search.sample.is_regular(&own.best)) {
            search.sample.model.set_rough(true);
            search.explore();
            choice = search.choose();
        }
        match &mut choice {
            Some(choice) => choice.rival = choice.rival.take().or(earlier.rival.filter(|rival| rival.is_as_good)),
            None => return Fitted::Undefined(earlier.best.point.x),
        }
    }
    match choice {
        Some(Choice { best, rival }) => search.sample.judge(best, rival),
        None => Fitted::Undefined(lowest.unwrap_or_else(|| search.most_defined())),
    }
}

impl Search<'_> {
    fn first_start(&self) -> Vec<f64> {
        self.sample.parameters.iter().map(Parameter::start).collect()
    }

    /// Keeps a point unless it is known or too high.
    fn keep(&mut self, point: Point) {
        let is_known = |own: &Point| self.sample.is_same_sum(own.rss, point.rss) && !own.is_apart_from(&point);
        if !self.found.iter().any(is_known) {
            self.found.insert(self.found.partition_point(|own| own.rss <= point.rss), point);
            self.found.truncate(MOST_KEPT);
        }
    }

    fn follow_guesses(&mut self) {
        let is_guessed = |at: &usize| self.sample.parameters[*at].guess.is_some();
        let has_guesses = self.sample.nonlinear().iter().any(is_guessed);
        let is_plain_too = self.sample.linear.iter().any(is_guessed) && has_guesses;
        for is_projected in [true, false].into_iter().take(1 + usize::from(is_plain_too)) {
            let Some(point) = self.sample.improve(self.first_start(), &[], is_projected, 4 * STEPS_PER_START) else {
                continue;
            };
            if has_guesses && self.guessed.as_ref().is_none_or(|old| point.rss < old.rss) {
                self.guessed = Some(point.clone());
            }
            self.keep(point);
        }
    }

    /// The best of some draws of these parameters.
    fn redraw(&mut self, from: Vec<f64>, which: &[usize], draws: usize) -> Option<Point> {
        let (linear, mut best) = (self.sample.linear.clone(), None::<Point>);
        for _ in 0..draws {
            let mut x = from.clone();
            which.iter().for_each(|&at| x[at] = self.starts.draw(self.sample.parameters[at].bounds));
            let point = self.sample.project(x, &linear, 0.0);
            best = point.filter(|point| best.as_ref().is_none_or(|best| point.rss < best.rss)).or(best);
        }
        best
    }

    fn next_start(&mut self, round: usize, nonlinear: &[usize]) -> Option<Point> {
        let (count, first) = (nonlinear.len(), self.first_start());
        let draws = 1 + self.starts.below(DRAWS_PER_PARAMETER * count);
        match self.found.first().map(|best| best.x.clone()) {
            Some(best) if round % 3 == 2 && count > 1 => {
                // Those of one term, such as the place and the width of a peak, are mostly declared together.
                let (from, length) = (round / 3 % count, 1 + self.starts.below(count.min(MOST_REDRAWN)));
                let which: Vec<_> = nonlinear.iter().cycle().skip(from).take(length).copied().collect();
                let draws = 1 + self.starts.below(DRAWS_PER_PARAMETER * length * length);
                self.redraw(best, &which, draws)
            }
            _ if round % 3 == 1 => self.redraw(first, nonlinear, draws),
            _ => {
                let is_open = |at: &usize| round > 0 || self.sample.parameters[*at].guess.is_none();
                let open: Vec<_> = nonlinear.iter().copied().filter(is_open).collect();
                let mut point = self.redraw(first, &open, DRAWS_PER_PARAMETER * open.len())?;
                for &at in &open {
                    let other = self.redraw(point.x.clone(), &[at], DRAWS_PER_PARAMETER * (1 + round / 12));
                    point = other.filter(|other| other.rss < point.rss).unwrap_or(point);
                }
                Some(point)
            }
        }
    }

    /// How many starts and how much work to spend, if this is the best point.
    fn effort(&mut self, best: &Point, count: usize) -> (usize, u64) {
        let unexplained = best.rss / (self.sample.magnitudes.spread.powi(2) * self.sample.observations as f64);
        let likeness = self.sample.likeness(&best.x, &self.sample.rows.clone());
        match () {
            () if self.sample.is_same_sum(best.rss, 0.0) => (0, 0),
            () if unexplained > POOR_FIT || likeness > CLEAR_PATTERN => (MOST_STARTS[0] * count, MAX_WORK),
            () if likeness > 1.0 => (MOST_STARTS[1] * count, MAX_WORK / 2),
            () if self.guessed.is_some() => (2 + count, MAX_WORK / 16),
            () => (3 + 3 * count, MAX_WORK / 4),
        }
    }

    fn explore(&mut self) {
        let (nonlinear, start) = (self.sample.nonlinear(), self.sample.work());
        let (mut looked_at, mut effort) = (f64::INFINITY, (MOST_STARTS[0] * nonlinear.len(), MAX_WORK));
        for round in 0.. {
            if let Some(best) = self.found.first().filter(|best| best.rss < looked_at).cloned() {
                (looked_at, effort) = (best.rss, self.effort(&best, nonlinear.len()));
            }
            if round >= effort.0 || self.sample.work() - start > effort.1 || self.sample.model.is_interrupted() {
                break;
            }
            let start = self.next_start(round, &nonlinear);
            let reached = start.and_then(|start| self.sample.improve(start.x, &[], true, STEPS_PER_START));
            reached.into_iter().for_each(|point| self.keep(point));
        }
    }

    /// Settles the points on the present rows, and keeps those that may be the lowest.
    fn choose(&mut self) -> Option<Choice> {
        self.sample.model.set_rough(false);
        self.sample.choose(&mut self.found, &mut self.guessed)
    }

    /// Of some starts, the one at which most rows have values.
    fn most_defined(&mut self) -> Vec<f64> {
        let (mut best, rows) = ((0, self.first_start()), spread_rows(self.sample.model, 2 * DRAWS_PER_PARAMETER));
        for round in 0..4 * DRAWS_PER_PARAMETER {
            let drawn = self.sample.parameters.iter().map(|own| self.starts.draw(own.bounds)).collect();
            let x = if round == 0 { self.first_start() } else { drawn };
            let defined =
                rows.iter().filter(|&&row| self.sample.model.residuals(&x, &[], &[row], &mut |_, _| {})).count();
            best = if defined > best.0 { (defined, x) } else { best };
        }
        best.1
    }
}
