//! A model as one graph of operations on as few free unknowns as can be had.

use expr::{Curves, Interpolant, Interval};

use crate::linear::Scalar;
use crate::optimize::model::{Formulation, Goal, unknown_of};
use crate::optimize::rule::{Relation, Rule};
use crate::{Binary, Bounds, Comparison, Constant, Expr, Node, NodeId, Scratch, Unary, VarId};

/// What a variable of the graph stands for.
#[derive(Clone, Debug)]
pub(super) enum Input {
    /// The free value at this position.
    Free(usize),
    Output(BoxOutput),
}

/// One of the `outputs` of the black box at `position`.
#[derive(Clone, Debug)]
pub(super) struct BoxOutput {
    pub position: usize,
    pub inputs: Vec<usize>,
    pub output: usize,
    pub outputs: usize,
}

/// An operation that is one smooth piece where `gap` is positive, and another where it is negative.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kink {
    pub op: usize,
    pub gap: usize,
    pub is_jump: bool,
}

/// An operation whose value must be zero, or not positive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Condition {
    pub op: usize,
    pub is_equality: bool,
    pub give: f64,
    /// The rule that it stands for, if any.
    pub rule: Option<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    /// Operations are named by their positions in it.
    pub expr: Expr,
    pub inputs: Vec<Input>,
    /// The unknown that each free value stands for.
    pub free: Vec<usize>,
    pub bounds: Vec<Bounds>,
    /// The operation that gives each unknown.
    pub unknowns: Vec<usize>,
    pub cost: usize,
    pub conditions: Vec<Condition>,
    pub kinks: Vec<Kink>,
    /// Roots and the like whose argument a condition keeps in this range. They are continued beyond it.
    pub edges: Vec<(usize, Bounds)>,
}

/// What gives an unknown its value.
enum Definition {
    /// A rule, in which it has this coefficient.
    Rule(usize, f64),
    /// A box, and the position among its outputs.
    Output(usize, usize),
}

impl Graph {
    /// `bounds` are those of the unknowns, besides what the rules say. No linear rule defines one that is `kept`.
    pub fn new(
        model: &Formulation,
        goal: Option<Goal>,
        bounds: &[Bounds],
        kept: &[bool],
        scratch: &mut Scratch,
    ) -> Self {
        let is_open: Vec<bool> = bounds.iter().map(|bounds| bounds.low < bounds.high).collect();
        let definitions = definitions(model, goal, &is_open, kept, scratch);
        let mut graph = Self::default();
        // A defined unknown is zero until its turn, so that its rule gives the rest of the sum.
        let zero = graph.number(0.0);
        graph.unknowns = vec![zero; model.unknowns()];
        let mut places = vec![None; model.unknowns()];
        let mut is_defined = vec![false; model.unknowns()];
        definitions.iter().for_each(|&(unknown, _)| is_defined[unknown] = true);
        for unknown in (0..model.unknowns()).filter(|&at| !is_defined[at]) {
            graph.unknowns[unknown] = if is_open[unknown] {
                graph.input(Input::Free(graph.free.len()))
            } else {
                graph.number(bounds[unknown].low)
            };
            if is_open[unknown] {
                places[unknown] = Some(graph.free.len());
                graph.free.push(unknown);
                graph.bounds.push(bounds[unknown]);
            }
        }
        let mut is_used = vec![false; model.rules.len()];
        let mut used_outputs = Vec::new();
        for (unknown, definition) in definitions.iter().rev() {
            graph.unknowns[*unknown] = match *definition {
                Definition::Rule(at, derivative) => {
                    is_used[at] = true;
                    let (rest, divisor) = (graph.difference(&model.rules[at]), graph.number(-derivative));
                    graph.binary(Binary::Div, rest, divisor)
                }
                Definition::Output(position, output) => {
                    used_outputs.push((position, output));
                    graph.call(model, position, output)
                }
            };
        }
        for (at, rule) in model.rules.iter().enumerate().filter(|&(at, _)| !is_used[at]) {
            let line = model.lines[at].as_ref();
            if rule.relation == Relation::Differs || line.is_some_and(|line| line.terms.is_empty()) {
                continue;
            } else if let Some(line) = line.filter(|line| line.relation != Relation::Equal)
                && let [(unknown, derivative)] = line.terms[..]
                && let Some(place) = places[unknown]
            {
                let (Bounds { low, high }, edge) =
                    (&mut graph.bounds[place], (-line.constant / derivative).value() + 0.0);
                if derivative.value() > 0.0 { *high = high.min(edge) } else { *low = low.max(edge) }
            } else {
                let op = graph.difference(rule);
                graph.conditions.push(Condition {
                    op,
                    is_equality: rule.relation == Relation::Equal,
                    give: model.gives[at],
                    rule: Some(at),
                });
            }
        }
        for (position, call) in model.calls.iter().enumerate() {
            for (output, node) in
                call.outputs.iter().enumerate().filter(|(at, _)| !used_outputs.contains(&(position, *at)))
            {
                let (result, wanted) = (graph.call(model, position, output), graph.leaf(node));
                let op = graph.binary(Binary::Sub, result, wanted);
                graph.conditions.push(Condition { op, is_equality: true, give: 0.0, rule: None });
            }
        }
        if let Some(goal) = goal {
            let sign = graph.number(goal.sign);
            graph.cost = graph.binary(Binary::Mul, sign, graph.unknowns[goal.unknown]);
        }
        graph
    }

    pub fn node(&self, op: usize) -> &Node {
        &self.expr.nodes()[op]
    }

    pub fn input_at(&self, op: usize) -> Option<&Input> {
        self.inputs.get(unknown_of(self.node(op))?)
    }

    pub fn fixed(&self, op: usize) -> Option<f64> {
        matches!(self.node(op), Node::Const(_) | Node::Undefined).then(|| self.node(op).value(&[], &[]))
    }

    fn number(&mut self, value: f64) -> usize {
        self.expr.push(Constant::from_f64(value).map_or(Node::Undefined, Node::Const)).index()
    }

    fn input(&mut self, input: Input) -> usize {
        self.inputs.push(input);
        self.expr.push(Node::Var(VarId(self.inputs.len() as u32 - 1))).index()
    }

    fn binary(&mut self, op: Binary, a: usize, b: usize) -> usize {
        self.push(Node::Binary(op, NodeId(a as u32), NodeId(b as u32)))
    }

    /// Appends an operation, or its value if that is constant.
    fn push(&mut self, node: Node) -> usize {
        let value = match node {
            Node::Unary(op, a) => self.fixed(a.index()).map(|a| op.apply(a)),
            Node::Binary(op, a, b) => self.fixed(a.index()).zip(self.fixed(b.index())).map(|(a, b)| op.apply(a, b)),
            _ => None,
        };
        match value {
            Some(value) => self.number(value),
            None => self.expr.push(node).index(),
        }
    }

    fn leaf(&mut self, node: &Node) -> usize {
        match unknown_of(node) {
            Some(unknown) => self.unknowns[unknown],
            None => self.number(node.value(&[], &[])),
        }
    }

    fn call(&mut self, model: &Formulation, position: usize, output: usize) -> usize {
        let call = &model.calls[position];
        let inputs = call.inputs.iter().map(|input| self.leaf(input)).collect();
        self.input(Input::Output(BoxOutput { position, inputs, output, outputs: call.outputs.len() }))
    }

    fn difference(&mut self, rule: &Rule) -> usize {
        let (left, right) = (self.import(rule.sides.lhs()), self.import(rule.sides.rhs()));
        self.binary(Binary::Sub, left, right)
    }

    fn import(&mut self, expr: &Expr) -> usize {
        // What only one arm of an `if` needs is not a condition.
        let is_all_needed =
            !expr.nodes().iter().any(|node| matches!(node, Node::If(..) | Node::Binary(Binary::And | Binary::Or, ..)));
        let mut ops: Vec<usize> = Vec::with_capacity(expr.nodes().len());
        let knots = Curves::of(expr).map(|curves| curves.knots()).unwrap_or_default();
        for (at, node) in expr.nodes().iter().enumerate() {
            if node.operands().next().is_none() {
                ops.push(self.leaf(node));
                continue;
            }
            let op = self.push(node.map_operands(|operand| NodeId(ops[operand.index()] as u32)));
            match knots.get(at).copied().flatten() {
                Some(Interpolant::MonotoneCubic) => {}
                knot => self.note_kink(op, knot.is_some()),
            }
            if is_all_needed {
                self.note_edge(op);
            }
            ops.push(op);
        }
        ops.last().copied().unwrap_or_default()
    }

    fn note_kink(&mut self, op: usize, is_continuous: bool) {
        let (gap, is_jump) = match *self.node(op) {
            Node::Unary(Unary::Abs, a) => (a.index(), false),
            Node::Binary(Binary::Compare(Comparison::Equal | Comparison::NotEqual), ..) => return,
            Node::Binary(function @ (Binary::Min | Binary::Max | Binary::Compare(_)), a, b) => (
                self.binary(Binary::Sub, a.index(), b.index()),
                matches!(function, Binary::Compare(_)) && !is_continuous,
            ),
            _ => return,
        };
        self.kinks.push(Kink { op, gap, is_jump });
    }

    fn note_edge(&mut self, op: usize) {
        let is_root = |exponent: f64| exponent > 0.0 && exponent.fract() != 0.0;
        let (argument, low, high) = match *self.node(op) {
            Node::Binary(Binary::Pow, a, b) if self.fixed(b.index()).is_some_and(is_root) => {
                (a.index(), 0.0, f64::INFINITY)
            }
            Node::Unary(op, a) => match op.function().filter(|function| function.poles.is_empty()) {
                Some(function) if function.domain != Interval::ALL => {
                    (a.index(), function.domain.low, function.domain.high)
                }
                _ => return,
            },
            _ => return,
        };
        self.edges.push((op, Bounds { low, high }));
        if let Some(&Input::Free(place)) = self.input_at(argument) {
            let bounds = &mut self.bounds[place];
            *bounds = Bounds { low: bounds.low.max(low), high: bounds.high.min(high) };
            return;
        }
        for (end, is_low) in [(low, true), (high, false)].into_iter().filter(|(end, _)| end.is_finite()) {
            let end = self.number(end);
            let (less, more) = if is_low { (end, argument) } else { (argument, end) };
            let op = self.binary(Binary::Sub, less, more);
            self.conditions.push(Condition { op, is_equality: false, give: 0.0, rule: None });
        }
    }
}

/// Peels off unknowns that only one remaining equation or box names, and that it gives outright. Each may depend on
/// those after it in the list.
fn definitions(
    model: &Formulation,
    goal: Option<Goal>,
    is_open: &[bool],
    kept: &[bool],
    scratch: &mut Scratch,
) -> Vec<(usize, Definition)> {
    let mut equations: Vec<usize> =
        (0..model.rules.len()).filter(|&at| model.rules[at].relation == Relation::Equal).collect();
    let mut calls: Vec<usize> = (0..model.calls.len()).collect();
    let mut uses = vec![0_usize; model.unknowns()];
    let named = equations.iter().flat_map(|&at| model.rules[at].unknowns.iter().copied());
    named.chain(model.calls.iter().flat_map(|call| call.unknowns())).for_each(|unknown| uses[unknown] += 1);
    let is_real = |unknown: usize| is_open[unknown] && model.integers.binary_search(&unknown).is_err();
    let mut found = Vec::new();
    loop {
        let count = found.len();
        equations.retain(|&at| {
            let rule = &model.rules[at];
            let is_side = |unknown: usize| {
                [rule.sides.lhs(), rule.sides.rhs()]
                    .iter()
                    .any(|side| side.nodes() == [Node::Var(VarId(unknown as u32))])
            };
            // An unknown that has constraints of its own, or a guess, is better left free.
            let rank = |unknown: usize| match unknown {
                _ if goal.is_some_and(|goal| goal.unknown == unknown) => Some(0),
                _ if model.lines[at].is_some() && kept.get(unknown) == Some(&true) => None,
                _ if is_side(unknown) => Some(1),
                _ if model.guesses[unknown].is_some() => None,
                _ => model.watchers[unknown].iter().all(|&at| model.rules[at].relation == Relation::Equal).then_some(2),
            };
            let last = rule.unknowns.iter().copied().filter(|&unknown| uses[unknown] == 1 && is_real(unknown));
            let candidates =
                last.filter_map(|unknown| Some((rank(unknown)?, unknown, coefficient(rule, unknown, scratch)?)));
            let Some((_, unknown, derivative)) = candidates.min_by_key(|&(rank, ..)| rank) else { return true };
            rule.unknowns.iter().for_each(|&unknown| uses[unknown] -= 1);
            found.push((unknown, Definition::Rule(at, derivative)));
            false
        });
        calls.retain(|&at| {
            let outputs = model.calls[at].outputs.iter().map(unknown_of).enumerate();
            let last = outputs
                .filter_map(|(output, unknown)| Some((unknown.filter(|&at| uses[at] == 1 && is_real(at))?, output)));
            let before = found.len();
            found.extend(last.map(|(unknown, output)| (unknown, Definition::Output(at, output))));
            if found.len() > before {
                model.calls[at].unknowns().for_each(|unknown| uses[unknown] -= 1);
            }
            found.len() == before
        });
        if found.len() == count {
            return found;
        }
    }
}

/// The constant by which `unknown` is multiplied, if that is all that is done to it before it is added in.
fn coefficient(rule: &Rule, unknown: usize, scratch: &mut Scratch) -> Option<f64> {
    let mut total = 0.0;
    for (side, sign) in [(rule.sides.lhs(), 1.0), (rule.sides.rhs(), -1.0)] {
        // With no values, exactly the constant nodes are numbers.
        side.evaluate(&[], scratch);
        let mut derivatives: Vec<f64> = Vec::with_capacity(side.nodes().len());
        for node in side.nodes() {
            let (of, value) =
                (|id: crate::NodeId| derivatives[id.index()], |id: crate::NodeId| scratch.values[id.index()]);
            derivatives.push(match *node {
                Node::Var(var) => f64::from(var.index() == unknown),
                _ if node.operands().all(|operand| of(operand) == 0.0) => 0.0,
                Node::Unary(Unary::Neg, a) => -of(a),
                Node::Binary(Binary::Add, a, b) => of(a) + of(b),
                Node::Binary(Binary::Sub, a, b) => of(a) - of(b),
                Node::Binary(Binary::Mul, a, b) if of(b) == 0.0 => of(a) * value(b),
                Node::Binary(Binary::Mul, a, b) => of(b) * value(a),
                Node::Binary(Binary::Div, a, b) => of(a) / value(b),
                _ => f64::NAN,
            });
        }
        total += sign * derivatives.last()?;
    }
    total.is_normal().then_some(total)
}
