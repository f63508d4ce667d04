//! A table of cases: the calculation again, with other values for some of its givens.

use super::{Calculation, PATIENCE};
use crate::Error;
use crate::table::Sweep;
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// `nut table` is for more.
const MOST_CASES: u64 = 500;

#[derive(Deserialize)]
pub(crate) struct Cases {
    pub inputs: Vec<String>,
    pub results: Vec<String>,
    /// What is typed for each input. A blank keeps the form's value, and `0..10:2` stands for a row for each value.
    pub rows: Vec<Vec<String>>,
}

#[derive(Serialize)]
pub(crate) struct CaseRow {
    pub typed: Vec<String>,
    /// In the units of the columns: the inputs, and then the results.
    pub values: Vec<Option<String>>,
    pub failure: Option<String>,
    pub note: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct CaseTable {
    /// The name and the unit of each column.
    pub columns: Vec<(String, Option<String>)>,
    pub rows: Vec<CaseRow>,
}

impl Calculation {
    /// The rows with each range written out. Several in a row make a grid.
    fn spread(&self, cases: &Cases) -> Result<Vec<Vec<String>>, Error> {
        let (mut rest, mut rows): (Vec<_>, _) = (cases.rows.iter().rev().cloned().collect(), Vec::new());
        let too_many = || Error::usage(format!("these are more than {MOST_CASES} cases"), "use `nut table`".to_owned());
        while let Some(row) = rest.pop() {
            let Some((at, name)) =
                cases.inputs.iter().enumerate().find(|(at, _)| row.get(*at).is_some_and(|it| it.contains("..")))
            else {
                rows.push(row);
                continue;
            };
            let sweep = Sweep::read(&self.model, &self.layout, &format!("{name}={}", row[at]))?;
            if sweep.count() + (rest.len() + rows.len()) as u64 > MOST_CASES {
                return Err(too_many());
            }
            let unit = runtime::split_unit(&sweep.name).1.map(|unit| format!(" {unit}")).unwrap_or_default();
            rest.extend((0..sweep.count()).rev().map(|position| {
                let mut row = row.clone();
                row[at] = runtime::show_number(sweep.value(position)) + &unit;
                row
            }));
        }
        if rows.len() as u64 > MOST_CASES { Err(too_many()) } else { Ok(rows) }
    }

    fn case(
        &self,
        inputs: &[String],
        typed: &[String],
        columns: &[(String, Option<String>)],
    ) -> Result<CaseRow, Error> {
        let mut sheet = super::Sheet { solutions: None, ..self.sheet.clone() };
        for (name, text) in inputs.iter().zip(typed).filter(|(_, text)| !text.trim().is_empty()) {
            sheet.givens.retain(|(other, _)| other != name);
            sheet.givens.push((name.clone(), text.clone()));
        }
        let calculation = Self::new(self.model.clone(), &sheet)?;
        let solved = calculation.solve(&[], calculation.others(), false)?;
        solved.outcome.as_ref().map_err(Error::clone)?;
        let value = |(name, unit): &(String, Option<String>)| {
            solved.show(name).map(|shown| if shown.unit == *unit { shown.text } else { shown.with_unit() })
        };
        let only =
            (solved.chosen != sheet.solution).then(|| "this case has fewer solutions; the first is shown".to_owned());
        let note = only.or(solved.notes.first().cloned());
        Ok(CaseRow { typed: typed.to_vec(), values: columns.iter().map(value).collect(), failure: None, note })
    }

    pub fn cases(&self, cases: &Cases) -> Result<CaseTable, Error> {
        let column = |name: &String| {
            Ok((name.clone(), self.unit(name)?.filter(|unit| !unit.is_one()).map(|unit| unit.to_string())))
        };
        let columns = cases.inputs.iter().chain(&cases.results).map(column).collect::<Result<Vec<_>, Error>>()?;
        let end = Instant::now() + PATIENCE;
        let row = |typed: Vec<String>| {
            let failed = |why| CaseRow { typed: typed.clone(), values: Vec::new(), failure: Some(why), note: None };
            if Instant::now() >= end {
                return failed("the cases before it took too long; `nut table` has no such limit".to_owned());
            }
            self.case(&cases.inputs, &typed, &columns).unwrap_or_else(|error| {
                failed(error.diagnostics().0.first().map(|first| first.message.clone()).unwrap_or_default())
            })
        };
        let rows = self.spread(cases)?.into_iter().map(row).collect();
        Ok(CaseTable { columns, rows })
    }
}
