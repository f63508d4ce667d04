//! Answers and plans for what is typed into a form.

use super::form::{self, Choice};
use super::problem;
use super::source::Source;
use crate::printed::Printed;
use crate::query::Runner;
use crate::{Error, Model, Query, Status, Value, figures, givens};
use classes::Unit;
use export::{Flow, Target};
use runtime::{Layout, Machine, Others, Wanted};
use serde::Deserialize;
use serde_json::{Map, Value as Json, json};
use std::collections::BTreeMap;
use std::sync::Arc;

const MOST_SOLUTIONS: usize = 12;
/// The characters that a field shows of a value.
const LONGEST_VALUE: usize = 2000;

/// A form as the user has filled it.
#[derive(Deserialize)]
pub(super) struct Sheet {
    #[serde(flatten)]
    choice: Choice,
    /// Names with what is typed for them.
    givens: Vec<(String, String)>,
    /// The unit that each field shows.
    #[serde(default)]
    units: BTreeMap<String, String>,
}

#[derive(Deserialize)]
pub(super) struct PlanRequest {
    #[serde(flatten)]
    sheet: Sheet,
    /// None for all that can be computed.
    goal: Option<String>,
    /// None for the readable form; `dot` is drawn.
    target: Option<Target>,
}

pub(super) fn machine(model: &Model) -> Machine {
    Machine::new(model.engine.clone(), Box::new(Printed::default()))
}

/// A sheet that has been read.
pub(super) struct Filled<'s> {
    sheet: &'s Sheet,
    model: Model,
    /// That of the form, in which no given has fixed a dimension.
    plain: Arc<Layout>,
    pub layout: Arc<Layout>,
    /// Each is named with its unit.
    pub givens: Vec<givens::Given>,
    cleared: Vec<String>,
    /// The fields that could not be read.
    faults: Vec<(String, Error)>,
}

impl<'s> Filled<'s> {
    fn read(source: &Source, sheet: &'s Sheet) -> Result<Self, Error> {
        let (model, plain) = sheet.choice.open(source)?;
        let typed = sheet.givens.iter().filter_map(|(name, text)| givens::read(&model, &plain, name, text).ok());
        let layout = model.measured(&plain, &typed.map(|given| given.name).collect::<Vec<_>>())?;
        let mut filled =
            Self { sheet, model, plain, layout, givens: Vec::new(), cleared: Vec::new(), faults: Vec::new() };
        for (name, text) in &sheet.givens {
            match filled.given(name, text) {
                Ok(given) if given.value == Value::Nil => filled.cleared.push(name.clone()),
                Ok(given) => filled.givens.push(given),
                Err(error) => filled.faults.push((name.clone(), error)),
            }
        }
        for name in sheet.units.keys().filter(|name| sheet.givens.iter().all(|(given, _)| given != *name)) {
            let fault = filled.wanted(&filled.with_unit(name)).err();
            filled.faults.extend(fault.map(|error| (name.clone(), error)));
        }
        Ok(filled)
    }

    /// Fails if any field cannot be read.
    pub fn new(source: &Source, sheet: &'s Sheet) -> Result<Self, Error> {
        let mut filled = Self::read(source, sheet)?;
        filled.faults.pop().map_or(Ok(filled), |(_, error)| Err(error))
    }

    /// A number with no unit of its own is in that of its field.
    pub fn given(&self, name: &str, text: &str) -> Result<givens::Given, Error> {
        let mut given = givens::read(&self.model, &self.layout, name, text)?;
        if given.name == name && matches!(given.value, Value::Number(_)) {
            given.name = self.with_unit(name);
        }
        self.wanted(&given.name).map(|_| given)
    }

    pub fn with_unit(&self, name: &str) -> String {
        self.sheet.units.get(name).map_or_else(|| name.to_owned(), |unit| format!("{name}[{unit}]"))
    }

    pub fn wanted(&self, name: &str) -> Result<Wanted, Error> {
        Wanted::new(&self.layout, Some(self.model.scope), name).map_err(|fault| self.model.error(&fault))
    }

    pub fn values(&self) -> Vec<Value> {
        self.givens.iter().map(|given| given.value.clone()).collect()
    }

    /// `goals` are shown in the units of their fields; none asks for all that can be computed.
    pub fn runner(&self, goals: &[&str]) -> Result<Runner, Error> {
        let query = self
            .model
            .query(&self.sheet.choice.class)
            .given(self.givens.iter().map(|given| &given.name))
            .without(&self.cleared);
        goals
            .iter()
            .fold(query, |query: Query, goal| query.find([self.with_unit(goal)]))
            .runner_with(machine(&self.model))
    }

    fn is_plain(&self, name: &str) -> bool {
        Wanted::new(&self.plain, None, name).is_ok_and(|wanted| wanted.unit.is_none())
    }

    fn shown(&self, goal: &Wanted, value: &Value) -> Result<String, Error> {
        let text = match (value, self.wanted(&self.with_unit(&goal.name))?.unit) {
            // The field has no unit to show.
            (Value::Number(number), Some(unit))
                if !self.sheet.units.contains_key(&goal.name) && self.is_plain(&goal.name) =>
            {
                Some(format!("{} {unit}", runtime::show_number(*number)))
            }
            (Value::Number(number), to) => Some(convert(*number, goal.unit.as_deref(), to.as_deref()))
                .filter(|number| number.is_finite())
                .map(runtime::show_number),
            _ => Some(value.to_string().chars().take(LONGEST_VALUE).collect()),
        };
        text.ok_or_else(|| Error::usage(format!("`{}` is too large for its unit", goal.name), None))
    }

    /// What to give so that the first blank field that lacks something is filled.
    fn lack(&self, blanks: &[&str]) -> Option<String> {
        blanks.iter().take(4).find_map(|blank| {
            let error = self
                .runner(&[blank])
                .and_then(|mut runner| runner.ask(&self.values(), Others::Ignore, false).map(drop))
                .err();
            let error = error.filter(|error| error.status() == Status::Underdetermined)?;
            Some(format!("For `{blank}`, {}.", error.diagnostics().0.first()?.help.as_ref()?))
        })
    }
}

pub(super) fn convert(number: f64, from: Option<&Unit>, to: Option<&Unit>) -> f64 {
    if from == to {
        return number;
    }
    let si = from.map_or(number, |unit| unit.to_si(number));
    to.map_or(si, |unit| unit.from_si(si))
}

pub(super) fn solve(source: &Source, sheet: &Sheet) -> Result<Json, Error> {
    let filled = Filled::read(source, sheet)?;
    if !filled.faults.is_empty() {
        let (fields, problems): (Vec<_>, Vec<_>) =
            filled.faults.iter().map(|(name, error)| (name, problem::all(error))).unzip();
        return Ok(json!({ "solutions": [], "failure": problems.concat(), "fields": fields, "laws": [] }));
    }
    let (fields, mut solutions, mut notes) = (form::fields(&filled.layout).0, Vec::new(), Vec::new());
    let outcome = filled.runner(&[]).and_then(|mut runner| {
        runner.ask(&filled.values(), Others::All, false)?;
        let (goals, answer) = (runner.prepared().goals(), runner.answer());
        for values in [&answer.values].into_iter().chain(&answer.others).take(MOST_SOLUTIONS) {
            let found = goals
                .iter()
                .zip(values)
                .filter(|(goal, value)| **value != Value::Nil && fields.iter().any(|field| field.name == goal.name));
            solutions.push(
                found
                    .map(|(goal, value)| Ok((goal.name.clone(), filled.shown(goal, value)?.into())))
                    .collect::<Result<Map<_, _>, Error>>()?,
            );
        }
        notes.clone_from(&answer.notes);
        notes.extend(givens::doubts(runner.prepared().layout(), &filled.givens));
        notes.extend(
            (answer.others.len() >= MOST_SOLUTIONS).then(|| format!("these are the first {MOST_SOLUTIONS} solutions")),
        );
        notes.extend((answer.incomplete && solutions.len() > 1).then(|| "there may be further solutions".to_owned()));
        Ok(())
    });
    if let Some(error) = outcome.err().filter(|error| error.status() != Status::Underdetermined) {
        let (involved, own) = (error.involved(), error.diagnostics().0.first().and_then(|diagnostic| diagnostic.span));
        let names: Vec<_> =
            fields.iter().filter(|field| involved.givens.contains(&field.slot)).map(|field| &field.name).collect();
        let laws: Vec<_> = own.iter().chain(&involved.laws).map(|&span| form::law_id(&filled.layout, span)).collect();
        return Ok(json!({ "solutions": [], "failure": problem::all(&error), "fields": names, "laws": laws }));
    }
    let is_blank = |field: &&form::Field| {
        solutions.first().is_none_or(|first| !first.contains_key(&field.name))
            && sheet.givens.iter().all(|(name, _)| *name != field.name || filled.cleared.contains(name))
            && (filled.cleared.contains(&field.name)
                || !filled.layout.is_initialized(filled.layout.model.slot_node(field.slot)))
    };
    let blanks: Vec<_> = fields.iter().filter(is_blank).map(|field| &*field.name).collect();
    Ok(json!({ "solutions": solutions, "notes": notes, "blanks": blanks, "lack": filled.lack(&blanks) }))
}

pub(super) fn plan(source: &Source, request: &PlanRequest) -> Result<Json, Error> {
    let filled = Filled::new(source, &request.sheet)?;
    let mut runner = filled.runner(request.goal.as_deref().as_slice())?;
    runner.fit(&filled.values())?;
    runner.check_rank()?;
    let prepared = runner.prepared();
    Ok(match request.target {
        None => json!({ "program": export::readable(prepared.program()) }),
        Some(Target::Dot) => {
            let help = "choose one result, or use `nut plan --emit dot`".to_owned();
            let picture = figures::flow(&Flow::new(prepared.program()))
                .ok_or_else(|| Error::usage("this plan is too large to draw", help))?;
            json!({ "picture": picture.inline(), "file": picture.file() })
        }
        Some(target) => json!({ "program": crate::emit::emit(&filled.model, prepared, target)? }),
    })
}
