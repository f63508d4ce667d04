//! Functions of vectors.

use super::Arguments;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::Value;
use classes::ast::BinaryOp;

fn vector<'a>(arguments: Arguments<'a>, position: usize) -> Result<&'a Value> {
    Some(&arguments.values[position])
        .filter(|value| value.is_vector())
        .ok_or_else(|| arguments.wrong(position, "an array"))
}

/// The sum of the products of the elements, in all dimensions.
fn inner_product(heap: &Heap, a: &Value, b: &Value) -> Result<Value> {
    let (mut rest, mut sum) = (vec![heap.binary(BinaryOp::Mul, a, b)?], None);
    while let Some(term) = rest.pop() {
        match &sum {
            _ if term.is_vector() => rest.extend(term.elements().into_iter().rev()),
            Some(so_far) => sum = Some(heap.binary(BinaryOp::Add, so_far, &term)?),
            None => sum = Some(term),
        }
    }
    Ok(sum.unwrap_or(Value::Num(0.0)))
}

pub(super) fn dot(heap: &Heap, arguments: Arguments) -> Result<Value> {
    inner_product(heap, vector(arguments, 0)?, vector(arguments, 1)?)
}

pub(super) fn norm(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let vector = vector(arguments, 0)?;
    Ok(heap.binary(BinaryOp::Pow, &inner_product(heap, vector, vector)?, &Value::Num(0.5))?)
}

pub(super) fn cross(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let (a, b) = (vector(arguments, 0)?.elements(), vector(arguments, 1)?.elements());
    if let Some(other) = [a.len(), b.len()].into_iter().find(|&length| length != 3) {
        return Err(Fault::failed(format!("`cross` takes arrays of 3 elements, not of {other}")));
    }
    let product = |i: usize, j: usize| heap.binary(BinaryOp::Mul, &a[i], &b[j]);
    let minor = |(i, j)| Ok(heap.binary(BinaryOp::Sub, &product(i, j)?, &product(j, i)?)?);
    Ok(super::lists::array([(1, 2), (2, 0), (0, 1)].into_iter().map(minor).collect::<Result<_>>()?))
}
