//! Runs a prepared question on values.

use super::no_plan;
use crate::fault::{Fault, Result, Status};
use crate::frame::Role;
use crate::heap::Heap;
use crate::layout::Layout;
use crate::machine::Machine;
use crate::marshalling::unpack;
use crate::question::{Answer, Prepared};
use crate::value::{Datum, Value};
use classes::Type;
use plans::execute::{Fractions, Others, RegisterFile};
use plans::program::{Marshalling, Register};
use plans::{TWELVE_DIGITS, Wanted, ball_from_si, explain, usage};
use solver::Ball;
use synth::BodyId;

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
        prepared.admit(givens)?;
        if !traced
            && prepared.exact.is_none()
            && prepared.objective.is_none()
            && (others == Others::Ignore || prepared.left_unchecked().is_none())
            && self.ask_straight(prepared, givens, answer).is_some()
        {
            return Ok(());
        }
        self.run_question(prepared, givens, others, traced)?;
        let mut plan = self.plans.answered.take().ok_or_else(no_plan)?;
        let outcome = self.report(prepared, &mut plan.execution, traced, answer);
        self.plans.recycle(plan);
        outcome
    }

    /// The general way, which leaves the plan as the one that has been answered.
    pub(super) fn run_question(
        &mut self,
        prepared: &Prepared,
        givens: &[Datum],
        others: Others,
        traced: bool,
    ) -> Result<()> {
        self.start_counting();
        self.plans.guesses = Some(prepared.guesses.clone());
        let outcome = self.run_nested(|machine| machine.start_question(prepared, givens, others, traced));
        self.plans.guesses = None;
        let initial = prepared.initial().map(|(slot, _)| slot);
        outcome.map_err(|fault| explain::with_initial(fault, &prepared.layout, initial))
    }

    fn start_question(&mut self, prepared: &Prepared, givens: &[Datum], others: Others, traced: bool) -> Result<()> {
        self.push_plan(&prepared.program, BodyId(0), prepared.receiver.clone(), Role::Question)?;
        self.with_execution(|machine, execution| {
            execution.findings.seek(others, traced || prepared.exact.is_some(), prepared.objective);
            if let Some(texts) = &prepared.exact {
                let written = prepared.givens.iter().zip(texts).filter_map(|(own, text)| Some((own, text.as_deref()?)));
                let interrupt = machine.engine.cancellation().interrupt();
                let fractions = Fractions::new(prepared.program.root(), written, &prepared.inputs, interrupt)?;
                execution.fractions = Some(Box::new(fractions));
            }
            give(&machine.heap, prepared, givens, machine.engine.settings.tolerance, execution.state().1)?;
            super::digits::describe_question(prepared, givens, execution);
            Ok(())
        })
    }

    /// The fast path: a straight body has nothing to choose, and so needs no frame. `None` leaves it to the general way.
    #[inline]
    fn ask_straight(&mut self, prepared: &Prepared, givens: &[Datum], answer: &mut Answer) -> Option<()> {
        let body = Some(prepared.program.root()).filter(|body| body.is_straight())?;
        let results = prepared.results()?;
        let (executor, registers) = (self.plans.executor.as_mut()?, &mut self.plans.straight);
        registers.reset(body);
        give(&self.heap, prepared, givens, self.engine.settings.tolerance, registers).ok()?;
        executor.run_straight(body, registers).then_some(())?;
        answer.clear();
        for (&register, goal) in results.iter().zip(&prepared.goals) {
            let ball = ball_from_si(registers[register].ball()?, goal.unit.as_deref());
            answer.values.push(Datum::Number(ball.is_within(TWELVE_DIGITS).then_some(ball.value)?));
        }
        Some(())
    }
}

/// Fills the registers that a plan starts with.
pub(super) fn give(
    heap: &Heap,
    prepared: &Prepared,
    givens: &[Datum],
    tolerance: f64,
    registers: &mut RegisterFile<Value>,
) -> Result<()> {
    let layout = &prepared.layout;
    for at in if prepared.overlap { 0 } else { prepared.given }..prepared.inputs.len() {
        registers[Register(at as u32)] = prepared.inputs[at].clone();
    }
    for ((marshalling, wanted), given) in prepared.marshallings.iter().zip(&prepared.givens).zip(givens) {
        if !prepared.overlap {
            give_one(heap, layout, marshalling, wanted, given, registers)?;
            continue;
        }
        let mut before = Vec::new();
        marshalling.each(&mut |input, slot| before.push((input, slot, registers[input].clone())));
        give_one(heap, layout, marshalling, wanted, given, registers)?;
        for (input, slot, old) in before.into_iter().filter(|(.., old)| !old.is_empty()) {
            let new = &registers[input];
            let numbers = old.number().zip(new.number());
            if !numbers.is_some_and(|(a, b)| (a - b).abs() <= tolerance * a.abs().max(b.abs())) && !old.equals(new) {
                let (name, old, new) = (layout.name(slot), old.show(layout, slot), new.show(layout, slot));
                return Err(Fault::new(Status::Contradictory, format!("`{name}` is given as both {old} and {new}"))
                    .involving([slot], [])
                    .with_note("equivalent components have one value".into()));
            }
        }
    }
    Ok(())
}

/// In SI, if it plainly fits a slot of this type.
#[inline(always)]
pub(super) fn given_number(kind: &Type, wanted: &Wanted, number: f64) -> Option<Ball> {
    let ball = match kind {
        Type::Num => Some(wanted.ball_in_si(number)),
        Type::Any if wanted.unit.is_some() => Some(wanted.ball_in_si(number)),
        Type::Integer => plans::whole(wanted.in_si(number)).map(Ball::typed),
        _ => None,
    };
    ball.filter(|ball| ball.value.is_finite())
}

#[inline(always)]
fn give_one(
    heap: &Heap,
    layout: &Layout,
    marshalling: &Marshalling<Register>,
    wanted: &Wanted,
    given: &Datum,
    registers: &mut RegisterFile<Value>,
) -> Result<()> {
    if let (&Datum::Number(number), &Marshalling::Slot(input, slot, _)) = (given, marshalling)
        && let Some(ball) = given_number(layout.model.slot_type(slot), wanted, number)
    {
        input.into_iter().for_each(|input| registers.set_ball(input, ball));
        return Ok(());
    }
    let missing = |name| usage(format!("{name} needs a value"));
    let put = &mut |input, value| registers[input] = value;
    let unpacked = super::fitting::given_value(layout, wanted, given)
        .and_then(|value| unpack(heap, layout, marshalling, value, put, &missing));
    unpacked.map_err(|fault| if fault.status() == Status::Failed { fault.with_status(Status::Error) } else { fault })
}
