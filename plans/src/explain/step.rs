//! Why a step failed, and where the values that it read came from.

use super::formula::written;
use super::{ADVICE, list, names};
use crate::execute::{Cause, Conflict, Opaque, RegisterFile};
use crate::program::{Instruction, Operation, Register, Subprogram};
use crate::{Fault, Layout, Meaning, Status, show_number};
use classes::{Implied, SlotId};
use solver::Sides;
use std::collections::BTreeSet;
use synth::AxiomId;

/// `a = 1, b = 2 m`
fn listed<'r, V: Opaque>(
    body: &Subprogram,
    registers: &RegisterFile<V>,
    which: impl IntoIterator<Item = &'r Register>,
) -> String {
    let (layout, slots) = (&body.layout, which.into_iter().map(|&at| (body.slot(at), &registers[at])));
    let slots = slots.filter(|&(slot, _)| !layout.is_preset_fluid(slot));
    list(slots.map(|(slot, value)| format!("{} = {}", layout.name(slot), value.show(layout, slot))))
}

/// Why a body has no solution. `registers` still hold the values that it started with.
pub(crate) fn failure<V: Opaque>(
    body: &Subprogram,
    registers: &RegisterFile<V>,
    conflict: Conflict,
    branched: bool,
) -> Fault {
    let (layout, step) = (&body.layout, &body.steps[conflict.step]);
    if let Cause::Explained(fault) = conflict.cause {
        return fault;
    }
    let axiom = step.axioms[0];
    let (law, unknown) = (layout.quote(axiom), || names(layout, body.written(step)));
    let mut help = None;
    let (status, message, evidence) = match conflict.cause {
        Cause::Explained(fault) => return fault,
        Cause::Broken { evidence, .. } if let Some(implied) = layout.law(axiom).and_then(|law| law.implied) => {
            let why = match implied {
                Implied::Choice => "does not hold: the value is none of those in the list",
                Implied::Row => "has no value: no row of the table fits",
                Implied::Range => "has no value: this is outside the table",
                Implied::Order => "has no value: its first list neither rises nor falls throughout",
            };
            (Status::Contradictory, format!("{law} {why}"), evidence)
        }
        Cause::Broken { sides, evidence, .. } => {
            help = near_miss(layout, axiom, sides);
            let sides = show_sides(layout, axiom, sides).unwrap_or_default();
            (Status::Contradictory, format!("{law} does not hold: {sides}"), evidence)
        }
        Cause::Undecided { evidence } => (
            Status::NotConverged,
            format!("cannot tell whether {law} holds: its sides differ by less than their errors"),
            evidence,
        ),
        Cause::NotConverged { remarks, evidence } if remarks.overflows => {
            (Status::Failed, format!("{law} makes {} too large: numbers end at about 1.8e308", unknown()), evidence)
        }
        Cause::NoRoot { evidence } => {
            (Status::Contradictory, format!("no real value of {} satisfies {law}", unknown()), evidence)
        }
        Cause::NotWhole { root, evidence } => (
            Status::Contradictory,
            format!("{} must be a whole number, but {law} makes it {}", unknown(), show_number(root)),
            evidence,
        ),
        Cause::NotConverged { evidence, .. } => {
            help = Some(ADVICE.to_owned());
            (Status::NotConverged, format!("found no value of {} that satisfies {law}", unknown()), evidence)
        }
    };
    let mut fault = Fault::new(status, message);
    fault = layout.law(axiom).into_iter().fold(fault, |fault, law| fault.at(law.span));
    let operands = match &step.operation {
        Operation::Solve(solve) => &solve.operands[..],
        Operation::Check(check) => &check.operands,
        _ => &[],
    };
    let known = operands.iter().zip(&evidence.values).filter(|(at, _)| **at < step.writes.start);
    let with = list(
        known.map(|(&at, &value)| format!("{} = {}", layout.name(body.slot(at)), layout.show(body.slot(at), value))),
    );
    if !with.is_empty() {
        fault = fault.with_note(format!("with {with}"));
    }
    if let Some(division) = evidence.division {
        let divisor = written(&division.divisor, |var| layout.name(body.slot(operands[var.index()])));
        fault = fault.with_note(match division.is_indeterminate {
            true => {
                format!("its division by `{divisor}` is 0/0, and has no limit that is the same from all sides")
            }
            false => format!("it divides by `{divisor}`, which is 0"),
        });
    }
    fault = with_origins(fault, body, registers, &step.reads, false);
    if branched && step.uncertain {
        fault = fault.with_note("the other roots on the way fail too".to_owned());
    }
    fault.with_help(help)
}

/// Advice for an equation whose sides differ as little as rounded values would make them.
fn near_miss(layout: &Layout, axiom: AxiomId, Sides { left, right }: Sides) -> Option<String> {
    matches!(layout.meaning(axiom), Meaning::Equation { .. }).then_some(())?;
    let gap = (left - right).abs() / left.abs().max(right.abs());
    let digits = (2..6).rfind(|&digits| gap <= 10_f64.powi(-digits))?;
    Some(format!("if the givens are only rounded, leave one of them out, or allow for it with --tolerance 1e-{digits}"))
}

/// Adds which of the values behind a contradiction are initial ones, since nobody has typed those.
pub fn with_initial(fault: Fault, layout: &Layout, initial: impl Iterator<Item = SlotId>) -> Fault {
    if fault.status() != Status::Contradictory {
        return fault;
    }
    let involved: BTreeSet<_> = fault.involved().givens.iter().collect();
    let initial: Vec<_> = initial.filter(|slot| involved.contains(slot) && !layout.is_preset_fluid(*slot)).collect();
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
pub(crate) fn with_origins<V: Opaque>(
    mut fault: Fault,
    body: &Subprogram,
    registers: &RegisterFile<V>,
    reads: &[Register],
    always: bool,
) -> Fault {
    const MOST_STEPS: usize = 6;
    let mut rest: BTreeSet<Register> = reads.iter().copied().collect();
    let mut steps = Vec::new();
    while let Some(position) = rest.last().and_then(|&register| body.writer(register)) {
        let step = &body.steps[position];
        rest.split_off(&step.writes.start);
        rest.extend(&step.reads);
        steps.push(step);
    }
    let laws = steps.iter().flat_map(|step| step.laws()).filter_map(|axiom| Some(body.layout.law(axiom)?.span));
    fault = fault.involving(rest.iter().filter(|_| body.is_root).map(|&register| body.slot(register)), laws);
    for step in steps.iter().take(MOST_STEPS) {
        let outputs = names(&body.layout, body.written(step));
        fault = fault.with_note(match &step.laws()[..] {
            _ if let Some(state) = step.flashed(body) => format!("{outputs} is read off `{state}`"),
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
        let givens = listed(body, registers, &rest);
        fault = fault.with_note(format!("given {givens}"));
    }
    fault
}

/// Adds that a step, for these values, left its unknowns free.
pub(crate) fn degenerate<V: Opaque>(
    fault: Fault,
    body: &Subprogram,
    registers: &RegisterFile<V>,
    step: &Instruction,
) -> Fault {
    if let Some(flash) = &step.flash {
        return fault.with_note(super::state::undetermined(body, registers, flash));
    }
    let values = listed(body, registers, &step.reads);
    let with = if values.is_empty() { values } else { format!("with {values}, ") };
    let unknown = names(&body.layout, body.written(step));
    fault.with_note(match &step.laws()[..] {
        [law] => format!("{with}{} holds for many values of {unknown}", body.layout.cite(*law)),
        laws => format!("{with}the {} laws of {unknown} repeat each other, and hold for many values", laws.len()),
    })
}

/// The values of both sides of a law, in words.
pub(super) fn show_sides(layout: &Layout, axiom: AxiomId, sides: Sides) -> Option<String> {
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
        Some(slot) => layout.show(slot, side),
        None => show_number(side),
    };
    let si = if has_units && alone.is_none() { ", in SI units" } else { "" };
    Some(format!("its left side is {} and its right side is {}{si}", show(sides.left), show(sides.right)))
}
