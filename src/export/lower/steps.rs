//! The steps of one body. A step with several candidates opens a loop that holds all later steps.

use super::candidates::laws;
use super::laws::is_polynomial;
use super::{Lowering, Result, Scope};
use crate::export::Target;
use crate::export::program::{Kind, Statement, Term, TermId, Variable};
use crate::export::readable::{law, names, slot};
use classes::{SlotId, Type, Unit};
use hashbrown::HashSet;
use runtime::{Applied, Layout, Meaning};
use solver::{Binary, Comparison, Equation, Expr, Inversion, Node, Unary};
use std::sync::Arc;
use synth::{Action, AxiomId, BlockKind, Body, Plan, Step};

/// Loops over candidates that may be open at once; Python allows few nested blocks. An earlier step takes its
/// best candidate that passes the checks right after it, and a later failure is then final.
const MOST_CHOICES: usize = 8;
const MOST_UNKNOWNS: usize = 100;

fn reads(plan: &Plan, layout: &Layout, step: &Step) -> Vec<SlotId> {
    let mut reads: Vec<_> = step.axioms().iter().flat_map(|&axiom| layout.theory().axiom(axiom).operands()).collect();
    if let Action::Apply { axiom, subtasks, .. } = &step.action {
        let dependent =
            subtasks.iter().zip(&layout.theory().axiom(*axiom).subtasks).filter(|(_, task)| task.theory.is_none());
        reads.extend(dependent.flat_map(|(id, _)| &plan.body(*id).captures));
    }
    reads.iter().map(slot).collect()
}

/// The steps to export. A block that only checks is left out, with all that follows from it.
fn kept<'b>(plan: &Plan, body: &'b Body, layout: &Layout) -> Vec<&'b Step> {
    let mut missing = HashSet::new();
    let mut is_kept = |step: &&Step| {
        let is_kept = step.needed
            || !matches!(step.action, Action::Block { .. })
                && !reads(plan, layout, step).iter().any(|read| missing.contains(read));
        missing.extend(step.outputs().iter().map(slot).filter(|_| !is_kept));
        is_kept
    };
    let mut steps: Vec<_> = body.steps.iter().filter(&mut is_kept).collect();
    // So is a sum or a product that nothing reads, since it cannot fail.
    let mut wanted = HashSet::new();
    steps.reverse();
    steps.retain(|step| {
        let is_idle = match (&step.action, step.axioms().first().map(|&axiom| layout.meaning(axiom))) {
            (Action::Apply { outputs, .. }, Some(Meaning::Equation { equation, .. })) if !step.needed => {
                !wanted.contains(&slot(&outputs[0]))
                    && stands_alone(equation, slot(&outputs[0]))
                    && is_polynomial(&equation.shape)
                    && *layout.model.slot_type(slot(&outputs[0])) != Type::Integer
            }
            _ => false,
        };
        wanted.extend(reads(plan, layout, step).into_iter().filter(|_| !is_idle));
        !is_idle
    });
    steps.reverse();
    steps
}

pub(super) fn used_slots(plan: &Plan, body: &Body, layout: &Layout) -> HashSet<SlotId> {
    let steps = kept(plan, body, layout);
    let guesses = steps
        .iter()
        .flat_map(|step| step.outputs())
        .filter_map(|output| layout.guess(slot(output)))
        .flat_map(|guess| guess.slots.clone());
    steps.iter().flat_map(|step| reads(plan, layout, step)).chain(guesses).collect()
}

fn stands_alone(equation: &Applied<Equation>, unknown: SlotId) -> bool {
    let (own, sides) = (equation.variable(unknown), [equation.shape.lhs(), equation.shape.rhs()]);
    sides.iter().any(|side| matches!(side.nodes(), [Node::Var(variable)] if Some(*variable) == own))
        && sides.iter().flat_map(|side| side.variables()).filter(|variable| Some(*variable) == own).count() == 1
}

/// The side that gives a lone unknown, if it has jumps. A simpler formula may round to the other side of one.
fn as_written(equation: &Applied<Equation>, unknown: SlotId) -> Option<&Expr> {
    let jumps = |node: &Node| {
        matches!(
            node,
            Node::Unary(Unary::Floor | Unary::Ceil | Unary::Round, _)
                | Node::Binary(Binary::Mod | Binary::Compare(_), ..)
        )
    };
    let mut sides = [equation.shape.lhs(), equation.shape.rhs()].into_iter();
    sides.find(|side| side.nodes().iter().any(jumps)).filter(|_| stands_alone(equation, unknown))
}

/// A loop over candidates that is still being filled, with the statements before it.
struct Open {
    before: Vec<Statement>,
    found: Variable,
    targets: Vec<Variable>,
    failure: String,
}

impl Lowering<'_> {
    pub(super) fn inversion(&self, layout: &Layout, step: &Step) -> Option<Arc<Inversion>> {
        let Action::Apply { axiom, outputs, .. } = &step.action else { return None };
        let Meaning::Equation { equation, .. } = layout.meaning(*axiom) else { return None };
        Some(self.model.engine.invert(&equation.shape, equation.variable(slot(&outputs[0]))?))
    }

    fn has_candidates(&self, layout: &Layout, step: &Step) -> bool {
        let is_single = |inversion: Arc<Inversion>| matches!(inversion.branches(), [only] if only.period.is_none());
        matches!(step.action, Action::Block { .. })
            || self.inversion(layout, step).is_some_and(|inversion| !is_single(inversion))
    }

    /// Adds the steps of `body`, and the return of `outputs`, each in its unit.
    pub(super) fn steps(
        &mut self,
        scope: &mut Scope,
        body: &Body,
        outputs: &[(SlotId, Option<Arc<Unit>>)],
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let (planned, layout) = (self.planned.clone(), scope.layout.clone());
        let steps = kept(planned.plan(), body, &layout);
        let choices: Vec<_> = steps.iter().map(|step| self.has_candidates(&layout, step)).collect();
        let mut left = choices.iter().filter(|&&has| has).count();
        let (mut open, mut position) = (Vec::new(), 0);
        while let Some(step) = steps.get(position) {
            let later = &steps[position + 1..];
            self.refuse_optimum(&layout, step)?;
            position += 1;
            if !choices[position - 1] {
                self.certain_step(scope, step, out)?;
            } else if self.target == Target::Nut {
                let is_law = |step: &&&Step| {
                    step.axioms().iter().all(|&axiom| {
                        matches!(layout.meaning(axiom), Meaning::Equation { .. } | Meaning::Constraint { .. })
                    })
                };
                let run = &steps[position - 1..position + later.iter().take_while(is_law).count()];
                position += run.len() - 1;
                let mut wanted: HashSet<_> =
                    steps[position..].iter().flat_map(|step| reads(planned.plan(), &layout, step)).collect();
                wanted.extend(outputs.iter().map(|(slot, _)| *slot));
                out.push(self.as_class(scope, run, &wanted)?);
            } else {
                let found = self.candidates(
                    scope,
                    step,
                    later.iter().any(|step| matches!(step.action, Action::Check(_))),
                    out,
                )?;
                let targets =
                    step.outputs().iter().map(|output| self.bind(scope, slot(output))).collect::<Result<Vec<_>>>()?;
                let failure =
                    format!("found no {} for {}", names(&layout, step.outputs()), laws(&layout, step.axioms()));
                let mut checks: Vec<_> =
                    step.outputs().iter().filter_map(|output| self.require_whole(scope, slot(output))).collect();
                if let Action::Block { axioms, .. } = &step.action {
                    let constraints =
                        axioms.iter().filter(|&&axiom| matches!(layout.meaning(axiom), Meaning::Constraint { .. }));
                    checks.extend(
                        constraints.map(|&axiom| self.check_of_block(scope, axiom, &targets)).collect::<Vec<_>>(),
                    );
                }
                scope
                    .finite
                    .extend(step.outputs().iter().map(slot).filter(|_| !matches!(step.action, Action::Block { .. })));
                left -= 1;
                if left < MOST_CHOICES {
                    open.push(Open { before: std::mem::replace(out, checks), found, targets, failure });
                } else {
                    for check in later.iter().take_while(|step| matches!(step.action, Action::Check(_))) {
                        checks.push(self.check(scope, check.axioms()[0]));
                        position += 1;
                    }
                    self.commit(scope, Open { before: checks, found, targets, failure }, out);
                }
            }
        }
        let mut values = Vec::new();
        for (slot, unit) in outputs {
            let value = self.term(scope.read_slot(*slot));
            if self.program.terms.kind(value) == Kind::Number
                && self.target != Target::Nut
                && !scope.finite.contains(slot)
            {
                out.push(self.require_finite(value, format!("{} has no single value", layout.name(*slot))));
            }
            values.push(self.convert(value, unit.as_ref(), false));
        }
        out.push(Statement::Return(values));
        for Open { before, found, targets, failure } in open.into_iter().rev() {
            let body = std::mem::replace(out, before);
            out.push(Statement::Choose { found, targets, body, failure });
        }
        Ok(())
    }

    fn refuse_optimum(&self, layout: &Layout, step: &Step) -> Result<()> {
        let Action::Block { kind, axioms, unknowns } = &step.action else { return Ok(()) };
        let what = match kind {
            BlockKind::Optimum => "an optimization",
            _ if self.target == Target::Nut => return Ok(()),
            BlockKind::Open
                if unknowns.iter().any(|unknown| *layout.model.slot_type(slot(unknown)) == Type::Integer) =>
            {
                "an integer program"
            }
            _ if unknowns.len() > MOST_UNKNOWNS || axioms.len() > 5 * MOST_UNKNOWNS => {
                "a system of more than 100 unknowns or 500 laws"
            }
            _ => return Ok(()),
        };
        Err(self.refuse(what, axioms.first().and_then(|&axiom| layout.law(axiom)).map(|law| law.span)))
    }

    /// Takes the first candidate that passes `choice.before`, in a function of its own.
    fn commit(&mut self, scope: &mut Scope, choice: Open, out: &mut Vec<Statement>) {
        let Open { before: mut body, found, targets, failure } = choice;
        let mut parameters = vec![found.clone()];
        for statement in &body {
            if let Statement::Require { condition, .. } = statement {
                parameters.extend(super::laws::variables_of(&self.program.terms, *condition));
            }
        }
        let mut seen: HashSet<_> = targets.iter().map(|target| target.name.clone()).collect();
        parameters.retain(|parameter| seen.insert(parameter.name.clone()));
        body.push(Statement::Return(targets.iter().map(|target| self.term(Term::Read(target.clone()))).collect()));
        let (name, mut inner) = (self.function_name("relation"), Scope::new(&scope.layout, self.target));
        inner.read.extend(parameters.iter().chain(&targets).map(|variable| variable.name.clone()));
        inner.locals.clone_from(&targets);
        let arguments = parameters.iter().map(|parameter| self.term(scope.read(parameter))).collect();
        let body = vec![Statement::Choose { found, targets: targets.clone(), body, failure }];
        self.program.functions.push(inner.finish(
            name.clone(),
            "Chooses among roots.".to_owned(),
            parameters,
            targets.clone(),
            body,
        ));
        out.push(Statement::Call { function: name, arguments, results: targets, note: None });
    }

    pub(super) fn require_finite(&mut self, value: TermId, failure: String) -> Statement {
        Statement::Require { condition: self.term(Term::IsFinite(value)), failure }
    }

    pub(super) fn require_whole(&mut self, scope: &mut Scope, slot: SlotId) -> Option<Statement> {
        (*scope.layout.model.slot_type(slot) == Type::Integer).then(|| {
            let value = self.term(scope.read_slot(slot));
            let rounded = self.term(Term::Unary(Unary::Round, value));
            let (gap, most) = (self.program.terms.binary(Binary::Sub, value, rounded), self.program.terms.number(1e-6));
            let gap = self.term(Term::Unary(Unary::Abs, gap));
            let condition = self.program.terms.binary(Binary::Compare(Comparison::LessEqual), gap, most);
            Statement::Require { condition, failure: format!("{} must be a whole number", scope.layout.name(slot)) }
        })
    }

    /// A constraint says nothing of an unknown that its block has left free.
    fn check_of_block(&mut self, scope: &mut Scope, axiom: AxiomId, targets: &[Variable]) -> Statement {
        let mut check = self.check(scope, axiom);
        if let Statement::Require { condition, .. } = &mut check {
            for variable in super::laws::variables_of(&self.program.terms, *condition)
                .into_iter()
                .filter(|own| targets.contains(own))
            {
                let value = self.term(Term::Read(variable));
                let is_free = self.term(Term::IsMissing(value));
                *condition = self.program.terms.binary(Binary::Or, is_free, *condition);
            }
        }
        check
    }

    fn certain_step(&mut self, scope: &mut Scope, step: &Step, out: &mut Vec<Statement>) -> Result<()> {
        let (layout, axiom) = (scope.layout.clone(), step.axioms()[0]);
        match (&step.action, layout.meaning(axiom), self.inversion(&layout, step)) {
            (Action::Check(_), ..) => out.push(self.check(scope, axiom)),
            (_, Meaning::Equation { equation, .. }, Some(inversion)) => {
                let unknown = slot(&step.outputs()[0]);
                let formula = as_written(equation, unknown).unwrap_or(&inversion.branches()[0].formula);
                let mut value = self.formula(scope, formula, &equation.slots, Term::Missing);
                let target = self.bind(scope, unknown)?;
                let is_whole = *layout.model.slot_type(unknown) == Type::Integer;
                if is_whole {
                    value = self.term(Term::Unary(Unary::Round, value));
                }
                out.push(Statement::Assign { target: target.clone(), value, note: Some(law(&layout, axiom)) });
                let is_safe = |node: &Node| {
                    !matches!(node, Node::Undefined | Node::Unary(..) | Node::Binary(Binary::Div | Binary::Pow, ..))
                        || matches!(node, Node::Unary(Unary::Neg, _))
                };
                let is_linear = equation.shape.is_linear_in(|own| Some(own) == equation.variable(unknown))
                    && is_polynomial(&equation.shape);
                if is_whole || !stands_alone(equation, unknown) && !is_linear {
                    scope.finite.insert(unknown);
                    out.push(self.check(scope, axiom));
                } else if !formula.nodes().iter().all(is_safe) && self.target != Target::Nut {
                    let value = self.term(scope.read(&target));
                    scope.finite.insert(unknown);
                    out.push(self.require_finite(
                        value,
                        format!("{} gives no single {}", law(&layout, axiom), layout.name(unknown)),
                    ));
                }
            }
            (Action::Apply { subtasks, .. }, Meaning::Procedure { .. }, _) => {
                let outputs: Vec<_> = step.outputs().iter().map(slot).collect();
                scope.finite.extend(&outputs);
                let call = self.call(scope, axiom, subtasks, &outputs)?;
                let results = outputs.iter().map(|&output| self.bind(scope, output)).collect::<Result<_>>()?;
                out.push(Statement::Call {
                    function: call.0,
                    arguments: call.1,
                    results,
                    note: Some(law(&layout, axiom)),
                });
            }
            _ => return Err(self.refuse("a part of a component of class any, or of a recursive class,", None)),
        }
        Ok(())
    }
}
