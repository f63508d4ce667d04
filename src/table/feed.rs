//! The rows to be answered: those of the file, crossed with the points of the sweeps, and cut to a shard.

use super::Job;
use crate::Error;
use tables::{Batch, Reader, Row, numeral};

/// Hands over batches until `send` says to stop. `first` has been read from the input already.
pub(super) fn feed(
    job: &Job,
    mut input: Option<Reader>,
    first: Batch,
    send: &mut dyn FnMut(Batch) -> bool,
) -> Result<(), Error> {
    let (sweeps, (shard, shards)) = (&job.request.sweeps, job.request.shard);
    let (mut rows, mut batch, mut count, mut digits) = (first, Batch::default(), 0u64, Vec::new());
    if input.is_none() {
        rows.end_row(0);
    }
    while !rows.is_empty() {
        if sweeps.is_empty() && shards == 1 {
            if !send(rows) {
                return Ok(());
            }
        } else {
            for (row, point) in rows.rows().flat_map(|row: Row| (0..job.points).map(move |point| (row, point))) {
                count += 1;
                if (count - 1) % shards != shard {
                    continue;
                }
                (0..job.from_file).for_each(|at| batch.push_cell(row.cell(at)));
                let mut stride = job.points;
                for sweep in sweeps {
                    stride /= sweep.count();
                    digits.clear();
                    numeral::write(sweep.value(point / stride % sweep.count()), &mut digits);
                    batch.push_cell(&digits);
                }
                (job.from_file..row.length).for_each(|at| batch.push_cell(row.cell(at)));
                batch.end_row(if input.is_some() { row.line } else { count });
                if batch.is_full() && !send(std::mem::take(&mut batch)) {
                    return Ok(());
                }
            }
        }
        rows = input.as_mut().map(Reader::read).transpose()?.unwrap_or_default();
    }
    send(batch);
    Ok(())
}
