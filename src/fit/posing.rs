//! From what a user asks for to a regression: which columns and rows count, and with which weights.

use super::laws::{Laws, Variable, runner, scale};
use super::residuals::{Residuals, nudged};
use super::{Column, Fit, quoted, refusal};
use crate::printed::Printed;
use crate::{Error, Query, Status, Value};
use classes::Type;
use runtime::{Others, Wanted, split_unit};
use solver::fit::Parameter;

/// A triangle of more would take long to fill.
const MOST_PARAMETERS: usize = 500;
/// The rows by which the main column is chosen.
const SAMPLED_ROWS: usize = 2000;

/// A fit that is ready to be solved.
pub(crate) struct Posed {
    /// With the givens that are the same in every row, and then the parameters.
    pub(super) base: Query,
    /// Values for those, without their uncertainties.
    pub(super) givens: Vec<Value>,
    pub(super) goals: Vec<String>,
    /// The position of each given that has an uncertainty, and that in SI.
    pub(super) held: Vec<(usize, f64)>,
    pub(super) parameters: Vec<Parameter>,
    pub(super) residuals: Residuals,
    /// The position that each row had, and how many there were.
    pub(super) kept: (Vec<usize>, usize),
    pub(super) origin: Option<(String, Vec<u64>)>,
    pub(super) notes: Vec<String>,
    /// Once it is solved: those of the parameters, and then of the givens that have uncertainties.
    pub(super) terms: Vec<solver::uncertainty::Terms>,
}

pub(super) fn usage(message: String, help: &str) -> Error {
    refusal(Status::Error, message, Some(help.to_owned()).filter(|help| !help.is_empty()))
}

/// `rows 2, 5`, or `lines 3, 6 of data.csv`
pub(super) fn places(origin: Option<&(String, Vec<u64>)>, rows: &[usize]) -> String {
    let numbers =
        runtime::list(rows.iter().map(|&row| origin.map_or(row as u64 + 1, |(_, lines)| lines[row]).to_string()));
    let plural = if rows.len() == 1 { "" } else { "s" };
    origin.map_or_else(|| format!("row{plural} {numbers}"), |(file, _)| format!("line{plural} {numbers} of {file}"))
}

/// A value that shows what kind of values a column has.
pub(super) fn typical(column: &Column) -> Value {
    let number = column.numbers.iter().copied().find(|number| number.is_finite()).unwrap_or(1.0);
    column.labels.first().cloned().unwrap_or(Value::Number(number))
}

impl Fit {
    fn refuse_malformed(&self) -> Result<(), Error> {
        let Some(first) = self.measured.first().filter(|_| !self.parameters.is_empty()) else {
            return Err(usage("a fit needs a component to choose, and one that was measured".to_owned(), ""));
        };
        if self.parameters.len() > MOST_PARAMETERS {
            return Err(Error::plain(Status::Limit, format!("a fit has no more than {MOST_PARAMETERS} parameters")));
        }
        for column in self.inputs.iter().chain(&self.measured) {
            let (name, is_wrong) = (column.bare_name(), |spread: &f64| !(0.0..f64::INFINITY).contains(spread));
            let why = match () {
                () if column.numbers.len() != first.numbers.len() => {
                    format!("is not as long as `{}`", first.bare_name())
                }
                () if column.numbers.iter().any(|number| number.is_infinite()) => {
                    "has a number that is not finite".to_owned()
                }
                () if column.spreads.iter().any(is_wrong) => {
                    "has an uncertainty that is negative or not finite".to_owned()
                }
                () if let Some(label) = column.labels.first().filter(|_| column.has_numbers) => {
                    format!("has {label} among its numbers")
                }
                () => continue,
            };
            return Err(usage(format!("the column `{name}` {why}"), ""));
        }
        if let Some(column) = self.measured.iter().find(|column| !column.labels.is_empty()) {
            return Err(usage(format!("the measured column `{}` has no numbers", column.bare_name()), ""));
        }
        // The start of a trajectory has the name of its state.
        let columns =
            self.inputs.iter().chain(self.measured.iter().filter(|_| !self.is_timed)).map(|column| &column.name);
        let mut seen = std::collections::HashSet::new();
        let mut names =
            self.query.given_names().iter().chain(&self.parameters).chain(columns).map(|name| split_unit(name).0);
        match names.find(|name| !seen.insert(*name)) {
            Some(name) => Err(usage(
                format!("`{name}` stands twice in this fit"),
                "a component is one of these: fitted, measured, another column, or given",
            )),
            None => Ok(()),
        }
    }

    /// Drops the rows that have a blank among the givens, or nothing measured. Returns the others.
    fn choose_rows(&mut self, notes: &mut Vec<String>) -> Vec<usize> {
        let rows = 0..self.measured[0].numbers.len();
        for column in self.inputs.iter().chain(&self.measured) {
            let blanks: Vec<_> = rows.clone().filter(|&row| column.numbers[row].is_nan()).collect();
            let places = places(self.origin.as_ref(), &blanks);
            notes.extend(
                (!blanks.is_empty()).then(|| format!("left out for a blank `{}`: {places}", column.bare_name())),
            );
        }
        let has_value = |row: usize| move |column: &Column| !column.numbers[row].is_nan();
        let kept: Vec<_> = rows
            .filter(|&row| self.inputs.iter().all(has_value(row)) && self.measured.iter().any(has_value(row)))
            .collect();
        self.inputs.iter_mut().chain(&mut self.measured).for_each(|column| column.keep(&kept));
        kept
    }

    fn weights(&self, goals: &[Wanted], kept: &[usize]) -> Result<(Vec<Vec<f64>>, bool), Error> {
        let is_weighted = self.measured.iter().any(Column::is_uncertain);
        let weights = |(column, goal): (&Column, &Wanted)| {
            let is_bare = |&row: &usize| is_weighted && !column.numbers[row].is_nan() && column.spread(row) == 0.0;
            let bare: Vec<_> = (0..kept.len()).filter(is_bare).map(|row| kept[row]).collect();
            if !bare.is_empty() {
                let message = format!("`{}` has no uncertainty in {}", goal.name, places(self.origin.as_ref(), &bare));
                return Err(usage(message, "give every measured value one, or none"));
            }
            let weight = |(row, number): (usize, &f64)| match is_weighted {
                _ if number.is_nan() => 0.0,
                true => (column.spread(row) * scale(goal)).recip(),
                false => scale(goal).recip(),
            };
            Ok(column.numbers.iter().enumerate().map(weight).collect())
        };
        Ok((self.measured.iter().zip(goals).map(weights).collect::<Result<_, _>>()?, is_weighted))
    }
}

/// A guess of the query, or else the guess or the initial value of the class, in SI.
fn guess(query: &Query, laws: &Laws, parameter: usize) -> Result<Option<f64>, Error> {
    let (prepared, wanted) = (laws.runner.prepared(), laws.variable(parameter));
    let layout = prepared.layout();
    let Some(slot) =
        layout.slot_of(wanted.node).filter(|&slot| matches!(layout.model.slot_type(slot), Type::Num | Type::Any))
    else {
        return Err(usage(format!("`{}` cannot be fitted, since it is no real number", wanted.name), ""));
    };
    let own = prepared.guesses().iter().find(|(own, _)| *own == slot).map(|(_, value)| *value);
    let declared =
        || Some(layout.guess(slot)?.shape.evaluate_nodes(&[], &mut Vec::new())).filter(|own| own.is_finite());
    let initial = || {
        let query = query.anew().find([&wanted.name]);
        let mut runner = layout.is_initialized(wanted.node).then(|| runner(&query, &[], &Printed::default()))?.ok()?;
        let number = runner.ask(&[], Others::Ignore, false).ok()?.values.first()?.as_number()?;
        Some(runner.prepared().goals().first()?.in_si(number))
    };
    Ok(own.or_else(declared).or_else(initial))
}

/// The numbers of a column in SI, with each blank filled from a row near it.
fn in_si(column: Column, wanted: &Wanted) -> Vec<f64> {
    let (mut last, mut numbers) = (typical(&column).as_number().unwrap_or(0.0), column.numbers);
    for number in numbers.iter_mut().filter(|_| column.labels.is_empty()) {
        last = if number.is_nan() { last } else { *number };
        *number = wanted.in_si(last);
    }
    numbers
}

impl Posed {
    pub(super) fn new(mut fit: Fit, givens: &[Value]) -> Result<Self, Error> {
        let layout = fit.query.model().names(fit.query.class())?;
        fit.find_clock(&layout);
        let ((mut fixed, goals), mut givens, mut notes) = (fit.query.clone().for_fit()?, givens.to_vec(), Vec::new());
        if givens.len() != fixed.given_names().len() {
            return Err(usage(format!("the query has {} givens, not {}", fixed.given_names().len(), givens.len()), ""));
        }
        fit.name_parts(&fixed, &givens.iter().map(Value::nominal).collect::<Vec<_>>(), &layout)?;
        fit.refuse_malformed()?;
        let (count, ones) = (fit.parameters.len(), vec![Value::Number(1.0); fit.parameters.len()]);
        let nominal = |givens: &[Value]| givens.iter().map(Value::nominal).chain(ones.clone()).collect::<Vec<_>>();
        let planned = fit.choose_inputs((&fixed.clone().given(&fit.parameters), &nominal(&givens)), &mut notes)?;
        for (name, value) in planned.prepared().uncertain_initial_values() {
            fixed = fixed.given([name]);
            givens.push(value);
        }
        let (base, all) = (fixed.given(&fit.parameters), fit.measured[0].numbers.len());
        let kept = fit.choose_rows(&mut notes);
        let values = fit.measured.iter().flat_map(|column| &column.numbers).filter(|own| !own.is_nan()).count();
        if values < count {
            let names = quoted(fit.parameters.iter().map(|name| split_unit(name).0));
            let message =
                format!("there are too few rows: {values} measured values cannot fix the {count} parameters {names}");
            let help = notes.into_iter().chain(["add rows, or give some of the parameters".to_owned()]);
            return Err(refusal(Status::Underdetermined, message, help.collect::<Vec<_>>().join("; ")));
        }

        let (query, typical) = fit.of_row((&base, &nominal(&givens)), &fit.given().iter().collect::<Vec<_>>());
        let uncertain: Vec<_> = (0..givens.len()).filter(|&at| givens[at].is_uncertain()).collect();
        let plain = (givens.len()..givens.len() + count)
            .chain(uncertain.iter().copied())
            .map(|given| Variable { given, labels: Vec::new() });
        let columns = (givens.len() + count..)
            .zip(fit.given())
            .map(|(given, own)| Variable { given, labels: own.labels.clone() });
        let mut laws = Laws::new(&query, typical, plain.chain(columns).collect(), count, true)?;
        laws.clock = fit.clock(laws.runner.prepared().layout(), &mut notes)?;
        let parameter = |at: usize| {
            let (wanted, mut measured) = (laws.variable(at), fit.measured.iter().zip(laws.goals()));
            let start = measured
                .find(|(_, goal)| goal.name == wanted.name)
                .and_then(|(own, goal)| Some(goal.in_si(self::typical(own).as_number()?)));
            Ok(Parameter {
                guess: guess(&base, &laws, at)?,
                typical: start.unwrap_or(wanted.in_si(1.0)),
                bounds: laws.formulas.bounds[at],
            })
        };
        let parameters = (0..count).map(parameter).collect::<Result<Vec<_>, Error>>()?;
        if let Some(at) = parameters.iter().position(|own| own.bounds.is_empty()) {
            return Err(refusal(
                Status::Contradictory,
                format!("no value of `{}` keeps its constraints", laws.variable(at).name),
                None,
            ));
        }
        let held = |(position, &at): (usize, &usize)| match (&givens[at], laws.variable(count + position)) {
            (Value::Uncertain(own, spread), wanted) if let Some(number) = own.as_number() => {
                Ok((wanted.in_si(number), (at, spread * scale(wanted))))
            }
            (_, wanted) => {
                Err(usage(format!("in a fit, the parts of `{}` cannot have uncertainties", wanted.name), ""))
            }
        };
        let (values, held) = uncertain.iter().enumerate().map(held).collect::<Result<(Vec<_>, Vec<_>), _>>()?;

        let (weights, is_weighted) = fit.weights(laws.goals(), &kept)?;
        let distinct = |at: &usize| {
            let numbers = fit.inputs[*at].numbers.iter().take(SAMPLED_ROWS);
            numbers.map(|number| number.to_bits()).collect::<std::collections::HashSet<_>>().len()
        };
        let main = (0..fit.inputs.len()).rev().take(if fit.is_timed { 1 } else { usize::MAX }).max_by_key(distinct);
        let (mut columns, mut moved) = (Vec::new(), Vec::new());
        for (at, mut column) in fit.inputs.into_iter().enumerate() {
            let (wanted, is_uncertain) = (laws.variable(count + held.len() + at), column.is_uncertain());
            let spreads = std::mem::take(&mut column.spreads);
            columns.push(in_si(column, wanted));
            let spread = |row: usize| spreads.get(row).map_or(0.0, |own| own * scale(wanted));
            moved.extend(is_uncertain.then(|| (at, nudged(&columns[at], spread))));
        }
        columns.extend(fit.measured.into_iter().zip(laws.goals()).map(|(column, goal)| in_si(column, goal)));
        let residuals =
            Residuals { laws, held: values, columns, weights, is_weighted, main, nudged: moved, is_orthogonal: false };
        let (givens, kept, origin) = (nominal(&givens), (kept, all), fit.origin);
        let mut posed = Self {
            base: query.for_goals(givens.len()),
            givens,
            goals,
            held,
            parameters,
            residuals,
            kept,
            origin,
            notes,
            terms: Vec::new(),
        };
        posed.refuse_open_plan()?;
        posed.refuse_broken_rows()?;
        posed.note_lone_rows();
        Ok(posed)
    }
}
