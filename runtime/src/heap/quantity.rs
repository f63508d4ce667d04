//! Arithmetic and comparison where an operand has a unit.

use super::operators::{arithmetic, compare};
use super::{Heap, Operated};
use crate::fault::Fault;
use crate::value::Value;
use classes::Unit;
use classes::ast::{BinaryOp, Comparison};
use std::sync::Arc;

/// Products of units that are remembered.
const MOST_PRODUCTS: usize = 1024;

/// The unit of a product or a quotient, by the addresses of its operands' units, which it keeps alive.
pub(super) type Products = hashbrown::HashMap<(usize, BinaryOp, usize), (Option<Arc<Unit>>, [Option<Arc<Unit>>; 2])>;

type Operand<'v> = (f64, Option<&'v Arc<Unit>>);

fn has_dimension(unit: Option<&Arc<Unit>>) -> bool {
    unit.is_some_and(|unit| !unit.dimension().is_none())
}

fn has_offset(unit: Option<&Arc<Unit>>) -> bool {
    unit.is_some_and(|unit| unit.offset() != 0.0)
}

/// Whether it is a percentage or the like, and no angle.
pub(super) fn is_ratio(unit: &Unit) -> bool {
    unit.dimension().is_none() && (unit.is_one() || unit.scale() != 1.0 && unit.exact().is_some())
}

/// The unit of a product or a quotient; `None` for a plain number. What comes of a ratio has the unit 1, so
/// that it prints plainly and still converts when it is assigned to a percentage.
fn product(a: Option<&Arc<Unit>>, op: BinaryOp, b: Option<&Arc<Unit>>) -> Option<Arc<Unit>> {
    let one = Unit::one();
    let factor = |own: Option<&'_ Arc<Unit>>, other| match own {
        Some(unit) if is_ratio(unit) || op == BinaryOp::Mul && !has_dimension(own) && has_dimension(other) => {
            one.clone()
        }
        Some(unit) => unit.difference(),
        None => one.clone(),
    };
    let (left, right) = (factor(a, b), factor(b, a));
    let unit = if op == BinaryOp::Mul { left.times(&right) } else { left.per(&right) }.simplified();
    let cancels = unit.dimension().is_none() && (has_dimension(a) || op == BinaryOp::Div && b.is_some());
    (!cancels).then(|| Arc::new(unit))
}

impl Heap {
    fn measured<'v>(&self, value: &'v Value, position: usize) -> Operated<Operand<'v>> {
        match value {
            Value::Quantity(quantity) => Ok((quantity.si, Some(&quantity.unit))),
            _ => self.operand(value, position).map(|number| (number, None)),
        }
    }

    /// The operands of a sum or a comparison, which must have one dimension; a plain 0 has any.
    fn alike<'v>(&self, a: &'v Value, b: &'v Value, verb: &str) -> Operated<[Operand<'v>; 2]> {
        let operands = [self.measured(a, 0)?, self.measured(b, 1)?];
        let help = match operands {
            [(_, Some(a)), (_, Some(b))] if a.dimension() != b.dimension() => None,
            [(_, Some(a)), (_, Some(b))] => match a.confusion(b) {
                Some(help) => Some(help.to_owned()),
                None => return Ok(operands),
            },
            [(number, None), (_, Some(unit))] | [(_, Some(unit)), (number, None)] => {
                let is_angle = !has_dimension(Some(unit)) && !is_ratio(unit) && unit.scale() != 1.0;
                let is_doubtful = has_dimension(Some(unit)) || is_angle && number.abs() > std::f64::consts::TAU;
                let fits = number == 0.0 && (verb != "compare" || unit.offset() == 0.0) || !is_doubtful;
                if fits {
                    return Ok(operands);
                }
                Some(format!("give the plain number a unit, as in `{} [{unit}]`", crate::value::show_number(number)))
            }
            _ => return Ok(operands),
        };
        Err(Fault::failed(format!("cannot {verb} {} and {}", a.brief(), b.brief())).with_help(help).into())
    }

    pub(super) fn compare_quantities(&self, how: Comparison, a: &Value, b: &Value) -> Operated<bool> {
        let [(a, _), (b, _)] = self.alike(a, b, "compare")?;
        Ok(if crate::value::nearly_equal(a, b) { compare(how, a, a) } else { compare(how, a, b) })
    }

    pub(super) fn quantity_arithmetic(&self, op: BinaryOp, a: &Value, b: &Value) -> Operated<Value> {
        let (si, unit) = match op {
            BinaryOp::Add | BinaryOp::Sub => {
                let [(x, left), (y, right)] = self.alike(a, b, if op == BinaryOp::Add { "add" } else { "subtract" })?;
                let unit = match (has_offset(left), has_offset(right), op) {
                    (true, true, BinaryOp::Add) => {
                        let help = "a difference of temperatures is in K, as in `t + 5 [K]`; `mean` takes temperatures";
                        return Err(Fault::failed(format!("cannot add {} and {}", a.brief(), b.brief()))
                            .with_help(help.to_owned())
                            .into());
                    }
                    (_, true, BinaryOp::Sub) => left.or(right).map(|unit| Arc::new(unit.difference())),
                    (_, true, _) => right.cloned(),
                    _ => match left.xor(right) {
                        Some(only) if x != 0.0 && y != 0.0 && !only.is_one() && is_ratio(only) => {
                            Some(Arc::new(Unit::one()))
                        }
                        _ => left.or(right).cloned(),
                    },
                };
                (arithmetic(op, x, y)?, unit)
            }
            BinaryOp::Pow => {
                let ((base, unit), power) = (self.measured(a, 0)?, self.operand(b, 1)?);
                let raised = |unit: &Arc<Unit>| {
                    unit.power(power)
                        .map(Arc::new)
                        .ok_or_else(|| Fault::failed(format!("{} to the power {} has no unit", a.brief(), b.brief())))
                };
                let unit = unit.filter(|_| has_dimension(unit) && power != 0.0).map(raised).transpose()?;
                (arithmetic(op, base, power)?, unit)
            }
            _ => {
                let ((x, left), (y, right)) = (self.measured(a, 0)?, self.measured(b, 1)?);
                let address = |unit: Option<&Arc<Unit>>| unit.map_or(0, |unit| Arc::as_ptr(unit).addr());
                let mut products = self.products.borrow_mut();
                if products.len() >= MOST_PRODUCTS {
                    products.clear();
                }
                let entry = products.entry((address(left), op, address(right)));
                let unit =
                    entry.or_insert_with(|| (product(left, op, right), [left.cloned(), right.cloned()])).0.clone();
                (arithmetic(op, x, y)?, unit)
            }
        };
        Ok(Value::Num(si).seen_in(unit.as_ref()))
    }

    /// The numbers of values that must have one dimension, in SI, and the first unit among them.
    pub fn commensurate(&self, values: &[Value]) -> Operated<(Vec<f64>, Option<Arc<Unit>>)> {
        let first = values.iter().find(|value| matches!(value, Value::Quantity(_)));
        let number = |value| Ok(self.alike(first.unwrap_or(value), value, "combine")?[1].0);
        let unit = first.map(|first| self.measured(first, 0)).transpose()?.and_then(|(_, unit)| unit.cloned());
        Ok((values.iter().map(number).collect::<Operated<_>>()?, unit))
    }
}
