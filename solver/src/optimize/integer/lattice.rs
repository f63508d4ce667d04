//! Whether linear equations have a solution in whole numbers at all, which no search of an endless range can settle.
//!
//! This is no Gaussian elimination: it may not divide, and works on the columns by unimodular steps, as for Hermite's
//! normal form.

use std::collections::BTreeMap;

use crate::linear::Scalar;
use crate::optimize::model::Formulation;
use crate::optimize::rule::Relation;

/// With more equations than this the question is not asked.
const MOST_EQUATIONS: usize = 300;
/// Stands for the constant among the unknowns of a row.
const ONE: usize = usize::MAX;

/// Whether the equations among whole unknowns contradict each other by divisibility, as `a = 2 b` and `a = 2 c + 1` do.
pub(super) fn is_empty(model: &Formulation) -> bool {
    let equations = model.lines.iter().flatten().filter(|line| line.relation == Relation::Equal && line.give == 0.0);
    let rows = equations.filter(|line| line.terms.iter().all(|&(at, _)| model.whole[at])).filter_map(|line| {
        let parts = line.terms.iter().copied().chain([(ONE, line.constant)]);
        parts
            .map(|(at, number)| {
                (number.is_whole() && number.size() < 1e13).then_some((at, number.value().round() as i128))
            })
            .collect()
    });
    has_solution(rows.take(MOST_EQUATIONS).collect()) == Some(false)
}

/// Euclid's algorithm on the columns leaves each row with one unknown, which must then come out whole. `None` on overflow.
fn has_solution(mut rows: Vec<BTreeMap<usize, i128>>) -> Option<bool> {
    while let Some(last) = rows.last() {
        let mut terms: Vec<(usize, i128)> =
            last.range(..ONE).map(|(&at, &derivative)| (at, derivative)).filter(|term| term.1 != 0).collect();
        terms.sort_by_key(|term| term.1.unsigned_abs());
        let constant = last.get(&ONE).copied().unwrap_or(0);
        let Some(&(pivot, derivative)) = terms.first() else {
            if constant != 0 {
                return Some(false);
            }
            rows.pop();
            continue;
        };
        let is_alone = terms.len() == 1;
        if is_alone && constant.checked_rem(derivative)? != 0 {
            return Some(false);
        }
        terms[0] = (ONE, constant);
        for row in &mut rows {
            let Some(&weight) = row.get(&pivot) else { continue };
            for &(at, other) in &terms {
                let entry = row.entry(at).or_default();
                *entry = entry.checked_sub(weight.checked_mul(other.checked_div(derivative)?)?)?;
            }
            if is_alone {
                row.remove(&pivot);
            }
        }
    }
    Some(true)
}
