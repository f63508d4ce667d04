//! Roots at which floats cannot tell the Jacobian from a singular one, such as traces that only the difference of two
//! balances decides: Newton's method in long numbers, and its interval form (Moore, 1966) as the proof.
//!
//! If every solution `d` of `J d = f(x)`, for all that `J` is on a box around `x`, leaves `x - d` inside that box, then
//! the box has one root and no other.

use expr::{Arithmetic, Ball, Dual, Forward, Long, Longs};

use super::System;
use crate::linear::max_norm;
use crate::tolerances::{INFLATION, LONGEST_LOGARITHMIC_STEP, QUADRATIC_REACH};
use crate::{Binary, Interrupt, VarId};

/// Each step takes a dense elimination.
const MAX_UNKNOWNS: usize = 48;
const MAX_APPROACHES: usize = 48;
/// Quadratic convergence reaches any of the precisions in fewer.
const MAX_CORRECTIONS: usize = 12;
/// A correction within so many of the last bits is rounding.
const LAST_BITS: f64 = 8.0;

/// The values of a system at any precision. Those of its unknowns mean nothing.
pub type LongValues<'a> = dyn FnMut(Longs) -> Vec<Long> + 'a;

impl System {
    pub(crate) fn suits_long_newton(&self) -> bool {
        self.unknowns <= MAX_UNKNOWNS
            && self.equations.len() == self.unknowns
            && self.boxes.is_empty()
            && self.prior.is_none()
            && self.is_smooth()
    }

    /// A box with just one root, which `start` leads to.
    pub(crate) fn long_root(&self, start: &[f64], values: Vec<Long>, longs: Longs) -> Option<Vec<Long>> {
        self.suits_long_newton().then_some(())?;
        let mut newton = LongNewton { system: self, values, longs };
        newton.place(start);
        let root = newton.approach().and_then(|()| newton.enclose());
        // Logarithms never arrive at a zero, nor change a sign.
        root.or_else(|| {
            newton.place(start);
            newton.enclose()
        })
    }

    /// The same in floats, from a precision that sees traces as small as any float.
    pub(super) fn hidden_root(&self, start: &[f64], values: &mut LongValues, stop: &Interrupt) -> Option<Vec<Ball>> {
        let mut precisions = Longs::rising().skip(1).take(2).take_while(|_| !stop.is_raised());
        let root = precisions.find_map(|longs| self.long_root(start, values(longs), longs))?;
        let ball =
            |x: &Long| if x.may_be_zero() { Ball { value: 0.0, radius: x.log_bound().exp2() } } else { x.ball() };
        Some(root.iter().map(ball).collect())
    }
}

struct LongNewton<'a> {
    system: &'a System,
    /// The unknowns, and then the known values.
    values: Vec<Long>,
    longs: Longs,
}

impl LongNewton<'_> {
    fn place(&mut self, point: &[f64]) {
        self.values.iter_mut().zip(point).for_each(|(value, &own)| *value = Long::float(own));
    }

    /// Newton's steps in the logarithms of the sizes, until they are short. In those a trace that is far too large
    /// falls by a steady factor, so a step that repeats the last is taken twice as far each time.
    fn approach(&mut self) -> Option<()> {
        let (longs, mut last, mut stride) = (self.longs, vec![0.0; self.system.unknowns], 1.0);
        for _ in 0..MAX_APPROACHES {
            let share = |(step, x): (Long, &Long)| if x.is_zero() { Long::ZERO } else { longs.quotient(&step, x) };
            let shares: Vec<Long> = self.correction(&self.values)?.into_iter().zip(&self.values).map(share).collect();
            let sizes: Vec<f64> = shares.iter().map(Long::nearest).collect();
            let length = max_norm(&sizes);
            if length <= QUADRATIC_REACH {
                return Some(());
            }
            let is_repeated = max_norm(sizes.iter().zip(&last).map(|(new, old)| new - old)) <= QUADRATIC_REACH * length;
            stride = if is_repeated { 2.0 * stride } else { (LONGEST_LOGARITHMIC_STEP / length).min(1.0) };
            for ((x, share), size) in self.values.iter_mut().zip(shares).zip(&sizes) {
                let factor = Long::float(if size.abs() > QUADRATIC_REACH { -stride } else { -stride.min(1.0) });
                let moved = longs.product(x, &longs.exp(&longs.product(&factor, &share).midpoint()));
                (moved.is_zero() || moved.nearest().is_normal()).then_some(())?;
                *x = longs.rounded(&moved).midpoint();
            }
            last = sizes;
        }
        None
    }

    /// Newton's steps until only rounding is left, and then the proof.
    fn enclose(&mut self) -> Option<Vec<Long>> {
        let (longs, count) = (self.longs, self.system.unknowns);
        let floors: Vec<f64> = self.values.iter().map(|x| x.log_size() - f64::from(longs.bits()) + LAST_BITS).collect();
        for _ in 0..MAX_CORRECTIONS {
            let steps = self.correction(&self.values)?;
            if steps.iter().zip(&floors).all(|(step, floor)| step.may_be_zero() || step.log_size() <= *floor) {
                let mut region = self.values.clone();
                for ((x, step), floor) in region.iter_mut().zip(&steps).zip(&floors) {
                    *x = longs.widened(x.clone(), step.log_bound().max(*floor) + INFLATION.log2());
                }
                let steps = self.correction(&region)?;
                let is_inside = steps.iter().zip(&region).all(|(step, x)| step.log_bound() <= x.log_radius());
                region.truncate(count);
                return is_inside.then_some(region);
            }
            for (x, step) in self.values.iter_mut().zip(steps) {
                *x = longs.rounded(&longs.difference(x, &step.midpoint())).midpoint();
            }
        }
        None
    }

    /// All solutions of `J d = f(x)`, with the Jacobian anywhere in `region`. `None` if it may be singular there.
    fn correction(&self, region: &[Long]) -> Option<Vec<Long>> {
        let (count, mut longs) = (self.system.unknowns, self.longs);
        let mut rows = Vec::with_capacity(count);
        for row in &self.system.equations {
            let (sides, place) = ([row.shape.lhs(), row.shape.rhs()], |var: VarId| row.operands[var.index()].index());
            let mut entries = vec![Long::ZERO; count + 1];
            for column in row.operands.iter().map(|id| id.index()).filter(|&column| column < count) {
                let operand = |var: VarId| Dual {
                    value: region[place(var)].clone(),
                    derivative: (place(var) == column).then(|| Long::whole(1)),
                };
                let [left, right] = sides.map(|side| side.evaluate_in(&mut Forward(longs), operand, &mut Vec::new()));
                (left.value.is_bounded() && right.value.is_bounded()).then_some(())?;
                let [left, right] = [left, right].map(|side| side.derivative.unwrap_or(Long::ZERO));
                entries[column] = longs.difference(&left, &right);
            }
            let operand = |var: VarId| self.values[place(var)].clone();
            let [left, right] = sides.map(|side| side.evaluate_in(&mut longs, operand, &mut Vec::new()));
            entries[count] = longs.binary(Binary::Sub, &left, &right);
            entries.iter().all(Long::is_bounded).then_some(())?;
            rows.push(entries);
        }
        eliminate(rows, longs)
    }
}

/// Gaussian elimination in balls, of square rows that end in their right sides.
fn eliminate(mut rows: Vec<Vec<Long>>, longs: Longs) -> Option<Vec<Long>> {
    let count = rows.len();
    for column in 0..count {
        let pivots = (column..count).filter(|&row| !rows[row][column].may_be_zero());
        let pivot = pivots.max_by(|&a, &b| rows[a][column].log_size().total_cmp(&rows[b][column].log_size()))?;
        rows.swap(column, pivot);
        let (above, below) = rows.split_at_mut(column + 1);
        for row in below.iter_mut().filter(|row| !row[column].is_zero()) {
            let factor = longs.quotient(&row[column], &above[column][column]);
            for (entry, own) in row.iter_mut().zip(&above[column]).skip(column + 1).filter(|(_, own)| !own.is_zero()) {
                *entry = longs.difference(entry, &longs.product(&factor, own));
            }
        }
    }
    let mut solution = vec![Long::ZERO; count];
    for (column, row) in rows.iter().enumerate().rev() {
        let terms =
            (column + 1..count).filter(|&at| !row[at].is_zero()).map(|at| longs.product(&row[at], &solution[at]));
        let rest = terms.fold(row[count].clone(), |rest, term| longs.difference(&rest, &term));
        solution[column] = longs.quotient(&rest, &row[column]);
    }
    solution.iter().all(Long::is_bounded).then_some(solution)
}
