//! What the programs of a step may have read outside their object: the clock, and variables of the main program.
//!
//! It is found in their code, and in that of all that they may call, so that running them costs nothing more.

use super::Machine;
use crate::builtins::{Builtin, Environment};
use crate::code::{CallSite, Code, Op};
use crate::compile::Passing;
use crate::fault::Result;
use crate::layout::Layout;
use crate::provenance::{self, Ambience, Observation};
use crate::value::{Object, Value};
use classes::ast::Body;
use classes::{Catalog, ClassId, Law, LawKind, Shape};
use hashbrown::HashSet;
use std::rc::Rc;
use std::sync::Arc;

/// A search of the call graph.
pub(super) struct AmbienceFinder<'m> {
    machine: &'m Machine,
    catalog: Arc<Catalog>,
    found: Vec<Ambience>,
    /// Code that is still to be read, with the class of its `self`.
    rest: Vec<(Arc<Code>, Option<ClassId>)>,
    met: HashSet<*const Code>,
    /// Values in functions that are still to be looked through.
    captured: Vec<Value>,
    /// The layouts of the objects within reach, whose programs count if any code plans.
    layouts: Vec<Arc<Layout>>,
    plans: bool,
}

impl<'m> AmbienceFinder<'m> {
    pub fn new(machine: &'m Machine, layout: &Arc<Layout>) -> Self {
        let (found, rest, met, captured, plans) = Default::default();
        Self {
            machine,
            catalog: machine.engine.catalog(),
            found,
            rest,
            met,
            captured,
            layouts: vec![layout.clone()],
            plans,
        }
    }

    fn code(&mut self, code: Arc<Code>, class: Option<ClassId>) {
        if self.met.insert(Arc::as_ptr(&code)) {
            self.rest.push((code, class));
        }
    }

    pub fn relation(&mut self, law: &Arc<Law>, class: ClassId) {
        if let LawKind::Procedure(..) = law.kind
            && let Ok(code) = self.machine.engine.relation(law, class, Passing::Step)
        {
            self.code(code, Some(class));
        }
    }

    /// A relation that is called by name, and so plans its own subtasks.
    pub fn called(&mut self, law: &Arc<Law>, class: ClassId) {
        self.relation(law, class);
        if let LawKind::Procedure(own, _) = &law.kind {
            self.plans |= !own.subtasks.is_empty() || matches!(own.body, Body::Synthesized);
        }
    }

    /// A value that the code is given.
    pub fn value(&mut self, value: &Value) {
        value.each_within(|part| match part {
            Value::Prog(routine) => {
                self.code(routine.code.clone(), None);
                self.captured.extend(routine.captures().map(|(_, value)| value));
            }
            Value::Object(object, _) => self.layout(&object.layout),
            _ => {}
        });
    }

    fn layout(&mut self, layout: &Arc<Layout>) {
        if !self.layouts.iter().any(|own| Arc::ptr_eq(own, layout)) {
            self.layouts.push(layout.clone());
        }
    }

    fn note(&mut self, subject: Ambience) {
        if !self.found.contains(&subject) {
            self.found.push(subject);
            self.value(&self.machine.look_at(subject));
        }
    }

    /// The receiver is not known, so any relation of that name may be meant.
    fn call(&mut self, site: &CallSite, class: Option<ClassId>) {
        let catalog = self.catalog.clone();
        let classes = if site.has_receiver { 0..catalog.class_count() as u32 } else { 0..0 };
        for id in classes.map(ClassId).chain(class) {
            catalog.class(id).law(&site.name).into_iter().for_each(|law| self.called(law, id));
        }
        let own = class.map(|id| catalog.class(id));
        if !own.is_some_and(|own| own.law(&site.name).is_some() || own.member(&site.name).is_some()) {
            site.global.filter(|_| !site.is_addressee).into_iter().for_each(|it| self.note(Ambience::Variable(it)));
        }
        self.function(site.builtin);
    }

    fn function(&mut self, function: Option<Builtin>) {
        if function.is_some_and(Builtin::reads_the_clock) {
            self.note(Ambience::Clock);
        }
    }

    fn read(&mut self, code: &Code, class: Option<ClassId>) {
        code.calls.iter().for_each(|site| self.call(site, class));
        code.codes.iter().for_each(|inner| self.code(inner.clone(), None));
        for op in &code.ops {
            match *op {
                Op::Builtin { function, .. } => self.function(Some(function)),
                Op::Global { global, .. } => self.note(Ambience::Variable(global)),
                Op::Compute { .. } => self.plans = true,
                Op::Independent { subtask, .. }
                    if let Ok(layout) = self.machine.engine.layout(code.independents[subtask as usize].0) =>
                {
                    self.plans = true;
                    self.layout(&layout);
                }
                Op::NewObject { class, .. } if let Ok(layout) = self.machine.engine.layout(class) => {
                    let inits = self.machine.engine.init_codes(&layout).unwrap_or_default();
                    inits.iter().for_each(|init| self.code(init.code.clone(), Some(class)));
                    self.layout(&layout);
                }
                _ => {}
            }
        }
    }

    pub fn finish(mut self) -> Vec<Ambience> {
        let mut planned = 0;
        loop {
            if let Some((code, class)) = self.rest.pop() {
                self.read(&code, class);
            } else if let Some(value) = self.captured.pop() {
                self.value(&value);
            } else if let Some(layout) = self.layouts.get(planned).filter(|_| self.plans).cloned() {
                planned += 1;
                for relation in (0..layout.model.relation_count()).map(|at| layout.model.relation(at)) {
                    if let Shape::Object(class, _) = layout.model.shape(relation.owner) {
                        self.relation(relation.law, class);
                    }
                }
            } else {
                return self.found;
            }
        }
    }
}

impl Machine {
    /// An actor is seen as its state.
    fn look_at(&self, subject: Ambience) -> Value {
        match subject {
            Ambience::Clock => self.scheduler.clock().time(),
            Ambience::Variable(global) => {
                match self.stack.get(global as usize).filter(|_| (global as usize) < self.global_count) {
                    Some(Value::Actor(actor)) => actor.view().into_value(),
                    value => value.cloned().unwrap_or_default(),
                }
            }
        }
    }

    /// Notes what is to be seen now. For a plan that has waited since the time `started`, that is over already.
    pub(super) fn observe(&mut self, mut subjects: Vec<Ambience>, started: &Value) -> Result<Vec<Rc<Observation>>> {
        let is_variable = |&subject: &Ambience| !matches!(self.look_at(subject), Value::Nil | Value::Prog(_));
        if !started.equals(&self.look_at(Ambience::Clock)) && subjects.iter().any(is_variable) {
            subjects.push(Ambience::Clock);
        }
        let observe = |subject| {
            let value = if subject == Ambience::Clock { started.clone() } else { self.look_at(subject) };
            self.provenance.observations.observe(subject, &value, |value| self.heap.copy(value))
        };
        subjects.into_iter().map(observe).collect()
    }

    /// Outdates what rests on a time or a variable that has changed. A step that calls an object changes it too, so
    /// single steps would never come to an end unless they overlooked objects.
    pub(crate) fn review_ambience(&self, overlooks_objects: bool) {
        let look = |subject| Some(self.look_at(subject)).filter(|value| !(overlooks_objects && value.is_compound()));
        self.provenance.observations.review(look);
    }

    /// Has the formula or the condition that is being evaluated follow what the values of an object rest on.
    pub(super) fn follow_ambience(&self, object: &Rc<Object>) {
        for subject in self.heap.reads.is_on().then(|| provenance::ambience_read(object)).into_iter().flatten() {
            let value = if let Ambience::Variable(global) = subject { self.global(global) } else { self.now() };
            self.heap.reads.note_actors(vec![value]);
        }
    }
}
