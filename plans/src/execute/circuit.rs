//! The step that solves equations between truth values together.

use super::backjump::Cause;
use super::replan::Impasse;
use super::step::RunningStep;
use super::{Opaque, RegisterValue, Transfer, Workplace};
use crate::circuit::Circuit;
use crate::{Fault, Result, Status, explain};

impl<V: Opaque> RunningStep<'_, V> {
    pub fn solve_circuit(&mut self, circuit: &Circuit, work: &mut Workplace<V>) -> Result<Transfer> {
        let (body, step) = (self.body, self.step);
        self.registers.gather(body, &step.reads, step.writes.start, &mut work.buffers.values)?;
        let given = || step.reads.iter().zip(&work.buffers.values).map(|(&at, &value)| (body.slot(at), value != 0.0));
        let mut rounds = 0;
        let tick = &mut || {
            rounds += step.writes.count() as u64 + 1;
            match work.planner.work_limit {
                _ if work.interrupt.is_raised() => Err(Fault::interrupted()),
                limit if rounds > limit => Err(Fault::limit("the search among truth values", limit, "--max-search")),
                _ => Ok(()),
            }
        };
        let Some(forced) = circuit.force(given(), body.written(step), tick)? else {
            let layout = &body.layout;
            let laws = || circuit.relations.iter().map(|&at| layout.model.relation(at as usize).law.span);
            let texts = explain::list(laws().map(|span| format!("`{}`", layout.catalog.sources().text(span))));
            let values = explain::list(given().map(|(slot, truth)| format!("{} = {truth}", layout.name(slot))));
            let fault = Fault::new(Status::Contradictory, format!("no truth values satisfy {texts}"));
            let fault =
                (!values.is_empty()).then(|| format!("with {values}")).into_iter().fold(fault, Fault::with_note);
            let fault = laws().take(1).fold(fault, Fault::at).involving([], laws());
            return Ok(self.fail(Cause::Explained(fault), work.buffers));
        };
        let mut fixed = Vec::new();
        for (register, truth) in step.writes.iter().zip(forced).filter_map(|(at, truth)| Some((at, truth?))) {
            self.registers[register] = RegisterValue::Other(V::of_truth(truth));
            fixed.push(register);
        }
        Ok(if fixed.len() == step.writes.count() {
            Transfer::Advance
        } else {
            Impasse { fixed, ..Impasse::default() }.into()
        })
    }
}
