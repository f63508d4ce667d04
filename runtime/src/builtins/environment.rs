//! What a standard function may ask of the program that calls it.

use super::RandomGenerator;
use crate::actors::{Records, Scheduler};
use crate::code::{Reg, Routine};
use crate::drawing::Link;
use crate::fault::Result;
use crate::heap::{Globals, Heap};
use crate::settings::{Host, Moment};
use crate::value::Value;
use pictures::{Board, ElementId};
use std::rc::Rc;

/// It gives no access to frames or registers.
pub(crate) trait Environment {
    fn heap(&self) -> &Heap;

    fn random(&mut self) -> &mut RandomGenerator;

    fn scheduler(&mut self) -> &mut Scheduler;

    /// The time, whose reading is tracked.
    fn now(&self) -> Value;

    /// Outdates the computed values that rest on a time or a variable which has changed.
    fn review(&self);

    /// What the REPL has shown last.
    fn last_shown(&mut self) -> &mut Value;

    fn records(&mut self) -> &mut Records;

    /// The drawing board, and the variables that its links lead to.
    fn board(&mut self) -> (&mut Board<Link>, Globals<'_>);

    /// Works out the formulas that an element follows, or that all do.
    fn update_links(&mut self, element: Option<ElementId>);

    /// Whether a variable of the main program, or a part of it, has a definition.
    fn is_defined(&self, global: Reg) -> bool;

    fn host(&mut self) -> &mut dyn Host;

    /// Warns at the place of the call.
    fn warn(&mut self, message: String);

    /// Lets the host have its say.
    fn mark(&mut self, moment: Moment) -> Result<()>;

    /// Calls a prog to its end.
    fn call_prog(&mut self, prog: &Rc<Routine>, arguments: &[Value]) -> Result<Value>;

    /// An object of the class with this name, or a structure of the components if there is none.
    fn make(&mut self, class: &str, components: Vec<(&str, Value)>) -> Result<Value>;

    /// Runs the actors through this time, or until nothing is left to happen.
    fn run_until(&mut self, time: Option<f64>) -> Result<()>;
}
