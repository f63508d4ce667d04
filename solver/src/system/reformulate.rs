//! Other forms of the equations, with the same roots and wider basins around them.

use std::sync::Arc;

use expr::Builder;
use hashbrown::HashMap;

use super::iterate::Rows;
use super::{Row, System};
use crate::linear::Pattern;
use crate::nonlinear::{Linearization, Problem, Scales};
use crate::{Binary, Bounds, Equation, Expr, Node, NodeId, Unary, VarId};

/// Each equation as `ln(sum of its positive terms) = ln(sum of its negative terms)`, as in geometric programming. In
/// the logarithms of the unknowns a law of mass action is then linear, and a balance nearly so.
pub(super) fn balanced(system: &System) -> System {
    let mut shapes = HashMap::new();
    let balance = |row: &Row<Equation>| {
        let made = || balance(&row.shape).map_or_else(|| row.shape.clone(), Arc::new);
        Row { shape: shapes.entry(Arc::as_ptr(&row.shape)).or_insert_with(made).clone(), ..row.clone() }
    };
    System { equations: system.equations.iter().map(balance).collect(), ..system.clone() }
}

/// `None` for an equation with one term, or one whose terms change sign as logarithms and waves do.
fn balance(equation: &Equation) -> Option<Equation> {
    let mut builder = Builder::default();
    let [left, right] = [equation.lhs(), equation.rhs()].map(|side| import(&mut builder, side, |var| var));
    let nodes = builder.graph().nodes();
    let is_signed = |node: &Node| matches!(node, Node::Unary(Unary::Ln | Unary::Log10 | Unary::Sin | Unary::Cos, _));
    let (mut open, mut terms) = (vec![(left, true), (right, false)], Vec::new());
    while let Some((id, is_added)) = open.pop() {
        match nodes[id.index()] {
            Node::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                open.extend([(a, is_added), (b, is_added == (op == Binary::Add))]);
            }
            Node::Unary(Unary::Neg, a) => open.push((a, !is_added)),
            Node::Const(ref constant) if constant.value() == 0.0 => {}
            _ => terms.push((id, is_added)),
        }
        // Sums that share their parts may stand for very many terms.
        (terms.len() <= 2 * nodes.len()).then_some(())?;
    }
    (terms.len() > 1 && !nodes.iter().any(is_signed)).then_some(())?;
    let zero = builder.whole(0);
    let [lhs, rhs] = [true, false].map(|side| {
        let sum = terms.iter().fold(zero, |sum, &(term, is_added)| {
            let term = if is_added == side { term } else { builder.node(Node::Unary(Unary::Neg, term)) };
            let part = builder.node(Node::Binary(Binary::Max, term, zero));
            builder.node(Node::Binary(Binary::Add, sum, part))
        });
        let logarithm = builder.node(Node::Unary(Unary::Ln, sum));
        builder.expr(logarithm)
    });
    Some(Equation::new(lhs, rhs))
}

/// Each equation times `1 + size / |gap|`, with the gap between the sides of a constraint and the size of its
/// unknowns. Solutions on its boundary, such as equal phases, then no longer attract: the shifted deflation of
/// Farrell, Birkisson and Funke (2015).
pub(super) fn repelled(system: &System, constraint: usize) -> System {
    let boundary = &system.constraints[constraint];
    let repel = |row: &Row<Equation>| {
        let (mut builder, mut operands) = (Builder::default(), row.operands.clone());
        operands.extend(boundary.operands.iter().copied().filter(|id| !row.operands.contains(id)));
        let place = |id| VarId(operands.iter().position(|other| *other == id).unwrap_or_default() as u32);
        let [left, right] = [boundary.shape.lhs(), boundary.shape.rhs()]
            .map(|side| import(&mut builder, side, |var| place(boundary.operands[var.index()])));
        let (gap, mut factor) = (builder.node(Node::Binary(Binary::Sub, left, right)), builder.whole(1));
        for &id in boundary.operands.iter().filter(|id| id.index() < system.unknowns) {
            let unknown = builder.variable(place(id));
            let ratio = builder.node(Node::Binary(Binary::Div, unknown, gap));
            let size = builder.node(Node::Unary(Unary::Abs, ratio));
            factor = builder.node(Node::Binary(Binary::Add, factor, size));
        }
        let [lhs, rhs] = [row.shape.lhs(), row.shape.rhs()].map(|side| {
            let side = import(&mut builder, side, |var| var);
            let product = builder.node(Node::Binary(Binary::Mul, side, factor));
            builder.expr(product)
        });
        Row { shape: Arc::new(Equation::new(lhs, rhs)), operands }
    };
    System { equations: system.equations.iter().map(repel).collect(), ..system.clone() }
}

fn import(builder: &mut Builder, side: &Expr, rename: impl Fn(VarId) -> VarId) -> NodeId {
    let places = builder.import(side, |builder, var| builder.variable(rename(var)));
    places.last().copied().unwrap_or_else(|| builder.node(Node::Undefined))
}

/// Rows in the logarithms of those unknowns that cannot be negative.
pub(super) struct Logarithmic<'m, 'a, 'p> {
    rows: Rows<'m, 'a, 'p>,
    is_logarithm: Vec<bool>,
    bounds: Vec<Bounds>,
    /// The unknowns themselves, where the rows were last evaluated.
    point: Vec<f64>,
}

impl<'m, 'a, 'p> Logarithmic<'m, 'a, 'p> {
    /// Runs an iteration from `x` within `bounds`. `ranges` hold the solutions that are sought.
    pub fn run(
        rows: Rows<'m, 'a, 'p>,
        [bounds, ranges]: [&[Bounds]; 2],
        x: &mut [f64],
        iterate: impl FnOnce(&mut Self, &mut [f64]),
    ) {
        let is_logarithm: Vec<bool> = ranges.iter().zip(&*x).map(|(range, &x)| range.low >= 0.0 && x > 0.0).collect();
        let mut bounds = bounds.to_vec();
        for at in (0..x.len()).filter(|&at| is_logarithm[at]) {
            (x[at], bounds[at]) =
                (x[at].ln(), Bounds { low: bounds[at].low.max(0.0).ln(), high: bounds[at].high.ln() });
        }
        let mut problem = Self { rows, is_logarithm, bounds, point: x.to_vec() };
        iterate(&mut problem, x);
        problem.load(x);
        x.copy_from_slice(&problem.point);
    }

    /// False where an unknown leaves the range of floats.
    fn load(&mut self, x: &[f64]) -> bool {
        self.point.copy_from_slice(x);
        let logarithms = self.point.iter_mut().zip(&self.is_logarithm).filter(|(_, is_logarithm)| **is_logarithm);
        logarithms.fold(true, |is_normal, (value, _)| {
            *value = value.exp();
            is_normal && value.is_normal()
        })
    }
}

impl Problem for Logarithmic<'_, '_, '_> {
    fn pattern(&self) -> &Pattern {
        self.rows.pattern()
    }

    fn height(&self) -> usize {
        self.rows.height()
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        self.load(x) && self.rows.residuals(&self.point, out)
    }

    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        let is_defined = self.load(x) && self.rows.linearize(&self.point, out);
        for (derivative, &column) in out.jacobian.iter_mut().zip(&self.rows.pattern().columns) {
            *derivative *= if self.is_logarithm[column] { self.point[column] } else { 1.0 };
        }
        is_defined
    }

    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn scales(&self, x: &[f64]) -> Scales {
        let mut scales = Scales::of(x);
        (0..x.len()).filter(|&at| self.is_logarithm[at]).for_each(|at| scales.raise(at, 1.0));
        scales
    }

    fn is_interrupted(&self) -> bool {
        self.rows.is_interrupted()
    }

    fn charge(&mut self, work: usize) {
        self.rows.charge(work);
    }
}
