//! A chain of equations, each solved for one unknown, as kernels that give values and derivatives for batches of rows.
//!
//! The variables of a kernel are the parameters, and then the columns of the data.

use super::Lines;
use super::root::Root;
use crate::tolerances::{BESIDE_ZERO, CONSTRAINT_MARGIN};
use crate::{Binary, Bounds, Comparison, Constant, Constraint, Difficulty, Equation, Expr, Inversion};
use crate::{Node, NodeId, Scratch, Unary, VarId};
use expr::{Arithmetic, Builder, Callee, Dual, Floats, Forward, Kernel};
use hashbrown::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Rows whose values are held at once.
const BATCH: usize = 256;
/// Kernels that are kept.
const MOST_KERNELS: usize = 64;

/// A function that costs more operations than this is no formula.
const COSTLY: usize = 10_000;

fn cost(node: &Node) -> usize {
    if let Node::Call(call) = node { call.callee.function().cost() } else { 1 }
}

/// Floats in which zero times anything is zero, as the chain rule needs where a power of 0 is differentiated.
struct Absorbing;

impl Arithmetic for Absorbing {
    type Number = f64;

    fn constant(&mut self, constant: &Constant) -> f64 {
        constant.value()
    }

    fn pi(&mut self) -> f64 {
        Floats.pi()
    }

    fn undefined(&mut self) -> f64 {
        f64::NAN
    }

    #[inline(always)]
    fn unary(&mut self, op: Unary, a: &f64) -> f64 {
        op.apply(*a)
    }

    #[inline(always)]
    fn binary(&mut self, op: Binary, a: &f64, b: &f64) -> f64 {
        if matches!(op, Binary::Mul) { expr::chain(*a, *b) } else { op.apply(*a, *b) }
    }

    fn choose(&mut self, condition: &f64, then: &f64, otherwise: &f64) -> f64 {
        Floats.choose(condition, then, otherwise)
    }

    fn call(&mut self, callee: &Callee, operands: &[f64]) -> f64 {
        Floats.call(callee, operands)
    }
}

/// The graph of a model, while it is put together.
#[derive(Default)]
pub struct Sketch {
    builder: Builder,
    /// For each call of a [`Root`], its equation and the variables of that.
    roots: HashMap<NodeId, (Arc<Inversion>, Vec<NodeId>)>,
    constraints: Vec<(NodeId, Comparison, NodeId)>,
    work: Arc<AtomicU64>,
}

impl Sketch {
    pub fn variable(&mut self, position: usize) -> NodeId {
        self.builder.variable(VarId(position as u32))
    }

    pub fn constant(&mut self, number: f64) -> NodeId {
        self.builder.node(Constant::from_f64(number).map_or(Node::Undefined, Node::Const))
    }

    pub fn import(&mut self, expr: &Expr, operands: &[NodeId]) -> NodeId {
        expr.evaluate_in(&mut self.builder, |var| operands[var.index()], &mut Vec::new())
    }

    /// The unknown of an equation whose other variables are `operands`, if one formula gives it.
    pub fn formula(&mut self, inversion: &Inversion, difficulty: Difficulty, operands: &[NodeId]) -> Option<NodeId> {
        let (equation, unknown) = (inversion.equation(), inversion.unknown());
        let is_alone = |side: &Expr| side.nodes() == [Node::Var(unknown)];
        for (alone, other) in [(equation.lhs(), equation.rhs()), (equation.rhs(), equation.lhs())] {
            if is_alone(alone) && other.variables().all(|var| var != unknown) {
                return Some(self.import(other, operands));
            }
        }
        match inversion.branches() {
            [only] if only.period.is_none() && difficulty < Difficulty::SeveralRoots => {
                Some(self.import(&only.formula, operands))
            }
            _ => None,
        }
    }

    /// The unknown as a root within some `limits`. With `has_start`, its own operand is a value to be near.
    pub fn root(
        &mut self,
        inversion: &Arc<Inversion>,
        (operands, has_start): (&[NodeId], bool),
        limits: Vec<(Arc<Constraint>, Vec<NodeId>, VarId)>,
    ) -> NodeId {
        let (mut all, variables, mut placed) = (operands.to_vec(), operands.len(), Vec::new());
        for (constraint, own, unknown) in limits {
            placed.push((constraint, all.len()..all.len() + own.len(), unknown));
            all.extend(own);
        }
        let (inversion, work, scratch) = (inversion.clone(), self.work.clone(), Default::default());
        let root = Root { inversion: inversion.clone(), variables, has_start, limits: placed, work, scratch };
        let call = self.builder.call(&Callee::new(Arc::new(root)), &all);
        self.roots.insert(call, (inversion, operands.to_vec()));
        call
    }

    pub fn constrain(&mut self, constraint: &Constraint, operands: &[NodeId]) {
        let [left, right] = [constraint.lhs(), constraint.rhs()].map(|side| self.import(side, operands));
        self.constraints.push((left, constraint.comparison(), right));
    }

    /// With the first `parameters` variables as parameters.
    pub fn finish(mut self, outputs: Vec<NodeId>, parameters: usize) -> Formulas {
        let (mut bounds, mut sides, scratch) = (vec![Bounds::ALL; parameters], Vec::new(), &mut Scratch::default());
        let (mut values, mut tests) = (vec![0.0; parameters], Vec::new());
        for (left, comparison, right) in std::mem::take(&mut self.constraints) {
            let constraint = Constraint::new(self.builder.expr(left), comparison, self.builder.expr(right));
            let mut variables: Vec<_> = constraint.lhs().variables().chain(constraint.rhs().variables()).collect();
            variables.sort_unstable();
            variables.dedup();
            match variables[..] {
                _ if variables.iter().all(|var| var.index() >= parameters) => {
                    tests.push(self.builder.binary(Binary::Compare(comparison), &left, &right));
                    continue;
                }
                _ if matches!(comparison, Comparison::Equal | Comparison::NotEqual) => continue,
                [only] => {
                    let mut own = Bounds::ALL;
                    constraint.narrow(only, &mut values, &mut own, scratch);
                    let (bounds, own) =
                        (&mut bounds[only.index()], if constraint.is_loose() { own } else { opened(own) });
                    *bounds = Bounds { low: bounds.low.max(own.low), high: bounds.high.min(own.high) };
                    if constraint.boundary().is_linear_in(|_| true) {
                        continue;
                    }
                }
                _ => {}
            }
            sides.extend(if comparison.test(0.0, 1.0) { [left, right] } else { [right, left] });
        }
        Formulas { sketch: self, outputs: [outputs, sides, tests], parameters, bounds, kernels: HashMap::new() }
    }

    /// The derivative of each node so far by one variable, where it has one.
    fn derivatives(&mut self, graph: &Expr, by: VarId) -> Vec<Dual<NodeId>> {
        let (one, mut duals) = (self.builder.whole(1), Vec::<Dual<NodeId>>::new());
        let forward = &mut Forward(std::mem::take(&mut self.builder));
        for (node, id) in graph.nodes().iter().zip((0..).map(NodeId)) {
            let variable = |var| if var == by { Dual::varying(id, one) } else { Dual::fixed(id) };
            duals.push(match self.roots.get(&id) {
                None => node.evaluate_in(forward, variable, &duals),
                // The implicit function theorem.
                Some((inversion, operands)) => {
                    let (equation, unknown) = (inversion.equation(), inversion.unknown());
                    let operand = |var: VarId| duals[operands[var.index()].index()];
                    let pushed =
                        rate(equation, forward, &|var| if var == unknown { Dual::fixed(id) } else { operand(var) });
                    let own =
                        |var| if var == unknown { Dual::varying(id, one) } else { Dual::fixed(operand(var).value) };
                    let derivative = pushed.zip(rate(equation, forward, &own)).map(|(pushed, own)| {
                        let quotient = forward.0.binary(Binary::Div, &pushed, &own);
                        forward.0.unary(Unary::Neg, &quotient)
                    });
                    Dual { value: id, derivative }
                }
            });
        }
        self.builder = std::mem::take(&mut forward.0);
        duals
    }
}

/// The derivative of the difference of the sides.
fn rate(
    equation: &Equation,
    forward: &mut Forward<Builder>,
    variable: &dyn Fn(VarId) -> Dual<NodeId>,
) -> Option<NodeId> {
    let [left, right] =
        [equation.lhs(), equation.rhs()].map(|side| side.evaluate_in(forward, variable, &mut Vec::new()));
    forward.binary(Binary::Sub, &left, &right).derivative
}

/// The range without its ends, as far as laws can still tell it from them.
fn opened(Bounds { low, high }: Bounds) -> Bounds {
    let inside = |end: f64| if end.is_finite() { (CONSTRAINT_MARGIN * end.abs()).max(BESIDE_ZERO) } else { 0.0 };
    Bounds { low: low + inside(low), high: high - inside(high) }
}

/// A value on a bound, as that was written.
pub fn closed(value: f64) -> f64 {
    if value.abs() <= BESIDE_ZERO { 0.0 } else { value }
}

/// Which of the outputs of some formulas.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wanted {
    Values,
    /// The lesser and the greater side of each constraint that is no bound.
    Sides,
    /// Whether each constraint holds that no parameter is in.
    Tests,
}

pub struct Formulas {
    sketch: Sketch,
    outputs: [Vec<NodeId>; 3],
    parameters: usize,
    /// Those of each parameter.
    pub bounds: Vec<Bounds>,
    kernels: HashMap<(Wanted, Vec<usize>), Kernel>,
}

impl Formulas {
    /// Whether there is a constraint besides the bounds.
    pub fn has_constraints(&self) -> bool {
        !self.outputs[Wanted::Sides as usize].is_empty()
    }

    fn graphs(&self) -> impl Iterator<Item = Expr> {
        self.outputs[Wanted::Values as usize].iter().map(|&output| self.sketch.builder.expr(output))
    }

    pub fn is_linear_in(&self, parameters: &[usize]) -> bool {
        self.graphs().all(|graph| graph.is_linear_in(|var| parameters.contains(&var.index())))
    }

    pub fn is_smooth(&self) -> bool {
        let equations = self.sketch.roots.values().map(|(inversion, _)| inversion.equation());
        let sides = equations.flat_map(|equation| [equation.lhs().clone(), equation.rhs().clone()]);
        self.graphs().chain(sides).all(|graph| graph.nodes().iter().all(Node::is_smooth))
    }

    /// Whether it calls a function that is itself a long computation, such as a trajectory, and so has fewer digits.
    pub fn is_costly(&self) -> bool {
        let equations = self.sketch.roots.values().map(|(inversion, _)| inversion.equation());
        let mut graphs = equations.flat_map(|own| [own.lhs(), own.rhs()]).chain([self.sketch.builder.graph()]);
        graphs.any(|graph| graph.nodes().iter().any(|node| cost(node) > COSTLY))
    }

    /// The numbers in it that are far from one.
    pub fn constants(&self) -> impl Iterator<Item = f64> {
        let value = |node: &Node| if let Node::Const(own) = node { Some(own.value()) } else { None };
        self.sketch.builder.graph().nodes().iter().filter_map(value).filter(|own| !(0.3..=3.0).contains(&own.abs()))
    }

    /// About how many operations it has done.
    pub fn work(&self) -> u64 {
        self.sketch.work.load(Relaxed)
    }

    /// Gives each row, and then for each output its derivatives and its value, until one is not finite.
    fn run(
        &mut self,
        wanted: Wanted,
        (parameters, columns): (&[f64], &[&[f64]]),
        by: &[usize],
        rows: &[usize],
        mut take: impl FnMut(usize, &mut [f64]),
    ) -> bool {
        if self.kernels.len() >= MOST_KERNELS {
            self.kernels.clear();
        }
        let Self { sketch, outputs, kernels, .. } = self;
        let kernel = kernels.entry((wanted, by.to_vec())).or_insert_with(|| {
            let (outputs, zero) = (&outputs[wanted as usize], sketch.builder.whole(0));
            let mut graph = Expr::default();
            let needed = outputs.iter().max().map_or(0, |last| last.index() + 1);
            sketch.builder.graph().nodes()[..needed].iter().for_each(|node| _ = graph.push(node.clone()));
            let duals: Vec<_> = by.iter().map(|&at| sketch.derivatives(&graph, VarId(at as u32))).collect();
            let line = |&output: &NodeId| {
                duals.iter().map(move |own| own[output.index()].derivative.unwrap_or(zero)).chain([output])
            };
            sketch.builder.kernel(&outputs.iter().flat_map(line).collect::<Vec<_>>())
        });
        let width = kernel.outputs().len();
        let work = width + kernel.graph().nodes().iter().map(cost).sum::<usize>();
        let mut values = vec![0.0; width * rows.len().min(BATCH)];
        // A start at which the laws have no values mostly shows that in its first rows.
        let (first, rest) = rows.split_at(if sketch.roots.is_empty() { 0 } else { rows.len().min(1) });
        for rows in first.chunks(1).chain(rest.chunks(BATCH)) {
            let variable = |var: VarId, at: usize| match parameters.get(var.index()) {
                Some(&value) => value,
                None => columns[var.index() - parameters.len()][rows[at]],
            };
            let mut put = |output: usize, at: usize, value: &f64| values[at * width + output] = *value;
            if let [_] = rows {
                let nodes = &mut Vec::new();
                kernel
                    .evaluate_in(&mut Absorbing, |var| variable(var, 0), nodes)
                    .enumerate()
                    .for_each(|(output, own)| put(output, 0, own));
            } else {
                kernel.evaluate_batch(&mut Absorbing, 0..rows.len(), variable, put);
            }
            sketch.work.fetch_add((rows.len() * work) as u64, Relaxed);
            if !values[..rows.len() * width].iter().all(|value| value.is_finite()) {
                return false;
            }
            rows.iter().zip(values.chunks_mut(width)).for_each(|(&row, line)| take(row, line));
        }
        true
    }

    /// Gives each row to `take`, with the derivatives `by` some parameters and the value of one output after the other.
    /// False if one of those is not finite.
    pub fn evaluate(
        &mut self,
        at: (&[f64], &[&[f64]]),
        by: &[usize],
        rows: &[usize],
        take: &mut dyn FnMut(usize, &mut [f64]),
    ) -> bool {
        self.run(Wanted::Values, at, by, rows, take)
    }

    /// The rows that seem to break a constraint, whatever the parameters are.
    pub fn broken(&mut self, at: (&[f64], &[&[f64]]), rows: &[usize]) -> Vec<usize> {
        let mut broken = Vec::new();
        if !self.outputs[Wanted::Tests as usize].is_empty() {
            self.run(Wanted::Tests, at, &[], rows, |row, tests| broken.extend(tests.contains(&0.0).then_some(row)));
        }
        broken
    }

    /// See [`Regression::breaches`](super::Regression::breaches).
    pub fn breaches(&mut self, at: (&[f64], &[&[f64]]), rows: &[usize], lines: &mut Lines) {
        let count = self.parameters;
        let varies =
            |&side: &NodeId| self.sketch.builder.expr(side).variables().any(|var| var.index() >= self.parameters);
        let rows =
            if self.outputs[Wanted::Sides as usize].iter().any(varies) { rows } else { &rows[..rows.len().min(1)] };
        self.run(Wanted::Sides, at, &(0..count).collect::<Vec<_>>(), rows, |_, sides| {
            for (position, pair) in sides.chunks_mut(2 * (count + 1)).enumerate() {
                let (line, greater) = pair.split_at_mut(count + 1);
                let mut size = line[count].abs() + greater[count].abs();
                line.iter_mut().zip(greater).for_each(|(lesser, greater)| *lesser -= *greater);
                size +=
                    line[..count].iter().zip(at.0).map(|(derivative, value)| (derivative * value).abs()).sum::<f64>();
                if line[count] / size + CONSTRAINT_MARGIN > 0.0 {
                    line.iter_mut().for_each(|entry| *entry /= size);
                    line[count] += CONSTRAINT_MARGIN;
                    lines(position, line);
                }
            }
        });
    }
}
