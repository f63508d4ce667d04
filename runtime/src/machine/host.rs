//! What the host sees of a running program and how it steers one, and what standard functions may ask for.

use super::Machine;
use crate::actors::{Recorded, Records, Scheduler};
use crate::builtins::{Builtin, Environment, RandomGenerator};
use crate::code::{Reg, Routine};
use crate::drawing::{InputRecord, Link};
use crate::fault::{Fault, Result, Status};
use crate::heap::{Globals, Heap};
use crate::settings::{Cue, Host, INPUT_VARIABLES, Moment, UserInput};
use crate::value::Value;
use classes::{Diagnostic, Severity};
use pictures::{Board, ElementId, Scene};
use std::ops::Range;
use std::rc::Rc;

impl Machine {
    /// Has each message passed to [`Host::deliver`].
    pub fn trace_messages(&mut self) {
        self.scheduler.trace_messages();
    }

    pub fn records(&self) -> Vec<Recorded> {
        self.records.means()
    }

    /// Has [`Host::cue`] asked at each moment.
    pub fn follow_cues(&mut self) {
        self.follows_cues = true;
    }

    /// Whether the program has anything to show.
    pub fn has_scene(&self) -> bool {
        self.board.has_windows()
    }

    /// Whether a click or a key could make the program do something.
    pub fn takes_input(&self) -> bool {
        self.has_scene() && INPUT_VARIABLES.iter().any(|name| self.input_variable(name).is_some())
    }

    /// A program that assigns to the name means a variable of its own.
    fn input_variable(&self, name: &str) -> Option<u32> {
        self.engine.find_global(name).filter(|_| !self.engine.is_set(name))
    }

    pub fn scene(&mut self) -> Scene {
        self.run_linked_formulas(None);
        self.last_scene()
    }

    /// The same with formulas as they were last worked out.
    fn last_scene(&self) -> Scene {
        Scene { time: self.scheduler.clock().time().brief(), rows: self.board.panels(&self.globals()) }
    }

    #[inline]
    pub fn moment(&mut self, moment: Moment) -> Result<()> {
        if self.follows_cues { self.take_cues(moment) } else { Ok(()) }
    }

    #[cold]
    fn take_cues(&mut self, moment: Moment) -> Result<()> {
        loop {
            match self.host.cue(moment) {
                Cue::Go => return Ok(()),
                Cue::Stop => return Err(Fault::new(Status::Interrupted, "stopped")),
                // No code can run in the middle of a call.
                Cue::Show if moment == Moment::Busy => self.host.show(self.last_scene()),
                Cue::Show => {
                    let scene = self.scene();
                    self.host.show(scene);
                }
                Cue::Input(input) if moment == Moment::Idle => {
                    // If the program has left events for a later time, the clock stands.
                    let until = self.scheduler.next_time().map(|_| self.scheduler.clock().now());
                    return self.take_input(input).and_then(|()| self.simulate(until));
                }
                Cue::Input(input) => self.take_input(input)?,
            }
        }
    }

    fn take_input(&mut self, input: UserInput) -> Result<()> {
        self.inputs += 1;
        self.run_linked_formulas(None);
        let record = InputRecord::new(input, self.inputs, &self.board, self.globals());
        let Some(global) = self.input_variable(record.variable) else { return Ok(()) };
        let value = self.object_of(record.class, record.components)?;
        self.set_global(global, value);
        self.settle()
    }

    pub(super) fn builtin(&mut self, function: Builtin, registers: Range<usize>) -> Result<Value> {
        let mut values = std::mem::take(&mut self.arguments);
        values.extend_from_slice(&self.stack[registers]);
        let outcome = match function.takes_names() {
            true => {
                let names = std::mem::take(&mut self.names);
                function.apply(self, &values, &names)
            }
            false => function.apply(self, &values, &[]),
        };
        values.clear();
        self.arguments = values;
        outcome
    }
}

impl Environment for Machine {
    fn heap(&self) -> &Heap {
        &self.heap
    }

    fn random(&mut self) -> &mut RandomGenerator {
        &mut self.random
    }

    fn scheduler(&mut self) -> &mut Scheduler {
        &mut self.scheduler
    }

    fn now(&self) -> Value {
        let clock = self.scheduler.clock();
        self.heap.reads.note(|subscription| clock.subscribe(subscription), false);
        clock.time()
    }

    fn review(&self) {
        self.review_ambience(false);
    }

    fn last_shown(&mut self) -> &mut Value {
        &mut self.last_shown
    }

    fn records(&mut self) -> &mut Records {
        &mut self.records
    }

    fn board(&mut self) -> (&mut Board<Link>, Globals<'_>) {
        (&mut self.board, Globals::new(&self.stack, self.global_count, &self.heap.reads))
    }

    fn update_links(&mut self, element: Option<ElementId>) {
        self.run_linked_formulas(element);
    }

    fn is_defined(&self, global: Reg) -> bool {
        self.definitions.is_defined(global)
    }

    fn host(&mut self) -> &mut dyn Host {
        &mut *self.host
    }

    fn warn(&mut self, message: String) {
        self.host.warn(&Diagnostic::new(Severity::Warning, message, self.span()));
    }

    fn mark(&mut self, moment: Moment) -> Result<()> {
        self.moment(moment)
    }

    fn call_prog(&mut self, prog: &Rc<Routine>, arguments: &[Value]) -> Result<Value> {
        self.call_now(prog, arguments)
    }

    fn make(&mut self, class: &str, components: Vec<(&str, Value)>) -> Result<Value> {
        self.object_of(class, components)
    }

    fn run_until(&mut self, time: Option<f64>) -> Result<()> {
        self.simulate(time)
    }
}
