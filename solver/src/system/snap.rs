//! Rounding noise around an exact zero.
//!
//! Sides are compared relative to their terms, so `x = 0` does not hold at 1e-17, nor `x^2 + y^2 = 0` anywhere near.
//! This only proposes a point to the proof, whose enclosure then covers the root wherever it is.

use super::model::Evaluator;
use crate::linear::max_norm;
use crate::nonlinear::Linearization;
use crate::tolerances::{INEXACT, MAY_BE_NOISE};

/// The error that making a zero may leave in a row.
const HARMLESS: f64 = 64.0 * f64::EPSILON;

/// Where rows fail only for the noise in small unknowns, sets those to zero. Returns the error at `x`. `size` is how
/// large the unknowns have been on the way there.
pub(super) fn snap(model: &mut Evaluator, x: &mut [f64], size: f64) -> f64 {
    snap_others(model, x, size, &[])
}

/// Like [`snap`], but leaves the pinned unknowns alone.
pub(super) fn snap_others(model: &mut Evaluator, x: &mut [f64], size: f64, pinned: &[usize]) -> f64 {
    let error = model.error(x);
    if !error.is_finite() || model.tolerates(error) {
        return error;
    }
    let limit = MAY_BE_NOISE * size.max(max_norm(&*x)).max(model.largest_datum());
    let is_small = x.iter().map(|value| value.abs() <= limit).collect();
    if smallest(x) <= limit { attempt(model, x, is_small, pinned, HARMLESS, error) } else { error }
}

/// Of the points of an enclosure, that with the most zeros is the likeliest to be the root itself. Moves `x`, which has
/// this `error`, there as far as the rows allow, widens the `radii` by as much, and returns the new error.
pub(super) fn drop_noise(model: &mut Evaluator, x: &mut [f64], radii: &mut [f64], error: f64) -> f64 {
    let is_noise: Vec<bool> =
        x.iter().zip(&*radii).map(|(value, radius)| *value != 0.0 && value.abs() <= *radius).collect();
    if !is_noise.contains(&true) {
        return error;
    }
    let old = x.to_vec();
    let error = attempt(model, x, is_noise, &[], HARMLESS, error);
    radii.iter_mut().zip(x.iter().zip(old)).for_each(|(radius, (new, old))| *radius += (new - old).abs());
    error
}

/// Where the rows hold, sets to zero what some row hardly sees, if they then hold as well.
pub(super) fn drop_faint(model: &mut Evaluator, x: &mut [f64], pinned: &[usize]) -> f64 {
    let (error, top) = (snap_others(model, x, 0.0, pinned), max_norm(&*x));
    if !model.tolerates(error) || smallest(x) > MAY_BE_NOISE * top.max(model.largest_datum()) {
        return error;
    }
    let mut is_faint = faint(model, x);
    is_faint.iter_mut().zip(&*x).for_each(|(is_faint, value)| *is_faint |= value.abs() <= INEXACT * top);
    attempt(model, x, is_faint, pinned, HARMLESS, error)
}

fn smallest(x: &[f64]) -> f64 {
    x.iter().filter(|&&value| value != 0.0).fold(f64::INFINITY, |least, value| least.min(value.abs()))
}

/// The unknowns that are a tiny part of some row.
fn faint(model: &mut Evaluator, x: &[f64]) -> Vec<bool> {
    let (part, mut linearization, mut is_faint) = (model.part, Linearization::default(), vec![false; x.len()]);
    model.linearize(x, part.height, &mut linearization);
    for row in 0..part.height {
        let size = model.size(row, x);
        for (&column, derivative) in part.pattern.row(row).iter().zip(&linearization.jacobian[part.pattern.span(row)]) {
            is_faint[column] |= (derivative * x[column]).abs() <= INEXACT * size;
        }
    }
    is_faint
}

/// Zeroes all candidates, then gives back the values of those that a row turns out to need.
fn attempt(
    model: &mut Evaluator,
    x: &mut [f64],
    mut is_candidate: Vec<bool>,
    pinned: &[usize],
    allowed: f64,
    error: f64,
) -> f64 {
    let part = model.part;
    pinned.iter().for_each(|&pinned| is_candidate[pinned] = false);
    let mut trial: Vec<f64> = x.iter().zip(is_candidate).map(|(&value, zero)| if zero { 0.0 } else { value }).collect();
    let mut is_due: Vec<bool> =
        (0..part.height).map(|row| part.pattern.row(row).iter().any(|&column| trial[column] != x[column])).collect();
    // Short rows go first, so that a long one is seldom evaluated.
    let mut due: Vec<usize> = (0..part.height).filter(|&row| is_due[row]).collect();
    while !due.is_empty() {
        due.sort_by_key(|&row| std::cmp::Reverse(part.pattern.row(row).len()));
        let mut later = Vec::new();
        while let Some(row) = due.pop() {
            is_due[row] = false;
            for column in needed(model, row, x, &mut trial, allowed) {
                for &other in part.holders.row(column).iter().filter(|&&other| other < part.height && other != row) {
                    if !std::mem::replace(&mut is_due[other], true) {
                        if part.pattern.row(other).len() > 16 { &mut later } else { &mut due }.push(other);
                    }
                }
            }
        }
        due = later;
    }
    let new_error = if trial == x { error } else { model.error(&trial) };
    if new_error > (2.0 * error).max(allowed) || (!model.tolerates(new_error) && new_error >= error) {
        return error;
    }
    x.copy_from_slice(&trial);
    new_error
}

/// Restores unknowns of a row in `trial`, the largest first, until it is no worse than at `x`. Returns them.
fn needed(model: &mut Evaluator, row: usize, x: &[f64], trial: &mut [f64], allowed: f64) -> Vec<usize> {
    let mut error = model.row_error(row, trial);
    if error <= allowed {
        return Vec::new();
    }
    let before = model.row_error(row, x);
    let limit = if model.tolerates(before) { (2.0 * before).max(allowed) } else { model.start.tolerance };
    let mut zeroed: Vec<usize> = model.part.pattern.row(row).iter().copied().filter(|&at| trial[at] != x[at]).collect();
    zeroed.sort_by(|&a, &b| x[b].abs().total_cmp(&x[a].abs()));
    let mut count = 0;
    while error > limit && count < zeroed.len() {
        count = (count + 1 + count / 4).min(zeroed.len());
        zeroed[..count].iter().for_each(|&column| trial[column] = x[column]);
        error = model.row_error(row, trial);
    }
    zeroed.truncate(count);
    zeroed
}
