//! Several steps of a plan as one tape, so that values pass between them without leaving it.

use expr::{Ball, BallVector, BallVectors, Balls, Doubles};

use crate::equation::plain_verdict;
use crate::tolerances::ACCURATE;
use crate::{Columns, Comparison, Constraint, Equation, Expr, Inversion, Node, NodeId, Scratch, VarId};

/// A chain takes no further step beyond this many nodes: one doubt costs the work of the whole chain.
const MOST_NODES: usize = 256;

/// Formulas and checks over the caller's numbered values.
///
/// It answers only where each of its steps would have had one root or held, beyond any doubt. Otherwise the caller
/// must take the steps one by one.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    graph: Expr,
    /// The value of each node that depends on no variable, and the others.
    literals: Vec<Ball>,
    varying: Vec<NodeId>,
    outputs: Vec<(VarId, NodeId)>,
    conditions: Vec<Condition>,
}

/// What must hold of some nodes for a chain to answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Condition {
    ClearOfZero(NodeId),
    Accurate(NodeId),
    Overlap([NodeId; 2]),
    Compare([NodeId; 2], Comparison),
}

/// What a run of a [`Chain`] has found.
pub struct Roots<'s> {
    outputs: &'s [(VarId, NodeId)],
    nodes: &'s [Ball],
}

impl Roots<'_> {
    /// Visits each unknown with its value.
    #[inline]
    pub fn for_each(self, mut visit: impl FnMut(VarId, Ball)) {
        self.outputs.iter().for_each(|&(value, node)| visit(value, unsigned_zero(self.nodes[node.index()])));
    }
}

impl Chain {
    fn has_room(&self, exprs: &[&Expr]) -> bool {
        exprs.iter().map(|expr| expr.nodes().len()).sum::<usize>() + self.graph.nodes().len() <= MOST_NODES
    }

    /// Copies an expression whose variables stand for `operands`, and returns where each of its nodes went.
    fn import(&mut self, expr: &Expr, operands: &[VarId]) -> Vec<NodeId> {
        let mut places: Vec<NodeId> = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            let node = match *node {
                Node::Var(var) => operands.get(var.index()).map_or(Node::Undefined, |&value| Node::Var(value)),
                _ => node.map_operands(|operand| places[operand.index()]),
            };
            let found = self.outputs.iter().find(|(value, _)| node == Node::Var(*value)).map(|&(_, root)| root);
            let graph = &self.graph;
            let known = found.or_else(|| graph.nodes().iter().position(|own| *own == node).map(|at| NodeId(at as u32)));
            places.push(known.unwrap_or_else(|| self.push(node)));
        }
        places
    }

    fn is_literal(&self, node: NodeId) -> bool {
        self.varying.binary_search(&node).is_err()
    }

    fn push(&mut self, node: Node) -> NodeId {
        let is_literal =
            !matches!(node, Node::Var(_) | Node::Call(_)) && node.operands().all(|own| self.is_literal(own));
        let value = is_literal.then(|| node.evaluate_in(&mut Balls, |_| Ball::UNDEFINED, &self.literals));
        self.literals.push(value.unwrap_or(Ball::UNDEFINED));
        let id = self.graph.push(node);
        self.varying.extend((!is_literal).then_some(id));
        id
    }

    /// Adds a step, if it has one formula and there is room. `operands` has the value of each of its variables.
    pub fn solve(&mut self, inversion: &Inversion, operands: &[VarId]) -> bool {
        let tape = inversion.tape().filter(|tape| tape.has_one_root() && self.has_room(&[&tape.graph]));
        let Some((tape, &unknown)) = tape.zip(operands.get(inversion.unknown().index())) else { return false };
        let places = self.import(&tape.graph, operands);
        let (root, conditions) = tape.conditions(&places);
        conditions.for_each(|condition| self.require(condition));
        self.outputs.push((unknown, root));
        true
    }

    /// Adds a check, if there is room.
    pub fn equation(&mut self, equation: &Equation, operands: &[VarId]) -> bool {
        self.test(equation, Comparison::Equal, operands)
    }

    /// Adds a check, if there is room.
    pub fn constraint(&mut self, constraint: &Constraint, operands: &[VarId]) -> bool {
        self.test(constraint.boundary(), constraint.comparison(), operands)
    }

    fn test(&mut self, equation: &Equation, comparison: Comparison, operands: &[VarId]) -> bool {
        let sides = [equation.lhs(), equation.rhs()];
        let has_room = self.has_room(&sides);
        if has_room {
            let roots = sides.map(|side| self.import(side, operands)[side.nodes().len() - 1]);
            self.require(Condition::Compare(roots, comparison));
        }
        has_room
    }

    fn require(&mut self, condition: Condition) {
        let is_implied = match condition {
            Condition::Overlap([a, b]) => a == b && self.conditions.contains(&Condition::Accurate(a)),
            Condition::ClearOfZero(a) => self.literals[a.index()].is_clear_of_zero(),
            _ => false,
        };
        if !is_implied && !self.conditions.contains(&condition) {
            self.conditions.push(condition);
        }
    }

    /// For each of some lanes, whether all conditions hold.
    #[inline(always)]
    fn judge<const LANES: usize>(&self, ball: impl Fn(NodeId, usize) -> Ball, tolerance: f64) -> [bool; LANES] {
        // As wide as the floats, so that vector units need not repack them.
        let mut verdicts = [1_u64; LANES];
        for condition in &self.conditions {
            let lanes = verdicts.iter_mut().enumerate();
            match *condition {
                Condition::ClearOfZero(a) => {
                    lanes.for_each(|(at, holds)| *holds &= u64::from(ball(a, at).is_clear_of_zero()))
                }
                Condition::Accurate(a) => {
                    lanes.for_each(|(at, holds)| *holds &= u64::from(ball(a, at).is_within(ACCURATE)))
                }
                Condition::Overlap([a, b]) => {
                    lanes.for_each(|(at, holds)| *holds &= u64::from(ball(a, at).overlaps(ball(b, at))))
                }
                Condition::Compare([a, b], how) => lanes.for_each(|(at, holds)| {
                    *holds &= u64::from(plain_verdict([ball(a, at), ball(b, at)], how, tolerance) == Some(true));
                }),
            }
        }
        verdicts.map(|holds| holds == 1)
    }

    /// The value of each unknown, if nothing is in doubt. `read` gives none for a value that is no number.
    #[inline]
    pub fn run<'s, R: Fn(VarId) -> Option<Ball>>(
        &'s self,
        read: R,
        tolerance: f64,
        scratch: &'s mut Scratch,
    ) -> Option<Roots<'s>> {
        let (nodes, mut are_numbers) = (&mut scratch.balls, true);
        let input = |var| {
            read(var).unwrap_or_else(|| {
                are_numbers = false;
                Ball::UNDEFINED
            })
        };
        nodes.clone_from(&self.literals);
        self.graph.update_in(&mut Balls, input, &self.varying, nodes);
        let [holds] = self.judge(|node, _| nodes[node.index()], tolerance);
        (are_numbers && holds).then_some(Roots { outputs: &self.outputs, nodes })
    }

    /// The same at many points, for the unknowns that are `wanted`. A point at which floats are in doubt is tried in
    /// double-doubles, and failing that is unsure.
    pub fn run_columns(&self, columns: &mut Columns, wanted: impl Fn(VarId) -> bool, tolerance: f64) {
        const LANES: usize = BallVector::LANES;
        let (outputs, count) = (Vec::from_iter(self.outputs.iter().filter(|own| wanted(own.0))), columns.is_sure.len());
        if self.graph.variables().any(|var| columns.column(var).is_empty()) {
            return columns.is_sure.fill(false);
        }
        let varying = self.graph.dependents(|var| columns.varies(var));
        let (mut vectors, mut doubles, widest) = (Vec::new(), Vec::new(), pulp::Arch::new());
        for first in (0..count).step_by(LANES) {
            let read = |var| columns.vector(var, first);
            if first == 0 {
                self.graph.evaluate_in(&mut BallVectors, read, &mut vectors);
            }
            let verdicts: [bool; LANES] = widest.dispatch(
                #[inline(always)]
                || {
                    self.graph.update_in(&mut BallVectors, read, if first == 0 { &[] } else { &varying }, &mut vectors);
                    self.judge(|node, lane| vectors[node.index()].lane(lane), tolerance)
                },
            );
            let lanes = 0..LANES.min(count - first);
            for (value, node) in &outputs {
                columns
                    .column(*value)
                    .extend(lanes.clone().map(|lane| unsigned_zero(vectors[node.index()].lane(lane))));
            }
            for point in lanes.filter(|&lane| !verdicts[lane]).map(|lane| first + lane) {
                if columns.is_sure[point] {
                    self.graph.evaluate_in(&mut Doubles, |var| columns.get(var, point).into(), &mut doubles);
                    [columns.is_sure[point]] = self.judge(|node, _| doubles[node.index()].ball(), tolerance);
                    for (value, node) in &outputs {
                        columns.column(*value)[point] = unsigned_zero(doubles[node.index()].ball());
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn unsigned_zero(root: Ball) -> Ball {
    Ball { value: root.value + 0.0, ..root }
}
