//! Whether laws repeat each other, which is a fact about the laws: their rank at typical values that satisfy them.

use super::block::Block;
use super::model::{Evaluator, is_exact};
use super::rank::{Rank, RankQuery};
use super::{Points, Solved, Start, System};
use crate::Scratch;
use crate::random::Random;
use crate::tolerances::TYPICAL_TOLERANCE;

/// The most values for which the generic rank is sought.
const MAX_VALUES: usize = 2000;
const MAX_SAMPLES: usize = 6;

/// What the block fixes for typical known values that admit a solution. `None` when it cannot tell.
///
/// The points are those for some such values, and mean nothing else.
pub fn generic_freedom(block: &Block, scratch: &mut Scratch) -> Option<Points> {
    let system = block.system();
    // Where an equation has pieces, samples say nothing of the other pieces.
    typical(system, scratch).filter(|points| !points.fixed.contains(&false) || system.is_smooth())
}

fn typical(system: &System, scratch: &mut Scratch) -> Option<Points> {
    let equations = system.equations.iter().flat_map(|row| &row.operands);
    let operands = equations.chain(system.constraints.iter().flat_map(|row| &row.operands));
    let count = operands.map(|id| id.index() + 1).fold(system.unknowns, usize::max);
    let is_quick = system.boxes.is_empty() && !system.equations.iter().any(|row| row.shape.is_slow());
    (is_quick && system.prior.is_none() && count <= MAX_VALUES).then_some(())?;
    let [open, closed] = [count, system.unknowns].map(|unknowns| Block::typical(System { unknowns, ..system.clone() }));
    let mut solve = |block: &Block, values: &[f64]| {
        let guesses: Vec<_> = values[..block.system().unknowns].iter().copied().map(Some).collect();
        let tolerance = TYPICAL_TOLERANCE;
        let start = Start { values, errors: &[], guesses: &guesses, tolerance, more: false, work_limit: 0 };
        match block.solve(&start, &mut |_, _, _| false, scratch) {
            Solved::Points(points) => Some(points),
            _ => None,
        }
    };
    // Special values may fix less than typical ones, so a verdict of freedom needs a second sample.
    let (random, mut earlier) = (&mut Random::default(), None::<Points>);
    for _ in 0..MAX_SAMPLES {
        let drawn: Vec<f64> = (0..count).map(|_| typical_value(random)).collect();
        let Some(consistent) = solve(&open, &drawn) else { continue };
        let Some(points) = solve(&closed, &consistent.points[0]) else { continue };
        if !points.fixed.contains(&false) || earlier.is_some_and(|other| other.fixed == points.fixed) {
            return Some(points);
        }
        earlier = Some(points);
    }
    None
}

/// How many unknowns the rows leave free at a random point with random known values, and so at every point.
pub(super) fn nullity_anywhere(model: &mut Evaluator) -> usize {
    let (random, part, rank) = (&mut Random::default(), model.part, &mut Rank::default());
    let values: Vec<f64> = (0..model.start.values.len().max(part.width())).map(|_| typical_value(random)).collect();
    model.with(part, Start { values: &values, errors: &[], ..model.start }, |model| {
        let is_defined = part.outputs.is_empty() && rank.find(model, &values[..part.width()], RankQuery::tight(model));
        if is_defined && !(rank.was_eliminated() && rank.elimination().is_shaky) { rank.free().len() } else { 0 }
    })
}

fn typical_value(random: &mut Random) -> f64 {
    random.between(0.6, 1.4)
}

/// In how many directions the solutions of the part extend for typical values; none where that cannot be told.
fn nullity(model: &mut Evaluator) -> usize {
    if let Some(&known) = model.part.generic_nullity.get() {
        return known;
    }
    let nullity = typical(&model.part.system, model.scratch).map_or(0, |points| points.nullity());
    if model.is_interrupted() { nullity } else { *model.part.generic_nullity.get_or_init(|| nullity) }
}

/// How rough to take the known values at `x`. They are exact, unless their rounding is all that keeps laws apart
/// which repeat each other for typical values, as three angles do that nearly make a triangle.
pub(super) fn roughness(model: &mut Evaluator, rank: &mut Rank, x: &[f64]) -> f64 {
    let (values, roughness) = (model.start.values, model.roughness());
    let may_be_rounded = values.len() <= MAX_VALUES && !values.iter().skip(x.len()).all(|&value| is_exact(value));
    if !may_be_rounded || model.part.generic_nullity.get() == Some(&0) {
        return 0.0;
    }
    let mut free = |model: &mut Evaluator, query| if rank.find(model, x, query) { rank.free().len() } else { 0 };
    let rough = free(model, RankQuery::loose(model, roughness));
    let is_hidden = rough > 0
        && free(model, RankQuery::tight(model)) < rough
        && (model.part.is_typical || rough <= nullity_anywhere(model) || rough <= nullity(model));
    if is_hidden { roughness } else { 0.0 }
}
