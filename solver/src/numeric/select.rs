//! Which roots are reported, and in what order.

use expr::{Ball, Interval, Long, Longs};

use super::Findings;
use super::precise::Precise;
use super::residual::Residual;
use crate::Search;
use crate::knowns::FLOAT_BITS;

#[derive(Clone, Copy, Debug)]
pub(super) struct Root {
    pub x: Ball,
    /// False only for the other periods of a periodic formula.
    pub is_principal: bool,
}

impl Root {
    pub fn plain(x: Ball) -> Self {
        Self { x, is_principal: true }
    }
}

impl Findings {
    /// Keeps a verified root if it is inside the bounds, or as good as. One that may be a bound is put on it.
    pub fn admit(&mut self, root: Root, search: &Search) {
        let Ball { value, radius } = root.x;
        let bound = [search.bounds.low, search.bounds.high].into_iter().find(|bound| (bound - value).abs() <= radius);
        let x = bound.map_or(Ball { value: value + 0.0, radius }, |bound| Ball {
            value: bound + 0.0,
            radius: radius + (bound - value).abs(),
        });
        if search.reaches(x.value) {
            self.roots.push(Root { x, ..root });
        }
    }

    /// Puts a candidate into the equation as it was written. `locate` gives it at any precision, and floats are
    /// trusted only if they were enough to find it, which `is_plain` says.
    pub fn verify(
        &mut self,
        root: Root,
        is_plain: bool,
        locate: impl Fn(&mut Precise) -> Long,
        residual: &mut Residual,
        search: &Search,
    ) {
        let gap = residual.ball(residual.expr(), root.x);
        if gap.is_clear_of_zero() {
            return;
        } else if is_plain && gap.overlaps(Ball::exact(0.0)) {
            return self.admit(root, search);
        }
        for longs in Longs::rising() {
            let precise = residual.precise(longs);
            let x = locate(precise);
            let is_placed = x.accuracy() >= FLOAT_BITS || longs.is_last();
            match precise.residual(x) {
                gap if gap.is_undefined() => return self.holes.push(root),
                gap if gap.may_be_zero() && is_placed => return self.admit(root, search),
                gap if gap.is_bounded() && !gap.may_be_zero() => return,
                _ => {}
            }
        }
        residual.knowns.remarks.doubtful =
            residual.knowns.remarks.doubtful.or(Some(root.x.value).filter(|&x| search.reaches(x)));
    }
}

/// Makes one of roots that may be the same number.
pub(super) fn merge(roots: &mut Vec<Root>) {
    roots.sort_unstable_by(|a, b| a.x.value.total_cmp(&b.x.value));
    roots.dedup_by(|next, kept| {
        let is_same = next.x.overlaps(kept.x);
        if is_same {
            kept.is_principal |= next.is_principal;
            kept.x = if next.x.radius < kept.x.radius { next.x } else { kept.x };
        }
        is_same
    });
}

pub(super) fn rank(roots: &mut [Root], search: &Search, out: &mut Vec<Ball>) {
    let is_later = |root: &Root| (!search.bounds.contains(root.x.value), search.guess.is_none() && !root.is_principal);
    roots.sort_unstable_by(|a, b| is_later(a).cmp(&is_later(b)).then_with(|| search.prefer(a.x.value, b.x.value)));
    out.extend(roots.iter().map(|root| root.x));
}

/// The decimal with the fewest digits in a range. That is where models put their holes and jumps.
pub(crate) fn shortest_inside(range: Interval) -> f64 {
    let middle = if range.contains(0.0) { 0.0 } else { range.low.midpoint(range.high) };
    let rounded = |digits: usize| format!("{middle:.digits$e}").parse().ok();
    (0..16).filter_map(rounded).find(|&short| range.contains(short)).unwrap_or(middle)
}
