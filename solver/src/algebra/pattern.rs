//! The notation of rules: formulas whose letters say what they match.
//!
//! `u` and `v` hold the unknown; `k`, `l`, `m` and `t` do not; `n` is a whole literal; `a` and `b` are anything.

use egg::{ENodeOrVar, Id, Pattern, PatternAst, Subst, Var};

use super::graph::Graph;
use super::term::Term;
use crate::{Expr, Node, Unary, VarId};

pub(super) const LETTERS: [&str; 9] = ["u", "v", "k", "l", "m", "t", "n", "a", "b"];
pub(super) const U: VarId = VarId(0);
pub(super) const V: VarId = VarId(1);
pub(super) const K: VarId = VarId(2);
pub(super) const T: VarId = VarId(5);
pub(super) const N: VarId = VarId(6);

/// The class of each letter.
pub(super) type Bindings = [Id; LETTERS.len()];

/// A text that cannot be read is undefined, which no test of a rule lets pass.
pub(super) fn read(text: &str) -> Expr {
    Expr::parse(text, &LETTERS).unwrap_or_else(|| Node::Undefined.into())
}

pub(super) fn pattern(formula: &Expr) -> Pattern<Term> {
    let mut ast = PatternAst::default();
    for node in formula.nodes() {
        ast.add(match *node {
            Node::Var(letter) => ENodeOrVar::Var(Var::from_u32(letter.0)),
            Node::Unary(Unary::Neg, a) if let Node::Const(number) = &formula.nodes()[a.index()] => {
                ENodeOrVar::ENode(Term::Const(number.negated()))
            }
            _ => ENodeOrVar::ENode(Term::from_node(node, |operand| operand.index().into())),
        });
    }
    Pattern::new(ast)
}

impl Graph {
    /// What a match binds, if each letter has what it stands for. The letters that it lacks get `other`.
    pub(super) fn bindings(&self, subst: &Subst, other: Id) -> Option<Bindings> {
        let mut bindings = [other; LETTERS.len()];
        for (letter, binding) in (0..).map(VarId).zip(&mut bindings) {
            let Some(&class) = subst.get(Var::from_u32(letter.0)) else { continue };
            let fits = match letter {
                U | V => self.has_unknown(class),
                N => self.integer(class).is_some(),
                _ => letter > N || !self.has_unknown(class),
            };
            *binding = fits.then_some(class)?;
        }
        Some(bindings)
    }

    pub(super) fn instantiate(&mut self, formula: &Expr, bindings: &Bindings) -> Id {
        let classes = self.import(formula, |_, letter| bindings[letter.index()]);
        classes[classes.len() - 1]
    }
}
