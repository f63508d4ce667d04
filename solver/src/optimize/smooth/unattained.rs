//! The proof that no point is best, by branch and prune (Hansen and Walster, 2004). A best point would cost no more than one
//! that is known, and no feasible direction would lead down from it. Intervals rule that out for one box after another.

use expr::{Arithmetic, Dual, Forward, Interval};

use super::graph::{Condition, Graph, Input};
use super::signs::{Signed, SignedIntervals, Signs};
use crate::linear::Scalar;
use crate::numeric::split;
use crate::optimize::model::{Context, Formulation, Goal};
use crate::optimize::rule::Relation;
use crate::tolerances::{LARGEST_SEARCHED, WITNESS_MARGIN};
use crate::{Binary, Bounds, VarId};

/// The operations over intervals after which the proof is given up.
const EFFORT: usize = 3_000_000;

/// Whether it is proved that no point is best, given a point that is feasible or a limit of such.
pub(in crate::optimize) fn is_unattained(
    model: &Formulation,
    goal: Goal,
    witness: &[f64],
    context: &mut Context,
) -> bool {
    let graph = Graph::new(model, Some(goal), &model.bounds(), &[], context.scratch);
    if graph.inputs.iter().any(|input| matches!(input, Input::Output(_))) {
        return false;
    }
    let axes = graph.free.iter().zip(&graph.bounds).map(|(&unknown, &bounds)| FreeValue::new(model, unknown, bounds));
    let mut pruning = Pruning { model, axes: axes.collect(), graph: &graph, level: f64::INFINITY, spent: 0 };
    let near = |&unknown: &usize| Interval::point(witness[unknown]).widened_by(WITNESS_MARGIN * witness[unknown].abs());
    let cost = pruning.values(&graph.free.iter().map(near).collect::<Vec<_>>())[graph.cost].enclosure.range;
    pruning.level = cost.high.next_up().min(f64::INFINITY);
    let searched = Interval::between(-LARGEST_SEARCHED, LARGEST_SEARCHED);
    let mut boxes =
        vec![graph.bounds.iter().map(|it| Interval { low: it.low, high: it.high }.intersection(searched)).collect()];
    while let Some(region) = boxes.pop() {
        match pruning.halves(region) {
            Some(halves) if pruning.spent < EFFORT && !context.is_interrupted() => boxes.extend(halves),
            _ => return false,
        }
    }
    true
}

/// What the rules say of one free value by itself.
struct FreeValue {
    bounds: Bounds,
    /// The values that strict rules forbid.
    holes: Vec<f64>,
    is_whole: bool,
}

impl FreeValue {
    fn new(model: &Formulation, unknown: usize, bounds: Bounds) -> Self {
        let lines = model.watchers[unknown].iter().filter_map(|&rule| model.lines[rule].as_ref());
        let holes = lines.filter(|line| line.relation.is_strict()).filter_map(|line| match line.terms[..] {
            [(own, coefficient)] if own == unknown => Some((-line.constant / coefficient).value()),
            _ => None,
        });
        Self { bounds, holes: holes.collect(), is_whole: model.integers.binary_search(&unknown).is_ok() }
    }

    /// Whether every value of a range can move a little the way of `sign`.
    fn may_move(&self, range: Interval, sign: i8) -> bool {
        let (end, bound) = if sign < 0 { (range.low, self.bounds.low) } else { (range.high, self.bounds.high) };
        !self.is_whole && (end != bound || self.holes.contains(&bound))
    }
}

/// The derivatives of a condition that may hold as an equation.
struct Normal {
    entries: Vec<Signed>,
    is_equality: bool,
}

struct Pruning<'a> {
    model: &'a Formulation,
    graph: &'a Graph,
    axes: Vec<FreeValue>,
    /// No best point costs more.
    level: f64,
    spent: usize,
}

impl Pruning<'_> {
    fn input(&self, region: &[Interval], var: VarId) -> Signed {
        let signs = if self.axes[var.index()].holes.contains(&0.0) { Signs::NOT_ZERO } else { Signs::ANY };
        Signed::new(region[var.index()].into(), signs)
    }

    fn values(&mut self, region: &[Interval]) -> Vec<Signed> {
        let mut nodes = Vec::new();
        self.graph.expr.evaluate_in(&mut SignedIntervals, |var| self.input(region, var), &mut nodes);
        self.spent += nodes.len();
        nodes
    }

    /// The derivative of every operation in one free value.
    fn derivatives(&mut self, region: &[Interval], place: usize) -> Vec<Signed> {
        let (mut nodes, [zero, one]) = (Vec::new(), [0, 1].map(|number| SignedIntervals.constant(&number.into())));
        let input =
            |var: VarId| Dual { value: self.input(region, var), derivative: (var.index() == place).then_some(one) };
        self.graph.expr.evaluate_in(&mut Forward(SignedIntervals), input, &mut nodes);
        self.spent += 3 * nodes.len();
        nodes.into_iter().map(|node| node.derivative.unwrap_or(zero)).collect()
    }

    fn is_strict(&self, condition: &Condition) -> bool {
        condition.rule.is_some_and(|rule| self.model.rules[rule].relation.is_strict())
    }

    /// The parts of a box that may hold a best point. `None` if it may hold one and cannot be split.
    fn halves(&mut self, region: Vec<Interval>) -> Option<Vec<Vec<Interval>>> {
        let (graph, values) = (self.graph, self.values(&region));
        let may_hold = |condition: &Condition| {
            let Signed { enclosure, signs, .. } = values[condition.op];
            let is_zero = signs.has(0) || (condition.give > 0.0 && enclosure.range.abs().low <= condition.give);
            (!condition.is_equality && signs.has(-1)) || (is_zero && !self.is_strict(condition))
        };
        let is_low = values[graph.cost].enclosure.range.low <= self.level;
        if !is_low || !graph.conditions.iter().all(may_hold) {
            return Some(Vec::new());
        }
        let columns: Vec<Vec<Signed>> = (0..region.len()).map(|place| self.derivatives(&region, place)).collect();
        if self.slopes_down(&region, &values, &columns)
            || (0..region.len()).any(|place| self.steps_down(&region, place))
        {
            return Some(Vec::new());
        }
        let matters = |place: usize| {
            self.ops().any(|op| op != graph.unknowns[graph.free[place]] && !columns[place][op].signs.is(0))
        };
        let breadth = |Interval { low, high }: Interval| match low < 0.0 && high > 0.0 {
            true => f64::INFINITY,
            false => (high.abs().max(f64::MIN_POSITIVE).ln() - low.abs().max(f64::MIN_POSITIVE).ln()).abs(),
        };
        let place = (0..region.len())
            .filter(|&at| matters(at))
            .max_by(|&a, &b| breadth(region[a]).total_cmp(&breadth(region[b])))?;
        let Interval { low, high } = region[place];
        let middle = if low < 0.0 && high > 0.0 { 0.0 } else { split(low, high, 0.5) };
        let below = middle.floor();
        let (below, above) = if self.axes[place].is_whole { (below, below + 1.0) } else { (middle, middle) };
        (below < high && above > low).then_some(())?;
        let with = |range: Interval| [&region[..place], &[range], &region[place + 1..]].concat();
        Some(vec![with(Interval { low, high: below }), with(Interval { low: above, high })])
    }

    /// Whether a feasible curve leads down from each point. Conditions that are in the way of a free value are followed, by
    /// Gaussian elimination of another.
    fn slopes_down(&self, region: &[Interval], values: &[Signed], columns: &[Vec<Signed>]) -> bool {
        let graph = self.graph;
        let row = |op: usize| columns.iter().map(|column| column[op]).collect::<Vec<_>>();
        let may_bind = |it: &&Condition| it.is_equality || (!self.is_strict(it) && !values[it.op].signs.is(-1));
        let binding = graph.conditions.iter().filter(may_bind);
        let mut normals: Vec<_> =
            binding.map(|it| Normal { entries: row(it.op), is_equality: it.is_equality }).collect();
        let mut gradient = row(graph.cost);
        let may_move = |place: usize, sign: i8| self.axes[place].may_move(region[place], sign);
        let mut open: Vec<usize> = (0..region.len()).collect();
        let is_regular = self.ops().all(|op| values[op].is_regular);
        while is_regular && !open.is_empty() {
            let is_way = |place: usize, sign: i8| {
                let allows = |it: &Normal| {
                    it.entries[place].signs.is(0) || (!it.is_equality && it.entries[place].signs.is(-sign))
                };
                !gradient[place].signs.has(-sign) || (may_move(place, sign) && normals.iter().all(allows))
            };
            if open.iter().any(|&place| !gradient[place].signs.has(0) && is_way(place, 1) && is_way(place, -1)) {
                return true;
            }
            let pivots = (0..normals.len()).flat_map(|at| open.iter().map(move |&place| (at, place)));
            let pivots = pivots.filter(|&(at, place)| {
                !normals[at].entries[place].signs.has(0) && may_move(place, 1) && may_move(place, -1)
            });
            let Some((at, place)) =
                pivots.min_by_key(|&(at, place)| (!normals[at].is_equality, !gradient[place].signs.is(0)))
            else {
                break;
            };
            let pivot = normals.swap_remove(at).entries;
            open.retain(|&other| other != place);
            for row in normals.iter_mut().map(|normal| &mut normal.entries).chain([&mut gradient]) {
                let multiple = SignedIntervals.extended(Binary::Div, &row[place], &pivot[place]);
                for &other in &open {
                    let product = SignedIntervals.extended(Binary::Mul, &multiple, &pivot[other]);
                    row[other] = SignedIntervals.extended(Binary::Sub, &row[other], &product);
                }
            }
        }
        false
    }

    /// The operations that must be defined at a feasible point.
    fn ops(&self) -> impl Iterator<Item = usize> {
        let graph = self.graph;
        graph.conditions.iter().map(|condition| condition.op).chain(graph.unknowns.iter().copied()).chain([graph.cost])
    }

    /// Whether the next whole number, to one side, is feasible and lower than each point.
    fn steps_down(&mut self, region: &[Interval], place: usize) -> bool {
        let (graph, FreeValue { bounds, is_whole, .. }) = (self.graph, &self.axes[place]);
        let (bounds, Interval { low, high }) = (*bounds, region[place]);
        if !is_whole || self.model.rules.iter().any(|rule| rule.relation == Relation::Differs) {
            return false;
        }
        [(-1, Interval { low: low - 1.0, high }), (1, Interval { low, high: high + 1.0 })].into_iter().any(
            |(sign, range)| {
                let wider = [&region[..place], &[range], &region[place + 1..]].concat();
                let (values, rates) = (self.values(&wider), self.derivatives(&wider, place));
                let allows =
                    |it: &Condition| rates[it.op].signs.is(0) || !(it.is_equality || rates[it.op].signs.has(sign));
                bounds.contains(range.low)
                    && bounds.contains(range.high)
                    && self.ops().all(|op| values[op].enclosure.is_continuous)
                    && rates[graph.cost].signs.is(-sign)
                    && graph.conditions.iter().all(allows)
            },
        )
    }
}
