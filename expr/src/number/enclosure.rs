//! Interval arithmetic, with decorations in the manner of IEEE 1788.

use std::f64::consts::PI;

use smallvec::SmallVec;

use crate::{Arithmetic, Binary, Callee, Constant, Interval, Unary};

/// Sizes outside this are about to underflow or overflow.
const SAFE_SIZES: std::ops::Range<f64> = 1e-300..1e300;

/// What is known of an expression over a box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosure {
    /// Holds every value that is defined.
    pub range: Interval,
    /// Defined and continuous on the whole box. Without this, an enclosure of the derivative means nothing.
    pub is_continuous: bool,
    /// Some subterm overflows or underflows on the whole box.
    pub is_out_of_range: bool,
}

impl Enclosure {
    pub const UNDEFINED: Self = Self::new(Interval::EMPTY, false);
    pub const UNKNOWN: Self = Self::new(Interval::ALL, false);

    #[inline]
    pub const fn new(range: Interval, is_continuous: bool) -> Self {
        Self { range, is_continuous: is_continuous && !range.low.is_nan(), is_out_of_range: false }
    }

    /// Of a function that is constant between its jumps.
    pub(crate) fn step(range: Interval) -> Self {
        Self::new(range, range.is_point())
    }

    /// Adds to what an operation does on its operands' ranges what is known of the operands themselves.
    #[inline]
    fn after(mut self, operands: &[Self], is_rounded: bool) -> Self {
        let is_tiny = is_rounded && self.range.magnitude() < SAFE_SIZES.start;
        let varies = || operands.iter().any(|a| !a.range.is_point());
        self.is_out_of_range |= is_tiny && varies() && operands.iter().all(|a| !a.range.is_zero());
        self.is_out_of_range |= self.range.abs().low >= SAFE_SIZES.end;
        for operand in operands {
            self.is_continuous &= operand.is_continuous;
            self.is_out_of_range |= operand.is_out_of_range;
        }
        self
    }

    fn truth(self) -> Self {
        if self.range.is_empty() { self } else { Self::step(self.range.truth()).after(&[self], false) }
    }
}

impl From<Interval> for Enclosure {
    /// A variable that takes these values.
    #[inline]
    fn from(range: Interval) -> Self {
        Self::new(range, true)
    }
}

/// The arithmetic of [`Enclosure`]s.
///
/// ```
/// use expr::{Expr, Interval, Intervals};
///
/// let root = Expr::parse("sqrt(x)", &["x"]).unwrap();
/// let over = root.evaluate_in(&mut Intervals, |_| Interval::between(-1.0, 4.0).into(), &mut Vec::new());
/// assert!(over.range.low == 0.0 && over.range.contains(2.0) && !over.is_continuous);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Intervals;

impl Arithmetic for Intervals {
    type Number = Enclosure;

    #[inline]
    fn constant(&mut self, constant: &Constant) -> Enclosure {
        let value = constant.value();
        if constant.is_float() { Interval::point(value) } else { Interval::between(value.next_down(), value.next_up()) }
            .into()
    }

    fn pi(&mut self) -> Enclosure {
        Interval::between(PI, PI.next_up()).into()
    }

    fn undefined(&mut self) -> Enclosure {
        Enclosure::UNDEFINED
    }

    fn unary(&mut self, op: Unary, &a: &Enclosure) -> Enclosure {
        match op.function() {
            _ if a.range.is_empty() => Enclosure::UNDEFINED,
            Some(function) => function.enclose([a.range]).after(&[a], function.is_smooth()),
            None if op == Unary::Neg => Enclosure { range: -a.range, ..a },
            None => Enclosure::step(Interval::ONE - a.range.truth()).after(&[a], false),
        }
    }

    fn binary(&mut self, op: Binary, a: &Enclosure, b: &Enclosure) -> Enclosure {
        let (x, y) = (a.range, b.range);
        let own = match op {
            Binary::And => return self.choose(a, &b.truth(), &Interval::ZERO.into()),
            Binary::Or => return self.choose(a, &Interval::ONE.into(), &b.truth()),
            _ if x.is_empty() || y.is_empty() => return Enclosure::UNDEFINED,
            Binary::Add => (x + y).into(),
            Binary::Sub => (x - y).into(),
            Binary::Mul => (x * y).into(),
            Binary::Div => Enclosure::new(x / y, !y.contains(0.0)),
            Binary::Pow if y.is_point() && y.low.fract() == 0.0 => {
                Enclosure::new(x.pow(y), y.low >= 0.0 || !x.contains(0.0))
            }
            Binary::Pow => Enclosure::new(x.pow(y), x.low > 0.0 || (x.low == 0.0 && y.low > 0.0)),
            Binary::Compare(comparison) => Enclosure::step(x.compare(comparison, y)),
            _ => op.function().map_or(Enclosure::UNKNOWN, |function| function.enclose([x, y])),
        };
        own.after(&[*a, *b], op.is_smooth())
    }

    fn choose(&mut self, condition: &Enclosure, then: &Enclosure, otherwise: &Enclosure) -> Enclosure {
        let taken = match condition.range.truth() {
            _ if condition.range.is_empty() => return Enclosure::UNDEFINED,
            Interval::ONE => *then,
            Interval::ZERO => *otherwise,
            _ => Enclosure::new(then.range.hull(otherwise.range), false),
        };
        Enclosure { is_continuous: taken.is_continuous && condition.is_continuous, ..taken }
    }

    fn call(&mut self, callee: &Callee, operands: &[Enclosure]) -> Enclosure {
        let ranges: SmallVec<[Interval; 4]> = operands.iter().map(|operand| operand.range).collect();
        match ranges.iter().any(|range| range.is_empty()) {
            true => Enclosure::UNDEFINED,
            false => callee.enclose(&ranges).after(operands, false),
        }
    }

    fn extended(&mut self, op: Binary, a: &Enclosure, b: &Enclosure) -> Enclosure {
        match self.binary(op, a, b) {
            _ if op == Binary::Mul && (a.range.is_zero() || b.range.is_zero()) => Interval::ZERO.into(),
            at_pole if at_pole.range.is_empty() => Enclosure::UNKNOWN,
            result => result,
        }
    }
}
