//! The bounds on the unknowns of a block.

use super::step::RunningStep;
use super::{Opaque, Workplace};
use crate::Result;
use crate::program::BlockSolve;
use solver::Ball;
use solver::system::Points;

/// The relative error that a value may keep which rests on states, since those have only floats. It is also the least
/// that an optimum among them is taken to have.
pub(super) const STATE_ERROR: f64 = 1e-10;

impl BlockSolve {
    /// Whether its unknowns follow from its equations alone.
    pub(super) fn follows_from_equations(&self) -> bool {
        self.objective.is_none() && self.boxes.is_empty() && self.solver.system().integers.is_empty()
    }

    /// Whether long numbers can improve on them.
    pub(super) fn can_be_refined(&self) -> bool {
        self.follows_from_equations() && !self.has_states()
    }

    pub(super) fn has_states(&self) -> bool {
        self.solver.system().prior.is_some()
    }
}

impl<V: Opaque> RunningStep<'_, V> {
    /// The bound on each of the block's values.
    pub(super) fn errors(&self, block: &BlockSolve, work: &mut Workplace<V>) -> Result<Vec<f64>> {
        self.registers.gather_balls(self.body, &block.values, self.step.writes.start, &mut work.buffers.balls)?;
        Ok(work.buffers.balls.iter().map(|ball| ball.radius).collect())
    }

    /// Leaves the `points` in the buffers as candidates, each with all its digits. `solved` has their radii, if the
    /// solver gave any.
    pub(super) fn propose(
        &self,
        block: &BlockSolve,
        points: &[Vec<f64>],
        solved: Option<&Points>,
        work: &mut Workplace<V>,
    ) -> Result<()> {
        self.registers.gather_balls(self.body, &block.values, self.step.writes.start, &mut work.buffers.balls)?;
        work.buffers.roots.clear();
        for point in points {
            let mut balls: Vec<Ball> = point.iter().map(|value| Ball::typed(value + 0.0)).collect();
            let radii = radii(solved, point);
            if block.can_be_refined() {
                balls.iter_mut().zip(radii).for_each(|(ball, &radius)| ball.radius = radius);
                self.with_knowns(&block.values, work, |knowns, _| block.solver.sharpen(&mut balls, knowns));
            } else if block.has_states() {
                let radius = |at: usize, value: f64| radii.get(at).copied().unwrap_or(STATE_ERROR * value.abs());
                (0..).zip(&mut balls).for_each(|(at, ball)| ball.radius = ball.radius.max(radius(at, ball.value)));
            } else {
                // What rests on a program counts as exact, and no program can show that noise is not zero.
                let noise = balls
                    .iter_mut()
                    .zip(radii)
                    .filter(|(ball, radius)| radius.is_finite() && ball.value.abs() <= **radius);
                noise.for_each(|(ball, _)| *ball = Ball::exact(0.0));
            }
            work.buffers.roots.extend(balls);
        }
        Ok(())
    }
}

/// Those that the solver gave a point, if any.
pub(super) fn radii<'s>(solved: Option<&'s Points>, point: &[f64]) -> &'s [f64] {
    let mut bounded = solved.into_iter().flat_map(|solved| solved.points.iter().zip(&solved.radii));
    bounded.find(|(own, _)| *own == point).map_or(&[], |(_, radii)| radii)
}

/// Gives the `fixed` values of an optimum their `errors`. No longer numbers can show that what is within those is not zero.
pub(super) fn blur(balls: &mut [Ball], errors: &[f64], fixed: &[bool]) {
    for ((ball, &error), _) in balls.iter_mut().zip(errors).zip(fixed).filter(|(_, is_fixed)| **is_fixed) {
        ball.radius = ball.radius.max(error);
        if !ball.is_clear_of_zero() {
            *ball = Ball::exact(0.0);
        }
    }
}
