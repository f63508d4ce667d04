//! Which roots are reported, and in what order.

use super::Findings;
use super::residual::Residual;
use crate::Search;
use crate::size::{NOISE, ROUNDING, Reading};

/// Roots farther apart than this, relatively, are never taken for one.
const CLOSE: f64 = 1e-5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Root {
    pub x: f64,
    /// False only for the other periods of a periodic formula.
    pub is_principal: bool,
}

impl Root {
    pub fn plain(x: f64) -> Self {
        Self { x, is_principal: true }
    }
}

impl Findings {
    /// Keeps a verified root if it is inside the bounds, or as good as.
    pub fn admit(&mut self, root: Root, residual: &mut Residual, search: &Search) {
        let (x, bounds) = (root.x, search.bounds);
        let bound = if (x - bounds.low).abs() < (x - bounds.high).abs() { bounds.low } else { bounds.high };
        let may_be_rounding = bound.is_finite() && (bound == 0.0 || (x - bound).abs() <= CLOSE * bound.abs());
        // The point between them tells one root from two. No pattern of roots is likely to hit this fraction.
        let between = bound + (x - bound) * 0.381_966;
        let rounding = if bounds.contains(x) { f64::EPSILON } else { NOISE };
        let is_bound = may_be_rounding && [bound, between].into_iter().all(|x| residual.at(x).vanishes(rounding));
        let x = if is_bound { bound } else { x };
        if search.reaches(x) {
            self.roots.push(Root { x: x + 0.0, ..root });
        }
    }

    pub fn admit_near_misses(&mut self, residual: &mut Residual, search: &Search) {
        if self.near_misses.is_empty() {
            return;
        }
        residual.load(search.tolerance);
        for &Root { x, is_principal } in &self.near_misses {
            let holds =
                residual.measure(residual.expr(), x, Reading::Wary, search.tolerance).vanishes(search.tolerance);
            // Branches that end at one extremum miss it from either side.
            let is_new =
                self.roots.iter().all(|other| (other.x - x).abs() > 1e-2_f64.min(search.tolerance * 1e3) * x.abs());
            if holds && is_new && search.reaches(x) {
                self.roots.push(Root { x: x + 0.0, is_principal });
            }
        }
    }
}

/// Makes one of neighbours that rounding has split, and none of those that flank a hole in the domain.
pub(super) fn merge(residual: &mut Residual, roots: &mut Vec<Root>) {
    roots.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
    roots.dedup_by(|next, kept| {
        let gap = (next.x - kept.x).abs();
        let middle = kept.x.midpoint(next.x);
        let is_same = if gap <= ROUNDING * kept.x.abs() {
            true
        } else if gap <= CLOSE * kept.x.abs() || kept.x * next.x <= 0.0 {
            let is_one = residual.at(middle).vanishes(NOISE / 2.0);
            let is_hole = residual.measures().is_singular && gap <= 1e-7 * kept.x.abs();
            // Around zero there is no scale for closeness, so a second point must agree.
            let is_one = is_one && residual.at(kept.x + 0.381_966 * gap).vanishes(NOISE);
            if is_one || is_hole {
                kept.x = if is_hole { f64::NAN } else { middle + 0.0 };
            }
            is_one || is_hole
        } else {
            false
        };
        kept.is_principal |= is_same && next.is_principal;
        is_same
    });
    roots.retain(|root| !root.x.is_nan());
}

pub(super) fn rank(roots: &mut [Root], search: &Search, out: &mut Vec<f64>) {
    let is_later = |root: &Root| (!search.bounds.contains(root.x), search.guess.is_none() && !root.is_principal);
    roots.sort_unstable_by(|a, b| is_later(a).cmp(&is_later(b)).then_with(|| search.prefer(a.x, b.x)));
    out.extend(roots.iter().map(|root| root.x));
}
