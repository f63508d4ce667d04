//! The values that a law is solved or checked with, and the rise through the precisions where floats are in doubt.

use expr::{Ball, Long, Longs};

use crate::tolerances::ACCURATE;
use crate::{Expr, NodeId, VarId};

/// With so many right bits, a long number gives the nearest float or its neighbour.
pub const FLOAT_BITS: f64 = 56.0;
/// So many give a sign, and a step of Newton's method that is worth taking.
pub(crate) const SIGN_BITS: f64 = 8.0;
/// A bound that falls by fewer bits from one precision to the next is held up by something that has only floats.
const LEAST_GAIN: f64 = 8.0;

/// The value of each variable of a law. That of an unknown is ignored.
pub struct Knowns<'a> {
    pub balls: &'a [Ball],
    /// The same numbers at any of the [rising](Longs::rising) precisions. It is called only where floats do not do.
    pub longs: &'a mut dyn FnMut(Longs) -> Vec<Long>,
    pub remarks: Remarks,
    /// The relative error with which a formula's root is taken as it is, without long numbers being tried.
    pub accuracy: f64,
}

/// What came up while a law was solved or checked.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Remarks {
    /// The law is 0/0, and its limit was taken.
    pub is_limit: bool,
    /// A root is beyond the largest float.
    pub overflows: bool,
    /// A point that could neither be shown to be a root, nor be ruled out.
    pub doubtful: Option<f64>,
}

impl<'a> Knowns<'a> {
    pub fn new(balls: &'a [Ball], longs: &'a mut dyn FnMut(Longs) -> Vec<Long>) -> Self {
        Self { balls, longs, remarks: Remarks::default(), accuracy: ACCURATE }
    }

    #[inline]
    pub(crate) fn ball(&self, var: VarId) -> Ball {
        self.balls.get(var.index()).copied().unwrap_or(Ball::UNDEFINED)
    }
}

/// A number that stays this coarse may lie on a jump, as `mod(720 [deg], 360 [deg])` does. Only the last precision
/// decides such a tie.
const ACROSS_A_JUMP: f64 = 24.0;

/// A number from the first precision that gives it `bits` right ones, or that further ones would not improve on.
pub fn settle(bits: f64, mut evaluate: impl FnMut(Longs) -> Long) -> Long {
    let mut best = Long::UNKNOWN;
    for longs in Longs::rising() {
        let before = std::mem::replace(&mut best, evaluate(longs)).log_radius();
        let is_held_up = before.is_finite() && best.is_bounded() && best.log_radius() > before - LEAST_GAIN;
        let has_underflowed = best.log_radius() < f64::from(f64::MIN_EXP);
        if is_held_up && best.accuracy() < ACROSS_A_JUMP && !has_underflowed {
            return Longs::rising().last().map_or(best, evaluate);
        } else if best.is_undefined() || best.accuracy() >= bits || is_held_up {
            break;
        }
    }
    best
}

/// The value of each node.
pub(crate) fn long_nodes(expr: &Expr, values: &[Long], mut longs: Longs) -> Vec<Long> {
    let mut nodes = Vec::new();
    expr.evaluate_in(&mut longs, |var| values.get(var.index()).cloned().unwrap_or(Long::UNDEFINED), &mut nodes);
    nodes
}

/// Whether it is a 0/0 that leaves a node undefined.
pub(crate) fn is_indeterminate(expr: &Expr, node: NodeId, nodes: &[Long]) -> bool {
    nodes[node.index()].is_undefined()
        && expr.divisions_by_zero(node, nodes).iter().any(|(_, dividend)| nodes[dividend.index()].is_zero())
}

impl Remarks {
    /// The value of a node, or its limit if it is 0/0.
    pub(crate) fn value_or_limit(
        &mut self,
        expr: &Expr,
        node: NodeId,
        values: &[Long],
        nodes: &[Long],
        longs: Longs,
    ) -> Long {
        if !is_indeterminate(expr, node, nodes) {
            return nodes[node.index()].clone();
        }
        let limit = longs.limit(expr, node, values, nodes);
        self.is_limit |= limit.is_bounded();
        limit
    }
}
