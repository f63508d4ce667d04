//! A plan as a person would write it down.

use super::Target;
use super::notation::Notation;
use crate::outline::{Entry, Outline, Stated, Substitutes};
use crate::syntax::{Kind, Terms, Variable};
use crate::tables::condensed_law;
use crate::targets::Page;
use classes::{Implied, SlotId};
use expr::{Expr, Node, VarId};
use plans::program::{Instruction, Loop, Operation, Register, Subprogram};
use plans::{Layout, Meaning, Program};
use synth::{AxiomId, BlockKind, BodyId};

/// Notes start in one column, after statements of up to this length.
const WIDEST_ALIGNED: usize = 48;
const LONGEST_LAW: usize = 600;
/// In nodes, of a law that is still printed as a formula, although its own text is shorter.
const LONGEST_FORMULA: usize = 150;
const WIDEST_LINE: usize = 120;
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
    let aspect = match layout.law(axiom).and_then(|law| law.implied) {
        Some(Implied::Range) => "the range of ",
        Some(Implied::Order) => "the order in ",
        Some(Implied::Row) => "the key of ",
        Some(Implied::Choice) | None => "",
    };
    aspect.to_owned() + &layout.quote_up_to(axiom, LONGEST_LAW).replace('`', "")
}

/// The first few equations and relations among some laws. The two parts of a complex equation count as one.
pub(crate) fn laws(layout: &Layout, axioms: &[AxiomId]) -> String {
    const MOST: usize = 4;
    let own = axioms.iter().filter(|&&axiom| !matches!(layout.meaning(axiom), Meaning::Constraint { .. }));
    let mut texts: Vec<_> = own.clone().take(MOST).map(|&axiom| law(layout, axiom)).collect();
    texts.dedup();
    texts.join("; ") + if own.count() > MOST { "; ..." } else { "" }
}

/// A comment of NUT, on as many lines as it needs.
fn remark(note: &str, indent: usize) -> String {
    let mut page = Page::new(Target::Nut);
    let mark = format!("{:indent$}% ", "");
    page.fill(&mark, &mark, note.split(' '));
    page.text
}

/// A statement of NUT on as many lines as it needs, broken before operators outside texts.
pub(crate) fn wrapped(statement: &str, indent: usize) -> String {
    let (mut lines, mut rest, mut lead) = (String::new(), statement, 0);
    while let Some((end, _)) = rest.char_indices().nth(WIDEST_LINE.saturating_sub(lead).max(WIDEST_ALIGNED)) {
        let (mut depth, mut is_quoted, mut best) = (0, false, None);
        for (at, letter) in rest[..end].char_indices() {
            is_quoted ^= letter == '\'';
            depth += i32::from(matches!(letter, '(' | '[')) - i32::from(matches!(letter, ')' | ']'));
            let operator = [" || ", " + ", " - ", " * ", " / "].iter().position(|sign| rest[at..].starts_with(sign));
            let strength = operator.or((letter == ' ' && rest[..at].ends_with(',')).then_some(0));
            if let Some(strength) = strength.filter(|_| !is_quoted && at > end / 3) {
                best = best.max(Some((-depth, -(strength.div_ceil(2) as i32), at)));
            }
        }
        let Some((.., at)) = best else { break };
        lines += &format!("{:lead$}{}\n", "", &rest[..at]);
        (rest, lead) = (&rest[at + 1..], indent + 4);
    }
    format!("{lines}{:lead$}{rest}\n", "")
}

/// The names of the variables of an [`Outline`].
pub(crate) struct Variables<'p> {
    body: &'p Subprogram,
    /// The loop in terms of whose variable elements are named.
    rounds: Option<&'p Loop>,
    turns: &'static str,
    term: &'static str,
}

impl<'p> Variables<'p> {
    pub fn new(body: &'p Subprogram) -> Self {
        let names = || body.layout.class().members.iter().map(|member| &*member.name);
        let turns = ["k", "turns", "k_"].into_iter().find(|&own| names().all(|name| name != own));
        let term = ["term", "shared", "term_"].into_iter().find(|own| names().all(|name| !name.starts_with(own)));
        Self { body, rounds: None, turns: turns.unwrap_or("k__"), term: term.unwrap_or("term__") }
    }

    pub fn name(&self, var: VarId) -> String {
        match var.index().checked_sub(self.body.slots.len()) {
            None if let Some(rounds) = self.rounds => rounds.name(self.body, Register(var.0)),
            None => names(self.body, [Register(var.0)]),
            Some(0) => self.turns.to_owned(),
            Some(count) => format!("{}{count}", self.term),
        }
    }

    fn write(&self, formula: &Expr) -> String {
        let mut terms = Terms::default();
        let whole =
            terms.import(formula, &mut |terms, var| terms.read(&Variable { name: self.name(var), kind: Kind::Number }));
        Notation::new(&terms, Target::Dot).write(whole)
    }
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
        let substitutes = Substitutes::new(outer);
        let mut outline = Outline::shown(outer, &substitutes);
        for entry in &mut outline.entries {
            entry.form.take_if(|_| is_shorter_as_law(outer, entry.step));
        }
        let loops = outer.loops(&outline.entries.iter().map(|entry| entry.step).collect::<Vec<_>>());
        // A term that a round names would be missing once the round is left out.
        if loops.is_empty() {
            outline.share_terms();
        }
        let (mut loops, mut entries) = (loops.iter().peekable(), outline.entries.iter().enumerate());
        while let Some((position, entry)) = entries.next() {
            if let Some(rounds) = loops.next_if(|rounds| rounds.start == position) {
                tasks.extend(loop_lines(outer, rounds, &outline.entries[position..][..rounds.period], depth));
                entries.nth(rounds.period * rounds.rounds - 2);
                continue;
            }
            let mut used = Vec::new();
            for site in entry.step.subtasks() {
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
            tasks.extend(statements(outer, entry, used).into_iter().map(|(text, note)| Task::Line(depth, text, note)));
        }
        rest.extend(tasks.into_iter().rev());
    }
    lines.dedup_by(|line, last| {
        line == last && line.0.ends_with(';') && !line.0.ends_with("od;") && !line.0.ends_with("};")
    });
    let width = lines
        .iter()
        .filter(|(_, note)| !note.is_empty())
        .map(|(text, _)| text.chars().count())
        .filter(|&width| width <= WIDEST_ALIGNED)
        .max();
    let line = |(text, note): &(String, String)| {
        let (whole, indent) =
            (format!("{text:0$}  % {note}\n", width.unwrap_or(0)), text.len() - text.trim_start().len());
        match note.is_empty() {
            true => wrapped(text, indent),
            false if whole.chars().count() <= WIDEST_LINE => whole,
            false if text.trim().replacen(":=", "=", 1).strip_suffix(';') == Some(note) => wrapped(text, indent),
            false => wrapped(text, indent) + &remark(note, indent + 4),
        }
    };
    heading(program.root()) + &lines.iter().map(line).collect::<String>()
}

/// Whether the unknown of a step is the left side of its law, and stands nowhere else.
fn is_explicit(step: &Instruction) -> bool {
    Stated::by(step).is_some_and(|law| {
        let is_unknown = |var: VarId| law.operands[var.index()] == step.writes.start;
        matches!(law.sides.lhs().nodes(), &[Node::Var(var)] if is_unknown(var))
            && !law.sides.rhs().variables().any(is_unknown)
    })
}

/// Whether a formula would write out the tables, long sums or functions that its law only names.
fn is_shorter_as_law(body: &Subprogram, step: &Instruction) -> bool {
    let (Some(stated), &[axiom]) = (Stated::by(step), &step.axioms[..]) else { return false };
    let text = body.layout.law_of_every_round(axiom);
    let nodes = stated.sides.lhs().nodes().len() + stated.sides.rhs().nodes().len();
    let is_quotable = is_explicit(step) && text.starts_with(&format!("{} = ", names(body, step.writes.iter())));
    nodes > text.len().max(if is_quotable { 0 } else { LONGEST_FORMULA }) || condensed_law(stated.sides).is_some()
}

/// A loop, by the steps of its first round.
fn loop_lines(body: &Subprogram, rounds: &Loop, round: &[Entry], depth: usize) -> Vec<Task> {
    let variables = Variables { rounds: Some(rounds), ..Variables::new(body) };
    let lines = round.iter().flat_map(|entry| {
        let law = body.layout.law_of_every_round(entry.step.axioms[0]);
        match entry.step.operation {
            Operation::Check(_) => vec![(format!("check {law};"), String::new())],
            _ => formulas(&variables, entry, law),
        }
    });
    let inner = lines.map(|(text, note)| Task::Line(depth + 1, text, note));
    let line = |text| [Task::Line(depth, text, String::new())];
    line(format!("{} do", rounds.heading())).into_iter().chain(inner).chain(line("od;".to_owned())).collect()
}

/// [`names`], with elements in a row as a range.
fn names_in_runs(body: &Subprogram, registers: impl IntoIterator<Item = Register>) -> String {
    body.layout.names_in_runs(registers.into_iter().map(|register| body.slot(register))).join(", ")
}

pub(crate) fn heading(root: &Subprogram) -> String {
    let outputs: Vec<_> = root.outputs.iter().copied().filter(|&output| root.writer(output).is_some()).collect();
    let inputs = names_in_runs(root, root.inputs.iter());
    let from = if inputs.is_empty() { inputs } else { format!(" from {inputs}") };
    let converts = root
        .inputs
        .iter()
        .chain(outputs.iter().copied())
        .filter_map(|register| root.layout.model.slot_unit(root.slot(register)))
        .any(|unit| unit.to_si(1.0) != 1.0);
    let what = if outputs.is_empty() { "nothing more".to_owned() } else { names_in_runs(root, outputs) };
    remark(&format!("{}: {what}{from}{}", root.layout.class().name, if converts { ", in SI units" } else { "" }), 0)
}

/// Each line of a step, with its note.
fn statements(body: &Subprogram, entry: &Entry, subtasks: Vec<String>) -> Vec<(String, String)> {
    let step = entry.step;
    let (layout, outputs) = (&*body.layout, || names_in_runs(body, step.writes.iter()));
    if let Some(state) = step.flashed(body) {
        return vec![(format!("{} := {state};", outputs()), String::new())];
    }
    if let Operation::Block(block) = &step.operation {
        let verb = if block.kind == BlockKind::Optimum { "optimize" } else { "solve" };
        let is_written = |&axiom: &AxiomId| !layout.law(axiom).is_some_and(|law| law.is_absolute_zero());
        let laws = layout
            .laws_in_runs(&step.axioms.iter().copied().filter(is_written).collect::<Vec<_>>())
            .into_iter()
            .map(|(first, rest)| format!("  {}{rest};", law(layout, first)));
        let lines = [format!("{} := {verb} {{", outputs())].into_iter().chain(laws).chain(["};".to_owned()]);
        return lines.map(|line| (line, String::new())).collect();
    }
    let axiom = step.axioms[0];
    let how = match &step.operation {
        Operation::Check(_) => return vec![(format!("check {};", law(layout, axiom)), String::new())],
        Operation::Solve(_) => return formulas(&Variables::new(body), entry, laws(layout, &step.axioms)),
        Operation::Project(_) => return Vec::new(),
        Operation::Circuit(_) => "solve the circuit".to_owned(),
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

fn formulas(variables: &Variables, entry: &Entry, law: String) -> Vec<(String, String)> {
    let lead = format!("{} :=", variables.name(VarId(entry.step.writes.start.0)));
    let Some(form) = &entry.form else {
        let written = law.strip_prefix(&lead.replace(":=", "= ")).filter(|_| is_explicit(entry.step));
        let value = written.map_or_else(|| format!("solve {{ {law} }}"), str::to_owned);
        return vec![(format!("{lead} {value};"), String::new())];
    };
    let named = |(var, term): &(VarId, Expr)| format!("{} := {};", variables.name(*var), variables.write(term));
    let mut lines: Vec<_> = entry.shared.iter().map(named).collect();
    let roots: Vec<_> =
        form.roots.iter().map(|root| variables.write(root.periodic.as_ref().unwrap_or(&root.value))).collect();
    let is_long = roots.iter().map(String::len).sum::<usize>() > WIDEST_ALIGNED;
    let or = if is_long { format!("\n{:>1$} ", "or", lead.chars().count()) } else { " or ".to_owned() };
    let is_periodic = form.roots.iter().any(|root| root.periodic.is_some());
    let periods = if is_periodic { format!(", for a whole {}", variables.turns) } else { String::new() };
    lines.extend(format!("{lead} {}{periods};", roots.join(&or)).lines().map(str::to_owned));
    let notes = std::iter::repeat_n(String::new(), lines.len() - 1).chain([law]);
    lines.into_iter().zip(notes).collect()
}
