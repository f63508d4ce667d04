//! The end of a body: its solutions, and what is done with them.

use super::search::Role;
use super::{BodyCode, Work};
use crate::code::Routine;
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::value::Value;
use classes::SlotId;
use hashbrown::HashSet;
use solver::optimize::Sense;
use std::cmp::Ordering;
use std::rc::Rc;

/// `--all` lists no more solutions than this.
const MOST_SOLUTIONS: usize = 10_000;

/// How a step got its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Formula,
    Linear,
    Iteration,
    Optimization,
    Call,
}

/// How hard to look for further solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Others {
    #[default]
    Ignore,
    /// For one more, as far as that runs no program.
    One,
    All,
}

pub(super) type Solution = Vec<(SlotId, Value)>;

/// A body as it stood when a solution was found; one that took a detour ran only some of its steps.
pub(super) struct Stretch {
    routine: Rc<Routine>,
    registers: Vec<Value>,
    steps: usize,
    methods: Vec<(usize, Method)>,
}

/// A step that was run for the first solution.
pub(super) struct Done<'f> {
    pub body: &'f BodyCode,
    pub position: usize,
    pub registers: &'f [Value],
    pub method: Method,
    /// The slots that it bound, and their registers.
    pub outputs: Vec<(SlotId, u32)>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub wanted: Others,
    /// Whether to keep the `stretches` of the first solution.
    pub traced: bool,
    pub found: bool,
    pub first: Solution,
    pub others: Vec<Solution>,
    /// Whether there may be solutions that were not found.
    pub incomplete: bool,
    /// Whether a root was passed over that may lead to another solution.
    pub untried: bool,
    stretches: Vec<Stretch>,
    /// What is to be made best. All solutions are then looked at, and only the best are kept.
    pub objective: Option<(SlotId, Sense)>,
    /// What there is to say of the latest optimum, and of that of the first solution.
    pub remarks: Vec<String>,
    pub notes: Vec<String>,
    /// How many times the end was reached.
    arrivals: usize,
}

impl Findings {
    pub fn clear(&mut self) {
        self.first.clear();
        self.others.clear();
        self.stretches.clear();
        (self.wanted, self.traced, self.found, self.incomplete, self.untried) = Default::default();
        (self.objective, self.arrivals) = (None, 0);
        self.remarks.clear();
        self.notes.clear();
    }

    /// `Less` if the solution is better than the first.
    fn rank(&self, solution: &Solution) -> Ordering {
        let Some((objective, sense)) = self.objective else { return Ordering::Equal };
        let value = |solution: &Solution| solution.iter().find(|(slot, _)| *slot == objective)?.1.number();
        match (value(solution), value(&self.first)) {
            (Some(new), Some(old)) if (new - old).abs() > 1e-9 * new.abs().max(old.abs()) => match sense {
                Sense::Minimize => new.total_cmp(&old),
                Sense::Maximize => old.total_cmp(&new),
            },
            _ => Ordering::Equal,
        }
    }

    fn is_new(&self, solution: &Solution) -> bool {
        let close = |a: &Value, b: &Value| match (a, b) {
            (Value::Num(a), Value::Num(b)) => (a - b).abs() <= 1e-9 * a.abs().max(b.abs()),
            _ => a.equals(b),
        };
        let same =
            |old: &Solution| old.len() == solution.len() && old.iter().zip(solution).all(|(a, b)| close(&a.1, &b.1));
        !same(&self.first) && !self.others.iter().any(same)
    }

    /// The steps that the outputs of the first solution, and the slots of `also`, depend on, in order.
    pub fn steps(&self, also: impl IntoIterator<Item = SlotId>) -> Vec<Done<'_>> {
        let mut wanted: HashSet<_> = self.first.iter().map(|(slot, _)| *slot).chain(also).collect();
        let mut done = Vec::new();
        let mut later: Option<&BodyCode> = None;
        for stretch in self.stretches.iter().rev() {
            let Some(body) = stretch.routine.code.body.as_deref() else { continue };
            let methods: hashbrown::HashMap<_, _> = stretch.methods.iter().copied().collect();
            for (position, step) in body.steps[..stretch.steps].iter().enumerate().rev() {
                let mut outputs: Vec<_> = step.writes.clone().map(|register| (body.slot(register), register)).collect();
                // Of the step that a detour stands in for, only what the detour started with is real.
                if let Some(later) = later.filter(|_| position + 1 == stretch.steps) {
                    let started: HashSet<_> = later.slots[..later.first_written as usize - 1].iter().collect();
                    outputs.retain(|(slot, _)| started.contains(slot));
                }
                if outputs.iter().any(|(slot, _)| wanted.contains(slot)) {
                    wanted.extend(step.reads.iter().map(|&register| body.slot(register)));
                    let usual = if matches!(step.work, Work::Solve(_)) { Method::Formula } else { step.method() };
                    let method = methods.get(&position).copied().unwrap_or(usual);
                    done.push(Done { body, position, registers: &stretch.registers, method, outputs });
                }
            }
            later = Some(body);
        }
        done.reverse();
        done
    }
}

impl Machine {
    /// The running body has bound its outputs.
    pub(crate) fn finish_body(&mut self) -> Result<()> {
        let entry = self.entry_frame();
        if let Role::Subtask { arguments } = self.search_at(entry)?.role {
            return self.return_from_subtask(entry, arguments);
        }
        let mut findings = std::mem::take(&mut self.search_at(entry)?.findings);
        let last = &self.frames[self.frames.len() - 1];
        let (body, registers) = (last.routine.code.steps()?, &self.stack[last.base..]);
        let outputs = body.outputs.iter().map(|&register| (body.slot(register), registers[register as usize].clone()));
        findings.arrivals += 1;
        let mut is_first = !findings.found;
        if findings.found {
            let solution = outputs.collect();
            match findings.rank(&solution) {
                Ordering::Less => {
                    (findings.first, is_first) = (solution, true);
                    findings.others.clear();
                    findings.stretches.clear();
                }
                Ordering::Equal if findings.is_new(&solution) => findings.others.push(solution),
                _ => {}
            }
        } else {
            findings.first.extend(outputs);
        }
        if is_first {
            findings.found = true;
            findings.notes.clone_from(&findings.remarks);
            for frame in self.frames[entry..].iter().filter(|_| findings.traced) {
                let (body, code) = (frame.routine.code.steps()?, &frame.routine.code);
                findings.stretches.push(Stretch {
                    routine: frame.routine.clone(),
                    registers: self.stack[frame.base..][..code.registers as usize].to_vec(),
                    steps: body.running(frame.pc).map_or(0, |step| step + 1),
                    methods: frame.search.as_ref().map(|search| search.methods.clone()).unwrap_or_default(),
                });
            }
        }
        let has_choices =
            self.frames[entry..].iter().any(|frame| frame.search.as_ref().is_some_and(|s| s.has_choices()));
        let goes_on = has_choices
            && match findings.wanted {
                Others::Ignore => false,
                Others::One => findings.others.is_empty(),
                Others::All => findings.arrivals < MOST_SOLUTIONS,
            };
        findings.incomplete |= has_choices && !goes_on;
        if goes_on {
            self.work.conflict.clone_from(&body.outputs);
            self.work.conflict.sort_unstable();
            self.work.conflict.dedup();
        }
        self.search_at(entry)?.findings = findings;
        if goes_on { self.backtrack(false) } else { self.conclude(entry) }
    }

    /// Ends a look for one more solution that has come to a program; says whether it did.
    pub(super) fn stop_probing(&mut self) -> Result<bool> {
        let entry = self.entry_frame();
        let findings = &mut self.search_at(entry)?.findings;
        if !findings.found || findings.wanted == Others::All {
            return Ok(false);
        }
        findings.untried = true;
        self.conclude(entry).map(|()| true)
    }

    fn conclude(&mut self, entry: usize) -> Result<()> {
        let search =
            self.frames[entry].search.as_deref_mut().ok_or_else(|| Fault::failed("internal error: no search"))?;
        std::mem::swap(&mut search.findings, &mut self.work.findings);
        let role = std::mem::take(&mut search.role);
        self.drop_bodies(entry);
        match role {
            Role::Attempt(attempt) => self.commit(*attempt),
            _ => Ok(()),
        }
    }

    /// The running body can go no further.
    pub(super) fn give_up(&mut self, fault: Fault) -> Result<()> {
        let mut entry = self.entry_frame();
        // Out of subtasks, as far as the plans that ran their programs.
        while let Role::Subtask { .. } = self.search_at(entry)?.role {
            if entry < 2 || self.frames[entry - 1].count != crate::machine::AS_STEP {
                self.drop_bodies(entry);
                return Err(self.as_error(fault));
            }
            self.drop_bodies(entry - 1);
            entry = self.entry_frame();
        }
        let search = self.search_at(entry)?;
        // Another root that leads to no best value, or to many, leaves the best unknown.
        if search.findings.found
            && search.findings.objective.is_none_or(|_| fault.status() == crate::Status::Contradictory)
        {
            search.findings.incomplete |= fault.status() != crate::Status::Contradictory;
            return self.conclude(entry);
        }
        let role = std::mem::take(&mut search.role);
        self.drop_bodies(entry);
        match role {
            Role::Attempt(attempt) => self.reject(*attempt, fault),
            _ => Err(fault),
        }
    }

    /// A failure to solve, as the run-time error of the running program.
    pub(super) fn as_error(&self, fault: Fault) -> Fault {
        if fault.status() == crate::Status::Limit {
            return fault;
        }
        let called = self.span().filter(|_| fault.diagnostic().span.is_some());
        let note = called.map(|span| format!("asked for at {}", self.engine.catalog().sources().place(span)));
        note.into_iter().fold(fault.with_status(crate::Status::Failed), Fault::with_note)
    }
}
