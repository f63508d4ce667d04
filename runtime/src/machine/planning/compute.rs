//! `compute`, and the other ways in which a program has an object plan and run.

use super::sizing::Named;
use crate::code::{Access, Aim, Code, Goal};
use crate::fault::{Fault, Result, Status};
use crate::frame::{Attempt, Purpose, Role};
use crate::layout::Layout;
use crate::machine::Machine;
use crate::provenance::{self, Binding};
use crate::question::StartingValues;
use crate::value::{Cell, Value, View};
use classes::ast::Segment;
use classes::{ClassId, NodeId, Shape, Unfolding};
use plans::execute::Others;
use plans::logic::{self, atom};
use plans::{Planning, explain};
use solver::optimize::Sense;
use std::rc::Rc;
use std::sync::Arc;
use synth::{BodyId, Checks, Goals, Query};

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
    pub(in crate::machine) fn compute(&mut self, at: usize, goal: &Goal) -> Result<()> {
        let view = self.object(&self.stack[at])?;
        let layout = match self.layout_holding(&view, &goal.paths) {
            Err(fault)
                if matches!(fault.status(), Status::Underdetermined | Status::Contradictory | Status::NotConverged) =>
            {
                return self.reject_sizes(&view, at, goal, fault);
            }
            layout => layout?,
        };
        let sense = match goal.aim {
            Aim::Minimize => Some(Sense::Minimize),
            Aim::Maximize => Some(Sense::Maximize),
            Aim::Compute | Aim::Recompute | Aim::Produce | Aim::Keep => None,
        };
        self.heap.reads.note_whole(&self.stack[at], true);
        if goal.aim == Aim::Keep {
            provenance::drop_orphans(&view.object);
        }
        self.review_ambience(goal.aim == Aim::Produce);
        let mut guesses = None;
        let (planning, (binding, objective)) = self.engine.planner.clone().plan_unfolding(layout, |layout| {
            let mut binding = Binding::new(self, layout, &view, goal.aim != Aim::Produce)?;
            if self.outdate_orphans(&binding)? {
                binding = Binding::new(self, layout, &view, false)?;
            }
            let all = || (0..layout.model.slot_count() as u32).map(synth::SlotId).collect();
            let named = if goal.paths.is_empty() { all() } else { atoms_of(layout, &goal.paths)? };
            let objective = sense.map(|_| layout.objective(&goal.paths[0])).transpose();
            let objective = objective.map_err(|fault| fault.with_status(Status::Failed))?;
            if objective.is_some() {
                binding.forget_computed();
            }
            if goal.aim == Aim::Recompute {
                let slots = || named.iter().copied().map(logic::slot);
                let values =
                    slots().filter_map(|slot| Some((slot, binding.cell(slot)?.get().nominal().number()?))).collect();
                guesses = Some(Rc::new(StartingValues { layout: layout.clone(), values }));
                binding.forget(slots());
            }
            let goals = match goal.aim {
                Aim::Produce => Goals::Toward(named),
                Aim::Compute if goal.paths.is_empty() => Goals::Any(atoms_of(layout, &[Vec::new()])?),
                Aim::Compute | Aim::Recompute | Aim::Keep => Goals::All(named),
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
        self.attempt(planning, Attempt { guesses, ..self.new_attempt(binding, at, purpose) })
    }

    /// A value whose source is now `nil` stands in for a given only where the givens do not lead to it. Says whether
    /// they lead to any.
    fn outdate_orphans(&self, binding: &Binding) -> Result<bool> {
        let orphans: Vec<_> = binding.orphans().map(atom).collect();
        if orphans.is_empty() {
            return Ok(false);
        }
        let origin = |slot| binding.cell(slot).and_then(Cell::origin);
        let givens = binding.known().filter(|&slot| origin(slot).is_none()).map(atom);
        let query = Query { goals: Goals::Any(orphans), checks: Checks::None, ..Query::new(givens, []) };
        let derivable =
            self.engine.planner.plan(&binding.layout, query)?.map(|it| it.sure_outputs()).unwrap_or_default();
        derivable.iter().filter_map(|&atom| origin(logic::slot(atom))).for_each(|origin| origin.outdate());
        Ok(!derivable.is_empty())
    }

    /// Ends a `compute` whose arrays have no sizes.
    fn reject_sizes(&mut self, view: &View, at: usize, goal: &Goal, fault: Fault) -> Result<()> {
        let layout = self.engine.layout(class_of(view)?)?;
        let binding = Binding::new(self, &layout, view, false)?;
        let (warns, keeps) = (goal.warns && goal.aim != Aim::Produce, goal.aim == Aim::Keep);
        let purpose = Purpose::Compute { warns, everything: false, objective: None, keeps };
        self.reject(self.new_attempt(binding, at, purpose), fault)
    }

    /// Tests an object against its laws, and answers in `stack[at]`.
    pub(super) fn check_laws(&mut self, view: &View, at: usize, purpose: Purpose) -> Result<()> {
        let layout = self.layout_holding(view, &[])?;
        let binding = Binding::new(self, &layout, view, false)?;
        let planning = self.engine.planner.plan(&layout, query(&binding, Goals::All(Vec::new())))?;
        self.attempt(planning, self.new_attempt(binding, at, purpose))
    }

    /// The plan that a program ran last.
    pub fn last_plan(&self) -> Option<Arc<plans::Program>> {
        self.plans.last.clone()
    }

    /// Why the part at `path` cannot be computed from what the object holds, if it cannot.
    pub(in crate::machine) fn why_not(&mut self, view: &View, path: &[Segment]) -> Result<Option<Fault>> {
        let paths = [path.to_vec()];
        let layout = self.layout_holding(view, &paths)?;
        let (planning, binding) = self.engine.planner.clone().plan_unfolding(layout, |layout| {
            let binding = Binding::new(self, layout, view, false)?;
            Ok((query(&binding, Goals::All(atoms_of(layout, &paths)?)), binding))
        })?;
        let known: Vec<_> = binding.known().collect();
        Ok(match planning {
            Ok(program) => self.engine.planner.check_rank(program).err(),
            Err(failure) => Some(explain::no_plan(&self.engine.planner, &binding.layout, &known, &failure)),
        })
    }

    /// Solves the running relation, an equation, for the one parameter that has no value, or else for
    /// the one that had no argument.
    pub(in crate::machine) fn rearrange(&mut self, this: usize, result: usize, code: &Code) -> Result<()> {
        let view = self.object(&self.stack[this])?;
        let paths: Vec<_> = code.signature.parameters.iter().map(|parameter| parameter.path.to_vec()).collect();
        let layout = self.engine.planner.layout_for(class_of(&view)?, Unfolding::new(), &paths)?;
        self.review_ambience(false);
        let mut binding = Binding::new(self, &layout, &view, false)?;
        let operands = atoms_of(&layout, &paths)?;
        let omitted = code.signature.registers().filter(|(register, _)| self.stack[this + *register as usize].is_nil());
        let omitted: Vec<_> = omitted.map(|(_, parameter)| parameter.path.to_vec()).collect();
        let redone = if omitted.len() == 1 { atoms_of(&layout, &omitted)? } else { Vec::new() };
        binding.restrict(|slot| operands.contains(&atom(slot)) && !redone.contains(&atom(slot)));
        let planning = self.engine.planner.plan(&layout, query(&binding, Goals::All(operands)))?;
        self.attempt(planning, self.new_attempt(binding, result, Purpose::Rearrange))
    }

    /// Finds programs for the subtasks of the running relation, from what its receiver holds.
    pub(in crate::machine) fn synthesize(&mut self, this: usize, result: usize, code: &Code) -> Result<()> {
        let view = self.object(&self.stack[this])?;
        let layout = self.layout_holding(&view, &[])?;
        self.review_ambience(false);
        let law = code.law.as_ref().map(|law| Arc::as_ptr(law).addr());
        let (planning, binding) = self.engine.planner.clone().plan_unfolding(layout, |layout| {
            let binding = Binding::new(self, layout, &view, false)?;
            let ready = law.and_then(|law| layout.logic().ready.get(&law).copied());
            Ok((Query { checks: Checks::None, ..query(&binding, Goals::All(ready.into_iter().collect())) }, binding))
        })?;
        let purpose = Purpose::Synthesize { subtasks: code.signature.subtasks as usize };
        self.attempt(planning, self.new_attempt(binding, result, purpose))
    }

    fn new_attempt(&self, binding: Binding, result: usize, purpose: Purpose) -> Attempt {
        let result = result - self.frames.last().map_or(0, |frame| frame.base);
        Attempt { binding, result, purpose, started: self.scheduler.clock().time(), guesses: None, uncertain: None }
    }

    fn attempt(&mut self, planning: Planning, mut attempt: Attempt) -> Result<()> {
        let program = match planning {
            Ok(program) => program,
            Err(failure) => {
                let known: Vec<_> = attempt.binding.known().collect();
                let fault = explain::no_plan(&self.engine.planner, &attempt.binding.layout, &known, &failure);
                return self.reject(attempt, fault);
            }
        };
        if let Some(objection) =
            program.objection.clone().or_else(|| attempt.binding.discord(self.engine.settings.tolerance))
        {
            return self.reject(attempt, objection);
        }
        let mut inputs: Vec<_> =
            program.query.known.iter().map(|&atom| attempt.binding.value(logic::slot(atom)).clone()).collect();
        if !matches!(attempt.purpose, Purpose::Synthesize { .. }) {
            for input in inputs.iter_mut().filter(|input| input.has_uncertainty()) {
                (*input, attempt.uncertain) = (input.shifted(&Default::default()), Some(program.clone()));
            }
        }
        let (mut others, mut objective) = (Others::Ignore, None);
        if let Purpose::Compute { objective: own, .. } = attempt.purpose {
            objective = own;
            if attempt.guesses.is_none() && !self.plans.warned.contains(&self.span()) {
                others = Others::One;
            }
            if program.root().steps.iter().any(|step| step.needed) {
                self.plans.last = Some(program.clone());
            }
        }
        let receiver = attempt.binding.view.clone().into_value();
        self.push_plan(&program, BodyId(0), receiver, Role::Attempt(Box::new(attempt)))?;
        self.with_execution(|_, execution| {
            execution.findings.seek(others, true, objective);
            let (body, registers) = execution.state();
            body.inputs.iter().zip(inputs).for_each(|(at, value)| registers[at] = value.into());
            Ok(())
        })
    }

    /// The layout that has a node for each of `paths`, and for the parts of the objects that `view` holds in folded
    /// components.
    pub(in crate::machine) fn layout_holding(&mut self, view: &View, paths: &[Vec<Segment>]) -> Result<Arc<Layout>> {
        let (planner, class) = (self.engine.planner.clone(), class_of(view)?);
        let held = planner.held_parts(class, view.clone(), |whole, path| {
            Ok(self.follow(whole, path, Access::Read)?.and_then(|part| part.read().view()))
        })?;
        let whole = planner.layout_for(class, held, paths)?;
        let whole = self.with_held(whole, view, paths)?;
        let whole = if whole.unfolding.held.is_empty() {
            whole
        } else {
            planner.layout_for(class, whole.unfolding.clone(), paths)?
        };
        let sized = self.sized(whole, view, &Named { paths, ..Named::default() });
        sized.map_err(|fault| if fault.status() == Status::Error { self.as_error(fault) } else { fault })
    }

    pub(super) fn answer(&mut self, register: usize, value: Value) {
        let base = self.frames.last().map_or(0, |frame| frame.base);
        self.stack[base + register] = value;
    }

    pub(in crate::machine) fn why(&self, object: &Value) -> Result<Value> {
        Ok(Value::text(self.object(object)?.object.notes(|notes| notes.why.clone()).unwrap_or_default()))
    }
}
