//! Between the machine and the executor of plans.
//!
//! A running plan lies in a frame of its own, whose only register is the receiver. The procedure of a step is called
//! from that frame like any other, so an actor can wait inside it.

mod ask;
mod batch;
mod commit;
mod compute;
mod digits;
mod experiment;
mod fitting;
mod held;
mod measure;
mod procedures;
mod properties;
mod question;
mod report;
mod sensitivity;
mod sizing;
mod start;

pub use batch::Column;
pub(super) use experiment::sources_of;
pub(crate) use fitting::Fitting;
pub(super) use start::check_start;

use super::{AS_STEP, Machine};
use crate::code::{Code, Op, Routine};
use crate::fault::{Fault, Result, Status};
use crate::frame::{Role, RunningPlan};
use crate::layout::Layout;
use crate::question::StartingValues;
use crate::value::Value;
use classes::{SlotId, Span};
use hashbrown::{HashMap, HashSet};
use plans::Program;
use plans::execute::{Caller, Execution, Executor, Precision, RegisterFile, Stop};
use plans::program::{Call, Subprogram};
use solver::{Ball, Long};
use std::rc::Rc;
use std::sync::Arc;

use synth::BodyId;

/// The position of [`Op::FinishStep`] in the code of a plan's frame.
const AFTER_CALL: u32 = 1;

/// What a machine keeps from one plan to the next.
pub(super) struct PlanState {
    /// It is out while it works, so a plan inside a procedure of a block gets another.
    executor: Option<Box<Executor>>,
    /// What the frame of a plan runs.
    routine: Rc<Routine>,
    #[expect(clippy::vec_box, reason = "frames hold them boxed")]
    spare: Vec<Box<RunningPlan>>,
    /// The registers of the fast path.
    straight: RegisterFile<Value>,
    /// The plan of the question that has just been answered.
    answered: Option<Box<RunningPlan>>,
    /// Those of the running question, or of a `recompute`.
    guesses: Option<Rc<StartingValues>>,
    procedures: HashMap<procedures::ProcedureKey, procedures::StepProcedure>,
    /// The places that have warned of other roots.
    warned: HashSet<Option<Span>>,
    /// The plan that a program ran last.
    last: Option<Arc<Program>>,
}

impl Default for PlanState {
    fn default() -> Self {
        let code = Code { ops: vec![Op::StartPlan, Op::FinishStep], registers: 1, ..Code::default() };
        let (executor, spare, straight, answered, guesses, procedures, warned, last) = Default::default();
        let routine = Routine::new(Arc::new(code));
        Self { executor, routine, spare, straight, answered, guesses, procedures, warned, last }
    }
}

impl PlanState {
    fn recycle(&mut self, mut plan: Box<RunningPlan>) {
        plan.execution.clear();
        plan.role = Role::Question;
        self.spare.push(plan);
    }
}

fn no_plan() -> Fault {
    Fault::failed("internal error: a step outside a plan")
}

impl Caller<Value> for Machine {
    fn iterate(
        &mut self,
        program: &Arc<Program>,
        body: &Subprogram,
        call: &Call,
        registers: &RegisterFile<Value>,
        outputs: &mut [f64],
    ) -> Result<()> {
        self.run_iterated(program, body, call, registers, outputs)
    }

    fn guess(&self, layout: &Layout, slot: SlotId) -> Option<f64> {
        self.plans.guesses.as_ref()?.get(layout, slot)
    }

    fn captured(&self, body: &Subprogram, capture: usize, ball: Ball, precision: Precision) -> Option<Long> {
        let mut plans = self.frames.iter().rev().filter_map(|frame| frame.plan.as_ref());
        plans.find_map(|plan| plan.execution.lend(body, capture, ball, precision, self))
    }

    fn count_round(&mut self) -> Result<()> {
        self.spend()
    }
}

impl Machine {
    /// Pushes the frame of a body of a plan, whose inputs are still to be put in.
    fn push_plan(&mut self, program: &Arc<Program>, body: BodyId, receiver: Value, role: Role) -> Result<()> {
        let base = self.top();
        self.push_frame(self.plans.routine.clone(), base, 0)?;
        self.stack[base].set(receiver);
        let plan = match self.plans.spare.pop() {
            Some(mut plan) => {
                plan.execution.restart(program, body);
                plan.role = role;
                plan
            }
            None => Box::new(RunningPlan { execution: Execution::new(program, body), role }),
        };
        self.frames.last_mut().ok_or_else(no_plan)?.plan = Some(plan);
        Ok(())
    }

    fn pop_plan(&mut self) -> Result<Box<RunningPlan>> {
        let frame = self.frames.pop().ok_or_else(no_plan)?;
        self.stack[frame.base].let_go();
        frame.plan.ok_or_else(no_plan)
    }

    /// Lends out the execution of the top frame.
    #[inline]
    fn with_execution<T>(&mut self, work: impl FnOnce(&mut Self, &mut Execution<Value>) -> Result<T>) -> Result<T> {
        let mut plan = self.frames.last_mut().and_then(|frame| frame.plan.take()).ok_or_else(no_plan)?;
        let at = self.frames.len() - 1;
        let outcome = work(self, &mut plan.execution);
        self.frames.get_mut(at).ok_or_else(no_plan)?.plan = Some(plan);
        outcome
    }

    #[inline]
    fn take_executor(&mut self) -> Box<Executor> {
        let new = || Box::new(Executor::new(self.engine.planner.clone(), self.engine.cancellation().interrupt()));
        self.plans.executor.take().unwrap_or_else(new)
    }

    /// Takes the plan of the top frame to its next stop; with a `refutation`, by other roots.
    fn execute_plan(&mut self, refutation: Option<Fault>) -> Result<Stop> {
        let mut executor = self.take_executor();
        let guesses = match self.frames.last().and_then(|frame| frame.plan.as_deref()) {
            Some(RunningPlan { role: Role::Attempt(attempt), .. }) => attempt.guesses.clone(),
            _ => None,
        };
        let outer = guesses.map(|guesses| self.plans.guesses.replace(guesses));
        let stop = self.with_execution(|machine, execution| match refutation {
            Some(fault) => executor.retry(execution, fault, machine),
            None => executor.resume(execution, machine),
        });
        outer.into_iter().for_each(|guesses| self.plans.guesses = guesses);
        // One that has seen an interrupt would go on seeing it.
        if !stop.as_ref().is_err_and(|fault| fault.status() == Status::Interrupted) {
            self.plans.executor = Some(executor);
        }
        stop
    }

    /// Runs the plan of the top frame until it has called a procedure, or has ended.
    pub(super) fn run_plan(&mut self) -> Result<()> {
        self.jump(AFTER_CALL);
        let mut stop = self.execute_plan(None)?;
        loop {
            stop = match stop {
                Stop::Call if self.with_execution(Self::start_step)? => return Ok(()),
                Stop::Call => self.execute_plan(None)?,
                Stop::Solved => return self.conclude(),
                Stop::Refuted(fault) | Stop::Stuck(fault) if self.forgive_trial(&fault)? => return Ok(()),
                Stop::Refuted(fault) if self.return_to_plan()? => self.execute_plan(Some(fault))?,
                Stop::Stuck(fault) if self.return_to_plan()? => {
                    self.with_execution(|_, execution| Ok(execution.abandon(fault)))?
                }
                Stop::Refuted(fault) | Stop::Stuck(fault) => return self.give_up(fault),
            };
        }
    }

    /// If the top frame is a subtask of a step, drops it and the step's procedure; says whether it was.
    fn return_to_plan(&mut self) -> Result<bool> {
        let [.., caller, procedure, top] = &self.frames[..] else { return Ok(false) };
        let is_subtask = top.plan.as_ref().is_some_and(|plan| matches!(plan.role, Role::Subtask { .. }));
        // A plan that iterates the procedure is lent out, and takes the failure as a value that is undefined.
        if !is_subtask || procedure.count != AS_STEP || caller.plan.is_none() {
            return Ok(false);
        }
        self.pop_plan().map(|plan| self.plans.recycle(plan))?;
        self.frames.pop();
        self.jump(AFTER_CALL);
        Ok(true)
    }

    fn conclude(&mut self) -> Result<()> {
        let mut plan = self.pop_plan()?;
        let outcome = match std::mem::replace(&mut plan.role, Role::Question) {
            Role::Question => {
                self.plans.answered = Some(plan);
                return Ok(());
            }
            Role::Attempt(attempt) => {
                let findings = &mut plan.execution.findings;
                self.add_uncertainties(&attempt, findings).and_then(|()| self.commit(*attempt, findings))
            }
            Role::Subtask { site, arguments, .. } => self.return_from_subtask(&mut plan.execution, &site, arguments),
        };
        self.plans.recycle(plan);
        outcome
    }

    fn give_up(&mut self, fault: Fault) -> Result<()> {
        let mut plan = self.pop_plan()?;
        let role = std::mem::replace(&mut plan.role, Role::Question);
        self.plans.recycle(plan);
        match role {
            Role::Question => Err(fault),
            Role::Attempt(attempt) => self.reject(*attempt, fault),
            Role::Subtask { .. } => Err(self.as_error(fault)),
        }
    }

    /// A failure to solve, as the run-time error of the running program.
    fn as_error(&self, fault: Fault) -> Fault {
        if fault.status() == Status::Limit {
            return fault;
        }
        let called = self.span().filter(|_| fault.diagnostic().span.is_some());
        let note = called.map(|span| format!("asked for at {}", self.engine.catalog().sources().place(span)));
        note.into_iter().fold(fault.with_status(Status::Failed), Fault::with_note)
    }
}
