//! What the rows leave of a box of unknowns: hull consistency (HC4; Benhamou and others, 1999), and bisection.
//!
//! No solution within the range of floats is ever lost, so a box that becomes empty has none.

use expr::{Enclosure, Interval, Intervals, Inverse, formula};
use hashbrown::HashMap;

use super::model::{Evaluator, forbidden_side};
use crate::numeric::split;
use crate::tolerances::NOTABLE_SHRINKING;
use crate::{Binary, Bounds, Expr, Node, NodeId, Unary, VarId};

const MAX_SWEEPS: usize = 8;
const MAX_BOXES: usize = 3000;

/// What the rows leave of these bounds. `None` if that is nothing.
pub(super) fn contract(model: &mut Evaluator, bounds: &[Bounds]) -> Option<Vec<Bounds>> {
    let mut ranges: Vec<Interval> = bounds.iter().map(|&Bounds { low, high }| Interval { low, high }).collect();
    Contractor::default().contract(model, &mut ranges)?;
    Some(ranges.into_iter().map(|Interval { low, high }| Bounds { low, high }).collect())
}

/// Whether it is proved that no point satisfies all rows, but inside the boxes that were `judged` otherwise. The
/// others are expected to follow from the unknown `lead`.
pub(super) fn refute(model: &mut Evaluator, lead: usize, judged: &[Vec<Interval>]) -> bool {
    let (contractor, mut open) = (&mut Contractor::default(), vec![(vec![Interval::ALL; model.part.width()], true)]);
    for _ in 0..MAX_BOXES {
        let Some((mut ranges, is_turn_of_lead)) = open.pop().filter(|_| !model.is_interrupted()) else {
            return !model.is_interrupted();
        };
        let is_inside =
            |ranges: &[Interval], outer: &[Interval]| ranges.iter().zip(outer).all(|(a, b)| a.hull(*b) == *b);
        if contractor.contract(model, &mut ranges).is_none() || judged.iter().any(|outer| is_inside(&ranges, outer)) {
            continue;
        }
        let middle = |at: usize| split(ranges[at].low, ranges[at].high, 0.5);
        let can_split = |&at: &usize| ranges[at].low < middle(at) && middle(at) < ranges[at].high;
        let width = |at: usize| ((ranges[at].high - ranges[at].low) / (1.0 + ranges[at].magnitude())).min(2.0);
        let widest = || (0..ranges.len()).filter(can_split).max_by(|&a, &b| width(a).total_cmp(&width(b)));
        let Some(at) = Some(lead).filter(|at| is_turn_of_lead && can_split(at)).or_else(widest) else { return false };
        let (Interval { low, high }, cut) =
            (ranges[at], if ranges[at].low * ranges[at].high < 0.0 { 0.0 } else { middle(at) });
        for half in [Interval { low, high: cut }, Interval { low: cut, high }] {
            ranges[at] = half;
            open.push((ranges.clone(), !is_turn_of_lead));
        }
    }
    false
}

/// Its methods return `None` when nothing is left.
#[derive(Default)]
struct Contractor {
    sides: [Vec<Enclosure>; 2],
    operands: Vec<Interval>,
    /// Where each node must lie. One that need not even have a value, as in an arm of an `if`, has none.
    targets: Vec<Option<Interval>>,
    inverses: HashMap<&'static str, Expr>,
}

impl Contractor {
    fn contract(&mut self, model: &mut Evaluator, ranges: &mut [Interval]) -> Option<()> {
        let height = model.part.pattern.height();
        for _ in 0..MAX_SWEEPS {
            model.work += 6 * model.part.cost;
            // Constraints come last among the rows, and give the equations something to work with.
            let shrunk = (0..height).rev().try_fold(false, |any, row| Some(self.revise(model, row, ranges)? || any))?;
            if !shrunk || model.is_interrupted() {
                break;
            }
        }
        Some(())
    }

    /// Narrows the unknowns of one row, and says whether by much.
    fn revise(&mut self, model: &Evaluator, row: usize, ranges: &mut [Interval]) -> Option<bool> {
        let part = model.part;
        let Some((equation, ids)) = part.equation(row) else { return Some(false) };
        let comparison = row.checked_sub(part.height).map(|at| part.system.constraints[at].shape.comparison());
        let difference = match comparison.map(forbidden_side) {
            None => Interval::ZERO,
            Some(0.0) => Interval::ALL,
            Some(side) => Interval::between(0.0, -side * f64::INFINITY),
        };
        self.operands.clear();
        self.operands.extend(ids.iter().map(|&id| ranges.get(id.index()).copied().unwrap_or_else(|| model.known(id))));
        let sides = [equation.lhs(), equation.rhs()];
        let operand = |var: VarId| self.operands.get(var.index()).copied().unwrap_or(Interval::EMPTY).into();
        let [left, right] = [0, 1].map(|at| sides[at].evaluate_in(&mut Intervals, operand, &mut self.sides[at]).range);
        if comparison.is_some_and(|comparison| left.compare(comparison, right).is_zero()) {
            return None;
        }
        self.project(sides[0], 0, right + difference)?;
        self.project(sides[1], 1, left - difference)?;
        let mut is_notable = false;
        for (id, &new) in ids.iter().zip(&self.operands) {
            let Some(old) = ranges.get_mut(id.index()) else { continue };
            let width = old.high - old.low;
            let moved = |a: f64, b: f64| (a - b).abs() > NOTABLE_SHRINKING * width.min(a.abs()).min(b.abs());
            is_notable |= moved(old.low, new.low) || moved(old.high, new.high);
            *old = new;
        }
        Some(is_notable)
    }

    /// Carries what a side must be down to its variables.
    fn project(&mut self, side: &Expr, which: usize, target: Interval) -> Option<()> {
        let Self { sides, operands, targets, inverses } = self;
        let of = |id: NodeId| sides[which][id.index()].range;
        targets.clear();
        targets.resize(side.nodes().len() - 1, None);
        targets.push(Some(target));
        for (index, node) in side.nodes().iter().enumerate().rev() {
            let Some(target) = targets[index] else { continue };
            // Intervals take what underflows for zero.
            let value = target.widened_by(f64::MIN_POSITIVE).intersection(of(NodeId(index as u32)));
            (!value.is_empty()).then_some(())?;
            let z = value.widened_by(f64::MIN_POSITIVE);
            let mut limit = |id: NodeId, range: Interval| {
                targets[id.index()] = Some(targets[id.index()].unwrap_or(Interval::ALL).intersection(range));
            };
            match *node {
                Node::Var(var) => {
                    let operand = operands.get_mut(var.index())?;
                    *operand = Some(operand.intersection(value)).filter(|range| !range.is_empty())?;
                }
                Node::Unary(op, a) => limit(a, preimage(op, z, of(a), inverses)),
                Node::Binary(Binary::And | Binary::Or, ..) => {}
                Node::Binary(op, a, b) => {
                    let [first, second] = match op {
                        Binary::Add => [z - of(b), z - of(a)],
                        Binary::Sub => [z + of(b), of(a) - z],
                        Binary::Mul => [factor(z, of(b)), factor(z, of(a))],
                        Binary::Div => [z * of(b), factor(of(a), z)],
                        Binary::Pow => [base(z, of(a), of(b)), Interval::ALL],
                        _ => [Interval::ALL; 2],
                    };
                    limit(a, first);
                    limit(b, second);
                }
                Node::If(condition, _, b) if of(condition).is_zero() => limit(b, z),
                Node::If(condition, a, _) if !of(condition).contains(0.0) => limit(a, z),
                _ => {}
            }
        }
        Some(())
    }
}

/// What gives `product` when it is multiplied by some of `other`.
fn factor(product: Interval, other: Interval) -> Interval {
    if product.contains(0.0) && other.contains(0.0) { Interval::ALL } else { product / other }
}

/// Those of `bases` that have a `power` with this exponent.
fn base(power: Interval, bases: Interval, exponent: Interval) -> Interval {
    if exponent.contains(0.0) {
        return Interval::ALL;
    }
    let root = |power: Interval| power.intersection(Interval::NON_NEGATIVE).pow(Interval::ONE / exponent);
    let may_be_whole = exponent.low.ceil() <= exponent.high;
    let negative = if may_be_whole { -root(power.abs()) } else { Interval::EMPTY };
    root(power).intersection(bases).hull(negative.intersection(bases))
}

/// Those of `operands` at which a function has one of these `values`, by the inverse in its row of the table.
fn preimage(op: Unary, values: Interval, operands: Interval, parsed: &mut HashMap<&'static str, Expr>) -> Interval {
    let Some(function) = op.function() else { return if op == Unary::Neg { -values } else { Interval::ALL } };
    let operands = operands.intersection(function.domain.widened_by(f64::MIN_POSITIVE));
    let (Inverse::Unique(text) | Inverse::EitherSign(text)) = function.inverses[0] else { return operands };
    let inverse = parsed.entry(text).or_insert_with(|| formula(text));
    let mut image = inverse.evaluate_in(&mut Intervals, |_| values.into(), &mut Vec::new()).range;
    if op == Unary::Exp && values.low <= 0.0 {
        image.low = f64::NEG_INFINITY;
    }
    let mirror = if matches!(function.inverses[0], Inverse::EitherSign(_)) { -image } else { Interval::EMPTY };
    image.intersection(operands).hull(mirror.intersection(operands))
}
