//! Functions of texts. Positions count characters, from 1.

use super::Arguments;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::Value;
use std::ops::Range;

pub(super) fn pos(_: &Heap, arguments: Arguments) -> Result<Value> {
    let (text, part) = (arguments.text(0)?, arguments.text(1)?);
    Ok(Value::Num(text.find(part).map_or(0, |at| text[..at].chars().count() + 1) as f64))
}

/// The byte at which the position in argument `position` lies; with `or_end` it may be the one after
/// the last.
fn offset(arguments: Arguments, position: usize, or_end: bool) -> Result<usize> {
    let (text, place) = (arguments.text(0)?, arguments.whole(position)?);
    let mut starts = text.char_indices().map(|(at, _)| at).chain(or_end.then_some(text.len()));
    let found = (place as usize).checked_sub(1).and_then(|skipped| starts.nth(skipped));
    found.ok_or_else(|| arguments.wrong(position, &format!("a position in a text of length {}", text.chars().count())))
}

fn stretch(arguments: Arguments) -> Result<Range<usize>> {
    let (text, start, length) = (arguments.text(0)?, offset(arguments, 1, false)?, arguments.whole(2)?);
    if length < 1.0 {
        return Err(arguments.wrong(2, "a length of 1 or more"));
    }
    Ok(start..text[start..].char_indices().nth(length as usize).map_or(text.len(), |(at, _)| start + at))
}

pub(super) fn copy(_: &Heap, arguments: Arguments) -> Result<Value> {
    Ok(Value::text(&arguments.text(0)?[stretch(arguments)?]))
}

pub(super) fn delete(_: &Heap, arguments: Arguments) -> Result<Value> {
    let (text, gone) = (arguments.text(0)?, stretch(arguments)?);
    Ok(Value::text([&text[..gone.start], &text[gone.end..]].concat()))
}

pub(super) fn insert(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let (text, part, at) = (arguments.text(0)?, arguments.text(1)?, offset(arguments, 2, true)?);
    heap.allow_length((text.len() + part.len()) as f64)?;
    Ok(Value::text([&text[..at], part, &text[at..]].concat()))
}

/// The integer that a text starts with; 0 if it starts with none.
pub(super) fn chin(_: &Heap, arguments: Arguments) -> Result<Value> {
    let text = arguments.text(0)?;
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let end = text.len() - unsigned.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    let number = text[..end].parse().unwrap_or(0.0_f64);
    if number.is_finite() { Ok(Value::Num(number)) } else { Err(Fault::failed("the result is too large for a number")) }
}

pub(super) fn rech(_: &Heap, arguments: Arguments) -> Result<Value> {
    Ok(Value::text(crate::value::show_number(arguments.number(0)?)))
}

pub(super) fn lower(_: &Heap, arguments: Arguments) -> Result<Value> {
    Ok(Value::text(arguments.text(0)?.to_lowercase()))
}

pub(super) fn upper(_: &Heap, arguments: Arguments) -> Result<Value> {
    Ok(Value::text(arguments.text(0)?.to_uppercase()))
}

/// At white space, at a separator, or into letters if that is empty.
pub(super) fn split(_: &Heap, arguments: Arguments) -> Result<Value> {
    let text = arguments.text(0)?;
    Ok(super::lists::array(match (arguments.values.len() > 1).then(|| arguments.text(1)).transpose()? {
        None => text.split_whitespace().map(Value::text).collect(),
        Some("") => text.chars().map(Value::text).collect(),
        Some(separator) => text.split(separator).map(Value::text).collect(),
    }))
}

pub(super) fn join(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let separator = if arguments.values.len() > 1 { arguments.text(1)? } else { "" };
    heap.shown(&arguments.items(0)?, separator).map(Value::text)
}

/// A value as `print` writes it, or a number with this many decimals.
pub(super) fn format(heap: &Heap, arguments: Arguments) -> Result<Value> {
    if arguments.values.len() == 1 {
        return heap.shown(arguments.values, "").map(Value::text);
    }
    let decimals = Some(arguments.whole(1)?).filter(|count| (0.0..=20.0).contains(count));
    let decimals = decimals.ok_or_else(|| arguments.wrong(1, "from 0 to 20"))? as usize;
    let (number, unit) = match &arguments.values[0] {
        Value::Quantity(quantity) if !quantity.unit.is_one() => (quantity.number(), format!(" {}", quantity.unit)),
        _ => (arguments.number(0)?, String::new()),
    };
    let digits = format!("{number:.decimals$}");
    let is_zero = digits.bytes().all(|byte| !(b'1'..=b'9').contains(&byte));
    Ok(Value::text(format!("{}{unit}", if is_zero { digits.trim_start_matches('-') } else { &digits })))
}

/// The number that a text is, or `nil`.
pub(super) fn number(_: &Heap, arguments: Arguments) -> Result<Value> {
    Ok(arguments.text(0)?.trim().parse().ok().filter(|number: &f64| number.is_finite()).map_or(Value::Nil, Value::Num))
}
