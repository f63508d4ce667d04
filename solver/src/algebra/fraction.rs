//! Terms as quotients of polynomials in one chosen subterm, the atom.

use egg::{Id, Language};
use hashbrown::HashMap;

use super::graph::Graph;
use super::term::Term;
use crate::{Binary, Unary};

pub(super) const MAX_DEGREE: usize = 16;

/// Coefficients, lowest degree first, with no literal zero at the top.
pub(super) type Polynomial = Vec<Id>;

/// Kept in factors, so that sums go over a least common denominator and equal factors cancel.
#[derive(Clone, Debug)]
pub(super) struct Fraction {
    pub above: Vec<Polynomial>,
    pub below: Vec<Polynomial>,
}

impl Fraction {
    fn whole(polynomial: Polynomial) -> Self {
        Self { above: vec![polynomial], below: Vec::new() }
    }

    fn inverted(self) -> Self {
        Self { above: self.below, below: self.above }
    }

    fn times(mut self, other: Self) -> Option<Self> {
        self.above.extend(other.above);
        self.below.extend(other.below);
        let (above, below) = (without(&self.above, &self.below), without(&self.below, &self.above));
        let degree = |factors: &[Polynomial]| factors.iter().map(|p| p.len().saturating_sub(1)).sum::<usize>();
        (degree(&above).max(degree(&below)) <= MAX_DEGREE).then_some(Self { above, below })
    }
}

/// The difference of two multisets.
fn without(factors: &[Polynomial], removed: &[Polynomial]) -> Vec<Polynomial> {
    let mut rest = factors.to_vec();
    for factor in removed {
        if let Some(place) = rest.iter().position(|other| other == factor) {
            rest.remove(place);
        }
    }
    rest
}

impl Graph {
    /// Whether the class is a sum, product, quotient or small whole power of its operands.
    pub(super) fn is_arithmetic(&self, id: Id) -> bool {
        match *self.term(id) {
            Term::Unary(Unary::Neg, _) | Term::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, _) => true,
            Term::Binary(Binary::Pow, [_, n]) => self.integer(n).is_some_and(|n| (0..=MAX_DEGREE as i32).contains(&n)),
            Term::If([condition, ..]) => !self.has_unknown(condition),
            _ => false,
        }
    }

    /// `root` as a fraction in `atom`. Whatever does not hold the atom is a coefficient.
    pub(super) fn fraction(&mut self, root: Id, atom: Id) -> Option<Fraction> {
        let identity = vec![self.int(0), self.int(1)];
        let mut fractions: HashMap<Id, Fraction> = HashMap::from([(atom, Fraction::whole(identity))]);
        for id in self.post_order(root, |id| id != atom && self.has_unknown(id)) {
            let term = self.term(id).clone();
            if id != atom && term.any(|child| fractions.contains_key(&child)) {
                self.is_arithmetic(id).then_some(())?;
                let fraction = self.combine(&term, &fractions)?;
                fractions.insert(id, fraction);
            }
        }
        Some(fractions.remove(&root).unwrap_or_else(|| self.coefficient(root)))
    }

    /// The numerator of [`fraction`](Self::fraction), multiplied out.
    pub(super) fn numerator(&mut self, root: Id, atom: Id) -> Option<Polynomial> {
        let fraction = self.fraction(root, atom)?;
        self.expand(&fraction.above)
    }

    /// `root` multiplied out, if the atom is in no denominator.
    pub(super) fn polynomial(&mut self, root: Id, atom: Id) -> Option<Polynomial> {
        let fraction = self.fraction(root, atom).filter(|fraction| fraction.below.is_empty())?;
        self.expand(&fraction.above)
    }

    fn coefficient(&self, id: Id) -> Fraction {
        Fraction::whole(self.trimmed(vec![id]))
    }

    fn combine(&mut self, term: &Term, fractions: &HashMap<Id, Fraction>) -> Option<Fraction> {
        let of = |graph: &Self, id: Id| fractions.get(&id).cloned().unwrap_or_else(|| graph.coefficient(id));
        match *term {
            Term::Unary(_, a) => self.scale(of(self, a), Self::neg),
            Term::Binary(Binary::Mul, [a, b]) if !fractions.contains_key(&a) => {
                self.scale(of(self, b), |graph, c| graph.mul(a, c))
            }
            Term::Binary(op @ (Binary::Mul | Binary::Div), [a, b]) if !fractions.contains_key(&b) => {
                self.scale(of(self, a), |graph, c| graph.binary(op, c, b))
            }
            Term::Binary(Binary::Mul, [a, b]) => of(self, a).times(of(self, b)),
            Term::Binary(Binary::Div, [a, b]) => of(self, a).times(of(self, b).inverted()),
            Term::Binary(Binary::Pow, [a, n]) => {
                (1..self.integer(n)?).try_fold(of(self, a), |power, _| power.times(of(self, a)))
            }
            Term::Binary(op, [a, b]) => self.termwise(of(self, a), of(self, b), |graph, a, b| graph.binary(op, a, b)),
            Term::If([condition, a, b]) => {
                // The arm that is not taken may have a denominator that is zero or undefined throughout.
                let (a, b) = (of(self, a), of(self, b));
                (a.below.is_empty() && b.below.is_empty()).then_some(())?;
                self.termwise(a, b, |graph, a, b| graph.build(Term::If([condition, a, b])))
            }
            _ => None,
        }
    }

    fn scale(&mut self, mut fraction: Fraction, map: impl Fn(&mut Self, Id) -> Id) -> Option<Fraction> {
        let factor = fraction.above.pop().unwrap_or_else(|| vec![self.int(1)]);
        let scaled = factor.into_iter().map(|coefficient| map(self, coefficient)).collect();
        fraction.above.push(self.trimmed(scaled));
        Some(fraction)
    }

    /// Brings two fractions over one denominator and combines their numerators coefficient by coefficient.
    fn termwise(&mut self, a: Fraction, b: Fraction, map: impl Fn(&mut Self, Id, Id) -> Id) -> Option<Fraction> {
        let (lacked_by_a, lacked_by_b) = (without(&b.below, &a.below), without(&a.below, &b.below));
        let left = self.expand(a.above.iter().chain(&lacked_by_a))?;
        let right = self.expand(b.above.iter().chain(&lacked_by_b))?;
        let zero = self.int(0);
        let at = |polynomial: &Polynomial, degree| *polynomial.get(degree).unwrap_or(&zero);
        let sum = (0..left.len().max(right.len())).map(|i| map(self, at(&left, i), at(&right, i))).collect();
        Some(Fraction { above: vec![self.trimmed(sum)], below: [a.below, lacked_by_a].concat() })
    }

    pub(super) fn expand<'a>(&mut self, factors: impl IntoIterator<Item = &'a Polynomial>) -> Option<Polynomial> {
        let mut factors = factors.into_iter();
        let mut product = factors.next().cloned().unwrap_or_else(|| vec![self.int(1)]);
        for factor in factors {
            let mut next = vec![self.int(0); (product.len() + factor.len()).saturating_sub(1)];
            for (i, &a) in product.iter().enumerate() {
                for (j, &b) in factor.iter().enumerate() {
                    let term = self.mul(a, b);
                    next[i + j] = self.add(next[i + j], term);
                }
            }
            product = Some(self.trimmed(next)).filter(|product| product.len() <= MAX_DEGREE + 1)?;
        }
        Some(product)
    }

    fn trimmed(&self, mut polynomial: Polynomial) -> Polynomial {
        while polynomial.pop_if(|top| self.is_zero(*top)).is_some() {}
        polynomial
    }

    /// `[even, odd]` such that the polynomial is `even + odd * atom` when the atom's square is `square`.
    pub(super) fn reduce(&mut self, polynomial: &[Id], square: Id) -> [Id; 2] {
        let mut parts = [self.int(0); 2];
        for (degree, &coefficient) in polynomial.iter().enumerate() {
            let power = self.powi(square, degree as i32 / 2);
            let term = self.mul(coefficient, power);
            parts[degree % 2] = self.add(parts[degree % 2], term);
        }
        parts
    }

    /// `even^2 - odd^2 * square`, which vanishes where `even + odd * sqrt(square)` does, for either square root.
    pub(super) fn conjugate_product(&mut self, [even, odd]: [Id; 2], square: Id) -> Id {
        let (even, odd) = (self.powi(even, 2), self.powi(odd, 2));
        let product = self.mul(odd, square);
        self.sub(even, product)
    }
}
