//! Derivatives of what can only be run: central differences, extrapolated to a step of zero (Ridders, 1982).

use crate::tolerances::EXTRAPOLATED;

const MAX_STEPS: usize = 10;
/// What is left of a step after one that had values, and after one that had none.
const SHRINKING: [f64; 2] = [0.5, 0.125];

/// A derivative, and about how far it is off.
#[derive(Clone, Copy)]
pub(super) struct Estimated {
    pub value: f64,
    pub error: f64,
}

/// The derivatives at 0 of several values, each of which may be off by its `noise`.
pub(super) fn extrapolate<E>(
    mut step: f64,
    noise: &[f64],
    mut run: impl FnMut(f64) -> Result<Option<Vec<f64>>, E>,
) -> Result<Vec<Estimated>, E> {
    let mut best = vec![Estimated { value: f64::NAN, error: f64::INFINITY }; noise.len()];
    let mut tableau: Vec<Vec<f64>> = Vec::new();
    for _ in 0..MAX_STEPS {
        let Some((above, below)) = run(step)?.zip(run(-step)?) else {
            tableau.clear();
            step *= SHRINKING[1];
            continue;
        };
        let mut row = vec![above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * step)).collect()];
        for (order, coarse) in (1..).zip(&tableau) {
            let (fine, weight): (&Vec<f64>, _) = (&row[row.len() - 1], SHRINKING[0].powi(-2 * order));
            let mut better = Vec::with_capacity(noise.len());
            for ((&fine, &coarse), best) in fine.iter().zip(coarse).zip(&mut best) {
                let value = fine + (fine - coarse) / (weight - 1.0);
                let error = (value - coarse).abs();
                if error < best.error {
                    *best = Estimated { value, error };
                }
                better.push(value);
            }
            row.push(better);
        }
        let is_done = |((best, noise), first): ((&Estimated, &f64), &f64)| {
            first.is_nan() || best.error <= EXTRAPOLATED * best.value.abs() + noise / step
        };
        if best.iter().zip(noise).zip(&row[0]).all(is_done) {
            break;
        }
        (tableau, step) = (row, step * SHRINKING[0]);
    }
    Ok(best)
}
