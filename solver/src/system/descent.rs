//! The ways from one start to a root.

use super::iterate::Independent;
use super::model::Evaluator;
use super::part::Part;
use super::rank::{LARGE, Rank, RankQuery};
use super::reformulate::Logarithmic;
use super::sequence::Sequence;
use super::snap::snap;
use super::verify::polish;
use crate::Bounds;
use crate::linear::max_norm;
use crate::nonlinear::{LeastSquares, Problem, Square, Termination, homotopy, newton};
use crate::tolerances::NEARLY_SOLVED;

/// The largest system for which a homotopy is followed.
const MAX_HOMOTOPY: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Descent {
    Newton,
    /// Newton's method on the independent rows of a large system, whose steps are much cheaper than damped ones.
    Independent,
    /// On the equations that are repelled from the boundary of a constraint.
    Repelled,
    /// Newton's method on the torn unknowns, with the others following by their formulas.
    Torn,
    /// Least squares on those.
    TornLeastSquares,
    /// On the logarithms of both the unknowns and the sums of terms.
    Balanced,
    /// On the logarithms of the unknowns.
    Logarithmic,
    LeastSquares,
    /// The way to a solution may lead outside the bounds.
    Unbounded,
    /// In this direction.
    Homotopy(f64),
}

/// What the descents know besides the equations.
#[derive(Clone, Copy)]
pub(super) struct Terrain<'t> {
    /// No step leaves these.
    pub bounds: &'t [Bounds],
    /// The solutions that are sought lie within these.
    pub ranges: &'t [Bounds],
    pub sequence: Option<&'t Sequence>,
    pub repelled: Option<&'t Part>,
}

impl Descent {
    /// Where it ends, unless it does not apply.
    pub fn run(self, model: &mut Evaluator, rank: &mut Rank, terrain: Terrain, start: &[f64]) -> Option<Vec<f64>> {
        let (part, Terrain { bounds, ranges, .. }, mut point) = (model.part, terrain, start.to_vec());
        let (x, is_square, query) = (&mut point[..], part.height == part.width(), RankQuery::loose(model, 0.0));
        let has_logarithms = || part.height >= start.len() && ranges.iter().any(|range| range.low >= 0.0);
        match self {
            Self::Newton if is_square => model.equations(bounds).newton(x),
            Self::Independent if (LARGE..=part.height).contains(&x.len()) => {
                (!is_square || (rank.find(model, x, query) && !rank.free().is_empty())).then_some(())?;
                newton::damped(&mut model.equations(bounds), &mut Independent(rank, query), x);
            }
            Self::Repelled => {
                model.with(terrain.repelled?, model.start, |model| approach(&mut model.equations(bounds), x));
                finish(model, rank, bounds, x);
            }
            Self::Torn if is_square => {
                model.equations(bounds).following(terrain.sequence.filter(|own| own.has_formulas())?).newton(x);
            }
            Self::TornLeastSquares => {
                let sequence = terrain.sequence.filter(|own| own.has_formulas())?;
                model.equations(bounds).following(sequence).least_squares(x, None);
            }
            Self::Balanced if has_logarithms() => {
                model.with(part.balanced(), model.start, |model| {
                    let is_defined = model.residuals(x, &mut vec![0.0; part.height]);
                    is_defined.then(|| Logarithmic::run(model.equations(&[]), [bounds, ranges], x, approach))
                })?;
                finish(model, rank, bounds, x);
            }
            Self::Logarithmic if has_logarithms() => {
                Logarithmic::run(model.equations(&[]), [bounds, ranges], x, approach);
                finish(model, rank, bounds, x);
            }
            Self::LeastSquares => descend(model, rank, bounds, x),
            Self::Unbounded if bounds.iter().any(|&bounds| bounds != Bounds::ALL) => match is_square {
                true => model.equations(&[]).newton(x),
                false => descend(model, rank, &[], x),
            },
            Self::Homotopy(direction) if is_square && x.len() <= MAX_HOMOTOPY && !part.is_slow => {
                x.copy_from_slice(&homotopy::follow(&mut model.equations(&[]), start, direction).ok()?);
                model.equations(&[]).newton(x);
            }
            _ => return None,
        }
        Some(point)
    }
}

/// Newton's method where that converges, and else least squares.
fn approach(problem: &mut impl Problem, x: &mut [f64]) {
    if problem.height() == x.len() {
        let mut point = x.to_vec();
        if newton::damped(problem, &mut Square::new(problem), &mut point) == Termination::Converged {
            return x.copy_from_slice(&point);
        }
    }
    LeastSquares { scales: problem.scales(x), ..LeastSquares::new(x) }.minimize(problem, x);
}

/// From near a root of another form of the equations to that of the equations themselves.
fn finish(model: &mut Evaluator, rank: &mut Rank, bounds: &[Bounds], x: &mut [f64]) {
    if model.part.height == x.len() { model.equations(bounds).newton(x) } else { descend(model, rank, bounds, x) }
}

/// Least squares, and then Newton's method for what is too ill-conditioned or too tiny for those.
fn descend(model: &mut Evaluator, rank: &mut Rank, bounds: &[Bounds], x: &mut [f64]) {
    model.descend_without_singletons(x, bounds);
    let left = model.equations(bounds).least_squares(x, None);
    let (mut point, error) = (x.to_vec(), model.error(x));
    if model.tolerates(error) {
        return;
    } else if model.part.height == x.len() {
        model.equations(bounds).newton(&mut point);
    } else if left < NEARLY_SOLVED {
        polish(model, rank, &mut point, f64::MAX, RankQuery::loose(model, 0.0));
    }
    if snap(model, &mut point, max_norm(&*x)) < error {
        x.copy_from_slice(&point);
    }
}
