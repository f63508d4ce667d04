//! From the solutions of a question to its answer.

use super::explain;
use super::finish::{Findings, Method, Others, Solution};
use super::port::Port;
use super::question::Prepared;
use crate::fault::{Fault, Result, Status};
use crate::logic;
use crate::machine::Machine;
use crate::value::{Datum, Value};
use classes::{Shape, SlotId};
use hashbrown::HashSet;
use num_traits::ToPrimitive;

/// A step that an answer rests on.
#[derive(Clone, Debug)]
pub struct Taken {
    pub method: Method,
    pub outputs: Vec<SlotId>,
}

/// What a question came to. One can be used again and again, and keeps its buffers.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// A value for each goal; `nil` for one that was not asked for by name and is not determined.
    pub values: Vec<Datum>,
    /// The further solutions that were found.
    pub others: Vec<Vec<Datum>>,
    /// Whether there may be solutions besides these.
    pub incomplete: bool,
    pub steps: Vec<Taken>,
    /// What the user should know besides.
    pub notes: Vec<String>,
    /// For an exact question, each value that is a number as a fraction, such as `1/3` or `-2`.
    pub exact: Vec<Option<String>>,
}

impl Answer {
    pub(super) fn clear(&mut self) {
        let Self { values, others, incomplete, steps, notes, exact } = self;
        values.clear();
        others.clear();
        steps.clear();
        notes.clear();
        exact.clear();
        *incomplete = false;
    }
}

impl Prepared {
    /// Tells of a programmed relation whose results are all there without it, since nothing holds them to it.
    pub fn left_unchecked(&self) -> Option<String> {
        let (theory, root) = (self.layout.theory(), self.compiled.plan.root());
        let is_program = |id: &synth::AxiomId| theory.axiom(*id).kind == synth::Kind::Procedure;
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
        let results = explain::names(&self.layout, axiom.weak.iter().chain(&axiom.outputs).copied().map(logic::slot));
        let place = self.layout.catalog.sources().place(self.layout.law(id)?.span);
        Some(format!("the relation at {place} runs as a program, so it was not used to check {results}"))
    }

    /// Tells of the goals that have laws enough, and still no value in this answer. An optimum has its own note.
    pub fn left_open(&self, answer: &Answer) -> Option<String> {
        let open = self.goals.iter().zip(&answer.values).filter(|(_, value)| **value == Datum::Nil);
        let names = explain::list(open.map(|(goal, _)| format!("`{}`", goal.name)));
        (!names.is_empty() && self.objective.is_none()).then(|| format!("these values leave {names} open"))
    }
}

impl Machine {
    pub(super) fn report(
        &mut self,
        prepared: &Prepared,
        findings: &Findings,
        traced: bool,
        answer: &mut Answer,
    ) -> Result<()> {
        if let Some(fault) = explain::without_objective(&prepared.layout, findings) {
            return Err(fault);
        }
        self.read_goals(prepared, &findings.first, &mut answer.values)?;
        self.read_fractions(prepared, findings, answer)?;
        let known = &prepared.compiled.query.known;
        if prepared.everything
            && answer.values.iter().all(|value| *value == Datum::Nil)
            && known.len() < prepared.layout.model.slot_count()
        {
            let given: Vec<_> = known.iter().copied().map(logic::slot).collect();
            let all = prepared.compiled.query.goals.slots().to_vec();
            let fault = explain::nothing_follows(&self.engine, &prepared.layout, &given, all);
            let note = prepared.left_open(answer).filter(|_| fault.diagnostic().help.is_none());
            return Err(note.into_iter().fold(fault, Fault::with_note));
        }
        answer.others.resize_with(findings.others.len(), Vec::new);
        for (solution, values) in findings.others.iter().zip(&mut answer.others) {
            self.read_goals(prepared, solution, values)?;
        }
        answer.incomplete = findings.incomplete || findings.untried;
        answer.notes.clear();
        answer.notes.extend(findings.notes.iter().chain(&prepared.compiled.caveat).cloned());
        if findings.wanted == Others::One || findings.objective.is_some() {
            answer.notes.extend(explain::other_roots(&prepared.layout, findings));
        }
        answer.steps.clear();
        if traced {
            let taken = |done: super::finish::Done| Taken {
                method: done.method,
                outputs: done.outputs.iter().map(|(slot, _)| *slot).collect(),
            };
            answer.steps.extend(findings.steps([]).into_iter().map(taken));
        }
        Ok(())
    }

    /// Replaces each number of an exact question's answer with the float that is nearest to its fraction.
    fn read_fractions(&mut self, prepared: &Prepared, findings: &Findings, answer: &mut Answer) -> Result<()> {
        answer.exact.clear();
        let Some(mut fractions) = self.work.exact.take() else { return Ok(()) };
        fractions.finish(findings, self.engine.settings.tolerance);
        for (goal, value) in prepared.goals.iter().zip(&mut answer.values) {
            answer.exact.push(match (prepared.layout.model.shape(goal.node), value) {
                (Shape::Slot(slot), Datum::Number(number)) => {
                    let fraction = fractions.get(slot, goal.unit.as_ref(), findings)?;
                    *number = fraction.to_f64().filter(|near| near.is_finite()).unwrap_or(*number);
                    Some(fraction.to_string())
                }
                (_, Datum::List(_)) => {
                    let message = format!("`{}` has parts, and only a single number has an exact value", goal.name);
                    return Err(Fault::new(Status::Error, message).with_help("ask for its parts by name".to_owned()));
                }
                _ => None,
            });
        }
        Ok(())
    }

    fn read_goals(&mut self, prepared: &Prepared, solution: &Solution, values: &mut Vec<Datum>) -> Result<()> {
        values.clear();
        let layout = &prepared.layout;
        // A solution lists its slots in the order of the goals, or in their own.
        let find = |slot: SlotId, likely: usize| match solution.get(likely) {
            Some((there, _)) if *there == slot => Some(likely),
            _ if prepared.everything => solution.binary_search_by_key(&slot, |(slot, _)| *slot).ok(),
            _ => solution.iter().position(|(there, _)| *there == slot),
        };
        for (position, goal) in prepared.goals.iter().enumerate() {
            values.push(match layout.model.shape(goal.node) {
                Shape::Slot(slot) => match (find(slot, position).map(|at| &solution[at].1), &goal.unit) {
                    (None, _) => Datum::Nil,
                    (Some(Value::Num(number)), None) => Datum::Number(number + 0.0),
                    (Some(Value::Num(number)), Some(unit)) => match unit.from_si(*number) + 0.0 {
                        number if number.is_finite() => Datum::Number(number),
                        _ => {
                            return Err(Fault::failed(format!("`{}` is too large to be written in {unit}", goal.name)));
                        }
                    },
                    (Some(value), _) => Datum::from_value(value)?,
                },
                _ => {
                    let base = self.top();
                    self.stack.truncate(base);
                    self.reserve(base);
                    self.stack.extend(solution.iter().map(|(_, value)| value.clone()));
                    let port = Port::new(layout, goal.node, &|slot| find(slot, 0).map(|at| at as u32));
                    Datum::from_value(&self.pack(layout, &port, &|at| base + at as usize)?)?
                }
            });
        }
        Ok(())
    }
}
