//! The proof that a box holds exactly one root: Krawczyk's test, with Rump's inflation.
//!
//! Let `R` be about the inverse of the Jacobian, and `J` all that the Jacobian is on the box `x ± r`. If
//! `|R f(x)| + |I - R J| r < r`, the box has one root and no other, whatever the known values are within their errors.
//! Each unknown has its own radius, so neither units nor the sizes of the values matter.

use expr::{Ball, chain};

use super::batch::Window;
use super::enclose::{Encloser, Region};
use super::model::Evaluator;
use super::rank::Rank;
use crate::linear::{InverseBound, max_norm};
use crate::tolerances::{INFLATION, LEAST_RESIDUAL, REGULAR};

const MAX_INFLATIONS: usize = 6;

/// What is known of the root beside a point. Free unknowns are held, and spare rows left out.
pub(super) struct Isolation {
    /// How far it is: for certain if that is proved, and otherwise to first order.
    pub radii: Vec<f64>,
    pub is_proved: bool,
    /// Whether the rows have bounded derivatives so far around the point.
    pub is_smooth: bool,
    /// The part of the box that Newton's step may miss by. At 1 the Jacobian may be singular.
    contraction: f64,
}

impl Isolation {
    /// Whether it would hold even if the known values had been rounded to the tolerance.
    pub fn is_firm(&self, model: &Evaluator) -> bool {
        self.is_proved && self.contraction * model.roughness() <= REGULAR * f64::EPSILON
    }
}

/// Tests `x`, at which `rank` was found. `None` if a row has no finite enclosure there, as at a pole.
pub(super) fn isolate(model: &mut Evaluator, rank: &mut Rank, x: &[f64]) -> Option<Isolation> {
    let (pattern, height, encloser) = (&model.part.pattern, model.part.height, &mut Encloser::default());
    let (mut middles, mut widths) = (Vec::with_capacity(height), Vec::with_capacity(height));
    let mut window = Window::new(model.part);
    for row in 0..height {
        let residual = window.residual(row, |id| model.ball(id, x, &[])).or_else(|| {
            let range = encloser.residual(model, row, Region { centre: x, radii: &[] }, &rank.linearization);
            let (value, radius) = (range.low.midpoint(range.high), (range.high - range.low) / 2.0);
            range.magnitude().is_finite().then_some(Ball { value, radius })
        })?;
        middles.push(residual.value);
        widths.push(residual.radius + LEAST_RESIDUAL);
    }
    let mut test = |rank: &mut Rank, method: InverseBound| {
        let mut test = Krawczyk { model, rank, encloser, method, x };
        test.first_order(&middles, &widths).map(|radii| test.inflate(radii))
    };
    let quick = rank.factors.quick_bound(x.len()).and_then(|method| test(rank, method));
    if quick.as_ref().is_some_and(|found| found.is_proved) {
        return quick;
    }
    let sharp = rank.factors.sharp_bound(pattern, &rank.linearization.jacobian, x.len());
    sharp.and_then(|method| test(rank, method)).or(quick)
}

struct Krawczyk<'k, 'a, 'p> {
    model: &'k mut Evaluator<'a, 'p>,
    rank: &'k mut Rank,
    encloser: &'k mut Encloser,
    method: InverseBound,
    x: &'k [f64],
}

impl Krawczyk<'_, '_, '_> {
    /// A bound on `|R f(x)|`.
    fn first_order(&mut self, middles: &[f64], widths: &[f64]) -> Option<Vec<f64>> {
        self.method.solution(&mut self.rank.factors, middles, widths, self.x.len())
    }

    fn inflate(&mut self, first: Vec<f64>) -> Isolation {
        let (pattern, x) = (&self.model.part.pattern, self.x);
        let mut is_spare = vec![false; self.model.part.height];
        self.rank.spare().iter().for_each(|&row| is_spare[row] = true);
        let mut found = Isolation { radii: first, is_proved: false, is_smooth: true, contraction: f64::INFINITY };
        let (mut reached, mut deviations, mut outside) = (found.radii.clone(), Vec::new(), usize::MAX);
        for round in 0..MAX_INFLATIONS {
            let widen = |(radius, value): (&f64, &f64)| INFLATION * (radius + f64::EPSILON * value.abs());
            let mut radii: Vec<f64> = reached.iter().zip(x).map(widen).collect();
            self.rank.free().iter().for_each(|&column| radii[column] = 0.0);
            let (region, at) = (Region { centre: x, radii: &radii }, &self.rank.linearization);
            let is_continuous = self.encloser.deviations(self.model, region, at, |row| !is_spare[row], &mut deviations);
            let spread = |row: usize| match is_spare[row] {
                true => 0.0,
                false => pattern.span(row).map(|at| chain(deviations[at], radii[pattern.columns[at]])).sum(),
            };
            let spreads: Vec<f64> = (0..is_spare.len()).map(spread).collect();
            if !(is_continuous && max_norm(&spreads).is_finite()) {
                found.is_smooth = round > 0;
                break;
            }
            let Rank { factors, linearization, .. } = &mut *self.rank;
            let Some(misses) = self.method.defect(factors, pattern, &linearization.jacobian, spreads, &radii) else {
                break;
            };
            reached = found.radii.iter().zip(&misses).map(|(first, miss)| first + miss).collect();
            let count = reached.iter().zip(&radii).filter(|&(new, old)| new >= old && *new != 0.0).count();
            if count == 0 {
                let shares = misses.iter().zip(&radii).filter(|&(miss, _)| *miss != 0.0).map(|(a, b)| a / b);
                return Isolation { contraction: max_norm(shares), radii: reached, is_proved: true, ..found };
            }
            // A wider box helps the unknowns that only follow others, and those become ever fewer.
            if round > 1 && count >= outside {
                break;
            }
            outside = count;
        }
        found
    }
}
