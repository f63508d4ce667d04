//! Definitions of parts of variables: `p.x is e`, `a[i] is e`.
//!
//! Parts of one variable may read each other, so they are not ordered beforehand. They are worked out until they settle.

use super::{Definitions, FormulaRole};
use crate::code::{Deferred, Reg, Routine};
use crate::drawing::Link;
use crate::value::{FormulaId, Value};
use classes::Span;
use std::cell::RefCell;
use std::rc::Rc;

pub(crate) struct DefinedPart {
    pub global: Reg,
    pub target: Link,
    /// Assigns its argument to the part. It has captured the indexes.
    pub store: Rc<Routine>,
    pub span: Span,
    /// What the formula gave last, and whether that is still to be stored.
    latest: RefCell<Option<(Value, bool)>>,
    /// A copy of what the part held afterwards.
    stored: RefCell<Option<Value>>,
}

impl DefinedPart {
    pub fn new(global: Reg, target: Link, store: Rc<Routine>, span: Span) -> Self {
        Self { global, target, store, span, latest: RefCell::default(), stored: RefCell::default() }
    }

    pub(super) fn propose(&self, value: Value) {
        if self.latest.borrow().as_ref().is_none_or(|(last, _)| !last.equals(&value)) {
            self.latest.replace(Some((value, true)));
        }
    }

    /// The value to store, if it has changed.
    pub fn take_new(&self) -> Option<Value> {
        self.latest.borrow_mut().as_mut().and_then(|(value, is_new)| std::mem::take(is_new).then(|| value.clone()))
    }

    pub fn note_stored(&self, value: Value) {
        self.stored.replace(Some(value));
    }

    /// Whether something else has changed the part, which now holds `value`, through a reference.
    pub fn is_overwritten(&self, value: &Value) -> bool {
        self.stored.borrow().as_ref().is_some_and(|stored| !stored.equals(value))
    }
}

impl Definitions {
    /// It takes the place of those of the whole, and of the parts that it overlaps.
    pub fn define_part(&mut self, part: DefinedPart, value: &Deferred) {
        self.undefine(part.global);
        self.undefine_parts(part.global, |other| other.target.overlaps(&part.target));
        let id = self.add(FormulaRole::DefinesPart(part.global), value, part.span);
        let captured = part.store.captures().map(|(_, value)| value).collect();
        self.formulas.entry(id).and_modify(|formula| formula.routine = Routine::closure(value.code.clone(), captured));
        self.parts.entry(part.global).or_default().insert(id, Rc::new(part));
        self.invalidate(id);
    }

    /// Whether a variable, or any part of it, has a definition.
    pub fn is_defined(&self, global: Reg) -> bool {
        self.defined.contains_key(&global) || self.has_parts(global)
    }

    #[inline]
    pub fn has_parts(&self, global: Reg) -> bool {
        self.parts.get(&global).is_some_and(|parts| !parts.is_empty())
    }

    pub fn undefine_parts(&mut self, global: Reg, ends: impl Fn(&DefinedPart) -> bool) {
        let Some(parts) = self.parts.get_mut(&global) else { return };
        let ended: Vec<_> = parts.extract_if(.., |_, part| ends(part)).collect();
        ended.into_iter().for_each(|(id, _)| self.remove(id));
    }

    /// The rounds within which definitions with no cycle settle: a part takes one, and one to see its own change.
    pub fn most_rounds(&self) -> usize {
        2 * self.formulas.len() + 4
    }

    /// In the order in which they were made.
    pub fn defined_parts(&self) -> Vec<Rc<DefinedPart>> {
        let mut all: Vec<(&FormulaId, _)> = self.parts.values().flatten().collect();
        all.sort_unstable_by_key(|(id, _)| **id);
        all.into_iter().map(|(_, part)| part.clone()).collect()
    }
}
