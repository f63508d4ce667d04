//! Numbers with an uncertainty. Each knows which measurements it rests on, so correlations are kept.

use super::{List, Value};
use crate::fault::Result;
use classes::Unit;
use plans::show_measured;
use solver::uncertainty::{SourceId, Terms};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

/// The rows of the rows of an array are as deep as numbers are looked for.
const DEEPEST: usize = 3;

thread_local! {
    /// How many sources there have been. Values never leave their thread.
    static SOURCES: Cell<u64> = const { Cell::new(0) };
}

pub(crate) struct Uncertain {
    /// A number or a quantity.
    pub nominal: Value,
    /// In SI.
    pub terms: Terms,
}

impl Uncertain {
    /// The terms of a new measurement, which is independent of all others.
    pub fn independent(uncertainty: f64) -> Terms {
        Terms::of(SourceId(SOURCES.replace(SOURCES.get() + 1)), uncertainty)
    }

    /// The standard uncertainty, in the unit of the value.
    pub fn uncertainty(&self) -> f64 {
        self.terms.uncertainty() / self.nominal.scale()
    }

    #[cold]
    pub fn seen_in(&self, unit: &Arc<Unit>) -> Value {
        self.nominal.clone().seen_in(Some(unit)).with_terms(self.terms.clone())
    }

    /// Its text, and its unit.
    pub fn shown(&self) -> (String, Option<&Arc<Unit>>) {
        match &self.nominal {
            Value::Quantity(own) => (show_measured(own.number(), self.uncertainty()), Some(&own.unit)),
            own => (show_measured(own.si().unwrap_or_default(), self.uncertainty()), None),
        }
    }

    /// The same terms around the value that `change` makes of this one.
    #[cold]
    pub fn around(&self, change: impl FnOnce(Value) -> Result<Value>) -> Result<Value> {
        change(self.nominal.clone()).map(|nominal| nominal.with_terms(self.terms.clone()))
    }
}

impl Value {
    /// What is no number stays as it is.
    pub fn with_terms(self, terms: Terms) -> Self {
        match self {
            Self::Num(_) | Self::Quantity(_) => Self::Uncertain(Rc::new(Uncertain { nominal: self, terms })),
            other => other,
        }
    }

    /// Without its uncertainty.
    pub fn nominal(&self) -> &Self {
        if let Self::Uncertain(own) = self { &own.nominal } else { self }
    }

    pub fn terms(&self) -> Option<&Terms> {
        if let Self::Uncertain(own) = self { Some(&own.terms) } else { None }
    }

    /// The number of a number or a quantity, in SI.
    pub fn si(&self) -> Option<f64> {
        match self.nominal() {
            Self::Num(number) => Some(*number),
            Self::Quantity(quantity) => Some(quantity.si),
            _ => None,
        }
    }

    /// The size of a step of its unit, in SI.
    pub fn scale(&self) -> f64 {
        if let Self::Quantity(quantity) = self.nominal() { quantity.unit.scale() } else { 1.0 }
    }

    /// Whether it or one of its elements has an uncertainty. That costs nothing to a program without any.
    #[inline]
    pub fn has_uncertainty(&self) -> bool {
        let mut found = false;
        if SOURCES.get() > 0 {
            self.each_element(&mut |element| found |= element.terms().is_some());
        }
        found
    }

    /// Visits it, or else its elements and those of its rows.
    pub fn each_element(&self, visit: &mut dyn FnMut(&Self)) {
        self.visit_within(DEEPEST, visit);
    }

    fn visit_within(&self, depth: usize, visit: &mut dyn FnMut(&Self)) {
        match self {
            Self::List(list) if depth > 0 && !list.is_map() => {
                list.items.borrow().iter().for_each(|item| item.visit_within(depth - 1, visit));
            }
            _ => visit(self),
        }
    }

    /// A copy with a new value for each that [`Self::each_element`] visits.
    pub fn with_elements(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        self.change_within(DEEPEST, change)
    }

    fn change_within(&self, depth: usize, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self {
            Self::List(list) if depth > 0 && !list.is_map() => {
                let items = list.items.borrow().iter().map(|item| item.change_within(depth - 1, change)).collect();
                Self::List(match (list.element.clone(), list.unit()) {
                    (Some(element), Some(unit)) => List::measured(items, element, unit),
                    (element, _) => List::new(items, element),
                })
            }
            _ => change(self),
        }
    }

    /// What it is where each source is off by so many of its uncertainties.
    pub fn shifted(&self, shift: &Terms) -> Self {
        self.with_elements(&mut |element| match (element.nominal(), element.terms()) {
            (Self::Num(number), Some(terms)) => Self::Num(number + terms.dot(shift)),
            (Self::Quantity(own), Some(terms)) => Self::quantity(own.si + terms.dot(shift), own.unit.clone()),
            _ => element.clone(),
        })
    }
}
