//! A plan whose inputs have uncertainties, run again and again around its solution.

use super::no_plan;
use crate::fault::{Result, Status};
use crate::frame::{Attempt, Purpose, Role};
use crate::machine::Machine;
use crate::question::StartingValues;
use crate::settings::Host;
use crate::value::Value;
use classes::{Diagnostic, Severity, SlotId};
use hashbrown::HashMap;
use plans::execute::{Derivatives, ExecutedStep, Findings, Others, RegisterValue};
use plans::{Program, TWELVE_DIGITS, explain, logic};
use solver::optimize::Sense;
use solver::uncertainty::{Doubt, Output, Source, SourceId, Terms, survey};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use synth::{BodyId, Checks, Query};

/// What programs print is printed once, by the run that gives the answer.
struct Mute;

impl Host for Mute {
    fn print(&mut self, _: &str) -> std::io::Result<()> {
        Ok(())
    }

    fn warn(&mut self, _: &Diagnostic) {}
}

pub(super) struct Experiment {
    pub program: Arc<Program>,
    pub receiver: Value,
    /// One for each input of the program; some have uncertainties.
    pub inputs: Vec<Value>,
    pub objective: Option<(SlotId, Sense)>,
    /// The values of the solution, so that each run stays with its roots.
    pub guesses: Rc<StartingValues>,
}

/// The guesses that lead back to these values.
pub(super) fn guesses_of(program: &Program, steps: &[ExecutedStep<Value>]) -> Rc<StartingValues> {
    let mut values: Vec<_> = computed(steps).filter_map(|(slot, value)| Some((slot, value.ball()?.value))).collect();
    values.sort_unstable_by_key(|&(slot, _)| slot);
    Rc::new(StartingValues { layout: program.root().layout.clone(), values })
}

fn computed<'s>(steps: &'s [ExecutedStep<Value>]) -> impl Iterator<Item = (SlotId, &'s RegisterValue<Value>)> {
    steps.iter().flat_map(|done| done.outputs.iter().map(|&(slot, register)| (slot, &done.registers[register])))
}

/// A truth value counts as 0 or 1, so that it shows where one turns over.
fn push_numbers(value: &RegisterValue<Value>, numbers: &mut Vec<f64>) {
    Value::from(value.clone()).each_element(&mut |element| {
        numbers.push(if let Value::Bool(truth) = element {
            f64::from(*truth)
        } else {
            element.si().unwrap_or(f64::NAN)
        });
    });
}

/// Each source of some values, in order, with the position of the first that it moves.
pub(in crate::machine) fn sources_of<'v>(values: impl Iterator<Item = &'v Value>) -> Vec<(Source, usize)> {
    let mut sources = BTreeMap::<SourceId, (Source, usize)>::new();
    for (position, value) in values.enumerate() {
        value.each_element(&mut |element| {
            for (id, term) in element.terms().into_iter().flat_map(Terms::iter).filter(|(_, term)| !term.is_nan()) {
                let (source, _) = sources.entry(id).or_insert((Source { id, relative: 0.0 }, position));
                source.relative = source.relative.max((term / element.si().unwrap_or_default()).abs());
            }
        });
    }
    sources.into_values().collect()
}

impl Experiment {
    /// Each source, with the first slot that it moves.
    pub fn sources(&self) -> Vec<(Source, SlotId)> {
        sources_of(self.inputs.iter()).into_iter().map(|(source, at)| (source, self.program.root().slots[at])).collect()
    }

    /// The terms of the slots that these steps determine, as far as formulas give them.
    pub fn derivatives(&self, steps: &[ExecutedStep<Value>], tolerance: f64) -> HashMap<SlotId, Terms> {
        let mut derivatives = Derivatives::default();
        for (input, &slot) in self.inputs.iter().zip(&self.program.root().slots) {
            let mut terms = Vec::new();
            let factor = if input.is_compound() { f64::NAN } else { 1.0 };
            input.each_element(&mut |element| terms.extend(element.terms().map(|own| own.times(factor))));
            derivatives.terms.insert(slot, Terms::sum(terms.iter().map(|own| (1.0, own))));
        }
        derivatives.follow(steps, tolerance);
        derivatives.terms
    }

    /// Words for the first doubt about some outputs, each with its name.
    pub fn doubt(&self, doubts: impl Iterator<Item = (String, Doubt)>) -> Option<String> {
        let doubts: Vec<_> = doubts.collect();
        let first = doubts.first()?.1;
        let names = explain::list(doubts.iter().map(|(name, _)| format!("`{name}`")));
        let named = |id: SourceId| {
            let slot = self.sources().into_iter().find(|(source, _)| source.id == id)?.1;
            Some(format!("`{}`", self.program.root().layout.name(slot)))
        };
        let (source, what) = match first {
            Doubt::Undefined(id) => (named(id), "there is no answer at some values"),
            Doubt::Nonlinear(id) => (id.and_then(named), "the laws are far from linear"),
        };
        let source = source.unwrap_or_else(|| "the givens".to_owned());
        Some(format!("first order may mislead for {names}: {what} within two uncertainties of {source}"))
    }
}

impl Machine {
    pub(in crate::machine) fn muted<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let host = std::mem::replace(&mut self.host, Box::new(Mute));
        let done = work(self);
        self.host = host;
        done
    }

    /// Runs an experiment with each source shifted, and has `read` look at what it found, if it found anything.
    pub(super) fn rerun<T>(
        &mut self,
        experiment: &Experiment,
        shift: &Terms,
        (others, traced): (Others, bool),
        read: impl FnOnce(&Self, &Findings<Value>) -> Option<T>,
    ) -> Result<Option<T>> {
        let inputs: Vec<_> = experiment.inputs.iter().map(|input| input.shifted(shift)).collect();
        let mut is_finite = true;
        inputs.iter().for_each(|input| input.each_element(&mut |own| is_finite &= own.si().is_none_or(f64::is_finite)));
        if !is_finite {
            return Ok(None);
        }
        let guesses = self.plans.guesses.replace(experiment.guesses.clone());
        let start = |machine: &mut Self| {
            machine.push_plan(&experiment.program, BodyId(0), experiment.receiver.clone(), Role::Question)?;
            machine.with_execution(|_, execution| {
                execution.findings.seek(others, traced, experiment.objective);
                let (body, registers) = execution.state();
                body.inputs.iter().zip(inputs).for_each(|(at, input)| registers[at] = input.into());
                Ok(())
            })
        };
        let outcome = self.muted(|machine| machine.run_nested(start));
        self.plans.guesses = guesses;
        match outcome {
            _ if self.engine.cancellation().is_requested() => Err(crate::Fault::interrupted()),
            Err(fault) if fault.status() == Status::Interrupted => Err(fault),
            Err(_) => Ok(None),
            Ok(()) => {
                let plan = self.plans.answered.take().ok_or_else(no_plan)?;
                let found = read(self, &plan.execution.findings);
                self.plans.recycle(plan);
                Ok(found)
            }
        }
    }

    /// Gives the values that a `compute` has found their uncertainties, if its inputs have any.
    pub(super) fn add_uncertainties(&mut self, attempt: &Attempt, findings: &mut Findings<Value>) -> Result<()> {
        let (binding, Some(program)) = (&attempt.binding, &attempt.uncertain) else { return Ok(()) };
        // Values that were computed earlier move along their tangents, and so do not keep their laws exactly.
        let query = Query { checks: Checks::New, ..program.query.clone() };
        let program = self.engine.planner.plan(&binding.layout, query)?.map_err(|_| no_plan())?;
        let (stale, tolerance) = (|| binding.stale().iter().copied(), self.engine.settings.tolerance);
        let steps = findings.steps(stale());
        let experiment = Experiment {
            guesses: guesses_of(&program, &steps),
            receiver: binding.view.clone().into_value(),
            inputs: program.query.known.iter().map(|&atom| binding.value(logic::slot(atom)).clone()).collect(),
            objective: if let Purpose::Compute { objective, .. } = attempt.purpose { objective } else { None },
            program,
        };
        let (derivatives, mut outputs, mut slots) = (experiment.derivatives(&steps, tolerance), Vec::new(), Vec::new());
        let found: Vec<_> = computed(&steps).map(|(slot, value)| (slot, value.clone())).collect();
        for (slot, value) in &found {
            let (mut numbers, radius) = (Vec::new(), value.ball().map_or(0.0, |ball| ball.radius));
            push_numbers(value, &mut numbers);
            for value in numbers {
                let terms = derivatives.get(slot).cloned().unwrap_or_default();
                outputs.push(Output { value, noise: radius.max(TWELVE_DIGITS * value.abs()), terms, doubt: None });
                slots.push(*slot);
            }
        }
        let read = |_: &Self, findings: &Findings<Value>| {
            let (steps, mut numbers) = (findings.steps(stale()), Vec::new());
            let values: HashMap<_, _> = computed(&steps).collect();
            found.iter().try_for_each(|(slot, _)| values.get(slot).map(|value| push_numbers(value, &mut numbers)))?;
            (numbers.len() == slots.len()).then_some(numbers)
        };
        let sources: Vec<_> = experiment.sources().into_iter().map(|(source, _)| source).collect();
        let unknown = |output: &Output| -> Terms {
            output.terms.iter().filter(|(id, _)| sources.binary_search_by_key(id, |own| own.id).is_err()).collect()
        };
        let unknown: Vec<_> = outputs.iter().map(unknown).collect();
        survey(&mut outputs, &sources, &mut |shift| self.rerun(&experiment, shift, (Others::Ignore, true), read))?;

        let doubts =
            outputs.iter().zip(&slots).filter_map(|(own, &slot)| Some((binding.layout.name(slot), own.doubt?)));
        if let Some(message) = experiment.doubt(doubts) {
            let help = "`nut compute` with --samples shows the spread".to_owned();
            self.host.warn(&Diagnostic::new(Severity::Warning, message, self.span()).with_help(help));
        }
        let mut terms =
            outputs.iter().zip(&unknown).map(|(own, unknown)| Terms::sum([(1.0, &own.terms), (1.0, unknown)]));
        let mut measured: HashMap<_, _> =
            experiment.program.root().slots.iter().copied().zip(experiment.inputs).collect();
        for (slot, value) in found {
            let attach = &mut |element: &Value| match terms.next().filter(|terms| !terms.is_empty()) {
                Some(terms) => element.clone().with_terms(terms),
                None => element.clone(),
            };
            measured.insert(slot, Value::from(value).with_elements(attach));
        }
        findings.overwrite(|slot| measured.get(&slot).filter(|value| value.has_uncertainty()).cloned());
        Ok(())
    }
}
