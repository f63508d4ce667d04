//! The search of a step for its first event.
//!
//! The watched values are sampled on stretches short enough for a parabola to follow them, so that one that crosses and
//! comes back within a step is seen too. The crossing is then found by bisection.

use super::dynamics::Watch;
use super::evaluate::Evaluator;
use super::switches::Watched;
use super::{Dynamics, Run};
use crate::Comparison;
use crate::tolerances::{BROKEN_CONDITION, FIRST_LOOK, INEXACT, LEAST_LOOKS, LEAST_SIZE, RADICAND_SLACK, ROUGHNESS};

/// Where a stretch is sampled. Even spaces would more easily keep pace with a wave.
const PLACES: [f64; 4] = [0.0, 0.31, 0.66, 1.0];
/// How much longer the next stretch is: while they are tiny, after a smooth one, and after a rough one.
const GROWTH: [f64; 3] = [16.0, 3.0, 0.5];

pub(super) struct Scan {
    /// Counted from the origin: the time up to which there is no event, and that of the next one if it has been found.
    pub clear: f64,
    pub event: Option<f64>,
    /// The length of the next stretch, or 0 after a new start.
    look: f64,
    /// The watched values at each of the places.
    samples: [Vec<f64>; 4],
    /// The largest that a value of each family has been.
    peaks: Vec<f64>,
    states: Vec<f64>,
}

impl Scan {
    pub fn new(dynamics: &Dynamics) -> Self {
        Self {
            clear: 0.0,
            event: None,
            look: 0.0,
            samples: std::array::from_fn(|_| vec![0.0; dynamics.watches.len()]),
            peaks: vec![0.0; dynamics.watches.iter().map(|watch| watch.family + 1).max().unwrap_or(0)],
            states: vec![0.0; dynamics.description.states.len()],
        }
    }

    pub fn restart(&mut self) {
        (self.clear, self.event, self.look) = (0.0, None, 0.0);
    }

    /// Whether a watched value has left its piece, or a condition is broken by more than the error of a run explains.
    pub fn has_crossed(&self, watch: &Watch, field: &Evaluator) -> bool {
        let value = field.get(watch.value);
        match watch.what {
            _ if value.is_nan() => false,
            Watched::Radicand => false,
            Watched::Kink if field.get(field.dynamics.holds[1]) == 0.0 => false,
            Watched::Condition(at) => {
                let (_, row) = &field.dynamics.description.conditions[at as usize];
                let how = row.shape.comparison();
                let is_clear = how == Comparison::NotEqual || value.abs() > BROKEN_CONDITION * self.peaks[watch.family];
                let holds = || {
                    let values: Vec<f64> = row.operands.iter().map(|&id| field.get(id)).collect();
                    row.shape.holds(&values, BROKEN_CONDITION, &mut crate::Scratch::default())
                };
                !how.test(value, 0.0) && is_clear && !holds()
            }
            what => what.piece(value) != field.get(watch.held),
        }
    }

    /// Takes the watched values of an instant that belongs to the run as a measure of their sizes.
    pub fn measure(&mut self, place: usize, field: &mut Evaluator) {
        let Evaluator { dynamics, instant, .. } = field;
        for (watch, value) in dynamics.watches.iter().zip(&self.samples[place]) {
            let peak = &mut self.peaks[watch.family];
            *peak = if value.is_finite() { peak.max(value.abs()) } else { *peak };
            if watch.what == Watched::Radicand {
                instant.values[watch.held.index()] = RADICAND_SLACK * *peak;
            }
        }
    }

    /// How far the samples are from telling where each value crosses, and whether one may cross between two of them.
    fn judge(&self, dynamics: &Dynamics) -> (f64, bool) {
        let ([_, a, b, c], mut roughness, mut may_graze) = (PLACES, 0.0_f64, false);
        for (at, watch) in dynamics.watches.iter().enumerate() {
            let values = self.samples.each_ref().map(|samples| samples[at]);
            let margin = values.iter().fold(f64::INFINITY, |least, &value| least.min(watch.what.margin(value)));
            let slopes =
                [(values[1] - values[0]) / a, (values[2] - values[1]) / (b - a), (values[3] - values[2]) / (c - b)];
            let bends = [(slopes[1] - slopes[0]) / b, (slopes[2] - slopes[1]) / (c - a)];
            let miss = ((bends[1] - bends[0]) * (c - a) * (c - b)).abs();
            let range = values.iter().fold(0.0_f64, |range, value| range.max((value - values[0]).abs()));
            let noise = INEXACT * self.peaks[watch.family];
            roughness = roughness.max(miss / (ROUGHNESS * (range + margin) + noise));
            for (first, bend) in bends.into_iter().enumerate() {
                let (from, next) = (PLACES[first], PLACES[first + 1]);
                let turn = (from + next - slopes[first] / bend) / 2.0;
                let extreme = values[first] + (turn - from) * (slopes[first] + bend * (turn - next));
                let crosses = watch.what.piece(extreme) != watch.what.piece(values[0]);
                let is_close = margin.is_finite() && (crosses || watch.what.margin(extreme) < miss);
                may_graze |= (from..PLACES[first + 2]).contains(&turn) && is_close && bend.abs() > noise;
            }
        }
        (roughness, may_graze)
    }
}

impl Run {
    /// Evaluates the watched values at a time within the last step, and says whether one has crossed.
    fn observe(&mut self, local: f64, place: Option<usize>) -> bool {
        let mut states = std::mem::take(&mut self.scan.states);
        self.interpolate(local, &mut states);
        let field = &mut *self.field.borrow_mut();
        field.place(field.origin + local, &states);
        field.evaluate(|dynamics| &dynamics.for_watches);
        self.scan.states = states;
        place.into_iter().for_each(|place| self.scan.record(place, field));
        self.dynamics.watches.iter().any(|watch| self.scan.has_crossed(watch, field))
    }

    /// Searches the step that has just been taken.
    pub(super) fn look_for_event(&mut self) {
        let step = self.reached - self.scan.clear;
        if self.dynamics.watches.is_empty() || step <= 0.0 {
            self.scan.clear = self.reached;
            return;
        }
        if self.scan.look == 0.0 {
            self.observe(0.0, Some(0));
            self.scan.look = (FIRST_LOOK * step).max(LEAST_SIZE);
        }
        let [least, finest] = LEAST_LOOKS.map(|part| (part * step).max(INEXACT * self.scan.clear).max(LEAST_SIZE));
        while self.scan.clear < self.reached {
            let (from, to) = (self.scan.clear, self.reached.min(self.scan.clear + self.scan.look));
            let times = PLACES.map(|place| if place == 1.0 { to } else { from + place * (to - from) });
            let crossed = [1, 2, 3].map(|place| self.observe(times[place], Some(place))).iter().position(|&it| it);
            let (roughness, may_graze) = self.scan.judge(&self.dynamics);
            if roughness > 1.0 && to - from > least || may_graze && crossed != Some(0) && to - from > finest {
                self.scan.look = (to - from) * GROWTH[2];
                continue;
            }
            if let Some(before) = crossed {
                self.scan.event = Some(self.bisect(times[before], times[before + 1], step));
                return;
            }
            self.scan.measure(3, &mut self.field.borrow_mut());
            self.scan.samples.swap(0, 3);
            let growth = GROWTH[usize::from(to - from > least)];
            self.scan.look = self.scan.look.max(growth * (to - from)).max(INEXACT * to);
            self.scan.clear = to;
        }
    }

    /// The first time after `before` at which a value has crossed, as closely as the clock can tell.
    fn bisect(&mut self, mut before: f64, mut after: f64, step: f64) -> f64 {
        let origin = self.origin().abs();
        loop {
            let middle = before + (after - before) / 2.0;
            let resolution = f64::EPSILON / 8.0 * (origin + after).max(FIRST_LOOK * step);
            if middle <= before || middle >= after || after - before <= resolution {
                return after;
            }
            *(if self.observe(middle, None) { &mut after } else { &mut before }) = middle;
        }
    }
}

impl Scan {
    pub fn record(&mut self, place: usize, field: &Evaluator) {
        let watches = field.dynamics.watches.iter();
        self.samples[place].iter_mut().zip(watches).for_each(|(sample, watch)| *sample = field.get(watch.value));
    }
}
