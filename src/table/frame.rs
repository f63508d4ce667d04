//! A table whose answers stay in memory, column by column.

use super::Table;
use crate::{Error, Status, Value};

/// The cells of a column.
#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    /// NaN is a blank.
    Numbers(Vec<f64>),
    /// `Nil` is a blank.
    Values(Vec<Value>),
}

impl Cells {
    pub(crate) fn push(&mut self, value: Value) {
        match (&mut *self, value) {
            (Self::Values(values), value) => values.push(value),
            (Self::Numbers(numbers), Value::Number(number)) => numbers.push(number),
            (Self::Numbers(numbers), Value::Nil) => numbers.push(f64::NAN),
            (Self::Numbers(numbers), value) => {
                let earlier = numbers.iter().map(|&own| if own.is_nan() { Value::Nil } else { Value::Number(own) });
                *self = Self::Values(earlier.chain([value]).collect());
            }
        }
    }
}

/// A table that has been answered.
#[derive(Debug, Default)]
pub struct Frame {
    /// The columns of the input, and then the new ones. One that passes through has no cells here.
    pub columns: Vec<(String, Option<Cells>)>,
    /// The column of an earlier run's statuses.
    pub old_status: Option<usize>,
    /// The line of each row that failed, with how and why.
    pub failures: Vec<(u64, Status, String)>,
    /// What the user should know besides.
    pub notes: Vec<String>,
}

impl Table {
    pub fn into_frame(mut self) -> Result<Frame, Error> {
        self.job.is_kept = true;
        let column = |(at, column): (usize, &super::Column)| {
            let has_values = column.component.is_some() || self.job.spreads.iter().any(|spread| spread.at == at);
            (column.heading.title.clone(), has_values.then(|| Cells::Numbers(Vec::new())))
        };
        let columns = self.job.columns.iter().enumerate().map(column).collect();
        let mut frame = Frame { columns, old_status: self.job.old_status, ..Frame::default() };
        let (mut notes, mut noted) = (std::mem::take(&mut self.job.notes), None);
        self.answer(&mut |job, done| {
            let model = &job.request.model;
            if model.engine.cancellation().is_requested() {
                return Err(model.error(&runtime::Fault::interrupted()));
            }
            for (value, at) in done.kept.into_iter().zip((0..job.columns.len()).cycle()) {
                if let Some(cells) = &mut frame.columns[at].1 {
                    cells.push(value);
                }
            }
            frame.failures.extend(done.failures);
            noted = noted.take().or(done.note);
            Ok(())
        })?;
        notes.extend(noted.map(|(line, note)| format!("row {line}: {note}; other rows may be like it")));
        Ok(Frame { notes, ..frame })
    }
}
