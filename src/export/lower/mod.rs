//! From a plan to a program: the query's own function, and what the lowering of every function shares.

mod calls;
mod candidates;
mod laws;
mod measure;
mod procedure;
mod steps;
mod values;

use super::Target;
use super::names::Names;
use super::program::{Function, Helper, Kind, Port, Program, Statement, Term, TermId, Terms, Variable};
use super::readable::slot;
use crate::printed::Printed;
use crate::{Model, Status, Value};
use classes::{Shape, SlotId, Span, Type, Unit};
use hashbrown::{HashMap, HashSet};
use runtime::{Fault, Layout, Machine, Planned, Prepared, Wanted};
use solver::Binary;
use std::sync::Arc;
use synth::BodyId;

type Result<T> = std::result::Result<T, Fault>;

struct Lowering<'p> {
    model: &'p Model,
    planned: Planned,
    target: Target,
    program: Program,
    /// The function of each subtask, and those that are still to be made.
    subtasks: HashMap<BodyId, String>,
    pending: Vec<BodyId>,
    /// The functions and classes that have been given names.
    serial: u32,
    /// The starting values of the query.
    guesses: &'p [(SlotId, f64)],
}

/// A function that is being made.
struct Scope {
    layout: Arc<Layout>,
    names: Names,
    slots: HashMap<SlotId, Variable>,
    locals: Vec<Variable>,
    read: HashSet<String>,
    /// The slots whose values are known to be finite.
    finite: HashSet<SlotId>,
    /// The divisors in its laws that are sums, each with the size of its terms.
    divisors: Vec<(TermId, TermId)>,
}

impl Scope {
    fn new(layout: &Arc<Layout>, target: Target) -> Self {
        Self {
            layout: layout.clone(),
            names: Names::new(target),
            slots: HashMap::new(),
            locals: Vec::new(),
            read: HashSet::new(),
            finite: HashSet::new(),
            divisors: Vec::new(),
        }
    }

    fn local(&mut self, wish: &str, kind: Kind) -> Variable {
        self.locals.push(Variable { name: self.names.fresh(wish), kind });
        self.locals[self.locals.len() - 1].clone()
    }

    fn read(&mut self, variable: &Variable) -> Term {
        self.read.get_or_insert_with(&variable.name, String::clone);
        Term::Read(variable.clone())
    }

    fn read_slot(&mut self, slot: SlotId) -> Term {
        self.slots.get(&slot).cloned().map_or(Term::Missing, |variable| self.read(&variable))
    }

    fn finish(
        mut self,
        name: String,
        note: String,
        parameters: Vec<Variable>,
        results: Vec<Variable>,
        body: Vec<Statement>,
    ) -> Function {
        let is_parameter: HashSet<_> = parameters.iter().map(|parameter| parameter.name.clone()).collect();
        self.locals.retain(|local| !is_parameter.contains(&local.name));
        Function { name, note, parameters, locals: self.locals, results, body, read: self.read, assigns_once: true }
    }
}

pub(super) fn program(model: &Model, prepared: &Prepared, target: Target) -> Result<Program> {
    let layout = prepared.layout();
    let port = |wanted: &Wanted| Port {
        name: wanted.name.clone(),
        unit: wanted.unit.as_ref().map(|unit| (unit.to_string(), Unit::coherent(unit.dimension()).to_string())),
    };
    let (id, name) = (layout.model.class(), layout.class().name.to_string());
    let is_plain = layout.catalog.find(model.scope, None, &name).is_ok_and(|found| found == id);
    let program = Program {
        class: (if is_plain { name.clone() } else { format!("{}.{name}", layout.catalog.package(id)) }, name),
        givens: prepared.givens().iter().map(port).collect(),
        goals: prepared.goals().iter().map(port).collect(),
        tolerance: model.engine.settings().tolerance,
        terms: Terms::default(),
        functions: Vec::new(),
        classes: Vec::new(),
        helpers: Default::default(),
    };
    let (planned, guesses) = (prepared.planned(), prepared.guesses());
    let mut lowering =
        Lowering { model, planned, target, program, subtasks: HashMap::new(), pending: Vec::new(), serial: 0, guesses };
    let query = lowering.query(prepared)?;
    while let Some(id) = lowering.pending.pop() {
        let function = lowering.subtask_function(id)?;
        lowering.program.functions.push(function);
    }
    lowering.program.functions.push(query);
    Ok(lowering.program)
}

impl Lowering<'_> {
    fn term(&mut self, term: Term) -> TermId {
        match &term {
            Term::Agree(..) => self.need(Helper::Agree),
            Term::Element(..) => self.need(Helper::Element),
            Term::List(_) | Term::Length(_) | Term::Read(Variable { kind: Kind::List, .. }) => self.need(Helper::List),
            _ => {}
        }
        self.program.terms.add(term)
    }

    fn need(&mut self, helper: Helper) {
        self.program.helpers.insert(helper);
        match helper {
            Helper::Agree | Helper::List => {}
            Helper::Element | Helper::Put | Helper::Push | Helper::Evaluate => self.need(Helper::List),
            Helper::KeepRoots | Helper::SolveSystem => self.need(Helper::Evaluate),
            Helper::ScanRoots => self.need(Helper::KeepRoots),
        }
    }

    fn refuse(&self, what: &str, span: Option<Span>) -> Fault {
        let message = format!("{what} cannot be exported to {:?}", self.target).replace("to Nut", "to NUT");
        let diagnostic = classes::Diagnostic::new(classes::Severity::Error, message, span);
        Fault::from(diagnostic.with_help("`nut compute`, `nut table` and the Rust API run every plan".to_owned()))
    }

    /// A name for a function, or in NUT for a class.
    fn function_name(&mut self, kind: &str) -> String {
        self.serial += 1;
        match self.target {
            Target::Nut => format!("{}Plan_{kind}_{}", self.program.class.1, self.serial),
            _ => format!("{kind}_{}", self.serial),
        }
    }

    fn kind_of(&self, layout: &Layout, slot: SlotId) -> Result<Kind> {
        match layout.model.slot_type(slot) {
            Type::Num | Type::Integer | Type::Any => Ok(Kind::Number),
            Type::Bool => Ok(Kind::Truth),
            Type::Array { element, .. } if matches!(**element, Type::Num | Type::Integer) => Ok(Kind::List),
            other => {
                Err(self
                    .refuse(&format!("`{}`, of class {},", layout.name(slot), layout.catalog.type_name(other)), None))
            }
        }
    }

    fn bind(&mut self, scope: &mut Scope, slot: SlotId) -> Result<Variable> {
        let variable = scope.local(&scope.layout.name(slot), self.kind_of(&scope.layout, slot)?);
        if variable.kind == Kind::List {
            self.need(Helper::List);
        }
        scope.slots.insert(slot, variable.clone());
        Ok(variable)
    }

    /// An initial value, whose numbers are in SI unless they are quantities.
    fn constant(&mut self, layout: &Layout, value: &Value) -> Result<TermId> {
        let term = match value {
            Value::Bool(truth) => Term::Truth(*truth),
            Value::Number(number) => Term::Number(*number),
            Value::Quantity(number, unit) => {
                Term::Number(layout.catalog.unit(layout.class().scope(), unit, None)?.to_si(*number))
            }
            Value::List(items) if items.iter().all(|item| matches!(item, Value::Number(_) | Value::Quantity(..))) => {
                Term::List(items.iter().map(|item| self.constant(layout, item)).collect::<Result<_>>()?)
            }
            _ => return Err(self.refuse(&format!("the initial value {value}"), None)),
        };
        Ok(self.term(term))
    }

    /// `value`, which is in `unit`, in SI; or the other way.
    fn convert(&mut self, mut value: TermId, unit: Option<&Arc<Unit>>, to_si: bool) -> TermId {
        let Some(unit) = unit else { return value };
        let terms = &mut self.program.terms;
        let inverse = 1.0 / unit.scale();
        // 1000 is a better factor than 0.001, and 3.6 than 0.2777777777777778.
        let divides = format!("{:?}", (inverse * 1e9).round() / 1e9).len() < format!("{:?}", unit.scale()).len()
            && inverse > 1.0
            && ((inverse * 1e9).round() / 1e9 * unit.scale() - 1.0).abs() < 1e-15;
        let factor = terms.number(if divides { (inverse * 1e9).round() / 1e9 } else { unit.scale() });
        let offset = terms.number(unit.to_si(0.0));
        let mut stages = [
            (unit.scale() != 1.0).then_some((if divides == to_si { Binary::Div } else { Binary::Mul }, factor)),
            (unit.offset() != 0.0).then_some((if to_si { Binary::Add } else { Binary::Sub }, offset)),
        ];
        if !to_si {
            stages.reverse();
        }
        for (op, operand) in stages.into_iter().flatten() {
            value = terms.binary(op, value, operand);
        }
        value
    }

    fn number_slot(&self, layout: &Layout, wanted: &Wanted) -> Result<SlotId> {
        match layout.model.shape(wanted.node) {
            Shape::Slot(slot) if self.kind_of(layout, slot)? != Kind::List => Ok(slot),
            _ => Err(self.refuse(&format!("`{}`, which is no single number,", wanted.name), None)),
        }
    }

    /// In NUT a given arrives as a quantity and a goal leaves as one, so only the other targets convert.
    fn query(&mut self, prepared: &Prepared) -> Result<Function> {
        let (layout, is_nut) = (prepared.layout(), self.target == Target::Nut);
        let mut scope = Scope::new(layout, self.target);
        let unit = |wanted: &Wanted| wanted.unit.clone().filter(|unit| !is_nut && unit.to_si(1.0) != 1.0);
        let is_own_name = |wanted: &Wanted| {
            !wanted.name.contains(['.', '#'])
                && wanted.unit.is_none()
                && wanted.name == layout.name(self.slot_of(layout, wanted))
        };
        for wanted in prepared.givens().iter().chain(prepared.goals()).filter(|wanted| is_nut && !is_own_name(wanted)) {
            scope.names.reserve(wanted.name.split('.').next().unwrap_or_default());
        }
        let (mut parameters, mut body) = (Vec::new(), Vec::new());
        for given in prepared.givens() {
            let slot = self.number_slot(layout, given)?;
            if scope.slots.contains_key(&slot) {
                return Err(Fault::new(
                    Status::Error,
                    format!("`{}` is given twice, by this name or an equivalent one", given.name),
                ));
            }
            let parameter = scope.local(&given.name, self.kind_of(layout, slot)?);
            let mut inner = parameter.clone();
            if let Some(unit) = unit(given) {
                inner = scope.local(&format!("{}_si", given.name), Kind::Number);
                let outer = self.term(scope.read(&parameter));
                body.push(Statement::Assign {
                    target: inner.clone(),
                    value: self.convert(outer, Some(&unit), true),
                    note: None,
                });
            }
            scope.slots.insert(slot, inner);
            body.extend(self.require_whole(&mut scope, slot).filter(|_| !is_nut));
            parameters.push(parameter);
        }
        let plan = self.planned.plan().clone();
        let goals = prepared.goals().iter().map(|goal| self.number_slot(layout, goal)).collect::<Result<Vec<_>>>()?;
        let used = steps::used_slots(&plan, plan.root(), layout);
        for (slot, value) in prepared.defaults()?.iter().filter(|(slot, _)| used.contains(slot) || goals.contains(slot))
        {
            body.push(Statement::Assign {
                value: self.constant(layout, value)?,
                target: self.bind(&mut scope, *slot)?,
                note: None,
            });
        }
        let outputs: Vec<_> = goals.iter().zip(prepared.goals()).map(|(slot, goal)| (*slot, unit(goal))).collect();
        self.steps(&mut scope, plan.root(), &outputs, &mut body)?;
        let mut names = Names::new(self.target);
        let result = |(slot, goal): (&SlotId, &Wanted)| {
            Ok(Variable { name: names.fresh(&goal.name), kind: self.kind_of(layout, *slot)? })
        };
        let results = goals.iter().zip(prepared.goals()).map(result).collect::<Result<_>>()?;
        Ok(scope.finish("compute".to_owned(), self.program.summary(), parameters, results, body))
    }

    fn slot_of(&self, layout: &Layout, wanted: &Wanted) -> SlotId {
        if let Shape::Slot(slot) = layout.model.shape(wanted.node) { slot } else { SlotId(0) }
    }

    /// The name of the function of a subtask, which takes its inputs and then, if it is dependent, its captures.
    fn subtask(&mut self, id: BodyId) -> String {
        if !self.subtasks.contains_key(&id) {
            let name = self.function_name("subtask");
            self.subtasks.insert(id, name);
            self.pending.push(id);
        }
        self.subtasks[&id].clone()
    }

    fn subtask_function(&mut self, id: BodyId) -> Result<Function> {
        let planned = self.planned.clone();
        let (own, layout) =
            (planned.plan().body(id), planned.layout(id).ok_or_else(|| self.refuse("this subtask", None))?);
        let mut scope = Scope::new(layout, self.target);
        let mut body = Vec::new();
        let captures: Vec<_> = own.captures.iter().map(slot).collect();
        let is_fresh = calls::is_independent(planned.plan(), id, |id| planned.layout(id).map(|layout| &**layout));
        let passed = own.inputs.iter().map(slot).chain(captures.iter().copied().filter(|_| !is_fresh));
        let parameters = passed.map(|slot| self.bind(&mut scope, slot)).collect::<Result<_>>()?;
        if is_fresh {
            let mut machine = Machine::new(self.model.engine.clone(), Box::new(Printed::default()));
            for (slot, value) in captures.iter().zip(machine.initial_values(layout.model.class(), &captures)?) {
                body.push(Statement::Assign {
                    value: self.constant(layout, &value)?,
                    target: self.bind(&mut scope, *slot)?,
                    note: None,
                });
            }
        }
        self.steps(
            &mut scope,
            own,
            &own.outputs.iter().map(|output| (slot(output), None)).collect::<Vec<_>>(),
            &mut body,
        )?;
        let results = own.outputs.iter().filter_map(|output| scope.slots.get(&slot(output)).cloned()).collect();
        let [inputs, outputs] = [&own.inputs, &own.outputs].map(|slots| super::readable::names(layout, slots));
        Ok(scope.finish(
            self.subtasks[&id].clone(),
            format!("The subtask {inputs} -> {outputs}."),
            parameters,
            results,
            body,
        ))
    }
}
