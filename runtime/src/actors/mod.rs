//! Actors and the simulated clock.
//!
//! A handler runs on the machine's own stack, above the program that called `simulate`. When it waits, its
//! frames and registers move into its actor, and they move back when it is resumed.

mod actor;
mod clock;
mod collect;
mod locks;
mod queue;
mod report;
mod schedule;
mod steps;

pub(crate) use actor::Actor;
pub(crate) use clock::{now, record, simulate, stop_all};
pub use report::{Delivery, Recorded};
pub(crate) use steps::{ActorOp, SendSite};

use crate::value::Bells;
use actor::Behaviour;
use classes::{ClassId, Unit};
use hashbrown::HashMap;
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;

/// Where the running `simulate` keeps its handlers.
#[derive(Clone, Copy)]
struct Stage {
    floor: usize,
    base: usize,
    /// A handler can be suspended only while no run is nested deeper than this.
    nested_runs: usize,
    /// Up to this time a waiting handler may move the clock itself.
    horizon: f64,
}

/// Whether times are plain numbers or quantities; the first that is not 0 decides.
#[derive(Clone, Default)]
enum Scale {
    #[default]
    Open,
    Plain,
    Of(Arc<Unit>),
}

#[derive(Default)]
pub(crate) struct World {
    queue: queue::Queue,
    spare: actor::Spare,
    scale: Scale,
    /// They ring when the clock moves.
    clock_bells: RefCell<Bells>,
    stage: Option<Stage>,
    running: Option<Rc<Actor>>,
    /// Whether `simulate` has been called, and whether `stop_all` has since.
    has_run: bool,
    is_stopped: bool,
    pub is_traced: bool,
    behaviours: HashMap<ClassId, Rc<Behaviour>>,
    spawned: u64,
    /// All actors, for finding those that only each other keep alive.
    everyone: Vec<Weak<Actor>>,
    /// Those that may have messages left.
    with_mail: Vec<Rc<Actor>>,
    locks: locks::Locks,
    records: indexmap::IndexMap<String, report::Tally, hashbrown::DefaultHashBuilder>,
}

impl World {
    /// The time, unless it has a unit.
    #[inline]
    pub fn plain_time(&self) -> Option<f64> {
        (!matches!(self.scale, Scale::Of(_))).then_some(self.queue.now)
    }
}
