//! A calculation as a person sets it up and reads it: typed givens, chosen units and digits, and one of its solutions.
//! The workbench's form, schemes and reports all show one.

mod angles;
mod cases;
mod conflict;
mod course;
mod fields;
mod plot;
mod poles;
mod save;
mod shown;
mod solved;

pub(crate) use cases::{CaseTable, Cases};
pub(crate) use course::CLOCK;
pub(crate) use fields::{Field, MOST_FIELDS, fields, is_of_fluids};
pub(crate) use plot::{Plot, PlotChoice};
pub(crate) use save::SAVED;
pub(crate) use shown::{Shown, compact, rounded, typeset_unit};
pub(crate) use solved::{Provenance, Solved};

use crate::givens::{self, Given};
use crate::printed::Printed;
use crate::runner::Runner;
use crate::{Error, Model, Query, Value};
use classes::ast::Segment;
use classes::{NodeId, SlotId, Unit};
use hashbrown::HashSet;
use runtime::{Layout, Machine, Others, Wanted, read_path, split_unit, write_path};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

/// No one is kept waiting longer for a series of queries; what has been reached by then is shown.
const PATIENCE: Duration = Duration::from_secs(5);
pub(crate) const ALL_DIGITS: usize = 12;

/// A form as the user has filled it.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Sheet {
    pub class: String,
    /// Names with what is typed for them.
    pub givens: Vec<(String, String)>,
    pub guesses: Vec<(String, String)>,
    /// The units that have been chosen for fields.
    pub units: BTreeMap<String, String>,
    /// Whether angles are in degrees where no unit is chosen.
    pub degrees: bool,
    pub minimize: Option<String>,
    pub maximize: Option<String>,
    /// Whether every rate that is not given is 0.
    pub steady: bool,
    pub digits: Option<usize>,
    /// The position of the solution that is shown.
    pub solution: usize,
    /// How many the form has, if that is known.
    pub solutions: Option<usize>,
}

/// A sheet that has been read.
#[derive(Clone)]
pub(crate) struct Calculation {
    pub sheet: Sheet,
    pub model: Model,
    /// For looking up names. No given has fixed a dimension in it.
    plain: Arc<Layout>,
    pub layout: Arc<Layout>,
    /// Slots of both those layouts.
    angles: Arc<HashSet<SlotId>>,
    /// Each is named with its unit.
    pub givens: Vec<Given>,
    pub guesses: Vec<Given>,
    pub cleared: Vec<String>,
    /// The fields that could not be read.
    pub faults: Vec<(String, Error)>,
}

/// The same list with a unit on each plain number.
fn in_unit(value: Value, unit: &str) -> Value {
    match value {
        Value::Number(number) => Value::Quantity(number, unit.to_owned()),
        Value::Uncertain(own, spread) => Value::Uncertain(Box::new(in_unit(*own, unit)), spread),
        Value::List(items) => Value::List(items.into_iter().map(|item| in_unit(item, unit)).collect()),
        other => other,
    }
}

impl Calculation {
    /// One whose givens are still to be entered, and are written with these names and units.
    pub fn blank(model: Model, sheet: Sheet, names: &[String]) -> Result<Self, Error> {
        let plain = model.names(&sheet.class)?;
        let (layout, angles) = (model.measured(&plain, names)?, Arc::new(angles::angles(&plain)));
        let (givens, guesses, cleared, faults) = Default::default();
        Ok(Self { sheet, model, plain, layout, angles, givens, guesses, cleared, faults })
    }

    /// A field that cannot be read is left out, and listed among the faults.
    pub fn read(model: Model, sheet: &Sheet) -> Result<Self, Error> {
        let plain = model.names(&sheet.class)?;
        let typed = sheet.givens.iter().filter_map(|(name, text)| givens::read(&model, &plain, name, text).ok());
        let names: Vec<_> = typed.map(|given| given.name).collect();
        let mut calculation = Self::blank(model, sheet.clone(), &names)?;
        for (name, text) in &sheet.givens {
            match calculation.given(name, text) {
                Ok(given) => calculation.enter(given),
                Err(error) => calculation.faults.push((name.clone(), error)),
            }
        }
        for (name, text) in &sheet.guesses {
            match calculation.given(name, text) {
                Ok(guess) => calculation.guesses.push(guess),
                Err(error) => calculation.faults.push((name.clone(), error)),
            }
        }
        for name in sheet.units.keys().filter(|name| sheet.givens.iter().all(|(given, _)| given != *name)) {
            let fault = Self::number_node(&calculation.layout, name).and_then(|_| calculation.unit(name).err());
            calculation.faults.extend(fault.map(|error| (name.clone(), error)));
        }
        Ok(calculation)
    }

    /// Fails if any field cannot be read.
    pub fn new(model: Model, sheet: &Sheet) -> Result<Self, Error> {
        let mut calculation = Self::read(model, sheet)?;
        calculation.faults.pop().map_or(Ok(calculation), |(_, error)| Err(error))
    }

    pub fn enter(&mut self, given: Given) {
        match given.value {
            Value::Nil => self.cleared.push(given.name),
            _ => self.givens.push(given),
        }
    }

    /// A number with no unit of its own is in that of its field.
    pub fn given(&self, name: &str, text: &str) -> Result<Given, Error> {
        let mut given = givens::read(&self.model, &self.layout, name, text)?;
        match (self.chosen_unit(name).filter(|_| given.name == name), &given.value) {
            (Some(unit), Value::List(_)) => {
                given.value = self.unit(name).map(|_| in_unit(given.value.clone(), unit))?
            }
            (None, _) | (_, Value::Nil | Value::Text(_) | Value::Bool(_)) => {}
            (Some(unit), _) => given.name = format!("{name}[{unit}]"),
        }
        self.wanted(&given.name).map(|_| given)
    }

    /// The position of the given of this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.givens.iter().position(|given| split_unit(&given.name).0 == name)
    }

    /// The node that has the unit of a name: its own, or its first element, or its real part.
    fn number_node(layout: &Layout, name: &str) -> Option<NodeId> {
        let node = layout.resolve(NodeId::ROOT, &read_path(name)).ok()?;
        let is_complex = layout.class_of(node).is_some_and(|class| class.is_complex());
        let real = layout.model.child(node, &Segment::Name("re".into())).filter(|_| is_complex);
        Some(real.or(layout.first_element(node)).unwrap_or(node))
    }

    pub fn is_angle(&self, name: &str) -> bool {
        Self::number_node(&self.layout, name).is_some_and(|node| match self.layout.model.node_unit(node) {
            Some(unit) => ["rad", "deg"].contains(&&*unit.to_string()),
            None => self.layout.slot_of(node).is_some_and(|slot| self.angles.contains(&slot)),
        })
    }

    /// The unit of a field, where that is not simply its component's. Elements and parts follow their whole.
    fn chosen_unit(&self, name: &str) -> Option<&str> {
        let mut path = read_path(name);
        loop {
            if let Some(unit) = self.sheet.units.get(&write_path(&path)) {
                return Some(unit);
            }
            let is_within = |last: &mut Segment| match last {
                Segment::Name(part) => matches!(&**part, "re" | "im"),
                other => matches!(other, Segment::Index(_)),
            };
            if path.pop_if(is_within).is_none() {
                return (self.sheet.degrees && self.is_angle(name)).then_some("deg");
            }
        }
    }

    /// The unit that a field shows.
    pub fn unit(&self, name: &str) -> Result<Option<Arc<Unit>>, Error> {
        let Some(node) = Self::number_node(&self.layout, name) else { return self.wanted(name).map(|_| None) };
        let own = self.layout.model.node_unit(node);
        let Some(text) = self.chosen_unit(name) else { return Ok(own.cloned()) };
        let fits = |unit: &Arc<Unit>| own.is_some_and(|own| is_alike(own, unit));
        match self.find_unit(text).filter(|_| !runtime::is_number(&self.layout, node)).filter(fits) {
            Some(unit) => Ok(Some(unit)),
            None => Ok(self.wanted(&format!("{}[{text}]", self.layout.node_name(node)))?.unit),
        }
    }

    /// The same where none is chosen.
    pub fn usual_unit(&self, name: &str) -> Option<Arc<Unit>> {
        let declared = || self.plain.model.node_unit(Self::number_node(&self.plain, name)?).cloned();
        if self.sheet.degrees && self.is_angle(name) { self.find_unit("deg") } else { declared() }
    }

    pub fn find_unit(&self, text: &str) -> Option<Arc<Unit>> {
        self.layout.catalog.unit(self.model.scope, text, None).ok()
    }

    /// Whether a field has a unit whatever is given.
    pub fn has_unit(&self, name: &str) -> bool {
        let is_declared = |node| self.plain.model.node_unit(node).is_some();
        self.chosen_unit(name).is_some() || Self::number_node(&self.plain, name).is_some_and(is_declared)
    }

    pub fn with_unit(&self, name: &str) -> String {
        self.chosen_unit(name).map_or_else(|| name.to_owned(), |unit| format!("{name}[{unit}]"))
    }

    pub fn wanted(&self, name: &str) -> Result<Wanted, Error> {
        Wanted::new(&self.layout, Some(self.model.scope), name).map_err(|fault| self.model.error(&fault))
    }

    /// The search for all solutions takes far longer than that for one, so it is left out where the form has only one.
    pub fn others(&self) -> Others {
        if self.sheet.solution > 0 || self.sheet.solutions > Some(1) { Others::All } else { Others::One }
    }

    pub fn digits(&self) -> usize {
        self.sheet.digits.unwrap_or(ALL_DIGITS).clamp(1, ALL_DIGITS)
    }

    pub fn values(&self) -> Vec<Value> {
        self.givens.iter().map(|given| given.value.clone()).collect()
    }

    pub fn machine(&self) -> Machine {
        Machine::new(self.model.engine.clone(), Box::new(Printed::default()))
    }

    fn query(&self) -> Result<Query, Error> {
        let names = self.givens.iter().map(|given| &given.name);
        let mut query = self.model.query(&self.sheet.class).given(names).without(&self.cleared);
        query = if self.sheet.steady { query.steady() } else { query };
        for guess in &self.guesses {
            query = query.guess(&guess.name, guess.as_guess()?);
        }
        query = self.sheet.minimize.iter().fold(query, |query, name| query.minimize(name));
        Ok(self.sheet.maximize.iter().fold(query, |query, name| query.maximize(name)))
    }

    /// No goals ask for all that can be computed.
    pub fn runner(&self, goals: &[impl AsRef<str>]) -> Result<Runner, Error> {
        let query = goals.iter().fold(self.query()?, |query, goal| query.find([goal]));
        let mut runner = query.runner_with(self.machine())?;
        runner.read_as_written(&self.givens.iter().map(|given| given.exact.clone()).collect::<Vec<_>>());
        Ok(runner)
    }
}

/// Whether values convert between two units.
pub(crate) fn is_alike(unit: &Unit, other: &Unit) -> bool {
    unit.dimension() == other.dimension() && unit.confusion(other).is_none()
}
