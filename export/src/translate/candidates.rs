//! The statements that list the roots of one step.

use super::laws::slots_of;
use super::{Result, Scope, Translation};
use crate::readable::law;
use crate::syntax::{Helper, Kind, Statement, Term, TermId, Variable};
use classes::SlotId;
use plans::program::{Instruction, Operation, Subprogram};
use plans::{Layout, Meaning};
use solver::{Binary, Inversion, Node};
use std::sync::Arc;
use synth::AxiomId;

/// Periods that are tried each way, where something could reject the principal value.
const TURNS: i32 = 100;
const STARTS: u32 = 60;

impl Translation<'_> {
    /// Adds the statements that list the candidates of a step, best first, and returns that list.
    pub(super) fn candidates(
        &mut self,
        scope: &mut Scope,
        (body, step): (&Subprogram, &Instruction),
        may_be_rejected: bool,
        out: &mut Vec<Statement>,
    ) -> Result<Variable> {
        let (layout, unknowns) = (scope.layout.clone(), body.written(step).collect::<Vec<_>>());
        let (function, known) = self.laws_function(scope, &step.axioms, &unknowns)?;
        let guesses: Vec<_> = unknowns.iter().map(|&unknown| self.guess(scope, unknown)).collect();
        let has_guess = guesses.iter().any(Option::is_some);
        let guesses = guesses.into_iter().map(|guess| guess.unwrap_or_else(|| self.term(Term::Missing))).collect();
        let known = known.into_iter().map(|slot| self.term(scope.read_slot(slot))).collect();
        let (known, guesses, empty) =
            (self.term(Term::List(known)), self.term(Term::List(guesses)), self.term(Term::List(Vec::new())));
        let mut list = |wish: &str, out: &mut Vec<Statement>| {
            let list = scope.local(wish, Kind::List);
            scope.read(&list);
            out.push(Statement::Assign { target: list.clone(), value: empty, note: None });
            list
        };
        let found = list("found", out);
        let inversion = if let Operation::Solve(solve) = &step.operation { Some(&*solve.inversion) } else { None };
        let branches = inversion.map_or(&[][..], Inversion::branches);
        let goes_round = (has_guess || may_be_rejected) && branches.iter().any(|branch| branch.period.is_some());
        let further = if goes_round && !has_guess { list("further", out) } else { found.clone() };
        let solve = |helper, found: &Variable, starts| Statement::Solve {
            helper,
            laws: function.clone(),
            known,
            guesses,
            found: found.clone(),
            starts,
            note: laws(&layout, &step.axioms),
        };
        if inversion.is_none() {
            let is_linear = |axiom: &AxiomId| match layout.meaning(*axiom) {
                Meaning::Equation { equation, .. } => {
                    equation.shape.is_linear_in(|own| unknowns.contains(&equation.slots[own.index()]))
                }
                meaning => matches!(meaning, Meaning::Constraint { .. }),
            };
            self.need(Helper::SolveSystem);
            out.push(solve(
                Helper::SolveSystem,
                &found,
                Some(if step.axioms.iter().all(is_linear) { 1 } else { STARTS }),
            ));
            return Ok(found);
        }
        let slots = slots_of(&layout, step.axioms[0]);
        for branch in branches {
            self.need(Helper::Push);
            out.push(Statement::Push {
                list: found.clone(),
                value: self.formula(scope, &branch.principal, slots, Term::Missing),
                tentative: true,
            });
        }
        // Formulas may all be undefined where a coefficient vanishes, and the equation still have a root.
        let may_degenerate = |branch: &solver::Branch| {
            branch.period.is_none()
                && branch.formula.nodes().iter().any(|node| matches!(node, Node::Binary(Binary::Div, ..)))
        };
        let helper = if branches.iter().all(may_degenerate) { Helper::ScanRoots } else { Helper::KeepRoots };
        self.need(helper);
        if goes_round {
            let (counter, to) = (scope.local("turns", Kind::Number), self.module.terms.number(TURNS.into()));
            let turns = scope.read(&counter);
            let push = |branch: &solver::Branch| Statement::Push {
                list: further.clone(),
                value: self.formula(scope, &branch.formula, slots, turns.clone()),
                tentative: true,
            };
            let body = branches.iter().filter(|branch| branch.period.is_some()).take(4).map(push).collect();
            out.push(Statement::Count { counter, from: -TURNS, to, body });
        }
        out.push(solve(helper, &found, None));
        if further != found {
            out.push(solve(Helper::KeepRoots, &further, None));
            let counter = scope.local("at", Kind::Number);
            let at = self.term(scope.read(&counter));
            let body = vec![Statement::Push {
                list: found.clone(),
                value: self.term(Term::Element(further.clone(), at)),
                tentative: false,
            }];
            out.push(Statement::Count { counter, from: 1, to: self.term(Term::Length(further)), body });
        }
        Ok(found)
    }

    pub(super) fn guess(&mut self, scope: &mut Scope, unknown: SlotId) -> Option<TermId> {
        let layout = scope.layout.clone();
        let is_root = Arc::ptr_eq(&self.subject.program.root().layout, &layout);
        if let Some((_, guess)) = self.subject.guesses.iter().find(|(own, _)| is_root && *own == unknown) {
            return Some(self.module.terms.number(*guess));
        }
        let guess =
            layout.guess(unknown).filter(|guess| guess.slots.iter().all(|slot| scope.slots.contains_key(slot)))?;
        Some(self.formula(scope, &guess.shape, &guess.slots, Term::Missing))
    }
}

pub(super) fn laws(layout: &Layout, axioms: &[AxiomId]) -> String {
    const MOST: usize = 4;
    let more = if axioms.len() > MOST { "; ..." } else { "" };
    axioms.iter().take(MOST).map(|&axiom| law(layout, axiom)).collect::<Vec<_>>().join("; ") + more
}
