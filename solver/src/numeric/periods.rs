//! Which periods of a periodic formula are looked at.

use std::f64::consts::PI;

use expr::{Ball, Interval};
use smallvec::SmallVec;

use super::residual::Residual;
use super::select::Root;
use crate::Search;
use crate::algebra::Cycle;

/// Each way from the centre.
const MAX_PERIODS: f64 = 500.0;
const MORE_PERIODS: f64 = 64.0;
/// Beyond this many turns `f64` cannot place an angle well enough to verify it.
const MAX_TURNS: f64 = 1e9;
/// Moves the ends of the principal range, so that rounding cannot put -pi in or pi out.
const NUDGE: f64 = 1e-12;

pub(super) struct Window<'a> {
    cycle: &'a Cycle,
    /// Ranges of the phase to be covered.
    phases: SmallVec<[Interval; 4]>,
    /// Values of the unknown that are wanted.
    wanted: Interval,
    principal: Principal,
    only_principal: bool,
    /// Whether every period inside the bounds is covered.
    pub is_complete: bool,
}

enum Principal {
    /// The unknown is in `(-half, half]`.
    Around { half: f64 },
    /// The phase is within half a period of zero.
    ByPhase,
}

impl<'a> Window<'a> {
    /// `widened` says that the principal values gave no root. `None` if the periods cannot be counted.
    pub fn new(cycle: &'a Cycle, residual: &mut Residual, search: &Search, widened: bool) -> Option<Self> {
        let only_principal = !(widened || search.more_periods || search.guess.is_some() || search.bounds.is_finite());
        let mut window = Self {
            cycle,
            phases: SmallVec::new(),
            wanted: Interval::ALL,
            principal: Principal::Around { half: PI },
            only_principal,
            is_complete: false,
        };
        let centre = search.bounds.nearest(search.guess.unwrap_or(0.0));
        match &cycle.frequency {
            Some(frequency) => {
                let period = residual.float(frequency, 0.0).abs().recip();
                let half = if residual.is_literal(frequency) { PI.max(period / 2.0) } else { period / 2.0 };
                window.cover_evenly(period, half, centre, residual, search);
            }
            None => window.cover_unevenly(centre, residual, search),
        }
        window.phases.iter().all(|range| range.low >= -MAX_TURNS && range.high <= MAX_TURNS).then_some(window)
    }

    fn cover_evenly(&mut self, period: f64, half: f64, centre: f64, residual: &mut Residual, search: &Search) {
        let bounds = search.bounds;
        self.principal = Principal::Around { half };
        self.is_complete = bounds.high - bounds.low <= 2.0 * MAX_PERIODS * period;
        let reach = match () {
            _ if self.is_complete => f64::INFINITY,
            _ if bounds.is_finite() => MAX_PERIODS * period,
            _ if search.more_periods => half.min(MAX_PERIODS * period) + MORE_PERIODS * period,
            _ if self.only_principal => half.min(MAX_PERIODS * period),
            _ => period,
        };
        self.wanted = Interval::point(centre).widened_by(reach * (1.0 + NUDGE));
        let ends = [self.wanted.low, self.wanted.high].map(|x| self.phase(bounds.nearest(x), residual));
        self.phases.push(Interval::between(ends[0], ends[1]));
    }

    fn cover_unevenly(&mut self, centre: f64, residual: &mut Residual, search: &Search) {
        let bounds = search.bounds;
        let whole = Interval::between(bounds.nearest(f64::MIN), bounds.nearest(f64::MAX));
        let range = residual.enclose(&self.cycle.phase, whole).value.range;
        self.is_complete = range.high - range.low <= 2.0 * MAX_PERIODS;
        if self.is_complete {
            self.only_principal = false;
            self.phases.push(range);
            return;
        }
        self.principal = Principal::ByPhase;
        let reach = if search.more_periods || bounds.is_finite() { MORE_PERIODS } else { 1.0 };
        let anchors = [centre, bounds.low, bounds.high].map(|x| self.phase(x, residual));
        for anchor in anchors.into_iter().chain([0.0_f64.max(range.low).min(range.high)]) {
            if anchor.abs() < MAX_TURNS / 2.0 && !self.phases.iter().any(|range| range.low == anchor - reach) {
                self.phases.push(Interval::point(anchor).widened_by(reach));
            }
        }
    }

    fn phase(&self, x: f64, residual: &mut Residual) -> f64 {
        residual.float(&self.cycle.phase, x)
    }

    /// The whole numbers to try, possibly with repeats.
    pub fn turns(&self) -> impl Iterator<Item = f64> {
        let each = |range: &Interval| (range.low - 0.8).ceil() as i64..=(range.high + 0.6).floor() as i64;
        self.phases.iter().flat_map(each).map(|turns| turns as f64)
    }

    /// A value of the formula as a root, if it is wanted.
    pub fn place(&self, root: Ball, residual: &mut Residual) -> Option<Root> {
        let x = root.value;
        let is_principal = match self.principal {
            Principal::Around { half } => -half * (1.0 - NUDGE) < x && x <= half * (1.0 + NUDGE),
            Principal::ByPhase => self.phase(x, residual).abs() <= 0.5 + NUDGE,
        };
        (self.wanted.contains(x) && (is_principal || !self.only_principal)).then_some(Root { x: root, is_principal })
    }
}
