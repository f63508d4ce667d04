//! What the laws give for the rows of some data, with derivatives. All numbers here are in SI.

use crate::printed::Printed;
use crate::runner::Runner;
use crate::{Error, Query, Value};
use classes::Unit;
use runtime::{Machine, Technique, Wanted};
use solver::fit::Formulas;
use std::sync::Arc;

/// About what a run of the plan costs for each of its steps that is a formula, and for each other.
const WORK_PER_STEP: [u64; 2] = [1000, 40_000];
/// A run that fails has searched so many times as long.
const WORK_OF_FAILURE: u64 = 10;
/// A step of differences, as a part of the value. With results of twelve digits it leaves about eight.
const DIFFERENCE: f64 = 1e-4;
/// The relative errors of values and of derivatives: from formulas, from a plan, from differences of that, and from
/// differences of trajectories that are followed closely, as usual, and roughly.
const PRECISIONS: [[f64; 2]; 6] =
    [[2.0 * f64::EPSILON, 0.0], [1e-13, 0.0], [1e-13, 1e-8], [1e-10, 1e-6], [1e-9, 1e-5], [1e-6, 1e-3]];

/// The values of the variables: first those that are the same in all rows, then the columns. After those may come a
/// column for each goal, which its roots are to be near.
pub(super) type Variables<'v> = (&'v [f64], &'v [&'v [f64]]);

/// Takes a row, and for one goal after the other its derivatives and its value.
pub(super) type Take<'t> = dyn FnMut(usize, &mut [f64]) + 't;

type Run<'r> = dyn Fn(&mut Laws, &[f64]) -> Result<Vec<f64>, Error> + 'r;

/// A given that varies.
pub(super) struct Variable {
    /// Its position among the givens.
    pub given: usize,
    /// What its numbers stand for, unless they are themselves.
    pub labels: Vec<Value>,
}

pub(crate) struct Laws {
    pub(super) runner: Runner,
    printed: Printed,
    pub(super) givens: Vec<Value>,
    pub(super) variables: Vec<Variable>,
    /// If rows are times of trajectories: the column of those, which is the variable after the others.
    pub(super) clock: Option<Wanted>,
    pub(super) is_rough: bool,
    pub(super) formulas: Formulas,
    /// Whether they give the goals. Their bounds and constraints hold in any case.
    pub(super) has_formulas: bool,
    /// The rows, in order, for which only the plan itself has an answer, as where a law is 0/0.
    pub(super) special: Vec<usize>,
    is_differenced: bool,
    is_costly: bool,
    pub(super) work: u64,
}

pub(super) fn runner(query: &Query, givens: &[Value], printed: &Printed) -> Result<Runner, Error> {
    let mut runner = query.runner_with(Machine::new(query.model().engine.clone(), Box::new(printed.clone())))?;
    runner.fit(givens).map(|()| runner)
}

pub(super) fn scale(wanted: &Wanted) -> f64 {
    wanted.unit.as_ref().map_or(1.0, |unit| unit.scale())
}

pub(super) fn from_si(unit: Option<&Arc<Unit>>, si: f64) -> f64 {
    unit.map_or(si, |unit| unit.from_si(si))
}

impl Laws {
    /// The first `parameters` of the variables are fitted. `givens` has typical values for all.
    pub(super) fn new(
        query: &Query,
        givens: Vec<Value>,
        variables: Vec<Variable>,
        parameters: usize,
        has_starts: bool,
    ) -> Result<Self, Error> {
        let printed = Printed::default();
        let runner = runner(query, &givens, &printed)?;
        let varying: Vec<_> = variables.iter().map(|own| own.given).collect();
        let is_timed = runner.prepared().motion().is_some();
        let (formulas, has_formulas) = runner.sketch(&givens, (&varying, parameters), has_starts && !is_timed)?;
        Ok(Self {
            is_costly: formulas.is_costly(),
            runner,
            printed,
            givens,
            variables,
            formulas,
            has_formulas: has_formulas && !is_timed,
            clock: None,
            is_rough: false,
            special: Vec::new(),
            is_differenced: false,
            work: 0,
        })
    }

    pub(super) fn variable(&self, position: usize) -> &Wanted {
        match &self.clock {
            Some(clock) if position == self.variables.len() => clock,
            _ => &self.runner.prepared().givens()[self.variables[position].given],
        }
    }

    /// A value of a variable, roughly.
    pub(super) fn shown(&self, position: usize, si: f64) -> String {
        let unit = self.variable(position).unit.as_ref();
        let number = super::rough(from_si(unit, solver::fit::closed(si)), 4);
        match (
            self.variables.get(position).and_then(|own| own.labels.get(si as usize)),
            unit.filter(|unit| !unit.is_one()),
        ) {
            (Some(label), _) => label.to_string(),
            (None, unit) => unit.iter().fold(number, |number, unit| format!("{number} {unit}")),
        }
    }

    pub(super) fn goals(&self) -> &[Wanted] {
        self.runner.prepared().goals()
    }

    pub(super) fn work(&self) -> u64 {
        self.work + self.formulas.work()
    }

    pub(super) fn precision(&self) -> [f64; 2] {
        PRECISIONS[match self.clock {
            Some(_) if self.is_rough => 5,
            Some(_) => 3,
            None if self.is_costly => 4,
            None if self.is_differenced => 2,
            None => usize::from(!self.has_formulas || !self.special.is_empty()),
        }]
    }

    pub(super) fn check_interrupt(&self) -> Result<(), Error> {
        let model = self.runner.model();
        if model.engine.cancellation().is_requested() {
            Err(model.error(&runtime::Fault::interrupted()))
        } else {
            Ok(())
        }
    }

    /// False if a row has no answer.
    pub(super) fn predict(&mut self, at: Variables, by: &[usize], rows: &[usize], take: &mut Take) -> bool {
        if self.clock.is_some() {
            return self.predict_in_time(at, by, rows, take);
        }
        if self.has_formulas && self.special.is_empty() {
            return self.formulas.evaluate(at, by, rows, take);
        }
        let is_plain = |row: &usize| self.has_formulas && self.special.binary_search(row).is_err();
        let runs: Vec<_> =
            rows.chunk_by(|a, b| is_plain(a) && is_plain(b)).map(|run| (run, is_plain(&run[0]))).collect();
        runs.into_iter().all(|(run, is_plain)| match is_plain {
            true => self.formulas.evaluate(at, by, run, take),
            false => self.ask(at, by, run[0]).map(|mut line| take(run[0], &mut line)).is_ok(),
        })
    }

    /// Runs the plan itself on one row.
    pub(super) fn ask(&mut self, at: Variables, by: &[usize], row: usize) -> Result<Vec<f64>, Error> {
        if self.clock.is_some() {
            return self.lines(at, by, &[row]);
        }
        let mut values: Vec<f64> = at.0.iter().copied().chain(at.1.iter().map(|column| column[row])).collect();
        let mut line = self.run(&values, by)?;
        self.difference(&mut values, by, &mut line, &|laws, values| laws.run(values, &[])).map(|()| line)
    }

    /// Fills in the derivatives that are not finite in some lines. `run` gives the values of those.
    pub(super) fn difference(
        &mut self,
        values: &mut [f64],
        by: &[usize],
        lines: &mut [f64],
        run: &Run,
    ) -> Result<(), Error> {
        let width = by.len() + 1;
        let middle: Vec<f64> = lines.chunks(width).map(|line| line[by.len()]).collect();
        for (place, &variable) in by.iter().enumerate() {
            if lines.chunks(width).all(|line| line[place].is_finite()) {
                continue;
            }
            let (value, unit) = (values[variable], scale(self.variable(variable)));
            self.is_differenced = true;
            for size in [value.abs(), unit] {
                let step = if self.is_rough { 10.0 * DIFFERENCE } else { DIFFERENCE } * size;
                let is_one_sided = self.is_rough;
                let mut beside = |change: f64| {
                    values[variable] = value + change;
                    run(self, values).map(|own| (own, change))
                };
                // At the edge of a domain, one side must do.
                let (up, none) = (beside(step), || (middle.clone(), 0.0));
                let down = if is_one_sided && up.is_ok() { Ok(none()) } else { beside(-step) };
                values[variable] = value;
                let [(above, up), (below, down)] = match [up, down] {
                    [Err(error), Err(_)] => return Err(error),
                    sides => sides.map(|side| side.unwrap_or_else(|_| none())),
                };
                let mut is_seen = false;
                for (line, (above, below)) in lines.chunks_mut(width).zip(above.iter().zip(below)) {
                    line[place] = (above - below) / (up - down);
                    is_seen |= (above - below).abs() > DIFFERENCE * DIFFERENCE * above.abs();
                }
                // A value that is about 0 says nothing of how far it may be moved.
                if is_seen || size >= unit {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Makes the givens those for some values of the variables.
    pub(super) fn give(&mut self, values: &[f64]) -> Result<(), Error> {
        for (Variable { given, labels }, &value) in self.variables.iter().zip(values) {
            let number = || Value::Number(from_si(self.runner.prepared().givens()[*given].unit.as_ref(), value));
            self.givens[*given] = labels.get(value as usize).cloned().unwrap_or_else(number);
        }
        drop(self.printed.take());
        self.check_interrupt()
    }

    fn run(&mut self, values: &[f64], by: &[usize]) -> Result<Vec<f64>, Error> {
        self.give(values)?;
        let by: Vec<_> = by.iter().map(|&at| self.variables[at].given).collect();
        let mut line = vec![0.0; self.goals().len() * (by.len() + 1)];
        let outcome = self.runner.differentiate(&self.givens, (&values[self.variables.len()..], &by), &mut line);
        let steps = self.runner.prepared().program().root().steps.iter();
        let work: u64 = steps
            .map(|step| WORK_PER_STEP[usize::from(step.technique() != Technique::Formula || step.flash.is_some())])
            .sum();
        self.work += if outcome.is_ok() { work } else { WORK_OF_FAILURE * work };
        outcome.map(|()| line)
    }
}
