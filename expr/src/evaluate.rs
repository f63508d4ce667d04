//! The one evaluator.

use smallvec::SmallVec;

use crate::{Binary, Call, Callee, Constant, Expr, Floats, Node, NodeId, Unary, VarId};

/// A kind of number, with the operations of an expression on it. `self` holds what they share, such as a precision.
pub trait Arithmetic {
    type Number: Clone;

    fn constant(&mut self, constant: &Constant) -> Self::Number;

    fn pi(&mut self) -> Self::Number;

    fn undefined(&mut self) -> Self::Number;

    fn unary(&mut self, op: Unary, a: &Self::Number) -> Self::Number;

    fn binary(&mut self, op: Binary, a: &Self::Number, b: &Self::Number) -> Self::Number;

    fn choose(&mut self, condition: &Self::Number, then: &Self::Number, otherwise: &Self::Number) -> Self::Number;

    fn call(&mut self, callee: &Callee, operands: &[Self::Number]) -> Self::Number;

    /// An operation inside a derivative, on the extended reals: zero times anything is zero, and a pole is infinite.
    #[inline(always)]
    fn extended(&mut self, op: Binary, a: &Self::Number, b: &Self::Number) -> Self::Number {
        self.binary(op, a, b)
    }
}

/// Reusable memory, so that evaluating in floats allocates nothing in steady state.
#[derive(Debug, Default)]
pub struct Buffers {
    /// Starts with the value of each node of the expression last evaluated.
    pub values: Vec<f64>,
    /// The nodes of all the expressions that it has evaluated: a measure of work that repeats.
    pub evaluated: u64,
    pub(crate) adjoints: Vec<f64>,
}

impl Node {
    /// The value, given those of the nodes before it.
    #[inline(always)]
    pub fn evaluate_in<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        variable: impl FnOnce(VarId) -> A::Number,
        earlier: &[A::Number],
    ) -> A::Number {
        let of = |id: NodeId| &earlier[id.index()];
        match *self {
            Self::Const(ref constant) => arithmetic.constant(constant),
            Self::Pi => arithmetic.pi(),
            Self::Var(var) => variable(var),
            Self::Unary(op, a) => arithmetic.unary(op, of(a)),
            Self::Binary(op, a, b) => arithmetic.binary(op, of(a), of(b)),
            Self::If(condition, a, b) => arithmetic.choose(of(condition), of(a), of(b)),
            Self::Call(ref call) => call.evaluate_in(arithmetic, earlier),
            Self::Undefined => arithmetic.undefined(),
        }
    }

    /// The same in floats, given the values of the variables.
    #[inline(always)]
    pub fn value(&self, values: &[f64], earlier: &[f64]) -> f64 {
        self.evaluate_in(&mut Floats, |var| var.read(values), earlier)
    }
}

impl Call {
    pub(crate) fn arguments<N: Clone>(&self, earlier: &[N]) -> SmallVec<[N; 4]> {
        self.operands.iter().map(|operand| earlier[operand.index()].clone()).collect()
    }

    #[inline(never)]
    fn evaluate_in<A: Arithmetic>(&self, arithmetic: &mut A, earlier: &[A::Number]) -> A::Number {
        arithmetic.call(&self.callee, &self.arguments(earlier))
    }
}

impl Expr {
    /// The value of the root. `nodes` is left starting with the value of each node.
    #[inline]
    pub fn evaluate_in<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        variable: impl FnMut(VarId) -> A::Number,
        nodes: &mut Vec<A::Number>,
    ) -> A::Number {
        if nodes.len() < self.nodes().len() {
            nodes.resize(self.nodes().len(), arithmetic.undefined());
        }
        self.fill(arithmetic, variable, nodes)
    }

    /// The nodes that depend on a variable that `varies`, in order.
    pub fn dependents(&self, varies: impl Fn(VarId) -> bool) -> Vec<NodeId> {
        let mut depends = Vec::with_capacity(self.nodes().len());
        for node in self.nodes() {
            depends.push(if let Node::Var(var) = *node {
                varies(var)
            } else {
                node.operands().any(|id| depends[id.index()])
            });
        }
        (0..).map(NodeId).zip(depends).filter_map(|(id, depends)| depends.then_some(id)).collect()
    }

    /// Evaluates only [`dependents`](Self::dependents) again, in `nodes` that hold the value of each node.
    #[inline(always)]
    pub fn update_in<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        mut variable: impl FnMut(VarId) -> A::Number,
        dependents: &[NodeId],
        nodes: &mut [A::Number],
    ) {
        for id in dependents {
            nodes[id.index()] = self.nodes()[id.index()].evaluate_in(arithmetic, &mut variable, nodes);
        }
    }

    /// `nodes` has a place for each node.
    #[inline(always)]
    pub(crate) fn fill<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        mut variable: impl FnMut(VarId) -> A::Number,
        nodes: &mut [A::Number],
    ) -> A::Number {
        let nodes = &mut nodes[..self.nodes().len()];
        for (index, node) in self.nodes().iter().enumerate() {
            nodes[index] = node.evaluate_in(arithmetic, &mut variable, nodes);
        }
        nodes.last().cloned().unwrap_or_else(|| arithmetic.undefined())
    }

    /// The value in floats: NaN where it is undefined, infinite where it overflows.
    pub fn evaluate(&self, values: &[f64], buffers: &mut Buffers) -> f64 {
        buffers.evaluated += self.nodes().len() as u64;
        self.evaluate_nodes(values, &mut buffers.values)
    }

    /// The same, leaving the value of each node in `nodes`.
    pub fn evaluate_nodes(&self, values: &[f64], nodes: &mut Vec<f64>) -> f64 {
        self.evaluate_in(&mut Floats, |var| var.read(values), nodes)
    }
}
