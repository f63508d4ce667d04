//! The steps of one body. A step with several candidates opens a loop that holds all later steps.

use super::candidates::laws;
use super::laws::is_polynomial;
use super::{Result, Scope, Translation, slots};
use crate::Target;
use crate::readable::{law, names};
use crate::syntax::{Kind, Statement, Term, TermId, Variable};
use classes::{SlotId, Type, Unit};
use hashbrown::HashSet;
use plans::program::{Instruction, Operation, Subprogram};
use plans::{Applied, Meaning};
use solver::{Binary, Comparison, Equation, Expr, Node, Unary};
use std::sync::Arc;
use synth::{AxiomId, BlockKind};

/// Loops over candidates that may be open at once; Python allows few nested blocks. An earlier step takes its
/// best candidate that passes the checks right after it, and a later failure is then final.
const MOST_CHOICES: usize = 8;
const MOST_UNKNOWNS: usize = 100;

fn is_check(step: &Instruction) -> bool {
    matches!(step.operation, Operation::Check(_))
}

fn is_block(step: &Instruction) -> bool {
    matches!(step.operation, Operation::Block(_))
}

fn has_candidates(step: &Instruction) -> bool {
    match &step.operation {
        Operation::Solve(solve) => !matches!(solve.inversion.branches(), [only] if only.period.is_none()),
        _ => is_block(step),
    }
}

/// The steps to export. A block that only checks is left out, with all that follows from it.
fn kept(body: &Subprogram) -> Vec<&Instruction> {
    let mut missing = HashSet::new();
    let is_kept = |step: &&Instruction| {
        let is_kept = step.needed || !is_block(step) && !step.reads.iter().any(|read| missing.contains(read));
        missing.extend(step.writes.iter().filter(|_| !is_kept));
        is_kept
    };
    let mut steps: Vec<_> = body.steps.iter().filter(is_kept).collect();
    // So is a sum or a product that nothing reads, since it cannot fail.
    let mut wanted = HashSet::new();
    steps.reverse();
    steps.retain(|step| {
        let is_idle = match (&step.operation, step.axioms.first().map(|&axiom| body.layout.meaning(axiom))) {
            (Operation::Solve(solve), Some(Meaning::Equation { equation, .. })) if !step.needed => {
                !wanted.contains(&step.writes.start)
                    && stands_alone(equation, body.slot(step.writes.start))
                    && is_polynomial(&equation.shape)
                    && !solve.integer
            }
            _ => false,
        };
        wanted.extend(step.reads.iter().copied().filter(|_| !is_idle));
        !is_idle
    });
    steps.reverse();
    steps
}

pub(super) fn used_slots(body: &Subprogram) -> HashSet<SlotId> {
    kept(body).into_iter().flat_map(|step| slots(body, &step.reads)).collect()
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
            Node::Unary(Unary::Floor | Unary::Ceil | Unary::Round | Unary::Nearest | Unary::Signum, _)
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

impl Translation<'_> {
    /// Adds the steps of `body`, and the return of `outputs`, each in its unit.
    pub(super) fn steps(
        &mut self,
        scope: &mut Scope,
        body: &Subprogram,
        outputs: &[(SlotId, Option<Arc<Unit>>)],
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let layout = scope.layout.clone();
        let steps = kept(body);
        let choices: Vec<_> = steps.iter().map(|step| has_candidates(step)).collect();
        let mut left = choices.iter().filter(|&&has| has).count();
        let (mut open, mut position) = (Vec::new(), 0);
        while let Some(step) = steps.get(position) {
            let later = &steps[position + 1..];
            self.refuse_optimum(body, step)?;
            position += 1;
            if !choices[position - 1] {
                self.certain_step(scope, body, step, out)?;
            } else if self.target == Target::Nut {
                let is_law = |step: &&&Instruction| {
                    step.axioms.iter().all(|&axiom| {
                        matches!(layout.meaning(axiom), Meaning::Equation { .. } | Meaning::Constraint { .. })
                    })
                };
                let run = &steps[position - 1..position + later.iter().take_while(is_law).count()];
                position += run.len() - 1;
                let mut wanted: HashSet<_> =
                    steps[position..].iter().flat_map(|step| slots(body, &step.reads)).collect();
                wanted.extend(outputs.iter().map(|(slot, _)| *slot));
                out.push(self.as_class(scope, body, run, &wanted)?);
            } else {
                let found = self.candidates(scope, (body, step), later.iter().any(|step| is_check(step)), out)?;
                let targets = body.written(step).map(|output| self.bind(scope, output)).collect::<Result<Vec<_>>>()?;
                let failure =
                    format!("found no {} for {}", names(body, step.writes.iter()), laws(&layout, &step.axioms));
                let mut checks: Vec<_> =
                    body.written(step).filter_map(|output| self.require_whole(scope, output)).collect();
                if let Operation::Block(block) = &step.operation {
                    checks.extend(
                        block
                            .constraints
                            .iter()
                            .map(|&axiom| self.check_of_block(scope, axiom, &targets))
                            .collect::<Vec<_>>(),
                    );
                }
                scope.finite.extend(body.written(step).filter(|_| !is_block(step)));
                left -= 1;
                if left < MOST_CHOICES {
                    open.push(Open { before: std::mem::replace(out, checks), found, targets, failure });
                } else {
                    for check in later.iter().take_while(|step| is_check(step)) {
                        checks.push(self.check(scope, check.axioms[0]));
                        position += 1;
                    }
                    self.commit(scope, Open { before: checks, found, targets, failure }, out);
                }
            }
        }
        let mut values = Vec::new();
        for (slot, unit) in outputs {
            let value = self.term(scope.read_slot(*slot));
            if self.module.terms.kind(value) == Kind::Number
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

    fn refuse_optimum(&self, body: &Subprogram, step: &Instruction) -> Result<()> {
        let (Operation::Block(block), layout, axioms) = (&step.operation, &body.layout, &step.axioms) else {
            return Ok(());
        };
        let what = match block.kind {
            BlockKind::Optimum => "an optimization",
            _ if self.target == Target::Nut => return Ok(()),
            BlockKind::Open if !block.solver.system().integers.is_empty() => "an integer program",
            _ if step.writes.count() > MOST_UNKNOWNS || axioms.len() > 5 * MOST_UNKNOWNS => {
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
                parameters.extend(super::laws::variables_of(&self.module.terms, *condition));
            }
        }
        let mut seen: HashSet<_> = targets.iter().map(|target| target.name.clone()).collect();
        parameters.retain(|parameter| seen.insert(parameter.name.clone()));
        body.push(Statement::Return(targets.iter().map(|target| self.term(Term::Read(target.clone()))).collect()));
        let (name, mut inner) = (self.function_name("relation"), Scope::new(&scope.layout, &self.names));
        inner.read.extend(parameters.iter().chain(&targets).map(|variable| variable.name.clone()));
        inner.locals.clone_from(&targets);
        let arguments = parameters.iter().map(|parameter| self.term(scope.read(parameter))).collect();
        let body = vec![Statement::Choose { found, targets: targets.clone(), body, failure }];
        self.module.functions.push(inner.finish(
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
            let (gap, most) = (self.module.terms.binary(Binary::Sub, value, rounded), self.module.terms.number(1e-6));
            let gap = self.term(Term::Unary(Unary::Abs, gap));
            let condition = self.module.terms.binary(Binary::Compare(Comparison::LessEqual), gap, most);
            Statement::Require { condition, failure: format!("{} must be a whole number", scope.layout.name(slot)) }
        })
    }

    /// A constraint says nothing of an unknown that its block has left free.
    fn check_of_block(&mut self, scope: &mut Scope, axiom: AxiomId, targets: &[Variable]) -> Statement {
        let mut check = self.check(scope, axiom);
        if let Statement::Require { condition, .. } = &mut check {
            for variable in super::laws::variables_of(&self.module.terms, *condition)
                .into_iter()
                .filter(|own| targets.contains(own))
            {
                let value = self.term(Term::Read(variable));
                let is_free = self.term(Term::IsMissing(value));
                *condition = self.module.terms.binary(Binary::Or, is_free, *condition);
            }
        }
        check
    }

    fn certain_step(
        &mut self,
        scope: &mut Scope,
        body: &Subprogram,
        step: &Instruction,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let (layout, axiom) = (scope.layout.clone(), step.axioms[0]);
        match (&step.operation, layout.meaning(axiom)) {
            (Operation::Check(_), _) => out.push(self.check(scope, axiom)),
            (Operation::Solve(solve), Meaning::Equation { equation, .. }) => {
                let unknown = body.slot(step.writes.start);
                let formula = as_written(equation, unknown).unwrap_or(&solve.inversion.branches()[0].formula);
                let mut value = self.formula(scope, formula, &equation.slots, Term::Missing);
                let target = self.bind(scope, unknown)?;
                let is_whole = solve.integer;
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
            (Operation::Call(_), _) => {
                let outputs: Vec<_> = body.written(step).collect();
                scope.finite.extend(&outputs);
                let call = self.call(scope, axiom, step.subtasks(), &outputs)?;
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
