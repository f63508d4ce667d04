//! The formulas of classes as the solver's expressions.

use classes::ast::{self, BinaryOp, UnaryOp};
use classes::{Formula, Function, Term};
use smallvec::SmallVec;
use solver::{Binary, Comparison, Constant, Expr, Node, Unary, VarId};

/// The solver's form of a comparison.
pub fn comparison(how: ast::Comparison) -> Comparison {
    match how {
        ast::Comparison::Less => Comparison::Less,
        ast::Comparison::LessEqual => Comparison::LessEqual,
        ast::Comparison::Greater => Comparison::Greater,
        ast::Comparison::GreaterEqual => Comparison::GreaterEqual,
        ast::Comparison::Equal => Comparison::Equal,
        ast::Comparison::NotEqual => Comparison::NotEqual,
    }
}

pub(crate) fn expression(formula: &Formula, variables: &[VarId]) -> Expr {
    let mut expr = Expr::default();
    let mut ids = SmallVec::<[solver::NodeId; 16]>::new();
    for term in &formula.terms {
        let id = |term: &classes::TermId| ids[term.0 as usize];
        let node = match term {
            Term::Number(text) => Constant::from_decimal(text).map_or(Node::Undefined, Node::Const),
            Term::Pi => Node::Pi,
            Term::Operand(operand) => variables.get(*operand as usize).copied().map_or(Node::Undefined, Node::Var),
            Term::Unary(UnaryOp::Neg, a) => Node::Unary(Unary::Neg, id(a)),
            Term::Unary(UnaryOp::Not, a) => Node::Unary(Unary::Not, id(a)),
            Term::Binary(op, a, b) => Node::Binary(binary(*op), id(a), id(b)),
            Term::Call(function, a, b) => call(*function, id(a), id(b.as_ref().unwrap_or(a))),
            Term::If(guard, a, b) => Node::If(id(guard), id(a), id(b)),
            Term::Undefined => Node::Undefined,
        };
        ids.push(expr.push(node));
    }
    expr
}

/// The solver's form of an operator.
pub fn binary(op: BinaryOp) -> Binary {
    match op {
        BinaryOp::Add => Binary::Add,
        BinaryOp::Sub => Binary::Sub,
        BinaryOp::Mul => Binary::Mul,
        BinaryOp::Div => Binary::Div,
        BinaryOp::Pow => Binary::Pow,
        BinaryOp::Compare(how) => Binary::Compare(comparison(how)),
        BinaryOp::And => Binary::And,
        BinaryOp::Or => Binary::Or,
    }
}

fn call(function: Function, a: solver::NodeId, b: solver::NodeId) -> Node {
    let unary = |unary| Node::Unary(unary, a);
    match function {
        Function::Sin => unary(Unary::Sin),
        Function::Cos => unary(Unary::Cos),
        Function::Tan => unary(Unary::Tan),
        Function::Asin => unary(Unary::Asin),
        Function::Acos => unary(Unary::Acos),
        Function::Atan => unary(Unary::Atan),
        Function::Sinh => unary(Unary::Sinh),
        Function::Cosh => unary(Unary::Cosh),
        Function::Tanh => unary(Unary::Tanh),
        Function::Sqrt => unary(Unary::Sqrt),
        Function::Ln => unary(Unary::Ln),
        Function::Log10 => unary(Unary::Log10),
        Function::Exp => unary(Unary::Exp),
        Function::Abs => unary(Unary::Abs),
        Function::Int => unary(Unary::Round),
        Function::Floor => unary(Unary::Floor),
        Function::Ceil => unary(Unary::Ceil),
        Function::Atan2 => Node::Binary(Binary::Atan2, a, b),
        Function::Min => Node::Binary(Binary::Min, a, b),
        Function::Max => Node::Binary(Binary::Max, a, b),
        Function::Mod => Node::Binary(Binary::Mod, a, b),
    }
}
