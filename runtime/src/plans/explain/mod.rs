//! Failures to plan or to solve, in the words of the user's model.

mod block;
mod held;
mod lack;

pub(super) use block::{conflict, not_converged, of_optimum, unbounded, without_objective};
pub(super) use held::held_fixed;
pub(super) use lack::{advise, no_plan, nothing_follows, sharpen};

use super::search::{Snag, Trouble};
use super::{BodyCode, StepCode, Work};
use crate::code::Reg;
use crate::fault::{Fault, Status};
use crate::layout::{Layout, write_path};
use crate::logic::Meaning;
use crate::show_number;
use crate::value::Value;
use classes::SlotId;
use std::collections::BTreeSet;
use synth::AxiomId;

/// A longer list ends in a count.
const MOST_ITEMS: usize = 12;
const LONGEST_QUOTE: usize = 120;
const ADVICE: &str = "a `guess` near the answer, or constraints around it, may help";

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

    /// What a slot holds, in its unit.
    pub(super) fn show(&self, slot: SlotId, value: &Value) -> String {
        match (value, self.model.slot_unit(slot)) {
            (Value::Num(number), Some(unit)) => Value::quantity(*number, unit.clone()).brief(),
            _ => value.brief(),
        }
    }

    /// [`Self::quote`], and where it stands.
    pub(crate) fn cite(&self, axiom: AxiomId) -> String {
        let place = self.law(axiom).map(|law| format!(" ({})", self.catalog.sources().place(law.span)));
        self.quote(axiom) + &place.unwrap_or_default()
    }
}

fn equals(body: &BodyCode, register: Reg, value: &Value) -> String {
    let slot = body.slot(register);
    format!("{} = {}", body.layout.name(slot), body.layout.show(slot, value))
}

/// Why a body has no solution. `registers` still hold the values that it started with.
pub(super) fn failure(body: &BodyCode, registers: &[Value], snag: Snag, branched: bool) -> Fault {
    let (layout, step) = (&body.layout, &body.steps[snag.step]);
    if let Trouble::Told(fault) = snag.trouble {
        return fault;
    }
    let axiom = step.axioms[0];
    let (law, unknown) = (layout.quote(axiom), || names(layout, step.writes.clone().map(|at| body.slot(at))));
    let mut help = None;
    let (status, message, values) = match snag.trouble {
        Trouble::Told(fault) => return fault,
        Trouble::Broken { values, .. } => {
            let sides = sides(layout, axiom, &values).unwrap_or_default();
            help = near_miss(layout, axiom, &values);
            (Status::Contradictory, format!("{law} does not hold: {sides}"), values)
        }
        Trouble::NoRoot { values } => {
            (Status::Contradictory, format!("no real value of {} satisfies {law}", unknown()), values)
        }
        Trouble::NotWhole { root, values } => (
            Status::Contradictory,
            format!("{} must be a whole number, but {law} makes it {}", unknown(), show_number(root)),
            values,
        ),
        Trouble::NotConverged { values } => {
            help = Some(ADVICE.to_owned());
            (Status::NotConverged, format!("found no value of {} that satisfies {law}", unknown()), values)
        }
    };
    let mut fault = Fault::new(status, message);
    fault = layout.law(axiom).into_iter().fold(fault, |fault, law| fault.at(law.span));
    let operands = match &step.work {
        Work::Solve(solve) => &solve.operands[..],
        Work::Check(check) => &check.operands,
        _ => &[],
    };
    let known = operands.iter().zip(&values).filter(|(at, _)| **at < step.writes.start);
    let with = list(known.map(|(&at, &value)| equals(body, at, &Value::Num(value))));
    if !with.is_empty() {
        fault = fault.with_note(format!("with {with}"));
    }
    fault = with_origins(fault, body, registers, &step.reads, false);
    if branched && step.uncertain {
        fault = fault.with_note("the other roots on the way fail too".to_owned());
    }
    fault.with_help(help)
}

/// Advice for an equation whose sides differ as little as rounded values would make them.
fn near_miss(layout: &Layout, axiom: AxiomId, values: &[f64]) -> Option<String> {
    let Meaning::Equation { equation, .. } = layout.meaning(axiom) else { return None };
    let solver::Sides { left, right } = equation.shape.sides(values, &mut solver::Scratch::default());
    let gap = (left - right).abs() / left.abs().max(right.abs());
    let digits = (2..6).rfind(|&digits| gap <= 10_f64.powi(-digits))?;
    Some(format!("if the givens are only rounded, leave one of them out, or allow for it with --tolerance 1e-{digits}"))
}

/// Adds which of the values behind a contradiction are initial ones, since nobody has typed those.
pub(super) fn with_initial(fault: Fault, layout: &Layout, initial: impl Iterator<Item = SlotId>) -> Fault {
    if fault.status() != Status::Contradictory {
        return fault;
    }
    let involved: BTreeSet<_> = fault.involved().givens.iter().collect();
    let initial: Vec<_> = initial.filter(|slot| involved.contains(slot)).collect();
    if initial.is_empty() {
        return fault;
    }
    fault.with_note(format!(
        "the class's initial value is used for {}; give `nil` to leave one out",
        names(layout, initial)
    ))
}

/// Names the laws and the givens that the values in `reads` came from; the givens `always`, or else
/// only if some were used by another step.
pub(super) fn with_origins(
    mut fault: Fault,
    body: &BodyCode,
    registers: &[Value],
    reads: &[Reg],
    always: bool,
) -> Fault {
    const MOST_STEPS: usize = 6;
    let mut rest: BTreeSet<Reg> = reads.iter().copied().collect();
    let mut steps = Vec::new();
    while let Some(position) = rest.last().and_then(|&register| body.writer(register)) {
        let step = &body.steps[position];
        rest.split_off(&step.writes.start);
        rest.extend(&step.reads);
        steps.push(step);
    }
    let laws = steps.iter().flat_map(|step| step.stuck_set()).filter_map(|axiom| Some(body.layout.law(axiom)?.span));
    fault = fault.involving(rest.iter().filter(|_| body.is_root).map(|&register| body.slot(register)), laws);
    for step in steps.iter().take(MOST_STEPS) {
        let outputs = names(&body.layout, step.writes.clone().map(|register| body.slot(register)));
        fault = fault.with_note(match &step.stuck_set()[..] {
            [law] => format!("{outputs} comes from {}", body.layout.cite(*law)),
            laws => {
                format!("{outputs} come from solving {} together", list(laws.iter().map(|&law| body.layout.cite(law))))
            }
        });
    }
    if steps.len() > MOST_STEPS {
        fault = fault.with_note(format!("and so on, through {} more steps", steps.len() - MOST_STEPS));
    }
    if (always || !steps.is_empty()) && !rest.is_empty() {
        let givens = list(rest.iter().map(|&register| equals(body, register, &registers[register as usize])));
        fault = fault.with_note(format!("given {givens}"));
    }
    fault
}

/// Tells of a solution besides the first.
pub(super) fn other_roots(layout: &Layout, findings: &super::finish::Findings) -> Option<String> {
    let Some(other) = findings.others.first() else {
        return findings
            .untried
            .then(|| "an equation on the way has another root, which may give another solution".to_owned());
    };
    let differing = other.iter().zip(&findings.first).filter(|(other, first)| other.1.brief() != first.1.brief());
    let values =
        list(differing.map(|((slot, value), _)| format!("{} = {}", layout.name(*slot), layout.show(*slot, value))));
    Some(format!("there is more than one solution; another has {values}"))
}

/// Adds that a step, for these values, left its unknowns free.
pub(super) fn degenerate(fault: Fault, body: &BodyCode, registers: &[Value], step: &StepCode) -> Fault {
    let values = list(step.reads.iter().map(|&register| equals(body, register, &registers[register as usize])));
    let with = if values.is_empty() { values } else { format!("with {values}, ") };
    let unknown = names(&body.layout, step.writes.clone().map(|register| body.slot(register)));
    fault.with_note(match &step.stuck_set()[..] {
        [law] => format!("{with}{} holds for many values of {unknown}", body.layout.cite(*law)),
        laws => format!("{with}the {} laws of {unknown} repeat each other, and hold for many values", laws.len()),
    })
}

/// The values of both sides of a law, in words.
fn sides(layout: &Layout, axiom: AxiomId, values: &[f64]) -> Option<String> {
    let scratch = &mut solver::Scratch::default();
    let (equation, slots) = match layout.meaning(axiom) {
        Meaning::Equation { equation, .. } => (&*equation.shape, &equation.slots),
        Meaning::Constraint { constraint, .. } => (constraint.shape.boundary(), &constraint.slots),
        _ => return None,
    };
    // Both sides are of one kind, so a component that stands alone gives its unit to the other.
    let alone = [equation.lhs(), equation.rhs()].into_iter().find_map(|side| match side.nodes() {
        [solver::Node::Var(variable)] => slots.get(variable.index()).copied(),
        _ => None,
    });
    let has_units = slots.iter().any(|&slot| layout.model.slot_unit(slot).is_some());
    let show = |side: f64| match alone {
        _ if !side.is_finite() => "undefined".to_owned(),
        Some(slot) => layout.show(slot, &Value::Num(side)),
        None => show_number(side),
    };
    let (sides, si) =
        (equation.sides(values, scratch), if has_units && alone.is_none() { ", in SI units" } else { "" });
    Some(format!("its left side is {} and its right side is {}{si}", show(sides.left), show(sides.right)))
}
