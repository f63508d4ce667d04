//! What happens at an instant: pieces change, triggers fire, values are assigned, and tied states follow.

use super::reduction::Equations;
use super::switches::Watched;
use super::{Breakdown, Dynamics, Run};
use crate::nonlinear::{LeastSquares, Scales};
use crate::system::ValueId;
use crate::tolerances::{BROKEN_CONDITION, CROWDED_EVENTS, DRIFT, GAUSS_NEWTON_DAMPING, INEXACT};

/// Events in a row that gain no time, besides two for each watched value.
const MOST_CROWDED: usize = 100;
/// A trigger may fire so often in a row without a gain in time. Those of a ball that comes to rest are soon too close
/// to be seen.
const MOST_REPEATS: u32 = 2;

pub(super) struct Switching {
    /// The time of the last event, and how many before it came as closely.
    last: f64,
    crowded: usize,
    /// The same for each trigger.
    firings: Vec<(f64, u32)>,
    /// What the caller has assigned since the run last went on.
    assigned: Vec<ValueId>,
    /// The position of each state.
    positions: hashbrown::HashMap<ValueId, usize>,
}

impl Switching {
    pub fn new(dynamics: &Dynamics) -> Self {
        let firings = vec![(f64::NEG_INFINITY, 0); dynamics.description.triggers.len()];
        Self { last: f64::NEG_INFINITY, crowded: 0, firings, assigned: Vec::new(), positions: Default::default() }
    }
}

impl Run {
    /// What holds at the start has not become true, so no trigger fires.
    pub(super) fn begin(&mut self) -> Result<(), Breakdown> {
        self.field.borrow_mut().evaluate(|dynamics| &dynamics.for_constants);
        self.dynamics.holds.iter().for_each(|&id| self.field.borrow_mut().set(id, 1.0));
        self.restart();
        self.tuning.resize(&self.dynamics);
        self.correct_drift();
        self.settle(&[]).map(drop)
    }

    /// The time of the last event that it has passed.
    pub fn last_event(&self) -> f64 {
        self.switching.last
    }

    /// Gives a state or a constant a new value from the present time on.
    pub fn assign(&mut self, id: ValueId, value: f64) {
        if self.switching.positions.is_empty() {
            self.switching.positions.extend(self.dynamics.description.states.iter().map(|state| state.value).zip(0..));
        }
        self.switching.positions.get(&id).into_iter().for_each(|&at| self.states[at] = value);
        self.field.borrow_mut().set(id, value);
        self.switching.assigned.push(id);
    }

    /// Draws the consequences of what has been assigned, and returns the triggers that fire for that.
    pub fn take_assignments(&mut self) -> Result<Option<Vec<u32>>, Breakdown> {
        if self.switching.assigned.is_empty() {
            return Ok(None);
        }
        self.field.borrow_mut().evaluate(|dynamics| &dynamics.for_constants);
        let fired = self.settle(&[])?;
        self.count_firings(fired)
    }

    /// Passes the event at the present time.
    pub(super) fn cross(&mut self) -> Result<Option<Vec<u32>>, Breakdown> {
        let (dynamics, shared) = (self.dynamics.clone(), self.field.clone());
        let mut field = shared.borrow_mut();
        field.place(self.time, &self.states);
        field.evaluate(|dynamics| &dynamics.for_watches);
        let crossed: Vec<_> = dynamics.watches.iter().filter(|watch| self.scan.has_crossed(watch, &field)).collect();
        let is_crowded = self.time - self.switching.last <= CROWDED_EVENTS * self.time.abs();
        (self.switching.last, self.switching.crowded) =
            (self.time, if is_crowded { self.switching.crowded + 1 } else { 0 });
        if self.switching.crowded > MOST_CROWDED + 2 * dynamics.watches.len() {
            if let Some(jump) = crossed.iter().find(|watch| watch.what != Watched::Kink) {
                return Err(Breakdown::Switching(jump.law));
            } else if field.get(dynamics.holds[1]) == 0.0 {
                return Err(Breakdown::Stalled);
            }
            // Nothing jumps at a kink, so steps can follow one that the solution runs along.
            field.set(dynamics.holds[1], 0.0);
            self.switching.crowded = 0;
        }
        let is_passed = |watch: &&&super::dynamics::Watch| watch.what.is_equality() && field.get(watch.held) != 0.0;
        let passed: Vec<_> = crossed.iter().filter(is_passed).map(|watch| watch.held).collect();
        drop(field);
        let fired = self.settle(&passed)?;
        self.count_firings(fired)
    }

    fn count_firings(&mut self, fired: Vec<u32>) -> Result<Option<Vec<u32>>, Breakdown> {
        for &trigger in &fired {
            let (last, repeats) = &mut self.switching.firings[trigger as usize];
            let is_crowded = self.time - *last <= CROWDED_EVENTS * self.time.abs();
            (*last, *repeats) = (self.time, if is_crowded { *repeats + 1 } else { 0 });
            if *repeats >= MOST_REPEATS {
                return Err(Breakdown::Switching(self.dynamics.description.triggers[trigger as usize].0));
            }
        }
        Ok(Some(fired).filter(|fired| !fired.is_empty()))
    }

    /// Starts anew with each watched value on its present piece, and returns the triggers that have become true. The values
    /// whose pieces are kept in `passed` have gone through 0, and count as being there for this instant.
    fn settle(&mut self, passed: &[ValueId]) -> Result<Vec<u32>, Breakdown> {
        self.rejoin()?;
        self.restart();
        let (field, watches, mut fired) = (&mut *self.field.borrow_mut(), &self.dynamics.watches, Vec::new());
        field.place(self.time, &self.states);
        let mut hold = |field: &mut super::evaluate::Evaluator| {
            for watch in watches.iter().filter(|watch| watch.what != Watched::Radicand) {
                let value = field.get(watch.value);
                let piece = if value.is_nan() { field.get(watch.held) } else { watch.what.piece(value) };
                if let Watched::Trigger(trigger) = watch.what
                    && piece > field.get(watch.held)
                {
                    fired.push(trigger);
                }
                field.set(watch.held, piece);
            }
        };
        field.perform_freely(|dynamics| &dynamics.for_watches);
        hold(field);
        if !passed.is_empty() {
            passed.iter().for_each(|&held| field.set(held, 0.0));
            field.evaluate(|dynamics| &dynamics.for_watches);
            hold(field);
            field.perform_freely(|dynamics| &dynamics.for_watches);
            hold(field);
        }
        self.scan.record(0, field);
        self.scan.measure(0, field);
        // A program may yet mend what is broken at the instant of its trigger.
        let conditions = watches.iter().filter(|watch| fired.is_empty() && matches!(watch.what, Watched::Condition(_)));
        conditions
            .into_iter()
            .find(|watch| self.scan.has_crossed(watch, field))
            .map_or(Ok(fired), |watch| Err(Breakdown::Broken(watch.law)))
    }

    /// The nearest states at which the invariants hold within `tolerance`, if only those that are `free` change.
    fn projected(&self, free: impl Fn(usize) -> bool, tolerance: f64) -> Option<Vec<f64>> {
        let (field, description) = (&mut *self.field.borrow_mut(), &self.dynamics.description);
        field.place(self.time, &self.states);
        let positions: Vec<_> = (0..self.states.len()).filter(|&at| free(at)).collect();
        let unknowns: Vec<_> = positions.iter().map(|&at| description.states[at].value.index()).collect();
        let (mut x, sizes): (Vec<f64>, Vec<f64>) =
            positions.iter().map(|&at| (self.states[at], self.tuning.sizes[at].max(self.tuning.peaks[at]))).unzip();
        let rows = description.invariants.iter().map(|(_, row)| row);
        let problem = &mut Equations::new(rows, &unknowns, &mut field.instant.values);
        if !problem.hold(&x, tolerance) {
            let scales = Scales::at_least(&sizes, &x);
            let descent = LeastSquares { scales, damping: Some(GAUSS_NEWTON_DAMPING), ..LeastSquares::new(&x) };
            let (_, distance) = (!x.is_empty()).then(|| descent.minimize(problem, &mut x))?;
            (distance <= BROKEN_CONDITION).then_some(())?;
        }
        let mut states = self.states.clone();
        positions.into_iter().zip(x).for_each(|(at, value)| states[at] = value);
        Some(states)
    }

    /// Steps keep only the derivatives of the invariants. Says whether it has had to put the states back on them.
    pub(super) fn correct_drift(&mut self) -> bool {
        let tolerance = (DRIFT * self.tuning.relative).max(INEXACT);
        let has_invariants = !self.dynamics.description.invariants.is_empty();
        let Some(states) = has_invariants.then(|| self.projected(|_| true, tolerance)).flatten() else { return false };
        let has_drifted =
            (0..states.len()).any(|at| (states[at] - self.states[at]).abs() > tolerance * self.tuning.sizes[at]);
        if has_drifted {
            self.states = states;
        }
        has_drifted
    }

    /// Has the states that were not assigned follow a jump: their highest rates alone, if that will do.
    fn rejoin(&mut self) -> Result<(), Breakdown> {
        let (assigned, description) = (std::mem::take(&mut self.switching.assigned), &self.dynamics.description);
        let Some(&(law, _)) = description.invariants.first() else { return Ok(()) };
        let values: hashbrown::HashSet<_> = description.states.iter().map(|state| state.value).collect();
        let is_free = |at: usize| !assigned.contains(&description.states[at].value);
        let is_highest = |at: usize| is_free(at) && !values.contains(&description.states[at].rate);
        let states = self.projected(is_highest, BROKEN_CONDITION).or_else(|| self.projected(is_free, BROKEN_CONDITION));
        let states = states.ok_or(Breakdown::Parted(law))?;
        let has_jumped = |&at: &usize| (states[at] - self.states[at]).abs() > BROKEN_CONDITION * self.tuning.sizes[at];
        let jumped: hashbrown::HashSet<_> =
            (0..states.len()).filter(has_jumped).map(|at| description.states[at].value).collect();
        let mut tying =
            description.invariants.iter().filter(|(_, row)| row.operands.iter().any(|id| jumped.contains(id)));
        if tying.clone().count() < jumped.len() {
            return Err(Breakdown::Parted(tying.next().map_or(law, |(law, _)| *law)));
        }
        self.states = states;
        Ok(())
    }
}
