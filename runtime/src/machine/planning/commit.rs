//! The end of a `compute`: the object takes the values with their origins, or the reason why there are none.

use super::compute::{atoms_of, class_of};
use crate::code::{Access, Code};
use crate::compile::Passing;
use crate::fault::{Fault, Result, Status};
use crate::frame::{Attempt, Purpose};
use crate::machine::Machine;
use crate::machine::ambience::AmbienceFinder;
use crate::provenance::{Ambience, Binding, NamedCall, SolutionContext};
use crate::value::Value;
use classes::{Diagnostic, NodeId, Severity, SlotId};
use plans::execute::{ExecutedStep, Findings};
use plans::{explain, logic};
use solver::optimize::Sense;

impl Machine {
    pub(super) fn reject(&mut self, attempt: Attempt, fault: Fault) -> Result<()> {
        let Purpose::Compute { mut warns, keeps, .. } = attempt.purpose else { return Err(self.as_error(fault)) };
        if fault.status() == Status::Limit {
            return Err(fault);
        }
        let binding = &attempt.binding;
        let some = |names: String| Some(names).filter(|names| !names.is_empty());
        let fault = match fault.status() {
            Status::Underdetermined if let Some(partial) = some(explain::names(&binding.layout, binding.partial())) => {
                fault.with_note(format!("a value counts as given only when all its parts have values; see {partial}"))
            }
            Status::Contradictory if let Some(orphans) = some(explain::names(&binding.layout, binding.orphans())) => {
                fault.with_help(format!(
                    "{orphans} came from values that are now nil, and count as given until they are made nil too"
                ))
            }
            _ => fault,
        };
        if keeps {
            warns &= fault.status() != Status::Underdetermined;
            self.clear_stale(&attempt.binding)?;
            attempt.binding.store_arrays(self)?;
        }
        let catalog = self.engine.catalog();
        let law = fault.diagnostic().span.map(|span| catalog.sources().place(span));
        let why = law.iter().fold(fault.summary(), |why, law| format!("{law}: {why}"));
        attempt.binding.view.object.edit_notes(|notes| notes.why = why);
        if warns {
            let mut warning =
                Diagnostic { severity: Severity::Warning, span: self.span(), ..fault.diagnostic().clone() };
            warning.notes.splice(..0, law.map(|law| format!("the law is at {law}")));
            self.host.warn(&warning);
        }
        self.answer(attempt.result, Value::Bool(false));
        Ok(())
    }

    /// Takes a solution into the object.
    pub(super) fn commit(&mut self, mut attempt: Attempt, findings: &Findings<Value>) -> Result<()> {
        if let Purpose::Synthesize { subtasks } = attempt.purpose {
            let programs = findings
                .first
                .first()
                .and_then(|(_, programs)| Value::from(programs.clone()).parts())
                .unwrap_or_default();
            for (position, program) in programs.into_iter().enumerate() {
                self.answer(if subtasks == 0 { attempt.result } else { 1 + position }, program);
            }
            return Ok(());
        }
        if let Some(fault) = explain::without_objective(&attempt.binding.layout, findings)
            .or_else(|| explain::without_digits(&attempt.binding.layout, findings))
        {
            return self.reject(attempt, fault);
        }
        let binding = &mut attempt.binding;
        let steps = findings.steps(binding.stale().iter().copied());
        if matches!(attempt.purpose, Purpose::Compute { everything: true, .. }) && steps.is_empty() {
            let is_computed = |(slot, _): &(SlotId, _)| binding.is_computed(*slot);
            let goals = atoms_of(&binding.layout, &[Vec::new()])?;
            if goals.len() > findings.first.len() && !findings.first.iter().any(is_computed) {
                let known: Vec<_> = binding.known().collect();
                let fault = explain::nothing_follows(&self.engine.planner, &binding.layout, &known, goals);
                return self.reject(attempt, fault);
            }
        }
        self.clear_stale(binding)?;
        let mut context = match attempt.purpose {
            Purpose::Compute { objective: Some((slot, sense)), .. } if binding.view.node == NodeId::ROOT => {
                let word = if sense == Sense::Minimize { "minimize" } else { "maximize" };
                SolutionContext::of_optimum(class_of(&binding.view)?, format!("{word}({})", binding.layout.name(slot)))
            }
            _ => SolutionContext::default(),
        };
        for done in &steps {
            let observations = self.observe(self.ambience_of(done), &attempt.started)?;
            let copy = |value: &Value| self.heap.copy(value);
            let origin = self.provenance.of_step(binding, done, observations, &mut context, &copy)?;
            for &(slot, register) in &done.outputs {
                let value = Value::from(done.registers[register].to_sure_digits(&done.body.layout));
                binding.note_computed(slot, value.clone());
                if let Some(cell) = binding.materialize(self, slot)? {
                    cell.store(value, Some(origin.clone()));
                }
            }
        }
        binding.store_arrays(self)?;
        self.provenance.mirror(binding, &|value| self.heap.copy(value))?;
        self.follow_ambience(&binding.view.object);
        if !findings.notes.is_empty() || binding.view.object.notes(|notes| !notes.why.is_empty()) == Some(true) {
            binding.view.object.edit_notes(|notes| notes.why = findings.notes.join("; "));
        }
        if let Some(message) = explain::other_roots(&binding.layout, findings)
            && self.plans.warned.insert(self.span())
        {
            let span = self.span();
            let help = "a constraint or a `guess` chooses among them".to_owned();
            self.host.warn(&Diagnostic::new(Severity::Warning, message, span).with_help(help));
        }
        self.answer(attempt.result, Value::Bool(true));
        Ok(())
    }

    fn ambience_of(&self, done: &ExecutedStep<Value>) -> Vec<Ambience> {
        if done.step.calls().is_empty() {
            return Vec::new();
        }
        let mut finder = AmbienceFinder::new(self, &done.body.layout);
        for (_, step) in done.program.steps_within(done.body, done.step) {
            step.calls().iter().for_each(|call| finder.relation(&call.law, call.class));
        }
        done.step.reads.iter().for_each(|&at| finder.value(&done.registers[at].clone().into()));
        finder.finish()
    }

    fn clear_stale(&self, binding: &Binding) -> Result<()> {
        for cell in binding.stale_cells() {
            cell.store(self.heap.blank_value(cell.object.layout.model.slot_type(cell.slot))?, None);
        }
        Ok(())
    }

    /// Notes that the outputs of the running relation came from its inputs and from what it consults, or, where it is
    /// or has subtasks, from anything that the receiver was given.
    pub(in crate::machine) fn record(&mut self, this: usize, code: &Code, synthesized: bool) -> Result<()> {
        let (view, Some(law)) = (self.object(&self.stack[this])?, &code.law) else { return Ok(()) };
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for parameter in &code.signature.parameters {
            if let Some(part) = self.follow(&view, &parameter.path, Access::Read)? {
                let cells = if parameter.input || parameter.weak { &mut inputs } else { &mut outputs };
                let atoms = part.object.layout.atoms(&[part.node]);
                cells.extend(atoms.into_iter().map(|atom| part.object.cell(logic::slot(atom))));
            }
        }
        if synthesized {
            let layout = self.engine.layout(class_of(&view)?)?;
            let binding = Binding::new(self, &layout, &view, false)?;
            inputs.extend(
                binding.known().filter_map(|slot| binding.cell(slot).cloned()).filter(|cell| cell.origin().is_none()),
            );
        }
        let mut observations = Vec::new();
        if synthesized || !self.relation(law, class_of(&view)?, Passing::Step)?.code.is_self_contained() {
            let consulted = view.object.layout.consulted_by(view.node, law, &[]).unwrap_or_default();
            inputs.extend(consulted.slots().map(|atom| view.object.cell(logic::slot(atom))));
            let mut finder = AmbienceFinder::new(self, &view.object.layout);
            finder.called(law, class_of(&view)?);
            inputs.iter().for_each(|cell| finder.value(&cell.get()));
            observations = self.observe(finder.finish(), &self.scheduler.clock().time())?;
        }
        let call = NamedCall { law: law.span, inputs, outputs, observations };
        self.provenance.record_call(call, &|value| self.heap.copy(value))
    }
}
