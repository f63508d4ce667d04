//! Changes of variable that make a term rational: a common root, one exponential, or one sine and its cosine.

use egg::Id;

use super::UNKNOWN;
use super::collect::gcd;
use super::isolate::{Goal, Solver, Step};
use super::rules::SHIFTED_WAVE;
use super::term::Term;
use crate::{Binary, Scratch, Unary};

const MAX_DENOMINATOR: i32 = 6;
const MAX_MULTIPLE: i32 = 8;

impl Solver {
    /// The subterms with the unknown of which `root` is a rational function, inner ones first.
    pub(super) fn kernels(&self, root: Id) -> Vec<Id> {
        let graph = &self.graph;
        let mut order = graph.post_order(root, |id| graph.has_unknown(id) && graph.is_arithmetic(id));
        order.retain(|&id| graph.has_unknown(id) && !graph.is_arithmetic(id));
        order.sort_by_key(|&id| graph.cost(id).size);
        order
    }

    /// Fractional powers of the unknown as whole powers of one root of it.
    pub(super) fn in_common_root(&mut self, goal: Goal) -> Step {
        let kernels = self.kernels(goal.term);
        let exponent = |&id: &Id| match *self.graph.term(id) {
            Term::Var(_) => Some(1.0),
            Term::Unary(Unary::Sqrt, base) if base == self.unknown => Some(0.5),
            Term::Binary(Binary::Pow, [base, k]) if base == self.unknown => Some(self.graph.constant(k)?.value()),
            _ => None,
        };
        let exponents: Vec<f64> = kernels.iter().map(exponent).collect::<Option<_>>()?;
        let (denominator, multiples) =
            over_common_denominator(&exponents).filter(|(denominator, _)| *denominator > 1)?;
        let powers = multiples.into_iter().map(|n| self.graph.powi(self.unknown, n));
        let replacements: Vec<_> = kernels.into_iter().zip(powers).collect();
        let outer = self.graph.replace(goal.term, &replacements);
        let one = self.graph.int(1);
        let exponent = self.graph.over(one, denominator);
        let root = self.graph.pow(self.unknown, exponent);
        self.through(root, goal.with(outer, goal.target))
    }

    /// `root` with each `k ^ u` written as `exp(ln(k) * u)`, which assumes that `k` is positive.
    pub(super) fn exponentials_in_base_e(&mut self, root: Id) -> Id {
        let mut replacements = Vec::new();
        for id in self.kernels(root) {
            if let Some([base, exponent]) = self.graph.operands(id, Binary::Pow)
                && !self.graph.has_unknown(base)
            {
                let (positive, rate) = (self.graph.apply(Unary::Sqrt, base), self.graph.apply(Unary::Ln, base));
                self.guard(positive);
                let product = self.graph.mul(rate, exponent);
                replacements.push((id, self.graph.apply(Unary::Exp, product)));
            }
        }
        self.graph.replace(root, &replacements)
    }

    /// Exponentials and hyperbolic functions as rational functions of one exponential.
    pub(super) fn in_exponential(&mut self, goal: Goal) -> Step {
        let term = self.exponentials_in_base_e(goal.term);
        let (unit, harmonics) = self.harmonics(term, &[Unary::Exp, Unary::Sinh, Unary::Cosh, Unary::Tanh])?;
        let graph = &mut self.graph;
        let mut replacements = Vec::new();
        for Harmonic { kernel, op, multiple, offset } in harmonics {
            let (power, factor) = (graph.powi(self.unknown, multiple), graph.apply(Unary::Exp, offset));
            let rising = graph.mul(factor, power);
            let falling = graph.recip(rising);
            let (sum, difference) = (graph.add(rising, falling), graph.sub(rising, falling));
            let rational = match op {
                Unary::Sinh => graph.over(difference, 2),
                Unary::Cosh => graph.over(sum, 2),
                Unary::Tanh => graph.div(difference, sum),
                _ => rising,
            };
            replacements.push((kernel, rational));
        }
        let (outer, kernel) = (graph.replace(term, &replacements), graph.apply(Unary::Exp, unit));
        self.through(kernel, goal.with(outer, goal.target))
    }

    /// Sines, cosines and tangents of multiples of one angle.
    pub(super) fn in_sine_and_cosine(&mut self, goal: Goal) -> Step {
        let (angle, harmonics) = self.harmonics(goal.term, &[Unary::Sin, Unary::Cos, Unary::Tan])?;
        let residual = self.graph.sub(goal.term, goal.target);
        let goal = goal.with(angle, self.graph.int(0));
        // The unknown stands for the sine or the cosine, and `other` for the other of the two.
        let (own, other) = (self.unknown, self.graph.apply(Unary::Cos, self.unknown));
        let (one, own_square) = (self.graph.int(1), self.graph.powi(own, 2));
        let other_square = self.graph.sub(one, own_square);
        let mut parts = [own; 2];
        for (op, pair) in [(Unary::Cos, [other, own]), (Unary::Sin, [own, other])] {
            let replacements: Vec<_> = harmonics.iter().map(|h| (h.kernel, self.expand_harmonic(h, pair))).collect();
            let rational = self.graph.replace(residual, &replacements);
            let polynomial = self.graph.numerator(rational, other)?;
            parts = self.graph.reduce(&polynomial, other_square);
            if self.graph.is_zero(parts[1]) {
                let kernel = self.graph.apply(op, angle);
                return self.through(kernel, goal.with(parts[0], goal.target));
            }
        }
        self.attempt(|solver| solver.as_one_wave(parts, goal)).or_else(|| {
            let (squared, sine) =
                (self.graph.conjugate_product(parts, other_square), self.graph.apply(Unary::Sin, angle));
            self.through(sine, goal.with(squared, goal.target))
        })
    }

    /// `even(sin) + odd(sin) * cos = 0` as `a * sin + b * cos = c`, of the angle `goal.term` or of twice that.
    fn as_one_wave(&mut self, parts: [Id; 2], goal: Goal) -> Step {
        let graph = &mut self.graph;
        let zero = graph.int(0);
        let [even, odd] = parts.map(|part| {
            let mut polynomial = graph.polynomial(part, self.unknown).filter(|polynomial| polynomial.len() <= 3)?;
            polynomial.resize(3, zero);
            <[Id; 3]>::try_from(polynomial).ok()
        });
        let ([e0, e1, e2], [o0, o1, o2]) = (even?, odd?);
        let (angle, a, b, minus_c) = if [e2, o1, o2] == [zero; 3] {
            (goal.term, e1, o0, e0)
        } else if [e1, o0, o2] == [zero; 3] {
            let twice = graph.times(2, e0);
            (graph.times(2, goal.term), o1, graph.neg(e2), graph.add(twice, e2))
        } else {
            return None;
        };
        let c = graph.neg(minus_c);
        if b != zero {
            return self.solve_form(&SHIFTED_WAVE, angle, &[a, b], goal.with(angle, c));
        }
        let sine = graph.apply(Unary::Sin, angle);
        let height = self.divide(c, a);
        self.solve(goal.with(sine, height))
    }

    /// A harmonic in terms of the sine and cosine of the unit angle, by the addition theorems.
    fn expand_harmonic(&mut self, harmonic: &Harmonic, [sine, cosine]: [Id; 2]) -> Id {
        let graph = &mut self.graph;
        let sine = graph.times(harmonic.multiple.signum(), sine);
        let [mut s, mut c] = [Unary::Sin, Unary::Cos].map(|op| graph.apply(op, harmonic.offset));
        for _ in 0..harmonic.multiple.abs() {
            let [sc, cs, cc, ss] = [(s, cosine), (c, sine), (c, cosine), (s, sine)].map(|(a, b)| graph.mul(a, b));
            (s, c) = (graph.add(sc, cs), graph.sub(cc, ss));
        }
        match harmonic.op {
            Unary::Sin => s,
            Unary::Cos => c,
            _ => graph.div(s, c),
        }
    }

    /// A unit of which each kernel's argument is a whole multiple but for an offset, if all are functions in `ops`.
    fn harmonics(&mut self, root: Id, ops: &[Unary]) -> Option<(Id, Vec<Harmonic>)> {
        let (mut harmonics, mut arguments) = (Vec::new(), Vec::new());
        for kernel in self.kernels(root) {
            let (op, argument) = ops.iter().find_map(|&op| Some((op, self.graph.operand(kernel, op)?)))?;
            let (argument, offset) = self.split_offset(argument);
            harmonics.push(Harmonic { kernel, op, multiple: 1, offset });
            arguments.push(argument);
        }
        let first = *arguments.first()?;
        let ratios: Vec<f64> = arguments.iter().map(|&other| self.ratio(other, first)).collect::<Option<_>>()?;
        let (denominator, multiples) = over_common_denominator(&ratios)?;
        let divisor = multiples.iter().map(|n| n.unsigned_abs() as usize).fold(0, gcd).max(1) as i32;
        for (harmonic, multiple) in harmonics.iter_mut().zip(multiples) {
            harmonic.multiple = multiple / divisor;
        }
        let written = harmonics.iter().position(|harmonic| harmonic.multiple == 1).map(|place| arguments[place]);
        Some((written.unwrap_or_else(|| self.graph.over(first, denominator / divisor)), harmonics))
    }

    /// A sum as its part with the unknown and its part without.
    fn split_offset(&mut self, sum: Id) -> (Id, Id) {
        let graph = &mut self.graph;
        match *graph.term(sum) {
            Term::Binary(Binary::Add, [a, b]) if !graph.has_unknown(a) => (b, a),
            Term::Binary(Binary::Add, [a, b]) if !graph.has_unknown(b) => (a, b),
            Term::Binary(Binary::Sub, [a, b]) if !graph.has_unknown(a) => (graph.neg(b), a),
            Term::Binary(Binary::Sub, [a, b]) if !graph.has_unknown(b) => (a, graph.neg(b)),
            _ => (sum, graph.int(0)),
        }
    }

    /// The constant `a / b`, by identity testing: smooth terms that are proportional at unrelated points are so
    /// everywhere.
    fn ratio(&self, a: Id, b: Id) -> Option<f64> {
        if a == b {
            return Some(1.0);
        }
        let terms = [a, b].map(|id| self.graph.export(id));
        let nodes = || terms.iter().flat_map(|term| term.nodes());
        nodes().all(crate::Node::is_smooth).then_some(())?;
        let variables = terms.iter().flat_map(|term| term.variables()).max().unwrap_or(UNKNOWN).index() + 1;
        let scratch = &mut Scratch::default();
        let [first, second, third] = [1.0, 2.0, 3.0].map(|seed: f64| {
            let point: Vec<f64> = (0..variables).map(|i| 0.3 + (seed + 7.0 * i as f64 + 0.5).ln().fract()).collect();
            terms[0].evaluate(&point, scratch) / terms[1].evaluate(&point, scratch)
        });
        [second, third].iter().all(|other| (other - first).abs() <= 1e-13 * first.abs()).then_some(first)
    }
}

/// `kernel = op(multiple * unit + offset)`.
struct Harmonic {
    kernel: Id,
    op: Unary,
    multiple: i32,
    offset: Id,
}

/// The least denominator that makes all the numbers small whole ones, and those.
fn over_common_denominator(numbers: &[f64]) -> Option<(i32, Vec<i32>)> {
    (1..=MAX_DENOMINATOR).find_map(|denominator| {
        let whole = |number: &f64| {
            let scaled = number * f64::from(denominator);
            let fits = (1.0..=MAX_MULTIPLE.into()).contains(&scaled.round().abs());
            (fits && (scaled - scaled.round()).abs() <= 1e-13).then_some(scaled.round() as i32)
        };
        Some((denominator, numbers.iter().map(whole).collect::<Option<_>>()?))
    })
}
