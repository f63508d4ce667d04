//! The search for the solutions of a system that has a [`Prior`].
//!
//! A start has its torn unknowns drawn from where they are expected, and the others follow by their formulas. It is
//! improved by a min-conflicts search: a torn unknown behind a row that fails is drawn again, and kept if that helps.

use super::descent::{Descent, Terrain};
use super::enclose::{Encloser, Region};
use super::model::Evaluator;
use super::prior::{Expectation, Prior, TEARINGS};
use super::rank::Rank;
use super::sequence::Sequence;
use super::solutions::{Assessment, Nature, Solution, Solutions};
use crate::Bounds;
use crate::linear::max_norm;
use crate::random::Random;

/// How many starts are tried, and how much work is spent, at most.
#[derive(Clone, Copy)]
struct Effort {
    starts: usize,
    work: usize,
}

/// For a first solution, for a better one where it is odd or one of a family, and for others, unasked and asked.
const FIRST: Effort = Effort { starts: 60, work: 300_000_000 };
const BETTER: Effort = Effort { starts: 21, work: 50_000_000 };
const GLANCE: Effort = Effort { starts: 10, work: 12_000_000 };
const THOROUGH: Effort = Effort { starts: 63, work: 200_000_000 };
/// Where each evaluation runs a program.
const WITH_PROCEDURES: Effort = Effort { starts: 4, work: usize::MAX };
/// For the points from which an optimum is sought.
const SURVEY: Effort = Effort { starts: 28, work: 40_000_000 };

/// The range that each start draws from, and how often it may draw again for each torn unknown. Few redraws keep the
/// starts apart. The length has no factor in common with the number of tearings.
const SCHEDULE: [(usize, usize); 7] = [(0, 10), (0, 4), (1, 10), (1, 1), (0, 1), (2, 6), (2, 1)];
/// A row without a value counts as much as so many that are wholly off.
const UNDEFINED: f64 = 3.0;
/// How many times its error a divisor must be from zero at a root that is not simple.
const HOLE: f64 = 1e3;
const DESCENTS: [Descent; 4] = [Descent::Torn, Descent::TornLeastSquares, Descent::Newton, Descent::LeastSquares];

struct Sampler<'s> {
    expectations: Vec<Expectation>,
    sequences: &'s [Sequence; TEARINGS],
    /// What the constraints and the domains allow.
    bounds: Vec<Bounds>,
    /// Whether the constraints alone give each unknown a finite range.
    is_boxed: Vec<bool>,
    drawn: usize,
    random: Random,
}

fn common(a: Bounds, b: Bounds) -> Bounds {
    Bounds { low: a.low.max(b.low), high: a.high.min(b.high) }
}

impl<'s> Sampler<'s> {
    fn new(model: &Evaluator<'s, '_>, prior: &Prior, bounds: &[Bounds]) -> Self {
        let part = model.part;
        let expectations = prior.expectations(part.width(), model.start.values);
        let sequence = |way: usize| {
            let merits: Vec<u8> = expectations.iter().map(|own| own.merits[way]).collect();
            Sequence::by_merit(part, vec![false; part.width()], &merits)
        };
        let narrowed = |(own, expected): (&Bounds, &Expectation)| {
            Some(common(*own, expected.domain)).filter(|both| !both.is_empty()).unwrap_or(*own)
        };
        Self {
            sequences: part.tearings.get_or_init(|| Box::new(std::array::from_fn(sequence))),
            bounds: bounds.iter().zip(&expectations).map(narrowed).collect(),
            is_boxed: bounds.iter().map(|own| own.is_finite()).collect(),
            expectations,
            drawn: 0,
            random: Random::default(),
        }
    }

    /// From the range at `level`, or else from a wider one.
    fn draw(&mut self, unknown: usize, level: usize) -> f64 {
        let (Expectation { ranges, is_logarithmic, .. }, bounds) = (self.expectations[unknown], self.bounds[unknown]);
        let own = Some(bounds).filter(|_| self.is_boxed[unknown] && level > 0);
        let expected = || ranges[level..].iter().map(|&range| common(range, bounds)).find(|both| both.low < both.high);
        match own.or_else(expected).unwrap_or(bounds) {
            Bounds { low, high } if is_logarithmic && low > 0.0 && high.is_finite() => {
                self.random.between(low.ln(), high.ln()).exp()
            }
            range if range.is_finite() => self.random.between(range.low, range.high),
            Bounds { low, high } => {
                let (end, inward) = if low.is_finite() { (low, 1.0) } else { (high.min(0.0), -1.0) };
                end + inward * end.abs().max(1.0) * self.random.between(-4.0, 4.0).exp()
            }
        }
    }

    fn pick(&mut self, among: &[usize]) -> Option<usize> {
        among.get(self.random.bits() as usize % among.len().max(1)).copied()
    }

    /// How far each row is from holding.
    fn conflicts(model: &mut Evaluator, x: &[f64]) -> Vec<f64> {
        let (part, weigh) = (model.part, |error: f64| if error.is_finite() { error.min(1.0) } else { UNDEFINED });
        model.work += part.cost;
        let conflict = |row: usize| match row.checked_sub(part.height) {
            Some(constraint) if !model.breaks(constraint, x) => 0.0,
            Some(_) => 1.0 + weigh(model.row_error(row, x)),
            None => weigh(model.row_error(row, x)),
        };
        (0..part.pattern.height()).map(conflict).collect()
    }

    /// A torn unknown behind a row, which is drawn in proportion to its conflict.
    fn culprit(&mut self, model: &Evaluator, sequence: &Sequence, conflicts: &[f64]) -> Option<usize> {
        let mut lot = self.random.between(0.0, conflicts.iter().sum());
        let row = conflicts.iter().position(|conflict| {
            lot -= conflict;
            lot < 0.0
        })?;
        let mut unknown = self.pick(model.part.pattern.row(row))?;
        while let Some(row) = sequence.source(unknown) {
            let others: Vec<_> = model.part.pattern.row(row).iter().copied().filter(|&own| own != unknown).collect();
            unknown = self.pick(&others)?;
        }
        Some(unknown)
    }

    /// A start in which the `held` unknowns have these values.
    fn start(&mut self, model: &mut Evaluator, sequence: &Sequence, held: &[Option<f64>]) -> Vec<f64> {
        let (level, redraws) = SCHEDULE[self.drawn % SCHEDULE.len()];
        let redraws = if model.part.outputs.is_empty() { redraws } else { 0 };
        let held = |unknown: usize| held.get(unknown).copied().flatten();
        let first = |unknown: usize| held(unknown).unwrap_or_else(|| self.draw(unknown, level));
        let mut x: Vec<f64> = (0..model.part.width()).map(first).collect();
        sequence.apply(model, &mut x, &self.bounds);
        let torn = (0..x.len()).filter(|&at| sequence.source(at).is_none() && held(at).is_none()).count();
        let mut conflicts = Self::conflicts(model, &x);
        for round in 0..(torn + 1) * SCHEDULE[0].1 * usize::from(torn > 0) {
            let is_admissible = conflicts.iter().all(|&conflict| conflict <= 1.0);
            if is_admissible && round >= (torn + 1) * redraws || model.is_interrupted() {
                break;
            }
            let Some(unknown) = self.culprit(model, sequence, &conflicts).filter(|&at| held(at).is_none()) else {
                continue;
            };
            let (mut trial, is_wider) = (x.clone(), self.random.between(0.0, 4.0) < 1.0);
            trial[unknown] = self.draw(unknown, (level + usize::from(is_wider)).min(2));
            sequence.apply(model, &mut trial, &self.bounds);
            let new = Self::conflicts(model, &trial);
            if new.iter().sum::<f64>() < conflicts.iter().sum() {
                (x, conflicts) = (trial, new);
            }
        }
        x
    }

    fn next(&mut self, model: &mut Evaluator) -> (Vec<f64>, &'s Sequence) {
        let sequence = &self.sequences[self.drawn % TEARINGS];
        let start = self.start(model, sequence, &[]);
        self.drawn += 1;
        (start, sequence)
    }

    fn goes_on(&self, model: &Evaluator, effort: Effort) -> bool {
        self.drawn < effort.starts && model.work <= effort.work && !model.is_interrupted()
    }

    /// How unexpected a point is. A wrong sign counts for more than all values that are only out of their usual ranges.
    fn oddity(&self, x: &[f64]) -> usize {
        let pairs = || x.iter().zip(&self.expectations);
        let is_negative = pairs().any(|(&value, own)| value < 0.0 && own.ranges[2].low >= 0.0);
        let is_unusual = |(value, own): &(&f64, &Expectation)| {
            own.merits[0] > 0 && !own.ranges[..2].iter().any(|range| range.contains(**value))
        };
        if is_negative { x.len() + 1 } else { pairs().filter(is_unusual).count() }
    }

    /// The start from the guesses, and the formulas by which the other unknowns follow from those.
    fn guessed(&mut self, model: &mut Evaluator) -> (Vec<f64>, Sequence) {
        let guesses: Vec<_> = (0..self.bounds.len()).map(|unknown| model.guess(unknown)).collect();
        let merits: Vec<u8> = self.expectations.iter().map(|own| own.merits[0]).collect();
        let sequence = Sequence::by_merit(model.part, model.guessed(), &merits);
        (self.start(model, &sequence, &guesses), sequence)
    }
}

/// Whether a row may divide by zero at the root. It then holds only as the errors of its supplied functions fall.
fn is_at_hole(model: &mut Evaluator, rank: &Rank, solution: &Solution) -> bool {
    let reach = |(radius, &is_fixed): (&f64, &bool)| if is_fixed { HOLE * radius } else { 0.0 };
    let radii: Vec<f64> = solution.site.radii.iter().zip(&solution.fixed).map(reach).collect();
    let (region, encloser) = (Region { centre: &solution.x, radii: &radii }, &mut Encloser::default());
    let rows = model.part.system.equations.len();
    let is_unbounded = |row: usize| !encloser.residual(model, row, region, &rank.linearization).magnitude().is_finite();
    solution.nature != Nature::Simple && (0..rows).any(is_unbounded)
}

/// Tries the descents from a start until one arrives.
fn descend(
    model: &mut Evaluator,
    rank: &mut Rank,
    found: &mut Solutions,
    (start, sequence): (&[f64], Option<&Sequence>),
    bounds: &[Bounds],
) {
    let terrain = Terrain { bounds, ranges: bounds, sequence, repelled: None };
    // A further solution is not worth the slower ones.
    let count = if found.has(Nature::Simple) && sequence.is_some() { 2 } else { DESCENTS.len() };
    for descent in &DESCENTS[..count] {
        let Some(mut x) = descent.run(model, rank, terrain, start) else { continue };
        let (known, verdict) = (found.all.len(), found.consider(model, rank, &mut x, max_norm(start)));
        if found.all.len() > known && is_at_hole(model, rank, &found.all[known]) {
            found.all.pop();
        } else if verdict == Assessment::Solution || model.is_interrupted() {
            return;
        }
    }
}

/// Adds to `found` what the guesses lead to, and then what the prior does.
pub(super) fn search(model: &mut Evaluator, rank: &mut Rank, prior: &Prior, found: &mut Solutions) {
    let (part, more, bounds) = (model.part, model.start.more, found.bounds.clone());
    let guesses: Vec<_> = (0..part.width()).map(|unknown| model.guess(unknown)).collect();
    if let Some(start) = guesses.iter().copied().collect::<Option<Vec<_>>>() {
        descend(model, rank, found, (&start, None), &bounds);
        if found.has(Nature::Simple) && !more {
            return;
        }
    }
    let mut sampler = Sampler::new(model, prior, &bounds);
    if guesses.iter().any(Option::is_some) && guesses.contains(&None) {
        let (start, sequence) = sampler.guessed(model);
        descend(model, rank, found, (&start, Some(&sequence)), &sampler.bounds);
    }
    loop {
        found.all.iter_mut().for_each(|own| own.oddity = sampler.oddity(&own.x));
        let is_good = |own: &Solution| own.nature != Nature::Family && own.oddity == 0;
        let effort = match () {
            _ if !part.outputs.is_empty() && !found.all.is_empty() && !more => return,
            _ if !part.outputs.is_empty() => WITH_PROCEDURES,
            _ if found.all.iter().all(|own| own.nature == Nature::Touch) => FIRST,
            _ if found.has(Nature::Family) && part.height < part.width() => return,
            _ if more => THOROUGH,
            _ if found.all.iter().any(is_good) => GLANCE,
            _ => BETTER,
        };
        // A large system gets its first few starts whatever they cost.
        let is_due = found.all.is_empty() && sampler.drawn < TEARINGS && !model.is_interrupted();
        if !is_due && !sampler.goes_on(model, effort) {
            return;
        }
        let (start, sequence) = sampler.next(model);
        descend(model, rank, found, (&start, Some(sequence)), &sampler.bounds);
    }
}

/// Points far apart that satisfy all rows. The first is that of the guesses, if they lead to one.
pub(super) fn feasible_points(model: &mut Evaluator, prior: &Prior) -> Vec<Vec<f64>> {
    let bounds = model.bounds();
    let (mut sampler, mut points) = (Sampler::new(model, prior, &bounds), Vec::new());
    let mut keep = |model: &mut Evaluator, mut x: Vec<f64>, sequence: &Sequence| {
        model.all_rows().following(sequence).least_squares(&mut x, None);
        let error = model.error(&x);
        points.extend((model.tolerates(error) && model.broken(&x).is_none()).then_some(x));
        !points.is_empty()
    };
    let mut has_any = false;
    if model.guessed().contains(&true) {
        let (start, sequence) = sampler.guessed(model);
        has_any = keep(model, start, &sequence);
    }
    let efforts = if model.part.outputs.is_empty() { [FIRST, SURVEY] } else { [WITH_PROCEDURES; 2] };
    while sampler.goes_on(model, efforts[usize::from(has_any)]) {
        let (start, sequence) = sampler.next(model);
        has_any = keep(model, start, sequence);
    }
    points
}
