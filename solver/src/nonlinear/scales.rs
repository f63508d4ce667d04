//! The units in which steps are measured.

use crate::linear::norm;
use crate::tolerances::LEAST_SCALE;

/// The share of a scale that is left after one step, at the least.
const DECAY: f64 = 0.4;

/// The size of each unknown. It follows the unknown down only slowly, so that a zero crossing does not upset it.
#[derive(Clone, Debug)]
pub struct Scales {
    pub(super) current: Vec<f64>,
    floors: Vec<f64>,
}

impl Scales {
    /// The sizes that the unknowns have at `x`, with one for those that are zero.
    pub fn of(x: &[f64]) -> Self {
        let current: Vec<f64> = x.iter().map(|&value| if value.is_normal() { value.abs() } else { 1.0 }).collect();
        Self { floors: current.iter().map(|scale| LEAST_SCALE * scale).collect(), current }
    }

    /// The sizes at `x`, but never less than `floors`. An unknown whose floor is zero is held.
    pub fn at_least(floors: &[f64], x: &[f64]) -> Self {
        let mut scales = Self { current: floors.to_vec(), floors: floors.to_vec() };
        scales.follow(x);
        scales
    }

    /// Keeps the scale of an unknown at `floor` or above.
    pub fn raise(&mut self, unknown: usize, floor: f64) {
        (self.current[unknown], self.floors[unknown]) = (self.current[unknown].max(floor), floor);
    }

    /// Keeps an unknown as it is.
    pub fn hold(&mut self, unknown: usize) {
        self.current[unknown] = 0.0;
    }

    pub(super) fn follow(&mut self, x: &[f64]) {
        for ((scale, value), floor) in self.current.iter_mut().zip(x).zip(&self.floors) {
            if *scale != 0.0 {
                *scale = value.abs().max(DECAY * *scale).max(*floor);
            }
        }
    }

    pub(super) fn norm(&self, vector: &[f64]) -> f64 {
        norm(vector.iter().zip(&self.current).map(|(value, scale)| value / scale))
    }
}
