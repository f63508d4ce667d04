//! The partial derivatives of single operations in any arithmetic, and gradients in reverse mode.

use smallvec::{SmallVec, smallvec};

use crate::{Arithmetic, Binary, Buffers, Callee, Constant, Expr, Floats, Node, NodeId, Unary, VarId, chain};

/// Another arithmetic, with all its operations on the extended reals.
struct Extended<'a, A>(&'a mut A);

impl<A: Arithmetic> Arithmetic for Extended<'_, A> {
    type Number = A::Number;

    fn constant(&mut self, constant: &Constant) -> A::Number {
        self.0.constant(constant)
    }

    fn pi(&mut self) -> A::Number {
        self.0.pi()
    }

    fn undefined(&mut self) -> A::Number {
        self.0.undefined()
    }

    fn unary(&mut self, op: Unary, a: &A::Number) -> A::Number {
        self.0.unary(op, a)
    }

    fn binary(&mut self, op: Binary, a: &A::Number, b: &A::Number) -> A::Number {
        self.0.extended(op, a, b)
    }

    fn choose(&mut self, condition: &A::Number, then: &A::Number, otherwise: &A::Number) -> A::Number {
        self.0.choose(condition, then, otherwise)
    }

    fn call(&mut self, callee: &Callee, operands: &[A::Number]) -> A::Number {
        self.0.call(callee, operands)
    }
}

/// A derivative from the table of functions, at `x`, `y` and `f`.
#[inline(never)]
fn from_table<A: Arithmetic>(arithmetic: &mut A, formula: &Expr, at: [&A::Number; 3]) -> A::Number {
    let mut nodes: SmallVec<[A::Number; 16]> = smallvec![at[0].clone(); formula.nodes().len()];
    formula.fill(&mut Extended(arithmetic), |var| at[var.index()].clone(), &mut nodes)
}

/// The derivative of `op` at `a`, where its value is `value`. Steps count as flat.
#[inline]
pub fn unary_partial<A: Arithmetic>(arithmetic: &mut A, op: Unary, a: &A::Number, value: &A::Number) -> A::Number {
    match op.function() {
        Some(function) => from_table(arithmetic, function.derivative(0), [a, a, value]),
        None => arithmetic.constant(&if op == Unary::Neg { -1 } else { 0 }.into()),
    }
}

/// The derivative of `op` in its operand at `place`, where its value is `value`.
#[inline(always)]
pub fn binary_partial<A: Arithmetic>(
    arithmetic: &mut A,
    op: Binary,
    place: usize,
    [a, b]: [&A::Number; 2],
    value: &A::Number,
) -> A::Number {
    match (op, place) {
        (Binary::Add, _) | (Binary::Sub, 0) => arithmetic.constant(&1.into()),
        (Binary::Sub, _) => arithmetic.constant(&(-1).into()),
        (Binary::Mul, 0) => b.clone(),
        (Binary::Mul, _) => a.clone(),
        (Binary::Div, 0) => {
            let one = arithmetic.constant(&1.into());
            arithmetic.extended(Binary::Div, &one, b)
        }
        (Binary::Div, _) => {
            let quotient = arithmetic.extended(Binary::Div, value, b);
            arithmetic.unary(Unary::Neg, &quotient)
        }
        (Binary::Pow, 0) => {
            let one = arithmetic.constant(&1.into());
            let lower = arithmetic.binary(Binary::Sub, b, &one);
            let power = arithmetic.extended(Binary::Pow, a, &lower);
            arithmetic.extended(Binary::Mul, b, &power)
        }
        (Binary::Pow, _) => {
            let size = arithmetic.unary(Unary::Abs, a);
            let logarithm = arithmetic.unary(Unary::Ln, &size);
            arithmetic.extended(Binary::Mul, value, &logarithm)
        }
        _ => match op.function() {
            Some(function) => from_table(arithmetic, function.derivative(place), [a, b, value]),
            None => arithmetic.constant(&0.into()),
        },
    }
}

/// Calls `each` with those operands of a node that are `wanted`, and with its partial derivatives in them.
/// `value` is its own, and `values` are those of the nodes before it.
#[inline(always)]
pub fn partials(
    node: &Node,
    value: f64,
    values: &[f64],
    wanted: impl Fn(NodeId) -> bool,
    mut each: impl FnMut(NodeId, f64),
) {
    let of = |id: NodeId| &values[id.index()];
    match *node {
        Node::Unary(op, a) if wanted(a) => each(a, unary_partial(&mut Floats, op, of(a), &value)),
        Node::Binary(op, a, b) => {
            if wanted(a) {
                each(a, binary_partial(&mut Floats, op, 0, [of(a), of(b)], &value));
            }
            if wanted(b) {
                each(b, binary_partial(&mut Floats, op, 1, [of(a), of(b)], &value));
            }
        }
        Node::If(condition, a, b) => {
            let taken = if *of(condition) != 0.0 { a } else { b };
            if wanted(taken) {
                each(taken, 1.0);
            }
        }
        Node::Call(ref call) => {
            let arguments = call.arguments(values);
            for (place, &operand) in call.operands.iter().enumerate().filter(|(_, operand)| wanted(**operand)) {
                each(operand, Floats.call(&call.callee.partial(place), &arguments));
            }
        }
        _ => {}
    }
}

impl Expr {
    /// The value, with all partial derivatives in one reverse pass.
    ///
    /// `add` gets one contribution for each node that names a variable and has influence; they are to be summed.
    /// At a kink the derivative is that of one side.
    pub fn gradient(&self, values: &[f64], buffers: &mut Buffers, add: impl FnMut(VarId, f64)) -> f64 {
        let value = self.evaluate_nodes(values, &mut buffers.values);
        self.propagate(buffers, add);
        value
    }

    /// The reverse pass, over the values of the nodes that `buffers` holds.
    pub fn propagate(&self, buffers: &mut Buffers, mut add: impl FnMut(VarId, f64)) {
        let Buffers { values, adjoints, .. } = buffers;
        adjoints.clear();
        adjoints.resize(self.nodes().len(), 0.0);
        if let Some(root) = adjoints.last_mut() {
            *root = 1.0;
        }
        let may_vary = |operand: NodeId| !matches!(self.nodes()[operand.index()], Node::Const(_));
        for (index, node) in self.nodes().iter().enumerate().rev() {
            let adjoint = adjoints[index];
            match node {
                _ if adjoint == 0.0 => {}
                Node::Var(var) => add(*var, adjoint),
                _ => partials(node, values[index], values, may_vary, |operand, partial| {
                    adjoints[operand.index()] += chain(adjoint, partial);
                }),
            }
        }
    }
}
