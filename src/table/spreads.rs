//! Uncertainties in tables: in a cell, as `50±0.1`, or in a column of their own, such as `± length [mm]`.

use super::cell::Interpreter;
use super::columns::{Column, Component};
use super::{Job, Names};
use crate::{Error, Value, givens};
use classes::Type;
use tables::heading::Heading;
use tables::{Batch, Dialect, cell};

/// A column of uncertainties.
pub(super) struct SpreadColumn {
    pub at: usize,
    /// The position of the column of their values.
    pub of: usize,
    /// That of its title, if it is not that of the values.
    pub unit: Option<String>,
}

/// What follows or surrounds the `±` of a title.
pub(super) fn subject(title: &str) -> Option<String> {
    let (before, after) =
        Dialect::unguarded(title).split_once('±').or_else(|| Dialect::unguarded(title).split_once("+/-"))?;
    Some([before.trim(), after.trim()].join(" ").trim().to_owned())
}

/// The uncertainty of a value.
pub(super) fn of(value: &Value) -> f64 {
    if let Value::Uncertain(_, spread) = value { *spread } else { 0.0 }
}

impl Job {
    /// If anything has an uncertainty in the first rows, each column of numbers that is to be filled gets one for those.
    pub(super) fn add_spread_columns(&mut self, sample: &Batch) {
        let cells = |at: usize| sample.rows().map(move |row| tables::text(row.cell(at)));
        let is_measured = |(at, own): (usize, &Component)| {
            at < self.from_file && own.class != Type::Text && cells(at).any(|cell| cell::measurement(&cell).is_some())
        };
        let has_initial = || {
            let runner = super::pattern::runner(&self.request, &self.request.query.clone().find([""; 0]));
            runner.is_ok_and(|runner| runner.prepared().is_uncertain(&[]))
        };
        let is_fixed = self.request.fixed.iter().any(|given| given.value.is_uncertain());
        if self.spreads.is_empty() && !is_fixed && !self.components().any(is_measured) && !has_initial() {
            return;
        }
        let is_filled =
            |at: usize| at >= self.from_input || at < self.from_file && cells(at).any(|cell| cell::is_blank(&cell));
        let wants = |&(at, own): &(usize, &Component)| {
            own.class == Type::Num && is_filled(at) && self.spreads.iter().all(|spread| spread.of != at)
        };
        let heading = |(at, own): (usize, &Component)| {
            let unit = own.unit().map(|unit| format!(" [{}]", unit.difference())).unwrap_or_default();
            (at, Heading { title: format!("± {}{unit}", own.wanted.name), below: String::new() })
        };
        let wanted: Vec<_> = self.components().filter(wants).map(heading).collect();
        for (added, (own, heading)) in wanted.into_iter().enumerate() {
            let (of, at) =
                if own < self.from_input { (own, self.from_input + added) } else { (own + added, own + added + 1) };
            self.columns.insert(at, Column { heading, component: None });
            self.required.insert(at, false);
            self.spreads.push(SpreadColumn { at, of, unit: None });
        }
    }
}

/// A bare `±` belongs to the column before it.
pub(super) fn identify(names: &Names, columns: &[Column]) -> Result<Vec<SpreadColumn>, Error> {
    let mut found = Vec::<SpreadColumn>::new();
    for (at, Column { heading, .. }) in columns.iter().enumerate().filter(|(_, own)| own.component.is_none()) {
        let Some(mut title) = subject(&heading.title) else { continue };
        let before = at.checked_sub(1).and_then(|at| columns[at].component.as_ref());
        if let Some(before) = before.filter(|_| title.is_empty() || title.starts_with(['[', '('])) {
            title = format!("{} {title}", before.wanted.name).trim_end().to_owned();
        }
        let Some(naming) = names.naming(&title) else { continue };
        let is_named =
            |own: &Column| own.component.as_ref().is_some_and(|own| naming.candidates.contains(&&*own.wanted.name));
        let Some(of) = columns.iter().position(is_named) else { continue };
        if found.iter().any(|own| own.of == of) {
            let message = format!("the column `{}` has two columns of uncertainties", columns[of].heading.title);
            return Err(Error::usage(message, "rename or remove one".to_owned()));
        }
        let named = names.with_unit(naming.candidates[0], naming.unit.clone(), heading)?;
        found.push(SpreadColumn { at, of, unit: runtime::split_unit(&named).1.map(str::to_owned) });
    }
    Ok(found)
}

impl Interpreter<'_> {
    /// A cell with a value and its uncertainty.
    pub(super) fn measurement(&mut self, [value, spread]: [String; 2], component: &Component) -> Result<Value, String> {
        let unit_of =
            |text: &str| cell::amount(text, component.custom).map(|own| own.unit).map_err(|doubt| doubt.to_string());
        let (own, its) = (unit_of(&value)?, unit_of(&spread)?);
        let shared = its.filter(|its| own.is_none() && !givens::is_part(None, its));
        let number = self.number(&shared.map_or(value.clone(), |unit| format!("{value} {unit}")), component)?;
        // A percentage is a part of the value as it is written.
        let written = (cell::amount(&value, component.custom).map_or(number, |own| own.value), own.as_deref());
        Ok(Value::uncertain(number, self.uncertainty(&spread, own.as_deref(), written, component)?))
    }

    /// Gives a value the uncertainty that is in another cell.
    pub(super) fn add_spread(
        &mut self,
        value: &mut Value,
        cell: &[u8],
        column: &SpreadColumn,
        component: &Component,
    ) -> Result<(), String> {
        let text = tables::text(cell);
        let refuse =
            |why: &str| format!("`{}` as the uncertainty of `{}` {why}", cell::quoted(&text), component.wanted.name);
        match *value {
            _ if cell::is_blank(&text) => {}
            Value::Number(number) => {
                let spread = self.beside(text.trim().trim_start_matches('±'), number, column, component);
                *value = Value::uncertain(number, spread.map_err(|why| refuse(&why))?);
            }
            Value::Uncertain(..) => return Err(refuse("is its second")),
            _ => {}
        }
        Ok(())
    }

    /// Moves the uncertainty of a value to its own column, unless it was read from there.
    pub(super) fn split(&mut self, job: &Job, column: &SpreadColumn, row: &mut [Value], is_read: bool) {
        let (value, component) = (row[column.of].nominal(), &job.columns[column.of].component);
        let (Some(number), Some(component)) = (value.as_number(), component) else { return };
        if !is_read {
            let spread = of(&row[column.of]) / self.beside("1", number, column, component).unwrap_or(f64::NAN);
            row[column.at] = if spread.is_finite() { Value::Number(spread) } else { Value::Text("?".to_owned()) };
        }
        row[column.of] = value;
    }

    /// What a text in a column of uncertainties means for a number.
    fn beside(&mut self, text: &str, number: f64, column: &SpreadColumn, component: &Component) -> Result<f64, String> {
        let own = component.unit().map(ToString::to_string).filter(|own| givens::is_part(None, own));
        self.uncertainty(text, column.unit.as_deref(), (number, own.as_deref()), component)
    }

    /// In the unit of the column. The text is in the unit `usual` unless it has its own.
    fn uncertainty(
        &mut self,
        text: &str,
        usual: Option<&str>,
        (value, written): (f64, Option<&str>),
        component: &Component,
    ) -> Result<f64, String> {
        let found = cell::amount(text, component.custom).map_err(|doubt| doubt.to_string())?;
        if found.value < 0.0 {
            return Err("has a negative uncertainty".to_owned());
        }
        let Some(text) = found.unit.as_deref().or(usual) else { return Ok(found.value) };
        let (unit, own) = (self.unit(text)?, component.unit().cloned().unwrap_or_else(|| classes::Unit::one().into()));
        if givens::is_part(written, text) {
            let scale =
                written.map(|written| self.unit(written)).transpose()?.map_or(1.0, |unit| unit.scale() / own.scale());
            return Ok(unit.to_si(found.value) * value.abs() * scale);
        }
        match unit.dimension() == own.dimension() {
            true => Ok(found.value * unit.scale() / own.scale()),
            false => Err(format!(
                "has an uncertainty that is {}, not {}",
                unit.dimension().describe(),
                own.dimension().describe()
            )),
        }
    }
}
