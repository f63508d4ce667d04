//! The exactness of numbers on their way into a question and out of it.

use crate::fault::Result;
use crate::question::{Answer, Prepared};
use crate::value::{Datum, Value};
use classes::{SlotId, Type};
use hashbrown::HashMap;
use plans::execute::{Assignments, Execution, Findings, Given, Numeral, RegisterValue};
use plans::program::Marshalling;
use plans::{Digits, ball_from_si, explain};
use solver::Ball;

/// Tells an execution how its givens were written, and on which shifted scales its goals will be read.
pub(super) fn describe_question(prepared: &Prepared, givens: &[Datum], execution: &mut Execution<Value>) {
    for (position, ((marshalling, wanted), given)) in
        prepared.marshallings.iter().zip(&prepared.givens).zip(givens).enumerate()
    {
        let (&Datum::Number(number), &Marshalling::Slot(Some(input), slot, _)) = (given, marshalling) else { continue };
        let numeral = prepared.numerals.get(position).cloned().unwrap_or(Numeral::Computed);
        // A whole float may stand for a longer numeral.
        if let (Numeral::Ratio(_), RegisterValue::Number(ball)) = (&numeral, &mut execution.state().1[input])
            && *prepared.layout.model.slot_type(slot) != Type::Integer
        {
            ball.radius = ball.radius.max(Ball::rounded(ball.value).radius);
        }
        let unit = wanted.unit.as_ref().filter(|unit| !unit.is_coherent()).cloned();
        execution.remember(input, Given { number, numeral, unit });
    }
    for unit in prepared.goals.iter().filter_map(|goal| goal.unit.as_ref()).filter(|unit| unit.offset() != 0.0) {
        execution.findings.read_on(unit);
    }
}

fn leaves<'d>(datum: &'d mut Datum, found: &mut Vec<&'d mut Datum>) {
    match datum {
        Datum::List(items) => items.iter_mut().for_each(|item| leaves(item, found)),
        leaf => found.push(leaf),
    }
}

/// Cuts each number of an answer to the digits that are sure, with a note. One that has none is no answer.
pub(super) fn keep_sure_digits(prepared: &Prepared, findings: &Findings<Value>, answer: &mut Answer) -> Result<()> {
    answer.errors.clear();
    if findings.is_accurate() || !answer.exact.is_empty() {
        return Ok(());
    }
    let Answer { values, others, notes, errors, .. } = answer;
    for (solution, values) in findings.others.iter().zip(others) {
        round(prepared, findings, solution, values, &mut Vec::new())?;
    }
    *errors = round(prepared, findings, &findings.first, values, notes)?;
    Ok(())
}

/// Returns the bound on the error of each goal, which is 0 where it has all its digits and infinite where it has none.
fn round(
    prepared: &Prepared,
    findings: &Findings<Value>,
    solution: &Assignments<Value>,
    values: &mut [Datum],
    notes: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let ball = |(slot, value): &(SlotId, RegisterValue<Value>)| Some((*slot, value.ball()?));
    let (balls, layout): (HashMap<_, _>, _) = (solution.iter().filter_map(ball).collect(), &prepared.layout);
    let (mut errors, mut refusal) = (vec![0.0_f64; values.len()], None);
    for ((goal, value), error) in prepared.goals.iter().zip(&mut *values).zip(&mut errors) {
        let (mut slots, mut parts) = (Vec::new(), Vec::new());
        Marshalling::new(layout, goal.node, &|_| Some(())).each(&mut |(), slot| slots.push(slot));
        leaves(value, &mut parts);
        let is_single = slots.len() == 1;
        parts.truncate(if parts.len() == slots.len() { slots.len() } else { 0 });
        for (part, slot) in parts.into_iter().zip(slots) {
            let (Datum::Number(number) | Datum::Quantity(number, _), Some(&si)) = (&mut *part, balls.get(&slot)) else {
                continue;
            };
            let unit = goal.unit.as_ref().or(layout.model.slot_unit(slot));
            let ball = match unit.filter(|unit| unit.offset() != 0.0).and_then(|unit| findings.reading(slot, si, unit))
            {
                Some(reading) => reading,
                None if Digits::of(si) == Digits::All => continue,
                None => ball_from_si(si, unit.map(|unit| &**unit)),
            };
            let name = || if is_single { goal.name.clone() } else { layout.name(slot) };
            match layout.digits(ball) {
                Digits::All => *number = ball.value,
                Digits::Fewer(sure) => {
                    notes.extend((*error == 0.0).then(|| explain::few_digits(layout, &name(), ball)).flatten());
                    (*number, *error) = (sure.value, error.max(sure.radius));
                }
                Digits::None if prepared.everything => {
                    notes.push(explain::no_digits(&name(), ball).summary());
                    (*part, *error) = (Datum::Nil, f64::INFINITY);
                    refusal = Some(explain::no_digits(&name(), ball));
                }
                Digits::None => return Err(explain::no_digits(&name(), ball)),
            }
        }
    }
    refusal.filter(|_| values.iter().all(|value| *value == Datum::Nil)).map_or(Ok(errors), Err)
}
