//! Uncertainty from samples: the Monte Carlo method of JCGM 101:2008.

use crate::batch::WORKER_STACK;
use crate::printed::Printed;
use crate::{Error, Model, Query, Status, Value};
use runtime::{Machine, Propagation, Spread};

/// Each batch has a seed of its own, so the samples do not depend on how many threads draw them.
const BATCH: usize = 256;
/// With fewer, an interval of 95% would leave out no sample.
const FEWEST_SAMPLES: usize = 40;
/// A standard deviation is a quarter of a normal interval. One of more than this part rests on a few far samples.
const HEAVY_TAILS: f64 = 1.0;

/// Gives the estimates the spread of `count` samples in place of their uncertainty to first order. Returns how many
/// had an answer, and notes.
pub(crate) fn sample(
    query: &Query,
    givens: &[Value],
    (count, seed): (usize, u64),
    propagation: &mut Propagation,
) -> Result<(usize, Vec<String>), Error> {
    spread(query.model(), count, propagation, || draw(query, givens, (count, seed), (0, 1)))
}

/// The same for the samples that `draw` comes up with.
pub(crate) fn spread(
    model: &Model,
    count: usize,
    propagation: &mut Propagation,
    draw: impl FnOnce() -> Result<Vec<Vec<f64>>, Error>,
) -> Result<(usize, Vec<String>), Error> {
    let width = propagation.estimates.len();
    if count < FEWEST_SAMPLES {
        return Err(Error::plain(Status::Error, format!("it takes {FEWEST_SAMPLES} samples or more to show a spread")));
    }
    let most = model.engine.settings.length;
    if count.saturating_mul(width.max(1)) > most {
        return Err(model.error(&runtime::Fault::limit("the count of numbers in all samples", most, "--max-length")));
    }
    let rows = draw()?;
    let (answered, mut notes) = (rows.iter().map(Vec::len).sum::<usize>() / width.max(1), Vec::new());
    if answered < FEWEST_SAMPLES {
        return Err(Error::plain(Status::Failed, format!("only {answered} of {count} samples have an answer")));
    }
    if answered < count {
        let (failed, share) = (count - answered, 100.0 * (count - answered) as f64 / count as f64);
        let decimals = (1.0 - share.log10().floor()).max(0.0) as usize;
        notes.push(format!("{failed} of {count} samples ({share:.decimals$}%) have no answer, and are left out"));
    }
    let mut heavy = Vec::new();
    for (at, estimate) in propagation.estimates.iter_mut().enumerate() {
        let column = rows.iter().flat_map(|rows| rows.iter().skip(at).step_by(width));
        let mut values: Vec<f64> = column.copied().filter(|value| !value.is_nan()).collect();
        values.sort_unstable_by(f64::total_cmp);
        let (Some(&middle), size) = (values.get(values.len() / 2), values.len() as f64) else { continue };
        let mean = middle + values.iter().map(|value| (value - middle) / size).sum::<f64>();
        let interval = [0.025, 0.975].map(|share| values[(share * (size - 1.0)).round() as usize]);
        estimate.uncertainty = values.iter().fold(0.0, |sum: f64, value| sum.hypot(value - mean)) / (size - 1.0).sqrt();
        estimate.spread = Some(Spread { mean, interval });
        if interval[0] < interval[1] && estimate.uncertainty > HEAVY_TAILS * (interval[1] - interval[0]) {
            heavy.push(format!("`{}`", estimate.name));
        }
    }
    if !heavy.is_empty() {
        let names = runtime::list(heavy);
        notes.push(format!("a few far samples decide the mean and the uncertainty of {names}; go by the interval"));
    }
    propagation.doubt = None;
    Ok((answered, notes))
}

/// One of so many parts of the batches of samples, in an order that does not matter.
pub(crate) fn draw(
    query: &Query,
    givens: &[Value],
    (count, seed): (usize, u64),
    (part, parts): (usize, usize),
) -> Result<Vec<Vec<f64>>, Error> {
    let batches = (part..count.div_ceil(BATCH)).step_by(parts.max(1));
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(batches.len());
    let share = |first: usize| {
        let machine = Machine::new(query.model().engine.clone(), Box::new(Printed::default()));
        let own = batches.clone().skip(first).step_by(threads);
        let own = own.map(|at| (seed.rotate_left(32) ^ at as u64, BATCH.min(count - at * BATCH)));
        query.runner_with(machine)?.sample(givens, own)
    };
    std::thread::scope(|scope| {
        let start =
            |first| std::thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(scope, move || share(first));
        let mut rows = Vec::new();
        for thread in (0..threads).map(start).collect::<Result<Vec<_>, _>>()? {
            rows.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(rows)
    })
}
