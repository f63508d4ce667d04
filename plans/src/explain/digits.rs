//! What there is to say of the digits of an answer, and of limits.

use super::names;
use crate::execute::{Findings, Opaque};
use crate::number::right_digits;
use crate::program::Subprogram;
use crate::{Digits, Fault, Layout, Status, show_number};
use solver::{Ball, Remarks};
use synth::AxiomId;

/// So many digits are more than any equation of state agrees with measurements to.
const USUAL_FOR_STATES: usize = 6;

pub(crate) fn limit_taken(layout: &Layout, law: AxiomId) -> String {
    format!("{} is 0/0 for these values, so its limit was taken", layout.cite(law))
}

/// The notes on the step at a position.
pub(crate) fn remarks(body: &Subprogram, position: usize, remarks: Remarks) -> impl Iterator<Item = String> {
    let (layout, step) = (&body.layout, &body.steps[position]);
    let limit = remarks.is_limit.then(|| limit_taken(layout, step.axioms[0]));
    let doubt = remarks.doubtful.zip(body.written(step).next()).map(|(x, slot)| {
        let (law, unknown, near) = (layout.cite(step.axioms[0]), names(layout, [slot]), layout.show(slot, x));
        format!("{law} may also hold with {unknown} near {near}, where that could be neither shown nor ruled out")
    });
    limit.into_iter().chain(doubt)
}

/// The note on a value that has fewer than twelve right digits. Among states that is usual, and needs none.
pub fn few_digits(layout: &Layout, name: &str, ball: Ball) -> Option<String> {
    let has_states = !layout.logic().states.is_empty();
    Some(match right_digits(ball) {
        0 if has_states => format!("`{name}` is 0 to within {}", bound(ball)),
        USUAL_FOR_STATES.. if has_states => return None,
        0 => format!("`{name}` is too small for a float, and is shown as 0"),
        1 => format!("only the first digit of `{name}` is sure, so no more are shown"),
        digits => format!("only {digits} digits of `{name}` are sure, so no more are shown"),
    })
}

fn bound(ball: Ball) -> String {
    show_number(format!("{:.0e}", 2.0 * (ball.value.abs() + ball.radius)).parse().unwrap_or(f64::MAX))
}

/// A value of which not even the first digit is sure.
pub fn no_digits(name: &str, ball: Ball) -> Fault {
    let bound = bound(ball);
    Fault::new(
        Status::NotConverged,
        format!("no digit of `{name}` is sure: all that is known is that it lies within {bound} of 0"),
    )
    .with_note("its digits cancel, and something that it rests on has only the 16 digits of a float".to_owned())
}

/// Refuses a solution that has such a value.
pub fn without_digits<V: Opaque>(layout: &Layout, findings: &Findings<V>) -> Option<Fault> {
    let mut balls = findings.first.iter().filter_map(|(slot, value)| Some((*slot, value.ball()?)));
    balls.find(|&(_, ball)| layout.digits(ball) == Digits::None).map(|(slot, ball)| no_digits(&layout.name(slot), ball))
}
