//! Curves through the points of a table, as ordinary formulas. So they are solved, bounded and exported like any other.

use std::sync::LazyLock;

use crate::{Binary, Comparison, Expr, Node, NodeId};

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
