//! Pairs that may fix several states: the line on which one is constant is sampled for every root of the other.

use std::f64::consts::PI;

use crate::flash::Side;
use crate::{Fluid, Property, State, bracket};
use Property::*;

/// For each smooth stretch of a line. They are Chebyshev points, since properties change fastest beside the dome.
const SAMPLES: usize = 32;
/// A further sample this near each end shows a turn between that end and the next sample.
const BESIDE: f64 = 1e-7;
/// Steps of a bisection or a golden-section search that reach the last digit.
const STEPS: usize = 70;
/// The lowest pressure that is searched, in Pa, unless the triple point is below 1 Pa: then as a part of that.
const VACUUM: f64 = 1e-3;
/// States whose temperatures and densities differ by less than this part are one.
const SAME_STATE: f64 = 1e-7;
/// A root leaves less than this part of the values around it. A jump leaves more.
const CLOSED: f64 = 1e-6;

/// The states along a line, by some parameter.
type Path<'a> = &'a dyn Fn(f64) -> Option<State>;

struct Scan {
    sought: (Property, f64),
    found: Vec<State>,
}

impl Fluid {
    pub(crate) fn scan(&'static self, held: (Property, f64), sought: (Property, f64)) -> Vec<State> {
        let mut scan = Scan { sought, found: Vec::new() };
        let (value, validity) = (held.1, self.validity());
        match held.0 {
            Quality => {
                let at = |bubble| Some(State::between(&self.tie_line(bubble), value.clamp(0.0, 1.0)));
                scan.along(&at, self.dome.temperatures);
            }
            Pressure if value > validity.highest_pressure => {}
            Pressure => self.scan_isobar(value, &mut scan),
            Temperature => self.scan_isotherm(value, &mut scan),
            Density => scan.along(&|t| self.at_temperature_and_density(t, value), validity.temperatures),
            Entropy | Enthalpy | Energy => {
                let [triple, critical] = self.dome.pressures;
                for ends in [self.vacuum(), triple, critical, validity.highest_pressure].windows(2) {
                    scan.along_logarithm(&|p| self.on_isobar(p, held), [ends[0], ends[1]]);
                }
            }
            _ => self.scan_plane(held, &mut scan),
        }
        let mut found = scan.found;
        let key = |state: &State| [Temperature, Density].map(|property| state.get(property).unwrap_or(f64::NAN));
        let is_near = |a: f64, b: f64| (a - b).abs() <= SAME_STATE * a;
        // An isotherm's states differ in temperature by rounding.
        let leading = usize::from(held.0 == Temperature);
        found.sort_by(|a, b| key(a)[leading].total_cmp(&key(b)[leading]));
        found.dedup_by(|later, kept| {
            let is_same = is_near(key(later)[0], key(kept)[0]) && is_near(key(later)[1], key(kept)[1]);
            if is_same && kept.get(Quality).is_none() {
                *kept = *later;
            }
            is_same
        });
        found
    }

    fn vacuum(&self) -> f64 {
        VACUUM * self.dome.pressures[0].min(1.0)
    }

    fn scan_isobar(&'static self, p: f64, scan: &mut Scan) {
        let ([coldest, hottest], [triple, critical]) = (self.temperatures_at(p), self.dome.pressures);
        let path = |side| move |t| Some(self.one_phase(&self.phase_at(p, t, side, f64::NAN)));
        if p < triple {
            return scan.along(&path(Side::Vapour), [coldest, hottest]);
        }
        let bubble = self.dome.pressure.inverse(p.min(critical));
        scan.along(&path(Side::Liquid), [coldest, bubble]);
        if p >= critical {
            return scan.along(&path(Side::Liquid), [bubble.max(coldest), hottest]);
        }
        let ends = self.tie_line(bubble);
        scan.along(&|x| Some(State::between(&ends, x)), [0.0, 1.0]);
        scan.along(&path(Side::Vapour), [self.dome.dew::<0>(bubble.into()).value, hottest]);
    }

    fn scan_isotherm(&'static self, t: f64, scan: &mut Scan) {
        let (path, highest) = (|rho| self.at_temperature_and_density(t, rho), self.highest_pressure(t));
        let lowest = self.vacuum() / (self.equation.gas_constant * t);
        let densest = self.phase_at(highest, t, Side::Liquid, f64::NAN).rho.value;
        let edge = |x| self.at_temperature_and_quality(t, x).and_then(|state| state.get(Density));
        let [liquid, vapour] = [0.0, 1.0].map(|x| edge(x).unwrap_or(self.equation.rho.min(densest)));
        scan.along_logarithm(&path, [lowest, vapour]);
        scan.along(&|x| self.at_temperature_and_quality(t, x), [0.0, 1.0]);
        scan.along(&path, [liquid, densest]);
    }

    /// For two properties of one phase: Newton's method, from where the first has its value on a fan of isotherms.
    fn scan_plane(&'static self, held: (Property, f64), scan: &mut Scan) {
        let ([coldest, hottest], critical) = (self.validity().temperatures, self.dome.temperatures[1]);
        for t in points([coldest, critical]).chain(points([critical, hottest])) {
            let starts = self.scan((Temperature, t), held).into_iter();
            scan.found.extend(starts.filter_map(|start| self.descend(start, [held, scan.sought])));
        }
    }

    fn descend(&'static self, mut state: State, pair: [(Property, f64); 2]) -> Option<State> {
        for _ in 0..STEPS {
            let misses = [pair[0].1 - state.get(pair[0].0)?, pair[1].1 - state.get(pair[1].0)?];
            let step = |of| {
                let [a, b] = state.derivatives(of, [pair[0].0, pair[1].0])?;
                Some((a * misses[0] + b * misses[1]) / state.get(of)?)
            };
            let [t, rho] = [step(Temperature)?, step(Density)?];
            let moved = |part: f64| {
                let [t, rho] = [state.get(Temperature)? * (part * t).exp(), state.get(Density)? * (part * rho).exp()];
                self.at_temperature_and_density(t, rho).filter(|state| state.get(Cv).is_some())
            };
            let length = t.abs().max(rho.abs());
            state = (0..8).find_map(|halvings| moved(0.5_f64.powi(halvings) / length.max(1.0)))?;
            if length < SAME_STATE * CLOSED.sqrt() {
                return Some(state);
            }
        }
        None
    }
}

fn points([low, high]: [f64; 2]) -> impl Iterator<Item = f64> {
    let inner = (1..SAMPLES).map(|at| (1.0 - (PI * at as f64 / SAMPLES as f64).cos()) / 2.0);
    [0.0, BESIDE].into_iter().chain(inner).chain([1.0 - BESIDE, 1.0]).map(move |part| (1.0 - part) * low + part * high)
}

impl Scan {
    fn along_logarithm(&mut self, path: Path, [low, high]: [f64; 2]) {
        // The parameter stays away from 0, where a relative step means nothing.
        self.along(&|at| path((low * (at - 1.0).exp()).min(high)), [1.0, 1.0 + (high / low).ln()]);
    }

    fn along(&mut self, path: Path, ends: [f64; 2]) {
        if ends[0] >= ends[1] {
            return;
        }
        let (property, value) = self.sought;
        let excess = |at: f64| Some(path(at)?.get(property)? - value);
        for mut run in runs(&excess, ends) {
            let turns: Vec<_> = run.array_windows().filter_map(|three| turn(&excess, three)).collect();
            run.extend(turns);
            run.sort_by(|a, b| a.0.total_cmp(&b.0));
            for &[low, high] in run.array_windows().filter(|[low, high]| (low.1 < 0.0) != (high.1 < 0.0)) {
                let root = bracket::by_secants([low, high], |at| excess(at).unwrap_or(f64::NAN));
                let is_closed = |left: f64| left.abs() <= CLOSED * (low.1.abs() + high.1.abs() + value.abs());
                self.found.extend(excess(root).filter(|&left| is_closed(left)).and_then(|_| path(root)));
            }
            // A root at an end or at a turn has no change of sign.
            for &(at, left) in run.iter().filter(|(_, left)| left.abs() <= CLOSED * value.abs().max(1.0)) {
                self.found
                    .extend(path(at).filter(|state| state.noise(property).is_some_and(|noise| left.abs() <= noise)));
            }
        }
    }
}

/// Samples of a function, split where it has no value. Each run reaches to the edges of its gaps.
fn runs(function: &dyn Fn(f64) -> Option<f64>, ends: [f64; 2]) -> Vec<Vec<(f64, f64)>> {
    let samples: Vec<_> = points(ends).map(|at| (at, function(at))).collect();
    let edge = |mut inside: f64, mut outside: f64| {
        for _ in 0..STEPS {
            let middle = inside.midpoint(outside);
            *(if function(middle).is_some() { &mut inside } else { &mut outside }) = middle;
        }
        inside
    };
    let (mut runs, mut start) = (Vec::new(), 0_usize);
    for run in samples.chunk_by(|a, b| a.1.is_some() == b.1.is_some()) {
        let (before, after) = (start.checked_sub(1).map(|at| &samples[at]), samples.get(start + run.len()));
        start += run.len();
        if run[0].1.is_none() {
            continue;
        }
        let (first, last) = (run[0].0, run[run.len() - 1].0);
        runs.push(match (before, after) {
            (None, None) => run.iter().filter_map(|&(at, value)| Some((at, value?))).collect(),
            _ => {
                let ends =
                    [before.map_or(first, |gap| edge(first, gap.0)), after.map_or(last, |gap| edge(last, gap.0))];
                points(ends).filter_map(|at| Some((at, function(at)?))).collect()
            }
        });
    }
    runs
}

/// Where three samples of one sign come nearest to zero in the middle: a point between them that has the other sign,
/// or else the nearest.
fn turn(function: &dyn Fn(f64) -> Option<f64>, &[low, middle, high]: &[(f64, f64); 3]) -> Option<(f64, f64)> {
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let sign = middle.1.signum();
    (sign * middle.1 < sign * low.1 && sign * middle.1 <= sign * high.1).then_some(())?;
    let (mut ends, mut best) = ([low.0, high.0], middle);
    for _ in 0..STEPS {
        let wider = usize::from(ends[1] - best.0 > best.0 - ends[0]);
        let at = best.0 + GOLDEN * (ends[wider] - best.0);
        let value = function(at)?;
        if sign * value < 0.0 {
            return Some((at, value));
        } else if sign * value < sign * best.1 {
            (ends[1 - wider], best) = (best.0, (at, value));
        } else {
            ends[wider] = at;
        }
    }
    Some(best)
}
