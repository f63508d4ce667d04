//! A part of a law as text, for a message. Quantities in it are in SI.

use super::LONGEST_QUOTE;
use crate::show_number;
use solver::{Binary, Expr, Node, NodeId, Unary, VarId};

/// How tightly a name or a call binds.
const ATOM: u8 = 4;

pub(super) fn written(expr: &Expr, name: impl Fn(VarId) -> String) -> String {
    let mut texts: Vec<(String, u8)> = Vec::new();
    for node in expr.nodes() {
        let operand = |id: NodeId, least: u8| match &texts[id.index()] {
            (text, strength) if *strength < least => format!("({text})"),
            (text, _) => text.clone(),
        };
        let infix =
            |a, sign, b, strength| (format!("{} {sign} {}", operand(a, strength), operand(b, strength + 1)), strength);
        let (text, strength) = match *node {
            Node::Const(ref constant) => (show_number(constant.value()), ATOM),
            Node::Pi => ("pi".to_owned(), ATOM),
            Node::Var(var) => (name(var), ATOM),
            Node::Unary(Unary::Neg, a) => (format!("-{}", operand(a, 2)), 1),
            Node::Binary(Binary::Add, a, b) => infix(a, '+', b, 1),
            Node::Binary(Binary::Sub, a, b) => infix(a, '-', b, 1),
            Node::Binary(Binary::Mul, a, b) => infix(a, '*', b, 2),
            Node::Binary(Binary::Div, a, b) => infix(a, '/', b, 2),
            Node::Binary(Binary::Pow, a, b) => (format!("{} ^ {}", operand(a, ATOM), operand(b, ATOM)), 3),
            Node::Unary(op, a) if let Some(row) = op.function() => (format!("{}({})", row.name, operand(a, 0)), ATOM),
            Node::Binary(op, a, b) if let Some(row) = op.function() => {
                (format!("{}({}, {})", row.name, operand(a, 0), operand(b, 0)), ATOM)
            }
            _ => ("...".to_owned(), ATOM),
        };
        texts.push(if text.len() > LONGEST_QUOTE { ("...".to_owned(), ATOM) } else { (text, strength) });
    }
    texts.pop().unwrap_or_default().0
}
