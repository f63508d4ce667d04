//! Runs of the main program.

use super::Session;
use crate::batch::WORKER_STACK;
use crate::printed::Printed;
use crate::{Error, replicate};
use rayon::prelude::*;
use runtime::{Machine, Recorded};
use serde_json::{Value as Json, json};

/// The factor of the standard error that makes half a confidence interval of the mean of so many runs.
pub fn student(runs: u64) -> Option<f64> {
    replicate::student(runs as f64)
}

impl Session {
    /// What the main program prints.
    pub fn run(&self, seed: u64) -> Result<String, Error> {
        let (model, printed) = (&self.model, Printed::default());
        let mut machine = Machine::new(model.engine.clone(), Box::new(printed.clone()));
        machine.seed(seed, 0);
        machine.run(&model.program).and_then(|()| machine.finish()).map_err(|fault| model.error(&fault))?;
        Ok(printed.take())
    }

    /// For each of these runs, what it printed, and each record's name, mean in SI, and any unit with its size and zero.
    pub fn replicate(&self, seed: u64, runs: std::ops::Range<u64>) -> Result<String, Error> {
        let record = |Recorded { name, mean, unit }: Recorded| {
            let unit = unit.filter(|unit| !unit.is_one()).map(|unit| (unit.to_string(), unit.scale(), unit.offset()));
            json!([name, mean, unit])
        };
        let once = |run| {
            let (printed, records) = replicate::once(&self.model, seed, run);
            Ok(json!([printed, records?.into_iter().map(record).collect::<Json>()]))
        };
        // The threads of the global pool would be missing in a process that was forked.
        let pool = rayon::ThreadPoolBuilder::new().stack_size(WORKER_STACK).build();
        let pool = pool.map_err(|error| Error::usage(format!("cannot start a thread: {error}"), None))?;
        let outcomes: Result<Vec<_>, Error> = pool.install(|| runs.into_par_iter().map(once).collect());
        Ok(Json::from(outcomes?).to_string())
    }
}
