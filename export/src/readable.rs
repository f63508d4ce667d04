//! A plan as a person would write it down.

use super::Target;
use super::notation::Notation;
use crate::syntax::{Kind, Term, Terms, Variable};
use classes::SlotId;
use plans::program::{Check, Instruction, Operation, Register, Subprogram, Test};
use plans::{Layout, Program};
use synth::{AxiomId, BlockKind, BodyId};

/// Notes start in one column, after statements of up to this length.
const WIDEST_ALIGNED: usize = 48;
/// Subtasks that are nested deeper are indented no further.
const DEEPEST: usize = 12;

pub(crate) fn slot(atom: &synth::SlotId) -> SlotId {
    SlotId(atom.0)
}

pub(crate) fn names(body: &Subprogram, registers: impl IntoIterator<Item = Register>) -> String {
    registers.into_iter().map(|register| body.layout.name(body.slot(register))).collect::<Vec<_>>().join(", ")
}

/// The text of a law, without the marks around it.
pub(crate) fn law(layout: &Layout, axiom: AxiomId) -> String {
    layout.quote(axiom).replace('`', "")
}

enum Task {
    Line(usize, String, String),
    Body(usize, BodyId),
}

/// A program as assignments, each with the law that it comes from.
pub fn readable(program: &Program) -> String {
    let mut lines = Vec::new();
    let mut titles: Vec<Option<String>> = vec![None; program.bodies.len()];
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
        let outer = program.body(id);
        let mut tasks = Vec::new();
        for step in shown(outer) {
            let mut used = Vec::new();
            for site in step.subtasks() {
                let (inner, body) = (site.body, program.body(site.body));
                let title = titles[inner.0 as usize].get_or_insert_with(|| {
                    let first = names(body, body.outputs.first().copied());
                    let name = format!("find_{}", first.replace('.', "_").replace('#', ""));
                    let count = counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
                    let name = if *count == 1 { name } else { format!("{name}_{count}") };
                    let note = if body.layout.serial == outer.layout.serial {
                        String::new()
                    } else {
                        format!("on a new {}", body.layout.class().name)
                    };
                    tasks.push(Task::Line(
                        depth,
                        format!(
                            "{name}: {} -> {} {{",
                            names(body, body.inputs.iter()),
                            names(body, body.outputs.iter().copied())
                        ),
                        note,
                    ));
                    tasks.extend([Task::Body(depth + 1, inner), Task::Line(depth, "}".to_owned(), String::new())]);
                    name
                });
                used.push(title.clone());
            }
            tasks.extend(statements(outer, step, used).into_iter().map(|(text, note)| Task::Line(depth, text, note)));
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
    heading(program.root()) + &lines.iter().map(line).collect::<String>()
}

fn heading(root: &Subprogram) -> String {
    let outputs: Vec<_> = root.outputs.iter().copied().filter(|&output| root.writer(output).is_some()).collect();
    let from =
        if root.inputs.count() == 0 { String::new() } else { format!(" from {}", names(root, root.inputs.iter())) };
    let converts = root
        .inputs
        .iter()
        .chain(outputs.iter().copied())
        .filter_map(|register| root.layout.model.slot_unit(root.slot(register)))
        .any(|unit| unit.to_si(1.0) != 1.0);
    let what = if outputs.is_empty() { "nothing more".to_owned() } else { names(root, outputs) };
    format!("% {}: {what}{from}{}\n", root.layout.class().name, if converts { ", in SI units" } else { "" })
}

/// The steps that the outputs need, and the constraints that bear on what those give.
fn shown(body: &Subprogram) -> impl Iterator<Item = &Instruction> {
    let bears = |step: &Instruction| {
        let mut writers = step.reads.iter().filter_map(|&read| body.writer(read)).peekable();
        matches!(step.operation, Operation::Check(Check { test: Test::Constraint(_), .. }))
            && writers.peek().is_some()
            && writers.all(|writer| body.steps[writer].needed)
    };
    body.steps.iter().filter(move |step| step.needed || bears(step))
}

/// Each line of a step, with its note.
fn statements(body: &Subprogram, step: &Instruction, subtasks: Vec<String>) -> Vec<(String, String)> {
    let (layout, outputs) = (&*body.layout, || names(body, step.writes.iter()));
    if let Operation::Block(block) = &step.operation {
        let verb = if block.kind == BlockKind::Optimum { "optimize" } else { "solve" };
        let laws = step.axioms.iter().map(|&axiom| format!("  {};", law(layout, axiom)));
        let lines = [format!("{} := {verb} {{", outputs())].into_iter().chain(laws).chain(["};".to_owned()]);
        return lines.map(|line| (line, String::new())).collect();
    }
    let axiom = step.axioms[0];
    let how = match &step.operation {
        Operation::Check(_) => return vec![(format!("check {};", law(layout, axiom)), String::new())],
        Operation::Solve(solve) => {
            let turns =
                ["k", "turns", "k_"].into_iter().find(|name| layout.class().member(name).is_none()).unwrap_or_default();
            let (mut terms, branches) = (Terms::default(), solve.inversion.branches());
            let variable = &mut |own: solver::VarId| {
                Term::Read(Variable {
                    name: solve.operands.get(own.index()).map_or(turns.to_owned(), |&operand| names(body, [operand])),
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
        Operation::Project(_) => return Vec::new(),
        _ => {
            let operands = layout.theory().axiom(axiom).operands().filter_map(|atom| body.register(slot(&atom)));
            let given = operands.filter(|&operand| operand < step.writes.start);
            let arguments: Vec<_> =
                subtasks.into_iter().chain(Some(names(body, given)).filter(|names| !names.is_empty())).collect();
            format!(
                "{}({})",
                layout.law(axiom).and_then(|law| law.name.as_deref()).unwrap_or("run"),
                arguments.join(", ")
            )
        }
    };
    vec![(format!("{} := {how};", outputs()), law(layout, axiom))]
}
