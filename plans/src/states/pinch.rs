//! The pinch of a counterflow exchanger: the least difference of temperature anywhere along it.
//!
//! The pressure and the enthalpy of each stream change evenly with the heat that has passed. The difference is then
//! smooth between the ends and the points at which a stream enters or leaves its dome, and is least at one of those or
//! where its derivative vanishes.

use super::COORDINATES;
use super::reading::{DERIVATIVE_ERROR, by_differences, numbered_fluid, state};
use expr::{Callee, Supplied};
use properties::Property::{Enthalpy, Pressure, Quality, Temperature};
use std::cell::Cell;
use std::sync::{Arc, LazyLock};

/// Each smooth stretch is looked at in so many steps, and this part inside its ends.
const STEPS: usize = 6;
const INSIDE: f64 = 1e-7;
/// These place a smooth minimum to nine digits, which gives its value to all.
const HALVINGS: usize = 28;

/// The numbers of the hot and the cold fluid, and then for each its coordinates at the cold end and at the hot end.
type Operands = [f64; 10];

#[derive(Clone, Copy)]
struct Stream {
    fluid: f64,
    ends: [[f64; 2]; 2],
}

/// A difference of temperature, with its error and its derivatives in the operands and in the position.
#[derive(Clone, Copy, Default)]
struct Gap {
    value: f64,
    error: f64,
    gradient: Operands,
    along: f64,
}

impl Stream {
    fn at(self, position: f64) -> [f64; 2] {
        [0, 1].map(|at| (1.0 - position) * self.ends[0][at] + position * self.ends[1][at])
    }

    /// The change along the stream of something that has these derivatives in the coordinates.
    fn along(self, partials: [f64; 2]) -> f64 {
        (0..2).map(|at| partials[at] * (self.ends[1][at] - self.ends[0][at])).sum()
    }

    /// How far the enthalpy is above that of quality `x`, and the derivatives of that in the coordinates.
    fn excess(self, position: f64, x: f64) -> Option<(f64, [f64; 2])> {
        let (pair, [p, h]) = ([Pressure, Quality], self.at(position));
        let edge = state(self.fluid, pair, [p, x])?;
        Some((h - edge.get(Enthalpy)?, [-edge.derivatives(Enthalpy, pair)?[0], 1.0]))
    }

    /// Where it has the quality `x`, by Newton's method on a function that is nearly straight.
    fn crossing(self, x: f64) -> Option<f64> {
        let [first, last] = [self.excess(0.0, x)?.0, self.excess(1.0, x)?.0];
        (first * last < 0.0).then_some(())?;
        (0..STEPS).try_fold(first / (first - last), |position, _| {
            let (excess, partials) = self.excess(position, x)?;
            Some((position - excess / self.along(partials)).clamp(0.0, 1.0))
        })
    }
}

/// Adds a multiple of derivatives in the coordinates of a stream at a position to those in its operands.
fn spread(gradient: &mut Operands, side: usize, position: f64, partials: [f64; 2], factor: f64) {
    for (end, weight) in [1.0 - position, position].into_iter().enumerate() {
        (0..2).for_each(|at| gradient[2 + 4 * side + 2 * end + at] += factor * weight * partials[at]);
    }
}

/// With an `edge`, the position is where the stream on that side has that quality, and moves with it.
fn gap(streams: [Stream; 2], position: f64, edge: Option<(usize, f64)>) -> Option<Gap> {
    let mut gap = Gap::default();
    for (side, (stream, sign)) in streams.into_iter().zip([1.0, -1.0]).enumerate() {
        let [p, h] = stream.at(position);
        let quality = edge.filter(|(own, _)| *own == side).map(|(_, x)| x);
        let (pair, second) = quality.map_or((COORDINATES, h), |x| ([Pressure, Quality], x));
        let state = state(stream.fluid, pair, [p, second])?;
        let [by_p, by_second] = state.derivatives(Temperature, pair)?;
        let partials = [by_p, if quality.is_some() { 0.0 } else { by_second }];
        gap.value += sign * state.get(Temperature)?;
        gap.error += state.error(Temperature, pair)?;
        gap.along += sign * stream.along(partials);
        spread(&mut gap.gradient, side, position, partials, sign);
    }
    if let Some((side, x)) = edge {
        let (stream, [p, _]) = (streams[side], streams[side].at(position));
        let (_, partials) = stream.excess(position, x)?;
        let factor = -gap.along / stream.along(partials);
        gap.error +=
            factor.abs() * state(stream.fluid, [Pressure, Quality], [p, x])?.error(Enthalpy, [Pressure, Quality])?;
        spread(&mut gap.gradient, side, position, partials, factor);
    }
    Some(gap)
}

fn least(operands: &Operands) -> Option<Gap> {
    let streams = [0, 1].map(|side| {
        let own = &operands[2 + 4 * side..];
        Stream { fluid: operands[side], ends: [[own[0], own[1]], [own[2], own[3]]] }
    });
    streams.iter().try_for_each(|stream| numbered_fluid(stream.fluid).map(drop))?;
    let edges = [(0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)];
    let crossings = edges.into_iter().filter_map(|(side, x)| Some((streams[side].crossing(x)?, Some((side, x)))));
    let mut corners: Vec<_> = crossings.chain([(0.0, None), (1.0, None)]).collect();
    corners.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut gaps: Vec<_> = corners.iter().map(|&(at, edge)| gap(streams, at, edge)).collect::<Option<_>>()?;
    for stretch in corners.windows(2) {
        let position = |step: usize| {
            let part = (step as f64 / STEPS as f64).clamp(INSIDE, 1.0 - INSIDE);
            (1.0 - part) * stretch[0].0 + part * stretch[1].0
        };
        let falls = |position: f64| Some(gap(streams, position, None)?.along < 0.0);
        let falling: Vec<bool> = (0..=STEPS).map(|step| falls(position(step))).collect::<Option<_>>()?;
        for step in (0..STEPS).filter(|&step| falling[step] && !falling[step + 1]) {
            let mut ends = [position(step), position(step + 1)];
            for _ in 0..HALVINGS {
                let middle = ends[0].midpoint(ends[1]);
                ends[usize::from(!falls(middle)?)] = middle;
            }
            gaps.push(gap(streams, ends[0], None)?);
        }
    }
    gaps.into_iter().min_by(|a, b| a.value.total_cmp(&b.value))
}

/// The same, remembered for the derivatives that are asked for next.
fn remembered(operands: &[f64]) -> Option<Gap> {
    thread_local! {
        static LAST: Cell<Option<(Operands, Option<Gap>)>> = const { Cell::new(None) };
    }
    let operands: Operands = operands.try_into().ok()?;
    let known = LAST.get().filter(|(own, _)| *own == operands).unwrap_or_else(|| (operands, least(&operands)));
    LAST.set(Some(known));
    known.1
}

#[derive(Debug)]
struct Pinch;

impl Supplied for Pinch {
    fn value(&self, by: &[u32], operands: &[f64]) -> f64 {
        match *by {
            [] => remembered(operands).map_or(f64::NAN, |gap| gap.value),
            [0 | 1, ..] => 0.0,
            [place] => remembered(operands).map_or(f64::NAN, |gap| gap.gradient[place as usize]),
            [.., place] => by_differences(self, by, operands, operands[place as usize].abs().max(1e3)),
        }
    }

    fn error(&self, by: &[u32], operands: &[f64]) -> f64 {
        match by {
            [] => remembered(operands).map_or(f64::INFINITY, |gap| gap.error),
            _ => DERIVATIVE_ERROR * self.value(by, operands).abs(),
        }
    }

    fn cost(&self) -> usize {
        15_000
    }
}

pub(super) fn callee() -> Callee {
    static CALLEE: LazyLock<Callee> = LazyLock::new(|| Callee::new(Arc::new(Pinch)));
    CALLEE.clone()
}
