//! The one executor of bytecode. Its frames and registers live on the heap.
//!
//! The scheduler, the definitions, the plans and the board own their state, and none of them knows the machine. It asks them
//! what is to run next, and runs it.

mod actors;
mod ambience;
mod call;
mod definitions;
mod dispatch;
mod fast;
mod host;
mod inspect;
mod links;
mod motion;
mod objects;
mod parameters;
mod plain;
mod planning;
mod simulate;
mod tables;
mod trace;

pub use inspect::Saved;

pub(crate) use motion::Foresight;
pub use planning::Column;
pub(crate) use planning::Fitting;

use crate::actors::{Records, Scheduler};
use crate::builtins::RandomGenerator;
use crate::code::Routine;
use crate::compile::{self, Passing};
use crate::definitions::Definitions;
use crate::drawing::Link;
use crate::engine::{Engine, MainProgram};
use crate::fault::{Fault, Result, Status};
use crate::frame::Frame;
use crate::heap::{Globals, Heap};
use crate::provenance::Provenance;
use crate::settings::{Host, Moment};
use crate::value::{Datum, Object, Value};
use call::AS_STEP;
use classes::ast::Expression;
use classes::{ClassId, ScopeId};
use hashbrown::HashMap;
use pictures::Board;
use std::rc::Rc;
use std::sync::Arc;

/// Loop rounds and calls between two looks at the step limit and the interrupt flag.
const ROUNDS_PER_LOOK: u32 = 1 << 14;
/// Runs inside runs use the native stack.
const MOST_NESTED_RUNS: usize = 64;

/// The state of a running program: its variables, its calls in progress and its output.
pub struct Machine {
    engine: Arc<Engine>,
    host: Box<dyn Host>,
    /// The globals, then the registers of each frame.
    stack: Vec<Value>,
    global_count: usize,
    frames: Vec<Frame>,
    /// A buffer of the fast path.
    unfinished: Vec<Frame>,
    plans: planning::PlanState,
    provenance: Provenance,
    heap: Heap,
    pub(crate) scheduler: Scheduler,
    /// Set while a simulation runs.
    handlers: Option<simulate::HandlerStack>,
    /// Set while the program of a `when` runs, to whether that has terminated.
    trigger: Option<bool>,
    movers: motion::Movers,
    records: Records,
    definitions: Definitions,
    board: Board<Link>,
    random: RandomGenerator,
    /// Whether the host wants to hear of each moment, and how many inputs it has given.
    follows_cues: bool,
    inputs: u64,
    /// A buffer for the arguments of a standard function, and the names among those of the next one.
    arguments: Vec<Value>,
    names: Vec<(usize, Link)>,
    /// The routine that has just returned, if some argument of the call was an output.
    returned: Option<Rc<Routine>>,
    relations: HashMap<(usize, ClassId, Passing), Rc<Routine>>,
    last_shown: Value,
    /// By the address of the column, which is kept alive.
    columns: HashMap<*const classes::DataColumn, (Value, Arc<classes::DataColumn>)>,
    /// By the address of the function, which is kept alive.
    funs: HashMap<*const classes::Fun, (Rc<Routine>, Arc<classes::Fun>)>,
    /// For each class whose new objects are all alike, one of them.
    templates: HashMap<ClassId, Rc<Object>>,
    /// How many variables were `shared` when the code in its caches was compiled.
    shared_count: usize,
    nested_runs: usize,
    /// Rounds left before the next look.
    fuel: u32,
    steps: u64,
}

impl Machine {
    pub fn new(engine: Arc<Engine>, host: Box<dyn Host>) -> Self {
        Self {
            heap: Heap::new(engine.clone()),
            scheduler: Scheduler::new(engine.clone()),
            engine,
            host,
            stack: Vec::new(),
            global_count: 0,
            frames: Vec::new(),
            unfinished: Vec::new(),
            plans: Default::default(),
            provenance: Provenance::default(),
            handlers: None,
            trigger: None,
            movers: Default::default(),
            records: Records::default(),
            definitions: Definitions::default(),
            board: Board::default(),
            random: RandomGenerator::new(0, 0),
            follows_cues: false,
            inputs: 0,
            arguments: Vec::new(),
            names: Vec::new(),
            returned: None,
            relations: HashMap::new(),
            funs: HashMap::new(),
            columns: HashMap::new(),
            last_shown: Value::Nil,
            templates: HashMap::new(),
            shared_count: 0,
            nested_runs: 0,
            fuel: ROUNDS_PER_LOOK,
            steps: 0,
        }
    }

    pub fn engine(&self) -> &Arc<Engine> {
        &self.engine
    }

    /// Fixes the random numbers. Machines with one seed and different streams are independent replications.
    pub fn seed(&mut self, seed: u64, stream: u64) {
        self.random = RandomGenerator::new(seed, stream);
    }

    /// Runs a main program, up to but without its [end](Self::finish). Its variables stay for the next one.
    pub fn run(&mut self, program: &MainProgram) -> Result<()> {
        if std::mem::replace(&mut self.shared_count, self.engine.shared_count()) != self.shared_count {
            self.relations.clear();
            self.plans = Default::default();
            self.scheduler.forget_behaviours();
        }
        self.stack.truncate(self.global_count);
        self.global_count = self.global_count.max(program.code.variables as usize);
        self.steps = 0;
        self.push_frame(Routine::new(program.code.clone()), 0, 0)?;
        let outcome = self.run_frames(0);
        self.stack.truncate(self.global_count);
        // A statement that failed half way may have changed something.
        outcome.and(self.settle())
    }

    /// The value of an expression that names no variable.
    pub fn evaluate(&mut self, scope: ScopeId, expr: &Expression) -> Result<Datum> {
        let catalog = self.engine.catalog();
        let output = compile::expression(self.engine.setting(&catalog, scope, None), expr)?;
        if let Some(warning) = output.warnings.into_iter().next() {
            return Err(warning.into());
        }
        let base = self.top();
        self.run_nested(|machine| machine.enter(Routine::new(Arc::new(output.code)), base, 0))?;
        Datum::from_value(&self.stack[base])
    }

    /// The first register that no frame uses.
    pub(crate) fn top(&self) -> usize {
        self.frames.last().map_or(self.global_count, Frame::end)
    }

    #[inline]
    pub(crate) fn reserve(&mut self, end: usize) {
        if self.stack.len() < end + fast::WINDOW {
            self.stack.resize(end + fast::WINDOW, Value::Nil);
        }
    }

    #[inline]
    pub(crate) fn push_frame(&mut self, routine: Rc<Routine>, base: usize, count: u32) -> Result<()> {
        if self.frames.len() >= self.engine.settings.depth {
            return Err(Fault::limit("the depth of calls", self.engine.settings.depth, "--max-depth"));
        }
        self.spend()?;
        self.reserve(base + routine.code.registers as usize);
        self.frames.push(Frame::new(routine, base, count));
        Ok(())
    }

    /// Runs, to their end, the frames that `start` pushes.
    pub(crate) fn run_nested(&mut self, start: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.nested_runs >= MOST_NESTED_RUNS {
            let message = format!(
                "initializations, iterated relations and calls by standard functions are nested more than {MOST_NESTED_RUNS} deep"
            );
            return Err(Fault::new(Status::Limit, message));
        }
        let (floor, returned) = (self.frames.len(), self.returned.take());
        self.nested_runs += 1;
        let outcome = start(self).and_then(|()| self.run_frames(floor));
        self.nested_runs -= 1;
        self.frames.truncate(floor);
        self.returned = returned;
        outcome
    }

    /// Calls a prog to its end, from Rust.
    pub(crate) fn call_now(&mut self, routine: &Rc<Routine>, arguments: &[Value]) -> Result<Value> {
        self.call_on(Value::Nil, routine, arguments)
    }

    pub(crate) fn call_on(&mut self, receiver: Value, routine: &Rc<Routine>, arguments: &[Value]) -> Result<Value> {
        let (base, count, plain) = (self.top(), arguments.len() as u32, routine.code.signature.plain);
        if count > plain || routine.subtask.is_some() {
            return Err(Fault::failed(format!("this prog must take {count} input, and takes {plain}")));
        }
        self.reserve(base + 1 + arguments.len());
        self.stack[base] = receiver;
        self.stack[base + 1..][..arguments.len()].clone_from_slice(arguments);
        self.run_nested(|machine| machine.enter(routine.clone(), base, count))?;
        Ok(std::mem::take(&mut self.stack[base]))
    }

    /// Counts one loop round or call.
    #[inline]
    pub(crate) fn spend(&mut self) -> Result<()> {
        if self.fuel > 0 {
            self.fuel -= 1;
            return Ok(());
        }
        self.look_up()
    }

    #[cold]
    fn look_up(&mut self) -> Result<()> {
        self.fuel = ROUNDS_PER_LOOK;
        self.steps += u64::from(ROUNDS_PER_LOOK);
        if self.engine.cancellation().is_requested() {
            return Err(Fault::interrupted());
        }
        self.moment(Moment::Busy)?;
        match self.engine.settings.steps {
            Some(most) if self.steps > most => {
                Err(Fault::limit("the number of loop rounds and calls", most, "--max-steps"))
            }
            _ => Ok(()),
        }
    }

    /// Starts the count toward the step limit again.
    pub(crate) fn start_counting(&mut self) {
        self.steps = 0;
    }

    fn globals(&self) -> Globals<'_> {
        Globals::new(&self.stack, self.global_count, &self.heap.reads)
    }

    pub(crate) fn global(&self, register: u32) -> Value {
        self.globals().get(register)
    }

    /// Assigns to a variable of the main program from outside it.
    pub(crate) fn set_global(&mut self, register: u32, value: Value) {
        if let Some(variable) =
            self.stack.get_mut(register as usize).filter(|_| (register as usize) < self.global_count)
        {
            *variable = value;
            self.definitions.changed(register);
        }
    }
}

#[cfg(test)]
pub(crate) mod testing {
    use crate::{Engine, Host, Machine, Settings};
    use classes::{Catalog, Context, Diagnostic};

    struct Silent;

    impl Host for Silent {
        fn print(&mut self, _: &str) -> std::io::Result<()> {
            Ok(())
        }

        fn warn(&mut self, _: &Diagnostic) {}
    }

    /// A machine that has run `text` to its end.
    pub fn ran(text: &str) -> Machine {
        let mut catalog = Catalog::new(Default::default(), Default::default());
        let loaded = catalog.load_text("m.nut", text, Context::File).unwrap();
        let engine = Engine::new(catalog, Settings::default(), Default::default());
        let mut machine = Machine::new(engine.clone(), Box::new(Silent));
        machine.run(&engine.compile(&loaded, false).unwrap()).and_then(|()| machine.finish()).unwrap();
        machine
    }
}

#[cfg(test)]
mod tests {
    use super::testing::ran;
    use crate::{Question, Status};

    #[test]
    fn a_cancelled_search_for_a_plan_leaves_no_trace() {
        let mut machine = ran("class C { var x, y: num; rel y = x * exp(x) + x; }");
        let engine = machine.engine().clone();
        let class = classes::ClassId(engine.catalog().class_count() as u32 - 1);
        let question = Question::new(class, vec!["y".to_owned()], Some(vec!["x".to_owned()]));
        engine.cancellation().request(None);
        assert_eq!(machine.prepare(&question).err().map(|fault| fault.status()), Some(Status::Interrupted));
        assert_eq!(engine.planner.inverter.shapes(), 0);
        engine.cancellation().withdraw();
        assert_eq!(machine.prepare(&question).unwrap().program().steps()[0].method, crate::Technique::Iteration);
    }
}
