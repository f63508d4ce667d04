//! Multiple roots, by deflation (Leykin, Verschelde and Zhao, 2006).
//!
//! The equations are joined by their derivatives along the null space, whose vectors become further unknowns. That
//! lowers the multiplicity. Once the root is simple, it can be found to full precision and proved.

use std::sync::Arc;

use expr::{Builder, Dual, Forward};

use super::model::Evaluator;
use super::part::Part;
use super::rank::Rank;
use super::snap::snap;
use super::verify::{Evidence, Site, verify};
use super::{Row, Start, System, ValueId};
use crate::linear::max_norm;
use crate::tolerances::{INEXACT, NEARBY};
use crate::{Equation, VarId};

/// So many deflations make a root of multiplicity four simple.
pub(super) const MAX_DEPTH: usize = 3;
/// The most unknowns of a deflated system.
const MAX_UNKNOWNS: usize = 400;

/// Moves `x` onto the multiple root beside it, and says whether that became simple. `rank` is that at the site.
pub(super) fn deflate(model: &mut Evaluator, rank: &Rank, x: &mut [f64], site: &mut Site, depth: usize) -> bool {
    let (width, free) = (x.len(), rank.free());
    if depth == 0 || model.part.is_slow || width + free.len() * (width - free.len()) > MAX_UNKNOWNS {
        return false;
    }
    let bound: Vec<usize> = (0..width).filter(|column| !free.contains(column)).collect();
    let mut point = x.to_vec();
    for &axis in free {
        let vector = rank.elimination().null_vector(|column| f64::from(column == axis));
        point.extend(bound.iter().map(|&column| vector[column]));
    }
    let part = Part::derived(deflated(&model.part.system, free, &bound));
    let shifted = |known: &[f64]| point.iter().chain(known.iter().skip(width)).copied().collect::<Vec<_>>();
    let (values, errors) = (shifted(model.start.values), shifted(model.start.errors));
    let start = Start { values: &values, errors: &errors, guesses: &[], ..model.start };
    let found = model.with(&part, start, |inner| {
        let (rank, size) = (&mut Rank::default(), max_norm(&point));
        inner.equations(&[]).least_squares(&mut point, None);
        let error = snap(inner, &mut point, size);
        let mut site = inner.tolerates(error).then(|| verify(inner, rank, &mut point, error))??;
        let is_singular = matches!(site.evidence, Evidence::Singular | Evidence::NearlySingular);
        let is_simple = !is_singular || deflate(inner, rank, &mut point, &mut site, depth - 1);
        Some((is_simple, site.radii))
    });
    let Some((is_simple, radii)) = found else { return false };
    let error = model.error(&point[..width]);
    let is_near = (0..width).all(|at| (point[at] - x[at]).abs() <= NEARBY * site.scales[at]);
    if !(is_near && model.tolerates(error) && (error <= INEXACT || site.error > INEXACT)) {
        return false;
    }
    x.copy_from_slice(&point[..width]);
    site.error = error;
    site.radii.copy_from_slice(&radii[..width]);
    is_simple
}

/// For each `free` unknown, the null vector is 1 there, 0 at the other free ones, and unknown at the `bound` ones.
fn deflated(system: &System, free: &[usize], bound: &[usize]) -> System {
    let (width, added) = (system.unknowns, free.len() * bound.len());
    let shifted = |id: &ValueId| if id.index() < width { *id } else { ValueId(id.0 + added as u32) };
    let moved =
        |row: &Row<Equation>| Row { shape: row.shape.clone(), operands: row.operands.iter().map(shifted).collect() };
    let mut equations: Vec<_> = system.equations.iter().map(moved).collect();
    for (direction, &axis) in free.iter().enumerate() {
        for row in &system.equations {
            let (mut builder, mut operands) = (Builder::default(), moved(row).operands);
            let mut duals = Vec::new();
            for (var, id) in (0..).map(VarId).zip(&row.operands) {
                let derivative = match bound.binary_search(&id.index()) {
                    Ok(at) => {
                        operands.push(ValueId((width + direction * bound.len() + at) as u32));
                        Some(builder.variable(VarId(operands.len() as u32 - 1)))
                    }
                    Err(_) => (id.index() == axis).then(|| builder.whole(1)),
                };
                duals.push(Dual { value: builder.variable(var), derivative });
            }
            let (zero, mut symbolic) = (builder.whole(0), Forward(builder));
            let sides = [row.shape.lhs(), row.shape.rhs()]
                .map(|side| side.evaluate_in(&mut symbolic, |var| duals[var.index()], &mut Vec::new()).derivative);
            if sides != [None, None] {
                let [lhs, rhs] = sides.map(|side| symbolic.0.expr(side.unwrap_or(zero)));
                equations.push(Row { shape: Arc::new(Equation::new(lhs, rhs)), operands });
            }
        }
    }
    System { unknowns: width + added, equations, ..System::default() }
}
