//! From a start to a local minimum.
//!
//! Each pass over the rows leaves only the triangle of their Jacobian and residuals, so [`LeastSquares`] sees a square
//! problem. Parameters that enter linearly are solved for at each point (variable projection, with the Jacobian of
//! Kaufman, 1975). Constraints other than bounds are penalties whose weight rises.

use super::{Magnitudes, Parameter, Regression};
use crate::Bounds;
use crate::linear::{Pattern, Triangle, norm};
use crate::nonlinear::{Bounding, LeastSquares, Linearization, Problem, Scales, Weights};
use crate::tolerances::{CLUSTER, COLLINEAR, FIT_ACCEPTED, FIT_NEAR, FIT_SETTLED, PENALTIES};

const MAX_POLISHING_STEPS: usize = 60;
const MAX_DESCENTS: usize = 8;
const STEPS_PER_DESCENT: usize = 150;
/// What one step costs besides its passes over the rows.
const WORK_PER_PASS: u64 = 500;

/// Parameters, with their sum of squares.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub x: Vec<f64>,
    pub rss: f64,
}

impl Point {
    pub fn is_apart_from(&self, other: &Self) -> bool {
        self.x.iter().zip(&other.x).any(|(a, b)| (a - b).abs() > CLUSTER * (a.abs() + b.abs()))
    }
}

/// A point to first order, in the parameters that may move.
pub(super) struct Stance {
    pub point: Point,
    /// With a column for each parameter, and then that of the residuals.
    pub triangle: Triangle,
    /// Those that are neither held nor pressed against a bound.
    pub free: Vec<usize>,
    /// The Gauss-Newton step, for each of those.
    pub step: Vec<f64>,
    /// The length of the part of the residuals that the step would cancel (Bates and Watts, 1981).
    pub offset: f64,
    /// The length that rounding alone could give the residuals.
    pub noise: f64,
    pub is_constrained: bool,
}

/// A regression on some of its rows.
pub(super) struct Sample<'r> {
    pub model: &'r mut dyn Regression,
    pub parameters: &'r [Parameter],
    pub magnitudes: &'r Magnitudes,
    pub rows: Vec<usize>,
    /// The parameters that enter linearly, all at once.
    pub linear: Vec<usize>,
    /// The number of residuals, as of the last pass.
    pub observations: usize,
    pub passes: u64,
}

impl Sample<'_> {
    pub fn work(&self) -> u64 {
        self.model.work() + WORK_PER_PASS * self.passes
    }

    pub fn all(&self) -> Vec<usize> {
        (0..self.parameters.len()).collect()
    }

    pub fn nonlinear(&self) -> Vec<usize> {
        self.all().into_iter().filter(|at| !self.linear.contains(at)).collect()
    }

    /// The length of the weighted observations.
    pub fn size(&self) -> f64 {
        self.magnitudes.size * (self.observations as f64).sqrt()
    }

    /// The variance of one residual.
    pub fn variance(&self, rss: f64) -> f64 {
        rss / self.observations.saturating_sub(self.parameters.len()).max(1) as f64
    }

    /// Also says whether a constraint is broken, if those have a `penalty`.
    fn pass(&mut self, x: &[f64], by: &[usize], penalty: f64) -> Option<(Triangle, bool)> {
        let (mut triangle, mut count, mut is_broken) = (Triangle::new(by.len() + 1), 0, false);
        let mut push = |_, line: &[f64]| {
            triangle.push(line);
            count += 1;
        };
        self.passes += 1;
        let is_sound = x.iter().all(|value| value.is_finite()) && !self.model.is_interrupted();
        (is_sound && self.model.residuals(x, by, &self.rows, &mut push)).then_some(())?;
        self.observations = count;
        if penalty > 0.0 {
            let weight = penalty * self.size();
            self.model.breaches(x, &self.rows, &mut |_, line| {
                triangle.push(&by.iter().chain([&x.len()]).map(|&at| weight * line[at]).collect::<Vec<_>>());
                is_broken = true;
            });
        }
        Some((triangle.finish()?, is_broken))
    }

    /// The point with the best values of some `linear` parameters, whatever their bounds.
    pub fn project(&mut self, mut x: Vec<f64>, linear: &[usize], penalty: f64) -> Option<Point> {
        linear.iter().for_each(|&at| x[at] = self.parameters[at].bounds.nearest(0.0));
        let (triangle, _) = self.pass(&x, linear, penalty)?;
        let (step, _, left) = triangle.cancel(&(0..linear.len()).collect::<Vec<_>>(), linear.len(), COLLINEAR);
        linear.iter().zip(step).for_each(|(&at, step)| x[at] += step);
        Some(Point { x, rss: left * left })
    }

    /// One run of Levenberg-Marquardt in the `free` parameters.
    fn descend(&mut self, x: Vec<f64>, [linear, free]: [&[usize]; 2], penalty: f64, max_steps: usize) -> Option<Point> {
        let start = self.project(x, linear, penalty)?;
        if free.is_empty() {
            return Some(start);
        }
        let mut moving: Vec<f64> = free.iter().map(|&at| start.x[at]).collect();
        let bounds: Vec<_> = free.iter().map(|&at| self.parameters[at].bounds).collect();
        let bounding =
            if bounds.iter().all(|own| *own == Bounds::ALL) { Bounding::Interior } else { Bounding::ActiveSet };
        let mut scales = Scales::of(&moving);
        // One that starts at 0, or on a bound beside that, has no size of its own.
        let is_nothing = |at: &usize| moving[*at] == bounds[*at].nearest(0.0);
        if let Some((triangle, _)) =
            (0..free.len()).any(|at| is_nothing(&at)).then(|| self.pass(&start.x, free, 0.0)).flatten()
        {
            let natural =
                |at: usize| Some((at, start.rss.sqrt() / triangle.length(at))).filter(|(_, own)| own.is_normal());
            (0..free.len()).filter(is_nothing).filter_map(natural).for_each(|(at, scale)| scales.raise(at, scale));
        }
        let method = LeastSquares {
            scales,
            weights: Weights::Uniform,
            bounding,
            max_steps,
            precision: 1.0,
            ..LeastSquares::new(&moving)
        };
        let pattern = Pattern::dense(free.len(), free.len());
        let mut reduced = Reduced { sample: self, linear, free, penalty, pattern, bounds, lowest: start, floor: 0.0 };
        method.minimize(&mut reduced, &mut moving);
        Some(reduced.lowest)
    }

    /// Goes downhill for about so many steps, without moving those that are `held`. The point keeps all constraints.
    pub fn improve(&mut self, x: Vec<f64>, held: &[usize], is_projected: bool, steps: usize) -> Option<Point> {
        let movable: Vec<_> = self.all().into_iter().filter(|at| !held.contains(at)).collect();
        let (linear, free): (Vec<_>, Vec<_>) = movable.iter().partition(|at| is_projected && self.linear.contains(at));
        let mut point = self.descend(x, [&linear, &free], 0.0, steps)?;
        if point.x.iter().zip(self.parameters).any(|(&value, own)| !own.bounds.contains(value)) {
            let inside = point.x.iter().zip(self.parameters).map(|(&value, own)| own.bounds.nearest(value));
            let is_loose = |at: &&usize| self.parameters[**at].bounds == Bounds::ALL && linear.contains(at);
            let (linear, free): (Vec<_>, Vec<_>) = movable.iter().partition(is_loose);
            point = self.descend(inside.collect(), [&linear, &free], 0.0, steps)?;
        }
        if self.excess(&point.x) > 0.0 {
            for penalty in PENALTIES {
                point = self.descend(point.x, [&[], &movable], penalty, steps)?;
            }
        }
        Some(point)
    }

    /// By which part of its terms the worst constraint is broken.
    pub fn excess(&mut self, x: &[f64]) -> f64 {
        let mut worst = 0.0_f64;
        self.model.breaches(x, &self.rows, &mut |_, line| worst = worst.max(line[x.len()]));
        worst
    }

    pub fn stance(&mut self, x: Vec<f64>, held: &[usize], penalty: f64) -> Option<Stance> {
        let (triangle, is_constrained) = self.pass(&x, &self.all(), penalty)?;
        let (last, [of_values, of_derivatives]) = (x.len(), self.model.precision());
        let length = triangle.length(last);
        let noise = of_values * (self.size() + (0..last).map(|at| x[at].abs() * triangle.length(at)).sum::<f64>());
        let is_pressed = |&at: &usize| {
            let Bounds { low, high } = self.parameters[at].bounds;
            let bound = if triangle.product(at, last) > 0.0 { low } else { high };
            x[at] == bound
                || (x[at] - bound).abs() * triangle.length(at) < FIT_NEAR * length && triangle.length(at) > 0.0
        };
        let free: Vec<_> = (0..last).filter(|at| !held.contains(at) && !is_pressed(at)).collect();
        let (step, offset, _) = triangle.cancel(&free, last, COLLINEAR.max(of_derivatives));
        Some(Stance { point: Point { x, rss: length * length }, triangle, free, step, offset, noise, is_constrained })
    }

    /// Whether the step is within this part of the standard errors.
    pub fn is_within(&self, stance: &Stance, part: f64) -> bool {
        stance.offset <= part * self.variance(stance.point.rss).sqrt() + stance.noise
    }

    /// Gauss-Newton steps, which go on where the sum no longer shows their gain.
    fn polish(&mut self, x: Vec<f64>, held: &[usize]) -> Option<Stance> {
        let penalty = PENALTIES[PENALTIES.len() - 1];
        let mut stance = self.stance(x, held, penalty)?;
        for _ in 0..MAX_POLISHING_STEPS {
            if stance.offset <= FIT_SETTLED * self.variance(stance.point.rss).sqrt() {
                break;
            }
            let mut x = stance.point.x.clone();
            for (&at, step) in stance.free.iter().zip(&stance.step) {
                x[at] = self.parameters[at].bounds.nearest(x[at] + step);
            }
            let (length, noise) = (stance.point.rss.sqrt(), stance.noise);
            let is_better = |next: &Stance| match next.point.rss.sqrt() - length {
                rise if rise < -noise => true,
                rise => rise <= noise && next.offset < stance.offset,
            };
            let Some(next) = self.stance(x, held, penalty).filter(is_better) else { break };
            stance = next;
        }
        Some(stance)
    }

    /// Goes on to the minimum, or for as long as there is progress.
    pub fn settle(&mut self, x: Vec<f64>, held: &[usize]) -> Option<Stance> {
        let mut stance = self.polish(x, held)?;
        let mut failures = 0;
        for round in 0..MAX_DESCENTS {
            if self.is_within(&stance, FIT_ACCEPTED) || failures == 2 {
                break;
            }
            let lower = self.improve(stance.point.x.clone(), held, round % 2 == 0, STEPS_PER_DESCENT);
            let lower = lower.and_then(|lower| self.polish(lower.x, held));
            let lower = lower.filter(|lower| lower.point.rss < stance.point.rss);
            let gain = lower.as_ref().map_or(0.0, |lower| (stance.point.rss - lower.point.rss).sqrt());
            failures = if gain > FIT_ACCEPTED * self.variance(stance.point.rss).sqrt() { 0 } else { failures + 1 };
            stance = lower.unwrap_or(stance);
        }
        Some(stance)
    }
}

/// The square problem. What no step can cancel is left out of its residuals, so they vanish at a minimum.
struct Reduced<'s, 'r> {
    sample: &'s mut Sample<'r>,
    linear: &'s [usize],
    free: &'s [usize],
    penalty: f64,
    pattern: Pattern,
    bounds: Vec<Bounds>,
    /// Each point that is linearized is the lowest so far.
    lowest: Point,
    /// The part of its sum that is left out.
    floor: f64,
}

impl Problem for Reduced<'_, '_> {
    fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn residuals(&mut self, moving: &[f64], out: &mut [f64]) -> bool {
        let mut x = self.lowest.x.clone();
        self.free.iter().zip(moving).for_each(|(&at, &value)| x[at] = value);
        let point = self.sample.project(x, self.linear, self.penalty);
        let Some(point) = point.filter(|point| point.rss < self.lowest.rss) else { return false };
        out.fill(0.0);
        out[0] = (point.rss - self.floor).max(0.0).sqrt();
        self.lowest = point;
        true
    }

    fn linearize(&mut self, _: &[f64], out: &mut Linearization) -> bool {
        let by = [self.linear, self.free].concat();
        let Some((triangle, _)) = self.sample.pass(&self.lowest.x, &by, self.penalty) else { return false };
        let rows = self.linear.len()..by.len();
        out.clear();
        out.residuals.extend(rows.clone().map(|row| triangle.at(row, by.len())));
        rows.clone().for_each(|row| out.jacobian.extend(rows.clone().map(|column| triangle.at(row, column))));
        let noise = self.sample.model.precision()[0] * self.sample.size();
        out.sizes.resize(rows.len(), FIT_NEAR * self.lowest.rss.sqrt() + noise);
        self.floor = self.lowest.rss - norm(&out.residuals).powi(2);
        true
    }

    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn is_interrupted(&self) -> bool {
        self.sample.model.is_interrupted()
    }
}
