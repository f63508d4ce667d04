//! The step that finds a state of a fluid from two of its properties.

use super::backjump::Cause;
use super::replan::Impasse;
use super::step::RunningStep;
use super::{Opaque, RegisterValue, Transfer, Workplace};
use crate::explain::{self, Mismatch};
use crate::program::{Absence, BlockSolve, Flash, Operation, Technique};
use crate::states::numbered_fluid;
use crate::{Fault, Result};
use properties::Property::{self, Quality};
use properties::{Fluid, NoState, State};
use solver::Ball;

/// A state, and the values that it was found from.
#[derive(Clone, Copy)]
struct Found {
    state: State,
    pair: [(Property, Ball); 2],
}

impl Found {
    /// Its bound has the rounding of the equation, the errors of the pair, and how far the state is from that.
    fn get(&self, of: Property) -> Option<Ball> {
        if let Some((_, given)) = self.pair.iter().find(|(own, _)| *own == of) {
            return Some(*given);
        }
        let (value, pair) = (self.state.get(of)?, self.pair.map(|(property, _)| property));
        if of == Quality && value.fract() == 0.0 {
            return Some(Ball::exact(value));
        }
        let error = |(property, given): (Property, Ball)| {
            given.radius + self.state.get(property).map_or(0.0, |own| (own - given.value).abs())
        };
        Some(Ball { value, radius: self.state.error_with(of, pair, self.pair.map(error)).unwrap_or(f64::INFINITY) })
    }

    /// Whether a value is that of a property, within the tolerance of the terms that make it up.
    fn agrees(&self, of: Property, given: Ball, tolerance: f64) -> bool {
        let Some(own) = self.get(of) else { return false };
        let derivatives = self.state.derivatives(of, self.pair.map(|(property, _)| property)).unwrap_or_default();
        let terms = self.pair.iter().zip(derivatives).map(|((_, ball), derivative)| (derivative * ball.value).abs());
        (own.value - given.value).abs() <= tolerance * terms.fold(own.value.abs(), f64::max) + own.radius + given.radius
    }
}

/// The states of a pair. Where those lack what is `wanted`, but values within its errors give one that has it, that one.
fn states(fluid: &'static Fluid, pair: [(Property, Ball); 2], wanted: Property) -> Result<Vec<Found>, NoState> {
    let at = |shifts: [f64; 2]| {
        let given = [0, 1].map(|at| (pair[at].0, pair[at].1.value + shifts[at] * pair[at].1.radius));
        fluid.states(given).map(|states| states.into_iter().map(|state| Found { state, pair }).collect::<Vec<_>>())
    };
    let has_it = |found: &Result<Vec<Found>, NoState>| {
        found.as_ref().is_ok_and(|all| all.iter().all(|own| own.state.get(wanted).is_some()))
    };
    match at([0.0; 2]) {
        found @ Err(NoState::Saturated(_)) => found,
        found if has_it(&found) || !fluid.has(wanted) => found,
        found => [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].into_iter().map(at).find(has_it).unwrap_or(found),
    }
}

impl<V: Opaque> RunningStep<'_, V> {
    pub fn flash(&mut self, flash: &Flash, work: &mut Workplace<V>) -> Result<Transfer> {
        let (body, wanted) = (self.body, flash.results[0]);
        let ball = |register| self.registers.ball(body, register);
        let number = ball(flash.fluid).map_err(|fault| explain::at_state(fault, &body.layout, flash))?.value;
        let fluid = numbered_fluid(number).ok_or_else(|| Fault::failed("there is no such fluid"))?;
        let pair = [(flash.pair[0].0, ball(flash.pair[0].1)?), (flash.pair[1].0, ball(flash.pair[1].1)?)];
        let mut found = match states(fluid, pair, wanted) {
            Ok(found) => found,
            Err(NoState::Saturated(_) | NoState::Dependent(..)) => return Ok(Impasse::default().into()),
            Err(why) => return Ok(self.refuse(flash, fluid, Mismatch::NoState(why), work)),
        };
        let Some(first) = found[0].get(wanted) else {
            let mismatch = match fluid.has(wanted) {
                true => Mismatch::Lacks(found[0].state),
                false => Mismatch::NoState(NoState::NoCorrelation(fluid.name(), wanted)),
            };
            return match flash.absence {
                Absence::Contradicts | Absence::Unanswered => Ok(self.refuse(flash, fluid, mismatch, work)),
                Absence::Avoidable => Ok(Impasse::default().into()),
                Absence::Harmless => {
                    self.registers[self.step.writes.start] = RegisterValue::Empty;
                    Ok(Transfer::Advance)
                }
            };
        };
        if let Some(compared) = flash.compared {
            return match found[0].agrees(wanted, ball(compared)?, work.planner.tolerance) {
                true => Ok(Transfer::Advance),
                false => Ok(self.refuse(flash, fluid, Mismatch::Differs(first.value), work)),
            };
        }
        if let ([_], [_]) = (&found[..], &flash.results[..]) {
            self.registers.set_ball(self.step.writes.start, first);
            return Ok(Transfer::Advance);
        }
        let distance = self.distance_from_guesses(flash.state, work);
        found.sort_by(|a, b| distance(&a.state).total_cmp(&distance(&b.state)));
        let point = |found: &Found| flash.results.iter().map(|&of| found.get(of)).collect::<Option<Vec<_>>>();
        let mut points: Vec<_> = found.iter().filter_map(point).collect();
        if let Operation::Block(block) = &self.step.operation
            && let Some(fault) = self.sift(block, &mut points, work)?
        {
            return Ok(self.fail(Cause::Explained(fault), work.buffers));
        }
        work.buffers.roots = points.concat();
        Ok(self.choose(Technique::Formula, true, false, work.buffers))
    }

    fn refuse(&mut self, flash: &Flash, fluid: &Fluid, why: Mismatch, work: &mut Workplace<V>) -> Transfer {
        let fault = explain::no_state((self.body, self.registers), self.step, flash, fluid, why);
        self.fail(Cause::Explained(fault), work.buffers)
    }

    /// Keeps the `points` that satisfy the other laws of a block. Says why, if that is none.
    fn sift(&self, block: &BlockSolve, points: &mut Vec<Vec<Ball>>, work: &mut Workplace<V>) -> Result<Option<Fault>> {
        let (system, tolerance, mut values) = (block.solver.system(), work.planner.tolerance, Vec::new());
        self.registers.gather(self.body, &block.values, self.step.writes.start, &mut values)?;
        let spare = if system.equations.len() > system.unknowns { &system.equations[..] } else { &[] };
        let mut broken = Vec::new();
        points.retain(|point| {
            values.iter_mut().zip(point).for_each(|(value, ball)| *value = ball.value);
            let of = |ids: &[solver::system::ValueId]| ids.iter().map(|id| values[id.index()]).collect::<Vec<_>>();
            broken = (0..system.constraints.len()).collect();
            broken.retain(|&at| {
                !system.constraints[at].shape.holds(&of(&system.constraints[at].operands), tolerance, work.scratch)
            });
            broken.is_empty() && spare.iter().all(|row| row.shape.holds(&of(&row.operands), tolerance, work.scratch))
        });
        Ok(points.is_empty().then(|| {
            let rows: Vec<_> = (0..system.equations.len()).collect();
            let fault = explain::infeasible(self.body, block, &rows, &broken, Some((&values, tolerance)));
            explain::with_origins(fault, self.body, self.registers, &self.step.reads, true)
        }))
    }
}
