//! The order of magnitude of each unknown, from its equations: a coordinate search on the logarithms of their
//! imbalance.
//!
//! No descent finds a temperature from 1 where an exponential has its pole at 55, and a random draw seldom suits twenty
//! of them at once. A scan over all sizes looks past poles and plateaus, for one unknown at a time.

use super::model::Evaluator;
use super::part::Part;
use crate::{Bounds, VarId};

const SWEEPS: usize = 2;
/// The scan covers so many steps of `STEP` in the logarithm to each side, and then halves the step so often.
const STEPS: i32 = 56;
const STEP: f64 = 0.5;
const HALVINGS: i32 = 3;
/// An unknown is moved only if that brings its rows nearer by this logarithm of a factor, so that starts stay apart.
const NOTABLE_GAIN: f64 = 2.0;
/// A row counts as no more off than this, and so does one without a value.
const MOST_IMBALANCE: f64 = 60.0;
/// A longer row says little of any one of its unknowns.
const LONGEST_ROW: usize = 32;

/// Gives the unknowns that are not `held` the sizes at which the terms of their equations balance.
pub(super) fn adjust(model: &mut Evaluator, x: &mut [f64], ranges: &[Bounds], held: &[bool]) {
    let part = model.part;
    // The others can follow these, whose rows are the most sensitive.
    let mut order: Vec<usize> = (0..x.len()).filter(|&unknown| held.get(unknown) != Some(&true)).collect();
    order.sort_by_cached_key(|&unknown| is_linear(part, unknown));
    model.with(part.balanced(), model.start, |model| {
        for _ in 0..SWEEPS {
            for &unknown in &order {
                if !model.is_interrupted() {
                    x[unknown] = scan(model, x, unknown, ranges[unknown]);
                }
            }
        }
    });
}

fn is_linear(part: &Part, unknown: usize) -> bool {
    let mut equations = part.holders.row(unknown).iter().filter_map(|&row| part.equation(row));
    equations.all(|(equation, ids)| equation.is_linear_in(|var: VarId| ids[var.index()].index() == unknown))
}

/// The best value for one unknown.
fn scan(model: &mut Evaluator, x: &mut [f64], unknown: usize, range: Bounds) -> f64 {
    let (part, old) = (model.part, x[unknown]);
    let rows = part.holders.row(unknown).iter().copied();
    let rows = rows.filter(|&row| row < part.height && part.pattern.row(row).len() <= LONGEST_ROW);
    let mut imbalance = |value: f64| -> f64 {
        x[unknown] = value;
        let of_row = |row: usize| {
            model.work += model.part.cost / part.height;
            model.residual(row, x).abs().min(MOST_IMBALANCE)
        };
        rows.clone().map(of_row).sum()
    };
    let before = imbalance(old);
    if before <= NOTABLE_GAIN {
        return old;
    }
    let mut best = (old, before);
    let mut consider = |best: &mut (f64, f64), value: f64| {
        if range.contains(value) {
            *best = Some((value, imbalance(value))).filter(|new| new.1 < best.1).unwrap_or(*best);
        }
    };
    for step in (1..=STEPS).flat_map(|step| [step, -step]) {
        consider(&mut best, old * (STEP * f64::from(step)).exp());
    }
    for halving in 1..=HALVINGS {
        let (centre, factor) = (best.0, (STEP * 0.5_f64.powi(halving)).exp());
        consider(&mut best, centre * factor);
        consider(&mut best, centre / factor);
    }
    if best.1 < before - NOTABLE_GAIN { best.0 } else { old }
}
