//! The global error of a run, from a second one at a coarser tolerance.
//!
//! A tolerance bounds the error of one step, and errors add up and grow. Both runs suffer that alike, so the finer errs by
//! a small part of their difference. A difference can vanish by chance, so a part of the one before counts too.

use super::Course;
use crate::Ball;
use crate::tolerances::{COARSER, EARLIER_GAP, FINEST_TOLERANCE, INEXACT, LOST_TRACK, SMALL_BESIDE_PEAK, SPARE_DIGITS};

/// No step is longer than this part of a run, in the fine one and in the coarse one.
const LONGEST_STEPS: [f64; 2] = [1.0 / 17.3, 1.0 / 10.7];

/// The tolerance of the finer of two runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fineness(f64);

impl Fineness {
    /// One that usually gives this many right digits, with some to spare.
    pub fn for_digits(digits: u32) -> Self {
        Self::of(0.1_f64.powi(digits as i32) * SPARE_DIGITS)
    }

    pub fn of(tolerance: f64) -> Self {
        Self(tolerance.max(FINEST_TOLERANCE))
    }

    /// One that should make errors this many times smaller, unless there is no finer one.
    pub fn refined(self, factor: f64) -> Option<Self> {
        (self.0 > FINEST_TOLERANCE).then(|| Self::of(self.0 / (COARSER * factor.max(1.0))))
    }

    /// Those of the fine run and of the coarse one.
    pub fn courses(self, start: f64, end: f64) -> [Course; 2] {
        [(1.0, LONGEST_STEPS[0]), (COARSER, LONGEST_STEPS[1])].map(|(factor, part)| Course {
            tolerance: factor * self.0,
            end,
            longest_step: part * (end - start),
        })
    }
}

/// One value, as two runs have had it at a series of times.
#[derive(Clone, Copy, Debug, Default)]
pub struct Agreement {
    /// The last value, and its size and error with those of the one before.
    value: f64,
    size: f64,
    error: f64,
    gap: f64,
    peak: f64,
    /// Whether it has ever had right digits. One that should be 0, and is only rounding, never has.
    was_sure: bool,
}

impl Agreement {
    /// Takes the values of the fine run and of the coarse one at the next time.
    pub fn compare(&mut self, Ball { value: fine, radius }: Ball, coarse: f64, fineness: Fineness) {
        if !fine.is_finite() {
            *self = Self { value: fine, peak: self.peak, was_sure: self.was_sure, ..Self::default() };
            return;
        }
        let gap = if coarse.is_finite() { (fine - coarse).abs() } else { f64::INFINITY };
        let (before, size) = (self.value.abs(), fine.abs().max(self.value.abs()));
        // A gap as large as the value comes from a jump that the runs put on either side of that time.
        let earlier = if self.gap < LOST_TRACK * before { self.gap * (fine.abs() / before).min(1.0) } else { 0.0 };
        let rounding = (fineness.0 * fine.abs()).max(INEXACT / 100.0 * size).max(radius);
        let error = (gap / 2.0).max(EARLIER_GAP * earlier).max(rounding);
        let was_sure = self.was_sure || error < SMALL_BESIDE_PEAK * fine.abs() || error.is_infinite();
        *self = Self { value: fine, size, error, gap, peak: self.peak.max(fine.abs()), was_sure };
    }

    /// The value, with an estimate of its error that is meant to be safe.
    pub fn ball(&self) -> Ball {
        Ball { value: self.value, radius: self.error }
    }

    /// Whether the value, with its error, is next to nothing beside what it has been.
    pub fn is_negligible(&self) -> bool {
        !self.was_sure || self.value.abs() + self.error <= SMALL_BESIDE_PEAK * self.peak
    }

    /// How many times too large the error is for this many digits. Near a zero, they are those of the values around it.
    pub fn shortfall(&self, digits: u32) -> f64 {
        let size = self.size.max(SMALL_BESIDE_PEAK * self.peak);
        if self.was_sure && self.error > 0.0 { 2.0 * self.error / (size * 0.1_f64.powi(digits as i32)) } else { 0.0 }
    }

    /// Whether the runs have nothing in common any more.
    pub fn is_lost(&self) -> bool {
        self.was_sure && self.error > LOST_TRACK * self.peak
    }
}
