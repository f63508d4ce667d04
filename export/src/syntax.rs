//! What every target spells out: functions over numbers, truth values and lists of numbers.
//!
//! A variable is declared where it is first assigned, and lasts to the end of that block.

pub(crate) use crate::terms::{Kind, Term, TermId, Terms, Variable};

use crate::names::Names;
use hashbrown::HashSet;

/// Guards, each with what it leads to. A guard that is literally true is the last.
pub(crate) type Arms = Vec<(TermId, Vec<Statement>)>;

#[derive(Clone)]
pub(crate) enum Statement {
    Comment(String),
    Assign {
        target: Variable,
        value: TermId,
    },
    /// Each arm ends by assigning the target.
    Select {
        target: Variable,
        arms: Arms,
    },
    /// `place` is a [`Term::At`].
    Set {
        place: TermId,
        value: TermId,
    },
    /// At a position from 1; the list grows to hold it.
    Put {
        list: Variable,
        index: TermId,
        value: TermId,
    },
    Push {
        list: Variable,
        value: TermId,
    },
    /// Fails, or inside [`Self::Choose`] goes on to the next candidate.
    Require {
        condition: TermId,
        failure: String,
    },
    /// For Python alone: statements that an undefined value ends, and that is no failure.
    Attempt(Vec<Self>),
    /// Runs `body`, which ends the function unless it fails, for each run of `width` numbers in `found`. `item` is
    /// that number, or for several the index of the first.
    Choose {
        item: Variable,
        found: TermId,
        width: usize,
        body: Vec<Self>,
        failure: String,
    },
    /// For NUT alone, which solves laws itself: computes `results` in an object of a class of the program.
    Compute {
        class: String,
        givens: Vec<Variable>,
        results: Vec<Variable>,
    },
    /// Of a function that may fail.
    Call {
        function: String,
        arguments: Vec<TermId>,
        results: Vec<Variable>,
    },
    If {
        arms: Arms,
    },
    While {
        condition: TermId,
        body: Vec<Self>,
    },
    /// Counts in steps of 1 from a whole number.
    Count {
        counter: Variable,
        from: i32,
        to: TermId,
        body: Vec<Self>,
    },
    /// Over the numbers of a list, or the indices below an index.
    Each {
        item: Variable,
        over: TermId,
        body: Vec<Self>,
    },
    Break,
    Continue,
    Return(Vec<TermId>),
}

impl Statement {
    /// Its own terms, without those of its blocks.
    pub fn terms(&self) -> Vec<TermId> {
        match self {
            Self::Assign { value, .. } | Self::Push { value, .. } => vec![*value],
            Self::Set { place: a, value: b } | Self::Put { index: a, value: b, .. } => vec![*a, *b],
            Self::Require { condition, .. } | Self::While { condition, .. } => vec![*condition],
            Self::Choose { found: own, .. } | Self::Count { to: own, .. } | Self::Each { over: own, .. } => vec![*own],
            Self::Call { arguments: all, .. } | Self::Return(all) => all.clone(),
            Self::Select { arms, .. } | Self::If { arms } => arms.iter().map(|(guard, _)| *guard).collect(),
            Self::Comment(_) | Self::Attempt(_) | Self::Compute { .. } | Self::Break | Self::Continue => Vec::new(),
        }
    }

    pub fn terms_mut(&mut self) -> Vec<&mut TermId> {
        match self {
            Self::Assign { value, .. } | Self::Push { value, .. } => vec![value],
            Self::Set { place: a, value: b } | Self::Put { index: a, value: b, .. } => vec![a, b],
            Self::Require { condition, .. } | Self::While { condition, .. } => vec![condition],
            Self::Choose { found: own, .. } | Self::Count { to: own, .. } | Self::Each { over: own, .. } => vec![own],
            Self::Call { arguments: all, .. } | Self::Return(all) => all.iter_mut().collect(),
            Self::Select { arms, .. } | Self::If { arms } => arms.iter_mut().map(|(guard, _)| guard).collect(),
            Self::Comment(_) | Self::Attempt(_) | Self::Compute { .. } | Self::Break | Self::Continue => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Self>> {
        match self {
            Self::Select { arms, .. } | Self::If { arms } => arms.iter_mut().map(|(_, body)| body).collect(),
            Self::Attempt(body)
            | Self::Choose { body, .. }
            | Self::While { body, .. }
            | Self::Count { body, .. }
            | Self::Each { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn blocks(&self) -> Vec<&[Self]> {
        match self {
            Self::Select { arms, .. } | Self::If { arms } => arms.iter().map(|(_, body)| &body[..]).collect(),
            Self::Attempt(body)
            | Self::Choose { body, .. }
            | Self::While { body, .. }
            | Self::Count { body, .. }
            | Self::Each { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }
}

/// The statements of a block and of all blocks inside it.
pub(crate) fn all_of(block: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut rest: Vec<_> = block.iter().rev().collect();
    std::iter::from_fn(move || {
        let next = rest.pop()?;
        rest.extend(next.blocks().into_iter().flatten().rev());
        Some(next)
    })
}

/// Whether something in a block would raise an exception in Python.
pub(crate) fn may_raise(block: &[Statement], terms: &Terms) -> bool {
    all_of(block).any(|statement| {
        matches!(statement, Statement::Call { .. }) || statement.terms().into_iter().any(|term| terms.is_partial(term))
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Query,
    /// Steps of the plan, or laws for a solver.
    Steps,
    /// A user's program.
    Procedure,
    /// It returns one value. The others return all their results or fail.
    Routine,
}

pub(crate) struct Function {
    pub purpose: Purpose,
    pub name: String,
    pub note: String,
    pub parameters: Vec<Variable>,
    /// Variables whose names and kinds its results have.
    pub results: Vec<Variable>,
    pub body: Vec<Statement>,
    /// Those that are taken in it.
    pub names: Names,
    /// The variables that it reads, and those that it changes after they are declared.
    pub read: HashSet<String>,
    pub changed: HashSet<String>,
}

impl Function {
    pub fn new(
        purpose: Purpose,
        name: String,
        note: String,
        parameters: Vec<Variable>,
        results: Vec<Variable>,
        body: Vec<Statement>,
        names: Names,
    ) -> Self {
        Self { purpose, name, note, parameters, results, body, names, read: HashSet::new(), changed: HashSet::new() }
    }

    pub fn all_terms<'t>(&'t self, terms: &'t Terms) -> impl Iterator<Item = &'t Term> {
        all_of(&self.body).flat_map(Statement::terms).flat_map(|term| terms.all_under(term))
    }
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
    /// The package that the class must be taken from.
    pub package: Option<String>,
    pub givens: Vec<Port>,
    pub goals: Vec<Port>,
    pub terms: Terms,
    /// The last answers the query.
    pub functions: Vec<Function>,
    pub classes: Vec<Laws>,
    /// The names of all routines that are called.
    pub routines: Vec<String>,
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

    pub fn calls(&self, routine: &str) -> bool {
        self.routines.iter().any(|name| name == routine)
    }

    pub fn has(&self, is_wanted: impl Fn(&Statement) -> bool) -> bool {
        self.functions.iter().any(|function| all_of(&function.body).any(&is_wanted))
    }
}
