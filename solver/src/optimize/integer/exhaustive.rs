//! The best whole point, where the equations fix the reals at each but only together. Solving them as a system is quicker
//! than a descent from several starts. The search is best-first, so it ends at the cheapest point that holds.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::bound::has_real_choices;
use super::tree::{Tree, least_cost};
use super::{Listing, Remainder};
use crate::optimize::Best;
use crate::optimize::domains::Domains;
use crate::optimize::model::{Context, Formulation, Goal, Verdict};
use crate::system::{Start, System};
use crate::{Inverter, Node};

/// Up to this many systems are solved, and this many parts kept open.
const MOST_POINTS: usize = 4096;
const MOST_PARTS: usize = 8 * MOST_POINTS;
/// Where limits rule a root out, the search for another is long. After so many in vain, roots are found without the
/// limits and then held to them.
const VAIN_SEARCHES: usize = 2;
/// Costs that differ by less than this part of their size are a tie.
const SAME: f64 = 1e-12;

/// A part of the search, with the least that it can cost. The cheaper is the greater, and of equals the later.
struct Priced {
    least: f64,
    serial: usize,
    domains: Domains,
}

impl Ord for Priced {
    fn cmp(&self, other: &Self) -> Ordering {
        other.least.total_cmp(&self.least).then(self.serial.cmp(&other.serial))
    }
}

impl PartialOrd for Priced {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Priced {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Priced {}

/// `None` where the model is not of this kind, or no point was found.
pub(in crate::optimize) fn try_all(
    model: &Formulation,
    goal: Goal,
    (system, start, inverter): (&System, &Start, &Inverter),
    context: &mut Context,
) -> Option<Best> {
    (!model.is_linear() && has_real_choices(model)).then_some(())?;
    let mut tree = Tree::new(model, context);
    let root = tree.peek().filter(|_| !tree.is_endless)?;
    let count: f64 = model.integers.iter().map(|&at| root.count(at)).product();
    (count <= MOST_POINTS as f64 || least_cost(root, goal).is_finite()).then_some(())?;

    let unlimited = with_only_signs(system);
    let [mut whole, mut unlimited] =
        [system, &unlimited].map(|system| Remainder::Roots { system, start, inverter, block: None });
    let (mut open, mut serial, mut tried, mut vain) = (BinaryHeap::new(), 0, 0, 0);
    let (mut points, mut cutoff, mut is_sure) = (Vec::new(), f64::INFINITY, true);
    loop {
        while let Some(domains) = tree.next(context) {
            serial += 1;
            open.push(Priced { least: least_cost(&domains, goal), serial, domains });
        }
        (context.nodes > 0 && !context.is_interrupted() && tried <= MOST_POINTS && open.len() <= MOST_PARTS)
            .then_some(())?;
        let Some(Priced { domains, .. }) = open.pop().filter(|part| part.least <= cutoff) else { break };
        if let Some(unknown) = tree.narrowest(&domains, |_| true) {
            tree.split(domains, unknown, None, context);
            continue;
        }
        tried += 1;
        let solver = if vain < VAIN_SEARCHES { &mut whole } else { &mut unlimited };
        match context.charged(0, |context| solver.solve(model, domains.corner(), context)) {
            Ok(Listing { fixed, .. }) if fixed.contains(&false) => return None,
            Ok(Listing { points: mut found, complete, .. }) => {
                found.retain(|point| vain < VAIN_SEARCHES || model.accepts(point, context));
                let costs = found.iter().map(|point| goal.cost(point));
                cutoff = costs.fold(cutoff, |cutoff, cost| cutoff.min(cost + SAME * cost.abs()));
                points.extend(found);
                is_sure &= complete;
            }
            Err(Verdict::Infeasible) => {}
            Err(_) => (is_sure, vain) = (false, vain + 1),
        }
    }
    points.retain(|point| goal.cost(point) <= cutoff);
    let tied = points.len() > 1;
    let first = points.into_iter().min_by(|a, b| model.prefer(a, b))?;
    Some(Best { tied, local: !is_sure, ..Best::new(first, vec![true; model.unknowns()]) })
}

/// The system with only those constraints that compare with zero.
fn with_only_signs(system: &System) -> System {
    let mut signs = system.clone();
    signs
        .constraints
        .retain(|row| [row.shape.lhs(), row.shape.rhs()].iter().any(|side| side.nodes() == [Node::Const(0.into())]));
    signs
}
