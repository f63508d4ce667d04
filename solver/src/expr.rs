//! Expressions as flat arenas, so that no pass over them recurses.

use smallvec::{SmallVec, smallvec};

use crate::operator::choose;
use crate::{Binary, Constant, Scratch, Unary};

/// A variable of one equation: an index into its `values`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

impl VarId {
    /// The position in `values`.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// A variable that `values` does not reach is undefined.
    #[inline]
    pub(crate) fn read(self, values: &[f64]) -> f64 {
        values.get(self.index()).copied().unwrap_or(f64::NAN)
    }
}

/// A node of one [`Expr`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) u32);

impl NodeId {
    /// The position in [`Expr::nodes`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One operation, whose operands come before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Const(Constant),
    Pi,
    Var(VarId),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// Condition, then, otherwise. The arm that is not taken may be undefined.
    If(NodeId, NodeId, NodeId),
    /// An `if` with no true guard.
    Undefined,
}

impl Node {
    /// The operands, from left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        let operands: SmallVec<[NodeId; 3]> = match *self {
            Self::Unary(_, a) => smallvec![a],
            Self::Binary(_, a, b) => smallvec![a, b],
            Self::If(a, b, c) => smallvec![a, b, c],
            _ => SmallVec::new(),
        };
        operands.into_iter()
    }

    /// The same operation on other operands.
    pub fn map_operands(&self, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        match *self {
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::If(a, b, c) => Self::If(map(a), map(b), map(c)),
            _ => self.clone(),
        }
    }

    /// Whether the operation has no pieces: no jump and no kink.
    pub fn is_smooth(&self) -> bool {
        match *self {
            Self::Unary(op, _) => op != Unary::Abs && !op.is_step(),
            Self::Binary(op, ..) => matches!(op, Binary::Add | Binary::Sub | Binary::Mul | Binary::Div | Binary::Pow),
            Self::If(..) => false,
            _ => true,
        }
    }

    /// The value, given those of the variables and of the nodes before it.
    #[inline(always)]
    pub(crate) fn value(&self, values: &[f64], earlier: &[f64]) -> f64 {
        match *self {
            Self::Const(ref constant) => constant.value(),
            Self::Pi => std::f64::consts::PI,
            Self::Var(var) => var.read(values),
            Self::Unary(op, a) => op.apply(earlier[a.index()]),
            Self::Binary(op, a, b) => op.apply(earlier[a.index()], earlier[b.index()]),
            Self::If(a, b, c) => choose(earlier[a.index()], earlier[b.index()], earlier[c.index()]),
            Self::Undefined => f64::NAN,
        }
    }
}

/// A real expression in post-order, root last. A node may be the operand of several others.
///
/// ```
/// use solver::{Binary, Expr, Node, Scratch, VarId};
///
/// let mut square = Expr::default();
/// let x = square.push(Node::Var(VarId(0)));
/// square.push(Node::Binary(Binary::Mul, x, x));
/// assert_eq!(square.evaluate(&[3.0], &mut Scratch::default()), 9.0);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Expr {
    nodes: Vec<Node>,
}

impl Expr {
    /// Appends a node, which becomes the root. One that names an operand not yet pushed is undefined.
    pub fn push(&mut self, node: Node) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        let well_formed = node.operands().all(|operand| operand < id);
        self.nodes.push(if well_formed { node } else { Node::Undefined });
        id
    }

    /// All nodes, operands first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The last node, unless there is none.
    pub fn root(&self) -> Option<NodeId> {
        self.nodes.len().checked_sub(1).map(|last| NodeId(last as u32))
    }

    /// The variables, once for each node that names one.
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.nodes.iter().filter_map(|node| if let Node::Var(var) = node { Some(*var) } else { None })
    }

    /// The value: NaN where it is undefined, infinite where it overflows.
    pub fn evaluate(&self, values: &[f64], scratch: &mut Scratch) -> f64 {
        scratch.evaluated += self.nodes().len() as u64;
        self.evaluate_nodes(values, &mut scratch.values)
    }

    /// Leaves the value of each node in `out`, and returns the root's.
    #[inline]
    pub(crate) fn evaluate_nodes(&self, values: &[f64], out: &mut Vec<f64>) -> f64 {
        if out.len() < self.nodes.len() {
            out.resize(self.nodes.len(), 0.0);
        }
        let mut value = f64::NAN;
        for (index, node) in self.nodes.iter().enumerate() {
            value = node.value(values, out);
            out[index] = value;
        }
        value
    }

    /// Makes sure of a root, and gives back spare capacity.
    pub(crate) fn finished(mut self) -> Self {
        if self.nodes.is_empty() {
            self.nodes.push(Node::Undefined);
        }
        self.nodes.shrink_to_fit();
        self
    }

    /// Whether the expression is affine in the chosen variables, whatever the others are.
    pub fn is_linear_in(&self, unknowns: impl Fn(VarId) -> bool) -> bool {
        const NONLINEAR: u8 = 2;
        let mut degrees: SmallVec<[u8; 64]> = SmallVec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let of = |id: NodeId| degrees[id.index()];
            let degree = match *node {
                Node::Var(var) => u8::from(unknowns(var)),
                Node::Unary(Unary::Neg, a) => of(a),
                Node::Binary(Binary::Add | Binary::Sub, a, b) => of(a).max(of(b)),
                Node::Binary(Binary::Mul, a, b) => (of(a) + of(b)).min(NONLINEAR),
                Node::Binary(Binary::Div, a, b) if of(b) == 0 => of(a),
                Node::Binary(Binary::Pow, a, b) if self.nodes[b.index()] == Node::Const(1.into()) => of(a),
                Node::If(condition, a, b) if of(condition) == 0 => of(a).max(of(b)),
                _ if node.operands().all(|operand| of(operand) == 0) => 0,
                _ => NONLINEAR,
            };
            degrees.push(degree);
        }
        degrees.last() != Some(&NONLINEAR)
    }
}
