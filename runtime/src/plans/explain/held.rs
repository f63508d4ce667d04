//! Values that a subtask holds fixed although an equation ties them to its inputs.

use crate::layout::Layout;
use crate::logic::slot;
use hashbrown::HashSet;
use synth::{Kind, Plan, Problem, SlotId, Step, TheoryId};

/// Tells of the first such value. That is within the rules, but seldom what was meant.
pub(in crate::plans) fn held_fixed(problem: &dyn Problem, layout: &Layout, plan: &Plan) -> Option<String> {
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
