//! Equations and constraints: as checks, as functions for the helpers to solve, and as classes.

use super::{Result, Scope, Translation};
use crate::Target;
use crate::outline::Stated;
use crate::readable::{law, slot};
use crate::syntax::{Function, Kind, Laws, Purpose, Statement, Term, TermId, Terms, Variable};
use crate::tables::{condensed, membership};
use classes::{SlotId, Type};
use hashbrown::HashSet;
use plans::program::{Instruction, Subprogram};
use plans::{Layout, Meaning};
use solver::{Binary, Comparison, Equation, Expr, Node, Unary};
use synth::AxiomId;

/// A divisor that is a smaller part of its own terms is noise, which would make false roots.
const LEAST_DIVISOR: f64 = 1e-7;

/// The two sides of a law, how they compare, and the slot of each variable.
fn parts(layout: &Layout, axiom: AxiomId) -> Option<(&Equation, Comparison, &[SlotId])> {
    match layout.meaning(axiom) {
        Meaning::Equation { equation, .. } => Some((&equation.shape, Comparison::Equal, &equation.slots)),
        Meaning::Constraint { constraint, .. } => {
            Some((constraint.shape.boundary(), constraint.shape.comparison(), &constraint.slots))
        }
        _ => None,
    }
}

impl Translation<'_> {
    pub(super) fn formula(&mut self, scope: &Scope, expr: &Expr, slots: &[SlotId]) -> TermId {
        self.module.terms.import(&condensed(expr), &mut |terms, own| scope.read(terms, slots[own.index()]))
    }

    /// A side of a law, and the size of its terms where that can be more than its own.
    fn side(&mut self, scope: &mut Scope, expr: &Expr, slots: &[SlotId]) -> (TermId, Option<TermId>) {
        let (expr, terms) = (&*condensed(expr), &mut self.module.terms);
        let ids = terms.import_all(expr, &mut |terms, own| scope.read(terms, slots[own.index()]));
        let mut sizes: Vec<Option<TermId>> = Vec::with_capacity(ids.len());
        for (node, &id) in expr.nodes().iter().zip(&ids) {
            let has_size = |operand: &solver::NodeId| sizes[operand.index()].is_some();
            let mut size = |operand: &solver::NodeId| {
                sizes[operand.index()].unwrap_or_else(|| magnitude(terms, ids[operand.index()]))
            };
            let parts = match node {
                Node::Binary(Binary::Add | Binary::Sub, a, b) => Some((Binary::Add, size(a), size(b))),
                Node::Binary(Binary::Mul, a, b) if has_size(a) || has_size(b) => Some((Binary::Mul, size(a), size(b))),
                Node::Binary(Binary::Div, a, b) if has_size(a) => {
                    Some((Binary::Div, size(a), magnitude(terms, ids[b.index()])))
                }
                Node::Binary(Binary::Pow, a, b)
                    if has_size(a)
                        && matches!(&expr.nodes()[b.index()], Node::Const(power) if (0.0..=1.0).contains(&power.value())) =>
                {
                    Some((Binary::Pow, size(a), ids[b.index()]))
                }
                Node::Unary(Unary::Sin | Unary::Cos | Unary::Tan, a) => {
                    Some((Binary::Add, size(a), magnitude(terms, id)))
                }
                Node::Unary(Unary::Ln | Unary::Log10, _) => {
                    Some((Binary::Add, terms.number(1.0), magnitude(terms, id)))
                }
                _ => None,
            };
            if let Node::Binary(Binary::Div, _, b) = node
                && !expr.nodes().iter().any(|node| matches!(node, Node::If(..)))
            {
                scope.divisors.extend(sizes[b.index()].map(|size| (ids[b.index()], size)));
            }
            sizes.push(match node {
                Node::Unary(Unary::Neg | Unary::Abs, a) => sizes[a.index()],
                Node::If(guard, a, b) if has_size(a) || has_size(b) => {
                    let [a, b] =
                        [a, b].map(|arm| sizes[arm.index()].unwrap_or_else(|| magnitude(terms, ids[arm.index()])));
                    Some(terms.add(Term::If(ids[guard.index()], a, b)))
                }
                _ => parts.map(|(op, a, b)| terms.binary(op, a, b)),
            });
        }
        (ids.last().copied().unwrap_or_else(|| terms.add(Term::Missing)), sizes.pop().flatten())
    }

    /// Both sides, and the size of their terms besides their own.
    fn sides(&mut self, scope: &mut Scope, equation: &Equation, slots: &[SlotId]) -> [TermId; 3] {
        let [(left, first), (right, second)] =
            [equation.lhs(), equation.rhs()].map(|side| self.side(scope, side, slots));
        let terms = &mut self.module.terms;
        [
            left,
            right,
            first
                .zip(second)
                .map(|(a, b)| terms.binary(Binary::Max, a, b))
                .or(first)
                .or(second)
                .unwrap_or_else(|| terms.number(0.0)),
        ]
    }

    pub(super) fn check(&mut self, scope: &mut Scope, axiom: AxiomId) -> Statement {
        let layout = scope.layout.clone();
        let failure = format!("{} does not hold", law(&layout, axiom));
        self.require(scope, parts(&layout, axiom), failure)
    }

    /// The law of a step, which for a substitution is none of the class's own.
    pub(super) fn check_step(&mut self, scope: &mut Scope, body: &Subprogram, step: &Instruction) -> Statement {
        let failure = format!("{} does not hold", law(&body.layout, step.axioms[0]));
        let stated = Stated::by(step).map(|own| (own, super::slots(body, own.operands).collect::<Vec<_>>()));
        self.require(scope, stated.as_ref().map(|(own, slots)| (own.sides, own.how, &slots[..])), failure)
    }

    fn require(
        &mut self,
        scope: &mut Scope,
        law: Option<(&Equation, Comparison, &[SlotId])>,
        failure: String,
    ) -> Statement {
        let Some((equation, how, slots)) = law else {
            return Statement::Require { condition: self.term(Term::Truth(true)), failure };
        };
        if let Some(test) = membership(equation).filter(|_| how == Comparison::Equal) {
            return Statement::Require { condition: self.formula(scope, &test, slots), failure };
        }
        let [left, right, size] = self.sides(scope, equation, slots);
        let exactly = match self.module.terms.get(left) {
            Term::Number(_) => self.module.terms.binary(Binary::Compare(how.mirrored()), right, left),
            _ => self.module.terms.binary(Binary::Compare(how), left, right),
        };
        let is_zero = |term| matches!(self.module.terms.get(term), Term::Number(0.0));
        let is_sharp = is_zero(size) && (is_zero(left) || is_zero(right));
        let condition = match how {
            Comparison::Equal => self.agree(left, right, size),
            Comparison::LessEqual | Comparison::GreaterEqual if !is_sharp => {
                let nearly = self.agree(left, right, size);
                self.module.terms.binary(Binary::Or, exactly, nearly)
            }
            _ => exactly,
        };
        Statement::Require { condition, failure }
    }

    fn agree(&mut self, left: TermId, right: TermId, size: TermId) -> TermId {
        if self.target != Target::Nut {
            return self.module.terms.call("agree", vec![left, right, size]);
        }
        let (tolerance, terms) = (self.subject.tolerance, &mut self.module.terms);
        let [gap, largest, tolerance] =
            [terms.binary(Binary::Sub, left, right), largest(terms, [left, right, size]), terms.number(tolerance)];
        let (gap, allowed) = (magnitude(terms, gap), terms.binary(Binary::Mul, tolerance, largest));
        terms.binary(Binary::Compare(Comparison::LessEqual), gap, allowed)
    }

    /// A function from a list of the unknowns and a list of the other operands to a list with the residual and the
    /// size of each equation; and the second list.
    pub(super) fn laws_function(
        &mut self,
        outer: &mut Scope,
        axioms: &[AxiomId],
        unknowns: &[SlotId],
        out: &mut Vec<Statement>,
    ) -> Result<(TermId, TermId)> {
        let layout = outer.layout.clone();
        let axioms: Vec<_> = axioms
            .iter()
            .copied()
            .filter(|&axiom| !matches!(layout.meaning(axiom), Meaning::Constraint { .. }))
            .collect();
        let mut seen: HashSet<_> = unknowns.iter().copied().collect();
        let operands = axioms
            .iter()
            .map(|&axiom| layout.theory().axiom(axiom))
            .flat_map(|axiom| axiom.operands().chain(axiom.outputs.iter().copied()));
        let mut known: Vec<_> = operands
            .map(|operand| slot(&operand))
            .filter(|slot| outer.slots.contains_key(slot) && seen.insert(*slot))
            .collect();
        let (mut scope, mut body, mut rows) = (Scope::new(&layout, &self.names), Vec::new(), Vec::new());
        // Rows that are added one by one can become a loop.
        let list = layout.model.is_indexed().then(|| scope.local("rows", Kind::List));
        let parameters = vec![scope.local("unknown", Kind::List), scope.local("known", Kind::List)];
        let is_list = |slot: &SlotId| outer.slots[slot].kind == Kind::List;
        known.sort_by_key(is_list);
        let (numbers, lists) = known.split_at(known.partition_point(|slot| !is_list(slot)));
        for (list, slots) in parameters.iter().zip([unknowns, numbers]) {
            for (index, &slot) in slots.iter().enumerate() {
                body.push(Statement::Assign {
                    target: self.bind(&mut scope, slot)?,
                    value: self.module.terms.at(list, index),
                });
            }
        }
        let packed = numbers.iter().map(|&slot| self.read_slot(outer, slot)).collect();
        let mut packed = self.term(Term::List(packed));
        match *lists {
            [] if unknowns.iter().all(|slot| scope.slots[slot].kind != Kind::List) => {}
            [slot] => {
                let (inner, whole) = (self.bind(&mut scope, slot)?, outer.local("known", Kind::List));
                let (item, at) = (outer.local("item", Kind::Number), scope.local("at", Kind::Index));
                let terms = &mut self.module.terms;
                let push = vec![Statement::Push { list: whole.clone(), value: terms.read(&item) }];
                out.push(Statement::Assign { target: whole.clone(), value: packed });
                out.push(Statement::Each { item, over: outer.read(terms, slot), body: push });
                packed = terms.read(&whole);
                body.extend(rest_of(terms, &parameters[1], numbers.len(), inner, at));
            }
            _ => return Err(self.refuse("an iterated relation over several arrays", None)),
        }
        let empty = self.term(Term::List(Vec::new()));
        body.extend(list.clone().map(|target| Statement::Assign { target, value: empty }));
        for &axiom in &axioms {
            let pairs = match parts(&layout, axiom) {
                Some((equation, _, slots)) => {
                    body.push(Statement::Comment(law(&layout, axiom)));
                    vec![self.sides(&mut scope, equation, slots)]
                }
                None => self.iterated(&mut scope, axiom, &mut body)?,
            };
            for [left, right, size] in pairs {
                let terms = &mut self.module.terms;
                let mut named = |wish: &str, value: TermId| {
                    if terms.get(value).operands().is_empty() {
                        return value;
                    }
                    let target = Variable { name: scope.names.numbered(wish), kind: Kind::Number };
                    body.push(Statement::Assign { target: target.clone(), value });
                    terms.read(&target)
                };
                let (left, right) = (named("left", left), named("right", right));
                let is_zero = matches!(terms.get(right), Term::Number(0.0));
                let off = if is_zero { left } else { terms.binary(Binary::Sub, left, right) };
                let (target, value) = (
                    Variable { name: scope.names.numbered("size"), kind: Kind::Number },
                    largest(terms, [left, right, size]),
                );
                rows.extend([off, terms.read(&target)]);
                body.push(Statement::Assign { target, value });
                if let Some(list) = &list {
                    body.extend(rows.drain(..).map(|value| Statement::Push { list: list.clone(), value }));
                }
            }
        }
        for (divisor, size) in std::mem::take(&mut scope.divisors) {
            let terms = &mut self.module.terms;
            let (part, divisor) = (terms.number(LEAST_DIVISOR), magnitude(terms, divisor));
            let least = terms.binary(Binary::Mul, part, size);
            let condition = terms.binary(Binary::Compare(Comparison::Greater), divisor, least);
            body.push(Statement::Require { condition, failure: "a divisor is lost in rounding".to_owned() });
        }
        body.push(Statement::Return(vec![self.term(list.map_or(Term::List(rows), Term::Read))]));
        let (name, results) =
            (self.function_name("laws"), vec![Variable { name: "rows".to_owned(), kind: Kind::List }]);
        let note = "By how much each equation is off, and the size of its terms.".to_owned();
        let elements = self.elements(&mut scope)?;
        let function = self.rolled(
            Function::new(Purpose::Steps, name.clone(), note, parameters, results, body, scope.names),
            elements,
        );
        self.module.functions.push(function);
        Ok((self.module.terms.read(&Variable { name, kind: Kind::Laws }), packed))
    }

    fn outputs_of_iterated(&self, scope: &Scope, axiom: AxiomId) -> Result<Vec<SlotId>> {
        let layout = &scope.layout;
        let own = layout.theory().axiom(axiom);
        if !own.weak.is_empty() {
            return Err(self.refuse("an iterated relation with weak parameters", layout.law(axiom).map(|law| law.span)));
        }
        let outputs: Vec<_> = own.outputs.iter().map(slot).filter(|slot| scope.slots.contains_key(slot)).collect();
        Ok(outputs)
    }

    /// Runs a procedure of a block, and pairs what it gives with what its outputs are taken to be.
    fn iterated(&mut self, scope: &mut Scope, axiom: AxiomId, body: &mut Vec<Statement>) -> Result<Vec<[TermId; 3]>> {
        let layout = scope.layout.clone();
        let outputs = self.outputs_of_iterated(scope, axiom)?;
        let (function, arguments) = self.call(scope, axiom, &[], &outputs)?;
        let results: Vec<_> = outputs.iter().map(|&output| scope.local(&layout.name(output), Kind::Number)).collect();
        let pair = |(result, &output)| {
            [self.module.terms.read(result), self.read_slot(scope, output), self.module.terms.number(0.0)]
        };
        let pairs = results.iter().zip(&outputs).map(pair).collect();
        body.extend([Statement::Comment(law(&layout, axiom)), Statement::Call { function, arguments, results }]);
        Ok(pairs)
    }

    /// Has NUT itself solve the laws of some steps, for those of their outputs that are `wanted`.
    pub(super) fn as_class(
        &mut self,
        scope: &mut Scope,
        body: &Subprogram,
        steps: &[&Instruction],
        wanted: &HashSet<SlotId>,
    ) -> Result<Statement> {
        let layout = scope.layout.clone();
        let outputs: Vec<_> = steps.iter().flat_map(|step| body.written(step)).collect();
        let guesses: Vec<_> = outputs.iter().map(|&output| self.guess(scope, output)).collect();
        let unknowns = outputs.iter().map(|&output| self.bind(scope, output)).collect::<Result<Vec<_>>>()?;
        let (mut relations, mut calls) = (Vec::new(), Vec::new());
        let mut stated = HashSet::new();
        for &axiom in steps.iter().flat_map(|step| &step.axioms).filter(|&axiom| stated.insert(axiom)) {
            let Some((equation, how, slots)) = parts(&layout, axiom) else {
                let outputs = self.outputs_of_iterated(scope, axiom)?;
                let (function, arguments) = self.call(scope, axiom, &[], &outputs)?;
                calls.push((
                    function,
                    arguments,
                    outputs.iter().map(|&output| self.read_slot(scope, output)).collect::<Vec<_>>(),
                ));
                continue;
            };
            let [left, right] = [equation.lhs(), equation.rhs()].map(|side| self.formula(scope, side, slots));
            relations.push(self.module.terms.binary(Binary::Compare(how), left, right));
        }
        let mut seen: HashSet<_> = unknowns.iter().map(|unknown| unknown.name.clone()).collect();
        let passed = calls.iter().flat_map(|(_, arguments, results)| arguments.iter().chain(results));
        let read = relations
            .iter()
            .chain(guesses.iter().flatten())
            .chain(passed)
            .flat_map(|&term| self.module.terms.variables(term).cloned());
        let givens: Vec<_> = read.filter(|variable| seen.insert(variable.name.clone())).collect();
        let is_whole = outputs.iter().map(|&output| *layout.model.slot_type(output) == Type::Integer);
        let variables =
            givens.iter().cloned().map(|given| (given, false)).chain(unknowns.iter().cloned().zip(is_whole)).collect();
        let guesses =
            unknowns.iter().zip(guesses).filter_map(|(unknown, guess)| Some((unknown.clone(), guess?))).collect();
        let name = self.function_name("laws");
        self.module.classes.push(Laws { name: name.clone(), variables, relations, calls, guesses });
        let is_wanted = |(_, output): &(Variable, &SlotId)| {
            wanted.contains(*output) || !outputs.iter().any(|output| wanted.contains(output))
        };
        Ok(Statement::Compute {
            class: name,
            givens,
            results: unknowns.into_iter().zip(&outputs).filter(is_wanted).map(|(unknown, _)| unknown).collect(),
        })
    }
}

/// Makes `list` of the numbers of `whole` after the first `skipped`.
fn rest_of(terms: &mut Terms, whole: &Variable, skipped: usize, list: Variable, at: Variable) -> [Statement; 2] {
    let (whole, shift, mut index) = (terms.read(whole), terms.add(Term::Index(skipped)), terms.read(&at));
    let mut over = terms.add(Term::Count(whole));
    if skipped > 0 {
        (index, over) = (terms.binary(Binary::Add, index, shift), terms.binary(Binary::Sub, over, shift));
    }
    let body = vec![Statement::Push { list: list.clone(), value: terms.add(Term::At(whole, index)) }];
    [
        Statement::Assign { target: list, value: terms.add(Term::List(Vec::new())) },
        Statement::Each { item: at, over, body },
    ]
}

fn magnitude(terms: &mut Terms, term: TermId) -> TermId {
    match terms.get(term) {
        Term::Number(number) => terms.number(number.abs()),
        Term::Unary(Unary::Neg, inner) => magnitude(terms, *inner),
        Term::Pi | Term::Unary(Unary::Abs | Unary::Sqrt | Unary::Exp, _) => term,
        Term::Binary(Binary::Pow, _, power) if matches!(terms.get(*power), Term::Number(2.0)) => term,
        _ => terms.add(Term::Unary(Unary::Abs, term)),
    }
}

/// The largest of two sides and a size.
fn largest(terms: &mut Terms, [left, right, size]: [TermId; 3]) -> TermId {
    let parts = [magnitude(terms, left), magnitude(terms, right), size];
    let parts: Vec<_> = parts.into_iter().filter(|&part| !matches!(terms.get(part), Term::Number(0.0))).collect();
    parts.into_iter().reduce(|a, b| terms.binary(Binary::Max, a, b)).unwrap_or(size)
}
