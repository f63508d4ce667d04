//! The measurements that are made inside one process, through the public API. `compare.py` runs this.
//!
//! The argument is a JSON file with a list of queries. Each gets a line of JSON: its answer, the time of its first
//! answer from the loaded text on, the time and the allocations of each further one, and the time of each in a batch.

use nut::{Column, Model, Options, Value};
use serde::Deserialize;
use std::error::Error;
use std::time::Instant;

#[derive(Deserialize)]
struct Work {
    /// Has a class `Law`.
    text: String,
    givens: Vec<(String, f64)>,
    goal: String,
    /// In each, the first given is a little larger.
    repeats: u32,
}

fn measure(work: &Work) -> Result<serde_json::Value, Box<dyn Error>> {
    let model = Model::from_text("law.nut", &work.text, &Options::default())?;
    let mut values: Vec<_> = work.givens.iter().map(|(_, value)| Value::Number(*value)).collect();
    let start = Instant::now();
    let prepared = model.query("Law").given(work.givens.iter().map(|(name, _)| name)).find([&work.goal]).prepare()?;
    let mut answer = prepared.run(&values)?;
    let (first, value) = (start.elapsed().as_secs_f64(), answer.number(&work.goal));

    // The first runs fill buffers, and have the steps fused.
    (0..work.repeats.min(1000)).try_for_each(|_| prepared.run_into(&values, &mut answer))?;
    let (start, mut sum) = (Instant::now(), 0.0);
    let allocations = allocation_counter::measure(|| {
        for repeat in 0..work.repeats {
            values[0] = Value::Number(work.givens[0].1 + 1e-7 * f64::from(repeat));
            sum += prepared
                .run_into(&values, &mut answer)
                .ok()
                .and_then(|()| answer.number(&work.goal))
                .unwrap_or(f64::NAN);
        }
    });
    let again = start.elapsed().as_secs_f64() / f64::from(work.repeats.max(1));

    let numbers: Vec<f64> = (0..work.repeats).map(|repeat| work.givens[0].1 + 1e-7 * f64::from(repeat)).collect();
    let fixed = values[1..].iter().cloned().map(Column::Fixed);
    let (columns, start): (Vec<_>, _) =
        ([Column::Numbers(&numbers)].into_iter().chain(fixed).collect(), Instant::now());
    let answers = prepared.run_batch(&columns)?;
    let batched = start.elapsed().as_secs_f64() / f64::from(work.repeats.max(1));
    let batch_sum: f64 = answers.numbers(&work.goal).unwrap_or_default().iter().sum();
    Ok(serde_json::json!({
        "value": value, "first": first, "again": again, "sum": sum, "allocations": allocations.count_total,
        "batched": batched, "batch_sum": batch_sum,
    }))
}

fn main() -> Result<(), Box<dyn Error>> {
    let Some(path) = std::env::args().skip(1).find(|argument| !argument.starts_with('-')) else {
        println!("benches/run runs this, beside the peers");
        return Ok(());
    };
    for work in serde_json::from_slice::<Vec<Work>>(&std::fs::read(path)?)? {
        println!("{}", measure(&work)?);
    }
    Ok(())
}
