//! Intervals that also know their signs, which survive where the numbers underflow or come arbitrarily near to zero.

use expr::{Arithmetic, Callee, Enclosure, Interval, Intervals};

use crate::{Binary, Constant, Unary};

/// Which of -1, 0 and 1 a sign may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signs([bool; 3]);

impl Signs {
    pub const ANY: Self = Self([true; 3]);
    pub const NOT_ZERO: Self = Self([true, false, true]);
    const POSITIVE: Self = Self([false, false, true]);

    pub fn has(self, sign: i8) -> bool {
        self.0[usize::from(sign >= 0) + usize::from(sign > 0)]
    }

    pub fn is(self, sign: i8) -> bool {
        (-1..=1).all(|other| self.has(other) == (other == sign))
    }

    /// The signs for which `may_give` holds, with some sign of each operand.
    fn of(a: Self, b: Self, may_give: impl Fn(i8, i8, i8) -> bool) -> Self {
        let each = |signs: Self| (-1..=1).filter(move |&sign| signs.has(sign));
        Self([-1, 0, 1].map(|result| each(a).any(|x| each(b).any(|y| may_give(x, y, result)))))
    }
}

/// What is known of an expression at the points of a box where it is defined.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signed {
    pub enclosure: Enclosure,
    pub signs: Signs,
    /// Whether it is defined and continuous all around each such point, as it is beside a pole.
    pub is_regular: bool,
}

impl Signed {
    pub fn new(enclosure: Enclosure, signs: Signs) -> Self {
        let Interval { low, high } = enclosure.range;
        let by_range = [low < 0.0, low <= 0.0 && high >= 0.0, high > 0.0];
        Self { enclosure, signs: Signs([0, 1, 2].map(|at| signs.0[at] && by_range[at])), is_regular: true }
    }

    /// The result of an operation, whose own `enclosure` takes its operands for continuous.
    fn after(enclosure: Enclosure, signs: Signs, breaks_at_poles: bool, operands: &[&Self]) -> Self {
        let is_regular = (enclosure.is_continuous || breaks_at_poles) && operands.iter().all(|it| it.is_regular);
        let is_continuous = enclosure.is_continuous && operands.iter().all(|it| it.enclosure.is_continuous);
        Self { is_regular, ..Self::new(Enclosure { is_continuous, ..enclosure }, signs) }
    }

    fn alone(&self) -> Enclosure {
        self.enclosure.range.into()
    }

    fn of_binary(op: Binary, a: &Self, b: &Self, enclosure: Enclosure) -> Self {
        let exponent = Some(b.enclosure.range).filter(|range| range.is_point() && range.low.fract() == 0.0);
        let signs = Signs::of(a.signs, b.signs, |x, y, result| match (op, exponent) {
            (Binary::Add, _) => x * y < 0 || result == (x + y).signum(),
            (Binary::Sub, _) => x * y > 0 || result == (x - y).signum(),
            (Binary::Mul, _) => result == x * y,
            (Binary::Div, _) => y != 0 && result == x * y,
            (Binary::Pow, _) if x > 0 || y == 0 => result == 1,
            (Binary::Pow, _) if x == 0 => y > 0 && result == 0,
            (Binary::Pow, Some(whole)) => result == if whole.low % 2.0 == 0.0 { 1 } else { -1 },
            _ => true,
        });
        let breaks_at_poles = op == Binary::Div || (op == Binary::Pow && (exponent.is_some() || a.signs.is(1)));
        Self::after(enclosure, signs, breaks_at_poles, &[a, b])
    }
}

/// The arithmetic of [`Signed`] numbers.
pub(super) struct SignedIntervals;

impl Arithmetic for SignedIntervals {
    type Number = Signed;

    fn constant(&mut self, constant: &Constant) -> Signed {
        Signed::new(Intervals.constant(constant), Signs::ANY)
    }

    fn pi(&mut self) -> Signed {
        Signed::new(Intervals.pi(), Signs::ANY)
    }

    fn undefined(&mut self) -> Signed {
        Signed::new(Enclosure::UNDEFINED, Signs::ANY)
    }

    fn unary(&mut self, op: Unary, a: &Signed) -> Signed {
        let signs = Signs::of(a.signs, Signs::POSITIVE, |x, _, result| match op {
            Unary::Neg => result == -x,
            Unary::Exp => result == 1,
            Unary::Sqrt => x >= 0 && result == x,
            _ => true,
        });
        let has_open_domain = op.function().is_some_and(|function| !function.poles.is_empty());
        Signed::after(Intervals.unary(op, &a.alone()), signs, has_open_domain, &[a])
    }

    fn binary(&mut self, op: Binary, a: &Signed, b: &Signed) -> Signed {
        Signed::of_binary(op, a, b, Intervals.binary(op, &a.alone(), &b.alone()))
    }

    fn choose(&mut self, condition: &Signed, then: &Signed, otherwise: &Signed) -> Signed {
        let enclosure = Intervals.choose(&condition.enclosure, &then.enclosure, &otherwise.enclosure);
        Signed::after(enclosure, Signs::ANY, false, &[])
    }

    fn call(&mut self, callee: &Callee, operands: &[Signed]) -> Signed {
        let enclosures: Vec<Enclosure> = operands.iter().map(|operand| operand.enclosure).collect();
        Signed::after(Intervals.call(callee, &enclosures), Signs::ANY, false, &[])
    }

    fn extended(&mut self, op: Binary, a: &Signed, b: &Signed) -> Signed {
        Signed::of_binary(op, a, b, Intervals.extended(op, &a.alone(), &b.alone()))
    }
}
