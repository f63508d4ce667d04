//! Theories written as text, with a letter for each slot.

use synth::{Action, Axiom, AxiomId, Body, Failure, Kind, NoPlan, Plan, Problem, Query, SlotId, Slots};
use synth::{Subtask, Theory, TheoryId};

pub fn slots(letters: &str) -> Slots {
    letters.bytes().filter(u8::is_ascii_lowercase).map(|letter| SlotId(u32::from(letter - b'a'))).collect()
}

pub fn letters(slots: &[SlotId]) -> String {
    slots.iter().map(|slot| char::from(b'a' + slot.0 as u8)).collect()
}

pub struct Classes {
    /// The root is the first.
    pub theories: Vec<Theory>,
    pub subjects: Vec<Vec<Option<SlotId>>>,
    pub limit: u64,
}

impl Classes {
    /// Axioms are parted by `;`. `y=xk` is an equation with a subject and `=xy` one without, `?xy` a
    /// constraint, `ab>c` a procedure, `[i>t]n>s` one with a subtask, and `[1:i>t]` an independent subtask.
    pub fn new(texts: &[&str]) -> Self {
        let subject = |text: &str| text.split_once('=').and_then(|(left, _)| slots(left).first().copied());
        Self {
            theories: texts.iter().map(|text| Theory::new(26, text.split(';').map(axiom).collect())).collect(),
            subjects: texts.iter().map(|text| text.split(';').map(subject).collect()).collect(),
            limit: u64::MAX,
        }
    }

    pub fn of(theories: Vec<Theory>) -> Self {
        let subjects = theories.iter().map(|theory| vec![None; theory.axioms().len()]).collect();
        Self { theories, subjects, limit: u64::MAX }
    }
}

fn index(id: TheoryId) -> usize {
    if id == TheoryId::ROOT { 0 } else { id.0 as usize }
}

impl Problem for Classes {
    fn theory(&self, id: TheoryId) -> &Theory {
        &self.theories[index(id)]
    }

    fn subject(&self, id: TheoryId, equation: AxiomId) -> Option<SlotId> {
        self.subjects[index(id)][equation.index()]
    }

    fn work_limit(&self) -> u64 {
        self.limit
    }
}

fn axiom(text: &str) -> Axiom {
    if text.contains('=') {
        return Axiom::equation(slots(text));
    }
    if text.contains('?') {
        return Axiom::rule(Kind::Constraint, slots(text), []);
    }
    let subtask = |text: &str| {
        let (inputs, outputs) = text.split_once('>').unwrap();
        let theory = inputs.chars().find_map(|digit| digit.to_digit(10)).map(TheoryId);
        Subtask { theory, inputs: slots(inputs), outputs: slots(outputs) }
    };
    let mut subtasks: Vec<_> = text.split(']').map(subtask).collect();
    let own = subtasks.pop().unwrap();
    Axiom { subtasks: subtasks.into(), ..Axiom::rule(Kind::Procedure, own.inputs, own.outputs) }
}

pub fn query(known: &str, goals: &str) -> Query {
    Query::new(slots(known), slots(goals))
}

pub fn no_plan(problem: &Classes, query: &Query) -> NoPlan {
    match synth::plan(problem, query) {
        Err(Failure::NoPlan(no_plan)) => no_plan,
        other => panic!("{other:?}"),
    }
}

/// Each step as its axioms and outputs, with `~` if it only checks, and `{captures| steps}` for each subtask.
pub fn show(plan: &Plan) -> String {
    fn steps(plan: &Plan, body: &Body) -> String {
        let step = |step: &synth::Step| {
            let axioms: Vec<_> = step.axioms().iter().map(|axiom| axiom.0.to_string()).collect();
            let head = format!("{}{}{}", if step.needed { "" } else { "~" }, axioms.join(","), letters(step.outputs()));
            let inner = |&id| format!("{{{}|{}}}", letters(&plan.body(id).captures), steps(plan, plan.body(id)));
            match &step.action {
                Action::Apply { subtasks, .. } => head + &subtasks.iter().map(inner).collect::<String>(),
                Action::Block { kind, .. } => format!("{kind:?}({head})"),
                Action::Check(_) => head,
            }
        };
        body.steps.iter().map(step).collect::<Vec<_>>().join(" ")
    }
    steps(plan, plan.root())
}

pub fn planned(text: &str, known: &str, goals: &str) -> String {
    show(&synth::plan(&Classes::new(&[text]), &query(known, goals)).unwrap())
}
