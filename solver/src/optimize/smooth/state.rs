//! The graph at one point: values, their rounding, and first and second derivatives.

use std::f64::consts::LN_10;

use smallvec::{SmallVec, smallvec};

use super::graph::{Graph, Op};
use crate::derivative::{binary_slopes, chain, unary_slope};
use crate::linear::axpy;
use crate::operator::choose;
use crate::optimize::model::Context;
use crate::{Binary, Unary};

/// Stands for the slope of a root at zero.
const STEEP: f64 = 1e8;
/// The relative step of the differences that give a black box's slopes.
const DIFFERENCE: f64 = 1e-3;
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
    slopes: Vec<f64>,
}

impl Graph {
    /// The state at the point within the bounds that is nearest to `x`, if all that matters is defined there.
    pub fn at(&self, mut x: Vec<f64>, sides: &[bool], context: &mut Context) -> Option<State> {
        x.iter().all(|value| value.is_finite()).then_some(())?;
        x.iter_mut().zip(&self.bounds).for_each(|(value, bounds)| *value = bounds.nearest(*value));
        let (n, count) = (x.len(), self.ops.len());
        let (mut values, mut sizes, mut links) = (vec![0.0; count], vec![0.0; count], Vec::with_capacity(count));
        let mut slopes = vec![0.0; count * n];
        let (mut held, mut edges) = (self.kinks.iter().zip(sides).peekable(), self.edges.iter().peekable());
        for (at, op) in self.ops.iter().enumerate() {
            let side = held.next_if(|(kink, _)| kink.op == at).map(|(_, &side)| side);
            let edge = edges.next_if(|(op, _)| *op == at).map(|(_, bounds)| *bounds);
            let argument =
                |a: usize| edge.filter(|_| !f64::is_nan(values[a])).map_or(values[a], |edge| edge.nearest(values[a]));
            let (value, mut own): (f64, Links) = match (op, side) {
                (&Op::Free(place), _) => {
                    slopes[at * n + place] = 1.0;
                    (x[place], smallvec![])
                }
                (&Op::Fixed(value), _) => (value, smallvec![]),
                (_, Some(side)) => piece(op, side, &values),
                (&Op::Unary(function, a), _) => {
                    let value = function.apply(argument(a));
                    (value, smallvec![(a, unary_slope(function, argument(a), value))])
                }
                (&Op::Binary(function, a, b), _) => {
                    let value = function.apply(argument(a), values[b]);
                    (value, [a, b].into_iter().zip(binary_slopes(function, argument(a), values[b], value)).collect())
                }
                (&Op::If(condition, a, b), _) => {
                    let taken = if values[condition] != 0.0 { a } else { b };
                    (choose(values[condition], values[a], values[b]), smallvec![(taken, 1.0)])
                }
                (Op::Call { inputs, .. }, _) => {
                    let mut probe = Probe::new(op, &values, context);
                    let value = probe.shifted(&[]);
                    sizes[at] = BOX_NOISE * value.abs();
                    let is_fixed = |input: usize| matches!(self.ops[input], Op::Fixed(_));
                    let slope = |(place, &input): (usize, &usize)| {
                        (input, if is_fixed(input) { 0.0 } else { probe.slope(place, value) })
                    };
                    (value, inputs.iter().enumerate().map(slope).collect())
                }
            };
            if let (Some(edge), Some((a, slope))) = (edge, own.first_mut()) {
                let is_beyond = (edge.nearest(values[*a]) - values[*a]).abs() > 1e-12 * sizes[*a];
                *slope = if is_beyond {
                    0.0
                } else if slope.is_infinite() {
                    STEEP.copysign(*slope)
                } else {
                    *slope
                };
            }
            let (earlier, here) = slopes.split_at_mut(at * n);
            let mut size = 0.0;
            for &(operand, slope) in own.iter().filter(|(_, slope)| *slope != 0.0) {
                if !matches!(self.ops[operand], Op::Fixed(_)) {
                    axpy(&mut here[..n], slope, &earlier[operand * n..][..n]);
                    size += chain(slope.abs(), sizes[operand]);
                } else if matches!(op, Op::Binary(Binary::Add | Binary::Sub, ..)) {
                    size += sizes[operand];
                }
            }
            (values[at], sizes[at]) = (value, size.max(value.abs()).max(sizes[at]));
            links.push(own);
        }
        let limit = |op: usize, sign: f64, is_equality: bool, give: f64| Limit {
            value: sign * values[op],
            normal: slopes[op * n..][..n].iter().map(|slope| sign * slope).collect(),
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
            slopes,
        })
    }

    /// The side of each kink that a state lies on.
    pub fn sides_of(&self, state: &State) -> Vec<bool> {
        let side = |kink: &super::graph::Kink| match self.ops[kink.op] {
            Op::Binary(Binary::Compare(comparison), ..) => comparison.test(1.0, 0.0) == (state.values[kink.op] != 0.0),
            _ => state.values[kink.gap] >= 0.0,
        };
        self.kinks.iter().map(side).collect()
    }

    /// The second derivatives of the cost plus the limits times their multipliers, by rows.
    pub fn hessian(&self, state: &State, multipliers: &[f64], context: &mut Context) -> Vec<Vec<f64>> {
        let n = state.x.len();
        let mut adjoints = vec![0.0; self.ops.len()];
        adjoints[self.cost] = 1.0;
        for (limit, multiplier) in state.limits.iter().zip(multipliers) {
            limit.source.iter().for_each(|&(op, sign)| adjoints[op] += sign * multiplier);
        }
        let mut hessian = vec![vec![0.0; n]; n];
        for (at, op) in self.ops.iter().enumerate().rev() {
            let (adjoint, links) = (adjoints[at], &state.links[at]);
            if adjoint == 0.0 {
                continue;
            }
            links.iter().for_each(|&(operand, slope)| adjoints[operand] += chain(adjoint, slope));
            let is_open = |place: &usize| !matches!(self.ops[links[*place].0], Op::Fixed(_));
            for (i, j) in
                (0..links.len()).filter(is_open).flat_map(|i| (0..links.len()).filter(is_open).map(move |j| (i, j)))
            {
                let bend = match *op {
                    Op::Unary(function, a) => unary_bend(function, state.values[a], state.values[at], links[0].1),
                    Op::Binary(function, a, b) => {
                        binary_bends(function, state.values[a], state.values[b], state.values[at])[i + j]
                    }
                    Op::Call { .. } => Probe::new(op, &state.values, context).bend(i, j),
                    _ => 0.0,
                };
                if (adjoint * bend).is_normal() {
                    let [first, second] = [i, j].map(|place| &state.slopes[links[place].0 * n..][..n]);
                    hessian.iter_mut().zip(first).for_each(|(row, slope)| axpy(row, adjoint * bend * slope, second));
                }
            }
        }
        hessian
    }

    /// Whether the state is so near a pole that rounding decides its values.
    pub fn is_at_pole(&self, state: &State) -> bool {
        let vanishes = |op: usize| state.values[op].abs() < 1e-11 * state.sizes[op];
        self.ops.iter().zip(&state.values).any(|(op, value)| match *op {
            Op::Binary(Binary::Div, _, a) | Op::Unary(Unary::Ln | Unary::Log10, a) => value.is_finite() && vanishes(a),
            Op::Binary(Binary::Pow, a, b) => value.is_finite() && state.values[b] < 0.0 && vanishes(a),
            Op::Unary(Unary::Tan, _) => value.abs() > 1e11,
            _ => false,
        })
    }

    /// Whether the cost is flat only because something has underflowed.
    pub fn has_faded(&self, state: &State) -> bool {
        let underflows = |(op, links): (&Op, &Links)| match *op {
            Op::Unary(Unary::Exp | Unary::Tanh, _) => links[0].1.abs() < 1e-100,
            Op::Binary(Binary::Pow, a, b) => {
                !matches!(self.ops[b], Op::Fixed(_))
                    && ![0.0, 1.0].contains(&state.values[a])
                    && links[1].1.abs() < 1e-100
            }
            _ => false,
        };
        state.gradient.iter().all(|slope| slope.abs() < 1e-90) && self.ops.iter().zip(&state.links).any(underflows)
    }
}

/// One piece of a kink, continued beyond it.
fn piece(op: &Op, is_positive: bool, values: &[f64]) -> (f64, Links) {
    let sign = if is_positive { 1.0 } else { -1.0 };
    match *op {
        Op::Unary(_, a) => (sign * values[a], smallvec![(a, sign)]),
        Op::Binary(Binary::Compare(comparison), ..) => (f64::from(comparison.test(sign, 0.0)), smallvec![]),
        Op::Binary(function, a, b) => {
            let taken = if is_positive == (function == Binary::Max) { a } else { b };
            (values[taken], smallvec![(taken, 1.0)])
        }
        _ => (f64::NAN, smallvec![]),
    }
}

/// The second derivative, given the value and the first.
fn unary_bend(function: Unary, a: f64, value: f64, slope: f64) -> f64 {
    match function {
        Unary::Sin | Unary::Cos => -value,
        Unary::Sinh | Unary::Cosh | Unary::Exp => value,
        Unary::Tan => 2.0 * value * slope,
        Unary::Tanh => -2.0 * value * slope,
        Unary::Asin | Unary::Acos => a * slope.powi(3),
        Unary::Asinh | Unary::Acosh => -a * slope.powi(3),
        Unary::Atan => -2.0 * a * slope * slope,
        Unary::Atanh => 2.0 * a * slope * slope,
        Unary::Sqrt => -0.5 * slope / a,
        Unary::Cbrt => -2.0 * slope / (3.0 * a),
        Unary::Ln => -slope * slope,
        Unary::Log10 => -slope * slope * LN_10,
        _ => 0.0,
    }
}

/// The second derivatives: twice in `a`, in both, and twice in `b`.
fn binary_bends(function: Binary, a: f64, b: f64, value: f64) -> [f64; 3] {
    match function {
        Binary::Mul => [0.0, 1.0, 0.0],
        Binary::Div => [0.0, -1.0 / (b * b), 2.0 * value / (b * b)],
        Binary::Pow => [b * (b - 1.0) * a.powf(b - 2.0), a.powf(b - 1.0) * (1.0 + b * a.ln()), value * a.ln().powi(2)],
        Binary::Atan2 => [-2.0 * a * b, a * a - b * b, 2.0 * a * b].map(|part| part / (a * a + b * b).powi(2)),
        _ => [0.0; 3],
    }
}

/// One output of a black box, near given inputs.
struct Probe<'c, 'a, 'p> {
    call: Option<(usize, usize, usize)>,
    inputs: Vec<f64>,
    context: &'c mut Context<'a, 'p>,
}

impl<'c, 'a, 'p> Probe<'c, 'a, 'p> {
    fn new(op: &Op, values: &[f64], context: &'c mut Context<'a, 'p>) -> Self {
        let Op::Call { position, inputs, output, outputs } = op else {
            return Self { call: None, inputs: Vec::new(), context };
        };
        Self {
            call: Some((*position, *output, *outputs)),
            inputs: inputs.iter().map(|&at| values[at]).collect(),
            context,
        }
    }

    fn shifted(&mut self, shifts: &[(usize, f64)]) -> f64 {
        let Some((position, output, outputs)) = self.call else { return f64::NAN };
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

    /// By central differences of the fourth order; beside the end of the domain, from one side.
    fn slope(&mut self, place: usize, value: f64) -> f64 {
        let step = self.step(place);
        let mut rise = |step: f64| self.shifted(&[(place, step)]) - self.shifted(&[(place, -step)]);
        let central = (8.0 * rise(step) - rise(2.0 * step)) / (12.0 * step);
        let one_sided =
            [1e-4, -1e-4].into_iter().map(|part| (self.shifted(&[(place, part * step)]) - value) / (part * step));
        std::iter::once(central).chain(one_sided).find(|slope| slope.is_finite()).unwrap_or(f64::NAN)
    }

    fn bend(&mut self, i: usize, j: usize) -> f64 {
        let (across, along) = (self.step(i), self.step(j));
        let mut corner = |a: f64, b: f64| a * b * self.shifted(&[(i, a * across), (j, b * along)]);
        (corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0)) / (4.0 * across * along)
    }
}
