//! A machine of its own for the programs of a run.
//!
//! They are run at trial points, and again in a second run, so they must not touch the program that asked.

use super::{as_number, as_value};
use crate::engine::Engine;
use crate::fault::{Fault, Result};
use crate::machine::Machine;
use crate::settings::Host;
use crate::value::{Value, View};
use classes::{Diagnostic, Sizing, SlotId};
use hashbrown::HashMap;
use plans::execute::Assignments;
use plans::logic::atom;
use plans::time::Motion;
use plans::{Program, explain};
use solver::integrate::Routines;
use solver::system::ValueId;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use synth::{Checks, Query};

#[derive(Clone, Default)]
pub(super) struct Lines(pub Rc<RefCell<Vec<String>>>);

impl Host for Lines {
    fn print(&mut self, line: &str) -> std::io::Result<()> {
        self.0.borrow_mut().push(line.to_owned());
        Ok(())
    }

    fn warn(&mut self, _: &Diagnostic) {}
}

/// A programmed relation with its plan, and its last inputs with what it made of them.
struct Planned {
    program: Arc<Program>,
    inputs: Vec<u64>,
    outputs: Assignments<Value>,
}

pub(super) struct Aside {
    pub machine: Machine,
    motion: Arc<Motion>,
    pub printed: Lines,
    /// A new object of the class, until it is given the values of the run.
    pub object: View,
    pub others: HashMap<SlotId, Value>,
    routines: HashMap<usize, Planned>,
    /// Why a routine has last given nothing.
    pub fault: Option<Fault>,
}

impl Aside {
    pub fn new(engine: &Arc<Engine>, motion: &Arc<Motion>, others: &HashMap<SlotId, Value>) -> Result<Self> {
        let printed = Lines::default();
        let mut machine = Machine::new(engine.clone(), Box::new(printed.clone()));
        let object = machine.initialized(engine.planner.resized(&motion.original, Sizing::Whole)?)?;
        let copy = |(slot, value): (&SlotId, &Value)| Ok((*slot, machine.heap.copy(value)?));
        let others = others.iter().map(copy).collect::<Result<_>>()?;
        Ok(Self { machine, motion: motion.clone(), printed, object, others, routines: HashMap::new(), fault: None })
    }

    pub fn set_time(&mut self, time: f64) {
        self.machine.scheduler.set_time(time, self.motion.original.model.has_units());
    }

    /// Besides its inputs it has the constants, for the sake of any subtasks.
    fn plan(&self, number: usize) -> Result<Planned> {
        let (motion, planner) = (&self.motion, &self.machine.engine.planner);
        let (routine, has_subtasks) = (&motion.routines[number], motion.original.logic().has_subtasks);
        let is_constant = |slot: &&SlotId| has_subtasks && !motion.moves(**slot) && !routine.inputs.contains(slot);
        let known: Vec<_> = routine.inputs.iter().chain(motion.known.iter().filter(is_constant)).copied().collect();
        let query = Query::new(known.iter().copied().map(atom), routine.outputs.iter().copied().map(atom));
        let layout = planner.timeless(&motion.original);
        let planning = planner.plan(&layout, Query { checks: Checks::None, ..query })?;
        let program = planning.map_err(|failure| explain::no_plan(planner, &layout, &known, &failure))?;
        Ok(Planned { program, inputs: Vec::new(), outputs: Vec::new() })
    }

    fn output(&mut self, number: usize, output: SlotId, values: &[f64]) -> Result<f64> {
        let mut planned = self.routines.remove(&number).map_or_else(|| self.plan(number), Ok)?;
        let (motion, time) = (self.motion.clone(), values[self.motion.dynamics.description().time.index()]);
        let inputs = motion.routines[number].inputs.iter().map(|slot| values[slot.0 as usize]);
        let key: Vec<_> = inputs.clone().chain([time]).map(f64::to_bits).collect();
        let mut outcome = Ok(());
        if key != planned.inputs || !self.others.is_empty() {
            (planned.inputs, planned.outputs) = (key, Vec::new());
            if inputs.into_iter().all(f64::is_finite) {
                self.set_time(time);
                let input = |slot: SlotId| as_value(&motion, slot, values[slot.0 as usize], &self.others);
                let found = self.machine.run_program(&planned.program, self.object.clone().into_value(), input);
                outcome = found.map(|outputs| planned.outputs = outputs);
                self.printed.0.take();
            }
        }
        let value =
            planned.outputs.iter().find(|(slot, _)| *slot == output).map(|(_, value)| Value::from(value.clone()));
        self.routines.insert(number, planned);
        let value = outcome.map(|()| value.unwrap_or_default())?;
        Ok(as_number(&value).unwrap_or_else(|| {
            self.others.insert(output, value);
            0.0
        }))
    }
}

/// A run that has no programs needs none.
#[derive(Clone)]
pub(super) struct SharedAside(pub Option<Rc<RefCell<Aside>>>);

impl Routines for SharedAside {
    fn output(&mut self, number: usize, output: ValueId, values: &[f64]) -> f64 {
        let Some(mut aside) = self.0.as_ref().map(|aside| aside.borrow_mut()) else { return f64::NAN };
        aside.output(number, SlotId(output.0), values).unwrap_or_else(|fault| {
            aside.fault = Some(fault);
            f64::NAN
        })
    }
}
