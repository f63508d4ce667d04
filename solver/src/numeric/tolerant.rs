//! What counts, within the tolerance, where an equation has no root: rounded givens must not make it contradictory.

use expr::{Ball, Binary, Buffers, Interval, Node};

use super::residual::Residual;
use super::{Findings, split};
use crate::algebra::FIRST_PARAMETER;
use crate::size::{Measured, Sizes};
use crate::tolerances::{GENERIC, ROUNDING};
use crate::{Expr, Scratch, Search};

/// The sizes at which a flat piece is looked for, besides some points between the bounds.
const PROBES: [f64; 6] = [1e-3, 1.0, 10.0, 300.0, 1e5, 1e9];

/// The equation's variables as floats, with the unknown at `x`.
fn values(residual: &Residual, x: f64) -> Vec<f64> {
    let (mut values, unknown): (Vec<_>, _) =
        (residual.knowns.balls.iter().map(|ball| ball.value).collect(), residual.inversion.unknown());
    values.resize(values.len().max(unknown.index() + 1), f64::NAN);
    values[unknown.index()] = x;
    values
}

/// Whether the sides agree within the tolerance at `x`, and not for being too near a pole to tell.
pub(super) fn is_near(residual: &mut Residual, x: f64, search: &Search) -> bool {
    let (equation, tolerance) = (residual.inversion.equation(), search.tolerance.max(ROUNDING));
    residual.ball(residual.expr(), Ball::exact(x)).radius.is_finite()
        && equation.holds(&values(residual, x), tolerance, &mut Scratch::default())
}

/// The value of an undefined formula once each argument is moved to the end of its domain, if that nearly is a root.
pub(super) fn near_miss(residual: &mut Residual, formula: &Expr, search: &Search) -> Option<Ball> {
    let (inputs, mut nodes): (Vec<_>, Vec<f64>) =
        (residual.inputs().iter().map(|ball| ball.value).collect(), Vec::new());
    residual.ball(formula, Ball::UNDEFINED);
    for node in formula.nodes() {
        let plain = node.value(&inputs, &nodes);
        let value = match *node {
            Node::Unary(op, a) if op.has_pole_near(nodes[a.index()], ROUNDING * nodes[a.index()].abs()) => f64::NAN,
            Node::Unary(op, a) if let Some(row) = op.function().filter(|row| row.poles.is_empty()) => {
                let (argument, Interval { low, high }) = (nodes[a.index()], row.domain);
                row.apply([argument.clamp(low, high)])
            }
            Node::Binary(Binary::Pow, _, b) if plain.is_nan() && nodes[b.index()] > 0.0 => 0.0,
            Node::Binary(Binary::Div, _, b) if residual.nodes()[b.index()].overlaps(Ball::exact(0.0)) => f64::NAN,
            _ => plain,
        };
        nodes.push(value);
    }
    let x = nodes.pop().filter(|&x| x.is_finite() && is_near(residual, x, search))?;
    Some(Ball { value: x, radius: ROUNDING * x.abs() })
}

pub(super) fn admit_near_misses(residual: &mut Residual, search: &Search, findings: &mut Findings) {
    for miss in std::mem::take(&mut findings.near_misses) {
        // Branches that end at one extremum miss it from either side, by up to the root of the tolerance.
        let x = miss.x.value;
        let is_new = findings.roots.iter().all(|other| (other.x.value - x).abs() > search.tolerance.sqrt() * x.abs());
        if is_new && is_near(residual, x, search) {
            findings.admit(miss, search);
        }
    }
}

/// Whether on some stretch both the residual and its derivative are zero within the tolerance, as where a law repeats
/// others but for the rounding of the givens.
pub(super) fn is_nearly_flat(residual: &mut Residual, search: &Search) -> bool {
    let inside = Interval { low: search.bounds.low, high: search.bounds.high };
    let between = (1..4).map(|n| split(inside.low, inside.high, (f64::from(n) * GENERIC).fract()));
    let mut probes = probes().chain(between.filter(|_| search.bounds.is_finite()));
    let is_inside = |x: f64| inside.low < x && x < inside.high;
    probes.any(|x| {
        [x, x * (1.0 + GENERIC / 16.0)].into_iter().all(|x| is_inside(x) && is_level(residual, x, search))
            && !is_excused_by_size(residual, x, search)
    })
}

/// Whether the residual at `x` is within the tolerance only because `x` makes the terms large, as in `a * x - a * x = 1`.
fn is_excused_by_size(residual: &mut Residual, x: f64, search: &Search) -> bool {
    let gap = residual.ball(residual.expr(), Ball::exact(x));
    probes().any(|other| {
        let same = residual.ball(residual.expr(), Ball::exact(other));
        same.is_clear_of_zero() && same.overlaps(gap) && !is_near(residual, other, search)
    })
}

fn probes() -> impl Iterator<Item = f64> {
    PROBES.iter().flat_map(|size| [size * GENERIC, -size * GENERIC])
}

fn is_level(residual: &mut Residual, x: f64, search: &Search) -> bool {
    let inversion = residual.inversion;
    let derivative = is_near(residual, x, search).then(|| inversion.template().derivative(1)).flatten();
    let Some((derivative, value)) = derivative.and_then(|expr| Some((expr, residual.signed(expr, x)?))) else {
        return false;
    };
    let (values, sizes) = (values(residual, x), &mut Sizes::new(search.tolerance));
    let terms = [inversion.equation().lhs(), inversion.equation().rhs()].map(|side| {
        let mut nodes = Vec::new();
        side.evaluate_in(sizes, |var| Measured::term(var.read(&values)), &mut nodes);
        nodes
    });
    // How far the derivative moves with the terms of those parameters that hold givens.
    let mut leeway = vec![0.0; inversion.parameters().len()];
    let inputs: Vec<f64> = residual.inputs().iter().map(|ball| ball.value).collect();
    derivative.gradient(&inputs, &mut Buffers::default(), |var, partial| {
        let place = var.0.checked_sub(FIRST_PARAMETER).map(|place| place as usize);
        if let Some((sum, parameter)) =
            place.and_then(|place| leeway.get_mut(place).zip(inversion.parameters().get(place)))
        {
            *sum += f64::from(!parameter.is_literal)
                * partial
                * terms[usize::from(parameter.side)][parameter.node.index()].size;
        }
    });
    value == 0.0 || value.abs() <= search.tolerance * leeway.iter().map(|own| own.abs()).sum::<f64>()
}
