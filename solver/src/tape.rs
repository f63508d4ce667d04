//! The fast path: formulas and their checks as one graph, evaluated once with error bounds.
//!
//! It answers only when nothing is in doubt. Cancellation, a vanishing guard, a failed check or a root near a bound
//! all leave the case to the careful path.

use expr::{Ball, Balls, Builder};
use smallvec::SmallVec;

use crate::algebra::{Derivation, FIRST_PARAMETER, UNKNOWN};
use crate::chain::Condition;
use crate::shape::Parameter;
use crate::tolerances::NEAR_BOUND;
use crate::{Equation, Expr, Knowns, Method, Node, NodeId, Outcome, Search, VarId};

/// The value of a formula, and both sides of its equation there.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    root: NodeId,
    sides: [NodeId; 2],
}

impl Candidate {
    #[inline(always)]
    fn verified(&self, nodes: &[Ball], accuracy: f64) -> Option<Ball> {
        let (root, [left, right]) = (nodes[self.root.index()], self.sides.map(|side| nodes[side.index()]));
        (root.is_within(accuracy) && left.overlaps(right)).then_some(Ball { value: root.value + 0.0, ..root })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    pub graph: Expr,
    guards: SmallVec<[NodeId; 4]>,
    candidates: SmallVec<[Candidate; 2]>,
}

impl Tape {
    /// `None` unless there are one or two formulas, without periods.
    pub fn compile(equation: &Equation, parameters: &[Parameter], residual: &Expr, from: &Derivation) -> Option<Self> {
        let is_plain = matches!(from.formulas.len(), 1 | 2) && from.formulas.iter().all(|f| f.cycle.is_none());
        let &Node::Binary(_, left, right) = residual.nodes().last().filter(|_| is_plain)? else { return None };
        let mut builder = Builder::default();
        let sides = [equation.lhs(), equation.rhs()].map(|side| builder.import(side, Builder::variable));
        let input = |var: VarId| {
            let Parameter { side, node, .. } = parameters[(var.0 - FIRST_PARAMETER) as usize];
            sides[usize::from(side)][node.index()]
        };
        let mut outputs = Vec::new();
        for formula in &from.formulas {
            let root = builder.import(&formula.value, |_, var| input(var)).pop()?;
            let check = builder.import(residual, |_, var| if var == UNKNOWN { root } else { input(var) });
            outputs.extend([root, check[left.index()], check[right.index()]]);
        }
        for guard in &from.guards {
            outputs.push(builder.import(guard, |_, var| input(var)).pop()?);
        }
        let kernel = builder.kernel(&outputs);
        let (triples, guards) = kernel.outputs().split_at(3 * from.formulas.len());
        let candidates = triples.chunks(3).map(|own| Candidate { root: own[0], sides: [own[1], own[2]] }).collect();
        Some(Self { graph: kernel.graph().clone(), guards: guards.into(), candidates })
    }

    pub fn has_one_root(&self) -> bool {
        self.candidates.len() == 1
    }

    /// Its first root, and what must hold for that to be sure, where its nodes have been copied to `places`.
    pub fn conditions(&self, places: &[NodeId]) -> (NodeId, impl Iterator<Item = Condition>) {
        let (moved, Candidate { root, sides }) = (|node: NodeId| places[node.index()], self.candidates[0]);
        let guards = self.guards.iter().map(move |&guard| Condition::ClearOfZero(moved(guard)));
        (moved(root), guards.chain([Condition::Accurate(moved(root)), Condition::Overlap(sides.map(moved))]))
    }

    /// `None` if a guard may vanish.
    #[inline(always)]
    fn execute(&self, read: impl FnMut(VarId) -> Ball, nodes: &mut Vec<Ball>) -> Option<()> {
        self.graph.evaluate_in(&mut Balls, read, nodes);
        let is_safe = |guard: Ball| guard.is_clear_of_zero();
        self.guards.iter().all(|guard| is_safe(nodes[guard.index()])).then_some(())
    }

    /// Appends the roots to `out`, best first, or returns `None` with nothing appended.
    #[inline]
    pub fn run(&self, knowns: &Knowns, search: &Search, nodes: &mut Vec<Ball>, out: &mut Vec<Ball>) -> Option<Outcome> {
        self.execute(|var| knowns.ball(var), nodes)?;
        match self.candidates.as_slice() {
            [only] => {
                let root = only.verified(nodes, knowns.accuracy)?;
                is_inside(root.value, search)?.then(|| out.push(root))?;
            }
            [first, second] => {
                let (a, b) = (first.verified(nodes, knowns.accuracy)?, second.verified(nodes, knowns.accuracy)?);
                (!a.overlaps(b)).then_some(())?;
                let (a, b) = if search.prefer(a.value, b.value).is_le() { (a, b) } else { (b, a) };
                match (is_inside(a.value, search)?, is_inside(b.value, search)?) {
                    (true, true) => out.extend([a, b]),
                    (true, false) => out.push(a),
                    (false, true) => out.push(b),
                    (false, false) => return None,
                }
            }
            _ => return None,
        }
        Some(Outcome::Roots { method: Method::Formula, complete: true })
    }
}

/// Whether `root` is inside the bounds, or `None` if it is too near to one to say.
#[inline]
pub(crate) fn is_inside(root: f64, search: &Search) -> Option<bool> {
    let (low, high) = (search.bounds.low, search.bounds.high);
    let margin = NEAR_BOUND * root.abs();
    if low <= root - margin && root + margin <= high {
        return Some(true);
    }
    let margin = margin + 2.0 * search.tolerance * root.abs();
    (root + margin < low || root - margin > high).then_some(false)
}
