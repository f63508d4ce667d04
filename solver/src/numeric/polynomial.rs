//! All real roots, where the residual is a rational function for these values.

use std::sync::Arc;

use expr::{Arithmetic, Ball, Builder, Interval, Kernel};

use super::isolate::isolate;
use super::residual::Residual;
use super::select::Root;
use super::{Findings, RootTest};
use crate::algebra::UNKNOWN;
use crate::tolerances::GENERIC;
use crate::{BigRational, Binary, Constant, Expr, Method, Node, NodeId, Search, Unary, VarId};

/// Beyond this, coefficients say too little about roots, and intervals do better.
const MAX_DEGREE: usize = 32;

/// A node for each coefficient, lowest degree first.
type Polynomial = Vec<NodeId>;
type Fraction = (Polynomial, Polynomial);

/// For each node, the exponent or the condition on which its form depends, where that is known exactly.
pub(crate) type Choices = Vec<Option<f64>>;

/// The numerator of a residual, multiplied out.
#[derive(Debug)]
pub(crate) struct Numerator {
    /// Over the variables of the shape.
    pub(super) coefficients: Kernel,
    /// The polynomial and all its derivatives, over the variables that follow those of the shape.
    chain: Vec<Expr>,
}

struct Expansion {
    builder: Builder,
    zero: NodeId,
    one: NodeId,
}

impl Expansion {
    fn plus(&mut self, a: &[NodeId], op: Binary, b: &[NodeId]) -> Polynomial {
        let zero = self.zero;
        let at = |polynomial: &[NodeId], degree: usize| polynomial.get(degree).copied().unwrap_or(zero);
        (0..a.len().max(b.len())).map(|degree| self.term(at(a, degree), op, at(b, degree))).collect()
    }

    fn term(&mut self, a: NodeId, op: Binary, b: NodeId) -> NodeId {
        match op {
            _ if b == self.zero => a,
            Binary::Add if a == self.zero => b,
            _ => self.builder.binary(op, &a, &b),
        }
    }

    /// `None` if the degree grows too large.
    fn times(&mut self, a: &[NodeId], b: &[NodeId]) -> Option<Polynomial> {
        let mut product = vec![self.zero; Some(a.len() + b.len() - 1).filter(|&length| length <= MAX_DEGREE + 1)?];
        for (i, a) in a.iter().enumerate() {
            for (j, b) in b.iter().enumerate() {
                let term = self.builder.extended(Binary::Mul, a, b);
                product[i + j] = self.term(product[i + j], Binary::Add, term);
            }
        }
        Some(product)
    }

    fn combine(&mut self, op: Binary, (a, b): &Fraction, (c, d): &Fraction) -> Option<Fraction> {
        match op {
            Binary::Add | Binary::Sub if b == d => Some((self.plus(a, op, c), b.clone())),
            Binary::Add | Binary::Sub => {
                let (left, right) = (self.times(a, d)?, self.times(c, b)?);
                Some((self.plus(&left, op, &right), self.times(b, d)?))
            }
            Binary::Mul => Some((self.times(a, c)?, self.times(b, d)?)),
            Binary::Div => Some((self.times(a, d)?, self.times(b, c)?)),
            _ => None,
        }
    }

    fn power(&mut self, base: &Fraction, exponent: f64) -> Option<Fraction> {
        (exponent.fract() == 0.0 && exponent.abs() <= MAX_DEGREE as f64).then_some(())?;
        let op = if exponent < 0.0 { Binary::Div } else { Binary::Mul };
        (0..exponent.abs() as usize)
            .try_fold((vec![self.one], vec![self.one]), |power, _| self.combine(op, &power, base))
    }
}

fn choices(residual: &mut Residual) -> Choices {
    let expr = residual.expr();
    residual.ball(expr, Ball { value: 0.0, radius: f64::INFINITY });
    let exact =
        |id: NodeId| Some(residual.nodes()[id.index()]).filter(|ball| ball.radius == 0.0 && !ball.value.is_nan());
    let choice = |node: &Node| match *node {
        Node::Binary(Binary::Pow, _, deciding) | Node::If(deciding, ..) => exact(deciding).map(|ball| ball.value),
        _ => None,
    };
    expr.nodes().iter().map(choice).collect()
}

impl Numerator {
    /// `None` if the residual is not rational. The shape has `variables` variables.
    fn new(residual: &Expr, choices: &[Option<f64>], variables: usize) -> Option<Self> {
        let mut builder = Builder::default();
        let (zero, one) = (builder.whole(0), builder.whole(1));
        let places = builder.import(residual, Builder::variable);
        let mut expansion = Expansion { builder, zero, one };
        let (mut forms, mut varies): (Vec<Option<Fraction>>, Vec<bool>) = Default::default();
        for ((node, &place), &choice) in residual.nodes().iter().zip(&places).zip(choices) {
            varies.push(*node == Node::Var(UNKNOWN) || node.operands().any(|operand| varies[operand.index()]));
            let of = |id: NodeId| forms[id.index()].as_ref();
            let mut form = || match *node {
                _ if varies.last() == Some(&false) => Some((vec![place], vec![one])),
                Node::Var(_) => Some((vec![zero, one], vec![one])),
                Node::Unary(Unary::Neg, a) => {
                    of(a).map(|(above, below)| (expansion.plus(&[], Binary::Sub, above), below.clone()))
                }
                Node::If(_, a, b) => of(if choice? != 0.0 { a } else { b }).cloned(),
                Node::Binary(Binary::Pow, a, _) => expansion.power(of(a)?, choice?),
                Node::Binary(op, a, b) => expansion.combine(op, of(a)?, of(b)?),
                _ => None,
            };
            let form = form();
            forms.push(form);
        }
        let (numerator, _) = forms.pop()??;
        let chain = (0..numerator.len()).map(|order| horner(variables, numerator.len(), order)).collect();
        Some(Self { coefficients: expansion.builder.kernel(&numerator), chain })
    }
}

/// A derivative of the polynomial whose `count` coefficients are the variables from `first` on.
fn horner(first: usize, count: usize, order: usize) -> Expr {
    let mut builder = Builder::default();
    let (x, mut sum) = (builder.variable(UNKNOWN), None);
    for degree in (order..count).rev() {
        let factor: BigRational = (degree + 1 - order..=degree).map(|k| BigRational::from_integer(k.into())).product();
        let (factor, coefficient) =
            (builder.constant(&Constant::from_ratio(factor)), builder.variable(VarId((first + degree) as u32)));
        let term = builder.extended(Binary::Mul, &factor, &coefficient);
        let higher = sum.map(|sum| builder.binary(Binary::Mul, &sum, &x));
        sum = Some(higher.map_or(term, |higher| builder.binary(Binary::Add, &higher, &term)));
    }
    sum.map(|root| builder.expr(root)).unwrap_or_default()
}

/// Twice Fujiwara's bound on the size of the roots.
fn reach(top: Ball, rest: &[Ball]) -> f64 {
    let radius = |(c, n): (&Ball, i32)| (((c.value.abs() + c.radius).ln() - top.value.abs().ln()) / f64::from(n)).exp();
    (4.0 * rest.iter().rev().zip(1..).map(radius).fold(f64::MIN_POSITIVE, f64::max)).min(f64::MAX)
}

/// `None` if the residual is not rational, or a coefficient is out of range.
pub(super) fn solve(residual: &mut Residual, search: &Search, findings: &mut Findings) -> Option<(Method, RootTest)> {
    let (choices, expr, variables) = (choices(residual), residual.expr(), residual.inputs().len());
    let expand = || Numerator::new(expr, &choices, variables).map(Arc::new);
    let (usual, cached) = residual.inversion.template().numerator.get_or_init(|| (choices.clone(), expand()));
    let numerator = if *usual == choices { cached.clone() } else { expand() }?;
    let coefficients = residual.expand(&numerator);
    let Some(degree) = coefficients.iter().rposition(|&coefficient| coefficient != Ball::exact(0.0)) else {
        // Bounds that leave no interval are a matter for the general search, and so is a denominator that is zero.
        let is_defined = residual.signed(expr, GENERIC) == Some(0.0);
        return (is_defined && search.bounds.low < search.bounds.high).then_some((Method::Formula, RootTest::Family));
    };
    (coefficients[degree].is_clear_of_zero() && coefficients.iter().all(|own| own.radius.is_finite())).then_some(())?;
    let reach = reach(coefficients[degree], &coefficients[..degree]);
    let chain: Vec<&Expr> = numerator.chain[..=degree].iter().collect();
    let found = isolate(residual, &chain, Interval::between(-reach, reach));
    for root in found.roots {
        findings.verify(Root::plain(root.x), true, |precise| root.locate(&chain, precise), residual, search);
    }
    findings.near_misses.extend(found.extrema.iter().map(|extremum| Root::plain(extremum.x)));
    residual.knowns.remarks.doubtful = residual.knowns.remarks.doubtful.or(found.doubtful);
    Some((if degree <= 1 { Method::Formula } else { Method::Iteration }, RootTest::complete_if(reach < f64::MAX)))
}
