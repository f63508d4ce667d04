//! Loading in one call, and short notations for trees, formulas and models.

use classes::ast::{Argument, BinaryOp, Comparison, Expression, ExpressionKind, New, Path, Segment, UnaryOp};
use classes::{
    Catalog, Class, Context, Diagnostic, Files, LawKind, Limits, Loaded, Model, NodeId, Shape, SlotId, Unfolding,
    dotted,
};
use expr::{Binary, Node, Unary};
use std::sync::Arc;

pub fn catalog() -> Catalog {
    Catalog::new(Files::default(), Limits::default())
}

pub fn render(catalog: &Catalog, diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|diagnostic| diagnostic.render(catalog.sources(), false)).collect::<Vec<_>>().join("\n")
}

pub fn load(text: &str) -> (Catalog, Loaded) {
    let mut catalog = catalog();
    match catalog.load_text("test.nut", text, Context::File) {
        Ok(loaded) => (catalog, loaded),
        Err(errors) => panic!("{}", render(&catalog, &errors)),
    }
}

/// Loads a text and flattens its last class.
pub fn try_flatten(catalog: &mut Catalog, text: &str) -> Result<Option<Model>, Vec<Diagnostic>> {
    let loaded = catalog.load_text("test.nut", text, Context::File)?;
    let last = catalog.classes(loaded.scope, false).pop();
    last.map(|class| catalog.flatten(class, &Unfolding::new())).transpose().map_err(|error| vec![error])
}

pub fn error(text: &str) -> Diagnostic {
    try_flatten(&mut catalog(), text).map(drop).expect_err(text).remove(0)
}

#[track_caller]
pub fn assert_refused(text: &str, words: &str) {
    let message = error(text).message;
    assert!(message.contains(words), "`{text}` gave: {message}");
}

/// The last class of a text.
pub fn class(text: &str) -> Arc<Class> {
    let (catalog, loaded) = load(text);
    catalog.class(*catalog.classes(loaded.scope, false).last().unwrap()).clone()
}

/// The model of the last class of a text.
pub fn model(text: &str) -> Model {
    let mut catalog = catalog();
    try_flatten(&mut catalog, text).unwrap_or_else(|errors| panic!("{}", render(&catalog, &errors))).unwrap()
}

pub fn segments(name: &str) -> Vec<Segment> {
    let segment = |part: &str| match part.strip_prefix('#') {
        Some(index) => Segment::Element(index.parse().unwrap()),
        None => Segment::Name(part.into()),
    };
    name.split('.').map(segment).collect()
}

pub fn node(model: &Model, name: &str) -> NodeId {
    model.find(NodeId::ROOT, &segments(name)).unwrap_or_else(|| panic!("no `{name}`"))
}

pub fn slot(model: &Model, name: &str) -> SlotId {
    match model.shape(node(model, name)) {
        Shape::Slot(slot) => slot,
        shape => panic!("`{name}` is {shape:?}"),
    }
}

pub fn join(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(" ")
}

/// The operands of each relation of a model.
pub fn relations(model: &Model) -> Vec<String> {
    let operands = |index| join(model.relation(index).operands.iter().map(|&node| dotted(&model.path(node))));
    (0..model.relation_count()).map(operands).collect()
}

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::Div => "/",
        BinaryOp::Pow => "^",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Compare(Comparison::Less) => "<",
        BinaryOp::Compare(Comparison::LessEqual) => "<=",
        BinaryOp::Compare(Comparison::Greater) => ">",
        BinaryOp::Compare(Comparison::GreaterEqual) => ">=",
        BinaryOp::Compare(Comparison::Equal) => "==",
        BinaryOp::Compare(Comparison::NotEqual) => "/=",
    }
}

fn sign(op: UnaryOp) -> char {
    if op == UnaryOp::Neg { '-' } else { '~' }
}

/// An expression with a pair of brackets for each operator node.
pub fn show(expr: &Expression) -> String {
    let list = |parts: &[Argument]| join(parts.iter().map(|part| part.as_ref().map_or("_".to_owned(), show)));
    match &expr.kind {
        ExpressionKind::Comprehension(_) => "comprehension".to_owned(),
        ExpressionKind::Matches(..) => "matches".to_owned(),
        ExpressionKind::Nil => "nil".to_owned(),
        ExpressionKind::Bool(value) => value.to_string(),
        ExpressionKind::Number(_, text) => text.to_string(),
        ExpressionKind::Quantity(number, unit) => format!("{}<{}>", show(number), unit.text),
        ExpressionKind::Text(text) => format!("{text:?}"),
        ExpressionKind::Name(name) => name.to_string(),
        ExpressionKind::Field(object, part) => format!("{}.{part}", show(object)),
        ExpressionKind::Index(object, index) => format!("{}[{}]", show(object), show(index)),
        ExpressionKind::All(part) => format!("all:{part}"),
        ExpressionKind::Unary(op, operand) => format!("({}{})", sign(*op), show(operand)),
        ExpressionKind::Chain(first, rest) => {
            format!(
                "({} {})",
                show(first),
                join(rest.iter().map(|(op, next)| format!("{} {}", symbol(*op), show(next))))
            )
        }
        ExpressionKind::If(arms) => {
            format!("if({})", join(arms.iter().map(|(guard, value)| format!("{}:{}", show(guard), show(value)))))
        }
        ExpressionKind::Structure(parts) => format!("[{}]", list(parts)),
        ExpressionKind::Call(call) => {
            let receiver = call.receiver.as_ref().map_or(String::new(), |receiver| show(receiver) + "!");
            format!("{receiver}{}({})", call.name.text, list(&call.arguments))
        }
        ExpressionKind::New(new) => match &**new {
            New::Object { amendments, spawn, .. } => {
                let parts = amendments.iter().map(|part| {
                    part.target.as_ref().map_or(String::new(), |target| format!("{target}=")) + &show(&part.value)
                });
                format!("{}{{{}}}", if *spawn { "spawn" } else { "new" }, join(parts))
            }
            New::Array { length, .. } => format!("array{{{}}}", length.as_ref().map_or(String::new(), show)),
            New::Prog(_) => "prog".to_owned(),
            New::Function { .. } => "fun".to_owned(),
        },
    }
}

fn show_term(formula: &expr::Expr, id: expr::NodeId, operands: &[Path]) -> String {
    let (node, at) = (&formula.nodes()[id.index()], |id| show_term(formula, id, operands));
    let arguments = || join(node.operands().map(at));
    match *node {
        Node::Const(ref number) if number.value() != 0.0 && !(1e-5..1e15).contains(&number.value()) => {
            format!("{:e}", number.value())
        }
        Node::Const(ref number) => number.value().to_string(),
        Node::Pi => "PI".to_owned(),
        Node::Undefined | Node::Call(_) => "?".to_owned(),
        Node::Var(var) => operands[var.index()].to_string(),
        Node::Unary(Unary::Neg, operand) => format!("({}{})", sign(UnaryOp::Neg), at(operand)),
        Node::Unary(Unary::Not, operand) => format!("({}{})", sign(UnaryOp::Not), at(operand)),
        Node::Unary(function, _) => format!("{function:?}({})", arguments()),
        Node::Binary(op, left, right) => {
            use BinaryOp::{Add, And, Compare, Div, Mul, Or, Pow, Sub};
            let written = [Add, Sub, Mul, Div, Pow, And, Or].into_iter().find(|&written| Binary::from(written) == op);
            match if let Binary::Compare(how) = op { Some(Compare(how)) } else { written } {
                Some(op) => format!("({} {} {})", at(left), symbol(op), at(right)),
                None => format!("{op:?}({})", arguments()),
            }
        }
        Node::If(..) => format!("If({})", arguments()),
    }
}

/// The laws of the last class of a text.
pub fn laws(text: &str) -> Vec<String> {
    let show_law = |law: &Arc<classes::Law>| {
        let side = |formula: &expr::Expr| show_term(formula, formula.root().unwrap(), &law.operands);
        let names = |paths: &[Path]| join(paths.iter().map(Path::to_string));
        match &law.kind {
            LawKind::Equation(left, right) => format!("{} = {}", side(left), side(right)),
            LawKind::Constraint(left, op, right) => {
                format!("{} {} {}", side(left), symbol(BinaryOp::Compare(*op)), side(right))
            }
            LawKind::Procedure(procedure, _) => {
                format!("{} -> {}", names(&procedure.inputs), names(&procedure.outputs))
            }
            LawKind::Connection(_) => format!("connect {}", names(&law.operands)),
            LawKind::Indexed => "indexed".to_owned(),
            LawKind::Equivalence => format!("same {}", names(&law.operands)),
        }
    };
    class(text).laws.iter().map(show_law).collect()
}
