//! A solution of a block to any precision, by iterative refinement: the residuals are long, and the corrections come
//! from the factors of the Jacobian in floats.

use expr::{Arithmetic, Ball, Interval, Long, Longs};

use crate::knowns::FLOAT_BITS;
use crate::numeric::shortest_inside;
use crate::random::Random;
use crate::system::{Block, Corrector, Start};
use crate::tolerances::ACCURATE;
use crate::{Binary, Knowns, Remarks, Scratch, Search};

/// Each round gains at most the digits of a float, so no more are gone for than it takes to pass below all floats.
const MOST_BITS: u32 = Longs::PRECISIONS[2];
/// Up to so many equations, an unknown that may be zero is followed to a second precision.
const MOST_FOLLOWED: usize = 500;
/// Residuals are scaled to about this binary exponent, which leaves room for those that are far smaller.
const RESIDUAL_EXPONENT: f64 = 300.0;
/// How many disturbances of the residuals stand for all, and the binary logarithm of the margin on what they do.
const DISTURBANCES: usize = 3;
const MARGIN: f64 = 3.0;
/// An unknown whose bound has shrunk by so many bits from that in floats, and still holds zero, is zero.
const VANISHING_BITS: f64 = 56.0;

struct Refinement<'a> {
    block: &'a Block,
    point: &'a [Ball],
    /// The unknowns, and then the known values.
    values: Vec<Long>,
    longs: Longs,
}

impl Refinement<'_> {
    fn residuals(&self) -> impl Iterator<Item = Long> {
        self.block.system().equations.iter().map(|row| {
            let operands: Vec<Long> = row.operands.iter().map(|id| self.values[id.index()].clone()).collect();
            let [left, right] = row.shape.long_sides(&operands, self.longs, &mut Remarks::default());
            Longs::binary(&mut { self.longs }, Binary::Sub, &left, &right)
        })
    }

    /// Whether the plainest numbers in the balls are a solution. That also places a multiple root.
    fn try_plainest(&mut self) -> bool {
        for (value, ball) in self.values.iter_mut().zip(self.point) {
            let radius = if ball.radius.is_finite() { ball.radius } else { 0.0 };
            *value = self.longs.plainest(shortest_inside(Interval::point(ball.value).widened_by(radius)));
        }
        self.residuals().all(|residual| residual.is_zero())
    }

    fn corrector(&mut self) -> Option<Corrector> {
        self.values.iter_mut().zip(self.point).for_each(|(value, ball)| *value = Long::float(ball.value));
        let values: Vec<f64> = self.values.iter().map(Long::nearest).collect();
        let tolerance = Search::default().tolerance;
        let start = Start { values: &values, errors: &[], guesses: &[], tolerance, more: false, work_limit: 0 };
        self.block.corrector(&start, &values[..self.point.len()], &mut |_, _, _| false, &mut Scratch::default())
    }

    /// The correction for these residuals, each of which is `part` of a row's long one.
    fn correction(
        &self,
        corrector: &mut Corrector,
        residuals: &[Long],
        part: impl FnMut(&Long) -> Long,
    ) -> Option<Vec<Long>> {
        let parts: Vec<Long> = residuals.iter().map(part).collect();
        let largest = parts.iter().map(Long::log_size).fold(f64::NEG_INFINITY, f64::max);
        let shift = if largest.is_finite() { (RESIDUAL_EXPONENT - largest) as i64 } else { 0 };
        let scaled: Vec<f64> = parts.into_iter().map(|part| part.shifted(shift).nearest()).collect();
        let mut change = vec![0.0; self.point.len()];
        corrector
            .solve(&scaled, &mut change)
            .then(|| change.into_iter().map(|own| Long::float(own).shifted(-shift)).collect())
    }

    /// The binary logarithm of how far the errors of the residuals move each unknown.
    fn noise(&self, corrector: &mut Corrector, residuals: &[Long]) -> Option<Vec<f64>> {
        let (mut noise, mut random) = (vec![f64::NEG_INFINITY; self.point.len()], Random::default());
        for _ in 0..DISTURBANCES {
            let disturbance = |residual: &Long| match residual.is_exact() {
                true => Long::ZERO,
                false => Long::float(random.about_one()).shifted(residual.log_radius().ceil() as i64),
            };
            let moves = self.correction(corrector, residuals, disturbance)?;
            noise.iter_mut().zip(moves).for_each(|(noise, moved)| *noise = noise.max(moved.log_size()));
        }
        Some(noise)
    }

    /// For a Jacobian that is too nearly singular for factors in floats.
    fn by_long_newton(&self) -> Option<Vec<Long>> {
        self.point.iter().all(|ball| ball.radius.is_finite()).then_some(())?;
        let start: Vec<f64> = self.point.iter().map(|ball| ball.value).collect();
        let root = self.block.system().long_root(&start, self.values.clone(), self.longs)?;
        root.iter().zip(self.point).all(|(x, ball)| x.ball().overlaps(*ball)).then_some(root)
    }

    /// Corrects until each unknown has `goal` right bits, or the corrections stop shrinking. `None` if they never do.
    fn iterate(&mut self, mut corrector: Corrector, goal: f64) -> Option<Vec<Long>> {
        let (longs, count) = (self.longs, self.point.len());
        let scales: Vec<f64> =
            self.point.iter().map(|ball| (ball.value.abs() + ball.radius + f64::MIN_POSITIVE).log2()).collect();
        let (mut last, mut rounds) = (f64::INFINITY, 0);
        loop {
            // As balls, the unknowns put their own rounding into the bounds of the residuals.
            let ball = |x: &Long| longs.widened(x.midpoint(), x.log_size() - f64::from(longs.bits()));
            self.values[..count].iter_mut().for_each(|x| *x = ball(x));
            let residuals: Vec<Long> = self.residuals().collect();
            residuals.iter().all(Long::is_bounded).then_some(())?;
            let change = self.correction(&mut corrector, &residuals, Long::midpoint)?;
            self.values.iter_mut().zip(&change).for_each(|(x, change)| *x = longs.difference(x, change));
            let size = change
                .iter()
                .zip(&scales)
                .map(|(change, scale)| change.log_size() - scale)
                .fold(f64::NEG_INFINITY, f64::max);
            let has_goal =
                self.values.iter().zip(&change).all(|(x, change)| change.log_size() <= x.log_size() - goal - MARGIN);
            let is_stalled = size > last - 1.0 || size < -f64::from(longs.bits());
            if has_goal || is_stalled {
                let noise = self.noise(&mut corrector, &residuals)?;
                let is_noise = change.iter().zip(&noise).all(|(change, noise)| change.log_size() <= noise + MARGIN);
                (has_goal || is_noise || rounds > 1 || size < -FLOAT_BITS).then_some(())?;
                let bounds = change.iter().zip(noise).map(|(change, noise)| noise.max(change.log_size()) + MARGIN);
                return Some(self.values.drain(..).zip(bounds).map(|(x, bound)| longs.widened(x, bound)).collect());
            }
            (last, rounds) = (size, rounds + 1);
        }
    }
}

impl Block {
    fn refine_to(&self, goal: f64, point: &[Ball], values: Vec<Long>, longs: Longs) -> Option<Vec<Long>> {
        let longs = if longs.bits() > MOST_BITS { Longs::new(MOST_BITS) } else { longs };
        let mut refinement = Refinement { block: self, point, values, longs };
        if point.len() <= MOST_FOLLOWED && refinement.try_plainest() {
            refinement.values.truncate(point.len());
            return Some(refinement.values);
        }
        let corrector = refinement.corrector()?;
        if !corrector.is_singular() {
            return refinement.iterate(corrector, goal).or_else(|| refinement.by_long_newton());
        }
        refinement.by_long_newton().or_else(|| refinement.iterate(corrector, goal))
    }

    /// The solution in the balls of `point`, at the precision of `longs` and of the known `values`. Where it cannot be
    /// refined, as at a multiple root that is no plain number, it keeps those balls.
    pub fn refine(&self, point: &[Ball], values: Vec<Long>, longs: Longs) -> Vec<Long> {
        let refined = self.refine_to(longs.bits().into(), point, values, longs);
        refined.unwrap_or_else(|| point.iter().map(|&ball| ball.into()).collect())
    }

    /// Gives each unknown of a solution that has a bound twelve right digits, as far as refinement can.
    pub fn sharpen(&self, point: &mut [Ball], knowns: &mut Knowns) {
        if is_sharp(point) {
            return;
        }
        let is_small = self.system().equations.len() <= MOST_FOLLOWED;
        let first = point.to_vec();
        for longs in Longs::rising().take(1 + usize::from(is_small)) {
            let Some(refined) = self.refine_to(FLOAT_BITS, &first, (knowns.longs)(longs), longs) else { continue };
            let is_final = !is_small || longs.bits() > Longs::PRECISIONS[0];
            for (ball, x) in point.iter_mut().zip(refined).filter(|(ball, _)| ball.radius.is_finite()) {
                let vanishes = is_final && x.may_be_zero() && x.log_radius() < ball.radius.log2() - VANISHING_BITS;
                let found = if vanishes { Ball::exact(0.0) } else { x.ball() };
                *ball = if found.radius < ball.radius || x.accuracy() >= FLOAT_BITS { found } else { *ball };
            }
            if is_sharp(point) {
                return;
            }
        }
    }
}

/// Whether each unknown that has a bound has twelve right digits.
fn is_sharp(point: &[Ball]) -> bool {
    point.iter().all(|ball| ball.is_within(ACCURATE) || ball.radius.is_infinite())
}
