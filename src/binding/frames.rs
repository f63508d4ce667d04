//! Tables and fits, of columns that are in memory.

use super::{Asking, Cells, Frame, Session};
use crate::table::{Names, Request, Table};
use crate::{Error, Value, json};
use serde_json::{Map, json};
use tables::numeral::{self, DecimalMark};
use tables::{Batch, Dialect, Reader};

/// The title and the cells of each column, and the count of rows.
pub type Data = (Vec<(String, Cells)>, usize);
/// The name of each measured column, and its residuals.
pub type Residuals = Vec<(String, Vec<f64>)>;

/// A table of cells as a file would have them. Its lines count from 0.
fn reader((columns, rows): Data) -> Reader {
    let (mut batch, mut cell) = (Batch::default(), Vec::new());
    for row in 0..rows {
        for (_, cells) in &columns {
            cell.clear();
            match cells {
                Cells::Numbers(numbers) => match numbers.get(row) {
                    Some(&number) if number.is_finite() => numeral::write(number, &mut cell),
                    Some(number) if number.is_infinite() => cell.extend(number.to_string().bytes()),
                    _ => {}
                },
                Cells::Values(values) => match values.get(row) {
                    None | Some(Value::Nil) => {}
                    Some(Value::Text(text)) => cell.extend(text.bytes()),
                    Some(value) => cell.extend(json::literal(value).bytes()),
                },
            }
            batch.push_cell(&cell);
        }
        batch.end_row(row as u64);
    }
    Reader::of_rows("the table", columns.into_iter().map(|(title, _)| title), batch)
}

impl Session {
    /// A query for each row.
    pub fn table(&self, asking: &Asking, data: Data) -> Result<Frame, Error> {
        let (query, fixed) = self.giving(asking)?;
        let request = Request {
            model: self.model.clone(),
            query,
            fixed,
            goals: asking.find.clone(),
            sweeps: Vec::new(),
            shard: (0, 1),
            dialect: Dialect { separator: Some(b','), mark: DecimalMark::Point },
        };
        let names = Names::new(&self.model, self.model.names(&asking.class)?);
        if !data.0.iter().any(|(title, _)| names.is_name(title.trim())) {
            let help = "title a column like its component, with any unit in square brackets".to_owned();
            return Err(Error::usage(format!("no column names a component of {}", asking.class), help));
        }
        Table::new(request, &names, Some(reader(data)))?.into_frame()
    }

    /// The fit of the first names to the columns of the second, as JSON with its `text`.
    pub fn fit(&self, asking: &Asking, data: Data, chosen: [Vec<String>; 2]) -> Result<(String, Residuals), Error> {
        let ((query, fixed), names) = (self.query(asking)?, Names::new(&self.model, self.model.names(&asking.class)?));
        let (fit, givens, doubts) = query.fit_table(fixed, chosen, &names, reader(data))?;
        let (fitted, posed, _) = fit.solve(&givens).map_err(|error| error.with_notes(&doubts))?;
        let written = fitted.answer().iter().map(|(name, _)| (name.to_owned(), json!(fitted.written(name))));
        let mut outcome = fitted.json(fitted.notes().to_vec());
        outcome["written"] = written.collect::<Map<_, _>>().into();
        outcome["text"] = json!(fitted.text(posed.is_absolute()));
        outcome["doubts"] = json!(doubts);
        Ok((outcome.to_string(), fitted.residuals.into_iter().map(|(name, _, own)| (name, own)).collect()))
    }
}
