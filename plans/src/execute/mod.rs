//! Runs programs: roots, the search among them, replanning and checks.
//!
//! An [`Execution`] is the whole state of one running body, so its owner may put it aside for as long as it likes.
//! An [`Executor`] takes it on to its next [`Stop`]. Procedures are the caller's to run: at such a step the
//! execution stops, and the caller writes the step's registers and resumes it.

mod backjump;
mod batch;
mod block;
mod bounds;
mod circuit;
mod derivative;
mod exact;
mod findings;
mod flash;
mod readings;
mod registers;
mod replan;
mod replay;
mod rounding;
mod route;
mod state_guesses;
mod step;

pub(crate) use backjump::{Cause, Conflict};
pub use derivative::Derivatives;
pub use exact::Fractions;
pub use findings::{Assignments, ExecutedStep, Findings, Others};
pub use registers::{Opaque, RegisterFile, RegisterValue};
pub use replay::{Given, Numeral, Precision};
pub use route::Route;

use crate::program::{Call, Instruction, Operation, Register, Subprogram};
use crate::{Fault, Layout, Planner, Program, Result, explain};
use backjump::Backjumping;
use classes::{SlotId, Span};
use replan::Impasse;
use replay::History;
use solver::{Ball, Interrupt, Long, Scratch};
use std::sync::Arc;
use synth::BodyId;

/// What an executor needs from its caller in the middle of a step.
pub trait Caller<V> {
    /// Runs a procedure of a block to its end, on the trial values in `registers`, and gives a number for each of its
    /// outputs. A fault with [`Status::Failed`](crate::Status::Failed) says that it is undefined there.
    fn iterate(
        &mut self,
        program: &Arc<Program>,
        body: &Subprogram,
        call: &Call,
        registers: &RegisterFile<V>,
        outputs: &mut [f64],
    ) -> Result<()>;

    /// A starting value that overrides the class's own.
    fn guess(&self, layout: &Layout, slot: SlotId) -> Option<f64>;

    /// The long value of a capture of the subtask `body`, from the execution that [lends](Execution::lend) it.
    fn captured(&self, body: &Subprogram, capture: usize, ball: Ball, precision: Precision) -> Option<Long>;

    /// Counts one round of the search, and may end it with a fault.
    fn count_round(&mut self) -> Result<()>;
}

/// Why an execution has returned to its caller.
#[derive(Debug)]
pub enum Stop {
    /// The [running step](Execution::step) is the caller's to do. It ends by writing the step's registers and
    /// resuming, or by passing on the failure of a subtask.
    Call,
    /// The [findings](Execution::findings) hold a solution.
    Solved,
    /// There is no solution for these inputs. A plan that ran this as a subtask may try its other roots.
    Refuted(Fault),
    /// The goals are not determined, or have no best value, which other roots would not mend.
    Stuck(Fault),
}

/// What to do next.
enum Transfer {
    /// Run steps.
    Advance,
    /// The body has values for its outputs.
    Arrive,
    /// Go back to a choice that could change a blamed register.
    Backjump {
        by_constraint: bool,
    },
    Replan(Box<Impasse>),
    Abandon(Fault),
    Return(Stop),
}

/// A body that is running.
struct Activation<V> {
    program: Arc<Program>,
    body: BodyId,
    registers: RegisterFile<V>,
    /// The position of the step after the running one.
    next: usize,
    search: Backjumping<V>,
}

impl<V: Opaque> Activation<V> {
    fn new(program: Arc<Program>, body: BodyId) -> Self {
        let mut registers = RegisterFile::default();
        registers.reset(program.body(body));
        Self { program, body, registers, next: 0, search: Backjumping::default() }
    }

    fn body(&self) -> &Subprogram {
        self.program.body(self.body)
    }

    fn running(&self) -> Option<&Instruction> {
        self.body().steps.get(self.next.checked_sub(1)?)
    }
}

/// One run of a body of a program, with all that it has tried and found.
pub struct Execution<V> {
    current: Activation<V>,
    /// The bodies that gave no result at some step, each of which was planned anew as the one after it.
    superseded: Vec<Activation<V>>,
    /// By input, how its number was written, if that is [remembered](Self::remember).
    givens: Vec<Option<Given>>,
    pub findings: Findings<V>,
    /// The values that are known as fractions, if the answer is wanted so.
    pub fractions: Option<Box<Fractions>>,
}

impl<V: Opaque> Execution<V> {
    /// Its inputs and captures are still to be put in its registers.
    pub fn new(program: &Arc<Program>, body: BodyId) -> Self {
        let current = Activation::new(program.clone(), body);
        Self { current, superseded: Vec::new(), givens: Vec::new(), findings: Findings::default(), fractions: None }
    }

    /// Lets go of all values, and keeps the buffers.
    pub fn clear(&mut self) {
        self.superseded.clear();
        self.givens.clear();
        self.current.registers.clear();
        self.current.search.clear();
        self.findings.clear();
        self.fractions = None;
    }

    /// [`Self::new`] in the buffers of one that has been [cleared](Self::clear).
    pub fn restart(&mut self, program: &Arc<Program>, body: BodyId) {
        if !Arc::ptr_eq(&self.current.program, program) {
            self.current.program = program.clone();
        }
        (self.current.body, self.current.next) = (body, 0);
        self.current.registers.reset(program.body(body));
    }

    /// The step that is running, or was last.
    pub fn step(&self) -> Option<&Instruction> {
        self.current.running()
    }

    /// The running body and its registers.
    pub fn state(&mut self) -> (&Subprogram, &mut RegisterFile<V>) {
        (self.current.program.body(self.current.body), &mut self.current.registers)
    }

    /// The step at which it has stopped with [`Stop::Call`].
    pub fn request(&mut self) -> Result<StepRequest<'_, V>> {
        let Activation { program, body, registers, next, .. } = &mut self.current;
        let body = program.body(*body);
        let step = next.checked_sub(1).and_then(|position| body.steps.get(position)).ok_or_else(not_running)?;
        Ok(StepRequest { program, body, step, registers })
    }

    /// The place of the law of the running step.
    pub fn span(&self) -> Option<Span> {
        self.current.body().layout.law(*self.step()?.axioms.first()?).map(|law| law.span)
    }

    /// What a trace of calls says of it.
    pub fn title(&self) -> String {
        let (body, started) = (self.current.body(), self.started().body());
        let names = explain::names(&body.layout, self.step().into_iter().flat_map(|step| body.written(step)));
        let (plan, class) = (if started.is_root { "the plan" } else { "a subtask" }, &body.layout.class().name);
        match names.is_empty() {
            true => format!("{plan} for {class}"),
            false => format!("the synthesized step for {names}, of {plan} for {class}"),
        }
    }

    /// Ends it, since it or a subtask of the running step is [stuck](Stop::Stuck).
    pub fn abandon(&mut self, fault: Fault) -> Stop {
        if self.findings.survive(&fault) { Stop::Solved } else { Stop::Stuck(fault) }
    }

    fn started(&self) -> &Activation<V> {
        self.superseded.first().unwrap_or(&self.current)
    }

    fn activations(&self) -> impl Iterator<Item = &Activation<V>> {
        self.superseded.iter().chain([&self.current])
    }

    fn drive(&mut self, mut transfer: Transfer, work: &mut Workplace<V>) -> Result<Stop> {
        loop {
            transfer = match transfer {
                Transfer::Advance => self.advance(work)?,
                Transfer::Arrive => self.arrive(work),
                Transfer::Backjump { by_constraint } => self.backjump(by_constraint, work)?,
                Transfer::Replan(impasse) => self.replan(*impasse, work)?,
                Transfer::Abandon(fault) => return Ok(self.abandon(fault)),
                Transfer::Return(stop) => return Ok(stop),
            };
            if work.interrupt.is_raised() {
                return Err(Fault::interrupted());
            }
        }
    }

    /// Runs steps for as long as each leads to the next.
    fn advance(&mut self, work: &mut Workplace<V>) -> Result<Transfer> {
        let Activation { program, body, registers, next, search } = &mut self.current;
        let body = program.body(*body);
        let chains = body.chains.of(&body.steps, *next);
        while let Some(step) = body.steps.get(*next) {
            let position = *next;
            if let Some(Some(fused)) = chains.get(position)
                && registers.run_chain(&fused.chain, work.planner.tolerance, work.scratch)
            {
                *next = fused.end;
                continue;
            }
            *next += 1;
            let findings = &mut self.findings;
            let history = History { earlier: &self.superseded, givens: &self.givens };
            let mut running = step::RunningStep { body, step, position, registers, history, search, findings };
            let transfer = match &step.operation {
                _ if let Some(flash) = &step.flash => running.flash(flash, work)?,
                Operation::Solve(solve) => running.solve(solve, work)?,
                Operation::Check(check) => running.check(check, work)?,
                Operation::Block(block) => running.solve_block(program, block, self.fractions.as_deref(), work)?,
                Operation::Circuit(circuit) => running.solve_circuit(circuit, work)?,
                // The look for one more solution runs no procedure.
                Operation::Call(_) if findings.found && findings.wanted != Others::All => {
                    findings.untried = true;
                    Transfer::Return(Stop::Solved)
                }
                Operation::Call(_) | Operation::Subtasks(_) | Operation::Project(_) => Transfer::Return(Stop::Call),
            };
            if !matches!(transfer, Transfer::Advance) {
                return Ok(transfer);
            }
        }
        if body.apart.is_some()
            && let Some(fault) = block::conflict_apart(body, body.steps.len(), registers, work)?
        {
            return Ok(Transfer::Abandon(fault));
        }
        Ok(Transfer::Arrive)
    }
}

/// A step that is the caller's to do.
pub struct StepRequest<'e, V> {
    pub program: &'e Arc<Program>,
    pub body: &'e Subprogram,
    pub step: &'e Instruction,
    pub registers: &'e mut RegisterFile<V>,
}

/// Buffers that executions share, so that running a plan again allocates nothing.
#[derive(Default)]
struct StepBuffers {
    /// The operands of a step.
    values: Vec<f64>,
    balls: Vec<Ball>,
    /// The candidates of a step, best first.
    roots: Vec<Ball>,
    /// The registers that a failure rests on, sorted.
    blamed: Vec<Register>,
}

/// All that an execution uses and does not own.
struct Workplace<'w, V> {
    planner: &'w Planner,
    caller: &'w mut dyn Caller<V>,
    interrupt: &'w Interrupt,
    scratch: &'w mut Scratch,
    buffers: &'w mut StepBuffers,
}

/// Runs executions, one at a time. It keeps nothing of them between two calls.
pub struct Executor {
    planner: Arc<Planner>,
    interrupt: Interrupt,
    scratch: Scratch,
    buffers: StepBuffers,
}

impl Executor {
    /// Once `interrupt` is raised, its work ends with [`Fault::interrupted`].
    pub fn new(planner: Arc<Planner>, interrupt: Interrupt) -> Self {
        Self { planner, interrupt, scratch: Scratch::default(), buffers: StepBuffers::default() }
    }

    /// Starts an execution, or goes on after its caller has done a step.
    pub fn resume<V: Opaque>(&mut self, execution: &mut Execution<V>, caller: &mut dyn Caller<V>) -> Result<Stop> {
        self.work(caller, |work| execution.drive(Transfer::Advance, work))
    }

    /// Goes on after a subtask of the caller's step was [refuted](Stop::Refuted), with other roots of earlier steps.
    pub fn retry<V: Opaque>(
        &mut self,
        execution: &mut Execution<V>,
        refutation: Fault,
        caller: &mut dyn Caller<V>,
    ) -> Result<Stop> {
        self.work(caller, |work| {
            let Activation { program, body, next, search, .. } = &mut execution.current;
            let position = next.checked_sub(1).ok_or_else(not_running)?;
            let conflict = Conflict { step: position, cause: Cause::Explained(refutation) };
            let transfer = search.fail(program.body(*body), conflict, work.buffers);
            execution.drive(transfer, work)
        })
    }

    /// The fast path of a [straight](Subprogram::is_straight) body, which needs no execution. It says whether it has
    /// written all registers, and else leaves the case to one.
    #[inline]
    pub fn run_straight<V: Opaque>(&mut self, body: &Subprogram, registers: &mut RegisterFile<V>) -> bool {
        let tolerance = self.planner.tolerance;
        let mut end = 0;
        let mut run = |chain| registers.run_chain(chain, tolerance, &mut self.scratch);
        body.chains.leading().inspect(|fused| end = fused.end).all(|fused| run(&fused.chain)) && end == body.steps.len()
    }

    fn work<V>(
        &mut self,
        caller: &mut dyn Caller<V>,
        task: impl FnOnce(&mut Workplace<V>) -> Result<Stop>,
    ) -> Result<Stop> {
        let Self { planner, interrupt, scratch, buffers } = self;
        let task = |scratch: &mut Scratch| task(&mut Workplace { planner, caller, interrupt, scratch, buffers });
        scratch.until(interrupt, task).map_err(|_| Fault::interrupted())?
    }
}

fn not_running() -> Fault {
    Fault::failed("internal error: no step of this plan is running")
}
