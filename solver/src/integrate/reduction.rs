//! The algebra that brings laws into the form of a [`Description`](super::Description).

use expr::{Buffers, Builder, Dual, Forward};

use crate::linear::{Basis, Pattern};
use crate::nonlinear::{LeastSquares, Linearization, Problem};
use crate::random::Random;
use crate::system::Row;
use crate::tolerances::{REPEATED_LAW, TYPICAL_TOLERANCE};
use crate::{Binary, Equation, Expr, Node, NodeId, Unary, VarId};

/// Starts from which a typical solution is sought.
const ATTEMPTS: usize = 4;

/// The derivative of both sides in time. `rate` gives the rate of a variable, as a variable or a numeral, unless it is constant.
pub fn differentiated(equation: &Equation, rate: impl Fn(VarId) -> Option<Node>) -> Equation {
    let side = |side: &Expr| {
        let mut builder = Builder::default();
        let seed = |var| (var, Dual { value: builder.variable(var), derivative: rate(var).map(|it| builder.node(it)) });
        let seeds: hashbrown::HashMap<_, _> = side.variables().map(seed).collect();
        let (zero, mut symbolic) = (builder.whole(0), Forward(builder));
        let root = side.evaluate_in(&mut symbolic, |var| seeds[&var], &mut Vec::new());
        symbolic.0.expr(root.derivative.unwrap_or(zero))
    };
    Equation::new(side(equation.lhs()), side(equation.rhs()))
}

/// `lhs - rhs`
pub(super) fn residual(equation: &Equation) -> Expr {
    let mut builder = Builder::default();
    let [left, right] = [equation.lhs(), equation.rhs()].map(|side| root(&mut builder, side));
    let difference = builder.node(Node::Binary(Binary::Sub, left, right));
    builder.expr(difference)
}

fn root(builder: &mut Builder, expr: &Expr) -> NodeId {
    builder.import(expr, Builder::variable).pop().unwrap_or_else(|| builder.node(Node::Undefined))
}

/// The formula for an unknown in which an equation is linear.
pub fn solved_for(equation: &Equation, unknown: VarId) -> Option<Expr> {
    equation.is_linear_in(|var| var == unknown).then_some(())?;
    let (mut side, mut other) = (equation.lhs(), equation.rhs());
    let has_unknown = |side: &Expr| side.variables().any(|var| var == unknown);
    if !has_unknown(side) {
        (side, other) = (other, side);
    }
    let mut builder = Builder::default();
    let (zero, whole) = (builder.whole(0), residual(equation));
    let (mut value, side) = if has_unknown(other) { (zero, &whole) } else { (root(&mut builder, other), side) };
    let places = builder.import(side, Builder::variable);
    let mut holds: Vec<bool> = Vec::with_capacity(places.len());
    for node in side.nodes() {
        holds.push(*node == Node::Var(unknown) || node.operands().any(|operand| holds[operand.index()]));
    }
    // Each operation is undone in turn, for as long as one operand has the unknown.
    let mut at = side.root()?;
    loop {
        let undo = |op, operand: NodeId| Node::Binary(op, value, places[operand.index()]);
        let (inner, undone) = match side.nodes()[at.index()] {
            Node::Var(_) => return Some(builder.expr(value)),
            Node::Unary(Unary::Neg, a) => (a, Node::Unary(Unary::Neg, value)),
            Node::Binary(op, a, b) => match (op, holds[a.index()], holds[b.index()]) {
                (Binary::Add, true, false) => (a, undo(Binary::Sub, b)),
                (Binary::Add, false, true) => (b, undo(Binary::Sub, a)),
                (Binary::Sub, true, false) => (a, undo(Binary::Add, b)),
                (Binary::Sub, false, true) => (b, Node::Binary(Binary::Sub, places[a.index()], value)),
                (Binary::Mul, true, false) => (a, undo(Binary::Div, b)),
                (Binary::Mul, false, true) => (b, undo(Binary::Div, a)),
                (Binary::Div, true, false) => (a, undo(Binary::Mul, b)),
                _ => break,
            },
            _ => break,
        };
        (at, value) = (inner, builder.node(undone));
    }
    let (rest, one) = (builder.expr(places[at.index()]), builder.whole(1));
    let mut seed = |var| match var == unknown {
        true => Dual::varying(zero, one),
        false => Dual { value: builder.variable(var), derivative: None },
    };
    let seeds: hashbrown::HashMap<_, _> = rest.variables().map(|var| (var, seed(var))).collect();
    let mut symbolic = Forward(builder);
    let line = rest.evaluate_in(&mut symbolic, |var| seeds[&var], &mut Vec::new());
    let rise = symbolic.0.node(Node::Binary(Binary::Sub, value, line.value));
    let quotient = symbolic.0.node(Node::Binary(Binary::Div, rise, line.derivative?));
    Some(symbolic.0.expr(quotient))
}

/// Equations over some of the `values`, which are their unknowns.
pub(super) struct Equations<'e> {
    rows: Vec<(Expr, &'e [crate::system::ValueId])>,
    /// For each operand of each row, its place in the row of the pattern.
    places: Vec<Vec<Option<usize>>>,
    pattern: Pattern,
    unknowns: &'e [usize],
    values: &'e mut [f64],
    buffers: Buffers,
}

impl<'e> Equations<'e> {
    pub fn new(rows: impl Iterator<Item = &'e Row<Equation>>, unknowns: &'e [usize], values: &'e mut [f64]) -> Self {
        let columns: hashbrown::HashMap<usize, usize> = unknowns.iter().copied().zip(0..).collect();
        let rows: Vec<_> = rows.map(|row| (residual(&row.shape), &row.operands[..])).collect();
        let (mut pattern, mut places) = (Pattern::default(), Vec::new());
        for (_, operands) in &rows {
            let mut next = 0..;
            places.push(operands.iter().map(|id| columns.get(&id.index()).and_then(|_| next.next())).collect());
            pattern.push_row(operands.iter().filter_map(|id| columns.get(&id.index()).copied()));
        }
        Self { rows, places, pattern, unknowns, values, buffers: Buffers::default() }
    }

    /// Whether each row holds at `x` within this part of its terms.
    pub fn hold(&mut self, x: &[f64], tolerance: f64) -> bool {
        let at = &mut Linearization::default();
        self.linearize(x, at) && at.residuals.iter().zip(&at.sizes).all(|(left, size)| left.abs() <= tolerance * size)
    }
}

impl Problem for Equations<'_> {
    fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn residuals(&mut self, x: &[f64], out: &mut [f64]) -> bool {
        self.unknowns.iter().zip(x).for_each(|(&at, &value)| self.values[at] = value);
        for ((formula, operands), residual) in self.rows.iter().zip(&mut *out) {
            *residual = super::evaluate::value(formula, operands, self.values, &mut self.buffers.values);
        }
        out.iter().all(|residual| residual.is_finite())
    }

    fn linearize(&mut self, x: &[f64], out: &mut Linearization) -> bool {
        self.unknowns.iter().zip(x).for_each(|(&at, &value)| self.values[at] = value);
        out.clear();
        out.jacobian.resize(self.pattern.entries(self.rows.len()), 0.0);
        for (row, (formula, operands)) in self.rows.iter().enumerate() {
            out.residuals.push(super::evaluate::value(formula, operands, self.values, &mut self.buffers.values));
            let (first, mut size) = (self.pattern.span(row).start, 0.0);
            formula.propagate(&mut self.buffers, |var, partial| {
                size += expr::chain(partial, self.values[operands[var.index()].index()]).abs();
                self.places[row][var.index()].into_iter().for_each(|place| out.jacobian[first + place] += partial);
            });
            out.sizes.push(size);
        }
        out.residuals.iter().chain(&out.jacobian).all(|number| number.is_finite())
    }
}

/// Which equations say nothing that those before them do not, at typical values that satisfy all. Their operands are
/// below `size`. Where no such values are found, none counts as repeated.
pub fn repeated(rows: &[Row<Equation>], size: usize) -> Vec<bool> {
    let (random, unknowns, mut values) = (&mut Random::default(), Vec::from_iter(0..size), vec![0.0; size]);
    let problem = &mut Equations::new(rows.iter(), &unknowns, &mut values);
    for _ in 0..ATTEMPTS {
        let mut x: Vec<f64> = (0..size).map(|_| random.between(0.6, 1.4)).collect();
        LeastSquares::new(&x).minimize(problem, &mut x);
        let (at, mut basis) = (&mut Linearization::default(), Basis::default());
        if !problem.linearize(&x, at) || at.residuals.iter().any(|left| left.abs() > TYPICAL_TOLERANCE) {
            continue;
        }
        let is_repeated = |row: usize| {
            let (mut gradient, before) = (vec![0.0; size], basis.vectors.len());
            let entries = problem.pattern.row(row).iter().zip(&at.jacobian[problem.pattern.span(row)]);
            entries.for_each(|(&column, &entry)| gradient[column] = entry);
            basis.push_beyond(&gradient, REPEATED_LAW);
            basis.vectors.len() == before
        };
        return (0..rows.len()).map(is_repeated).collect();
    }
    vec![false; rows.len()]
}
