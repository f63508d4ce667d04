//! What a calculation comes to: the value of each slot, and where that is from.

use super::shown::{Shown, convert, converted};
use super::{ALL_DIGITS, Calculation, Field};
use crate::runner::Runner;
use crate::{Error, Status, Value, givens};
use classes::{NodeId, Shape, SlotId, Type, Unit};
use hashbrown::HashMap;
use runtime::{Layout, Others, Wanted, read_path};
use std::sync::Arc;

const MOST_SOLUTIONS: usize = 12;
/// The characters that are shown of a value.
const LONGEST_VALUE: usize = 2000;
/// The blank fields for which it is asked what they lack.
const MOST_ASKED: usize = 4;

/// That of a list is the last of those of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Provenance {
    Initial,
    Given,
    Result,
}

#[derive(Clone)]
struct SlotValue {
    value: Value,
    /// That of its plain numbers.
    unit: Option<Arc<Unit>>,
    /// A bound, or 0 for all digits.
    error: f64,
    provenance: Provenance,
}

type Initial = Vec<(SlotId, Value)>;
type SlotValues = HashMap<SlotId, SlotValue>;

pub(crate) struct Solved<'c> {
    pub calculation: &'c Calculation,
    /// With the elements of arrays, where their sizes are known.
    pub layout: Arc<Layout>,
    /// Given and initial values.
    start: SlotValues,
    solutions: Vec<SlotValues>,
    /// The position of the one that is shown.
    pub chosen: usize,
    pub notes: Vec<String>,
    /// With the answer; or why there is none.
    pub outcome: Result<Runner, Error>,
}

/// Spreads the value of a node over its slots.
fn enter(values: &mut SlotValues, layout: &Layout, node: NodeId, whole: SlotValue) {
    match (layout.model.shape(node), &whole.value) {
        (_, Value::Nil) => {}
        (Shape::Slot(slot), _) => {
            let unit = whole.unit.clone().or_else(|| layout.model.node_unit(node).cloned());
            values.entry(slot).or_insert(SlotValue { unit, ..whole });
        }
        (Shape::Group(parts) | Shape::Object(_, parts), Value::List(items)) => {
            for (&part, item) in parts.iter().zip(items) {
                let (unit, error, provenance) = (whole.unit.clone(), whole.error, whole.provenance);
                enter(values, layout, part, SlotValue { value: item.clone(), unit, error, provenance });
            }
        }
        _ => {}
    }
}

impl Calculation {
    /// The layout in which each array is one slot, and what its slots hold in a new object.
    fn new_object(&self) -> Result<(Arc<Layout>, Initial), Error> {
        let names: Vec<_> = self.givens.iter().map(|given| given.name.clone()).collect();
        let layout = self.model.measured(&self.model.layout(&self.sheet.class)?, &names)?;
        let slots: Vec<_> = (0..layout.model.slot_count() as u32).map(SlotId).collect();
        let initial = self.machine().initial_values(layout.model.class(), &slots);
        Ok((layout, slots.into_iter().zip(initial.map_err(|fault| self.model.error(&fault))?).collect()))
    }

    /// Only the values that it starts with.
    pub fn unsolved(&self, why: Error) -> Result<Solved<'_>, Error> {
        let (layout, initial) = self.new_object()?;
        let start = self.start(&layout, initial.into_iter());
        let (solutions, notes) = Default::default();
        Ok(Solved { calculation: self, layout, start, solutions, chosen: 0, notes, outcome: Err(why) })
    }

    fn start(&self, layout: &Layout, initial: impl Iterator<Item = (SlotId, Value)>) -> SlotValues {
        let (mut start, mut cleared) = (SlotValues::new(), Vec::new());
        let wanted = |name: &String| Wanted::new(layout, Some(self.model.scope), name).ok();
        for given in &self.givens {
            let Some(Wanted { node, unit, .. }) = wanted(&given.name) else { continue };
            let value = SlotValue { value: given.value.clone(), unit, error: 0.0, provenance: Provenance::Given };
            enter(&mut start, layout, node, value);
        }
        self.cleared.iter().filter_map(wanted).for_each(|wanted| layout.leaves(wanted.node, &mut cleared));
        for (slot, value) in initial.filter(|(slot, value)| *value != Value::Nil && !cleared.contains(slot)) {
            let unit = layout.model.slot_unit(slot).map(|unit| Arc::new(Unit::coherent(unit.dimension())));
            start.entry(slot).or_insert(SlotValue { value, unit, error: 0.0, provenance: Provenance::Initial });
        }
        start
    }

    /// Asks for `goals`, or with none for all that can be computed. A failure of the query is part of the result.
    pub fn solve(&self, goals: &[String], others: Others, traced: bool) -> Result<Solved<'_>, Error> {
        let values = self.values();
        let mut runner = match self.runner(goals).and_then(|mut runner| runner.fit(&values).map(|()| runner)) {
            Ok(runner) => runner,
            Err(error) => return self.unsolved(error),
        };
        let asked = runner.ask(&values, others, traced).map(drop);
        let (prepared, answer) = (runner.prepared(), runner.answer());
        let layout = prepared.layout().clone();
        let initial = |&slot: &SlotId| Some((slot, prepared.initial_values(&[slot])?.pop()?));
        // A plan holds initial values without their uncertainties.
        let measured = prepared.is_uncertain(&[]).then(|| self.new_object()).transpose()?;
        let measured = measured.iter().flat_map(|(whole, values)| {
            let own = |slot| layout.slot_of(layout.resolve(NodeId::ROOT, &read_path(&whole.name(slot))).ok()?);
            values
                .iter()
                .filter(|(_, it)| it.is_uncertain())
                .filter_map(move |(slot, it)| Some((own(*slot)?, it.clone())))
        });
        let start = self.start(&layout, measured.chain(prepared.program().root().given().iter().filter_map(initial)));
        let solution = |(position, values): (usize, &Vec<Value>)| {
            let mut found = SlotValues::new();
            for (at, (goal, value)) in prepared.goals().iter().zip(values).enumerate() {
                let value =
                    runner.propagations.get(position).map_or_else(|| value.clone(), |it| it.measured(at, value));
                let (unit, error) = (goal.unit.clone(), answer.error(at).unwrap_or(0.0));
                enter(&mut found, &layout, goal.node, SlotValue { value, unit, error, provenance: Provenance::Result });
            }
            found
        };
        let (mut solutions, mut notes) = (Vec::new(), givens::doubts(&layout, &self.givens));
        if asked.is_ok() {
            let rest = answer.others.iter().take(if others == Others::All { MOST_SOLUTIONS - 1 } else { 0 });
            solutions.extend([&answer.values].into_iter().chain(rest).enumerate().map(solution));
            notes.splice(..0, answer.notes.iter().cloned().chain(runner.doubt()));
            let is_cut = others == Others::All && answer.others.len() >= MOST_SOLUTIONS;
            notes.extend(is_cut.then(|| format!("these are the first {MOST_SOLUTIONS} solutions")));
            notes.extend(
                (answer.incomplete && solutions.len() > 1).then(|| "there may be further solutions".to_owned()),
            );
        }
        let chosen = if self.sheet.solution < solutions.len() { self.sheet.solution } else { 0 };
        Ok(Solved { calculation: self, layout, start, solutions, chosen, notes, outcome: asked.map(|()| runner) })
    }

    /// What to give so that the first of these that lacks something is filled.
    pub fn lack(&self, blanks: &[&str]) -> Option<String> {
        blanks.iter().take(MOST_ASKED).find_map(|blank| {
            let asked =
                self.runner(&[blank]).and_then(|mut it| it.ask(&self.values(), Others::Ignore, false).map(drop));
            let error = asked.err().filter(|error| error.status() == Status::Underdetermined)?;
            Some(format!("For `{blank}`, {}.", error.diagnostics().0.first()?.help.as_ref()?))
        })
    }
}

impl Solved<'_> {
    pub fn count(&self) -> usize {
        self.solutions.len()
    }

    /// Why there is no answer, unless it is only for lack of givens.
    pub fn failure(&self) -> Option<&Error> {
        self.outcome.as_ref().err().filter(|error| error.status() != Status::Underdetermined)
    }

    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.layout.resolve(NodeId::ROOT, &read_path(name)).ok()
    }

    fn value(&self, slot: SlotId) -> Option<&SlotValue> {
        self.start.get(&slot).or_else(|| self.solutions.get(self.chosen)?.get(&slot))
    }

    /// The number and the unit of a part of a value.
    fn measure(&self, part: &Value, whole: &SlotValue) -> Option<(f64, Option<Arc<Unit>>)> {
        match part {
            Value::Quantity(number, unit) => Some((*number, Some(self.calculation.find_unit(unit)?))),
            Value::Uncertain(own, _) => self.measure(own, whole),
            _ => Some((part.as_number()?, whole.unit.clone())),
        }
    }

    pub fn in_si(&self, slot: SlotId) -> Option<f64> {
        let own = self.value(slot)?;
        self.measure(&own.value, own).map(|(number, unit)| convert(number, unit.as_deref(), None))
    }

    /// The T-s and p-h diagrams of the states of a traced answer. Its route is that of the first solution.
    pub fn diagrams(&self) -> Option<pictures::Picture> {
        let route = self.outcome.as_ref().ok()?.answer().route.as_ref().filter(|_| self.chosen == 0)?;
        crate::figures::state_diagrams(route)
    }

    pub fn has(&self, slot: SlotId) -> bool {
        self.value(slot).is_some()
    }

    /// The share of each given in the variance of a result, the largest first.
    pub fn budget(&self, name: &str) -> Vec<(&str, f64)> {
        let propagation = self.outcome.as_ref().ok().and_then(|runner| runner.propagations.get(self.chosen));
        let budget = propagation.and_then(|all| Some(all.budget(all.estimates.iter().find(|own| own.name == name)?)));
        budget.unwrap_or_default()
    }

    pub fn is_blank(&self, field: &Field) -> bool {
        let mut slots = Vec::new();
        self.node(&field.name).into_iter().for_each(|node| self.layout.leaves(node, &mut slots));
        slots.iter().any(|&slot| self.value(slot).is_none())
    }

    /// A value in the unit of its field.
    pub fn show(&self, name: &str) -> Option<Shown> {
        self.show_with(name, self.calculation.unit(name).ok()?, self.calculation.digits())
    }

    /// The same with every digit of what is no result, and in the unit that it was given in.
    pub fn show_as_given(&self, name: &str) -> Option<Shown> {
        let shown = self.show(name)?;
        let given = self.calculation.position(name).map(|at| runtime::split_unit(&self.calculation.givens[at].name));
        let typed = given.and_then(|(_, unit)| self.calculation.find_unit(unit?));
        match shown.provenance {
            Provenance::Result => Some(shown),
            _ => self.show_with(name, typed.or(self.calculation.unit(name).ok()?), ALL_DIGITS),
        }
    }

    /// The value that a field has if nothing is typed.
    pub fn initial(&self, name: &str) -> Option<Shown> {
        self.show_as_given(name).filter(|shown| shown.provenance == Provenance::Initial)
    }

    /// A number in SI that is no goal, in the unit of a field.
    pub fn show_si(&self, name: &str, si: f64) -> Option<Shown> {
        let unit = self.calculation.unit(name).ok()?.filter(|unit| !unit.is_one());
        let (number, text) = converted(si, 0.0, [None, unit.as_deref()], self.calculation.digits())?;
        Some(Shown {
            text,
            unit: unit.map(|unit| unit.to_string()),
            number: Some(number),
            provenance: Provenance::Result,
        })
    }

    pub fn show_with(&self, name: &str, unit: Option<Arc<Unit>>, digits: usize) -> Option<Shown> {
        let mut shown = self.show_node(self.node(name)?, unit.as_deref(), digits)?;
        if let Some((at, _)) = shown.text.char_indices().nth(LONGEST_VALUE) {
            shown.text.replace_range(shown.text[..at].rfind(", ").map_or(at, |end| end + 2).., "…");
        }
        Some(Shown { unit: unit.filter(|unit| !unit.is_one()).map(|unit| unit.to_string()), ..shown })
    }

    fn show_node(&self, node: NodeId, unit: Option<&Unit>, digits: usize) -> Option<Shown> {
        let (parts, is_complex) = match self.layout.model.shape(node) {
            Shape::Slot(slot) => {
                let own = self.value(slot)?;
                let digits = if *self.layout.model.slot_type(slot) == Type::Integer { ALL_DIGITS } else { digits };
                let (number, text) = self.show_value(&own.value, own, unit, digits);
                return Some(Shown { text, unit: None, number, provenance: own.provenance });
            }
            Shape::Object(_, parts) => (parts, self.layout.class_of(node)?.is_complex()),
            Shape::Group(parts) => (parts, false),
        };
        let parts: Vec<_> = parts.iter().take(LONGEST_VALUE).map(|&part| self.show_node(part, unit, digits)).collect();
        let provenance = parts.iter().flatten().map(|part| part.provenance).max()?;
        let texts: Vec<_> = parts.iter().map(|part| part.as_ref().map_or("nil", |part| &part.text)).collect();
        let text = match texts[..] {
            _ if !is_complex => format!("[{}]", texts.join(", ")),
            [real, "0", ..] if real != "nil" => real.to_owned(),
            [real, imaginary, ..] if real != "nil" && imaginary != "nil" => match imaginary.strip_prefix('-') {
                Some(size) => format!("{real} - {size}j"),
                None => format!("{real} + {imaginary}j"),
            },
            _ => return None,
        };
        Some(Shown { text, unit: None, number: None, provenance })
    }

    fn show_value(&self, part: &Value, whole: &SlotValue, unit: Option<&Unit>, digits: usize) -> (Option<f64>, String) {
        if let Value::List(items) = part {
            let items = items.iter().take(LONGEST_VALUE).map(|item| self.show_value(item, whole, unit, digits).1);
            return (None, format!("[{}]", items.collect::<Vec<_>>().join(", ")));
        }
        let shown = self.measure(part, whole).and_then(|(number, own)| {
            let fits = |own: &Unit| unit.map_or(own.dimension().is_none(), |unit| unit.dimension() == own.dimension());
            let (own, foreign) = (own.as_deref(), own.as_deref().filter(|own| !fits(own)));
            let units = [own, foreign.or(unit)];
            let (number, mut text) = converted(number, whole.error, units, digits)?;
            if let Value::Uncertain(_, spread) = part {
                let [old, new] = units.map(|unit| unit.map_or(1.0, Unit::scale));
                text = runtime::show_measured(number, spread * old / new);
            }
            Some(foreign.map_or((Some(number), text.clone()), |own| (None, format!("{text} {own}"))))
        });
        shown.unwrap_or_else(|| (None, if part.as_number().is_some() { "too large".into() } else { part.to_string() }))
    }

    /// The numbers of an array in the unit of its field, row by row. What is not known is NaN.
    pub(super) fn rows(&self, name: &str) -> Option<Vec<Vec<f64>>> {
        let unit = self.calculation.unit(name).ok()?;
        let number = |part: &Value, whole: &SlotValue| {
            self.measure(part, whole).map_or(f64::NAN, |(number, own)| convert(number, own.as_deref(), unit.as_deref()))
        };
        let row = |node: NodeId| match self.layout.model.shape(node) {
            Shape::Group(parts) => {
                let of = |&part: &NodeId| {
                    Some(self.value(self.layout.slot_of(part)?).map_or(f64::NAN, |it| number(&it.value, it)))
                };
                parts.iter().map(of).collect::<Option<Vec<_>>>()
            }
            Shape::Slot(slot) => match self.value(slot)? {
                whole @ SlotValue { value: Value::List(items), .. } => {
                    Some(items.iter().map(|it| number(it, whole)).collect())
                }
                _ => None,
            },
            Shape::Object(..) => None,
        };
        let node = self.node(name)?;
        match (row(node), self.layout.model.shape(node)) {
            (None, Shape::Group(parts)) => parts.iter().map(|&part| row(part)).collect(),
            (row, _) => row.map(|row| vec![row]),
        }
    }
}
