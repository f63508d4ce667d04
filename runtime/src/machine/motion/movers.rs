//! Spawned objects with states, which move as the clock does.
//!
//! Each has a run of its own. Its components are written whenever the clock stops, and what has been assigned to them is
//! handed to the run before the clock goes on.

use super::Beginning;
use super::mirror::{Mirror, assign, values_of};
use super::pair::{Runner, Venture};
use super::probes::Probe;
use crate::actors::Actor;
use crate::fault::{Fault, Result, Status};
use crate::machine::Machine;
use crate::machine::planning::check_start;
use crate::provenance::Binding;
use crate::settings::Moment;
use crate::value::{Object, Value, View};
use hashbrown::HashMap;
use plans::logic::atom;
use solver::integrate::{Course, Pause};
use std::rc::Rc;
use synth::Query;

/// A program takes its numbers for exact, so each step is as accurate as floats allow.
const TOLERANCE: f64 = 1e-13;
/// With nothing else to come, a crossing is waited for until so many times the present time, or for so many steps.
const LONGEST_WAIT: f64 = 1e9;
const MOST_IDLE_STEPS: u64 = 200_000;
/// Watchers and pictures see at least so many moments of the way to the next event, and one in so many steps.
const FRAMES: f64 = 100.0;
const STEPS_PER_FRAME: u64 = 32;

pub(super) struct Started {
    venture: Venture,
    runner: Runner,
    mirror: Mirror,
    /// The triggers whose programs are still to run.
    fired: Vec<u32>,
}

pub(super) struct Mover {
    actor: Rc<Actor>,
    object: Rc<Object>,
    /// It waits for its starting values until the clock is to move. It is out while its programs run.
    started: Option<Box<Started>>,
}

#[derive(Default)]
pub(in crate::machine) struct Movers {
    all: Vec<Mover>,
    pub(super) probes: Vec<Probe>,
    /// The end of the way to the next event, and the time from one frame to the next on it.
    frames: (f64, f64),
}

impl Movers {
    /// Whether anything depends on the time between two events.
    #[inline(always)]
    pub fn is_active(&self) -> bool {
        !self.all.is_empty() || !self.probes.is_empty()
    }

    pub(in crate::machine) fn has_objects(&self) -> bool {
        !self.all.is_empty()
    }
}

impl Started {
    /// Goes on to a time, unless a trigger fires before that.
    fn advance(&mut self, time: f64) -> Result<()> {
        while self.fired.is_empty() {
            let pause = self.runner.run.advance(time);
            match pause.map_err(|cause| self.venture.explain(&self.runner.aside, cause, self.runner.run.time()))? {
                Pause::Arrived => break,
                Pause::Busy => self.venture.allow(&self.runner.run)?,
                Pause::Triggered(fired) => self.fired = fired,
            }
        }
        Ok(())
    }

    /// Gives the object its values at a time up to the horizon of its run.
    fn show(&mut self, machine: &mut Machine, time: f64) -> Result<()> {
        let (numbers, none) = (self.runner.run.preview(time), HashMap::new());
        let aside = self.runner.aside.0.as_ref().map(|aside| aside.borrow());
        self.mirror
            .write(machine, values_of(&self.venture.motion, &numbers, aside.as_ref().map_or(&none, |it| &it.others)))
    }

    /// Takes in what has been assigned to the object.
    fn heed(&mut self, machine: &mut Machine) -> Result<()> {
        let (changes, mut none) = (self.mirror.changes(machine)?, HashMap::new());
        if changes.is_empty() {
            return Ok(());
        }
        let (Runner { run, aside, .. }, venture) = (&mut self.runner, &self.venture);
        for change in &changes {
            let mut aside = aside.0.as_ref().map(|aside| aside.borrow_mut());
            assign(&venture.motion, run, aside.as_mut().map_or(&mut none, |aside| &mut aside.others), change)?;
        }
        let fired = run.take_assignments().map_err(|cause| venture.explain(aside, cause, run.time()))?;
        self.fired.extend(fired.into_iter().flatten());
        self.show(machine, machine.scheduler.clock().now())
    }
}

impl Machine {
    /// An actor has been spawned, or has got another class.
    pub(in crate::machine) fn set_in_motion(&mut self, actor: &Rc<Actor>) {
        let object = actor.state().clone();
        if object.layout.model.is_timed() {
            object.edit_notes(|notes| notes.moves = true);
            self.movers.all.push(Mover { actor: actor.clone(), object, started: None });
            // What is wrong with it now may yet be mended.
            drop(self.start_mover(self.movers.all.len() - 1));
        }
    }

    /// Leaves an actor only its states and its constants, for a class that will find the rest by its own laws.
    pub(in crate::machine) fn bring_to_rest(&mut self, actor: &Actor) -> Result<()> {
        let Some(at) = self.movers.all.iter().rposition(|mover| Rc::ptr_eq(&mover.object, &actor.state())) else {
            return Ok(());
        };
        self.with_mover(at, |machine, Started { mirror, venture, .. }| {
            let is_found = |slot: classes::SlotId| venture.motion.dynamics.gives(solver::system::ValueId(slot.0));
            mirror.write(machine, |slot| is_found(slot).then_some(Value::Nil))
        })
    }

    /// A component of this value has been assigned. What follows from it does so at once, unless it may be one of several
    /// states that must change together.
    pub(in crate::machine) fn heed_assignment(&mut self, value: &Value) -> Result<()> {
        let moves = |view: &View| view.object.notes(|notes| notes.moves) == Some(true);
        let Some(view) = value.view().filter(moves) else { return Ok(()) };
        let Some(at) =
            self.movers.all.iter().position(|it| Rc::ptr_eq(&it.object, &view.object) && !it.actor.has_ended())
        else {
            return Ok(());
        };
        if self.trigger.is_some() || self.heap.reads.is_on() {
            return Ok(());
        }
        self.with_mover(at, |machine, started| {
            let is_tied = !started.venture.motion.dynamics.description().invariants.is_empty();
            if is_tied { Ok(()) } else { started.heed(machine) }
        })
    }

    /// Lends out a mover that has started. What fails then ends it.
    fn with_mover(&mut self, at: usize, work: impl FnOnce(&mut Self, &mut Started) -> Result<()>) -> Result<()> {
        let Some(mut started) = self.movers.all[at].started.take() else { return Ok(()) };
        let outcome = work(self, &mut started);
        self.movers.all[at].started = Some(started);
        outcome.map_err(|fault| self.blame_mover(at, fault))
    }

    fn blame_mover(&mut self, at: usize, fault: Fault) -> Fault {
        if matches!(fault.status(), Status::Closed | Status::Interrupted) {
            return fault;
        }
        let actor = self.movers.all[at].actor.clone();
        self.scheduler.terminate(&actor);
        let status = if fault.status() == Status::Limit { Status::Limit } else { Status::Failed };
        fault.with_status(status).with_note(format!("while {actor} moved"))
    }

    fn start_mover(&mut self, at: usize) -> Result<()> {
        let (view, time) = (View::root(self.movers.all[at].object.clone()), self.scheduler.clock().now());
        let layout = self.layout_holding(&view, &[Vec::new()])?;
        let mut binding = Binding::new(self, &layout, &view, false)?;
        binding.forget_computed();
        let is_foreign =
            |object: &Rc<Object>| !Rc::ptr_eq(object, &view.object) && object.notes(|it| it.moves) == Some(true);
        if let Some((slot, _)) = binding.cells().find(|(_, cell)| is_foreign(&cell.object)) {
            return Err(Fault::failed(format!("its laws read `{}` of another actor that moves", layout.name(slot)))
                .with_help("make both parts of one class, whose laws are then followed together".to_owned()));
        }
        let clock = layout.model.clock();
        let known: Vec<_> = binding.known().filter(|&slot| Some(slot) != clock).chain(clock).collect();
        let (outset, query) =
            (self.engine.planner.outset(&layout, &known, &[])?, Query::new(known.into_iter().map(atom), []));
        let all = (0..layout.model.slot_count() as u32).map(classes::SlotId);
        let program = self.plan_start(&outset, query, std::iter::empty(), all)?;
        let input = |slot| if Some(slot) == clock { Value::Num(time) } else { binding.value(slot).clone() };
        let start = Beginning::new(&outset.motion, self.run_program(&program, view.clone().into_value(), input)?, time);
        check_start(&outset.motion, &start.numbers, &[])?;
        let venture = Venture { engine: self.engine.clone(), motion: outset.motion, start, most_steps: None };
        let runner =
            venture.begin(Course { tolerance: TOLERANCE, end: f64::INFINITY, longest_step: f64::INFINITY }, false)?;
        let mirror = Mirror::new(self, &venture.motion, view)?;
        let mut started = Box::new(Started { venture, runner, mirror, fired: Vec::new() });
        started.show(self, time)?;
        self.movers.all[at].started = Some(started);
        Ok(())
    }

    /// Takes in all assignments, and runs the programs of the triggers that have fired. Says whether there were any.
    fn react_to_triggers(&mut self) -> Result<bool> {
        self.movers.all.retain(|mover| !mover.actor.has_ended() && Rc::ptr_eq(&mover.object, &mover.actor.state()));
        let mut has_fired = false;
        for at in 0..self.movers.all.len() {
            let actor = self.movers.all[at].actor.clone();
            self.with_mover(at, |machine, started| {
                started.heed(machine)?;
                for trigger in std::mem::take(&mut started.fired) {
                    has_fired = true;
                    if started.mirror.fire(machine, &started.venture.motion, trigger, &Value::Actor(actor.clone()))? {
                        machine.scheduler.terminate(&actor);
                    }
                }
                started.heed(machine)
            })?;
        }
        Ok(has_fired)
    }

    /// With no event due before `target`, which may be infinite: moves the clock to the first thing that happens on the
    /// way, or else to there. Says whether it has done anything.
    pub(in crate::machine) fn move_on(&mut self, target: f64) -> Result<bool> {
        let now = self.scheduler.clock().now();
        if self.react_to_triggers()? || !self.is_settled() {
            return Ok(true);
        }
        self.movers.probes.retain(Probe::is_alive);
        let has_triggers = |mover: &Mover| !mover.object.layout.model.triggers().is_empty();
        let is_awaited = || !self.movers.probes.is_empty() || self.movers.all.iter().any(has_triggers);
        if target <= now || !self.movers.is_active() || target.is_infinite() && !is_awaited() {
            return Ok(false);
        }
        self.moment(Moment::Tick)?;
        // An input may have queued or assigned something.
        if self.scheduler.next_time().is_some_and(|next| next < target) || self.react_to_triggers()? {
            return Ok(true);
        }
        for at in 0..self.movers.all.len() {
            if self.movers.all[at].started.is_none() {
                self.start_mover(at).map_err(|fault| self.blame_mover(at, fault))?;
            }
        }
        let (time, has_happened) = self.next_happening(now, target)?;
        if has_happened || self.movers.has_objects() {
            for at in 0..self.movers.all.len() {
                self.with_mover(at, |machine, started| {
                    started.advance(time).and_then(|()| started.show(machine, time))
                })?;
            }
            self.move_clock(time)?;
            self.react_to_triggers()?;
        }
        Ok(has_happened)
    }

    /// The first time after `now` at which the clock is to stop, and whether that is not for giving up the wait.
    fn next_happening(&mut self, now: f64, target: f64) -> Result<(f64, bool)> {
        let is_read =
            |object: &Object| object.notes(|notes| notes.subscriptions.iter().any(|it| it.is_alive())) == Some(true);
        let is_shown = self.follows_cues || self.movers.probes.iter().any(Probe::wants_frames);
        let is_followed = |mover: &Mover| {
            let has_triggers =
                mover.started.as_ref().is_some_and(|started| !started.venture.motion.triggers.is_empty());
            has_triggers
                || self.follows_cues
                || self.movers.probes.iter().any(Probe::is_of_main)
                || is_read(&mover.object)
        };
        let followed: Vec<_> = (0..self.movers.all.len()).filter(|&at| is_followed(&self.movers.all[at])).collect();
        if self.movers.frames.0 != target {
            self.movers.frames = (target, (target - now) / FRAMES);
        }
        let is_framed = is_shown && !followed.is_empty() && target.is_finite();
        let frame = Some(now + self.movers.frames.1)
            .filter(|&frame| is_framed && now < frame && frame < target - (frame - now) / 2.0);
        let (end, mut from) =
            (frame.unwrap_or(if target.is_finite() { target } else { LONGEST_WAIT * (1.0 + now) }), now);
        for steps in 1.. {
            self.spend()?;
            let (mut to, mut is_event) = (end, false);
            for &at in &followed {
                self.with_mover(at, |_, Started { runner, venture, .. }| {
                    while !runner.run.has_event() && runner.run.horizon() <= from {
                        runner
                            .run
                            .extend(end)
                            .map_err(|cause| venture.explain(&runner.aside, cause, runner.run.time()))?;
                        venture.allow(&runner.run)?;
                    }
                    if runner.run.horizon() <= to {
                        is_event = runner.run.has_event() || is_event && runner.run.horizon() == to;
                        to = runner.run.horizon();
                    }
                    Ok(())
                })?;
            }
            let show = |machine: &mut Self, time: f64| {
                followed
                    .iter()
                    .try_for_each(|&at| machine.with_mover(at, |machine, started| started.show(machine, time)))
            };
            if let Some(time) = self.first_change(from, to, &show)? {
                return Ok((time, true));
            } else if is_event || is_framed && steps >= STEPS_PER_FRAME {
                return Ok((to, true));
            } else if to >= end || target.is_infinite() && steps >= MOST_IDLE_STEPS {
                return Ok((to, target.is_finite()));
            }
            from = to;
        }
        Ok((end, false))
    }
}
