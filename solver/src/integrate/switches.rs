//! The pieces of a formula. Between two events each stays on the piece that it is on, so that steps see a smooth function.

use std::sync::Arc;

use expr::Builder;

use crate::{Binary, Comparison, Expr, Node, NodeId, Unary, VarId};

/// What a value depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Nature {
    Constant,
    /// On the time alone.
    Timed,
    Moving,
}

/// What is looked for in a value as time goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Watched {
    /// How it compares with 0.
    Comparison(Comparison),
    /// Whether it is negative, where nothing jumps.
    Kink,
    /// The level of a step function.
    Level(Unary),
    /// Its whole part.
    Quotient,
    /// The argument of a root, which a step may take a little below 0. What is held is how far.
    Radicand,
    /// The trigger at this position.
    Trigger(u32),
    /// The difference of the sides of the condition at this position.
    Condition(u32),
}

impl Watched {
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Comparison(Comparison::Equal | Comparison::NotEqual))
    }

    /// The piece that a value lies on.
    pub fn piece(self, value: f64) -> f64 {
        match self {
            _ if self.is_equality() => Unary::Signum.apply(value),
            Self::Comparison(how) => f64::from(how.test(value, 0.0)),
            Self::Kink | Self::Condition(_) => f64::from(value < 0.0),
            Self::Level(op) => op.apply(value),
            Self::Quotient => value.trunc(),
            Self::Trigger(_) => f64::from(value != 0.0),
            Self::Radicand => 0.0,
        }
    }

    /// How far a value is from another piece.
    pub fn margin(self, value: f64) -> f64 {
        match self {
            Self::Level(Unary::Floor | Unary::Ceil) | Self::Quotient => (value - value.round()).abs(),
            Self::Level(op) if op.apply(2.0) == 2.0 => 0.5 - (value - value.round()).abs(),
            Self::Radicand | Self::Trigger(_) => f64::INFINITY,
            _ => value.abs(),
        }
    }
}

/// A formula whose pieces can be held. After its own variables it has two that say whether jumps and kinks are held, and
/// then the piece of each watched value.
pub(super) struct Held {
    pub formula: Arc<Expr>,
    pub watched: Vec<(Watched, Arc<Expr>)>,
}

struct Holder {
    builder: Builder,
    /// The number of the formula's own variables.
    count: u32,
    watched: Vec<(Watched, NodeId)>,
}

impl Holder {
    fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        self.builder.node(Node::Binary(op, a, b))
    }

    fn compared(&mut self, how: Comparison, value: NodeId) -> NodeId {
        let zero = self.builder.whole(0);
        self.binary(Binary::Compare(how), value, zero)
    }

    fn watch(&mut self, what: Watched, value: NodeId) -> NodeId {
        self.watched.push((what, value));
        self.builder.variable(VarId(self.count + 1 + self.watched.len() as u32))
    }

    /// The piece that is held, or else the one that `value` is on.
    fn piece(&mut self, what: Watched, value: NodeId, present: NodeId) -> NodeId {
        let holds = self.builder.variable(VarId(self.count + u32::from(what == Watched::Kink)));
        let held = self.watch(what, value);
        self.builder.node(Node::If(holds, held, present))
    }

    fn kink(&mut self, value: NodeId, below: NodeId, above: NodeId) -> NodeId {
        let present = self.compared(Comparison::Less, value);
        let is_below = self.piece(Watched::Kink, value, present);
        self.builder.node(Node::If(is_below, below, above))
    }

    fn radicand(&mut self, value: NodeId) -> NodeId {
        let (slack, zero) = (self.watch(Watched::Radicand, value), self.builder.whole(0));
        let (raised, is_below) = (self.binary(Binary::Add, value, slack), self.compared(Comparison::Less, value));
        let is_near = self.compared(Comparison::GreaterEqual, raised);
        let is_excused = self.binary(Binary::And, is_below, is_near);
        self.builder.node(Node::If(is_excused, zero, value))
    }

    fn is_whole(&self, id: NodeId) -> bool {
        let nodes = self.builder.graph().nodes();
        let size = if let Node::Unary(Unary::Neg, size) = nodes[id.index()] { size } else { id };
        matches!(&nodes[size.index()], Node::Const(number) if number.as_integer().is_some())
    }

    /// What stands for a node that changes in time.
    fn node(&mut self, node: Node, holds_kinks: bool) -> NodeId {
        let node = match node {
            Node::Binary(Binary::Compare(how), a, b) => {
                let (what, gap) = (Watched::Comparison(how), self.binary(Binary::Sub, a, b));
                if !what.is_equality() {
                    let present = self.compared(how, gap);
                    return self.piece(what, gap, present);
                }
                let present = self.builder.node(Node::Unary(Unary::Signum, gap));
                let sign = self.piece(what, gap, present);
                return self.compared(how, sign);
            }
            Node::Unary(op, a) if op.is_step() && op != Unary::Not => {
                let present = self.builder.node(node);
                return self.piece(Watched::Level(op), a, present);
            }
            Node::Binary(Binary::Mod, a, b) => {
                let quotient = self.binary(Binary::Div, a, b);
                let is_negative = self.compared(Comparison::Less, quotient);
                let [up, down] = [Unary::Ceil, Unary::Floor].map(|op| self.builder.node(Node::Unary(op, quotient)));
                let present = self.builder.node(Node::If(is_negative, up, down));
                let times = self.piece(Watched::Quotient, quotient, present);
                Node::Binary(Binary::Sub, a, self.binary(Binary::Mul, times, b))
            }
            Node::Unary(Unary::Abs, a) if holds_kinks => {
                let opposite = self.builder.node(Node::Unary(Unary::Neg, a));
                return self.kink(a, opposite, a);
            }
            Node::Binary(op @ (Binary::Min | Binary::Max), a, b) if holds_kinks => {
                let gap = self.binary(Binary::Sub, a, b);
                return if op == Binary::Min { self.kink(gap, a, b) } else { self.kink(gap, b, a) };
            }
            Node::Unary(Unary::Sqrt, a) => Node::Unary(Unary::Sqrt, self.radicand(a)),
            Node::Binary(Binary::Pow, a, b) if !self.is_whole(b) => Node::Binary(Binary::Pow, self.radicand(a), b),
            _ => node,
        };
        self.builder.node(node)
    }
}

/// The nature of each node, given those of the variables.
fn natures(formula: &Expr, variables: &[Nature]) -> Vec<Nature> {
    let mut natures: Vec<Nature> = Vec::with_capacity(formula.nodes().len());
    for node in formula.nodes() {
        let own = if let Node::Var(var) = node { variables[var.index()] } else { Nature::Constant };
        natures.push(node.operands().map(|operand| natures[operand.index()]).fold(own, Nature::max));
    }
    natures
}

pub(super) fn is_kink(node: &Node) -> bool {
    matches!(node, Node::Unary(Unary::Abs, _) | Node::Binary(Binary::Min | Binary::Max, ..))
}

pub(super) fn hold(formula: &Expr, variables: &[Nature], holds_kinks: bool) -> Held {
    let mut holder = Holder { builder: Builder::default(), count: variables.len() as u32, watched: Vec::new() };
    let mut places: Vec<NodeId> = Vec::new();
    for (node, nature) in formula.nodes().iter().zip(natures(formula, variables)) {
        let node = node.map_operands(|operand| places[operand.index()]);
        places.push(if nature == Nature::Constant {
            holder.builder.node(node)
        } else {
            holder.node(node, holds_kinks)
        });
    }
    let expr = |root: NodeId| Arc::new(holder.builder.expr(root));
    Held {
        formula: places.pop().map(expr).unwrap_or_default(),
        watched: holder.watched.iter().map(|&(what, value)| (what, expr(value))).collect(),
    }
}

/// The terms of a formula that depend on the time alone and may have peaks.
pub(super) fn forcings(formula: &Expr, variables: &[Nature]) -> Vec<Arc<Expr>> {
    if !variables.contains(&Nature::Timed) {
        return Vec::new();
    }
    let (mut builder, natures) = (Builder::default(), natures(formula, variables));
    let may_peak = |node: &Node| match *node {
        Node::Unary(op, _) => op != Unary::Neg && op.is_smooth(),
        Node::Binary(Binary::Div | Binary::Pow, _, b) => natures[b.index()] == Nature::Timed,
        _ => false,
    };
    let places = builder.import(formula, Builder::variable);
    let nodes = formula.nodes().iter().zip(places).zip(&natures);
    let found = nodes.filter(|((node, _), nature)| **nature == Nature::Timed && may_peak(node));
    found.map(|((_, place), _)| Arc::new(builder.expr(place))).collect()
}
