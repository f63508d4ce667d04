//! A plan as a person would write it down.

use super::Target;
use super::notation::Notation;
use super::program::{Kind, Term, Terms, Variable};
use classes::SlotId;
use runtime::{Engine, Layout, Meaning, Planned, Prepared};
use synth::{Action, AxiomId, BlockKind, BodyId, Step};

/// Notes start in one column, after statements of up to this length.
const WIDEST_ALIGNED: usize = 48;
/// Subtasks that are nested deeper are indented no further.
const DEEPEST: usize = 12;

pub(super) fn slot(atom: &synth::SlotId) -> SlotId {
    SlotId(atom.0)
}

pub(super) fn names(layout: &Layout, atoms: &[synth::SlotId]) -> String {
    atoms.iter().map(|atom| layout.name(slot(atom))).collect::<Vec<_>>().join(", ")
}

/// The text of a law, without the marks around it.
pub(super) fn law(layout: &Layout, axiom: AxiomId) -> String {
    layout.quote(axiom).replace('`', "")
}

pub(crate) fn readable(engine: &Engine, prepared: &Prepared) -> String {
    readable_plan(engine, &prepared.planned())
}

enum Task {
    Line(usize, String, String),
    Body(usize, BodyId),
}

pub(crate) fn readable_plan(engine: &Engine, planned: &Planned) -> String {
    let (plan, mut lines) = (planned.plan(), Vec::new());
    let mut titles: Vec<Option<String>> = vec![None; plan.bodies.len()];
    let mut counts = hashbrown::HashMap::<String, u32>::new();
    let mut rest = vec![Task::Body(0, BodyId(0))];
    while let Some(task) = rest.pop() {
        let (depth, id) = match task {
            Task::Line(depth, text, note) => {
                lines.push(("  ".repeat(depth.min(DEEPEST)) + &text, note));
                continue;
            }
            Task::Body(depth, id) => (depth, id),
        };
        let Some(layout) = planned.layout(id) else { continue };
        let mut tasks = Vec::new();
        for step in shown(layout, &plan.body(id).steps) {
            let mut used = Vec::new();
            for &inner in if let Action::Apply { subtasks, .. } = &step.action { &subtasks[..] } else { &[] } {
                let (body, Some(own)) = (plan.body(inner), planned.layout(inner)) else { continue };
                let title = titles[inner.0 as usize].get_or_insert_with(|| {
                    let first = body.outputs.first().map(|atom| own.name(slot(atom))).unwrap_or_default();
                    let name = format!("find_{}", first.replace('.', "_").replace('#', ""));
                    let count = counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
                    let name = if *count == 1 { name } else { format!("{name}_{count}") };
                    let note = if body.theory == plan.body(id).theory {
                        String::new()
                    } else {
                        format!("on a new {}", own.class().name)
                    };
                    tasks.push(Task::Line(
                        depth,
                        format!("{name}: {} -> {} {{", names(own, &body.inputs), names(own, &body.outputs)),
                        note,
                    ));
                    tasks.extend([Task::Body(depth + 1, inner), Task::Line(depth, "}".to_owned(), String::new())]);
                    name
                });
                used.push(title.clone());
            }
            tasks.extend(
                statements(engine, layout, step, used).into_iter().map(|(text, note)| Task::Line(depth, text, note)),
            );
        }
        rest.extend(tasks.into_iter().rev());
    }
    let width = lines
        .iter()
        .filter(|(_, note)| !note.is_empty())
        .map(|(text, _)| text.chars().count())
        .filter(|&width| width <= WIDEST_ALIGNED)
        .max();
    let line = |(text, note): &(String, String)| {
        if note.is_empty() { format!("{text}\n") } else { format!("{text:0$}  % {note}\n", width.unwrap_or(0)) }
    };
    heading(planned) + &lines.iter().map(line).collect::<String>()
}

fn heading(planned: &Planned) -> String {
    let (root, Some(layout)) = (planned.plan().root(), planned.layout(BodyId(0))) else { return String::new() };
    let found: hashbrown::HashSet<_> = root.steps.iter().flat_map(Step::outputs).collect();
    let outputs: Vec<_> = root.outputs.iter().copied().filter(|output| found.contains(output)).collect();
    let from = if root.inputs.is_empty() { String::new() } else { format!(" from {}", names(layout, &root.inputs)) };
    let converts = root
        .inputs
        .iter()
        .chain(&outputs)
        .filter_map(|atom| layout.model.slot_unit(slot(atom)))
        .any(|unit| unit.to_si(1.0) != 1.0);
    let what = if outputs.is_empty() { "nothing more".to_owned() } else { names(layout, &outputs) };
    format!("% {}: {what}{from}{}\n", layout.class().name, if converts { ", in SI units" } else { "" })
}

/// The steps that the outputs need, and the constraints that bear on what those give.
fn shown<'s>(layout: &Layout, steps: &'s [Step]) -> Vec<&'s Step> {
    let outputs = |needed: bool| {
        steps.iter().filter(|step| step.needed == needed).flat_map(Step::outputs).collect::<hashbrown::HashSet<_>>()
    };
    let (computed, aside) = (outputs(true), outputs(false));
    let bears = |step: &Step| match step.action {
        Action::Check(axiom) if matches!(layout.meaning(axiom), Meaning::Constraint { .. }) => {
            let operands = &layout.theory().axiom(axiom).inputs;
            operands.iter().any(|slot| computed.contains(slot)) && !operands.iter().any(|slot| aside.contains(slot))
        }
        _ => false,
    };
    steps.iter().filter(|step| step.needed || bears(step)).collect()
}

/// Each line of a step, with its note.
fn statements(engine: &Engine, layout: &Layout, step: &Step, subtasks: Vec<String>) -> Vec<(String, String)> {
    let outputs = || names(layout, step.outputs());
    let axiom = match &step.action {
        Action::Check(axiom) => return vec![(format!("check {};", law(layout, *axiom)), String::new())],
        Action::Block { kind, axioms, .. } => {
            let verb = if *kind == BlockKind::Optimum { "optimize" } else { "solve" };
            let laws = axioms.iter().map(|&axiom| format!("  {};", law(layout, axiom)));
            return [format!("{} := {verb} {{", outputs())]
                .into_iter()
                .chain(laws)
                .chain(["};".to_owned()])
                .map(|line| (line, String::new()))
                .collect();
        }
        Action::Apply { axiom, .. } => *axiom,
    };
    let how = match layout.meaning(axiom) {
        Meaning::Equation { equation, .. } => {
            let inversion =
                equation.variable(slot(&step.outputs()[0])).map(|unknown| engine.invert(&equation.shape, unknown));
            let turns =
                ["k", "turns", "k_"].into_iter().find(|name| layout.class().member(name).is_none()).unwrap_or_default();
            let (mut terms, branches) =
                (Terms::default(), inversion.as_deref().map_or(&[][..], solver::Inversion::branches));
            let variable = &mut |own: solver::VarId| {
                Term::Read(Variable {
                    name: equation.slots.get(own.index()).map_or(turns.to_owned(), |&slot| layout.name(slot)),
                    kind: Kind::Number,
                })
            };
            let formulas: Vec<_> = branches.iter().map(|branch| terms.import(&branch.formula, variable)).collect();
            let formulas: Vec<_> = formulas
                .into_iter()
                .map(|formula| Notation { terms: &terms, target: Target::Dot }.write(formula))
                .collect();
            let periodic = if branches.iter().any(|branch| branch.period.is_some()) {
                format!(", for a whole {turns}")
            } else {
                String::new()
            };
            if formulas.is_empty() {
                return vec![(format!("{} := solve {{ {} }};", outputs(), law(layout, axiom)), String::new())];
            }
            if formulas.len() > 1 && formulas.iter().map(String::len).sum::<usize>() > WIDEST_ALIGNED {
                let (lead, last) = (format!("{} :=", outputs()), formulas.len() - 1);
                let line = |(at, formula)| {
                    let start = if at == 0 { lead.clone() } else { format!("{:>1$}", "or", lead.chars().count()) };
                    if at == last {
                        (format!("{start} {formula}{periodic};"), law(layout, axiom))
                    } else {
                        (format!("{start} {formula}"), String::new())
                    }
                };
                return formulas.into_iter().enumerate().map(line).collect();
            }
            formulas.join(" or ") + &periodic
        }
        Meaning::Reach(_) => return Vec::new(),
        _ => {
            let given: Vec<_> =
                layout.theory().axiom(axiom).operands().filter(|operand| !step.outputs().contains(operand)).collect();
            let arguments: Vec<_> =
                subtasks.into_iter().chain(Some(names(layout, &given)).filter(|names| !names.is_empty())).collect();
            format!(
                "{}({})",
                layout.law(axiom).and_then(|law| law.name.as_deref()).unwrap_or("run"),
                arguments.join(", ")
            )
        }
    };
    vec![(format!("{} := {how};", outputs()), law(layout, axiom))]
}
