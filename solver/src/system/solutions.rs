//! The solutions that a search has found: each is judged once, and they are put in order.

use super::advice::Directions;
use super::deflation::{MAX_DEPTH, deflate};
use super::enclose::{Encloser, Region};
use super::model::Evaluator;
use super::rank::{Rank, RankQuery};
use super::snap::snap;
use super::verify::{Evidence, Site, verify};
use super::{Points, angles, freedom};
use crate::linear::{max_norm, norm};
use crate::tolerances::{CLEAR_OF_BOUNDARY, CLUSTER, INEXACT, NEGATIVE_HANDICAP, PRECISE, SAME_FAMILY};
use crate::{Ball, Bounds, Comparison};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Nature {
    /// Proved to be the only root around.
    Simple,
    /// A multiple root, or one where the laws are not smooth, from which no family leads.
    Singular,
    /// The rows only come within the tolerance here, as a rounded tangent does.
    Touch,
    Family,
}

pub(super) struct Solution {
    pub x: Vec<f64>,
    pub nature: Nature,
    pub site: Site,
    pub fixed: Vec<bool>,
    /// How unexpected it is, where there is a prior.
    pub oddity: usize,
    directions: Directions,
}

/// What a point turned out to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Assessment {
    Solution,
    Breaks(usize),
    /// It is one of a family that runs along the boundary of this strict constraint, as equal phases do.
    Trivial(usize),
    Off,
    /// The rows hold, but perhaps only because digits have run out.
    Doubtful,
}

pub(super) struct Solutions {
    pub all: Vec<Solution>,
    /// The point that came closest, after its error. Later starts are wilder, so they must do clearly better.
    pub closest: Option<(f64, Vec<f64>)>,
    /// What the constraints on single unknowns allow.
    pub bounds: Vec<Bounds>,
    /// A doubtful point at which the rows hold to rounding, and which has not been looked at in long numbers.
    pub blurred: Option<Vec<f64>>,
    /// Whether the rows hold to rounding along the boundary of a strict constraint.
    has_trivial_family: bool,
}

impl Solutions {
    pub fn new(bounds: Vec<Bounds>) -> Self {
        Self { all: Vec::new(), closest: None, bounds, blurred: None, has_trivial_family: false }
    }

    pub fn has(&self, nature: Nature) -> bool {
        self.all.iter().any(|solution| solution.nature == nature)
    }

    /// Keeps `x` if it is a new solution. `size` is how large the unknowns were on the way to it.
    pub fn consider(&mut self, model: &mut Evaluator, rank: &mut Rank, x: &mut [f64], size: f64) -> Assessment {
        let mut error = snap(model, x, size);
        if model.tolerates(error) && model.part.roles.iter().any(|role| role.is_angle()) {
            angles::wrap(model, x, &self.bounds);
            error = snap(model, x, size);
        }
        if self.all.is_empty() && self.closest.as_ref().is_none_or(|(least, _)| error < 0.5 * least) {
            self.closest = Some((error, x.to_vec()));
        }
        if !model.tolerates(error) {
            return Assessment::Off;
        }
        if self.all.iter().any(|known| known.nature == Nature::Simple && known.overlaps(x, &known.site.radii)) {
            return Assessment::Solution;
        }
        let candidate = (error <= INEXACT).then(|| x.to_vec());
        let verdict = match verify(model, rank, x, error) {
            Some(site) => self.admit(model, rank, x, site, size),
            None => Assessment::Doubtful,
        };
        self.blurred = candidate.filter(|point| {
            let mut constraints = 0..model.part.system.constraints.len();
            verdict == Assessment::Doubtful && !constraints.any(|at| is_on_boundary(model, at, point))
        });
        verdict
    }

    /// Keeps the root in a box that is proved to hold no other.
    pub fn consider_root(&mut self, model: &mut Evaluator, rank: &mut Rank, root: &[Ball]) -> Assessment {
        let (mut x, radii): (Vec<f64>, _) = root.iter().map(|ball| (ball.value, ball.radius)).unzip();
        let (error, query) = (model.error(&x), RankQuery::tight(model));
        if !(model.tolerates(error) && rank.factor(model, &x)) {
            return Assessment::Doubtful;
        }
        let site = Site { evidence: Evidence::Isolated, error, radii, scales: rank.scales(model, &x), query };
        self.admit(model, rank, &mut x, site, 0.0)
    }

    /// Keeps a point that was verified, if it is new and within the constraints.
    fn admit(
        &mut self,
        model: &mut Evaluator,
        rank: &mut Rank,
        x: &mut [f64],
        mut site: Site,
        size: f64,
    ) -> Assessment {
        self.clamp(model, x, &site);
        if let Some(constraint) = violated(model, rank, x, &site) {
            let is_trivial = site.evidence != Evidence::Isolated && is_on_boundary(model, constraint, x);
            self.has_trivial_family |= is_trivial && site.error <= INEXACT;
            let inside = (site.evidence == Evidence::Singular).then(|| enter(model, rank, x, size)).flatten();
            match inside.filter(|inside| !self.is_beside_trivial_family(inside)) {
                Some(inside) => site = inside,
                None if is_trivial => return Assessment::Trivial(constraint),
                None => return Assessment::Breaks(constraint),
            }
        }
        if self.is_beside_trivial_family(&site) {
            return Assessment::Doubtful;
        } else if !self.is_known(model, x, &site) {
            let Some(solution) = classify(model, rank, x, site) else { return Assessment::Doubtful };
            if let Some(constraint) = model.broken(&solution.x) {
                return Assessment::Breaks(constraint);
            } else if solution.nature == Nature::Simple || !self.is_known(model, &solution.x, &solution.site) {
                self.all.push(solution);
            }
        }
        Assessment::Solution
    }

    /// Beside a family that holds exactly, the rows hold within the tolerance for a long way, without any root.
    fn is_beside_trivial_family(&self, site: &Site) -> bool {
        self.has_trivial_family && site.evidence != Evidence::Isolated && site.error > INEXACT
    }

    /// Puts an unknown on its bound where the root may be there.
    fn clamp(&self, model: &mut Evaluator, x: &mut [f64], site: &Site) {
        let is_out = |at: usize| !self.bounds[at].contains(x[at]);
        let nearest = |at: usize| self.bounds[at].nearest(x[at]);
        if (0..x.len()).any(is_out) && (0..x.len()).all(|at| (nearest(at) - x[at]).abs() <= site.radii[at]) {
            let point: Vec<f64> = (0..x.len()).map(nearest).collect();
            if model.error(&point) <= site.error.max(INEXACT) {
                x.copy_from_slice(&point);
            }
        }
    }

    /// Whether `x` is a solution that was found before, or one of the same family.
    fn is_known(&self, model: &mut Evaluator, x: &[f64], site: &Site) -> bool {
        self.all.iter().any(|known| {
            let fixed = (0..x.len()).filter(|&unknown| known.fixed[unknown]);
            let distance = max_norm(fixed.map(|unknown| (x[unknown] - known.x[unknown]) / known.site.scales[unknown]));
            match (known.nature, site.evidence) {
                (Nature::Simple, Evidence::Isolated) => known.overlaps(x, &site.radii),
                (Nature::Family | Nature::Touch, Evidence::Isolated) => false,
                // Families cross where further unknowns vanish.
                (Nature::Family, _) => {
                    distance <= SAME_FAMILY && x.iter().zip(&known.x).all(|(&new, &old)| new != 0.0 || old == 0.0)
                }
                _ if distance > CLUSTER => false,
                // Between two roots the rows fail; across the cluster of a multiple one they do not.
                _ => {
                    let between: Vec<f64> = x.iter().zip(&known.x).map(|(a, b)| a + 0.381_966 * (b - a)).collect();
                    x == known.x || model.error(&between) <= 2.0 * site.error.max(known.site.error).max(PRECISE)
                }
            }
        })
    }

    /// There must be one.
    pub fn into_points(self, model: &Evaluator, is_complete: bool) -> Points {
        let has_family = self.has(Nature::Family) && self.has(Nature::Simple);
        let has_root = self.has(Nature::Simple) || self.has(Nature::Singular);
        let mut solutions = self.all;
        solutions
            .retain(|own| !(own.nature == Nature::Touch && has_root || own.nature == Nature::Family && has_family));
        let width = model.part.width();
        let fixed: Vec<bool> = (0..width).map(|at| solutions.iter().all(|solution| solution.fixed[at])).collect();
        let counted = || (0..width).filter(|&unknown| fixed[unknown]);
        let has_negative_guess = model.has_negative_guess();
        // Rounded, so that mirror images tie and are then ordered by their first unknown.
        let rounded = |size: f64| f64::from_bits(size.to_bits().saturating_add(1 << 15) >> 16 << 16);
        let key = |Solution { x, oddity, .. }: &Solution| {
            let has_negative = counted().any(|unknown| x[unknown] < 0.0);
            let handicap = if has_negative && !has_negative_guess { NEGATIVE_HANDICAP } else { 1.0 };
            let from_guesses = handicap * norm(counted().filter_map(|at| Some(x[at] - model.guess(at)?)));
            let size = norm(counted().map(|unknown| x[unknown]));
            let first = counted().next().map_or(0.0, |unknown| x[unknown]);
            [
                rounded(from_guesses),
                *oddity as f64,
                f64::from(has_negative),
                rounded(size),
                f64::from(first < 0.0),
                first.abs(),
            ]
        };
        solutions.sort_by_cached_key(|solution| key(solution).map(f64::to_bits));
        let loosest = solutions.iter_mut().min_by_key(|solution| solution.fixed.iter().filter(|&&fixed| fixed).count());
        let directions = loosest.map(|solution| std::mem::take(&mut solution.directions)).unwrap_or_default();
        let is_unique = !fixed.contains(&false);
        let mut listed: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        for Solution { x, site, .. } in solutions {
            let is_same =
                |other: &[f64]| counted().all(|at| (x[at] - other[at]).abs() <= SAME_FAMILY * site.scales[at]);
            if is_unique || !listed.iter().any(|(other, _)| is_same(other)) {
                listed.push((x, site.radii));
            }
        }
        let complete = is_complete && is_unique && !has_family;
        Points { has_family, complete, ..Points::new(listed, fixed, false, directions) }
    }
}

impl Solution {
    fn overlaps(&self, x: &[f64], radii: &[f64]) -> bool {
        (0..x.len()).all(|at| (x[at] - self.x[at]).abs() <= radii[at] + self.site.radii[at])
    }
}

/// Finds out what kind of solution a site is. `None` if that cannot be told.
fn classify(model: &mut Evaluator, rank: &mut Rank, x: &mut [f64], mut site: Site) -> Option<Solution> {
    let (mut fixed, mut directions) = (vec![true; x.len()], Directions::default());
    let nature = match site.evidence {
        Evidence::Isolated => Nature::Simple,
        Evidence::Edge => Nature::Singular,
        Evidence::Singular | Evidence::NearlySingular => {
            (fixed, directions) = freedom::examine(model, rank, x, &site)?;
            if fixed.contains(&false) {
                // Where only the doubt of the point makes it singular, the rows have merely gone flat.
                (site.evidence == Evidence::Singular).then_some(())?;
                if fixed.contains(&true) && !rank.spare().is_empty() && rank.free().len() > directions.vectors.len() {
                    deflate(model, rank, x, &mut site, 1);
                }
                Nature::Family
            } else {
                let is_smooth = model.part.system.is_smooth() && model.part.outputs.is_empty();
                let is_exact = site.evidence == Evidence::Singular && site.error == 0.0;
                (deflate(model, rank, x, &mut site, MAX_DEPTH) || !is_smooth || is_exact).then_some(())?;
                let is_touch = site.error > INEXACT && model.part.height == x.len() && model.part.outputs.is_empty();
                if is_touch { Nature::Touch } else { Nature::Singular }
            }
        }
    };
    Some(Solution { x: x.iter().map(|value| value + 0.0).collect(), nature, site, fixed, oddity: 0, directions })
}

/// The first constraint that fails at `x`, or is strict and may fail at the root itself.
fn violated(model: &mut Evaluator, rank: &Rank, x: &[f64], site: &Site) -> Option<usize> {
    let (part, encloser) = (model.part, &mut Encloser::default());
    let is_proved = site.evidence == Evidence::Isolated || rank.spare().is_empty();
    (0..part.system.constraints.len()).find(|&constraint| {
        let (row, region) = (part.height + constraint, Region { centre: x, radii: &site.radii });
        model.breaks(constraint, x)
            || match is_proved {
                true if site.error > INEXACT => false,
                true => {
                    is_strict(model, constraint)
                        && encloser.residual(model, row, region, &rank.linearization).contains(0.0)
                }
                // Beside a family that is cut off, the rows hold to rounding for some way.
                false => is_on_boundary(model, constraint, x),
            }
    })
}

fn is_strict(model: &Evaluator, constraint: usize) -> bool {
    let comparison = model.part.system.constraints[constraint].shape.comparison();
    matches!(comparison, Comparison::Less | Comparison::Greater | Comparison::NotEqual)
}

/// Whether a constraint is strict, and its sides are not clearly apart.
fn is_on_boundary(model: &mut Evaluator, constraint: usize, x: &[f64]) -> bool {
    let row = &model.part.system.constraints[constraint];
    model.load(&row.operands, x);
    row.shape.boundary().holds(&model.operands, CLEAR_OF_BOUNDARY, model.scratch) && is_strict(model, constraint)
}

/// Moves `x` along its family until it is inside the constraints.
fn enter(model: &mut Evaluator, rank: &mut Rank, x: &mut [f64], size: f64) -> Option<Site> {
    let (mut point, mut inside) = (x.to_vec(), None);
    model.enter(&mut point, &mut |model, point| {
        let error = snap(model, point, size);
        let site = model.tolerates(error).then(|| verify(model, rank, point, error)).flatten();
        inside = site.filter(|site| violated(model, rank, point, site).is_none());
        inside.is_some()
    });
    inside.inspect(|_| x.copy_from_slice(&point))
}
