//! Equations in which the unknown stands both inside and outside an exponential, a logarithm or a hyperbolic tangent.

use egg::Id;

use super::isolate::{Goal, Solver, Step};
use super::rules::{DISPERSION, LAMBERT};
use crate::Unary;

/// `factor * unknown ^ power + offset`.
struct Binomial {
    factor: Id,
    power: i32,
    offset: Id,
}

impl Solver {
    /// The argument of `op`, if `root` is rational in that one function and the unknown.
    fn beside_unknown(&self, root: Id, op: Unary) -> Option<(Id, Id)> {
        let [first, kernel] = self.kernels(root)[..] else { return None };
        Some((kernel, self.graph.operand(kernel, op).filter(|_| first == self.unknown)?))
    }

    /// Brings the goal to `binomial = exp(binomial)`.
    pub(super) fn by_lambert(&mut self, goal: Goal) -> Step {
        let term = self.exponentials_in_base_e(goal.term);
        let (kernel, argument) = self.beside_unknown(term, Unary::Exp)?;
        let residual = self.graph.sub(term, goal.target);
        let [free, coefficient] = self.graph.numerator(residual, kernel)?[..] else { return None };
        // Were the unknown in both, their common roots would be lost.
        let known = match [free, coefficient].map(|id| self.graph.has_unknown(id)) {
            [true, false] => coefficient,
            [false, true] => free,
            _ => return None,
        };
        self.guard(known);
        let (free, opposite) = (self.graph.neg(free), self.graph.neg(argument));
        let readings = [(self.graph.div(free, coefficient), argument), (self.graph.div(coefficient, free), opposite)];
        let (outer, inner) = readings.into_iter().find_map(|(outer, inner)| {
            let (outer, inner) = (self.binomial(outer)?, self.binomial(inner)?);
            let is_monomial = self.graph.is_zero(outer.offset) && outer.power.signum() == inner.power.signum();
            (outer.power == inner.power || is_monomial).then_some((outer, inner))
        })?;
        self.is_exotic = true;
        let graph = &mut self.graph;
        let power = graph.powi(self.unknown, inner.power);
        if outer.power == inner.power {
            return self.solve_form(&LAMBERT, power, &[outer.factor, outer.offset, inner.factor, inner.offset], goal);
        }
        // A power of both sides makes the two powers of the unknown one, but for its sign.
        let (above, size) = (graph.int(inner.power), graph.apply(Unary::Abs, outer.factor));
        let exponent = graph.over(above, outer.power);
        let [rate, offset] = [inner.factor, inner.offset].map(|part| graph.mul(exponent, part));
        let factor = graph.pow(size, exponent);
        let factors = [factor, graph.neg(factor)];
        let mut signed = factors.into_iter().take(if inner.power % 2 == 0 { 1 } else { 2 });
        signed.try_for_each(|factor| self.solve_form(&LAMBERT, power, &[factor, outer.offset, rate, offset], goal))
    }

    /// Makes the logarithm of a line the unknown, so that the line is an exponential.
    pub(super) fn in_logarithm(&mut self, goal: Goal) -> Step {
        let (kernel, argument) = self.beside_unknown(goal.term, Unary::Ln)?;
        let line = self.binomial(argument).filter(|line| line.power == 1)?;
        let exponential = self.graph.apply(Unary::Exp, self.unknown);
        let rise = self.graph.sub(exponential, line.offset);
        let former = self.divide(rise, line.factor);
        let outer = self.graph.replace(goal.term, &[(kernel, self.unknown), (self.unknown, former)]);
        self.through(kernel, goal.with(outer, goal.target))
    }

    /// Brings the goal to `monomial * tanh(monomial) = constant`.
    pub(super) fn by_dispersion(&mut self, goal: Goal) -> Step {
        let (kernel, argument) = self.beside_unknown(goal.term, Unary::Tanh)?;
        let residual = self.graph.sub(goal.term, goal.target);
        let [free, coefficient] = self.graph.numerator(residual, kernel)?[..] else { return None };
        (!self.graph.has_unknown(free)).then_some(())?;
        let [outer, inner] = [self.binomial(coefficient)?, self.binomial(argument)?];
        let is_monomial = |own: &Binomial| self.graph.is_zero(own.offset);
        (outer.power == inner.power && is_monomial(&outer) && is_monomial(&inner)).then_some(())?;
        let product = self.graph.mul(free, inner.factor);
        let product = self.graph.neg(product);
        let constant = self.divide(product, outer.factor);
        self.solve_form(&DISPERSION, argument, &[], goal.with(argument, constant))
    }

    fn binomial(&mut self, root: Id) -> Option<Binomial> {
        let fraction = self.graph.fraction(root, self.unknown)?;
        let (above, below) = (self.graph.expand(&fraction.above)?, self.graph.expand(&fraction.below)?);
        let (&divisor, lower) = below.split_last()?;
        let zero = self.graph.int(0);
        lower.iter().all(|&coefficient| coefficient == zero).then_some(())?;
        let mut terms = above.iter().enumerate().filter(|&(degree, &own)| own != zero && degree != lower.len());
        let (degree, &factor) = terms.next().filter(|_| terms.next().is_none())?;
        let [factor, offset] =
            [factor, *above.get(lower.len()).unwrap_or(&zero)].map(|part| self.divide(part, divisor));
        Some(Binomial { factor, power: degree as i32 - lower.len() as i32, offset })
    }
}
