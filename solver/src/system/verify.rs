//! From a point at which the rows hold within the tolerance to one that can be vouched for.
//!
//! Holding is not enough: an ill-conditioned system holds far from its solution, and any two rows agree where their
//! common terms are huge.

use std::ops::ControlFlow::{Break, Continue};

use super::iterate::Independent;
use super::model::{Evaluator, disturb};
use super::rank::{Rank, RankQuery};
use super::snap::snap;
use crate::linear::max_norm;
use crate::nonlinear::{Termination, newton};
use crate::random::Random;
use crate::tolerances::{LEAST_SIZE, PRECISE, STAGNATION};
use crate::{Node, Unary};

const MAX_ROUNDS: usize = 32;
/// How many spare rows are asked to explain their residuals.
const MAX_EXPLAINED: usize = 8;

/// The share of a point's error at which another point is clearly the better one.
pub(super) const FAR_LESS: f64 = 1e-2;

/// Below this a term is about to underflow.
const FADED: f64 = 1e10 * LEAST_SIZE;

/// A point that was verified.
pub(super) struct Verified {
    pub error: f64,
    /// How large a change of each unknown is a large one.
    pub scales: Vec<f64>,
}

/// Whether `point` can be taken for a better form of `x`, and not for another solution.
pub(super) fn is_near(x: &[f64], point: &[f64]) -> bool {
    x.iter().zip(point).all(|(old, new)| (new - old).abs() <= 0.3 * old.abs())
}

/// Improves `x`, which has this `error`, by Newton's method on the independent rows. Returns the new error.
pub(super) fn polish(
    model: &mut Evaluator,
    rank: &mut Rank,
    x: &mut [f64],
    mut error: f64,
    question: RankQuery,
) -> f64 {
    let is_polished = |error: f64| error <= PRECISE / 4.0;
    if is_polished(error) {
        return error;
    }
    let (mut setbacks, mut least, factors) = (0, f64::INFINITY, &mut Independent(rank, question));
    newton::undamped(&mut model.equations(&[]), factors, &mut x.to_vec(), MAX_ROUNDS, |rows, point, step| {
        let (new_error, left) = (snap(rows.model, point, 0.0), newton::unsettled(point, step));
        let is_settling = !rows.model.tolerates(error) && left < 0.1 * least;
        setbacks += usize::from(new_error > STAGNATION * error && !is_settling);
        least = least.min(left);
        if new_error < error {
            x.copy_from_slice(point);
            error = new_error;
        }
        match setbacks > usize::from(error > PRECISE) {
            _ if is_polished(error) => Break(Termination::Converged),
            true => Break(Termination::Stalled),
            false => Continue(()),
        }
    });
    error
}

/// Takes `x`, which has this `error`, to full precision, and leaves its rank in `rank`. `None` if it cannot be
/// vouched for.
pub(super) fn verify(model: &mut Evaluator, rank: &mut Rank, x: &mut [f64], error: f64) -> Option<Verified> {
    let (rough, mut change) = (RankQuery::rough(model), vec![0.0; x.len()]);
    let mut error = polish(model, rank, x, error, rough);
    rank.find(model, x, rough).then_some(())?;
    if error > PRECISE && !rank.free().is_empty() {
        // The rows may be only ill-conditioned, with an exact solution nearby. A family would collapse instead.
        let mut point = x.to_vec();
        let new_error = polish(model, rank, &mut point, error, RankQuery { roughness: 0.0, ..rough });
        if new_error < FAR_LESS * error && is_near(x, &point) {
            x.copy_from_slice(&point);
            error = new_error;
        }
        rank.find(model, x, rough).then_some(())?;
    }
    let scales = rank.scales(model, x);
    // What is left of the residuals, or their rounding, must not matter to the unknowns.
    let random = &mut Random::default();
    let linearization = &rank.linearization;
    let doubt = |(residual, size): (&f64, &f64)| 0.1 * residual + f64::EPSILON * size * random.about_one();
    let residuals: Vec<f64> = linearization.residuals.iter().zip(&linearization.sizes).map(doubt).collect();
    rank.solve(&residuals, &mut change).then_some(())?;
    let is_placed = max_norm(change.iter().zip(&scales).map(|(change, scale)| change / scale)) <= 1e-3;
    let is_credible = rank.free().is_empty() || rank.spare().is_empty() || is_explained(model, rank, x);
    let pattern = &model.part.pattern;
    let is_faded = |&row: &usize| max_norm(rank.linearization.jacobian[pattern.span(row)].iter().copied()) <= FADED;
    let has_faded = (0..model.part.height).filter(is_faded).any(|row| underflows(model, row, x));
    // An unknown that is about to underflow has too few digits to carry a term that is not.
    let mut entries = pattern.columns.iter().zip(&rank.linearization.jacobian);
    let leans =
        entries.any(|(&column, derivative)| x[column].abs() < 1e-300 && (derivative * x[column]).abs() > 1e-250);
    (is_placed && is_credible && !has_faded && !leans).then_some(Verified { error, scales })
}

/// Whether the spare rows hold for a reason other than that the free unknowns are extreme.
fn is_explained(model: &mut Evaluator, rank: &Rank, x: &[f64]) -> bool {
    let guesses = (0..x.len()).filter_map(|unknown| model.guess(unknown));
    let data = max_norm(guesses.chain([1.0, model.largest_datum()]));
    let is_far = max_norm(x.iter().copied()) > 1e6 * data * data;
    let mut spare: Vec<(usize, f64)> = rank.spare().iter().map(|&row| (row, model.row_error(row, x))).collect();
    spare.sort_by(|a, b| b.1.total_cmp(&a.1));
    !is_far
        && spare.into_iter().take(MAX_EXPLAINED).all(|(row, _)| {
            let (mut gap, mut allowance) = (0.0, 0.0);
            for (row, multiple) in rank.elimination.circuit(row) {
                if underflows(model, row, x) {
                    return false;
                }
                gap += multiple * rank.linearization.residuals[row];
                allowance += multiple.abs() * (8.0 * leeway(model, row, x) + 8.0 * PRECISE * model.size(row, x));
            }
            gap.abs() <= allowance
        })
}

/// How far a row moves when its known values and its literals are rounded.
fn leeway(model: &mut Evaluator, row: usize, x: &[f64]) -> f64 {
    let (roughness, residual, random) = (model.roughness(), model.residual(row, x), &mut Random::default());
    let Some((equation, ids)) = model.part.equation(row) else { return roughness * model.size(row, x) };
    let shifts = [(); 3].map(|()| {
        model.load(ids, x);
        for (value, _) in model.operands.iter_mut().zip(ids).filter(|(_, id)| id.index() >= x.len()) {
            *value = disturb(*value, roughness, random);
        }
        let [left, right] = [equation.lhs(), equation.rhs()].map(|side| model.disturbed(side, roughness, 0.0, random));
        (left - right - residual).abs()
    });
    shifts.into_iter().fold(0.0, f64::max)
}

/// Whether a row says nothing any more because an exponential or a hyperbolic tangent in it has run out of digits.
fn underflows(model: &mut Evaluator, row: usize, x: &[f64]) -> bool {
    let Some((equation, ids)) = model.part.equation(row) else { return false };
    model.load(ids, x);
    [equation.lhs(), equation.rhs()].into_iter().any(|side| {
        side.evaluate(&model.operands, model.scratch);
        side.nodes().iter().zip(&model.scratch.values).any(|(node, value)| match node {
            Node::Unary(Unary::Exp, _) => *value <= FADED,
            Node::Unary(Unary::Tanh, _) => value.abs() == 1.0,
            _ => false,
        })
    })
}
