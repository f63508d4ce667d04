//! The goals of a question as functions of some of its givens, for a fit.

use super::no_plan;
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::question::{Prepared, StartingValues};
use crate::value::Datum;
use classes::SlotId;
use hashbrown::HashMap;
use plans::execute::{Derivatives, Opaque, Others, RegisterFile, RegisterValue};
use plans::program::{Operation, Test};
use plans::{Sketching, Stand, Wanted};
use solver::fit::Formulas;
use solver::uncertainty::{SourceId, Terms};
use std::rc::Rc;

impl Prepared {
    fn slot(&self, wanted: &Wanted) -> Result<SlotId> {
        let slot = self.layout.slot_of(wanted.node);
        slot.ok_or_else(|| plans::usage(format!("`{}` has parts; name each of them", wanted.name)))
    }

    /// Whether a goal rests on the given at this position.
    pub fn needs(&self, given: usize) -> bool {
        let (body, atoms) = (self.program.root(), self.layout.atoms(&[self.givens[given].node]));
        let rests = body.resting_on(|slot| atoms.contains(&plans::logic::atom(slot)));
        body.outputs.iter().any(|at| rests[at.index()])
    }

    /// An equation that the givens at these positions must keep, though it determines nothing.
    pub fn spare_law(&self, givens: std::ops::Range<usize>) -> Option<String> {
        let slots: Vec<_> = self.givens[givens].iter().filter_map(|given| self.layout.slot_of(given.node)).collect();
        let body = self.program.root();
        let rests = body.resting_on(|slot| slots.contains(&slot));
        let is_spare =
            |operation: &Operation| matches!(operation, Operation::Check(own) if matches!(own.test, Test::Equation(_)));
        let step = body
            .steps
            .iter()
            .find(|step| is_spare(&step.operation) && step.reads.iter().any(|at| rests[at.index()]))?;
        Some(self.layout.cite(step.axioms[0]))
    }

    /// The numbers among the initial values that have uncertainties, by name and in their units.
    pub fn uncertain_initial_values(&self) -> Vec<(String, Datum)> {
        let named = |(register, value): &(_, crate::value::Value)| {
            let slot = self.program.root().slot(*register);
            let datum = Datum::from_value(&value.clone().seen_in(self.layout.model.slot_unit(slot))).ok()?;
            Some((self.layout.name(slot), datum.without_units()))
        };
        self.uncertain.iter().filter_map(named).collect()
    }
}

impl Machine {
    /// The plan as formulas; see [`Subprogram::sketch`](plans::program::Subprogram::sketch). Their variables are the
    /// givens at the positions `varying`, of which the first are `parameters`, and then a value to be near for each goal,
    /// if it `has_starts`.
    pub fn sketch(
        &self,
        prepared: &Prepared,
        givens: &[Datum],
        (varying, parameters): (&[usize], usize),
        has_starts: bool,
    ) -> Result<(Formulas, bool)> {
        prepared.admit(givens)?;
        let (body, mut registers) = (prepared.program.root(), RegisterFile::default());
        registers.reset(body);
        super::ask::give(&self.heap, prepared, givens, f64::INFINITY, &mut registers)?;
        let constant = |at| match &registers[at] {
            RegisterValue::Other(other) => Some((body.slot(at), Stand::Constant(other.operand(&String::new).ok()?))),
            value => Some((body.slot(at), Stand::Constant(value.number()?))),
        };
        let mut inputs: HashMap<_, _> = body.inputs.iter().filter_map(constant).collect();
        for (position, &given) in varying.iter().enumerate() {
            let slot = prepared.slot(&prepared.givens[given])?;
            match givens[given] {
                Datum::Number(_) => inputs.insert(slot, Stand::Variable(position)),
                _ => inputs.remove(&slot),
            };
        }
        let goals = &prepared.goals.iter().map(|goal| prepared.slot(goal)).collect::<Result<Vec<_>>>()?;
        let mut starts: HashMap<_, _> =
            prepared.guesses().iter().map(|&(slot, own)| (slot, Stand::Constant(own))).collect();
        starts.extend(goals.iter().copied().zip((varying.len()..).map(Stand::Variable)).filter(|_| has_starts));
        Ok(body.sketch(&Sketching { inputs: &inputs, starts: &starts, goals, parameters }))
    }

    /// Fills `out` for each goal with its derivatives by the givens at the positions `by`, and then its value, all in
    /// SI. A derivative that no formula gives is NaN. Of several roots, those that are `near` some values are taken.
    pub fn differentiate(
        &mut self,
        prepared: &mut Prepared,
        givens: &[Datum],
        (near, by): (&[f64], &[usize]),
        out: &mut [f64],
    ) -> Result<()> {
        let goals = prepared.goals.iter().map(|goal| prepared.slot(goal)).collect::<Result<Vec<_>>>()?;
        let mut values: Vec<_> =
            goals.iter().copied().zip(near.iter().copied()).chain(prepared.guesses().iter().copied()).collect();
        values.sort_by_key(|&(slot, _)| slot);
        let guesses = std::mem::replace(
            &mut prepared.guesses,
            Rc::new(StartingValues { layout: prepared.layout.clone(), values }),
        );
        let outcome =
            prepared.admit(givens).and_then(|()| self.run_question(prepared, givens, Others::Ignore, !by.is_empty()));
        prepared.guesses = guesses;
        outcome?;
        let plan = self.plans.answered.take().ok_or_else(no_plan)?;
        let (findings, mut derivatives) = (&plan.execution.findings, Derivatives::default());
        for (&given, source) in by.iter().zip((0..).map(SourceId)) {
            derivatives.terms.insert(prepared.slot(&prepared.givens[given])?, Terms::of(source, 1.0));
        }
        if !by.is_empty() {
            derivatives.follow(&findings.steps([]), self.engine.settings.tolerance);
        }
        for (slot, line) in goals.iter().zip(out.chunks_mut(by.len() + 1)) {
            let value = findings.first.iter().find(|(own, _)| own == slot).and_then(|(_, value)| value.number());
            line[by.len()] =
                value.ok_or_else(|| Fault::failed(format!("`{}` is not a number", prepared.layout.name(*slot))))?;
            for (derivative, source) in line[..by.len()].iter_mut().zip((0..).map(SourceId)) {
                *derivative = derivatives.terms.get(slot).map_or(0.0, |terms| terms.get(source));
            }
        }
        self.plans.recycle(plan);
        Ok(())
    }
}
