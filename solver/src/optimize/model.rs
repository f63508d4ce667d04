//! A system with its known values put in, and with what follows from them at once.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::rc::Rc;

use super::Best;
use super::line::{Line, Pins};
use super::rule::{Relation, Rule, Source, leaf};
use crate::linear::{Extended, Scalar};
use crate::system::{Block, Procedures, Start, System, ValueId};
use crate::tolerances::ROUNDING;
use crate::{Bounds, Comparison, Interrupt, Node, Scratch, Search, VarId};

/// What every method needs besides the model.
pub(super) struct Context<'a, 'p> {
    pub procedures: &'a mut Procedures<'p>,
    pub scratch: &'a mut Scratch,
    /// How many more nodes a search among whole numbers may visit.
    pub nodes: u64,
}

impl Context<'_, '_> {
    pub fn is_interrupted(&self) -> bool {
        self.scratch.interrupt.is_raised()
    }

    /// Counts `nodes` for a problem over the reals, and more for the terms that it evaluates.
    pub fn charged<T>(&mut self, nodes: u64, solve: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.scratch.evaluated;
        let found = solve(self);
        self.nodes = self.nodes.saturating_sub(nodes + (self.scratch.evaluated - before) / super::NODE_WORK);
        found
    }
}

/// The unknown that is to be least once it is multiplied by `sign`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub unknown: usize,
    pub sign: f64,
}

impl Goal {
    pub fn cost(self, point: &[f64]) -> f64 {
        self.sign * point[self.unknown]
    }
}

/// What one method finds out.
#[derive(Clone, Debug)]
pub(super) enum Verdict {
    Best(Best),
    /// The cost falls towards this value, which may be minus infinity, and never takes it.
    Unattained(f64),
    /// The cost has fallen as far as this point, and seems to go on so.
    Receding(Vec<f64>),
    Infeasible,
    Unknown,
    Limit,
}

impl Best {
    pub(super) fn new(point: Vec<f64>, fixed: Vec<bool>) -> Self {
        Self { point, errors: Vec::new(), fixed, tied: false, binding: Vec::new(), local: false }
    }

    /// The preferred of two separate points that are equally good.
    pub(super) fn tied_with(self, other: Self, model: &Formulation) -> Self {
        let fixed = self.fixed.iter().zip(&other.fixed).map(|(a, b)| a & b).collect();
        let preferred = if model.prefer(&other.point, &self.point).is_lt() { other } else { self };
        Self { fixed, tied: true, ..preferred }
    }
}

/// A black box, whose operands are variables or constants.
#[derive(Debug)]
pub(super) struct Call {
    pub inputs: Vec<Node>,
    pub outputs: Vec<Node>,
}

impl Call {
    /// The unknowns among its operands.
    pub fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().chain(&self.outputs).filter_map(unknown_of)
    }

    fn run(&self, position: usize, point: &[f64], context: &mut Context) -> Option<Vec<f64>> {
        let inputs: Vec<f64> = self.inputs.iter().map(|input| input.value(point, &[])).collect();
        let mut outputs = vec![f64::NAN; self.outputs.len()];
        let is_defined = (context.procedures)(position, &inputs, &mut outputs);
        (is_defined && outputs.iter().all(|output| output.is_finite())).then_some(outputs)
    }
}

pub(super) fn unknown_of(node: &Node) -> Option<usize> {
    if let Node::Var(var) = node { Some(var.index()) } else { None }
}

#[derive(Clone, Debug)]
pub(super) struct Formulation {
    pub rules: Vec<Rc<Rule>>,
    /// The linear form of each rule, in the unknowns that are not pinned.
    pub lines: Vec<Option<Line>>,
    /// By how much each rule may be off on account of rounded data.
    pub gives: Vec<f64>,
    /// The rules that name each unknown.
    pub watchers: Rc<[Vec<usize>]>,
    pub calls: Rc<[Call]>,
    /// The unknowns that are declared whole.
    pub integers: Rc<[usize]>,
    /// Those, and the unknowns that are sums of their whole multiples.
    pub whole: Vec<bool>,
    /// Whether an unknown can only have its value in `values`, which holds zero for the others.
    pub pinned: Vec<bool>,
    pub values: Vec<f64>,
    pub long_values: Vec<Extended>,
    /// The rule that has pinned each unknown, if one has.
    pub reasons: Vec<Option<usize>>,
    pub guesses: Rc<[Option<f64>]>,
    /// Points that satisfy the rules, the most promising first. If there are any, they take the place of blind starts.
    pub starts: Rc<[Vec<f64>]>,
    /// Whether some integers are choices from lists. Those are few, and act through the reals.
    pub has_choices: bool,
    pub tolerance: f64,
    pub interrupt: Interrupt,
}

impl Formulation {
    pub fn new(system: &System, start: &Start, context: &mut Context) -> Self {
        let count = system.unknowns;
        let node = |id: &ValueId| leaf(*id, count, start.values);
        let operand = |ids: &[ValueId], var: VarId| ids.get(var.index()).map_or(Node::Undefined, node);
        let equations = system.equations.iter().enumerate().map(|(at, row)| {
            Rule::new(Source::Equation(at), &row.shape, Comparison::Equal, |var| operand(&row.operands, var))
        });
        let constraints = system.constraints.iter().enumerate().map(|(at, row)| {
            let (sides, comparison) = (row.shape.boundary(), row.shape.comparison());
            Rule::new(Source::Constraint(at), sides, comparison, |var| operand(&row.operands, var))
        });
        let rules: Vec<_> = equations.chain(constraints).map(|rule| (Rc::new(rule), 0.0)).collect();
        let calls = system.boxes.iter().map(|row| Call {
            inputs: row.inputs.iter().map(node).collect(),
            outputs: row.outputs.iter().map(node).collect(),
        });
        let mut integers: Vec<_> = system.integers.iter().map(|id| id.index()).filter(|&at| at < count).collect();
        integers.sort_unstable();
        integers.dedup();
        let guess = |at: usize| start.guesses.get(at).copied().flatten().filter(|guess| guess.is_finite());
        let bare = Self {
            rules: Vec::new(),
            lines: Vec::new(),
            gives: Vec::new(),
            watchers: Rc::default(),
            calls: calls.collect(),
            integers: integers.into(),
            whole: Vec::new(),
            pinned: Vec::new(),
            values: vec![0.0; count],
            long_values: Vec::new(),
            reasons: Vec::new(),
            guesses: (0..count).map(guess).collect(),
            starts: Block::feasible_points(system, start, context.procedures, context.scratch).into(),
            has_choices: false,
            tolerance: start.tolerance,
            interrupt: context.scratch.interrupt.clone(),
        };
        bare.with_rules(rules, context)
    }

    /// With the starts in the order of their costs, but for that of the guesses.
    pub fn aiming_at(self, goal: Option<Goal>) -> Self {
        let (mut starts, led) = (self.starts.to_vec(), usize::from(self.guesses.iter().any(Option::is_some)));
        if let Some((goal, others)) = goal.zip(starts.get_mut(led..)) {
            others.sort_by(|a, b| goal.cost(a).total_cmp(&goal.cost(b)));
        }
        Self { starts: starts.into(), ..self }
    }

    pub fn unknowns(&self) -> usize {
        self.values.len()
    }

    /// The same unknowns under other rules, each with its give.
    fn with_rules(&self, rules: Vec<(Rc<Rule>, f64)>, context: &mut Context) -> Self {
        let count = self.unknowns();
        let (rules, gives): (Vec<_>, Vec<_>) = rules.into_iter().unzip();
        let mut watchers = vec![Vec::new(); count];
        for (at, rule) in rules.iter().enumerate() {
            rule.unknowns.iter().for_each(|&unknown| watchers[unknown].push(at));
        }
        let mut model = Self {
            lines: vec![None; rules.len()],
            rules,
            gives,
            watchers: watchers.into(),
            whole: vec![false; count],
            pinned: vec![false; count],
            values: vec![0.0; count],
            long_values: vec![Extended::default(); count],
            reasons: vec![None; count],
            ..self.clone()
        };
        self.integers.iter().for_each(|&unknown| model.whole[unknown] = true);
        model.settle(context);
        model.round_lines();
        model
    }

    /// The model with only the rules at these positions.
    pub fn keeping(&self, kept: &[usize], context: &mut Context) -> Self {
        self.with_rules(kept.iter().map(|&at| (self.rules[at].clone(), self.gives[at])).collect(), context)
    }

    /// The model in which rules with data that may be rounded have the tolerance, unless there are none.
    pub fn loosened(&self, context: &mut Context) -> Option<Self> {
        let zeros = vec![0.0; self.unknowns()];
        let mut give = |rule: &Rule| {
            let is_exact = !rule.has_fractions && rule.unknowns.iter().all(|&unknown| self.whole[unknown]);
            let give = self.tolerance * rule.sides.size(&zeros, self.tolerance, context.scratch);
            if is_exact || rule.relation.is_strict() || !give.is_finite() { 0.0 } else { give }
        };
        let rules: Vec<_> = self.rules.iter().map(|rule| (rule.clone(), give(rule))).collect();
        let is_rounded = self.rules.iter().any(|rule| rule.has_fractions);
        (is_rounded && rules.iter().any(|&(_, give)| give > 0.0)).then(|| self.with_rules(rules, context))
    }

    /// What is left to solve once the integers have their values in `point`.
    pub fn holding(&self, point: &[f64], context: &mut Context) -> Self {
        let mut model = Self { integers: Rc::default(), whole: vec![false; self.unknowns()], ..self.clone() };
        for &unknown in self.integers.iter() {
            model.pin(unknown, point[unknown].round().into(), None);
        }
        model.settle(context);
        model
    }

    /// Finds the linear forms, and pins each real unknown that is the last one of a linear equation or an output.
    fn settle(&mut self, context: &mut Context) {
        let mut queue: VecDeque<usize> = (0..self.rules.len()).collect();
        let mut is_queued = vec![true; self.rules.len()];
        let mut waiting: Vec<usize> = (0..self.calls.len()).collect();
        loop {
            let mut pins = Vec::new();
            if let Some(at) = queue.pop_front() {
                is_queued[at] = false;
                let known = Pins { is_pinned: &self.pinned, values: &self.values, long_values: &self.long_values };
                self.lines[at] = Line::of(&self.rules[at], known, self.gives[at], context.scratch);
                if let Some(Line { terms, constant, relation: Relation::Equal, .. }) = &self.lines[at]
                    && let [(unknown, derivative)] = terms[..]
                {
                    pins.push((unknown, -*constant / derivative, Some(at)));
                }
            } else if let Some(place) = waiting.iter().position(|&at| self.are_pinned(&self.calls[at].inputs)) {
                let at = waiting.remove(place);
                let results = self.calls[at].run(at, &self.values, context).unwrap_or_default();
                let outputs = self.calls[at].outputs.iter().zip(results);
                pins.extend(
                    outputs.filter_map(|(output, value)| Some((unknown_of(output)?, Extended::of_float(value), None))),
                );
            } else {
                return;
            }
            for (unknown, value, reason) in pins {
                if !self.pinned[unknown] && !self.whole[unknown] && value.value().is_finite() {
                    self.pin(unknown, value, reason);
                    let watchers = self.watchers[unknown].iter();
                    queue.extend(watchers.filter(|&&at| !std::mem::replace(&mut is_queued[at], true)));
                }
            }
        }
    }

    fn pin(&mut self, unknown: usize, value: Extended, reason: Option<usize>) {
        (self.pinned[unknown], self.reasons[unknown]) = (true, reason);
        (self.values[unknown], self.long_values[unknown]) = (value.value() + 0.0, value);
    }

    fn are_pinned(&self, operands: &[Node]) -> bool {
        operands.iter().filter_map(unknown_of).all(|unknown| self.pinned[unknown])
    }

    /// Finds the unknowns that can only be whole, and sharpens the lines among such.
    fn round_lines(&mut self) {
        if self.integers.is_empty() {
            return;
        }
        let mut queue: Vec<usize> = (0..self.rules.len()).collect();
        while let Some(at) = queue.pop() {
            let Some(line) = self.lines[at].as_ref().filter(|line| line.relation == Relation::Equal) else { continue };
            let mut reals = line.floats().filter(|&(unknown, _)| !self.whole[unknown]);
            if let (Some((unknown, derivative)), None) = (reals.next(), reals.next())
                && derivative.abs() == 1.0
                && line.constant.is_whole()
                && line.terms.iter().all(|(_, derivative)| derivative.is_whole())
            {
                self.whole[unknown] = true;
                queue.extend(&self.watchers[unknown]);
            }
        }
        for line in self.lines.iter_mut().flatten() {
            if !line.terms.is_empty()
                && line.terms.iter().all(|&(unknown, _)| self.whole[unknown])
                && let Some(rounded) = line.in_whole_numbers()
            {
                *line = rounded;
            }
        }
    }

    /// The rules that are not linear.
    pub fn curved(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().zip(&self.lines).filter(|(_, line)| line.is_none()).map(|(rule, _)| &**rule)
    }

    /// Whether all is linear, but for what `/=` rules out.
    pub fn is_linear(&self) -> bool {
        self.curved().all(|rule| rule.relation == Relation::Differs)
            && self.calls.iter().all(|call| call.unknowns().all(|unknown| self.pinned[unknown]))
    }

    /// The whole line for each unknown that is not pinned.
    pub fn bounds(&self) -> Vec<Bounds> {
        let bounds = |(&pinned, &value)| if pinned { Bounds { low: value, high: value } } else { Bounds::ALL };
        self.pinned.iter().zip(&self.values).map(bounds).collect()
    }

    /// Whether a point that a numeric method has found satisfies everything.
    pub fn accepts(&self, point: &[f64], context: &mut Context) -> bool {
        let is_loose = self.gives.iter().any(|&give| give > 0.0);
        self.holds(point, if is_loose { self.tolerance.max(1e-10) } else { 1e-10 }, context)
    }

    /// Whether a point that was computed directly satisfies everything, to rounding.
    pub fn holds_sharply(&self, point: &[f64], context: &mut Context) -> bool {
        self.holds(point, ROUNDING, context)
    }

    fn holds(&self, point: &[f64], tolerance: f64, context: &mut Context) -> bool {
        let agrees = |(output, result): (&Node, f64)| {
            (output.value(point, &[]) - result).abs() <= self.tolerance.max(tolerance) * result.abs()
        };
        self.rules.iter().zip(&self.gives).all(|(rule, &give)| rule.holds(point, tolerance, give, context.scratch))
            && self.calls.iter().enumerate().all(|(at, call)| {
                call.run(at, point, context).is_some_and(|results| call.outputs.iter().zip(results).all(agrees))
            })
    }

    /// The order of preference: nearest the guesses, then unknown by unknown, integers first, as for roots.
    pub fn prefer(&self, a: &[f64], b: &[f64]) -> Ordering {
        let distance = |point: &[f64]| -> f64 {
            self.guesses.iter().zip(point).filter_map(|(guess, x)| Some((x - (*guess)?).powi(2))).sum()
        };
        let order = self.integers.iter().copied().chain(0..self.unknowns());
        let mut differing = order.filter(|&at| (a[at] - b[at]).abs() > 1e-9 * a[at].abs().min(1e8));
        let by_size = || differing.next().map_or(Ordering::Equal, |at| Search::default().prefer(a[at], b[at]));
        distance(a).total_cmp(&distance(b)).then_with(by_size)
    }
}
