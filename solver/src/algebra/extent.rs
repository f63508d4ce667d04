//! What is known of a number before it has a value: the domain of the interval analysis.

use expr::{Arithmetic, Builder, Enclosure, Interval, Intervals, Inverse};

use crate::{Binary, Comparison, Equation, Expr, Node, NodeId, Unary, VarId};

/// Ends of intervals that differ by no more than this part differ only by outward rounding.
const OUTWARD_ROUNDING: f64 = 1e-13;

/// Holds every value that a term has. A closed interval cannot say "positive", so zero is left out separately.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub interval: Interval,
    pub excludes_zero: bool,
    /// Whether the term has a value wherever its variables do.
    pub is_defined: bool,
}

impl From<Interval> for Extent {
    fn from(interval: Interval) -> Self {
        Self { interval, excludes_zero: !interval.contains(0.0), is_defined: !interval.is_empty() }
    }
}

impl Extent {
    pub const ALL: Self = Self { interval: Interval::ALL, excludes_zero: false, is_defined: true };

    /// Of an expression whose variables have these extents. Any further variable may be anything.
    pub fn of(expr: &Expr, variables: &[Self]) -> Self {
        Self::of_nodes(expr, variables).pop().unwrap_or(Interval::EMPTY.into())
    }

    /// The same, knowing in the first arm of an outermost `if` that its comparison holds.
    pub(super) fn by_cases(expr: &Expr, variables: &[Self]) -> Self {
        let (nodes, mut extents) = (expr.nodes(), Self::of_nodes(expr, variables));
        let Some(&Node::If(condition, then, _)) = nodes.last() else { return Self::of(expr, variables) };
        if let Node::Binary(Binary::Compare(how), a, b) = nodes[condition.index()] {
            let (mut builder, mut narrowed) = (Builder::default(), variables.to_vec());
            let places = builder.import(expr, Builder::variable);
            let [a, b] = [a, b].map(|side| builder.expr(places[side.index()]));
            Self::narrow(&mut narrowed, &Equation::new(a, b), how);
            extents[then.index()] = Self::of_nodes(expr, &narrowed)[then.index()];
        }
        Self::of_node(&nodes[nodes.len() - 1], variables, |operand| extents[operand.index()])
    }

    pub(super) fn of_nodes(expr: &Expr, variables: &[Self]) -> Vec<Self> {
        let mut extents: Vec<Self> = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            extents.push(Self::of_node(node, variables, |operand| extents[operand.index()]));
        }
        extents
    }

    pub(super) fn of_node(node: &Node, variables: &[Self], operand: impl Fn(NodeId) -> Self) -> Self {
        match *node {
            Node::Const(ref constant) => Intervals.constant(constant).range.into(),
            Node::Pi => Intervals.pi().range.into(),
            Node::Var(var) => variables.get(var.index()).copied().unwrap_or(Self::ALL),
            Node::Undefined => Interval::EMPTY.into(),
            Node::Call(_) => Self { is_defined: false, ..Self::ALL },
            Node::Unary(op, a) => operand(a).unary(op),
            Node::Binary(op, a, b) => operand(a).binary(op, operand(b)),
            Node::If(condition, a, b) => {
                let (condition, a, b) = (operand(condition), operand(a), operand(b));
                let taken = match condition {
                    _ if condition.excludes_zero => a,
                    _ if condition.interval.is_zero() => b,
                    _ => a.hull(b),
                };
                Self { is_defined: taken.is_defined && condition.is_defined, ..taken }
            }
        }
    }

    pub fn is_empty(self) -> bool {
        self.interval.is_empty() || (self.interval.is_zero() && self.excludes_zero)
    }

    /// Of a truth value: whether it is always true.
    pub fn is_certain(self) -> bool {
        self.is_defined && self.excludes_zero
    }

    /// Of a value that is in either.
    pub fn hull(self, other: Self) -> Self {
        Self {
            interval: self.interval.hull(other.interval),
            excludes_zero: self.excludes_zero && other.excludes_zero,
            is_defined: self.is_defined && other.is_defined,
        }
    }

    /// Of a value that is in both.
    pub fn intersection(self, other: Self) -> Self {
        Self::from(self.interval.intersection(other.interval))
            .with(self.excludes_zero || other.excludes_zero, self.is_defined && other.is_defined)
    }

    /// The one number that both hold, if they only touch.
    pub(super) fn contact(self, other: Self) -> Option<f64> {
        let common = self.interval.intersection(other.interval);
        (common.magnitude().is_finite() && is_near(common.low, common.high)).then_some(common.low)
    }

    pub(super) fn ends_at(self, x: f64) -> bool {
        is_near(self.interval.low, x) || is_near(self.interval.high, x)
    }

    fn with(self, excludes_zero: bool, is_defined: bool) -> Self {
        Self { excludes_zero: self.excludes_zero || excludes_zero, is_defined: self.is_defined && is_defined, ..self }
    }

    fn enclosure(self) -> Enclosure {
        self.interval.into()
    }

    fn lies_in(self, domain: Interval, poles: &[f64]) -> bool {
        let starts_inside = self.interval.low >= domain.low || (self.is_positive() && domain.low.is_subnormal());
        let meets = |&pole: &f64| self.interval.contains(pole) && !(pole == 0.0 && self.excludes_zero);
        starts_inside && self.interval.high <= domain.high && !poles.iter().any(meets)
    }

    fn is_positive(self) -> bool {
        self.excludes_zero && self.interval.low >= 0.0
    }

    fn unary(self, op: Unary) -> Self {
        let own = Self::from(Intervals.unary(op, &self.enclosure()).range);
        let Some(function) = op.function() else {
            return own.with(op == Unary::Neg && self.excludes_zero, self.is_defined);
        };
        let is_one_to_one = matches!(function.inverses, [Inverse::Unique(_) | Inverse::EitherSign(_)]);
        let keeps_off_zero = self.excludes_zero && is_one_to_one && function.apply([0.0]) == 0.0;
        // No float is a pole of the tangent.
        let has_inner_pole = op != Unary::Tan && function.poles.is_empty() && function.has_pole_in(self.interval);
        let is_inside = self.lies_in(function.domain, function.poles) && !has_inner_pole;
        own.with(op == Unary::Exp || keeps_off_zero, self.is_defined && is_inside)
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let enclosure = Intervals.binary(op, &self.enclosure(), &other.enclosure());
        let (a, b, own) = (self.interval, other.interval, Self::from(enclosure.range));
        let either = self.excludes_zero || other.excludes_zero;
        let own = match op {
            Binary::Sub => return self.binary(Binary::Add, other.unary(Unary::Neg)),
            Binary::Add => own.with(either && (a.low.min(b.low) >= 0.0 || a.high.max(b.high) <= 0.0), true),
            Binary::Mul => own.with(self.excludes_zero && other.excludes_zero, true),
            Binary::Div => own.with(self.excludes_zero, other.excludes_zero),
            Binary::Pow => {
                let is_whole = b.is_point() && b.low.fract() == 0.0;
                own.with(self.excludes_zero, (is_whole || a.low >= 0.0) && (self.excludes_zero || b.low >= 0.0))
            }
            Binary::Hypot => own.with(either, true),
            Binary::Mod => own.with(false, other.excludes_zero),
            Binary::Compare(how) => {
                let difference = self.binary(Binary::Sub, other);
                let Interval { low, high } = difference.interval;
                let signs = [(low < 0.0, -1.0), (!difference.excludes_zero, 0.0), (high > 0.0, 1.0)];
                let may_be = |truth| signs.iter().any(|&(occurs, sign)| occurs && how.test(sign, 0.0) == truth);
                Interval::between(f64::from(!may_be(false)), f64::from(may_be(true))).into()
            }
            Binary::And | Binary::Or | Binary::Atan2 | Binary::Min | Binary::Max => own,
            _ => own.with(false, enclosure.is_continuous),
        };
        own.with(false, self.is_defined && other.is_defined)
    }

    /// The numbers that compare in this way with one of these.
    fn beside(self, how: Comparison) -> Self {
        let above = |extent: Self| {
            let (low, is_strict) = (extent.interval.low, !how.test(0.0, 0.0));
            let low = if is_strict && low.is_normal() { low.next_up() } else { low };
            Self::from(Interval::at_least(low)).with(low == 0.0 && (is_strict || extent.excludes_zero), true)
        };
        match how {
            _ if self.is_empty() => Self::ALL,
            Comparison::Equal => Self { is_defined: true, ..self },
            Comparison::NotEqual => Self::ALL.with(self.interval.is_zero(), true),
            Comparison::Greater | Comparison::GreaterEqual => above(self),
            Comparison::Less | Comparison::LessEqual => above(self.unary(Unary::Neg)).unary(Unary::Neg),
        }
    }

    /// Whether the sides of a law compare in this way for all values of its variables.
    pub fn implies(variables: &[Self], law: &Equation, how: Comparison) -> bool {
        let [left, right] = [law.lhs(), law.rhs()].map(|side| Self::of(side, variables));
        let (low, high) = if how == Comparison::LessEqual { (left, right) } else { (right, left) };
        let touch = matches!(how, Comparison::LessEqual | Comparison::GreaterEqual)
            && is_near(low.interval.high, high.interval.low);
        left.binary(Binary::Compare(how), right).is_certain() || (touch && left.is_defined && right.is_defined)
    }

    /// Narrows the variables to the values for which the sides of a law can compare in this way, by HC4-revise.
    pub fn narrow(variables: &mut [Self], law: &Equation, how: Comparison) {
        for (side, how, other) in [(law.lhs(), how, law.rhs()), (law.rhs(), how.mirrored(), law.lhs())] {
            let mut extents = Self::of_nodes(side, variables);
            let mut rest: Vec<_> =
                side.root().map(|root| (root, Self::of(other, variables).beside(how))).into_iter().collect();
            let mut is_visited = vec![false; extents.len()];
            while let Some((id, demanded)) = rest.pop() {
                let own = Self { is_defined: true, ..extents[id.index()].intersection(demanded) };
                if own.is_empty() || std::mem::replace(&mut is_visited[id.index()], true) {
                    continue;
                }
                extents[id.index()] = own;
                let of = |operand: NodeId| extents[operand.index()];
                let factor = |whole: Self, other: Self| match whole.excludes_zero || other.excludes_zero {
                    true => whole.binary(Binary::Div, other),
                    false => Self::ALL,
                };
                match side.nodes()[id.index()] {
                    Node::Var(VarId(var)) if let Some(known) = variables.get_mut(var as usize) => {
                        *known = known.intersection(own);
                    }
                    Node::Unary(Unary::Neg, a) => rest.push((a, own.unary(Unary::Neg))),
                    Node::Binary(op, a, b) => rest.extend([a, b].into_iter().zip(match op {
                        Binary::Add => [own.binary(Binary::Sub, of(b)), own.binary(Binary::Sub, of(a))],
                        Binary::Sub => [own.binary(Binary::Add, of(b)), of(a).binary(Binary::Sub, own)],
                        Binary::Mul => [factor(own, of(b)), factor(own, of(a))],
                        Binary::Div => [own.binary(Binary::Mul, of(b)), factor(of(a), own)],
                        _ => continue,
                    })),
                    _ => {}
                }
            }
        }
    }
}

fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= OUTWARD_ROUNDING * a.abs().min(b.abs())
}
