//! Formulas in the notation of the language, with no spare brackets.

use solver::{Binary, Comparison, Expr, Node, Unary, VarId};

const ATOM: u8 = 9;
const POWER: u8 = 8;
const SIGN: u8 = 7;

pub(super) fn write(expr: &Expr, name: &dyn Fn(VarId) -> String) -> String {
    let mut written: Vec<(String, u8)> = Vec::new();
    for node in expr.nodes() {
        let at = |id: &solver::NodeId, least: u8| match &written[id.index()] {
            (text, priority) if *priority < least => format!("({text})"),
            (text, _) => text.clone(),
        };
        written.push(match node {
            Node::Const(constant) => (constant.value().to_string(), if constant.value() < 0.0 { SIGN } else { ATOM }),
            Node::Pi => ("pi".to_owned(), ATOM),
            Node::Var(variable) => (name(*variable), ATOM),
            Node::Undefined => ("nil".to_owned(), ATOM),
            Node::Unary(Unary::Neg, a) => (format!("-{}", at(a, SIGN)), SIGN),
            Node::Unary(Unary::Not, a) => (format!("~{}", at(a, 3)), 3),
            Node::Unary(function, a) => (format!("{}({})", format!("{function:?}").to_lowercase(), at(a, 0)), ATOM),
            Node::Binary(Binary::Pow, a, b) => (format!("{} ^ {}", at(a, ATOM), at(b, SIGN)), POWER),
            Node::Binary(op, a, b) => match infix(*op) {
                Some((sign, priority)) => (format!("{} {sign} {}", at(a, priority), at(b, priority + 1)), priority),
                None => (format!("{}({}, {})", format!("{op:?}").to_lowercase(), at(a, 0), at(b, 0)), ATOM),
            },
            Node::If(guard, a, b) => (format!("if {} -> {} || true -> {} fi", at(guard, 0), at(a, 0), at(b, 0)), ATOM),
        });
    }
    written.pop().unwrap_or_default().0
}

fn infix(op: Binary) -> Option<(&'static str, u8)> {
    Some(match op {
        Binary::Mul => ("*", 6),
        Binary::Div => ("/", 6),
        Binary::Add => ("+", 5),
        Binary::Sub => ("-", 5),
        Binary::Compare(Comparison::Less) => ("<", 4),
        Binary::Compare(Comparison::LessEqual) => ("<=", 4),
        Binary::Compare(Comparison::Greater) => (">", 4),
        Binary::Compare(Comparison::GreaterEqual) => (">=", 4),
        Binary::Compare(Comparison::Equal) => ("==", 4),
        Binary::Compare(Comparison::NotEqual) => ("/=", 4),
        Binary::And => ("&", 2),
        Binary::Or => ("|", 1),
        _ => return None,
    })
}
