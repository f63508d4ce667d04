//! An equation turned around for one unknown.

use std::sync::Arc;

use crate::{Binary, Equation, Expr, Method, Node, Outcome, Scratch, Search, Unary, VarId};

/// One formula for the unknown. Its value is a candidate, to be checked against the equation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// Over the equation's variables and `period`.
    pub formula: Expr,
    /// A variable beyond the equation's that stands for any whole number. Zero gives the principal value.
    pub period: Option<VarId>,
}

/// How much trouble an unknown is, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Difficulty {
    Linear,
    OneRoot,
    SeveralRoots,
    Iteration,
}

/// Turns equations around.
#[derive(Debug, Default)]
pub struct Inverter {}

impl Inverter {
    /// Solves `equation` for `unknown`.
    pub fn invert(&self, equation: &Arc<Equation>, unknown: VarId) -> Arc<Inversion> {
        let branches = peel(equation, unknown).map(|formula| Branch { formula, period: None }).into_iter().collect();
        Arc::new(Inversion { equation: equation.clone(), unknown, branches })
    }

    /// How much trouble `unknown` is.
    pub fn difficulty(&self, equation: &Arc<Equation>, unknown: VarId) -> Difficulty {
        if equation.is_linear_in(|var| var == unknown) { Difficulty::Linear } else { Difficulty::OneRoot }
    }
}

/// An equation solved for one unknown.
#[derive(Debug)]
pub struct Inversion {
    equation: Arc<Equation>,
    unknown: VarId,
    branches: Vec<Branch>,
}

impl Inversion {
    /// Finds verified roots, best first.
    pub fn roots(&self, values: &mut [f64], search: &Search, scratch: &mut Scratch, out: &mut Vec<f64>) -> Outcome {
        out.clear();
        let (Some(branch), true) = (self.branches.first(), self.unknown.index() < values.len()) else {
            return Outcome::NotConverged;
        };
        let root = branch.formula.evaluate(values, scratch) + 0.0;
        values[self.unknown.index()] = root;
        if !search.bounds.contains(root) || !self.equation.holds(values, crate::size::ROUNDING, scratch) {
            return Outcome::NotConverged;
        }
        out.push(search.bounds.nearest(root));
        Outcome::Roots { method: Method::Formula, complete: false }
    }

    /// Whether a branch has a period.
    pub fn is_periodic(&self) -> bool {
        false
    }

    /// The formulas.
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }
}

fn peel(equation: &Equation, unknown: VarId) -> Option<Expr> {
    let mut all = equation.lhs().clone();
    let offset = all.nodes().len() as u32;
    let left = all.root()?;
    for node in equation.rhs().nodes() {
        all.push(node.map_operands(|id| crate::NodeId(id.0 + offset)));
    }
    let right = all.root()?;
    let mut depends: Vec<bool> = Vec::new();
    for node in all.nodes() {
        depends.push(*node == Node::Var(unknown) || node.operands().any(|id| depends[id.index()]));
    }
    let (mut term, mut target) = if depends[left.index()] { (left, right) } else { (right, left) };
    loop {
        let (inner, inverse) = match all.nodes()[term.index()] {
            Node::Var(_) => break,
            Node::Unary(Unary::Neg, a) => (a, Node::Unary(Unary::Neg, target)),
            Node::Unary(Unary::Exp, a) => (a, Node::Unary(Unary::Ln, target)),
            Node::Binary(op, a, b) => match (op, depends[a.index()]) {
                (Binary::Add, true) => (a, Node::Binary(Binary::Sub, target, b)),
                (Binary::Add, false) => (b, Node::Binary(Binary::Sub, target, a)),
                (Binary::Sub, true) => (a, Node::Binary(Binary::Add, target, b)),
                (Binary::Mul, true) => (a, Node::Binary(Binary::Div, target, b)),
                (Binary::Mul, false) => (b, Node::Binary(Binary::Div, target, a)),
                (Binary::Div, true) => (a, Node::Binary(Binary::Mul, target, b)),
                (Binary::Sub | Binary::Div, false) => (b, Node::Binary(op, a, target)),
                _ => return None,
            },
            _ => return None,
        };
        (term, target) = (inner, all.push(inverse));
    }
    all.push(all.nodes()[target.index()].clone());
    Some(all)
}
