//! Which values a run needs, which it gives, and how to read some of them with their rounding.

use expr::{Ball, Balls};

use super::dynamics::{Rule, Source, Step};
use super::switches::Watched;
use super::{Dynamics, Run};
use crate::system::ValueId;
use crate::tolerances::{LOST_DIGITS, PRECISE};

/// Some values, and the steps that they depend on.
#[derive(Clone, Debug)]
pub struct Selection {
    values: Vec<ValueId>,
    steps: Vec<usize>,
}

impl Dynamics {
    /// Whether a value may change between two events.
    pub fn moves(&self, value: ValueId) -> bool {
        self.natures[value.index()] != super::switches::Nature::Constant
    }

    /// Whether a value follows from others.
    pub fn gives(&self, value: ValueId) -> bool {
        self.is_given[value.index()]
    }

    /// Which values a run reads, or starts an iteration from, for the sake of its states, its triggers and those `wanted`.
    pub fn inputs(&self, wanted: impl Iterator<Item = ValueId>) -> Vec<ValueId> {
        let mut is_read = vec![false; self.size];
        let states = self.description.states.iter().flat_map(|state| [state.value, state.rate]);
        let tied = self.description.invariants.iter().flat_map(|(_, row)| row.operands.iter().copied());
        let triggers = self.watches.iter().filter(|watch| matches!(watch.what, Watched::Trigger(_)));
        wanted.chain(states).chain(tied).chain(triggers.map(|it| it.value)).for_each(|id| is_read[id.index()] = true);
        for step in self.steps.iter().rev() {
            if step.targets().iter().any(|id| is_read[id.index()]) {
                step.reads().for_each(|id| is_read[id.index()] = true);
                if !matches!(step, Step::Solve(block) if !block.is_linear) {
                    step.targets().iter().for_each(|id| is_read[id.index()] = false);
                }
            }
        }
        is_read[self.description.time.index()] = false;
        (0..self.description.size as u32).map(ValueId).filter(|id| is_read[id.index()]).collect()
    }

    /// For each value, whether it depends on one that a run which starts with these `values` does not have.
    pub fn lacking(&self, values: &[f64]) -> Vec<bool> {
        let mut is_lacking: Vec<bool> =
            values.iter().zip(&self.is_given).map(|(it, given)| it.is_nan() && !given).collect();
        is_lacking.resize(self.size, false);
        for step in &self.steps {
            if step.reads().any(|id| is_lacking[id.index()]) {
                step.targets().iter().for_each(|id| is_lacking[id.index()] = true);
            }
        }
        is_lacking
    }

    pub fn select(&self, values: impl Iterator<Item = ValueId>) -> Selection {
        let values: Vec<_> = values.collect();
        Selection { steps: self.needed_by(values.iter().copied()), values }
    }
}

impl Run {
    /// The values at the present time, each with the rounding that its formulas add to that of the states.
    pub fn read(&mut self, selection: &Selection) -> Vec<Ball> {
        drop(self.values());
        let (values, nodes) = (&self.field.borrow().instant.values, &mut Vec::new());
        let mut radii = vec![0.0; if selection.steps.is_empty() { 0 } else { values.len() }];
        let ball = |id: ValueId, radii: &[f64]| {
            let typed = Ball::typed(values[id.index()]);
            Ball { radius: radii.get(id.index()).map_or(0.0, |own| own.max(typed.radius)), ..typed }
        };
        for step in selection.steps.iter().map(|&at| &self.dynamics.steps[at]) {
            let Step::Assign(Rule { source: Source::Formula(row), target, .. }) = step else {
                step.targets().iter().for_each(|id| radii[id.index()] = PRECISE * values[id.index()].abs());
                continue;
            };
            let found = row.shape.evaluate_in(&mut Balls, |var| ball(row.operands[var.index()], &radii), nodes);
            let largest =
                nodes[..row.shape.nodes().len()].iter().fold(0.0_f64, |most, node| most.max(node.value.abs()));
            // More than that is the height of a jump at which it stands.
            radii[target.index()] = if found.radius <= LOST_DIGITS * largest { found.radius } else { 0.0 };
        }
        selection.values.iter().map(|&id| ball(id, &radii)).collect()
    }
}
