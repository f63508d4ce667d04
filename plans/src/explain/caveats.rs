//! What the reader of an answer should know besides.

use super::{list, names};
use crate::execute::{Findings, Opaque};
use crate::logic::slot;
use crate::{Layout, Program};
use hashbrown::HashSet;
use synth::{Kind, Plan, Problem, SlotId, Step, TheoryId};

/// Tells of a value that a subtask holds fixed although an equation ties it to its inputs. That is within the rules,
/// but seldom what was meant.
pub(crate) fn held_fixed(problem: &dyn Problem, layout: &Layout, plan: &Plan) -> Option<String> {
    let own = || plan.bodies.iter().skip(1).filter(|body| body.theory == TheoryId::ROOT);
    own().next()?;
    let used: HashSet<_> = own().flat_map(|body| &body.steps).flat_map(Step::axioms).collect();
    let given: HashSet<_> = plan.root().inputs.iter().collect();
    let computed: HashSet<_> = plan.root().steps.iter().flat_map(Step::outputs).collect();
    let mut equations =
        layout.theory().axioms().filter(|(id, axiom)| axiom.kind == Kind::Equation && !used.contains(id));
    equations.find_map(|(id, axiom)| {
        own().find_map(|body| {
            let input = axiom.weak.iter().find(|operand| body.inputs.contains(operand))?;
            let held = axiom.weak.iter().find(|operand| body.captures.contains(operand))?;
            let stands = |operand: &SlotId| given.contains(operand) || body.captures.contains(operand);
            let is_there = |operand| stands(operand) || computed.contains(operand) || body.inputs.contains(operand);
            let is_broken = problem.subject(TheoryId::ROOT, id).is_none_or(|subject| stands(&subject))
                && (body.outputs.contains(held) || axiom.weak.iter().all(is_there));
            is_broken.then(|| {
                let (held, input) = (layout.name(slot(*held)), layout.name(slot(*input)));
                format!(
                    "a subtask holds `{held}` fixed as `{input}` varies, and so does not keep to {}; \
                     give only the values that are to stay fixed",
                    layout.cite(id)
                )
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
    let (id, axiom) = programs.find(|(id, axiom)| {
        !used.contains(id)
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
