//! A plan, lowered: what the executor runs and what every export prints.
//!
//! A [`Program`] is a list of bodies. Each is a function in static single assignment form: a [`Register`] stands for
//! one slot, and is written once, before it is read. So a subtask cannot see a stale value or leak one, and
//! backtracking needs no trail.

mod call;
mod flash;
mod fused;
mod listing;
mod loops;

pub use call::{Argument, Call, Marshalling, Parameter, Receiver, SubtaskSite, parameters};
pub(crate) use flash::Absence;
pub use flash::Flash;
pub use loops::Loop;

use crate::Layout;
pub use crate::circuit::Circuit;
use classes::SlotId;
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use solver::system::{self, ValueId};
use solver::{Constraint, Difficulty, Equation, Expr, Inversion, Knowns, Scratch, VarId};
use std::sync::{Arc, OnceLock};
use synth::{AxiomId, BlockKind, BodyId, Plan, Query};

/// A place for one value of a body. They are numbered in the order in which they are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(pub u32);

impl Register {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Consecutive registers, without `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RegisterRange {
    pub start: Register,
    pub end: Register,
}

impl RegisterRange {
    /// All those before `end`.
    pub fn below(end: Register) -> Self {
        Self { start: Register(0), end }
    }

    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Register> + Clone {
        (self.start.0..self.end.0).map(Register)
    }

    #[inline]
    pub fn count(self) -> usize {
        self.end.index() - self.start.index()
    }
}

pub type Operands = SmallVec<[Register; 4]>;

/// The lowered plan for a query.
pub struct Program {
    pub query: Query,
    /// What it was lowered from. Bodies and steps have the same positions in both.
    pub plan: Plan,
    /// The first answers the query, and the others solve subtasks.
    pub bodies: Vec<Subprogram>,
    /// Why it must not be run, though it follows from the axioms.
    pub objection: Option<crate::Fault>,
}

/// A body of a program. Its registers are its inputs, then its captures, then what each step writes.
pub struct Subprogram {
    /// The model whose slots and axioms it speaks of, and that has their names and units.
    pub layout: Arc<Layout>,
    /// Whether it answers a query, and not a subtask.
    pub is_root: bool,
    /// The slot of each register.
    pub slots: Vec<SlotId>,
    pub inputs: RegisterRange,
    pub captures: RegisterRange,
    pub steps: Vec<Instruction>,
    pub apart: Option<Box<LawsApart>>,
    pub outputs: Vec<Register>,
    pub(crate) by_slot: OnceLock<HashMap<SlotId, Register>>,
    pub(crate) chains: fused::Chains,
}

/// A step of a body.
pub struct Instruction {
    /// One, except for a block.
    pub axioms: SmallVec<[AxiomId; 2]>,
    /// Whether an output of the body depends on it. The other steps only check, and run no procedure.
    pub needed: bool,
    /// Whether it, or a step that it depends on, may have several roots.
    pub uncertain: bool,
    /// Sorted, and all below `writes`.
    pub reads: Operands,
    pub writes: RegisterRange,
    pub operation: Operation,
    pub flash: Option<Box<Flash>>,
}

pub enum Operation {
    Solve(Solve),
    Check(Check),
    Block(Box<BlockSolve>),
    Call(Box<Call>),
    /// Gives the truth values that those which the step reads force; with none to give, checks them.
    Circuit(Arc<Circuit>),
    /// Makes the list of the subtasks of a relation that is called by name.
    Subtasks(Vec<Arc<SubtaskSite>>),
    /// Reads a part out of the object in the one register that the step reads; the position of the model's reach.
    Project(u32),
}

/// Solves one equation for the one register that the step writes.
pub struct Solve {
    pub inversion: Arc<Inversion>,
    /// The register of each variable of the equation, the unknown among them.
    pub operands: Operands,
    pub difficulty: Difficulty,
    /// Whether only whole roots count.
    pub integer: bool,
    /// Where several roots are possible: the constraints that are checked right after the step.
    pub bounds: Box<[Bound]>,
    pub guess: Option<Box<StartingValue>>,
}

/// A constraint in which the unknown of a step is the only unknown.
pub struct Bound {
    pub constraint: Arc<Constraint>,
    pub operands: Operands,
    pub unknown: VarId,
}

/// A declared `guess`.
pub struct StartingValue {
    pub formula: Arc<Expr>,
    pub operands: Operands,
}

/// Tests a law whose operands all have values.
pub struct Check {
    pub test: Test,
    /// The register of each variable.
    pub operands: Operands,
}

pub enum Test {
    Equation(Arc<Equation>),
    Constraint(Arc<Constraint>),
}

impl Test {
    /// The equation of its two sides.
    pub fn boundary(&self) -> &Equation {
        match self {
            Self::Equation(equation) => equation,
            Self::Constraint(constraint) => constraint.boundary(),
        }
    }

    /// `None` if no precision can tell.
    #[inline]
    pub(crate) fn check(&self, knowns: &mut Knowns, tolerance: f64, scratch: &mut Scratch) -> Option<bool> {
        match self {
            Self::Equation(equation) => equation.check(knowns, tolerance, scratch),
            Self::Constraint(constraint) => constraint.check(knowns, tolerance, scratch),
        }
    }
}

/// Solves equations together, or finds their best point.
pub struct BlockSolve {
    pub kind: BlockKind,
    pub solver: system::Block,
    /// The register of each value of the system: those that the step writes, then some that it reads.
    pub values: Vec<Register>,
    /// For each unknown.
    pub guesses: Vec<Option<Arc<StartingValue>>>,
    /// The axiom of each equation of the system, and then of each of its boxes.
    pub rows: Vec<AxiomId>,
    pub constraints: Vec<AxiomId>,
    /// The procedure of each box.
    pub boxes: Vec<Call>,
    /// Those of all the procedures.
    pub subtasks: Vec<Arc<SubtaskSite>>,
    pub objective: Option<ValueId>,
}

/// Laws over unknowns that the objective does not depend on. There is no best point if they cannot hold.
pub struct LawsApart {
    /// The position of the step before which they are tested.
    pub before: usize,
    pub system: system::System,
    /// The register of each known value of the system.
    pub known: Vec<Register>,
    pub rows: Vec<AxiomId>,
    pub constraints: Vec<AxiomId>,
}

/// How a step gets its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    Formula,
    Linear,
    Iteration,
    Optimization,
    Call,
}

/// A step that an answer rests on.
#[derive(Clone, Debug)]
pub struct Taken {
    pub method: Technique,
    pub outputs: Vec<SlotId>,
}

impl Program {
    pub fn root(&self) -> &Subprogram {
        &self.bodies[0]
    }

    #[inline]
    pub fn body(&self, id: BodyId) -> &Subprogram {
        &self.bodies[id.0 as usize]
    }

    /// The steps that the goals need, by the technique that each will try first.
    pub fn steps(&self) -> Vec<Taken> {
        let root = self.root();
        let taken = |step: &Instruction| Taken { method: step.technique(), outputs: root.written(step).collect() };
        root.steps.iter().filter(|step| step.needed).map(taken).collect()
    }

    /// Whether only the values can show that the goals are determined.
    pub fn is_open(&self) -> bool {
        self.root().steps.iter().any(|step| step.needed && step.is_block(BlockKind::Open))
    }

    /// The outputs that are known before the first open block.
    pub fn sure_outputs(&self) -> Vec<synth::SlotId> {
        let root = self.root();
        let later = root.steps.iter().skip_while(|step| !step.is_block(BlockKind::Open));
        let doubtful: HashSet<_> = later.flat_map(|step| root.written(step)).map(crate::logic::atom).collect();
        self.plan.root().outputs.iter().copied().filter(|slot| !doubtful.contains(slot)).collect()
    }
}

impl Subprogram {
    #[inline]
    pub fn slot(&self, register: Register) -> SlotId {
        self.slots[register.index()]
    }

    pub fn register(&self, slot: SlotId) -> Option<Register> {
        self.by_slot.get_or_init(|| self.slots.iter().copied().zip((0..).map(Register)).collect()).get(&slot).copied()
    }

    /// Whether it has been run often, and all its steps have been fused into formulas and checks with no choice.
    #[inline]
    pub fn is_straight(&self) -> bool {
        self.chains.leading().last().is_some_and(|last| last.end == self.steps.len())
    }

    /// The slots that have values before the first step.
    pub fn given(&self) -> &[SlotId] {
        &self.slots[..self.captures.end.index()]
    }

    pub fn written(&self, step: &Instruction) -> impl Iterator<Item = SlotId> {
        step.writes.iter().map(|register| self.slot(register))
    }

    /// The position of the step that writes a register, unless the body starts with it.
    pub fn writer(&self, register: Register) -> Option<usize> {
        (register >= self.captures.end).then(|| self.steps.partition_point(|step| step.writes.end <= register))
    }
}

impl Instruction {
    /// The one that it tries first.
    pub fn technique(&self) -> Technique {
        match &self.operation {
            _ if self.flash.is_some() => Technique::Formula,
            Operation::Solve(solve) if solve.difficulty == Difficulty::Iteration => Technique::Iteration,
            Operation::Solve(_) | Operation::Check(_) => Technique::Formula,
            Operation::Block(block) => block.technique(),
            Operation::Call(_) | Operation::Circuit(_) | Operation::Subtasks(_) | Operation::Project(_) => {
                Technique::Call
            }
        }
    }

    /// Whether it may have several roots.
    pub fn may_choose(&self) -> bool {
        match &self.operation {
            _ if let Some(flash) = &self.flash => !flash.is_single_valued(),
            Operation::Solve(solve) => solve.difficulty >= Difficulty::SeveralRoots,
            Operation::Block(block) => !block.is_single_valued(),
            _ => false,
        }
    }

    /// The laws that its outputs come from, sorted. The planner must not try them again if they leave those free.
    pub fn laws(&self) -> Vec<AxiomId> {
        let Operation::Block(block) = &self.operation else { return self.axioms.to_vec() };
        let mut laws = if block.rows.is_empty() { block.constraints.clone() } else { block.rows.clone() };
        laws.sort_unstable();
        laws
    }

    /// The procedures that it runs itself.
    pub fn calls(&self) -> &[Call] {
        match &self.operation {
            Operation::Call(call) => std::slice::from_ref(call),
            Operation::Block(block) => &block.boxes,
            _ => &[],
        }
    }

    pub fn subtasks(&self) -> &[Arc<SubtaskSite>] {
        match &self.operation {
            Operation::Call(call) => &call.subtasks,
            Operation::Subtasks(sites) => sites,
            Operation::Block(block) => &block.subtasks,
            _ => &[],
        }
    }

    pub fn is_block(&self, kind: BlockKind) -> bool {
        matches!(&self.operation, Operation::Block(block) if block.kind == kind)
    }
}

impl BlockSolve {
    pub fn technique(&self) -> Technique {
        match self.kind {
            BlockKind::Optimum => Technique::Optimization,
            BlockKind::Open if !self.solver.system().integers.is_empty() => Technique::Optimization,
            _ if self.solver.is_linear() => Technique::Linear,
            _ => Technique::Iteration,
        }
    }

    pub fn is_single_valued(&self) -> bool {
        self.technique() == Technique::Linear
    }
}
