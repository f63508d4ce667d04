//! Optima that a vanishing gradient fixes: simple fractions are tried, and the conditions of Lagrange checked exactly.

use expr::rational::{magnitude, modest, power_of_two};
use expr::{Rationals, binary_partial, unary_partial};
use num_traits::{One, Zero};

use super::linear::{Sum, solve_sums};
use super::roots::simplest;
use super::{Law, Values, determine};
use crate::{BigRational, Interrupt, Node, NodeId, Unary};

/// The bits of a numeric optimum that are relied on.
const TRUSTED_BITS: i64 = 42;
const MOST_BATCHES: usize = 16;

/// Fills in the unknowns that have no value, and says whether `laws` hold there and keep `objective` level.
pub(super) fn complete(
    laws: &[Law],
    objective: usize,
    values: &mut Values,
    approximate: &[f64],
    unknowns: usize,
    interrupt: &Interrupt,
) -> Option<()> {
    let held: Vec<usize> = (0..unknowns).filter(|&at| values[at].is_some()).collect();
    // The objective's fraction is the longest, so it is left to the equations.
    let open = (0..unknowns).filter(|&at| values[at].is_none() && at != objective).map(|at| {
        let near = BigRational::from_float(*approximate.get(at)?)?;
        Some((at, simplest(&near, &power_of_two(magnitude(&near) - TRUSTED_BITS))))
    });
    let mut open: Vec<_> = open.collect::<Option<_>>()?;
    // The simplest go first and fix others, since values that the optimum leaves free are no simple fractions.
    open.sort_by_key(|(_, fraction)| fraction.denom().bits());
    for batch in open.chunks(open.len() / MOST_BATCHES + 1) {
        for (at, fraction) in batch {
            values[*at].get_or_insert_with(|| fraction.clone());
        }
        determine(laws, values, approximate, unknowns, interrupt)?;
    }
    laws.iter().all(|law| law.residual(values, Rationals::Exact).is_some_and(|rest| rest.is_zero())).then_some(())?;
    let mut differentials: Vec<Sum> =
        laws.iter().map(|law| differential(law, values, unknowns)).collect::<Option<_>>()?;
    differentials.iter_mut().for_each(|sum| held.iter().for_each(|&unknown| sum.forget(unknown)));
    solve_sums(differentials, unknowns, interrupt)?.iter().any(|&(unknown, _)| unknown == objective).then_some(())
}

/// The change of the left side less the right, to first order.
fn differential(law: &Law, values: &Values, unknowns: usize) -> Option<Sum> {
    let mut sum = Sum::default();
    let unknown = |node: &Node| match node {
        Node::Var(var) => law.operands.get(var.index()).map(|id| id.index()).filter(|&at| at < unknowns),
        _ => None,
    };
    for (side, sign) in [(law.sides.lhs(), BigRational::one()), (law.sides.rhs(), -BigRational::one())] {
        let known = Rationals::Exact.nodes(side, |var| law.value(var, values));
        let mut varies: Vec<bool> = Vec::with_capacity(known.len());
        for node in side.nodes() {
            varies.push(unknown(node).is_some() || node.operands().any(|operand| varies[operand.index()]));
        }
        let mut weights = vec![BigRational::zero(); known.len()];
        *weights.last_mut()? = sign;
        for (at, node) in side.nodes().iter().enumerate().rev().filter(|&(at, _)| varies[at]) {
            let weight = modest(std::mem::take(&mut weights[at]))?;
            if let Some(unknown) = unknown(node) {
                sum.add_term(unknown, weight);
            } else if !weight.is_zero() {
                for (place, operand) in node.operands().enumerate().filter(|(_, operand)| varies[operand.index()]) {
                    weights[operand.index()] += &weight * partial(node, place, &known[at], &known)?;
                }
            }
        }
    }
    Some(sum)
}

/// The partial derivative of a node in its operand at `place`. `None` at a kink, or where it is not rational.
fn partial(node: &Node, place: usize, value: &Option<BigRational>, known: &Values) -> Option<BigRational> {
    let of = |id: NodeId| &known[id.index()];
    match *node {
        Node::Unary(op, a) if op.is_smooth() || (op == Unary::Abs && !of(a).as_ref()?.is_zero()) => {
            unary_partial(&mut Rationals::Exact, op, of(a), value)
        }
        Node::Binary(op, a, b) if op.is_smooth() => {
            binary_partial(&mut Rationals::Exact, op, place, [of(a), of(b)], value)
        }
        _ => None,
    }
}
