//! The search among roots while a plan runs.
//!
//! A step with several roots takes the best and leaves a choice. A failure blames the registers that
//! it read, and the blame is followed back to the latest choice that could change one of them
//! (conflict-directed backjumping). A choice that runs out remembers the values that doomed it, so a
//! long plan does not try the same values again for each choice before it.

use super::compute::Attempt;
use super::finish::{Findings, Method};
use super::{Work, explain};
use crate::code::{Reg, Routine};
use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use crate::value::Value;
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::rc::Rc;

/// Dead ends remembered for one step.
const MOST_DEAD_ENDS: usize = 32;
/// What one step that is run again counts toward the limit on search.
const WORK_PER_STEP: u64 = 100;

type Numbers = SmallVec<[f64; 6]>;

/// Who started a body, and so what becomes of its outcome.
#[derive(Default)]
pub(super) enum Role {
    #[default]
    Question,
    Attempt(Box<Attempt>),
    /// With the register of the first argument in the calling frame.
    Subtask {
        arguments: usize,
    },
    /// Carries on for the frame below, whose running step gave no result for these values.
    Detour,
}

#[derive(Clone)]
pub(super) enum Trouble {
    Broken {
        is_constraint: bool,
        values: Numbers,
    },
    NoRoot {
        values: Numbers,
    },
    NotWhole {
        root: f64,
        values: Numbers,
    },
    NotConverged {
        values: Numbers,
    },
    /// Already put into words.
    Told(Fault),
}

/// Why a step failed.
#[derive(Clone)]
pub(super) struct Snag {
    pub step: usize,
    pub trouble: Trouble,
}

impl Snag {
    /// Whether it leaves open that there is a solution.
    fn is_doubt(&self) -> bool {
        match &self.trouble {
            Trouble::Told(fault) => fault.status() == Status::NotConverged,
            trouble => matches!(trouble, Trouble::NotConverged { .. }),
        }
    }
}

struct Choice {
    step: usize,
    /// Where its candidates start in the pool, and the next of them; they end where the pool does.
    start: usize,
    next: usize,
    /// What the failures of its candidates have blamed, besides itself.
    blamed: SmallVec<[Reg; 8]>,
    /// Whether further periods or starting points are still untried, and whether a constraint calls for them.
    periodic: bool,
    constrained: bool,
    /// For a block that leaves some unknowns free, the others.
    fixed: Option<Rc<[Reg]>>,
}

/// Why a block is run again.
pub(super) enum Reentry {
    /// Its registers hold its next candidate, of which only these are fixed.
    Partial(Rc<[Reg]>),
    /// Its candidates have all failed, and it may have more.
    Widen { tried: Vec<f64>, blamed: Vec<Reg> },
}

#[derive(Default)]
pub(crate) struct Search {
    pub(super) role: Role,
    choices: Vec<Choice>,
    pool: Vec<f64>,
    dead_ends: HashMap<usize, VecDeque<Vec<(Reg, Value)>>>,
    /// The failure to report: a doubt before a refutation, and then the one that got furthest.
    snag: Option<Snag>,
    /// Whether any step has had several roots.
    pub(super) branched: bool,
    work: u64,
    pub(super) reentry: Option<Reentry>,
    /// The failure that the detour above this frame tries to get around.
    pub(super) doubt: Option<Snag>,
    /// The steps that a formula did not solve; a later entry overrides an earlier one.
    pub(super) methods: Vec<(usize, Method)>,
    pub(super) findings: Findings,
}

impl Search {
    pub(super) fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    /// Adds to the choice that a block has just left, if it left one.
    pub(super) fn annotate_choice(&mut self, position: usize, blamed: &[Reg], fixed: Option<Rc<[Reg]>>) {
        if let Some(choice) = self.choices.last_mut().filter(|choice| choice.step == position) {
            (choice.blamed, choice.fixed) = (blamed.into(), fixed);
        } else if !blamed.is_empty() {
            let end = self.pool.len();
            self.choices.push(Choice {
                step: position,
                start: end,
                next: end,
                blamed: blamed.into(),
                periodic: false,
                constrained: false,
                fixed,
            });
        }
    }

    fn note(&mut self, snag: Snag) {
        if self.snag.as_ref().is_none_or(|old| (snag.is_doubt(), snag.step) > (old.is_doubt(), old.step)) {
            self.snag = Some(snag);
        }
    }

    fn reset(&mut self) {
        self.role = Role::Question;
        self.choices.clear();
        self.pool.clear();
        self.dead_ends.clear();
        self.methods.clear();
        self.findings.clear();
        (self.snag, self.branched, self.work, self.reentry, self.doubt) = Default::default();
    }
}

/// Adds registers to a sorted set.
fn blame(set: &mut Vec<Reg>, registers: &[Reg]) {
    for register in registers {
        if let Err(at) = set.binary_search(register) {
            set.insert(at, *register);
        }
    }
}

pub(super) fn lost() -> Fault {
    Fault::failed("internal error: a step outside a plan")
}

impl Machine {
    /// Pushes a frame for a body; its inputs are still to be put in.
    pub(super) fn start_body(&mut self, routine: Rc<Routine>, role: Role) -> Result<()> {
        self.push_frame(routine, self.top(), 0)?;
        let mut search = self.work.spare.pop().unwrap_or_default();
        search.role = role;
        self.frames.last_mut().ok_or_else(lost)?.search = Some(search);
        Ok(())
    }

    /// Pops the frames from `first` up.
    pub(super) fn drop_bodies(&mut self, first: usize) {
        while self.frames.len() > first {
            if let Some(mut search) = self.frames.pop().and_then(|frame| frame.search) {
                search.reset();
                self.work.spare.push(search);
            }
        }
    }

    pub(super) fn search_at(&mut self, frame: usize) -> Result<&mut Search> {
        self.frames.get_mut(frame).and_then(|frame| frame.search.as_deref_mut()).ok_or_else(lost)
    }

    /// The frame that the running body, with its detours, was started in.
    pub(super) fn entry_frame(&self) -> usize {
        let is_detour = |search: &Search| matches!(search.role, Role::Detour);
        self.frames.iter().rposition(|frame| !frame.search.as_deref().is_some_and(is_detour)).unwrap_or(0)
    }

    /// Takes the first of the candidates in `work.roots` for a step, and says whether to go on.
    pub(super) fn choose(&mut self, position: usize, method: Method, complete: bool, periodic: bool) -> Result<bool> {
        let entry = self.entry_frame();
        self.search_at(entry)?.findings.incomplete |= !complete;
        let frame = self.frames.last_mut().ok_or_else(lost)?;
        let (step, search) =
            (&frame.routine.code.steps()?.steps[position], frame.search.as_deref_mut().ok_or_else(lost)?);
        let registers = &mut self.stack[frame.base..];
        let is_same =
            |values: &&Vec<(Reg, Value)>| values.iter().all(|(at, value)| registers[*at as usize].equals(value));
        if let Some(dead_end) = search.dead_ends.get(&position).and_then(|ends| ends.iter().find(is_same)) {
            self.work.conflict.clear();
            self.work.conflict.extend(dead_end.iter().map(|(register, _)| *register));
            return self.backtrack(false).map(|()| false);
        }
        let (first, rest) = self.work.roots.split_at(step.writes.len());
        for (register, &root) in step.writes.clone().zip(first) {
            registers[register as usize].set_num(root);
        }
        if method != Method::Formula || !search.methods.is_empty() {
            search.methods.push((position, method));
        }
        if !rest.is_empty() || periodic {
            search.branched |= !rest.is_empty();
            let start = search.pool.len();
            search.pool.extend(&self.work.roots);
            let next = start + first.len();
            search.choices.push(Choice {
                step: position,
                start,
                next,
                blamed: SmallVec::new(),
                periodic,
                constrained: false,
                fixed: None,
            });
        }
        Ok(true)
    }

    /// Fails a step of the running body, which blames what it read.
    pub(super) fn fail_step(&mut self, snag: Snag) -> Result<()> {
        let frame = self.frames.last_mut().ok_or_else(lost)?;
        let by_constraint = matches!(snag.trouble, Trouble::Broken { is_constraint: true, .. });
        self.work.conflict.clear();
        self.work.conflict.extend(&frame.routine.code.steps()?.steps[snag.step].reads);
        frame.search.as_deref_mut().ok_or_else(lost)?.note(snag);
        self.backtrack(by_constraint)
    }

    /// Fails a block that has no candidates besides those whose failures blamed `blamed`.
    pub(super) fn blame_again(&mut self, position: usize, blamed: &[Reg]) -> Result<()> {
        let frame = self.frames.last().ok_or_else(lost)?;
        self.work.conflict.clear();
        self.work.conflict.extend(blamed);
        blame(&mut self.work.conflict, &frame.routine.code.steps()?.steps[position].reads);
        self.backtrack(false)
    }

    /// Goes back to the latest choice that can change a register of `work.conflict`.
    pub(super) fn backtrack(&mut self, mut by_constraint: bool) -> Result<()> {
        loop {
            self.spend()?;
            let (top, entry) = (self.frames.len() - 1, self.entry_frame());
            let may_widen = !self.search_at(entry)?.findings.found;
            if self.next_candidate(by_constraint && may_widen, may_widen)? {
                return Ok(());
            }
            let (routine, base) = (self.frames[top].routine.clone(), self.frames[top].base);
            let search = self.search_at(top)?;
            let (snag, branched) = (search.snag.take(), search.branched);
            let in_doubt = snag.as_ref().is_some_and(Snag::is_doubt);
            self.search_at(entry)?.findings.incomplete |= in_doubt;
            let fault = match snag.filter(|_| may_widen) {
                Some(snag) => explain::failure(routine.code.steps()?, &self.stack[base..], snag, branched),
                None => Fault::new(Status::Contradictory, "there is no other solution"),
            };
            let is_planned = top >= 2 && self.frames[top - 1].count == crate::machine::AS_STEP;
            let below = match self.search_at(top)?.role {
                Role::Detour => top - 1,
                // Past the program that called the subtask, to the plan that ran the program.
                Role::Subtask { .. } if is_planned => top - 2,
                _ => return self.give_up(fault),
            };
            self.drop_bodies(below + 1);
            let frame = &mut self.frames[below];
            let body = frame.routine.code.steps()?;
            let step = body.running(frame.pc).ok_or_else(lost)?;
            self.work.conflict.clear();
            match below + 1 == top {
                true => self.work.conflict.extend(1..body.steps[step].writes.end),
                false => self.work.conflict.extend(&body.steps[step].reads),
            }
            frame.search.as_deref_mut().ok_or_else(lost)?.note(Snag { step, trouble: Trouble::Told(fault) });
            by_constraint = false;
        }
    }

    /// Resumes the running body after a choice, with its next candidate; false if there is none.
    fn next_candidate(&mut self, by_constraint: bool, may_widen: bool) -> Result<bool> {
        let (settings, most_work) = (self.search_settings(true), self.engine.settings.search);
        let frame = self.frames.last_mut().ok_or_else(lost)?;
        let (body, search) = (frame.routine.code.steps()?, frame.search.as_deref_mut().ok_or_else(lost)?);
        let registers = &mut self.stack[frame.base..];
        while let Some(position) = self.work.conflict.last().and_then(|&register| body.writer(register)) {
            let (step, conflict) = (&body.steps[position], &mut self.work.conflict);
            conflict.truncate(conflict.partition_point(|&register| register < step.writes.start));
            while let Some(later) = search.choices.pop_if(|choice| choice.step > position) {
                search.pool.truncate(later.start);
            }
            let Some(choice) = search.choices.last_mut() else { return Ok(false) };
            search.work += WORK_PER_STEP / 10;
            if choice.step == position {
                blame(conflict, &choice.blamed);
                choice.blamed = conflict.as_slice().into();
                choice.constrained |= by_constraint;
                if let (Work::Solve(solve), true) = (&step.work, choice.next == search.pool.len())
                    && may_widen
                    && choice.constrained
                    && std::mem::take(&mut choice.periodic)
                    && matches!(
                        self.work.find_roots(body, step, solve, registers, settings)?,
                        solver::Outcome::Roots { .. }
                    )
                {
                    if solve.integer {
                        self.work.keep_whole(settings.tolerance);
                    }
                    self.work.roots.retain(|root| !search.pool[choice.start..].contains(root));
                    search.pool.extend(&self.work.roots);
                }
                if let Some(candidate) = search.pool.get(choice.next..choice.next + step.writes.len()) {
                    for (register, &root) in step.writes.clone().zip(candidate) {
                        registers[register as usize].set_num(root);
                    }
                    choice.next += candidate.len();
                    search.work += WORK_PER_STEP * u64::from(frame.pc - step.pc);
                    search.reentry = choice.fixed.clone().map(Reentry::Partial);
                    frame.pc = step.pc + u32::from(search.reentry.is_none());
                    let limit = || Fault::limit("the work of choosing among roots", most_work, "--max-search");
                    return if search.work > most_work { Err(limit()) } else { Ok(true) };
                }
                let widens = may_widen && choice.periodic && matches!(step.work, Work::Block(_));
                let tried = if widens { search.pool[choice.start..].to_vec() } else { Vec::new() };
                search.pool.truncate(choice.start);
                search.choices.pop();
                if widens {
                    search.reentry = Some(Reentry::Widen { tried, blamed: self.work.conflict.clone() });
                    frame.pc = step.pc;
                    return Ok(true);
                }
                blame(&mut self.work.conflict, &step.reads);
                if !search.choices.is_empty() {
                    let ends = search.dead_ends.entry(position).or_default();
                    ends.truncate(MOST_DEAD_ENDS - 1);
                    ends.push_front(
                        self.work.conflict.iter().map(|&at| (at, registers[at as usize].clone())).collect(),
                    );
                }
            } else {
                blame(conflict, &step.reads);
            }
        }
        Ok(false)
    }
}
