//! Whether a value of a programmed relation is a plain number or a quantity. The runtime sees that as it runs, and an
//! exported program must know it beforehand, since a plain number is converted where it meets a unit.

use classes::ast::BinaryOp;
use classes::{Model, NodeId, Unit};
use solver::Unary;
use std::sync::Arc;

/// The plain numbers that a value may be.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Plain {
    #[default]
    None,
    Zero,
    Any,
}

/// The default is that of `nil`.
#[derive(Clone, Default)]
pub(super) struct Measure {
    /// If it may be a quantity.
    unit: Option<Arc<Unit>>,
    plain: Plain,
}

impl Measure {
    pub const PLAIN: Self = Self { unit: None, plain: Plain::Any };

    pub fn of_number(number: f64) -> Self {
        Self { unit: None, plain: if number == 0.0 { Plain::Zero } else { Plain::Any } }
    }

    /// Of a component with this declared unit.
    pub fn of(unit: Option<&Arc<Unit>>) -> Self {
        unit.map_or(Self::PLAIN, |unit| Self { unit: Some(unit.clone()), plain: Plain::None })
    }

    /// Of a list of these components.
    pub fn of_group(model: &Model, parts: impl Iterator<Item = NodeId>) -> Self {
        parts.map(|part| Self::of(model.node_unit(part))).fold(Self::default(), Self::or)
    }

    /// Of a value that is either.
    pub fn or(self, other: Self) -> Self {
        Self { unit: self.unit.or(other.unit), plain: self.plain.max(other.plain) }
    }

    /// Of the result of an operator. `power` is its right operand, where that matters.
    pub fn with(self, op: BinaryOp, other: Self, power: f64) -> Self {
        let has_dimension = |unit: &Arc<Unit>| !unit.dimension().is_none();
        let had_unit = self.unit.is_some() || other.unit.is_some();
        let plain = match op {
            _ if had_unit && self.plain.min(other.plain) == Plain::None => Plain::None,
            BinaryOp::Mul => self.plain.min(other.plain),
            BinaryOp::Div => self.plain,
            BinaryOp::Pow => Plain::Any,
            _ => self.plain.max(other.plain),
        };
        let unit = match (op, self.unit, other.unit) {
            (BinaryOp::Mul, Some(a), Some(b)) => {
                Some(Arc::new(a.times(&b))).filter(|unit| has_dimension(unit) || !has_dimension(&a))
            }
            (BinaryOp::Div, a, Some(b)) => {
                Some(Arc::new(a.map_or_else(Unit::one, |a| (*a).clone()).per(&b))).filter(has_dimension)
            }
            (BinaryOp::Pow, a, _) => a.and_then(|a| a.power(power)).map(Arc::new).filter(has_dimension),
            (_, a, b) => a.or(b),
        };
        if had_unit && unit.is_none() { Self::PLAIN } else { Self { unit, plain } }
    }

    /// Whether it is no quantity; `None` if only sometimes.
    pub fn is_plain(&self) -> Option<bool> {
        (self.unit.is_none() || self.plain == Plain::None).then_some(self.unit.is_none())
    }

    pub fn through(self, function: Unary) -> Self {
        match function {
            Unary::Abs => self,
            Unary::Sqrt => Self { unit: self.unit.and_then(|unit| unit.power(0.5)).map(Arc::new), ..self },
            _ => Self::PLAIN,
        }
    }

    /// Whether it needs converting as it goes to a component in `unit`; `None` if only sometimes.
    pub fn is_converted(&self, unit: Option<&Arc<Unit>>) -> Option<bool> {
        match (unit.filter(|unit| !unit.is_coherent()), self.plain) {
            (None, _) | (_, Plain::None) => Some(false),
            (Some(unit), Plain::Zero) if unit.offset() == 0.0 => Some(false),
            _ => self.unit.is_none().then_some(true),
        }
    }
}
