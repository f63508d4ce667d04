//! The graph at one point: values, their rounding, and first and second derivatives.

use expr::{Dual, Floats, Forward, binary_partial, chain, partials, unary_partial};
use smallvec::{SmallVec, smallvec};

use super::graph::{BoxOutput, Graph, Input};
use crate::linear::axpy;
use crate::optimize::model::Context;
use crate::tolerances::NOISE;
use crate::{Binary, Node, NodeId, Unary};

/// Stands for the derivative of a root at zero.
const STEEP: f64 = 1e8;
/// The relative step of the differences that give a black box's derivatives.
const DIFFERENCE: f64 = 1e-3;
/// How often that step may be halved.
const HALVINGS: i32 = 5;
/// A black box's value is taken to be rounded like terms of this many times its size.
const BOX_NOISE: f64 = 100.0;

/// Operands, with the partial derivatives in them.
type Links = SmallVec<[(usize, f64); 2]>;

/// A condition, a side of a kink or a bound, to first order: `value + normal . step` is zero, or not positive.
#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub value: f64,
    pub normal: Vec<f64>,
    pub size: f64,
    pub give: f64,
    pub is_equality: bool,
    /// The operation, and the sign that makes it the value. A bound has none.
    pub source: Option<(usize, f64)>,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub x: Vec<f64>,
    /// Whether each kink is held to its positive piece. Empty when they are not held.
    pub sides: Vec<bool>,
    pub values: Vec<f64>,
    /// The size of the terms of each operation, which bounds its rounding.
    pub sizes: Vec<f64>,
    links: Vec<Links>,
    pub cost: f64,
    pub gradient: Vec<f64>,
    /// The held kinks, then the conditions, then the bounds.
    pub limits: Vec<Limit>,
    /// The gradients of all operations, one after another.
    derivatives: Vec<f64>,
}

impl State {
    /// How far an operation may be off, if the free values may be off by `errors`.
    pub fn error_of(&self, op: usize, errors: &[f64]) -> f64 {
        let derivatives = &self.derivatives[op * errors.len()..][..errors.len()];
        NOISE * self.sizes[op]
            + derivatives.iter().zip(errors).map(|(&rate, &error)| chain(rate.abs(), error)).sum::<f64>()
    }
}

impl Graph {
    /// The state at the point within the bounds that is nearest to `x`, if all that matters is defined there.
    pub fn at(&self, mut x: Vec<f64>, sides: &[bool], context: &mut Context) -> Option<State> {
        x.iter().all(|value| value.is_finite()).then_some(())?;
        x.iter_mut().zip(&self.bounds).for_each(|(value, bounds)| *value = bounds.nearest(*value));
        self.evaluate(x, sides, true, context)
    }

    /// The state at `x` itself, in which black boxes and slow functions count as flat.
    pub fn roughly_at(&self, x: Vec<f64>, context: &mut Context) -> Option<State> {
        self.evaluate(x, &[], false, context)
    }

    fn evaluate(&self, x: Vec<f64>, sides: &[bool], probes_boxes: bool, context: &mut Context) -> Option<State> {
        let (n, count) = (x.len(), self.expr.nodes().len());
        let (mut values, mut sizes, mut links) = (vec![0.0; count], vec![0.0; count], Vec::with_capacity(count));
        let mut derivatives = vec![0.0; count * n];
        let (mut held, mut edges) = (self.kinks.iter().zip(sides).peekable(), self.edges.iter().peekable());
        for (at, op) in self.expr.nodes().iter().enumerate() {
            let side = held.next_if(|(kink, _)| kink.op == at).map(|(_, &side)| side);
            let edge = edges.next_if(|(op, _)| *op == at).map(|(_, bounds)| *bounds);
            // Beyond its edge, an operation is continued by its value there.
            let argument = edge.zip(op.operands().next()).map(|(edge, a)| (edge, a.index(), values[a.index()]));
            if let Some((edge, a, outside)) = argument.filter(|&(.., value)| !f64::is_nan(value)) {
                values[a] = edge.nearest(outside);
            }
            let (value, mut own): (f64, Links) = match (self.input_at(at), side) {
                (Some(&Input::Free(place)), _) => {
                    derivatives[at * n + place] = 1.0;
                    (x[place], smallvec![])
                }
                (Some(Input::Output(call)), _) => {
                    let mut probe = Probe::new(call, &values, context);
                    let value = probe.shifted(&[]);
                    sizes[at] = BOX_NOISE * value.abs();
                    let derivative = |(place, &input): (usize, &usize)| {
                        (
                            input,
                            if probes_boxes && self.fixed(input).is_none() {
                                probe.derivative(place, value)
                            } else {
                                0.0
                            },
                        )
                    };
                    (value, call.inputs.iter().enumerate().map(derivative).collect())
                }
                (None, Some(side)) => piece(op, side, &values),
                (None, None) => {
                    let (value, mut own) = (op.value(&[], &values), Links::new());
                    if let Node::Call(call) = op {
                        let operands: Vec<f64> = op.operands().map(|operand| values[operand.index()]).collect();
                        sizes[at] = call.callee.error(&operands) / NOISE;
                    }
                    let is_wanted = |operand: NodeId| probes_boxes && self.fixed(operand.index()).is_none();
                    match op {
                        Node::Call(call) if op.is_slow() => {
                            let operands: Vec<f64> = op.operands().map(|operand| values[operand.index()]).collect();
                            let partial = |place| call.callee.partial(place).value(&operands);
                            let link = |(place, id): (_, NodeId)| {
                                (id.index(), if is_wanted(id) { partial(place) } else { 0.0 })
                            };
                            own.extend(op.operands().enumerate().map(link));
                        }
                        _ => partials(op, value, &values, |_| true, |id, partial| own.push((id.index(), partial))),
                    }
                    (value, own)
                }
            };
            if let Some((_, a, outside)) = argument {
                values[a] = outside;
            }
            if let (Some(edge), Some((a, derivative))) = (edge, own.first_mut()) {
                let is_beyond = (edge.nearest(values[*a]) - values[*a]).abs() > 1e-12 * sizes[*a];
                *derivative = if is_beyond {
                    0.0
                } else if derivative.is_infinite() {
                    STEEP.copysign(*derivative)
                } else {
                    *derivative
                };
            }
            let (earlier, here) = derivatives.split_at_mut(at * n);
            let mut size = 0.0;
            for &(operand, derivative) in own.iter().filter(|(_, derivative)| *derivative != 0.0) {
                if self.fixed(operand).is_none() {
                    axpy(&mut here[..n], derivative, &earlier[operand * n..][..n]);
                    size += chain(derivative.abs(), sizes[operand]);
                } else if matches!(op, Node::Binary(Binary::Add | Binary::Sub, ..)) {
                    size += sizes[operand];
                }
            }
            (values[at], sizes[at]) = (value, size.max(value.abs()).max(sizes[at]));
            links.push(own);
        }
        let limit = |op: usize, sign: f64, is_equality: bool, give: f64| Limit {
            value: sign * values[op],
            normal: derivatives[op * n..][..n].iter().map(|derivative| sign * derivative).collect(),
            size: sizes[op],
            give,
            is_equality,
            source: Some((op, sign)),
        };
        let plain = |value: f64, size: f64| Limit {
            value,
            normal: vec![0.0; n],
            size,
            give: 0.0,
            is_equality: false,
            source: None,
        };
        let is_finite = |limit: &Limit| limit.normal.iter().chain([&limit.value, &limit.size]).all(|x| x.is_finite());
        let kinks = self
            .kinks
            .iter()
            .zip(sides)
            .map(|(kink, &side)| limit(kink.gap, if side { -1.0 } else { 1.0 }, false, 0.0));
        // A kink in an arm that is not taken may be undefined.
        let mut limits: Vec<_> = kinks.map(|limit| if is_finite(&limit) { limit } else { plain(-1.0, 1.0) }).collect();
        limits.extend(self.conditions.iter().map(|row| limit(row.op, 1.0, row.is_equality, row.give)));
        for (place, bounds) in self.bounds.iter().enumerate() {
            for (end, sign) in [(bounds.low, -1.0), (bounds.high, 1.0)].into_iter().filter(|(end, _)| end.is_finite()) {
                let mut bound = plain(sign * (x[place] - end), end.abs());
                bound.normal[place] = sign;
                limits.push(bound);
            }
        }
        let cost = limit(self.cost, 1.0, false, 0.0);
        (is_finite(&cost) && limits.iter().all(is_finite) && self.unknowns.iter().all(|&op| values[op].is_finite()))
            .then_some(())?;
        Some(State {
            x,
            sides: sides.to_vec(),
            values,
            sizes,
            links,
            cost: cost.value,
            gradient: cost.normal,
            limits,
            derivatives,
        })
    }

    /// The side of each kink that a state lies on.
    pub fn sides_of(&self, state: &State) -> Vec<bool> {
        let side = |kink: &super::graph::Kink| match *self.node(kink.op) {
            Node::Binary(Binary::Compare(comparison), ..) => {
                comparison.test(1.0, 0.0) == (state.values[kink.op] != 0.0)
            }
            _ => state.values[kink.gap] >= 0.0,
        };
        self.kinks.iter().map(side).collect()
    }

    /// The second derivatives of the cost plus the limits times their multipliers, by rows.
    pub fn hessian(&self, state: &State, multipliers: &[f64], context: &mut Context) -> Vec<Vec<f64>> {
        let n = state.x.len();
        let mut adjoints = vec![0.0; self.expr.nodes().len()];
        adjoints[self.cost] = 1.0;
        for (limit, multiplier) in state.limits.iter().zip(multipliers) {
            limit.source.iter().for_each(|&(op, sign)| adjoints[op] += sign * multiplier);
        }
        let mut hessian = vec![vec![0.0; n]; n];
        for (at, op) in self.expr.nodes().iter().enumerate().rev() {
            let (adjoint, links) = (adjoints[at], &state.links[at]);
            if adjoint == 0.0 {
                continue;
            }
            links.iter().for_each(|&(operand, derivative)| adjoints[operand] += chain(adjoint, derivative));
            let is_open = |place: &usize| self.fixed(links[*place].0).is_none();
            for (i, j) in
                (0..links.len()).filter(is_open).flat_map(|i| (0..links.len()).filter(is_open).map(move |j| (i, j)))
            {
                let (mut adjoint, partial) = (adjoint, links[j].1);
                let curvature = match self.input_at(at) {
                    // In this order, the product does not overflow at a trace.
                    _ if matches!(op, Node::Unary(Unary::Ln, _)) => {
                        adjoint *= partial;
                        -partial
                    }
                    Some(Input::Output(call)) => Probe::new(call, &state.values, context).second_derivative(i, j),
                    _ if op.is_smooth() || matches!(op, Node::Binary(Binary::Atan2, ..) | Node::Call(_)) => {
                        second_partial(op, [i, j], Dual::varying(state.values[at], partial), &state.values)
                    }
                    _ => 0.0,
                };
                if (adjoint * curvature).is_normal() {
                    let [first, second] = [i, j].map(|place| &state.derivatives[links[place].0 * n..][..n]);
                    hessian
                        .iter_mut()
                        .zip(first)
                        .for_each(|(row, derivative)| axpy(row, adjoint * curvature * derivative, second));
                }
            }
        }
        hessian
    }

    /// Whether the state is so near a pole that rounding decides its values.
    pub fn is_at_pole(&self, state: &State) -> bool {
        let perturbation = |op: NodeId| 1e-11 * state.sizes[op.index()];
        let vanishes = |op: NodeId| state.values[op.index()].abs() < perturbation(op);
        self.expr.nodes().iter().zip(&state.values).any(|(op, value)| match *op {
            Node::Binary(Binary::Div, _, a) => value.is_finite() && vanishes(a),
            Node::Binary(Binary::Pow, a, b) => value.is_finite() && state.values[b.index()] < 0.0 && vanishes(a),
            Node::Unary(op, a) => value.is_finite() && op.has_pole_near(state.values[a.index()], perturbation(a)),
            _ => false,
        })
    }

    /// Whether the cost is flat only because something has underflowed.
    pub fn has_faded(&self, state: &State) -> bool {
        let underflows = |(op, links): (&Node, &Links)| match *op {
            Node::Unary(Unary::Exp | Unary::Tanh, _) => links[0].1.abs() < 1e-100,
            Node::Binary(Binary::Pow, a, b) => {
                self.fixed(b.index()).is_none()
                    && ![0.0, 1.0].contains(&state.values[a.index()])
                    && links[1].1.abs() < 1e-100
            }
            _ => false,
        };
        state.gradient.iter().all(|derivative| derivative.abs() < 1e-90)
            && self.expr.nodes().iter().zip(&state.links).any(underflows)
    }
}

/// One piece of a kink, continued beyond it.
fn piece(op: &Node, is_positive: bool, values: &[f64]) -> (f64, Links) {
    let sign = if is_positive { 1.0 } else { -1.0 };
    match *op {
        Node::Unary(_, a) => (sign * values[a.index()], smallvec![(a.index(), sign)]),
        Node::Binary(Binary::Compare(comparison), ..) => (f64::from(comparison.test(sign, 0.0)), smallvec![]),
        Node::Binary(function, a, b) => {
            let taken = if is_positive == (function == Binary::Max) { a } else { b }.index();
            (values[taken], smallvec![(taken, 1.0)])
        }
        _ => (f64::NAN, smallvec![]),
    }
}

/// The derivative in the operands at two places. `value` is the node's own, with its derivative in the second.
fn second_partial(node: &Node, [first, second]: [usize; 2], value: Dual<f64>, values: &[f64]) -> f64 {
    let operand =
        |place: usize, id: NodeId| Dual { value: values[id.index()], derivative: (place == second).then_some(1.0) };
    let partial = match *node {
        Node::Unary(op, a) => unary_partial(&mut Forward(Floats), op, &operand(0, a), &value),
        Node::Binary(op, a, b) => {
            binary_partial(&mut Forward(Floats), op, first, [&operand(0, a), &operand(1, b)], &value)
        }
        Node::Call(ref call) => {
            let operands: Vec<f64> = node.operands().map(|operand| values[operand.index()]).collect();
            return call.callee.partial(first).partial(second).value(&operands);
        }
        _ => return 0.0,
    };
    partial.derivative.unwrap_or(0.0)
}

/// One output of a black box, near given inputs.
struct Probe<'c, 'a, 'p> {
    call: &'c BoxOutput,
    inputs: Vec<f64>,
    context: &'c mut Context<'a, 'p>,
}

impl<'c, 'a, 'p> Probe<'c, 'a, 'p> {
    fn new(call: &'c BoxOutput, values: &[f64], context: &'c mut Context<'a, 'p>) -> Self {
        Self { call, inputs: call.inputs.iter().map(|&at| values[at]).collect(), context }
    }

    fn shifted(&mut self, shifts: &[(usize, f64)]) -> f64 {
        let &BoxOutput { position, output, outputs, .. } = self.call;
        let (mut inputs, mut results) = (self.inputs.clone(), vec![f64::NAN; outputs]);
        shifts.iter().for_each(|&(place, shift)| inputs[place] += shift);
        let is_defined =
            inputs.iter().all(|x| x.is_finite()) && (self.context.procedures)(position, &inputs, &mut results);
        if is_defined { results[output] } else { f64::NAN }
    }

    /// A step in proportion to the input, unless that is too small to show in the output.
    fn step(&mut self, place: usize) -> f64 {
        let step = DIFFERENCE * self.inputs[place].abs();
        let value = self.shifted(&[]);
        let shows = (self.shifted(&[(place, step)]) - value).abs() > 1e-9 * value.abs();
        if shows { step } else { step.max(DIFFERENCE * DIFFERENCE.sqrt()) }
    }

    /// By central differences; beside the end of the domain, from one side.
    fn derivative(&mut self, place: usize, value: f64) -> f64 {
        let step = self.step(place);
        let central = extrapolated(|part| {
            (self.shifted(&[(place, part * step)]) - self.shifted(&[(place, -part * step)])) / (2.0 * part * step)
        });
        let one_sided =
            [1e-4, -1e-4].into_iter().map(|part| (self.shifted(&[(place, part * step)]) - value) / (part * step));
        std::iter::once(central).chain(one_sided).find(|derivative| derivative.is_finite()).unwrap_or(f64::NAN)
    }

    fn second_derivative(&mut self, i: usize, j: usize) -> f64 {
        let steps = [self.step(i), self.step(j)];
        extrapolated(|part| {
            let [across, along] = steps.map(|step| part * step);
            let mut corner = |a: f64, b: f64| a * b * self.shifted(&[(i, a * across), (j, b * along)]);
            (corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0)) / (4.0 * across * along)
        })
    }
}

/// The limit of a central difference as its step, a multiple of the usual one, shrinks: Ridders' method, which ends when
/// rounding takes over.
fn extrapolated(mut difference: impl FnMut(f64) -> f64) -> f64 {
    let (mut column, mut last_change) = (vec![difference(2.0)], f64::INFINITY);
    for halvings in 0..HALVINGS {
        let mut next = vec![difference(0.5_f64.powi(halvings))];
        for (order, earlier) in (1..).zip(&column) {
            let finer = next[next.len() - 1];
            next.push(finer + (finer - earlier) / (4_f64.powi(order) - 1.0));
        }
        let change = (next[next.len() - 1] - column[column.len() - 1]).abs();
        if change >= last_change / 2.0 {
            break;
        }
        (column, last_change) = (next, change);
        if change.is_nan() || change <= DIFFERENCE.powi(2) * column[0].abs() {
            break;
        }
    }
    column[column.len() - 1]
}
