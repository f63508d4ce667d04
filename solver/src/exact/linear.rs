//! Sparse elimination in fractions.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::{One, Zero};

use super::number::{Precision, bits, modest};
use super::{Law, Values};
use crate::{BigRational, Binary, Node, NodeId, Unary};

/// Elimination gives up after this much arithmetic: a product of numbers of `n` words counts `n` squared.
const MOST_WORK: u64 = 300_000_000;

/// A sum of multiples of unknowns and a constant.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    terms: BTreeMap<usize, BigRational>,
    constant: BigRational,
}

impl Sum {
    /// The left side less the right, if that is linear with rational coefficients in the unknowns that have no value.
    pub fn of(law: &Law, values: &Values, unknowns: usize) -> Option<Self> {
        let mut sum = Self::default();
        for (side, sign) in [(law.sides.lhs(), BigRational::one()), (law.sides.rhs(), -BigRational::one())] {
            let known = Precision::Exact.nodes(side, |var| law.value(var, values));
            // The weight of each node in the sum is handed down from the root.
            let mut weights = vec![BigRational::zero(); known.len()];
            *weights.last_mut()? = sign;
            for (at, node) in side.nodes().iter().enumerate().rev() {
                let weight = modest(std::mem::take(&mut weights[at]))?;
                let of = |id: NodeId| known[id.index()].as_ref();
                match (&known[at], node) {
                    _ if weight.is_zero() => {}
                    (Some(value), _) => sum.constant += weight * value,
                    (_, &Node::Var(var)) => {
                        sum.add_term(Some(law.operands.get(var.index())?.index()).filter(|&at| at < unknowns)?, weight)
                    }
                    (_, &Node::Unary(Unary::Neg, a)) => weights[a.index()] -= weight,
                    (_, &Node::Binary(function @ (Binary::Add | Binary::Sub), a, b)) => {
                        weights[a.index()] += &weight;
                        weights[b.index()] += if function == Binary::Add { weight } else { -weight };
                    }
                    (_, &Node::Binary(Binary::Mul, a, b)) if of(b).is_some() => weights[a.index()] += weight * of(b)?,
                    (_, &Node::Binary(Binary::Mul, a, b)) => weights[b.index()] += weight * of(a)?,
                    (_, &Node::Binary(Binary::Div, a, b)) => {
                        weights[a.index()] += weight / of(b).filter(|b| !b.is_zero())?
                    }
                    (_, &Node::Binary(Binary::Pow, a, b)) if of(b)?.is_one() => weights[a.index()] += weight,
                    (_, &Node::If(condition, a, b)) => {
                        weights[if of(condition)?.is_zero() { b } else { a }.index()] += weight
                    }
                    _ => return None,
                }
            }
        }
        Some(sum)
    }

    /// Drops the term of an unknown.
    pub fn forget(&mut self, unknown: usize) {
        self.terms.remove(&unknown);
    }

    pub fn add_term(&mut self, unknown: usize, weight: BigRational) {
        let total = self.terms.remove(&unknown).map_or_else(|| weight.clone(), |old| old + &weight);
        if !total.is_zero() {
            self.terms.insert(unknown, total);
        }
    }

    /// Puts `value` in the place of `unknown`. `None` if the numbers grow too large.
    fn substitute(&mut self, unknown: usize, value: &Self, work: &mut u64) -> Option<()> {
        let Some(weight) = self.terms.remove(&unknown) else { return Some(()) };
        for (&other, factor) in &value.terms {
            *work += (8 + (bits(&weight) + bits(factor)) / 64).pow(2);
            self.add_term(other, modest(&weight * factor)?);
        }
        self.constant = modest(&self.constant + weight * &value.constant)?;
        (*work <= MOST_WORK).then_some(())
    }
}

/// The unknowns that are determined by all these sums being zero. `None` if they cannot be, or the numbers grow too large.
pub(super) fn eliminate(mut rows: Vec<Sum>, unknowns: usize) -> Option<Vec<(usize, BigRational)>> {
    let mut users = vec![BTreeSet::new(); unknowns];
    for (at, row) in rows.iter().enumerate() {
        row.terms.keys().for_each(|&unknown| _ = users[unknown].insert(at));
    }
    // The shortest row and its least used unknown come first, which keeps the rows sparse.
    let mut queue: BTreeSet<(usize, usize)> = rows.iter().enumerate().map(|(at, row)| (row.terms.len(), at)).collect();
    let (mut solved, mut work) = (Vec::new(), 0);
    while let Some((_, at)) = queue.pop_first() {
        let mut row = std::mem::take(&mut rows[at]);
        row.terms.keys().for_each(|&unknown| _ = users[unknown].remove(&at));
        let Some(pivot) = row.terms.keys().copied().min_by_key(|&unknown| users[unknown].len()) else {
            row.constant.is_zero().then_some(())?;
            continue;
        };
        let divisor = -row.terms.remove(&pivot)?;
        row.terms.values_mut().chain([&mut row.constant]).for_each(|number| *number /= &divisor);
        for user in std::mem::take(&mut users[pivot]) {
            queue.remove(&(rows[user].terms.len(), user));
            rows[user].substitute(pivot, &row, &mut work)?;
            queue.insert((rows[user].terms.len(), user));
            for &unknown in row.terms.keys() {
                _ = if rows[user].terms.contains_key(&unknown) {
                    users[unknown].insert(user)
                } else {
                    users[unknown].remove(&user)
                };
            }
        }
        solved.push((pivot, row));
    }
    let mut values: Vec<Option<Sum>> = vec![None; unknowns];
    for (pivot, mut row) in solved.into_iter().rev() {
        for unknown in row.terms.keys().copied().collect::<Vec<_>>() {
            if let Some(value) = &values[unknown] {
                row.substitute(unknown, value, &mut work)?;
            }
        }
        values[pivot] = Some(row);
    }
    let determined =
        |(unknown, sum): (usize, Option<Sum>)| Some((unknown, sum.filter(|sum| sum.terms.is_empty())?.constant));
    Some(values.into_iter().enumerate().filter_map(determined).collect())
}
