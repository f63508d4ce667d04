//! Stretches on which floats cannot tell the sign of the residual: around a pole, a jump or a hole, where digits cancel
//! or leave the range, and where the equation holds throughout. Long numbers give the sign at some of their points.

use expr::{Ball, Interval, Longs};

use super::bracket::split;
use super::isolate::Crossing;
use super::precise::range;
use super::residual::Residual;
use super::select::{Root, shortest_inside};
use super::{Findings, RootTest, tolerant};
use crate::Search;
use crate::knowns::{FLOAT_BITS, SIGN_BITS};
use crate::tolerances::{GENERIC, ONE_POINT};

/// Sizes outside these are beyond any physical magnitude.
const ORDINARY: Interval = Interval { low: 1e-30, high: 1e30 };
/// The sizes at which a wide stretch is sampled, the usual ones first. Three points between its ends are added.
const SAMPLES: [f64; 9] = [1.0, 10.0, 1e-3, 1e3, 1e-8, 1e8, 1e-16, 1e16, 1e-28];
/// No more stretches than these are examined, the smallest in size first.
const MAX_STRETCHES: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub range: Interval,
    /// Whether some term is beyond the range of floats all along it.
    pub is_out_of_range: bool,
}

pub(super) fn is_extreme(piece: Interval) -> bool {
    piece.magnitude() <= ORDINARY.low || piece.abs().low >= ORDINARY.high
}

fn is_one_point(range: Interval) -> bool {
    range.high - range.low <= ONE_POINT * range.magnitude() || range.magnitude() <= f64::MIN_POSITIVE / f64::EPSILON
}

/// Joins the stretches that touch, and keeps what is inside the bounds.
fn join(mut stretches: Vec<Stretch>, search: &Search) -> Vec<Stretch> {
    stretches.sort_unstable_by(|a, b| a.range.low.total_cmp(&b.range.low));
    stretches.dedup_by(|next, kept| {
        let touches = next.range.low <= kept.range.high;
        if touches {
            let is_out_of_range = [&*kept, &*next].iter().all(|own| own.is_out_of_range || is_one_point(own.range));
            *kept = Stretch {
                range: kept.range.hull(next.range),
                is_out_of_range: is_out_of_range && (kept.is_out_of_range || next.is_out_of_range),
            };
        }
        touches
    });
    let bounds = Interval { low: search.bounds.low, high: search.bounds.high };
    stretches.iter_mut().for_each(|stretch| stretch.range = stretch.range.intersection(bounds));
    stretches.retain(|stretch| !stretch.range.is_empty());
    stretches.sort_by(|a, b| a.range.abs().low.total_cmp(&b.range.abs().low));
    stretches
}

/// The search is complete if each stretch is as good as one point, or beyond the range of floats.
pub(super) fn examine(
    residual: &mut Residual,
    stretches: Vec<Stretch>,
    search: &Search,
    findings: &mut Findings,
) -> RootTest {
    let (stretches, mut has_family) = (join(stretches, search), false);
    for stretch in stretches.iter().take(MAX_STRETCHES) {
        let is_far_out = is_extreme(stretch.range) && !stretch.range.contains(0.0);
        if !is_far_out || (findings.roots.is_empty() && !has_family) {
            has_family |= sample(residual, stretch.range, search, findings);
        }
    }
    if has_family {
        findings.roots.retain(|root| is_isolated(residual, root.x));
        return RootTest::Family;
    }
    let is_explained = |stretch: &Stretch| stretch.is_out_of_range || is_one_point(stretch.range);
    RootTest::complete_if(stretches.len() <= MAX_STRETCHES && stretches.iter().all(is_explained))
}

fn is_isolated(residual: &mut Residual, root: Ball) -> bool {
    let step = (root.value.abs() * ONE_POINT).max(2.0 * root.radius).max(ORDINARY.low * f64::from(root.value == 0.0));
    [-step, step]
        .into_iter()
        .all(|step| residual.signed(residual.expr(), root.value + step).is_some_and(|value| value != 0.0))
}

/// Finds the roots that some points of a stretch show. Returns whether the equation holds on a part of it.
fn sample(residual: &mut Residual, stretch: Interval, search: &Search, findings: &mut Findings) -> bool {
    let expr = residual.expr();
    let sizes = SAMPLES.iter().flat_map(|size| [size * GENERIC, -size * GENERIC]);
    let between = (1..4).map(|n| split(stretch.low, stretch.high, (f64::from(n) * GENERIC).fract()));
    let inner = sizes.chain(between).filter(|&x| !is_one_point(stretch) && stretch.contains(x));
    let (mut signs, mut zeros) = (Vec::new(), 0);
    for (x, is_inner) in inner.map(|x| (x, true)).chain([(stretch.low, false), (stretch.high, false)]) {
        let is_worth_it = findings.roots.is_empty() || !is_extreme(Interval::point(x));
        let value = is_worth_it.then(|| residual.signed(expr, x)).flatten();
        zeros += usize::from(is_inner && value == Some(0.0));
        if zeros > 1 {
            return true;
        }
        signs.extend(value.filter(|&value| value != 0.0).map(|value| (x, value)));
    }
    signs.sort_by(|a, b| a.0.total_cmp(&b.0));

    let anchor = shortest_inside(stretch);
    let at_anchor = residual.settle(SIGN_BITS, |precise| precise.residual(precise.longs.plainest(anchor)));
    if at_anchor.is_zero() {
        findings.admit(Root::plain(Ball::typed(anchor)), search);
    } else if at_anchor.is_undefined() && !signs.iter().all(|(_, value)| value.is_nan()) {
        findings.holes.push(Root::plain(Ball::typed(anchor)));
    }
    let reach = (anchor - stretch.low).max(stretch.high - anchor) + f64::EPSILON * anchor.abs();
    match signs[..] {
        _ if is_one_point(stretch) && at_anchor.is_zero() => {}
        // The end of a domain that is no decimal, as that of `sqrt(2 - x ^ 2)`, cannot be tried itself.
        [(low, below), (high, above)]
            if is_one_point(stretch) && below.is_nan() != above.is_nan() && !is_short(anchor) =>
        {
            let (end, inside) = if below.is_nan() { (high, high + reach) } else { (low, low - reach) };
            if tolerant::is_near(residual, inside, search) {
                findings.admit(Root::plain(Ball { value: end, radius: 2.0 * reach }), search);
            }
        }
        _ if is_one_point(stretch) && at_anchor.is_undefined() => {
            let root = residual.precise(Longs::new(Longs::PRECISIONS[1])).root_beside(anchor, reach);
            if root.accuracy() >= FLOAT_BITS {
                findings.admit(Root::plain(root.ball()), search);
            }
        }
        _ => {
            for pair in signs.windows(2).filter(|pair| pair[0].1.signum() == -pair[1].1.signum()) {
                cross(residual, Interval::between(pair[0].0, pair[1].0), pair[0].1 < 0.0, search, findings);
            }
        }
    }
    false
}

fn is_short(x: f64) -> bool {
    format!("{x:.11e}").parse() == Ok(x)
}

/// Takes the root at a change of sign in a piece that is not known to be continuous, unless it is a pole or a jump.
pub(super) fn cross(residual: &mut Residual, piece: Interval, rising: bool, search: &Search, findings: &mut Findings) {
    let (function, Some(derivative)) = (residual.expr(), residual.inversion.template().derivative(1)) else { return };
    let crossing = Crossing { function, derivative, piece, rising };
    let x = match crossing.in_floats(residual) {
        Ok(x) => x,
        Err(near) if is_break(residual, &crossing, near) => return,
        Err(near) => crossing.by_signs(residual, near),
    };
    let is_root = residual.enclose(function, range(x)).value.is_continuous
        || residual.settle(SIGN_BITS, |precise| precise.root(function, derivative, x)).is_bounded();
    if is_root { findings.admit(Root::plain(x), search) } else { findings.holes.push(Root::plain(x)) }
}

/// Whether floats show a pole or a jump at `x`: on neither side does the function come closer to zero towards it.
fn is_break(residual: &mut Residual, crossing: &Crossing, x: f64) -> bool {
    [-ONE_POINT, ONE_POINT].into_iter().all(|part| {
        let [near, far] = [1.0, 4.0].map(|times| residual.ball(crossing.function, Ball::exact(x + times * part * x)));
        near.is_within(1e-2) && far.is_within(1e-2) && near.value / far.value > 0.9
    })
}
