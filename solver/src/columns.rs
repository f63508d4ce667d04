//! The values of a plan at many points.

use expr::{Ball, BallVector};

use crate::VarId;

/// A column for each of the caller's numbered values. One with a single ball has that at all points.
#[derive(Debug, Default)]
pub struct Columns {
    columns: Vec<Vec<Ball>>,
    /// For each point, whether every step so far has been beyond doubt. The other points have no values.
    pub is_sure: Vec<bool>,
}

impl Columns {
    /// Makes all columns empty, and all points sure.
    pub fn reset(&mut self, values: usize, points: usize) {
        self.columns.resize_with(values, Vec::new);
        self.columns.iter_mut().for_each(Vec::clear);
        self.is_sure.clear();
        self.is_sure.resize(points, true);
    }

    #[inline]
    pub fn column(&mut self, value: VarId) -> &mut Vec<Ball> {
        &mut self.columns[value.index()]
    }

    /// A point past the end of a column has its last ball.
    #[inline]
    pub fn get(&self, value: VarId, point: usize) -> Ball {
        let column = &self.columns[value.index()];
        column.get(point).or(column.last()).copied().unwrap_or(Ball::UNDEFINED)
    }

    /// The balls from a point on.
    #[inline(always)]
    pub(crate) fn vector(&self, value: VarId, first: usize) -> BallVector {
        match self.columns[value.index()].get(first..first + BallVector::LANES) {
            Some(balls) => BallVector::from_fn(|lane| balls[lane]),
            None => BallVector::from_fn(|lane| self.get(value, first + lane)),
        }
    }

    pub(crate) fn varies(&self, value: VarId) -> bool {
        self.columns[value.index()].len() > 1
    }
}
