//! `compute`, and the other ways in which a program has an object plan and run.

use super::binding::Binding;
use super::explain;
use super::finish::Others;
use super::search::Role;
use super::unfold::Planning;
use crate::code::Code;
use crate::fault::{Fault, Result, Status};
use crate::layout::Layout;
use crate::logic::atom;
use crate::machine::Machine;
use crate::value::{Value, View};
use classes::ast::Segment;
use classes::{ClassId, Diagnostic, NodeId, Severity, Shape, SlotId};
use solver::optimize::Sense;
use std::sync::Arc;
use synth::{Checks, Goals, Query};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    Compute,
    Produce,
    Minimize,
    Maximize,
    /// Like `Compute`, but what can no longer be computed becomes `nil`.
    Keep,
}

/// A call of `compute` or the like, as it is written.
pub(crate) struct Goal {
    aim: Aim,
    paths: Vec<Vec<Segment>>,
    /// Whether nothing looks at the result, so that a failure must be told.
    warns: bool,
}

impl Goal {
    pub fn new(aim: Aim, paths: Vec<Vec<Segment>>, warns: bool) -> Self {
        Self { aim, paths, warns }
    }
}

pub(super) enum Purpose {
    /// Store what was computed, and answer true or false.
    Compute { warns: bool, everything: bool, objective: Option<(SlotId, Sense)>, keeps: bool },
    /// Store it; a failure is an error.
    Rearrange,
    /// Put the subtasks of the running relation in its registers, or that of `{spec}` in the result.
    Synthesize { subtasks: usize },
}

/// A plan that is running on an object, which changes only if it succeeds.
pub(super) struct Attempt {
    pub binding: Binding,
    /// The register of the result in the calling frame.
    pub result: usize,
    pub purpose: Purpose,
}

pub(super) fn class_of(view: &View) -> Result<ClassId> {
    match view.shape() {
        Shape::Object(class, _) => Ok(class),
        _ => Err(Fault::failed("a group has no relations to compute with")),
    }
}

pub(super) fn atoms_of(layout: &Layout, paths: &[Vec<Segment>]) -> Result<Vec<synth::SlotId>> {
    let resolve = |path: &Vec<Segment>| {
        layout.resolve(NodeId::ROOT, path).map_err(|error| Fault::from(error).with_status(Status::Failed))
    };
    Ok(layout.atoms(&paths.iter().map(resolve).collect::<Result<Vec<_>>>()?).into_vec())
}

fn query(binding: &Binding, goals: Goals) -> Query {
    Query { goals, derived: binding.derived(), ..Query::new(binding.known().map(atom), []) }
}

impl Machine {
    /// Computes for the object in `stack[at]`, which in the end gets whether that worked.
    pub(crate) fn compute(&mut self, at: usize, goal: &Goal) -> Result<()> {
        let view = self.object(&self.stack[at])?;
        let layout = self.layout_for(class_of(&view)?, Some(&view), &goal.paths)?;
        let sense = match goal.aim {
            Aim::Minimize => Some(Sense::Minimize),
            Aim::Maximize => Some(Sense::Maximize),
            Aim::Compute | Aim::Produce | Aim::Keep => None,
        };
        self.hear_whole(&self.stack[at], true);
        if goal.aim == Aim::Keep {
            super::ledger::drop_orphans(&view.object);
        }
        if goal.aim != Aim::Produce {
            super::ledger::doubt_actors(&view.object);
        }
        let (planning, (binding, objective)) = self.plan_unfolding(layout, |machine, layout| {
            let mut binding = machine.bind(layout, &view)?;
            let all = || (0..layout.model.slot_count() as u32).map(synth::SlotId).collect();
            let named = if goal.paths.is_empty() { all() } else { atoms_of(layout, &goal.paths)? };
            let objective = sense.map(|_| layout.objective(&goal.paths[0])).transpose();
            let objective = objective.map_err(|fault| fault.with_status(Status::Failed))?;
            if objective.is_some() {
                binding.forget_computed();
            }
            let goals = match goal.aim {
                Aim::Produce => Goals::Toward(named),
                Aim::Compute if goal.paths.is_empty() => Goals::Any(atoms_of(layout, &[Vec::new()])?),
                Aim::Compute | Aim::Keep => Goals::All(named),
                Aim::Minimize | Aim::Maximize => Goals::Any(all()),
            };
            Ok((Query { objective: objective.map(atom), ..query(&binding, goals) }, (binding, objective)))
        })?;
        let purpose = Purpose::Compute {
            warns: goal.warns && goal.aim != Aim::Produce,
            everything: goal.aim == Aim::Compute && goal.paths.is_empty(),
            objective: objective.zip(sense),
            keeps: goal.aim == Aim::Keep,
        };
        self.attempt(planning, binding, at, purpose)
    }

    /// The plan that a program ran last.
    pub fn last_plan(&self) -> Option<super::interface::Planned> {
        self.work.last.clone().map(super::interface::Planned::new)
    }

    /// Why the part at `path` cannot be computed from what the object holds, if it cannot.
    pub(crate) fn why_not(&mut self, view: &View, path: &[Segment]) -> Result<Option<Fault>> {
        let paths = [path.to_vec()];
        let layout = self.layout_for(class_of(view)?, Some(view), &paths)?;
        let (planning, binding) = self.plan_unfolding(layout, |machine, layout| {
            let binding = machine.bind(layout, view)?;
            Ok((query(&binding, Goals::All(atoms_of(layout, &paths)?)), binding))
        })?;
        let known: Vec<_> = binding.known().collect();
        Ok(match planning {
            Ok(compiled) => super::vet::vetted(&self.engine, &binding.layout, compiled).err(),
            Err(failure) => Some(explain::no_plan(&self.engine, &binding.layout, &known, &failure)),
        })
    }

    /// Solves the running relation, an equation, for the one parameter that has no value, or else for
    /// the one that had no argument.
    pub(crate) fn rearrange(&mut self, this: usize, result: usize, code: &Code) -> Result<()> {
        let view = self.object(&self.stack[this])?;
        let paths: Vec<_> = code.signature.parameters.iter().map(|parameter| parameter.path.to_vec()).collect();
        let layout = self.layout_for(class_of(&view)?, None, &paths)?;
        let mut binding = self.bind(&layout, &view)?;
        let operands = atoms_of(&layout, &paths)?;
        let omitted = code.signature.registers().filter(|(register, _)| self.stack[this + *register as usize].is_nil());
        let omitted: Vec<_> = omitted.map(|(_, parameter)| parameter.path.to_vec()).collect();
        let redone = if omitted.len() == 1 { atoms_of(&layout, &omitted)? } else { Vec::new() };
        for (slot, value) in (0..).map(synth::SlotId).zip(&mut binding.values) {
            if !operands.contains(&slot) || redone.contains(&slot) {
                *value = Value::Nil;
            }
        }
        let planning = self.engine.plan(&layout, query(&binding, Goals::All(operands)))?;
        self.attempt(planning, binding, result, Purpose::Rearrange)
    }

    /// Finds programs for the subtasks of the running relation, from what its receiver holds.
    pub(crate) fn synthesize(&mut self, this: usize, result: usize, code: &Code) -> Result<()> {
        let view = self.object(&self.stack[this])?;
        let layout = self.layout_for(class_of(&view)?, Some(&view), &[])?;
        let law = code.law.as_ref().map(|law| Arc::as_ptr(law).addr());
        let (planning, binding) = self.plan_unfolding(layout, |machine, layout| {
            let binding = machine.bind(layout, &view)?;
            let ready = law.and_then(|law| layout.logic().ready.get(&law).copied());
            Ok((Query { checks: Checks::None, ..query(&binding, Goals::All(ready.into_iter().collect())) }, binding))
        })?;
        self.attempt(planning, binding, result, Purpose::Synthesize { subtasks: code.signature.subtasks as usize })
    }

    fn attempt(&mut self, planning: Planning, binding: Binding, result: usize, purpose: Purpose) -> Result<()> {
        let result = result - self.frames.last().map_or(0, |frame| frame.base);
        let attempt = Attempt { binding, result, purpose };
        let compiled = match planning {
            Ok(compiled) => compiled,
            Err(failure) => {
                let known: Vec<_> = attempt.binding.known().collect();
                let fault = explain::no_plan(&self.engine, &attempt.binding.layout, &known, &failure);
                return self.reject(attempt, fault);
            }
        };
        if let Some(caveat) = compiled.caveat.as_ref().filter(|_| self.work.warned.insert(self.span())) {
            let warning = Diagnostic::new(Severity::Warning, caveat.clone(), self.span());
            self.host.warn(&warning);
        }
        let (base, frame) = (self.top(), self.frames.len());
        let inputs = compiled.query.known.iter().map(|atom| attempt.binding.values[atom.index()].clone());
        let registers: Vec<_> = [attempt.binding.view.clone().into_value()].into_iter().chain(inputs).collect();
        let tells = matches!(attempt.purpose, Purpose::Compute { .. }) && !self.work.warned.contains(&self.span());
        let objective = if let Purpose::Compute { objective, .. } = attempt.purpose { objective } else { None };
        if matches!(attempt.purpose, Purpose::Compute { .. })
            && compiled.plan.root().steps.iter().any(|step| step.needed)
        {
            self.work.last = Some(compiled.clone());
        }
        self.start_body(compiled.routine(), Role::Attempt(Box::new(attempt)))?;
        for (register, value) in self.stack[base..].iter_mut().zip(registers) {
            register.set(value);
        }
        let findings = &mut self.search_at(frame)?.findings;
        (findings.traced, findings.wanted) = (true, if tells { Others::One } else { Others::Ignore });
        if objective.is_some() {
            (findings.objective, findings.wanted) = (objective, Others::All);
        }
        Ok(())
    }

    pub(super) fn answer(&mut self, register: usize, value: Value) {
        let base = self.frames.last().map_or(0, |frame| frame.base);
        self.stack[base + register] = value;
    }

    pub(crate) fn why(&self, object: &Value) -> Result<Value> {
        Ok(Value::text(self.object(object)?.object.notes(|notes| notes.why.clone()).unwrap_or_default()))
    }
}
