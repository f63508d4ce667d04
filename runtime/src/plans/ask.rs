//! Runs a prepared question on values.

use super::exact::{self, Fractions};
use super::explain;
use super::finish::Others;
use super::port::Port;
use super::question::Prepared;
use super::report::Answer;
use super::search::Role;
use super::wanted::{Wanted, usage};
use crate::fault::{Fault, Result, Status};
use crate::layout::Layout;
use crate::machine::Machine;
use crate::value::{Datum, Value};
use classes::{Shape, Type};

impl Machine {
    /// Runs a prepared question on a value for each of its givens.
    pub fn ask(
        &mut self,
        prepared: &Prepared,
        givens: &[Datum],
        others: Others,
        traced: bool,
        answer: &mut Answer,
    ) -> Result<()> {
        if givens.len() != prepared.givens.len() {
            return Err(usage(format!("the query has {} givens, not {}", prepared.givens.len(), givens.len())));
        }
        if !traced
            && prepared.exact.is_none()
            && prepared.objective.is_none()
            && self.ask_plainly(prepared, givens, answer).is_some()
        {
            return Ok(());
        }
        self.start_counting();
        self.work.guesses = (!prepared.guesses.is_empty()).then(|| (prepared.layout.clone(), prepared.guesses.clone()));
        self.work.exact = prepared.exact.as_deref().map(|texts| fractions(prepared, texts)).transpose()?;
        let outcome = self.run_nested(|machine| {
            let (base, frame) = (machine.top(), machine.frames.len());
            machine.start_body(prepared.routine.clone(), Role::Question)?;
            let findings = &mut machine.search_at(frame)?.findings;
            findings.wanted = if prepared.objective.is_some() { Others::All } else { others };
            (findings.traced, findings.objective) = (traced || prepared.exact.is_some(), prepared.objective);
            machine.give(prepared, givens, base)
        });
        self.work.guesses = None;
        if let Err(fault) = outcome {
            self.work.exact = None;
            return Err(explain::with_initial(fault, &prepared.layout, prepared.initial()));
        }

        let findings = std::mem::take(&mut self.work.findings);
        let outcome = self.report(prepared, &findings, traced, answer);
        self.work.findings = findings;
        outcome
    }

    /// A plan that is all chains has nothing to choose, and so needs no frame. `None` leaves it to the general way.
    #[inline]
    fn ask_plainly(&mut self, prepared: &Prepared, givens: &[Datum], answer: &mut Answer) -> Option<()> {
        let (code, base) = (&prepared.routine.code, self.top());
        let body = code
            .body
            .as_deref()
            .filter(|body| body.chains.leading().last().is_some_and(|last| last.end == body.steps.len()))?;
        let results = prepared.results.get_or_init(|| {
            let outputs: hashbrown::HashMap<_, _> =
                body.outputs.iter().map(|&register| (body.slot(register), register)).collect();
            let result = |goal: &Wanted| {
                if let Shape::Slot(slot) = prepared.layout.model.shape(goal.node) {
                    outputs.get(&slot).copied()
                } else {
                    None
                }
            };
            prepared.goals.iter().map(result).collect()
        });
        let results = results.as_ref().filter(|results| !results.is_empty())?;
        self.reserve(base + code.registers as usize);
        self.give(prepared, givens, base).ok()?;
        let tolerance = self.engine.settings.tolerance;
        body.chains.leading().all(|fused| self.run_chain(&fused.chain, base, tolerance)).then_some(())?;
        answer.clear();
        for (&register, goal) in results.iter().zip(&prepared.goals) {
            let Value::Num(number) = self.stack[base + register as usize] else { return None };
            let number = goal.unit.as_ref().map_or(number, |unit| unit.from_si(number)) + 0.0;
            answer.values.push(Datum::Number(Some(number).filter(|number| number.is_finite())?));
        }
        Some(())
    }

    /// Fills the registers that a plan starts with.
    fn give(&mut self, prepared: &Prepared, givens: &[Datum], base: usize) -> Result<()> {
        for (register, value) in self.stack[base..].iter_mut().zip(&prepared.registers) {
            register.share(value);
        }
        for ((port, wanted), given) in prepared.ports.iter().zip(&prepared.givens).zip(givens) {
            let mut before = Vec::new();
            if prepared.overlap {
                port.each(&mut |input, slot| before.push((input, slot, self.stack[base + 1 + input as usize].clone())));
            }
            self.give_one(&prepared.layout, port, wanted, given, base + 1)?;
            for (input, slot, old) in before.into_iter().filter(|(.., old)| !old.is_nil()) {
                let new = &self.stack[base + 1 + input as usize];
                let tolerance = self.engine.settings.tolerance;
                let close = old
                    .number()
                    .zip(new.number())
                    .is_some_and(|(a, b)| (a - b).abs() <= tolerance * a.abs().max(b.abs()));
                if !close && !old.equals(new) {
                    let message = format!(
                        "`{}` is given as both {} and {}",
                        prepared.layout.name(slot),
                        prepared.layout.show(slot, &old),
                        prepared.layout.show(slot, new)
                    );
                    return Err(Fault::new(Status::Contradictory, message)
                        .involving([slot], [])
                        .with_note("equivalent components have one value".into()));
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn give_one(&mut self, layout: &Layout, port: &Port, wanted: &Wanted, given: &Datum, first: usize) -> Result<()> {
        if let (Datum::Number(number), Shape::Slot(slot)) = (given, layout.model.shape(wanted.node)) {
            let number = match layout.model.slot_type(slot) {
                Type::Num => Some(wanted.in_si(*number)),
                Type::Any if wanted.unit.is_some() => Some(wanted.in_si(*number)),
                Type::Integer => super::whole(wanted.in_si(*number)),
                _ => None,
            };
            if let Some(number) = number.filter(|number| number.is_finite()) {
                if let Port::Slot(Some(input), ..) = *port {
                    self.stack[first + input as usize].set_num(number);
                }
                return Ok(());
            }
        }
        let missing = |name| usage(format!("{name} needs a value"));
        let unpacked = given
            .to_value(Some(layout))
            .and_then(|value| self.unpack(layout, port, value, &|input| first + input as usize, &missing));
        unpacked
            .map_err(|fault| if fault.status() == Status::Failed { fault.with_status(Status::Error) } else { fault })
    }
}

fn fractions(prepared: &Prepared, texts: &[Option<String>]) -> Result<Fractions> {
    let given = |(wanted, text): (&Wanted, &Option<String>)| match prepared.layout.model.shape(wanted.node) {
        Shape::Slot(slot) => Some((
            slot,
            text.as_deref().and_then(exact::read).and_then(|number| exact::to_si(number, wanted.unit.as_ref())),
        )),
        _ => None,
    };
    let givens = prepared.givens.iter().zip(texts).filter_map(given).collect();
    Ok(Fractions::new(prepared.compiled.bodies[0].steps()?, givens, &prepared.registers))
}
