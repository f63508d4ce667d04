//! Plans as code: lowering, the steps, the search among roots, and the ways to start one.

mod ask;
mod binding;
mod block;
mod commit;
mod compute;
mod detour;
mod exact;
mod explain;
mod finish;
mod fuse;
pub(crate) mod ledger;
mod lower;
mod port;
mod procedures;
mod question;
mod report;
mod search;
mod solve;
mod unfold;
mod vet;
mod wanted;

pub(crate) use compute::{Aim, Goal};
use finish::Method;
pub(crate) use ledger::Derivation;
pub(crate) use procedures::SubtaskSite;

pub(crate) use search::Search;
pub(crate) use solve::whole;

/// What other crates see of plans.
pub mod interface {
    pub use super::finish::{Method, Others};
    pub use super::question::{Planned, Prepared, Question};
    pub use super::report::{Answer, Taken};
    pub use super::wanted::{Wanted, split_unit};
}

use crate::Engine;
use crate::code::{Code, Pc, Reg};
use crate::fault::Result;
use crate::layout::Layout;
use crate::logic::{self, Meaning};
use crate::value::Value;
use classes::{ClassId, SlotId, Span};
use hashbrown::HashMap;
use smallvec::SmallVec;
use solver::{Difficulty, Scratch};
use std::ops::Range;
use std::sync::Arc;
use synth::{AxiomId, Cost, Plan, Query, Theory, TheoryId};

type Guesses = Vec<(SlotId, f64)>;
type Registers = SmallVec<[Reg; 4]>;

/// A plan, and the code of each of its bodies.
pub(crate) struct Compiled {
    pub query: Query,
    pub plan: Plan,
    pub bodies: Vec<Arc<Code>>,
    /// What whoever runs it should be told.
    caveat: Option<String>,
}

/// What the instructions of a body refer to. Its registers are the receiver, then each slot in the
/// order in which it is bound, so a later step always writes higher ones.
pub(crate) struct BodyCode {
    layout: Arc<Layout>,
    /// Whether it answers a query, and not a subtask.
    is_root: bool,
    /// The slot of each register, from register 1.
    slots: Vec<SlotId>,
    /// The first register that a step writes.
    first_written: Reg,
    steps: Vec<StepCode>,
    outputs: Vec<Reg>,
    chains: fuse::Chains,
}

struct StepCode {
    pc: Pc,
    /// One, except for a block.
    axioms: SmallVec<[AxiomId; 2]>,
    needed: bool,
    /// Whether it, or a step that it depends on, may have several roots.
    uncertain: bool,
    reads: Registers,
    writes: Range<Reg>,
    work: Work,
}

enum Work {
    Solve(solve::Solve),
    Check(solve::Check),
    Block(Box<block::Block>),
    Call(Box<procedures::Call>),
    /// Makes the list of a relation's subtasks.
    Ready(Vec<Arc<SubtaskSite>>),
    /// The position of the reach.
    Project(u32),
}

impl StepCode {
    /// The method that it tries first.
    fn method(&self) -> Method {
        match &self.work {
            Work::Solve(solve) if solve.difficulty == Difficulty::Iteration => Method::Iteration,
            Work::Solve(_) | Work::Check(_) => Method::Formula,
            Work::Block(block) => block.method(),
            _ => Method::Call,
        }
    }

    fn may_choose(&self) -> bool {
        match &self.work {
            Work::Solve(solve) => solve.difficulty >= Difficulty::SeveralRoots,
            Work::Block(block) => !block.is_single_valued(),
            _ => false,
        }
    }

    /// What the planner must not try again if the step leaves its unknowns free.
    fn stuck_set(&self) -> Vec<AxiomId> {
        match &self.work {
            Work::Block(block) => block.stuck_set(),
            _ => self.axioms.to_vec(),
        }
    }

    fn is_block(&self, kind: synth::BlockKind) -> bool {
        matches!(&self.work, Work::Block(block) if block.kind == kind)
    }
}

impl BodyCode {
    fn slot(&self, register: Reg) -> SlotId {
        self.slots[register as usize - 1]
    }

    /// The step that writes a register, unless the body starts with it.
    fn writer(&self, register: Reg) -> Option<usize> {
        (register >= self.first_written).then(|| self.steps.partition_point(|step| step.writes.end <= register))
    }

    /// The position of the step that is running in a frame whose next instruction is `pc`.
    fn running(&self, pc: Pc) -> Option<usize> {
        self.steps.partition_point(|step| step.pc < pc).checked_sub(1)
    }

    pub fn span_at(&self, pc: Pc) -> Option<Span> {
        self.layout.law(*self.steps[self.running(pc)?].axioms.first()?).map(|law| law.span)
    }

    /// What a trace calls the running step.
    pub fn title_at(&self, pc: Pc) -> String {
        let written = self.running(pc).map(|step| self.steps[step].writes.clone()).unwrap_or_default();
        let names = explain::names(&self.layout, written.map(|register| self.slot(register)));
        let plan = if self.is_root { "the plan" } else { "a subtask" };
        match names.is_empty() {
            true => format!("{plan} for {}", self.layout.class().name),
            false => format!("the synthesized step for {names}, of {plan} for {}", self.layout.class().name),
        }
    }
}

/// Buffers that plans reuse, so that running one again allocates nothing.
#[derive(Default)]
pub(crate) struct Workspace {
    scratch: Scratch,
    values: Vec<f64>,
    roots: Vec<f64>,
    conflict: Vec<Reg>,
    #[expect(clippy::vec_box, reason = "frames hold them boxed")]
    spare: Vec<Box<Search>>,
    /// What the last question came to.
    findings: finish::Findings,
    /// Starting values from the question, which override those of its class.
    guesses: Option<(Arc<Layout>, Guesses)>,
    /// The places that have warned of other roots.
    warned: hashbrown::HashSet<Option<Span>>,
    serial: u64,
    /// The values of the running question that are known to be these fractions, if it wants them.
    exact: Option<exact::Fractions>,
    /// The plan that a program ran last.
    last: Option<Arc<Compiled>>,
}

/// A class, and those that its independent subtasks lead to.
struct Theories<'e> {
    engine: &'e Engine,
    layouts: HashMap<TheoryId, Arc<Layout>>,
}

impl<'e> Theories<'e> {
    fn new(engine: &'e Engine, root: &Arc<Layout>) -> Result<Self> {
        let mut layouts = HashMap::from([(TheoryId::ROOT, root.clone())]);
        let mut wanted: Vec<ClassId> = root.logic().independent.clone();
        while let Some(class) = wanted.pop() {
            if !layouts.contains_key(&TheoryId(class.0)) {
                let layout = engine.layout(class)?;
                wanted.extend(&layout.logic().independent);
                layouts.insert(TheoryId(class.0), layout);
            }
        }
        Ok(Self { engine, layouts })
    }
}

impl synth::Problem for Theories<'_> {
    fn theory(&self, id: TheoryId) -> &Theory {
        self.layouts[&id].theory()
    }

    fn cost(&self, theory: TheoryId, axiom: AxiomId, unknown: synth::SlotId) -> Cost {
        let Meaning::Equation { equation, .. } = self.layouts[&theory].meaning(axiom) else { return Cost::Linear };
        match equation
            .variable(logic::slot(unknown))
            .map(|unknown| self.engine.inverter.difficulty(&equation.shape, unknown))
        {
            None | Some(Difficulty::Linear) => Cost::Linear,
            Some(Difficulty::OneRoot) => Cost::OneRoot,
            Some(Difficulty::SeveralRoots) => Cost::SeveralRoots,
            Some(Difficulty::Iteration) => Cost::Iteration,
        }
    }

    fn subject(&self, theory: TheoryId, axiom: AxiomId) -> Option<synth::SlotId> {
        let Meaning::Equation { equation, .. } = self.layouts[&theory].meaning(axiom) else { return None };
        [equation.shape.lhs(), equation.shape.rhs()].into_iter().find_map(|side| match side.nodes() {
            [solver::Node::Var(variable)] => equation.slots.get(variable.index()).copied().map(logic::atom),
            _ => None,
        })
    }

    fn work_limit(&self) -> u64 {
        self.engine.settings.search
    }
}

impl Compiled {
    pub fn new(
        engine: &Engine,
        layout: &Arc<Layout>,
        query: &Query,
    ) -> Result<std::result::Result<Arc<Self>, synth::Failure>> {
        let theories = Theories::new(engine, layout)?;
        let plan = match synth::plan(&theories, query) {
            Ok(plan) => plan,
            Err(failure) => return Ok(Err(failure)),
        };
        let bodies = (0..plan.bodies.len()).map(|index| lower::body(&theories, &plan, index, query).map(Arc::new));
        let bodies = bodies.collect::<Result<_>>()?;
        let caveat = explain::held_fixed(&theories, layout, &plan);
        Ok(Ok(Arc::new(Self { query: query.clone(), plan, bodies, caveat })))
    }

    /// Whether only the values can show that the goals are determined.
    fn is_open(&self) -> bool {
        self.plan.root().steps.iter().any(|step| step.needed && is_open(step))
    }

    /// The outputs that are known before the first open block.
    fn sure_outputs(&self) -> Vec<synth::SlotId> {
        let root = self.plan.root();
        let doubtful: hashbrown::HashSet<_> =
            root.steps.iter().skip_while(|step| !is_open(step)).flat_map(synth::Step::outputs).collect();
        root.outputs.iter().copied().filter(|slot| !doubtful.contains(slot)).collect()
    }

    fn routine(self: &Arc<Self>) -> std::rc::Rc<crate::code::Routine> {
        let code = self.bodies[0].clone();
        std::rc::Rc::new(crate::code::Routine {
            texts: Default::default(),
            code,
            plan: Some(self.clone()),
            subtask: None,
            captured: Vec::<Value>::new(),
        })
    }
}

fn is_open(step: &synth::Step) -> bool {
    matches!(step.action, synth::Action::Block { kind: synth::BlockKind::Open, .. })
}

impl Code {
    /// The steps of the code, which must be a body of a plan.
    fn steps(&self) -> Result<&BodyCode> {
        self.body.as_deref().ok_or_else(|| crate::Fault::failed("internal error: a step outside a plan"))
    }
}
