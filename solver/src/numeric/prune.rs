//! Branch and prune: the search for roots when there is no formula.
//!
//! The line is cut into pieces, and each is halved until intervals show that it holds no root or that the residual
//! is monotonic on it. Roots are sought only where the equation can be evaluated within the range of `f64`.

use std::collections::VecDeque;

use expr::{Enclosure, Interval};

use super::bracket::{refine, split};
use super::residual::Residual;
use super::select::Root;
use super::{Findings, RootTest};
use crate::size::{NOISE, ROUNDING, Reading};
use crate::{Node, Search, Unary};

/// Where the line is first cut, on both sides of zero.
const CUTS: [f64; 11] = [1e-300, 1e-30, 1e-12, 1e-4, 1.0, 32.0, 1e3, 1e6, 1e12, 1e30, 1e300];
/// For each first piece, so that endless detail in one place cannot starve the others.
const MAX_PIECES: usize = 1200;
/// After this many roots, those farther from the guess are not looked for.
const ENOUGH_ROOTS: usize = 200;

/// For a first piece beyond any physical magnitude, where mostly `0 / 0` would use them up.
const MAX_EXTREME_PIECES: usize = 150;
/// A residual above this is not zero, however the rounding falls.
const CLEARLY: f64 = 8.0 * ROUNDING;
const FLAT_PROBES: u8 = 6;
/// A fraction that no pattern of roots is likely to hit.
const GENERIC: f64 = 0.618_033_988_749_895;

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

    let mut hunt = Hunt {
        residual,
        search,
        findings,
        centre,
        plateaus: Vec::new(),
        turning_pieces: Vec::new(),
        is_complete: true,
        is_flat: false,
    };
    pieces.sort_by(|a, b| hunt.distance(*a).total_cmp(&hunt.distance(*b)));
    for x in [0.0, search.bounds.low, search.bounds.high] {
        if range.contains(x) {
            hunt.consider(x);
        }
    }
    for &piece in &pieces {
        if hunt.is_flat || hunt.findings.roots.len() >= ENOUGH_ROOTS {
            hunt.is_complete = false;
            break;
        }
        hunt.explore(piece);
    }
    let is_nearly_flat =
        hunt.findings.roots.is_empty() && pieces.iter().any(|&piece| hunt.has_flat(piece, search.tolerance));
    if hunt.is_flat || is_nearly_flat {
        return RootTest::AnyValue;
    }
    if hunt.findings.roots.is_empty() {
        hunt.note_near_misses();
    }
    if hunt.is_complete { RootTest::Complete } else { RootTest::Partial }
}

struct Hunt<'a, 'r> {
    residual: &'a mut Residual<'r>,
    search: &'a Search,
    findings: &'a mut Findings,
    centre: f64,
    /// Around each root, the range where the residual is only rounding.
    plateaus: Vec<Interval>,
    /// Pieces without a root that may hold an extremum.
    turning_pieces: Vec<Interval>,
    is_complete: bool,
    /// The residual vanishes on a whole interval.
    is_flat: bool,
}

impl Hunt<'_, '_> {
    fn distance(&self, piece: Interval) -> f64 {
        (piece.low - self.centre).max(self.centre - piece.high).max(0.0)
    }

    fn explore(&mut self, first: Interval) {
        let mut queue = VecDeque::from([first]);
        let is_extreme = first.magnitude() <= 1e-30 || first.magnitude() > 1e30;
        for _ in 0..if is_extreme { MAX_EXTREME_PIECES } else { MAX_PIECES } {
            let Some(piece) = queue.pop_front().filter(|_| !self.is_flat) else { break };
            if !self.settle(piece) {
                // Whole numbers matter to `mod` and to powers of negative numbers, so they are cut at and tried.
                let middle = split(piece.low, piece.high, 0.5);
                let cut = Some(middle.round()).filter(|&x| piece.low < x && x < piece.high).unwrap_or(middle);
                if cut.fract() == 0.0 && self.residual.value(cut) == 0.0 {
                    self.consider(cut);
                }
                queue.extend([Interval::between(piece.low, cut), Interval::between(cut, piece.high)]);
            }
        }
        self.is_complete &= queue.is_empty();
        // What is left undecided may still show a change of sign.
        let mut leftovers = Vec::from(queue);
        leftovers.sort_by(|a, b| self.distance(*a).total_cmp(&self.distance(*b)));
        for piece in leftovers {
            if self.is_flat || self.findings.roots.len() >= ENOUGH_ROOTS {
                break;
            }
            self.bracket(piece);
        }
    }

    /// Deals with the piece if that is possible without cutting it.
    fn settle(&mut self, piece: Interval) -> bool {
        if self.plateaus.iter().any(|plateau| plateau.contains(piece.low) && plateau.contains(piece.high)) {
            return true;
        }
        let over = self.residual.enclose(self.residual.expr(), piece);
        let Enclosure { range: value, is_continuous, is_out_of_range } = over.value;
        let derivative = over.derivative.map_or(Interval::ZERO, |derivative| derivative.range);
        if !value.contains(0.0) {
            if is_continuous && derivative.contains(0.0) {
                self.turning_pieces.push(piece);
            }
            return true;
        }
        let inner = split(piece.low, piece.high, GENERIC);
        if is_continuous && !derivative.contains(0.0) {
            self.bracket(piece);
            return true;
        }
        let at_inner = self.residual.at(inner);
        let is_perturbed = self.residual.measures().is_perturbed;
        let width = piece.high - piece.low;
        let farthest = (inner - piece.low).max(piece.high - inner);
        // The mean value theorem.
        if is_continuous && at_inner.value.abs() - ROUNDING * at_inner.size > derivative.magnitude() * farthest {
            self.turning_pieces.push(piece);
            return true;
        }
        if at_inner.vanishes(ROUNDING) && self.has_flat(piece, ROUNDING) {
            self.is_flat = true;
            return true;
        }
        if is_continuous
            && width <= 1e-3 * piece.magnitude()
            && let Some(x) = self.extremum(piece)
            && self.residual.at(x).vanishes(NOISE)
        {
            self.consider(x);
        }
        if piece.low.next_up() >= piece.high {
            self.consider(piece.low);
            self.consider(piece.high);
            return true;
        }
        let is_blind = at_inner.vanishes(ROUNDING) || is_perturbed || (is_out_of_range && !at_inner.value.is_finite());
        if is_blind && [piece.low, piece.high].into_iter().all(|x| self.is_blind(x, is_out_of_range)) {
            let is_explained = self.consider(inner) || is_out_of_range || width <= 1e-10 * piece.magnitude();
            self.is_complete &= is_explained;
            return true;
        }
        false
    }

    /// Whether floating point cannot tell the sign of the residual at `x`.
    fn is_blind(&mut self, x: f64, is_out_of_range: bool) -> bool {
        let at = self.residual.at(x);
        at.vanishes(ROUNDING) || self.residual.measures().is_perturbed || (is_out_of_range && !at.value.is_finite())
    }

    /// Whether the residual is zero and level on some stretch of the piece that is inside the bounds.
    fn has_flat(&mut self, piece: Interval, tolerance: f64) -> bool {
        let (low, high) = (self.search.bounds.nearest(piece.low), self.search.bounds.nearest(piece.high));
        (1..=FLAT_PROBES).any(|n| {
            let x = split(low, high, (f64::from(n) * GENERIC).fract());
            // A multiple root is level too, to within rounding, but only nearby.
            let apart = [x * 1.05, x * 0.95].into_iter().find(|&other| low < other && other < high);
            let is_level = low < x && x < high && self.residual.is_level(x, tolerance);
            is_level
                && match apart {
                    Some(other) => self.residual.is_level(other, tolerance),
                    None => {
                        let around = Interval::between(x, split(x, high, 0.01));
                        let enclosure = self.residual.enclose(self.residual.expr(), around);
                        let is_level = enclosure.derivative.is_none_or(|derivative| derivative.range.is_zero());
                        around.low < around.high && enclosure.value.is_continuous && is_level
                    }
                }
        })
    }

    fn bracket(&mut self, piece: Interval) {
        let (low, high) = (self.residual.value(piece.low), self.residual.value(piece.high));
        if (low < 0.0 && high > 0.0) || (low > 0.0 && high < 0.0) {
            let x = refine(piece.low, piece.high, low < 0.0, |x| self.residual.value_and_derivative(x));
            // Between two clear signs lies a root, even if it is too ill-conditioned to be placed.
            let is_unplaced = !self.consider(x) && self.residual.is_root(x);
            if is_unplaced && !self.is_blind(piece.low, true) && !self.is_blind(piece.high, true) {
                self.is_complete = false;
            }
        } else {
            self.consider(if low.abs() < high.abs() || high.is_nan() { piece.low } else { piece.high });
        }
    }

    /// Where the derivative changes sign, if it does between the ends.
    fn extremum(&mut self, piece: Interval) -> Option<f64> {
        match (self.residual.value_and_derivative(piece.low).1, self.residual.value_and_derivative(piece.high).1) {
            (0.0, _) => Some(piece.low),
            (_, 0.0) => Some(piece.high),
            (low, high) => (low * high < 0.0).then(|| {
                refine(piece.low, piece.high, low < 0.0, |x| (self.residual.value_and_derivative(x).1, f64::NAN))
            }),
        }
    }

    /// Notes the extrema at which the sides come closest. Along an asymptote they only come ever closer.
    fn note_near_misses(&mut self) {
        for piece in std::mem::take(&mut self.turning_pieces) {
            let Some(x) = self.extremum(piece) else { continue };
            let gap = self.residual.value(x).abs();
            let x = if x.abs() < 1e-8 && self.residual.value(0.0).abs() <= gap { 0.0 } else { x };
            let step = if x == 0.0 { 0.01 } else { 0.01 * x };
            let clear_gap = gap + CLEARLY * self.residual.at(x).size;
            if [x - step, x + step].into_iter().all(|beside| self.residual.value(beside).abs() > clear_gap) {
                self.findings.near_misses.push(Root::plain(x));
            }
        }
    }

    /// Takes `x` if it is an isolated root. Returns whether it is one, new or known.
    fn consider(&mut self, x: f64) -> bool {
        if self.plateaus.iter().any(|plateau| plateau.contains(x)) {
            return true;
        }
        if !self.residual.is_root(x) || self.residual.measures().is_perturbed || self.is_underflow(x) {
            return false;
        }
        let Some(low) = self.plateau_edge(x, -1.0) else { return false };
        let Some(high) = self.plateau_edge(x, 1.0) else { return false };
        let plateau = Interval { low, high };
        self.plateaus.push(plateau);
        self.is_flat |= high - low > 16.0 * ROUNDING * x.abs() && self.has_flat(plateau, ROUNDING);

        // Models put their holes and jumps at short decimals. Beside one, the residual vanishes in the limit only.
        let bounds = self.search.bounds;
        let inside = Interval { low: low.max(bounds.low), high: high.min(bounds.high) };
        let short = shortest_inside(x, if inside.contains(x) { inside } else { plateau });
        let at_short = self.residual.measure(self.residual.expr(), short, Reading::Clamped, ROUNDING);
        if at_short.vanishes(1e-6) {
            let is_as_good = self.residual.value(short).abs() <= self.residual.value(x).abs();
            self.findings.admit(Root::plain(if is_as_good { short } else { x }), self.residual, self.search);
        }
        true
    }

    /// Whether all terms vanish at `x` because something has left the range of `f64`.
    fn is_underflow(&mut self, x: f64) -> bool {
        let is_empty = self.residual.at(x).size < f64::MIN_POSITIVE;
        let mut nodes = self.residual.expr().nodes().iter().zip(&self.residual.measures().values);
        is_empty
            && nodes.any(|(node, value)| {
                value.is_infinite() || (matches!(node, Node::Unary(Unary::Exp, _)) && !value.is_normal())
            })
    }

    /// The nearest point on one side of a root where the equation clearly fails. An asymptote has none.
    fn plateau_edge(&mut self, x: f64, direction: f64) -> Option<f64> {
        let limit = if x == 0.0 { 0.1 } else { x.abs() / 2.0 };
        let mut step = (x.abs() * NOISE).max(1e-305);
        for factor in [1e6, 2.0] {
            while step * factor <= limit && self.residual.at(x + direction * step * factor).vanishes(CLEARLY) {
                step *= factor;
            }
        }
        let edge = x + direction * step * 2.0;
        if step * 2.0 <= limit {
            // The residual must grow out of the rounding, and not the rounding shrink below the residual.
            let rounding = ROUNDING * self.residual.at(x).size;
            let at_edge = self.residual.at(edge).value;
            return (at_edge.is_nan() || at_edge.abs() >= rounding).then_some(edge);
        }
        // A flat piece that only touches the bounds leaves one root.
        (!self.search.bounds.contains(x + direction * x.abs().max(1e-300) * 1e-9)
            && self.residual.is_level(edge, ROUNDING))
        .then_some(edge)
    }
}

/// The rounding of `x` to the fewest digits that stays inside `range`.
fn shortest_inside(x: f64, range: Interval) -> f64 {
    let rounded = |digits: usize| format!("{x:.digits$e}").parse().ok();
    (0..12).filter_map(rounded).find(|&short| range.contains(short)).unwrap_or(x)
}
