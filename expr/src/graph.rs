//! Expressions as flat arenas, so that no pass over them recurses.

use smallvec::{SmallVec, smallvec};

use crate::{Binary, Callee, Constant, Unary};

/// A variable of one expression: an index into its `values`.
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
    pub fn read(self, values: &[f64]) -> f64 {
        values.get(self.index()).copied().unwrap_or(f64::NAN)
    }
}

/// A node of one [`Expr`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The position in [`Expr::nodes`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One operation, whose operands come before it. Truth is 1 and 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Const(Constant),
    Pi,
    Var(VarId),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// Condition, then, otherwise. The arm that is not taken may be undefined.
    If(NodeId, NodeId, NodeId),
    Call(Box<Call>),
    /// An `if` with no true guard.
    Undefined,
}

/// A [`Supplied`](crate::Supplied) function with its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Callee,
    pub operands: Vec<NodeId>,
}

impl Node {
    /// The operands, from left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        let operands: SmallVec<[NodeId; 4]> = match *self {
            Self::Unary(_, a) => smallvec![a],
            Self::Binary(_, a, b) => smallvec![a, b],
            Self::If(a, b, c) => smallvec![a, b, c],
            Self::Call(ref call) => call.operands.as_slice().into(),
            Self::Const(_) | Self::Pi | Self::Var(_) | Self::Undefined => SmallVec::new(),
        };
        operands.into_iter()
    }

    /// The same operation on other operands.
    pub fn map_operands(&self, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        match *self {
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::If(a, b, c) => Self::If(map(a), map(b), map(c)),
            Self::Call(ref call) => {
                Self::Call(Box::new(Call { callee: call.callee.clone(), operands: self.operands().map(map).collect() }))
            }
            Self::Const(_) | Self::Pi | Self::Var(_) | Self::Undefined => self.clone(),
        }
    }

    /// Whether it calls a function that [is slow](crate::Supplied::is_slow).
    pub fn is_slow(&self) -> bool {
        matches!(self, Self::Call(call) if call.callee.function().is_slow())
    }

    /// Whether the operation has no pieces: no jump and no kink.
    pub fn is_smooth(&self) -> bool {
        match *self {
            Self::Unary(op, _) => op.is_smooth(),
            Self::Binary(op, ..) => op.is_smooth(),
            Self::Call(ref call) => call.callee.function().is_smooth(),
            Self::If(..) => false,
            Self::Const(_) | Self::Pi | Self::Var(_) | Self::Undefined => true,
        }
    }
}

/// A real expression in post-order, root last. A node may be the operand of several others.
///
/// ```
/// use expr::{Binary, Buffers, Expr, Node, VarId};
///
/// let mut square = Expr::default();
/// let x = square.push(Node::Var(VarId(0)));
/// square.push(Node::Binary(Binary::Mul, x, x));
/// assert_eq!(square.evaluate(&[3.0], &mut Buffers::default()), 9.0);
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
    #[inline]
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

    /// The same expression over other variables. One that gets no new name is undefined.
    pub fn renamed(&self, mut rename: impl FnMut(VarId) -> Option<VarId>) -> Self {
        let renamed = |node: &Node| match *node {
            Node::Var(var) => rename(var).map_or(Node::Undefined, Node::Var),
            _ => node.clone(),
        };
        Self { nodes: self.nodes.iter().map(renamed).collect() }
    }

    /// Makes sure of a root, and gives back spare capacity.
    pub fn finished(mut self) -> Self {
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

impl From<Node> for Expr {
    fn from(leaf: Node) -> Self {
        let mut expr = Self { nodes: Vec::with_capacity(1) };
        expr.push(leaf);
        expr
    }
}
