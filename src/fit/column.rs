//! The values of one component in all rows.

use crate::Value;

#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    /// With any unit, as a query takes it.
    pub name: String,
    /// NaN for a blank.
    pub numbers: Vec<f64>,
    /// The uncertainty of each number, or 0. It may end early.
    pub spreads: Vec<f64>,
    /// The values that are no numbers. Such a cell holds its position here.
    pub labels: Vec<Value>,
    pub has_numbers: bool,
}

impl Column {
    pub fn of(name: &str, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let mut column = Self { name: name.to_owned(), ..Self::default() };
        values.into_iter().for_each(|value| column.push(value.into()));
        column
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        match value {
            Value::Nil => self.numbers.push(f64::NAN),
            Value::Number(number) => {
                self.has_numbers |= !number.is_nan();
                self.numbers.push(number);
            }
            Value::Uncertain(own, spread) if own.as_number().is_some() => {
                self.spreads.resize(self.numbers.len(), 0.0);
                self.spreads.push(spread);
                self.push(*own);
            }
            other => {
                let position = self.labels.iter().position(|label| *label == other).unwrap_or(self.labels.len());
                self.labels.extend((position == self.labels.len()).then_some(other));
                self.numbers.push(position as f64);
            }
        }
    }

    pub fn bare_name(&self) -> &str {
        runtime::split_unit(&self.name).0
    }

    pub fn spread(&self, row: usize) -> f64 {
        self.spreads.get(row).copied().unwrap_or(0.0)
    }

    pub fn is_uncertain(&self) -> bool {
        self.spreads.iter().any(|&spread| spread > 0.0)
    }

    /// Keeps these rows, which are in order.
    pub fn keep(&mut self, rows: &[usize]) {
        if rows.len() < self.numbers.len() {
            self.spreads = rows.iter().map_while(|&row| self.spreads.get(row).copied()).collect();
            self.numbers = rows.iter().map(|&row| self.numbers[row]).collect();
        }
    }
}
