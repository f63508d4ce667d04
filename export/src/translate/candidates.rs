//! The statements that list the roots of one step, best first.

use super::{Result, Scope, Translation};
use crate::Target;
use crate::outline::{Entry, Outline};
use crate::readable::laws;
use crate::syntax::{Kind, Statement, Term, TermId, Variable};
use classes::SlotId;
use expr::{Binary, Expr, VarId};
use plans::Meaning;
use plans::program::{Operation, Register, Subprogram};
use solver::{ClosedForm, ClosedRoot};
use std::sync::Arc;

/// Periods that are tried each way, where something could reject the principal value.
const TURNS: i32 = 100;
/// Periodic formulas whose values in all those periods fit into a list of C.
const MOST_PERIODIC: usize = 4;

pub(super) struct Candidates {
    /// A list, with `width` numbers for each.
    pub found: TermId,
    pub width: usize,
    /// Whether those that have no value are left out.
    pub are_finite: bool,
}

impl Translation<'_> {
    pub(super) fn candidates(
        &mut self,
        scope: &mut Scope,
        outline: &Outline,
        entry: &Entry,
        may_be_rejected: bool,
        out: &mut Vec<Statement>,
    ) -> Result<Candidates> {
        let (body, step, layout) = (outline.body, entry.step, &outline.body.layout);
        let unknowns: Vec<_> = body.written(step).collect();
        out.push(Statement::Comment(laws(layout, &step.axioms)));
        if let Some(form) = &entry.form {
            self.name_shared(scope, body, entry, out);
            let guess = self.guess(scope, unknowns[0]);
            return Ok(self.by_formulas(scope, body, form, guess, may_be_rejected, out));
        }
        let is_linear = step.axioms.iter().all(|&axiom| match layout.meaning(axiom) {
            Meaning::Equation { equation, .. } => {
                equation.shape.is_linear_in(|own| unknowns.contains(&equation.slots[own.index()]))
            }
            meaning => matches!(meaning, Meaning::Constraint { .. }),
        });
        let (laws, known) = self.laws_function(scope, &step.axioms, &unknowns, out)?;
        let otherwise = self.term(if is_linear { Term::Number(1.0) } else { Term::Missing });
        let guesses: Vec<_> = unknowns.iter().map(|&unknown| self.guess(scope, unknown).unwrap_or(otherwise)).collect();
        let terms = &mut self.module.terms;
        let is_same = |a: &Term, b: &Term| match (a, b) {
            (Term::Number(a), Term::Number(b)) => a == b,
            _ => matches!((a, b), (Term::Missing, Term::Missing)),
        };
        let starts = match &guesses[..] {
            &[first, _, _, ..] if guesses.iter().all(|&own| is_same(terms.get(own), terms.get(first))) => {
                let count = terms.add(Term::Index(guesses.len()));
                terms.add(Term::Filled(first, count))
            }
            _ => terms.add(Term::List(guesses.clone())),
        };
        let value = match step.operation {
            Operation::Solve(_) => {
                let ends = outline
                    .ends(step.writes.start)
                    .map_or([Term::Missing, Term::Missing], |ends| ends.map(Term::Number));
                let [low, high] = ends.map(|end| terms.add(end));
                terms.call("scan_roots", vec![laws, known, guesses[0], low, high])
            }
            // Differences of linear laws are exact over any distance, and one start is enough.
            _ if is_linear => {
                let whole = terms.number(1.0);
                terms.call("descend", vec![laws, known, starts, whole])
            }
            _ => terms.call("solve_system", vec![laws, known, starts]),
        };
        let found = self.listed(scope, "roots", value, out);
        Ok(Candidates { found: self.module.terms.read(&found), width: unknowns.len(), are_finite: true })
    }

    fn listed(&mut self, scope: &mut Scope, wish: &str, value: TermId, out: &mut Vec<Statement>) -> Variable {
        let target = scope.local(wish, Kind::List);
        out.push(Statement::Assign { target: target.clone(), value });
        target
    }

    fn by_formulas(
        &mut self,
        scope: &mut Scope,
        body: &Subprogram,
        form: &ClosedForm,
        guess: Option<TermId>,
        may_be_rejected: bool,
        out: &mut Vec<Statement>,
    ) -> Candidates {
        let is_periodic = form.roots.iter().any(|root| root.periodic.is_some());
        let goes_round = is_periodic && (guess.is_some() || may_be_rejected);
        let mut roots: Vec<_> = form.roots.iter().collect();
        roots.sort_by_key(|root| root.extent.interval.low < 0.0);
        let is_in_order = match roots[..] {
            [first, second] => first.extent.interval.low >= 0.0 && second.extent.interval.high <= 0.0 && !is_periodic,
            _ => roots.len() == 1,
        };
        let values: Vec<_> = roots.iter().map(|root| self.over_registers(scope, body, &root.value)).collect();
        let terms = &self.module.terms;
        let has_provisos = roots.iter().any(|root| root.provisos.iter().flatten().next().is_some());
        let may_raise =
            self.target == Target::Python && values.len() > 1 && values.iter().any(|&own| terms.is_partial(own));
        let mut found = self.term(Term::List(values));
        if has_provisos || may_raise || goes_round {
            let (list, mut pushes) = (scope.local("roots", Kind::List), Vec::new());
            for root in roots.iter().filter(|root| guess.is_none() || root.periodic.is_none()) {
                pushes.extend(self.push_root(scope, body, &list, root, &root.value));
            }
            let plain = |own: &Statement| if let Statement::Push { value, .. } = own { Some(*value) } else { None };
            let first: Vec<_> = pushes.iter().map_while(plain).collect();
            pushes.drain(..first.len());
            out.push(Statement::Assign { target: list.clone(), value: self.term(Term::List(first)) });
            out.append(&mut pushes);
            found = self.module.terms.read(&list);
            if goes_round {
                self.further_periods(scope, body, form, (&list, guess.is_some()), out);
            }
        }
        let is_ordered = guess.is_none() && (is_in_order || goes_round);
        if !is_ordered {
            let guess = guess.unwrap_or_else(|| self.term(Term::Missing));
            found = self.module.terms.call("keep_roots", vec![found, guess]);
        }
        Candidates { found, width: 1, are_finite: !is_ordered || goes_round }
    }

    /// Without a guess the principal values come first, and then the others in their own order.
    fn further_periods(
        &mut self,
        scope: &mut Scope,
        body: &Subprogram,
        form: &ClosedForm,
        (list, is_guessed): (&Variable, bool),
        out: &mut Vec<Statement>,
    ) {
        let empty = self.term(Term::List(Vec::new()));
        let further = if is_guessed { list.clone() } else { self.listed(scope, "further", empty, out) };
        let (counter, mut pushes) = (scope.local("turns", Kind::Number), Vec::new());
        scope.terms.insert(VarId(body.slots.len() as u32), counter.clone());
        for (root, formula) in
            form.roots.iter().filter_map(|root| Some((root, root.periodic.as_ref()?))).take(MOST_PERIODIC)
        {
            pushes.extend(self.push_root(scope, body, &further, root, formula));
        }
        let terms = &mut self.module.terms;
        out.push(Statement::Count { counter, from: -TURNS, to: terms.number(TURNS.into()), body: pushes });
        if !is_guessed {
            let [first, later] = [list, &further].map(|own| {
                let arguments = vec![terms.read(own), terms.add(Term::Missing)];
                terms.call("keep_roots", arguments)
            });
            let item = scope.local("root", Kind::Number);
            let body = vec![Statement::Push { list: list.clone(), value: terms.read(&item) }];
            out.extend([
                Statement::Assign { target: list.clone(), value: first },
                Statement::Each { item, over: later, body },
            ]);
        }
    }

    fn push_root(
        &mut self,
        scope: &Scope,
        body: &Subprogram,
        list: &Variable,
        root: &ClosedRoot,
        formula: &Expr,
    ) -> Vec<Statement> {
        let mut statements =
            vec![Statement::Push { list: list.clone(), value: self.over_registers(scope, body, formula) }];
        let provisos: Vec<_> =
            root.provisos.iter().flatten().map(|own| self.over_registers(scope, body, own)).collect();
        if let Some(all) = provisos.into_iter().reduce(|a, b| self.module.terms.binary(Binary::And, a, b)) {
            statements = vec![Statement::If { arms: vec![(all, statements)] }];
        }
        if self.target == Target::Python && crate::syntax::may_raise(&statements, &self.module.terms) {
            vec![Statement::Attempt(statements)]
        } else {
            statements
        }
    }

    /// A formula of an outline.
    pub(super) fn over_registers(&mut self, scope: &Scope, body: &Subprogram, formula: &Expr) -> TermId {
        self.module.terms.import(formula, &mut |terms, var| match scope.terms.get(&var) {
            Some(term) => terms.read(term),
            None if var.index() < body.slots.len() => scope.read(terms, body.slot(Register(var.0))),
            None => terms.number(0.0),
        })
    }

    pub(super) fn name_shared(
        &mut self,
        scope: &mut Scope,
        body: &Subprogram,
        entry: &Entry,
        out: &mut Vec<Statement>,
    ) {
        for (var, term) in &entry.shared {
            let target = Variable { name: scope.names.numbered("term"), kind: Kind::Number };
            out.push(Statement::Assign { target: target.clone(), value: self.over_registers(scope, body, term) });
            scope.terms.insert(*var, target);
        }
    }

    pub(super) fn guess(&mut self, scope: &Scope, unknown: SlotId) -> Option<TermId> {
        let is_root = Arc::ptr_eq(&self.subject.program.root().layout, &scope.layout);
        if let Some((_, guess)) = self.subject.guesses.iter().find(|(own, _)| is_root && *own == unknown) {
            return Some(self.module.terms.number(*guess));
        }
        let guess = scope
            .layout
            .guess(unknown)
            .filter(|guess| guess.slots.iter().all(|slot| scope.slots.contains_key(slot)))?;
        Some(self.formula(scope, &guess.shape, &guess.slots))
    }
}
