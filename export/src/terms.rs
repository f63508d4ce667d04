//! The expressions of an exported program: those of laws, and the lists and missing values of procedures.
//!
//! A value that is missing or undefined is NaN.

use crate::tables::TableCall;
use expr::{Binary, Expr, Interval, Node, NodeId, Unary, VarId};
use hashbrown::HashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    Truth,
    List,
    // Only the routines have the rest.
    Index,
    Matrix,
    /// A function from unknowns and known values to the residual and the size of each law.
    Laws,
}

/// Its name is an identifier of the target, and unique in its function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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
    /// Of a routine.
    Call(String, Vec<TermId>, Kind),
    List(Vec<TermId>),
    /// So many copies.
    Filled(TermId, TermId),
    /// A matrix with so many rows and columns.
    Grid(TermId, TermId),
    Index(usize),
    /// At an index from 0, which is known to be inside.
    At(TermId, TermId),
    /// The length of a list, as an index.
    Count(TermId),
    /// An index as a number.
    Real(TermId),
}

impl Term {
    pub fn operands_mut(&mut self) -> Vec<&mut TermId> {
        match self {
            Self::Number(_) | Self::Pi | Self::Truth(_) | Self::Missing | Self::Read(_) | Self::Index(_) => Vec::new(),
            Self::Unary(_, a) | Self::IsMissing(a) | Self::IsFinite(a) | Self::Count(a) | Self::Real(a) => vec![a],
            Self::Binary(_, a, b) | Self::Filled(a, b) | Self::Grid(a, b) | Self::At(a, b) => vec![a, b],
            Self::If(a, b, c) => vec![a, b, c],
            Self::Call(_, all, _) | Self::List(all) => all.iter_mut().collect(),
        }
    }

    pub fn operands(&self) -> Vec<TermId> {
        self.clone().operands_mut().into_iter().map(|operand| *operand).collect()
    }
}

/// Operands come before the terms that use them.
#[derive(Default)]
pub(crate) struct Terms(Vec<(Term, Kind)>);

impl Terms {
    pub fn add(&mut self, term: Term) -> TermId {
        let kind = match term {
            Term::Read(Variable { kind, .. }) | Term::Call(_, _, kind) => kind,
            Term::List(_) | Term::Filled(..) => Kind::List,
            Term::Grid(..) => Kind::Matrix,
            Term::At(whole, _) if self.kind(whole) == Kind::Matrix => Kind::Matrix,
            Term::Index(_) | Term::Count(_) => Kind::Index,
            Term::Truth(_) | Term::IsMissing(_) | Term::IsFinite(_) | Term::Unary(Unary::Not, _) => Kind::Truth,
            Term::Binary(Binary::And | Binary::Or | Binary::Compare(_), ..) => Kind::Truth,
            Term::Binary(_, a, _) if self.kind(a) == Kind::Index => Kind::Index,
            Term::If(_, then, _) => self.kind(then),
            _ => Kind::Number,
        };
        // A row of a matrix is only ever indexed further.
        let is_entry = matches!(term, Term::At(row, _) if matches!(self.get(row), Term::At(..)));
        self.0.push((term, if is_entry { Kind::Number } else { kind }));
        TermId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: TermId) -> &Term {
        &self.0[id.0 as usize].0
    }

    pub fn kind(&self, id: TermId) -> Kind {
        self.0[id.0 as usize].1
    }

    pub fn number(&mut self, number: f64) -> TermId {
        self.add(Term::Number(number))
    }

    pub fn read(&mut self, variable: &Variable) -> TermId {
        self.add(Term::Read(variable.clone()))
    }

    /// Leaves out a truth value that decides nothing.
    pub fn binary(&mut self, op: Binary, a: TermId, b: TermId) -> TermId {
        match (op, self.get(a), self.get(b)) {
            (Binary::Or, Term::Truth(true), _) | (Binary::And, Term::Truth(false), _) => a,
            (Binary::Or, Term::Truth(false), _) | (Binary::And, Term::Truth(true), _) => b,
            _ => self.add(Term::Binary(op, a, b)),
        }
    }

    pub fn at(&mut self, list: &Variable, index: usize) -> TermId {
        let (list, index) = (self.read(list), self.add(Term::Index(index)));
        self.add(Term::At(list, index))
    }

    pub fn is_true(&self, id: TermId) -> bool {
        matches!(self.get(id), Term::Truth(true))
    }

    /// All terms under `root` once each, operands first, going down to the operands that `below` gives.
    pub fn under(&self, root: TermId, below: impl Fn(&Term) -> Vec<TermId>) -> Vec<TermId> {
        let (mut order, mut seen, mut rest) = (Vec::new(), HashSet::new(), vec![(root, false)]);
        while let Some((id, is_expanded)) = rest.pop() {
            if is_expanded {
                order.push(id);
            } else if seen.insert(id) {
                rest.push((id, true));
                rest.extend(below(self.get(id)).into_iter().rev().map(|operand| (operand, false)));
            }
        }
        order
    }

    pub fn all_under(&self, root: TermId) -> impl Iterator<Item = &Term> {
        self.under(root, Term::operands).into_iter().map(|id| self.get(id))
    }

    pub fn variables(&self, root: TermId) -> impl Iterator<Item = &Variable> {
        self.all_under(root).filter_map(|term| if let Term::Read(variable) = term { Some(variable) } else { None })
    }

    /// Whether it may be undefined for ordinary numbers. Python then raises an exception.
    pub fn is_partial(&self, root: TermId) -> bool {
        let literal = |id| if let Term::Number(number) = self.get(id) { Some(*number) } else { None };
        self.all_under(root).any(|term| match *term {
            Term::Binary(Binary::Div | Binary::Mod, _, b) => {
                literal(b).is_none_or(|divisor| divisor == 0.0) && !matches!(self.get(b), Term::Pi)
            }
            Term::Binary(Binary::Pow, _, b) => literal(b).is_none_or(|power| power < 0.0 || power.fract() != 0.0),
            Term::Unary(op, _) => op
                .function()
                .is_some_and(|function| function.domain != Interval::ALL || !function.apply([1e9]).is_finite()),
            Term::Missing => true,
            _ => false,
        })
    }

    /// The term of each node of a formula; the last is the whole.
    pub fn import_all(&mut self, expr: &Expr, variable: &mut dyn FnMut(&mut Self, VarId) -> TermId) -> Vec<TermId> {
        let mut ids: Vec<TermId> = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            let id = |operand: &NodeId| ids[operand.index()];
            let term = match node {
                Node::Var(own) => {
                    ids.push(variable(self, *own));
                    continue;
                }
                Node::Const(constant) => Term::Number(constant.value()),
                Node::Pi => Term::Pi,
                Node::Undefined => Term::Missing,
                Node::Call(call) if let Some(table) = TableCall::of(&call.callee) => {
                    let list = |items: &[NodeId]| self.add(Term::List(items.iter().map(id).collect()));
                    let mut arguments: Vec<_> = table.lists(&call.operands).map(list).collect();
                    arguments.extend(call.operands.last().map(id));
                    ids.push(self.call(table.routine(), arguments));
                    continue;
                }
                Node::Call(call) => {
                    Term::Call(SUPPLIED.to_owned(), call.operands.iter().map(id).collect(), Kind::Number)
                }
                Node::Unary(op, a) => Term::Unary(*op, id(a)),
                Node::Binary(op, a, b) => Term::Binary(*op, id(a), id(b)),
                Node::If(guard, a, b) => Term::If(id(guard), id(a), id(b)),
            };
            ids.push(self.add(term));
        }
        ids
    }

    pub fn import(&mut self, expr: &Expr, variable: &mut dyn FnMut(&mut Self, VarId) -> TermId) -> TermId {
        self.import_all(expr, variable).pop().unwrap_or_else(|| self.add(Term::Missing))
    }
}

/// Stands for a function that is no formula.
pub(crate) const SUPPLIED: &str = "lookup";
