//! Exact derivatives by automatic differentiation.

use std::f64::consts::LN_10;

use crate::{Binary, Equation, Expr, Node, NodeId, Scratch, Sides, Unary, VarId};

/// The derivative of `op` at `a`, where its value is `value`. Steps count as flat.
pub(crate) fn unary_slope(op: Unary, a: f64, value: f64) -> f64 {
    match op {
        Unary::Neg => -1.0,
        Unary::Sin => a.cos(),
        Unary::Cos => -a.sin(),
        Unary::Tan => 1.0 + value * value,
        Unary::Asin => ((1.0 - a) * (1.0 + a)).sqrt().recip(),
        Unary::Acos => -((1.0 - a) * (1.0 + a)).sqrt().recip(),
        Unary::Atan => (1.0 + a * a).recip(),
        Unary::Sinh => a.cosh(),
        Unary::Cosh => a.sinh(),
        Unary::Tanh => a.cosh().powi(-2),
        Unary::Asinh => a.hypot(1.0).recip(),
        Unary::Acosh => ((a - 1.0) * (a + 1.0)).sqrt().recip(),
        Unary::Atanh => ((1.0 - a) * (1.0 + a)).recip(),
        Unary::Sqrt => 0.5 / value,
        Unary::Cbrt => (3.0 * value * value).recip(),
        Unary::Ln => a.recip(),
        Unary::Log10 => (a * LN_10).recip(),
        Unary::Exp => value,
        Unary::Abs => Unary::Sign.apply(a),
        Unary::Not | Unary::Sign | Unary::Round | Unary::Floor | Unary::Ceil => 0.0,
    }
}

/// The partial derivatives of `op` at `a` and `b`, where its value is `value`.
#[inline(always)]
pub(crate) fn binary_slopes(op: Binary, a: f64, b: f64, value: f64) -> [f64; 2] {
    match op {
        Binary::Add => [1.0, 1.0],
        Binary::Sub => [1.0, -1.0],
        Binary::Mul => [b, a],
        Binary::Div => [b.recip(), -value / b],
        Binary::Pow => {
            let by_base = if value.is_normal() && a != 0.0 { value / a } else { a.powf(b - 1.0) };
            [chain(b, by_base), chain(value, a.abs().ln())]
        }
        Binary::Atan2 => {
            let radius = a.hypot(b);
            [b / radius / radius, -a / radius / radius]
        }
        Binary::Min | Binary::Max if value == a => [1.0, 0.0],
        Binary::Min | Binary::Max => [0.0, 1.0],
        Binary::Mod => [1.0, -(a / b).trunc()],
        Binary::And | Binary::Or | Binary::Compare(_) => [0.0, 0.0],
    }
}

/// A product in which an exact zero wins, so that what has no influence cannot spoil a derivative.
#[inline]
pub(crate) fn chain(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// Calls `each` with the operands of a node and its partial derivatives in them, given all nodes' values.
#[inline(always)]
pub(crate) fn partials(node: &Node, value: f64, values: &[f64], mut each: impl FnMut(NodeId, f64)) {
    match *node {
        Node::Unary(op, a) => each(a, unary_slope(op, values[a.index()], value)),
        Node::Binary(op, a, b) => {
            let [by_a, by_b] = binary_slopes(op, values[a.index()], values[b.index()], value);
            each(a, by_a);
            each(b, by_b);
        }
        Node::If(condition, a, b) => each(if values[condition.index()] != 0.0 { a } else { b }, 1.0),
        _ => {}
    }
}

impl Expr {
    /// The value, with all partial derivatives in one reverse pass.
    ///
    /// `add` gets one contribution for each node that names a variable and has influence; they are to be summed.
    /// At a kink the derivative is that of one side.
    pub fn gradient(&self, values: &[f64], scratch: &mut Scratch, add: impl FnMut(VarId, f64)) -> f64 {
        let value = self.evaluate_nodes(values, &mut scratch.values);
        self.propagate(scratch, add);
        value
    }

    /// The reverse pass, over the values of the nodes that `scratch` holds.
    pub(crate) fn propagate(&self, scratch: &mut Scratch, mut add: impl FnMut(VarId, f64)) {
        let adjoints = &mut scratch.adjoints;
        adjoints.clear();
        adjoints.resize(self.nodes().len(), 0.0);
        if let Some(root) = adjoints.last_mut() {
            *root = 1.0;
        }
        for (index, node) in self.nodes().iter().enumerate().rev() {
            let adjoint = adjoints[index];
            match node {
                _ if adjoint == 0.0 => {}
                Node::Var(var) => add(*var, adjoint),
                _ => partials(node, scratch.values[index], &scratch.values, |operand, slope| {
                    adjoints[operand.index()] += chain(adjoint, slope);
                }),
            }
        }
    }
}

impl Equation {
    /// Both sides, with the derivative of `left - right` in each variable written to its place in `gradient`.
    pub fn gradient(&self, values: &[f64], scratch: &mut Scratch, gradient: &mut [f64]) -> Sides {
        gradient.fill(0.0);
        let mut side = |expr: &Expr, sign: f64| {
            expr.gradient(values, scratch, |var, slope| {
                if let Some(sum) = gradient.get_mut(var.index()) {
                    *sum += sign * slope;
                }
            })
        };
        Sides { left: side(self.lhs(), 1.0), right: side(self.rhs(), -1.0) }
    }
}
