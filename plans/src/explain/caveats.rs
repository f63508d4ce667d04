//! What the reader of an answer should know besides.

use super::{list, names};
use crate::execute::{Findings, Opaque};
use crate::logic::{Meaning, slot};
use crate::{Fault, Layout, Program, Status};
use hashbrown::HashSet;
use synth::{Kind, Plan, Problem, Query, SlotId, Step, TheoryId};

/// Refuses a plan in which a subtask holds a value fixed although an equation ties it to the inputs: one of its
/// outputs, or a given where nothing but givens could yield to the equation.
pub(crate) fn held_fixed(problem: &dyn Problem, layout: &Layout, query: &Query, plan: &Plan) -> Option<Fault> {
    let own = || plan.bodies.iter().skip(1).filter(|body| body.theory == TheoryId::ROOT);
    own().next()?;
    let used: HashSet<_> = own().flat_map(|body| &body.steps).flat_map(Step::axioms).collect();
    let mut given: HashSet<_> = query.known.iter().collect();
    query.derived.iter().for_each(|(slot, _)| _ = given.remove(slot));
    let mut equations =
        layout.theory().axioms().filter(|(id, axiom)| axiom.kind == Kind::Equation && !used.contains(id));
    equations.find_map(|(id, axiom)| {
        own().find_map(|body| {
            let input = axiom.weak.iter().find(|operand| body.inputs.contains(operand))?;
            let stands = |operand: &SlotId| given.contains(operand) || body.captures.contains(operand);
            let cannot_yield = axiom.weak.iter().all(|operand| stands(operand) || body.inputs.contains(operand));
            let is_tied = |held: &&SlotId| body.outputs.contains(held) || cannot_yield && given.contains(held);
            let held = axiom.weak.iter().filter(|operand| body.captures.contains(operand)).find(is_tied)?;
            problem.subject(TheoryId::ROOT, id).is_none_or(|subject| stands(&subject)).then(|| {
                let (name, input, law) = (layout.name(slot(*held)), layout.name(slot(*input)), layout.cite(id));
                let message = format!("a subtask would hold `{name}` fixed as `{input}` varies, against {law}");
                Fault::new(Status::Underdetermined, message)
                    .with_help("give only the values that are to stay fixed, and all of those".to_owned())
                    .involving([slot(*held)], layout.law(id).map(|law| law.span))
            })
        })
    })
}

/// Tells of a programmed relation whose results are all there without it, since nothing holds them to it.
pub fn left_unchecked(program: &Program) -> Option<String> {
    let layout = &program.root().layout;
    let (theory, root) = (layout.theory(), program.plan.root());
    let is_program = |id: &synth::AxiomId| theory.axiom(*id).kind == Kind::Procedure;
    let mut programs = theory.axioms().filter(|(id, _)| is_program(id)).peekable();
    programs.peek()?;
    let steps = root.steps.iter().filter(|step| !step.axioms().iter().any(is_program));
    let there: HashSet<_> = root.inputs.iter().chain(steps.flat_map(|step| step.outputs())).copied().collect();
    let used: HashSet<_> = root.steps.iter().flat_map(|step| step.axioms()).copied().collect();
    let circuits = layout.logic().circuits.iter().flat_map(|wiring| &wiring.circuit.relations);
    let wired: HashSet<_> = circuits.collect();
    let (id, axiom) = programs.find(|(id, axiom)| {
        !used.contains(id)
            && !layout.law(*id).is_some_and(|law| law.is_of_clock())
            && !matches!(layout.meaning(*id), Meaning::Procedure { relation } if wired.contains(relation))
            && axiom.weak.len() + axiom.outputs.len() > 0
            && axiom.operands().chain(axiom.outputs.iter().copied()).all(|slot| there.contains(&slot))
    })?;
    let results = names(layout, axiom.weak.iter().chain(&axiom.outputs).copied().map(slot));
    let place = layout.catalog.sources().place(layout.law(id)?.span);
    Some(format!("the relation at {place} runs as a program, so it was not used to check {results}"))
}

/// Tells of a solution besides the first.
pub fn other_roots<V: Opaque>(layout: &Layout, findings: &Findings<V>) -> Option<String> {
    let Some(other) = findings.others.first() else {
        return findings
            .untried
            .then(|| "an equation on the way has another root, which may give another solution".to_owned());
    };
    let shown = other.iter().zip(&findings.first).filter_map(|((slot, other), (_, first))| {
        let value = other.show(layout, *slot);
        (value != first.show(layout, *slot)).then(|| format!("{} = {value}", layout.name(*slot)))
    });
    Some(format!("there is more than one solution; another has {}", list(shown)))
}
