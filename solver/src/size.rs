//! The size of an expression's terms: the scale against which a difference is small or not.
//!
//! It is a first-order bound: moving each term by a fraction `tolerance` of itself moves the value by about
//! `tolerance * size`. Where first order says nothing, as beside a pole, the growth is capped.

use expr::{Floats, chain, unary_partial};

use crate::{Binary, Expr, Node, NodeId, Unary, VarId};

/// A difference below this fraction of the size of its terms cannot be told from zero.
pub(crate) const NOISE: f64 = 4.0 * f64::EPSILON;
/// What a root may leave over, as a fraction of the size of the terms.
pub(crate) const ROUNDING: f64 = 32.0 * f64::EPSILON;
/// Terms count as at least this large, because below it `f64` is about to run out of digits.
pub(crate) const LEAST_SIZE: f64 = 1e-285;
/// A sensitive function is never allowed more relative error than this on account of its argument.
const MAX_SLACK: f64 = 1e-3;
/// The rounding of an angle counts for no more than this many radians.
const MAX_ANGLE_SLACK: f64 = 1e-6;

/// A value with the size of its terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measured {
    pub value: f64,
    pub size: f64,
}

impl Measured {
    /// Whether the value is finite, and zero within `tolerance`.
    pub fn vanishes(self, tolerance: f64) -> bool {
        self.value == 0.0 || (self.size.is_finite() && self.value.abs() <= tolerance * self.size)
    }
}

/// How an expression is read at the edge of its domain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    Plain,
    /// Within rounding of a pole is on it.
    Wary,
    /// Like `Wary`, and an argument beyond the end of a domain is moved to that end.
    Clamped,
}

/// How close a value comes to a pole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Pole {
    Far,
    Near,
    Met,
}

/// The value and the size of each node of the expression last measured.
#[derive(Debug, Default)]
pub(crate) struct Measures {
    pub values: Vec<f64>,
    sizes: Vec<f64>,
    poles: Vec<Pole>,
    /// Whether a wary reading met a pole.
    pub is_singular: bool,
    /// Whether it came so near to one that the sizes understate the rounding.
    pub is_perturbed: bool,
}

impl Measures {
    pub fn at(&self, node: NodeId) -> Measured {
        Measured { value: self.values[node.index()], size: self.sizes[node.index()] }
    }

    /// Measures an expression whose variables are terms in their own right.
    pub fn measure(&mut self, expr: &Expr, values: &[f64], tolerance: f64) -> Measured {
        self.measure_with(expr, values, |_| 0.0, Reading::Plain, tolerance)
    }

    pub fn measure_with(
        &mut self,
        expr: &Expr,
        values: &[f64],
        size_of: impl Fn(VarId) -> f64,
        reading: Reading,
        tolerance: f64,
    ) -> Measured {
        let tolerance = tolerance.max(f64::EPSILON);
        self.values.clear();
        self.sizes.clear();
        self.poles.clear();
        let mut last = Measured { value: f64::NAN, size: 0.0 };
        for node in expr.nodes() {
            let mut value = node.value(values, &self.values);
            if reading != Reading::Plain {
                let mut pole = self.inherited(node);
                if self.is_at_pole(node, ROUNDING / MAX_SLACK) {
                    pole = pole.max(Pole::Near);
                    if self.is_at_pole(node, NOISE) {
                        (value, pole) = (f64::NAN, Pole::Met);
                    }
                } else if reading == Reading::Clamped && value.is_nan() {
                    value = self.clamped(node);
                }
                self.poles.push(pole);
            }
            let size = match *node {
                Node::Var(var) => size_of(var),
                Node::Unary(op, a) => unary_size(op, self.at(a), value, tolerance),
                Node::Binary(op, a, b) => binary_size(op, self.at(a), self.at(b), value, tolerance),
                Node::If(condition, a, b) => self.at(if self.at(condition).value != 0.0 { a } else { b }).size,
                _ => 0.0,
            };
            last = Measured { value, size: size.max(value.abs()) };
            self.values.push(last.value);
            self.sizes.push(last.size);
        }
        let pole = self.poles.last().copied().unwrap_or(Pole::Far);
        (self.is_singular, self.is_perturbed) = (pole == Pole::Met, pole != Pole::Far);
        last
    }

    /// The nearest pole among the operands that count: those of a branch that is not taken do not.
    fn inherited(&self, node: &Node) -> Pole {
        let pole = |operand: NodeId| self.poles[operand.index()];
        match *node {
            Node::Unary(_, a) => pole(a),
            Node::Binary(_, a, b) => pole(a).max(pole(b)),
            Node::If(condition, a, b) => pole(condition).max(pole(if self.at(condition).value != 0.0 { a } else { b })),
            _ => Pole::Far,
        }
    }

    fn is_at_pole(&self, node: &Node, within: f64) -> bool {
        match *node {
            Node::Binary(Binary::Div, _, a) => self.at(a).vanishes(within),
            Node::Binary(Binary::Pow, a, b) => self.at(b).value < 0.0 && self.at(a).vanishes(within),
            Node::Unary(op, a) => op.has_pole_near(self.at(a).value, within * self.at(a).size),
            _ => false,
        }
    }

    fn clamped(&self, node: &Node) -> f64 {
        match *node {
            Node::Unary(op, a) => {
                op.function().filter(|function| function.poles.is_empty()).map_or(f64::NAN, |function| {
                    function.apply([self.at(a).value.clamp(function.domain.low, function.domain.high)])
                })
            }
            Node::Binary(Binary::Pow, a, b) if self.at(a).value < 0.0 && self.at(b).value > 0.0 => 0.0,
            _ => f64::NAN,
        }
    }
}

/// The largest factor by which sensitivity may enlarge a size.
fn max_gain(tolerance: f64) -> f64 {
    (MAX_SLACK / tolerance).max(1.0)
}

fn unary_size(op: Unary, a: Measured, value: f64, tolerance: f64) -> f64 {
    let first_order = || chain(unary_partial(&mut Floats, op, &a.value, &value).abs(), a.size);
    match op {
        Unary::Neg | Unary::Abs => a.size,
        Unary::Sqrt => power_size(a, 0.5, value, tolerance),
        Unary::Cbrt => power_size(a, 1.0 / 3.0, value, tolerance),
        Unary::Exp => first_order().min(max_gain(tolerance) * value),
        Unary::Asin | Unary::Acos | Unary::Acosh => first_order().min((2.0 * a.size / tolerance).sqrt()),
        Unary::Sin | Unary::Cos | Unary::Tan => {
            // Of a huge angle nothing is known, which must not make every value agree with it.
            let size = a.size.min((MAX_ANGLE_SLACK / tolerance).max(1e3));
            chain(unary_partial(&mut Floats, op, &a.value, &value).abs(), size)
                .min(max_gain(tolerance) * value.abs().max(1.0))
        }
        _ => first_order().min(max_gain(tolerance) * value.abs().max(1.0)),
    }
}

fn binary_size(op: Binary, a: Measured, b: Measured, value: f64, tolerance: f64) -> f64 {
    let gained = |gain: f64| value.abs() * gain.min(max_gain(tolerance));
    match op {
        Binary::Add | Binary::Sub => a.size + b.size,
        // The last term matters when both factors vanish.
        Binary::Mul => (a.size * b.value.abs()).max(b.size * a.value.abs()).max(tolerance * a.size * b.size),
        Binary::Div => (a.size / b.value.abs()).max(gained(b.size / b.value.abs())),
        Binary::Pow => power_size(a, b.value, value, tolerance).max(gained(b.size * a.value.abs().ln().abs())),
        Binary::Atan2 => {
            let radius = a.value.hypot(b.value);
            ((a.size * b.value.abs() + b.size * a.value.abs()) / radius / radius).min(max_gain(tolerance))
        }
        Binary::Min | Binary::Max if value == a.value => a.size,
        Binary::Min | Binary::Max => b.size,
        Binary::And | Binary::Or | Binary::Compare(_) => 0.0,
        Binary::Mod if a.value.fract() == 0.0 && b.value.fract() == 0.0 => 0.0,
        _ => {
            let through = |place, operand: Measured| {
                chain(expr::binary_partial(&mut Floats, op, place, [&a.value, &b.value], &value).abs(), operand.size)
            };
            through(0, a).max(through(1, b)).min(max_gain(tolerance) * value.abs().max(1.0))
        }
    }
}

fn power_size(base: Measured, exponent: f64, value: f64, tolerance: f64) -> f64 {
    let gain = exponent.abs() * base.size / base.value.abs();
    let capped = chain(value.abs(), gain.min(max_gain(tolerance)));
    if exponent <= 0.0 || gain <= max_gain(tolerance) {
        return capped;
    }
    // Beside a zero of the base. A root is steep there, so only rounding is carried through it.
    let perturbation = base.size * if exponent < 1.0 { NOISE } else { tolerance };
    if base.value.abs() <= perturbation { capped.max(perturbation.powf(exponent) / tolerance) } else { capped }
}
