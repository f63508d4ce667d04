//! Equations that hold in the limit: where they are 0/0 whatever the unknown is, or at one value of it.

use expr::{Ball, Long, Longs};

use super::precise::{Precise, range};
use super::residual::Residual;
use super::select::{Root, shortest_inside};
use super::{Findings, RootTest};
use crate::knowns::{FLOAT_BITS, SIGN_BITS, long_nodes};
use crate::tolerances::{ACCURATE, GENERIC, ONE_POINT};
use crate::{Binary, Expr, Node, Remarks, Search};

pub(super) fn is_hole_everywhere(precise: &mut Precise) -> bool {
    precise.is_hole(Long::float(GENERIC))
}

/// The value of a formula over the equation's variables, or its limit where it divides by zero.
pub(super) fn of_formula(precise: &Precise, formula: &Expr) -> Long {
    let nodes = long_nodes(formula, &precise.values, precise.longs);
    match formula.root() {
        Some(root) if nodes[root.index()].is_undefined() => precise.longs.limit(formula, root, &precise.values, &nodes),
        _ => nodes.last().cloned().unwrap_or(Long::UNDEFINED),
    }
}

/// The difference of the limits of the two sides at the point that `locate` gives.
fn gap(residual: &mut Residual, locate: impl Fn(&Precise) -> Long) -> Long {
    residual.settle(SIGN_BITS, |precise| {
        precise.values[precise.inversion.unknown().index()] = locate(precise);
        let [left, right] =
            precise.inversion.equation().long_sides(&precise.values, precise.longs, &mut Remarks::default());
        let gap = precise.longs.difference(&left, &right);
        if gap.log_bound() <= left.log_size() + ACCURATE.log2() { Long::ZERO } else { gap }
    })
}

fn holds(residual: &mut Residual, locate: impl Fn(&Precise) -> Long) -> bool {
    gap(residual, locate).may_be_zero()
}

/// The limits of the formulas, if the equation is 0/0 whatever the unknown is.
pub(super) fn solve(residual: &mut Residual, search: &Search, findings: &mut Findings) -> Option<RootTest> {
    let expr = residual.expr();
    residual.ball(expr, Ball::exact(GENERIC));
    let may_vanish = |ball: Ball| ball.value.is_finite() && !ball.is_clear_of_zero();
    let may_be_hole = |node: &Node| {
        matches!(node, Node::Binary(Binary::Div, ..))
            && node.operands().all(|own| may_vanish(residual.nodes()[own.index()]))
    };
    expr.nodes().iter().any(may_be_hole).then_some(())?;
    let decides = |longs: &Longs| {
        let value = residual.precise(*longs).residual(Long::float(GENERIC));
        value.is_bounded() || value.is_undefined()
    };
    let longs = Longs::rising().find(decides)?;
    is_hole_everywhere(residual.precise(longs)).then_some(())?;

    let gaps = [GENERIC, 1.0 + GENERIC].map(|x| gap(residual, |_| Long::float(x)));
    if gaps.iter().all(Long::may_be_zero) {
        return Some(RootTest::Family);
    } else if gaps.iter().all(Long::is_undefined) {
        return Some(RootTest::Complete);
    }
    let branches = residual.inversion.branches();
    for branch in branches {
        let x = residual.settle(FLOAT_BITS, |precise| of_formula(precise, &branch.principal)).ball();
        if x.value.is_finite() && holds(residual, |precise| of_formula(precise, &branch.principal)) {
            residual.knowns.remarks.is_limit = true;
            findings.admit(Root::plain(x), search);
        }
    }
    Some(RootTest::complete_if(!branches.is_empty() && branches.iter().all(|branch| branch.period.is_none())))
}

/// Takes the holes at which the equation holds in the limit. They are short decimals, or are not found.
pub(super) fn admit_holes(residual: &mut Residual, search: &Search, findings: &mut Findings) {
    super::select::merge(&mut findings.holes);
    while let Some(hole) = findings.holes.pop() {
        let x = shortest_inside(range(hole.x));
        if search.reaches(x) && falls_towards(residual, x) && holds(residual, |precise| precise.longs.plainest(x)) {
            residual.knowns.remarks.is_limit = true;
            findings.admit(Root { x: Ball::typed(x), ..hole }, search);
        }
    }
}

/// Whether the residual shrinks on the way to `x`, from some side. That is far cheaper to see than its limit.
fn falls_towards(residual: &mut Residual, x: f64) -> bool {
    let step = ONE_POINT * if x == 0.0 { ONE_POINT } else { x };
    [step, -step].into_iter().any(|step| {
        let [near, far] = [1.0, 64.0].map(|times| residual.signed(residual.expr(), x + times * step));
        near.zip(far).is_some_and(|(near, far)| near.abs() < far.abs() / 2.0)
    })
}
