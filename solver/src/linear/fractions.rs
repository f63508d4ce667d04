//! Linear equations in fractions.

use std::collections::BTreeMap;

use expr::BigRational;
use expr::rational::{bits, modest};
use num_traits::{One, Zero};

use super::Pattern;
use super::elimination::{Elimination, Entry, Field, Pivot};
use crate::Interrupt;

/// Elimination gives up after this much arithmetic: a product of numbers of `n` words counts `n` squared.
const MOST_WORK: u64 = 300_000_000;

#[derive(Debug, Default)]
struct Fractions {
    work: u64,
    interrupt: Interrupt,
}

impl Field for Fractions {
    type Number = BigRational;

    fn is_zero(number: &BigRational) -> bool {
        number.is_zero()
    }

    fn may_be_zero(number: &BigRational) -> bool {
        number.is_zero()
    }

    fn is_firm(&self, number: &BigRational) -> bool {
        !number.is_zero()
    }

    /// Nothing is rounded, so only sparsity matters.
    fn size(_: &BigRational) -> f64 {
        1.0
    }

    fn multiplier(&mut self, _: usize, entry: &BigRational, pivot: &Pivot<BigRational>) -> BigRational {
        entry / &pivot.number
    }

    fn less_product(&mut self, from: &BigRational, a: &BigRational, b: &BigRational) -> BigRational {
        self.work += (8 + (bits(a) + bits(b)) / 64).pow(2);
        modest(from - a * b).unwrap_or_else(|| {
            self.work += MOST_WORK;
            BigRational::zero()
        })
    }

    fn is_spent(&self) -> bool {
        self.work > MOST_WORK || self.interrupt.is_raised()
    }
}

/// The unknowns that are determined by every row being zero, where column `unknowns` holds the constants. `None` if
/// the rows contradict each other, or the numbers grow too large.
pub(crate) fn determined(
    pattern: &Pattern,
    entries: &[BigRational],
    unknowns: usize,
    interrupt: &Interrupt,
) -> Option<Vec<(usize, BigRational)>> {
    let mut elimination = Elimination::<Fractions>::default();
    elimination.arithmetic.interrupt = interrupt.clone();
    elimination.eliminate(pattern, entries, (pattern.height(), unknowns + 1), 1, None);
    let Elimination { arithmetic, rows, pivots, spare, .. } = &mut elimination;
    let mut left_over = spare.iter().flat_map(|&row| &rows[row].entries);
    left_over.all(|entry| entry.column < unknowns || entry.number.is_zero()).then_some(())?;

    // Each unknown with a pivot, as a sum of multiples of the free ones and a constant.
    let mut sums: Vec<Option<BTreeMap<usize, BigRational>>> = vec![None; unknowns + 1];
    for pivot in pivots.iter().rev() {
        let mut sum = BTreeMap::new();
        for Entry { column, number } in &rows[pivot.row].entries {
            let (factor, itself) = (number / &pivot.number, BTreeMap::from([(*column, BigRational::one())]));
            for (&free, weight) in sums[*column].as_ref().unwrap_or(&itself) {
                let total = sum.entry(free).or_default();
                *total = arithmetic.less_product(total, &factor, weight);
            }
            (!arithmetic.is_spent()).then_some(())?;
        }
        sum.retain(|_, weight| !weight.is_zero());
        sums[pivot.column] = Some(sum);
    }
    let constant = |mut sum: BTreeMap<usize, BigRational>| {
        let constant = sum.remove(&unknowns).unwrap_or_default();
        sum.is_empty().then_some(constant)
    };
    let found = sums.into_iter().enumerate().filter_map(|(unknown, sum)| Some((unknown, constant(sum?)?)));
    (!arithmetic.is_spent()).then(|| found.collect())
}
