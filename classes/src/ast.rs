//! The syntax tree of programs. Class texts reach other crates as checked [`Class`](crate::Class)es.

use crate::Span;
use std::sync::Arc;

/// The text of an identifier or a literal; cheap to clone.
pub type Text = Arc<str>;

/// `x in xs`, `4j` and `a ± b` are calls of functions with these names, which no text can spell.
pub const MEMBERSHIP: &str = "x in xs";
pub const IMAGINARY: &str = "1j";
pub const MEASUREMENT: &str = "±";

/// An identifier where it was written.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Text,
    pub span: Span,
}

/// One step down from an object to a part of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Segment {
    Name(Text),
    /// `#3`, counted from 1.
    Element(u32),
    /// `#curr`
    Current,
    /// `#next`
    Next,
    /// `[3]`, an element of an array, counted from 1.
    Index(u32),
    /// An index that is still to be worked out; see [`Schema`](crate::Schema).
    Subscript(u32),
    /// The rate of a number: `der(x)` is this part of `x`.
    Rate,
    /// `now()`, which is one part of all objects.
    Now,
}

/// A dotted name such as `car.engine.speed` or `#next.x`; never empty. `Display` writes it so.
#[derive(Clone, Debug)]
pub struct Path {
    pub segments: Box<[Segment]>,
    pub span: Span,
}

/// A class as named in a text: `Triangle` or `geometry.Triangle`.
#[derive(Clone, Debug)]
pub struct ClassName {
    pub package: Option<Name>,
    pub name: Name,
}

/// A class name that is not that of an array.
#[derive(Clone, Debug)]
pub enum TypeName {
    Num,
    Bool,
    Text,
    Prog,
    Any,
    /// A user class, or `integer` where no class has that name.
    Class(ClassName),
}

/// The text between the brackets of `[km/h]`.
#[derive(Clone, Debug)]
pub struct UnitText {
    pub text: Text,
    pub span: Span,
    /// Where it was written, if it has been carried to another file.
    pub scope: Option<crate::ScopeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Neg,
    Not,
}

impl From<UnaryOp> for expr::Unary {
    fn from(op: UnaryOp) -> Self {
        if op == UnaryOp::Neg { Self::Neg } else { Self::Not }
    }
}

pub use expr::Comparison;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Compare(Comparison),
    And,
    Or,
}

impl From<BinaryOp> for expr::Binary {
    fn from(op: BinaryOp) -> Self {
        match op {
            BinaryOp::Add => Self::Add,
            BinaryOp::Sub => Self::Sub,
            BinaryOp::Mul => Self::Mul,
            BinaryOp::Div => Self::Div,
            BinaryOp::Pow => Self::Pow,
            BinaryOp::Compare(how) => Self::Compare(how),
            BinaryOp::And => Self::And,
            BinaryOp::Or => Self::Or,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

/// An argument or an element of a structure; `None` is a hole.
pub type Argument = Option<Expression>;

#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Nil,
    Bool(bool),
    /// A finite, unsigned number and its decimal text.
    Number(f64, Text),
    /// `20 [m/s]`: a [`ExpressionKind::Number`] and its unit.
    Quantity(Box<Expression>, Box<UnitText>),
    Text(Text),
    /// A simple name or a row element. `self` and `pi` are ordinary names here.
    Name(Segment),
    /// `object.part`
    Field(Box<Expression>, Segment),
    /// `object[index]`
    Index(Box<Expression>, Box<Expression>),
    /// `all.x`, with the path after `all.`
    All(Box<Path>),
    Unary(UnaryOp, Box<Expression>),
    /// `first op a op b ...`, applied from the left. A run of operators of one priority is one node,
    /// so the depth of a tree is bounded by the nesting limit however long a sum is.
    Chain(Box<Expression>, Box<[(BinaryOp, Expression)]>),
    /// `if c -> a || d -> b fi`
    If(Box<[(Expression, Expression)]>),
    /// `[a, , b]`
    Structure(Box<[Argument]>),
    Call(Box<Call>),
    New(Box<New>),
    /// `value matches pattern`
    Matches(Box<Expression>, Box<Pattern>),
    /// `[e for x in xs if c]`, or the same as the argument of a call.
    Comprehension(Box<Comprehension>),
}

#[derive(Clone, Debug)]
pub struct Comprehension {
    pub value: Expression,
    /// The outermost first.
    pub ranges: Vec<Range>,
    pub filter: Option<Expression>,
}

/// What follows a `for`.
#[derive(Clone, Debug)]
pub struct Range {
    pub variable: Name,
    pub over: Over,
}

#[derive(Clone, Debug)]
pub enum Over {
    /// `:= from step step to to`
    Numbers { from: Option<Box<Expression>>, step: Option<Box<Expression>>, to: Box<Expression> },
    /// `in list`
    Elements(Box<Expression>),
}

/// `name(a, b)` or `receiver.name(a, b)`. `compute`, `produce`, `why` and the standard functions are
/// calls like any other. `f()` has no arguments; `f(,)` has two holes.
#[derive(Clone, Debug)]
pub struct Call {
    pub receiver: Option<Expression>,
    pub name: Name,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug)]
pub enum New {
    /// `new Triangle a := 3, 4`, `new num`, or with `spawn` in place of `new`.
    Object { class: TypeName, amendments: Vec<Amendment>, spawn: bool },
    /// `new array n of text`
    Array { length: Option<Expression>, element: TypeName },
    /// `new prog x -> y { ... }`
    Prog(Arc<Procedure>),
    /// `fun(x, y) = body`
    Function { parameters: Vec<Name>, body: Expression },
}

/// The shape of a value.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// `_`
    Anything,
    Name(Name),
    Constant(Expression),
    /// `[a, b]`
    Parts(Vec<Pattern>),
}

impl Pattern {
    /// As it is written, given the text of a span.
    pub fn written(&self, quote: &dyn Fn(Span) -> String) -> String {
        match self {
            Self::Anything => "_".to_owned(),
            Self::Name(name) => name.text.to_string(),
            Self::Constant(constant) => quote(constant.span),
            Self::Parts(parts) => {
                format!("[{}]", parts.iter().map(|part| part.written(quote)).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// `:=` or `<-`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assignment {
    Copy,
    Reference,
}

/// An initialization in a `new` expression; positional when it has no target.
#[derive(Clone, Debug)]
pub struct Amendment {
    pub target: Option<Path>,
    pub how: Assignment,
    pub value: Expression,
}

/// `[Class |- a, b -> c]`
#[derive(Clone, Debug)]
pub struct SubtaskSpec {
    pub class: Option<ClassName>,
    pub inputs: Vec<Path>,
    pub outputs: Vec<Path>,
    pub span: Span,
}

/// `[subtasks] inputs -- weak -> outputs { body }`
#[derive(Clone, Debug)]
pub struct Procedure {
    pub subtasks: Vec<SubtaskSpec>,
    pub inputs: Vec<Path>,
    pub weak: Vec<Path>,
    pub outputs: Vec<Path>,
    pub body: Body,
    /// The specification, without the body.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Body {
    Program(Block),
    /// `{spec}`
    Synthesized,
    /// `{ c_fun name }`
    Foreign(Name),
}

/// Statements in order; empty ones are left out.
pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// `guard -> body`
#[derive(Clone, Debug)]
pub struct Alternative {
    pub guard: Expression,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct For {
    pub label: Option<Name>,
    pub variable: Name,
    pub from: Option<Expression>,
    pub step: Option<Expression>,
    pub to: Expression,
    pub body: Block,
}

/// `for variable in list do body od`
#[derive(Clone, Debug)]
pub struct ForEach {
    pub label: Option<Name>,
    pub variable: Name,
    pub list: Expression,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// The target is a name, a field or an index.
    Assign {
        target: Expression,
        how: Assignment,
        value: Expression,
    },
    /// A call, or in the REPL any expression.
    Expression(Expression),
    /// `subtask 2(a, b)`, counted from 1.
    Subtask {
        number: u32,
        arguments: Vec<Argument>,
        /// With `try`: where it has no solution, its outputs are `nil`.
        is_trial: bool,
    },
    If {
        label: Option<Name>,
        alternatives: Vec<Alternative>,
    },
    Do {
        label: Option<Name>,
        alternatives: Vec<Alternative>,
    },
    For(Box<For>),
    ForEach(Box<ForEach>),
    /// `shared name := value`
    Shared {
        name: Name,
        value: Option<Expression>,
    },
    Exit(Option<Name>),
    /// `send a.Name(args) after time`; the call always has a receiver.
    Send {
        message: Box<Call>,
        after: Option<Expression>,
    },
    Wait(Expression),
    Await(Expression),
    Become {
        class: ClassName,
        amendments: Vec<Amendment>,
    },
    Terminate,
    Grab {
        locks: Vec<Expression>,
        body: Block,
    },
    /// `name is expression`
    Define {
        name: Name,
        value: Expression,
    },
    /// `p.x is expression`; the target is a field or an index.
    DefinePart {
        target: Expression,
        value: Expression,
    },
    Watch {
        name: Option<Name>,
        sources: Vec<Expression>,
        body: Block,
    },
    Todo(Block),
    /// `keep t.area, t.alpha`
    Keep(Vec<Path>),
}
