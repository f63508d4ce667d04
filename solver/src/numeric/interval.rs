//! Interval arithmetic: bounds on an expression and on its derivative over a range of one variable.

use std::f64::consts::{FRAC_PI_2, LN_10, PI, TAU};

use crate::derivative::chain;
use crate::{Binary, Comparison, Expr, Node, Unary, VarId};

/// A closed interval. It is empty when its ends are NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    const EMPTY: Self = Self::point(f64::NAN);
    const ZERO: Self = Self::point(0.0);
    const ONE: Self = Self::point(1.0);
    const UNIT: Self = Self { low: -1.0, high: 1.0 };
    const NON_NEGATIVE: Self = Self { low: 0.0, high: f64::INFINITY };

    pub const fn point(x: f64) -> Self {
        Self { low: x, high: x }
    }

    pub fn between(a: f64, b: f64) -> Self {
        Self { low: a.min(b), high: a.max(b) }
    }

    pub fn is_empty(self) -> bool {
        self.low.is_nan()
    }

    pub fn contains(self, x: f64) -> bool {
        self.low <= x && x <= self.high
    }

    pub fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    pub fn widened_by(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// Allows for the rounding of one operation. An overflow is some number beyond the largest.
    fn rounded_out(self) -> Self {
        if self.is_empty() {
            return self;
        }
        let (low, high) = (self.low.min(f64::MAX), self.high.max(f64::MIN));
        Self { low: low - low.abs() * f64::EPSILON, high: high + high.abs() * f64::EPSILON }
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn within(self, other: Self) -> Self {
        let meets = self.low <= other.high && other.low <= self.high;
        if meets { Self { low: self.low.max(other.low), high: self.high.min(other.high) } } else { Self::EMPTY }
    }

    /// The image under a monotonic function.
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::between(function(self.low), function(self.high))
    }

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    fn abs(self) -> Self {
        if self.contains(0.0) { Self { low: 0.0, high: self.magnitude() } } else { self.map(f64::abs) }
    }

    fn add(self, other: Self) -> Self {
        // `max` and `min` turn the NaN of opposite infinities into no bound at all.
        Self { low: (self.low + other.low).max(f64::NEG_INFINITY), high: (self.high + other.high).min(f64::INFINITY) }
    }

    fn mul(self, other: Self) -> Self {
        other.map(|b| chain(self.low, b)).hull(other.map(|b| chain(self.high, b)))
    }

    fn recip(self) -> Self {
        match (self.low < 0.0, self.high > 0.0) {
            (true, true) => Self::ALL,
            (false, true) => self.map(|x| x.abs().recip()),
            (true, false) => self.map(|x| -x.abs().recip()),
            (false, false) => Self::EMPTY,
        }
    }

    fn square(self) -> Self {
        self.abs().map(|x| x * x)
    }

    /// Whether `offset + k * period` may be inside for some whole `k`.
    fn meets_lattice(self, offset: f64, period: f64) -> bool {
        let turns = self.map(|x| (x - offset) / period).widened_by(4.0 * f64::EPSILON * self.magnitude());
        turns.low.ceil() <= turns.high || !turns.low.is_finite()
    }

    /// A sine or cosine that peaks at `peak`.
    fn wave(self, function: fn(f64) -> f64, peak: f64) -> Self {
        let ends = self.map(function);
        let low = if self.meets_lattice(peak + PI, TAU) { -1.0 } else { ends.low };
        Self { low, high: if self.meets_lattice(peak, TAU) { 1.0 } else { ends.high } }
    }

    /// A power of the part that is not negative.
    fn pow(self, exponent: Self) -> Self {
        let base = self.within(Self::NON_NEGATIVE);
        if base.is_empty() {
            return base;
        }
        let from = |base: f64| exponent.map(|exponent| base.abs().powf(exponent));
        from(base.low).hull(from(base.high))
    }

    fn powi(self, n: f64) -> Self {
        match n {
            0.0 => Self::ONE,
            1.0 => self,
            2.0 => self.square(),
            _ if n < 0.0 => self.recip().powi(-n),
            _ if n % 2.0 == 0.0 => self.abs().map(|x| x.powf(n)),
            _ => self.map(|x| x.powf(n)),
        }
    }

    fn has_whole_number(self) -> bool {
        self.low.ceil() <= self.high
    }

    /// The truth values that the numbers inside stand for.
    fn truth(self) -> Self {
        Self::of_truth(self.contains(0.0), !self.is_zero())
    }

    fn of_truth(may_fail: bool, may_hold: bool) -> Self {
        Self { low: f64::from(!may_fail), high: f64::from(may_hold) }
    }
}

/// What is known of an expression over a range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Enclosure {
    /// Holds every value that is defined.
    pub value: Span,
    /// Holds every derivative, if `is_continuous`.
    pub slope: Span,
    /// Defined and continuous on the whole range.
    pub is_continuous: bool,
    /// Some subterm overflows or underflows on the whole range.
    pub is_out_of_range: bool,
}

impl Enclosure {
    fn constant(value: Span) -> Self {
        Self { value, slope: Span::ZERO, is_continuous: !value.is_empty(), is_out_of_range: false }
    }
}

/// The value, the partial derivatives, and whether the operator is continuous on its operands' ranges.
type Local<const N: usize> = (Span, [Span; N], bool);

/// Encloses `expr` for `unknown` in `span` and the other variables in `input`.
pub(crate) fn enclose(
    expr: &Expr,
    unknown: VarId,
    span: Span,
    input: impl Fn(VarId) -> Span,
    nodes: &mut Vec<Enclosure>,
) -> Enclosure {
    nodes.clear();
    let undefined = Enclosure::constant(Span::EMPTY);
    for node in expr.nodes() {
        let of = |id: crate::NodeId| nodes[id.index()];
        let enclosure = match *node {
            Node::Var(var) if var == unknown => Enclosure { slope: Span::ONE, ..Enclosure::constant(span) },
            Node::Var(var) => Enclosure::constant(input(var)),
            Node::Const(_) | Node::Pi | Node::Undefined => Enclosure::constant(Span::point(node.value(&[], &[]))),
            Node::Unary(_, a) | Node::Binary(_, a, _) | Node::If(a, ..) if of(a).value.is_empty() => undefined,
            Node::If(condition, a, b) => either(of(condition), of(a), of(b)),
            Node::Binary(Binary::And, a, b) => either(of(a), truth(of(b)), Enclosure::constant(Span::ZERO)),
            Node::Binary(Binary::Or, a, b) => either(of(a), Enclosure::constant(Span::ONE), truth(of(b))),
            Node::Binary(_, _, b) if of(b).value.is_empty() => undefined,
            Node::Unary(op, a) => {
                let is_exact = op.is_step() || matches!(op, Unary::Neg | Unary::Abs);
                compose(unary(op, of(a).value), [of(a)], is_exact)
            }
            Node::Binary(op, a, b) => {
                let is_exact = matches!(op, Binary::Min | Binary::Max | Binary::Compare(_));
                compose(binary(op, of(a).value, of(b).value), [of(a), of(b)], is_exact)
            }
        };
        nodes.push(enclosure);
    }
    nodes.last().copied().unwrap_or(undefined)
}

/// The chain rule.
fn compose<const N: usize>(local: Local<N>, operands: [Enclosure; N], is_exact: bool) -> Enclosure {
    let (value, partials, mut is_continuous) = local;
    // An operation on single numbers has the one result that evaluation gives, which matters for whole exponents.
    let is_exact = is_exact || operands.iter().all(|a| a.value.low == a.value.high && a.slope.is_zero());
    let underflows = value.magnitude() < 1e-300 && operands.iter().all(|a| !a.value.is_zero()) && !is_exact;
    let mut is_out_of_range = underflows || value.abs().low >= 1e300;
    let mut slope = Span::ZERO;
    for (operand, partial) in operands.iter().zip(partials) {
        if !operand.slope.is_zero() {
            slope = slope.add(if partial.is_empty() { Span::ALL } else { partial.mul(operand.slope) });
        }
        is_continuous &= operand.is_continuous;
        is_out_of_range |= operand.is_out_of_range;
    }
    let value = if is_exact && value.magnitude().is_finite() { value } else { value.rounded_out() };
    Enclosure { value, slope, is_continuous: is_continuous && !value.is_empty(), is_out_of_range }
}

fn truth(a: Enclosure) -> Enclosure {
    if a.value.is_empty() { a } else { compose(step(a.value.truth()), [a], true) }
}

fn either(condition: Enclosure, then: Enclosure, otherwise: Enclosure) -> Enclosure {
    let taken = match condition.value.truth() {
        Span::ONE => then,
        Span::ZERO => otherwise,
        _ => Enclosure { is_continuous: false, ..Enclosure::constant(then.value.hull(otherwise.value)) },
    };
    Enclosure { is_continuous: taken.is_continuous && condition.is_continuous, ..taken }
}

fn step<const N: usize>(value: Span) -> Local<N> {
    (value, [Span::ZERO; N], value.low == value.high)
}

fn unary(op: Unary, whole: Span) -> Local<1> {
    let domain = match op {
        Unary::Asin | Unary::Acos | Unary::Atanh => Span::UNIT,
        Unary::Acosh => Span { low: 1.0, high: f64::INFINITY },
        Unary::Sqrt => Span::NON_NEGATIVE,
        Unary::Ln | Unary::Log10 => Span { low: 0.0_f64.next_up(), high: f64::INFINITY },
        _ => Span::ALL,
    };
    let a = whole.within(domain);
    if a.is_empty() {
        return (a, [a], false);
    }
    let monotonic = || a.map(|x| op.apply(x));
    let one_minus_square = || Span::ONE.add(a.square().neg());
    let (value, slope) = match op {
        Unary::Neg => (a.neg(), Span::point(-1.0)),
        Unary::Sin => (a.wave(f64::sin, FRAC_PI_2), a.wave(f64::cos, 0.0)),
        Unary::Cos => (a.wave(f64::cos, 0.0), a.wave(f64::sin, FRAC_PI_2).neg()),
        Unary::Tan if a.meets_lattice(FRAC_PI_2, PI) => return (Span::ALL, [Span::ALL], false),
        Unary::Tan => (monotonic(), monotonic().square().add(Span::ONE)),
        Unary::Asin => (monotonic(), one_minus_square().map(f64::sqrt).recip()),
        Unary::Acos => (monotonic(), one_minus_square().map(f64::sqrt).recip().neg()),
        Unary::Atan => (monotonic(), a.square().add(Span::ONE).recip()),
        Unary::Sinh => (monotonic(), a.abs().map(f64::cosh)),
        Unary::Cosh => (a.abs().map(f64::cosh), a.map(f64::sinh)),
        Unary::Tanh => (monotonic(), a.abs().map(|x| x.cosh().powi(-2).max(f64::MIN_POSITIVE))),
        Unary::Asinh => (monotonic(), a.abs().map(|x| x.hypot(1.0).recip())),
        Unary::Acosh => (monotonic(), one_minus_square().neg().map(f64::sqrt).recip()),
        Unary::Atanh => (a.map(f64::atanh), one_minus_square().recip()),
        Unary::Sqrt => (monotonic(), a.map(|x| 0.5 / x.abs().sqrt())),
        Unary::Cbrt => (monotonic(), a.abs().map(|x| x.powf(-2.0 / 3.0) / 3.0)),
        Unary::Ln => (monotonic(), a.recip()),
        Unary::Log10 => (monotonic(), a.map(|x| (x * LN_10).recip())),
        Unary::Exp => (monotonic(), monotonic()),
        Unary::Abs if a.high <= 0.0 => (a.neg(), Span::point(-1.0)),
        Unary::Abs => (a.abs(), if a.low >= 0.0 { Span::ONE } else { Span::UNIT }),
        Unary::Not => return step(Span::ONE.add(a.truth().neg())),
        Unary::Sign | Unary::Round | Unary::Floor | Unary::Ceil => return step(monotonic()),
    };
    (value, [slope], a == whole)
}

fn binary(op: Binary, a: Span, b: Span) -> Local<2> {
    let share = Span { low: 0.0, high: 1.0 };
    match op {
        Binary::Add => (a.add(b), [Span::ONE; 2], true),
        Binary::Sub => (a.add(b.neg()), [Span::ONE, Span::ONE.neg()], true),
        Binary::Mul => (a.mul(b), [b, a], true),
        Binary::Div if b.is_zero() => step(Span::EMPTY),
        Binary::Div => {
            let is_continuous = !b.contains(0.0);
            let divided = |a: f64| b.map(|b| a / b);
            let is_plain = is_continuous && a.magnitude().is_finite();
            let value = if is_plain { divided(a.low).hull(divided(a.high)) } else { a.mul(b.recip()) };
            (value, [b.recip(), value.mul(b.recip()).neg()], is_continuous)
        }
        Binary::Pow => power(a, b),
        Binary::Atan2 if a.contains(0.0) && b.low <= 0.0 && !(a.low == 0.0 && b.high < 0.0) => {
            (Span { low: -PI, high: PI }, [Span::ALL; 2], false)
        }
        Binary::Atan2 => {
            let from = |y: f64| b.map(|x| op.apply(y, x));
            let scale = a.square().add(b.square()).recip();
            (from(a.low).hull(from(a.high)), [b.mul(scale), a.neg().mul(scale)], true)
        }
        Binary::Min | Binary::Max if a.high <= b.low || b.high <= a.low => {
            let takes_first = (a.high <= b.low) == (op == Binary::Min);
            if takes_first { (a, [Span::ONE, Span::ZERO], true) } else { (b, [Span::ZERO, Span::ONE], true) }
        }
        Binary::Min | Binary::Max => {
            (Span { low: op.apply(a.low, b.low), high: op.apply(a.high, b.high) }, [share; 2], true)
        }
        Binary::Mod => (remainders(a, b), [Span::ALL; 2], false),
        Binary::Compare(comparison) => step(compare(comparison, a, b)),
        Binary::And | Binary::Or => step(share),
    }
}

fn power(base: Span, exponent: Span) -> Local<2> {
    let n = exponent.low;
    if n == exponent.high && n.fract() == 0.0 {
        let by_base = if n == 0.0 { Span::ZERO } else { exponent.mul(base.powi(n - 1.0)) };
        return (base.powi(n), [by_base, Span::ALL], n >= 0.0 || !base.contains(0.0));
    }
    let value = base.pow(exponent);
    if base.low < 0.0 && exponent.has_whole_number() {
        let magnitude = base.neg().pow(exponent.within(Span { low: n.ceil(), high: exponent.high.floor() }));
        return (value.hull(magnitude).hull(magnitude.neg()), [Span::ALL; 2], false);
    }
    let by_base = exponent.mul(base.pow(exponent.add(Span::point(-1.0))));
    let by_exponent = value.mul(base.within(Span::NON_NEGATIVE).map(f64::ln));
    (value, [by_base, by_exponent], base.low > 0.0 || (base.low == 0.0 && n > 0.0))
}

fn remainders(a: Span, b: Span) -> Span {
    let whole = |span: Span| span.within(Span { low: span.low.ceil(), high: span.high.floor() });
    if !a.has_whole_number() || !b.has_whole_number() {
        return Span::EMPTY;
    }
    let (a, b) = (whole(a), whole(b));
    if b.low == b.high && (a.low / b.low).trunc() == (a.high / b.low).trunc() {
        return a.map(|a| a % b.low);
    }
    let largest = (b.magnitude() - 1.0).max(0.0);
    Span { low: a.low.min(0.0).max(-largest), high: a.high.max(0.0).min(largest) }
}

fn compare(comparison: Comparison, a: Span, b: Span) -> Span {
    let orders = [(a.low < b.high, -1.0), (!a.within(b).is_empty(), 0.0), (a.high > b.low, 1.0)];
    let may_be = |truth: bool| orders.iter().any(|&(possible, sign)| possible && comparison.test(sign, 0.0) == truth);
    Span::of_truth(may_be(false), may_be(true))
}
