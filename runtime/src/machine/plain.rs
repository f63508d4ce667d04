//! What the fast path does to plain values. Each function declines, and changes nothing, where more is needed.

use crate::code::{Access, FieldSite, FieldTarget, Reg};
use crate::value::{List, Object, Value};
use classes::ast::Comparison;
use classes::{NodeId, Type};
use std::rc::Rc;

/// Turns a loop's bound into its number of further rounds, so that no error adds up over them; says whether it runs.
#[inline(never)]
pub(super) fn start_rounds(registers: &mut [Value], state: usize, variable: usize) -> Option<bool> {
    let [Value::Num(start), Value::Num(step), Value::Num(bound)] = registers[state..][..3] else { return None };
    if step == 0.0 {
        return None;
    }
    let slack = if step.fract() == 0.0 && start.fract() == 0.0 { 0.0 } else { 1e-9 };
    let rounds = ((bound - start) / step + slack).floor();
    registers[state + 2].set_num(rounds);
    registers[state + 3].set_num(0.0);
    registers[variable].set_num(start);
    Some(rounds >= 0.0)
}

#[inline(always)]
pub(super) fn next_round(registers: &mut [Value], state: usize, variable: usize) -> Option<bool> {
    let [Value::Num(start), Value::Num(step), Value::Num(rounds), Value::Num(round)] = &mut registers[state..][..4]
    else {
        return None;
    };
    *round += 1.0;
    let (value, goes_on) = (*start + *round * *step, *round <= *rounds);
    if goes_on {
        registers[variable].set_num(value);
    }
    Some(goes_on)
}

/// A comparison by a mask of the orders that satisfy it, since a jump on its kind would cost more.
#[inline(always)]
pub(super) fn compare(how: Comparison, a: f64, b: f64) -> bool {
    let orders: u8 = match how {
        Comparison::Less => 0b001,
        Comparison::LessEqual => 0b011,
        Comparison::Equal => 0b010,
        Comparison::NotEqual => 0b101,
        Comparison::GreaterEqual => 0b110,
        Comparison::Greater => 0b100,
    };
    orders >> (u8::from(a > b) + u8::from(a >= b)) & 1 != 0
}

/// A whole index, counted from 0; one below 1 gives a position that no array has. The sum has the whole number in
/// its lowest bits, which is quicker than a cast.
#[inline(always)]
pub(super) fn position(index: f64) -> Option<usize> {
    const SHIFT: f64 = (3_u64 << 51) as f64;
    let shifted = index + SHIFT;
    usize::try_from(shifted.to_bits().wrapping_sub(SHIFT.to_bits() + 1)).ok().filter(|_| shifted - SHIFT == index)
}

/// A number in an array of arrays.
#[inline(always)]
pub(super) fn read_cell(rows: &Value, row: usize, column: &Value) -> Option<f64> {
    let (Value::List(rows), &Value::Num(column)) = (rows, column) else { return None };
    let items = rows.items.borrow();
    let Value::List(row) = items.get(row).filter(|_| rows.is_plain())? else { return None };
    match row.items.borrow().get(position(column)?) {
        Some(&Value::Num(number)) if row.is_plain() => Some(number),
        _ => None,
    }
}

/// Kept apart, so that the common kinds of element are told by branches that can be predicted.
#[inline(never)]
pub(super) fn read_other(element: Option<&Value>, into: &mut Value) -> bool {
    element.filter(|element| !element.is_nil()).map(|element| into.share(element)).is_some()
}

#[inline(always)]
pub(super) fn read_field(
    object: &Rc<Object>,
    node: NodeId,
    site: &FieldSite,
    access: Access,
    into: &mut Value,
) -> bool {
    match site.recall(object, node) {
        Some(FieldTarget::Slot(slot)) => object.try_get(slot, access == Access::WritePart, into),
        Some(FieldTarget::Part(part)) if object.is_plain() => {
            into.set_with(|| Value::Object(object.clone(), part));
            true
        }
        _ => false,
    }
}

#[inline(always)]
pub(super) fn write_field(object: &Object, node: NodeId, site: &FieldSite, number: f64) -> bool {
    matches!(site.recall(object, node), Some(FieldTarget::Slot(slot)) if object.try_set_num(slot, number))
}

/// Stores a number or a truth value in an element that is there, or just past the last; says whether it did.
#[inline(always)]
pub(super) fn write_element(list: &List, index: usize, value: &Value, longest: usize) -> bool {
    let fits = matches!(
        (value, &list.element),
        (Value::Num(_), None | Some(Type::Num | Type::Any)) | (Value::Bool(_), None | Some(Type::Bool | Type::Any))
    );
    if !fits || !list.is_plain() {
        return false;
    }
    let mut items = list.items.borrow_mut();
    if index == items.len() && index < longest {
        // A value that is pushed would be made elsewhere, and moved whole.
        items.resize_with(index + 1, Value::default);
        list.blank.set(false);
    }
    let Some(item) = items.get_mut(index) else { return false };
    match *value {
        Value::Num(number) => item.set_num(number),
        _ => item.set_with(|| Value::Bool(matches!(value, Value::Bool(true)))),
    }
    true
}

/// Adds to a text in its place, if nothing else holds it; says whether it did.
#[inline(never)]
pub(super) fn append(registers: &mut [Value], text: Reg, more: Reg, longest: usize) -> bool {
    let Ok([Value::Text(text), Value::Text(more)]) = registers.get_disjoint_mut([text as usize, more as usize]) else {
        return false;
    };
    Rc::get_mut(text).filter(|text| text.len() + more.len() <= longest).map(|text| text.push_str(more)).is_some()
}
