//! Turns expressions into formulas, or says why one is none.

use super::aggregate::AGGREGATES;
use super::operands::Operands;
use super::relation::Reader;
use super::tabulated::{TABULATED, membership};
use super::time::TIME_FUNCTIONS;
use super::{Checked, Mark};
use crate::ast::{
    BinaryOp, Call, Expression, ExpressionKind, IMAGINARY, MEASUREMENT, MEMBERSHIP, Name, Path, Segment, UnaryOp,
};
use crate::diagnostic::suggest_function;
use crate::{Diagnostic, Span, Type};
use expr::{Binary, Constant, Named, Node, Unary, VarId};

/// The standard functions that are no part of formulas. An equation that calls one runs one way.
#[rustfmt::skip]
pub const PROGRAM_FUNCTIONS: &[&str] = &[
    "pos", "copy", "delete", "insert", "chin", "rech", "length", "print", "NutPrint", "assert", "random", "now",
];

/// Why an expression is not a formula.
pub enum Refusal {
    /// It is wrong whatever it is taken for.
    Wrong(Diagnostic),
    /// Where a number must stand, there is something that is none.
    NoNumber(Diagnostic),
    /// It takes a program to work it out.
    Program(Diagnostic),
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Self {
        Self::Wrong(error)
    }
}

impl Refusal {
    /// The error, where nothing but a formula will do for the reason given.
    pub fn explain(self, reason: &str) -> Diagnostic {
        match self {
            Self::Wrong(error) => error,
            Self::NoNumber(error) | Self::Program(error) => error.with_help(reason.to_owned()),
        }
    }

    /// What is no number may still be compared, or counted, by a program.
    pub fn soften(self) -> Self {
        if let Self::NoNumber(error) = self { Self::Program(error) } else { self }
    }
}

pub fn program(span: Span) -> Refusal {
    Refusal::Program(Diagnostic::error("this cannot stand in a formula", span))
}

/// A numeral, with its exact value.
pub fn literal(text: &str) -> Node {
    Constant::from_decimal(text).map_or(Node::Undefined, Node::Const)
}

pub type Lowered<T> = Result<T, Refusal>;

/// Lowers the sides of one law, which share their operands.
pub struct Lowering<'l, 'r> {
    pub reader: &'l mut Reader<'r>,
    pub side: expr::Expr,
    /// The number of nodes in the sides that are done.
    pub finished: u32,
    pub marks: Vec<Mark>,
    pub operands: Operands,
    /// Whether a component of class `any` was taken for a number.
    pub reads_any: bool,
}

impl<'l, 'r> Lowering<'l, 'r> {
    pub fn new(reader: &'l mut Reader<'r>) -> Self {
        Self {
            reader,
            side: expr::Expr::default(),
            finished: 0,
            marks: Vec::new(),
            operands: Operands::default(),
            reads_any: false,
        }
    }

    pub fn formula(&mut self, expr: &Expression) -> Lowered<expr::Expr> {
        self.number(expr)?;
        Ok(self.finish_side())
    }

    /// One side of a law, whose other side is `other`.
    pub fn side(&mut self, expr: &Expression, other: &Expression) -> Lowered<expr::Expr> {
        match self.reader.tabulated(expr) {
            Some(call) => self.tabulated(call, expr.span, Some(other))?,
            None => self.beside(expr, other)?,
        };
        Ok(self.finish_side())
    }

    pub fn condition(&mut self, expr: &Expression) -> Lowered<expr::Expr> {
        self.truth(expr)?;
        Ok(self.finish_side())
    }

    pub fn finish_side(&mut self) -> expr::Expr {
        self.finished += self.side.nodes().len() as u32;
        std::mem::take(&mut self.side).finished()
    }

    pub fn push(&mut self, node: Node) -> expr::NodeId {
        self.side.push(node)
    }

    pub fn whole(&mut self, number: usize) -> expr::NodeId {
        self.push(literal(&number.to_string()))
    }

    pub fn operand(&mut self, path: Path) -> expr::NodeId {
        let number = self.operands.number(path);
        self.push(Node::Var(VarId(number)))
    }

    /// The name of the number that a component is, or stands for.
    pub fn numeric_path(&mut self, path: Path) -> Lowered<Path> {
        let found = self.reader.resolve(&path)?;
        let (registry, class) = (self.reader.registry, found.kind.class());
        let sole = if let Type::Class(id) = class { registry.class(*id).sole_number() } else { None };
        self.reads_any |= *class == Type::Any;
        match sole {
            Some(member) => Ok(path.join(&[Segment::Name(member.name.clone())])),
            None if class.is_number() || *class == Type::Any => Ok(path),
            None => {
                let message = format!("`{path}` is of class {}, and not a number", registry.type_name(class));
                Err(Refusal::NoNumber(Diagnostic::error(message, path.span)))
            }
        }
    }

    pub fn number(&mut self, expr: &Expression) -> Lowered<expr::NodeId> {
        if let Some(path) = self.reader.component(expr) {
            let path = self.numeric_path(path)?;
            return Ok(self.operand(path));
        }
        let no_number =
            |what| Refusal::NoNumber(Diagnostic::error(format!("this is {what}, and not a number"), expr.span));
        let term = match &expr.kind {
            _ if self.reader.is_truth(expr) => return Err(no_number("a truth value")),
            ExpressionKind::Number(_, text) => literal(text),
            ExpressionKind::Name(Segment::Name(name)) if &**name == "pi" => Node::Pi,
            ExpressionKind::Name(term @ Segment::Subscript(_)) => {
                return Ok(self.operand(Path::single(term.clone(), expr.span)));
            }
            ExpressionKind::Unary(op, operand) => match &operand.kind {
                ExpressionKind::Quantity(number, unit) => return self.quantity(number, unit, true),
                _ => Node::Unary((*op).into(), self.number(operand)?),
            },
            ExpressionKind::Chain(first, rest) => {
                self.reader.check_product(expr)?;
                return self.chain(first, rest, Self::number);
            }
            ExpressionKind::If(arms) => return self.choice(arms, &Self::number),
            _ if let Some(call) = self.reader.tabulated(expr) => return self.tabulated(call, expr.span, None),
            ExpressionKind::Call(call) => return self.call(call, expr.span),
            ExpressionKind::Quantity(number, unit) => return self.quantity(number, unit, false),
            ExpressionKind::Text(_) => return Err(no_number("a text")),
            ExpressionKind::Structure(_) | ExpressionKind::All(_) => return Err(no_number("a group of values")),
            _ => return Err(program(expr.span)),
        };
        Ok(self.push(term))
    }

    pub fn truth(&mut self, expr: &Expression) -> Lowered<expr::NodeId> {
        let no_truth = || Refusal::NoNumber(Diagnostic::error("this is not a condition", expr.span));
        if let Some(path) = self.reader.component(expr) {
            let is_truth = matches!(self.reader.resolve(&path)?.kind.class(), Type::Bool | Type::Any);
            return if is_truth { Ok(self.operand(path)) } else { Err(no_truth()) };
        }
        match &expr.kind {
            _ if let Some((x, xs)) = membership(expr) => self.is_among(x, xs),
            ExpressionKind::Bool(value) => Ok(self.whole(usize::from(*value))),
            ExpressionKind::Unary(UnaryOp::Not, operand) => {
                let operand = self.truth(operand)?;
                Ok(self.push(Node::Unary(Unary::Not, operand)))
            }
            ExpressionKind::Chain(first, rest) => match rest[0].0 {
                BinaryOp::And | BinaryOp::Or => self.chain(first, rest, Self::truth),
                BinaryOp::Compare(_) => self.comparisons(first, rest).map_err(Refusal::soften),
                _ => Err(no_truth()),
            },
            ExpressionKind::If(arms) => self.choice(arms, &Self::truth),
            ExpressionKind::Number(..)
            | ExpressionKind::Quantity(..)
            | ExpressionKind::Text(_)
            | ExpressionKind::Unary(..) => Err(no_truth()),
            _ => Err(program(expr.span)),
        }
    }

    fn chain(
        &mut self,
        first: &Expression,
        rest: &[(BinaryOp, Expression)],
        lower: fn(&mut Self, &Expression) -> Lowered<expr::NodeId>,
    ) -> Lowered<expr::NodeId> {
        let mut left = lower(self, first)?;
        for (op, operand) in rest {
            let right = lower(self, operand)?;
            left = self.push(Node::Binary((*op).into(), left, right));
        }
        Ok(left)
    }

    /// `a < b < c` holds when each neighbouring pair does; a truth value is compared with all before it.
    fn comparisons(&mut self, first: &Expression, rest: &[(BinaryOp, Expression)]) -> Lowered<expr::NodeId> {
        let of_truths = self.reader.is_truth(first) || self.reader.is_truth(&rest[0].1);
        if of_truths {
            return self.chain(first, rest, Self::truth);
        }
        let (mut left, mut before) = (self.beside(first, &rest[0].1)?, first);
        let mut whole = None;
        for (op, operand) in rest {
            if let Some(so_far) = whole.filter(|_| self.reader.is_truth(operand)) {
                let right = self.truth(operand)?;
                whole = Some(self.push(Node::Binary((*op).into(), so_far, right)));
                continue;
            }
            if whole.is_some() && before.plain_value().is_some() {
                left = self.beside(before, operand)?;
            }
            let right = self.beside(operand, before)?;
            let pair = self.push(Node::Binary((*op).into(), left, right));
            whole = Some(whole.map_or(pair, |so_far| self.push(Node::Binary(Binary::And, so_far, pair))));
            (left, before) = (right, operand);
        }
        Ok(whole.unwrap_or(left))
    }

    pub fn choice(
        &mut self,
        arms: &[(Expression, Expression)],
        lower: &dyn Fn(&mut Self, &Expression) -> Lowered<expr::NodeId>,
    ) -> Lowered<expr::NodeId> {
        let (mut guarded, mut otherwise) = (Vec::new(), None);
        for (guard, value) in arms {
            if matches!(guard.kind, ExpressionKind::Bool(true)) {
                otherwise = Some(lower(self, value)?);
                break;
            }
            guarded.push((self.truth(guard)?, lower(self, value)?));
        }
        let otherwise = otherwise.unwrap_or_else(|| self.push(Node::Undefined));
        Ok(guarded.into_iter().rfold(otherwise, |rest, (guard, value)| self.push(Node::If(guard, value, rest))))
    }

    fn call(&mut self, call: &Call, span: Span) -> Lowered<expr::NodeId> {
        let name = &*call.name.text;
        if !self.reader.is_standard(call) {
            return Err(program(span));
        }
        if name == MEASUREMENT {
            let help =
                "`±` gives a value its uncertainty, as in `init g := 9.81 ± 0.01`; for both signs, square the law";
            return Err(Diagnostic::error("a law cannot have an uncertainty", span).with_help(help.to_owned()).into());
        }
        if TIME_FUNCTIONS.iter().any(|name| self.reader.is_call_of(call, name)) {
            return self.timed_call(call, span);
        }
        let function = Named::find(name);
        if function.is_none() && !AGGREGATES.contains(&name) {
            self.reader.check_callee(&call.name)?;
            return Err(Refusal::Program(Diagnostic::error(format!("`{name}` cannot stand in a formula"), span)));
        }
        let arguments: Option<Vec<_>> = call.arguments.iter().map(Option::as_ref).collect();
        let arguments = arguments.filter(|arguments| !arguments.is_empty());
        let arguments =
            arguments.ok_or_else(|| Diagnostic::error(format!("an argument of `{name}` is left out"), span))?;
        let Some(function) = function.filter(|_| !AGGREGATES.contains(&name)) else {
            return self.aggregate(name, &arguments);
        };
        if arguments.len() != function.arity() {
            let wanted = if function.arity() == 1 { "one argument" } else { "two arguments" };
            return Err(
                Diagnostic::error(format!("`{name}` takes {wanted}, and is given {}", arguments.len()), span).into()
            );
        }
        let operands = arguments.iter().map(|argument| self.number(argument)).collect::<Lowered<Vec<_>>>()?;
        Ok(self.push(function.node(&operands).unwrap_or(Node::Undefined)))
    }
}

impl Reader<'_> {
    /// Whether nothing hides the standard function that a call may mean.
    pub(super) fn is_standard(&self, call: &Call) -> bool {
        let Name { text, span } = &call.name;
        let is_fun = || !matches!(self.registry.fun(self.scope, text, *span), Ok(None));
        call.receiver.is_none() && !self.is_own_procedure(text) && !is_fun()
    }

    /// Whether the class has a procedure of this name, which then hides a standard function.
    pub(super) fn is_own_procedure(&self, name: &str) -> bool {
        self.relations.get(name) == Some(&true) || self.member_type(name) == Some(&Type::Prog)
    }

    fn member_type(&self, name: &str) -> Option<&Type> {
        self.class.member(name).map(|at| &self.class.members[at].class)
    }

    /// Checks that there is something of this name to call.
    pub(super) fn check_callee(&self, callee: &Name) -> Checked<()> {
        let name = &*callee.text;
        let standard = || {
            Named::in_language()
                .map(|function| function.name() as &str)
                .chain(AGGREGATES)
                .chain(super::vectors::VECTOR_FUNCTIONS)
                .chain(TABULATED)
                .chain(TIME_FUNCTIONS)
                .chain(["arg", "conj"])
                .chain(PROGRAM_FUNCTIONS.iter().chain(self.registry.functions).copied())
                .chain(self.registry.fun_names(self.scope))
        };
        let member = self.member_type(name);
        if matches!(member, Some(Type::Prog | Type::Any))
            || self.relations.contains_key(name)
            || matches!(name, MEMBERSHIP | IMAGINARY | MEASUREMENT)
            || standard().any(|known| known == name)
        {
            return Ok(());
        }
        let help = match name {
            _ if member.is_some() => Some(format!("to multiply, write `{name} * (...)`")),
            _ => suggest_function(name, standard().chain(self.relations.keys().map(|name| &**name))),
        };
        Err(Diagnostic::error(format!("there is no function `{name}`"), callee.span).with_help(help))
    }
}
