//! The syntax tree of files and class texts, which the checker consumes.

use crate::ast::{Assignment, Block, ClassName, Expression, Name, Path, Pattern, Procedure, Range, TypeName, UnitText};
use crate::{MemberKind, Span};
use std::sync::Arc;

#[derive(Default)]
pub struct File {
    pub uses: Vec<Use>,
    pub units: Vec<UnitLine>,
    pub funs: Vec<FunLine>,
    pub tables: Vec<TableLine>,
    pub classes: Vec<ClassText>,
    /// Those that stand outside any class.
    pub laws: Vec<Relation>,
    pub main: Block,
    pub warnings: Vec<crate::Diagnostic>,
}

pub struct Use {
    pub target: Name,
    /// Whether the target is a file name in quotes, and not the name of a package.
    pub quoted: bool,
}

/// `unit EUR;` or `unit knot = 1852 [m/h];`
pub struct UnitLine {
    pub name: Name,
    pub value: Option<Expression>,
}

/// `fun name(a, b) = body;`
pub struct FunLine {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expression,
    pub whole: Span,
}

/// `table name from 'file';`
pub struct TableLine {
    pub name: Name,
    pub file: Name,
}

pub struct ClassText {
    pub name: Name,
    /// From `class` to the closing brace.
    pub whole: Span,
    pub supers: Vec<ClassName>,
    pub declarations: Vec<Declaration>,
    pub relations: Vec<Relation>,
    /// The names of those that take the place of inherited ones.
    pub overrides: Vec<Name>,
    pub aliases: Vec<Arc<Alias>>,
    pub inits: Vec<Init>,
    pub guesses: Vec<Init>,
    pub ports: Vec<PortText>,
    pub handlers: Vec<Handler>,
    /// The condition and the program of each `when`.
    pub triggers: Vec<(Expression, Block)>,
    /// The highest `#n` that names an element of its own row.
    pub highest_element: u32,
    /// Whether its laws were written without a class, so that their names need no declarations.
    pub is_loose: bool,
}

impl ClassText {
    /// With no sections yet.
    pub fn named(name: Name, whole: Span) -> Self {
        Self {
            name,
            whole,
            supers: Vec::new(),
            declarations: Vec::new(),
            relations: Vec::new(),
            overrides: Vec::new(),
            aliases: Vec::new(),
            inits: Vec::new(),
            guesses: Vec::new(),
            ports: Vec::new(),
            handlers: Vec::new(),
            triggers: Vec::new(),
            highest_element: 0,
            is_loose: false,
        }
    }
}

pub struct Declaration {
    pub declared: Declared,
    pub kind: MemberKind,
    pub class: TypeName,
    /// If these are arrays of `class`, the length of each dimension; none if it is left out.
    pub array: Option<Box<[Expression]>>,
    pub unit: Option<Box<UnitText>>,
    pub amendments: Box<[Amendment]>,
    pub span: Span,
}

pub enum Declared {
    Names(Box<[Name]>),
    Row { bound: Option<u32> },
}

pub struct Amendment {
    pub target: Option<Path>,
    /// `None` for `=` and for a positional amendment, whose meaning depends on the value.
    pub how: Option<Assignment>,
    pub value: Expression,
    pub span: Span,
}

#[derive(Debug)]
pub struct Relation {
    pub name: Option<Name>,
    pub form: Form,
    pub span: Span,
    /// An amendment of several components makes a relation for each, and this counts them.
    pub copy: u32,
}

/// Tells relations apart, in whichever class they are met.
pub type EntryId = (Span, u32);

#[derive(Debug)]
pub enum Form {
    Procedure(Arc<Procedure>),
    /// `a = b`, of any of the three kinds.
    Equality(Expression, Expression),
    Condition(Expression),
    /// `connect a.plus, b.minus`
    Connection(Vec<Expression>),
    /// `for i := a to b do laws od`
    Loop(Box<Range>, Vec<Relation>),
}

impl Form {
    /// The expressions in it that stand for values.
    pub fn formulas_mut(&mut self) -> Vec<&mut Expression> {
        match self {
            Self::Equality(left, right) => vec![left, right],
            Self::Condition(condition) => vec![condition],
            Self::Loop(range, body) => {
                let laws = body.iter_mut().flat_map(|relation| relation.form.formulas_mut());
                range.bounds_mut().into_iter().chain(laws).collect()
            }
            Self::Procedure(_) | Self::Connection(_) => Vec::new(),
        }
    }
}

pub struct PortText {
    pub name: Name,
    /// Each with whether it is `through`.
    pub members: Vec<(bool, Expression)>,
    /// The other port, if it is only a name for that.
    pub same: Option<Expression>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Alias {
    pub name: Name,
    pub parts: Vec<AliasPart>,
    pub is_group: bool,
}

#[derive(Debug)]
pub enum AliasPart {
    Path(Path),
    /// The path after `all.`
    All(Path),
}

/// An entry of an `init` or a `guess` section.
#[derive(Debug)]
pub struct Init {
    pub target: Path,
    pub how: Assignment,
    pub value: Arc<Expression>,
}

pub struct Handler {
    pub name: Name,
    pub parameters: Vec<Pattern>,
    pub guard: Option<Expression>,
    pub body: Block,
}
