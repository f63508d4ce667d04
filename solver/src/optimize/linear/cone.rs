//! The directions in which a point can move. A convex set is wholly known by them: whether the point is best, and
//! whether it is the only best, are small homogeneous programs that need no tolerance on the cost.

use super::program::{Cost, LinearProgram, NoOptimum};
use crate::Bounds;
use crate::optimize::model::Formulation;
use crate::optimize::rule::{Line, Relation};
use crate::random::scatter;

/// A part of a direction below this many units is rounding.
const STILL: f64 = 1e-9;

/// Directions, cut off at one unit.
pub(in crate::optimize) struct Cone(LinearProgram);

impl Cone {
    /// The directions that these lines of `program` allow from a point on all of them.
    pub fn new<'a>(program: &LinearProgram, lines: impl Iterator<Item = &'a Line>) -> Self {
        let lines = lines.filter(|line| !line.terms.is_empty() && line.relation != Relation::Differs);
        let bounds = program.bounds.iter().zip(&program.scales).map(|(bounds, &scale)| {
            let reach = if bounds.low == bounds.high { 0.0 } else { scale };
            Bounds { low: -reach, high: reach }
        });
        Self(LinearProgram {
            lines: lines.map(|line| Line::new(line.terms.clone(), 0.0, line.relation)).collect(),
            bounds: bounds.collect(),
            scales: program.scales.clone(),
            interrupt: program.interrupt.clone(),
        })
    }

    /// Directions in which a solution can go without end. Unknowns that are used other than linearly stay still.
    pub fn endless(model: &Formulation, program: &LinearProgram) -> Self {
        let mut cone = Self::new(program, program.lines.iter());
        let curved = model.curved().filter(|rule| rule.relation != Relation::Differs);
        let boxed = model.calls.iter().flat_map(|call| call.unknowns());
        curved.flat_map(|rule| rule.unknowns.iter().copied()).chain(boxed).for_each(|unknown| cone.hold(unknown));
        cone
    }

    /// Leaves only the directions that keep an unknown as it is.
    pub fn hold(&mut self, unknown: usize) {
        self.0.bounds[unknown] = Bounds { low: 0.0, high: 0.0 };
    }

    /// A direction in which `cost` falls, if there is one.
    pub fn descent(&self, cost: &Cost) -> Result<Option<Vec<f64>>, NoOptimum> {
        let cost: Vec<_> = cost.iter().copied().filter(|&(at, _)| self.0.bounds[at].high > 0.0).collect();
        if cost.is_empty() {
            return Ok(None);
        }
        let direction = self.0.solve(&cost).map_err(|_| NoOptimum::Numerical)?;
        let unit = cost.iter().fold(0.0, |unit, &(at, weight)| f64::max(unit, (weight * self.0.scales[at]).abs()));
        let change: f64 = cost.iter().map(|&(at, weight)| weight * direction[at]).sum();
        Ok((change < -STILL * unit).then_some(direction))
    }

    /// Whether each unknown stays as it is in every direction. A sum of those that seem to, with arbitrary
    /// weights, can be moved neither way only if none of them can.
    pub fn fixed(&self) -> Result<Vec<bool>, NoOptimum> {
        let scales = &self.0.scales;
        let mut fixed = vec![true; scales.len()];
        for round in 0.. {
            let before = fixed.clone();
            for sign in [1.0, -1.0] {
                let weigh = |at: usize| (at, sign * (1.0 + scatter(round, at)) / scales[at]);
                let cost: Vec<_> = (0..scales.len()).filter(|&at| fixed[at]).map(weigh).collect();
                for (at, step) in self.descent(&cost)?.into_iter().flatten().enumerate() {
                    fixed[at] &= step.abs() <= STILL * scales[at];
                }
            }
            if fixed == before {
                break;
            }
        }
        Ok(fixed)
    }
}
