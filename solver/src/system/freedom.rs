//! Which unknowns are locally unique at a solution of a nonlinear system.
//!
//! Where the Jacobian has full column rank, all are. Otherwise the solution is a multiple root or one of a family,
//! and a step along the null space, followed by solving again, tells which.

use super::advice::Directions;
use super::marquardt::{self, Aim};
use super::matrix::largest;
use super::model::{Model, PRECISE};
use super::random::Random;
use super::rank::{Question, Rank};
use super::snap::snap;

/// With more open directions than this, they are not tried one by one, and all that they touch counts as free.
const MAX_DIRECTIONS: usize = 16;
/// As fractions of the unknowns' scales. Only at the first may the rows hold merely within the tolerance.
const STRIDES: [f64; 4] = [0.3, 3e-2, 3e-3, 1e-4];

/// A solution under examination.
pub(super) struct Site<'a> {
    pub x: &'a [f64],
    pub error: f64,
    pub scales: &'a [f64],
    /// It is one of finitely many roots of a torn system.
    pub is_isolated: bool,
}

/// Whether each unknown is fixed, and the directions in which the others move. `rank` is that at the site.
pub(super) fn examine(model: &mut Model, rank: &mut Rank, site: &Site) -> (Vec<bool>, Directions) {
    let mut fixed = vec![true; site.x.len()];
    if rank.free().is_empty() {
        return (fixed, Directions::default());
    }
    let (elimination, random) = (&rank.elimination, &mut Random::default());
    let mut directions = Directions::of(rank, site.scales);
    let is_crowded = elimination.free.len() > MAX_DIRECTIONS;
    // By the implicit function theorem, independent rows have a family of solutions.
    let is_family = elimination.spare.is_empty() && site.error <= 1e3 * PRECISE;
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
        if fixed.contains(&true) {
            let found = step(model, site, heading, &mut fixed);
            neighbour = neighbour.or(found);
        }
    }
    match neighbour {
        // The site may be special, as the top of a circle is.
        Some(point) => {
            let question = Question { rows: model.part.height, roughness: model.roughness(), needs_elimination: true };
            if rank.find(model, &point, question) && !rank.free().is_empty() {
                directions = Directions::of(rank, site.scales);
                if rank.spare().is_empty() {
                    fixed.iter_mut().enumerate().for_each(|(unknown, fixed)| *fixed &= !directions.moves(unknown));
                }
            }
        }
        None if is_family || is_crowded => fixed.fill(false),
        None => {}
    }
    (fixed, directions)
}

/// Looks for another solution along `heading`, and marks the unknowns that differ there.
fn step(model: &mut Model, site: &Site, heading: &[f64], fixed: &mut [bool]) -> Option<Vec<f64>> {
    let Site { x, error, scales, is_isolated } = *site;
    let rate = |unknown: usize| (heading[unknown] / scales[unknown]).abs();
    let pinned = (0..x.len()).max_by(|&a, &b| rate(a).total_cmp(&rate(b)))?;
    // Beside a double root the error grows as the square of the stride, which must stand out.
    let mut strides: Vec<f64> =
        STRIDES.into_iter().filter(|&stride| stride > 0.1 || stride * stride > 1e3 * error).collect();
    // The scale of an unknown at zero is only borrowed from its neighbours.
    if !is_isolated && x[pinned] == 0.0 && scales[pinned] > 1e3 {
        strides.push(0.1 / scales[pinned]);
    }
    for (index, stride) in strides.into_iter().enumerate() {
        for side in [1.0, -1.0] {
            let factor = side * stride / rate(pinned);
            let mut point: Vec<f64> = x.iter().zip(heading).map(|(value, rate)| value + factor * rate).collect();
            let (target, size) = (point[pinned], largest(point.iter().copied()));
            marquardt::descend(model, &mut point, Aim { pinned: Some(pinned), ..Aim::default() });
            let new_error = snap(model, &mut point, size);
            let is_as_good = index == 0 || new_error <= (2.0 * error).max(PRECISE);
            if !(model.tolerates(new_error) && is_as_good && point[pinned] == target) {
                continue;
            }
            let noise = (1e3 * error.max(new_error)).clamp(1e-10, 1e-2 * stride);
            for (unknown, fixed) in fixed.iter_mut().enumerate() {
                let (moved, expected) = ((point[unknown] - x[unknown]).abs(), (factor * heading[unknown]).abs());
                // A multiple root comes back only to about half of its digits.
                let least = if expected == 0.0 { noise * scales[unknown] } else { 1e-3 * expected };
                *fixed &= moved <= least;
            }
            return Some(point);
        }
    }
    None
}
