//! Optima that a vanishing slope fixes: simple fractions are tried, and the conditions of Lagrange checked exactly.

use num_traits::{One, Signed, Zero};

use super::linear::{Sum, solve_sums};
use super::number::{Precision, magnitude, power_of_two};
use super::roots::simplest;
use super::{Law, Values, determine};
use crate::linear::modest;
use crate::{BigRational, Binary, Interrupt, Node, NodeId, Unary};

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
    laws.iter().all(|law| law.residual(values, Precision::Exact).is_some_and(|rest| rest.is_zero())).then_some(())?;
    let mut tangents: Vec<Sum> = laws.iter().map(|law| tangent(law, values, unknowns)).collect::<Option<_>>()?;
    tangents.iter_mut().for_each(|sum| held.iter().for_each(|&unknown| sum.forget(unknown)));
    solve_sums(tangents, unknowns, interrupt)?.iter().any(|&(unknown, _)| unknown == objective).then_some(())
}

/// The change of the left side less the right, to first order.
fn tangent(law: &Law, values: &Values, unknowns: usize) -> Option<Sum> {
    let mut sum = Sum::default();
    let unknown = |node: &Node| match node {
        Node::Var(var) => law.operands.get(var.index()).map(|id| id.index()).filter(|&at| at < unknowns),
        _ => None,
    };
    for (side, sign) in [(law.sides.lhs(), BigRational::one()), (law.sides.rhs(), -BigRational::one())] {
        let known = Precision::Exact.nodes(side, |var| law.value(var, values));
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
                    weights[operand.index()] += &weight * slope(node, place, known[at].as_ref()?, &known)?;
                }
            }
        }
    }
    Some(sum)
}

/// The partial derivative of a node in its operand at `place`. `None` at a kink, or where it is not rational.
fn slope(node: &Node, place: usize, value: &BigRational, known: &Values) -> Option<BigRational> {
    let of = |id: NodeId| known[id.index()].as_ref();
    let divisor = |id: NodeId| of(id).filter(|number| !number.is_zero());
    let one = BigRational::one();
    Some(match (node, place) {
        (Node::Unary(Unary::Neg, _), _) | (Node::Binary(Binary::Sub, ..), 1) => -one,
        (Node::Binary(Binary::Add | Binary::Sub, ..), _) => one,
        (&Node::Unary(Unary::Abs, a), _) => divisor(a)?.signum(),
        (&Node::Unary(Unary::Sqrt, a), _) => value / divisor(a)? / (&one + &one),
        (&Node::Binary(Binary::Mul, a, b), _) => of([b, a][place])?.clone(),
        (&Node::Binary(Binary::Div, _, b), 0) => divisor(b)?.recip(),
        (&Node::Binary(Binary::Div, _, b), _) => -value / divisor(b)?,
        (&Node::Binary(Binary::Pow, a, b), 0) if of(a)?.is_zero() && *of(b)? > one => BigRational::zero(),
        (&Node::Binary(Binary::Pow, a, b), 0) => of(b)? * value / divisor(a)?,
        _ => return None,
    })
}
