//! The linear form of a rule, with the digits of its numerals.

use super::rule::{COARSE, Relation, Rule};
use crate::linear::{Extended, Scalar};
use crate::tolerances::{NOISE, ROUNDING};
use crate::{Binary, Expr, Node, NodeId, Scratch, Unary};

/// A sum of terms and a constant, related to zero.
#[derive(Clone, Debug)]
pub(super) struct Line {
    /// Unknowns, none twice, with coefficients that are not zero.
    pub terms: Vec<(usize, Extended)>,
    pub constant: Extended,
    /// The size of the terms that make up the constant.
    pub size: f64,
    pub relation: Relation,
    /// By how much it may be off on account of rounded data.
    pub give: f64,
}

/// The unknowns that have only one value, with zeros for the others.
#[derive(Clone, Copy)]
pub(super) struct Pins<'a> {
    pub is_pinned: &'a [bool],
    pub values: &'a [f64],
    pub long_values: &'a [Extended],
}

impl Line {
    /// The form of a rule in the unknowns that are not pinned, if it is linear.
    pub fn of(rule: &Rule, pins: Pins, give: f64, scratch: &mut Scratch) -> Option<Self> {
        let (mut parts, mut constant) = (Vec::new(), Extended::default());
        for ((side, sign), numerals) in
            [(rule.sides.lhs(), 1.0), (rule.sides.rhs(), -1.0)].into_iter().zip(&rule.numerals)
        {
            side.evaluate(pins.values, scratch);
            let degrees = degrees(side, pins.is_pinned, &scratch.values)?;
            let values = long_values(side, numerals, pins.long_values, &scratch.values);
            collect_terms(side, sign, &degrees, &values, &mut parts);
            constant = constant + *values.last()? * sign.into();
        }
        (constant.value().is_finite() && parts.iter().all(|(_, part)| part.value().is_finite())).then_some(())?;
        parts.sort_by_key(|&(unknown, _)| unknown);
        let sums = parts
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().fold(Extended::default(), |sum, &(_, part)| sum + part)));
        let (terms, size) =
            (sums.filter(|(_, sum)| !sum.is_zero()).collect(), rule.sides.size(pins.values, ROUNDING, scratch));
        Some(Self { terms, constant, size, relation: rule.relation, give })
    }

    /// The terms, to the nearest floats.
    pub fn floats(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.terms.iter().map(|&(unknown, coefficient)| (unknown, coefficient.value()))
    }

    pub fn at(&self, point: &[Extended]) -> Extended {
        self.terms.iter().fold(self.constant, |sum, &(unknown, coefficient)| sum + coefficient * point[unknown])
    }

    /// Whether a line without terms holds.
    pub fn is_true(&self) -> bool {
        self.relation.admits(self.constant.value(), self.give, 0.0)
    }

    /// Whether some number in it has only the digits of a float.
    pub fn is_rounded(&self) -> bool {
        self.constant.is_rounded() || self.terms.iter().any(|(_, coefficient)| coefficient.is_rounded())
    }

    /// For whole unknowns: the same condition with coprime whole coefficients and the constant rounded, which makes
    /// a strict inequality a weak one. `None` if the coefficients are not in simple proportion.
    pub fn in_whole_numbers(&self) -> Option<Self> {
        let is_whole = |x: f64| x.abs() < COARSE && (x - x.round()).abs() <= NOISE * x.abs();
        let factor = [1.0, 1e3, 1e6, 720_720.0]
            .into_iter()
            .find(|factor| self.floats().all(|(_, coefficient)| is_whole(coefficient * factor)))?;
        let mut divisor = 0.0;
        for (_, coefficient) in self.floats() {
            let mut rest = (coefficient * factor).round().abs();
            while rest != 0.0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        let (limit, noise) = (-self.constant.value() * factor / divisor, NOISE * self.size * factor / divisor);
        let slack = noise + self.give * factor / divisor;
        (slack < 0.25).then_some(())?;
        let line = |terms, constant: f64, relation| Self {
            terms,
            constant: constant.into(),
            size: constant.abs(),
            relation,
            give: 0.0,
        };
        let (limit, relation) = match self.relation {
            Relation::AtMost => ((limit + slack).floor(), Relation::AtMost),
            Relation::Below => ((limit - noise).ceil() - 1.0, Relation::AtMost),
            relation if (limit - limit.round()).abs() <= slack => (limit.round(), relation),
            relation => return Some(line(Vec::new(), 1.0, relation)),
        };
        let terms =
            self.floats().map(|(unknown, coefficient)| (unknown, ((coefficient * factor).round() / divisor).into()));
        Some(line(terms.collect(), 0.0 - limit, relation))
    }
}

/// The degree of each node in the open unknowns, unless the whole is of more than the first. Unlike
/// [`Expr::is_linear_in`], this knows the values of the nodes that no open unknown reaches.
fn degrees(expr: &Expr, pinned: &[bool], values: &[f64]) -> Option<Vec<u8>> {
    const CURVED: u8 = 2;
    let mut degrees: Vec<u8> = Vec::with_capacity(expr.nodes().len());
    for node in expr.nodes() {
        let of = |id: NodeId| degrees[id.index()];
        let is = |id: NodeId, number: f64| of(id) == 0 && values[id.index()] == number;
        degrees.push(match *node {
            Node::Var(var) => u8::from(!pinned[var.index()]),
            Node::Unary(Unary::Neg, a) => of(a),
            Node::Binary(Binary::Add | Binary::Sub, a, b) => of(a).max(of(b)),
            Node::Binary(Binary::Mul, a, b) if (is(a, 0.0) || is(b, 0.0)) && of(a) + of(b) < CURVED => 0,
            Node::Binary(Binary::Mul, a, b) => (of(a) + of(b)).min(CURVED),
            Node::Binary(Binary::Div, a, b) if of(b) == 0 => of(a),
            Node::Binary(Binary::Pow, a, b) if is(b, 1.0) => of(a),
            Node::If(condition, a, b) if of(condition) == 0 => of(if is(condition, 0.0) { b } else { a }),
            _ if node.operands().all(|operand| of(operand) == 0) => 0,
            _ => CURVED,
        });
    }
    (degrees.last() != Some(&CURVED)).then_some(degrees)
}

/// The value of each node. Arithmetic is done in long numbers, and all else is taken from the `floats`.
fn long_values(expr: &Expr, numerals: &[Extended], unknowns: &[Extended], floats: &[f64]) -> Vec<Extended> {
    let (mut values, mut numerals) = (Vec::<Extended>::with_capacity(floats.len()), numerals.iter().copied());
    for (node, &float) in expr.nodes().iter().zip(floats) {
        let of = |id: NodeId| values[id.index()];
        values.push(match *node {
            Node::Const(_) => numerals.next().unwrap_or(float.into()),
            Node::Var(var) => unknowns[var.index()],
            Node::Unary(Unary::Neg, a) => -of(a),
            Node::Binary(Binary::Add, a, b) => of(a) + of(b),
            Node::Binary(Binary::Sub, a, b) => of(a) - of(b),
            Node::Binary(Binary::Mul, a, b) => of(a) * of(b),
            Node::Binary(Binary::Div, a, b) => of(a) / of(b),
            Node::Binary(Binary::Pow, a, b) if floats[b.index()] == 1.0 => of(a),
            Node::If(condition, a, b) if float.is_finite() => of(if floats[condition.index()] == 0.0 { b } else { a }),
            _ => Extended::of_float(float),
        });
    }
    values
}

/// Appends each occurrence of an open unknown in a linear expression, with its coefficient times `sign`.
fn collect_terms(expr: &Expr, sign: f64, degrees: &[u8], values: &[Extended], parts: &mut Vec<(usize, Extended)>) {
    let mut weights = vec![Extended::default(); values.len()];
    weights.last_mut().into_iter().for_each(|weight| *weight = sign.into());
    for (at, node) in expr.nodes().iter().enumerate().rev().filter(|&(at, _)| degrees[at] == 1) {
        let (weight, of) = (weights[at], |id: NodeId| values[id.index()]);
        let mut pass = |id: NodeId, part: Extended| weights[id.index()] = weights[id.index()] + part;
        match *node {
            _ if weight.is_zero() => {}
            Node::Var(var) => parts.push((var.index(), weight)),
            Node::Unary(_, a) => pass(a, -weight),
            Node::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                pass(a, weight);
                pass(b, if op == Binary::Add { weight } else { -weight });
            }
            Node::Binary(Binary::Mul, a, b) if degrees[a.index()] == 0 => pass(b, weight * of(a)),
            Node::Binary(Binary::Mul, a, b) => pass(a, weight * of(b)),
            Node::Binary(Binary::Div, a, b) => pass(a, weight / of(b)),
            Node::Binary(_, a, _) => pass(a, weight),
            Node::If(condition, a, b) => pass(if of(condition).is_zero() { b } else { a }, weight),
            _ => {}
        }
    }
}
