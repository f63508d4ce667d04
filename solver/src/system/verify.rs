//! From a point at which the rows hold within the tolerance to one that can be vouched for.
//!
//! Holding is not enough: an ill-conditioned system holds far from its solution, and any two rows agree where their
//! common terms are huge.

use std::ops::ControlFlow::{Break, Continue};

use super::enclose::{Encloser, Region};
use super::generic;
use super::isolation::{Isolation, isolate};
use super::iterate::Independent;
use super::model::Evaluator;
use super::rank::{Rank, RankQuery};
use super::snap::{drop_faint, drop_noise, snap};
use crate::linear::max_norm;
use crate::nonlinear::{Termination, newton};
use crate::tolerances::{CLEAR_OF_ZERO, FADED, FAR_BEYOND, FAR_LESS, INEXACT, NEARBY, PLACED, PRECISE, STAGNATION};
use crate::{Node, Unary};

const MAX_ROUNDS: usize = 32;
/// How many spare rows are asked to explain their residuals.
const MAX_EXPLAINED: usize = 8;

/// What speaks for a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Evidence {
    /// Krawczyk's test.
    Isolated,
    /// The Jacobian is regular, but the test does not apply: at a switch, a hole or the end of a domain.
    Edge,
    /// The Jacobian is singular: the root is multiple, or one of a family.
    Singular,
    /// It may be singular at the root, which the rows place only roughly.
    NearlySingular,
}

/// A point that was verified.
pub(super) struct Site {
    pub evidence: Evidence,
    pub error: f64,
    /// How far each unknown may be from the root, with the free ones held.
    pub radii: Vec<f64>,
    /// How large a change of each unknown is a large one.
    pub scales: Vec<f64>,
    /// How the rank was asked for.
    pub query: RankQuery,
}

/// Improves `x`, which has this `error`, by Newton's method on the independent rows. Returns the new error.
pub(super) fn polish(model: &mut Evaluator, rank: &mut Rank, x: &mut [f64], mut error: f64, query: RankQuery) -> f64 {
    let is_polished = |error: f64| error <= PRECISE / 4.0;
    if is_polished(error) {
        return error;
    }
    let (mut setbacks, mut least, factors) = (0, f64::INFINITY, &mut Independent(rank, query));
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
pub(super) fn verify(model: &mut Evaluator, rank: &mut Rank, x: &mut [f64], mut error: f64) -> Option<Site> {
    let tight = RankQuery::tight(model);
    let is_square = model.part.height == x.len();
    let proof = (is_square && error <= INEXACT && rank.factor(model, x)).then(|| prove(model, rank, x)).flatten();
    let is_firm = proof.as_ref().is_some_and(|proof| proof.is_firm(model));
    let roughness = if is_firm { 0.0 } else { generic::roughness(model, rank, x) };
    if let Some(proof) = proof.filter(|_| roughness == 0.0) {
        return Some(isolated(model, rank, x, error, proof));
    }

    let query = RankQuery::loose(model, roughness);
    error = polish(model, rank, x, error, query);
    if roughness == 0.0 && model.part.height >= x.len() {
        let mut point = x.to_vec();
        let new_error = polish(model, rank, &mut point, error, tight);
        if let Some(proof) = rank.find(model, &point, tight).then(|| prove(model, rank, &point)).flatten() {
            x.copy_from_slice(&point);
            return Some(isolated(model, rank, x, new_error, proof));
        }
        // A family would collapse instead.
        if new_error < FAR_LESS * error
            && x.iter().zip(&point).all(|(old, new)| (new - old).abs() <= NEARBY * old.abs())
        {
            x.copy_from_slice(&point);
        }
    }
    // An iteration nears a multiple root at zero until its terms underflow.
    error = drop_faint(model, x, &[]);
    rank.find(model, x, query).then_some(())?;
    let (found, scales) = (isolate(model, rank, x)?, rank.scales(model, x));
    let is_placed = found.radii.iter().zip(&scales).all(|(radius, scale)| *radius <= PLACED * scale);
    let evidence = match rank.free().is_empty() {
        true if found.is_proved => return Some(isolated(model, rank, x, error, found)),
        false => is_placed.then_some(Evidence::Singular)?,
        true if is_placed && !found.is_smooth => Evidence::Edge,
        true => {
            let radii: Vec<f64> = found.radii.iter().zip(&scales).map(|(a, scale)| a.min(PLACED * scale)).collect();
            rank.find_within(model, Region { centre: x, radii: &radii }, query).then_some(())?;
            (!rank.free().is_empty()).then_some(Evidence::NearlySingular)?
        }
    };
    let is_credible = rank.free().is_empty() || rank.spare().is_empty() || is_explained(model, rank, x);
    (is_credible && has_digits(model, rank, x)).then_some(Site { evidence, error, radii: found.radii, scales, query })
}

fn prove(model: &mut Evaluator, rank: &mut Rank, x: &[f64]) -> Option<Isolation> {
    rank.free().is_empty().then(|| isolate(model, rank, x))?.filter(|found| found.is_proved)
}

fn isolated(model: &mut Evaluator, rank: &Rank, x: &mut [f64], error: f64, proof: Isolation) -> Site {
    let (mut radii, scales) = (proof.radii, rank.scales(model, x));
    let error = drop_noise(model, x, &mut radii, error);
    Site { evidence: Evidence::Isolated, error, radii, scales, query: RankQuery::tight(model) }
}

/// Whether the rows say something here: none is mostly rounding, as beside a 0/0, or about to underflow.
pub(super) fn has_digits(model: &mut Evaluator, rank: &Rank, x: &[f64]) -> bool {
    let (pattern, at, encloser) = (&model.part.pattern, &rank.linearization, &mut Encloser::default());
    let is_sharp = (0..model.part.height).all(|row| {
        encloser.residual(model, row, Region { centre: x, radii: &[] }, at);
        !(encloser.has_lost_divisor || max_norm(&at.jacobian[pattern.span(row)]) <= FADED && underflows(model, row, x))
    });
    // An unknown that is about to underflow has too few digits to carry a term that is not.
    let mut entries = pattern.columns.iter().zip(&at.jacobian);
    is_sharp
        && !entries.any(|(&column, derivative)| x[column].abs() < 1e-300 && (derivative * x[column]).abs() > 1e-250)
}

/// Whether the spare rows hold for a reason other than that the free unknowns are extreme: what is left of them is
/// no more than rounding the known values and the literals would leave.
fn is_explained(model: &mut Evaluator, rank: &Rank, x: &[f64]) -> bool {
    let guesses = (0..x.len()).filter_map(|unknown| model.guess(unknown));
    let data = max_norm(guesses.chain([1.0, model.largest_datum()]));
    let is_far = max_norm(x.iter().copied()) > FAR_BEYOND * data * data;
    let mut spare: Vec<(usize, f64)> = rank.spare().iter().map(|&row| (row, model.row_error(row, x))).collect();
    spare.sort_by(|a, b| b.1.total_cmp(&a.1));
    let encloser = &mut Encloser::rough(model.roughness());
    !is_far
        && spare.into_iter().take(MAX_EXPLAINED).all(|(row, _)| {
            let (mut gap, mut allowance) = (0.0, 0.0);
            for (row, multiple) in rank.elimination().circuit(row) {
                if underflows(model, row, x) {
                    return false;
                }
                let range = encloser.residual(model, row, Region { centre: x, radii: &[] }, &rank.linearization);
                gap += multiple * rank.linearization.residuals[row];
                allowance += multiple.abs() * ((range.high - range.low) / 2.0 + PRECISE * model.size(row, x));
            }
            gap.abs() <= CLEAR_OF_ZERO * allowance
        })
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
