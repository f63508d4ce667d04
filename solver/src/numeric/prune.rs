//! Branch and prune: the search for roots when there is no formula.
//!
//! The line is cut into pieces, and each is halved until intervals show that the residual, or one of its derivatives,
//! has no root on it. Where floats can show nothing, the pieces are joined to stretches and left to long numbers.

use std::collections::VecDeque;

use expr::{Ball, Enclosure, Interval};
use smallvec::SmallVec;

use super::bracket::split;
use super::isolate::{Crossing, isolate};
use super::residual::Residual;
use super::select::Root;
use super::stretch::{self, Stretch};
use super::{Findings, RootTest};
use crate::inverter::DERIVATIVES;
use crate::tolerances::GENERIC;
use crate::{Expr, Search};

/// Where the line is first cut, on both sides of zero.
const CUTS: [f64; 11] = [1e-300, 1e-30, 1e-12, 1e-4, 1.0, 32.0, 1e3, 1e6, 1e12, 1e30, 1e300];
/// For each first piece, so that endless detail in one place cannot starve the others.
const MAX_PIECES: usize = 1200;
/// For a first piece beyond any physical magnitude, where mostly `0 / 0` would use them up.
const MAX_EXTREME_PIECES: usize = 150;
/// After this many roots, those farther from the guess are not looked for.
const ENOUGH_ROOTS: usize = 200;
/// For each first piece, how often higher derivatives may fail to settle a piece.
const MAX_VAIN_TRIES: usize = 48;
/// Higher derivatives are costly, so they are tried only on a piece that is no wider than this part of its size.
const NARROW: f64 = 1e-2;

pub(super) fn solve(residual: &mut Residual, search: &Search, findings: &mut Findings) -> RootTest {
    let range = search.reach();
    let range = Interval { low: range.low.max(-1e300), high: range.high.min(1e300) };
    if range.low > range.high || range.is_empty() {
        return RootTest::Complete;
    }
    let centre = search.bounds.nearest(search.guess.unwrap_or(0.0));
    let mut cuts: Vec<f64> = CUTS.iter().flat_map(|&cut| [cut, -cut]).chain([0.0, range.low, range.high]).collect();
    cuts.extend(search.guess.iter().flat_map(|guess| [guess - 16.0, guess + 16.0]));
    cuts.retain(|&cut| range.contains(cut));
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup();
    let mut pieces: Vec<Interval> = cuts.windows(2).map(|ends| Interval::between(ends[0], ends[1])).collect();
    pieces.extend(range.is_point().then_some(range));

    let quotients = residual.holes_at_zero();
    let (stretches, turning_pieces) = Default::default();
    let mut hunt = Hunt {
        residual,
        search,
        findings,
        centre,
        quotients,
        stretches,
        turning_pieces,
        vain_tries: 0,
        is_complete: true,
    };
    pieces.sort_by(|a, b| hunt.distance(*a).total_cmp(&hunt.distance(*b)));
    for piece in pieces {
        hunt.explore(piece);
    }
    let verdict = stretch::examine(hunt.residual, std::mem::take(&mut hunt.stretches), search, hunt.findings);
    if hunt.findings.roots.is_empty() && verdict != RootTest::Family {
        hunt.note_near_misses();
    }
    if hunt.is_complete || verdict == RootTest::Family { verdict } else { RootTest::Partial }
}

struct Hunt<'a, 'r, 'k> {
    residual: &'a mut Residual<'r, 'k>,
    search: &'a Search,
    findings: &'a mut Findings,
    centre: f64,
    quotients: SmallVec<[usize; 2]>,
    stretches: Vec<Stretch>,
    /// Pieces without a root that may hold an extremum.
    turning_pieces: Vec<Interval>,
    vain_tries: usize,
    is_complete: bool,
}

impl<'r> Hunt<'_, 'r, '_> {
    fn distance(&self, piece: Interval) -> f64 {
        (piece.low - self.centre).max(self.centre - piece.high).max(0.0)
    }

    fn has_enough(&mut self) -> bool {
        let has_enough = self.findings.roots.len() >= ENOUGH_ROOTS;
        self.is_complete &= !has_enough;
        has_enough
    }

    fn at(&mut self, x: f64) -> Ball {
        self.residual.ball(self.residual.expr(), Ball::exact(x))
    }

    fn explore(&mut self, first: Interval) {
        if self.has_enough() {
            return;
        }
        self.vain_tries = 0;
        let mut queue = VecDeque::from([first]);
        for _ in 0..if stretch::is_extreme(first) { MAX_EXTREME_PIECES } else { MAX_PIECES } {
            let Some(piece) = queue.pop_front() else { break };
            if !self.settle(piece) {
                // Whole numbers matter to powers of negative numbers, so they are cut at and tried.
                let middle = split(piece.low, piece.high, 0.5);
                let cut = Some(middle.round()).filter(|&x| piece.low < x && x < piece.high).unwrap_or(middle);
                if cut.fract() == 0.0 && self.at(cut) == Ball::exact(0.0) {
                    self.stretches.push(Stretch { range: Interval::point(cut), is_out_of_range: false });
                }
                queue.extend([Interval::between(piece.low, cut), Interval::between(cut, piece.high)]);
            }
        }
        self.is_complete &= queue.is_empty();
        // What is left undecided may still show a change of sign.
        let mut leftovers = Vec::from(queue);
        leftovers.sort_by(|a, b| self.distance(*a).total_cmp(&self.distance(*b)));
        for piece in leftovers {
            let (low, high) = (self.at(piece.low), self.at(piece.high));
            if is_blind(low) || is_blind(high) {
                self.stretches.push(Stretch { range: piece, is_out_of_range: false });
            } else if low.is_undefined() != high.is_undefined() {
                self.findings.holes.push(Root::plain(Ball::exact(if low.is_undefined() {
                    piece.low
                } else {
                    piece.high
                })));
            } else if low.value.signum() == -high.value.signum() && !self.has_enough() {
                stretch::cross(self.residual, piece, low.value < 0.0, self.search, self.findings);
            }
        }
    }

    /// Deals with the piece if that is possible without cutting it.
    fn settle(&mut self, piece: Interval) -> bool {
        let over = self.residual.enclose(self.residual.expr(), piece);
        let Enclosure { range: value, is_continuous, is_out_of_range } = over.value;
        let derivative = over.derivative.map_or(Interval::ZERO, |derivative| derivative.range);
        if !value.contains(0.0) {
            self.turning_pieces.extend((is_continuous && derivative.contains(0.0)).then_some(piece));
            return true;
        } else if is_continuous && !derivative.contains(0.0) {
            return self.isolate(piece, 1);
        }
        let far_end = if piece.high > 0.0 { piece.high } else { piece.low };
        if !self.quotients.is_empty() && !self.residual.enclose_from_hole(&self.quotients, far_end).contains(0.0) {
            return true;
        }
        let inner = split(piece.low, piece.high, GENERIC);
        let (at_inner, farthest) = (self.at(inner), (inner - piece.low).max(piece.high - inner));
        // The mean value theorem.
        if is_continuous && at_inner.value.abs() - at_inner.radius > derivative.magnitude() * farthest {
            self.turning_pieces.push(piece);
            return true;
        }
        let is_stubborn = is_blind(at_inner) || piece.high - piece.low <= NARROW * piece.magnitude();
        if is_continuous && is_stubborn && !is_out_of_range && self.vain_tries < MAX_VAIN_TRIES {
            if self.order_without_root(piece).is_some_and(|order| self.isolate(piece, order)) {
                return true;
            }
            self.vain_tries += 1;
        }
        let is_stretch = piece.low.next_up() >= piece.high
            || (is_blind(at_inner) && [piece.low, piece.high].iter().all(|&end| !self.at(end).is_clear_of_zero()));
        self.stretches.extend(is_stretch.then_some(Stretch { range: piece, is_out_of_range }));
        is_stretch
    }

    fn derivatives(&self) -> impl Iterator<Item = &'r Expr> + use<'r> {
        let template = self.residual.inversion.template();
        (0..).map_while(|order| template.derivative(order))
    }

    /// The order of a higher derivative that has no root on the piece, below which all are continuous.
    fn order_without_root(&mut self, piece: Interval) -> Option<usize> {
        for (order, lower) in (2..DERIVATIVES).zip(self.derivatives().skip(1)) {
            let over = self.residual.enclose(lower, piece);
            let range = over.derivative.filter(|_| over.value.is_continuous)?.range;
            if !range.contains(0.0) {
                return Some(order);
            }
        }
        None
    }

    /// False if the derivative of this order is too large to be written out.
    fn isolate(&mut self, piece: Interval, order: usize) -> bool {
        let chain: SmallVec<[&Expr; 4]> = self.derivatives().take(order + 1).collect();
        if chain.len() <= order {
            return false;
        }
        let found = isolate(self.residual, &chain, piece);
        found.roots.iter().for_each(|root| self.findings.admit(Root::plain(root.x), self.search));
        self.findings.near_misses.extend(found.extrema.iter().map(|extremum| Root::plain(extremum.x)));
        let remarks = &mut self.residual.knowns.remarks;
        remarks.doubtful = remarks.doubtful.or(found.doubtful);
        true
    }

    /// Notes the extrema at which the sides come closest. Along an asymptote they only come ever closer.
    fn note_near_misses(&mut self) {
        let template = self.residual.inversion.template();
        let Some(derivative) = template.derivative(1) else { return };
        for piece in std::mem::take(&mut self.turning_pieces) {
            let [low, high] = [piece.low, piece.high].map(|end| self.residual.ball(derivative, Ball::exact(end)));
            let x = match template.derivative(2) {
                _ if low == Ball::exact(0.0) => Ball::exact(piece.low),
                _ if high == Ball::exact(0.0) => Ball::exact(piece.high),
                Some(second) if low.value * high.value < 0.0 && (low.is_clear_of_zero() || high.is_clear_of_zero()) => {
                    Crossing { function: derivative, derivative: second, piece, rising: low.value < 0.0 }
                        .close_in(self.residual)
                }
                _ => continue,
            };
            let (gap, step) = (self.at(x.value), NARROW * if x.value == 0.0 { 1.0 } else { x.value });
            let is_wider = |beside: Ball| beside.value.abs() > gap.value.abs() && !beside.overlaps(gap);
            if is_wider(self.at(x.value - step)) && is_wider(self.at(x.value + step)) {
                self.findings.near_misses.push(Root::plain(x));
            }
        }
    }
}

/// Whether floats cannot show that a value is no root.
fn is_blind(value: Ball) -> bool {
    !value.is_clear_of_zero() && !value.is_undefined()
}
