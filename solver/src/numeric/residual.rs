//! `lhs - rhs` as a function of the unknown alone.

use expr::{Dimensions, Dual, Enclosure, Forward, Interval, Intervals, chain, partials};

use super::RootProblem;
use crate::algebra::{FIRST_PARAMETER, TURNS, UNKNOWN};
use crate::size::{Measured, Measures, NOISE, ROUNDING, Reading};
use crate::{Binary, Expr, Node, Unary, VarId};

const MAX_POLISHING_STEPS: usize = 8;
/// Polishing restores lost digits. It must not carry a false root to some other place.
const MAX_POLISHING_MOVE: f64 = 1e-3;

#[derive(Debug, Default)]
pub(super) struct ResidualBuffers {
    /// The variables of the shape, and the sizes of their terms.
    inputs: Vec<f64>,
    input_sizes: Vec<f64>,
    measures: Measures,
    derivatives: Vec<Measured>,
    enclosures: Vec<Dual<Enclosure>>,
}

pub(super) struct Residual<'a> {
    problem: RootProblem<'a>,
    values: &'a [f64],
    buffers: &'a mut ResidualBuffers,
}

impl<'a> Residual<'a> {
    pub fn new(problem: RootProblem<'a>, values: &'a [f64], buffers: &'a mut ResidualBuffers) -> Self {
        let mut residual = Self { problem, values, buffers };
        residual.load(ROUNDING);
        residual
    }

    /// Computes the parameters, with their sizes as they count at `tolerance`.
    pub fn load(&mut self, tolerance: f64) {
        let ResidualBuffers { inputs, input_sizes, measures, .. } = self.buffers;
        let RootProblem { equation, parameters, .. } = self.problem;
        for buffer in [&mut *inputs, &mut *input_sizes] {
            buffer.clear();
            buffer.resize(FIRST_PARAMETER as usize + parameters.len(), 0.0);
        }
        for (side, expr) in [(0, equation.lhs()), (1, equation.rhs())] {
            measures.measure(expr, self.values, tolerance);
            for (parameter, place) in parameters.iter().zip(FIRST_PARAMETER as usize..) {
                if parameter.side == side {
                    Measured { value: inputs[place], size: input_sizes[place] } = measures.at(parameter.node);
                }
            }
        }
    }

    /// Takes parameters that are nothing but rounding, such as `cos(pi / 2)`, for zero.
    pub fn drop_noise(&mut self) {
        for (value, &size) in self.buffers.inputs.iter_mut().zip(&self.buffers.input_sizes) {
            if (Measured { value: *value, size }).vanishes(NOISE) {
                *value = 0.0;
            }
        }
    }

    pub fn expr(&self) -> &'a Expr {
        &self.problem.template.residual
    }

    /// Whether an expression of the shape depends on none of the equation's variables.
    pub fn is_literal(&self, expr: &Expr) -> bool {
        let parameter = |var: VarId| self.problem.parameters.get(var.0.checked_sub(FIRST_PARAMETER)? as usize);
        expr.variables().all(|var| parameter(var).is_some_and(|parameter| parameter.is_literal))
    }

    pub fn set_turns(&mut self, turns: f64) {
        self.buffers.inputs[TURNS.index()] = turns;
    }

    fn set_unknown(&mut self, x: f64) {
        self.buffers.inputs[UNKNOWN.index()] = x;
    }

    /// Any expression of the shape, with the unknown at `x`.
    pub fn measure(&mut self, expr: &Expr, x: f64, reading: Reading, tolerance: f64) -> Measured {
        self.set_unknown(x);
        let ResidualBuffers { inputs, input_sizes, measures, .. } = self.buffers;
        measures.measure_with(expr, inputs, |var| var.read(input_sizes), reading, tolerance)
    }

    /// All nodes of the expression last measured.
    pub fn measures(&self) -> &Measures {
        &self.buffers.measures
    }

    pub fn at(&mut self, x: f64) -> Measured {
        self.measure(self.expr(), x, Reading::Wary, ROUNDING)
    }

    pub fn is_root(&mut self, x: f64) -> bool {
        x.is_finite() && self.at(x).vanishes(ROUNDING)
    }

    /// The value alone, which is cheaper than [`at`](Self::at).
    pub fn value(&mut self, x: f64) -> f64 {
        self.set_unknown(x);
        self.expr().evaluate_nodes(&self.buffers.inputs, &mut self.buffers.measures.values)
    }

    /// The value and the derivative.
    pub fn value_and_derivative(&mut self, x: f64) -> (f64, f64) {
        (self.value(x), self.derivative().value)
    }

    /// The derivative at the point last evaluated, in forward mode, with the size of its terms.
    fn derivative(&mut self) -> Measured {
        let nodes = self.expr().nodes();
        let ResidualBuffers { measures: Measures { values, .. }, derivatives, .. } = self.buffers;
        derivatives.clear();
        let mut derivative = Measured { value: 0.0, size: 0.0 };
        for (node, &value) in nodes.iter().zip(values.iter()) {
            let seed = f64::from(matches!(node, Node::Var(UNKNOWN)));
            derivative = Measured { value: seed, size: seed };
            partials(
                node,
                value,
                values,
                |operand| derivatives[operand.index()].size != 0.0,
                |operand, partial| {
                    derivative.value += chain(partial, derivatives[operand.index()].value);
                    derivative.size += chain(partial.abs(), derivatives[operand.index()].size);
                },
            );
            derivatives.push(derivative);
        }
        derivative
    }

    /// Whether the residual and its derivative both vanish at `x`, and not merely because precision ran out there.
    pub fn is_level(&mut self, x: f64, tolerance: f64) -> bool {
        if !self.at(x).vanishes(tolerance) {
            return false;
        }
        let derivative = self.derivative();
        let ResidualBuffers { measures: Measures { values, .. }, derivatives, .. } = &*self.buffers;
        let varies = |node: crate::NodeId| derivatives[node.index()].size != 0.0;
        let magnitude = |node: crate::NodeId| values[node.index()].abs();
        let mut nodes = self.expr().nodes().iter().zip(values);
        let underflows = nodes.clone().any(|(node, value)| match *node {
            Node::Unary(Unary::Exp, a) => varies(a) && !(1e-290..1e290).contains(value),
            Node::Unary(Unary::Tanh, a) => varies(a) && magnitude(a) > 300.0,
            Node::Unary(Unary::Atan, a) => varies(a) && magnitude(a) > 1e140,
            Node::Binary(Binary::Mul | Binary::Div | Binary::Pow, a, b) => {
                let is_exact = [a, b].into_iter().any(|operand| magnitude(operand) == 0.0 && !varies(operand));
                (varies(a) || varies(b)) && !is_exact && !(1e-140..1e140).contains(&value.abs())
            }
            _ => false,
        });
        // Far out, or near zero, different functions agree to the last digit.
        let hides_a_term = |(node, _): (&Node, _)| match *node {
            Node::Binary(Binary::Add | Binary::Sub, a, b) if varies(a) || varies(b) => {
                let (small, large) = (magnitude(a).min(magnitude(b)), magnitude(a).max(magnitude(b)));
                small > 0.0 && small < 1e-3 * large
            }
            Node::Unary(op, a) => has_a_scale(op) && varies(a) && !(0.02..8.0).contains(&magnitude(a)),
            _ => false,
        };
        !underflows && (derivative.size == 0.0 || (derivative.vanishes(ROUNDING) && !nodes.any(hides_a_term)))
    }

    /// Bounds on any expression of the shape and on its derivative, for the unknown in `range`.
    pub fn enclose(&mut self, expr: &Expr, range: Interval) -> Dual<Enclosure> {
        let ResidualBuffers { inputs, input_sizes, enclosures, .. } = self.buffers;
        let input = |var: VarId| {
            if var == UNKNOWN {
                return Dual::varying(range.into(), Interval::ONE.into());
            }
            let value = var.read(inputs);
            let perturbation = if value == 0.0 { 0.0 } else { f64::EPSILON * (var.read(input_sizes) - value.abs()) };
            Dual::fixed(
                Interval::point(value).widened_by(if perturbation.is_finite() { perturbation } else { 0.0 }).into(),
            )
        };
        expr.evaluate_in(&mut Forward(Intervals), input, enclosures)
    }

    /// `x` if it is a root, or else a root that differs from it only in its last digits.
    pub fn polish(&mut self, start: f64) -> Option<f64> {
        let first = self.at(start);
        if first.vanishes(NOISE) {
            return Some(start);
        }
        if first.value.is_nan() {
            // Rounding may have put the root just outside the domain.
            self.measure(self.expr(), start, Reading::Clamped, ROUNDING).vanishes(ROUNDING).then_some(())?;
            let mut neighbours = [1.0, -1.0, 4.0, -4.0].into_iter().map(|ulps| start * (1.0 + ulps * f64::EPSILON));
            return neighbours.find(|&x| self.is_root(x));
        }
        let (mut x, mut error) = (start, first.value.abs());
        for _ in 0..MAX_POLISHING_STEPS {
            let (value, derivative) = self.value_and_derivative(x);
            let next = x - value / derivative;
            let next_error = self.value(next).abs();
            if !((next - start).abs() <= MAX_POLISHING_MOVE * start.abs() && next_error < error) {
                break;
            }
            (x, error) = (next, next_error);
        }
        self.is_root(x).then_some(x)
    }
}

/// Whether a function looks different far from 1 than near it, as powers and logarithms do not.
fn has_a_scale(op: Unary) -> bool {
    op.function().is_some_and(|function| {
        matches!(function.dimensions, Dimensions::Plain | Dimensions::Rounds) && function.poles != [0.0]
    })
}
