//! Units in which the coefficients of a linear program, and its smaller constants, are about one.

use crate::linear::{Extended, Scalar, SparseMatrix};
use crate::optimize::simplex::Range;

const PASSES: usize = 12;

/// A power of two for each variable: geometric scaling of rows and columns, after which the largest entry of each row is one.
pub(super) fn units(rows: &SparseMatrix<Extended>, ranges: &[Range<Extended>]) -> Vec<f64> {
    let unknowns = ranges.len() - rows.height();
    let of_unknowns = |row: usize| rows.row(row).filter(move |&(at, _)| at < unknowns);
    let entries: Vec<Vec<(usize, f64)>> =
        (0..rows.height()).map(|row| of_unknowns(row).map(|(at, entry)| (at, entry.size().log2())).collect()).collect();
    let mut logs = vec![0.0; unknowns];
    for _ in 0..PASSES {
        let mut sums = vec![(0.0, 0.0); unknowns];
        for row in &entries {
            let level = row.iter().map(|&(at, log)| log + logs[at]).sum::<f64>() / row.len() as f64;
            row.iter().for_each(|&(at, log)| sums[at] = (sums[at].0 + level - log, sums[at].1 + 1.0));
        }
        logs = sums.iter().map(|&(sum, count)| sum / f64::max(count, 1.0)).collect();
    }
    for row in &entries {
        logs.push(row.iter().map(|&(at, log)| log + logs[at]).fold(f64::NEG_INFINITY, f64::max));
    }
    let ends =
        ranges.iter().zip(&logs).flat_map(|(range, log)| [range.low, range.high].map(|end| end.size().log2() - log));
    let mut levels: Vec<f64> = ends.filter(|level| level.is_finite()).collect();
    levels.sort_by(f64::total_cmp);
    let shift = levels.get(levels.len() / 4).copied().unwrap_or(0.0);
    logs.iter().map(|log| (log + shift).round().clamp(-400.0, 400.0).exp2()).collect()
}
