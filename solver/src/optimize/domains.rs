//! The values that each unknown may still take, narrowed by propagation. No solution is ever lost.

use std::collections::VecDeque;

use expr::{Interval, Intervals};

use super::line::Line;
use super::model::{Context, Formulation, unknown_of};
use super::rule::{LARGEST_WHOLE, Relation, Rule};
use crate::linear::Scalar;
use crate::numeric::split;
use crate::tolerances::{NOISE, ROUNDING};
use crate::{Bounds, Expr, VarId};

/// A range of fewer whole numbers than this can have holes.
const NARROW: f64 = 128.0;
/// A bound that moves by less than this part of its range wakes no rule.
const NOTABLE: f64 = 1e-3;
/// So many evaluations over intervals count as one node of a search.
const EVALUATIONS: u64 = 32;
/// How often in one run a rule may shave its unknowns, which is dear.
const SHAVINGS: u8 = 3;

#[derive(Clone, Debug)]
pub(super) struct Domains {
    pub bounds: Vec<Bounds>,
    /// The excluded values of a narrow range, by their remainders.
    holes: Vec<u128>,
}

fn bit(value: f64) -> u128 {
    1 << (value as i64 & 127)
}

impl Domains {
    /// What the rules leave of each unknown, or `None` if that is nothing.
    pub fn of(model: &Formulation, context: &mut Context) -> Option<Self> {
        let mut domains = Self { bounds: model.bounds(), holes: vec![0; model.unknowns()] };
        let mut narrowing = Narrowing::new(model, &mut domains, context);
        narrowing.shaves_reals = true;
        // Lines come first, since they are cheap and give the others something to work with.
        for is_line in [true, false] {
            (0..model.rules.len()).filter(|&at| model.lines[at].is_some() == is_line).for_each(|at| narrowing.wake(at));
        }
        narrowing.run()?;
        Some(domains)
    }

    /// The domains with one unknown held within `bounds`, or `None` if that leaves no solution.
    pub fn within(
        mut self,
        unknown: usize,
        bounds: Bounds,
        model: &Formulation,
        context: &mut Context,
    ) -> Option<Self> {
        let mut narrowing = Narrowing::new(model, &mut self, context);
        narrowing.shaves_reals = model.has_choices;
        let before = narrowing.domains.bounds[unknown];
        narrowing.narrow(unknown, bounds.low, bounds.high)?;
        if narrowing.domains.bounds[unknown] != before {
            model.watchers[unknown].iter().for_each(|&at| narrowing.wake(at));
        }
        narrowing.run()?;
        Some(self)
    }

    pub fn is_fixed(&self, unknown: usize) -> bool {
        self.bounds[unknown].low == self.bounds[unknown].high
    }

    /// About how many values a whole unknown has left.
    pub fn count(&self, unknown: usize) -> f64 {
        let Bounds { low, high } = self.bounds[unknown];
        let width = high - low + 1.0;
        if self.holes[unknown] == 0 {
            return width;
        }
        let inside = self.holes[unknown].rotate_right((low as i64 & 127) as u32) << (128 - width as u32);
        width - f64::from(inside.count_ones())
    }

    /// The low end of each range.
    pub fn corner(&self) -> Vec<f64> {
        self.bounds.iter().map(|bounds| bounds.low + 0.0).collect()
    }
}

/// One run of propagation. Its methods return `None` when a domain becomes empty.
struct Narrowing<'a, 'c, 'p> {
    model: &'a Formulation,
    domains: &'a mut Domains,
    context: &'a mut Context<'c, 'p>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    shaves_reals: bool,
    /// How often a nonlinear rule has been evaluated.
    evaluations: u64,
}

impl<'a, 'c, 'p> Narrowing<'a, 'c, 'p> {
    fn new(model: &'a Formulation, domains: &'a mut Domains, context: &'a mut Context<'c, 'p>) -> Self {
        let is_queued = vec![false; model.rules.len()];
        Self { model, domains, context, queue: VecDeque::new(), is_queued, shaves_reals: false, evaluations: 0 }
    }

    fn wake(&mut self, at: usize) {
        if !std::mem::replace(&mut self.is_queued[at], true) {
            self.queue.push_back(at);
        }
    }

    fn run(&mut self) -> Option<()> {
        let model = self.model;
        // Bounds can creep for ever, as under `x < y` and `y < x`.
        let mut shavings = vec![0_u8; model.rules.len()];
        for _ in 0..20 * model.rules.len() + 50 {
            let Some(at) = self.queue.pop_front().filter(|_| !model.interrupt.is_raised()) else { break };
            self.is_queued[at] = false;
            match &model.lines[at] {
                Some(line) if line.relation == Relation::Differs => self.differ(line)?,
                Some(line) => {
                    self.limit(line, 1.0)?;
                    if line.relation == Relation::Equal {
                        self.limit(line, -1.0)?;
                    }
                }
                None => {
                    shavings[at] = shavings[at].saturating_add(1);
                    self.curve(&model.rules[at], model.gives[at], shavings[at] <= SHAVINGS)?;
                }
            }
        }
        Some(())
    }

    fn narrow(&mut self, unknown: usize, low: f64, high: f64) -> Option<()> {
        let old = self.domains.bounds[unknown];
        // A bound that has crept out of all proportion is no help.
        let mut new = Bounds { low: old.low.max(low.min(1e300)), high: old.high.min(high.max(-1e300)) };

        if self.model.whole[unknown] {
            new = Bounds { low: new.low.ceil(), high: new.high.floor() };
            let holes = self.domains.holes[unknown];
            while new.low <= new.high && holes & bit(new.low) != 0 {
                new.low += 1.0;
            }
            while new.low <= new.high && holes & bit(new.high) != 0 {
                new.high -= 1.0;
            }
        }
        let moved = |from: f64, to: f64| (to - from).abs() > NOTABLE * (new.high - new.low).min(to.abs());
        (new.low <= new.high).then_some(())?;
        self.domains.bounds[unknown] = new;
        if moved(old.low, new.low) || moved(old.high, new.high) {
            let model = self.model;
            model.watchers[unknown].iter().for_each(|&at| self.wake(at));
        }
        Some(())
    }

    fn exclude(&mut self, unknown: usize, value: f64) -> Option<()> {
        let Bounds { low, high } = self.domains.bounds[unknown];
        if value == low {
            return self.narrow(unknown, low + 1.0, high);
        } else if value == high {
            return self.narrow(unknown, low, high - 1.0);
        } else if low < value && value < high && self.is_narrow(unknown) {
            self.domains.holes[unknown] |= bit(value);
        }
        Some(())
    }

    fn is_narrow(&self, unknown: usize) -> bool {
        let Bounds { low, high } = self.domains.bounds[unknown];
        self.model.whole[unknown] && high - low < NARROW && low.abs().max(high.abs()) < LARGEST_WHOLE
    }

    /// Keeps `sign` times the line from being positive.
    fn limit(&mut self, line: &Line, sign: f64) -> Option<()> {
        let least =
            |bounds: Bounds, derivative: f64| derivative * if derivative > 0.0 { bounds.low } else { bounds.high };
        let (mut sum, mut size, mut endless) = (sign * line.constant.value(), line.size, 0);
        for (unknown, derivative) in line.floats() {
            match least(self.domains.bounds[unknown], sign * derivative) {
                term if term.is_finite() => (sum, size) = (sum + term, size + term.abs()),
                _ => endless += 1,
            }
        }
        let room = line.give + (ROUNDING + line.terms.len() as f64 * f64::EPSILON) * size - sum;
        (endless > 0 || room >= 0.0 || room.is_nan()).then_some(())?;
        for (unknown, derivative) in line.floats() {
            let (bounds, derivative) = (self.domains.bounds[unknown], sign * derivative);
            let edge = match (endless, least(bounds, derivative)) {
                (0, term) => (room + term) / derivative,
                (1, term) if !term.is_finite() => room / derivative,
                _ => continue,
            };
            if derivative > 0.0 && edge < bounds.high {
                self.narrow(unknown, f64::NEG_INFINITY, edge)?;
            } else if derivative < 0.0 && edge > bounds.low {
                self.narrow(unknown, edge, f64::INFINITY)?;
            }
        }
        Some(())
    }

    fn differ(&mut self, line: &Line) -> Option<()> {
        let (mut sum, mut open) = (line.constant.value(), None);
        for (unknown, derivative) in line.floats() {
            if self.domains.is_fixed(unknown) {
                sum += derivative * self.domains.bounds[unknown].low;
            } else if open.replace((unknown, derivative)).is_some() {
                return Some(());
            }
        }
        match open {
            None => (sum != 0.0).then_some(()),
            Some((unknown, derivative)) if self.model.whole[unknown] && (sum / derivative).fract() == 0.0 => {
                self.exclude(unknown, -sum / derivative)
            }
            Some(_) => Some(()),
        }
    }

    fn curve(&mut self, rule: &Rule, give: f64, may_shave: bool) -> Option<()> {
        let open: Vec<usize> = rule.unknowns.iter().copied().filter(|&at| !self.domains.is_fixed(at)).collect();
        match open[..] {
            [last] if self.is_narrow(last) => return self.try_each(rule, give, last),
            [_, _, ..] if rule.relation == Relation::Differs => return Some(()),
            _ => {}
        }
        let [left, right] = self.sides(rule, None);
        may_hold(rule.relation, left, right, give).then_some(())?;
        let mut named = Vec::new();
        for (side, other, is_left) in [(rule.sides.lhs(), right, true), (rule.sides.rhs(), left, false)] {
            if let [only] = side.nodes()
                && let Some(unknown) = unknown_of(only)
                && rule.relation != Relation::Differs
            {
                let (low, high) = (outward(other.low, -1.0, give), outward(other.high, 1.0, give));
                let is_equal = rule.relation == Relation::Equal;
                let low = if is_equal || !is_left { low } else { f64::NEG_INFINITY };
                self.narrow(unknown, low, if is_equal || is_left { high } else { f64::INFINITY })?;
                named.push(unknown);
            }
        }
        for unknown in open.into_iter().filter(|_| may_shave) {
            if self.model.whole[unknown] || (self.shaves_reals && !named.contains(&unknown)) {
                let Bounds { low, high } = self.domains.bounds[unknown];
                let low = self.shave(rule, give, unknown, low, high);
                let high = self.shave(rule, give, unknown, high, low);
                self.narrow(unknown, low, high)?;
            }
        }
        Some(())
    }

    fn try_each(&mut self, rule: &Rule, give: f64, unknown: usize) -> Option<()> {
        let mut point = self.domains.corner();
        let high = self.domains.bounds[unknown].high;
        while point[unknown] <= high {
            let is_hole = self.domains.holes[unknown] & bit(point[unknown]) != 0;
            if !is_hole && !rule.holds(&point, ROUNDING, give, self.context.scratch) {
                self.exclude(unknown, point[unknown])?;
            }
            point[unknown] += 1.0;
        }
        Some(())
    }

    /// Encloses both sides, with one unknown in a `trial` range.
    fn sides(&mut self, rule: &Rule, trial: Option<(usize, Interval)>) -> [Interval; 2] {
        self.evaluations += 1;
        self.context.nodes = self.context.nodes.saturating_sub(self.evaluations.is_multiple_of(EVALUATIONS).into());
        let input = |var: VarId| {
            let Bounds { low, high } = self.domains.bounds[var.index()];
            let range = trial.filter(|&(at, _)| at == var.index()).map_or(Interval { low, high }, |(_, range)| range);
            // Single numbers are enclosed as they are rounded, so that 0.1 * 3 would miss 0.3.
            let is_exact = rule.keeps_whole && self.model.whole[var.index()] && range.magnitude() < 1e5;
            if is_exact {
                range
            } else {
                Interval { low: outward(range.low, -1.0, 0.0), high: outward(range.high, 1.0, 0.0) }
            }
        };
        let nodes = &mut self.context.scratch.enclosures;
        [rule.sides.lhs(), rule.sides.rhs()]
            .map(|side: &Expr| side.evaluate_in(&mut Intervals, |var| input(var).into(), nodes).range)
    }

    /// Moves the bound `from` towards `to`, past all that intervals rule out, by bisection.
    fn shave(&mut self, rule: &Rule, give: f64, unknown: usize, from: f64, to: f64) -> f64 {
        let is_whole = self.model.whole[unknown];
        let farthest = if is_whole { LARGEST_WHOLE } else { 1e100 };
        let mut is_excluded = |end: f64| {
            let [left, right] = self.sides(rule, Some((unknown, Interval::between(from, end))));
            !may_hold(rule.relation, left, right, give)
        };
        let (mut reached, mut limit) = (from.clamp(-farthest, farthest), to.clamp(-farthest, farthest));
        if reached == limit || !is_excluded(reached) {
            return from;
        }
        // Most bounds move little, so strides from a finite one grow before the rest is halved.
        let mut stride = if from.is_finite() { 1.0 } else { f64::INFINITY };
        for _ in 0..if is_whole { 120 } else { 24 } {
            let middle = if is_whole {
                reached.midpoint(limit).floor().clamp(reached - stride, reached + stride)
            } else {
                split(reached, limit, 0.5)
            };
            stride *= 4.0;
            if middle == reached || middle == limit {
                break;
            }
            *(if is_excluded(middle) { &mut reached } else { &mut limit }) = middle;
        }
        if is_whole { reached + (to - from).signum() } else { reached }
    }
}

/// An end of a range, moved the way of `sign` by rounding and `give`.
fn outward(end: f64, sign: f64, give: f64) -> f64 {
    if end.is_finite() { end + sign * (2.0 * NOISE * end.abs() + give) } else { end }
}

fn may_hold(relation: Relation, left: Interval, right: Interval, give: f64) -> bool {
    let may_be_at_most = |a: Interval, b: Interval| outward(a.low, -1.0, give) <= outward(b.high, 1.0, 0.0);
    match relation {
        _ if left.is_empty() || right.is_empty() => false,
        Relation::Equal => may_be_at_most(left, right) && may_be_at_most(right, left),
        Relation::AtMost => may_be_at_most(left, right),
        Relation::Below => left.low < right.high,
        Relation::Differs => left != right || left.low != left.high,
    }
}
