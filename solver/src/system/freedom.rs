//! Which unknowns are locally unique at a solution of a nonlinear system.
//!
//! Where the Jacobian lacks full column rank, the solution is a multiple root or one of a family, and a step along the null space, followed by solving again, tells which.

use super::advice::Directions;
use super::model::Evaluator;
use super::rank::Rank;
use super::snap::snap_others;
use super::verify::{Evidence, Site, has_digits};
use crate::linear::max_norm;
use crate::random::Random;
use crate::tolerances::{INEXACT, PRECISE};
use crate::{Binary, Node, Unary};

/// With more open directions than this, they are not tried one by one, and all that they touch counts as free.
const MAX_DIRECTIONS: usize = 16;
/// The first stride, as a fraction of the unknowns' scales, and by how much each further one is shorter.
const FIRST_STRIDE: f64 = 0.3;
const SHORTER: f64 = 4.0;
const MAX_STRIDES: usize = 30;
/// Beside a root of multiplicity four or less, the error falls by less than this from one stride to the next.
const SUDDEN: f64 = 4.0 * SHORTER * SHORTER * SHORTER * SHORTER;

/// Whether each unknown is fixed, and the directions in which the others move. `rank` is that at the site, and has
/// free unknowns. `None` where it cannot be told.
pub(super) fn examine(model: &mut Evaluator, rank: &Rank, x: &[f64], site: &Site) -> Option<(Vec<bool>, Directions)> {
    let (elimination, random, mut fixed) = (rank.elimination(), &mut Random::default(), vec![true; x.len()]);
    let mut directions = Directions::of(rank, &site.scales);
    let is_crowded = elimination.free.len() > MAX_DIRECTIONS;
    // By the implicit function theorem, independent rows have a family of solutions.
    let is_family = elimination.spare.is_empty() && site.error <= INEXACT;
    if is_crowded || is_family {
        fixed.iter_mut().enumerate().for_each(|(unknown, fixed)| *fixed = !directions.moves(unknown));
    }

    let mut headings = vec![elimination.null_vector(|column| site.scales[column] * random.about_one())];
    if !is_crowded && !is_family && elimination.free.len() > 1 {
        let axis = |&free: &usize| elimination.null_vector(|column| f64::from(column == free));
        headings.extend(elimination.free.iter().map(axis));
    }
    let mut neighbour = None;
    for heading in &headings {
        if fixed.contains(&true) || (neighbour.is_none() && !is_family) {
            neighbour = neighbour.or(step(model, x, site, heading, &mut fixed));
        }
    }
    (neighbour.is_some() || is_family || !is_crowded).then_some(())?;
    if (neighbour.is_none() && is_family) || rests_on_a_plateau(model, rank, &fixed) {
        fixed.fill(false);
    }
    // The site may be special, as the top of a circle is.
    if let Some(rank) = neighbour {
        directions = Directions::of(&rank, &site.scales);
        if rank.spare().is_empty() {
            fixed.iter_mut().enumerate().for_each(|(unknown, fixed)| *fixed &= !directions.moves(unknown));
        }
    }
    let directions = if fixed.contains(&false) { directions } else { Directions::default() };
    Some((fixed, directions))
}

/// Whether a law in pieces ignores a free unknown on this piece. What looks fixed here may move on the next one.
fn rests_on_a_plateau(model: &Evaluator, rank: &Rank, fixed: &[bool]) -> bool {
    let (part, derivatives) = (model.part, &rank.linearization.jacobian);
    let is_piece = |node: &Node| {
        matches!(
            node,
            Node::If(..) | Node::Binary(Binary::Min | Binary::Max, ..) | Node::Unary(Unary::Floor | Unary::Ceil, _)
        )
    };
    (0..part.height).any(|row| {
        let is_ignored = |at: usize| derivatives[at] == 0.0 && !fixed[part.pattern.columns[at]];
        part.pattern.span(row).any(is_ignored)
            && part.pattern.row(row).iter().any(|&unknown| fixed[unknown])
            && part
                .equation(row)
                .is_some_and(|(law, _)| law.lhs().nodes().iter().chain(law.rhs().nodes()).any(is_piece))
    })
}

/// Looks for another solution along `heading`, and marks the unknowns that differ there. Returns the rank there.
///
/// The family may be small, so the strides shorten. Once they are inside it, the error drops suddenly. Beside a
/// multiple root it falls steadily, and the search ends before rounding hides that.
fn step(model: &mut Evaluator, x: &[f64], site: &Site, heading: &[f64], fixed: &mut [bool]) -> Option<Rank> {
    let (error, scales, mut rank) = (site.error, &site.scales, Rank::default());
    let rate = |unknown: usize| (heading[unknown] / scales[unknown]).abs();
    let pinned = (0..x.len()).max_by(|&a, &b| rate(a).total_cmp(&rate(b)))?;
    // The scale of an unknown near zero is only borrowed from its neighbours, and may be far too large.
    let shortest = 1e-8 * x[pinned].abs().max(scales[pinned].min(1.0)) / scales[pinned];
    let (mut stride, mut limit) = (FIRST_STRIDE, f64::INFINITY);
    for _ in 0..MAX_STRIDES {
        let mut least_error = f64::INFINITY;
        for side in [1.0, -1.0] {
            let factor = side * stride / rate(pinned);
            let mut point: Vec<f64> = x.iter().zip(heading).map(|(value, rate)| value + factor * rate).collect();
            let size = max_norm(point.iter().copied());
            model.equations(&[]).least_squares(&mut point, Some(pinned));
            let new_error = snap_others(model, &mut point, size, &[pinned]);
            // Where the Jacobian is regular, the point is only near an isolated root.
            let is_neighbour = model.tolerates(new_error)
                && new_error <= limit
                && rank.find(model, &point, site.query)
                && (!rank.free().is_empty() || site.evidence == Evidence::NearlySingular)
                && has_digits(model, &rank, &point);
            if !is_neighbour {
                least_error = least_error.min(new_error);
                continue;
            }
            let noise = (1e3 * error.max(new_error)).min(1e-2 * stride).max(1e-10);
            for (unknown, fixed) in fixed.iter_mut().enumerate() {
                let (moved, expected) = ((point[unknown] - x[unknown]).abs(), (factor * heading[unknown]).abs());
                // A multiple root comes back only to about half of its digits. A move may also be too small to show.
                let would_show = expected > 1e4 * f64::EPSILON * x[unknown].abs();
                *fixed &= if expected == 0.0 {
                    moved <= noise * scales[unknown]
                } else {
                    would_show && moved <= 1e-3 * expected
                };
            }
            return Some(rank);
        }
        (stride, limit) = (stride / SHORTER, least_error / SUDDEN);
        if model.is_interrupted() || stride < shortest || limit < 2.0 * error.max(PRECISE) {
            break;
        }
    }
    None
}
