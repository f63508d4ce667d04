//! The running means of what a simulation gives to `record`.

use crate::value::Value;
use classes::Unit;
use indexmap::IndexMap;
use std::sync::Arc;

/// The mean of the values that a run has given to `record` under one name.
#[derive(Clone, Debug)]
pub struct Recorded {
    pub name: String,
    /// In SI.
    pub mean: f64,
    pub unit: Option<Arc<Unit>>,
}

#[derive(Default)]
struct RunningMean {
    count: u64,
    mean: f64,
    /// A value that shows its dimension.
    example: Option<Value>,
}

#[derive(Default)]
pub(crate) struct Records(IndexMap<String, RunningMean, hashbrown::DefaultHashBuilder>);

impl Records {
    /// An earlier value under this name, whose dimension the next must have.
    pub fn example(&self, name: &str) -> Option<Value> {
        self.0.get(name)?.example.clone()
    }

    pub fn add(&mut self, name: &str, si: f64, unit: Option<&Arc<Unit>>) {
        let position =
            self.0.get_index_of(name).unwrap_or_else(|| self.0.insert_full(name.to_owned(), Default::default()).0);
        let running = &mut self.0[position];
        running.count += 1;
        running.mean += (si - running.mean) / running.count as f64;
        if si != 0.0 || unit.is_some() {
            running.example = Some(Value::Num(si).seen_in(unit));
        }
    }

    pub fn means(&self) -> Vec<Recorded> {
        let recorded = |(name, running): (&String, &RunningMean)| {
            let unit = if let Some(Value::Quantity(example)) = &running.example { Some(&example.unit) } else { None };
            Recorded { name: name.clone(), mean: running.mean, unit: unit.cloned() }
        };
        self.0.iter().map(recorded).collect()
    }
}
