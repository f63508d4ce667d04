//! The solutions of a model with integers and no goal.

use super::lattice;
use super::tree::Tree;
use crate::optimize::domains::Domains;
use crate::optimize::linear::Cone;
use crate::optimize::model::{Context, Formulation, Verdict};
use crate::optimize::solve_reals;
use crate::system::{Block, Solved, Start, System, ValueId};
use crate::{Bounds, Inverter};

/// No more points than this are ever listed.
const MOST: usize = 10_000;
/// Once there is an answer, no more nodes than this go to finding a preferred one or to probing an endless range.
const SPARE_NODES: u64 = 4_000;
/// So many solutions, in a range whose search does not end, are taken for infinitely many.
const MANY: usize = 12;

pub(in crate::optimize) struct Listing {
    pub points: Vec<Vec<f64>>,
    pub fixed: Vec<bool>,
    pub complete: bool,
}

/// How nonlinear equations in the real unknowns are solved, once the integers have values.
pub(in crate::optimize) enum Remainder<'a> {
    /// By a search for any one point.
    Search,
    /// For all their roots, as a block that is prepared when it is first needed.
    Roots { system: &'a System, start: &'a Start<'a>, inverter: &'a Inverter, block: Option<Box<Block>> },
}

impl Remainder<'_> {
    /// The solutions that have the integers of `point`.
    pub(super) fn solve(
        &mut self,
        model: &Formulation,
        point: Vec<f64>,
        context: &mut Context,
    ) -> Result<Listing, Verdict> {
        let rest = model.holding(&point, context);
        let Self::Roots { system, start, inverter, block } = self else { return any_point(&rest, context) };
        if rest.is_linear() || rest.pinned.iter().all(|&is_pinned| is_pinned) {
            return any_point(&rest, context);
        }
        let reals: Vec<usize> = (0..point.len()).filter(|at| model.integers.binary_search(at).is_err()).collect();
        let order: Vec<usize> = reals.iter().chain(model.integers.iter()).copied().collect();
        let block = block.get_or_insert_with(|| Box::new(Block::new(reordered(system, &order, reals.len()), inverter)));
        let values: Vec<f64> =
            order.iter().map(|&at| point[at]).chain(start.values[point.len()..].iter().copied()).collect();
        let guesses: Vec<_> = reals.iter().map(|&at| model.guesses[at]).collect();
        match block.solve(&Start { values: &values, guesses: &guesses, ..**start }, context.procedures, context.scratch)
        {
            Solved::Points(found) => {
                let points = found.points.iter().map(|root| placed(point.clone(), &reals, root)).collect();
                let fixed = placed(vec![true; point.len()], &reals, &found.fixed);
                Ok(Listing { points, fixed, complete: found.complete })
            }
            Solved::Infeasible { .. } => Err(Verdict::Infeasible),
            Solved::NotConverged { .. } => Err(Verdict::Unknown),
        }
    }
}

fn any_point(rest: &Formulation, context: &mut Context) -> Result<Listing, Verdict> {
    match solve_reals(rest, None, context) {
        Verdict::Best(best) => Ok(Listing { points: vec![best.point], fixed: best.fixed, complete: !best.local }),
        verdict => Err(verdict),
    }
}

fn placed<T: Copy>(mut all: Vec<T>, places: &[usize], some: &[T]) -> Vec<T> {
    places.iter().zip(some).for_each(|(&at, &value)| all[at] = value);
    all
}

/// The system with its unknowns in another order, of which only the first few remain unknown.
fn reordered(system: &System, order: &[usize], unknowns: usize) -> System {
    let places = placed(vec![0; order.len()], order, &(0..order.len() as u32).collect::<Vec<_>>());
    let mut system = System { unknowns, integers: Vec::new(), ..system.clone() };
    let equations = system.equations.iter_mut().flat_map(|row| &mut row.operands);
    let constraints = system.constraints.iter_mut().flat_map(|row| &mut row.operands);
    let boxes = system.boxes.iter_mut().flat_map(|row| row.inputs.iter_mut().chain(&mut row.outputs));
    let expected = system.prior.iter_mut().flat_map(|prior| &mut prior.places);
    for id in equations.chain(constraints).chain(boxes).chain(expected) {
        *id = places.get(id.index()).map_or(*id, |&place| ValueId(place));
    }
    system
}

/// Up to `wanted` solutions, the preferred first; or why there are none.
pub(in crate::optimize) fn list(
    model: &Formulation,
    wanted: usize,
    remainder: &mut Remainder,
    context: &mut Context,
) -> Result<Listing, Verdict> {
    if lattice::is_empty(model) {
        return Err(Verdict::Infeasible);
    }
    let wanted = wanted.min(MOST);
    let mut tree = Tree::new(model, context);
    if context.is_interrupted() {
        return Err(Verdict::Limit);
    }
    let root: Vec<Bounds> = tree.peek().ok_or(Verdict::Infeasible)?.bounds.clone();
    let mut finite = vec![true; model.unknowns()];
    if tree.is_endless && wanted > 1 {
        finite = Cone::endless(model).fixed().map_err(|_| Verdict::Unknown)?;
    }
    let is_open_ended = |at: usize| finite[at] && !root[at].is_finite();
    let may_be_infinite = wanted > 1 && model.integers.iter().any(|&at| is_open_ended(at));
    let is_guessed = wanted > 1 && model.integers.iter().any(|&at| model.guesses[at].is_some());
    let found = Listing { points: Vec::new(), fixed: finite.clone(), complete: true };
    let mut walk = Walk { model, remainder, finite: &finite, found, in_order: false };
    let spare = if tree.is_endless { SPARE_NODES } else { u64::MAX };
    walk.run(&mut tree, wanted, spare, context);
    if walk.found.points.is_empty() {
        return Err(match tree.peek() {
            Some(_) => Verdict::Limit,
            None if tree.is_truncated => Verdict::Limit,
            None if walk.found.complete => Verdict::Infeasible,
            None => Verdict::Unknown,
        });
    }
    if may_be_infinite || is_guessed {
        walk.run(&mut tree, MOST, SPARE_NODES, context);
    }
    let is_exhausted = tree.peek().is_none() && !tree.is_truncated;
    if !is_exhausted && may_be_infinite && walk.found.points.len() >= MANY {
        let Listing { points, fixed, .. } = &mut walk.found;
        for at in (0..model.unknowns()).filter(|&at| is_open_ended(at)) {
            let mut sizes: Vec<f64> = points.iter().map(|point| point[at].abs()).collect();
            sizes.sort_by(f64::total_cmp);
            sizes.dedup();
            fixed[at] &= sizes.len() < MANY / 4;
        }
    } else if !is_exhausted && wanted > 1 && walk.found.points.len() >= wanted {
        // The narrowest domain first is the quick way to some points; the unknowns in order lead to the preferred.
        let mut points = std::mem::take(&mut walk.found.points);
        let nodes = context.nodes;
        (walk.in_order, context.nodes) = (true, nodes.min(SPARE_NODES));
        walk.run(&mut Tree::new(model, context), wanted.min(2), u64::MAX, context);
        context.nodes = nodes.saturating_sub(SPARE_NODES);
        walk.found.points.append(&mut points);
    }
    let Listing { mut points, fixed, complete } = walk.found;
    points.sort_by(|a, b| model.prefer(a, b));
    let mut seen = hashbrown::HashSet::new();
    points.retain(|point| {
        seen.insert(point.iter().zip(&fixed).filter(|(_, fixed)| **fixed).map(|(x, _)| x.to_bits()).collect::<Vec<_>>())
    });
    let complete = complete && is_exhausted && points.len() <= wanted;
    points.truncate(wanted);
    Ok(Listing { points, fixed, complete })
}

struct Walk<'a, 'r> {
    model: &'a Formulation,
    remainder: &'a mut Remainder<'r>,
    /// False for the unknowns that are known to take infinitely many values, if they take any.
    finite: &'a [bool],
    found: Listing,
    in_order: bool,
}

impl Walk<'_, '_> {
    /// Goes on until there are `wanted` points, or some point and `spare` nodes have been visited since.
    fn run(&mut self, tree: &mut Tree, wanted: usize, spare: u64, context: &mut Context) {
        let integers = &self.model.integers;
        let is_endless = integers.iter().any(|&at| !self.finite[at]);
        let mut at_first_point = context.nodes;
        while self.found.points.len() < wanted
            && at_first_point - context.nodes < spare
            && let Some(domains) = tree.next(context)
        {
            if self.found.points.is_empty() {
                at_first_point = context.nodes;
            }
            let mut open = if self.in_order {
                integers.iter().copied().find(|&at| !domains.is_fixed(at) && self.finite[at])
            } else {
                tree.narrowest(&domains, |at| self.finite[at])
            };
            if open.is_none() && is_endless {
                let is_same = |point: &Vec<f64>| {
                    integers.iter().all(|&at| !self.finite[at] || point[at] == domains.bounds[at].low)
                };
                if self.found.points.iter().any(is_same) {
                    continue;
                }
                open = tree.narrowest(&domains, |_| true);
            }
            match open {
                Some(unknown) if tree.is_void(&domains, unknown) => {}
                Some(unknown) => tree.split(domains, unknown, None, context),
                None => self.visit(&domains, context),
            }
        }
    }

    fn visit(&mut self, leaf: &Domains, context: &mut Context) {
        let point = leaf.corner();
        if (0..point.len()).all(|at| leaf.is_fixed(at)) {
            if self.model.holds_sharply(&point, context) {
                self.found.points.push(point);
            }
            return;
        }
        match context.charged(0, |context| self.remainder.solve(self.model, point, context)) {
            Ok(Listing { points, fixed, complete }) => {
                self.found.points.extend(points);
                self.found.fixed.iter_mut().zip(fixed).for_each(|(all, here)| *all &= here);
                self.found.complete &= complete;
            }
            Err(Verdict::Infeasible) => {}
            Err(_) => self.found.complete = false,
        }
    }
}
