//! Questions whose givens have uncertainties: answered to first order, or by drawing samples.

use super::experiment::{Experiment, guesses_of};
use super::no_plan;
use crate::fault::Result;
use crate::layout::Layout;
use crate::machine::Machine;
use crate::propagation::{Estimate, Propagation};
use crate::question::{Answer, Prepared};
use crate::value::{Datum, Value};
use classes::{NodeId, SlotId};
use hashbrown::HashMap;
use plans::execute::{Assignments, Findings, Others, RegisterFile};
use plans::program::Marshalling;
use plans::{TWELVE_DIGITS, usage};
use rand::{RngExt, SeedableRng};
use solver::uncertainty::{Output, Terms, survey};

/// The uncertainty of each further solution takes runs that look for all, so only this many get one.
const MOST_SOLUTIONS: usize = 64;

fn places(marshalling: &Marshalling<()>, found: &mut Vec<(SlotId, NodeId)>) {
    match marshalling {
        Marshalling::Slot(_, slot, node) => found.push((*slot, *node)),
        Marshalling::Object(_, parts) => parts.iter().flatten().for_each(|part| places(part, found)),
        Marshalling::Group(parts) => parts.iter().for_each(|part| places(part, found)),
    }
}

/// A truth value counts as 0 or 1, so that it shows where one turns over.
fn number(leaf: &Datum) -> f64 {
    match leaf {
        Datum::Number(number) | Datum::Quantity(number, _) => *number,
        Datum::Bool(truth) => f64::from(*truth),
        _ => f64::NAN,
    }
}

/// Each single value of the goals, in their units, with the terms that formulas give it.
fn outputs(
    prepared: &Prepared,
    values: &[Datum],
    errors: &[f64],
    terms_of: &dyn Fn(SlotId) -> Terms,
) -> (Vec<Output>, Vec<(usize, String)>) {
    let (layout, mut outputs, mut names): (&Layout, _, _) = (&prepared.layout, Vec::new(), Vec::new());
    for (position, (goal, value)) in prepared.goals.iter().zip(values).enumerate() {
        let (mut parts, leaves) = (Vec::new(), value.leaves());
        places(&Marshalling::new(layout, goal.node, &|_| Some(())), &mut parts);
        let is_matched = parts.len() == leaves.len();
        let unknown: Vec<_> = parts.iter().filter(|_| !is_matched).map(|&(slot, _)| terms_of(slot)).collect();
        let unknown = Terms::sum(unknown.iter().map(|terms| (f64::NAN, terms)));
        for (at, leaf) in leaves.into_iter().enumerate() {
            let part = parts.get(at).filter(|_| is_matched);
            let unit = goal.unit.as_ref().or(part.and_then(|&(_, node)| layout.model.node_unit(node)));
            let (scale, zero) = unit.map_or((1.0, 0.0), |unit| (unit.scale(), unit.offset()));
            let terms = part.map_or_else(|| unknown.clone(), |&(slot, _)| terms_of(slot).times(scale.recip()));
            let (value, error) = (number(leaf), errors.get(position).copied().unwrap_or(0.0));
            let noise = error.max(TWELVE_DIGITS * (value.abs() + zero / scale));
            outputs.push(Output { value, noise, terms, doubt: None });
            names.push((
                position,
                match part {
                    _ if !matches!(values[position], Datum::List(_)) => goal.name.clone(),
                    Some(&(_, node)) => layout.node_name(node),
                    None => format!("{}[{}]", goal.name, at + 1),
                },
            ));
        }
    }
    (outputs, names)
}

impl Machine {
    /// [`Self::ask`], where givens or initial values may have uncertainties. Returns those of each solution that is
    /// wanted.
    pub fn measure(
        &mut self,
        prepared: &Prepared,
        givens: &[Datum],
        others: Others,
        answer: &mut Answer,
    ) -> Result<Vec<Propagation>> {
        let (experiment, solutions, derivatives) = self.experiment(prepared, givens, others, answer)?;
        let (sources, slots): (Vec<_>, Vec<_>) = experiment.sources().into_iter().unzip();
        let named: Vec<_> = sources.iter().zip(slots).map(|(own, slot)| (own.id, prepared.layout.name(slot))).collect();
        let unknown: Terms = sources.iter().map(|source| (source.id, f64::NAN)).collect();
        let mut propagations = Vec::new();
        for (position, values) in solutions.iter().enumerate().take(if others == Others::All { usize::MAX } else { 1 })
        {
            let terms_of = |slot| {
                if position == 0 { derivatives.get(&slot).cloned().unwrap_or_default() } else { unknown.clone() }
            };
            let (mut outputs, names) = outputs(prepared, values, &answer.errors, &terms_of);
            let nominal: Vec<f64> = outputs.iter().map(|output| output.value).collect();
            let distance = |numbers: &Vec<f64>| -> f64 {
                let parts = numbers.iter().zip(&nominal).map(|(a, b)| (a - b).abs() / (a.abs() + b.abs()));
                parts.filter(|part| part.is_finite()).sum()
            };
            let nearest = |machine: &Self, findings: &Findings<Value>| {
                let all = [&findings.first].into_iter().chain(&findings.others);
                let all = all.filter_map(|solution| machine.numbers(prepared, solution, nominal.len()));
                all.min_by(|a, b| distance(a).total_cmp(&distance(b)))
            };
            if position < MOST_SOLUTIONS {
                survey(&mut outputs, &sources, &mut |shift| {
                    self.start_counting();
                    self.rerun(
                        &experiment,
                        shift,
                        (if position == 0 { Others::Ignore } else { others }, false),
                        nearest,
                    )
                })?;
            }
            let doubts = outputs.iter().zip(&names).filter_map(|(own, (_, name))| Some((name.clone(), own.doubt?)));
            let doubt = experiment.doubt(doubts);
            let estimate = |(Output { value, terms, .. }, (goal, name)): (Output, _)| Estimate {
                goal,
                name,
                value,
                uncertainty: terms.uncertainty(),
                terms,
                spread: None,
            };
            let estimates = outputs.into_iter().zip(names).map(estimate).collect();
            propagations.push(Propagation { sources: named.clone(), estimates, doubt });
        }
        Ok(propagations)
    }

    /// For each seed and count, draws so many normal samples of the givens. Gives the numbers of the
    /// [estimates](Propagation::estimates), one sample after the other, for those that have an answer.
    pub fn sample(
        &mut self,
        prepared: &Prepared,
        givens: &[Datum],
        batches: impl Iterator<Item = (u64, usize)>,
    ) -> Result<Vec<Vec<f64>>> {
        let (experiment, solutions, _) = self.experiment(prepared, givens, Others::Ignore, &mut Answer::default())?;
        let width = solutions[0].iter().map(|value| value.leaves().len()).sum();
        let sources = experiment.sources();
        let draw = |(seed, count): (u64, usize)| {
            let (mut bits, mut rows) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed), Vec::new());
            for _ in 0..count {
                let shift = sources.iter().map(|(own, _)| (own.id, bits.sample(rand_distr::StandardNormal))).collect();
                let read = |machine: &Self, found: &Findings<Value>| machine.numbers(prepared, &found.first, width);
                self.start_counting();
                rows.extend(self.rerun(&experiment, &shift, (Others::Ignore, false), read)?.into_iter().flatten());
            }
            Ok(rows)
        };
        batches.map(draw).collect()
    }

    fn numbers(&self, prepared: &Prepared, solution: &Assignments<Value>, count: usize) -> Option<Vec<f64>> {
        let mut values = Vec::with_capacity(prepared.goals.len());
        self.read_goals(prepared, solution, &mut values).ok()?;
        Some(values.iter().flat_map(Datum::leaves).map(number).collect::<Vec<_>>()).filter(|all| all.len() == count)
    }

    /// Answers the question without its uncertainties. Also gives each solution with all its digits, and the terms of
    /// the slots of the first.
    #[expect(clippy::type_complexity, reason = "it is taken apart at once")]
    fn experiment(
        &mut self,
        prepared: &Prepared,
        givens: &[Datum],
        others: Others,
        answer: &mut Answer,
    ) -> Result<(Experiment, Vec<Vec<Datum>>, HashMap<SlotId, Terms>)> {
        prepared.admit(givens)?;
        if prepared.exact.is_some() {
            return Err(usage("a value with an uncertainty has no exact answer".to_owned()));
        }
        let (body, tolerance) = (prepared.program.root(), self.engine.settings.tolerance);
        let nominal: Vec<_> = givens.iter().map(Datum::nominal).collect();
        self.run_question(prepared, &nominal, others, true)?;
        let mut plan = self.plans.answered.take().ok_or_else(no_plan)?;
        self.report(prepared, &mut plan.execution, true, answer)?;

        let (findings, mut registers) = (&plan.execution.findings, RegisterFile::default());
        registers.reset(body);
        super::ask::give(&self.heap, prepared, givens, tolerance, &mut registers)?;
        let mut inputs: Vec<Value> = body.inputs.iter().map(|at| registers[at].clone().into()).collect();
        prepared.uncertain.iter().for_each(|(at, value)| inputs[at.index()] = value.clone());
        let steps = findings.steps([]);
        let experiment = Experiment {
            program: prepared.program.clone(),
            receiver: prepared.receiver.clone(),
            inputs,
            objective: prepared.objective,
            guesses: guesses_of(&prepared.program, &steps),
        };
        let read = |solution| {
            let mut values = Vec::new();
            self.read_goals(prepared, solution, &mut values).map(|()| values)
        };
        let solutions = [&findings.first].into_iter().chain(&findings.others).map(read).collect::<Result<_>>()?;
        let derivatives = experiment.derivatives(&steps, tolerance);
        self.plans.recycle(plan);
        Ok((experiment, solutions, derivatives))
    }
}
