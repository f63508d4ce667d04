//! Finds the tables in a formula again. A plan has each as a tree of its pieces, and a person would list its points.

use expr::{Arithmetic, Binary, Builder, Callee, Constant, Curves, Expr, Interpolant, Node, NodeId, Supplied, Unary};
use solver::Equation;
use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

/// A function of lists of one length and of a number, whose operands are the items of each list and then the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableCall {
    Curve(Interpolant),
    /// Whether the number is in the list.
    Among,
}

static CALLEES: LazyLock<[(TableCall, Callee); 3]> = LazyLock::new(|| {
    [TableCall::Curve(Interpolant::Linear), TableCall::Curve(Interpolant::MonotoneCubic), TableCall::Among]
        .map(|call| (call, Callee::new(Arc::new(call))))
});

impl TableCall {
    pub fn of(callee: &Callee) -> Option<Self> {
        CALLEES.iter().find(|(_, own)| own == callee).map(|(call, _)| *call)
    }

    /// The routine that does it.
    pub fn routine(self) -> &'static str {
        match self {
            Self::Curve(Interpolant::Linear) => "interpolate",
            Self::Curve(Interpolant::MonotoneCubic) => "interpolate_cubic",
            Self::Among => "is_among",
        }
    }

    /// The lists among some operands.
    pub fn lists<T>(self, operands: &[T]) -> std::slice::ChunksExact<'_, T> {
        let items = &operands[..operands.len() - 1];
        items.chunks_exact(if self == Self::Among { items.len() } else { items.len() / 2 })
    }

    fn call(self, builder: &mut Builder, operands: &[NodeId]) -> NodeId {
        let callee = CALLEES.iter().find(|(own, _)| *own == self).map(|(_, callee)| callee);
        callee.map_or(NodeId(0), |callee| builder.call(callee, operands))
    }
}

impl Supplied for TableCall {
    fn value(&self, by: &[u32], operands: &[f64]) -> f64 {
        let (Self::Curve(interpolant), []) = (self, by) else { return f64::NAN };
        interpolant.formula(operands.len() / 2).evaluate_nodes(operands, &mut Vec::new())
    }
}

/// A formula with a [`TableCall`] in the place of each curve.
pub(crate) fn condensed(formula: &Expr) -> Cow<'_, Expr> {
    let Some(Curves { graph, places, found }) = Curves::of(formula) else { return Cow::Borrowed(formula) };
    let calls = found.into_iter().map(|(id, curve)| (id, TableCall::Curve(curve.interpolant), curve.operands()));
    Cow::Owned(with_calls(&graph, places[places.len() - 1], calls.collect()))
}

pub(crate) fn condensed_law(law: &Equation) -> Option<Equation> {
    let [left, right] = [law.lhs(), law.rhs()].map(condensed);
    let has_curve = matches!((&left, &right), (Cow::Owned(_), _) | (_, Cow::Owned(_)));
    has_curve.then(|| Equation::new(left.into_owned(), right.into_owned()))
}

/// A [`TableCall::Among`], if the sides are those of `min(|x - a|, |x - b|, ...) == 0`.
pub(crate) fn membership(law: &Equation) -> Option<Expr> {
    (law.rhs().nodes() == [Node::Const(0.into())]).then_some(())?;
    let (nodes, root) = (law.lhs().nodes(), law.lhs().root()?);
    let (mut rest, mut operands, mut x) = (vec![root], Vec::new(), None);
    while let Some(id) = rest.pop() {
        match nodes[id.index()] {
            Node::Binary(Binary::Min, a, b) => rest.extend([b, a]),
            Node::Unary(Unary::Abs, gap) if let Node::Binary(Binary::Sub, own, entry) = nodes[gap.index()] => {
                (*x.get_or_insert(own) == own).then(|| operands.push(entry))?
            }
            _ => return None,
        }
    }
    operands.extend(x);
    Some(with_calls(law.lhs(), root, vec![(root, TableCall::Among, operands)]))
}

/// `calls` are from the last node to the first. An entry that is a formula of numerals becomes a numeral.
fn with_calls(formula: &Expr, root: NodeId, mut calls: Vec<(NodeId, TableCall, Vec<NodeId>)>) -> Expr {
    let (mut builder, mut places, mut values) = (Builder::default(), Vec::<NodeId>::new(), Vec::new());
    formula.evaluate_nodes(&[], &mut values);
    for (index, node) in formula.nodes().iter().enumerate() {
        places.push(match calls.pop_if(|(id, ..)| id.index() == index) {
            Some((_, call, operands)) => {
                let entry = |id: &NodeId| match Constant::from_f64(values[id.index()]) {
                    Some(numeral) => builder.constant(&numeral),
                    None => places[id.index()],
                };
                let operands: Vec<_> = operands.iter().map(entry).collect();
                call.call(&mut builder, &operands)
            }
            None => builder.node(node.map_operands(|operand| places[operand.index()])),
        });
    }
    builder.expr(places[root.index()])
}
