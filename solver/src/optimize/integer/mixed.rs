//! Linear models with integers: branch and bound with pseudocosts, which takes the lowest bound first and plunges from
//! there. A part is left out only on a checked bound or a checked refutation.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::Bounds;
use crate::linear::{Extended, Scalar};
use crate::optimize::domains::Domains;
use crate::optimize::linear::{Estimate, LinearProgram, NoOptimum, cost_of};
use crate::optimize::model::{Context, Formulation, Goal, Verdict};
use crate::optimize::rule::{LARGEST_WHOLE, Relation};
use crate::optimize::solve_reals;
use crate::tolerances::{NEARLY_TIED, NEARLY_WHOLE};

/// An endless range gets no more nodes than this.
const ENDLESS_NODES: u64 = 50_000;
/// The search for a tie gets this many nodes, and as many as the answer took.
const TIE_NODES: u64 = 2_000;

/// The best point; `None` if the model is not of this kind, or nothing was proved.
pub(super) fn solve(model: &Formulation, goal: Goal, context: &mut Context) -> Option<Verdict> {
    (model.is_linear() && model.rules.iter().all(|rule| rule.relation != Relation::Differs)).then_some(())?;
    let Some(domains) = Domains::of(model, context) else { return Some(Verdict::Infeasible) };
    let root: Vec<Bounds> = model.integers.iter().map(|&at| domains.bounds[at]).collect();
    let is_bounded = root.iter().all(|bounds| bounds.is_finite());
    let allowed = if is_bounded { context.nodes } else { context.nodes.min(ENDLESS_NODES) };
    let mut search = MixedSearch::new(model, goal, root);
    let is_done = search.run(allowed, context).ok()?;
    context.nodes = context.nodes.saturating_sub(search.visited);
    if !is_done {
        return is_bounded.then_some(Verdict::Limit);
    }
    if let Some(incumbent) = &search.incumbent {
        search.wants_ties = incumbent.points.len() == 1;
        // What stops the search for a tie leaves the optimum as it is.
        let _ = search.run(TIE_NODES + 2 * search.visited, context);
    }
    let Some(incumbent) = search.incumbent else { return Some(Verdict::Infeasible) };
    let completed =
        incumbent.points.iter().map(|point| match solve_reals(&model.holding(point, context), Some(goal), context) {
            Verdict::Best(best) => Some(best),
            _ => None,
        });
    let completed: Vec<_> = completed.collect::<Option<_>>()?;
    completed.into_iter().reduce(|best, other| best.tied_with(other, model)).map(Verdict::Best)
}

/// The least cost so far, and one or two points that have it.
struct Incumbent {
    cost: Extended,
    points: Vec<Vec<f64>>,
}

/// New bounds for one of the integers, within the part that an earlier branch has left.
#[derive(Clone, Copy)]
struct Branching {
    parent: Option<usize>,
    integer: usize,
    bounds: Bounds,
    /// How far the relaxed value has to go, upwards if positive.
    distance: f64,
}

#[derive(Clone, Copy)]
struct OpenPart {
    branching: Option<usize>,
    bound: Extended,
}

impl Ord for OpenPart {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.order(self.bound).then(self.branching.cmp(&other.branching))
    }
}

impl PartialOrd for OpenPart {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for OpenPart {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for OpenPart {}

/// The mean rise of the cost for each unit that an integer was moved.
#[derive(Clone, Copy, Default)]
struct Pseudocost {
    sum: f64,
    count: f64,
}

struct MixedSearch<'a> {
    model: &'a Formulation,
    goal: Goal,
    program: LinearProgram,
    root: Vec<Bounds>,
    branchings: Vec<Branching>,
    open: BinaryHeap<OpenPart>,
    /// Downwards and upwards, for each integer and then for all together.
    pseudocosts: Vec<[Pseudocost; 2]>,
    incumbent: Option<Incumbent>,
    wants_ties: bool,
    visited: u64,
}

impl<'a> MixedSearch<'a> {
    fn new(model: &'a Formulation, goal: Goal, root: Vec<Bounds>) -> Self {
        Self {
            model,
            goal,
            program: LinearProgram::of(model),
            branchings: Vec::new(),
            open: [OpenPart { branching: None, bound: f64::NEG_INFINITY.into() }].into(),
            pseudocosts: vec![Default::default(); root.len() + 1],
            incumbent: None,
            wants_ties: false,
            visited: 0,
            root,
        }
    }

    /// Whether nothing of interest is left, before `allowed` nodes have been visited.
    fn run(&mut self, allowed: u64, context: &Context) -> Result<bool, NoOptimum> {
        let mut plunge = None;
        while let Some(part) = plunge
            .take()
            .or_else(|| self.open.peek().is_some_and(|part| self.is_promising(part.bound)).then(|| self.open.pop())?)
        {
            if self.visited >= allowed || context.is_interrupted() {
                return Ok(false);
            }
            self.visited += 1;
            plunge = match self.visit(part) {
                Err(NoOptimum::Infeasible) => None,
                next => next?,
            };
        }
        Ok(true)
    }

    /// The least that a whole point can cost within a bound.
    fn lifted(&self, bound: Extended) -> Extended {
        let whole = (bound.value() - NEARLY_WHOLE).ceil();
        if self.model.whole[self.goal.unknown] && whole.abs() < LARGEST_WHOLE { whole.into() } else { bound }
    }

    /// By how much a part is worse than the incumbent.
    fn gap(&self, bound: Extended) -> f64 {
        self.incumbent.as_ref().map_or(f64::NEG_INFINITY, |incumbent| (self.lifted(bound) - incumbent.cost).value())
    }

    fn is_promising(&self, bound: Extended) -> bool {
        self.gap(bound) < 0.0 || (self.wants_ties && self.gap(bound) == 0.0)
    }

    /// Bounds a part and splits it. Gives the half to go on with.
    fn visit(&mut self, part: OpenPart) -> Result<Option<OpenPart>, NoOptimum> {
        let (cost, bounds) = (cost_of(Some(self.goal)), self.bounds_of(part));
        self.impose(&bounds);
        let mut relaxed = self.program.estimate(&cost)?;
        let is_near = |incumbent: &Incumbent| {
            (self.goal.cost(&relaxed.point) - incumbent.cost.value()).abs()
                <= NEARLY_TIED * (1.0 + incumbent.cost.size())
        };
        if !self.model.whole[self.goal.unknown] && self.incumbent.as_ref().is_some_and(is_near) {
            relaxed = self.program.solve(&cost)?.estimate(&cost);
        }
        self.learn(part, relaxed.bound);
        let Estimate { point, bound } = relaxed;
        let values: Vec<f64> =
            self.model.integers.iter().zip(&bounds).map(|(&at, own)| own.nearest(point[at])).collect();
        values.iter().all(|value| value.abs() < LARGEST_WHOLE).then_some(()).ok_or(NoOptimum::Undecided)?;
        let fraction = |integer: usize| (values[integer] - values[integer].round()).abs();
        let open = || (0..values.len()).filter(|&integer| bounds[integer].low < bounds[integer].high);
        let scored = open().filter(|&it| fraction(it) > NEARLY_WHOLE).map(|it| (self.score(it, values[it]), it));
        let chosen = scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, integer)| integer);
        if chosen.is_none() && self.gap(bound) <= 0.0 {
            self.try_point(&values)?;
        }
        // An integer that is only nearly whole, times a large coefficient, can buy a cost that no whole point has.
        let nearly_whole = || open().max_by(|&a, &b| fraction(a).total_cmp(&fraction(b)));
        let Some(integer) = chosen.or_else(nearly_whole).filter(|_| self.gap(bound) <= 0.0) else { return Ok(None) };
        let [near, far] = self.split(OpenPart { bound, ..part }, integer, bounds[integer], values[integer]);
        self.open.push(far);
        if self.is_promising(bound) {
            return Ok(Some(near));
        }
        self.open.push(near);
        Ok(None)
    }

    fn bounds_of(&self, part: OpenPart) -> Vec<Bounds> {
        let mut bounds = self.root.clone();
        for at in std::iter::successors(part.branching, |&at| self.branchings[at].parent) {
            let Branching { integer, bounds: Bounds { low, high }, .. } = self.branchings[at];
            bounds[integer] = Bounds { low: bounds[integer].low.max(low), high: bounds[integer].high.min(high) };
        }
        bounds
    }

    fn impose(&mut self, bounds: &[Bounds]) {
        self.model.integers.iter().zip(bounds).for_each(|(&unknown, &bounds)| self.program.set_bounds(unknown, bounds));
    }

    /// The halves of a part, first the one that is nearer to `value`.
    fn split(&mut self, part: OpenPart, integer: usize, Bounds { low, high }: Bounds, value: f64) -> [OpenPart; 2] {
        let below = value.floor().min(high - 1.0);
        let mut halves = [(Bounds { low, high: below }, below), (Bounds { low: below + 1.0, high }, below + 1.0)];
        if value - below >= 0.5 {
            halves.reverse();
        }
        halves.map(|(bounds, end)| {
            self.branchings.push(Branching { parent: part.branching, integer, bounds, distance: end - value });
            OpenPart { branching: Some(self.branchings.len() - 1), ..part }
        })
    }

    /// Solves for the reals, with the whole numbers nearest to `values`.
    fn try_point(&mut self, values: &[f64]) -> Result<(), NoOptimum> {
        let bounds: Vec<Bounds> =
            values.iter().map(|value| Bounds { low: value.round(), high: value.round() }).collect();
        self.impose(&bounds);
        let cost = cost_of(Some(self.goal));
        let Estimate { point, bound } = match self.program.solve(&cost) {
            Err(NoOptimum::Infeasible) => return Ok(()),
            vertex => vertex?.estimate(&cost),
        };
        let (gap, integers) = (self.gap(bound), &self.model.integers);
        match &mut self.incumbent {
            _ if gap < 0.0 => self.incumbent = Some(Incumbent { cost: bound, points: vec![point] }),
            Some(Incumbent { points, .. }) if gap == 0.0 && integers.iter().any(|&at| points[0][at] != point[at]) => {
                points.truncate(1);
                points.push(point);
                self.wants_ties = false;
            }
            _ => {}
        }
        Ok(())
    }

    fn learn(&mut self, part: OpenPart, bound: Extended) {
        let moved = part.branching.map(|at| self.branchings[at]).filter(|it| it.distance.abs() > NEARLY_WHOLE);
        let Some(Branching { integer, distance, .. }) = moved else { return };
        let rise = (bound - part.bound).value().max(0.0) / distance.abs();
        for at in [integer, self.root.len()] {
            let Pseudocost { sum, count } = &mut self.pseudocosts[at][usize::from(distance > 0.0)];
            (*sum, *count) = (*sum + rise, *count + 1.0);
        }
    }

    /// The product of the rises that are expected in the two halves, as parts of the usual ones.
    fn score(&self, integer: usize, value: f64) -> f64 {
        let rise = |side: usize, distance: f64| {
            let [own, all] =
                [integer, self.root.len()].map(|at| self.pseudocosts[at][side]).map(|it| it.sum / it.count);
            distance * if (own / all).is_finite() { (own / all).max(NEARLY_WHOLE) } else { 1.0 }
        };
        rise(0, value - value.floor()) * rise(1, value.ceil() - value)
    }
}
