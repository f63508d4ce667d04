//! What every target spells out: functions over numbers, truth values and lists of numbers.
//!
//! A value that is missing or undefined is NaN. A function either returns all its results or fails.

use expr::{Binary, Expr, Unary, VarId};
use hashbrown::HashSet;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    Truth,
    List,
}

/// Its name is an identifier of the target, and unique in its function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TermId(u32);

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Number(f64),
    Pi,
    Truth(bool),
    Missing,
    Read(Variable),
    Unary(Unary, TermId),
    Binary(Binary, TermId, TermId),
    If(TermId, TermId, TermId),
    IsMissing(TermId),
    IsFinite(TermId),
    /// Whether two sides agree, given the size of their terms.
    Agree(TermId, TermId, TermId),
    /// Counted from 1.
    Element(Variable, TermId),
    Length(Variable),
    List(Vec<TermId>),
}

#[derive(Default)]
pub(crate) struct Terms(Vec<Term>);

impl Terms {
    pub fn add(&mut self, term: Term) -> TermId {
        self.0.push(term);
        TermId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: TermId) -> &Term {
        &self.0[id.0 as usize]
    }

    pub fn kind(&self, mut id: TermId) -> Kind {
        loop {
            return match self.get(id) {
                Term::Read(variable) => variable.kind,
                Term::List(_) => Kind::List,
                Term::Truth(_)
                | Term::IsMissing(_)
                | Term::IsFinite(_)
                | Term::Agree(..)
                | Term::Unary(Unary::Not, _) => Kind::Truth,
                Term::Binary(Binary::And | Binary::Or | Binary::Compare(_), ..) => Kind::Truth,
                Term::If(_, then, _) => {
                    id = *then;
                    continue;
                }
                _ => Kind::Number,
            };
        }
    }

    pub fn number(&mut self, number: f64) -> TermId {
        self.add(Term::Number(number))
    }

    pub fn binary(&mut self, op: Binary, a: TermId, b: TermId) -> TermId {
        self.add(Term::Binary(op, a, b))
    }

    /// The term of each node of a formula; the last is the whole.
    pub fn import_all(&mut self, expr: &Expr, variable: &mut dyn FnMut(VarId) -> Term) -> Vec<TermId> {
        let mut ids: Vec<TermId> = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            let id = |operand: &expr::NodeId| ids[operand.index()];
            ids.push(self.add(match node {
                expr::Node::Const(constant) => Term::Number(constant.value()),
                expr::Node::Pi => Term::Pi,
                expr::Node::Var(own) => variable(*own),
                expr::Node::Undefined | expr::Node::Call(_) => Term::Missing,
                expr::Node::Unary(op, a) => Term::Unary(*op, id(a)),
                expr::Node::Binary(op, a, b) => Term::Binary(*op, id(a), id(b)),
                expr::Node::If(guard, a, b) => Term::If(id(guard), id(a), id(b)),
            }));
        }
        ids
    }

    pub fn import(&mut self, expr: &Expr, variable: &mut dyn FnMut(VarId) -> Term) -> TermId {
        self.import_all(expr, variable).pop().unwrap_or_else(|| self.add(Term::Missing))
    }
}

/// A routine that a program may need besides its own functions, after those that it uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Helper {
    Agree,
    List,
    Element,
    Put,
    Push,
    Evaluate,
    KeepRoots,
    ScanRoots,
    SolveSystem,
}

pub(crate) enum Statement {
    /// `note` is the law that it comes from.
    Assign {
        target: Variable,
        value: TermId,
        note: Option<String>,
    },
    Put {
        list: Variable,
        index: TermId,
        value: TermId,
    },
    /// With `tentative`, a value that is undefined is no failure.
    Push {
        list: Variable,
        value: TermId,
        tentative: bool,
    },
    /// Fails, or inside [`Self::Choose`] goes on to the next candidate.
    Require {
        condition: TermId,
        failure: String,
    },
    /// Has a helper work on the candidates in `found`, with the function that gives the residuals and
    /// the sizes of some laws. `starts` is how many starting points [`Helper::SolveSystem`] may try.
    Solve {
        helper: Helper,
        laws: String,
        known: TermId,
        guesses: TermId,
        found: Variable,
        starts: Option<u32>,
        note: String,
    },
    /// Runs `body`, which ends the function unless a requirement fails, for each candidate in turn.
    Choose {
        found: Variable,
        targets: Vec<Variable>,
        body: Vec<Statement>,
        failure: String,
    },
    /// For NUT alone, which solves laws itself: computes `results` in an object of a class of the program.
    Compute {
        class: String,
        givens: Vec<Variable>,
        results: Vec<Variable>,
    },
    Call {
        function: String,
        arguments: Vec<TermId>,
        results: Vec<Variable>,
        note: Option<String>,
    },
    If {
        arms: Vec<(TermId, Vec<Statement>)>,
    },
    Loop(Vec<Statement>),
    /// Counts in steps of 1 from a whole number.
    Count {
        counter: Variable,
        from: i32,
        to: TermId,
        body: Vec<Statement>,
    },
    /// Leaves the innermost [`Self::Loop`] or [`Self::Count`].
    Break,
    Return(Vec<TermId>),
}

pub(crate) struct Function {
    pub name: String,
    pub note: String,
    pub parameters: Vec<Variable>,
    /// All its other variables.
    pub locals: Vec<Variable>,
    /// Variables whose names and kinds its results have.
    pub results: Vec<Variable>,
    pub body: Vec<Statement>,
    /// The names of the variables that it reads.
    pub read: HashSet<String>,
    /// Whether each variable is assigned once, before it is read and in a scope that holds all its uses.
    pub assigns_once: bool,
}

/// A component that is given or returned.
pub(crate) struct Port {
    pub name: String,
    /// The unit of its number outside, and the SI unit of its dimension.
    pub unit: Option<(String, String)>,
}

/// Laws over plain numbers, as a class for [`Statement::Compute`].
pub(crate) struct Laws {
    pub name: String,
    pub variables: Vec<(Variable, bool)>,
    /// Comparisons; one for equality is an equation.
    pub relations: Vec<TermId>,
    /// Functions that are iterated, with their arguments and results.
    pub calls: Vec<(String, Vec<TermId>, Vec<TermId>)>,
    pub guesses: Vec<(Variable, TermId)>,
}

pub(crate) struct Module {
    /// The class as the source can name it, and its bare name.
    pub class: (String, String),
    pub givens: Vec<Port>,
    pub goals: Vec<Port>,
    pub tolerance: f64,
    pub terms: Terms,
    /// The last answers the query.
    pub functions: Vec<Function>,
    pub classes: Vec<Laws>,
    pub helpers: BTreeSet<Helper>,
}

impl Module {
    /// What it does, for its heading.
    pub fn summary(&self) -> String {
        let list = |ports: &[Port]| {
            let show =
                |port: &Port| port.unit.iter().fold(port.name.clone(), |name, (unit, _)| format!("{name} [{unit}]"));
            ports.iter().map(show).collect::<Vec<_>>().join(", ")
        };
        let from = if self.givens.is_empty() { String::new() } else { format!(" from {}", list(&self.givens)) };
        format!("Computes {} of {}{from}.", list(&self.goals), self.class.1)
    }
}
