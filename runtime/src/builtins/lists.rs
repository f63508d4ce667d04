//! Lists and maps.

use super::{Arguments, Environment};
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::value::{Key, List, Value};
use classes::Type;
use classes::ast::{Assignment, BinaryOp, Comparison};
use std::cmp::Ordering;

pub(super) fn array(items: Vec<Value>) -> Value {
    Value::List(List::new(items, Some(Type::Any)))
}

impl<'a> Arguments<'a> {
    fn list(self, position: usize) -> Result<&'a List> {
        match &self.values[position] {
            Value::List(list) => Ok(list),
            _ => Err(self.wrong(position, "an array or a map")),
        }
    }

    fn sequence(self, position: usize) -> Result<&'a List> {
        self.list(position).ok().filter(|list| !list.is_map()).ok_or_else(|| self.wrong(position, "an array"))
    }

    /// The elements of an array or a structure, or the values of a map.
    pub(crate) fn items(self, position: usize) -> Result<Vec<Value>> {
        self.values[position].parts().ok_or_else(|| self.wrong(position, "an array"))
    }

    /// An index from 0, from a position that lies from 1 to `length`.
    fn place(self, position: usize, length: usize) -> Result<usize> {
        match self.whole(position)? {
            at if (1.0..=length as f64).contains(&at) => Ok(at as usize - 1),
            _ if length == 0 => Err(Fault::failed(format!("`{}` finds the array empty", self.name))),
            _ => Err(self.wrong(position, &format!("a position from 1 to {length}"))),
        }
    }
}

pub(super) fn push(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let list = arguments.sequence(0)?;
    let length = heap.allow_length(list.len() as f64 + 1.0)?;
    let value = heap.copy(&arguments.values[1])?;
    heap.set_element(list, length - 1, value, Assignment::Copy).map(|()| Value::Nil)
}

pub(super) fn pop(_: &Heap, arguments: Arguments) -> Result<Value> {
    let list = arguments.sequence(0)?;
    let last = list.items.borrow_mut().pop().ok_or_else(|| Fault::failed("`pop` finds the array empty"))?;
    list.changed();
    Ok(last)
}

/// Takes out an array's element at a position, or a map's entry, whose last entry fills the gap.
pub(super) fn remove(_: &Heap, arguments: Arguments) -> Result<Value> {
    let list = arguments.list(0)?;
    let removed = match list.keys() {
        Some(keys) => {
            let found = keys.borrow_mut().swap_remove_full(&Key::new(&arguments.values[1])?);
            found.map(|(at, _)| list.items.borrow_mut().swap_remove(at)).unwrap_or_default()
        }
        None => arguments.place(1, list.len()).map(|at| list.items.borrow_mut().remove(at))?,
    };
    list.changed();
    Ok(removed)
}

pub(super) fn map(heap: &Heap, arguments: Arguments) -> Result<Value> {
    if arguments.values.len() % 2 == 1 {
        return Err(Fault::failed("`map` takes keys and their values, in turn")
            .with_help("`each(array, prog)` applies a prog".to_owned()));
    }
    let map = List::map();
    for pair in arguments.values.chunks(2) {
        map.put(Key::new(&pair[0])?, heap.copy(&pair[1])?);
    }
    Ok(Value::List(map))
}

pub(super) fn get(_: &Heap, arguments: Arguments) -> Result<Value> {
    let list = arguments.list(0)?;
    let found = match list.is_map() {
        true => list.get(&Key::new(&arguments.values[1])?),
        false => list.items.borrow().get((arguments.whole(1)? as usize).wrapping_sub(1)).cloned().unwrap_or_default(),
    };
    Ok(if found.is_nil() { arguments.values.get(2).cloned().unwrap_or_default() } else { found })
}

pub(super) fn has(heap: &Heap, arguments: Arguments) -> Result<Value> {
    match arguments.list(0)?.keys() {
        Some(keys) => Ok(Value::Bool(keys.borrow().contains(&Key::new(&arguments.values[1])?))),
        None => find(heap, arguments).map(|position| Value::Bool(position.number() != Some(0.0))),
    }
}

pub(super) fn find(_: &Heap, arguments: Arguments) -> Result<Value> {
    let position = arguments.sequence(0)?.items.borrow().iter().position(|item| item.equals(&arguments.values[1]));
    Ok(Value::Num(position.map_or(0.0, |at| at as f64 + 1.0)))
}

pub(super) fn keys(_: &Heap, arguments: Arguments) -> Result<Value> {
    let keys = arguments.list(0).ok().and_then(List::keys).ok_or_else(|| arguments.wrong(0, "a map"))?;
    Ok(array(keys.borrow().iter().map(Key::value).collect()))
}

pub(super) fn values(heap: &Heap, arguments: Arguments) -> Result<Value> {
    heap.copy(&array(arguments.items(0)?))
}

pub(super) fn reverse(heap: &Heap, arguments: Arguments) -> Result<Value> {
    heap.copy(&array(arguments.items(0)?.into_iter().rev().collect()))
}

/// The elements from one position through another, as far as there are any.
pub(super) fn slice(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let items = arguments.sequence(0)?.items.borrow();
    let last = if arguments.values.len() > 2 { (arguments.whole(2)? as usize).min(items.len()) } else { items.len() };
    let part = items.get((arguments.whole(1)? as usize).saturating_sub(1)..last).unwrap_or_default().to_vec();
    heap.copy(&array(part))
}

pub(super) fn concat(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let parts = (0..arguments.values.len()).map(|position| arguments.items(position)).collect::<Result<Vec<_>>>()?;
    heap.reserve(heap.allow_length(parts.iter().map(Vec::len).sum::<usize>() as f64)?)?;
    heap.copy(&array(parts.concat()))
}

pub(super) fn range(heap: &Heap, arguments: Arguments) -> Result<Value> {
    let (numbers, unit) = heap.commensurate(arguments.values)?;
    let (first, last, step) = (numbers[0], numbers[1], numbers.get(2).copied().unwrap_or(1.0));
    if step == 0.0 || unit.is_some() && numbers.len() < 3 {
        return Err(Fault::failed("`range` needs a step that is not 0"));
    }
    let count = heap.allow_length((((last - first) / step + 1e-9).floor() + 1.0).max(0.0))?;
    heap.reserve(count)?;
    Ok(array((0..count).map(|at| Value::Num(first + at as f64 * step).seen_in(unit.as_ref())).collect()))
}

pub(super) fn count(_: &Heap, arguments: Arguments) -> Result<Value> {
    let items = arguments.items(0)?;
    Ok(Value::Num(items.iter().filter(|item| !matches!(item, Value::Nil | Value::Bool(false))).count() as f64))
}

fn results(program: &mut dyn Environment, arguments: Arguments, items: &[Value]) -> Result<Vec<Value>> {
    let Value::Prog(routine) = &arguments.values[1] else { return Err(arguments.wrong(1, "a prog")) };
    items.iter().map(|item| program.call_prog(routine, std::slice::from_ref(item))).collect()
}

pub(super) fn each(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let results = results(program, arguments, &arguments.items(0)?)?;
    program.heap().copy(&array(results))
}

pub(super) fn filter(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let items = arguments.items(0)?;
    let mut kept = Vec::new();
    for (verdict, item) in results(program, arguments, &items)?.into_iter().zip(items) {
        match verdict {
            Value::Bool(truth) => kept.extend(truth.then_some(item)),
            other => {
                return Err(Fault::failed(format!("the prog of `filter` gave {}, not true or false", other.kind())));
            }
        }
    }
    program.heap().copy(&array(kept))
}

/// What an element is sorted by, part by part.
#[derive(PartialEq, PartialOrd)]
enum SortKey {
    Number(f64),
    Text(std::rc::Rc<String>),
}

/// A stable sort by the elements, or by what a prog gives for each.
pub(super) fn sort(program: &mut dyn Environment, arguments: Arguments) -> Result<Value> {
    let items = arguments.items(0)?;
    let keys = if arguments.values.len() > 1 { results(program, arguments, &items)? } else { items.clone() };
    let parts = |key: &Value| if let Value::List(list) = key { list.items.borrow().clone() } else { vec![key.clone()] };
    let mut models: Vec<Value> = Vec::new();
    let mut ranked = Vec::with_capacity(items.len());
    for (key, item) in keys.iter().zip(items) {
        let mut ranks = smallvec::SmallVec::<[SortKey; 1]>::new();
        for (at, part) in parts(key).into_iter().enumerate() {
            if models.len() <= at {
                models.push(part.clone());
            }
            let unlike =
                |_| Fault::failed(format!("`sort` cannot put {} and {} in order", models[at].brief(), part.brief()));
            program.heap().binary(BinaryOp::Compare(Comparison::Less), &models[at], &part).map_err(unlike)?;
            ranks.push(match part.nominal().clone() {
                Value::Text(text) => SortKey::Text(text),
                Value::Quantity(quantity) => SortKey::Number(quantity.si),
                other => SortKey::Number(other.number().unwrap_or_default()),
            });
        }
        ranked.push((ranks, item));
    }
    ranked.sort_by(|(a, _), (b, _)| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    program.heap().copy(&array(ranked.into_iter().map(|(_, item)| item).collect()))
}
