//! Nonlinear problems over the reals: a local method, from a fixed series of starting points.

mod descent;
mod graph;
mod restore;
mod signs;
mod state;
mod step;
mod survey;
mod traces;
mod unattained;

use self::descent::{Descent, Ending, Landscape};
use self::graph::Graph;
use self::state::State;
use self::survey::{Survey, distance};
use self::traces::{Equilibrium, LagrangeNewton};
pub(super) use self::unattained::is_unattained;
use super::Best;
use super::domains::Domains;
use super::model::{Context, Formulation, Goal, Verdict};
use crate::random::scatter;
use crate::tolerances::{RETURN_REACH, ROUNDING};
use crate::{Bounds, Node};

/// The algebra is dense, so more free values than this are not attempted.
const MOST_FREE: usize = 1000;
/// The Levenberg-Marquardt steps from a starting point to a feasible one.
const APPROACH: usize = 100;
/// The points of a finite box at which the cost is looked at.
const SAMPLES: usize = 300;
/// The starts from which a chemical equilibrium is looked for.
const EQUILIBRIUM_STARTS: usize = 3;
/// How many are tried of the starts that a model brings.
const INFORMED_STARTS: usize = 4;
/// Costs within this part of each other are as low, where one descent has not come to an end.
const AS_LOW: f64 = 1e-9;
/// A bound below this size, or above its reciprocal, is set only by underflow or overflow.
const NEGLIGIBLE: f64 = 1e-30;
/// Where a function is slow, so many starts are tried, and so many samples.
const SLOW_EFFORT: (usize, usize) = (1, 20);
/// The derivatives of such a function are differences, which may put an optimum off by this part.
const SLOW_BIAS: f64 = 1e-7;
/// So many descents show how far an optimum may be off.
const RETURNS: usize = 3;
/// The size of the values at one starting point after another.
const SPREADS: [f64; 12] = [1.0, 1.0, 5.0, 5.0, 0.1, 100.0, 30.0, 1.0, 1e4, 1e3, 1e-4, 10.0];

/// The best point that is found; without a goal, any point.
pub(super) fn solve(model: &Formulation, goal: Option<Goal>, context: &mut Context) -> Verdict {
    let Some(domains) = Domains::of(model, context) else { return Verdict::Infeasible };
    let Some(mut search) = LocalSearch::new(model, goal, &model.bounds(), &[], &domains, context) else {
        return Verdict::Limit;
    };
    let may_have_traces = goal.is_some() && search.derivative.graph.suits_traces();
    let mut balanced = may_have_traces.then(|| equilibrium(model, goal, &domains, None, context)).flatten();
    if let Some((best, true)) = balanced {
        return Verdict::Best(best);
    }
    let starts = match search.derivative.graph.free.len() {
        _ if goal.is_none() => 1,
        _ if !model.starts.is_empty() => INFORMED_STARTS,
        _ if search.is_slow() => SLOW_EFFORT.0,
        0..=12 => SPREADS.len(),
        13..=50 => 4,
        _ => 1,
    };
    search.explore(starts, 3 * starts + 6, context);
    if !model.starts.is_empty() && search.descents.iter().any(|descent| descent.ending == Ending::Level) {
        // Laws of states are seldom fenced off from where they mean nothing, and an efficiency has poles there.
        search.descents.retain(|descent| descent.ending != Ending::Runaway);
    }
    if (starts == SPREADS.len() || (search.is_slow() && goal.is_some())) && !search.is_guessed() {
        search.sample(context);
    }
    let lowest = search.lowest(context).map(|lowest| search.point(&lowest.state));
    if may_have_traces && let Some(lowest) = &lowest {
        balanced = equilibrium(model, goal, &domains, Some(lowest), context).or(balanced);
    }
    let is_as_low = |(best, _): &(Best, bool)| {
        goal.zip(lowest.as_ref())
            .is_none_or(|(goal, lowest)| goal.cost(&best.point) - goal.cost(lowest) <= AS_LOW * goal.cost(lowest).abs())
    };
    match balanced.filter(is_as_low) {
        Some((best, true)) => Verdict::Best(best),
        Some((best, false)) => match search.verdict(context) {
            found @ Verdict::Best(_) => found,
            _ => Verdict::Best(best),
        },
        None => search.verdict(context),
    }
}

/// The lowest point that Newton's method in logarithms finds, from `near` or from the usual starts, and whether it has traces.
fn equilibrium(
    model: &Formulation,
    goal: Option<Goal>,
    domains: &Domains,
    near: Option<&[f64]>,
    context: &mut Context,
) -> Option<(Best, bool)> {
    // An amount that a balance gave as a difference would lose its digits.
    let mut kept: Vec<bool> = domains.bounds.iter().map(|bounds| bounds.low > -NEGLIGIBLE).collect();
    model.curved().flat_map(|rule| &rule.unknowns).for_each(|&unknown| kept[unknown] = true);
    let search = LocalSearch::new(model, goal, &model.bounds(), &kept, domains, context)?;
    let (graph, mut found) = (&search.derivative.graph, Vec::<Equilibrium>::new());
    let rounds = if near.is_some() || search.is_guessed() { 1 } else { EQUILIBRIUM_STARTS };
    for round in 0..rounds {
        let start = |place: usize| near.map_or_else(|| search.start(2 * round, place), |near| near[graph.free[place]]);
        let start = (0..graph.free.len()).map(start).collect();
        found.extend(
            LagrangeNewton::new(model, graph, &search.ranges, start, context).and_then(|newton| newton.solve(context)),
        );
    }
    let point = |found: &Equilibrium| graph.unknowns.iter().map(|&op| found.state.values[op] + 0.0).collect::<Vec<_>>();
    found.retain(|found| model.accepts(&point(found), context));
    let lowest = found.iter().min_by(|a, b| a.state.cost.total_cmp(&b.state.cost))?;
    let errors: Vec<f64> = graph.unknowns.iter().map(|&op| lowest.state.error_of(op, &lowest.errors)).collect();
    // An amount that is too small for floats is not shown.
    let fixed = point(lowest)
        .iter()
        .zip(&errors)
        .map(|(x, &error)| *x == 0.0 || x.abs() > error || error > NEGLIGIBLE)
        .collect();
    Some((Best { errors, local: true, ..Best::new(point(lowest), fixed) }, lowest.has_traces))
}

/// The best point that is found from one that is feasible.
pub(super) fn solve_from(model: &Formulation, goal: Option<Goal>, point: &[f64], context: &mut Context) -> Verdict {
    let Some(domains) = Domains::of(model, context) else { return Verdict::Infeasible };
    let Some(mut search) = LocalSearch::new(model, goal, &model.bounds(), &[], &domains, context) else {
        return Verdict::Limit;
    };
    search.descend_from(search.derivative.graph.free.iter().map(|&unknown| point[unknown]).collect(), context);
    search.verdict(context)
}

/// A locally best point within `bounds`, with the integers taken for reals.
pub(super) fn relax(
    model: &Formulation,
    goal: Goal,
    bounds: &[Bounds],
    domains: &Domains,
    context: &mut Context,
) -> Option<Vec<f64>> {
    let mut search = LocalSearch::new(model, Some(goal), bounds, &[], domains, context)?;
    search.explore(2, 3, context);
    let lowest = search.descents.iter().min_by(|a, b| a.state.cost.total_cmp(&b.state.cost))?;
    (lowest.ending == Ending::Level).then(|| search.point(&lowest.state))
}

struct LocalSearch<'a> {
    model: &'a Formulation,
    goal: Option<Goal>,
    derivative: Landscape,
    /// Where each free value is known to lie.
    ranges: Vec<Bounds>,
    descents: Vec<Descent>,
    /// Whether some point has satisfied the strict inequalities too.
    has_been_inside: bool,
}

impl<'a> LocalSearch<'a> {
    fn new(
        model: &'a Formulation,
        goal: Option<Goal>,
        bounds: &[Bounds],
        kept: &[bool],
        domains: &Domains,
        context: &mut Context,
    ) -> Option<Self> {
        let graph = Graph::new(model, goal, bounds, kept, context.scratch);
        let plain = |end: f64| {
            if end.abs() > NEGLIGIBLE.recip() {
                end * f64::INFINITY
            } else if end.abs() < NEGLIGIBLE {
                0.0
            } else {
                end
            }
        };
        let ranges = graph
            .free
            .iter()
            .map(|&at| Bounds { low: plain(domains.bounds[at].low), high: plain(domains.bounds[at].high) });
        let ranges: Vec<Bounds> = ranges.collect();
        let floors = graph.free.iter().zip(&ranges).map(|(&at, range)| {
            let sizes = [model.guesses[at].unwrap_or(1.0).abs(), range.low.abs().max(range.high.abs())];
            sizes.into_iter().filter(|&size| size > 0.0).fold(1.0, f64::min)
        });
        let derivative = Landscape { floors: floors.collect(), graph };
        (ranges.len() <= MOST_FREE).then_some(Self {
            model,
            goal,
            derivative,
            ranges,
            descents: Vec::new(),
            has_been_inside: false,
        })
    }

    /// Tries `starts` starting points, and up to `most` while no descent has come to an end.
    fn explore(&mut self, starts: usize, most: usize, context: &mut Context) {
        for round in 0..most {
            let has_ended = |ending: Ending| self.descents.iter().any(|descent| descent.ending == ending);
            // A guess asks for the best point that it leads to, whatever lies elsewhere.
            if context.is_interrupted()
                || (round == 1 && self.is_guessed() && has_ended(Ending::Level))
                || (round >= starts
                    && (has_ended(Ending::Level) || has_ended(Ending::Runaway) && round >= self.model.starts.len()))
            {
                return;
            }
            self.descend_from((0..self.ranges.len()).map(|place| self.start(round, place)).collect(), context);
        }
    }

    fn is_slow(&self) -> bool {
        self.derivative.graph.expr.nodes().iter().any(Node::is_slow)
    }

    fn is_guessed(&self) -> bool {
        self.derivative.graph.free.iter().any(|&at| self.model.guesses[at].is_some())
    }

    /// In a finite box, also descends from the lowest few of many feasible points, which cost little to try.
    fn sample(&mut self, context: &mut Context) {
        if self.ranges.is_empty() || !self.ranges.iter().all(|range| range.is_finite()) {
            return;
        }
        let point = |round: usize| {
            self.ranges
                .iter()
                .enumerate()
                .map(move |(at, range)| range.low + scatter(round, at) * (range.high - range.low))
        };
        let count = if self.is_slow() { SLOW_EFFORT.1 } else { SAMPLES };
        let rounds = (0..count).take_while(|_| !self.model.interrupt.is_raised());
        let states = rounds.filter_map(|round| self.derivative.graph.roughly_at(point(round).collect(), context));
        let mut samples: Vec<_> =
            states.filter(|state| state.is_feasible(&[])).map(|state| (state.cost, state.x)).collect();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.into_iter().take(3).for_each(|(_, x)| self.descend_from(x, context));
    }

    /// First the guesses and modest positive values, then values of many sizes, every other time of either sign.
    fn start(&self, round: usize, place: usize) -> f64 {
        let (range @ Bounds { low, high }, chance) = (self.ranges[place], scatter(round, place));
        if let Some(start) = self.model.starts.get(round) {
            return start[self.derivative.graph.free[place]];
        }
        let guess = self.model.guesses[self.derivative.graph.free[place]];
        if let Some(guess) = guess.filter(|_| round == 0) {
            return range.nearest(guess);
        }
        let size = SPREADS[round % SPREADS.len()]
            * self.derivative.floors[place]
            * if round == 0 { 0.9 + 0.2 * chance } else { 0.1 + 1.9 * chance };
        let is_negative =
            round % 2 == 1 && scatter(round, place + self.ranges.len()) < if round == 1 { 1.0 } else { 0.5 };
        let value = if is_negative { -size } else { size };
        let inward = |end: f64| size * end.abs().max(1.0).powf(f64::from(u8::from(round.is_multiple_of(3))));
        match value {
            _ if range.is_finite() && round % 3 == 2 => low + chance * (high - low),
            _ if low < value && value < high => value,
            _ if value <= low && low + inward(low) < high => low + inward(low),
            _ if value >= high && high - inward(high) > low => high - inward(high),
            _ => low + (0.05 + 0.9 * chance) * (high - low),
        }
    }

    fn descend_from(&mut self, x: Vec<f64>, context: &mut Context) {
        let graph = &self.derivative.graph;
        let start = graph.at(x, &[], context);
        let feasible = start.and_then(|start| {
            graph.restore(start.clone(), &self.derivative.scales_at(&start.x), &[], APPROACH, context)
        });
        let Some(state) = feasible else { return };
        self.has_been_inside |= self.is_inside(&self.point(&state), context);
        let scales = self.derivative.scales_at(&state.x);
        self.descents.push(self.derivative.descend(state, &scales, context));
    }

    /// All unknowns.
    fn point(&self, state: &State) -> Vec<f64> {
        let value =
            |&op: &usize| if state.values[op].abs() <= ROUNDING * state.sizes[op] { 0.0 } else { state.values[op] };
        self.derivative.graph.unknowns.iter().map(value).collect()
    }

    fn is_inside(&self, point: &[f64], context: &mut Context) -> bool {
        !self.is_on_strict_edge(point, context) && self.model.accepts(point, context)
    }

    fn is_on_strict_edge(&self, point: &[f64], context: &mut Context) -> bool {
        self.model.rules.iter().filter(|rule| rule.relation.is_strict()).any(|rule| {
            let sides = rule.sides.sides(point, context.scratch);
            !rule.relation.admits(
                sides.left - sides.right,
                0.0,
                1e-11 * rule.sides.size(point, ROUNDING, context.scratch),
            )
        })
    }

    /// The lowest descent; of several that are as low, the preferred of those that ended best.
    fn lowest(&self, context: &mut Context) -> Option<Descent> {
        let lowest = self.descents.iter().min_by(|a, b| a.state.cost.total_cmp(&b.state.cost))?;
        let is_as_low = |descent: &&Descent| {
            let is_near = lowest.ending == Ending::Stalled
                && descent.state.cost - lowest.state.cost <= AS_LOW * lowest.state.cost.abs() + 1e-90;
            is_near || !lowest.is_below(descent)
        };
        let ranked = self.descents.iter().filter(is_as_low).map(|descent| {
            let point = self.point(&descent.state);
            ((descent.ending as u8, !self.is_inside(&point, context)), point, descent)
        });
        ranked
            .min_by(|a, b| a.0.cmp(&b.0).then_with(|| self.model.prefer(&a.1, &b.1)))
            .map(|(.., descent)| descent.clone())
    }

    fn verdict(&mut self, context: &mut Context) -> Verdict {
        let Some(mut lowest) = self.lowest(context) else { return Verdict::Unknown };
        for _ in 0..20 {
            match lowest.ending {
                Ending::Stalled => break,
                Ending::Runaway if self.has_been_inside => return Verdict::Receding(self.point(&lowest.state)),
                Ending::Runaway => break,
                Ending::Level => match self.derivative.survey(&lowest, context) {
                    Survey::Lower(lower) => lowest = *lower,
                    Survey::Least(equals) => return self.judge(&lowest, &equals, context),
                },
            }
        }
        Verdict::Unknown
    }

    /// The verdict on a least point of the closure of the feasible set.
    fn judge(&self, lowest: &Descent, equals: &[State], context: &mut Context) -> Verdict {
        let (graph, state) = (&self.derivative.graph, &lowest.state);
        let points: Vec<Vec<f64>> = [state].into_iter().chain(equals).map(|state| self.point(state)).collect();
        let Some(point) = points.iter().find(|point| self.is_inside(point, context)) else {
            let is_on_jump =
                graph.kinks.iter().zip(&state.limits).any(|(kink, limit)| kink.is_jump && limit.value == 0.0);
            let is_open = is_on_jump || self.is_on_strict_edge(&points[0], context);
            let has_inside = self.has_been_inside
                || (0..8).any(|round| {
                    let direction: Vec<f64> = (0..state.x.len()).map(|at| scatter(round, at) - 0.5).collect();
                    self.derivative
                        .aside(lowest, &direction, 0.1, context)
                        .is_some_and(|near| self.is_inside(&self.point(&near), context))
                });
            return if is_open && has_inside && self.goal.is_some() {
                Verdict::Receding(points[0].clone())
            } else {
                Verdict::Unknown
            };
        };
        let is_fixed = |(at, &op): (usize, &usize)| {
            let is_same = |other: &State| {
                (other.values[op] - state.values[op]).abs() <= 1e-8 * state.sizes[op].max(other.sizes[op])
                    || (other.values[op] - state.values[op]).abs() < 1e-30
            };
            self.goal.is_some_and(|goal| goal.unknown == at) || equals.iter().all(is_same)
        };
        let fixed: Vec<bool> = graph.unknowns.iter().enumerate().map(is_fixed).collect();
        let is_rival = |other: &&Descent| {
            let differs = |(at, value): (usize, &f64)| {
                fixed[at] && (value - point[at]).abs() > 1e-3 * value.abs().max(point[at].abs())
            };
            other.ending == Ending::Level
                && !lowest.is_below(other)
                && distance(&other.state, state, &lowest.scales) > 1e-3
                && self.point(&other.state).iter().enumerate().any(differs)
        };
        let tied =
            self.descents.iter().filter(is_rival).any(|other| self.is_inside(&self.point(&other.state), context));
        let short: Vec<f64> = point.iter().map(|&value| shortened(value)).collect();
        let point = if self.is_inside(&short, context) { short } else { point.clone() };
        let errors = if self.goal.is_some() { self.scatter_of(lowest, &point, context) } else { Vec::new() };
        Verdict::Best(Best { tied, errors, local: true, ..Best::new(point, fixed) })
    }

    /// How far each unknown may be off: a few times as far as descents from nearby end apart. Rounding blurs a flat minimum.
    fn scatter_of(&self, lowest: &Descent, point: &[f64], context: &mut Context) -> Vec<f64> {
        let mut errors = vec![0.0; point.len()];
        if self.is_slow() {
            let bias: Vec<f64> = lowest.state.x.iter().map(|x| SLOW_BIAS * x.abs()).collect();
            errors = self.derivative.graph.unknowns.iter().map(|&op| lowest.state.error_of(op, &bias)).collect();
        }
        for round in 0..RETURNS {
            let direction: Vec<f64> = (0..lowest.scales.len()).map(|at| 2.0 * scatter(round, at) - 1.0).collect();
            let Some(near) = self.derivative.aside(lowest, &direction, RETURN_REACH, context) else { continue };
            let other = self.derivative.descend(near, &lowest.scales, context);
            if other.ending == Ending::Level && !lowest.is_below(&other) {
                for ((error, value), own) in errors.iter_mut().zip(self.point(&other.state)).zip(point) {
                    *error = f64::max(*error, if *own == 0.0 { 0.0 } else { 4.0 * (value - own).abs() });
                }
            }
        }
        errors
    }
}

/// A decimal of few digits that differs from `value` only by rounding, or else `value`.
fn shortened(value: f64) -> f64 {
    format!("{value:.9e}")
        .parse()
        .ok()
        .filter(|short: &f64| (short - value).abs() <= ROUNDING * value.abs())
        .unwrap_or(value)
}
