//! The directions in which a point can move. They say whether a cost falls for ever, and whether a best point is the only one.

use super::program::{Cost, LinearProgram, NoOptimum, Vertex};
use crate::linear::{Extended, Scalar};
use crate::optimize::model::Formulation;
use crate::optimize::rule::Relation;
use crate::optimize::simplex::Range;
use crate::random::scatter;

/// Directions, cut off where a variable outside the basis has moved by its unit.
pub(in crate::optimize) struct Cone(LinearProgram);

/// What can move in a cone.
pub(super) struct Freedom {
    /// Whether each variable stays as it is in every direction.
    pub fixed: Vec<bool>,
    /// A direction in which all the others move.
    pub inward: Vec<Extended>,
}

impl Cone {
    /// `stops` says whether a variable is at this end of its range.
    fn new(mut program: LinearProgram, stops: impl Fn(usize, Extended) -> bool) -> Self {
        for at in 0..program.ranges.len() {
            let reach = if program.is_basic(at) { f64::INFINITY } else { program.units[at] };
            let room = |end: Extended| if stops(at, end) { 0.0 } else { reach };
            program.ranges[at] = Range::new(-room(program.ranges[at].low), room(program.ranges[at].high));
        }
        Self(program)
    }

    /// The directions from a best point to the others.
    pub fn of_best_face(program: LinearProgram, vertex: &Vertex) -> Self {
        Self::new(program, |at, end| vertex.is_pressed[at] || (vertex.point[at] - end).is_zero())
    }

    /// Directions in which a solution can go without end. Unknowns that are used other than linearly stay still.
    pub fn endless(model: &Formulation) -> Self {
        let mut cone = Self::new(LinearProgram::of(model), |_, end| end.value().is_finite());
        let curved = model.curved().filter(|rule| rule.relation != Relation::Differs);
        let boxed = model.calls.iter().flat_map(|call| call.unknowns());
        curved.flat_map(|rule| rule.unknowns.iter().copied()).chain(boxed).for_each(|unknown| cone.hold(unknown));
        cone
    }

    /// Leaves only the directions that keep an unknown as it is.
    pub fn hold(&mut self, unknown: usize) {
        self.0.ranges[unknown] = Range::new(0.0, 0.0);
    }

    fn is_held(&self, variable: usize) -> bool {
        self.0.ranges[variable].width().is_zero()
    }

    /// A direction in which `cost` falls, if there is one.
    pub fn descent(&mut self, cost: &Cost) -> Result<Option<Vec<Extended>>, NoOptimum> {
        let is_still = (0..self.0.ranges.len()).all(|at| self.0.is_basic(at) || self.is_held(at));
        if is_still || cost.iter().all(|&(at, _)| self.is_held(at)) {
            return Ok(None);
        }
        let vertex = self.0.solve(cost).map_err(|_| NoOptimum::Undecided)?;
        Ok((vertex.cost(cost).value() < 0.0).then_some(vertex.point))
    }

    /// Whether each unknown stays as it is in every direction.
    pub fn fixed(&mut self) -> Result<Vec<bool>, NoOptimum> {
        let unknowns = self.0.ranges.len() - self.0.height();
        Ok(self.freedom(|at| at < unknowns)?.fixed[..unknowns].to_vec())
    }

    /// Finds out which of the `watched` variables can move. A sum of those that seem not to, with arbitrary weights, can be
    /// moved neither way only if none of them can.
    pub(super) fn freedom(&mut self, watched: impl Fn(usize) -> bool) -> Result<Freedom, NoOptimum> {
        let count = self.0.ranges.len();
        let (mut fixed, mut inward) = (vec![true; count], vec![Extended::default(); count]);
        let (mut sign, mut failures, mut round) = (1.0, 0, 0);
        loop {
            let away = |at: usize| if self.0.ranges[at].high.is_zero() { sign } else { -sign };
            let open = (0..count).filter(|&at| fixed[at] && watched(at) && !self.is_held(at));
            let cost: Vec<_> = open.map(|at| (at, away(at) * (1.0 + scatter(round, at)) / self.0.units[at])).collect();
            match self.descent(&cost)? {
                Some(direction) => {
                    let share = Extended::from(1.0 + scatter(round, count));
                    for (at, rate) in direction.into_iter().enumerate().filter(|(_, rate)| !rate.is_zero()) {
                        (fixed[at], inward[at]) = (false, inward[at] + share * rate);
                    }
                    (failures, round) = (0, round + 1);
                }
                None if failures == 1 => break,
                None => (sign, failures) = (-sign, 1),
            }
        }
        Ok(Freedom { fixed, inward })
    }
}
