//! The search among roots while a plan runs.
//!
//! A step with several roots takes the best and leaves a choice. A failure blames the registers that
//! it read, and the blame is followed back to the latest choice that could change one of them
//! (conflict-directed backjumping). A choice that runs out remembers the values that doomed it (a nogood), so a
//! long plan does not try the same values again for each choice before it.

use super::replay::History;
use super::step::RunningStep;
use super::{Activation, Execution, Opaque, RegisterValue, StepBuffers, Stop, Transfer, Workplace, not_running};
use crate::program::{Operation, Register, RegisterRange, Subprogram, Technique};
use crate::{Fault, Result, Status, explain};
use hashbrown::HashMap;
use smallvec::SmallVec;
use solver::{Ball, Remarks, Sides, ZeroDivision};
use std::collections::VecDeque;
use std::rc::Rc;

/// Nogoods remembered for one step.
const MOST_NOGOODS: usize = 32;
/// What one step that is run again counts toward the limit on search.
const WORK_PER_STEP: u64 = 100;

/// Values with which a step has no candidate that leads anywhere.
type Nogood<V> = Vec<(Register, RegisterValue<V>)>;

/// What is known of a law that has failed.
#[derive(Clone)]
pub(crate) struct Evidence {
    /// Of each of its variables.
    pub values: SmallVec<[f64; 6]>,
    pub division: Option<Box<ZeroDivision>>,
}

#[derive(Clone)]
pub(crate) enum Cause {
    Broken {
        is_constraint: bool,
        sides: Sides,
        evidence: Evidence,
    },
    /// No precision tells whether a check holds.
    Undecided {
        evidence: Evidence,
    },
    NoRoot {
        evidence: Evidence,
    },
    NotWhole {
        root: f64,
        evidence: Evidence,
    },
    NotConverged {
        remarks: Remarks,
        evidence: Evidence,
    },
    Explained(Fault),
}

/// Why a step failed.
#[derive(Clone)]
pub(crate) struct Conflict {
    pub step: usize,
    pub cause: Cause,
}

impl Conflict {
    /// Whether it leaves open that there is a solution.
    fn is_doubt(&self) -> bool {
        match &self.cause {
            Cause::Explained(fault) => fault.status() == Status::NotConverged,
            cause => matches!(cause, Cause::NotConverged { .. } | Cause::Undecided { .. }),
        }
    }
}

#[derive(Default)]
struct ChoicePoint {
    step: usize,
    /// Where its candidates start in the pool, and the next of them; they end where the pool does.
    start: usize,
    next: usize,
    /// What the failures of its candidates have blamed, besides itself.
    blamed: SmallVec<[Register; 8]>,
    /// Whether further periods or starting points are still untried, and whether a constraint calls for them.
    periodic: bool,
    constrained: bool,
    /// For a block that leaves some unknowns free, the others.
    fixed: Option<Rc<[Register]>>,
}

/// Why a block is run again.
pub(super) enum Reentry {
    /// Its registers hold its next candidate, of which only these are fixed.
    Partial(Rc<[Register]>),
    /// Its candidates have all failed, and it may have more.
    Widen { tried: Vec<Ball>, blamed: Vec<Register> },
}

/// The state of the search in one body.
pub(super) struct Backjumping<V> {
    choices: Vec<ChoicePoint>,
    pool: Vec<Ball>,
    nogoods: HashMap<usize, VecDeque<Nogood<V>>>,
    /// The failure to report: a doubt before a refutation, and then the one that got furthest.
    conflict: Option<Conflict>,
    /// Whether any step has had several roots.
    pub branched: bool,
    /// Whether a block of states has run out of solutions, with no proof that it has no others.
    pub is_unproved: bool,
    work: u64,
    pub reentry: Option<Reentry>,
    /// The failure that replanning tries to get around.
    pub doubt: Option<Conflict>,
    /// The steps that a formula did not solve; a later entry overrides an earlier one.
    pub techniques: Vec<(usize, Technique)>,
    /// Of the steps up to the running one that have some.
    pub remarks: Vec<(usize, Remarks)>,
}

impl<V> Default for Backjumping<V> {
    fn default() -> Self {
        let (choices, pool, nogoods, conflict, branched, work, reentry, doubt, techniques, remarks) =
            Default::default();
        Self {
            choices,
            pool,
            nogoods,
            conflict,
            branched,
            work,
            reentry,
            doubt,
            techniques,
            remarks,
            is_unproved: false,
        }
    }
}

impl<V> Backjumping<V> {
    pub fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    #[inline]
    pub fn remark(&mut self, step: usize, remarks: Remarks) {
        if remarks != Remarks::default() {
            self.remarks.push((step, remarks));
        }
    }

    /// Adds to the choice that a block has just left, if it left one.
    pub fn annotate_choice(&mut self, step: usize, blamed: &[Register], fixed: Option<Rc<[Register]>>) {
        if let Some(choice) = self.choices.last_mut().filter(|choice| choice.step == step) {
            (choice.blamed, choice.fixed) = (blamed.into(), fixed);
        } else if !blamed.is_empty() {
            let (start, next, blamed) = (self.pool.len(), self.pool.len(), blamed.into());
            self.choices.push(ChoicePoint { step, start, next, blamed, fixed, ..ChoicePoint::default() });
        }
    }

    /// Fails a step, which blames what it read.
    pub fn fail(&mut self, body: &Subprogram, conflict: Conflict, buffers: &mut StepBuffers) -> Transfer {
        let by_constraint = matches!(conflict.cause, Cause::Broken { is_constraint: true, .. });
        buffers.blame_only(body.steps[conflict.step].reads.iter().copied());
        self.note(conflict);
        Transfer::Backjump { by_constraint }
    }

    fn note(&mut self, new: Conflict) {
        if self.conflict.as_ref().is_none_or(|old| (new.is_doubt(), new.step) > (old.is_doubt(), old.step)) {
            self.conflict = Some(new);
        }
    }

    pub fn clear(&mut self) {
        self.choices.clear();
        self.pool.clear();
        self.nogoods.clear();
        self.techniques.clear();
        self.remarks.clear();
        (self.conflict, self.branched, self.is_unproved, self.work, self.reentry, self.doubt) = Default::default();
    }
}

impl StepBuffers {
    /// `registers` are sorted.
    pub(super) fn blame_only(&mut self, registers: impl IntoIterator<Item = Register>) {
        self.blamed.clear();
        self.blamed.extend(registers);
    }

    pub(super) fn blame_too(&mut self, registers: &[Register]) {
        for register in registers {
            if let Err(at) = self.blamed.binary_search(register) {
                self.blamed.insert(at, *register);
            }
        }
    }
}

impl<V: Opaque> RunningStep<'_, V> {
    /// Takes the first of the candidates in the buffers, and leaves a choice of the others.
    pub fn choose(
        &mut self,
        technique: Technique,
        complete: bool,
        periodic: bool,
        buffers: &mut StepBuffers,
    ) -> Transfer {
        self.findings.incomplete |= !complete;
        let (search, step) = (&mut *self.search, self.position);
        let recurs = |nogood: &&Nogood<V>| nogood.iter().all(|(at, value)| self.registers[*at].equals(value));
        if let Some(nogood) = search.nogoods.get(&step).and_then(|nogoods| nogoods.iter().find(recurs)) {
            buffers.blame_only(nogood.iter().map(|(register, _)| *register));
            return Transfer::Backjump { by_constraint: false };
        }
        let (first, rest) = buffers.roots.split_at(self.step.writes.count());
        self.step.writes.iter().zip(first).for_each(|(register, &root)| self.registers.set_ball(register, root));
        if technique != Technique::Formula || !search.techniques.is_empty() {
            search.techniques.push((step, technique));
        }
        if !rest.is_empty() || periodic {
            search.branched |= !rest.is_empty();
            let (start, next) = (search.pool.len(), search.pool.len() + first.len());
            search.pool.extend(&buffers.roots);
            search.choices.push(ChoicePoint { step, start, next, periodic, ..ChoicePoint::default() });
        }
        Transfer::Advance
    }
}

impl<V: Opaque> Execution<V> {
    /// Goes back to the latest choice that can change a blamed register.
    pub(super) fn backjump(&mut self, by_constraint: bool, work: &mut Workplace<V>) -> Result<Transfer> {
        work.caller.count_round()?;
        let is_first = !self.findings.found;
        let history = History { earlier: &self.superseded, givens: &self.givens };
        if self.current.next_candidate(by_constraint && is_first, is_first, &history, work)? {
            return Ok(Transfer::Advance);
        }
        let (conflict, current) = (self.current.search.conflict.take(), &self.current);
        self.findings.incomplete |= conflict.as_ref().is_some_and(Conflict::is_doubt);
        let fault = match conflict.filter(|_| is_first) {
            Some(conflict) => explain::failure(current.body(), &current.registers, conflict, current.search.branched),
            None => Fault::new(Status::Contradictory, "there is no other solution"),
        };
        let fault = if current.search.is_unproved { explain::unproved(fault) } else { fault };
        let Some(earlier) = self.superseded.pop() else {
            return Ok(Transfer::Return(if self.findings.survive(&fault) {
                Stop::Solved
            } else {
                Stop::Refuted(fault)
            }));
        };
        self.current = earlier;
        let end = self.current.running().ok_or_else(not_running)?.writes.end;
        work.buffers.blame_only(RegisterRange::below(end).iter());
        self.current.search.note(Conflict { step: self.current.next - 1, cause: Cause::Explained(fault) });
        Ok(Transfer::Backjump { by_constraint: false })
    }
}

impl<V: Opaque> Activation<V> {
    /// Goes back to just after a choice, with its next candidate; false if there is none.
    fn next_candidate(
        &mut self,
        by_constraint: bool,
        may_widen: bool,
        history: &History<V>,
        work: &mut Workplace<V>,
    ) -> Result<bool> {
        let Self { program, body, registers, next, search } = self;
        let (body, most_work) = (program.body(*body), work.planner.work_limit);
        while let Some(position) = work.buffers.blamed.last().and_then(|&register| body.writer(register)) {
            let (step, blamed) = (&body.steps[position], &mut work.buffers.blamed);
            blamed.truncate(blamed.partition_point(|&register| register < step.writes.start));
            while let Some(later) = search.choices.pop_if(|choice| choice.step > position) {
                search.pool.truncate(later.start);
            }
            let Some(choice) = search.choices.last_mut() else { return Ok(false) };
            search.work += WORK_PER_STEP / 10;
            if choice.step != position {
                work.buffers.blame_too(&step.reads);
                continue;
            }
            registers.longs.truncate(step.writes.start);
            search.remarks.retain(|&(own, _)| own <= position);
            work.buffers.blame_too(&choice.blamed);
            choice.blamed = work.buffers.blamed.as_slice().into();
            choice.constrained |= by_constraint;
            if let (Operation::Solve(solve), true) = (&step.operation, choice.next == search.pool.len())
                && may_widen
                && choice.constrained
                && std::mem::take(&mut choice.periodic)
                && matches!(
                    work.find_roots((body, registers), step, solve, history, true)?.0,
                    solver::Outcome::Roots { .. }
                )
            {
                if solve.integer {
                    work.keep_whole();
                }
                work.buffers.roots.retain(|root| !search.pool[choice.start..].iter().any(|old| old.overlaps(*root)));
                search.pool.extend(&work.buffers.roots);
            }
            if let Some(candidate) = search.pool.get(choice.next..choice.next + step.writes.count()) {
                step.writes.iter().zip(candidate).for_each(|(register, &root)| registers.set_ball(register, root));
                choice.next += candidate.len();
                search.work += WORK_PER_STEP * (*next - position) as u64;
                search.reentry = choice.fixed.clone().map(Reentry::Partial);
                *next = position + usize::from(search.reentry.is_none());
                let limit = || Fault::limit("the work of choosing among roots", most_work, "--max-search");
                return if search.work > most_work { Err(limit()) } else { Ok(true) };
            }
            let widens = may_widen && choice.periodic && matches!(step.operation, Operation::Block(_));
            let tried = if widens { search.pool[choice.start..].to_vec() } else { Vec::new() };
            search.pool.truncate(choice.start);
            search.choices.pop();
            if widens {
                search.reentry = Some(Reentry::Widen { tried, blamed: work.buffers.blamed.clone() });
                *next = position;
                return Ok(true);
            }
            work.buffers.blame_too(&step.reads);
            if !search.choices.is_empty() {
                let nogoods = search.nogoods.entry(position).or_default();
                nogoods.truncate(MOST_NOGOODS - 1);
                nogoods.push_front(work.buffers.blamed.iter().map(|&at| (at, registers[at].clone())).collect());
            }
        }
        Ok(false)
    }
}
