//! The solutions of a body, and the steps that led to the first.

use super::readings::Readings;
use super::{Execution, Opaque, RegisterFile, RegisterValue, Route, Stop, Transfer, Workplace};
use crate::program::{Instruction, Operation, Register, Subprogram, Taken, Technique};
use crate::{Fault, Program, Status, explain};
use classes::SlotId;
use hashbrown::{HashMap, HashSet};
use solver::optimize::Sense;
use std::cmp::Ordering;
use std::sync::Arc;
use synth::BodyId;

/// `--all` lists no more solutions than this.
const MOST_SOLUTIONS: usize = 10_000;
/// The most that a unit of the twelfth digit can be, as a part of a number.
const LAST_DIGIT: f64 = 1e-11;

/// Whether their bounds keep two numbers apart, in a digit that is printed.
pub(super) fn are_apart(a: solver::Ball, b: solver::Ball) -> bool {
    (a.value - b.value).abs() > LAST_DIGIT * a.value.abs() && (a.radius + b.radius).is_finite() && !a.overlaps(b)
}

/// How hard to look for further solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Others {
    #[default]
    Ignore,
    /// For one more, as far as that runs no procedure.
    One,
    All,
}

/// A solution: the value of each output of the body, in order.
pub type Assignments<V> = Vec<(SlotId, RegisterValue<V>)>;

/// A body as it stood when a solution was found; one that was planned anew ran only some of its steps.
struct Snapshot<V> {
    program: Arc<Program>,
    body: BodyId,
    registers: RegisterFile<V>,
    steps: usize,
    techniques: Vec<(usize, Technique)>,
}

/// A step that was run for the first solution.
pub struct ExecutedStep<'f, V> {
    pub program: &'f Program,
    pub body: &'f Subprogram,
    pub step: &'f Instruction,
    pub registers: &'f RegisterFile<V>,
    pub technique: Technique,
    /// The slots that it determined, and their registers.
    pub outputs: Vec<(SlotId, Register)>,
}

impl<V> ExecutedStep<'_, V> {
    pub fn taken(&self) -> Taken {
        Taken { method: self.technique, outputs: self.outputs.iter().map(|(slot, _)| *slot).collect() }
    }
}

/// What an execution is to look for, and what it has found.
pub struct Findings<V> {
    pub wanted: Others,
    /// Whether to keep the [steps](Self::steps) of the first solution.
    pub traced: bool,
    /// What is to be made best. All solutions are then looked at, and only the best are kept.
    pub objective: Option<(SlotId, Sense)>,
    pub first: Assignments<V>,
    pub others: Vec<Assignments<V>>,
    /// Whether there may be solutions that were not found.
    pub incomplete: bool,
    /// Whether a root was passed over that may lead to another solution.
    pub untried: bool,
    /// What there is to say of the optimum of the first solution.
    pub notes: Vec<String>,
    /// The same of the latest optimum.
    pub(super) remarks: Vec<String>,
    pub(super) found: bool,
    pub(super) readings: Readings,
    snapshots: Vec<Snapshot<V>>,
    /// How many times the end was reached.
    arrivals: usize,
}

impl<V> Default for Findings<V> {
    fn default() -> Self {
        let (wanted, traced, objective, incomplete, untried, found, arrivals) = Default::default();
        let (first, others, notes, remarks, readings, snapshots) = Default::default();
        Self {
            wanted,
            traced,
            objective,
            first,
            others,
            incomplete,
            untried,
            notes,
            remarks,
            found,
            readings,
            snapshots,
            arrivals,
        }
    }
}

impl<V: Opaque> Findings<V> {
    /// Sets what to look for. An objective needs all solutions.
    pub fn seek(&mut self, others: Others, traced: bool, objective: Option<(SlotId, Sense)>) {
        (self.wanted, self.traced) = (if objective.is_some() { Others::All } else { others }, traced);
        self.objective = objective;
    }

    pub(super) fn clear(&mut self) {
        self.first.clear();
        self.others.clear();
        self.snapshots.clear();
        self.remarks.clear();
        self.notes.clear();
        self.readings.clear();
        (self.wanted, self.traced, self.found, self.incomplete, self.untried) = Default::default();
        (self.objective, self.arrivals) = (None, 0);
    }

    /// Whether they stand as the answer, though the search has ended in `fault`. Another root that leads to no best
    /// value, or to many, leaves the best unknown.
    pub(super) fn survive(&mut self, fault: &Fault) -> bool {
        let is_refutation = fault.status() == Status::Contradictory;
        self.incomplete |= !is_refutation;
        self.found && (self.objective.is_none() || is_refutation)
    }

    /// `Less` if the solution is better than the first.
    fn rank(&self, solution: &Assignments<V>) -> Ordering {
        let Some((objective, sense)) = self.objective else { return Ordering::Equal };
        let value = |solution: &Assignments<V>| {
            let (_, value) = solution.iter().find(|(slot, _)| *slot == objective)?;
            value.ball().or_else(|| value.number().map(solver::Ball::typed))
        };
        match (value(solution), value(&self.first)) {
            (Some(new), Some(old)) if are_apart(new, old) => match sense {
                Sense::Minimize => new.value.total_cmp(&old.value),
                Sense::Maximize => old.value.total_cmp(&new.value),
            },
            _ => Ordering::Equal,
        }
    }

    fn is_new(&self, solution: &Assignments<V>) -> bool {
        let close = |a: &RegisterValue<V>, b: &RegisterValue<V>| match (a, b) {
            (RegisterValue::Number(a), RegisterValue::Number(b)) => !are_apart(*a, *b),
            _ => a.equals(b),
        };
        let same = |old: &Assignments<V>| {
            old.len() == solution.len() && old.iter().zip(solution).all(|(a, b)| close(&a.1, &b.1))
        };
        !same(&self.first) && !self.others.iter().any(same)
    }

    /// Takes in a solution, and says whether it has become the first.
    fn add(&mut self, solution: impl Iterator<Item = (SlotId, RegisterValue<V>)>) -> bool {
        self.arrivals += 1;
        if std::mem::replace(&mut self.found, true) {
            let solution = solution.collect();
            match self.rank(&solution) {
                Ordering::Less => self.first = solution,
                Ordering::Equal if self.is_new(&solution) => {
                    self.others.push(solution);
                    return false;
                }
                _ => return false,
            }
            self.others.clear();
            self.snapshots.clear();
        } else {
            self.first.extend(solution);
        }
        self.notes.clone_from(&self.remarks);
        true
    }

    /// The way to the first solution, if it was traced.
    pub fn route(&self) -> Route {
        let numbers = self.snapshots.last().into_iter().flat_map(|Snapshot { program, body, registers, .. }| {
            let slots = program.body(*body).slots.iter().zip((0..).map(Register));
            slots.filter_map(|(&slot, register)| Some((slot, registers[register].number()?)))
        });
        let fluids = self.snapshots.last().into_iter().flat_map(|Snapshot { program, body, registers, .. }| {
            let body = program.body(*body);
            let names = body.layout.logic().states.all.iter().map(|state| state.name);
            names.filter_map(|name| Some((name, registers.ball(body, body.register(name)?).ok()?.value)))
        });
        Route {
            fluids: fluids.collect(),
            programs: self.snapshots.iter().map(|snapshot| (snapshot.program.clone(), snapshot.steps)).collect(),
            numbers: numbers.collect(),
        }
    }

    /// Gives some slots other values in the steps of the first solution.
    pub fn overwrite(&mut self, value: impl Fn(SlotId) -> Option<V>) {
        for Snapshot { program, body, registers, .. } in &mut self.snapshots {
            for (register, &slot) in (0..).map(Register).zip(&program.body(*body).slots) {
                value(slot).into_iter().for_each(|value| registers[register] = RegisterValue::Other(value));
            }
        }
    }

    /// The steps that the outputs of the first solution, and the slots of `also`, depend on, in order.
    pub fn steps(&self, also: impl IntoIterator<Item = SlotId>) -> Vec<ExecutedStep<'_, V>> {
        let mut wanted: HashSet<_> = self.first.iter().map(|(slot, _)| *slot).chain(also).collect();
        let mut executed = Vec::new();
        let mut later: Option<&Subprogram> = None;
        for Snapshot { program, body, registers, steps, techniques } in self.snapshots.iter().rev() {
            let body = program.body(*body);
            let techniques: HashMap<_, _> = techniques.iter().copied().collect();
            for (position, step) in body.steps[..*steps].iter().enumerate().rev() {
                let mut outputs: Vec<_> = step.writes.iter().map(|register| (body.slot(register), register)).collect();
                // Of the step that was planned anew, only what its successor started with is real.
                if let Some(later) = later.filter(|_| position + 1 == *steps) {
                    let started: HashSet<_> = later.given().iter().collect();
                    outputs.retain(|(slot, _)| started.contains(slot));
                }
                if outputs.iter().any(|(slot, _)| wanted.contains(slot)) {
                    wanted.extend(step.reads.iter().map(|&register| body.slot(register)));
                    let is_single = matches!(step.operation, Operation::Solve(_));
                    let usual = if is_single { Technique::Formula } else { step.technique() };
                    let technique = techniques.get(&position).copied().unwrap_or(usual);
                    executed.push(ExecutedStep { program, body, step, registers, technique, outputs });
                }
            }
            later = Some(body);
        }
        executed.reverse();
        executed
    }
}

impl<V: Opaque> Execution<V> {
    /// Takes the outputs of the running body as a solution.
    pub(super) fn arrive(&mut self, work: &mut Workplace<V>) -> Transfer {
        self.take_readings(work.caller);
        let (body, registers) = (self.current.body(), &self.current.registers);
        let outputs = body.outputs.iter().map(|&register| (body.slot(register), registers[register].clone()));
        let is_first = self.findings.add(outputs);
        if is_first {
            for activation in self.superseded.iter().chain([&self.current]) {
                let remarks = activation.search.remarks.iter();
                self.findings
                    .notes
                    .extend(remarks.flat_map(|&(step, own)| explain::remarks(activation.body(), step, own)));
            }
        }
        if is_first && self.findings.traced {
            let snapshots = self.superseded.iter().chain([&self.current]).map(|activation| Snapshot {
                program: activation.program.clone(),
                body: activation.body,
                registers: activation.registers.clone(),
                steps: activation.next,
                techniques: activation.search.techniques.clone(),
            });
            self.findings.snapshots.extend(snapshots);
        }
        let has_choices = self.activations().any(|activation| activation.search.has_choices());
        let wants_more = match self.findings.wanted {
            Others::Ignore => false,
            Others::One => self.findings.others.is_empty(),
            Others::All => self.findings.arrivals < MOST_SOLUTIONS,
        };
        if !has_choices || !wants_more {
            self.findings.incomplete |= has_choices;
            return Transfer::Return(Stop::Solved);
        }
        let blamed = &mut work.buffers.blamed;
        blamed.clone_from(&body.outputs);
        blamed.sort_unstable();
        blamed.dedup();
        Transfer::Backjump { by_constraint: false }
    }
}
