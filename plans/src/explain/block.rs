//! What became of equations that were solved together.

use super::step::show_sides;
use super::{ADVICE, MOST_ITEMS, list, names};
use crate::execute::Findings;
use crate::program::{BlockSolve, Instruction, Subprogram};
use crate::{Fault, Layout, Status, show_number};
use classes::SlotId;
use solver::Sides;
use solver::optimize::{Best, Sense};
use solver::system::ValueId;
use std::collections::BTreeSet;

fn placed(fault: Fault, layout: &Layout, axiom: Option<synth::AxiomId>) -> Fault {
    axiom
        .filter(|&axiom| !layout.logic().states.has_law(axiom))
        .and_then(|axiom| layout.law(axiom))
        .into_iter()
        .fold(fault, |fault, law| fault.at(law.span))
}

/// Names laws that cannot all hold. `at` has values of the system at which to show those that fail.
pub(crate) fn infeasible(
    body: &Subprogram,
    block: &BlockSolve,
    rows: &[usize],
    constraints: &[usize],
    at: Option<(&[f64], f64)>,
) -> Fault {
    let (layout, system, scratch) = (&body.layout, block.solver.system(), &mut solver::Scratch::default());
    let mut unknowns = BTreeSet::new();
    let mut gather = |operands: &[ValueId]| {
        unknowns.extend(operands.iter().filter(|id| id.index() < system.unknowns).map(|id| block.values[id.index()]));
        at.map(|(values, tolerance)| (operands.iter().map(|id| values[id.index()]).collect::<Vec<_>>(), tolerance))
    };
    let mut laws = Vec::new();
    for &row in rows {
        let broken = system.equations.get(row).and_then(|equation| {
            let (values, tolerance) = gather(&equation.operands)?;
            (!equation.shape.holds(&values, tolerance, scratch)).then(|| equation.shape.sides(&values, scratch))
        });
        laws.extend(block.rows.get(row).map(|&axiom| (axiom, broken)));
    }
    for (&axiom, row) in constraints.iter().filter_map(|&at| block.constraints.get(at).zip(system.constraints.get(at)))
    {
        let broken = gather(&row.operands).filter(|(values, tolerance)| !row.shape.holds(values, *tolerance, scratch));
        laws.push((axiom, broken.map(|(values, _)| row.shape.boundary().sides(&values, scratch))));
    }
    let whole = if system.integers.is_empty() { "real" } else { "whole" };
    let unknowns = names(layout, unknowns.into_iter().map(|at| body.slot(at)));
    let message = match (&laws[..], unknowns.is_empty()) {
        ([(only, _)], false) => format!("no {whole} values of {unknowns} satisfy {}", layout.quote(*only)),
        (_, false) => format!("no {whole} values of {unknowns} satisfy these laws together"),
        (_, true) => "these laws cannot all hold".to_owned(),
    };
    contradiction(layout, message, laws)
}

/// Names laws that cannot all hold, and leave no best point though the objective does not depend on them.
pub(crate) fn conflict_apart(layout: &Layout, laws: Vec<synth::AxiomId>) -> Fault {
    let message = match laws[..] {
        [only] => format!("no values satisfy {}", layout.quote(only)),
        _ => "these laws cannot all hold".to_owned(),
    };
    contradiction(layout, message, laws.into_iter().map(|axiom| (axiom, None)).collect())
}

/// Each law comes with the values at which it fails, and the tolerance, if it is to be shown so.
fn contradiction(layout: &Layout, message: String, mut laws: Vec<(synth::AxiomId, Option<Sides>)>) -> Fault {
    laws.sort_by_key(|(axiom, broken)| (broken.is_none(), *axiom));
    let mut fault = placed(Fault::new(Status::Contradictory, message), layout, laws.first().map(|(axiom, _)| *axiom));
    fault = fault.involving([], laws.iter().filter_map(|(axiom, _)| Some(layout.law(*axiom)?.span)));
    for (axiom, broken) in laws.iter().take(MOST_ITEMS).filter(|(_, broken)| laws.len() > 1 || broken.is_some()) {
        let shown = broken.and_then(|sides| show_sides(layout, *axiom, sides));
        fault =
            fault.with_note(layout.cite(*axiom) + &shown.map(|sides| format!(", where {sides}")).unwrap_or_default());
    }
    match laws.len().saturating_sub(MOST_ITEMS) {
        0 => fault,
        more => fault.with_note(format!("and {more} more")),
    }
}

pub(crate) fn not_converged(body: &Subprogram, step: &Instruction, block: &BlockSolve, off: &[(usize, f64)]) -> Fault {
    const MOST_ROWS: usize = 5;
    let layout = &body.layout;
    let unknowns = names(layout, body.written(step));
    let message = match block.objective {
        Some(_) => format!("found no best values of {unknowns}"),
        None if off.is_empty() && !block.constraints.is_empty() => {
            format!("found no values of {unknowns} that satisfy both their equations and their constraints")
        }
        None => format!("found no values of {unknowns} that satisfy their laws"),
    };
    let off: Vec<_> = off.iter().filter_map(|&(row, by)| Some((*block.rows.get(row)?, by))).collect();
    let mut laws = off.iter().map(|(axiom, _)| *axiom).chain(block.rows.iter().copied());
    let first = laws.find(|&axiom| !layout.logic().states.has_law(axiom));
    let note = |&(axiom, by): &(synth::AxiomId, f64)| match by.is_finite() {
        true => format!("at the nearest, {} is off by {}", layout.cite(axiom), show_number(three_digits(by.abs()))),
        false => format!("at the nearest, {} is undefined", layout.cite(axiom)),
    };
    let more = (off.len() > MOST_ROWS).then(|| format!("and {} more are off by less", off.len() - MOST_ROWS));
    let fault = placed(Fault::new(Status::NotConverged, message), layout, first);
    off.iter().take(MOST_ROWS).map(note).chain(more).fold(fault, Fault::with_note).with_help(ADVICE.to_owned())
}

pub(crate) fn family_apart(body: &Subprogram, step: &Instruction) -> String {
    let unknowns = names(&body.layout, body.written(step));
    format!("apart from this solution, the laws of {unknowns} also hold along a whole range of values")
}

fn three_digits(number: f64) -> f64 {
    format!("{number:.2e}").parse().unwrap_or(number)
}

pub fn unbounded(layout: &Layout, objective: Option<(SlotId, Sense)>) -> Fault {
    let message = match objective {
        Some((slot, Sense::Maximize)) => format!("`{}` has no greatest value", layout.name(slot)),
        Some((slot, Sense::Minimize)) => format!("`{}` has no least value", layout.name(slot)),
        None => "there is no best value".to_owned(),
    };
    let help = "give more values, or add a constraint with `<=` or `>=` that stops it";
    Fault::new(Status::Unbounded, message).with_help(help.to_owned())
}

/// The objective seems to have no best value, but that is not proved.
pub(crate) fn receding(layout: &Layout, objective: Option<(SlotId, Sense)>) -> Fault {
    let name = objective.map_or_else(|| "the objective".to_owned(), |(slot, _)| format!("`{}`", layout.name(slot)));
    Fault::new(Status::NotConverged, format!("found no best value of {name}"))
        .with_note("it went on improving as far as it was followed, so there may be none".to_owned())
        .with_help("add a constraint with `<=` or `>=` that stops it, or a `guess` near the optimum".to_owned())
}

/// The failure of a solution that was to make something best, and has no value for it.
pub fn without_objective<V>(layout: &Layout, findings: &Findings<V>) -> Option<Fault> {
    let (objective, _) =
        findings.objective.filter(|(slot, _)| findings.first.iter().all(|(found, _)| found != slot))?;
    let message =
        format!("cannot compute `{}` of {}, so it has no best value", layout.name(objective), layout.class().name);
    Some(Fault::new(Status::Underdetermined, message))
}

pub(crate) fn of_optimum(body: &Subprogram, step: &Instruction, block: &BlockSolve, best: &Best) -> Vec<String> {
    let layout = &body.layout;
    let binding =
        list(best.binding.iter().filter_map(|&at| block.constraints.get(at)).map(|&axiom| layout.quote(axiom)));
    let free =
        names(layout, step.writes.iter().zip(&best.fixed).filter(|(_, fixed)| !**fixed).map(|(at, _)| body.slot(at)));
    let notes = [
        best.local.then(|| "this is a local optimum; a `guess` may lead to a better one".to_owned()),
        (!binding.is_empty()).then(|| format!("these constraints bind: {binding}")),
        (!free.is_empty()).then(|| format!("the best value is reached at many values of {free}")),
        (best.tied && free.is_empty()).then(|| "other values are just as good".to_owned()),
    ];
    notes.into_iter().flatten().collect()
}
