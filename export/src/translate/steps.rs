//! The steps of one body. A step with several candidates opens a loop that holds all later steps.

use super::arrays::Output;
use super::candidates::Candidates;
use super::{Result, Scope, Translation, slots};
use crate::Target;
use crate::outline::{Entry, Outline, Stated, Substitutes, is_block, is_check};
use crate::readable::{laws, names};
use crate::syntax::{Function, Kind, Purpose, Statement, Term, TermId, Variable, all_of};
use classes::{SlotId, Type};
use expr::{Binary, Comparison, Node, Unary};
use hashbrown::HashSet;
use plans::Meaning;
use plans::program::{Instruction, Operation, Register, Subprogram};
use solver::ClosedRoot;
use synth::{AxiomId, BlockKind};

/// Loops over candidates that may be open at once; Python allows few nested blocks. An earlier step takes its
/// best candidate that passes the checks right after it, and a later failure is then final.
const MOST_CHOICES: usize = 8;
const MOST_UNKNOWNS: usize = 100;

fn has_candidates(entry: &Entry) -> bool {
    is_block(entry.step) || matches!(entry.step.operation, Operation::Solve(_)) && !entry.is_single()
}

/// A loop over candidates that is still being filled.
struct Open {
    before: Vec<Statement>,
    candidates: Candidates,
    item: Variable,
    failure: String,
}

impl Translation<'_> {
    /// The steps of a body, with formulas where this target can rely on them.
    pub(super) fn outline<'b>(
        &self,
        body: &'b Subprogram,
        substitutes: &'b Substitutes,
        constants: &[(Register, f64)],
    ) -> Outline<'b> {
        let mut outline = Outline::exported(body, substitutes, constants);
        let lacks = |root: &ClosedRoot| root.value.nodes().iter().any(|node| self.lacks(node));
        let mut is_in_class = false;
        for entry in &mut outline.entries {
            entry.form.take_if(|form| form.is_fragile || form.roots.iter().any(lacks));
            // NUT solves the laws from a choice up to the next program by itself.
            is_in_class =
                self.target == Target::Nut && (has_candidates(entry) || is_in_class && is_law(body, entry.step));
            entry.form.take_if(|_| is_in_class);
        }
        outline.share_terms();
        outline
    }

    fn lacks(&self, node: &Node) -> bool {
        let term = match *node {
            Node::Unary(op, _) => Term::Unary(op, TermId::default()),
            Node::Binary(op, ..) => Term::Binary(op, TermId::default(), TermId::default()),
            _ => return false,
        };
        crate::routines::lacks(&term, self.target)
    }

    /// Adds the steps, and the return of `outputs`, each in its unit.
    pub(super) fn steps(
        &mut self,
        scope: &mut Scope,
        outline: &Outline,
        outputs: &[Output],
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let (body, entries) = (outline.body, &outline.entries[..]);
        let mut left = entries.iter().filter(|entry| has_candidates(entry)).count();
        scope.outputs.extend(outputs.iter().filter(|output| !output.is_array).flat_map(|output| &output.slots));
        let (mut open, mut position) = (Vec::new(), 0);
        while let Some(entry) = entries.get(position) {
            let (step, later) = (entry.step, &entries[position + 1..]);
            self.refuse_optimum(body, step)?;
            position += 1;
            if !has_candidates(entry) {
                self.certain_step(scope, body, entry, out)?;
            } else if self.target == Target::Nut {
                let laws = later.iter().map(|entry| entry.step).take_while(|step| is_law(body, step));
                let run: Vec<_> = [step].into_iter().chain(laws).collect();
                position += run.len() - 1;
                let mut wanted: HashSet<_> =
                    entries[position..].iter().flat_map(|own| slots(body, &own.step.reads)).collect();
                wanted.extend(outputs.iter().flat_map(|output| &output.slots));
                out.push(self.as_class(scope, body, &run, &wanted)?);
            } else {
                let candidates = self.candidates(scope, outline, entry, may_reject_period(step, later), out)?;
                let mut checks = Vec::new();
                let item = self.take_candidate(scope, body, entry, &candidates, &mut checks)?;
                let failure =
                    format!("found no {} for {}", names(body, step.writes.iter()), laws(&body.layout, &step.axioms));
                left -= 1;
                if left < MOST_CHOICES {
                    open.push(Open { before: std::mem::replace(out, checks), candidates, item, failure });
                    continue;
                }
                for check in later.iter().take_while(|own| is_check(own.step)) {
                    checks.push(self.check_step(scope, body, check.step));
                    position += 1;
                }
                let targets = body.written(step).map(|slot| scope.slots[&slot].clone()).collect();
                self.commit(Open { before: checks, candidates, item, failure }, targets, out);
            }
        }
        let values = outputs.iter().map(|output| self.result(scope, output, out)).collect();
        out.push(Statement::Return(values));
        for mut choice in open.into_iter().rev() {
            let body = std::mem::replace(out, std::mem::take(&mut choice.before));
            self.close(scope, choice, body, out);
        }
        Ok(())
    }

    /// Binds what a step gives to one candidate, and checks that. Returns the variable of the loop.
    fn take_candidate(
        &mut self,
        scope: &mut Scope,
        body: &Subprogram,
        entry: &Entry,
        candidates: &Candidates,
        out: &mut Vec<Statement>,
    ) -> Result<Variable> {
        let step = entry.step;
        let targets = body.written(step).map(|output| self.bind(scope, output)).collect::<Result<Vec<_>>>()?;
        let item = if let [only] = &targets[..] { only.clone() } else { scope.local("at", Kind::Index) };
        let terms = &mut self.module.terms;
        for (offset, target) in targets.iter().enumerate().filter(|_| targets.len() > 1) {
            let (first, further) = (terms.read(&item), terms.add(Term::Index(offset)));
            let index = if offset == 0 { first } else { terms.binary(Binary::Add, first, further) };
            out.push(Statement::Assign { target: target.clone(), value: terms.add(Term::At(candidates.found, index)) });
        }
        if !candidates.are_finite {
            let value = self.module.terms.read(&item);
            out.push(self.require_finite(value, format!("{} has no single value", item.name)));
        }
        out.extend(body.written(step).filter_map(|output| self.require_whole(scope, output)).collect::<Vec<_>>());
        match &step.operation {
            Operation::Block(block) => out.extend(
                block.constraints.iter().map(|&axiom| self.check_of_block(scope, axiom, &targets)).collect::<Vec<_>>(),
            ),
            _ => scope.finite.extend(body.written(step)),
        }
        if entry.form.iter().flat_map(|form| &form.roots).any(|root| root.provisos.is_none()) {
            out.push(self.check_step(scope, body, step));
        }
        Ok(item)
    }

    /// Where nothing can reject the first candidate, there is no loop.
    fn close(&mut self, scope: &mut Scope, choice: Open, mut body: Vec<Statement>, out: &mut Vec<Statement>) {
        let Open { candidates: Candidates { found, width, .. }, item, failure, .. } = choice;
        let may_fail = |own: &Statement| {
            matches!(own, Statement::Require { .. } | Statement::Call { .. } | Statement::Choose { .. })
        };
        let terms = &mut self.module.terms;
        if all_of(&body).any(may_fail) || crate::syntax::may_raise(&body, terms) {
            return out.push(Statement::Choose { item, found, width, body, failure });
        }
        let list = match terms.get(found) {
            Term::Read(list) => list.clone(),
            _ => {
                let list = scope.local("roots", Kind::List);
                out.push(Statement::Assign { target: list.clone(), value: found });
                list
            }
        };
        let (whole, zero) = (terms.read(&list), terms.add(Term::Index(0)));
        let count = terms.add(Term::Count(whole));
        out.push(Statement::Require {
            condition: terms.binary(Binary::Compare(Comparison::NotEqual), count, zero),
            failure,
        });
        out.push(Statement::Assign { value: if width == 1 { terms.at(&list, 0) } else { zero }, target: item });
        out.append(&mut body);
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
    fn commit(&mut self, mut choice: Open, targets: Vec<Variable>, out: &mut Vec<Statement>) {
        let (mut body, terms) = (std::mem::take(&mut choice.before), &mut self.module.terms);
        body.push(Statement::Return(targets.iter().map(|target| terms.read(target)).collect()));
        let mut seen: HashSet<_> = targets.iter().chain([&choice.item]).map(|own| own.name.clone()).collect();
        let read = body
            .iter()
            .flat_map(Statement::terms)
            .chain([choice.candidates.found])
            .flat_map(|own| terms.variables(own));
        let parameters: Vec<_> =
            read.filter(|own| own.kind != Kind::Laws && seen.insert(own.name.clone())).cloned().collect();
        let arguments = parameters.iter().map(|parameter| terms.read(parameter)).collect();
        let (name, mut statements) = (self.function_name("relation"), Vec::new());
        let mut scope = Scope::new(&self.subject.program.root().layout, &self.names);
        seen.iter().for_each(|name| scope.names.reserve(name));
        self.close(&mut scope, choice, body, &mut statements);
        let note = "Chooses among roots.".to_owned();
        self.module.functions.push(Function::new(
            Purpose::Steps,
            name.clone(),
            note,
            parameters,
            targets.clone(),
            statements,
            scope.names,
        ));
        out.push(Statement::Call { function: name, arguments, results: targets });
    }

    pub(super) fn require_finite(&mut self, value: TermId, failure: String) -> Statement {
        Statement::Require { condition: self.term(Term::IsFinite(value)), failure }
    }

    pub(super) fn require_whole(&mut self, scope: &Scope, slot: SlotId) -> Option<Statement> {
        (*scope.layout.model.slot_type(slot) == Type::Integer).then(|| {
            let value = self.read_slot(scope, slot);
            let rounded = self.term(Term::Unary(Unary::Round, value));
            let (gap, most) = (self.module.terms.binary(Binary::Sub, value, rounded), self.module.terms.number(1e-6));
            let gap = self.term(Term::Unary(Unary::Abs, gap));
            let condition = self.module.terms.binary(Binary::Compare(Comparison::LessEqual), gap, most);
            Statement::Require { condition, failure: format!("{} must be a whole number", scope.layout.name(slot)) }
        })
    }

    /// A constraint says nothing of an unknown that its block has left free.
    fn check_of_block(&mut self, scope: &mut Scope, axiom: AxiomId, targets: &[Variable]) -> Statement {
        let (mut check, terms) = (self.check(scope, axiom), &mut self.module.terms);
        if let Statement::Require { condition, .. } = &mut check {
            for target in targets {
                if terms.variables(*condition).any(|own| own == target) {
                    let value = terms.read(target);
                    let is_free = terms.add(Term::IsMissing(value));
                    *condition = terms.binary(Binary::Or, is_free, *condition);
                }
            }
        }
        check
    }

    fn certain_step(
        &mut self,
        scope: &mut Scope,
        body: &Subprogram,
        entry: &Entry,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let (step, axiom) = (entry.step, entry.step.axioms[0]);
        let quote = laws(&body.layout, &step.axioms);
        match (&step.operation, &entry.form) {
            (Operation::Check(_), _) => out.push(self.check_step(scope, body, step)),
            (Operation::Solve(solve), Some(form)) => {
                let (root, unknown) = (&form.roots[0], body.slot(step.writes.start));
                let failure = format!("no single {} from {quote}", body.layout.name(unknown));
                out.push(Statement::Comment(quote));
                self.name_shared(scope, body, entry, out);
                for proviso in root.provisos.iter().flatten() {
                    out.push(Statement::Require {
                        condition: self.over_registers(scope, body, proviso),
                        failure: failure.clone(),
                    });
                }
                let mut value = self.over_registers(scope, body, &root.value);
                let is_whole = matches!(self.module.terms.get(value), Term::Number(number) if number.fract() == 0.0);
                if solve.integer && !is_whole {
                    value = self.term(Term::Unary(Unary::Round, value));
                }
                out.push(Statement::Assign { target: self.bind(scope, unknown)?, value });
                // Where a formula has no value Python raises, but not for an `if` with no true guard.
                let terms = &self.module.terms;
                let is_silent = self.target != Target::Python
                    || !step.needed
                    || terms.all_under(value).any(|own| matches!(own, Term::Missing));
                let may_lack = terms.is_partial(value) || !entry.shared.is_empty();
                if matches!(terms.get(value), Term::Number(_)) && root.provisos.is_some() {
                    scope.finite.insert(unknown);
                } else if solve.integer || root.provisos.is_none() {
                    scope.finite.insert(unknown);
                    out.push(self.check_step(scope, body, step));
                } else if (may_lack && is_silent || scope.outputs.contains(&unknown)) && self.target != Target::Nut {
                    let value = self.read_slot(scope, unknown);
                    scope.finite.insert(unknown);
                    out.push(self.require_finite(value, failure));
                }
            }
            (Operation::Call(_), _) => {
                let outputs: Vec<_> = body.written(step).collect();
                scope.finite.extend(&outputs);
                let (function, arguments) = self.call(scope, axiom, step.subtasks(), &outputs)?;
                let results = outputs.iter().map(|&output| self.bind(scope, output)).collect::<Result<_>>()?;
                out.extend([Statement::Comment(quote), Statement::Call { function, arguments, results }]);
            }
            (Operation::Circuit(_), _) => return Err(self.refuse("a search among truth values", None)),
            _ => return Err(self.refuse("a part of a component of class any, or of a recursive class,", None)),
        }
        Ok(())
    }
}

/// Whether the steps after one could reject a root and accept it in another period.
fn may_reject_period(step: &Instruction, later: &[Entry]) -> bool {
    let only_in_waves = |other: &Instruction| {
        let Some(law) = Stated::by(other) else { return false };
        [law.sides.lhs(), law.sides.rhs()].iter().all(|side| {
            let is_it = |node: &Node| matches!(node, Node::Var(var) if law.operands[var.index()] == step.writes.start);
            let is_fine = |node: &Node| {
                matches!(node, Node::Unary(Unary::Sin | Unary::Cos, _))
                    || !node.operands().any(|id| is_it(&side.nodes()[id.index()]))
            };
            side.nodes().iter().all(is_fine) && !side.nodes().last().is_some_and(is_it)
        })
    };
    let mut readers = later.iter().map(|entry| entry.step).filter(|other| other.reads.contains(&step.writes.start));
    later.iter().any(|entry| is_check(entry.step)) && !(only_in_waves(step) && readers.all(only_in_waves))
}

fn is_law(body: &Subprogram, step: &Instruction) -> bool {
    step.axioms
        .iter()
        .all(|&axiom| matches!(body.layout.meaning(axiom), Meaning::Equation { .. } | Meaning::Constraint { .. }))
}
