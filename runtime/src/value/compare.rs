//! Equality and definedness, safe on deep and cyclic values.

use super::Value;
use hashbrown::HashSet;
use std::rc::Rc;

/// Equal but for the rounding of a conversion between units.
pub(crate) fn nearly_equal(a: f64, b: f64) -> bool {
    (a - b).abs() <= 4.0 * f64::EPSILON * a.abs().max(b.abs())
}

impl Value {
    /// `==`: equal scalars, or compound values of one class with equal parts.
    pub fn equals(&self, other: &Self) -> bool {
        if !self.is_compound() || !other.is_compound() {
            return self.scalar_equals(other);
        }
        let mut seen = HashSet::new();
        // Holds what has been seen, so that the address of a temporary structure is not used again.
        let mut alive = Vec::new();
        let mut pairs = vec![(self.clone(), other.clone())];
        while let Some((a, b)) = pairs.pop() {
            if !a.is_compound() || !b.is_compound() {
                if !a.scalar_equals(&b) {
                    return false;
                }
                continue;
            }
            if a.identity() == b.identity() || !seen.insert((a.identity(), b.identity())) {
                continue;
            }
            if let (Some(a), Some(b)) = (a.view(), b.view())
                && a.class().map(|class| &class.name) != b.class().map(|class| &class.name)
            {
                return false;
            }
            let (left, mut right) = (a.parts().unwrap_or_default(), b.parts().unwrap_or_default());
            match (a.keys(), b.keys()) {
                (None, None) => {}
                (Some(ours), Some(theirs)) if ours == theirs => {
                    right = ours
                        .borrow()
                        .iter()
                        .filter_map(|key| Some(right[theirs.borrow().get_index_of(key)?].clone()))
                        .collect();
                }
                _ => return false,
            }
            if left.len() != right.len() {
                return false;
            }
            pairs.extend(left.into_iter().zip(right));
            alive.push((a, b));
        }
        true
    }

    /// Whether they are equal, or numbers within this part of their size.
    pub fn agrees(&self, other: &Self, tolerance: f64) -> bool {
        let is_near = |(a, b): (f64, f64)| (a - b).abs() <= tolerance * a.abs().max(b.abs());
        self.equals(other) || self.nominal().number().zip(other.nominal().number()).is_some_and(is_near)
    }

    /// The keys of a map.
    pub fn keys(&self) -> Option<&std::cell::RefCell<super::list::Keys>> {
        if let Self::List(list) = self { list.keys() } else { None }
    }

    fn scalar_equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nil, Self::Nil) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Num(a), Self::Num(b)) => a == b,
            (Self::Quantity(a), Self::Quantity(b)) => {
                a.unit.dimension() == b.unit.dimension() && nearly_equal(a.si, b.si)
            }
            (Self::Quantity(a), Self::Num(b)) | (Self::Num(b), Self::Quantity(a)) => {
                a.unit.dimension().is_none() && nearly_equal(a.si, *b)
            }
            (Self::Uncertain(a), Self::Uncertain(b)) => a.terms == b.terms && a.nominal.scalar_equals(&b.nominal),
            (Self::Actor(a), Self::Actor(b)) => Rc::ptr_eq(a, b),
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Prog(a), Self::Prog(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// Whether it can serve as a given: there is no `nil` in it, outside virtual components and rows.
    pub fn is_defined(&self) -> bool {
        if !self.is_compound() {
            return !self.is_nil();
        }
        let mut seen = HashSet::new();
        let mut rest = vec![self.clone()];
        while let Some(value) = rest.pop() {
            match &value {
                Self::Nil => return false,
                _ if !value.is_compound() || !seen.insert(value.identity()) => {}
                Self::List(list) if list.blank.get() && list.len() == 0 => return false,
                Self::List(list) => {
                    rest.extend(list.items.borrow().iter().filter(|item| item.is_nil() || item.is_compound()).cloned());
                }
                _ => {
                    // A `nil` in a folded component ends a recursive value; it is no gap in it.
                    let view = value.view().into_iter();
                    let parts = view.flat_map(|view| view.proper_parts().collect::<Vec<_>>());
                    let parts = parts.map(|part| (part.object.layout.is_folded(part.node), part.read()));
                    rest.extend(parts.filter(|(folded, part)| !(*folded && part.is_nil())).map(|(_, part)| part));
                }
            }
        }
        true
    }
}
