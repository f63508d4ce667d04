//! An equation with all that does not matter to its inversion cut away.

use hashbrown::HashMap;

use crate::algebra::{FIRST_PARAMETER, UNKNOWN};
use crate::{Binary, Equation, Expr, Node, NodeId, Unary, VarId};

/// Where in the equation a parameter of its shape is computed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter {
    /// 0 on the left, 1 on the right.
    pub side: u8,
    /// Whether it holds no variable.
    pub is_literal: bool,
    pub node: NodeId,
}

/// `lhs - rhs` with a parameter for each largest subterm that is free of the unknown.
///
/// Literals stay only where algebra needs them: as exponents, as a side that is zero, and inside the arguments of
/// exponentials and angles that may be multiples of each other.
pub(crate) struct Shape {
    pub residual: Expr,
    pub parameters: Vec<Parameter>,
}

/// A distinct subterm of the equation.
struct Subterm {
    origin: Parameter,
    has_unknown: bool,
    is_used: bool,
    /// Whether it is written out in the shape although it is free of the unknown.
    is_kept: bool,
}

impl Shape {
    pub fn new(equation: &Equation, unknown: VarId) -> Self {
        let (merged, mut subterms, roots) = share_subterms(equation, unknown);
        for root in roots {
            subterms[root.index()].is_used = true;
            subterms[root.index()].is_kept = merged.nodes()[root.index()] == Node::Const(0.into());
        }
        mark(&merged, &mut subterms);

        let (mut residual, mut parameters) = (Expr::default(), Vec::new());
        let mut places = vec![NodeId(0); subterms.len()];
        for (index, (node, subterm)) in merged.nodes().iter().zip(&subterms).enumerate() {
            places[index] = residual.push(match node {
                _ if !subterm.is_used => continue,
                Node::Var(_) if subterm.has_unknown => Node::Var(UNKNOWN),
                _ if subterm.has_unknown || (subterm.is_kept && !matches!(node, Node::Var(_))) => {
                    node.map_operands(|operand| places[operand.index()])
                }
                _ => {
                    parameters.push(subterm.origin);
                    Node::Var(VarId(FIRST_PARAMETER + parameters.len() as u32 - 1))
                }
            });
        }
        residual.push(Node::Binary(Binary::Sub, places[roots[0].index()], places[roots[1].index()]));
        Self { residual, parameters }
    }
}

/// Both sides in one arena, in which equal subterms are one node, and their roots.
fn share_subterms(equation: &Equation, unknown: VarId) -> (Expr, Vec<Subterm>, [NodeId; 2]) {
    let count = equation.lhs().nodes().len() + equation.rhs().nodes().len();
    let (mut merged, mut subterms) = (Expr::default(), Vec::<Subterm>::with_capacity(count));
    let mut known = HashMap::with_capacity(count);
    let roots = [(0, equation.lhs()), (1, equation.rhs())].map(|(side, expr)| {
        let mut places: Vec<NodeId> = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            let node = node.map_operands(|operand| places[operand.index()]);
            let place = *known.entry(node).or_insert_with_key(|node| {
                let operands = || node.operands().map(|operand| &subterms[operand.index()]);
                let has_unknown = *node == Node::Var(unknown) || operands().any(|operand| operand.has_unknown);
                let is_literal = !matches!(node, Node::Var(_)) && operands().all(|operand| operand.origin.is_literal);
                let origin = Parameter { side, is_literal, node: NodeId(places.len() as u32) };
                subterms.push(Subterm { origin, has_unknown, is_used: false, is_kept: *node == Node::Undefined });
                merged.push(node.clone())
            });
            places.push(place);
        }
        places.last().copied().unwrap_or(NodeId(0))
    });
    (merged, subterms, roots)
}

/// Spreads `is_used` and `is_kept` down from the roots.
fn mark(merged: &Expr, subterms: &mut [Subterm]) {
    use Unary::{Cos, Cosh, Exp, Sin, Sinh, Tan, Tanh};
    let is_harmonic = |node: &Node, subterms: &[Subterm]| match *node {
        Node::Unary(Sin | Cos | Tan | Exp | Sinh | Cosh | Tanh, u) | Node::Binary(Binary::Pow, _, u) => {
            subterms[u.index()].has_unknown
        }
        _ => false,
    };
    let several_harmonics = merged.nodes().iter().filter(|node| is_harmonic(node, subterms)).count() > 1;
    for (index, node) in merged.nodes().iter().enumerate().rev() {
        let Subterm { has_unknown, is_used, is_kept, .. } = subterms[index];
        if !is_used || !(has_unknown || is_kept) {
            continue;
        }
        let keeps_operands = is_kept || (several_harmonics && is_harmonic(node, subterms));
        for operand in node.operands() {
            subterms[operand.index()].is_used = true;
            subterms[operand.index()].is_kept |= keeps_operands;
        }
        if let Node::Binary(Binary::Pow, _, exponent) = *node {
            subterms[exponent.index()].is_kept |= subterms[exponent.index()].origin.is_literal;
        }
    }
}
