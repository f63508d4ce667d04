//! Plans as programs.

mod formula;

use runtime::{Engine, Meaning, Prepared};
use synth::Action;

/// The steps that the goals need, each with the law that it came from.
pub(crate) fn readable(engine: &Engine, prepared: &Prepared) -> String {
    readable_plan(engine, &prepared.planned())
}

pub(crate) fn readable_plan(engine: &Engine, planned: &runtime::Planned) -> String {
    let Some(layout) = planned.layout(synth::BodyId(0)) else { return String::new() };
    let mut text = String::new();
    for step in planned.plan().root().steps.iter().filter(|step| step.needed) {
        let slots: Vec<_> = step.outputs().iter().map(|atom| classes::SlotId(atom.0)).collect();
        let outputs = slots.iter().map(|&slot| layout.name(slot)).collect::<Vec<_>>().join(", ");
        let law = layout.quote(step.axioms()[0]);
        let how = match (&step.action, layout.meaning(step.axioms()[0])) {
            (Action::Apply { .. }, Meaning::Equation { equation, .. }) => {
                let inversion = equation.variable(slots[0]).map(|unknown| engine.invert(&equation.shape, unknown));
                let name = |variable: solver::VarId| {
                    equation.slots.get(variable.index()).map_or("k".into(), |&slot| layout.name(slot))
                };
                let branches = inversion.iter().flat_map(|inversion| inversion.branches());
                let formulas: Vec<_> = branches.map(|branch| formula::write(&branch.formula, &name)).collect();
                if formulas.is_empty() { "a root, by iteration".to_owned() } else { formulas.join(" or ") }
            }
            _ => "the result of the relation".to_owned(),
        };
        text += &format!("{outputs} := {how};  % {law}\n");
    }
    text
}
