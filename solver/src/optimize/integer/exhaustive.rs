//! The best of few whole points, where the equations fix the reals at each but only together. Solving them as a system
//! is quicker than a descent from several starts, and passes no point over.

use super::bound::has_real_choices;
use super::{Listing, Remainder, list};
use crate::optimize::Best;
use crate::optimize::domains::Domains;
use crate::optimize::model::{Context, Formulation, Goal};

/// Up to this many whole points are all tried.
const MOST_POINTS: f64 = 4096.0;
/// Costs that differ by less than this part of their size are a tie.
const SAME: f64 = 1e-12;

/// `None` where the model is not of this kind, or no point was found.
pub(in crate::optimize) fn try_all(
    model: &Formulation,
    goal: Goal,
    remainder: &mut Remainder,
    context: &mut Context,
) -> Option<Best> {
    (!model.is_linear() && has_real_choices(model)).then_some(())?;
    let domains = Domains::of(model, context)?;
    (model.integers.iter().map(|&at| domains.count(at)).product::<f64>() <= MOST_POINTS).then_some(())?;
    let mut settled =
        |wanted| list(model, wanted, remainder, context).ok().filter(|found| !found.fixed.contains(&false));
    let Listing { points, fixed, complete } = settled(1).and_then(|_| settled(usize::MAX))?;
    let least = points.iter().map(|point| goal.cost(point)).fold(f64::INFINITY, f64::min);
    let mut best = points.into_iter().filter(|point| goal.cost(point) <= least + SAME * least.abs());
    let first = best.next().filter(|_| context.nodes > 0 && !context.is_interrupted())?;
    Some(Best { tied: best.next().is_some(), local: !complete, ..Best::new(first, fixed) })
}
