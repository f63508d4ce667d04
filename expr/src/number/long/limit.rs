//! Limits where an expression divides by zero.
//!
//! The variables of the division are moved a little, in several directions and at several rates. There is a limit if
//! the values draw together as the moves shrink.

use std::cmp::Ordering;

use super::{Long, Longs};
use crate::{Binary, Expr, Node, NodeId, VarId};

/// The binary logarithms of a larger and a smaller move, as parts of the variables.
const MOVES: [i64; 2] = [-64, -128];
/// By how many bits the values must draw together between the two. A cube root gains 21.
const DRAWN_TOGETHER: f64 = 8.0;
/// The straight lines along which the point is approached, from both ends.
const LINES: usize = 3;
/// At most so many variables in turn move far less than the others.
const MOST_CURVES: usize = 6;
/// Differences of this order in a move are still resolved.
const HIGHEST_ORDER: i64 = 4;

impl Expr {
    /// The divisions by zero that leave the node `root` undefined, given the values of the `nodes`, each with its dividend.
    pub fn divisions_by_zero(&self, root: NodeId, nodes: &[Long]) -> Vec<(NodeId, NodeId)> {
        let (mut is_cause, mut found) = (vec![false; root.index() + 1], Vec::new());
        is_cause[root.index()] = true;
        for (index, node) in self.nodes()[..=root.index()].iter().enumerate().rev() {
            match *node {
                _ if !is_cause[index] || !nodes[index].is_undefined() => {}
                Node::Binary(Binary::Div, a, b) if nodes[b.index()].is_zero() && !nodes[a.index()].is_undefined() => {
                    found.push((NodeId(index as u32), a));
                }
                Node::If(condition, a, b) if let Some(sign) = nodes[condition.index()].sign() => {
                    is_cause[if sign == Ordering::Equal { b } else { a }.index()] = true;
                }
                _ => node.operands().for_each(|operand| is_cause[operand.index()] = true),
            }
        }
        found
    }

    /// The variables that these nodes depend on, in order.
    pub fn variables_below(&self, tops: impl IntoIterator<Item = NodeId>) -> Vec<VarId> {
        let (mut is_below, mut found) = (vec![false; self.nodes().len()], Vec::new());
        tops.into_iter().for_each(|top| is_below[top.index()] = true);
        for (index, node) in self.nodes().iter().enumerate().rev() {
            match node {
                _ if !is_below[index] => {}
                Node::Var(var) => found.push(*var),
                _ => node.operands().for_each(|operand| is_below[operand.index()] = true),
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// An expression near a point.
struct Approach<'a> {
    expr: &'a Expr,
    root: NodeId,
    values: &'a [Long],
    moving: Vec<VarId>,
}

impl Approach<'_> {
    /// The value after a move along a `line`, in which the variable at `slow` moves by the square of the others.
    fn sample(&self, mut longs: Longs, size: i64, line: usize, slow: Option<usize>) -> Long {
        let mut values = self.values.to_vec();
        for (place, var) in self.moving.iter().enumerate() {
            let Some(value) = values.get_mut(var.index()) else { continue };
            // The first line moves all one way, so that it stays in a domain that is bounded by zeros.
            let weight = (((place + 1) * (line / 2 + 2)) as f64 * std::f64::consts::SQRT_2).fract() + 0.5;
            let is_down = (line % 2 == 1) != ((place * (line / 2)) % 3 == 1);
            let scale = if value.is_zero() { 0 } else { value.log_size() as i64 };
            let step = Long::float(if is_down { -weight } else { weight });
            *value =
                longs.sum(&value.midpoint(), &step.shifted(scale + size * if slow == Some(place) { 2 } else { 1 }));
        }
        let mut nodes = Vec::new();
        self.expr.evaluate_in(
            &mut longs,
            |var| values.get(var.index()).cloned().unwrap_or(Long::UNDEFINED),
            &mut nodes,
        );
        nodes.swap_remove(self.root.index())
    }

    /// A ball around the values on all sides that have one.
    fn spread(&self, size: i64, curves: usize) -> Long {
        let longs = Longs::new(((HIGHEST_ORDER + 1) * -size * if curves > 0 { 2 } else { 1 }) as u32);
        let ways = (0..2 * LINES).map(|line| (line, None)).chain((0..curves).map(|slow| (0, Some(slow))));
        let samples = ways.map(|(line, slow)| self.sample(longs, size, line, slow));
        let samples: Vec<Long> = samples.filter(|sample| !sample.is_undefined()).collect();
        let Some((first, others @ [_, ..])) = samples.split_first() else { return Long::UNDEFINED };
        let distance =
            others.iter().map(|other| longs.difference(first, other).log_bound()).fold(f64::NEG_INFINITY, f64::max);
        // All may lie on one side of the limit, at distances that differ by a small factor only.
        longs.widened(first.clone(), distance + DRAWN_TOGETHER / 2.0)
    }
}

impl Longs {
    /// The limit of the node `root` at `values`, where a division by zero leaves it undefined, if that is the same from
    /// all sides. `nodes` has the value of each node there.
    ///
    /// ```
    /// use expr::{Expr, Long, Longs};
    ///
    /// let limit = |text| {
    ///     let (expr, values) = (Expr::parse(text, &["a", "b"]).unwrap(), [Long::whole(3), Long::whole(3)]);
    ///     let (mut longs, mut nodes) = (Longs::new(128), Vec::new());
    ///     expr.evaluate_in(&mut longs, |var| values[var.index()].clone(), &mut nodes);
    ///     longs.limit(&expr, expr.root().unwrap(), &values, &nodes).nearest()
    /// };
    /// assert!(limit("(a - b) / ln(a / b)") == 3.0 && limit("(a - 3) / (b - 3)").is_nan());
    /// ```
    pub fn limit(self, expr: &Expr, root: NodeId, values: &[Long], nodes: &[Long]) -> Long {
        let moving =
            expr.variables_below(expr.divisions_by_zero(root, nodes).into_iter().map(|(division, _)| division));
        let accuracy =
            moving.iter().filter_map(|var| values.get(var.index())).map(Long::accuracy).fold(f64::INFINITY, f64::min);
        if moving.is_empty() || accuracy < -MOVES[1] as f64 {
            return if moving.is_empty() { Long::UNDEFINED } else { Long::UNKNOWN };
        }
        let approach = Approach { expr, root, values, moving };
        let [far, near] = MOVES.map(|size| approach.spread(size, approach.moving.len().min(MOST_CURVES)));
        let drift = self.difference(&far, &near).log_bound();
        match () {
            _ if far.is_undefined() || near.is_undefined() => Long::UNDEFINED,
            _ if !far.is_bounded() || !near.is_bounded() => Long::UNKNOWN,
            _ if near.radius > drift - DRAWN_TOGETHER && near.accuracy() < -MOVES[0] as f64 => Long::UNDEFINED,
            _ if self.bits <= Self::PRECISIONS[0] => self.rounded(&near),
            _ => self.decided(self.rounded(&approach.spread(-((0.6 * f64::from(self.bits)).min(accuracy) as i64), 0))),
        }
    }
}
