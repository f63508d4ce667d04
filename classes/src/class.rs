//! A checked class, with all that it inherits.

use crate::ast::{self, Comparison, Path, Segment, Text};
use crate::check::{Kind, Mark};
use crate::syntax::tree;
use crate::{Port, Schema, ScopeId, Span, Terminal, Unit};
use hashbrown::HashMap;
use std::sync::Arc;

/// A class in the [`Catalog`](crate::Catalog). Ids are dense and never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(pub u32);

/// The class of a component. `Catalog::type_name` writes it as users do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Num,
    Integer,
    Bool,
    Text,
    Prog,
    Any,
    Array {
        length: u32,
        element: Arc<Type>,
    },
    Class(ClassId),
    /// The class of a group alias.
    Struct,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    Proper,
    Virtual,
    Alias,
}

/// A named component.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: Text,
    pub kind: MemberKind,
    pub class: Type,
    /// The declared unit of a number, or of the elements of an array.
    pub unit: Option<Arc<Unit>>,
    pub span: Span,
}

/// A subtask of a programmed relation; `class` is set when it is independent.
#[derive(Clone, Debug)]
pub struct Subtask {
    pub class: Option<ClassId>,
}

/// What a relation says. Its names are numbered: see [`Law::operands`].
#[derive(Clone, Debug)]
pub enum LawKind {
    Equation(expr::Expr, expr::Expr),
    Constraint(expr::Expr, Comparison, expr::Expr),
    /// A programmed or `{spec}` relation. A one-way equation is one too, whose body is its
    /// assignment. Its operands are the inputs, the weak parameters and the outputs, then for each
    /// dependent subtask its inputs and its outputs, all in written order and with any repeats.
    Procedure(Arc<ast::Procedure>, Box<[Subtask]>),
    /// Two operands that share their slots.
    Equivalence,
    /// A `connect`. Its operands are the parts that have the ports. In a model, each junction has equations instead.
    Connection(Box<[Terminal]>),
    /// Laws for the elements of arrays, which its [`Law::schema`] has.
    Indexed,
}

impl LawKind {
    /// Whether both are the same equation, or the same constraint.
    pub(crate) fn is_same_formula(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Equation(a, b), Self::Equation(c, d)) => (a, b) == (c, d),
            (Self::Constraint(a, how, b), Self::Constraint(c, other, d)) => (a, how, b) == (c, other, d),
            _ => false,
        }
    }
}

/// A constraint that comes with a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Implied {
    /// `x in xs`
    Choice,
    /// The key of a `lookup` is that of a row.
    Row,
    /// The argument of a curve lies within its table.
    Range,
    /// The points of a curve are in order.
    Order,
}

/// An entry of a `rel` section.
#[derive(Clone, Debug)]
pub struct Law {
    pub name: Option<Text>,
    pub kind: LawKind,
    /// The components that it speaks of; for equations in order of first occurrence.
    pub operands: Box<[Path]>,
    /// Its text, without its name and, for a procedure, without its body.
    pub span: Span,
    /// Where the class names in its text are looked up.
    pub scope: ScopeId,
    /// What it says of the elements of arrays. A one-way equation may have one too, which takes its place where the
    /// arrays are laid out element by element.
    pub schema: Option<Arc<Schema>>,
    /// The variables of the loops around it, the outermost first. One over the elements of an operand has no name.
    pub loops: Box<[Text]>,
    /// What a constraint stands for, if its text is no comparison.
    pub implied: Option<Implied>,
    /// Whether it speaks of `at`, and so does not hold at each instant.
    pub is_once: bool,
    /// Of a one-way equation that gives a truth value, the formula for that.
    pub truth: Option<Arc<expr::Expr>>,
    /// What takes the place of a law with `now()` in a model that [is timed](crate::Model::is_timed).
    pub(crate) timed: Box<[Arc<Law>]>,
    /// Kept when a subclass must read the text anew, because it speaks of `all`, a group or an `any`.
    pub(crate) text: Option<Arc<tree::Relation>>,
    /// The entry that it comes from. Pieces of a constraint share it.
    pub(crate) origin: tree::EntryId,
    /// In the order of their terms.
    pub(crate) marks: Box<[Mark]>,
}

impl Law {
    /// A law with the name and the place of this one, which says nothing yet.
    pub(crate) fn without_content(&self) -> Self {
        Self {
            name: self.name.clone(),
            kind: LawKind::Equivalence,
            operands: Box::default(),
            schema: None,
            loops: Box::default(),
            text: None,
            marks: Box::default(),
            truth: None,
            timed: Box::default(),
            ..*self
        }
    }

    /// Says which round of its loops is meant, as in `for i = 3`.
    pub fn round(&self, indices: &[i32]) -> Option<String> {
        let told = |(name, index): (&Text, &i32)| match &**name {
            "" => format!("element {index}"),
            _ => format!("{name} = {index}"),
        };
        let rounds: Vec<_> = self.loops.iter().zip(indices).map(told).collect();
        (!rounds.is_empty()).then(|| format!("for {}", rounds.join(", ")))
    }
}

/// `on Name(a, 0) when guard { body }`; `on start` has that name and no parameters.
#[derive(Clone, Debug)]
pub struct Handler {
    pub name: ast::Name,
    pub parameters: Vec<ast::Pattern>,
    pub guard: Option<ast::Expression>,
    pub body: ast::Block,
    pub scope: ScopeId,
}

/// A user class.
#[derive(Clone, Debug)]
pub struct Class {
    pub name: Text,
    pub span: Span,
    /// Proper components, then virtual ones and aliases; within each, inherited ones first.
    pub members: Vec<Member>,
    /// The class of the row's elements, and their number.
    pub row: Option<(Type, u32)>,
    /// Inherited ones first, shared with the class that they come from.
    pub laws: Vec<Arc<Law>>,
    /// Inherited ones first.
    pub ports: Vec<Arc<Port>>,
    /// Its own first, then those of its superclasses.
    pub handlers: Vec<Arc<Handler>>,
    /// Every class that it inherits from, however indirectly.
    pub ancestors: Vec<ClassId>,
    pub(crate) details: Details,
}

/// What the checker and the flattener know of a class beyond its public face.
#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub scope: ScopeId,
    /// Its whole text, from which it is checked again when a class that it builds on is redefined.
    pub whole: Span,
    /// The classes that its declarations and specifications name.
    pub builds_on: Vec<ClassId>,
    /// The length of its longest line of superclasses.
    pub generation: usize,
    pub member_index: HashMap<Text, usize>,
    pub law_index: HashMap<Text, usize>,
    /// The inherited entries that it or a superclass has overridden.
    pub overridden: Vec<tree::EntryId>,
    pub port_index: HashMap<Text, usize>,
    /// Whether a function or a table has been written out in it.
    pub has_definitions: bool,
    pub keyed_rows: Vec<crate::check::KeyedRow>,
    pub is_complex: bool,
    pub row_is_bounded: bool,
    pub row_unit: Option<Arc<Unit>>,
    /// Whether its own components, laws or initial values name a unit.
    pub has_units: bool,
    /// Whether it or a superclass has `der`, `at` or `when`.
    pub is_timed: bool,
    pub alias_texts: HashMap<Text, Arc<tree::Alias>>,
    /// Each after the aliases of this class that it goes through.
    pub aliases: Vec<Alias>,
    /// The shapes of the members of class [`Type::Struct`], once they are worked out.
    pub groups: HashMap<usize, Kind>,
    pub setup: Vec<Setup>,
    pub guesses: Vec<GuessLaw>,
    /// Its `alike` entries and those that it inherits, and what they stand for in it.
    pub tie_texts: Vec<(Arc<tree::Relation>, ScopeId)>,
    pub ties: Arc<[crate::check::Tie]>,
    /// The declarations of the arrays whose lengths are formulas.
    pub sized: Vec<Arc<Schema>>,
}

/// An alias, with `all` expanded.
#[derive(Clone, Debug)]
pub(crate) struct Alias {
    pub member: usize,
    pub parts: Vec<Path>,
    pub is_group: bool,
}

/// A step in making a new object. `#curr` stands for every element of the row.
#[derive(Clone, Debug)]
pub(crate) enum Setup {
    /// The steps of a component's own class.
    Component(Segment),
    Assign(Arc<tree::Init>, ScopeId),
}

/// An entry of a `guess` section.
#[derive(Clone, Debug)]
pub(crate) struct GuessLaw {
    pub text: Arc<tree::Init>,
    pub scope: ScopeId,
    pub value: Arc<expr::Expr>,
    pub marks: Arc<[Mark]>,
    /// The operands of `value`, and then the target.
    pub operands: Box<[Path]>,
}

impl Class {
    /// A class that has only its name so far.
    pub(crate) fn named(name: &ast::Name, whole: Span, scope: ScopeId) -> Self {
        Self {
            name: name.text.clone(),
            span: name.span,
            members: Vec::new(),
            row: None,
            laws: Vec::new(),
            ports: Vec::new(),
            handlers: Vec::new(),
            ancestors: Vec::new(),
            details: Details {
                scope,
                whole,
                builds_on: Vec::new(),
                generation: 0,
                member_index: HashMap::new(),
                law_index: HashMap::new(),
                overridden: Vec::new(),
                port_index: HashMap::new(),
                has_definitions: false,
                keyed_rows: Vec::new(),
                is_complex: false,
                row_is_bounded: false,
                row_unit: None,
                has_units: false,
                is_timed: false,
                alias_texts: HashMap::new(),
                aliases: Vec::new(),
                groups: HashMap::new(),
                setup: Vec::new(),
                guesses: Vec::new(),
                tie_texts: Vec::new(),
                ties: Arc::default(),
                sized: Vec::new(),
            },
        }
    }

    /// The position of a component in `members`, in constant time.
    pub fn member(&self, name: &str) -> Option<usize> {
        self.details.member_index.get(name).copied()
    }

    /// The relation of this name, in constant time.
    pub fn law(&self, name: &str) -> Option<&Arc<Law>> {
        self.details.law_index.get(name).map(|&index| &self.laws[index])
    }

    /// Whether its objects are complex numbers, with the components `re` and `im`.
    pub fn is_complex(&self) -> bool {
        self.details.is_complex
    }

    /// The port of this name, in constant time.
    pub fn port(&self, name: &str) -> Option<&Arc<Port>> {
        self.details.port_index.get(name).map(|&index| &self.ports[index])
    }

    pub(crate) fn add_port(&mut self, port: Arc<Port>) {
        self.details.port_index.insert(port.name.text.clone(), self.ports.len());
        self.ports.push(port);
    }

    /// Its text, from `class` to the closing brace.
    pub fn whole(&self) -> Span {
        self.details.whole
    }

    /// The scope in which it was written.
    pub fn scope(&self) -> ScopeId {
        self.details.scope
    }

    /// The proper components, which begin `members`.
    pub fn proper(&self) -> &[Member] {
        &self.members[..self.members.partition_point(|member| member.kind == MemberKind::Proper)]
    }

    /// The number of elements in the row, if there is one, and else 0.
    pub fn row_length(&self) -> u32 {
        self.row.as_ref().map_or(0, |&(_, length)| length)
    }

    /// The only proper component, if that is a number: an object then stands for it in an equation.
    pub fn sole_number(&self) -> Option<&Member> {
        match self.proper() {
            [only] if only.class.is_number() => Some(only),
            _ => None,
        }
    }

    /// The position of a part among the members followed by the row's elements.
    pub(crate) fn position(&self, segment: &Segment) -> Option<usize> {
        match segment {
            Segment::Name(name) => self.member(name),
            &Segment::Element(index) if (1..=self.row_length()).contains(&index) => {
                Some(self.members.len() + index as usize - 1)
            }
            _ => None,
        }
    }

    /// The name of the part at a position.
    pub(crate) fn segment_at(&self, position: usize) -> Segment {
        match self.members.get(position) {
            Some(member) => Segment::Name(member.name.clone()),
            None => Segment::Element((position - self.members.len() + 1) as u32),
        }
    }

    pub(crate) fn names_a_unit(&self) -> bool {
        let details = &self.details;
        let marks = self.laws.iter().map(|law| &*law.marks).chain(details.guesses.iter().map(|guess| &*guess.marks));
        let marks = marks.chain(details.ties.iter().map(|tie| &*tie.marks));
        details.row_unit.is_some()
            || self.members.iter().any(|member| member.unit.is_some())
            || marks.flatten().any(|mark| mark.unit.is_some())
            || details.setup.iter().any(|step| matches!(step, Setup::Assign(init, _) if init.value.has_quantity()))
    }

    /// The declared unit of the part at a position.
    pub(crate) fn unit_at(&self, position: usize) -> Option<&Arc<Unit>> {
        self.members.get(position).map_or(&self.details.row_unit, |member| &member.unit).as_ref()
    }

    /// The class of the part at a position.
    pub(crate) fn type_at(&self, position: usize) -> &Type {
        let element = || self.row.as_ref().map_or(&Type::Any, |(class, _)| class);
        self.members.get(position).map_or_else(element, |member| &member.class)
    }
}

impl Member {
    /// Whether the checker has added it. No text can spell its name, and no answer lists it.
    pub fn is_generated(&self) -> bool {
        self.name.contains(' ')
    }
}

impl Type {
    /// Whether this is `num` or `integer`.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Num | Self::Integer)
    }

    /// The class of the elements of an array, in all its dimensions, and else this one.
    pub(crate) fn innermost(&self) -> &Self {
        if let Self::Array { element, .. } = self { element.innermost() } else { self }
    }

    /// The class of a value that is of both classes. Different user classes are for the caller to compare.
    pub(crate) fn meet(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Any, known) | (known, Self::Any) => Some(known.clone()),
            (Self::Num, Self::Integer) | (Self::Integer, Self::Num) => Some(Self::Integer),
            (Self::Array { length: m, element: a }, Self::Array { length: n, element: b }) => {
                Some(Self::Array { length: *m.max(n), element: Arc::new(a.meet(b)?) })
            }
            _ => (self == other).then(|| self.clone()),
        }
    }
}
