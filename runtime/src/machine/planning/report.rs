//! From the solutions of a question to its answer.

use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use crate::marshalling::pack;
use crate::question::{Answer, Prepared};
use crate::value::{Datum, Value};
use classes::{Shape, SlotId};
use num_traits::ToPrimitive;
use plans::execute::{Assignments, ExecutedStep, Execution, Findings, Fractions, Others, RegisterValue};
use plans::explain;
use plans::program::Marshalling;

impl Machine {
    pub(super) fn report(
        &self,
        prepared: &Prepared,
        execution: &mut Execution<Value>,
        traced: bool,
        answer: &mut Answer,
    ) -> Result<()> {
        let Execution { findings, fractions, .. } = execution;
        if let Some(fault) = explain::without_objective(&prepared.layout, findings) {
            return Err(fault);
        }
        self.read_goals(prepared, &findings.first, &mut answer.values)?;
        answer.exact.clear();
        if let Some(fractions) = fractions {
            self.read_fractions(prepared, findings, fractions, answer)?;
        }
        let known = prepared.program.root().given();
        if prepared.everything
            && answer.values.iter().all(|value| *value == Datum::Nil)
            && known.len() < prepared.layout.model.slot_count()
        {
            let all = prepared.program.query.goals.slots().to_vec();
            let fault = explain::nothing_follows(&self.engine.planner, &prepared.layout, known, all);
            let note = prepared.left_open(answer).filter(|_| fault.diagnostic().help.is_none());
            return Err(note.into_iter().fold(fault, Fault::with_note));
        }
        answer.others.resize_with(findings.others.len(), Vec::new);
        for (solution, values) in findings.others.iter().zip(&mut answer.others) {
            self.read_goals(prepared, solution, values)?;
        }
        answer.incomplete = findings.incomplete || findings.untried;
        answer.notes.clear();
        answer.notes.extend(findings.notes.iter().cloned());
        if findings.wanted != Others::Ignore {
            answer.notes.extend(prepared.left_unchecked().cloned());
        }
        if findings.wanted == Others::One || findings.objective.is_some() {
            answer.notes.extend(explain::other_roots(&prepared.layout, findings));
        }
        super::digits::keep_sure_digits(prepared, findings, answer)?;
        answer.steps.clear();
        answer.route = traced.then(|| findings.route());
        if traced {
            answer.steps.extend(findings.steps([]).iter().map(ExecutedStep::taken));
        }
        Ok(())
    }

    /// Replaces each number of an exact question's answer with the float that is nearest to its fraction.
    fn read_fractions(
        &self,
        prepared: &Prepared,
        findings: &Findings<Value>,
        fractions: &mut Fractions,
        answer: &mut Answer,
    ) -> Result<()> {
        fractions.finish(findings, self.engine.settings.tolerance)?;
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

    pub(super) fn read_goals(
        &self,
        prepared: &Prepared,
        solution: &Assignments<Value>,
        values: &mut Vec<Datum>,
    ) -> Result<()> {
        values.clear();
        let layout = &prepared.layout;
        // A solution lists its slots in the order of the goals, or in their own.
        let positions = std::cell::OnceCell::<hashbrown::HashMap<_, _>>::new();
        let find = |slot: SlotId, likely: usize| match solution.get(likely) {
            Some((there, _)) if *there == slot => Some(likely),
            _ if prepared.everything => solution.binary_search_by_key(&slot, |(slot, _)| *slot).ok(),
            _ => {
                positions.get_or_init(|| solution.iter().map(|(slot, _)| *slot).zip(0..).collect()).get(&slot).copied()
            }
        };
        for (position, goal) in prepared.goals.iter().enumerate() {
            values.push(match layout.model.shape(goal.node) {
                Shape::Slot(slot) => match (find(slot, position).map(|at| &solution[at].1), &goal.unit) {
                    (None, _) => Datum::Nil,
                    (Some(RegisterValue::Number(ball)), None) => Datum::Number(ball.value + 0.0),
                    (Some(RegisterValue::Number(ball)), Some(unit)) => match unit.from_si(ball.value) + 0.0 {
                        number if number.is_finite() => Datum::Number(number),
                        _ => {
                            return Err(Fault::failed(format!("`{}` is too large to be written in {unit}", goal.name)));
                        }
                    },
                    (Some(value), _) => Datum::from_value(&value.clone().into())?,
                },
                _ => {
                    let last = std::cell::Cell::new(position);
                    let next = |slot| find(slot, last.get()).inspect(|at| last.set(at + 1));
                    let marshalling = Marshalling::new(layout, goal.node, &next);
                    let mut value = pack(&self.heap, layout, &marshalling, &|at| solution[at].1.clone())?;
                    if let Some(complex) = value.view().filter(|_| layout.real_part(goal.node).is_some()) {
                        value = Value::structure(complex.parts());
                    }
                    match Datum::from_value(&value.held_in(goal.unit.as_ref(), &|| format!("`{}`", goal.name))?)? {
                        nothing if prepared.everything && nothing.is_empty() => Datum::Nil,
                        values => values,
                    }
                }
            });
        }
        Ok(())
    }
}
