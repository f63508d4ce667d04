//! A program as formulas of some of its inputs, for a fit that runs it on many rows many times.

use crate::program::{Operation, Register, Solve, Subprogram, Test};
use classes::SlotId;
use hashbrown::HashMap;
use solver::NodeId;
use solver::fit::{Formulas, Sketch};

/// What stands in a slot.
#[derive(Clone, Copy)]
pub enum Stand {
    /// The variable of the formulas at this position.
    Variable(usize),
    Constant(f64),
}

/// What is to be sketched.
pub struct Sketching<'s> {
    /// The inputs that are numbers.
    pub inputs: &'s HashMap<SlotId, Stand>,
    /// What a root is to be near.
    pub starts: &'s HashMap<SlotId, Stand>,
    pub goals: &'s [SlotId],
    /// How many of the variables are parameters.
    pub parameters: usize,
}

impl Subprogram {
    /// The formulas, with the constraints that single equations lead to. They have no outputs, and the flag is false, if
    /// a goal needs another kind of step, or a later law to choose among its roots.
    pub fn sketch(&self, wanted: &Sketching) -> (Formulas, bool) {
        let (mut sketch, mut is_whole) = (Sketch::default(), true);
        let node = |sketch: &mut Sketch, stand: &Stand| match *stand {
            Stand::Variable(position) => sketch.variable(position),
            Stand::Constant(number) => sketch.constant(number),
        };
        let mut nodes: Vec<_> =
            self.slots.iter().map(|slot| wanted.inputs.get(slot).map(|own| node(&mut sketch, own))).collect();
        // Whether a value rests on a root that nothing has chosen.
        let mut is_open = vec![false; nodes.len()];
        for step in &self.steps {
            let (unknown, zero) = (step.writes.start, sketch.constant(0.0));
            let rests_on_open = step.reads.iter().any(|at| is_open[at.index()]);
            let of = |registers: &[Register], own: NodeId| -> Option<Vec<NodeId>> {
                registers.iter().map(|&at| if at == unknown { Some(own) } else { nodes[at.index()] }).collect()
            };
            match &step.operation {
                _ if step.flash.is_some() => {}
                Operation::Solve(solve)
                    if !solve.integer
                        && let Some(operands) = of(&solve.operands, zero) =>
                {
                    let mut found = sketch.formula(&solve.inversion, solve.difficulty, &operands);
                    is_open[unknown.index()] = rests_on_open;
                    if found.is_none() {
                        let declared =
                            solve.guess.as_ref().and_then(|own| Some((&own.formula, of(&own.operands, zero)?)));
                        let start = wanted.starts.get(&self.slot(unknown)).map(|own| node(&mut sketch, own));
                        let start = start.or_else(|| declared.map(|(formula, own)| sketch.import(formula, &own)));
                        let limit = |own: &crate::program::Bound| {
                            Some((own.constraint.clone(), of(&own.operands, zero)?, own.unknown))
                        };
                        let limits = solve.bounds.iter().filter_map(limit).collect();
                        let operands = of(&solve.operands, start.unwrap_or(zero)).unwrap_or(operands);
                        found = Some(sketch.root(&solve.inversion, (&operands, start.is_some()), limits));
                        is_open[unknown.index()] |= start.is_none();
                    }
                    nodes[unknown.index()] = found;
                }
                Operation::Check(check) => {
                    let is_own_bound = |solve: &Solve| solve.bounds.iter().any(|own| own.operands == check.operands);
                    let last = step.reads.last().and_then(|&at| self.writer(at)).map(|at| &self.steps[at].operation);
                    is_whole &= !rests_on_open || matches!(last, Some(Operation::Solve(solve)) if is_own_bound(solve));
                    if let (Test::Constraint(constraint), Some(operands), false) =
                        (&check.test, of(&check.operands, zero), rests_on_open)
                    {
                        sketch.constrain(constraint, &operands);
                    }
                }
                _ => {}
            }
        }
        let outputs: Option<Vec<_>> = wanted.goals.iter().map(|&slot| nodes[self.register(slot)?.index()]).collect();
        let outputs = outputs.filter(|_| is_whole);
        let is_whole = outputs.is_some();
        (sketch.finish(outputs.unwrap_or_default(), wanted.parameters), is_whole)
    }

    /// Whether each register rests on one of some inputs.
    pub fn resting_on(&self, is_source: impl Fn(SlotId) -> bool) -> Vec<bool> {
        let mut rests: Vec<_> = self.given().iter().map(|&slot| is_source(slot)).collect();
        for step in &self.steps {
            let own = step.reads.iter().any(|at| rests[at.index()]);
            rests.resize(step.writes.end.index(), own);
        }
        rests
    }
}
