//! The linear forms of laws, in fractions.

use std::collections::BTreeMap;

use expr::Rationals;
use expr::rational::modest;
use num_traits::{One, Zero};

use super::{Law, Values};
use crate::linear::{Pattern, determined};
use crate::{BigRational, Binary, Interrupt, Node, NodeId, Unary};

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
            let known = Rationals::Exact.nodes(side, |var| law.value(var, values));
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
}

/// The unknowns that are determined by all these sums being zero. `None` if they cannot be, or the numbers grow too large.
pub(super) fn solve_sums(sums: Vec<Sum>, unknowns: usize, interrupt: &Interrupt) -> Option<Vec<(usize, BigRational)>> {
    let (mut pattern, mut entries) = (Pattern::default(), Vec::new());
    for Sum { terms, constant } in sums {
        pattern.push_row(terms.keys().copied().chain([unknowns]));
        entries.extend(terms.into_values().chain([constant]));
    }
    determined(&pattern, &entries, unknowns, interrupt)
}
