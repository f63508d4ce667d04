//! From a program to statements: the query's own function, and what the translation of every function shares.

mod arrays;
mod calls;
mod candidates;
mod laws;
mod measure;
mod procedure;
mod steps;
mod values;

use self::arrays::{LONGEST_IN_C, Output};
use crate::Target;
use crate::names::Names;
use crate::outline::Substitutes;
use crate::readable::names;
use crate::syntax::{Function, Kind, Module, Port, Purpose, Statement, Term, TermId, Terms, Variable};
use crate::{Initial, Subject, routines};
use classes::{SlotId, Span, Type, Unit};
use expr::{Binary, VarId};
use hashbrown::{HashMap, HashSet};
use plans::program::{Register, Subprogram, SubtaskSite};
use plans::{Fault, Layout, Result, Status, Wanted};
use std::sync::Arc;
use synth::BodyId;

struct Translation<'p> {
    subject: &'p Subject<'p>,
    target: Target,
    module: Module,
    /// The names that no function may use.
    names: Names,
    /// The function of each subtask, and those that are still to be made.
    subtasks: HashMap<BodyId, String>,
    pending: Vec<Arc<SubtaskSite>>,
    /// The functions and classes that have been given names.
    serial: u32,
    /// The arrays whose initial values are quantities, by the serial number of their layout.
    measured_arrays: HashSet<(u64, SlotId)>,
}

/// A function that is being made.
struct Scope {
    layout: Arc<Layout>,
    names: Names,
    slots: HashMap<SlotId, Variable>,
    /// The variables of an outline that are no registers.
    terms: HashMap<VarId, Variable>,
    /// The variables that stand for the items of a given list.
    items: HashMap<String, (Variable, usize)>,
    /// The slots whose values are known to be finite.
    finite: HashSet<SlotId>,
    /// Those that it returns.
    outputs: HashSet<SlotId>,
    /// The divisors in its laws that are sums, each with the size of its terms.
    divisors: Vec<(TermId, TermId)>,
}

impl Scope {
    fn new(layout: &Arc<Layout>, names: &Names) -> Self {
        Self {
            layout: layout.clone(),
            names: names.clone(),
            slots: HashMap::new(),
            terms: HashMap::new(),
            items: HashMap::new(),
            finite: HashSet::new(),
            outputs: HashSet::new(),
            divisors: Vec::new(),
        }
    }

    fn local(&mut self, wish: &str, kind: Kind) -> Variable {
        Variable { name: self.names.fresh(wish), kind }
    }

    /// Whether a slot that a body starts with gets its value from a new object.
    fn is_initial(&self, slot: SlotId) -> bool {
        !self.slots.contains_key(&slot) && self.layout.model.counter(slot).is_none()
    }

    fn read(&self, terms: &mut Terms, slot: SlotId) -> TermId {
        let variable = || self.slots.get(&slot).cloned().map_or(Term::Missing, Term::Read);
        terms.add(self.layout.model.counter(slot).map_or_else(variable, Term::Number))
    }
}

pub(crate) fn module(subject: &Subject, target: Target) -> Result<Module> {
    let layout = &subject.program.root().layout;
    let port = |wanted: &Wanted| Port {
        name: wanted.name.clone(),
        unit: wanted.unit.as_ref().map(|unit| (unit.to_string(), Unit::coherent(unit.dimension()).to_string())),
    };
    let (id, name) = (layout.model.class(), layout.class().name.to_string());
    let is_plain = layout.catalog.find(subject.scope, None, &name).is_ok_and(|found| found == id);
    let module = Module {
        package: subject.library.map(|library| {
            if is_plain && layout.class().scope() == subject.scope { library } else { layout.catalog.package(id) }
                .to_owned()
        }),
        class: (if is_plain { name.clone() } else { format!("{}.{name}", layout.catalog.package(id)) }, name),
        givens: subject.givens.iter().map(port).collect(),
        goals: subject.goals.iter().map(port).collect(),
        terms: Terms::default(),
        functions: Vec::new(),
        classes: Vec::new(),
        routines: Vec::new(),
    };
    let names = Names::new(target, subject.functions);
    let mut translation = Translation {
        subject,
        target,
        module,
        names,
        subtasks: HashMap::new(),
        pending: Vec::new(),
        serial: 0,
        measured_arrays: HashSet::new(),
    };
    let has_states = |body: &Subprogram| {
        body.steps.iter().flat_map(|step| &step.axioms).any(|&axiom| body.layout.logic().states.has_law(axiom))
    };
    if subject.program.bodies.iter().any(has_states) {
        return Err(translation.refuse("the state of a real fluid", None));
    }
    let query = translation.query()?;
    while let Some(site) = translation.pending.pop() {
        let function = translation.subtask_function(&site)?;
        translation.module.functions.push(function);
    }
    translation.module.functions.push(query);
    translation.finish()
}

impl Translation<'_> {
    fn term(&mut self, term: Term) -> TermId {
        self.module.terms.add(term)
    }

    fn read_slot(&mut self, scope: &Scope, slot: SlotId) -> TermId {
        scope.read(&mut self.module.terms, slot)
    }

    /// Adds the routines that the functions call, and makes all ready to be printed.
    fn finish(mut self) -> Result<Module> {
        let (mut wanted, terms) = (Vec::new(), &self.module.terms);
        self.module
            .functions
            .iter_mut()
            .filter(|_| self.target != Target::Nut)
            .for_each(|function| function.prune(terms));
        for term in self.module.functions.iter().flat_map(|function| function.all_terms(terms)) {
            match (term, routines::needed_by(term, self.target)) {
                (Term::List(items), _) if self.target == Target::C && items.len() > LONGEST_IN_C => {
                    return Err(self.refuse(&format!("a list of more than {LONGEST_IN_C} numbers"), None));
                }
                (_, Some(name)) if routines::lacks(term, self.target) => {
                    return Err(self.refuse(&format!("the function `{name}`"), None));
                }
                (_, name) => wanted.extend(name),
            }
        }
        let Module { terms, functions, .. } = &mut self.module;
        if self.target != Target::Nut {
            functions.splice(..0, routines::load(&mut wanted, terms, &self.names, self.target, self.subject.tolerance));
        }
        for function in functions.iter_mut().filter(|_| self.target != Target::Nut) {
            function.fit(terms, self.target);
            function.declare_variables(terms);
        }
        Ok(Module { routines: wanted, ..self.module })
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
            Target::Nut => format!("{}Plan_{kind}_{}", self.module.class.1, self.serial),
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

    fn bind(&self, scope: &mut Scope, slot: SlotId) -> Result<Variable> {
        let variable = scope.local(&scope.layout.name(slot), self.kind_of(&scope.layout, slot)?);
        scope.slots.insert(slot, variable.clone());
        Ok(variable)
    }

    /// Assigns what some slots hold in a new object.
    fn initialize(&mut self, scope: &mut Scope, slots: &[SlotId], out: &mut Vec<Statement>) -> Result<()> {
        for (&slot, initial) in slots.iter().zip((self.subject.initial_values)(scope.layout.model.class(), slots)?) {
            let term = match initial {
                Initial::Truth(truth) => Term::Truth(truth),
                Initial::Number(number) => Term::Number(number),
                Initial::Numbers(all, have_units) => {
                    self.measured_arrays.extend(have_units.then_some((scope.layout.serial, slot)));
                    Term::List(all.into_iter().map(|one| self.module.terms.number(one)).collect())
                }
                Initial::Other(text) => return Err(self.refuse(&format!("the initial value {text}"), None)),
            };
            out.push(Statement::Assign { value: self.term(term), target: self.bind(scope, slot)? });
        }
        Ok(())
    }

    /// `value`, which is in `unit`, in SI; or the other way.
    fn convert(&mut self, mut value: TermId, unit: Option<&Arc<Unit>>, to_si: bool) -> TermId {
        let Some(unit) = unit else { return value };
        let terms = &mut self.module.terms;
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

    /// The same for a number or a list.
    fn convert_any(
        &mut self,
        scope: &mut Scope,
        value: TermId,
        unit: Option<&Arc<Unit>>,
        to_si: bool,
        out: &mut Vec<Statement>,
    ) -> TermId {
        if unit.is_none() || self.module.terms.kind(value) != Kind::List {
            return self.convert(value, unit, to_si);
        }
        let (list, item) = (scope.local("converted", Kind::List), scope.local("item", Kind::Number));
        let (empty, own) = (self.term(Term::List(Vec::new())), self.module.terms.read(&item));
        let body = vec![Statement::Push { list: list.clone(), value: self.convert(own, unit, to_si) }];
        out.extend([
            Statement::Assign { target: list.clone(), value: empty },
            Statement::Each { item, over: value, body },
        ]);
        self.module.terms.read(&list)
    }

    /// In NUT a given arrives as a quantity and a goal leaves as one, so only the other targets convert.
    fn query(&mut self) -> Result<Function> {
        let (subject, root) = (self.subject, self.subject.program.root());
        let (layout, is_nut) = (&root.layout, self.target == Target::Nut);
        let mut scope = Scope::new(layout, &self.names);
        let unit = |wanted: &Wanted| wanted.unit.clone().filter(|unit| !is_nut && unit.to_si(1.0) != 1.0);
        let is_own_name = |wanted: &Wanted| {
            !wanted.name.contains(['.', '#'])
                && wanted.unit.is_none()
                && layout.slot_of(wanted.node).is_some_and(|slot| wanted.name == layout.name(slot))
        };
        for wanted in subject.givens.iter().chain(subject.goals).filter(|wanted| is_nut && !is_own_name(wanted)) {
            scope.names.reserve(wanted.name.split(['.', '[']).next().unwrap_or_default());
        }
        let (mut parameters, mut body) = (Vec::new(), Vec::new());
        for given in subject.givens {
            let port = self.port(layout, given, unit(given))?;
            if port.slots.iter().any(|slot| scope.slots.contains_key(slot)) {
                return Err(Fault::new(
                    Status::Error,
                    format!("`{}` is given twice, by this name or an equivalent one", given.name),
                ));
            }
            let parameter = scope.local(&given.name, self.kind_of_port(layout, &port)?);
            let mut inner = parameter.clone();
            if let Some(unit) = unit(given) {
                inner = scope.local(&format!("{}_si", given.name), parameter.kind);
                let outer = self.module.terms.read(&parameter);
                let value = self.convert_any(&mut scope, outer, Some(&unit), true, &mut body);
                body.push(Statement::Assign { target: inner.clone(), value });
            }
            match port.slots[..] {
                [slot] if !port.is_array => drop(scope.slots.insert(slot, inner)),
                _ => self.bind_items(&mut scope, (&given.name, &inner), &port.slots, &mut body)?,
            }
            for &slot in port.slots.iter().filter(|_| !is_nut) {
                body.extend(self.require_whole(&scope, slot));
            }
            parameters.push(parameter);
        }
        let outputs =
            subject.goals.iter().map(|goal| self.port(layout, goal, unit(goal))).collect::<Result<Vec<_>>>()?;
        let substitutes = Substitutes::new(root);
        let outline = self.outline(root, &substitutes, &self.constants(root, &scope)?);
        let read = outline.entries.iter().flat_map(|entry| slots(root, &entry.step.reads));
        let used: HashSet<_> = read.chain(outputs.iter().flat_map(|output| output.slots.iter().copied())).collect();
        let is_initial = |slot: &SlotId| scope.is_initial(*slot) && used.contains(slot);
        let initial: Vec<_> = root.given().iter().copied().filter(is_initial).collect();
        self.initialize(&mut scope, &initial, &mut body)?;
        self.steps(&mut scope, &outline, &outputs, &mut body)?;
        let mut names = self.names.clone();
        let result = |(port, goal): (&Output, &Wanted)| {
            Ok(Variable { name: names.fresh(&goal.name), kind: self.kind_of_port(layout, port)? })
        };
        let results = outputs.iter().zip(subject.goals).map(result).collect::<Result<_>>()?;
        let elements = self.elements(&mut scope)?;
        Ok(self.rolled(
            Function::new(
                Purpose::Query,
                "compute".to_owned(),
                self.module.summary(),
                parameters,
                results,
                body,
                scope.names,
            ),
            elements,
        ))
    }

    /// The numbers that a new object starts with, unless they are given.
    fn constants(&self, root: &Subprogram, scope: &Scope) -> Result<Vec<(Register, f64)>> {
        let initial: Vec<_> = root.given().iter().copied().filter(|&slot| scope.is_initial(slot)).collect();
        let values = (self.subject.initial_values)(root.layout.model.class(), &initial)?;
        let constant = |(slot, value)| {
            if let Initial::Number(number) = value { Some((root.register(slot)?, number)) } else { None }
        };
        Ok(initial.into_iter().zip(values).filter_map(constant).collect())
    }

    /// The name of the function of a subtask, which takes its inputs and then, if it is dependent, its captures.
    fn subtask(&mut self, site: &Arc<SubtaskSite>) -> String {
        if !self.subtasks.contains_key(&site.body) {
            let name = self.function_name("subtask");
            self.subtasks.insert(site.body, name);
            self.pending.push(site.clone());
        }
        self.subtasks[&site.body].clone()
    }

    fn subtask_function(&mut self, site: &SubtaskSite) -> Result<Function> {
        let own = self.subject.program.body(site.body);
        let (mut scope, mut body) = (Scope::new(&own.layout, &self.names), Vec::new());
        let (passed, initial) =
            own.given().split_at(if site.fresh.is_some() { own.inputs.count() } else { own.given().len() });
        let parameters = passed.iter().map(|&slot| self.bind(&mut scope, slot)).collect::<Result<_>>()?;
        if !initial.is_empty() {
            self.initialize(&mut scope, initial, &mut body)?;
        }
        let outputs: Vec<_> =
            slots(own, &own.outputs).map(|slot| Output { slots: vec![slot], is_array: false, unit: None }).collect();
        self.steps(&mut scope, &self.outline(own, &Substitutes::new(own), &[]), &outputs, &mut body)?;
        let results = slots(own, &own.outputs).filter_map(|slot| scope.slots.get(&slot).cloned()).collect();
        let note =
            format!("The subtask {} -> {}.", names(own, own.inputs.iter()), names(own, own.outputs.iter().copied()));
        Ok(Function::new(
            Purpose::Steps,
            self.subtasks[&site.body].clone(),
            note,
            parameters,
            results,
            body,
            scope.names,
        ))
    }
}

fn slots<'b>(body: &'b Subprogram, registers: &'b [Register]) -> impl Iterator<Item = SlotId> + 'b {
    registers.iter().map(|&register| body.slot(register))
}
