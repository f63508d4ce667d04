//! Curves through the points of a table, as ordinary formulas. So they are solved, bounded and exported like any other.

use std::sync::LazyLock;

use crate::{Binary, Builder, Comparison, Expr, Node, NodeId, VarId};

/// How a curve runs between two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolant {
    Linear,
    /// The piecewise cubic of Fritsch and Butland, known as PCHIP: it has no kink, and no extreme between the points.
    MonotoneCubic,
}

fn formula(text: &str, variables: &[&str]) -> Expr {
    Expr::parse(text, variables).unwrap_or_else(|| Node::Undefined.into())
}

/// The weighted harmonic mean of the slopes `s` and `t` of two steps of widths `a` and `b`.
static INNER_SLOPE: LazyLock<Expr> = LazyLock::new(|| {
    formula("if(sign(s) * sign(t) > 0, 3 * (a + b) / ((2 * b + a) / s + (b + 2 * a) / t), 0)", &["a", "b", "s", "t"])
});
/// That of the parabola through three points, held between 0 and three times the slope `s` of the outer step.
static END_SLOPE: LazyLock<Expr> = LazyLock::new(|| {
    formula("min(max(((2 * a + b) * s - a * t) / (a + b), min(0, 3 * s)), max(0, 3 * s))", &["a", "b", "s", "t"])
});
/// Hermite's cubic at the part `u` of a step that rises by `d`, and whose tangents rise by `p` and `q`.
static CUBIC: LazyLock<Expr> =
    LazyLock::new(|| formula("u * (p + u * (3 * d - 2 * p - q + u * (p + q - 2 * d)))", &["u", "d", "p", "q"]));

impl Interpolant {
    /// The curve through so many points, whose variables are the `xs`, the `ys` and then `x`.
    pub fn formula(self, points: usize) -> Expr {
        let mut formula = Expr::default();
        let all: Vec<_> = (0..=2 * points as u32).map(|var| formula.push(Node::Var(VarId(var)))).collect();
        self.through(&mut formula, &all[..points], &all[points..2 * points], all[2 * points]);
        formula
    }

    /// Appends the curve through two or more points whose `xs` rise, at `x`. Its end pieces go on beyond the table.
    pub fn through(self, expr: &mut Expr, xs: &[NodeId], ys: &[NodeId], x: NodeId) -> NodeId {
        let mut steps = |points: &[NodeId]| -> Vec<_> {
            points.windows(2).map(|pair| expr.push(Node::Binary(Binary::Sub, pair[1], pair[0]))).collect()
        };
        let (widths, rises) = (steps(xs), steps(ys));
        let slopes = (self == Self::MonotoneCubic && xs.len() > 2).then(|| slopes(expr, &widths, &rises));
        let piece = |at: usize| {
            let offset = expr.push(Node::Binary(Binary::Sub, x, xs[at]));
            let part = expr.push(Node::Binary(Binary::Div, offset, widths[at]));
            let rise = match &slopes {
                None => expr.push(Node::Binary(Binary::Mul, part, rises[at])),
                Some(slopes) => {
                    let [p, q] = [at, at + 1].map(|end| expr.push(Node::Binary(Binary::Mul, slopes[end], widths[at])));
                    substituted(expr, &CUBIC, [part, rises[at], p, q])
                }
            };
            expr.push(Node::Binary(Binary::Add, ys[at], rise))
        };
        let pieces: Vec<_> = (0..widths.len()).map(piece).collect();
        choose(expr, &pieces, xs, x)
    }
}

/// The operands of [`Interpolant::through`], as nodes of a graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Curve {
    pub interpolant: Interpolant,
    pub xs: Vec<NodeId>,
    pub ys: Vec<NodeId>,
    pub x: NodeId,
}

/// The curves in a formula.
#[derive(Clone, Debug)]
pub struct Curves {
    /// The formula, with no node twice.
    pub graph: Expr,
    /// Where each node of the formula is in that. The last is the root.
    pub places: Vec<NodeId>,
    /// Each with its node, from the last to the first.
    pub found: Vec<(NodeId, Curve)>,
}

impl Curves {
    /// `None` if it has none.
    pub fn of(formula: &Expr) -> Option<Self> {
        formula.nodes().iter().any(|node| matches!(node, Node::If(..))).then_some(())?;
        let mut builder = Builder::default();
        let places = builder.import(formula, Builder::variable);
        let root = *places.last()?;
        let (mut is_needed, mut found) = (vec![false; root.index() + 1], Vec::new());
        is_needed[root.index()] = true;
        for id in (0..=root.0).rev().map(NodeId) {
            if !is_needed[id.index()] {
                continue;
            }
            let curve = Curve::at(&mut builder, id);
            let own = || builder.graph().nodes()[id.index()].operands().collect();
            curve
                .as_ref()
                .map_or_else(own, Curve::operands)
                .iter()
                .for_each(|operand| is_needed[operand.index()] = true);
            found.extend(curve.map(|curve| (id, curve)));
        }
        (!found.is_empty()).then(|| Self { graph: builder.graph().clone(), places, found })
    }

    /// For each node of the formula, the kind of curve between whose pieces it chooses, if it is such a comparison.
    pub fn knots(&self) -> Vec<Option<Interpolant>> {
        let mut knots = vec![None; self.graph.nodes().len()];
        let mut rest: Vec<_> = self.found.iter().map(|(id, curve)| (*id, curve.interpolant)).collect();
        while let Some((id, interpolant)) = rest.pop() {
            if let Node::If(test, below, above) = self.graph.nodes()[id.index()] {
                // Where a broken line shares the knot, the kink counts.
                knots[test.index()] =
                    knots[test.index()].filter(|&own| own == Interpolant::Linear).or(Some(interpolant));
                rest.extend([(below, interpolant), (above, interpolant)]);
            }
        }
        self.places.iter().map(|place| knots[place.index()]).collect()
    }
}

impl Curve {
    /// The `xs`, the `ys` and then `x`.
    pub fn operands(&self) -> Vec<NodeId> {
        [&self.xs[..], &self.ys, &[self.x]].concat()
    }

    /// The curve of three or more points that a node is, if it is one: its points are read off its pieces, and must
    /// lead to that very node again.
    fn at(builder: &mut Builder, root: NodeId) -> Option<Self> {
        let curve = Self::read(builder.graph().nodes(), root)?;
        let operands = curve.operands();
        let formula = curve.interpolant.formula(curve.xs.len());
        (builder.import(&formula, |_, var| operands[var.index()]).pop() == Some(root)).then_some(curve)
    }

    fn read(nodes: &[Node], root: NodeId) -> Option<Self> {
        use Binary::{Add, Div, Mul, Sub};
        let operands = |id: NodeId, of: Binary| match nodes[id.index()] {
            Node::Binary(op, a, b) if op == of => Some([a, b]),
            _ => None,
        };
        let Node::If(test, ..) = nodes[root.index()] else { return None };
        let [x, _] = operands(test, Binary::Compare(Comparison::Less))?;
        let (mut xs, mut ys, mut rest, mut last) = (Vec::new(), Vec::new(), vec![root], None);
        while let Some(id) = rest.pop().filter(|_| xs.len() < nodes.len()) {
            if let Node::If(_, below, above) = nodes[id.index()] {
                rest.extend([above, below]);
                continue;
            }
            let [y, rise] = operands(id, Add)?;
            let [part, factor] = operands(rise, Mul)?;
            let [end, start] = operands(operands(part, Div)?[1], Sub)?;
            xs.push(start);
            ys.push(y);
            last = Some((end, factor));
        }
        let (end, factor) = last?;
        // The way down to the rise `d` in [`CUBIC`].
        let way = [(Add, 1), (Mul, 1), (Add, 0), (Sub, 0), (Sub, 0), (Mul, 1)];
        let cubic = way.into_iter().try_fold(factor, |id, (op, side)| Some(operands(id, op)?[side]));
        xs.push(end);
        ys.push(operands(cubic.unwrap_or(factor), Sub)?[0]);
        let interpolant = if cubic.is_some() { Interpolant::MonotoneCubic } else { Interpolant::Linear };
        Some(Self { interpolant, xs, ys, x })
    }
}

/// The slope at each point.
fn slopes(expr: &mut Expr, widths: &[NodeId], rises: &[NodeId]) -> Vec<NodeId> {
    let chords: Vec<_> =
        rises.iter().zip(widths).map(|(&rise, &width)| expr.push(Node::Binary(Binary::Div, rise, width))).collect();
    let last = widths.len() - 1;
    let mut slope =
        |formula, a: usize, b: usize| substituted(expr, formula, [widths[a], widths[b], chords[a], chords[b]]);
    let mut slopes = vec![slope(&END_SLOPE, 0, 1)];
    slopes.extend((0..last).map(|at| slope(&INNER_SLOPE, at, at + 1)));
    slopes.push(slope(&END_SLOPE, last, last - 1));
    slopes
}

/// Appends a formula, with these nodes for its variables.
fn substituted(expr: &mut Expr, formula: &Expr, operands: [NodeId; 4]) -> NodeId {
    let mut ids: Vec<NodeId> = Vec::with_capacity(formula.nodes().len());
    for node in formula.nodes() {
        ids.push(match node {
            Node::Var(var) => operands[var.index()],
            _ => expr.push(node.map_operands(|operand| ids[operand.index()])),
        });
    }
    ids[ids.len() - 1]
}

/// A binary search among pieces, each of which holds from its own entry of `starts`.
fn choose(expr: &mut Expr, pieces: &[NodeId], starts: &[NodeId], x: NodeId) -> NodeId {
    let middle = pieces.len() / 2;
    if middle == 0 {
        return pieces[0];
    }
    let (below, above) =
        (choose(expr, &pieces[..middle], starts, x), choose(expr, &pieces[middle..], &starts[middle..], x));
    let is_below = expr.push(Node::Binary(Binary::Compare(Comparison::Less), x, starts[middle]));
    expr.push(Node::If(is_below, below, above))
}
