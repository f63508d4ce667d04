//! Constructors that simplify as a careful person would. The result is defined wherever the plain term is.
//!
//! In normal form a sign stands outside a product or quotient, a literal factor comes first, and quotients do not
//! nest. Each constructor therefore looks only a fixed depth into its operands.

use egg::Id;

use super::graph::Graph;
use super::term::{Term, fold_binary};
use crate::{Binary, Constant, Unary};

impl Graph {
    pub(super) fn build(&mut self, term: Term) -> Id {
        if let Some(constant) = term.fold(|id| self.constant(id)) {
            return self.literal(constant);
        }
        let simpler = match term {
            Term::Unary(op, a) => self.simplify_unary(op, a),
            Term::Binary(Binary::Add, [a, b]) => self.simplify_sum(a, b),
            Term::Binary(Binary::Sub, [a, b]) => self.simplify_difference(a, b),
            Term::Binary(Binary::Mul, [a, b]) => self.simplify_product(a, b),
            Term::Binary(Binary::Div, [a, b]) => self.simplify_quotient(a, b),
            Term::Binary(Binary::Pow, [a, b]) => self.simplify_power(a, b),
            Term::If([_, a, b]) if a == b => Some(a),
            Term::If([condition, a, b]) => self.constant(condition).map(|c| if c.value() != 0.0 { a } else { b }),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.egraph.add(term))
    }

    pub(super) fn literal(&mut self, constant: Constant) -> Id {
        self.egraph.add(Term::Const(constant))
    }

    pub fn int(&mut self, value: i32) -> Id {
        self.literal(value.into())
    }

    pub(super) fn apply(&mut self, op: Unary, a: Id) -> Id {
        self.build(Term::Unary(op, a))
    }

    pub(super) fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        self.build(Term::Binary(op, [a, b]))
    }

    pub(super) fn neg(&mut self, a: Id) -> Id {
        self.apply(Unary::Neg, a)
    }

    pub(super) fn add(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Add, a, b)
    }

    pub(super) fn sub(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Sub, a, b)
    }

    pub(super) fn mul(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Mul, a, b)
    }

    pub(super) fn div(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Div, a, b)
    }

    pub(super) fn pow(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Pow, a, b)
    }

    pub(super) fn times(&mut self, factor: i32, a: Id) -> Id {
        let factor = self.int(factor);
        self.mul(factor, a)
    }

    pub(super) fn over(&mut self, a: Id, divisor: i32) -> Id {
        let divisor = self.int(divisor);
        self.div(a, divisor)
    }

    pub(super) fn powi(&mut self, a: Id, exponent: i32) -> Id {
        let exponent = self.int(exponent);
        self.pow(a, exponent)
    }

    pub(super) fn recip(&mut self, a: Id) -> Id {
        let one = self.int(1);
        self.div(one, a)
    }

    /// `-a`, if `a` is written with a minus sign.
    pub(super) fn unsigned(&mut self, a: Id) -> Option<Id> {
        match self.term(a) {
            Term::Unary(Unary::Neg, inner) => Some(*inner),
            Term::Const(constant) if constant.value() < 0.0 => Some(self.literal(constant.negated())),
            _ => None,
        }
    }

    /// The literal factor of a product, and the rest.
    fn scaled(&self, a: Id) -> Option<[Id; 2]> {
        self.operands(a, Binary::Mul).filter(|&[factor, _]| self.constant(factor).is_some())
    }

    fn folded(&mut self, op: Binary, a: Id, b: Id) -> Option<Id> {
        let constant = fold_binary(op, self.constant(a)?, self.constant(b)?).filter(Constant::is_decimal)?;
        Some(self.literal(constant))
    }

    /// `op` of `a` and `b` with a minus sign of either moved outside.
    fn sign_outside(&mut self, op: Binary, a: Id, b: Id) -> Option<Id> {
        let (a, b) = match self.unsigned(a) {
            Some(a) => (a, b),
            None => (a, self.unsigned(b)?),
        };
        let inside = self.binary(op, a, b);
        Some(self.neg(inside))
    }

    fn simplify_unary(&mut self, op: Unary, a: Id) -> Option<Id> {
        match (op, self.term(a).clone()) {
            (Unary::Neg, Term::Unary(Unary::Neg, inner))
            | (Unary::Exp, Term::Unary(Unary::Ln, inner))
            | (Unary::Ln, Term::Unary(Unary::Exp, inner)) => Some(inner),
            (Unary::Neg, Term::Binary(Binary::Sub, [a, b])) => Some(self.egraph.add(Term::Binary(Binary::Sub, [b, a]))),
            (Unary::Neg, Term::Binary(Binary::Div, mut operands)) => {
                let difference = operands.iter_mut().find(|id| self.operands(**id, Binary::Sub).is_some())?;
                *difference = self.neg(*difference);
                Some(self.egraph.add(Term::Binary(Binary::Div, operands)))
            }
            (Unary::Abs | Unary::Cos | Unary::Cosh, Term::Unary(Unary::Neg, inner)) => Some(self.apply(op, inner)),
            (Unary::Abs, Term::Unary(Unary::Abs | Unary::Sqrt | Unary::Exp, _)) => Some(a),
            (Unary::Sqrt, Term::Binary(Binary::Pow, [base, n])) if self.integer(n) == Some(2) => {
                Some(self.apply(Unary::Abs, base))
            }
            _ => None,
        }
    }

    fn simplify_sum(&mut self, a: Id, b: Id) -> Option<Id> {
        if self.is_zero(a) || self.is_zero(b) {
            return Some(if self.is_zero(a) { b } else { a });
        }
        if a == b {
            return Some(self.times(2, a));
        }
        if let Some(b) = self.unsigned(b) {
            return Some(self.sub(a, b));
        }
        self.unsigned(a).map(|a| self.sub(b, a))
    }

    fn simplify_difference(&mut self, a: Id, b: Id) -> Option<Id> {
        if self.is_zero(a) || self.is_zero(b) {
            return Some(if self.is_zero(b) { a } else { self.neg(b) });
        }
        if a == b {
            return Some(self.int(0));
        }
        if let Some(b) = self.unsigned(b) {
            return Some(self.add(a, b));
        }
        let sum = self.unsigned(a).map(|a| self.add(a, b))?;
        Some(self.neg(sum))
    }

    fn simplify_product(&mut self, a: Id, b: Id) -> Option<Id> {
        match (self.integer(a), self.integer(b)) {
            (Some(0), _) | (_, Some(1)) => return Some(a),
            (_, Some(0)) | (Some(1), _) => return Some(b),
            _ if a == b => return Some(self.powi(a, 2)),
            _ => {}
        }
        if let Some(product) = self.sign_outside(Binary::Mul, a, b) {
            return Some(product);
        }
        if self.constant(b).is_some() && self.constant(a).is_none() {
            return Some(self.mul(b, a));
        }
        if let Some(swapped) = self.egraph.lookup(Term::Binary(Binary::Mul, [b, a])) {
            return Some(swapped);
        }
        if let Some([factor, rest]) = self.scaled(b)
            && let Some(factor) = self.folded(Binary::Mul, a, factor)
        {
            return Some(self.mul(factor, rest));
        }
        let (other, [above, below]) = match self.operands(b, Binary::Div) {
            Some(quotient) => (a, quotient),
            None => (b, self.operands(a, Binary::Div)?),
        };
        if other == below {
            return Some(above);
        }
        let merges = self.integer(above) == Some(1) || self.constant(other).is_some();
        merges.then(|| {
            let above = self.mul(other, above);
            self.div(above, below)
        })
    }

    fn simplify_quotient(&mut self, a: Id, b: Id) -> Option<Id> {
        if self.is_zero(b) {
            return Some(self.egraph.add(Term::Undefined));
        }
        if self.is_zero(a) || self.integer(b) == Some(1) {
            return Some(a);
        }
        if a == b {
            return Some(self.int(1));
        }
        if let Some(quotient) = self.sign_outside(Binary::Div, a, b) {
            return Some(quotient);
        }
        if let Some([above, below]) = self.operands(a, Binary::Div) {
            let below = self.mul(below, b);
            return Some(self.div(above, below));
        }
        if let Some([above, below]) = self.operands(b, Binary::Div) {
            let product = self.mul(a, below);
            return Some(self.div(product, above));
        }
        if let Some([factor, rest]) = self.scaled(a)
            && let Some(factor) = self.folded(Binary::Div, factor, b)
            && self.constant(factor).is_some_and(|factor| factor.value() >= 1.0)
        {
            return Some(self.mul(factor, rest));
        }
        // `a / (0.5 * m)` reads better as `2 * a / m`.
        let one = self.int(1);
        let [factor, rest] = self.scaled(b).unwrap_or([b, one]);
        self.constant(factor).filter(|factor| (0.1..1.0).contains(&factor.value()))?;
        let inverse = self.folded(Binary::Div, one, factor).filter(|&inverse| self.integer(inverse).is_some())?;
        let above = self.mul(inverse, a);
        Some(self.div(above, rest))
    }

    fn simplify_power(&mut self, base: Id, exponent: Id) -> Option<Id> {
        let literal = self.constant(exponent)?.clone();
        if let Some(exponent) = self.unsigned(exponent) {
            let power = self.pow(base, exponent);
            return Some(self.recip(power));
        }
        if literal.is_decimal() && literal.value() == 0.5 {
            return Some(self.apply(Unary::Sqrt, base));
        }
        match (literal.as_integer()?, self.term(base).clone()) {
            (0, _) => Some(self.int(1)),
            (1, _) => Some(base),
            (2, Term::Unary(Unary::Sqrt, inner)) => Some(inner),
            (n, Term::Unary(Unary::Neg | Unary::Abs, inner)) if n % 2 == 0 => Some(self.pow(inner, exponent)),
            (n, Term::Binary(Binary::Pow, [inner, m])) => {
                let product = self.integer(m)?.checked_mul(n)?;
                Some(self.powi(inner, product))
            }
            _ => None,
        }
    }
}
