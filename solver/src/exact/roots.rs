//! Rational roots of nonlinear equations: refined to many digits, read off a continued fraction, and then proved by
//! exact evaluation.
//!
//! The refinement is a chord iteration apart from [`newton`](crate::nonlinear::newton): its point has up to 2,048 bits
//! and its residuals lie below the range of `f64`, so it shares no vector, norm or test of convergence with that one.

use expr::Rationals;
use expr::rational::{bits, magnitude, power_of_two};
use nalgebra::DMatrix;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Law, Values};
use crate::linear::pseudo_inverse;
use crate::{BigRational, Interrupt, Scratch};

/// The most unknowns that are refined together.
const MOST_UNKNOWNS: usize = 30;
/// The most bits to which a root is refined.
const MOST_BITS: u64 = 2048;
/// The bits that a step with a Jacobian in `f64` is expected to gain, at the least.
const GAIN: u64 = 12;

/// The unknowns of `laws` that have a rational value near the approximate one, at which they are locally unique.
pub(super) fn solve(
    laws: &[&Law],
    values: &mut Values,
    approximate: &[f64],
    unknowns: usize,
    interrupt: &Interrupt,
) -> Vec<(usize, BigRational)> {
    let open = open_in(laws, values, unknowns);
    let Some(start) = open.iter().map(|&at| BigRational::from_float(*approximate.get(at)?)).collect::<Option<Vec<_>>>()
    else {
        return Vec::new();
    };
    let mut roots = RationalRoots { laws: laws.to_vec(), open, values, approximate, interrupt };
    let found = if roots.open.len() > MOST_UNKNOWNS || interrupt.is_raised() { Vec::new() } else { roots.find(start) };
    roots.open.iter().for_each(|&at| roots.values[at] = None);
    found
}

/// The unknowns of `laws` that have no value.
pub(super) fn open_in(laws: &[&Law], values: &Values, unknowns: usize) -> Vec<usize> {
    let operands = laws.iter().flat_map(|law| law.operands).map(|id| id.index());
    let mut open: Vec<usize> = operands.filter(|&at| at < unknowns && values[at].is_none()).collect();
    open.sort_unstable();
    open.dedup();
    open
}

struct RationalRoots<'a> {
    laws: Vec<&'a Law<'a>>,
    open: Vec<usize>,
    /// Holds trial values for the open unknowns.
    values: &'a mut Values,
    approximate: &'a [f64],
    interrupt: &'a Interrupt,
}

impl RationalRoots<'_> {
    fn find(&mut self, mut point: Vec<BigRational>) -> Vec<(usize, BigRational)> {
        self.place(point.iter().cloned().map(Some));
        let mut best = self.recognize(&point, 30);
        self.place(point.iter().cloned().map(Some));
        self.laws.retain(|law| law.residual(self.values, Rationals::Bits(64)).is_some());
        // A rational root is seldom longer than the numbers that it comes from, all together.
        let length: u64 = self.laws.iter().map(|law| law.length(self.values, &self.open)).sum();
        let most = (128 + 4 * length).min(MOST_BITS);
        let mut kept = 128;
        while best.len() < self.open.len() && self.refine(&mut point, kept + 64).is_some() {
            best = std::cmp::max_by_key(best, self.recognize(&point, kept), Vec::len);
            if kept >= most {
                break;
            }
            kept = (4 * kept).min(most);
        }
        best
    }

    fn place(&mut self, point: impl Iterator<Item = Option<BigRational>>) {
        self.open.iter().zip(point).for_each(|(&at, value)| self.values[at] = value);
    }

    /// The pseudo-inverse of the Jacobian at the trial values, and whether that determines each open unknown.
    fn linearize(&self, laws: &[&Law]) -> Option<(DMatrix<f64>, Vec<bool>)> {
        (!laws.is_empty()).then_some(())?;
        let mut jacobian = DMatrix::zeros(laws.len(), self.open.len());
        let scratch = &mut Scratch::default();
        for (row, law) in laws.iter().enumerate() {
            let float = |at: usize| self.values.get(at)?.as_ref()?.to_f64();
            let operands: Vec<f64> = law.operands.iter().map(|id| float(id.index()).unwrap_or(f64::NAN)).collect();
            let mut derivatives = vec![0.0; operands.len()];
            law.sides.gradient(&operands, scratch, &mut derivatives);
            for (id, derivative) in law.operands.iter().zip(derivatives) {
                self.open.binary_search(&id.index()).iter().for_each(|&column| jacobian[(row, column)] = derivative);
            }
        }
        jacobian.as_slice().iter().all(|derivative| derivative.is_finite()).then_some(())?;
        let unit = |size: f64| if size.is_normal() { size } else { 1.0 };
        let columns: Vec<f64> = self.open.iter().map(|&at| unit(self.approximate[at].abs())).collect();
        let widest = |row: usize| {
            (0..columns.len()).fold(0.0, |size, at| f64::max(size, (jacobian[(row, at)] * columns[at]).abs()))
        };
        let rows: Vec<f64> = (0..laws.len()).map(|row| unit(widest(row))).collect();
        let scaled = DMatrix::from_fn(rows.len(), columns.len(), |i, j| jacobian[(i, j)] * columns[j] / rows[i]);
        let inverse = pseudo_inverse(scaled.clone())?;
        let is_determined =
            |at: usize| (0..rows.len()).map(|row| inverse[(at, row)] * scaled[(row, at)]).sum::<f64>() > 1.0 - 1e-6;
        let determined = (0..columns.len()).map(is_determined).collect();
        Some((DMatrix::from_fn(columns.len(), rows.len(), |j, i| inverse[(j, i)] * columns[j] / rows[i]), determined))
    }

    /// Newton's method with residuals to `kept` bits and a fixed Jacobian.
    fn refine(&mut self, point: &mut [BigRational], kept: u64) -> Option<()> {
        self.place(point.iter().cloned().map(Some));
        let (inverse, _) = self.linearize(&self.laws)?;
        let precision = Rationals::Bits(kept + 64);
        for _ in 0..kept / GAIN {
            (!self.interrupt.is_raised()).then_some(())?;
            let residuals: Vec<_> =
                self.laws.iter().map(|law| law.residual(self.values, precision)).collect::<Option<_>>()?;
            let mut is_done = true;
            for (at, value) in point.iter_mut().enumerate() {
                let mut change = BigRational::zero();
                for (row, residual) in residuals.iter().enumerate() {
                    change += BigRational::from_float(inverse[(at, row)])? * residual;
                }
                is_done &= change.is_zero() || magnitude(&change) < self.size(at) - kept as i64;
                *value = precision.round(&*value - change)?;
            }
            self.place(point.iter().cloned().map(Some));
            if is_done {
                return Some(());
            }
        }
        None
    }

    /// The binary logarithm of an open unknown.
    fn size(&self, place: usize) -> i64 {
        let size = self.approximate[self.open[place]].abs();
        if size > 0.0 { size.log2() as i64 } else { 0 }
    }

    /// What can be proved of the simplest fractions that agree with `point` to `kept` bits.
    fn recognize(&mut self, point: &[BigRational], kept: u64) -> Vec<(usize, BigRational)> {
        let candidates = point.iter().enumerate().map(|(place, value)| {
            let candidate = simplest(value, &power_of_two(self.size(place) - kept as i64));
            let (float, wanted) = (candidate.to_f64()?, self.approximate[self.open[place]]);
            let is_near = (float - wanted).abs() <= 1e-6 * wanted.abs()
                || (float * wanted == 0.0 && (float - wanted).abs() < 1e-12);
            is_near.then_some(candidate)
        });
        let candidates: Vec<_> = candidates.collect();
        self.place(candidates.iter().cloned());
        let mut laws = self.laws.clone();
        laws.retain(|law| law.residual(self.values, Rationals::Exact).is_some_and(|residual| residual.is_zero()));
        if let ([Some(root)], &[unknown]) = (&candidates[..], &self.open[..]) {
            // A multiple root is unique too. One is not if the equation also holds right beside it.
            let gap = power_of_two(self.size(0) - 100);
            let is_alone = [root + &gap, root - &gap].into_iter().all(|beside| {
                self.values[unknown] = Some(beside);
                laws.iter()
                    .any(|law| !law.residual(self.values, Rationals::Exact).is_some_and(|residual| residual.is_zero()))
            });
            return if is_alone { vec![(unknown, root.clone())] } else { Vec::new() };
        }
        // Only equations that have full rank in all of their unknowns prove anything.
        while let Some((_, determined)) = self.linearize(&laws) {
            let count = laws.len();
            let is_determined = |at: usize| self.open.binary_search(&at).ok().is_none_or(|place| determined[place]);
            laws.retain(|law| law.operands.iter().all(|id| is_determined(id.index())));
            if laws.len() == count {
                let proved = self.open.iter().zip(candidates).filter(|(at, _)| is_determined(**at));
                return proved.filter_map(|(&at, candidate)| Some((at, candidate?))).collect();
            }
        }
        Vec::new()
    }
}

impl Law<'_> {
    /// The bits of its constants and of its operands, but for the `open` ones.
    fn length(&self, values: &Values, open: &[usize]) -> u64 {
        let nodes = self.sides.lhs().nodes().iter().chain(self.sides.rhs().nodes());
        let length = nodes.map(|node| match node {
            crate::Node::Const(constant) => bits(&constant.exact()),
            crate::Node::Var(var) if self.operands.get(var.index()).is_some_and(|id| !open.contains(&id.index())) => {
                self.value(*var, values).map_or(0, bits)
            }
            _ => 0,
        });
        length.sum()
    }
}

/// The first convergent of the continued fraction of `value` that lies within `margin` of it.
pub(super) fn simplest(value: &BigRational, margin: &BigRational) -> BigRational {
    if value.abs() <= *margin {
        return BigRational::zero();
    }
    let (zero, one) = BigRational::new_raw(Zero::zero(), One::one()).into_raw();
    let (mut above, mut below) = value.abs().into_raw();
    let (mut older, mut last) = ((zero.clone(), one.clone()), (one, zero));
    // The error of a convergent is the remainder over the product of the denominators.
    let limit = (value.denom() * margin.numer(), margin.denom());
    loop {
        let (quotient, remainder) = (&above / &below, &above % &below);
        let next = (&quotient * &last.0 + older.0, &quotient * &last.1 + older.1);
        if &remainder * limit.1 <= &next.1 * &limit.0 {
            return BigRational::new_raw(if value.is_negative() { -next.0 } else { next.0 }, next.1);
        }
        (above, below, older, last) = (below, remainder, last, next);
    }
}
