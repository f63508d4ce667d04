//! The statements of a programmed relation.

use super::measure::Measure;
use super::values::inner_slot;
use super::{Result, Scope, Translation};
use crate::syntax::{Kind, Statement, Term, TermId, Terms, Variable};
use classes::ast::{
    self, Alternative, Assignment, Expression, ExpressionKind, For, Name, Segment, StatementKind, Text,
};
use classes::{Law, NodeId, ScopeId, Shape, SlotId, Span};
use hashbrown::{HashMap, HashSet};
use plans::Layout;
use solver::Binary;
use std::sync::Arc;

/// How a procedure calls one of its subtasks.
#[derive(Clone)]
pub(super) struct Site {
    pub function: String,
    pub layout: Arc<Layout>,
    pub roles: Vec<(NodeId, bool, bool)>,
    pub inputs: Vec<SlotId>,
    pub outputs: Vec<SlotId>,
    pub captures: Vec<Variable>,
}

/// A loop that is open, with its label and the flags of the outer loops that it may be left for.
#[derive(Default)]
struct Loop {
    label: Option<Text>,
    flag: Option<Variable>,
    passes: Vec<Variable>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    Missing,
    Present,
    Truth(bool),
}

pub(super) struct Procedure {
    pub scope: Scope,
    pub home: ScopeId,
    pub parameters: Vec<(Vec<Segment>, NodeId)>,
    pub outputs: Vec<SlotId>,
    pub sites: Vec<Site>,
    pub variables: HashMap<String, Variable>,
    /// What each variable may hold. Quantities are kept in SI.
    units: HashMap<String, Measure>,
    loops: Vec<Loop>,
    /// How many of them have no counter.
    endless_loops: usize,
    /// What variables are known to hold at this point. So of a relation for several directions, one is left.
    pub known: HashMap<String, Known>,
    /// The variables that are assigned in a loop, of which nothing is known. Earlier passes have found them.
    varying: HashSet<String>,
    /// The arms of `if`s that are open.
    arms: usize,
    /// Whether this is the last pass over it, in which the units of all variables are known.
    pub is_measured: bool,
}

impl Procedure {
    pub fn new(scope: Scope, law: &Law, outputs: &[SlotId]) -> Self {
        let (parameters, sites, variables, units, loops) = Default::default();
        Self {
            scope,
            home: law.scope,
            parameters,
            outputs: outputs.to_vec(),
            sites,
            variables,
            units,
            loops,
            endless_loops: 0,
            known: HashMap::new(),
            varying: HashSet::new(),
            arms: 0,
            is_measured: false,
        }
    }

    pub fn note_unit(&mut self, variable: &Variable, unit: Measure) {
        self.units.insert(variable.name.clone(), unit.or(self.unit_of(variable)));
    }

    pub fn unit_of(&self, variable: &Variable) -> Measure {
        self.units.get(&variable.name).cloned().unwrap_or_default()
    }

    /// A variable of the program by its own name, or one that the translation needs at a place.
    pub fn variable(&mut self, key: &str, kind: Kind) -> Variable {
        self.variables
            .entry_ref(key)
            .or_insert_with(|| self.scope.local(key.split('@').next().unwrap_or(key), kind))
            .clone()
    }

    fn helper(&mut self, wish: &str, span: Span, kind: Kind) -> Variable {
        self.variable(&format!("{wish}@{}", span.start), kind)
    }
}

impl Translation<'_> {
    pub(super) fn procedure_body(
        &mut self,
        procedure: &mut Procedure,
        parameters: &[Variable],
        statements: &[ast::Statement],
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let numbers = procedure
            .scope
            .slots
            .values()
            .filter(|own| own.kind == Kind::Number && !procedure.varying.contains(&own.name));
        let at_start =
            |own: &Variable| (own.name.clone(), if parameters.contains(own) { Known::Present } else { Known::Missing });
        procedure.known = numbers.map(at_start).collect();
        self.block(procedure, statements, out).and_then(|()| self.leave(procedure, out))
    }

    fn block(
        &mut self,
        procedure: &mut Procedure,
        statements: &[ast::Statement],
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        for ast::Statement { kind, span } in statements {
            match kind {
                StatementKind::Assign { target, how, value } => {
                    let (term, unit) = self.value(procedure, value)?;
                    if *how == Assignment::Reference && self.module.terms.kind(term) == Kind::List {
                        return Err(self.refuse("a shared array", Some(*span)));
                    }
                    self.assign(procedure, target, (term, unit), out)?;
                }
                StatementKind::Expression(expr) => self.effect(procedure, expr, out)?,
                StatementKind::Subtask { number, arguments, is_trial: false } => {
                    self.subtask_call(procedure, *number, arguments, *span, out)?
                }
                StatementKind::If { label: None, alternatives } => {
                    let mut arms = self.arms(procedure, alternatives)?;
                    match &mut arms[..] {
                        [] => {}
                        [(guard, body)] if self.module.terms.is_true(*guard) => out.append(body),
                        _ => out.push(Statement::If { arms }),
                    }
                }
                StatementKind::If { label, alternatives } => {
                    self.looped(procedure, label, out, &mut |this, procedure| {
                        let arms = this.arms(procedure, alternatives)?;
                        let body = (!arms.is_empty())
                            .then_some(Statement::If { arms })
                            .into_iter()
                            .chain([Statement::Break])
                            .collect();
                        Ok(Statement::While { condition: this.term(Term::Truth(true)), body })
                    })?
                }
                StatementKind::Do { label, alternatives } => {
                    self.looped(procedure, label, out, &mut |this, procedure| {
                        procedure.endless_loops += 1;
                        let (mut arms, always) = (this.arms(procedure, alternatives)?, this.term(Term::Truth(true)));
                        procedure.endless_loops -= 1;
                        if let [(condition, body)] = &mut arms[..] {
                            return Ok(Statement::While { condition: *condition, body: std::mem::take(body) });
                        }
                        arms.push((always, vec![Statement::Break]));
                        Ok(Statement::While { condition: always, body: vec![Statement::If { arms }] })
                    })?
                }
                StatementKind::For(counted) => self.counted(procedure, counted, *span, out)?,
                StatementKind::Exit(None) => self.leave(procedure, out)?,
                StatementKind::Exit(Some(label)) => self.exit(procedure, label, out),
                StatementKind::ForEach { .. } => return Err(self.refuse("a loop over elements", Some(*span))),
                _ => return Err(self.refuse("a statement of actors", Some(*span))),
            }
        }
        Ok(())
    }

    fn arms(
        &mut self,
        procedure: &mut Procedure,
        alternatives: &[Alternative],
    ) -> Result<Vec<(TermId, Vec<Statement>)>> {
        let mut arms = Vec::new();
        for Alternative { guard, body } in alternatives {
            let (guard, mut statements) = (self.value(procedure, guard)?.0, Vec::new());
            if !matches!(self.module.terms.get(guard), Term::Truth(false)) {
                procedure.arms += 1;
                self.block(procedure, body, &mut statements)?;
                procedure.arms -= 1;
                arms.push((guard, statements));
            }
            if self.module.terms.is_true(guard) {
                break;
            }
        }
        Ok(arms)
    }

    /// No target can leave two loops at once in the same way, so an `exit` sets a flag that each passes on.
    fn looped(
        &mut self,
        procedure: &mut Procedure,
        label: &Option<Name>,
        out: &mut Vec<Statement>,
        make: &mut dyn FnMut(&mut Self, &mut Procedure) -> Result<Statement>,
    ) -> Result<()> {
        procedure.loops.push(Loop { label: label.as_ref().map(|label| label.text.clone()), ..Loop::default() });
        let statement = make(self, procedure)?;
        let Loop { flag, passes, .. } = procedure.loops.pop().unwrap_or_default();
        out.extend(flag.map(|target| Statement::Assign { target, value: self.term(Term::Truth(false)) }));
        out.push(statement);
        for flag in passes {
            out.push(Statement::If { arms: vec![(self.module.terms.read(&flag), vec![Statement::Break])] });
        }
        Ok(())
    }

    fn exit(&mut self, procedure: &mut Procedure, label: &Name, out: &mut Vec<Statement>) {
        let position = procedure.loops.iter().rposition(|open| open.label.as_ref() == Some(&label.text)).unwrap_or(0);
        if position + 1 < procedure.loops.len() {
            let flag = procedure.variable(&format!("{}_done@{position}", label.text), Kind::Truth);
            procedure.loops[position].flag = Some(flag.clone());
            procedure.loops[position + 1..]
                .iter_mut()
                .filter(|inner| !inner.passes.contains(&flag))
                .for_each(|inner| inner.passes.push(flag.clone()));
            out.push(Statement::Assign { target: flag, value: self.term(Term::Truth(true)) });
        }
        out.push(Statement::Break);
    }

    fn counted(
        &mut self,
        procedure: &mut Procedure,
        counted: &For,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let variable = Expression {
            kind: ExpressionKind::Name(Segment::Name(counted.variable.text.clone())),
            span: counted.variable.span,
        };
        let (bound, unit) = self.value(procedure, &counted.to)?;
        let counter = procedure.helper(&format!("{}_round", counted.variable.text), span, Kind::Number);
        let mut value = self.module.terms.read(&counter);
        let (from, to) = match (counted.from.as_ref().map(|from| &from.kind), &counted.step) {
            (None, None) => (1, bound),
            (Some(ExpressionKind::Number(first, _)), None) if first.fract() == 0.0 && *first < 1e9 => {
                (*first as i32, bound)
            }
            _ => {
                let mut kept = |wish, expr: &Option<Expression>| {
                    let value = expr
                        .as_ref()
                        .map(|expr| self.value(procedure, expr))
                        .transpose()?
                        .map_or_else(|| self.module.terms.number(1.0), |(term, _)| term);
                    if numeral(&self.module.terms, value).is_some() {
                        return Ok(value);
                    }
                    let target = procedure.helper(wish, span, Kind::Number);
                    out.push(Statement::Assign { target: target.clone(), value });
                    Ok::<_, plans::Fault>(self.module.terms.read(&target))
                };
                let (first, step) = (kept("first", &counted.from)?, kept("stride", &counted.step)?);
                let terms = &mut self.module.terms;
                let (stride, mut rounds) = (numeral(terms, step), terms.binary(Binary::Sub, bound, first));
                match stride {
                    Some(1.0) => value = terms.binary(Binary::Add, first, value),
                    Some(-1.0) => {
                        (value, rounds) =
                            (terms.binary(Binary::Sub, first, value), terms.binary(Binary::Sub, first, bound));
                    }
                    _ => {
                        let covered = terms.binary(Binary::Mul, value, step);
                        (value, rounds) =
                            (terms.binary(Binary::Add, first, covered), terms.binary(Binary::Div, rounds, step));
                    }
                }
                let slack = terms.number(1e-9);
                rounds = terms.binary(Binary::Add, rounds, slack);
                let may_be_zero = stride.is_none_or(|stride| stride == 0.0);
                let failure = if may_be_zero { "the step of a loop is 0" } else { "an end of a loop has no value" };
                out.push(self.require_finite(rounds, failure.to_owned()));
                (0, rounds)
            }
        };
        self.looped(procedure, &counted.label, out, &mut |this, procedure| {
            let mut body = Vec::new();
            this.assign(procedure, &variable, (value, unit.clone()), &mut body)?;
            this.block(procedure, &counted.body, &mut body)?;
            Ok(Statement::Count { counter: counter.clone(), from, to, body })
        })
    }

    fn assign(
        &mut self,
        procedure: &mut Procedure,
        target: &Expression,
        (mut value, mut unit): (TermId, Measure),
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        if let Some(slot) = inner_slot(procedure, target) {
            let layout = procedure.scope.layout.clone();
            let declared = layout.model.slot_unit(slot);
            value = self.measured(procedure, (value, &unit), &layout, slot, declared)?;
            unit = declared.map_or(unit, |declared| Measure::of(Some(declared)));
        }
        let kind = self.module.terms.kind(value);
        let (place, index) = match &target.kind {
            ExpressionKind::Index(list, index) if !self.is_compound(procedure, list) => {
                (&**list, Some(self.value(procedure, index)?.0))
            }
            _ => (target, None),
        };
        let variable = self.place(procedure, place, if index.is_some() { Kind::List } else { kind })?;
        if kind != if index.is_some() { Kind::Number } else { variable.kind }
            || index.is_some() && variable.kind != Kind::List
        {
            return Err(self.refuse("a variable or an element that takes values of several classes", Some(target.span)));
        }
        procedure.note_unit(&variable, unit);
        procedure.known.remove(&variable.name);
        match *self.module.terms.get(value) {
            _ if !procedure.loops.is_empty() => drop(procedure.varying.insert(variable.name.clone())),
            Term::Truth(truth) if procedure.arms == 0 && !procedure.varying.contains(&variable.name) => {
                procedure.known.insert(variable.name.clone(), Known::Truth(truth));
            }
            _ => {}
        }
        // Python raises by itself. A value that feeds on itself may overflow, and then keep a loop from ending.
        let terms = &self.module.terms;
        let may_be_nan = self.target != crate::Target::Python && terms.is_partial(value);
        let may_grow = procedure.endless_loops > 0 && terms.variables(value).any(|own| *own == variable);
        let is_computed = matches!(terms.get(value), Term::Unary(..) | Term::Binary(..) | Term::If(..));
        let may_fail = kind == Kind::Number && is_computed && (may_be_nan || may_grow);
        match index {
            Some(index) => {
                out.push(Statement::Put { list: variable, index, value });
            }
            None => {
                out.push(Statement::Assign { target: variable.clone(), value });
                if may_fail && self.target != crate::Target::Nut {
                    let value = self.module.terms.read(&variable);
                    out.push(self.require_finite(value, format!("{} is undefined", variable.name)));
                }
            }
        }
        Ok(())
    }

    fn effect(&mut self, procedure: &mut Procedure, expr: &Expression, out: &mut Vec<Statement>) -> Result<()> {
        let ExpressionKind::Call(call) = &expr.kind else { return Ok(()) };
        match (&*call.name.text, &call.arguments[..]) {
            ("assert", [Some(condition), reason @ ..]) if call.receiver.is_none() => {
                let said = reason.iter().flatten().find_map(|reason| {
                    if let ExpressionKind::Text(text) = &reason.kind { Some(text.to_string()) } else { None }
                });
                let condition = self.value(procedure, condition)?.0;
                let failure = said.unwrap_or_else(|| "an assertion does not hold".to_owned());
                out.extend(
                    (!self.module.terms.is_true(condition)).then_some(Statement::Require { condition, failure }),
                );
            }
            ("push", [Some(list), Some(value)]) if call.receiver.is_none() => {
                let (list, (value, unit)) = (self.place(procedure, list, Kind::List)?, self.value(procedure, value)?);
                if list.kind != Kind::List || self.module.terms.kind(value) != Kind::Number {
                    return Err(self.refuse("an array of anything but numbers", Some(expr.span)));
                }
                procedure.note_unit(&list, unit);
                out.push(Statement::Push { list, value });
            }
            _ => drop(self.value(procedure, expr)?),
        }
        Ok(())
    }

    /// A group of numbers goes in and comes out as a list.
    fn subtask_call(
        &mut self,
        procedure: &mut Procedure,
        number: u32,
        arguments: &[ast::Argument],
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let site =
            procedure.sites.get(number as usize - 1).cloned().ok_or_else(|| self.refuse("this subtask", Some(span)))?;
        let model = &site.layout.model;
        let slots = |this: &Self, node| {
            let nodes = if let Shape::Group(parts) = model.shape(node) { parts.to_vec() } else { vec![node] };
            let slot = |node| {
                if let Shape::Slot(slot) = model.shape(node) {
                    Ok((slot, node))
                } else {
                    Err(this.refuse("an object as an argument of a subtask", Some(span)))
                }
            };
            nodes.into_iter().map(slot).collect::<Result<Vec<_>>>()
        };
        let given = || site.roles.iter().zip(arguments).filter_map(|(role, argument)| Some((role, argument.as_ref()?)));
        let mut inputs = HashMap::new();
        for (&(node, ..), argument) in given().filter(|((_, is_input, _), _)| *is_input) {
            let ((value, unit), is_group) =
                (self.value(procedure, argument)?, matches!(model.shape(node), Shape::Group(_)));
            let whole = is_group.then(|| procedure.helper("group", argument.span, Kind::List));
            out.extend(whole.clone().map(|target| Statement::Assign { target, value }));
            for (position, (slot, node)) in (1..).zip(slots(self, node)?) {
                let index = self.module.terms.number(f64::from(position));
                let value = whole.clone().map_or(value, |whole| self.element(&whole, index));
                inputs
                    .insert(slot, self.measured(procedure, (value, &unit), &site.layout, slot, model.node_unit(node))?);
            }
        }
        let passed = site.inputs.iter().map(|slot| {
            inputs
                .get(slot)
                .copied()
                .ok_or_else(|| self.refuse("a call of a subtask without all its inputs", Some(span)))
        });
        let mut passed = passed.collect::<Result<Vec<_>>>()?;
        passed.extend(site.captures.iter().map(|capture| self.module.terms.read(capture)));
        let result = |&slot: &SlotId| {
            Ok(procedure
                .variable(&format!("{}@result{number}", site.layout.name(slot)), self.kind_of(&site.layout, slot)?))
        };
        let results = site.outputs.iter().map(result).collect::<Result<Vec<_>>>()?;
        out.push(Statement::Call { function: site.function.clone(), arguments: passed, results: results.clone() });
        for (&(node, ..), argument) in given().filter(|((.., is_output), argument)| {
            *is_output
                && matches!(
                    argument.kind,
                    ExpressionKind::Name(_) | ExpressionKind::Field(..) | ExpressionKind::Index(..)
                )
        }) {
            let parts = slots(self, node)?;
            let read = |(slot, _): &(SlotId, NodeId)| {
                self.term(
                    site.outputs
                        .iter()
                        .position(|own| own == slot)
                        .map_or(Term::Missing, |at| Term::Read(results[at].clone())),
                )
            };
            let values: Vec<_> = parts.iter().map(read).collect();
            let value =
                if matches!(model.shape(node), Shape::Group(_)) { self.term(Term::List(values)) } else { values[0] };
            self.assign(
                procedure,
                argument,
                (value, Measure::of_group(model, parts.iter().map(|(_, node)| *node))),
                out,
            )?;
        }
        Ok(())
    }
}

/// The value of a numeral, with any sign.
fn numeral(terms: &Terms, term: TermId) -> Option<f64> {
    match *terms.get(term) {
        Term::Number(number) => Some(number),
        Term::Unary(expr::Unary::Neg, inner) if let Term::Number(number) = terms.get(inner) => Some(-number),
        _ => None,
    }
}
