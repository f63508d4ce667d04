//! Graphs with several outputs in which nothing is worked out twice, and their evaluation over a batch of points.

use hashbrown::HashMap;

use crate::{Arithmetic, Binary, Call, Callee, Constant, Expr, Lanes, Node, NodeId, Unary, VarId};

/// The points of a batch that are evaluated together. The nodes of a usual kernel then fit the first-level cache.
const WIDTH: usize = 16;

/// Builds a graph by hash-consing. As an [`Arithmetic`], it copies whatever is evaluated in it.
///
/// ```
/// use expr::{Builder, Dual, Expr, Floats, Forward, VarId};
///
/// let mut builder = Builder::default();
/// let x = Dual::varying(builder.variable(VarId(0)), builder.whole(1));
/// let mut symbolic = Forward(builder);
/// let cube = Expr::parse("x ^ 3", &["x"]).unwrap().evaluate_in(&mut symbolic, |_| x, &mut Vec::new());
/// let kernel = symbolic.0.kernel(&[cube.value, cube.derivative.unwrap()]);
/// assert!(kernel.evaluate_in(&mut Floats, |_| 2.0, &mut Vec::new()).eq(&[8.0, 12.0]));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    graph: Expr,
    known: HashMap<Node, NodeId>,
}

impl Builder {
    /// The node that does this, which is added unless there is one.
    pub fn node(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with_key(|node| self.graph.push(node.clone()))
    }

    pub fn variable(&mut self, var: VarId) -> NodeId {
        self.node(Node::Var(var))
    }

    pub fn whole(&mut self, number: i32) -> NodeId {
        self.node(Node::Const(number.into()))
    }

    /// Copies an expression, with these nodes for its variables, and returns where each of its nodes went.
    pub fn import(&mut self, expr: &Expr, mut variable: impl FnMut(&mut Self, VarId) -> NodeId) -> Vec<NodeId> {
        let mut places = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            places.push(match *node {
                Node::Var(var) => variable(self, var),
                _ => self.node(node.map_operands(|operand| places[operand.index()])),
            });
        }
        places
    }

    /// All that has been built.
    pub fn graph(&self) -> &Expr {
        &self.graph
    }

    /// The nodes that these outputs need.
    pub fn kernel(&self, outputs: &[NodeId]) -> Kernel {
        let nodes = self.graph.nodes();
        let mut is_needed = vec![false; nodes.len()];
        outputs.iter().for_each(|output| is_needed[output.index()] = true);
        for (index, node) in nodes.iter().enumerate().rev() {
            if is_needed[index] {
                node.operands().for_each(|operand| is_needed[operand.index()] = true);
            }
        }
        let (mut graph, mut places) = (Expr::default(), vec![NodeId(0); nodes.len()]);
        for (index, node) in nodes.iter().enumerate().filter(|(index, _)| is_needed[*index]) {
            places[index] = graph.push(node.map_operands(|operand| places[operand.index()]));
        }
        Kernel { graph: graph.finished(), outputs: outputs.iter().map(|output| places[output.index()]).collect() }
    }

    /// The expression whose root is this node.
    pub fn expr(&self, root: NodeId) -> Expr {
        self.kernel(&[root]).graph
    }

    fn whole_difference(&self, id: NodeId) -> Option<i32> {
        let nodes = self.graph.nodes();
        let Node::Binary(Binary::Sub, a, b) = nodes[id.index()] else { return None };
        let (Node::Const(a), Node::Const(b)) = (&nodes[a.index()], &nodes[b.index()]) else { return None };
        a.as_integer()?.checked_sub(b.as_integer()?)
    }

    fn is_whole(&self, id: NodeId, number: i32) -> bool {
        self.graph.nodes()[id.index()] == Node::Const(number.into())
    }
}

impl Arithmetic for Builder {
    type Number = NodeId;

    fn constant(&mut self, constant: &Constant) -> NodeId {
        self.node(Node::Const(constant.clone()))
    }

    fn pi(&mut self) -> NodeId {
        self.node(Node::Pi)
    }

    fn undefined(&mut self) -> NodeId {
        self.node(Node::Undefined)
    }

    fn unary(&mut self, op: Unary, a: &NodeId) -> NodeId {
        self.node(Node::Unary(op, *a))
    }

    fn binary(&mut self, op: Binary, a: &NodeId, b: &NodeId) -> NodeId {
        self.node(Node::Binary(op, *a, *b))
    }

    fn choose(&mut self, condition: &NodeId, then: &NodeId, otherwise: &NodeId) -> NodeId {
        self.node(Node::If(*condition, *then, *otherwise))
    }

    fn call(&mut self, callee: &Callee, operands: &[NodeId]) -> NodeId {
        self.node(Node::Call(Box::new(Call { callee: callee.clone(), operands: operands.to_vec() })))
    }

    /// Leaves out the factors of 0 and 1 that the chain rule is full of.
    fn extended(&mut self, op: Binary, &a: &NodeId, &b: &NodeId) -> NodeId {
        match op {
            Binary::Mul if self.is_whole(a, 0) || self.is_whole(b, 1) => a,
            Binary::Mul if self.is_whole(b, 0) || self.is_whole(a, 1) => b,
            // The power rule lowers an exponent. Left as a difference, that would go on to `0 * x ^ -1`.
            Binary::Pow if let Some(exponent) = self.whole_difference(b) => match exponent {
                0 => self.whole(1),
                1 => a,
                _ => {
                    let exponent = self.whole(exponent);
                    self.binary(op, &a, &exponent)
                }
            },
            _ => self.binary(op, &a, &b),
        }
    }
}

/// Several expressions over the same variables, as one graph.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kernel {
    graph: Expr,
    outputs: Box<[NodeId]>,
}

impl Kernel {
    pub fn graph(&self) -> &Expr {
        &self.graph
    }

    /// The node of each output.
    #[inline]
    pub fn outputs(&self) -> &[NodeId] {
        &self.outputs
    }

    /// The outputs at one point. `nodes` is working memory.
    #[inline]
    pub fn evaluate_in<'n, A: Arithmetic, V: FnMut(VarId) -> A::Number>(
        &'n self,
        arithmetic: &mut A,
        variable: V,
        nodes: &'n mut Vec<A::Number>,
    ) -> impl Iterator<Item = &'n A::Number> + use<'n, A, V> {
        self.graph.evaluate_in(arithmetic, variable, nodes);
        let nodes = nodes.as_slice();
        self.outputs.iter().map(move |output| &nodes[output.index()])
    }

    /// Evaluates at each of `points`. `variable` gets a variable and a point; `output` gets the position of an output,
    /// a point and the value, for each output in the order of the points.
    ///
    /// ```
    /// use expr::{Builder, Expr, Floats};
    ///
    /// // The sum of (t[i + 1] - t[i]) ^ 2.
    /// let t: Vec<f64> = (0..=40).map(|i| f64::from(3 * i)).collect();
    /// let mut builder = Builder::default();
    /// let term = builder.import(&Expr::parse("(b - a) ^ 2", &["a", "b"]).unwrap(), Builder::variable);
    /// let (kernel, mut sum) = (builder.kernel(&term[term.len() - 1..]), 0.0);
    /// kernel.evaluate_batch(&mut Floats, 0..40, |var, i| t[i + var.index()], |_, _, term| sum += term);
    /// assert_eq!(sum, 360.0);
    /// ```
    #[inline]
    pub fn evaluate_batch<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        points: std::ops::Range<usize>,
        mut variable: impl FnMut(VarId, usize) -> A::Number,
        mut output: impl FnMut(usize, usize, &A::Number),
    ) {
        let (mut lanes, mut nodes) = (Lanes::<A, WIDTH>(arithmetic), Vec::new());
        for first in points.clone().step_by(WIDTH) {
            // Lanes beyond the end repeat the last point.
            let gather = |var| std::array::from_fn(|lane| variable(var, (first + lane).min(points.end - 1)));
            for (position, values) in self.evaluate_in(&mut lanes, gather, &mut nodes).enumerate() {
                (first..points.end).zip(values).for_each(|(point, value)| output(position, point, value));
            }
        }
    }
}
