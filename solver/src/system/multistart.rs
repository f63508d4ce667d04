//! The search for the solutions of a nonlinear system: from the guesses, by tearing, and from many starts.

use expr::Interval;

use super::contract::{contract, refute};
use super::descent::{Descent, Terrain};
use super::model::Evaluator;
use super::part::Part;
use super::rank::{Rank, RankQuery};
use super::reformulate::repelled;
use super::sequence::Sequence;
use super::solutions::{Assessment, Nature, Solutions};
use super::starts::{Draw, Starts};
use super::tearing::Tearing;
use super::{LongValues, Solved, generic, magnitudes};
use crate::Bounds;
use crate::linear::max_norm;
use crate::tolerances::SAME_FAMILY;

/// How many starts are tried, and how much work is spent, at most.
#[derive(Clone, Copy)]
struct Effort {
    starts: usize,
    work: usize,
}

/// For a first solution. The first few starts are tried whatever they cost.
const FIRST: Effort = Effort { starts: 160, work: 60_000_000 };
const OPENING: Effort = Effort { starts: 2, work: usize::MAX };
/// For further solutions when nobody asked for them.
const GLANCE: Effort = Effort { starts: 12, work: 300_000 };
const THOROUGH: Effort = Effort { starts: 160, work: 30_000_000 };
/// For one without negative values.
const NON_NEGATIVE: Effort = Effort { starts: 9, work: 10_000_000 };
const BESIDE_GUESSES: Effort = Effort { starts: 3, work: 3_000_000 };
/// About what a start costs that leads nowhere.
const EVALUATIONS_PER_START: usize = 3000;
/// For an isolated root apart from a family.
const APART: Effort = Effort { starts: 36, work: 3_000_000 };
/// Tearing is exact, but rounded values may let the rows hold within the tolerance where they have no root.
const SECOND_OPINION: Effort = Effort { starts: 18, work: 1_000_000 };
const NONE: Effort = Effort { starts: 0, work: 0 };
/// Among so many first starts, each that fails is followed by one whose sizes come from the equations.
const SIZED_STARTS: usize = 48;
/// How many doubtful points of each kind are looked at in long numbers.
const MAX_LONG_LOOKS: usize = 3;
const MAX_SOLUTIONS: usize = 256;
/// How many roots of a torn system are looked at when one solution is enough.
const FEW_ROOTS: usize = 24;

/// The descents from a start, until one arrives.
const DESCENTS: [Descent; 8] = {
    use Descent::*;
    [Repelled, Newton, Independent, Torn, Balanced, LeastSquares, Logarithmic, Unbounded]
};
const HOMOTOPIES: [Descent; 2] = [Descent::Homotopy(1.0), Descent::Homotopy(-1.0)];
const POSITIVE_DESCENTS: [Descent; 3] = [Descent::Balanced, Descent::Logarithmic, Descent::Newton];

/// The rows that tearing used or that refuted its roots, and those roots.
#[derive(Default)]
struct Conflict {
    equations: Vec<usize>,
    constraints: Vec<usize>,
    point: Option<Vec<f64>>,
    /// Around each root that breaks a constraint.
    judged: Vec<Vec<Interval>>,
}

struct Multistart<'s, 'a, 'p, 'l> {
    model: &'s mut Evaluator<'a, 'p>,
    rank: &'s mut Rank,
    found: Solutions,
    /// Made when they are first needed, so that a large system that is solved from its guesses does not pay for them.
    starts: Option<Starts>,
    /// For starts near the guesses and the solutions. The others are the same with guesses as without.
    nearby: Starts,
    /// The work that went into those, while there was no solution.
    spent_nearby: usize,
    repelled: Option<Part>,
    /// Whether the rows are square and independent away from the solutions, so that a family is an accident.
    is_regular: Option<bool>,
    /// For the starts whose sizes come from the equations.
    sized: Starts,
    longs: Option<&'s mut LongValues<'l>>,
    /// How many points without negative values, and with some, have been looked at in long numbers.
    long_looks: [usize; 2],
}

pub(super) fn solve(model: &mut Evaluator, rank: &mut Rank, longs: Option<&mut LongValues>) -> Solved {
    let (part, more, bounds) = (model.part, model.start.more, model.bounds());
    if let Some(unknown) = bounds.iter().position(|bounds| is_clearly_empty(*bounds, model.start.tolerance)) {
        let point = bounds.iter().map(|bounds| bounds.nearest(0.0)).collect();
        return Solved::Infeasible { equations: Vec::new(), constraints: bounding(model, unknown), point };
    }
    let mut search = Multistart {
        model,
        rank,
        starts: None,
        nearby: Starts::new(bounds.clone()),
        sized: Starts::new(Vec::new()),
        found: Solutions::new(bounds),
        spent_nearby: 0,
        repelled: None,
        is_regular: None,
        longs,
        long_looks: [0; 2],
    };
    if let Some(prior) = &part.system.prior {
        super::informed::search(search.model, search.rank, prior, &mut search.found);
        return search.finish(false);
    }
    search.follow_guesses();
    if part.is_typical {
        search.restart(OPENING, NONE);
        return search.finish(false);
    }
    // Among redundant rows, tearing may spend long on one that says nothing new.
    let is_redundant = part.height > part.width();
    if is_redundant && !more {
        search.restart(SECOND_OPINION, GLANCE);
    }
    let is_finite = search.model.start.values.iter().skip(part.width()).all(|value| value.is_finite());
    let is_settled = is_redundant && !more && !search.found.all.is_empty();
    let tearing = part.tearing.as_ref().filter(|_| is_finite && !is_settled);
    let conflict = tearing.and_then(|tearing| search.tear(tearing));
    let count = search.found.all.len();
    if conflict.is_none() {
        search.restart(OPENING, NONE);
    }
    search.seek_non_negative();
    if conflict.is_some() && (count == 0 || is_redundant) {
        search.restart(SECOND_OPINION, GLANCE);
    }
    let is_complete = conflict.is_some() && search.found.all.len() == count;
    if let Some((mut conflict, tearing)) = conflict.zip(tearing).filter(|_| search.found.all.is_empty())
        && refute(search.model, tearing.unknown, &conflict.judged)
    {
        for positions in [&mut conflict.equations, &mut conflict.constraints] {
            positions.sort_unstable();
            positions.dedup();
        }
        let point = conflict.point.unwrap_or_else(|| search.closest());
        return Solved::Infeasible { equations: conflict.equations, constraints: conflict.constraints, point };
    }
    if !is_complete || count == 0 {
        let was_empty = search.found.all.is_empty();
        search.restart(FIRST, if more { THOROUGH } else { GLANCE });
        if was_empty && !search.found.all.is_empty() {
            search.seek_non_negative();
        }
    }
    search.finish(is_complete && count > 0)
}

fn is_clearly_empty(Bounds { low, high }: Bounds, tolerance: f64) -> bool {
    low - high > 2.0 * tolerance * low.abs().max(high.abs())
}

fn non_negative(bounds: Bounds) -> Bounds {
    Bounds { low: bounds.low.max(0.0), ..bounds }
}

/// The constraints on one unknown alone.
fn bounding(model: &Evaluator, unknown: usize) -> Vec<usize> {
    let part = model.part;
    let rows = part.holders.row(unknown).iter().filter(|&&row| part.pattern.row(row).len() == 1);
    rows.filter_map(|row| row.checked_sub(part.height)).collect()
}

impl Multistart<'_, '_, '_, '_> {
    fn finish(mut self, is_complete: bool) -> Solved {
        if self.found.all.is_empty() {
            let point = self.closest();
            return Solved::NotConverged { off: self.model.off(&point), point };
        }
        Solved::Points(self.found.into_points(self.model, is_complete))
    }

    fn closest(&mut self) -> Vec<f64> {
        self.found.closest.take().map_or_else(|| vec![0.0; self.model.part.width()], |(_, point)| point)
    }

    /// Judges a point, in long numbers if floats leave it in doubt.
    fn consider(&mut self, x: &mut [f64], size: f64) -> Assessment {
        let Self { model, rank, found, long_looks, .. } = self;
        let verdict = found.consider(model, rank, x, size);
        let (Some(point), Some(longs)) = (found.blurred.take(), &mut self.longs) else { return verdict };
        let has_negative = |x: &[f64]| x.iter().any(|&value| value < 0.0);
        let looks = &mut long_looks[usize::from(has_negative(&point))];
        *looks += 1;
        if *looks <= MAX_LONG_LOOKS
            && (model.start.more || found.all.iter().all(|known| has_negative(&known.x) && !has_negative(&point)))
            && generic::roughness(model, rank, &point) == 0.0
            && let Some(root) = model.part.system.hidden_root(&point, *longs, &model.scratch.interrupt)
            && found.consider_root(model, rank, &root) == Assessment::Solution
        {
            return Assessment::Solution;
        }
        verdict
    }

    /// Starts from the guesses: first with the other unknowns from their formulas, and then with those at about 1.
    fn follow_guesses(&mut self) {
        let is_guessed = self.model.guessed();
        if !is_guessed.contains(&true) {
            return;
        }
        let start = self.nearby.guessed(self.model);
        if is_guessed.contains(&false) {
            self.descend_nearby(start.clone(), Some(&self.model.part.sequence(is_guessed)), &[]);
        }
        if self.found.all.is_empty() {
            self.descend_nearby(start, None, &HOMOTOPIES);
        }
    }

    /// Starts from fractions, each of which then gets the size that its equations call for. The `held` unknowns keep
    /// their guesses.
    fn descend_sized(&mut self, held: &[bool], bounds: &[Bounds], descents: &[Descent]) {
        let (part, begun) = (self.model.part, self.model.work);
        let mut sized = std::mem::replace(&mut self.sized, Starts::new(Vec::new()));
        sized.ranges = bounds.to_vec();
        let mut start = sized.fractions(self.model, held);
        magnitudes::adjust(self.model, &mut start, bounds, held);
        let seeds = (0..part.width()).map(|unknown| held.get(unknown) == Some(&true)).collect();
        let sequence = (sized.drawn % 4 < 2).then(|| part.sequence(seeds));
        self.descend(&mut sized, start, sequence.as_deref(), Some(bounds), descents);
        self.sized = sized;
        self.spent_nearby += self.model.work - begun;
    }

    /// Considers each root of the torn system. Returns why there are no other solutions, if that is known.
    fn tear(&mut self, tearing: &Tearing) -> Option<Conflict> {
        let roots = tearing.roots(self.model, self.found.bounds[tearing.unknown]);
        let constraints = bounding(self.model, tearing.unknown);
        let mut conflict = Conflict { equations: roots.equations, constraints, ..Conflict::default() };
        let mut is_complete = roots.is_complete;
        for (index, root) in roots.points.into_iter().enumerate() {
            let most = if self.model.start.more || self.found.all.is_empty() { MAX_SOLUTIONS } else { FEW_ROOTS };
            if index >= most || self.model.is_interrupted() {
                return None;
            }
            let mut x = root.clone();
            let mut verdict = self.consider(&mut x, 0.0);
            if verdict == Assessment::Off {
                // Substitution may have lost digits.
                self.model.equations(&[]).least_squares(&mut x, None);
                verdict = self.consider(&mut x, max_norm(&root));
            }
            match verdict {
                Assessment::Solution => {}
                Assessment::Doubtful => is_complete = false,
                Assessment::Breaks(constraint) | Assessment::Trivial(constraint) => {
                    let around = |(&value, scale): (&f64, f64)| Interval::point(value).widened_by(SAME_FAMILY * scale);
                    // One that only may break it refutes nothing.
                    if self.model.breaks(constraint, &x) {
                        conflict.judged.push(x.iter().zip(self.rank.scales(self.model, &x)).map(around).collect());
                    }
                    conflict.constraints.push(constraint);
                    conflict.point.get_or_insert(x);
                }
                Assessment::Off => {
                    conflict.equations.extend(self.model.off(&root).first().map(|&(row, _)| row));
                    conflict.point.get_or_insert(root);
                }
            }
        }
        is_complete.then_some(conflict)
    }

    /// Goes on through the starts, with one effort until there is a solution and another after that.
    fn restart(&mut self, first: Effort, further: Effort) {
        while self.goes_on(first, further) {
            let (part, bounds) = (self.model.part, &self.found.bounds);
            let new = || Starts::new(contract(self.model, bounds).unwrap_or_else(|| bounds.clone()));
            let mut starts = self.starts.take().unwrap_or_else(new);
            let (start, draw) = starts.next(self.model);
            let sequence = starts.sequence(part);
            let last = if draw == Draw::Unit { &HOMOTOPIES[..] } else { &[] };
            self.descend(&mut starts, start, sequence.as_deref(), None, &[&DESCENTS, last].concat());
            let turn = starts.drawn;
            self.starts = Some(starts);

            // A solution or a guess shows how large the unknowns may be.
            let is_guessed = self.model.guessed();
            if !self.goes_on(first, further) || part.is_slow {
                continue;
            } else if let Some(known) = self.found.all.get(turn % self.found.all.len().max(1)) {
                let start = self.nearby.around(self.model, &known.x);
                self.descend_nearby(start, None, &[]);
            } else if is_guessed.contains(&true) {
                let centre = self.nearby.guessed(self.model);
                let start = self.nearby.around(self.model, &centre);
                self.descend_nearby(start, Some(&part.sequence(is_guessed.clone())), &[]);
            }
            if turn <= SIZED_STARTS && self.found.all.is_empty() {
                // Most such unknowns are amounts, which are best sought in logarithms.
                let limit =
                    |&own: &Bounds| if turn.is_multiple_of(3) || own.high <= 0.0 { own } else { non_negative(own) };
                let bounds: Vec<Bounds> = self.found.bounds.iter().map(limit).collect();
                if is_guessed.contains(&true) && is_guessed.contains(&false) {
                    self.descend_sized(&is_guessed, &bounds, &DESCENTS);
                }
                if self.found.all.is_empty() {
                    self.descend_sized(&[], &bounds, &DESCENTS);
                }
            }
        }
    }

    fn goes_on(&mut self, first: Effort, further: Effort) -> bool {
        let (found, more) = (&self.found, self.model.start.more);
        let is_open = found.all.iter().all(|solution| solution.nature == Nature::Touch);
        let is_all_free = found.all.iter().any(|solution| !solution.fixed.contains(&true));
        let is_exact = found.all.iter().all(|solution| solution.site.query.roughness == 0.0);
        let has_only_families = found.has(Nature::Family) && !found.has(Nature::Simple);
        let has_procedures = self.model.part.is_slow;
        let (drawn, mut spent) = (self.starts.as_ref().map_or(0, |starts| starts.drawn), self.model.work);
        let Effort { starts, work } = match () {
            _ if found.all.len() >= MAX_SOLUTIONS || self.model.is_interrupted() => NONE,
            _ if is_open => {
                spent -= self.spent_nearby;
                first
            }
            _ if has_procedures && !more => NONE,
            _ if has_only_families
                && is_exact
                && !self.model.part.is_typical
                && spent <= APART.work
                && self.is_regular() =>
            {
                Effort { starts: APART.starts.max(further.starts), work: APART.work }
            }
            _ if has_only_families && is_all_free => NONE,
            _ => further,
        };
        drawn < starts && spent <= work
    }

    fn is_regular(&mut self) -> bool {
        let Self { model, rank, nearby, found, .. } = self;
        *self.is_regular.get_or_insert_with(|| {
            let mut x = nearby.around(model, &found.all[0].x);
            nearby.make_defined(model, &mut x);
            model.part.height == x.len() && rank.find(model, &x, RankQuery::loose(model, 0.0)) && rank.free().is_empty()
        })
    }

    /// Looks for a solution without negative values, unless there is one, a guess is negative, or intervals rule it out.
    fn seek_non_negative(&mut self) {
        let (part, begun) = (self.model.part, self.model.work);
        let is_wanted = |found: &Solutions| {
            found.all.iter().all(|own| own.nature != Nature::Family && own.x.iter().any(|&value| value < 0.0))
        };
        // With guesses, one that takes long to find would be too far from them to come first.
        let is_led = !self.found.all.is_empty() && self.model.guessed().contains(&true);
        let effort = if is_led { BESIDE_GUESSES } else { NON_NEGATIVE };
        let is_dear = !self.found.all.is_empty() && part.cost * EVALUATIONS_PER_START > effort.work;
        if !is_wanted(&self.found) || self.model.has_negative_guess() || is_dear || part.is_slow {
            return;
        }
        let bounds: Vec<_> = self.found.bounds.iter().copied().map(non_negative).collect();
        let is_possible = !bounds.iter().any(|bounds| bounds.is_empty());
        let Some(ranges) = is_possible.then(|| contract(self.model, &bounds)).flatten() else { return };
        let mut starts = Starts::new(ranges);
        while is_wanted(&self.found)
            && starts.drawn < effort.starts
            && self.model.work - begun <= effort.work
            && !self.model.is_interrupted()
        {
            let (start, _) = starts.next(self.model);
            let sequence = starts.sequence(part);
            self.descend(&mut starts, start, sequence.as_deref(), Some(&bounds), &POSITIVE_DESCENTS);
            if !is_led && !self.found.all.is_empty() && is_wanted(&self.found) {
                self.descend_sized(&[], &bounds, &POSITIVE_DESCENTS);
            }
        }
    }

    fn descend_nearby(&mut self, start: Vec<f64>, sequence: Option<&Sequence>, last: &[Descent]) {
        let (begun, mut nearby) = (self.model.work, std::mem::replace(&mut self.nearby, Starts::new(Vec::new())));
        self.descend(&mut nearby, start, sequence, None, &[&DESCENTS, last].concat());
        self.nearby = nearby;
        self.spent_nearby += self.model.work - begun;
    }

    /// Tries descents from a start until one arrives; only one of them if a further solution is not much wanted.
    fn descend(
        &mut self,
        starts: &mut Starts,
        mut start: Vec<f64>,
        sequence: Option<&Sequence>,
        bounds: Option<&[Bounds]>,
        descents: &[Descent],
    ) {
        if let Some(sequence) = sequence {
            sequence.apply(self.model, &mut start, bounds.unwrap_or(&self.found.bounds));
        }
        starts.make_defined(self.model, &mut start);
        for &descent in descents {
            let (repelled_part, limits) = (self.repelled.as_ref(), bounds.unwrap_or(&self.found.bounds));
            let terrain = Terrain { bounds: limits, ranges: &starts.ranges, sequence, repelled: repelled_part };
            let Some(mut x) = descent.run(self.model, self.rank, terrain, &start) else { continue };
            let verdict = self.consider(&mut x, max_norm(&start));
            let Self { model, found, .. } = self;
            if let (Assessment::Trivial(constraint), None) = (verdict, &self.repelled)
                && model.part.pattern.row(model.part.height + constraint).len() > 1
            {
                self.repelled = Some(Part::derived(repelled(&model.part.system, constraint)));
            }
            let is_enough = !model.start.more && found.all.iter().any(|known| known.nature != Nature::Touch);
            if verdict == Assessment::Solution || is_enough || model.is_interrupted() {
                return;
            }
        }
    }
}
