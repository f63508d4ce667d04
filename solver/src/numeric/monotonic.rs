//! The proof, for many values of an equation's parameters at once, that no root comes before the one that was found.
//!
//! Intervals show that the residual is monotonic across the roots of a group of points, for the whole box of their
//! parameters, and that it has no zero on the rest of the way to where the preference starts. A group for which that
//! fails is halved along the parameter that is most to blame, as in a k-d tree.

use std::ops::Range;

use expr::{Ball, Dual, Enclosure, Expr, Interval};
use smallvec::{SmallVec, smallvec};

use super::bracket::split;
use super::residual::Residual;
use crate::tolerances::ONE_POINT;
use crate::{Inversion, Knowns, Scratch};

/// The pieces on which a group's residual is enclosed, for each of its points, and at least and at most.
const PIECES_PER_POINT: usize = 16;
const PIECES: Range<usize> = 64..4096;
/// The same for a range that is only tried.
const FEW_PIECES: usize = 24;
/// How often the monotonic range is extended by half of what is left.
const EXTENSIONS: usize = 4;

/// That a point's equation has just one root among the `rivals`, which is the one that it has `around`.
pub(super) struct Claim {
    pub point: usize,
    /// Where the variables of the shape are.
    pub inputs: Range<usize>,
    pub around: Interval,
    pub rivals: Interval,
}

struct Prover<'p, 'r, 'k> {
    residual: Residual<'r, 'k>,
    inputs: &'p [Ball],
    /// The box of the group.
    hull: Vec<Ball>,
    /// Whether its residual rises, once a piece has shown that.
    rises: Option<bool>,
}

/// Calls `refuse` with the point of each claim that it cannot prove.
pub(super) fn prove(
    inversion: &Inversion,
    inputs: &[Ball],
    claims: &mut [Claim],
    scratch: &mut Scratch,
    refuse: &mut dyn FnMut(usize),
) {
    let no_longs = &mut |_| Vec::new();
    let knowns = &mut Knowns::new(&[], no_longs);
    let residual = Residual::unloaded(inversion, knowns, &mut scratch.workspace.buffers);
    let mut prover = Prover { residual, inputs, hull: Vec::new(), rises: None };
    let mut groups = Vec::from_iter((!claims.is_empty()).then_some(claims));
    while let Some(group) = groups.pop() {
        let roots = group.iter().fold(group[0].around, |roots, claim| roots.hull(claim.around));
        prover.enclose(group);
        let pieces = (PIECES_PER_POINT * group.len()).clamp(PIECES.start, PIECES.end);
        match prover.is_monotonic(roots, pieces).map_err(|x| prover.divide(group, x)) {
            Ok(()) => [false, true].into_iter().for_each(|up| prover.clear_side(group, roots, up, pieces, refuse)),
            Err(Some(middle)) => groups.extend(<[_; 2]>::from(group.split_at_mut(middle))),
            Err(None) => group.iter().for_each(|claim| refuse(claim.point)),
        }
    }
}

impl<'p> Prover<'p, '_, '_> {
    fn of(&self, claim: &Claim) -> &'p [Ball] {
        &self.inputs[claim.inputs.clone()]
    }

    fn range(&self, group: &[Claim], input: usize) -> Interval {
        let values = group.iter().map(|claim| self.of(claim)[input]);
        values
            .map(|ball| Interval::point(ball.value).widened_by(2.0 * ball.radius))
            .fold(Interval::EMPTY, Interval::hull)
    }

    fn enclose(&mut self, group: &[Claim]) {
        let ball = |range: Interval| {
            let value = range.low.midpoint(range.high);
            Ball { value, radius: (range - Interval::point(value)).magnitude() }
        };
        self.hull = (0..group[0].inputs.len()).map(|input| ball(self.range(group, input))).collect();
        self.residual.load(&self.hull);
        self.rises = None;
    }

    /// All numbers, unless the residual is continuous there.
    fn derivative(&mut self, piece: Interval) -> Interval {
        let over = self.residual.enclose(self.residual.expr(), piece);
        let range = over.derivative.map(|derivative| derivative.range);
        range.filter(|range| over.value.is_continuous && !range.is_empty()).unwrap_or(Interval::ALL)
    }

    /// What an expression is on a piece, narrowed by the mean value theorem where that may clear it of zero.
    fn centred(&mut self, expr: &Expr, piece: Interval) -> Enclosure {
        let Dual { value, derivative } = self.residual.enclose(expr, piece);
        let Some(derivative) = derivative.filter(|_| value.is_continuous && value.range.contains(0.0)) else {
            return value;
        };
        let middle = Interval::point(cut(piece));
        let centred = self.residual.enclose(expr, middle).value.range + derivative.range * (piece - middle);
        if centred.is_empty() { value } else { Enclosure { range: centred, ..value } }
    }

    fn is_monotonic_on(&mut self, piece: Interval) -> bool {
        let mut range = self.derivative(piece);
        if range.contains(0.0)
            && range.magnitude().is_finite()
            && !piece.is_point()
            && let Some(derivative) = self.residual.inversion.template().derivative(1)
        {
            range =
                Some(self.centred(derivative, piece)).filter(|own| own.is_continuous).map_or(range, |own| own.range);
        }
        (range.low > 0.0 || range.high < 0.0) && *self.rises.get_or_insert(range.low > 0.0) == (range.low > 0.0)
    }

    /// Or else a place where it may not be.
    fn is_monotonic(&mut self, range: Interval, pieces: usize) -> Result<(), f64> {
        let mut open = vec![range];
        for _ in 0..pieces {
            let Some(piece) = open.pop() else { break };
            if !self.is_monotonic_on(piece) {
                let middle = cut(piece);
                self.is_monotonic_on(Interval::point(middle)).then_some(()).ok_or(middle)?;
                open.extend([Interval::between(middle, piece.high), Interval::between(piece.low, middle)]);
            }
        }
        open.pop().map_or(Ok(()), |piece| Err(cut(piece)))
    }

    fn has_no_root(&mut self, inputs: &[Ball], range: Interval) -> bool {
        self.residual.load(inputs);
        let (holes, mut open): (_, SmallVec<[Interval; 8]>) = (self.residual.holes_at_zero(), smallvec![range]);
        for _ in 0..FEW_PIECES {
            let Some(piece) = open.pop() else { break };
            let is_beside_hole = !holes.is_empty() && (piece.low == 0.0 || piece.high == 0.0);
            let values = match is_beside_hole {
                true => self.residual.enclose_from_hole(&holes, piece.low + piece.high),
                false => self.centred(self.residual.expr(), piece).range,
            };
            if values.contains(0.0) {
                let middle = if is_beside_hole { piece.low.midpoint(piece.high) } else { cut(piece) };
                open.extend([piece.low, piece.high].map(|end| Interval::between(end, middle)));
            }
        }
        open.is_empty()
    }

    /// Deals with the rivals below the `roots`, or with those above.
    fn clear_side(&mut self, group: &[Claim], roots: Interval, up: bool, pieces: usize, refuse: &mut dyn FnMut(usize)) {
        let (hull, outward) = (self.hull.clone(), if up { 1.0 } else { -1.0 });
        let end = |range: Interval| if up { range.high } else { range.low };
        let outermost = |key: &dyn Fn(&Claim) -> f64| {
            group.iter().max_by(|a, b| (outward * key(a)).total_cmp(&(outward * key(b)))).unwrap_or(&group[0])
        };
        let (far, nearest) = (end(outermost(&|claim| end(claim.rivals)).rivals), outermost(&|claim| end(claim.around)));
        let rest = |from: f64, to: f64| (outward * (to - from) > 0.0).then(|| Interval::between(from, to));
        let mut reached = end(roots);
        self.residual.load(&hull);
        if rest(reached, far).is_none_or(|rest| self.is_monotonic(rest, FEW_PIECES).is_ok()) {
            return;
        }
        for _ in 0..EXTENSIONS {
            // Towards zero, by a half; away from it, by no more than a doubling.
            let is_inward = outward * reached < 0.0;
            let stride = ((far - reached).abs() / 2.0).min(if is_inward { 0.5 } else { 1.0 } * reached.abs());
            let next = reached + outward * stride;
            if self.is_monotonic(Interval::between(reached, next), pieces).is_err() {
                break;
            }
            reached = next;
            if self.has_no_root(&hull, Interval::between(reached, far)) {
                return;
            } else if self.has_no_root(self.of(nearest), Interval::between(reached - outward * stride / 2.0, far)) {
                break;
            }
            self.residual.load(&hull);
        }
        for claim in group {
            if rest(reached, end(claim.rivals)).is_some_and(|rest| !self.has_no_root(self.of(claim), rest)) {
                refuse(claim.point);
            }
        }
    }

    /// Puts one half of a group first, so that each is likelier to be monotonic at `x`, and returns its size.
    fn divide(&mut self, group: &mut [Claim], x: f64) -> Option<usize> {
        let (hull, sample) = (self.hull.clone(), self.of(&group[group.len() / 2]));
        // How evenly the derivative's range lies about zero, which no positive factor changes.
        let mut doubt = |fixed: &dyn Fn(usize) -> bool| {
            let mixed: Vec<Ball> = (0..hull.len()).map(|at| if fixed(at) { sample[at] } else { hull[at] }).collect();
            self.residual.load(&mixed);
            let derivative = self.derivative(Interval::point(x));
            (-derivative.low).min(derivative.high).min(f64::MAX)
                / derivative.magnitude().clamp(f64::MIN_POSITIVE, f64::MAX)
        };
        let width = |input: usize| hull[input].radius / hull[input].value.abs();
        let varied = (0..hull.len()).filter(|&input| !hull[input].is_within(ONE_POINT));
        let is_curable = doubt(&|_| true) < 0.0;
        let scores: Vec<_> = varied.filter(|_| is_curable).map(|input| (doubt(&|at| at == input), input)).collect();
        let blamed = scores.iter().min_by(|a, b| a.0.total_cmp(&b.0).then(width(b.1).total_cmp(&width(a.1))));
        let middle = blamed.map_or(x, |&(_, input)| cut(self.range(group, input)));
        let is_low = |claim: &Claim| blamed.map_or(claim.around.low, |&(_, at)| self.of(claim)[at].value) <= middle;
        group.sort_unstable_by_key(|claim| !is_low(claim));
        Some(group.partition_point(is_low)).filter(|&count| 0 < count && count < group.len())
    }
}

/// Where a piece is halved.
fn cut(piece: Interval) -> f64 {
    if piece.low < 0.0 && piece.high > 0.0 { 0.0 } else { split(piece.low, piece.high, 0.5) }
}
