//! Two runs side by side, at two tolerances, whose difference tells which digits are right.

use super::Beginning;
use super::aside::{Aside, SharedAside};
use super::mirror::{Mirror, assign, values_of};
use crate::engine::Engine;
use crate::fault::{Fault, Result, Status};
use crate::trajectory::Accuracy;
use classes::SlotId;
use plans::time::{Follower, Motion};
use solver::Ball;
use solver::integrate::{Agreement, Breakdown, Course, Fineness, Pause, Run, Selection};
use solver::system::ValueId;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Weak};

/// The runs are compared at so many even times at the least.
const CHECKS: u32 = 16;
/// An event within this part of the time of a row may be on either side of it in each run.
const COINCIDENT: f64 = 1e-7;
/// The steps of one run for `at`, which a search may ask for at absurd values.
const STEPS_FOR_AT: u64 = 200_000;
/// Its values are differentiated by differences, so it has more digits than are printed.
const DIGITS_FOR_AT: u32 = 8;

/// What a run tells on its way.
pub(super) enum News<'n> {
    Progress(f64),
    Printed(f64, &'n str),
}

pub(super) type Teller<'t> = dyn FnMut(News) -> Result<()> + 't;

/// All that it takes to begin a run.
#[derive(Clone)]
pub(super) struct Venture {
    pub engine: Arc<Engine>,
    pub motion: Arc<Motion>,
    pub start: Beginning,
    pub most_steps: Option<u64>,
}

/// One run, with the programs of its `when`s.
pub(super) struct Runner {
    pub run: Run,
    pub aside: SharedAside,
    mirror: Option<Mirror>,
    pub is_terminated: bool,
}

impl Venture {
    pub fn time(&self) -> f64 {
        self.start.numbers[self.motion.dynamics.description().time.index()]
    }

    /// A run that `is_shifted` starts as far off as the starting values may be.
    pub fn begin(&self, course: Course, is_shifted: bool) -> Result<Runner> {
        let others = self.start.others.iter().filter(|(_, value)| value.has_uncertainty());
        others
            .min_by_key(|(slot, _)| **slot)
            .map_or(Ok(()), |(&slot, value)| super::spread::refuse_uncertain(&self.motion, slot, value))?;
        let has_programs = self.motion.routines.len() + self.motion.triggers.len() + self.start.others.len() > 0;
        let aside = has_programs.then(|| Aside::new(&self.engine, &self.motion, &self.start.others)).transpose()?;
        let (aside, mut numbers) = (SharedAside(aside.map(RefCell::new).map(Rc::new)), self.start.numbers.clone());
        self.start
            .errors
            .iter()
            .filter(|_| is_shifted)
            .for_each(|(slot, error)| numbers[slot.0 as usize] += 2.0 * error);
        let run = Run::new(self.motion.dynamics.clone(), numbers, Box::new(aside.clone()), course);
        let run = run.map_err(|breakdown| self.explain(&aside, breakdown, self.time()))?;
        Ok(Runner { run, aside, mirror: None, is_terminated: false })
    }

    pub fn explain(&self, aside: &SharedAside, breakdown: Breakdown, time: f64) -> Fault {
        let own = aside.0.as_ref().and_then(|aside| aside.borrow_mut().fault.take());
        match own.filter(|_| matches!(breakdown, Breakdown::Undefined(_))) {
            _ if self.engine.cancellation().is_requested() => Fault::interrupted(),
            Some(fault) => fault.with_note(format!("this was at {}", self.motion.show_time(time))),
            None => self.motion.explain(breakdown, time),
        }
    }

    /// Fails if a run is to go no further.
    pub fn allow(&self, run: &Run) -> Result<()> {
        let when = || format!("the run had come to {}", self.motion.show_time(run.time()));
        match self.most_steps.or(self.engine.settings.steps) {
            _ if self.engine.cancellation().is_requested() => Err(Fault::interrupted().with_note(when())),
            Some(most) if run.steps() > most => {
                Err(Fault::limit("the number of steps", most, "--max-steps").with_note(when()))
            }
            _ => Ok(()),
        }
    }
}

impl Runner {
    fn advance(&mut self, venture: &Venture, until: f64, tell: &mut Teller) -> Result<()> {
        while !self.is_terminated {
            let pause =
                self.run.advance(until).map_err(|cause| venture.explain(&self.aside, cause, self.run.time()))?;
            venture.allow(&self.run)?;
            match pause {
                Pause::Arrived => break,
                Pause::Busy => tell(News::Progress(self.run.time()))?,
                Pause::Triggered(fired) => self.react(&venture.motion, &fired, tell).map_err(|fault| {
                    fault.with_note(format!("this was at {}", venture.motion.show_time(self.run.time())))
                })?,
            }
        }
        Ok(())
    }

    fn react(&mut self, motion: &Motion, fired: &[u32], tell: &mut Teller) -> Result<()> {
        let (Some(shared), numbers) = (self.aside.0.clone(), self.run.values().to_vec()) else { return Ok(()) };
        let mut aside = shared.borrow_mut();
        aside.set_time(self.run.time());
        let Aside { machine, object, others, printed, .. } = &mut *aside;
        let mut mirror = self.mirror.take().map_or_else(|| Mirror::new(machine, motion, object.clone()), Ok)?;
        mirror.write(machine, values_of(motion, &numbers, others))?;
        for &trigger in fired {
            let outcome = mirror.fire(machine, motion, trigger, &object.clone().into_value());
            printed.0.take().iter().try_for_each(|line| tell(News::Printed(self.run.time(), line)))?;
            self.is_terminated |= outcome?;
        }
        mirror.changes(machine)?.iter().try_for_each(|change| assign(motion, &mut self.run, others, change))?;
        self.mirror = Some(mirror);
        drop(aside);
        if self.is_terminated {
            self.run.take_assignments().map_err(|cause| motion.explain(cause, self.run.time()))?;
        }
        Ok(())
    }
}

pub(super) struct Pair {
    pub venture: Venture,
    end: f64,
    /// The digits that are wanted; without them there is one run.
    digits: Option<u32>,
    fineness: Fineness,
    pub fine: Runner,
    /// It holds the reason, once it has failed.
    coarse: Option<Result<Runner>>,
    columns: Vec<SlotId>,
    selection: Selection,
    /// That of each column, and then that of the time.
    pub agreements: Vec<Agreement>,
    checks: u32,
    /// Whether the runs had parted when they were last compared.
    has_parted: bool,
    /// The time up to which programs have been heard, before the runs began anew.
    heard: f64,
    /// The column with the fewest digits, if the finest runs have left it with too few, and when.
    pub weakest: Option<(SlotId, f64)>,
}

impl Pair {
    pub fn new(venture: Venture, columns: Vec<SlotId>, end: f64, accuracy: Accuracy) -> Result<Self> {
        let (digits, fineness) = match accuracy {
            Accuracy::Digits(digits) => (Some(digits), Fineness::for_digits(digits)),
            Accuracy::Tolerance(tolerance) => (None, Fineness::of(tolerance)),
        };
        Self::with(venture, columns, end, digits, fineness)
    }

    fn with(venture: Venture, columns: Vec<SlotId>, end: f64, digits: Option<u32>, fineness: Fineness) -> Result<Self> {
        let [fine, coarse] = fineness.courses(venture.time(), end);
        Ok(Self {
            fine: venture.begin(fine, false)?,
            coarse: digits.map(|_| venture.begin(coarse, true)),
            selection: venture.motion.dynamics.select(columns.iter().map(|slot| ValueId(slot.0))),
            agreements: vec![Agreement::default(); columns.len() + 1],
            venture,
            end,
            digits,
            fineness,
            columns,
            checks: 0,
            has_parted: false,
            heard: f64::NEG_INFINITY,
            weakest: None,
        })
    }

    /// Goes on to a time, or to a `terminate` before it. If the digits fall short, it begins again with finer runs.
    pub fn go_to(&mut self, time: f64, tell: &mut Teller) -> Result<()> {
        loop {
            let start = self.venture.time();
            let check = start + (self.end - start) * f64::from(self.checks) / f64::from(CHECKS);
            let next = if self.digits.is_some() { check.min(time) } else { time };
            self.checks += u32::from(next >= check);
            self.compare_at(next, tell)?;
            let has_arrived = next >= time || self.fine.is_terminated;
            let Some(digits) = self.digits else { return Ok(()) };
            let shortfalls = self.agreements.iter().map(|agreement| agreement.shortfall(digits));
            let (column, shortfall) = shortfalls.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            if shortfall > 1.0 {
                if let Some(finer) = self.fineness.refined(shortfall) {
                    let (heard, columns) = (self.heard.max(self.fine.run.time()), std::mem::take(&mut self.columns));
                    *self = Self { heard, ..Self::with(self.venture.clone(), columns, self.end, self.digits, finer)? };
                    continue;
                }
                self.weakest = self.weakest.or(self.columns.get(column).map(|&slot| (slot, next)));
            }
            self.check_together(next >= self.end || self.fine.is_terminated)?;
            if has_arrived {
                return Ok(());
            }
        }
    }

    /// They may differ once, as beside a pole that the fine one is about to meet.
    fn check_together(&mut self, is_last: bool) -> Result<()> {
        let lost = self.columns.iter().zip(&self.agreements).find(|(_, agreement)| agreement.is_lost());
        let had_parted = std::mem::replace(&mut self.has_parted, lost.is_some());
        let Some((&slot, _)) = lost.filter(|_| had_parted || is_last) else { return Ok(()) };
        if let Some(Err(fault)) = &self.coarse {
            return Err(fault.clone());
        }
        let motion = &self.venture.motion;
        let message = format!(
            "by {}, no digit of `{}` can be trusted",
            motion.show_time(self.fine.run.time()),
            motion.layout.name(slot)
        );
        let note = "the least error grows until it is all there is, as it does in a chaotic system".to_owned();
        Err(Fault::new(Status::NotConverged, message).with_note(note))
    }

    fn compare_at(&mut self, time: f64, tell: &mut Teller) -> Result<()> {
        let (venture, heard) = (&self.venture, self.heard);
        let tell =
            &mut |news: News| if matches!(news, News::Printed(time, _) if time <= heard) { Ok(()) } else { tell(news) };
        let silent = &mut |_: News| Ok(());
        self.fine.advance(venture, time, tell)?;
        if let Some(Ok(coarse)) = &mut self.coarse {
            let mut outcome = coarse.advance(venture, time, silent);
            // An event that only one run has just passed counts as passed.
            let [from, to] = [-1.0, 1.0].map(|side| time + side * COINCIDENT * time.abs());
            match [&self.fine, &*coarse].map(|runner| runner.run.last_event() >= from) {
                [true, false] if outcome.is_ok() => outcome = pass_event(coarse, venture, to, silent),
                [false, true] => pass_event(&mut self.fine, venture, to, tell)?,
                _ => {}
            }
            if let Err(fault) = outcome {
                if matches!(fault.status(), Status::Interrupted) {
                    return Err(fault);
                }
                self.coarse = Some(Err(fault));
            }
        }
        let ended = |runner: &Runner| if runner.is_terminated { runner.run.time() } else { time };
        let read = |runner: &mut Runner| {
            let mut balls = runner.run.read(&self.selection);
            balls.push(Ball::exact(ended(runner)));
            balls
        };
        let fine = read(&mut self.fine);
        let coarse = self.coarse.as_mut().map(|coarse| coarse.as_mut().map(read).unwrap_or_default());
        for (at, agreement) in self.agreements.iter_mut().enumerate() {
            let coarse = coarse.as_ref().unwrap_or(&fine).get(at).map_or(f64::NAN, |ball| ball.value);
            agreement.compare(fine[at], coarse, self.fineness);
        }
        Ok(())
    }
}

fn pass_event(runner: &mut Runner, venture: &Venture, latest: f64, tell: &mut Teller) -> Result<()> {
    match runner.run.next_event(latest).filter(|_| !runner.is_terminated) {
        Some(event) => runner.advance(venture, event, tell),
        None => Ok(()),
    }
}

/// Gives `at` its values.
pub(crate) struct Foresight(pub Weak<Engine>);

impl Follower for Foresight {
    fn follow(
        &self,
        motion: &Arc<Motion>,
        numbers: Vec<f64>,
        slot: SlotId,
        time: f64,
        is_checked: bool,
    ) -> Option<Ball> {
        let start = Beginning { numbers, errors: Vec::new(), others: Default::default() };
        let venture =
            Venture { engine: self.0.upgrade()?, motion: motion.clone(), start, most_steps: Some(STEPS_FOR_AT) };
        (venture.time() <= time && time.is_finite()).then_some(())?;
        // No digits are asked for, so that the checked value is that of the same run.
        let mut pair =
            Pair::with(venture, vec![slot], time, is_checked.then_some(0), Fineness::for_digits(DIGITS_FOR_AT)).ok()?;
        pair.go_to(time, &mut |_| Ok(())).ok()?;
        Some(pair.agreements[0].ball())
    }
}
