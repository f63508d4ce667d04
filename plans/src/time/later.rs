//! `at(x, t)`, as a function of the time and of all that a run starts with.
//!
//! To the planner and the solvers it is one more function, so a law with it is solved for a constant, a start or a time like
//! any other. Its derivatives are central differences of whole runs, which holds across events too.

use super::{Motion, id};
use crate::logic::{Applied, Meaning};
use crate::{Cache, Layout, Planner, Result, usage};
use classes::{LawKind, SlotId, Type};
use expr::{Builder, Call, Callee, Enclosure, Interval, Supplied};
use hashbrown::{HashMap, HashSet};
use solver::{Ball, Equation, Expr, Node, VarId};
use std::sync::Arc;
use synth::{Goals, Query};

/// The relative step of a difference, which balances the error of a run against the curvature.
const DIFFERENCE: f64 = 1e-4;
/// Operands that are known to this part of themselves add nothing to the error of a run.
const EXACT: f64 = 1e-13;
/// Beyond this part, a difference tells nothing of a range of operands.
const NARROW: f64 = 1e-5;
/// With more operands than this, it has no derivatives in the states: each takes two runs.
const MOST_VARIED: usize = 64;
/// The results that are kept.
const MOST_RESULTS: usize = 4096;

/// Runs a motion, with any programs that it has.
pub trait Follower: Send + Sync {
    /// The value of a slot at a time, from all `values` at the start. Only one that `is_checked` has its error.
    fn follow(&self, motion: &Arc<Motion>, values: Vec<f64>, slot: SlotId, time: f64, is_checked: bool)
    -> Option<Ball>;
}

/// Its operands are the time and then the `inputs`.
struct Later {
    follower: Arc<dyn Follower>,
    motion: Arc<Motion>,
    slot: SlotId,
    inputs: Vec<SlotId>,
    results: Cache<(Vec<u64>, bool), Option<Ball>>,
}

impl std::fmt::Debug for Later {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "at({})", self.motion.layout.name(self.slot))
    }
}

impl Later {
    fn run(&self, operands: &[f64], is_checked: bool) -> Ball {
        if self.results.lock().len() * operands.len() > MOST_RESULTS {
            self.results.lock().clear();
        }
        let key = (operands.iter().map(|operand| operand.to_bits()).collect(), is_checked);
        let found: Result<_> = self.results.get_or(key, |_| {
            let description = self.motion.dynamics.description();
            let mut values = vec![f64::NAN; description.size];
            values[description.time.index()] = 0.0;
            self.inputs.iter().zip(&operands[1..]).for_each(|(&slot, &value)| values[id(slot).index()] = value);
            Ok(self.follower.follow(&self.motion, values, self.slot, operands[0], is_checked))
        });
        found.ok().flatten().unwrap_or(Ball::UNDEFINED)
    }

    /// One-sided where the other side has no value.
    fn slope(&self, operand: usize, operands: &[f64]) -> f64 {
        if operands.len() > MOST_VARIED && operand > 0 && self.motion.moves(self.inputs[operand - 1]) {
            return f64::NAN;
        }
        let step = step_at(operands[operand]);
        let at = |change: f64| {
            let mut moved = operands.to_vec();
            moved[operand] += change;
            self.run(&moved, false).value
        };
        match (at(step), at(-step)) {
            (ahead, behind) if behind.is_nan() => (ahead - at(0.0)) / step,
            (ahead, behind) if ahead.is_nan() => (at(0.0) - behind) / step,
            (ahead, behind) => (ahead - behind) / (2.0 * step),
        }
    }

    /// Good enough to lead the way to an optimum.
    fn curvature(&self, [first, second]: [usize; 2], operands: &[f64]) -> f64 {
        let (step, mut moved) = (2.0 * step_at(operands[second]), operands.to_vec());
        moved[second] += step;
        (self.slope(first, &moved) - self.slope(first, operands)) / step
    }
}

fn step_at(value: f64) -> f64 {
    DIFFERENCE * if value == 0.0 { DIFFERENCE.sqrt() } else { value.abs() }
}

impl Supplied for Later {
    fn value(&self, by: &[u32], operands: &[f64]) -> f64 {
        match *by {
            [] => self.run(operands, false).value,
            [operand] => self.slope(operand as usize, operands),
            [first, second] => self.curvature([first.min(second), first.max(second)].map(|at| at as usize), operands),
            _ => f64::NAN,
        }
    }

    fn enclose(&self, by: &[u32], operands: &[Interval]) -> Enclosure {
        // A state of a grid that should be 0 is as exact as the others.
        let states = operands[1..].iter().zip(&self.inputs).filter(|(_, slot)| self.motion.moves(**slot));
        let largest = states.fold(0.0, |largest, (range, _)| range.magnitude().max(largest));
        let least = if operands.len() > MOST_VARIED { largest } else { 0.0 };
        let part = |range: &Interval| (range.high - range.low) / range.magnitude().max(least);
        if !by.is_empty() || operands.iter().any(|range| !range.magnitude().is_finite() || part(range) > NARROW) {
            return Enclosure::UNKNOWN;
        }
        let middle: Vec<f64> = operands.iter().map(|range| range.low + (range.high - range.low) / 2.0).collect();
        let inexact = operands.iter().enumerate().filter(|(_, range)| part(range) > EXACT);
        let carried: f64 =
            inexact.map(|(at, range)| self.slope(at, &middle).abs() * (range.high - range.low) / 2.0).sum();
        let ball = self.run(&middle, true);
        if ball.value.is_nan() {
            Enclosure::UNKNOWN
        } else {
            Ball { radius: ball.radius + carried, ..ball }.enclosure()
        }
    }

    fn error(&self, by: &[u32], operands: &[f64]) -> f64 {
        if by.is_empty() { self.run(operands, true).radius } else { 0.0 }
    }

    fn is_smooth(&self) -> bool {
        true
    }

    fn is_slow(&self) -> bool {
        true
    }
}

fn is_later(node: &Node) -> bool {
    matches!(node, Node::Call(call) if call.callee == *classes::later())
}

impl Applied<Equation> {
    /// Whether it takes trial runs to find this slot.
    pub(crate) fn is_slow_in(&self, slot: SlotId) -> bool {
        self.shape.is_slow() && !self.shape.is_linear_in(|var| self.slots[var.index()] == slot)
    }
}

impl Layout {
    /// Whether a law has an `at` that is not yet given a meaning.
    pub fn looks_ahead(&self) -> bool {
        let has_later = |at: usize| match self.model.relation(at).law.as_ref() {
            classes::Law { is_once: true, kind: LawKind::Equation(a, b) | LawKind::Constraint(a, _, b), .. } => {
                a.nodes().iter().chain(b.nodes()).any(is_later)
            }
            _ => false,
        };
        self.model.is_timed() && (0..self.model.relation_count()).any(has_later)
    }
}

impl Motion {
    /// What a run for this slot starts with. Its programs may read anything that has a value.
    fn operands(&self, slot: SlotId, sought: &[SlotId]) -> Result<Vec<SlotId>> {
        let (model, [_, named]) = (&self.layout.model, self.handled());
        let there: HashSet<_> = self.known.iter().chain(sought).collect();
        let named = named.into_iter().filter(|slot| there.contains(slot) || self.layout.guess(*slot).is_some());
        let mut inputs = self.inputs(named.chain([slot]));
        inputs.extend(model.clock());
        match inputs
            .iter()
            .find(|&&slot| !matches!(model.slot_type(slot), Type::Num | Type::Integer | Type::Bool | Type::Any))
        {
            Some(&other) => Err(usage(format!("`at` cannot follow a run that reads `{}`", self.layout.name(other)))
                .with_note("it is neither a number nor a truth value".to_owned())),
            None => Ok(inputs),
        }
    }
}

impl Planner {
    /// The layout on which a query is planned, if a law has an `at`.
    pub(crate) fn looking_ahead(&self, layout: &Arc<Layout>, query: &Query) -> Result<Arc<Layout>> {
        if !layout.looks_ahead() {
            return Ok(layout.clone());
        }
        let slots = |atoms: &mut dyn Iterator<Item = &synth::SlotId>| -> Vec<_> {
            atoms
                .filter(|atom| (atom.0 as usize) < layout.model.slot_count())
                .copied()
                .map(crate::logic::slot)
                .collect()
        };
        let goals = if let Goals::All(goals) = &query.goals { &goals[..] } else { &[] };
        Ok(self
            .outset(layout, &slots(&mut query.known.iter()), &slots(&mut goals.iter().chain(&query.guessed)))?
            .layout)
    }

    /// The layout of a motion, with a function in the place of each `at`.
    pub(super) fn foreseeing(&self, motion: &Arc<Motion>, sought: &[SlotId]) -> Result<Arc<Layout>> {
        let (layout, Some(follower)) =
            (&motion.original, self.follower.get().filter(|_| motion.original.looks_ahead()))
        else {
            return Ok(motion.layout.clone());
        };
        let (mut model, mut functions) = (motion.layout.model.clone(), HashMap::new());
        for (axiom, _) in layout.theory().axioms() {
            let (relation, sides, slots) = match layout.meaning(axiom) {
                Meaning::Equation { relation, equation: own } => {
                    (*relation, [own.shape.lhs(), own.shape.rhs()], &own.slots)
                }
                Meaning::Constraint { relation, constraint: own } => {
                    (*relation, [own.shape.lhs(), own.shape.rhs()], &own.slots)
                }
                _ => continue,
            };
            if !sides.iter().flat_map(|side| side.nodes()).any(is_later) {
                continue;
            }
            let mut function = |slot: SlotId| {
                if !functions.contains_key(&slot) {
                    let (inputs, results) = (motion.operands(slot, sought)?, Cache::default());
                    let later = Later {
                        follower: follower.clone(),
                        motion: motion.clone(),
                        slot,
                        inputs: inputs.clone(),
                        results,
                    };
                    functions.insert(slot, (Callee::new(Arc::new(later)), inputs));
                }
                Ok(functions[&slot].clone())
            };
            let (left, right) =
                (rewritten(sides[0], slots, &mut function)?, rewritten(sides[1], slots, &mut function)?);
            let mut used: Vec<_> = left.variables().chain(right.variables()).map(|var| SlotId(var.0)).collect();
            used.sort_unstable();
            used.dedup();
            let position = |var: VarId| used.binary_search(&SlotId(var.0)).ok().map(|at| VarId(at as u32));
            let (left, right, law) =
                (left.renamed(position), right.renamed(position), layout.model.relation(relation as usize).law);
            let kind = match law.kind {
                LawKind::Constraint(_, how, _) => LawKind::Constraint(left, how, right),
                _ => LawKind::Equation(left, right),
            };
            model.restate(relation as usize, Arc::new(law.restated(kind)), &used, true);
        }
        Ok(layout.derived(model))
    }
}

/// A side whose variables are the numbers of slots, and whose `at`s call the `function` for their slots.
fn rewritten(
    side: &Expr,
    slots: &[SlotId],
    function: &mut dyn FnMut(SlotId) -> Result<(Callee, Vec<SlotId>)>,
) -> Result<Expr> {
    let (mut builder, mut places) = (Builder::default(), Vec::<solver::NodeId>::new());
    for node in side.nodes() {
        let node = match node {
            Node::Var(var) => Node::Var(VarId(slots[var.index()].0)),
            Node::Call(call) if is_later(node) => match side.nodes()[call.operands[0].index()] {
                Node::Var(var) => {
                    let (callee, inputs) = function(slots[var.index()])?;
                    let inputs = inputs.iter().map(|slot| builder.variable(VarId(slot.0)));
                    let operands = [places[call.operands[1].index()]].into_iter().chain(inputs).collect();
                    Node::Call(Box::new(Call { callee, operands }))
                }
                _ => Node::Undefined,
            },
            _ => node.map_operands(|operand| places[operand.index()]),
        };
        places.push(builder.node(node));
    }
    Ok(places.pop().map(|root| builder.expr(root)).unwrap_or_default())
}
