//! Failures to plan or to solve, in the words of the user's model.

use super::search::{Snag, Trouble};
use super::{BodyCode, Work};
use crate::code::Reg;
use crate::fault::{Fault, Status};
use crate::layout::{Layout, write_path};
use crate::logic::{self, Meaning};
use crate::value::Value;
use crate::{Engine, show_number};
use classes::SlotId;
use std::collections::BTreeSet;
use synth::{AxiomId, Failure};

/// A longer list ends in a count.
const MOST_ITEMS: usize = 12;
const LONGEST_QUOTE: usize = 120;

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(MOST_ITEMS).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

pub(super) fn names(layout: &Layout, slots: impl IntoIterator<Item = SlotId>) -> String {
    let named = slots.into_iter().filter(|slot| (slot.0 as usize) < layout.model.slot_count());
    list(named.map(|slot| format!("`{}`", layout.name(slot))))
}

impl Layout {
    /// The text of the law behind an axiom on one line, and the component that it is a law of.
    pub fn quote(&self, axiom: AxiomId) -> String {
        let Some(law) = self.law(axiom) else { return "a part of an object".to_owned() };
        let words = self.catalog.sources().text(law.span).split_whitespace().take(LONGEST_QUOTE);
        let mut text = words.collect::<Vec<_>>().join(" ");
        if text.len() > LONGEST_QUOTE {
            text.truncate(text.floor_char_boundary(LONGEST_QUOTE));
            text.push_str(" ...");
        }
        match self.relation(axiom).map(|relation| self.model.path(relation.owner)).filter(|path| !path.is_empty()) {
            Some(path) => format!("`{text}` of `{}`", write_path(&path)),
            None => format!("`{text}`"),
        }
    }

    /// [`Self::quote`], and where it stands.
    pub(crate) fn cite(&self, axiom: AxiomId) -> String {
        let place = self.law(axiom).map(|law| format!(" ({})", self.catalog.sources().place(law.span)));
        self.quote(axiom) + &place.unwrap_or_default()
    }
}

fn equals(body: &BodyCode, register: Reg, value: &Value) -> String {
    format!("{} = {}", body.layout.name(body.slot(register)), value.brief())
}

/// Why a body has no solution. `registers` still hold the values that it started with.
pub(super) fn failure(body: &BodyCode, registers: &[Value], snag: Snag, branched: bool) -> Fault {
    let (layout, step) = (&body.layout, &body.steps[snag.step]);
    let (law, unknown) = (layout.quote(step.axiom), || names(layout, step.writes.clone().map(|at| body.slot(at))));
    let (status, message, values) = match snag.trouble {
        Trouble::Told(fault) => return fault,
        Trouble::Broken { values, .. } => (Status::Contradictory, broken(layout, step.axiom, &values), values),
        Trouble::NoRoot { values } => {
            (Status::Contradictory, format!("no real value of {} satisfies {law}", unknown()), values)
        }
        Trouble::NotWhole { root, values } => (
            Status::Contradictory,
            format!("{} must be a whole number, but {law} makes it {}", unknown(), show_number(root)),
            values,
        ),
        Trouble::NotConverged { values } => {
            (Status::NotConverged, format!("found no value of {} that satisfies {law}", unknown()), values)
        }
    };
    let mut fault = Fault::new(status, message);
    fault = layout.law(step.axiom).into_iter().fold(fault, |fault, law| fault.at(law.span));
    let operands = match &step.work {
        Work::Solve(solve) => &solve.operands[..],
        Work::Check(operands) => operands,
        _ => &[],
    };
    let known = operands.iter().zip(&values).filter(|(at, _)| **at < step.writes.start);
    let with = list(known.map(|(&at, &value)| equals(body, at, &Value::Num(value))));
    if !with.is_empty() {
        fault = fault.with_note(format!("with {with}"));
    }
    fault = with_origins(fault, body, registers, &step.reads);
    if branched && step.uncertain {
        fault = fault.with_note("the other roots on the way fail too".to_owned());
    }
    match status {
        Status::NotConverged => {
            fault.with_help("a `guess` near the answer, or constraints around it, may help".to_owned())
        }
        _ => fault,
    }
}

pub(super) fn broken(layout: &Layout, axiom: AxiomId, values: &[f64]) -> String {
    let scratch = &mut solver::Scratch::default();
    let sides = match layout.meaning(axiom) {
        Meaning::Equation { equation, .. } => equation.shape.sides(values, scratch),
        Meaning::Constraint { constraint, .. } => constraint.shape.sides(values, scratch),
        _ => return format!("{} does not hold", layout.quote(axiom)),
    };
    let [left, right] =
        [sides.left, sides.right].map(|side| if side.is_finite() { show_number(side) } else { "undefined".into() });
    format!("{} does not hold: its left side is {left} and its right side is {right}", layout.quote(axiom))
}

/// Names the laws and the givens that the values in `reads` came from.
pub(super) fn with_origins(mut fault: Fault, body: &BodyCode, registers: &[Value], reads: &[Reg]) -> Fault {
    const MOST_STEPS: usize = 6;
    let mut rest: BTreeSet<Reg> = reads.iter().copied().collect();
    let mut steps = Vec::new();
    while let Some(position) = rest.last().and_then(|&register| body.writer(register)) {
        let step = &body.steps[position];
        rest.split_off(&step.writes.start);
        rest.extend(&step.reads);
        steps.push(step);
    }
    for step in steps.iter().take(MOST_STEPS) {
        let outputs = names(&body.layout, step.writes.clone().map(|register| body.slot(register)));
        fault = fault.with_note(format!("{outputs} comes from {}", body.layout.cite(step.axiom)));
    }
    if steps.len() > MOST_STEPS {
        fault = fault.with_note(format!("and so on, through {} more steps", steps.len() - MOST_STEPS));
    }
    if !steps.is_empty() && !rest.is_empty() {
        let givens = list(rest.iter().map(|&register| equals(body, register, &registers[register as usize])));
        fault = fault.with_note(format!("given {givens}"));
    }
    fault
}

/// Why the goals cannot be computed from `given`.
pub(super) fn no_plan(engine: &Engine, layout: &Layout, given: &[SlotId], failure: &Failure) -> Fault {
    let Failure::NoPlan(no_plan) = failure else {
        return Fault::limit("the work of searching for a plan", engine.settings.search, "--max-search");
    };
    let goals = names(layout, no_plan.goals.iter().copied().map(logic::slot));
    let goals = if goals.is_empty() { "the subtasks of this relation".to_owned() } else { goals };
    let from = if given.is_empty() {
        "with nothing given".to_owned()
    } else {
        format!("from {}", names(layout, given.iter().copied()))
    };
    Fault::new(Status::Underdetermined, format!("cannot compute {goals} of {} {from}", layout.class().name))
}

/// Adds that a step, for these values, left its unknown free.
pub(super) fn degenerate(fault: Fault, body: &BodyCode, registers: &[Value], position: usize) -> Fault {
    let step = &body.steps[position];
    let values = list(step.reads.iter().map(|&register| equals(body, register, &registers[register as usize])));
    let with = if values.is_empty() { values } else { format!("with {values}, ") };
    let unknown = names(&body.layout, step.writes.clone().map(|register| body.slot(register)));
    fault.with_note(format!("{with}{} holds for many values of {unknown}", body.layout.cite(step.axiom)))
}

/// Why none of `goals` that is not given can be computed.
pub(super) fn nothing_follows(
    engine: &Engine,
    layout: &std::sync::Arc<Layout>,
    given: &[SlotId],
    goals: Vec<synth::SlotId>,
) -> Fault {
    let query = synth::Query::new(given.iter().copied().map(logic::atom), goals);
    match engine.plan(layout, query) {
        Ok(Err(failure)) => no_plan(engine, layout, given, &failure),
        Ok(Ok(_)) => Fault::new(
            Status::Underdetermined,
            format!("these values fix no other component of {}", layout.class().name),
        ),
        Err(fault) => fault,
    }
}

/// Tells of a solution besides the first.
pub(super) fn other_roots(layout: &Layout, findings: &super::finish::Findings) -> Option<String> {
    let Some(other) = findings.others.first() else {
        return findings
            .untried
            .then(|| "an equation on the way has another root, which may give another solution".to_owned());
    };
    let differing = other.iter().zip(&findings.first).filter(|(other, first)| other.1.brief() != first.1.brief());
    let values = list(differing.map(|((slot, value), _)| format!("{} = {}", layout.name(*slot), value.brief())));
    Some(format!("there is more than one solution; another has {values}"))
}
