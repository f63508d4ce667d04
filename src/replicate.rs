//! Independent runs of one main program, and what their records say together.

use crate::printed::Printed;
use crate::{Error, Model};
use rayon::prelude::*;
use runtime::{Host, Machine, Recorded, show_number};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// Runs are made in rounds of this many, so that their output need not all be kept.
const ROUND: u64 = 256;
const CONFIDENCE: f64 = 0.95;

/// The runs that recorded one name, by Welford's method.
struct Sample {
    first: Recorded,
    count: u64,
    mean: f64,
    squares: f64,
}

/// Runs would only overwrite each other's pictures, so they write none.
struct Replica(Printed);

impl Host for Replica {
    fn print(&mut self, line: &str) -> std::io::Result<()> {
        self.0.print(line)
    }

    fn warn(&mut self, _: &classes::Diagnostic) {}

    fn read_picture(&mut self, name: &str) -> std::io::Result<String> {
        crate::files::read_picture(name.as_ref())
    }

    fn write_picture(&mut self, _: &str, _: &str) -> std::io::Result<()> {
        Ok(())
    }
}

pub(crate) fn once(model: &Model, seed: u64, run: u64) -> (String, Result<Vec<Recorded>, Error>) {
    let printed = Printed::default();
    let mut machine = Machine::new(model.engine.clone(), Box::new(Replica(printed.clone())));
    machine.seed(seed, run);
    let outcome = machine.run(&model.program).and_then(|()| machine.finish());
    let note = |fault: runtime::Fault| model.error(&fault.with_note(format!("in run {}", run + 1)));
    (printed.take(), outcome.map(|()| machine.records()).map_err(note))
}

/// Hands over what the runs print, in their order, and returns a line for each recorded name.
pub(crate) fn replicate(
    model: &Model,
    seed: u64,
    runs: u64,
    say: &mut dyn FnMut(&str) -> std::io::Result<()>,
) -> Result<Vec<String>, Error> {
    let mut samples: Vec<Sample> = Vec::new();
    for first in (0..runs).step_by(ROUND as usize) {
        let outcomes: Vec<_> =
            (first..runs.min(first + ROUND)).into_par_iter().map(|run| once(model, seed, run)).collect();
        for (printed, records) in outcomes {
            printed.lines().try_for_each(&mut *say)?;
            for record in records? {
                let position =
                    samples.iter().position(|sample| sample.first.name == record.name).unwrap_or(samples.len());
                if position == samples.len() {
                    samples.push(Sample { first: record.clone(), count: 0, mean: 0.0, squares: 0.0 });
                }
                let sample = &mut samples[position];
                let step = record.mean - sample.mean;
                sample.count += 1;
                sample.mean += step / sample.count as f64;
                sample.squares += step * (record.mean - sample.mean);
                sample.first.unit = sample.first.unit.take().or(record.unit);
            }
        }
    }
    Ok(samples.iter().map(summary).collect())
}

/// `name = 2.5 min`
fn show(record: &Recorded) -> String {
    match record.unit.as_ref().filter(|unit| !unit.is_one()) {
        Some(unit) => format!("{} = {} {unit}", record.name, show_number(unit.from_si(record.mean))),
        None => format!("{} = {}", record.name, show_number(record.mean)),
    }
}

/// The factor of the standard error that makes half a confidence interval of the mean of `count` runs.
pub(crate) fn student(count: f64) -> Option<f64> {
    Some(StudentsT::new(0.0, 1.0, count - 1.0).ok()?.inverse_cdf(0.5 + CONFIDENCE / 2.0))
}

fn summary(sample: &Sample) -> String {
    let (mean, count) = (show(&Recorded { mean: sample.mean, ..sample.first.clone() }), sample.count as f64);
    let Some(student) = student(count) else { return format!("{mean} (1 run)") };
    let half = student * (sample.squares / (count - 1.0) / count).sqrt();
    let half = half / sample.first.unit.as_ref().map_or(1.0, |unit| unit.scale());
    let half = show_number(format!("{half:.2e}").parse().unwrap_or(half));
    format!("{mean} ± {half} ({}% confidence, {count} runs)", CONFIDENCE * 100.0)
}
