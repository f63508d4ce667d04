//! All real roots, where the residual is a rational function for these values.

use super::bracket::refine;
use super::residual::Residual;
use super::select::Root;
use super::{Findings, RootTest};
use crate::algebra::UNKNOWN;
use crate::size::{Measured, NOISE, ROUNDING};
use crate::{Binary, Method, Node, Search, Unary};

/// Beyond this, coefficients say too little about roots, and intervals do better.
const MAX_DEGREE: usize = 32;
const ZERO: Measured = Measured { value: 0.0, size: 0.0 };

/// Coefficients with the sizes of their terms, lowest degree first.
#[derive(Clone, Debug)]
struct Polynomial(Vec<Measured>);

impl Polynomial {
    fn one() -> Self {
        Self(vec![Measured { value: 1.0, size: 1.0 }])
    }

    fn plus(&self, other: &Self, sign: f64) -> Self {
        let at = |polynomial: &Self, degree: usize| *polynomial.0.get(degree).unwrap_or(&ZERO);
        let pairs = (0..self.0.len().max(other.0.len())).map(|degree| (at(self, degree), at(other, degree)));
        Self(pairs.map(|(a, b)| Measured { value: a.value + sign * b.value, size: a.size + b.size }).collect())
    }

    /// `None` if the degree grows too large, or a coefficient leaves the range of `f64`.
    fn times(&self, other: &Self) -> Option<Self> {
        let length = Some(self.0.len() + other.0.len() - 1).filter(|&length| length <= MAX_DEGREE + 1)?;
        let mut product = vec![ZERO; length];
        for (i, a) in self.0.iter().enumerate() {
            for (j, b) in other.0.iter().enumerate() {
                let value = a.value * b.value;
                (value.is_normal() || a.value == 0.0 || b.value == 0.0).then_some(())?;
                product[i + j].value += value;
                product[i + j].size += (a.size * b.value.abs()).max(b.size * a.value.abs());
            }
        }
        Some(Self(product))
    }

    fn equals(&self, other: &Self) -> bool {
        self.0.iter().map(|c| c.value).eq(other.0.iter().map(|c| c.value))
    }

    /// With coefficients that are only rounding set to zero, and no zero at the top.
    fn cleaned(mut self) -> Self {
        self.0.iter_mut().filter(|c| c.vanishes(NOISE)).for_each(|c| c.value = 0.0);
        while self.0.pop_if(|c| c.value == 0.0).is_some() {}
        self
    }

    fn derivative(&self) -> Self {
        let scaled = |(n, c): (usize, &Measured)| Measured { value: c.value * n as f64, size: c.size * n as f64 };
        Self(self.0.iter().enumerate().skip(1).map(scaled).collect())
    }

    fn at(&self, x: f64) -> Measured {
        let step = |sum: Measured, c: &Measured| Measured {
            value: sum.value * x + c.value,
            size: sum.size * x.abs() + c.size,
        };
        self.0.iter().rev().fold(ZERO, step)
    }

    fn value_and_derivative(&self, x: f64) -> (f64, f64) {
        self.0.iter().rev().fold((0.0, 0.0), |(value, derivative), c| (value * x + c.value, derivative * x + value))
    }

    /// The real roots in ascending order, given those of the derivative: between two of them it is monotonic.
    fn roots(&self, turning_points: &[f64]) -> Vec<f64> {
        if let [c, b] = self.0[..] {
            return vec![-c.value / b.value];
        }
        let Some((top, rest)) = self.0.split_last() else { return Vec::new() };
        // Twice Fujiwara's bound.
        let radius = |(c, n): (&Measured, i32)| ((c.value.abs().ln() - top.value.abs().ln()) / f64::from(n)).exp();
        let far = (4.0 * rest.iter().rev().zip(1..).map(radius).fold(f64::MIN_POSITIVE, f64::max)).min(f64::MAX);
        let sign_at_infinity = top.value.signum();
        let mut previous = (-far, if rest.len() % 2 == 0 { sign_at_infinity } else { -sign_at_infinity });
        let signs = turning_points.iter().map(|&x| {
            let at = self.at(x);
            (x, if at.vanishes(NOISE) { 0.0 } else { at.value.signum() })
        });
        let mut roots = Vec::new();
        for (x, sign) in signs.chain([(far, sign_at_infinity)]) {
            if sign == 0.0 {
                roots.push(x);
            } else if sign * previous.1 < 0.0 {
                roots.push(refine(previous.0, x, sign > 0.0, |x| self.value_and_derivative(x)));
            }
            previous = (x, sign);
        }
        roots
    }

    fn turning_points(&self) -> Vec<f64> {
        if self.0.len() <= 2 {
            return Vec::new();
        }
        let derivative = self.derivative();
        derivative.roots(&derivative.turning_points())
    }
}

/// A subterm as a function of the unknown.
#[derive(Clone)]
enum Form {
    Known,
    Fraction(Polynomial, Polynomial),
    Other,
}

/// The residual's numerator and denominator.
fn fraction(residual: &mut Residual) -> Option<(Polynomial, Polynomial)> {
    residual.at(0.0);
    let measures = residual.measures();
    let mut forms: Vec<Form> = Vec::with_capacity(residual.expr().nodes().len());
    for node in residual.expr().nodes() {
        let is_known = |id: crate::NodeId| matches!(forms[id.index()], Form::Known);
        let of = |id: crate::NodeId| match &forms[id.index()] {
            Form::Known => {
                measures.at(id).value.is_finite().then(|| (Polynomial(vec![measures.at(id)]), Polynomial::one()))
            }
            Form::Fraction(above, below) => Some((above.clone(), below.clone())),
            Form::Other => None,
        };
        let combine = || match *node {
            Node::Var(_) => Some((Polynomial(vec![ZERO, Measured { value: 1.0, size: 1.0 }]), Polynomial::one())),
            Node::Unary(Unary::Neg, a) => {
                of(a).map(|(above, below)| (Polynomial(Vec::new()).plus(&above, -1.0), below))
            }
            Node::If(condition, a, b) if is_known(condition) && !measures.at(condition).value.is_nan() => {
                of(if measures.at(condition).value != 0.0 { a } else { b })
            }
            Node::Binary(Binary::Pow, a, n) if is_known(n) => power(of(a)?, measures.at(n).value),
            Node::Binary(op, a, b) => arithmetic(op, of(a)?, of(b)?),
            _ => None,
        };
        let form = match node {
            _ if *node != Node::Var(UNKNOWN) && node.operands().all(is_known) => Form::Known,
            _ => combine().map_or(Form::Other, |(above, below)| Form::Fraction(above, below)),
        };
        forms.push(form);
    }
    if let Form::Fraction(above, below) = forms.pop()? { Some((above, below)) } else { None }
}

type Fraction = (Polynomial, Polynomial);

fn arithmetic(op: Binary, (a, b): Fraction, (c, d): Fraction) -> Option<Fraction> {
    let sign = if op == Binary::Sub { -1.0 } else { 1.0 };
    match op {
        Binary::Add | Binary::Sub if b.equals(&d) => Some((a.plus(&c, sign), b)),
        Binary::Add | Binary::Sub => Some((a.times(&d)?.plus(&c.times(&b)?, sign), b.times(&d)?)),
        Binary::Mul => Some((a.times(&c)?, b.times(&d)?)),
        Binary::Div if !c.clone().cleaned().0.is_empty() => Some((a.times(&d)?, b.times(&c)?)),
        _ => None,
    }
}

fn power(base: Fraction, exponent: f64) -> Option<Fraction> {
    (exponent.fract() == 0.0 && exponent.abs() <= MAX_DEGREE as f64).then_some(())?;
    let op = if exponent < 0.0 { Binary::Div } else { Binary::Mul };
    let one = (Polynomial::one(), Polynomial::one());
    (0..exponent.abs() as usize).try_fold(one, |power, _| arithmetic(op, power, base.clone()))
}

/// `None` if the residual is not rational, or multiplying it out has cost too many digits.
pub(super) fn solve(residual: &mut Residual, search: &Search, findings: &mut Findings) -> Option<(Method, RootTest)> {
    let (numerator, _) = fraction(residual)?;
    numerator.0.iter().all(|c| c.value.is_finite() && c.size.is_finite()).then_some(())?;
    let numerator = numerator.cleaned();
    let is_identity = match numerator.0[..] {
        [] => true,
        [constant] => constant.vanishes(search.tolerance),
        _ => false,
    };
    if is_identity {
        // Bounds that leave no interval are a matter for the general search.
        return (search.bounds.low < search.bounds.high).then_some((Method::Formula, RootTest::AnyValue));
    }
    let turning_points = numerator.turning_points();
    for x in numerator.roots(&turning_points) {
        let is_multiple = turning_points.contains(&x);
        match if is_multiple { residual.is_root(x).then_some(x) } else { residual.polish(x) } {
            Some(x) => findings.admit(Root::plain(x), residual, search),
            None if residual.at(x).value.is_nan() && residual.measures().is_singular => {}
            None => return None,
        }
    }
    let is_near = |x: &f64| numerator.at(*x).vanishes(search.tolerance.max(ROUNDING));
    findings.near_misses.extend(turning_points.into_iter().filter(is_near).map(Root::plain));
    Some((if numerator.0.len() <= 2 { Method::Formula } else { Method::Iteration }, RootTest::Complete))
}
