//! `interpolate`, `spline`, `lookup` and `in`.

use super::Arguments;
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::{Value, nearly_equal};
use classes::ast::Comparison;
use expr::{Buffers, Expr, Interpolant, Node, VarId};

/// The points on each side of a step that its cubic depends on.
const NEIGHBOURS: usize = 1;

fn list(arguments: Arguments, position: usize) -> Result<Vec<Value>> {
    arguments.values[position].parts().ok_or_else(|| arguments.wrong(position, "a list"))
}

fn columns(arguments: Arguments) -> Result<[Vec<Value>; 2]> {
    let (keys, values) = (list(arguments, 0)?, list(arguments, 1)?);
    if keys.len() != values.len() {
        return Err(Fault::failed(format!(
            "the lists of `{}` have {} and {} entries",
            arguments.name,
            keys.len(),
            values.len()
        )));
    }
    Ok([keys, values])
}

fn position(heap: &Heap, entries: &[Value], wanted: &Value) -> Result<Option<usize>> {
    for (at, entry) in entries.iter().enumerate() {
        let is_near = matches!((wanted, entry), (&Value::Num(a), &Value::Num(b)) if nearly_equal(a, b));
        if is_near || heap.compare(Comparison::Equal, wanted, entry)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

/// Of a map, among its keys.
pub(super) fn is_among(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let [wanted, whole] = arguments.values else { return Ok(Value::Nil) };
    let entries = match whole.keys() {
        Some(keys) => keys.borrow().iter().map(|key| key.value()).collect(),
        None => {
            whole.parts().ok_or_else(|| Fault::failed(format!("what follows `in` is {}, not a list", whole.kind())))?
        }
    };
    Ok(Value::Bool(position(heap, &entries, wanted)?.is_some()))
}

pub(super) fn lookup(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let ([keys, values], key) = (columns(arguments)?, &arguments.values[2]);
    let Some(row) = position(heap, &keys, key)? else {
        let help = format!("the keys are {}", arguments.values[0].brief());
        return Err(Fault::failed(format!("{} is not among the keys", key.brief())).with_help(help));
    };
    heap.copy(&values[row])
}

pub(super) fn linear(heap: &Heap, arguments: Arguments) -> Result<Value> {
    between(heap, arguments, Interpolant::Linear)
}

pub(super) fn spline(heap: &Heap, arguments: Arguments) -> Result<Value> {
    between(heap, arguments, Interpolant::MonotoneCubic)
}

fn between(heap: &Heap, arguments: Arguments, curve: Interpolant) -> Result<Value> {
    let ([mut keys, values], key, name) = (columns(arguments)?, &arguments.values[2], arguments.name);
    if keys.len() < 2 {
        return Err(Fault::failed(format!("`{name}` needs at least two points")));
    }
    let ends = [0, keys.len() - 1].map(|end| keys[end].brief());
    keys.push(key.clone());
    let ((mut xs, _), (mut ys, unit)) = (heap.commensurate(&keys)?, heap.commensurate(&values)?);
    let x = xs.pop().unwrap_or_default();
    let direction = (xs[xs.len() - 1] - xs[0]).signum();
    if let Some(at) = xs.windows(2).position(|pair| direction * (pair[1] - pair[0]) <= 0.0) {
        let message = format!("entries {} and {} of the first list of `{name}` are out of order", at + 1, at + 2);
        return Err(Fault::failed(message).with_help("sort the table by this list, rising or falling".to_owned()));
    }
    if direction < 0.0 {
        xs.reverse();
        ys.reverse();
    }
    let inside = x.clamp(xs[0], xs[xs.len() - 1]);
    if !nearly_equal(x, inside) {
        let [first, last] = ends;
        return Err(Fault::failed(format!("{} is outside the table, which runs from {first} to {last}", key.brief())));
    }
    let step = xs.partition_point(|&own| own <= inside).min(xs.len() - 1) - 1;
    let near = step.saturating_sub(NEIGHBOURS)..xs.len().min(step + 2 + NEIGHBOURS);
    let numbers = [&xs[near.clone()], &ys[near.clone()], &[inside]].concat();
    let mut formula = Expr::default();
    let nodes: Vec<_> = (0..numbers.len() as u32).map(|var| formula.push(Node::Var(VarId(var)))).collect();
    let count = near.len();
    curve.through(&mut formula, &nodes[..count], &nodes[count..2 * count], nodes[2 * count]);
    match formula.evaluate(&numbers, &mut Buffers::default()) {
        value if value.is_finite() => Ok(Value::Num(value).seen_in(unit.as_ref())),
        _ => Err(Fault::failed("the result is too large for a number")),
    }
}
