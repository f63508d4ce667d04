//! The search for the solutions of a nonlinear system: tearing where it applies, and descents from many starts.

use super::advice::Directions;
use super::freedom::{self, Site};
use super::iterate::Independent;
use super::model::Evaluator;
use super::rank::{LARGE, Rank, RankQuery};
use super::snap::{shorten, snap};
use super::starts::Starts;
use super::tearing::Tearing;
use super::verify::{FAR_LESS, Verified, is_near, polish, verify};
use super::{Points, Solved, angles};
use crate::Bounds;
use crate::linear::{max_norm, norm};
use crate::nonlinear::{homotopy, newton};
use crate::tolerances::PRECISE;

/// How many starts are tried, and how much work is spent, at most.
#[derive(Clone, Copy)]
struct Effort {
    starts: usize,
    work: usize,
}

/// For a first solution. The first few starts are tried whatever they cost.
const FIRST: Effort = Effort { starts: 200, work: 60_000_000 };
const ASSURED_STARTS: usize = 4;
/// For further solutions when nobody asked for them.
const GLANCE: Effort = Effort { starts: 12, work: 300_000 };
const THOROUGH: Effort = Effort { starts: 160, work: 30_000_000 };
/// Tearing is exact, but rounded values may let the rows hold within the tolerance where they have no root.
const SECOND_OPINION: Effort = Effort { starts: 20, work: 1_000_000 };
/// A descent that leaves less than this has only tiny unknowns still to place.
const NEAR: f64 = 1e-5;
/// An error above this is more than rounding.
const INEXACT: f64 = 1e-12;
const MAX_SOLUTIONS: usize = 256;
/// How many roots of a torn system are looked at when one solution is enough.
const FEW_ROOTS: usize = 24;
/// The largest system for which a homotopy is followed.
const MAX_HOMOTOPY: usize = 200;

struct Solution {
    x: Vec<f64>,
    verified: Verified,
    fixed: Vec<bool>,
    directions: Directions,
    /// Whether the rows only come within the tolerance here, as a rounded tangent does.
    is_touch: bool,
}

/// What a point turned out to be.
#[derive(Clone, Copy, PartialEq)]
enum Assessment {
    Solution,
    Breaks(usize),
    Off,
    /// The rows hold, but perhaps only because digits have run out.
    Doubtful,
}

/// The rows that tearing used or that refuted its roots.
#[derive(Default)]
struct Proof {
    equations: Vec<usize>,
    constraints: Vec<usize>,
    point: Option<Vec<f64>>,
}

struct Multistart<'s, 'a, 'p> {
    model: &'s mut Evaluator<'a, 'p>,
    rank: &'s mut Rank,
    starts: Starts,
    solutions: Vec<Solution>,
    /// The point that came closest, after its error. Later starts are wilder, so they must do clearly better.
    closest: Option<(f64, Vec<f64>)>,
    attempts: usize,
}

pub(super) fn solve(model: &mut Evaluator, rank: &mut Rank) -> Solved {
    let (part, more, starts) = (model.part, model.start.more, Starts::new(model));
    if let Some(unknown) = starts.bounds.iter().position(|bounds| is_clearly_empty(*bounds, model.start.tolerance)) {
        let point = starts.bounds.iter().map(|bounds| bounds.nearest(0.0)).collect();
        return Solved::Infeasible { equations: Vec::new(), constraints: bounding(model, unknown), point };
    }
    let mut search = Multistart { model, rank, starts, solutions: Vec::new(), closest: None, attempts: 0 };
    // Among redundant rows, tearing may spend long on one that says nothing new.
    let is_redundant = part.height > part.width();
    if is_redundant && !more {
        search.restart(SECOND_OPINION, GLANCE);
    }
    let is_finite = search.model.start.values.iter().skip(part.width()).all(|value| value.is_finite());
    let tearing = part.tearing.as_ref().filter(|_| is_finite && search.solutions.is_empty());
    let proof = tearing.and_then(|tearing| search.tear(tearing));
    let mut is_complete = proof.is_some();
    if !is_complete {
        search.restart(FIRST, if more { THOROUGH } else { GLANCE });
    } else if search.solutions.is_empty() || is_redundant {
        let count = search.solutions.len();
        search.restart(SECOND_OPINION, GLANCE);
        is_complete = search.solutions.len() == count;
    }
    if !search.solutions.is_empty() {
        return Solved::Points(search.finish(is_complete));
    }
    let closest = search.closest.map_or_else(|| vec![0.0; part.width()], |(_, point)| point);
    match proof {
        Some(Proof { mut equations, mut constraints, point }) => {
            for positions in [&mut equations, &mut constraints] {
                positions.sort_unstable();
                positions.dedup();
            }
            Solved::Infeasible { equations, constraints, point: point.unwrap_or(closest) }
        }
        None => Solved::NotConverged { off: model.off(&closest), point: closest },
    }
}

fn is_clearly_empty(Bounds { low, high }: Bounds, tolerance: f64) -> bool {
    low - high > 2.0 * tolerance * low.abs().max(high.abs())
}

/// The constraints on one unknown alone.
fn bounding(model: &Evaluator, unknown: usize) -> Vec<usize> {
    let part = model.part;
    let rows = part.holders.row(unknown).iter().filter(|&&row| part.pattern.row(row).len() == 1);
    rows.filter_map(|row| row.checked_sub(part.height)).collect()
}

impl Multistart<'_, '_, '_> {
    /// Considers each root of the torn system. Returns why there are no other solutions, if that is known.
    fn tear(&mut self, tearing: &Tearing) -> Option<Proof> {
        let roots = tearing.roots(self.model, self.starts.bounds[tearing.unknown]);
        let constraints = bounding(self.model, tearing.unknown);
        let mut proof = Proof { equations: roots.equations, constraints, point: None };
        let mut is_complete = roots.is_complete;
        for (index, root) in roots.points.into_iter().enumerate() {
            let most = if self.model.start.more || self.solutions.is_empty() { MAX_SOLUTIONS } else { FEW_ROOTS };
            if index >= most || self.model.is_interrupted() {
                return None;
            }
            let mut x = root.clone();
            let mut verdict = self.consider(&mut x, 0.0);
            if verdict == Assessment::Off {
                // Substitution may have lost digits.
                self.model.equations(&[]).least_squares(&mut x, None);
                verdict = self.consider(&mut x, max_norm(root.iter().copied()));
            }
            match verdict {
                Assessment::Solution => {}
                Assessment::Doubtful => is_complete = false,
                Assessment::Breaks(constraint) => {
                    proof.constraints.push(constraint);
                    proof.point.get_or_insert(x);
                }
                Assessment::Off => {
                    proof.equations.extend(self.model.off(&root).first().map(|&(row, _)| row));
                    proof.point.get_or_insert(root);
                }
            }
        }
        is_complete.then_some(proof)
    }

    /// Goes on through the starts, with one effort until there is a solution and another after that.
    fn restart(&mut self, first: Effort, further: Effort) {
        loop {
            let is_open = self.solutions.iter().all(|solution| solution.is_touch);
            let Effort { starts, work } = if is_open { first } else { further };
            let is_spent = self.model.work > work && !(is_open && self.attempts < ASSURED_STARTS);
            let is_all_free = self.solutions.iter().any(|solution| !solution.fixed.contains(&true));
            let spares_procedures = !is_open && !self.model.start.more && !self.model.part.outputs.is_empty();
            if self.attempts >= starts || is_spent || is_all_free || spares_procedures {
                return;
            }
            if self.solutions.len() >= MAX_SOLUTIONS || self.model.is_interrupted() {
                return;
            }
            // A solution shows how large the unknowns of the others may be.
            let start = match self.solutions.len() {
                count @ 1.. if self.attempts % 2 == 1 => {
                    self.starts.around(self.model, &self.solutions[self.attempts / 2 % count].x)
                }
                _ => self.starts.draw(self.model, self.attempts),
            };
            self.descend_from(&start);
            self.attempts += 1;
        }
    }

    fn descend_from(&mut self, start: &[f64]) {
        let (part, size, attempt) = (self.model.part, max_norm(start.iter().copied()), self.attempts);
        let is_square = part.height == part.width();
        // The way to a solution may lead outside the bounds.
        let count = if attempt % 5 == 4 { 0 } else { start.len() };
        let mut x = start.to_vec();
        // Newton's steps are much cheaper than damped ones, so a large system takes them on its independent rows.
        let is_deficient = (LARGE..=part.height).contains(&start.len())
            && (!is_square
                || (self.rank.find(self.model, start, RankQuery::rough(self.model)) && !self.rank.free().is_empty()));
        if is_square || is_deficient {
            if is_deficient {
                let factors = &mut Independent(self.rank, RankQuery::rough(self.model));
                newton::damped(&mut self.model.equations(&self.starts.bounds[..count]), factors, &mut x);
            } else {
                self.model.equations(&self.starts.bounds[..count]).newton(&mut x);
            }
            let is_solved = self.consider(&mut x, size) == Assessment::Solution;
            if is_solved || !(self.solutions.is_empty() || self.model.start.more) {
                return;
            }
            x.copy_from_slice(start);
        }
        self.model.descend_without_singletons(&mut x, &self.starts.bounds[..count]);
        let left = self.model.equations(&self.starts.bounds[..count]).least_squares(&mut x, None);
        let verdict = self.consider(&mut x, size);
        if verdict == Assessment::Off && left < NEAR && !is_square {
            polish(self.model, self.rank, &mut x, f64::MAX, RankQuery::rough(self.model));
            self.consider(&mut x, size);
        }
        if verdict == Assessment::Solution || !is_square {
            return;
        }
        // Newton finishes what is too ill-conditioned for a descent, and may leave a local minimum.
        self.model.equations(&self.starts.bounds[..count]).newton(&mut x);
        self.consider(&mut x, size);
        if attempt % 8 == 0 && x.len() <= MAX_HOMOTOPY && part.outputs.is_empty() {
            for direction in [1.0, -1.0] {
                if self.solutions.is_empty()
                    && let Ok(mut x) = homotopy::follow(&mut self.model.equations(&[]), start, direction)
                {
                    self.model.equations(&[]).newton(&mut x);
                    self.consider(&mut x, size);
                }
            }
        }
    }

    /// Keeps `x` if it is a new solution. `size` is how large the unknowns were on the way to it.
    fn consider(&mut self, x: &mut [f64], size: f64) -> Assessment {
        let mut error = snap(self.model, x, size);
        if self.model.tolerates(error) && self.model.part.roles.iter().any(|role| role.is_angle()) {
            angles::wrap(self.model, x, &self.starts.bounds);
            error = snap(self.model, x, size);
        }
        if self.closest.as_ref().is_none_or(|(least, _)| error < 0.5 * least) {
            self.closest = Some((error, x.to_vec()));
        }
        if !self.model.tolerates(error) {
            return Assessment::Off;
        }
        if self.is_known(x, error) {
            return Assessment::Solution;
        }
        let Some(mut verified) = verify(self.model, self.rank, x, error) else { return Assessment::Doubtful };
        if let Some(constraint) = self.model.broken(x) {
            let mut inside = None;
            if !self.rank.free().is_empty() {
                let mut point = x.to_vec();
                self.model.enter(&mut point, &mut |model, point| {
                    let error = snap(model, point, size);
                    let found = model.tolerates(error).then(|| verify(model, self.rank, point, error)).flatten();
                    inside = found.filter(|_| model.broken(point).is_none()).map(|found| (found, point.to_vec()));
                    inside.is_some()
                });
            }
            let Some((found, point)) = inside else { return Assessment::Breaks(constraint) };
            x.copy_from_slice(&point);
            verified = found;
        }
        if !self.is_known(x, verified.error) {
            let site = Site { x, error: verified.error, scales: &verified.scales };
            let is_singular = !self.rank.free().is_empty();
            let (fixed, directions) = freedom::examine(self.model, self.rank, &site);
            if fixed.contains(&false) && self.is_remote(x) {
                return Assessment::Doubtful;
            }
            let part = self.model.part;
            let is_square = part.height == part.width() && part.outputs.is_empty();
            let is_touch = is_square && is_singular && verified.error > INEXACT && !fixed.contains(&false);
            if is_touch && self.slides(x, verified.error) {
                return Assessment::Doubtful;
            }
            if is_singular {
                shorten(self.model, x, &fixed, verified.error);
            }
            self.solutions.push(Solution {
                x: x.iter().map(|value| value + 0.0).collect(),
                verified,
                fixed,
                directions,
                is_touch,
            });
        }
        Assessment::Solution
    }

    /// Whether the error falls much further close by, so that `x` is on the way to a root and is no tangent.
    fn slides(&mut self, x: &[f64], error: f64) -> bool {
        let mut point = x.to_vec();
        self.model.equations(&[]).newton(&mut point);
        is_near(x, &point) && self.model.error(&point) < FAR_LESS * error
    }

    /// Whether `x` is so far beyond an isolated solution that a family there is only an effect of the tolerance.
    fn is_remote(&self, x: &[f64]) -> bool {
        let size = max_norm(x.iter().copied());
        let mut isolated = self.solutions.iter().filter(|known| !known.fixed.contains(&false));
        size > 1e3 * self.model.largest_datum() && isolated.any(|known| size > 1e3 * max_norm(known.x.iter().copied()))
    }

    /// Whether `x` is a solution that was found before, or one of the same family.
    fn is_known(&mut self, x: &[f64], error: f64) -> bool {
        self.solutions.iter().any(|known| {
            let fixed = (0..x.len()).filter(|&unknown| known.fixed[unknown]);
            let distance =
                max_norm(fixed.map(|unknown| (x[unknown] - known.x[unknown]) / known.verified.scales[unknown]));
            if distance > 1e-2 || known.fixed.contains(&false) {
                // Families cross where further unknowns vanish.
                return distance <= 1e-6 && x.iter().zip(&known.x).all(|(&new, &old)| new != 0.0 || old == 0.0);
            }
            // Between two roots the rows fail; across the cluster of a multiple one they do not.
            let between: Vec<f64> = x.iter().zip(&known.x).map(|(a, b)| a + 0.381_966 * (b - a)).collect();
            x == known.x || self.model.error(&between) <= 2.0 * error.max(known.verified.error).max(PRECISE)
        })
    }

    fn finish(self, is_complete: bool) -> Points {
        let Self { model, mut solutions, .. } = self;
        if solutions.iter().any(|solution| !solution.is_touch && !solution.fixed.contains(&false)) {
            solutions.retain(|solution| !solution.is_touch);
        }
        let width = model.part.width();
        let fixed: Vec<bool> = (0..width).map(|at| solutions.iter().all(|solution| solution.fixed[at])).collect();
        let counted = || (0..width).filter(|&unknown| fixed[unknown]);
        // Rounded, so that mirror images tie and are then ordered by their first unknown.
        let rounded = |size: f64| f64::from_bits(size.to_bits().saturating_add(1 << 15) >> 16 << 16);
        let key = |x: &[f64]| {
            let from_guesses = norm(counted().filter_map(|unknown| Some(x[unknown] - model.guess(unknown)?)));
            let has_negative = counted().any(|unknown| x[unknown] < 0.0);
            let size = norm(counted().map(|unknown| x[unknown]));
            let first = counted().next().map_or(0.0, |unknown| x[unknown]);
            [rounded(from_guesses), f64::from(has_negative), rounded(size), f64::from(first < 0.0), first.abs()]
        };
        solutions.sort_by_cached_key(|solution| key(&solution.x).map(f64::to_bits));
        let loosest = solutions.iter_mut().min_by_key(|solution| solution.fixed.iter().filter(|&&fixed| fixed).count());
        let directions = loosest.map(|solution| std::mem::take(&mut solution.directions)).unwrap_or_default();
        let is_unique = !fixed.contains(&false);
        let mut points: Vec<Vec<f64>> = Vec::new();
        for Solution { x, verified, .. } in solutions {
            let is_same =
                |other: &Vec<f64>| counted().all(|at| (x[at] - other[at]).abs() <= 1e-6 * verified.scales[at]);
            if is_unique || !points.iter().any(is_same) {
                points.push(x);
            }
        }
        Points::new(points, fixed, false, is_complete && is_unique, directions)
    }
}
