//! Several steps of a plan as one tape, so that values pass between them without leaving it.

use expr::Ball;

use crate::equation::plain_verdict;
use crate::tape::Tape;
use crate::{Comparison, Constraint, Equation, Expr, Inversion, Node, NodeId, Scratch, VarId};

/// A chain takes no further step beyond this many nodes: one doubt costs the work of the whole chain.
const MOST_NODES: usize = 256;

/// Formulas and checks over the caller's numbered values.
///
/// It answers only where each of its steps would have had one root or held, beyond any doubt. Otherwise the caller
/// must take the steps one by one.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    tape: Tape,
    outputs: Vec<(VarId, NodeId)>,
    /// Two sides, and how they must compare.
    tests: Vec<([NodeId; 2], Comparison)>,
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
        self.outputs.iter().for_each(|&(value, node)| {
            let root = self.nodes[node.index()];
            visit(value, Ball { value: root.value + 0.0, ..root });
        });
    }
}

impl Chain {
    fn has_room(&self, exprs: &[&Expr]) -> bool {
        exprs.iter().map(|expr| expr.nodes().len()).sum::<usize>() + self.tape.graph.nodes().len() <= MOST_NODES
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
            let graph = &mut self.tape.graph;
            let known = found.or_else(|| graph.nodes().iter().position(|own| *own == node).map(|at| NodeId(at as u32)));
            places.push(known.unwrap_or_else(|| graph.push(node)));
        }
        places
    }

    /// Adds a step, if it has one formula and there is room. `operands` has the value of each of its variables.
    pub fn solve(&mut self, inversion: &Inversion, operands: &[VarId]) -> bool {
        let tape = inversion.tape().filter(|tape| tape.has_one_root() && self.has_room(&[&tape.graph]));
        let Some((tape, &unknown)) = tape.zip(operands.get(inversion.unknown().index())) else { return false };
        let places = self.import(&tape.graph, operands);
        self.outputs.push((unknown, self.tape.adopt(tape, &places)));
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
            self.tests.push((roots, comparison));
        }
        has_room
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
        self.tape.run_all(input, nodes)?;
        let holds = |&(sides, comparison): &([NodeId; 2], Comparison)| {
            plain_verdict(sides.map(|side| nodes[side.index()]), comparison, tolerance) == Some(true)
        };
        (are_numbers && self.tests.iter().all(holds)).then_some(Roots { outputs: &self.outputs, nodes })
    }
}
