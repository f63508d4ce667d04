//! Finds the time at which a condition of a program changes.
//!
//! A condition is any code, so it is simply run at trial times. What is compared is not its outcome but how each of its
//! comparisons came out, so that `now() > 5 & now() < 5.001` is seen to change at 5 from any later time.

use crate::code::{ActorOp, Op, Pc, Routine};
use crate::fault::{Result, Status};
use crate::frame::Frame;
use crate::machine::Machine;
use crate::value::{Subscriber, Subscription, Value};
use std::rc::Rc;

/// Where a stretch of time is sampled.
const PLACES: [f64; 3] = [0.31, 0.66, 1.0];
/// The first stretch, as a part of the way, since what has just crossed may soon return.
const FIRST_LOOK: f64 = 1e-9;
/// How much longer the next stretch is if all gaps were straight, or not; and how straight that is.
const GROWTH: [f64; 2] = [16.0, 1.25];
const STRAIGHT: f64 = 0.02;

enum Condition {
    /// That of an `await`: its routine, where it begins, and the registers that it starts with.
    Awaited(Rc<Routine>, Pc, Vec<Value>),
    /// A formula of a definition or a watcher that gives a truth value.
    Truth(Rc<Routine>),
    /// Any other formula, which has no one time at which it changes.
    Continuous,
}

pub(in crate::machine) struct Probe {
    condition: Condition,
    /// To what it has read. A main program has none, and takes its probe back itself.
    subscription: Option<Rc<Subscription>>,
    /// The length of the next stretch, or 0 before the first.
    look: f64,
}

impl Probe {
    pub(super) fn is_alive(&self) -> bool {
        let waits = |subscriber: Option<&Subscriber>| match subscriber {
            Some(Subscriber::Actor(actor)) => !actor.has_ended(),
            other => other.is_some(),
        };
        self.subscription.as_ref().is_none_or(|subscription| subscription.peek(waits))
    }

    pub(super) fn is_of_main(&self) -> bool {
        self.subscription.is_none()
    }

    pub(super) fn wants_frames(&self) -> bool {
        matches!(self.condition, Condition::Continuous)
    }
}

/// The difference of the sides of each comparison that was made; 1 or -1 for any other test.
type Gaps = Vec<f64>;

fn is_alike(a: &Gaps, b: &Gaps) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.partial_cmp(&0.0) == b.partial_cmp(&0.0))
}

/// Gives the moving objects their values at a trial time.
pub(super) type Show<'s> = dyn Fn(&mut Machine, f64) -> Result<()> + 's;

impl Machine {
    /// The running `await` has found its condition false. That begins at `start`, and uses no register from `end` on.
    pub(in crate::machine) fn probe_await(&mut self, start: Pc, end: usize, subscription: Option<Rc<Subscription>>) {
        let Some(frame) = self.frames.last() else { return };
        let condition = Condition::Awaited(frame.routine.clone(), start + 1, self.stack[frame.base..end].to_vec());
        self.movers.probes.push(Probe { condition, subscription, look: 0.0 });
    }

    /// The same in a main program, which has the simulation run one event on. Says whether there was one.
    pub(in crate::machine) fn await_in_main(&mut self, start: Pc, end: usize) -> Result<bool> {
        let ops = self.frames.last().map_or(&[][..], |frame| &frame.routine.code.ops[start as usize..]);
        let mut condition = ops.iter().take_while(|op| !matches!(op, Op::Act(ActorOp::Await { .. })));
        if self.movers.has_objects()
            || condition.any(|op| matches!(op, Op::Builtin { function, .. } if function.reads_the_clock()))
        {
            self.probe_await(start, end, None);
        }
        let has_run = self.run_events(None, 1);
        self.movers.probes.retain(|probe| !probe.is_of_main());
        has_run
    }

    /// A formula that reads a moving object has given this value.
    pub(in crate::machine) fn probe_formula(
        &mut self,
        routine: &Rc<Routine>,
        is_truth: bool,
        subscription: &Rc<Subscription>,
    ) {
        let condition = if is_truth { Condition::Truth(routine.clone()) } else { Condition::Continuous };
        self.movers.probes.push(Probe { condition, subscription: Some(subscription.clone()), look: 0.0 });
    }

    /// Runs the condition in the top frame, an instruction at a time.
    fn trace_condition(&mut self, routine: &Routine, gaps: &mut Gaps) -> Result<()> {
        let depth = self.frames.len();
        while let Some(frame) = self.frames.last_mut() {
            let (op, base, next) = (&routine.code.ops[frame.pc as usize], frame.base, frame.pc + 1);
            frame.pc = next;
            let number = |register| super::as_number(&self.stack[base + register as usize]);
            let gap = match *op {
                Op::Act(_) | Op::Return => break,
                Op::JumpIfCompare { a, b, .. } => Some(number(a).zip(number(b)).map(|(a, b)| a - b)),
                Op::JumpIfCompareK { a, k, .. } => Some(number(a).map(|a| a - f64::from(k))),
                Op::JumpIf { .. } => Some(None),
                _ => None,
            };
            self.execute(op, &routine.code, base)?;
            self.run_frames(depth)?;
            let has_jumped = self.frames.last().is_some_and(|frame| frame.pc != next);
            gaps.extend(gap.into_iter().flat_map(|gap| gap.into_iter().chain([if has_jumped { 1.0 } else { -1.0 }])));
        }
        self.frames.truncate(depth - 1);
        Ok(())
    }

    /// A condition that fails has changed too: it will fail again when it is run in earnest.
    fn gaps(&mut self, condition: &Condition, gaps: &mut Gaps) -> Result<()> {
        let outcome = match condition {
            Condition::Awaited(routine, start, registers) => self.run_nested(|machine| {
                let base = machine.top();
                machine.push_frame(routine.clone(), base, 0)?;
                machine.stack[base..][..registers.len()].clone_from_slice(registers);
                machine.frames.last_mut().into_iter().for_each(|frame: &mut Frame| frame.pc = *start);
                machine.trace_condition(routine, gaps)
            }),
            Condition::Truth(routine) => self
                .call_now(routine, &[])
                .map(|value| gaps.push(if matches!(value, Value::Bool(true)) { 1.0 } else { -1.0 })),
            Condition::Continuous => Ok(()),
        };
        match outcome {
            Err(fault) if fault.status() == Status::Failed => gaps.push(f64::NAN),
            other => other?,
        }
        Ok(())
    }

    /// The gaps of all probes at a trial time, which leaves the clock and the random numbers as they were.
    fn try_time(&mut self, probes: &[Probe], time: f64, show: &Show) -> Result<Gaps> {
        let (now, random, mut gaps) = (self.scheduler.clock().now(), self.random.clone(), Gaps::new());
        show(self, time)?;
        self.scheduler.set_time(time, false);
        let outcome = probes.iter().try_for_each(|probe| self.gaps(&probe.condition, &mut gaps));
        self.scheduler.set_time(now, false);
        self.random = random;
        outcome.map(|()| gaps)
    }

    /// The first time after `from`, and up to `to`, at which a condition is not as it was.
    pub(super) fn first_change(&mut self, from: f64, to: f64, show: &Show) -> Result<Option<f64>> {
        if to <= from || self.movers.probes.iter().all(Probe::wants_frames) {
            return Ok(None);
        }
        let mut probes = std::mem::take(&mut self.movers.probes);
        let first = FIRST_LOOK * (to - from).min(1.0 + from);
        let mut look =
            probes.iter().map(|probe| if probe.look > 0.0 { probe.look } else { first }).fold(f64::INFINITY, f64::min);
        let found = self.search(&probes, [from, to], &mut look, show);
        probes.iter_mut().for_each(|probe| probe.look = look);
        self.movers.probes.append(&mut probes);
        found
    }

    fn search(
        &mut self,
        probes: &[Probe],
        [mut from, to]: [f64; 2],
        look: &mut f64,
        show: &Show,
    ) -> Result<Option<f64>> {
        let mut before = self.try_time(probes, from, show)?;
        while from < to {
            let end = to.min((from + *look).max(from.next_up()));
            let mut samples = vec![(from, before)];
            for place in PLACES {
                let time = if place == 1.0 { end } else { from + place * (end - from) };
                samples.push((time, self.try_time(probes, time, show)?));
            }
            let alike = samples.iter().take_while(|(_, gaps)| is_alike(gaps, &samples[0].1)).count();
            let (turns, is_straight) = turns(&samples[..alike]);
            for turn in turns {
                if !is_alike(&self.try_time(probes, turn, show)?, &samples[0].1) {
                    return self.bisect(probes, [from, turn], &samples[0].1, show).map(Some);
                }
            }
            if let Some((time, _)) = samples.get(alike) {
                return self.bisect(probes, [samples[alike - 1].0, *time], &samples[0].1, show).map(Some);
            }
            *look = look.max((end - from) * GROWTH[usize::from(!is_straight)]);
            (from, before) = samples.pop().unwrap_or_default();
        }
        Ok(None)
    }

    fn bisect(&mut self, probes: &[Probe], [mut before, mut after]: [f64; 2], gaps: &Gaps, show: &Show) -> Result<f64> {
        let least = f64::EPSILON * f64::EPSILON * (after - before);
        loop {
            let middle = before + (after - before) / 2.0;
            if middle <= before || middle >= after || after - before <= least {
                return Ok(after);
            }
            *(if is_alike(&self.try_time(probes, middle, show)?, gaps) { &mut before } else { &mut after }) = middle;
        }
    }
}

/// The times between samples at which a parabola through three of them turns near 0, in order; and whether all are straight.
fn turns(samples: &[(f64, Gaps)]) -> (Vec<f64>, bool) {
    let (mut turns, mut is_straight) = (Vec::new(), true);
    for three in samples.windows(3) {
        let [a, b, c] = [0, 1, 2].map(|at| three[at].0);
        for gap in 0..three[0].1.len() {
            let [x, y, z] = [0, 1, 2].map(|at| three[at].1[gap]);
            let slope = (y - x) / (b - a);
            let bend = ((z - y) / (c - b) - slope) / (c - a);
            let (turn, bulge) = ((a + b - slope / bend) / 2.0, (bend * (c - a) * (c - a)).abs());
            is_straight &= bulge.is_nan() || bulge <= STRAIGHT * (y.abs() + (z - x).abs());
            turns.extend((a < turn && turn < c && bulge > y.abs().min(x.abs()).min(z.abs())).then_some(turn));
        }
    }
    turns.sort_by(f64::total_cmp);
    (turns, is_straight)
}
