//! Elementary functions: an argument is reduced, and then a Taylor series is summed in balls, with a bound on its tail.

use std::cell::RefCell;
use std::cmp::Ordering;

use super::operations::unbounded;
use super::{Long, Longs};

const GUARD_BITS: u32 = 16;
/// The exponential of a number with more bits before the point is out of range.
const LARGEST_LOGARITHM: f64 = 38.0;
/// An angle with more bits before the point is beyond every float.
const LARGEST_ANGLE: f64 = 1100.0;

thread_local! {
    /// The most precise value so far.
    static PI: RefCell<Long> = const { RefCell::new(Long::UNKNOWN) };
}

impl Longs {
    /// The sum of terms of which the `k`-th is the one before it times `factor` and times the fraction `ratio(k)`.
    /// Each must be at most half of the one before it, so that the tail is less than the last.
    fn series(self, first: Long, factor: &Long, ratio: impl Fn(i64) -> (i64, i64)) -> Long {
        let (factor, mut term) = (self.rounded(factor), self.rounded(&first));
        let (least, mut sum) = (term.log_bound() - f64::from(self.bits), term.clone());
        for k in 1.. {
            let (before, (above, below)) = (term.log_bound(), ratio(k));
            term = self.product(&term, &factor);
            if above != 1 {
                term = self.product(&term, &Long::whole(above));
            }
            term = self.rounded(&self.quotient(&term, &Long::whole(below)));
            sum = self.sum(&sum, &term);
            match term.log_bound() {
                bound if bound <= least => return self.widened(sum, least),
                bound if bound <= before - 1.0 => {}
                _ => break,
            }
        }
        Long::UNKNOWN
    }

    /// The inverse tangent of a small number, or else its inverse hyperbolic tangent.
    fn small_arc(self, z: &Long, is_circular: bool) -> Long {
        let square = self.product(z, z);
        self.series(z.clone(), &if is_circular { square.negated() } else { square }, |k| (2 * k - 1, 2 * k + 1))
    }

    /// By Machin's formula.
    pub(super) fn half_turn(self) -> Long {
        if PI.with_borrow(Long::accuracy) < f64::from(self.bits) {
            let fine = self.finer(4 * GUARD_BITS);
            let [a, b] = [5, 239].map(|n| fine.small_arc(&fine.quotient(&Long::whole(1), &Long::whole(n)), true));
            PI.set(fine.difference(&a.shifted(4), &b.shifted(2)));
        }
        PI.with_borrow(|pi| self.rounded(pi))
    }

    /// The argument is halved until it is small, and the result is squared as often.
    pub fn exp(self, x: &Long) -> Long {
        if !x.is_bounded() || x.is_zero() {
            return unbounded(x, x).unwrap_or(Long::whole(1));
        } else if x.log_bound() > LARGEST_LOGARITHM {
            let is_tiny = x.sign() == Some(Ordering::Less);
            return if is_tiny { Long::around_zero(-(LARGEST_LOGARITHM - 2.0).exp2()) } else { Long::UNKNOWN };
        }
        let halvings = (x.log_bound() + f64::from(self.bits.isqrt())).max(0.0) as u32;
        let fine = self.finer(halvings + GUARD_BITS);
        let small = fine.series(Long::whole(1), &x.clone().shifted(-i64::from(halvings)), |k| (1, k));
        self.rounded(&(0..halvings).fold(small, |power, _| fine.product(&power, &power)))
    }

    /// A float is corrected by the logarithm of what it leaves over.
    pub fn ln(self, x: &Long) -> Long {
        match x.sign() {
            None => return unbounded(x, x).unwrap_or(Long::UNKNOWN),
            Some(Ordering::Less | Ordering::Equal) => return Long::UNDEFINED,
            Some(Ordering::Greater) => {}
        }
        let rough = match x.nearest() {
            float if float.is_normal() => float.ln(),
            _ => x.log_size() * std::f64::consts::LN_2,
        };
        let (fine, rough) = (self.finer(GUARD_BITS), Long::float(rough));
        let power = fine.exp(&rough);
        let z = fine.quotient(&fine.difference(x, &power), &fine.sum(x, &power));
        self.sum(&rough, &fine.small_arc(&z, false).shifted(1))
    }

    /// The sine of an angle that is this many right angles larger than `x`.
    fn wave(self, x: &Long, ahead: u8) -> Long {
        if !x.is_bounded() || x.log_bound() > LARGEST_ANGLE {
            return unbounded(x, x).unwrap_or(Long::UNKNOWN);
        } else if x.radius > -3.0 {
            return Long::around_zero(0.0);
        }
        let (wide, fine) = (self.finer(x.log_bound().max(0.0) as u32 + GUARD_BITS), self.finer(GUARD_BITS));
        let right_angle = wide.half_turn().shifted(-1);
        let count = wide.nearest_whole(&wide.quotient(x, &right_angle));
        let rest = wide.difference(x, &wide.product(&count, &right_angle));
        let factor = fine.product(&rest, &rest).negated();
        let count = count.numerator << count.exponent;
        let quadrant = u8::from(count.bit(0)) + 2 * u8::from(count.bit(1)) + ahead;
        let size = match quadrant % 2 {
            0 => fine.series(rest, &factor, |k| (1, 2 * k * (2 * k + 1))),
            _ => fine.series(Long::whole(1), &factor, |k| (1, 2 * k * (2 * k - 1))),
        };
        self.rounded(&if quadrant % 4 < 2 { size } else { size.negated() })
    }

    pub fn sin(self, x: &Long) -> Long {
        self.wave(x, 0)
    }

    pub fn cos(self, x: &Long) -> Long {
        self.wave(x, 1)
    }

    /// By a series whose terms have one sign. They grow at first, and then shrink ever faster.
    pub(crate) fn erf(self, x: &Long) -> Long {
        let (fine, size) = (self.finer(GUARD_BITS), x.log_bound().exp2());
        let square = fine.rounded(&fine.product(x, x));
        let bell = fine.exp(&square.clone().negated());
        if size * size > f64::from(self.bits) {
            return x.sign().map_or(Long::UNKNOWN, |sign| {
                self.widened(Long::whole(sign as i64), bell.log_bound().max(-f64::from(self.bits)))
            });
        }
        let (growing, factor) = ((2.0 * size * size) as i64 + 1, square.shifted(1));
        let (mut term, mut sum) = (x.clone(), Long::ZERO);
        for k in 1..=growing {
            sum = fine.sum(&sum, &term);
            term = fine.quotient(&fine.product(&term, &factor), &Long::whole(2 * k + 1));
        }
        let sum = fine.sum(&sum, &fine.series(term, &factor, |k| (1, 2 * (growing + k) + 1)));
        self.quotient(&fine.product(&sum, &bell).shifted(1), &fine.sqrt(&fine.half_turn()))
    }

    /// The point is turned back by the angle that floats give, which leaves a small one.
    pub fn atan2(self, height: &Long, width: &Long) -> Long {
        match (height.sign(), width.sign()) {
            _ if let Some(result) = unbounded(height, width) => return result,
            (Some(Ordering::Equal), Some(sign)) => return if sign.is_lt() { self.half_turn() } else { Long::ZERO },
            (Some(Ordering::Less | Ordering::Greater), _) | (_, Some(Ordering::Greater)) => {}
            _ => return Long::UNKNOWN,
        }
        let scale = -(height.log_size().max(width.log_size()) as i64);
        let [y, x] = [height, width].map(|side| side.clone().shifted(scale).nearest());
        let rough = y.abs().atan2(x) * if height.sign() == Some(Ordering::Less) { -1.0 } else { 1.0 };
        let (fine, rough) = (self.finer(GUARD_BITS), Long::float(rough));
        let (sine, cosine) = (fine.sin(&rough), fine.cos(&rough));
        let across = fine.difference(&fine.product(height, &cosine), &fine.product(width, &sine));
        let along = fine.sum(&fine.product(width, &cosine), &fine.product(height, &sine));
        self.sum(&rough, &fine.small_arc(&fine.quotient(&across, &along), true))
    }
}
