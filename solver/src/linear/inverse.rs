//! Upper bounds on `|R| v`, where `R` is the inverse that some factors stand for.
//!
//! | method | for | is |
//! | --- | --- | --- |
//! | `R` itself | dense matrices, and others of up to 1,000 rows | a proof, and sharp |
//! | the comparison matrices of `L` and `U` | sparse LU, at the cost of one solution | a proof; sharp for M-matrices |
//! | random right sides (Kenney and Laub, 1994) | all others | an estimate with a wide margin |

use expr::chain;

use super::{Elimination, Lu, Pattern, Stochastic, max_norm};
use crate::random::Random;
use crate::tolerances::{ESTIMATE_MARGIN, PERTURBATION};

/// Up to this many unknowns, the inverse of a sparse matrix is formed at once.
const SMALL: usize = 64;
/// Up to this many, it is formed if comparison fails. That takes as many solutions, and their square in memory.
const MAX_EXPLICIT: usize = 1000;
const PROBES: usize = 4;

/// A matrix, factored one way or the other.
#[derive(Debug, Default)]
pub(crate) struct Factors {
    pub elimination: Elimination<Stochastic>,
    /// When these are there, the matrix is square and was not eliminated.
    pub square: Option<Lu>,
    buffer: Vec<f64>,
}

impl Factors {
    /// The change of the columns that are not free which changes the rows that are not spare by `right`. False if
    /// that is not finite.
    pub fn solve(&mut self, right: &[f64], change: &mut [f64]) -> bool {
        if let Some(lu) = &mut self.square {
            change.copy_from_slice(right);
            return lu.solve(change);
        }
        self.buffer.clear();
        self.buffer.extend(right);
        self.elimination.solve(&mut self.buffer, change);
        change.iter().all(|value| value.is_finite())
    }

    /// The cheap method for the matrix that was factored, if it has one.
    pub fn quick_bound(&self, width: usize) -> Option<InverseBound> {
        (width > SMALL && self.square.as_ref().is_some_and(Lu::is_sparse)).then_some(InverseBound::Compared)
    }

    /// The method that has the last word.
    pub fn sharp_bound(&mut self, pattern: &Pattern, values: &[f64], width: usize) -> Option<InverseBound> {
        let height = if self.square.is_some() { width } else { self.elimination.rows.len() };
        if width <= SMALL || width.max(height) <= MAX_EXPLICIT || self.square.as_ref().is_some_and(|lu| !lu.is_sparse())
        {
            return Explicit::new(self, pattern, values, (height, width)).map(InverseBound::Explicit);
        }
        Some(InverseBound::Estimated)
    }
}

pub(crate) enum InverseBound {
    Explicit(Explicit),
    Compared,
    Estimated,
}

impl InverseBound {
    /// A bound on `|R b|` for every `b` within `widths` of `middles`.
    pub fn solution(&self, factors: &mut Factors, middles: &[f64], widths: &[f64], width: usize) -> Option<Vec<f64>> {
        let mut step = vec![0.0; width];
        let rounding = match self {
            Self::Explicit(explicit) => {
                multiply_add(&explicit.inverse, middles, |entry| entry, &mut step);
                explicit.rounding
            }
            _ => factors.solve(middles, &mut step).then_some(PERTURBATION)?,
        };
        step.iter_mut().for_each(|part| *part = part.abs());
        let sizes = middles.iter().zip(widths).map(|(middle, width)| width + rounding * middle.abs());
        let mut bound = self.magnify(factors, sizes.collect(), &step)?;
        bound.iter_mut().zip(step).for_each(|(bound, step)| *bound += step);
        Some(bound)
    }

    /// A bound on `|I - R B| radii` for every `B` that differs from the factored matrix by at most `spreads` on them.
    pub fn defect(
        &self,
        factors: &mut Factors,
        pattern: &Pattern,
        values: &[f64],
        mut spreads: Vec<f64>,
        radii: &[f64],
    ) -> Option<Vec<f64>> {
        let rounding = if let Self::Explicit(explicit) = self { explicit.rounding } else { PERTURBATION };
        for (row, spread) in spreads.iter_mut().enumerate() {
            *spread +=
                rounding * pattern.span(row).map(|at| values[at].abs() * radii[pattern.columns[at]]).sum::<f64>();
        }
        let mut bound = self.magnify(factors, spreads, radii)?;
        if let Self::Explicit(explicit) = self {
            multiply_add(&explicit.defect, radii, f64::abs, &mut bound);
        }
        Some(bound)
    }

    /// `|R| sizes`. Comparison adds what the rounding of the factors does to a vector of size `reach`.
    fn magnify(&self, factors: &mut Factors, sizes: Vec<f64>, reach: &[f64]) -> Option<Vec<f64>> {
        let mut bound = vec![0.0; reach.len()];
        match self {
            Self::Explicit(explicit) => multiply_add(&explicit.inverse, &sizes, f64::abs, &mut bound),
            Self::Compared => factors.square.as_ref()?.compare(sizes, reach, &mut bound),
            Self::Estimated => {
                let (random, mut probe, mut image) = (&mut Random::default(), sizes.clone(), bound.clone());
                // The first has one sign throughout, as has the worst right side of many a discretized field.
                for _ in 0..PROBES {
                    factors.solve(&probe, &mut image).then_some(())?;
                    bound.iter_mut().zip(&image).for_each(|(sum, part)| *sum += ESTIMATE_MARGIN * part.abs());
                    probe.iter_mut().zip(&sizes).for_each(|(part, size)| *part = size * random.about_one());
                }
            }
        }
        max_norm(&bound).is_finite().then_some(bound)
    }
}

/// `R` and `I - R A`, by columns. The rows of free columns are zero in both.
pub(crate) struct Explicit {
    inverse: Vec<f64>,
    defect: Vec<f64>,
    /// Of a product with `R`, as a part of its terms.
    rounding: f64,
}

impl Explicit {
    fn new(factors: &mut Factors, pattern: &Pattern, values: &[f64], (height, width): (usize, usize)) -> Option<Self> {
        let (mut inverse, mut defect) = (vec![0.0; width * height], vec![0.0; width * width]);
        let mut unit = vec![0.0; height];
        (0..width).for_each(|column| defect[column * (width + 1)] = 1.0);
        if factors.square.is_none() {
            factors.elimination.free.iter().for_each(|column| defect[column * (width + 1)] = 0.0);
        }
        for (row, image) in inverse.chunks_mut(width.max(1)).enumerate() {
            unit[row] = 1.0;
            factors.solve(&unit, image).then_some(())?;
            unit[row] = 0.0;
            for at in pattern.span(row) {
                let column = &mut defect[pattern.columns[at] * width..][..width];
                column.iter_mut().zip(&*image).for_each(|(entry, part)| *entry -= part * values[at]);
            }
        }
        Some(Self { inverse, defect, rounding: (height + 2) as f64 * f64::EPSILON / 2.0 })
    }
}

/// Adds to `sum` a matrix, given by columns and with `map` applied to its entries, times `vector`.
fn multiply_add(matrix: &[f64], vector: &[f64], map: impl Fn(f64) -> f64, sum: &mut [f64]) {
    for (column, &factor) in matrix.chunks(sum.len().max(1)).zip(vector) {
        sum.iter_mut().zip(column).for_each(|(sum, &entry)| *sum += chain(map(entry), factor));
    }
}
