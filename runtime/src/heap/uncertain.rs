//! `a ± b`, and arithmetic to first order where an operand has an uncertainty.

use super::quantity::is_ratio;
use super::{Heap, Operated, OperationError};
use crate::fault::Fault;
use crate::value::{Uncertain, Value};
use expr::{Binary, Floats, Unary, binary_partial, unary_partial};
use solver::uncertainty::{Terms, through};

impl Value {
    /// `value` is what `op` makes of this without its uncertainty.
    pub(crate) fn unary_terms(&self, op: Unary, value: Self) -> Self {
        let (Some(x), Some(terms)) = (self.si(), self.terms()) else { return value };
        let partial = unary_partial(&mut Floats, op, &x, &op.apply(x));
        value.with_terms(through(|[x, _]| op.apply(x), [(x, partial, terms), (0.0, 0.0, &Terms::default())]))
    }

    /// The same for two operands.
    pub(crate) fn binary_terms(&self, op: Binary, other: &Self, value: Self) -> Operated<Self> {
        let number = |position: usize, own: &Self| {
            own.si().or(own.number()).ok_or_else(|| OperationError::operand(own, position, "a real number"))
        };
        let ([x, y], none) = ([number(0, self)?, number(1, other)?], Terms::default());
        let partial = |place| binary_partial(&mut Floats, op, place, [&x, &y], &op.apply(x, y));
        let operands =
            [(x, partial(0), self.terms().unwrap_or(&none)), (y, partial(1), other.terms().unwrap_or(&none))];
        Ok(value.with_terms(through(|[x, y]| op.apply(x, y), operands)))
    }
}

impl Heap {
    /// A unit on one side counts for both. A percentage is a part of the value, unless that is one too.
    pub fn measurement(&self, value: &Value, spread: &Value) -> Operated<Value> {
        if value.is_vector() || spread.is_vector() {
            return self.map_elements(&[value.clone(), spread.clone()], &|pair| self.measurement(&pair[0], &pair[1]));
        }
        let refuse = |why: &str| {
            Fault::failed(format!("{} cannot be the uncertainty of {}{why}", spread.brief(), value.brief()))
        };
        let si = value.si().ok_or_else(|| OperationError::operand(value, 0, "a real number"))?;
        let own = if let Value::Quantity(own) = value.nominal() { Some(own) } else { None };
        let (value, amount, scale) = match (own, spread) {
            (_, Value::Num(amount)) => (value.clone(), *amount, value.scale()),
            (_, Value::Quantity(part)) if is_ratio(&part.unit) && own.is_none_or(|own| !is_ratio(&own.unit)) => {
                (value.clone(), part.si, own.map_or(si, |own| own.number()).abs() * value.scale())
            }
            (Some(own), Value::Quantity(amount)) if own.unit.dimension() == amount.unit.dimension() => {
                (value.clone(), amount.number(), spread.scale())
            }
            (None, Value::Quantity(amount)) => {
                let held = value.clone().held_in(Some(&amount.unit), &|| value.brief())?;
                (held.seen_in(Some(&amount.unit)), amount.number(), spread.scale())
            }
            _ => return Err(refuse("").into()),
        };
        if amount < 0.0 || !(amount * scale).is_finite() {
            return Err(refuse(if amount < 0.0 { ": it is negative" } else { ": it is too large" }).into());
        }
        let new = Uncertain::independent(amount * scale);
        Ok(value
            .nominal()
            .clone()
            .with_terms(Terms::sum(value.terms().into_iter().chain([&new]).map(|own| (1.0, own)))))
    }
}
