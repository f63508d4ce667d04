//! One trajectory, from event to event.

use std::cell::{Ref, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use stepper::{Departure, Field, Stepper};

use super::evaluate::Evaluator;
use super::events::Switching;
use super::scan::Scan;
use super::tuning::{Tuning, clear_stride};
use super::{Dynamics, Routines};
use crate::system::ValueId;
use crate::tolerances::{EXPLICIT_SHARE, FIRST_PART, NO_PROGRESS, PRECISE};

/// Steps from a new start to the first tuning, and from one to the next.
const TUNING_STEPS: [u64; 2] = [2, 16];
/// A run pauses after about so many steps times states.
const WORK_PER_PAUSE: usize = 1 << 15;
/// A run that gains no time has stalled after so many trial points without rates, or so many steps.
const MOST_MISSES: u64 = 200;
const MOST_IDLE_STEPS: u64 = 20_000;

/// How a run is to go.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    /// The error of one step, as a part of the size of each state.
    pub tolerance: f64,
    /// No step goes past this time, which may be infinite.
    pub end: f64,
    pub longest_step: f64,
}

/// Why a run has returned.
#[derive(Clone, Debug, PartialEq)]
pub enum Pause {
    Arrived,
    /// These triggers have fired. The caller may [assign](Run::assign) values before it goes on.
    Triggered(Vec<u32>),
    /// It has worked for a while, and is not there yet.
    Busy,
}

/// Why a run cannot go on. The numbers are those of laws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breakdown {
    Undefined(u32),
    Unbounded(ValueId),
    Stalled,
    Broken(u32),
    /// Events follow each other without end.
    Switching(u32),
    /// An event has parted states that a law ties, and they cannot be joined in one way alone.
    Parted(u32),
}

pub struct Run {
    pub(super) dynamics: Arc<Dynamics>,
    pub(super) field: Rc<RefCell<Evaluator>>,
    course: Course,
    pub(super) tuning: Tuning,
    pub(super) scan: Scan,
    pub(super) switching: Switching,
    stepper: Option<Stepper>,
    is_implicit: bool,
    /// Where the caller has it, and the states there.
    pub(super) time: f64,
    pub(super) states: Vec<f64>,
    /// The end of the last step, counted from the origin, and the states there.
    pub(super) reached: f64,
    ahead: Vec<f64>,
    stride: f64,
    steps: u64,
    next_tuning: u64,
    /// The largest value of each term in time.
    forcings: Vec<f64>,
    /// When time was last gained: that time, the steps and the misses until then, and whether it has stalled since.
    gain: (f64, u64, u64, bool),
}

impl Run {
    /// `values` has the time, the constants, the states, and where iterations are to start. Others may be NaN.
    pub fn new(
        dynamics: Arc<Dynamics>,
        values: Vec<f64>,
        routines: Box<dyn Routines>,
        course: Course,
    ) -> Result<Self, Breakdown> {
        let field = Evaluator::new(dynamics.clone(), values, routines);
        let states: Vec<f64> = dynamics.description.states.iter().map(|state| field.get(state.value)).collect();
        let mut run = Self {
            course,
            tuning: Tuning::new(course.tolerance, states.len()),
            scan: Scan::new(&dynamics),
            switching: Switching::new(&dynamics),
            stepper: None,
            is_implicit: false,
            time: field.origin,
            ahead: states.clone(),
            states,
            reached: 0.0,
            stride: FIRST_PART * Some(course.longest_step).filter(|step| step.is_finite()).unwrap_or(1.0),
            steps: 0,
            next_tuning: 0,
            forcings: vec![0.0; dynamics.forcings.len()],
            gain: (field.origin, 0, 0, false),
            field: Rc::new(RefCell::new(field)),
            dynamics,
        };
        run.begin().map(|()| run)
    }

    pub fn time(&self) -> f64 {
        self.time
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time up to which it can go without a further step or an event.
    pub fn horizon(&self) -> f64 {
        self.origin() + self.scan.event.unwrap_or(self.scan.clear)
    }

    /// Whether there is an event at the horizon.
    pub fn has_event(&self) -> bool {
        self.scan.event.is_some()
    }

    /// All values at the present time. One that has none is NaN.
    pub fn values(&mut self) -> Ref<'_, [f64]> {
        self.evaluate_all(self.time, None)
    }

    /// The same at a later time, up to the [horizon](Self::horizon).
    pub fn preview(&mut self, time: f64) -> Ref<'_, [f64]> {
        let mut states = self.states.clone();
        if time > self.time {
            self.interpolate(time - self.origin(), &mut states);
        }
        self.evaluate_all(time, Some(&states))
    }

    fn evaluate_all(&self, time: f64, states: Option<&[f64]>) -> Ref<'_, [f64]> {
        self.field.borrow_mut().place(time, states.unwrap_or(&self.states));
        self.field.borrow_mut().evaluate(|dynamics| &dynamics.for_all);
        Ref::map(self.field.borrow(), |field| &field.instant.values[..self.dynamics.description.size])
    }

    /// Goes on toward a time that is not past the end. Events at that very time are part of the way.
    pub fn advance(&mut self, until: f64) -> Result<Pause, Breakdown> {
        for _ in 0..=WORK_PER_PAUSE / (self.states.len() + 16) {
            if let Some(fired) = self.take_assignments()? {
                return Ok(Pause::Triggered(fired));
            }
            let origin = self.origin();
            match self.scan.event {
                Some(event) if origin + event <= until => {
                    self.move_to(origin + event, event);
                    if let Some(fired) = self.cross()? {
                        return Ok(Pause::Triggered(fired));
                    }
                }
                event if event.is_some() || self.scan.clear >= until - origin => {
                    self.move_to(until.max(self.time), until - origin);
                    return Ok(Pause::Arrived);
                }
                _ => self.extend(until)?,
            }
        }
        Ok(Pause::Busy)
    }

    /// Moves the horizon on by a step, unless that is an event or lies after the present time. Without states, the step
    /// goes to `until`.
    pub fn extend(&mut self, until: f64) -> Result<(), Breakdown> {
        if self.scan.event.is_none() && self.scan.clear >= self.reached {
            self.time = self.time.max(self.origin() + self.reached);
            self.states.copy_from_slice(&self.ahead);
            self.step(until)?;
            self.look_for_event();
        }
        Ok(())
    }

    /// The time of the next event, if that is no later than `latest`, which is only just ahead and may be past the end.
    pub fn next_event(&mut self, latest: f64) -> Option<f64> {
        if latest > self.course.end {
            self.course.end = latest;
            self.restart();
        }
        while self.scan.event.is_none() && self.scan.clear < latest - self.origin() {
            self.extend(latest).ok()?;
        }
        self.scan.event.map(|_| self.horizon()).filter(|&time| time <= latest)
    }

    pub(super) fn origin(&self) -> f64 {
        self.field.borrow().origin
    }

    fn move_to(&mut self, time: f64, local: f64) {
        let mut states = std::mem::take(&mut self.states);
        self.interpolate(local, &mut states);
        (self.time, self.states) = (time, states);
    }

    pub(super) fn interpolate(&mut self, local: f64, states: &mut [f64]) {
        let stepper = self.stepper.as_mut().filter(|_| local < self.reached);
        if stepper.and_then(|stepper| stepper.interpolate(local, states)).is_none() {
            states.copy_from_slice(&self.ahead);
        }
    }

    /// Forgets all steps, and counts the time from the present.
    pub(super) fn restart(&mut self) {
        self.field.borrow_mut().origin = self.time;
        self.ahead.copy_from_slice(&self.states);
        self.tuning.note(&self.states);
        (self.stepper, self.reached) = (None, 0.0);
        self.scan.restart();
    }

    fn depart(&mut self) -> Result<Stepper, Breakdown> {
        let mut rates = vec![0.0; self.states.len()];
        if !self.field.borrow_mut().rates(0.0, &self.states, &mut rates) {
            return Err(self.field.borrow().undefined.map_or(Breakdown::Stalled, Breakdown::Undefined));
        }
        self.tuning.relative = self.course.tolerance * if self.is_implicit { 1.0 } else { EXPLICIT_SHARE };
        self.tuning.relative = self.tuning.relative.max(PRECISE);
        self.tuning.resize(&self.dynamics);
        self.next_tuning = self.steps + TUNING_STEPS[0];
        // The implicit method begins with order 1.
        let caution = if self.is_implicit { self.course.tolerance.sqrt() } else { 1.0 };
        let departure = Departure {
            is_implicit: self.is_implicit,
            states: &self.states,
            rates: &rates,
            stride: (caution * self.tuning.first_stride(&rates)).min(self.stride).min(self.course.end - self.time),
            relative_tolerance: self.tuning.relative,
            absolute_tolerances: &self.tuning.absolute,
        };
        Stepper::new(self.field.clone(), &departure).ok_or(Breakdown::Stalled)
    }

    fn tune(&mut self) -> Result<(), Breakdown> {
        self.next_tuning = self.steps + TUNING_STEPS[1];
        let (field, is_implicit) = (self.field.clone(), self.is_implicit);
        let is_stiff = self.tuning.probe(&mut field.borrow_mut(), self.reached, &self.states, self.stride, is_implicit);
        let has_changed = self.tuning.resize(&self.dynamics);
        if self.correct_drift() || is_stiff {
            self.is_implicit |= is_stiff;
            self.restart();
        } else if let Some(stepper) = self.stepper.as_mut().filter(|_| has_changed) {
            stepper.retune(&self.tuning.absolute).ok_or(Breakdown::Stalled)?;
        }
        Ok(())
    }

    /// Takes a step from the present, which is the end of the last one.
    fn step(&mut self, until: f64) -> Result<(), Breakdown> {
        if self.stepper.is_some() && self.steps >= self.next_tuning {
            self.tune()?;
        }
        let mut stepper = match self.stepper.take() {
            None if !self.states.is_empty() => Some(self.depart()?),
            stepper => stepper,
        };
        let (origin, from) = (self.origin(), self.reached);
        let wanted = stepper.as_ref().map_or(until - origin - from, Stepper::stride);
        let longest = wanted.min(self.course.longest_step);
        let allowed = clear_stride(&mut self.field.borrow_mut(), origin + from, longest, &mut self.forcings);
        let stop = if allowed < wanted { from + allowed } else { f64::INFINITY }.min(self.course.end - origin);
        self.steps += 1;
        let reached = match &mut stepper {
            Some(stepper) => stepper.step(stop, &mut self.ahead),
            None => Some(stop.min(until - origin)),
        };
        let is_sound = |&reached: &f64| {
            (reached == stop || stepper.is_none() || reached - from > PRECISE * from)
                && self.ahead.iter().all(|state| state.is_finite())
        };
        let Some(reached) = reached.filter(is_sound) else {
            // Counted from here, shorter steps can be told apart.
            self.check_gain(true)?;
            self.restart();
            return Ok(());
        };
        (self.stepper, self.reached) = (stepper, reached);
        self.stride = if reached == stop { self.stride } else { 0.0 }.max(reached - from);
        self.tuning.note(&self.ahead);
        self.check_gain(false)
    }

    fn check_gain(&mut self, has_stalled: bool) -> Result<(), Breakdown> {
        let (field, (time, steps, misses, had_stalled)) = (self.field.borrow(), self.gain);
        if self.time - time > NO_PROGRESS * self.time.abs() {
            self.gain = (self.time, self.steps, field.misses, has_stalled);
            return Ok(());
        }
        self.gain.3 |= has_stalled;
        if !(has_stalled && had_stalled) && field.misses - misses < MOST_MISSES && self.steps - steps < MOST_IDLE_STEPS
        {
            return Ok(());
        }
        let pace = |at: usize| field.get(self.dynamics.description.states[at].rate) / self.states[at];
        let is_soaring =
            |&at: &usize| self.states[at].abs() >= self.tuning.peaks[at] && pace(at) * NO_PROGRESS * self.time > 1.0;
        let soaring = (0..self.states.len()).find(is_soaring).map(|at| self.dynamics.description.states[at].value);
        let undefined = field.undefined.filter(|_| field.misses > misses);
        Err(soaring.map(Breakdown::Unbounded).or(undefined.map(Breakdown::Undefined)).unwrap_or(Breakdown::Stalled))
    }
}
